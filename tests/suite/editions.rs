//! Tables whose method is known, or nearly known.

use moonpoly_diagnostic::Severity;
use moonpoly_review::{Fixes, Review};
use moonpoly_table::Quantity::{Dec, Hp, Ra};
use moonpoly_table::method::{Edition, Method, Precession, Tdb};
use moonpoly_table::schema::to_toml;
use moonpoly_table::{Basis, CellId, Date, Decimals, Table, Term};
use proptest::prelude::*;

use crate::support::*;

/// The day of 2012 whose Dec a1 is at a rounding tie, April 9.
const TIE_DAY: usize = 100;

fn edition(year: i32) -> Table {
    moonpoly_ephemeris::generate_edition(Edition::of(year).unwrap()).unwrap()
}

fn part(table: &Table, first: usize, days: usize) -> Table {
    Table::new(table.decimals, table.days[first..][..days].to_vec())
}

fn with_error(mut table: Table, cell: CellId, error: i64) -> Table {
    table[cell] = table[cell].map(|units| units + error);
    table
}

fn reviewed(table: &Table) -> Review {
    review(to_toml(table))
}

fn methods(review: &Review) -> Vec<Method> {
    Vec::from_iter(
        review
            .summary
            .editions
            .iter()
            .map(|span| span.method.method),
    )
}

fn bases(table: &Table) -> Vec<Basis> {
    Vec::from_iter(table.corrections.iter().map(|correction| correction.basis))
}

#[test]
fn the_2012_edition_differs_from_its_print_only_at_four_ties() {
    let ties = [
        cell(TIE_DAY, Dec, 1),
        cell(253, Dec, 0),
        cell(263, Dec, 1),
        cell(312, Dec, 0),
    ];
    assert_eq!(
        differences(&edition(2012), &truth(2012)),
        ties.map(|cell| (cell, Some(1)))
    );
}

#[test]
fn a_presumed_edition_equals_an_independent_program_s_and_says_that_it_is_presumed() {
    let (ours, theirs) = (edition(1997), table(text("editions/made-1997.csv")));
    assert_eq!(ours.days[..32], theirs.days);
    assert!(
        ours.origin
            .unwrap()
            .method
            .contains("presumed and not verified")
    );
}

#[test]
fn every_edition_is_recognised_from_one_page() {
    for year in Edition::YEARS {
        let review = reviewed(&part(&edition(year), 351, 16));
        assert_eq!(methods(&review), [Edition::of(year).unwrap().method()]);
        assert_eq!(
            review.summary.editions[0].identical,
            16 * Term::COUNT,
            "{year}"
        );
    }
}

#[test]
fn another_combination_of_conventions_is_identified_unless_that_is_turned_off() {
    let source = text("editions/variant-2007.csv");
    let [method] = methods(&review(&*source))[..] else {
        panic!()
    };
    assert_eq!(
        (method.precession, method.tdb, method.earth_radius),
        (Precession::Iau2000, Tdb::Anomaly, 6378.14)
    );
    assert_eq!(methods(&decoded(&*source, Some(&BUILTIN))), []);
    assert_eq!(methods(&try_review(source, None, None).unwrap()), []);
}

#[test]
fn a_single_day_proves_its_method_and_regenerates_any_one_cell() {
    let day = part(&truth(2012), 200, 1);
    for lost in day.cells() {
        let mut damaged = day.clone();
        damaged[lost] = None;
        let fixed = fixed_table(&reviewed(&damaged));
        assert_eq!(
            (&fixed.days, bases(&fixed)),
            (&day.days, vec![Basis::Regenerated]),
            "{}",
            lost.term
        );
    }
}

#[test]
fn a_volume_with_fewer_decimals_is_restored_in_its_own_decimals() {
    let mut right = part(&edition(2018), 0, 40);
    for cell in right.cells().filter(|cell| cell.term.quantity == Hp) {
        right[cell] = right[cell].map(|units| (units as f64 / 10.0).round() as i64 * 10);
    }
    let mut shorter = Table {
        decimals: Decimals {
            hp: 7,
            ..right.decimals
        },
        ..right.clone()
    };
    for cell in right.cells().filter(|cell| cell.term.quantity == Hp) {
        shorter[cell] = right[cell].map(|units| units / 10);
    }
    for right in [right, shorter] {
        let review = reviewed(&with_error(right.clone(), cell(9, Hp, 2), 13_570));
        assert_eq!(
            (errors(&review).len(), fixed_table(&review).days),
            (1, right.days)
        );
    }
}

