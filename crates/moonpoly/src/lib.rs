//! Reads, proofreads and regenerates *The Astronomical Almanac*'s daily polynomials for the Moon.
//!
//! The shortest path reads a table and verifies it: each day must meet the next, and the worked example must
//! come out as printed. The 2012 transcription in the repository fails at two midnights:
//!
//! ```
//! let reading = moonpoly::Proofreader::new().read_file("fixtures/almanac-2012.txt")?;
//! let verification = reading.verify();
//! assert_eq!(verification.broken.len(), 2);
//! # Ok::<(), moonpoly::Error>(())
//! ```
//!
//! A table is an error-correcting code: neighbouring days and the Moon's known motion make almost
//! every digit redundant. So a [`Proofreader`] can go further, and name the wrong cell and its right value:
//!
//! ```
//! use moonpoly::{Date, Fix, Format, Proofreader, Quantity};
//!
//! let report = Proofreader::new().check_file("fixtures/almanac-2012.txt")?;
//! let errors: Vec<_> = report.errors().collect();
//! assert_eq!(errors.len(), 2);
//! assert!(errors[1].message.starts_with("the sign of a3 is wrong"));
//! assert_eq!(errors[1].quantity, Some(Quantity::Ra));
//! assert_eq!(errors[1].suggested.unwrap().to_string(), "0.0218902");
//!
//! // Only fixes that are certain are made, and the table records each.
//! let table = report.fixed(Fix::Certain);
//! assert!(table.write(Format::Toml)?.contains("[[correction]]"));
//!
//! // The Almanac's worked example: 2012 January 21 at 13:24:55.32 TT.
//! let moon = table.evaluate(Date::new(2012, 1, 21)?, 0.558_973_61)?;
//! assert_eq!(format!("{:.7}", moon.ra), "279.1502434");
//! # Ok::<(), moonpoly::Error>(())
//! ```
//!
//! The `moonpoly` program is built on this library alone:
//!
//! | Command | Here |
//! |---|---|
//! | `verify` | [`Reading::verify`], [`Table::verify`] |
//! | `check` | [`Report::findings`], [`Report::summary`], [`JsonReport`], [`CsvReport`], [`GithubReport`], [`ProofSheet`] |
//! | `fix` | [`Report::repair`], or [`Report::edit`] for the source itself |
//! | `convert` | [`Report::as_read`], [`Table::write`], [`Table::write_template`], [`write_file`] |
//! | `eval` | [`Table::evaluate_at`], [`Table::series`] |
//! | `diff` | [`Report::compare`] |
//! | `generate` | [`Edition::generate`], [`Ephemeris::generate_year`] |
//! | `audit` | [`Auditor`], or [`Auditor::test_evaluator`] for a program |
//! | `--decisions` | [`Decisions`] |
//!
//! With `default-features = false`, the program and its dependencies are left out.
//!
//! The library needs unwinding, so it cannot be used with `panic = "abort"`. Other crates' decoders of PDFs and
//! pictures may panic on a damaged file, and such a panic is caught and returned as an error.
//!
//! This crate uses routines and computations derived from software provided by
//! SOFA under licence, and is not itself software provided or endorsed by SOFA.
//! Its built-in ephemerides are excerpts of JPL's DE200, DE405, DE430 and DE440.

#![warn(missing_docs)]

mod agreement;
mod audit;
mod comparison;
mod csv_report;
mod decisions;
mod edition;
mod ephemeris;
mod error;
mod evaluation;
mod evaluator;
mod files;
mod finding;
mod github;
mod json;
mod location;
mod merge;
mod position_writer;
mod proofreader;
mod reading;
mod repairs;
mod report;
mod series;
mod sheet;
mod summary;
mod table;
mod tally;
mod template;
mod time;
mod total;
mod values;
mod verification;

pub use moonpoly_diagnostic::ErrorKind;
pub use moonpoly_export::Format;

pub use agreement::{Agreement, Deviation, Positions, TimeOffset};
pub use audit::{Audit, Auditor, Counterexample, Invariant};
pub use comparison::{Comparison, Difference, LargestDifference, Side};
pub use csv_report::CsvReport;
pub use decisions::Decisions;
pub use edition::{Edition, EditionMatch};
pub use ephemeris::Ephemeris;
pub use error::{Error, silence_caught_panics};
pub use evaluation::Evaluation;
pub use evaluator::{Answer, Cause, EvaluatorFailure, EvaluatorTest};
pub use files::{files_of_folder, write_file};
pub use finding::{Change, Finding, Fix, Misprint, Severity};
pub use github::GithubReport;
pub use json::JsonReport;
pub use location::{Excerpt, Location};
pub use merge::{Merge, TableSource};
pub use position_writer::PositionWriter;
pub use proofreader::{Proofreader, Setting};
pub use reading::Reading;
pub use repairs::{Edit, Repairs};
pub use report::Report;
pub use series::Series;
pub use sheet::ProofSheet;
pub use summary::{Check, DetectionLimit, Fit, SourceSummary, Summary};
pub use table::{Position, Table};
pub use tally::{DamageTally, Slip, Tally};
pub use template::Template;
pub use time::{Time, TimeScale, parse_step};
pub use total::Total;
pub use values::{Cell, Coefficient, Date, Quantity};
pub use verification::{BrokenJoin, Verification};

/// Words as the library's own messages have them, for a program that adds to those.
///
/// ```
/// use moonpoly::words::{counted, visible};
///
/// assert_eq!(counted(6256, "cell"), "6,256 cells");
/// assert_eq!(visible("moon\x1b[2J.txt"), "moon<U+001B>[2J.txt");
/// ```
pub mod words {
    pub use moonpoly_diagnostic::words::{counted, listed, quoted, thousands, visible};
}
