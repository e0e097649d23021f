//! Errors that imitate slips or noise: the decoder writes no wrong value, and lets no large error pass.

use moonpoly_diagnostic::Severity;
use moonpoly_input::Decisions;
use moonpoly_proof::audit::Damage;
use moonpoly_review::{Options, Review};
use moonpoly_table::schema::to_toml;
use moonpoly_table::{CellId, Decimals, Quantity, Table};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::*;

/// The days of 2012 that `table` has.
fn right_days(table: &Table) -> Table {
    let mut right = truth(2012);
    right.days.retain(|day| table.day(day.date).is_some());
    right
}

fn part(first: usize, days: usize) -> Table {
    Table::new(
        Decimals::ALMANAC,
        truth(2012).days[first..first + days].to_vec(),
    )
}

fn sample(name: &str) -> Table {
    table(text(&format!("unsafe/{name}")))
}

/// Asserts that every cell that `review` fixes gets its right value.
fn assert_writes_no_wrong_value(review: &Review, name: &str) {
    let (read, fixed) = (review.document.table(), fixed_table(review));
    let right = right_days(&read);
    for (cell, _) in differences(&read, &fixed) {
        assert_eq!(fixed[cell], right[cell], "{name}: {cell:?}");
    }
}

#[test]
fn no_fix_is_certain_where_its_surroundings_are_not_established() {
    for name in [
        "groups-crossed.csv",
        "right-a0-changed.csv",
        "right-signs-changed.csv",
        "invented-last-day.csv",
        "rounded-a0.csv",
        "joined-invention.csv",
    ] {
        let reviews = all_ways(&sample(name));
        assert!(reviews[1].has_errors(), "{name}");
        for review in reviews {
            assert_writes_no_wrong_value(&review, name);
        }
    }
}

#[test]
fn a_step_carried_through_every_later_a0_does_not_outvote_the_first_day() {
    let mut damaged = part(40, 20);
    for day in 1..damaged.days.len() {
        let a0 = cell(day, Quantity::Dec, 0);
        damaged[a0] = damaged[a0].map(|units| units + 100);
    }
    for review in both_ways(&damaged) {
        assert!(review.has_errors());
        assert_writes_no_wrong_value(&review, "a step");
    }
}

#[test]
fn two_days_with_their_odd_coefficients_negated_are_not_surely_exchanged() {
    let mut damaged = part(9, 2);
    for own in damaged
        .clone()
        .cells()
        .filter(|own| own.term.index % 2 == 1)
    {
        damaged[own] = damaged[own].map(|units| -units);
    }
    assert_writes_no_wrong_value(&decoded(to_toml(&damaged), None), "reversed");
}

#[test]
fn errors_on_a_few_days_or_in_one_row_are_not_noise() {
    for name in ["noisy-column-late.csv", "noisy-two-slips.csv"] {
        for review in both_ways(&sample(name)) {
            let warnings = findings(&review, Severity::Warning).concat();
            assert!(
                review.has_errors() && !warnings.contains("noisier"),
                "{name}: {warnings}"
            );
        }
    }
}

#[test]
fn noise_that_is_confined_to_one_quantity_is_an_error() {
    let mut damaged = part(211, 8);
    for day in &mut damaged.days {
        let [a3, a4] = [3, 4].map(|index| Quantity::Hp.term(index).unwrap());
        (day[a3], day[a4]) = (Some(day[a3].unwrap() + day[a4].unwrap()), Some(0));
    }
    assert!(decoded(to_toml(&damaged), Some(&BUILTIN)).has_errors());
}

#[test]
fn a_table_that_is_rounded_throughout_says_so_when_it_is_written() {
    let run = run(&["convert", "fixtures/unsafe/all-rounded.csv"], b"");
    let expected = "warning[changed-decimals]: the table is rounded throughout";
    assert!(run.status == 0 && run.err.contains(expected), "{}", run.err);
}

#[test]
fn an_error_of_the_size_that_the_summary_gives_is_reported_and_a_tenth_of_it_is_not() {
    for (days, reference) in [(1, Some(&*BUILTIN)), (3, Some(&*BUILTIN)), (3, None)] {
        let right = part(4, days);
        let weakest = decoded(to_toml(&right), reference).summary.weakest.unwrap();
        let day = (weakest.cell.date - right.days[0].date) as usize;
        let own = CellId::new(day, weakest.cell.term);
        let is_reported = |error: f64| {
            let mut damaged = right.clone();
            damaged[own] = right[own].map(|units| units + error as i64);
            decoded(to_toml(&damaged), reference).has_errors()
        };
        let errors = [1.0, -1.0, 0.1].map(|factor| factor * weakest.units);
        assert_eq!(errors.map(is_reported), [true, true, false], "{days} days");
    }
    assert!(review(text("truth-2012.csv")).summary.weakest.is_none());
}