#[test]
fn at_a_tie_a_slip_keeps_its_digit_and_a_lost_digit_is_only_likely() {
    let (right, tie) = (truth(2012), cell(TIE_DAY, Dec, 1));
    let fixed = fixed_table(&reviewed(&with_error(
        right.clone(),
        tie,
        -2 * right[tie].unwrap(),
    )));
    assert_eq!(
        (&fixed.days, bases(&fixed)),
        (&right.days, vec![Basis::Certain])
    );

    let mut lost = right.clone();
    lost[tie] = None;
    let review = reviewed(&lost);
    let finding = &review.errors()[0].finding;
    assert_eq!(finding.fix(), Some(Basis::Likely));
    assert!(finding.suggestions.contains(&right.value(tie).unwrap()));
}

#[test]
fn one_unit_is_an_error_in_a_year_and_a_warning_with_a_likely_fix_in_a_few_days() {
    // Dec a3 of January 21 is −267371.742 units, so the wrong value is three quarters of a unit off.
    let (year, days) = (truth(2012), part(&truth(2012), 20, 3));
    let review = reviewed(&with_error(year.clone(), cell(21, Dec, 3), -1));
    assert_eq!(fixed_table(&review).days, year.days);

    let damaged = with_error(days.clone(), cell(1, Dec, 3), 1);
    let review = reviewed(&damaged);
    assert_eq!(
        findings(&review, Severity::Warning)[1],
        "suspect-coefficient: a3 may be wrong in its last digits (declination, 2012 January 21)"
    );
    assert_eq!(
        (review.has_errors(), fixed_table(&review).days),
        (false, damaged.days)
    );
    assert_eq!(review.fixed(Fixes::Unsafe).table.days, days.days);
}

#[test]
fn one_unit_is_certain_in_three_pages_unless_a_tick_would_explain_it() {
    let right = part(&truth(2012), 0, 48);
    let review = reviewed(&with_error(right.clone(), cell(35, Ra, 3), 1));
    assert_eq!(fixed_table(&review).days, right.days);

    // This method rounds TDB the other way near February 1, which changes just one cell.
    let near = part(&table(text("editions/near-2009.csv")), 0, 40);
    let review = reviewed(&near);
    assert_eq!(
        (review.summary.editions[0].identical, errors(&review)),
        (40 * Term::COUNT - 1, vec![])
    );
}

#[test]
fn an_error_of_whole_turns_is_an_error() {
    let right = part(&truth(2012), 0, 16);
    let review = reviewed(&with_error(right.clone(), cell(5, Ra, 0), 3_600_000_000));
    assert_eq!(fixed_table(&review).days, right.days);
}

#[test]
fn right_ascension_from_minus_180_degrees_is_not_regenerated() {
    let mut table = part(&truth(2012), 0, 48);
    for a0 in (0..48).map(|day| cell(day, Ra, 0)) {
        table[a0] = table[a0].map(|units| (units + 1_800_000_000) % 3_600_000_000 - 1_800_000_000);
    }
    assert_eq!(fixed_table(&reviewed(&table)), table);
}

#[test]
fn right_tables_of_nearly_known_methods_pass_whole_and_in_pieces() {
    for name in ["near-2009", "light-time-2012", "nutation-2008"] {
        let whole = table(text(&format!("editions/{name}.csv")));
        let pieces = (0..=whole.days.len() - 16)
            .step_by(3)
            .map(|first| part(&whole, first, 16));
        for piece in pieces.chain([whole.clone()]) {
            assert_eq!(
                errors(&reviewed(&piece)),
                [""; 0],
                "{name} from {}",
                piece.days[0].date
            );
        }
    }
}

#[test]
fn where_a_time_rounds_to_the_other_tick_no_value_is_regenerated() {
    let near = table(text("editions/light-time-2012.csv"));
    let mut differing = differences(&near, &part(&truth(2012), 45, 32));
    differing.sort_by_key(|&(_, size)| size);
    let (disturbed, undisturbed) = (differing.pop().unwrap().0, cell(1, Ra, 3));
    let mut damaged = near.clone();
    (damaged[disturbed], damaged[undisturbed]) = (None, None);
    let fixed = fixed_table(&reviewed(&damaged));
    assert_eq!(differences(&fixed, &near), [(disturbed, None)]);
}

#[test]
fn slips_on_disturbed_days_are_not_fixed_to_the_method_s_values() {
    let near = table(text("editions/light-time-2012.csv"));
    let mut damaged = near.clone();
    for cell in near.cells().step_by(4) {
        damaged[cell] = near[cell].map(|units| -units);
    }
    let fixed = fixed_table(&reviewed(&damaged));
    let left = differences(&fixed, &near);
    assert!(
        left.len() < 30 && left.iter().all(|&(cell, _)| fixed[cell] == damaged[cell]),
        "{left:?}"
    );
}

