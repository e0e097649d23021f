//! The library's small value types.

use std::fmt;

/// Why something could not be done. Its text gives the file and place, the cause and the remedy.
#[derive(Clone, Debug)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// A day of the proleptic Gregorian calendar, beginning at 0h TT. It displays as `2012-01-21`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(pub(crate) moonpoly_table::Date);

impl Date {
    /// The date, or an error if the calendar lacks it. Years run from 0 to 9999.
    pub fn new(year: i32, month: u32, day: u32) -> Result<Self, Error> {
        let date = moonpoly_table::Date::new(year, month, day);
        date.map(Self).ok_or_else(|| {
            Error::new(format!(
                "{year}-{month:02}-{day:02} is not a date of the years 0 to 9999"
            ))
        })
    }

    /// Year, month and day.
    pub fn parts(self) -> (i32, u32, u32) {
        self.0.parts()
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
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
    pub(crate) fn of(inner: moonpoly_table::Quantity) -> Self {
        [Self::Ra, Self::Dec, Self::Hp][inner as usize]
    }

    pub(crate) fn inner(self) -> moonpoly_table::Quantity {
        moonpoly_table::Quantity::ALL[self as usize]
    }
}

/// A number held exactly, so that no digit changes on its way through. It displays with all its decimals.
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
