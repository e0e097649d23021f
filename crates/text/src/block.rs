//! A block: the six rows that hold one day, or two side by side.

use moonpoly_table::MAX_TERMS;

use crate::furniture::StatedYear;
use crate::line::{Heading, Row};

/// Blocks down a page. A right-hand day is this many days after its left-hand
/// one.
pub const PAGE_BLOCKS: usize = 8;
/// Days side by side in a block, at most.
pub const SIDES: usize = 2;
pub const LEFT: usize = 0;
pub const RIGHT: usize = 1;

/// What stands between a block and the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Boundary {
    /// Page furniture.
    NewPage,
    /// Nothing, and the grammar has read both as one page.
    SamePage,
    /// Nothing, though the furniture may have been lost.
    #[default]
    Unknown,
}

#[derive(Debug, Default)]
pub struct Block<'a> {
    /// From a0 to a5.
    pub rows: [Option<&'a Row<'a>>; MAX_TERMS],
    /// One or two.
    pub days: usize,
    /// At most one for each day.
    pub headings: Vec<Heading<'a>>,
    pub boundary: Boundary,
    /// The year in the latest page header.
    pub year: Option<StatedYear<'a>>,
    /// The row that stood in a5's position, and a5 in its.
    pub exchanged: Option<usize>,
}
