//! A block: the six rows that hold one day, or two side by side.

use moonpoly_table::{MAX_TERMS, Quantity};

use crate::furniture::StatedYear;
use crate::line::{Column, Heading, Row, columns};

/// Days side by side in a block, at most.
pub const SIDES: usize = 2;
pub const LEFT: usize = 0;
pub const RIGHT: usize = 1;

/// What separates a block from the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Boundary {
    /// Page furniture, that is, a running head or foot.
    NewPage,
    /// Nothing, and the grammar has read both blocks as one page.
    SamePage,
    /// Nothing, but page furniture may have been lost.
    #[default]
    Unknown,
}

#[derive(Debug, Default)]
pub struct Block<'a> {
    /// Its rows, from a0 to a5.
    pub rows: [Option<&'a Row<'a>>; MAX_TERMS],
    /// The number of days in it, which is one or two.
    pub days: usize,
    /// The side and quantity of each of its columns, if some have not been typed.
    pub typed_columns: Option<Vec<(usize, Quantity)>>,
    /// Its headings, at most one for each day.
    pub headings: Vec<Heading<'a>>,
    pub boundary: Boundary,
    /// The year in the latest page header.
    pub year: Option<StatedYear<'a>>,
    /// The index of the row that had changed places with a5, if any.
    pub exchanged: Option<usize>,
}

impl Block<'_> {
    /// The columns of its row a`index`, from left to right.
    pub fn columns(&self, index: usize) -> impl Iterator<Item = Column> {
        columns(index, self.days).filter(|own| {
            (self.typed_columns.as_ref())
                .is_none_or(|typed| typed.contains(&(own.side, own.term.quantity)))
        })
    }
}
