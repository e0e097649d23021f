//! Tables on which an exact method could overreach: near methods, partial evidence, surplus rows and merges.

use moonpoly_diagnostic::{Rule, Severity};
use moonpoly_review::{Fixes, Review};
use moonpoly_table::Quantity::{Dec, Hp, Ra};
use moonpoly_table::schema::to_toml;
use moonpoly_table::{Basis, Quantity, Table};

use crate::support::*;

fn reviewed(name: &str) -> Review {
    review(std::fs::read(fixture(name)).unwrap())
}

fn proved(review: &Review) -> Vec<&[Quantity]> {
    Vec::from_iter(
        review
            .summary
            .editions
            .iter()
            .map(|span| &span.quantities[..]),
    )
}

fn error_rules(review: &Review) -> Vec<Rule> {
    Vec::from_iter(review.errors().iter().map(|located| located.finding.rule()))
}

/// Whether every day of `table` is that of the 2012 print.
fn is_of_2012(table: &Table) -> bool {
    let truth = truth(2012);
    table
        .days
        .iter()
        .all(|day| truth.day(day.date) == Some(day))
}

/// The exit status and the table of `fix` for two sources, which must not depend on their order.
fn merged(one: &str, other: &str) -> (i32, Table) {
    let [forwards, backwards] = [[one, other], [other, one]].map(|[first, second]| {
        let [fixed, checked] = [
            &["fix", first, second][..],
            &["check", "--merge", first, second],
        ]
        .map(|arguments| run(arguments, b""));
        (fixed.status, checked.status, fixed.out)
    });
    assert_eq!(forwards, backwards);
    (forwards.0, table(forwards.2))
}

#[test]
fn another_rounding_is_one_finding_with_a_likely_fix() {
    for name in ["int-x-plus-half", "remainders-carried"] {
        let review = reviewed(&format!("editions/{name}.csv"));
        let findings = Vec::from_iter(review.findings.iter().map(|located| &located.finding));
        let [one] = Vec::from_iter(
            findings
                .iter()
                .filter(|finding| finding.rule() != Rule::MissingDays),
        )[..] else {
            panic!("{name}: {findings:?}");
        };
        assert_eq!(
            (one.rule(), one.severity(), one.fix()),
            (Rule::OtherRecipe, Severity::Warning, Some(Basis::Likely))
        );
        assert_eq!(fixed_table(&review), review.document.table());
        let (fixed, mut printed) = (review.fixed(Fixes::Unsafe).table, truth(2012));
        printed.days.truncate(fixed.days.len());
        assert_eq!(
            differences(&fixed, &printed).len(),
            review.summary.editions[0].ties,
            "{name}"
        );
    }
}

#[test]
fn a_few_closed_joins_are_not_opened() {
    let review = reviewed("editions/worst-joins-closed.csv");
    assert!(!is_of_2012(&review.document.table()) && !review.has_errors());
    assert_eq!(fixed_table(&review), review.document.table());
}

#[test]
fn a_blot_is_regenerated_only_in_a_quantity_whose_method_is_proved() {
    let right = table(text("editions/radius-in-single-precision.csv"));
    let (mut blotted, of_parallax) = (right.clone(), cell(7, Hp, 0));
    for blot in [cell(5, Ra, 0), cell(6, Dec, 3), of_parallax] {
        blotted[blot] = None;
    }
    let review = review(to_toml(&blotted));
    assert_eq!(proved(&review), [[Ra, Dec]]);
    assert_eq!(
        differences(&fixed_table(&review), &right),
        [(of_parallax, None)]
    );
}

#[test]
fn a_run_of_days_with_another_method_is_a_span_of_its_own() {
    for name in ["radius-changes-in-december", "ephemeris-changes-in-july"] {
        let review = reviewed(&format!("editions/{name}.csv"));
        let spans = &review.summary.editions;
        assert!(
            spans.len() == 2 && spans[0].method != spans[1].method,
            "{name}"
        );
        assert!(
            spans
                .iter()
                .all(|span| span.identical + span.ties == span.compared),
            "{name}"
        );
        let findings = review.findings.iter().map(|located| &located.finding);
        let graver = findings.filter(|finding| finding.severity() != Severity::Note);
        assert!(
            graver.map(|finding| finding.rule()).eq([Rule::MissingDays]),
            "{name}"
        );
    }
}

#[test]
fn the_parallax_alone_gives_no_angle_and_only_its_cells_are_counted() {
    let review = reviewed("overreach/parallax-only.csv");
    assert_eq!(
        (proved(&review), review.cells_read()),
        (vec![&[Hp][..]], 300)
    );
    assert_eq!(fixed_table(&review).days, review.document.table().days);
}

