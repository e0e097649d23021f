//! The figures that findings are made of, and the evidence that they rest on.

use std::collections::BTreeSet;

use moonpoly_table::{Coefficient, Date, Quantity, Sign, Term};

/// Consecutive dates, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    /// The first.
    pub first: Date,
    /// The last, which may be the first.
    pub last: Date,
}

impl Stretch {
    /// Its number of days.
    pub fn days(self) -> usize {
        (self.last - self.first + 1) as usize
    }
}

/// A cell, by its day's right date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DatedTerm {
    /// The day.
    pub date: Date,
    /// The coefficient.
    pub term: Term,
}

/// Several cells with one cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellGroup {
    /// Their days, in order.
    pub dates: Vec<Stretch>,
    /// Their coefficients, on any of those days.
    pub terms: BTreeSet<Term>,
    /// How many they are.
    pub count: usize,
}

/// What a prediction rests on: the other coefficients, and a reference if one
/// covers the day.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witnesses {
    /// The reference's name.
    pub reference: Option<String>,
    /// Whether it was reduced by the table's own recipe.
    pub by_own_recipe: bool,
}

/// What closes the gap at a join.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JoinRepair {
    /// This sign on the cell's own digits.
    Sign(Sign),
    /// This value.
    Value(Coefficient),
}

/// What a wrong cell does to the join that shows it best, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JoinGap {
    /// The day that ends at the join.
    pub day: Date,
    /// Whether the cell is that day's, and not the a0 of the next.
    pub is_own_day: bool,
    /// The end of that day minus the start of the next.
    pub gap: Coefficient,
    /// Whether that is so only with other cells of the join mended.
    pub assumes_others: bool,
    /// What mends the cell.
    pub repair: JoinRepair,
    /// The size of the gap once it is mended.
    pub left: Coefficient,
}

/// The evidence for the value of one cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellGrounds {
    /// Present if the error shows at a join.
    pub join: Option<JoinGap>,
    /// What the prediction rests on.
    pub witnesses: Witnesses,
    /// The value that they predict.
    pub predicted: Coefficient,
    /// Three standard deviations of that.
    pub within: Coefficient,
    /// The power of p of another wrong cell whose error cancels this one's at
    /// the join.
    pub cancelled_by: Option<usize>,
    /// Another cell that may be the wrong one instead.
    pub instead: Option<DatedTerm>,
}

/// What is known of the right values of some cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Grounds {
    /// Too little to give the value of the one cell.
    NoValue,
    /// Too little to give the values of several.
    NoValues,
    /// The evidence for one cell.
    Cell(Box<CellGrounds>),
    /// Several can be computed.
    Computed {
        /// From what.
        witnesses: Witnesses,
        /// How many.
        cells: usize,
    },
}

/// A misfit at a join that no cell explains. Sizes are in degrees, and degrees
/// a day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JoinMiss {
    /// The polynomial.
    pub quantity: Quantity,
    /// The size of the misfit in value.
    pub value: Coefficient,
    /// The size of the misfit in slope.
    pub slope: Coefficient,
    /// The tolerance of the first.
    pub allowed_value: Coefficient,
    /// The tolerance of the second.
    pub allowed_slope: Coefficient,
}

/// How a day's right date is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DateGrounds {
    /// The reference of this name has its numbers on the date.
    Reference(String, Date),
    /// It joins nothing, but stands where the date should.
    Position(Date),
    /// It joins days whose headings make it the date.
    Joins(Date),
}

impl DateGrounds {
    /// The right date.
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

/// Why a figure that does not follow may be right all the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FigureDoubt {
    /// The later figures follow from the printed TT, so UT1 or ΔT is the wrong
    /// one.
    EarlierFigure,
    /// This coefficient, if wrong by a few units, would explain it as well.
    Coefficient(DatedTerm),
}
