//! The Almanac's printed notation, in and out, with the location of every cell.
//!
//! A [`Transcript`] is the text of a source, with the position of its words. [`fold`] reduces it to
//! plain ASCII, `conventions` determines its notation and decimals, `token` splits its lines into
//! tokens, and `grammar` parses rows, headings, days and pages. Whatever the grammar rejects goes
//! to `rescue`. Then `calendar` dates the days, and `read` fills the table.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod block;
mod calendar;
mod conventions;
pub mod date_text;
mod derived;
pub mod edit;
mod error;
pub mod fold;
mod fragment;
mod front;
pub mod furniture;
mod grammar;
mod line;
mod location;
pub mod names;
pub mod notes;
pub mod omission;
pub mod pattern;
mod print;
mod read;
mod reading;
mod rescue;
mod signs;
pub mod supplied;
mod token;
mod transcript;

pub use conventions::infer_decimals;
pub use derived::Derived;
pub use error::ReadError;
pub use fragment::Fragment;
pub use location::{Anchor, Bounds, Location, SheetCell, Span};
pub use print::{
    Page, pages, print, printed_cell, printed_day_cell, printed_figure, printed_pattern,
};
pub use read::refusals::without_table;
pub use read::{likely_year, other_tables, read};
pub use reading::{DayLocations, LocatedDefect, Notation, Reading, STAND_IN_YEAR, Year};
pub use rescue::cell::printed_units;
pub use rescue::decimal::defective_decimal;
pub use rescue::lines::is_numbers;
pub use transcript::{CellStart, Layout, Transcript, Word};
