//! Tables in which two methods meet.

use moonpoly::{Edition, Format};
use moonpoly_table::schema::to_toml;
use moonpoly_table::{Date, Quantity, Table};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

/// The days of `before` up to `seam`, and those of `after` from it on, for `reach` days on each side.
fn joined(before: &Table, after: &Table, seam: Date, reach: i32) -> Table {
    let days =
        (-reach..reach).filter_map(|days| if days < 0 { before } else { after }.day(seam + days));
    Table::new(before.decimals, days.cloned().collect())
}

pub fn edition_as(year: i32, format: Format) -> String {
    let table = Edition::new(year).unwrap().generate();
    table.unwrap().write(format).unwrap()
}

#[test]
fn no_cell_is_blamed_where_two_editions_meet_at_new_year() {
    let sample = table(text("two-editions.csv"));
    let [old, new] = [2002, 2003].map(|year| table(edition_as(year, Format::Toml)));
    let of_one_fit =
        (-1..=1).map(|days| joined(&old, &new, Date::new(2003, 1, 1).unwrap() + days, 14));
    for (number, table) in of_one_fit.chain([sample]).enumerate() {
        for review in all_ways(&table) {
            assert_eq!(
                (errors(&review), review.summary.seams.len()),
                (vec![], 1),
                "{number}"
            );
        }
    }
}

#[test]
fn a_change_of_fit_is_found_anywhere_and_each_side_is_matched_with_its_own_method() {
    let (printed, own) = (truth(2012), generated(2012));
    for day in (20..350).step_by(55) {
        let seam = printed.days[day].date;
        for table in [
            joined(&printed, &own, seam, 16),
            joined(&own, &printed, seam, 16),
        ] {
            let bytes = to_toml(&table);
            let (matched, decoded) = (review(bytes.clone()), decoded(bytes, Some(&BUILTIN)));
            assert_eq!([errors(&matched), errors(&decoded)], [[""; 0]; 2], "{seam}");
            assert_eq!(
                (matched.summary.editions.len(), &decoded.summary.seams[..]),
                (2, &[seam][..])
            );
        }
    }
}

#[test]
fn an_audit_allows_the_step_at_a_seam() {
    let [old, new] = [2002, 2003].map(|year| table(edition_as(year, Format::Toml)));
    let both = joined(&old, &new, Date::new(2003, 1, 1).unwrap(), 14);
    let audit = run(&["audit", "-", "--cases", "5"], &to_toml(&both));
    assert_eq!(audit.status, 0, "{}", audit.out);
}

#[test]
fn a_slip_beside_a_seam_is_still_found() {
    let right = table(text("two-editions.csv"));
    for wrong in [
        cell(11, Quantity::Ra, 4),
        cell(12, Quantity::Dec, 0),
        cell(12, Quantity::Hp, 2),
    ] {
        let mut damaged = right.clone();
        damaged[wrong] = right[wrong].map(|units| units + 3000);
        let [review, _] = both_ways(&damaged);
        let blamed = review
            .errors()
            .iter()
            .flat_map(|error| error.finding.cells());
        assert_eq!(Vec::from_iter(blamed), [wrong]);
    }
}

#[test]
fn one_method_has_no_seam_and_a_slip_at_new_year_makes_none() {
    let mut table = joined(
        &generated(2012),
        &generated(2013),
        Date::new(2013, 1, 1).unwrap(),
        14,
    );
    let slip = cell(13, Quantity::Ra, 3);
    for errors in [0, 1] {
        for review in both_ways(&table) {
            assert_eq!(
                (review.errors().len(), review.summary.seams.len()),
                (errors, 0)
            );
        }
        table[slip] = table[slip].map(|units| units + 200);
    }
}

#[test]
fn a_short_cell_that_equals_a_distant_one_is_not_a_copy() {
    let mut table = truth(2012);
    for index in 1..5 {
        let wrong = cell(100, Quantity::Ra, index);
        table[wrong] = table[wrong].map(|units| units + 1234 * index as i64);
    }
    table[cell(100, Quantity::Hp, 4)] = table[cell(300, Quantity::Hp, 4)];
    let [review, _] = both_ways(&table);
    assert!(
        review.has_errors()
            && errors(&review)
                .iter()
                .all(|error| !error.contains("copied"))
    );
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn slight_noise_throughout_a_table_makes_no_seam(changes in vec(select(&[-1, 0, 0, 0, 1, 1, -1][..]), 368 * 6)) {
        let (mut table, mut changes) = (generated(2012), changes.into_iter());
        for day in 0..table.days.len() {
            for quantity in [Quantity::Ra, Quantity::Dec] {
                // Each change is paired with its opposite, so that the joins still hold.
                for (index, change) in [0, 2, 4].into_iter().zip(&mut changes) {
                    for (own, change) in [(index, change), (index + 1, -change)] {
                        let own = cell(day, quantity, own);
                        table[own] = table[own].map(|units| units + change);
                    }
                }
            }
        }
        prop_assert_eq!(decoded(to_toml(&table), Some(&BUILTIN)).summary.seams, []);
    }
}
