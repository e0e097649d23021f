//! Exact coefficients, days and tables, with their evaluation, time scales and canonical TOML.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod by_quantity;
pub mod chebyshev;
mod coefficient;
mod correction;
mod date;
mod decision;
pub mod evaluate;
mod example;
pub mod half_day;
pub mod method;
mod page;
mod provenance;
pub mod recipe;
pub mod schema;
pub mod sexagesimal;
mod sign;
mod table;
mod term;
pub mod time;
pub mod time_text;

pub use by_quantity::{ByQuantity, Polynomials};
pub use coefficient::Coefficient;
pub use correction::{Basis, Correction, Target, Value};
pub use date::{Date, MONTHS};
pub use decision::Decision;
pub use example::{Example, Figure};
pub use page::{DAYS_PER_COLUMN, DAYS_PER_PAGE};
pub use provenance::{Origin, SourceFile, SourceOrigin, SourceRecord};
pub use sign::Sign;
pub use table::{CellId, Day, Decimals, Table};
pub use term::{DEGREES_AN_HOUR, MAX_TERMS, Polynomial, Quantity, TURN, Term};

/// The text that files use for a cell without a value.
pub const NO_VALUE: &str = "nan";
