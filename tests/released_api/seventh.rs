//! The release that reports gaps and the limits of its checks.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use moonpoly::{Cell, Date, DetectionLimit, Error, Proofreader, TimeScale};

#[test]
fn a_lone_day_has_gaps_and_a_detection_limit() -> Result<(), Error> {
    implement!(DetectionLimit => Clone + Copy + Debug + PartialEq + Send + Sync);

    let proofreader = Proofreader::new().match_editions(false);
    let summary = proofreader
        .check_file("fixtures/unsafe/one-day-400-units.txt")?
        .summary();
    let gaps: Vec<RangeInclusive<Date>> = summary.gaps;
    assert_eq!(gaps[0], Date::new(2011, 12, 31)?..=Date::new(2012, 1, 3)?);
    let limit: DetectionLimit = summary.limit.unwrap();
    let (cell, arcseconds): (Cell, Option<f64>) = (limit.cell, limit.arcseconds);
    assert!(cell.index == 0 && arcseconds.is_some());
    let known: Date = TimeScale::leap_seconds_known_until();
    assert!(known >= Date::new(2027, 6, 28)?);
    Ok(())
}

#[test]
fn a_location_in_a_scan_says_so() -> Result<(), Error> {
    let report = Proofreader::new().check_file("fixtures/scans/blotted.jpg")?;
    let location = report.findings()[0].location.as_ref().unwrap();
    assert!(location.is_in_picture() && location.to_string().ends_with("(page 1, January 0)"));
    assert_ne!(
        moonpoly::ErrorKind::Internal,
        moonpoly::ErrorKind::Malformed
    );
    Ok(())
}
