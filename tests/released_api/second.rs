//! What the second release adds.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use moonpoly::{
    Audit, Auditor, Cell, Change, Check, Coefficient, Comparison, Counterexample, DamageTally,
    Date, Difference, Edit, Ephemeris, Error, ErrorKind, Evaluation, Excerpt, Finding, Fit, Fix,
    Format, Invariant, LargestDifference, Location, Position, ProofSheet, Proofreader, Quantity,
    Repairs, Report, Series, Setting, Severity, Side, Slip, Summary, Table, Tally, Time, TimeScale,
    words,
};

fn check(name: &str) -> Result<Report, Error> {
    Proofreader::new().check_file(format!("fixtures/{name}"))
}

#[test]
fn types_keep_their_traits() {
    implement!(
        Audit, Auditor, Cell, Change, Check, Comparison, Counterexample, DamageTally, Difference,
        Edit, ErrorKind, Evaluation, Excerpt, Fit, Invariant, LargestDifference, Location, Repairs,
        Series, Setting, Side, Slip, Summary, Tally, Time, TimeScale
        => Clone + Debug + Send + Sync
    );
    implement!(ProofSheet, Auditor => Default + Debug + Send + Sync);
    implement!(ErrorKind, Setting => Copy + Eq + Hash);
    implement!(Cell, Excerpt, Time, TimeScale => Copy + Eq);
    implement!(Location, Time, TimeScale => Display);
    implement!(Date, Time => Ord + FromStr<Err = Error>);
    let kinds = [
        ErrorKind::Io,
        ErrorKind::InvalidArgument,
        ErrorKind::Unsupported,
        ErrorKind::Malformed,
        ErrorKind::NoTable,
        ErrorKind::TooLarge,
        ErrorKind::NewerFormat,
        ErrorKind::EphemerisAsTable,
        ErrorKind::UnknownYear,
        ErrorKind::BadEphemeris,
        ErrorKind::OutsideEphemeris,
        ErrorKind::OutsideTable,
        ErrorKind::UnreadableDay,
        ErrorKind::HasErrors,
        ErrorKind::NotEditable,
    ];
    assert!(
        kinds
            .map(|kind| kind as usize)
            .into_iter()
            .eq(0..kinds.len())
    );
}

#[test]
fn values_have_names() -> Result<(), Error> {
    let (quantities, formats): (&[Quantity], &[Format]) = (Quantity::ALL, Format::ALL);
    let dec = quantities[1];
    let names: [&'static str; 6] = [
        dec.key(),
        dec.name(),
        dec.label(),
        formats[0].key(),
        Severity::Note.key(),
        Fix::Likely.key(),
    ];
    assert_eq!(
        names,
        ["dec", "declination", "Dec", "toml", "note", "likely"]
    );
    assert_eq!(Format::of_path("moon.h"), Some(Format::C));

    let date: Date = "2012-03-01".parse()?;
    let told: (i32, String) = (date.days_since(Date::new(2012, 2, 28)?), date.in_words());
    assert_eq!(told, (2, "2012 March 1".to_owned()));
    let years: RangeInclusive<i32> = Proofreader::YEARS;
    assert!(years.contains(&2012) && Position::FRAME.contains("apparent"));

    let phrases: [String; 5] = [
        words::counted(2_usize, "day"),
        words::listed(["a".to_owned(), "b".to_owned()]),
        words::quoted("a"),
        words::thousands(1000_usize),
        words::visible("a").into_owned(),
    ];
    assert_eq!(phrases, ["2 days", "a and b", "`a`", "1,000", "a"]);
    Ok(())
}

#[test]
fn an_error_has_parts() {
    let _: fn() = moonpoly::silence_caught_panics;
    let error: Error = check("absent").unwrap_err();
    let (kind, problem, remedy): (ErrorKind, &str, Option<&str>) =
        (error.kind(), error.problem(), error.remedy());
    assert_eq!((kind, remedy), (ErrorKind::Io, Some("check the path")));
    assert!(problem.contains("absent"));
}

