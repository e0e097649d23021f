//! The library's small value types.

use std::fmt;
use std::str::FromStr;

use moonpoly_diagnostic::words::quoted;
use moonpoly_table::{CellId, Term};

use crate::Error;

/// A day of the proleptic Gregorian calendar, beginning at 0h TT. It displays
/// and parses as `2012-01-21`.
///
/// ```
/// use moonpoly::Date;
///
/// let date: Date = "2012-03-01".parse()?;
/// assert_eq!(date.days_since(Date::new(2012, 2, 28)?), 2);
/// assert_eq!(date.in_words(), "2012 March 1");
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(pub(crate) moonpoly_table::Date);

impl Date {
    /// The date, or an error if the calendar lacks it. Years run from 0 to 9999.
    pub fn new(year: i32, month: u32, day: u32) -> Result<Self, Error> {
        let date = moonpoly_table::Date::new(year, month, day);
        date.map(Self).ok_or_else(|| {
            Error::invalid(format!(
                "{year}-{month:02}-{day:02} is not a date of the years 0 to 9999"
            ))
        })
    }

    /// Year, month and day.
    pub fn parts(self) -> (i32, u32, u32) {
        self.0.parts()
    }

    /// How many days it is after `other`; negative if it is before.
    pub fn days_since(self, other: Self) -> i32 {
        self.0 - other.0
    }

    /// `2012 January 21`, as findings write it.
    pub fn in_words(self) -> String {
        self.0.in_words()
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let date = moonpoly_table::Date::parse(text);
        date.map(Self).ok_or_else(|| {
            Error::invalid(format!("{} is not a date such as 2012-01-21", quoted(text)))
        })
    }
}

/// What a polynomial gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// Apparent right ascension, with coefficients a0 to a5.
    Ra,
    /// Apparent declination, with a0 to a5.
    Dec,
    /// Horizontal parallax, with a0 to a4.
    Hp,
}

impl Quantity {
    /// In the order printed.
    pub const ALL: &[Self] = &[Self::Ra, Self::Dec, Self::Hp];

    /// Its name in files: `ra`, `dec` or `hp`.
    pub fn key(self) -> &'static str {
        self.inner().key()
    }

    /// Its name in sentences, such as `right ascension`.
    pub fn name(self) -> &'static str {
        self.inner().name()
    }

    /// Its name over a column: `RA`, `Dec` or `HP`.
    pub fn label(self) -> &'static str {
        self.inner().label()
    }

    pub(crate) fn of(inner: moonpoly_table::Quantity) -> Self {
        match inner {
            moonpoly_table::Quantity::Ra => Self::Ra,
            moonpoly_table::Quantity::Dec => Self::Dec,
            moonpoly_table::Quantity::Hp => Self::Hp,
        }
    }

    pub(crate) fn inner(self) -> moonpoly_table::Quantity {
        match self {
            Self::Ra => moonpoly_table::Quantity::Ra,
            Self::Dec => moonpoly_table::Quantity::Dec,
            Self::Hp => moonpoly_table::Quantity::Hp,
        }
    }
}

/// One coefficient of one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Cell {
    /// The day, as the table heads it.
    pub date: Date,
    /// The polynomial.
    pub quantity: Quantity,
    /// The power of p.
    pub index: usize,
}

impl Cell {
    pub(crate) fn new(date: moonpoly_table::Date, term: Term) -> Self {
        Self {
            date: Date(date),
            quantity: Quantity::of(term.quantity),
            index: term.index,
        }
    }

    pub(crate) fn of(table: &moonpoly_table::Table, cell: CellId) -> Self {
        Self::new(table.days[cell.day].date, cell.term)
    }
}

/// An exact decimal number. It displays with all its decimals, and with `{:+}` also with a plus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coefficient(pub(crate) moonpoly_table::Coefficient);

impl Coefficient {
    /// The value in units of its last place.
    pub fn units(self) -> i64 {
        self.0.units
    }

    /// The number of decimals.
    pub fn places(self) -> u32 {
        self.0.decimals.into()
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        self.0.to_f64()
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
