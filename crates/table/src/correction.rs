//! The record of a fix.

use std::fmt;

use crate::{Coefficient, Date, Figure, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Date,
    /// A second copy of a day, which was dropped.
    Duplicate,
    Cell(Term),
    Figure(Figure),
}

impl Target {
    /// The inverse of `Display`.
    pub fn parse(text: &str) -> Option<Self> {
        let mut all = [Self::Date, Self::Duplicate]
            .into_iter()
            .chain(Term::all().map(Self::Cell))
            .chain(Figure::all().map(Self::Figure));
        all.find(|target| target.to_string().eq_ignore_ascii_case(text))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Date => f.write_str("date"),
            Self::Duplicate => f.write_str("duplicate"),
            Self::Cell(term) => term.fmt(f),
            Self::Figure(figure) => figure.fmt(f),
        }
    }
}

/// A value before or after a fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// Unreadable before, or removed after.
    Nothing,
    /// A number, without trailing zeros so that every format gives it back alike.
    Number(Coefficient),
    Date(Date),
}

impl Value {
    pub fn number(number: Option<Coefficient>) -> Self {
        number.map_or(Self::Nothing, |number| Self::Number(number.trimmed()))
    }

    /// The inverse of `Display`; JSON's `null` is [`Self::Nothing`] too.
    pub fn parse(text: &str) -> Option<Self> {
        if text.eq_ignore_ascii_case("nan") || text == "null" {
            return Some(Self::Nothing);
        }
        Date::parse(text)
            .map(Self::Date)
            .or_else(|| Coefficient::parse(text).map(|n| Self::number(Some(n))))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => f.write_str("nan"),
            Self::Number(number) => number.fmt(f),
            Self::Date(date) => date.fmt(f),
        }
    }
}

/// How far a corrected value can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// Exactly one reading of the source fits, and other errors are ruled out.
    Certain,
    /// The best of several readings.
    Likely,
    /// Computed: the source's characters do not settle it.
    Reconstructed,
    /// Computed by the method that the table's other digits prove.
    Regenerated,
    /// A person has confirmed that the book shows this value.
    Confirmed,
}

impl Basis {
    /// Whether the value is likely or reconstructed, and so may differ from the book's.
    pub fn is_guess(self) -> bool {
        matches!(self, Self::Likely | Self::Reconstructed)
    }

    /// Whether the value was computed, and is not a reading of the source.
    pub fn is_computed(self) -> bool {
        matches!(self, Self::Reconstructed | Self::Regenerated)
    }

    /// The oldest version of the file format that has it.
    pub fn format(self) -> u32 {
        match self {
            Self::Certain | Self::Likely | Self::Reconstructed => 1,
            Self::Confirmed => 2,
            Self::Regenerated => 3,
        }
    }

    /// The name used in files.
    pub fn key(self) -> &'static str {
        match self {
            Self::Certain => "certain",
            Self::Likely => "likely",
            Self::Reconstructed => "reconstructed",
            Self::Regenerated => "regenerated",
            Self::Confirmed => "confirmed",
        }
    }

    /// The basis with this [`Self::key`], in any letter case.
    pub fn from_key(key: &str) -> Option<Self> {
        [
            Self::Certain,
            Self::Likely,
            Self::Reconstructed,
            Self::Regenerated,
            Self::Confirmed,
        ]
        .into_iter()
        .find(|basis| basis.key().eq_ignore_ascii_case(key))
    }
}

/// The record of one fix. It names no file or line, so that a table's bytes do not depend on the
/// layout of its source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Correction {
    /// The day concerned, by its right date.
    pub date: Date,
    pub target: Target,
    /// What the source said.
    pub read: Value,
    /// What the table now says.
    pub written: Value,
    /// How far to trust it.
    pub basis: Basis,
    /// For a reconstructed value, how far off it may be, in degrees.
    pub uncertainty: Option<Coefficient>,
    /// For a confirmed value, whether it is to stay even if it is a misprint.
    pub is_kept: bool,
    /// The reason for the change, in one sentence.
    pub evidence: String,
}

impl fmt::Display for Correction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            date,
            target,
            read,
            written,
            ..
        } = self;
        write!(
            f,
            "{date} {target} from {read} to {written} ({}",
            self.basis.key()
        )?;
        if let Some(uncertainty) = self.uncertainty {
            write!(f, ", within {uncertainty}")?;
        }
        f.write_str(if self.is_kept { ", kept)" } else { ")" })
    }
}
