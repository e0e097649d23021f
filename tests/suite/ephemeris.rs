//! Generated tables against printed and independently computed ones.

use moonpoly_diagnostic::Severity;
use moonpoly_ephemeris::Ephemeris;
use moonpoly_proof::{ReferenceCache, proofread};
use moonpoly_review::Jpl;
use moonpoly_table::{Date, Decimals, Quantity, Table, evaluate};
use moonpoly_verify::joins;
use rayon::prelude::*;

use crate::support::*;

/// Two tables that each round six coefficients may differ by 6 units; the goal
/// set for them is 4.
const GOAL: f64 = 4.0;

fn largest_difference(a: &Table, b: &Table) -> f64 {
    assert_eq!(a.span(), b.span());
    let pairs = a
        .days
        .iter()
        .zip(&b.days)
        .flat_map(|days| Quantity::ALL.map(|quantity| (days, quantity)));
    let size = |((a, b), q): ((&moonpoly_table::Day, &moonpoly_table::Day), Quantity)| {
        evaluate::largest_difference(
            q,
            &a.polynomial(q).unwrap(),
            &b.polynomial(q).unwrap(),
            Decimals::ALMANAC.degree(q),
        )
        .value
        .abs()
    };
    pairs.map(size).fold(0.0, f64::max)
}

#[test]
fn de405_reproduces_the_print_of_2012() {
    let table = Ephemeris::open(&fixture("de405-2012.bsp"))
        .unwrap()
        .generate(Date::almanac_year(2012).unwrap(), |_| {})
        .unwrap();
    assert_eq!(table.origin.as_ref().unwrap().ephemeris, "DE405");
    assert!(largest_difference(&table, &truth(2012)) <= GOAL);
    let parallax = differences(&table, &truth(2012))
        .iter()
        .filter(|(cell, _)| cell.term.quantity == Quantity::Hp)
        .count();
    assert!(
        100 * parallax <= 368 * 5,
        "{parallax} parallax coefficients differ"
    );
}

#[test]
fn the_builtin_reproduces_2019_as_erfa_computes_it() {
    assert!(largest_difference(&generated(2019), &truth(2019)) <= GOAL);
}

#[test]
fn every_year_passes_with_and_without_the_reference_and_within_the_derived_tolerances() {
    (1950..=2060).into_par_iter().for_each(|year| {
        let table = generated(year);
        for reference in [Some(&*BUILTIN), None] {
            let proof = proofread(
                &table,
                &moonpoly_proof::Legibility::default(),
                &mut Jpl::cache(reference),
            )
            .unwrap();
            assert!(proof.findings.is_empty(), "{year}: {:?}", proof.findings);
            assert!(
                Quantity::ALL.iter().all(
                    |&q| proof.summary.worst[q].within(joins::of_arithmetic(q, table.decimals))
                ),
                "{year}"
            );
        }
    });
}

#[test]
fn decades_in_one_file_pass_and_a_slip_where_two_parts_meet_is_found() {
    let right = BUILTIN
        .ephemeris
        .generate(
            Date::new(1990, 1, 1).unwrap()..=Date::new(2009, 12, 31).unwrap(),
            |_| {},
        )
        .unwrap();
    let mut table = right.clone();
    for cell in [cell(3651, Quantity::Dec, 4), cell(3652, Quantity::Dec, 3)] {
        table[cell] = table[cell].map(|units| -units);
    }
    both_ways(&table).iter().for_each(|review| {
        assert_eq!(
            (review.findings.len(), fixed_table(review).days),
            (2, right.days.clone())
        )
    });
}

#[test]
fn beyond_the_reference_the_joins_alone_are_used_and_that_is_said() {
    let de405 = Jpl::new(Ephemeris::open(&fixture("de405-2012.bsp")).unwrap());
    let mut table = generated(2013);
    let wrong = [cell(10, Quantity::Ra, 3), cell(200, Quantity::Dec, 2)];
    wrong
        .iter()
        .for_each(|&cell| table[cell] = table[cell].map(|units| -units));
    let review = try_review(moonpoly_table::schema::to_toml(&table), None, Some(&de405)).unwrap();
    assert_eq!(fixed_table(&review).days, generated(2013).days);
    assert!(findings(&review, Severity::Note)[0].starts_with(
        "no-reference: 323 days outside DE405 (2011 November 23 to 2013 February 12)"
    ));
}

