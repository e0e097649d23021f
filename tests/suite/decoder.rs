//! The decoder's figures, on fewer slips than `scripts/measure_decoder.py`
//! plants.

use moonpoly::{Auditor, Ephemeris, Proofreader};
use moonpoly_proof::audit;
use moonpoly_review::{Fixes, Jpl};
use moonpoly_table::schema::to_toml;
use moonpoly_table::{Basis, Decimals, Quantity, Table, Term};

use crate::support::*;

/// The percentages in the row of docs/decoder.md that begins with `start`.
fn documented_rates(start: &str) -> Vec<f64> {
    let page = std::fs::read_to_string(root().join("docs/decoder.md")).unwrap();
    let row = page.lines().find(|line| line.starts_with(start)).unwrap();
    row.split('|')
        .filter_map(|cell| cell.trim().strip_suffix('%')?.parse::<f64>().ok())
        .map(|percent| percent / 100.0)
        .collect()
}

/// Whether `hits` in `trials` are consistent with `rate`. They may be up to three binomial standard
/// errors below it, which holds for 999 seeds in 1,000. That is 1.8 points at 88% of 3,000.
fn is_consistent(hits: usize, trials: usize, rate: f64) -> bool {
    let expected = rate * trials as f64;
    hits as f64 >= expected - 3.0 * (expected * (1.0 - rate)).sqrt()
}

#[test]
fn planted_slips_are_found_at_the_documented_rates_and_never_wrongly_fixed() {
    const SLIPS: usize = 3000;
    for (row, table, reference) in [
        (
            "| 2012, printed | builtin",
            truth(2012),
            Some(Ephemeris::builtin()),
        ),
        ("| 2012, printed | none", truth(2012), None),
        (
            "| 2043, generated | builtin",
            generated(2043),
            Some(Ephemeris::builtin()),
        ),
    ] {
        let proofreader = Proofreader::new()
            .reference(reference)
            .match_editions(false);
        let report = proofreader.check_bytes("table", &to_toml(&table)).unwrap();
        let audit = Auditor::new().seed(5).cases(SLIPS).audit(&report).unwrap();
        let tally = &audit.total;
        assert_eq!(
            (
                tally.planted,
                tally.wrongly_fixed,
                audit.right_cells_changed
            ),
            (SLIPS, 0, 0)
        );

        let [found, right, fixed] = documented_rates(row)[..] else {
            panic!("{row} does not have three rates");
        };
        assert!(
            is_consistent(tally.large_found, tally.large, found),
            "{row}: {tally:?}"
        );
        assert!(
            is_consistent(tally.first_suggestion_right, SLIPS, right),
            "{row}: {tally:?}"
        );
        assert!(
            is_consistent(tally.certainly_fixed, SLIPS, fixed),
            "{row}: {tally:?}"
        );

        let missed = audit
            .largest_missed
            .expect("the decoder cannot see the smallest slips");
        assert_eq!(
            Vec::from_iter(missed.slips.iter().map(|slip| slip.cell)),
            [missed.cell]
        );
    }
}

#[test]
fn fixing_twice_is_fixing_once() {
    let audit = audit::plant(&truth(2012), &mut Jpl::cache(None), 9, 360, &|_| {}).unwrap();
    for cases in audit.cases.chunks(120) {
        let mut damaged = truth(2012);
        cases
            .iter()
            .for_each(|case| damaged[case.planted.cell] = Some(case.planted.read));
        for (n, once) in all_ways(&damaged).iter().map(fixed_table).enumerate() {
            assert!(once.corrections.len() > 90, "{}", once.corrections.len());
            assert_eq!(fixed_table(&all_ways(&once)[n]), once);
        }
    }
}

#[test]
fn every_page_and_day_of_the_print_passes_alone() {
    let truth = truth(2012);
    for days in truth
        .days
        .chunks(16)
        .chain(truth.days.chunks(50))
        .chain(truth.days.chunks(3))
        .chain(truth.days.chunks(1).step_by(5))
    {
        for review in all_ways(&Table::new(truth.decimals, days.to_vec())) {
            assert_eq!(errors(&review), [""; 0], "{}", days[0].date);
        }
    }
}

