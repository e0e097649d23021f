//! The release that regenerates the editions.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use moonpoly::{Date, Edition, EditionMatch, Error, Fix, Proofreader, Table};

#[test]
fn an_edition_is_generated_and_recognised() -> Result<(), Error> {
    implement!(Edition => Clone + Copy + Debug + Eq + Send + Sync);
    implement!(EditionMatch => Clone + Debug + Send + Sync);

    let years: RangeInclusive<i32> = Edition::YEARS;
    assert!(years.contains(&1984) && years.contains(&2026) && Edition::new(1066).is_err());
    let edition: Edition = Edition::new(2002)?;
    let (year, is_verified): (i32, bool) = (edition.year(), edition.is_verified());
    assert_eq!((year, is_verified), (2002, true));

    let table: Table = edition.generate()?;
    let damaged = table
        .write(moonpoly::Format::Csv)?
        .replace("29.3584634", "nan");
    let report = Proofreader::new()
        .match_editions(true)
        .check_bytes("moon.csv", damaged.as_bytes())?;
    let editions: Vec<EditionMatch> = report.summary().editions;
    let matched = editions[0].clone();
    let (first, last, own): (Date, Date, Option<Edition>) =
        (matched.first, matched.last, matched.edition);
    assert_eq!((last.days_since(first), own), (366, Some(edition)));
    let (name, method): (String, String) = (matched.name, matched.method);
    assert!(name.contains("2002") && method.contains("DE200"));
    let counts: [usize; 3] = [
        matched.compared,
        matched.identical,
        report.repair(Fix::Certain).regenerated_cells(),
    ];
    assert_eq!(counts, [6239, 6238, 1]);
    let flags: [bool; 2] = [
        report.findings()[0].changes[0].is_regenerated,
        report.edit(Fix::Certain)?.has_unmarked_regenerated_values(),
    ];
    assert_eq!(flags, [true; 2]);
    Ok(())
}
