//! The data that findings are made of, including their evidence.

use std::collections::BTreeSet;

use moonpoly_table::method::{Edition, Method};
use moonpoly_table::{Basis, Coefficient, Date, Quantity, Sign, Term};

/// Consecutive dates, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub first: Date,
    pub last: Date,
}

impl Stretch {
    pub fn new(first: Date, last: Date) -> Self {
        Self { first, last }
    }

    pub fn days(self) -> usize {
        (self.last - self.first + 1) as usize
    }
}

/// A cell, by its day's right date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DatedTerm {
    pub date: Date,
    pub term: Term,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellGroup {
    /// Their days, in order.
    pub dates: Vec<Stretch>,
    /// Their coefficients, on any of those days.
    pub terms: BTreeSet<Term>,
    pub count: usize,
}

/// A method that a table has proved.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedMethod {
    pub method: Method,
    /// Such as `DE405`.
    pub ephemeris: String,
    /// The edition for the table's year, if this is its method.
    pub edition: Option<Edition>,
}

/// What some differences from a method have in common, which copying errors would not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Regularity {
    RunOfDays,
    /// They are in this coefficient.
    Term(Term),
    /// They are in values near a rounding tie.
    NearTie,
    /// They are in negative values, or else in positive ones.
    Negative(bool),
    /// They are in values that the method rounds up, or else down.
    RoundedUp(bool),
    /// They are in values that the method rounds away from zero, or else towards it.
    RoundedOutwards(bool),
    /// They are what is left of a difference once a wrong sign is undone.
    WithWrongSign,
    /// They do the joins no harm.
    JoinsHold,
    /// They are commonest in one class of cells, and frequent in the others.
    Throughout,
}

/// Why a change is not certain, although its method or the decoder proposed it as such.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    MethodUnproved,
    /// Nothing but the method suggests that the cell is wrong.
    MayBeRight,
    LastDigitOpen,
    DateOpen,
    JoinBroken,
}

/// Where the prediction of a cell comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum PredictionSource {
    Method(NamedMethod),
    /// The other coefficients, and a reference if one covers the day.
    Decoder {
        reference: Option<String>,
        /// Whether the reference was computed by the table's own recipe.
        by_own_recipe: bool,
    },
}

/// The fix that closes the gap at a join.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JoinFix {
    /// This sign on the cell's own digits.
    Sign(Sign),
    Value(Coefficient),
}

/// The effect of a wrong cell on the join that shows it best, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JoinGap {
    /// The day that ends at the join.
    pub day: Date,
    /// Whether the cell belongs to that day, as opposed to being the a0 of the next.
    pub is_own_day: bool,
    /// The end of that day minus the start of the next.
    pub gap: Coefficient,
    /// Whether the gap was computed with other cells of the join already fixed.
    pub assumes_others: bool,
    pub fix: JoinFix,
    /// The size of the gap after the fix.
    pub left: Coefficient,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CellEvidence {
    pub basis: Basis,
    pub refusal: Option<Refusal>,
    /// Present if the error shows at a join.
    pub join: Option<JoinGap>,
    pub predicted_from: PredictionSource,
    pub predicted: Coefficient,
    /// Three standard deviations of the prediction.
    pub within: Coefficient,
    /// The power of p of another wrong cell whose error cancels this one's at the join.
    pub cancelled_by: Option<usize>,
    /// Another cell that may be the wrong one instead.
    pub instead: Option<DatedTerm>,
}

/// The evidence for the right values of some cells.
#[derive(Clone, Debug, PartialEq)]
pub enum Evidence {
    /// Too little is known to give the value of a single cell.
    NoValue,
    /// Too little is known to give the values of several cells.
    NoValues,
    Cell(Box<CellEvidence>),
    /// The values of several cells can be computed.
    Computed {
        predicted_from: PredictionSource,
        cells: usize,
        /// Whether those values are certain.
        are_regenerated: bool,
    },
}

/// A misfit at a join that no cell explains. Sizes are in degrees, and degrees a day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JoinMiss {
    pub quantity: Quantity,
    pub value: Coefficient,
    pub slope: Coefficient,
    pub allowed_value: Coefficient,
    pub allowed_slope: Coefficient,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DateEvidence {
    /// The reference of this name has its numbers on the date.
    Reference(String, Date),
    /// The day joins no other, but its position in the table implies the date.
    Position(Date),
    /// The day joins other days whose headings imply the date.
    Joins(Date),
}

impl DateEvidence {
    pub fn date(&self) -> Date {
        match *self {
            Self::Reference(_, date) | Self::Position(date) | Self::Joins(date) => date,
        }
    }
}

/// What a figure of the example should follow from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FigureSource {
    /// UT1 + ΔT, for TT.
    Sum,
    /// The time of day, for p.
    Time,
    /// The coefficients, for a step or a result.
    Table,
}

/// Why a figure that was not reproduced may still be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FigureCaveat {
    /// The later figures follow from the printed TT, so UT1 or ΔT is the wrong one.
    EarlierFigure,
    /// This coefficient, if wrong by a few units, would explain it as well.
    Coefficient(DatedTerm),
}
