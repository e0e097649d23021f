//! Damage that is not one isolated slip: no wrong value is written, and what
//! repeats is reported once.

use moonpoly_diagnostic::Severity;
use moonpoly_proof::audit::{Damage, FixCounts};
use moonpoly_review::{Fixes, Jpl};
use moonpoly_table::schema::to_toml;
use moonpoly_table::{Decimals, Quantity, Table};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

proptest! {
    #![proptest_config(seeded(64))]

    /// One fix in a thousand may be off by a few units. `scripts/measure_damage.py` makes enough
    /// fixes to test that rate.
    #[test]
    fn under_any_damage_no_certain_fix_is_wrong_and_no_right_cell_is_changed(
        kinds in prop::collection::vec(select(&Damage::ALL[..]), 1..=2),
        days in 32..64_usize,
        first in 0..300_usize,
        with_reference: bool,
        matches_methods: bool,
        mut rng in Just(()).prop_perturb(|(), rng| rng),
    ) {
        let right = part(first, days);
        let damaged = kinds.iter().fold(right.clone(), |table, kind| kind.apply_to(&table, &mut rng));
        let mut reference = Jpl::cache(with_reference.then_some(&*BUILTIN));
        reference.matches_methods = matches_methods;
        let counts = FixCounts::of(&right, &damaged, &reference).unwrap();
        prop_assert_eq!((counts.wrongly, counts.harmed, counts.passed), (0, 0, 0));
    }
}

fn part(first: usize, days: usize) -> Table {
    Table::new(
        Decimals::ALMANAC,
        truth(2012).days[first..first + days].to_vec(),
    )
}

/// 48 days of 2012 with `damage` done to each cell of the middle page.
fn with_page(damage: impl Fn(i64) -> i64) -> (Table, Table) {
    let right = part(100, 48);
    let mut damaged = right.clone();
    for cell in damaged.days[16..32]
        .iter_mut()
        .flat_map(|day| &mut day.cells)
    {
        *cell = cell.map(&damage);
    }
    (right, damaged)
}

#[test]
fn lost_signs_are_one_finding_and_are_all_restored() {
    let (right, damaged) = with_page(i64::abs);
    for review in all_ways(&damaged) {
        let cells = differences(&right, &damaged).len();
        assert_eq!(
            errors(&review),
            [format!(
                "repeated-damage: the minus signs are lost in {cells} cells (2012 April 25 to 2012 May 10)"
            )]
        );
        assert_eq!(fixed_table(&review).days, right.days);
    }
}

#[test]
fn a_table_with_no_minus_at_all_is_not_fixed_upside_down() {
    for first in (0..320).step_by(40) {
        let (right, mut damaged) = (part(first, 20), part(first, 20));
        for cell in damaged.days.iter_mut().flat_map(|day| &mut day.cells) {
            *cell = cell.map(i64::abs);
        }
        let fixed = fixed_table(&try_review(to_toml(&damaged), None, None).unwrap());
        let left = differences(&fixed, &right);
        assert!(
            left.len() < 5 && left.iter().all(|&(cell, _)| fixed[cell] == damaged[cell]),
            "{left:?}"
        );
    }
}

#[test]
fn a_digit_read_as_another_is_fixed_but_for_last_digits() {
    let (right, damaged) = with_page(|units| units.to_string().replace('3', "8").parse().unwrap());
    for review in both_ways(&damaged) {
        let errors = errors(&review);
        assert!(
            errors.len() <= 2
                && errors
                    .iter()
                    .all(|error| error.contains("every 3 is read as 8")),
            "{errors:?}"
        );
        let fixed = fixed_table(&review);
        let left = differences(&fixed, &right);
        assert!(left.iter().all(|&(cell, _)| fixed[cell] == damaged[cell]));
        assert!(
            4 * left.len() < differences(&damaged, &right).len(),
            "{left:?}"
        );
    }
}

#[test]
fn lost_digits_are_one_error_and_none_is_invented() {
    let (_, damaged) = with_page(|units| units / 100 * 100);
    for review in both_ways(&damaged) {
        assert_eq!(
            errors(&review),
            [
                "repeated-damage: the last 2 digits are lost in 272 cells (2012 April 25 to 2012 May 10)"
            ]
        );
        assert_eq!(review.fixed(Fixes::Unsafe).table.days, damaged.days);
    }
}

