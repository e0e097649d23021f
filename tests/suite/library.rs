//! The public API, used as a program would use it.

use std::time::Duration;

use moonpoly::{
    Date, Ephemeris, Error, Fix, Format, Position, ProofSheet, Proofreader, Quantity, Setting,
    Severity, TimeScale,
};

use crate::support::{fixture, text};

#[test]
fn a_report_gives_findings_and_both_tables() -> Result<(), Error> {
    let de405 = Ephemeris::open(fixture("de405-2012.bsp"))?;
    let proofreader = Proofreader::default()
        .year(2012)
        .reference(Some(de405))
        .match_editions(false);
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

#[test]
fn a_finding_in_a_pdf_has_the_box_of_its_cell() -> Result<(), Error> {
    let mut document = lopdf::Document::load(fixture("2019/pages.pdf")).unwrap();
    let page = document.get_pages()[&2];
    let content = String::from_utf8_lossy(&document.get_page_content(page))
        .replace("(4114 233)", "(4141 233)");
    document.change_page_content(page, content.into()).unwrap();
    let report = Proofreader::new().check_bytes("moon", &crate::containers::saved(document))?;

    let location = report.findings()[0].location.as_ref().unwrap();
    let [left, top, right, bottom] = location.bounds.unwrap();
    assert_eq!(location.page, Some(2));
    // Nine characters of a type of 7 to 10 points, in the first of six columns
    // of an A4 page, which is 595 by 842 points.
    let (width, height) = (595.0 * (right - left), 842.0 * (bottom - top));
    assert!((25.0..55.0).contains(&width), "{location:?}");
    assert!((7.0..10.0).contains(&height), "{location:?}");
    assert!(right < 0.3 && bottom < 0.3, "{location:?}");
    assert!(
        report
            .excerpt(location)
            .unwrap()
            .text
            .starts_with("4141 233")
    );
    Ok(())
}

#[test]
fn findings_name_a_setting_as_the_caller_does() -> Result<(), Error> {
    let evidence = |proofreader: Proofreader| {
        let report = proofreader
            .year(2013)
            .check_file(fixture("almanac-2012.txt"))?;
        Ok::<_, Error>(report.findings()[0].evidence.join(" "))
    };
    assert!(!evidence(Proofreader::new())?.contains("--"));
    let named = Proofreader::new().name_setting(Setting::Year, "Year:");
    assert!(evidence(named)?.contains("Year: 2012"));
    Ok(())
}

#[test]
fn a_series_through_a_leap_second_agrees_with_single_evaluations() -> Result<(), Error> {
    let table = Ephemeris::builtin().generate_year(2012)?;
    let (first, last) = (
        "2012-06-30T23:58:00".parse()?,
        "2012-07-01T00:02:00".parse()?,
    );
    let series = table.series(first, last, Duration::from_secs(60), TimeScale::UTC)?;
    assert_eq!(
        series.dates(),
        [Date::new(2012, 6, 30)?, Date::new(2012, 7, 1)?]
    );

    let mut offsets = Vec::new();
    for moon in series.iter() {
        let moon = moon?;
        assert_eq!(
            moon.position,
            table.evaluate_at(moon.time, TimeScale::UTC)?.position
        );
        offsets.push(moon.offset().to_string());
    }
    assert_eq!(offsets, ["66.184", "66.184", "67.184", "67.184", "67.184"]);
    Ok(())
}

#[test]
fn a_proof_sheet_has_each_report_and_each_failure_as_text() -> Result<(), Error> {
    let source = text("almanac-2012.txt");
    let mut sheet = ProofSheet::new();
    sheet.add(&Proofreader::new().check_bytes("<b>moon", source.as_bytes())?)?;
    sheet.add_failure("<i>lost");
    let html = sheet.html();
    assert!(html.contains("&lt;b&gt;moon") && html.contains("&lt;i&gt;lost"));
    assert_eq!(html.matches(r#"<td class="flag""#).count(), 2);
    Ok(())
}
