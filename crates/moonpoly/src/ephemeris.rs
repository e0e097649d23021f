//! The ephemeris that tables are generated from and compared with.

use std::path::Path;
use std::sync::Arc;

use moonpoly_review::Jpl;

use crate::{Date, Error, Table};

/// A JPL ephemeris. Clones share the open kernel.
///
/// ```
/// use moonpoly::{Date, Ephemeris, Quantity};
///
/// let table = Ephemeris::builtin().generate_year(2019)?;
/// assert_eq!(table.dates().count(), 367);
/// let a0 = table.coefficient(Date::new(2019, 1, 1)?, Quantity::Hp, 0).unwrap();
/// assert_eq!(a0.to_string(), "0.94414264");
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ephemeris(Arc<Jpl>);

impl Ephemeris {
    /// DE440 for the years 1950 to 2060, which needs no file.
    pub fn builtin() -> Self {
        Self(Arc::new(Jpl::new(moonpoly_ephemeris::Ephemeris::builtin())))
    }

    /// An SPK kernel such as `de421.bsp`. It is read as needed, however large it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let kernel = moonpoly_ephemeris::Ephemeris::open(path.as_ref()).map_err(Error::new)?;
        Ok(Self(Arc::new(Jpl::new(kernel))))
    }

    pub(crate) fn jpl(&self) -> &Jpl {
        &self.0
    }

    /// The table from `first` to `last`, both included.
    pub fn generate(&self, first: Date, last: Date) -> Result<Table, Error> {
        self.generate_with_progress(first, last, |_| {})
    }

    /// Like [`Self::generate`], but periodically calls `progress` with the number of further days
    /// done.
    pub fn generate_with_progress(
        &self,
        first: Date,
        last: Date,
        progress: impl FnMut(usize),
    ) -> Result<Table, Error> {
        let table = self
            .jpl()
            .ephemeris
            .generate(first.0..=last.0, progress)
            .map_err(Error::new)?;
        Ok(Table::new(table, 0))
    }

    /// The table of `year` as the Almanac has it: January 0 to December 32.
    pub fn generate_year(&self, year: i32) -> Result<Table, Error> {
        self.generate(
            Date::new(year.saturating_sub(1), 12, 31)?,
            Date::new(year.saturating_add(1), 1, 1)?,
        )
    }
}