#[test]
fn a_table_in_another_time_scale_is_one_finding() {
    // Each day begins 67 s late, as if its argument were UT1.
    let (mut table, late) = (generated(2012), 67.0 / 86_400.0);
    for (day, quantity) in (0..368).flat_map(|day| Quantity::ALL.map(|quantity| (day, quantity))) {
        let a = table.days[day].polynomial(quantity).unwrap();
        let shifted = moonpoly_table::chebyshev::economise(
            &moonpoly_table::chebyshev::nodes().map(|p| evaluate::horner(&a, p + late)),
            quantity.count(),
        );
        quantity
            .terms()
            .for_each(|term| table.days[day][term] = Some(shifted[term.index].round() as i64));
    }
    let proof = proofread(
        &table,
        &moonpoly_proof::Legibility::default(),
        &mut ReferenceCache::new(Some(&*BUILTIN)),
    )
    .unwrap();
    assert_eq!(
        proof
            .findings
            .iter()
            .map(|finding| finding.rule().key())
            .collect::<Vec<_>>(),
        ["other-recipe"]
    );
}

#[test]
#[ignore = "needs whole kernels, at MOONPOLY_DE421 and MOONPOLY_DE440"]
fn whole_kernels_agree() {
    let open =
        |name: &str| Jpl::new(Ephemeris::open(std::env::var(name).unwrap().as_ref()).unwrap());
    let (de421, de440) = (open("MOONPOLY_DE421"), open("MOONPOLY_DE440"));
    assert_eq!(
        de440
            .ephemeris
            .generate(Date::almanac_year(1987).unwrap(), |_| {})
            .unwrap(),
        generated(1987)
    );
    let printed = try_review(text("almanac-2012.txt"), None, Some(&de421)).unwrap();
    assert_eq!(
        (errors(&printed).len(), fixed_table(&printed).days),
        (2, truth(2012).days)
    );
    assert_eq!(
        errors(&try_review(text("truth-2012.csv"), None, Some(&de421)).unwrap()),
        [""; 0]
    );
    // A table from another ephemeris must pass. So must the far past and future, where the Moon's
    // path is rougher than in any built-in year.
    let others = (1950..2050)
        .step_by(9)
        .map(|year| (&de421, year))
        .chain([1551, 1700, 1899, 2300, 2648].map(|year| (&de440, year)));
    for (source, year) in others {
        let table = source
            .ephemeris
            .generate(Date::almanac_year(year).unwrap(), |_| {})
            .unwrap();
        both_ways(&table)
            .iter()
            .for_each(|review| assert_eq!(errors(review), [""; 0], "{year}"));
    }
}

#[test]
fn a_table_is_named_after_the_segments_of_its_own_days() {
    let origin = |kernel: &str, first: &str, last: &str| {
        let kernel = moonpoly::Ephemeris::open(fixture(&format!("kernels/{kernel}.bsp"))).unwrap();
        let table = kernel
            .generate(first.parse().unwrap(), last.parse().unwrap())
            .unwrap();
        crate::support::table(table.write(moonpoly::Format::Toml).unwrap())
            .origin
            .unwrap()
            .ephemeris
    };
    assert_eq!(origin("merged", "2012-01-01", "2012-01-02"), "DE405");
    assert_eq!(origin("merged", "2013-04-20", "2013-04-21"), "DE440");
    assert_eq!(
        origin("othercentre", "2012-02-01", "2012-02-20"),
        "DE405 and DE440"
    );
    assert_eq!(origin("de200frame", "2012-01-01", "2012-01-02"), "DE200");
    assert_eq!(origin("split", "1969-07-27", "1969-08-01"), "DE441");
    let kernel = fixture("kernels/merged.bsp");
    let checked = run(
        &["check", "-", "--ephemeris", kernel.to_str().unwrap()],
        text("truth-2012.csv").as_bytes(),
    );
    assert!(
        checked.out.contains("where DE405 puts it, on 368 days"),
        "{}",
        checked.out
    );
}
