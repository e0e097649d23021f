//! A decision: the value that a person has read from the book for one cell.

use crate::{Coefficient, Date, Quantity, Term, Value};

/// A person's reading of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    /// The day, by its right date.
    pub date: Date,
    pub term: Term,
    /// What the book shows, in degrees.
    pub printed: Coefficient,
    /// What the source read when the decision was made, if that was recorded.
    pub read: Option<Value>,
    /// Whether the book's value is to stay even if it is a misprint.
    pub keep: bool,
}

impl Decision {
    /// The version of the file of decisions.
    pub const FORMAT: u32 = 1;

    /// The digits that the column of `term` has room for before its point. A
    /// number with more was not given in degrees.
    pub fn whole_digits(term: Term) -> u32 {
        match (term.quantity, term.index) {
            (Quantity::Ra, 0) => 3,
            (_, 0 | 1) => 2,
            _ => 0,
        }
    }
}
