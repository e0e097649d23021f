//! The publisher's worked example, figure by figure.

use std::collections::BTreeMap;
use std::fmt;

use crate::{Coefficient, Date, Quantity, Term, sexagesimal};

/// One printed number of the worked example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Figure {
    /// The time of day asked for, in seconds.
    Ut1,
    /// TT − UT1 in seconds.
    DeltaT,
    /// The time of day in TT, in seconds.
    Tt,
    /// The fraction of the day.
    P,
    /// Horner's step b_n in degrees, counted from 1.
    Step(Quantity, usize),
    /// The result in seconds: of time for right ascension, else of arc.
    Result(Quantity),
}

impl Figure {
    /// Every figure, in the order of the calculation.
    pub fn all() -> impl Iterator<Item = Self> {
        let steps = Term::all().map(|term| Self::Step(term.quantity, term.index + 1));
        [Self::Ut1, Self::DeltaT, Self::Tt, Self::P]
            .into_iter()
            .chain(steps)
            .chain(Quantity::ALL.map(Self::Result))
    }

    /// Whether it is written in hours or degrees, minutes and seconds.
    pub fn is_sexagesimal(self) -> bool {
        matches!(self, Self::Ut1 | Self::Tt | Self::Result(_))
    }

    /// `value` as files write this figure.
    pub fn show(self, value: Coefficient) -> String {
        if self.is_sexagesimal() {
            sexagesimal::Sexagesimal::from(value).with_colons()
        } else {
            value.to_string()
        }
    }

    /// The inverse of [`Self::show`].
    pub fn read(self, text: &str) -> Option<Coefficient> {
        if self.is_sexagesimal() {
            sexagesimal::parse(text)
        } else {
            Coefficient::parse(text)
        }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ut1 => f.write_str("ut1"),
            Self::DeltaT => f.write_str("delta_t"),
            Self::Tt => f.write_str("tt"),
            Self::P => f.write_str("p"),
            Self::Step(quantity, n) => write!(f, "{} b{n}", quantity.key()),
            Self::Result(quantity) => write!(f, "{} result", quantity.key()),
        }
    }
}

/// A worked example, each figure at its printed precision.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    /// The date of the time asked for.
    pub date: Date,
    pub figures: BTreeMap<Figure, Coefficient>,
}
