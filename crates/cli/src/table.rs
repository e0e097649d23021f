//! Tables: their coefficients, positions and files.

use moonpoly_table::evaluate::Evaluator;

use crate::{Coefficient, Date, Error, Quantity};

/// An output format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The canonical form: one table gives one sequence of bytes.
    Toml,
    /// The Almanac's printed layout.
    Text,
    /// The canonical form's keys, as JSON.
    Json,
    /// A row for each day and quantity.
    Csv,
    /// A C header with an evaluator.
    C,
    /// A Rust module with an evaluator.
    Rust,
    /// A Python module with an evaluator.
    Python,
    /// A Fortran module with an evaluator.
    Fortran,
}

/// The Moon's geocentric apparent place on the true equator and equinox of date, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// Right ascension, from 0 up to 360.
    pub ra: f64,
    /// Declination.
    pub dec: f64,
    /// Horizontal parallax.
    pub hp: f64,
}

/// Daily polynomials, from a [`Report`](crate::Report) or an [`Ephemeris`](crate::Ephemeris).
#[derive(Clone, Debug)]
pub struct Table {
    inner: moonpoly_table::Table,
    evaluator: Evaluator,
    errors: usize,
}

impl Table {
    pub(crate) fn new(inner: moonpoly_table::Table, errors: usize) -> Self {
        Self {
            evaluator: Evaluator::new(&inner),
            inner,
            errors,
        }
    }

    /// Its days, in order.
    pub fn dates(&self) -> impl Iterator<Item = Date> {
        self.inner.days.iter().map(|day| Date(day.date))
    }

    /// How many of the errors found in it are not repaired.
    pub fn errors_left(&self) -> usize {
        self.errors
    }

    /// The coefficient of p^`index` in degrees, if the table has it and it could be read.
    pub fn coefficient(&self, date: Date, quantity: Quantity, index: usize) -> Option<Coefficient> {
        let units = self.inner.day(date.0)?[quantity.inner().term(index)?]?;
        Some(Coefficient(
            self.inner.decimals.number(quantity.inner(), units),
        ))
    }

    /// The Moon at fraction `p` (0 to 1) of `date`, in TT.
    ///
    /// Day and fraction are apart because one `f64` cannot hold a Julian date to the table's
    /// precision. Outside the table, the error states its span.
    #[inline]
    pub fn evaluate(&self, date: Date, p: f64) -> Result<Position, Error> {
        self.evaluator
            .at(date.0, p)
            .map(|[ra, dec, hp]| Position { ra, dec, hp })
            .map_err(Error::new)
    }

    /// [`Self::evaluate`] for each of `times`, appended to `positions`, which a caller can use again.
    /// On an error, `positions` holds those before it.
    pub fn evaluate_many(
        &self,
        times: &[(Date, f64)],
        positions: &mut Vec<Position>,
    ) -> Result<(), Error> {
        positions.reserve(times.len());
        for &(date, p) in times {
            positions.push(self.evaluate(date, p)?);
        }
        Ok(())
    }

    /// The table as a file. Source code is refused while [`Self::errors_left`] is not zero.
    pub fn write(&self, format: Format) -> Result<String, Error> {
        let bytes = moonpoly_export::Format::ALL[format as usize]
            .write(&self.inner, self.errors)
            .map_err(Error::new)?;
        String::from_utf8(bytes).map_err(Error::new)
    }
}
