//! Mistakes bigger than a slip: each is one finding, with and without the
//! reference.

use moonpoly_diagnostic::Severity;
use moonpoly_review::Fixes;
use moonpoly_table::Quantity::{Dec, Hp, Ra};
use moonpoly_table::{CellId, Quantity, Table};

use crate::support::*;

fn exchange(table: &mut Table, a: CellId, b: CellId) {
    (table[a], table[b]) = (table[b], table[a]);
}

fn rows(table: &mut Table, day: usize, one: usize, other: usize) {
    Quantity::ALL
        .iter()
        .for_each(|&q| exchange(table, cell(day, q, one), cell(day, q, other)));
}

fn columns(table: &mut Table, days: std::ops::Range<usize>, one: Quantity, other: Quantity) {
    days.for_each(|day| {
        (0..other.count()).for_each(|k| exchange(table, cell(day, one, k), cell(day, other, k)))
    });
}

fn days(table: &mut Table, one: usize, other: usize, count: usize) {
    (0..count).for_each(|n| {
        (table.days[one + n].cells, table.days[other + n].cells) =
            (table.days[other + n].cells, table.days[one + n].cells)
    });
}

fn add(table: &mut Table, errors: &[(usize, Quantity, usize, i64)]) {
    errors.iter().for_each(|&(day, q, k, error)| {
        table[cell(day, q, k)] = table[cell(day, q, k)].map(|units| units + error)
    });
}

type Mistake = fn(&mut Table);

fn damaged(mistake: Mistake) -> Table {
    let mut table = truth(2012);
    mistake(&mut table);
    table
}

#[test]
fn each_misplacement_is_named_and_undone() {
    let cases: [(Mistake, &str); 14] = [
        (
            |t| exchange(t, cell(100, Ra, 3), cell(100, Ra, 4)),
            "exchanged-cells: RA a3 and RA a4 are exchanged (2012 April 9)",
        ),
        (
            |t| rows(t, 50, 0, 1),
            "exchanged-cells: rows a0 and a1 are exchanged",
        ),
        (
            |t| rows(t, 367, 3, 4),
            "exchanged-cells: rows a3 and a4 are exchanged (2013 January 1)",
        ),
        (
            |t| [96, 104].into_iter().for_each(|day| rows(t, day, 2, 3)),
            "exchanged-cells: rows a2 and a3 are exchanged (2012 April 5 and 2012 April 13)",
        ),
        (
            |t| columns(t, 100..101, Ra, Dec),
            "exchanged-cells: the right ascension and declination columns",
        ),
        (
            |t| columns(t, 100..101, Dec, Hp),
            "exchanged-cells: the declination and horizontal parallax columns",
        ),
        (
            |t| columns(t, 0..368, Ra, Dec),
            "exchanged-cells: the right ascension and declination columns",
        ),
        (
            |t| (0..6).for_each(|k| exchange(t, cell(96, Dec, k), cell(104, Dec, k))),
            "exchanged-cells: 2012 April 5 and 2012 April 13 have the declination",
        ),
        (
            |t| t.days[100].date = t.days[110].date,
            "wrong-date: the day headed 2012 April 19 is 2012 April 9",
        ),
        (
            |t| t.days[0].date = t.days[0].date + 3000,
            "wrong-date: the day headed 2020 March 18 is 2011 December 31",
        ),
        (
            |t| days(t, 100, 101, 1),
            "exchanged-days: the numbers of two dates",
        ),
        (
            |t| days(t, 0, 8, 8),
            "exchanged-days: the left and right halves",
        ),
        (|t| days(t, 96, 160, 16), "exchanged-days: two pages"),
        (
            |t| (t.days[100].date, t.days[108].date) = (t.days[108].date, t.days[100].date),
            "exchanged-days: the headings",
        ),
    ];
    for (mistake, expected) in cases {
        for review in all_ways(&damaged(mistake)) {
            let found = [errors(&review), findings(&review, Severity::Warning)].concat();
            assert!(
                found.len() == 1 && found[0].starts_with(expected),
                "{expected}: {found:?}"
            );
            assert_eq!(fixed_table(&review).days, truth(2012).days, "{expected}");
        }
    }
}

#[test]
fn lost_values_are_one_finding_and_never_a_certain_fix() {
    let cases: [(Mistake, &str); 7] = [
        (
            |t| t.days[100].cells = t.days[99].cells,
            "copied-cells: 2012 April 9 has the coefficients copied from 2012 April 8",
        ),
        (
            |t| t.days[0].cells = t.days[1].cells,
            "copied-cells: 2011 December 31 has the coefficients copied from 2012 January 1",
        ),
        (
            |t| (0..16).for_each(|n| t.days[112 + n].cells = t.days[96 + n].cells),
            "copied-cells: 2012 April 21 to 2012 May 6",
        ),
        (
            |t| {
                Dec.terms()
                    .for_each(|term| t.days[100][term] = t.days[99][term])
            },
            "copied-cells: 2012 April 9 has the declination",
        ),
        (
            |t| {
                Quantity::ALL
                    .iter()
                    .for_each(|&q| t[cell(100, q, 3)] = t[cell(101, q, 3)])
            },
            "copied-cells: 2012 April 9 has RA a3, Dec a3 and HP a3",
        ),
        (
            |t| {
                add(
                    t,
                    &[
                        (100, Ra, 0, 1234),
                        (100, Ra, 2, -4321),
                        (100, Ra, 3, 6789),
                        (100, Ra, 5, 2468),
                    ],
                )
            },
            "wrong-day: 2012 April 9",
        ),
        (
            |t| t.days[100].cells = Default::default(),
            "missing-cells: 2012 April 9 lacks the coefficients",
        ),
    ];
    for (mistake, expected) in cases {
        for review in both_ways(&damaged(mistake)) {
            let errors = errors(&review);
            assert!(
                errors.len() == 1 && errors[0].starts_with(expected),
                "{expected}: {errors:?}"
            );
            assert_eq!(
                fixed_table(&review).days,
                damaged(mistake).days,
                "{expected}"
            );
        }
    }
}

