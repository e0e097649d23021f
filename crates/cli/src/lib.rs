//! Reads, proofreads and regenerates *The Astronomical Almanac*'s daily polynomials for the Moon.
//!
//! A table is an error-correcting code: neighbouring days and the Moon's known motion make almost
//! every digit redundant. So a [`Proofreader`] does not only say that a day is off; it names the cell
//! and gives the right value. The 2012 transcription in the repository has two wrong signs:
//!
//! ```
//! use moonpoly::{Date, Fix, Format, Proofreader, Quantity};
//!
//! let report = Proofreader::new().check_file("fixtures/almanac-2012.txt")?;
//! let errors: Vec<_> = report.errors().collect();
//! assert_eq!(errors.len(), 2);
//! assert_eq!(errors[1].message, "the sign of a3 is wrong (right ascension, 2012 September 3)");
//! assert_eq!((errors[1].quantity, errors[1].index), (Some(Quantity::Ra), Some(3)));
//! assert_eq!(errors[1].suggested.unwrap().to_string(), "0.0218902");
//!
//! // Only repairs that are certain are made, and each is recorded in the table.
//! let table = report.fixed(Fix::Certain);
//! assert!(table.write(Format::Toml)?.contains("[[correction]]"));
//!
//! // The Almanac's worked example: 2012 January 21 at 13:24:55.32 TT.
//! let moon = table.evaluate(Date::new(2012, 1, 21)?, 0.558_973_61)?;
//! assert_eq!(format!("{:.7}", moon.ra), "279.1502434");
//! # Ok::<(), moonpoly::Error>(())
//! ```
//!
//! An [`Ephemeris`] makes the table of any year that it covers.
//!
//! This crate uses routines and computations derived from software provided by SOFA under licence,
//! and is not itself software provided or endorsed by SOFA. Its built-in ephemeris is an excerpt of
//! JPL's DE440.

mod ephemeris;
mod report;
mod table;
mod values;

pub use ephemeris::Ephemeris;
pub use report::{Finding, Fix, Proofreader, Report, Severity};
pub use table::{Format, Position, Table};
pub use values::{Coefficient, Date, Error, Quantity};