#[test]
fn a_value_that_was_read_outranks_a_computed_one() {
    let folder = tempfile::tempdir().unwrap();
    let estimated = folder.path().join("estimated.toml");
    let guessed = reviewed("overreach/parallax-only.csv")
        .fixed(Fixes::Unsafe)
        .table;
    std::fs::write(&estimated, to_toml(&guessed)).unwrap();
    let (status, table) = merged(
        estimated.to_str().unwrap(),
        "fixtures/overreach/parallax-only-truth.csv",
    );
    assert!(guessed.guesses() > 0 && table.corrections.is_empty());
    assert_eq!(
        (status, table.days),
        (
            0,
            self::table(text("overreach/parallax-only-truth.csv")).days
        )
    );
}

#[test]
fn a_decision_outranks_a_reading() {
    let (status, table) = merged(
        "fixtures/overreach/kept-other.csv",
        "fixtures/overreach/kept.toml",
    );
    let kept = self::table(text("overreach/kept.toml"));
    assert!(kept.corrections[0].is_kept && !is_of_2012(&kept));
    assert_eq!(
        (status, table.days, table.corrections),
        (0, kept.days, kept.corrections)
    );
}

#[test]
fn two_typists_give_the_same_table_in_either_order() {
    let (status, table) = merged("fixtures/typists/first.txt", "fixtures/typists/second.txt");
    let mut printed = truth(2012);
    printed.days.retain(|day| table.day(day.date).is_some());
    // Each has another wrong last digit in one cell, and a month is too short to prove the method's.
    assert_eq!(differences(&table, &printed), [(cell(19, Dec, 4), Some(2))]);
    assert_eq!((status, table.corrections.len()), (1, 3));
}

#[test]
fn rows_without_numbers_of_their_own_are_surplus_and_make_no_day() {
    for (name, days) in [
        ("block-repeated.md", 16),
        ("row-repeated.md", 12),
        ("confidence-block.csv", 16),
    ] {
        let review = reviewed(&format!("converters/{name}"));
        let fixed = fixed_table(&review);
        assert!(
            error_rules(&review).contains(&Rule::UnplacedRow) && is_of_2012(&fixed),
            "{name}"
        );
        assert_eq!(
            [review.document.table().days.len(), fixed.days.len()],
            [days; 2],
            "{name}"
        );
    }
}

#[test]
fn a_day_without_a_heading_is_dated_by_its_column_and_its_numbers() {
    let fixed = fixed_table(&reviewed("overreach/top-cut-off-2.png"));
    assert!(fixed.days.len() == 12 && is_of_2012(&fixed));
    assert_eq!(fixed.days[6].date.to_string(), "2012-01-26");
}

#[test]
fn a_day_that_lacks_its_a0_is_dated_by_its_other_numbers() {
    let mut right = truth(2012);
    right.days = [&right.days[10..15], &right.days[17..22]].concat();
    let mut misdated = right.clone();
    misdated.days[5].date = right.days[4].date + 1;
    Quantity::ALL
        .into_iter()
        .for_each(|quantity| misdated[cell(5, quantity, 0)] = None);
    assert_eq!(fixed_table(&review(to_toml(&misdated))).days, right.days);
}

#[test]
fn a_stated_date_is_believed_when_the_rows_around_it_are_absent() {
    let source = text("overreach/three-rows-absent.csv");
    for review in [review(&*source), decoded(&*source, None)] {
        assert_eq!(error_rules(&review), [Rule::MissingCells]);
        assert_eq!(review.days.len(), 16);
    }
    assert!(is_of_2012(&fixed_table(&review(source))));
}

#[test]
fn a_second_fix_changes_nothing_even_through_plain_csv() {
    let sources = [&["twice-csv.csv"][..], &["twice-a.csv", "twice-b.csv"]];
    for (names, format) in sources
        .into_iter()
        .flat_map(|names| [(names, "csv"), (names, "toml")])
    {
        let paths = Vec::from_iter(
            names
                .iter()
                .map(|name| format!("fixtures/overreach/{name}")),
        );
        let arguments = ["fix", "--to", format]
            .into_iter()
            .chain(paths.iter().map(String::as_str));
        let once = run(&Vec::from_iter(arguments), b"").out;
        assert_eq!(fixed_table(&review(&*once)).days, table(once).days);
    }
}

#[test]
fn markup_in_a_note_does_not_hide_the_origin() {
    let origin = table(text("overreach/tag-in-note.csv")).origin.unwrap();
    assert_eq!(
        [origin.ephemeris, origin.method],
        ["DE440", "<img id=MARK>"]
    );
}

#[test]
fn a_generated_day_that_replaces_a_transcribed_december_32_is_noted() {
    let next_year = run(&["generate", "--year", "2013"], b"").out;
    let run = run(
        &["fix", "fixtures/truth-2012.csv", "-"],
        next_year.as_bytes(),
    );
    assert!(
        run.err
            .contains("note[duplicate-day]: generated values replace 1 day"),
        "{}",
        run.err
    );
}