#[test]
fn a_finding_has_its_evidence_and_location() -> Result<(), Error> {
    let file = std::fs::File::open("fixtures/almanac-2012.txt").unwrap();
    let proofreader = Proofreader::new()
        .name_setting(Setting::Year, "year")
        .name_setting(Setting::NoReference, String::new());
    let report: Report = proofreader.check_reader("moon", file)?;
    let about: (&str, bool) = (report.name(), report.source_is_toml());
    assert_eq!(about, ("moon", false));
    let in_autumn: Vec<&Finding> = report.errors_on(|date: Date| date.parts().1 == 9);
    let worst: Vec<&Finding> = Finding::worst(report.findings(), 1_usize);
    assert_eq!(worst[0].date, in_autumn[0].date);

    let sign = worst[0].clone();
    let _: (Vec<String>, Vec<Coefficient>, Option<Coefficient>) =
        (sign.evidence, sign.alternatives, sign.uncertainty);
    let _: (Option<String>, Option<f64>, Option<Vec<&'static str>>) =
        (sign.advice, sign.arcseconds, sign.causes);
    let Change {
        cell:
            Cell {
                date,
                quantity,
                index,
                ..
            },
        found,
        suggested,
        ..
    } = sign.changes[0];
    let _: (Date, Quantity, usize, Option<Coefficient>, Coefficient) =
        (date, quantity, index, found, suggested);

    let at: Location = sign.location.unwrap();
    let Excerpt {
        before,
        text,
        after,
        ..
    } = report.excerpt(&at).unwrap();
    let _: [&str; 3] = [before, after, at.origin()];
    assert_eq!(
        (text, sign.replacement),
        ("218 902-", Some("218 902+".to_owned()))
    );
    let _: (
        usize,
        usize,
        Option<usize>,
        Option<[f32; 4]>,
        Option<String>,
    ) = (at.line, at.column, at.page, at.bounds, at.cell);
    Ok(())
}

#[test]
fn a_report_is_summed_up_repaired_and_drawn() -> Result<(), Error> {
    let report = check("almanac-2012.txt")?;
    let all: Summary = report.summary();
    let counts: [usize; 7] = [
        all.errors,
        all.warnings,
        all.days,
        all.cells,
        all.joins,
        all.days_compared,
        all.example_reproduced,
    ];
    assert_eq!(counts, [2, 4, 368, 6256, 1101, 368, 22]);
    let Fit {
        join_value,
        join_slope,
        arcseconds,
        ..
    } = all.fit(Quantity::Ra);
    let _: ([Option<f64>; 3], [Option<Date>; 2]) =
        ([join_value, join_slope, arcseconds], [all.first, all.last]);
    let Check {
        label, sentence, ..
    } = all.checks[0].clone();
    let _: (&'static str, [String; 2], Option<String>, Option<usize>) = (
        label,
        [sentence, all.verdict],
        all.reference,
        all.example_figures,
    );

    let Repairs {
        table, made, left, ..
    } = report.repair(Fix::Certain);
    let lists: [Vec<&Finding>; 2] = [made, left];
    assert_eq!(lists.map(|list| list.len()), [2, 0]);
    let facts: (u32, usize, bool) = (
        table.decimals(Quantity::Hp),
        table.unreadable_cells(),
        table.loses_corrections(Format::Toml),
    );
    assert_eq!(facts, (8, 0, false));

    let edit: Edit<'_> = report.edit(Fix::Certain)?;
    let _: (String, Vec<u8>, bool, &Repairs<'_>) = (
        edit.diff(),
        edit.patch(),
        edit.has_unmarked_guesses(),
        &edit.repairs,
    );
    let folder = tempfile::tempdir().unwrap();
    let bytes: Vec<u8> = edit.bytes;
    let () = moonpoly::write_file(folder.path().join("moon.txt"), bytes)?;

    let mut sheet: ProofSheet = ProofSheet::new();
    let () = sheet.add(&report)?;
    sheet.add_failure("lost");
    let html: String = sheet.html();
    assert!(html.contains("lost"));
    Ok(())
}

#[test]
fn two_reports_are_compared() -> Result<(), Error> {
    let (first, second) = (check("almanac-2012.txt")?, check("truth-2012.csv")?);
    let both: Comparison<'_> = first.compare(&second);
    let shared: (usize, usize, bool) = (both.shared_days, both.shared_cells, both.is_same());
    assert_eq!(shared, (368, 6256, false));
    let LargestDifference {
        arcseconds,
        units,
        date,
        p,
        ..
    } = both.largest(Quantity::Ra).unwrap();
    let _: ([f64; 3], Date, &[Vec<Date>; 2]) = ([arcseconds, units, p], date, &both.only);
    let Difference {
        name,
        cell,
        is_checked,
        sides:
            [
                Side {
                    value,
                    location,
                    blame,
                    ..
                },
                _,
            ],
        ..
    } = both.differences[0].clone();
    let _: (
        String,
        Option<Cell>,
        bool,
        Option<Coefficient>,
        Location,
        Option<&Finding>,
    ) = (name, cell, is_checked, value, location, blame);
    Ok(())
}

#[test]
fn a_table_is_evaluated_on_any_clock() -> Result<(), Error> {
    let day = Date::new(2019, 1, 1)?;
    let table: Table = Ephemeris::builtin().generate_with_progress(day, day, |_: usize| {})?;
    let time: Time = Time::new(day, 1_u8, 2_u8, 3.0_f64)?;
    let _: (Date, i32, [TimeScale; 2]) = (
        time.date(),
        TimeScale::leap_seconds_known_through(),
        [TimeScale::TT, TimeScale::ut1(69.0)?],
    );

    let moon: Evaluation<'_> = table.evaluate_at(time, TimeScale::UTC)?;
    let _: ([Time; 2], TimeScale, Date, Position) =
        ([moon.time, moon.tt], moon.scale, moon.date, moon.position);
    let numbers: [Coefficient; 3] = [moon.offset(), moon.p, moon.rounded(Quantity::Ra)];
    assert_eq!(numbers[0].to_string(), "69.184");
    let _: (Vec<f64>, Vec<Coefficient>) =
        (moon.steps(Quantity::Ra), moon.rounded_steps(Quantity::Ra));
    let _: (f64, String) = (
        moon.position.get(Quantity::Ra),
        moon.position.sexagesimal(Quantity::Ra),
    );

    let step: Duration = moonpoly::parse_step("1h")?;
    let series: Series<'_> = table.series(time, time, step, TimeScale::TT)?;
    let (dates, moons): (&[Date], Vec<Result<Evaluation<'_>, Error>>) =
        (series.dates(), series.iter().collect());
    assert_eq!((dates, moons.len()), (&[day][..], 1));
    let written: std::io::Result<()> = series.write_csv(Vec::new());
    written.unwrap();
    Ok(())
}

#[test]
fn times_have_zones_and_tables_have_names() -> Result<(), Error> {
    let scale: TimeScale = TimeScale::stated_in("2019-01-02T03:00+02:00").unwrap();
    let time: Time = scale.parse_time("2019-01-02T03:00+02:00")?;
    let table = moonpoly::Ephemeris::builtin().generate_year(2019)?;
    let end: Time = table
        .series(time, time, Duration::from_secs(1), scale)?
        .end();
    assert_eq!(end.to_string(), "2019-01-02T01:00:00");
    let code: String = table.write_named(Format::Python, "moon")?;
    assert!(
        code.contains("def moon_evaluate(") && moonpoly::Severity::Error < moonpoly::Severity::Note
    );
    Ok(())
}

#[test]
fn a_report_is_audited() -> Result<(), Error> {
    let report = check("recipes/almanac.csv")?;
    let auditor: Auditor = Auditor::new().seed(1_u64).cases(7_usize);
    let audit: Audit = auditor.audit(&report)?;
    assert!(
        auditor
            .audit_with_progress(&report, |_: usize| {})?
            .passes()
    );
    let _: [usize; 3] = [audit.copies, audit.false_alarms, audit.right_cells_changed];
    let _: [Vec<Tally>; 3] = [audit.by_kind, audit.by_quantity, audit.by_coefficient];
    for Counterexample { cell, slips, .. } in [audit.largest_missed, audit.wrong_fix]
        .into_iter()
        .flatten()
    {
        let _: (Cell, Vec<Slip>) = (cell, slips);
    }
    let Invariant {
        name,
        holds,
        detail,
        ..
    } = audit.invariants[0].clone();
    let _: ([String; 2], bool) = ([name, detail], holds);

    let all: Tally = audit.total;
    let counts: [usize; 7] = [
        all.planted,
        all.found,
        all.large,
        all.large_found,
        all.first_suggestion_right,
        all.certainly_fixed,
        all.wrongly_fixed,
    ];
    assert_eq!(
        (counts[0], all.name, Tally::LARGE),
        (7, "all".to_owned(), 5_u64)
    );
    if let Some(slip) = all.largest_missed {
        let _: (&'static str, Cell, [Coefficient; 2], u64, f64) = (
            slip.kind,
            slip.cell,
            [slip.from, slip.to],
            slip.units(),
            slip.arcseconds(),
        );
    }
    let dense: &DamageTally = &audit.by_damage[0];
    let _: (&'static str, [usize; 7]) = (
        dense.name,
        [
            dense.copies,
            dense.bad_cells,
            dense.mended,
            dense.nearly_fixed,
            dense.wrongly_fixed,
            dense.right_cells_changed,
            dense.wrongly_passed,
        ],
    );
    Ok(())
}
