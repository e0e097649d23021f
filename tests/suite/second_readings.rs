//! Days that were typed or photographed twice.

use std::fs;

use moonpoly::{Fix, Format, Proofreader, Severity};
use moonpoly_table::{Basis, Quantity};

use crate::merging::{fixed, merged, merged_by, part, rules, written};
use crate::pictures::{TWO_DAYS, png};
use crate::support::*;

#[test]
fn identical_days_are_one_note_and_no_correction() {
    let page = written(&part(&truth(2012), 0..16), Format::Csv);
    let twice = Proofreader::new()
        .check_bytes("twice", &page.repeat(2))
        .unwrap();
    for report in [twice, merged(&[page.clone(), page])] {
        assert_eq!(rules(&report), [("duplicate-day", Severity::Note)]);
        assert_eq!(
            (fixed(&report).days.len(), fixed(&report).corrections.len()),
            (16, 0)
        );
    }
}

#[test]
fn two_typings_fill_each_other_s_holes_and_the_checks_choose_between_them() {
    let right = part(&truth(2012), 0..16);
    let mut typings = [right.clone(), right.clone()];
    for (typing, day) in typings.iter_mut().zip([4, 9]) {
        typing[cell(day, Quantity::Ra, 1)] = None;
        // No single slip makes this error, so only the other typing can supply the value.
        let wrong = cell(day + 2, Quantity::Dec, 3);
        typing[wrong] = right[wrong].map(|units| units + 1357);
    }
    let report = merged(
        &typings
            .each_ref()
            .map(|typing| written(typing, Format::Csv)),
    );
    assert_eq!(
        (
            fixed(&report).days,
            report.fixed(Fix::Certain).errors_left()
        ),
        (right.days, 0)
    );
}

#[test]
fn where_the_checks_cannot_choose_the_error_shows_both_readings() {
    let right = part(&truth(2012), 0..16);
    let (mut other, unclear) = (right.clone(), cell(15, Quantity::Ra, 2));
    other[unclear] = right[unclear].map(|units| units + 1);
    let report = merged(&[&right, &other].map(|typing| written(typing, Format::Csv)));
    let [error] = Vec::from_iter(report.errors())[..] else {
        panic!("{:?}", rules(&report))
    };
    let shown = error.to_string();
    assert!(
        error.rule == "duplicate-day" && error.fix.is_none(),
        "{shown}"
    );
    assert!(
        shown.contains("0.1805517") && shown.contains("0.1805518"),
        "{shown}"
    );
}

#[test]
fn a_known_method_chooses_between_readings_that_are_one_unit_apart() {
    let right = part(&truth(2012), 0..16);
    let (mut other, unclear) = (right.clone(), cell(7, Quantity::Ra, 2));
    other[unclear] = right[unclear].map(|units| units + 1);
    let typings = [&other, &right].map(|typing| written(typing, Format::Csv));
    let table = fixed(&merged_by(&Proofreader::new(), &typings));
    assert_eq!(table.days, right.days);
    assert_eq!(table.corrections[0].basis, Basis::Certain);
}

#[test]
fn a_clear_picture_fills_the_blot_of_another_in_either_order() {
    let pictures = [
        fs::read(fixture("scans/blotted.jpg")).unwrap(),
        png(&TWO_DAYS),
    ];
    for order in [[0, 1], [1, 0]] {
        let report = merged(&order.map(|index| pictures[index].clone()));
        assert_eq!(report.errors().count(), 0);
        assert_eq!(
            table(report.as_read().write(Format::Toml).unwrap()).days,
            truth(2012).days[..2]
        );
    }
}