#[test]
fn the_damaged_samples_are_named_and_get_no_wrong_value() {
    let truth = truth(2012);
    for (name, damage) in [
        ("last-digits-lost.csv", "the last 2 digits are lost"),
        ("nine-as-seven.txt", "every 9 is read as 7"),
        ("point-as-zero.txt", "the decimal point is read as 0"),
        ("signs-lost.csv", "the minus signs are lost"),
    ] {
        for reference in [Some(&*BUILTIN), None] {
            let review = try_review(text(&format!("damaged/{name}")), None, reference).unwrap();
            let errors = errors(&review);
            assert!((1..=2).contains(&errors.len()), "{errors:?}");
            assert!(
                errors.iter().all(|error| error.contains(damage)),
                "{errors:?}"
            );
            let fixed = fixed_table(&review);
            for (cell, _) in differences(&fixed, &review.document.table()) {
                assert_eq!(
                    fixed[cell],
                    truth.day(fixed.days[cell.day].date).unwrap()[cell.term],
                    "{name}"
                );
            }
        }
    }
}

/// 2019 as it is, and 2020 with its parallax rounded to 7 decimals.
fn volumes() -> [Table; 2] {
    let (mut first, mut second) = (generated(2019), generated(2020));
    first.days.truncate(366);
    second.days.remove(0);
    second.decimals.hp = 7;
    for (day, term) in
        (0..second.days.len()).flat_map(|day| Quantity::Hp.terms().map(move |term| (day, term)))
    {
        second.days[day][term] =
            second.days[day][term].map(|units| (units as f64 / 10.0).round() as i64);
    }
    [first, second].map(|table| Table::new(table.decimals, table.days))
}

#[test]
fn a_volume_with_a_decimal_fewer_keeps_its_numbers() {
    let volumes = volumes();
    for format in [moonpoly::Format::Csv, moonpoly::Format::Text] {
        let [first, second] = volumes.each_ref().map(|volume| {
            String::from_utf8(moonpoly_export::write(volume, format, 0, None).unwrap()).unwrap()
        });
        let second = second
            .trim_start_matches("date,quantity,a0,a1,a2,a3,a4,a5")
            .trim_start();
        let review = review(first + second);
        assert_eq!(
            review.errors().len(),
            usize::from(format == moonpoly::Format::Text),
            "{:?}",
            errors(&review)
        );

        let fixed = fixed_table(&review);
        for (day, printed) in fixed.days[366..].iter().zip(&volumes[1].days) {
            assert_eq!(
                fixed.in_degrees(day, Quantity::Hp),
                volumes[1].in_degrees(printed, Quantity::Hp)
            );
        }
        let again = crate::support::review(to_toml(&fixed));
        let warnings = findings(&again, Severity::Warning);
        assert_eq!(errors(&again), [""; 0]);
        assert!(
            warnings.iter().any(
                |warning| warning.starts_with("changed-decimals: a volume has 1 decimal fewer")
            ),
            "{warnings:?}"
        );
    }
}

#[test]
fn evidence_says_what_it_assumes_and_gives_the_size() {
    let mut damaged = part(100, 48);
    for cell in [cell(20, Quantity::Ra, 2), cell(20, Quantity::Ra, 4)] {
        damaged[cell] = damaged[cell].map(|units| -units);
    }
    let review = review(to_toml(&damaged));
    assert_eq!(review.errors().len(), 2);
    for error in review.errors() {
        let evidence = &error.words.evidence;
        assert!(
            evidence[0].starts_with("with the other wrong cells fixed, the day ends"),
            "{evidence:?}"
        );
        assert!(
            evidence
                .last()
                .unwrap()
                .starts_with("this moves the Moon by up to")
        );
    }
}

#[test]
fn a_list_that_is_cut_short_keeps_the_largest_error() {
    let short = run(
        &[
            "check",
            "fixtures/almanac-2012.txt",
            "--format",
            "concise",
            "--limit",
            "1",
        ],
        b"",
    );
    assert!(
        short
            .out
            .starts_with("fixtures/almanac-2012.txt:972:7: error"),
        "{}",
        short.out
    );
}

#[test]
fn a_difference_on_a_lone_day_cannot_be_checked() {
    let folder = tempfile::tempdir().unwrap();
    let (right, mut other) = (part(100, 1), part(100, 1));
    other[cell(0, Quantity::Ra, 0)] =
        other[cell(0, Quantity::Ra, 0)].map(|units| units + 500_000_000);
    for (name, table) in [("a.toml", right), ("b.toml", other)] {
        std::fs::write(folder.path().join(name), to_toml(&table)).unwrap();
    }
    let diff = shell(
        folder.path(),
        "moonpoly diff a.toml b.toml --ephemeris none",
    );
    assert!(
        diff.out.contains("cannot be checked") && !diff.out.contains("noise"),
        "{}",
        diff.out
    );
}
