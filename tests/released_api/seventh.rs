//! The release that reports gaps and the limits of its checks, merges sources and compares by value.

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

#[test]
fn sources_are_merged_and_listed() -> Result<(), Error> {
    use moonpoly::{Merge, Report, TableSource};
    implement!(TableSource => Clone + Debug + Eq + Send + Sync);
    implement!(Merge<'_> => Debug + Send);

    let proofreader = Proofreader::new();
    let mut merge: Merge<'_> = proofreader.merge();
    merge.add_file("fixtures/almanac-2012.txt")?;
    merge.add_reader("more", &include_bytes!("../../fixtures/2019/truth.csv")[..])?;
    let report: Report = merge.check()?;
    let name: &str = report.findings()[0]
        .location
        .as_ref()
        .unwrap()
        .source_name();
    assert_eq!(name, "fixtures/almanac-2012.txt");
    let sources: Vec<TableSource> = report.as_read().sources();
    let TableSource {
        name,
        sha256,
        first,
        last,
        origin,
        is_generated,
        ..
    } = sources[1].clone();
    let _: (Option<String>, Date, Date) = (sha256, first, last);
    assert_eq!(
        (name, origin, is_generated),
        (Some("more".to_owned()), "transcribed".to_owned(), false)
    );
    Ok(())
}

#[test]
fn reports_have_a_total() -> Result<(), Error> {
    use moonpoly::{Check, Total};
    implement!(Total => Clone + Debug + Default + Send + Sync);

    let mut total = Total::new();
    total.add(&Proofreader::new().check_file("fixtures/almanac-2012.txt")?);
    total.add_failure();
    let _: (String, Vec<Check>, Vec<RangeInclusive<Date>>) =
        (total.verdict(), total.checks(), total.gaps());
    assert_eq!(total.errors(), 2_usize);
    Ok(())
}

#[test]
fn positions_are_written_and_compared() -> Result<(), Box<dyn std::error::Error>> {
    use moonpoly::{Agreement, Deviation, PositionWriter, Positions, Quantity, Time, TimeOffset};
    implement!(Agreement, Deviation, TimeOffset => Clone + Debug + PartialEq + Send + Sync);
    implement!(Positions => Clone + Debug + Send + Sync);

    let (table, mut csv) = (
        moonpoly::Ephemeris::builtin().generate_year(2025)?,
        Vec::new(),
    );
    let mut writer: PositionWriter<&mut Vec<u8>> = PositionWriter::new(&mut csv);
    writer.write(&table.evaluate_at("2025-03-01".parse()?, TimeScale::TT)?)?;
    writer.flush()?;
    assert!(csv.len() < Positions::OPENING && Positions::begins(&csv));
    let agreement: Agreement =
        table.compare_positions(&Positions::read("csv", &csv[..], Some(TimeScale::TT))?);
    let Deviation {
        quantity,
        arcseconds,
        tt,
        ..
    } = agreement.worst().unwrap();
    let _: (Quantity, f64, Time, &[Deviation]) = (quantity, arcseconds, tt, &agreement.largest);
    let _: Option<(f64, String)> =
        (agreement.time_offset).map(|offset| (offset.seconds, offset.message));
    assert_eq!(
        (agreement.compared, agreement.uncompared),
        (1_usize, 0_usize)
    );
    assert!(table.compare_values(&table).is_within(0.0));
    Ok(())
}