#[test]
fn single_precision_and_a_signed_right_ascension_are_one_finding_each_and_hide_no_slip() {
    for (name, cause, status) in [
        ("float32.csv", "single-precision", 0),
        ("ra-signed.csv", "ra-signed", 1),
    ] {
        for flags in [&[][..], &["--edition", "none"], &["--ephemeris", "none"]] {
            let path = format!("fixtures/unsafe/{name}");
            let run = run(
                &[&["check", &path, "--format", "json"], flags].concat(),
                b"",
            );
            let report: serde_json::Value = serde_json::from_str(&run.out).unwrap();
            let file = &report["files"][0];
            assert_eq!(
                (run.status, &file["errors"]),
                (status, &status.into()),
                "{name} {flags:?}"
            );
            assert_eq!(file["findings"][0]["causes"], serde_json::json!([cause]));
        }
        let (right, slip) = (sample(name), cell(2, Quantity::Ra, 0));
        let mut damaged = right.clone();
        damaged[slip] = right[slip].map(|units| units + 2_000_000);
        for review in all_ways(&damaged) {
            let suggested = review.best_guess()[slip].unwrap();
            // A single-precision number of this size is good to 77 units.
            assert!(
                suggested.abs_diff(right[slip].unwrap()) <= 77,
                "{name}: {suggested}"
            );
        }
    }
}

#[test]
fn pages_that_cannot_be_decoded_are_reported_as_a_whole_and_their_neighbours_are_still_fixed() {
    let right = part(96, 80);
    let mut damaged = right.clone();
    for (n, own) in (0_i64..).zip(right.cells()).filter(|(_, own)| own.day < 48) {
        damaged[own] = right[own].map(|units| units + n * n * 7919 % 997 - 498);
    }
    let slip = cell(70, Quantity::Dec, 3);
    damaged[slip] = right[slip].map(|units| -units);
    for review in both_ways(&damaged) {
        assert!(review.errors().len() < 16, "{:?}", errors(&review));
        assert_eq!(differences(&damaged, &fixed_table(&review)).len(), 1);
        assert_writes_no_wrong_value(&review, "garbled");
    }
}

/// The cells that `fix` leaves wrong in `damaged`, if a person gives the `decided` ones their right values.
fn wrong_after(damaged: &Table, decided: &[CellId], with_reference: bool) -> usize {
    let right = right_days(damaged);
    let decisions = decided.iter().map(|&own| {
        let (date, value) = (right.days[own.day].date, right.value(own).unwrap());
        let (quantity, index) = (own.term.quantity.key(), own.term.index);
        format!("[[decision]]\ndate = {date}\nquantity = \"{quantity}\"\nindex = {index}\nprinted = {value}\n")
    });
    let file = format!("format = 1\n{}", decisions.collect::<String>());
    let options = Options {
        decisions: vec![Decisions::new("decisions", file.into()).unwrap()],
        ignores_editions: true,
        ..Options::default()
    };
    let review = review_with(
        to_toml(damaged),
        options,
        with_reference.then_some(&*BUILTIN),
    )
    .unwrap();
    differences(&right, &fixed_table(&review)).len()
}

#[test]
fn a_right_decision_does_not_spoil_the_signature_of_lost_signs() {
    let damaged = table(text("damaged/signs-lost.csv"));
    let wrong = differences(&right_days(&damaged), &damaged);
    for (decided, _) in wrong.into_iter().step_by(20) {
        assert_eq!(wrong_after(&damaged, &[decided], false), 0, "{decided:?}");
    }
}

#[test]
fn a_right_decision_on_one_of_two_exchanged_cells_leaves_the_other_fixed() {
    let mut damaged = part(220, 20);
    let cells = [3, 4].map(|index| cell(6, Quantity::Hp, index));
    (damaged[cells[0]], damaged[cells[1]]) = (damaged[cells[1]], damaged[cells[0]]);
    for decided in [&[][..], &cells[..1], &cells[1..]] {
        assert_eq!(wrong_after(&damaged, decided, false), 0, "{decided:?}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn right_decisions_never_increase_the_number_of_wrong_cells(
        kind in select(&Damage::ALL[..]),
        first in 0..330_usize,
        choices in prop::collection::vec(any::<Index>(), 1..4),
        with_reference: bool,
        mut rng in Just(()).prop_perturb(|(), rng| rng),
    ) {
        let right = part(first, 20);
        let damaged = kind.apply_to(&right, &mut rng);
        let wrong = differences(&right, &damaged);
        prop_assume!(!wrong.is_empty());
        let mut decided = Vec::from_iter(choices.iter().map(|choice| choice.get(&wrong).0));
        decided.sort();
        decided.dedup();
        prop_assert!(wrong_after(&damaged, &decided, with_reference) <= wrong_after(&damaged, &[], with_reference));
    }
}
