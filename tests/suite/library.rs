//! The public API, used as a program would use it. What compiles here must compile in every release.

use moonpoly::{Date, Ephemeris, Error, Fix, Format, Position, Proofreader, Quantity, Severity};

use crate::support::{fixture, text};

#[test]
fn a_report_gives_findings_and_both_tables() -> Result<(), Error> {
    let de405 = Ephemeris::open(fixture("de405-2012.bsp"))?;
    let proofreader = Proofreader::default().year(2012).reference(Some(de405));
    let report = proofreader.check_bytes(
        "moon",
        text("almanac-2012.txt").replace("358 988+", "?").as_bytes(),
    )?;
    let (date, sign) = (Date::new(2012, 2, 28)?, &report.findings()[1]);
    assert_eq!(
        (sign.rule, sign.severity, sign.fix),
        ("wrong-coefficient", Severity::Error, Some(Fix::Certain))
    );
    assert_eq!(
        (sign.page, sign.line, sign.column, sign.date),
        (None, Some(225), Some(35), Some(date))
    );
    assert_eq!(
        sign.found
            .map(|found| (found.units(), found.places(), found.to_f64())),
        Some((-3525, 7, -0.000_352_5))
    );

    let tables = [
        report.as_read(),
        report.fixed(Fix::Certain),
        report.fixed(Fix::Likely),
    ];
    assert_eq!(
        tables.each_ref().map(|table| table.errors_left()),
        [3, 1, 0]
    );
    assert_eq!(
        tables
            .each_ref()
            .map(|table| table.write(Format::C).is_ok()),
        [false, false, true]
    );
    assert_eq!(
        [0, 1].map(|n| tables[n].coefficient(date, Quantity::Dec, 4)),
        [sign.found, sign.suggested]
    );
    assert_eq!(tables[2].coefficient(date, Quantity::Hp, 5), None);
    assert!(tables[1].evaluate(Date::new(2011, 12, 31)?, 0.5).is_err());
    Ok(())
}

#[test]
fn each_format_is_the_one_it_names() -> Result<(), Error> {
    let day = Date::new(2030, 5, 1)?;
    let table = Ephemeris::builtin().generate(day, day)?;
    for (format, mark) in [
        (Format::Toml, "[[day]]"),
        (Format::Text, "MOON, 2030"),
        (Format::Json, "\"day\": ["),
        (Format::Csv, "date,quantity"),
        (Format::C, "#ifndef"),
        (Format::Rust, "pub fn eval"),
        (Format::Python, "def evaluate"),
        (Format::Fortran, "end module"),
    ] {
        assert!(table.write(format)?.contains(mark), "{format:?}");
    }
    Ok(())
}

#[test]
fn a_batch_stops_at_the_first_time_outside_the_table() -> Result<(), Error> {
    let (table, day) = (
        Ephemeris::builtin().generate_year(2030)?,
        Date::new(2030, 5, 1)?,
    );
    let mut positions: Vec<Position> = Vec::new();
    let refusal = table
        .evaluate_many(
            &[(day, 0.25), (Date::new(2031, 1, 2)?, 0.0)],
            &mut positions,
        )
        .unwrap_err();
    assert_eq!(positions, [table.evaluate(day, 0.25)?]);
    assert!(
        refusal
            .to_string()
            .ends_with("from 2029-12-31 0h TT to the end of 2031-01-01")
    );
    assert!(
        [-0.1, 1.1, f64::NAN]
            .iter()
            .all(|&p| table.evaluate(day, p).is_err())
    );
    assert_eq!(
        (day.parts(), day.to_string().as_str()),
        ((2030, 5, 1), "2030-05-01")
    );
    Ok(())
}

#[test]
fn bad_arguments_are_errors() {
    assert!(Date::new(2013, 2, 29).is_err());
    assert!(
        [i32::MIN, 1949, i32::MAX]
            .iter()
            .all(|&year| Ephemeris::builtin().generate_year(year).is_err())
    );
    assert!(
        Proofreader::new()
            .year(i32::MAX)
            .check_file(fixture("almanac-2012.txt"))
            .is_err()
    );
}

#[test]
fn a_report_can_be_made_on_one_thread_and_used_on_another() {
    let proofreader = Proofreader::new();
    let check = || {
        proofreader
            .check_file(fixture("truth-2012.csv"))
            .map(|report| (report.as_read(), report))
    };
    let (table, report) = std::thread::scope(|scope| scope.spawn(check).join())
        .unwrap()
        .unwrap();
    assert_eq!((table.dates().count(), report.findings().len()), (368, 0));
}