#[test]
fn each_cause_is_one_finding_with_every_value() {
    type Mistake = fn(&mut Table);
    let cases: [(Mistake, &str); 5] = [
        (
            |t| t.days[9].cells = t.days[8].cells,
            "copied-cells: 2012 January 9 has the coefficients copied",
        ),
        (
            |t| t.days[9].cells = Default::default(),
            "missing-cells: 2012 January 9 lacks the coefficients",
        ),
        (
            |t| t.days[9].cells = t.days[9].cells.map(|cell| cell.map(|units| units + 1357)),
            "wrong-day: 2012 January 9",
        ),
        (
            |t| {
                (8..12).for_each(|n| {
                    t.days[n].cells = t.days[n]
                        .cells
                        .map(|cell| cell.map(|units| units / 100 * 100))
                })
            },
            "repeated-damage: the last 2 digits are lost",
        ),
        (
            |t| t.days[9].cells[..12].rotate_left(6),
            "exchanged-cells: the right ascension and declination columns",
        ),
    ];
    let right = part(&truth(2012), 0, 48);
    for (mistake, expected) in cases {
        let mut damaged = right.clone();
        mistake(&mut damaged);
        let review = reviewed(&damaged);
        let errors = errors(&review);
        assert!(
            errors.len() == 1 && errors[0].starts_with(expected),
            "{expected}: {errors:?}"
        );
        assert_eq!(fixed_table(&review).days, right.days, "{expected}");
    }
}

#[test]
fn a_missing_day_is_reported_and_not_invented() {
    let mut table = truth(2012);
    table.days.remove(50);
    let review = reviewed(&table);
    assert_eq!(
        findings(&review, Severity::Warning),
        ["missing-days: 1 day missing: 2012 February 19"]
    );
    assert_eq!(review.fixed(Fixes::Unsafe).table, table);
}

#[test]
fn two_editions_are_each_judged_by_their_own_method_whichever_has_new_year() {
    let (old, new) = (edition(2002), edition(2003));
    for taken in 0..=2 {
        let days = [&old.days[350..365 + taken], &new.days[taken..20]].concat();
        let review = reviewed(&Table::new(old.decimals, days));
        assert_eq!(errors(&review), [""; 0]);
        let spans = &review.summary.editions;
        assert!(spans.len() == 2 && spans.iter().all(|span| span.identical == span.compared));
        assert_eq!(
            spans[1].dates.first,
            Date::new(2002, 12, 31).unwrap() + taken as i32
        );
    }
}

#[test]
fn a_value_that_was_estimated_before_is_regenerated_and_recorded_in_place() {
    let source = text("released/format-1.toml").replace("0.0358988", "nan");
    let estimated = decoded(source, Some(&BUILTIN))
        .edited(Fixes::Unsafe)
        .unwrap()
        .text;
    let wrong = estimated.replace("0.0358988", "0.0358987");
    let edited = review(wrong).edited(Fixes::Certain).unwrap();
    assert!(edited.text.starts_with("format = 3"));
    let table = table(edited.bytes);
    assert_eq!(
        (&table.days, table.guesses(), table.regenerated()),
        (&truth(2012).days, 0, 1)
    );
}

#[test]
fn blotted_and_stained_scans_give_the_print() {
    for name in ["blotted.jpg", "stained.tif", "library.pdf", "unclear.png"] {
        let fixed = fixed_table(&review(std::fs::read(fixture("scans").join(name)).unwrap()));
        let first = (fixed.days[0].date - truth(2012).days[0].date) as usize;
        assert_eq!(
            fixed.days,
            truth(2012).days[first..][..fixed.days.len()],
            "{name}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    /// A cell is left only near a tie, or if it is within a few units and could be right.
    #[test]
    fn dense_damage_is_undone_with_no_wrong_value_and_a_second_fix_changes_nothing(
        year in Edition::YEARS,
        first in 0..330_usize,
        errors in prop::collection::vec((0..32 * Term::COUNT, prop::option::of(-100_000..100_000_i64)), 160),
    ) {
        let right = part(&edition(year), first, 32);
        let mut damaged = right.clone();
        for (slot, error) in errors {
            let cell = right.cells().nth(slot).unwrap();
            damaged[cell] = right[cell].zip(error).map(|(units, error)| units + error);
        }
        let once = fixed_table(&reviewed(&damaged));
        let left = differences(&once, &right);
        prop_assert!(left.len() <= 8 && left.iter().all(|&(cell, _)| once[cell] == damaged[cell]));
        prop_assert_eq!(fixed_table(&reviewed(&once)), once);
    }
}

#[test]
fn a_tie_stays_open_if_either_of_its_values_is_one_slip_from_the_cell() {
    // The book has 7109 and the method 7110. A wrong last digit or a lost digit would both leave 7100.
    let slipped = text("truth-2012.csv").replace("0.00104856,0.00007109", "0.00104856,0.00007100");
    let review = review(slipped);
    assert_eq!(
        (review.errors().len(), fixed_table(&review)),
        (1, review.document.table())
    );
}
