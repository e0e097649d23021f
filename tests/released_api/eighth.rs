//! The release that verifies a table without proofreading it.

use std::fmt::{Debug, Display};

use moonpoly::{Cell, Date, Error, Finding, Location, Proofreader, Quantity, Table};

#[test]
fn a_method_is_proved_for_each_quantity() -> Result<(), Error> {
    let summary = Proofreader::new()
        .check_file("fixtures/overreach/parallax-only.csv")?
        .summary();
    let quantities: &Vec<Quantity> = &summary.editions[0].quantities;
    assert_eq!(quantities[..], [Quantity::Hp]);
    Ok(())
}

#[test]
fn a_table_is_read_and_verified() -> Result<(), Error> {
    use moonpoly::{BrokenJoin, Reading, Verification};

    implement!(Reading => Debug + Send + Sync);
    implement!(Verification => Clone + Debug + Display + Send + Sync);
    implement!(BrokenJoin => Clone + Debug + PartialEq + Send + Sync);
    let reading: Reading = Proofreader::new().read_file("fixtures/almanac-2012.txt")?;
    let _: (&str, &[Finding], Table) = (reading.name(), reading.findings(), reading.table());
    let verification: Verification = reading.verify();
    let (passed, _): (bool, String) = (verification.passed(), verification.json());
    let _: (Option<String>, Option<usize>, usize) = (
        verification.sha256,
        verification.example_figures,
        verification.example_reproduced,
    );
    let _: [Vec<Cell>; 2] = [verification.without_value, verification.impossible];
    let join: BrokenJoin = verification.broken[0].clone();
    let _: [f64; 4] = [
        join.value,
        join.slope,
        join.value_tolerance,
        join.slope_tolerance,
    ];
    let _: (Date, Quantity, Option<Location>) = (join.date, join.quantity, join.location);
    assert_eq!((passed, verification.joins), (false, 1101_usize));

    let right = &include_bytes!("../../fixtures/truth-2012.csv")[..];
    assert!(
        Proofreader::new()
            .read("right", right)?
            .table()
            .verify()
            .passed()
    );
    Ok(())
}
