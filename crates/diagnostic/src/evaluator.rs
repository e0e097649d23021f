//! The usual mistakes of a program that evaluates the polynomials.

use moonpoly_table::{Coefficient, Date, Term};

/// A coefficient that a program seems to have in place of the table's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OtherCoefficient {
    pub date: Date,
    pub term: Term,
    pub right: Coefficient,
    /// As fitted to the program's answers.
    pub used: Coefficient,
}

/// A mistake that explains every wrong position.
#[derive(Clone, Debug, PartialEq)]
pub enum Mistake {
    RaNotReduced,
    RaInHours,
    Radians,
    /// The positions are for a time so many `seconds` later. `date` is one of their days.
    TimeOffset {
        seconds: f64,
        date: Date,
    },
    SinglePrecision,
    MissingTerms(Vec<Term>),
    WrongCoefficients(Vec<OtherCoefficient>),
}
