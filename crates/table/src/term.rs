//! The three quantities and the 17 coefficients of a day.

use std::fmt;
use std::ops::Range;

/// The number of coefficients in the longest polynomials, a0 to a5, and of rows in a printed day.
pub const MAX_TERMS: usize = 6;

/// Coefficients from a0 up. The parallax has zero for its a5.
pub type Polynomial = [f64; MAX_TERMS];

/// What a polynomial gives, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    /// Apparent right ascension.
    Ra,
    /// Apparent declination.
    Dec,
    Hp,
}

impl Quantity {
    /// In the order printed.
    pub const ALL: [Self; 3] = [Self::Ra, Self::Dec, Self::Hp];

    /// The name used in files.
    pub fn key(self) -> &'static str {
        match self {
            Self::Ra => "ra",
            Self::Dec => "dec",
            Self::Hp => "hp",
        }
    }

    /// The name used in sentences.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ra => "right ascension",
            Self::Dec => "declination",
            Self::Hp => "horizontal parallax",
        }
    }

    /// The name used in tables.
    pub fn label(self) -> &'static str {
        match self {
            Self::Ra => "RA",
            Self::Dec => "Dec",
            Self::Hp => "HP",
        }
    }

    /// The quantity with this [`Self::key`], in any letter case.
    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|quantity| quantity.key().eq_ignore_ascii_case(key))
    }

    /// The number of coefficients: the degree plus one.
    pub fn count(self) -> usize {
        match self {
            Self::Ra | Self::Dec => MAX_TERMS,
            Self::Hp => MAX_TERMS - 1,
        }
    }

    /// Where its coefficients stand among a day's 17.
    pub fn slots(self) -> Range<usize> {
        let first = match self {
            Self::Ra => 0,
            Self::Dec => MAX_TERMS,
            Self::Hp => 2 * MAX_TERMS,
        };
        first..first + self.count()
    }

    /// The coefficient of p^`index`, if the polynomial has one.
    pub fn term(self, index: usize) -> Option<Term> {
        (index < self.count()).then_some(Term::new(self, index))
    }

    /// Its coefficients, a0 first.
    pub fn terms(self) -> impl Iterator<Item = Term> + Clone {
        (0..self.count()).map(move |index| Term::new(self, index))
    }

    /// A difference of two values, taken the short way round for right
    /// ascension. `degree` is one degree in the difference's unit.
    pub fn shortest(self, difference: f64, degree: f64) -> f64 {
        let turn = TURN * degree;
        if self == Self::Ra {
            difference - turn * (difference / turn).round()
        } else {
            difference
        }
    }
}

/// One of a day's 17 coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    /// The polynomial it belongs to.
    pub quantity: Quantity,
    /// The power of p it multiplies.
    pub index: usize,
}

impl Term {
    /// Coefficients in a day.
    pub const COUNT: usize = 17;

    /// The coefficient of p^`index` in `quantity`, which must have one.
    pub const fn new(quantity: Quantity, index: usize) -> Self {
        Self { quantity, index }
    }

    /// Right ascension a0 to parallax a4.
    pub fn all() -> impl Iterator<Item = Self> {
        Quantity::ALL.into_iter().flat_map(Quantity::terms)
    }

    /// Whether it is right ascension's a0, the one coefficient that wraps at 360°.
    pub fn wraps(self) -> bool {
        self.quantity == Quantity::Ra && self.index == 0
    }

    /// Its position in [`Self::all`].
    pub fn slot(self) -> usize {
        self.quantity.slots().start + self.index
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} a{}", self.quantity.key(), self.index)
    }
}

/// Degrees in a whole turn of right ascension.
pub const TURN: f64 = 360.0;

/// Degrees in an hour of right ascension.
pub const DEGREES_AN_HOUR: f64 = 15.0;
