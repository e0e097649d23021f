//! Reads the tables from a picture of a page.
//!
//! `scale` estimates the size of the type, `normalise` divides out the `background`, and `lines`
//! follows the lines of print wherever they bend. The `network` turns a strip along each line into
//! `glyph`s. `table` finds the days among them and reads each cell. This crate knows nothing of the
//! Moon's motion, so a misprint is read as it is printed.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod background;
mod candidate;
mod convolution;
mod example;
mod glyph;
mod lines;
mod network;
mod normalise;
mod page;
mod picture;
mod probe;
mod quantisation;
mod scale;
mod spelling;
mod splice;
mod statistics;
mod streaks;
mod strip;
mod table;
mod thresholds;
mod transpose;
mod view;

use moonpoly_diagnostic::{Alternative, LegibleDigits};
use moonpoly_table::Coefficient;

pub use page::{Outcome, read_notes, read_table};
pub use picture::{Orientation, Picture};

/// A box in page coordinates: left, top, right and bottom, as fractions of the picture.
pub type PageBox = [f32; 4];

/// Something read, with its box.
#[derive(Clone, Debug)]
pub struct Boxed<T> {
    pub content: T,
    pub page_box: PageBox,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    Number {
        value: Coefficient,
        /// Other readings in units, each with its likelihood relative to the likeliest.
        others: Vec<Alternative<i64>>,
    },
    /// Digits without a sign.
    Unsigned(Coefficient),
    /// A blot, a hole, or nothing, with any digits that are clear around it.
    Illegible(LegibleDigits),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heading {
    /// The month, from 1.
    pub month: u8,
    /// The day of the month, from 0 to 32.
    pub day: u8,
}

#[derive(Clone, Debug)]
pub struct Day {
    /// Absent if it cannot be read.
    pub heading: Option<Boxed<Heading>>,
    /// In the order of [`moonpoly_table::Term::all`].
    pub cells: Vec<Boxed<Shown>>,
    pub holes: Holes,
}

/// How many places directly above and below a day are empty, although they should hold days.
#[derive(Clone, Copy, Debug, Default)]
pub struct Holes {
    pub above: usize,
    pub below: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Page {
    /// The year in its header.
    pub year: Option<Boxed<i32>>,
    pub example: Vec<Boxed<String>>,
    /// In reading order.
    pub days: Vec<Day>,
    /// Whether it has coefficients that are in none of those days.
    pub has_strays: bool,
    /// Whether its digits have too few pixels to be read reliably.
    pub is_coarse: bool,
}
