//! The editions of the Almanac, whose digits can be regenerated.

use std::ops::RangeInclusive;

use moonpoly_proof::MatchedSpan;
use moonpoly_table::method;
use moonpoly_wording::methods;

use crate::{Date, Error, Quantity, Table};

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

/// Up to a year of a table whose last digits prove the method that computed it.
///
/// ```
/// use moonpoly::{Edition, Proofreader};
///
/// let summary = Proofreader::new().check_file("fixtures/almanac-2012.txt")?.summary();
/// let matched = &summary.editions[0];
/// assert_eq!(matched.edition, Some(Edition::new(2012)?));
/// // Two signs are wrong, and four cells are at a rounding tie.
/// assert_eq!((matched.compared, matched.identical), (6256, 6250));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EditionMatch {
    /// The first day.
    pub first: Date,
    /// The last day.
    pub last: Date,
    /// The edition for those days, if the method is the one known or presumed for it.
    pub edition: Option<Edition>,
    /// A short name for the method, such as `the 2012 edition's method`. The wording may change.
    pub name: String,
    /// The method's ephemeris and conventions. The wording may change.
    pub method: String,
    /// The quantities for which the method is proved. The decoder checks the others.
    pub quantities: Vec<Quantity>,
    /// The cells of those days and quantities that were compared, including any that have no value.
    pub compared: usize,
    /// Those of them in which the source showed the method's value. A regenerated value does not count.
    pub identical: usize,
}

impl EditionMatch {
    pub(crate) fn new(span: &MatchedSpan) -> Self {
        Self {
            first: Date(span.dates.first),
            last: Date(span.dates.last),
            edition: span.method.edition.map(Edition),
            name: methods::name(&span.method),
            method: methods::conventions(&span.method),
            quantities: span.quantities.iter().copied().map(Quantity::of).collect(),
            compared: span.compared,
            identical: span.identical,
        }
    }
}
