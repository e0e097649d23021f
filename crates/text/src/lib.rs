//! The Almanac's printed notation, in and out, with the place of every cell in its source.
//!
//! Every printed form takes one route: [`fold`] reduces it to plain ASCII, `conventions` settles
//! what holds for the whole document, `lines` sorts headings from rows, `blocks` gathers rows into
//! days, `row` and `cell` read them, and `calendar` dates them.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod blocks;
mod calendar;
mod cell;
mod conventions;
pub mod edit;
mod example;
pub mod fold;
mod grid;
pub mod heading;
mod lines;
mod lookalike;
pub mod notes;
mod print;
mod reading;
mod row;

pub use cell::{doubtful_decimal, printed_units};
pub use conventions::infer_decimals;
pub use grid::read;
pub use print::{Page, pages, print, printed_cell};
pub use reading::{DayLocations, Notation, ReadError, Reading, Remark, STAND_IN_YEAR, Span, Year};

/// A regular expression compiled on first use.
#[macro_export]
macro_rules! pattern {
    ($pattern:expr) => {{
        static PATTERN: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($pattern).expect("the pattern is valid"));
        &*PATTERN
    }};
}
