//! Reads the tables from a picture of a page.
//!
//! `survey` measures the type, `ink` evens out the `light`, and `lines` follows
//! the lines of print wherever they bend. The `network` turns a strip along
//! each line into `glyph`s. `table` finds the days among them and reads each
//! cell. Nothing here knows the Moon's motion, so a misprint is read as printed.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod convolution;
mod example;
mod glyph;
mod ink;
mod light;
mod lines;
mod network;
mod page;
mod picture;
mod probe;
mod rounding;
mod spelling;
mod splice;
mod statistics;
mod strip;
mod survey;
mod table;

use moonpoly_table::{Alternative, Coefficient};

pub use page::{Outcome, read_notes, read_table};
pub use picture::{Orientation, Picture};

/// Left, top, right and bottom, as shares of the picture.
pub type Shares = [f32; 4];

/// Something read, with its box.
#[derive(Clone, Debug)]
pub struct Boxed<T> {
    /// What was read.
    pub content: T,
    /// Where.
    pub shares: Shares,
}

/// What a cell shows.
#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    /// A number.
    Number {
        /// Its likeliest reading.
        value: Coefficient,
        /// Others in units, each with its likelihood as a share of that one's.
        others: Vec<Alternative<i64>>,
    },
    /// These digits, but no sign.
    Unsigned(Coefficient),
    /// A blot, a hole, or nothing.
    Illegible,
}

/// A day's heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heading {
    /// From 1.
    pub month: u8,
    /// From 0 to 32.
    pub day: u8,
}

/// One day of a table.
#[derive(Clone, Debug)]
pub struct Day {
    /// Absent if it cannot be read.
    pub heading: Option<Boxed<Heading>>,
    /// In the order of [`moonpoly_table::Term::all`].
    pub cells: Vec<Boxed<Shown>>,
}

/// What a page says.
#[derive(Clone, Debug, Default)]
pub struct Page {
    /// The year in its header.
    pub year: Option<Boxed<i32>>,
    /// The lines of a worked example.
    pub example: Vec<Boxed<String>>,
    /// In reading order.
    pub days: Vec<Day>,
    /// Whether it has coefficients that are in none of those days.
    pub has_strays: bool,
}