#[test]
fn a_single_day_is_fixed_by_the_reference() {
    let day = Table::new(Decimals::ALMANAC, truth(2012).days[200..201].to_vec());
    for term in Term::all() {
        let mut damaged = day.clone();
        damaged.days[0][term] = day.days[0][term].map(|units| -units);
        let review = decoded(to_toml(&damaged), Some(&BUILTIN));
        assert_eq!(
            (
                errors(&review).len(),
                review.fixed(Fixes::Unsafe).table.days
            ),
            (1, day.days.clone()),
            "{term}"
        );
    }
}

#[test]
fn an_error_that_is_no_slip_is_never_written_as_certain() {
    let mut damaged = truth(2012);
    let cells: Vec<_> = (0..40)
        .map(|n| moonpoly_table::CellId {
            day: 4 + 9 * n,
            term: Term::all().nth(n % 17).unwrap(),
        })
        .collect();
    cells.iter().zip(0..).for_each(|(&cell, n): (_, i64)| {
        damaged[cell] = damaged[cell].map(|units| units + 1357 + 2468 * n)
    });
    for review in both_ways(&damaged) {
        assert_eq!(errors(&review).len(), cells.len());
        assert_eq!(differences(&fixed_table(&review), &damaged), []);
    }
}

#[test]
fn an_unreadable_cell_is_reconstructed_only_on_request_and_within_its_uncertainty() {
    let (mut damaged, lost) = (truth(2012), cell(100, Quantity::Ra, 3));
    damaged[lost] = None;
    for review in both_ways(&damaged) {
        assert_eq!(fixed_table(&review)[lost], None);
        let table = review.fixed(Fixes::Unsafe).table;
        let (correction, off) = (
            &table.corrections[0],
            (table[lost].unwrap() - truth(2012)[lost].unwrap()).abs(),
        );
        assert_eq!(correction.basis, Basis::Reconstructed);
        assert!((off..=3).contains(&correction.uncertainty.unwrap().units_at(7).unwrap()));
    }
}

#[test]
fn the_characters_that_remain_may_settle_a_cell() {
    for (damaged, settled) in [
        ("35? 988+", true),
        ("3S8 9B8+", true),
        ("358 988", true),
        ("35 8988+", true),
        ("358 98?+", false),
        ("?????", false),
    ] {
        let table = fixed_table(&decoded(
            text("almanac-2012.txt").replace("358 988+", damaged),
            Some(&BUILTIN),
        ));
        assert_eq!(
            table[cell(0, Quantity::Ra, 3)],
            settled.then_some(358_988),
            "{damaged}"
        );
    }
    for shifted in [
        "35.34028 765+",
        "3534.028 765+",
        "353.402 765+",
        "353.40288 765+",
    ] {
        assert_eq!(
            fixed_table(&review(
                text("almanac-2012.txt").replace("353.4028 765+", shifted)
            ))
            .days,
            truth(2012).days,
            "{shifted}"
        );
    }
}

#[test]
fn tolerances_follow_the_number_of_decimals() {
    let whole = truth(2019);
    for decimals in [
        Decimals {
            ra: 5,
            dec: 5,
            hp: 6,
            ..Decimals::ALMANAC
        },
        Decimals {
            ra: 7,
            dec: 7,
            hp: 7,
            ..Decimals::ALMANAC
        },
        Decimals {
            ra: 4,
            dec: 4,
            hp: 4,
            ..Decimals::ALMANAC
        },
    ] {
        let mut table = Table {
            decimals,
            ..whole.clone()
        };
        for (day, term) in (0..367).flat_map(|day| Term::all().map(move |term| (day, term))) {
            table.days[day][term] = whole.days[day][term].map(|units| {
                (units as f64 * decimals.per_almanac_unit(term.quantity)).round() as i64
            });
        }
        let (right, wrong) = (table.clone(), cell(50, Quantity::Hp, 1));
        table[wrong] = table[wrong].map(|units| -units);
        for review in all_ways(&table) {
            assert_eq!(
                (errors(&review).len(), fixed_table(&review).days),
                (1, right.days.clone()),
                "{decimals:?}"
            );
        }
    }
}
