//! The API of commit bd8ea5a.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use moonpoly::{
    Coefficient, Date, Ephemeris, Error, Finding, Fix, Format, Position, Proofreader, Quantity,
    Report, Severity, Table,
};

const ALMANAC: &str = "fixtures/almanac-2012.txt";

#[test]
fn types_keep_their_traits_and_enums_their_numbers() {
    implement!(
        Coefficient, Date, Ephemeris, Error, Finding, Fix, Format, Position, Proofreader,
        Quantity, Report, Severity, Table
        => Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
    );
    implement!(Ephemeris, Error, Finding, Proofreader, Table => Clone);
    implement!(Date, Fix, Format, Quantity, Severity => Copy + Eq + Hash);
    implement!(Coefficient => Copy + Eq + Display);
    implement!(Date => Ord + Display);
    implement!(Position => Copy + PartialEq);
    implement!(Error => std::error::Error);
    implement!(Proofreader => Default);

    let severities = [Severity::Error, Severity::Warning, Severity::Note];
    assert_eq!(severities.map(|severity| severity as u8), [0, 1, 2]);
    assert_eq!([Fix::Certain, Fix::Likely].map(|fix| fix as u8), [0, 1]);
    let quantities = [Quantity::Ra, Quantity::Dec, Quantity::Hp];
    assert_eq!(quantities.map(|quantity| quantity as u8), [0, 1, 2]);
    assert_eq!(FORMATS.map(|format| format as u8), [0, 1, 2, 3, 4, 5, 6, 7]);
}

const FORMATS: [Format; 8] = [
    Format::Toml,
    Format::Text,
    Format::Json,
    Format::Csv,
    Format::C,
    Format::Rust,
    Format::Python,
    Format::Fortran,
];

#[test]
fn a_proofreader_reports_findings() -> Result<(), Error> {
    let de405: Ephemeris = Ephemeris::open(Path::new("fixtures/de405-2012.bsp"))?;
    let proofreader: Proofreader = Proofreader::new().year(2012_i32).reference(Some(de405));
    let report: Report = proofreader.check_file(PathBuf::from(ALMANAC))?;
    let findings: &[Finding] = report.findings();
    let errors: Vec<&Finding> = report.errors().collect();
    assert_eq!((findings.len(), errors.len()), (6, 2));

    let Finding {
        rule,
        severity,
        message,
        page,
        line,
        column,
        date,
        quantity,
        index,
        found,
        suggested,
        fix,
        ..
    } = errors[0].clone();
    let kind: (&'static str, Severity, Option<Fix>) = (rule, severity, fix);
    assert_eq!(
        kind,
        ("wrong-coefficient", Severity::Error, Some(Fix::Certain))
    );
    let message: String = message;
    assert!(message.contains("a4"));
    let location: [Option<usize>; 3] = [page, line, column];
    assert_eq!(location, [None, Some(225), Some(35)]);
    let cell: (Option<Date>, Option<Quantity>, Option<usize>) = (date, quantity, index);
    assert_eq!(
        cell,
        (Some(Date::new(2012, 2, 28)?), Some(Quantity::Dec), Some(4))
    );
    let values: [Option<Coefficient>; 2] = [found, suggested];
    let units: [Option<i64>; 2] = values.map(|value| value.map(Coefficient::units));
    assert_eq!(units, [Some(-3525), Some(3525)]);

    let tables: [Table; 3] = [
        report.as_read(),
        report.fixed(Fix::Certain),
        report.fixed(Fix::Likely),
    ];
    let errors_left: [usize; 3] = tables.each_ref().map(Table::errors_left);
    assert_eq!(errors_left, [2, 0, 0]);
    Ok(())
}

#[test]
fn a_table_is_generated_written_and_read_again() -> Result<(), Error> {
    let day: Date = Date::new(2019_i32, 1_u32, 1_u32)?;
    let parts: (i32, u32, u32) = day.parts();
    assert_eq!(
        (parts, day.to_string().as_str()),
        ((2019, 1, 1), "2019-01-01")
    );

    let table: Table = Ephemeris::builtin().generate(day, day)?;
    let files: Vec<String> = FORMATS
        .iter()
        .map(|&format| table.write(format))
        .collect::<Result<_, Error>>()?;
    let (name, bytes): (&str, &[u8]) = ("moon", files[0].as_bytes());
    let again = Proofreader::default()
        .reference(None)
        .check_bytes(name, bytes)?;
    let dates: Vec<Date> = again.as_read().dates().collect();
    assert_eq!(dates, [day]);

    let a0: Coefficient = table.coefficient(day, Quantity::Hp, 0_usize).unwrap();
    let number: (i64, u32, f64) = (a0.units(), a0.places(), a0.to_f64());
    assert_eq!(number, (94_414_264, 8, 0.944_142_64));
    assert_eq!(a0.to_string(), "0.94414264");
    Ok(())
}

#[test]
fn a_table_is_evaluated() -> Result<(), Error> {
    let table: Table = Ephemeris::builtin().generate_year(2019_i32)?;
    let times: &[(Date, f64)] = &[(Date::new(2019, 1, 1)?, 0.0)];
    let position: Position = table.evaluate(times[0].0, times[0].1)?;
    let Position { ra, dec, hp, .. } = position;
    let degrees: [f64; 3] = [ra, dec, hp];
    assert_eq!(degrees, [221.491_504_8, -10.701_463_4, 0.944_142_64]);

    let mut positions: Vec<Position> = Vec::new();
    let () = table.evaluate_many(times, &mut positions)?;
    assert_eq!(positions, [position]);
    Ok(())
}
