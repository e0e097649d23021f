//! The library's errors have a kind and name no flag; the program adds the
//! flag.

use std::error::Error as _;
use std::io;

use moonpoly::{Date, Ephemeris, Error, ErrorKind, Fix, Format, Proofreader, Report};

use crate::support::{fixture, run, text};

/// The start of a day whose values the Moon never has.
const UNDATED: &str = "May 1
    a0  353.4028 765+  22.7547 066+  0.9950 6885+
    a1   11.2276 448+   4.6151 550+  0.0081 8699-
    a2       625 624-      966 800-      13 2944+";

fn check(source: impl AsRef<[u8]>) -> Result<Report, Error> {
    Proofreader::new().check_bytes("input", source.as_ref())
}

fn check_fixture(name: &str) -> Result<Report, Error> {
    Proofreader::new().check_file(fixture(name))
}

fn one_of_each_kind() -> Result<Vec<(ErrorKind, Option<Error>)>, Error> {
    let toml = text("released/format-1.toml");
    let damaged = check(toml.replace("0.0358988", "nan"))?.as_read();
    let endless_line = "1".repeat(5_000_000);
    Ok(vec![
        (ErrorKind::Io, check_fixture("absent").err()),
        (ErrorKind::InvalidArgument, Date::new(2013, 2, 29).err()),
        (ErrorKind::Unsupported, check(b"\x1f\x8b\x08").err()),
        (ErrorKind::Malformed, check("%PDF-1.4 and no more").err()),
        (ErrorKind::NoTable, check("No numbers here.").err()),
        (ErrorKind::TooLarge, check(endless_line).err()),
        (
            ErrorKind::NewerFormat,
            check(toml.replace("format = 1", "format = 99")).err(),
        ),
        (
            ErrorKind::EphemerisAsTable,
            check_fixture("de405-2012.bsp").err(),
        ),
        (ErrorKind::UnknownYear, check(UNDATED).err()),
        (
            ErrorKind::BadEphemeris,
            Ephemeris::open(fixture("truth-2012.csv")).err(),
        ),
        (
            ErrorKind::OutsideEphemeris,
            Ephemeris::builtin().generate_year(1900).err(),
        ),
        (
            ErrorKind::OutsideTable,
            damaged.evaluate(Date::new(2020, 1, 1)?, 0.0).err(),
        ),
        (
            ErrorKind::UnreadableDay,
            damaged.evaluate(Date::new(2011, 12, 31)?, 0.0).err(),
        ),
        (ErrorKind::HasErrors, damaged.write(Format::C).err()),
        (
            ErrorKind::NotEditable,
            check_fixture("2019/pages.pdf")?.edit(Fix::Certain).err(),
        ),
    ])
}

#[test]
fn each_error_has_its_kind_and_names_no_flag_or_command() -> Result<(), Error> {
    for (kind, error) in one_of_each_kind()? {
        let error = error.unwrap_or_else(|| panic!("no error of the kind {kind:?}"));
        let message = error.to_string();
        assert_eq!(error.kind(), kind, "{message}");
        assert!(message.starts_with(error.problem()));
        for word in [" --", " -o", "`moonpoly "] {
            assert!(!message.contains(word), "{message}");
        }
    }
    Ok(())
}

#[test]
fn an_error_of_the_system_is_the_source() {
    let reading = check_fixture("absent").unwrap_err();
    let writing = moonpoly::write_file(fixture("absent/moon.toml"), "").unwrap_err();
    for error in [reading, writing] {
        let source = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
        assert_eq!(source.kind(), io::ErrorKind::NotFound);
    }
}

#[test]
fn the_program_gives_each_remedy_in_its_own_terms() {
    for (arguments, remedy) in [
        ("check -", "give it with --year"),
        ("check fixtures/de405-2012.bsp", "give it with --ephemeris"),
        ("generate --year 1900", "with --ephemeris FILE.bsp"),
        (
            "fix fixtures/2019/pages.pdf --diff",
            "to a new file with -o",
        ),
    ] {
        let arguments: Vec<&str> = arguments.split(' ').collect();
        let refused = run(&arguments, UNDATED.as_bytes());
        assert_eq!(refused.status, 2);
        assert!(refused.err.trim_end().ends_with(remedy), "{}", refused.err);
    }
}