#[test]
fn several_errors_are_each_named_and_no_neighbour_is_blamed() {
    let cases: [&[(usize, Quantity, usize, i64)]; 6] = [
        &[(100, Ra, 3, 1000), (100, Ra, 4, -1000)],
        &[(100, Hp, 2, 777), (100, Hp, 3, -777)],
        &[(100, Dec, 5, 300), (101, Dec, 0, 300)],
        &[(100, Ra, 1, 20_000), (100, Ra, 3, -500), (100, Ra, 5, 300)],
        &[(100, Ra, 4, 2000), (101, Ra, 1, -500), (102, Ra, 0, 70_000)],
        &[(0, Ra, 0, 1000), (0, Dec, 5, 200), (367, Hp, 3, -4000)],
    ];
    for planted in cases {
        let mut table = truth(2012);
        add(&mut table, planted);
        for review in both_ways(&table) {
            let mut blamed: Vec<CellId> = review
                .findings
                .iter()
                .flat_map(|located| located.finding.cells())
                .collect();
            blamed.sort();
            assert_eq!(
                blamed,
                planted
                    .iter()
                    .map(|&(day, q, k, _)| cell(day, q, k))
                    .collect::<Vec<_>>()
            );
            let left = differences(&fixed_table(&review), &truth(2012));
            assert!(
                left.iter()
                    .all(|&(cell, _)| fixed_table(&review)[cell] == table[cell]),
                "a wrong value was written"
            );
        }
    }
}

#[test]
fn two_slips_that_look_like_an_exchange_are_not_settled_as_one() {
    let table = damaged(|t| {
        [61, 67]
            .into_iter()
            .for_each(|day| t[cell(day, Dec, 5)] = t[cell(day, Dec, 5)].map(|units| -units))
    });
    assert_eq!(
        [table[cell(61, Dec, 5)], table[cell(67, Dec, 5)]],
        [Some(-1239), Some(1240)]
    );
    both_ways(&table)
        .iter()
        .for_each(|review| assert_eq!(fixed_table(review).days, table.days));
}

#[test]
fn a_shifted_table_is_one_finding_that_names_the_right_date() {
    let [review, _] = both_ways(&damaged(|t| {
        t.days.iter_mut().for_each(|day| day.date = day.date + 1)
    }));
    assert_eq!(
        errors(&review),
        [
            "shifted-table: the table is dated 1 day too late: the day headed 2012 January 1 is 2011 December 31"
        ]
    );
    assert_eq!(review.fixed(Fixes::Unsafe).table.days, truth(2012).days);
}

#[test]
fn a_day_left_out_under_unbroken_headings_is_one_misdating_and_one_gap() {
    let [with, without] = both_ways(&damaged(|t| {
        t.days.remove(200);
        t.days[200..]
            .iter_mut()
            .for_each(|day| day.date = day.date + -1);
    }));
    assert_eq!(
        errors(&with),
        [
            "wrong-date: the days headed 2012 July 18 to 2012 December 31 are 2012 July 19 to 2013 January 1",
            "missing-days: 1 day missing: 2012 July 18, where the source has the numbers of other days"
        ]
    );
    assert!(
        matches!(&errors(&without)[..], [only] if only.starts_with("broken-join: 2012 July 18"))
    );
}

#[test]
fn gaps_and_disorder_are_warnings() {
    let [review, _] = both_ways(&damaged(|t| {
        t.days.remove(100);
        t.days[..32].rotate_left(16);
    }));
    assert_eq!(errors(&review), [""; 0]);
    let warnings = findings(&review, Severity::Warning);
    assert!(warnings[0].starts_with("day-order: the days are out of order in 1 place"));
    assert_eq!(warnings[1..], ["missing-days: 1 day missing: 2012 April 9"]);
}

#[test]
fn a_wrong_left_heading_does_not_move_the_unheaded_day_beside_it() {
    let review = review(text("almanac-2012.txt").replace("February 19", "February 9"));
    assert_eq!(
        errors(&review)[0],
        "wrong-date: the day headed 2012 February 9 is 2012 February 19"
    );
    assert_eq!(
        (errors(&review).len(), fixed_table(&review).days),
        (3, truth(2012).days)
    );
}

#[test]
fn a5_exchanged_with_a_full_row_is_identified_by_its_shape() {
    let right = text("2019/pdftotext-raw.txt");
    let (a4, a5) = ("18 988− 9 796− 747−", "1 636− 379+");
    let review = review(right.replace(a4, "@").replace(a5, a4).replace('@', a5));
    assert_eq!(
        (review.findings.len(), review.document.table()),
        (1, truth(2019))
    );
    assert!(
        review.findings[0]
            .words
            .message
            .starts_with("rows a4 and a5 are exchanged")
    );
}
