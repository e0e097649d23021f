//! The editions of the Almanac, whose digits can be regenerated.

use std::ops::RangeInclusive;

use moonpoly_table::method;

use crate::{Error, Table};

/// One year's Almanac, with the method by which its publisher computed it.
///
/// ```
/// use moonpoly::{Date, Edition, Quantity};
///
/// let edition = Edition::new(2012)?;
/// assert!(edition.is_verified());
/// let a5 = edition.generate()?.coefficient(Date::new(2012, 1, 21)?, Quantity::Ra, 5);
/// assert_eq!(a5.unwrap().to_string(), "0.0004415");
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edition(method::Edition);

impl Edition {
    /// The years whose method is known or presumed. Later releases may add to them.
    pub const YEARS: RangeInclusive<i32> = method::Edition::YEARS;

    /// The edition for `year`, which must be one of [`Self::YEARS`].
    pub fn new(year: i32) -> Result<Self, Error> {
        let (first, last) = Self::YEARS.into_inner();
        method::Edition::of(year).map(Self).ok_or_else(|| {
            Error::invalid(format!(
                "the method of the {year} edition is not known; the editions are those of {first} to {last}"
            ))
        })
    }

    /// The year that it is for.
    pub fn year(self) -> i32 {
        self.0.year()
    }

    /// Whether its method has been compared with its printed digits. Otherwise the method is presumed
    /// from the editions nearest to it, and the book's last digits may differ.
    pub fn is_verified(self) -> bool {
        self.0.is_verified()
    }

    /// Its table from January 0 to December 32, which records the method. It needs no file.
    pub fn generate(self) -> Result<Table, Error> {
        let table = moonpoly_ephemeris::generate_edition(self.0).map_err(Error::new)?;
        Ok(Table::new(table, 0))
    }
}
