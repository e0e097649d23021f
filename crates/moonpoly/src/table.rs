//! Tables: their coefficients, positions and files.

use std::sync::OnceLock;

use moonpoly_export::Name;
use moonpoly_table::evaluate::{self, Evaluator};
use moonpoly_table::{ByQuantity, sexagesimal};

use crate::{Coefficient, Date, Error, Format, Quantity, TableSource, Template};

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

impl Position {
    /// The frame of every position, in words.
    pub const FRAME: &str = evaluate::FRAME;

    #[inline]
    pub(crate) fn new(ByQuantity { ra, dec, hp }: ByQuantity<f64>) -> Self {
        Self { ra, dec, hp }
    }

    /// `quantity` in degrees.
    #[inline]
    pub fn get(&self, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Ra => self.ra,
            Quantity::Dec => self.dec,
            Quantity::Hp => self.hp,
        }
    }

    /// `quantity` to the Almanac's precision: `18h 36m 36.058s`,
    /// `-20° 58′ 55.97″` or `58′ 33.370″`.
    pub fn sexagesimal(&self, quantity: Quantity) -> String {
        sexagesimal::show(quantity.inner(), self.get(quantity))
    }
}

/// Daily polynomials, from a [`Report`](crate::Report) or an [`Ephemeris`](crate::Ephemeris).
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) inner: moonpoly_table::Table,
    /// Made on the first evaluation.
    evaluator: OnceLock<Evaluator>,
    errors: usize,
}

impl Table {
    pub(crate) fn new(inner: moonpoly_table::Table, errors: usize) -> Self {
        Self {
            inner,
            evaluator: OnceLock::new(),
            errors,
        }
    }

    #[inline]
    pub(crate) fn evaluator(&self) -> &Evaluator {
        self.evaluator.get_or_init(|| Evaluator::new(&self.inner))
    }

    /// Its days, in order.
    pub fn dates(&self) -> impl Iterator<Item = Date> {
        self.inner.days.iter().map(|day| Date(day.date))
    }

    /// The number of decimals that `quantity` has.
    pub fn decimals(&self, quantity: Quantity) -> u32 {
        self.inner.decimals.of(quantity.inner()).into()
    }

    /// Where its days come from. It is empty unless the table was merged, or only some of it was generated.
    pub fn sources(&self) -> Vec<TableSource> {
        self.inner.sources.iter().map(TableSource::new).collect()
    }

    /// How many of the errors found in it are not fixed.
    pub fn errors_left(&self) -> usize {
        self.errors
    }

    /// How many of its cells have no value. Files give those as `nan`.
    pub fn unreadable_cells(&self) -> usize {
        self.inner.unreadable()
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
    /// Day and fraction are separate because one `f64` cannot hold a Julian date to the table's
    /// precision. Outside the table, the error states its span. For a time on a clock, see
    /// [`Self::evaluate_at`].
    #[inline]
    pub fn evaluate(&self, date: Date, p: f64) -> Result<Position, Error> {
        self.evaluator()
            .at(date.0, p)
            .map(Position::new)
            .map_err(Error::new)
    }

    /// Appends [`Self::evaluate`] of each of `times` to `positions`, which the caller can reuse.
    /// After an error, `positions` holds the results before it.
    pub fn evaluate_many(
        &self,
        times: &[(Date, f64)],
        positions: &mut Vec<Position>,
    ) -> Result<(), Error> {
        let evaluator = self.evaluator();
        positions.reserve(times.len());
        for &(date, p) in times {
            match evaluator.get(date.0, p) {
                Some(position) => positions.push(Position::new(position)),
                None => return self.evaluate(date, p).map(drop),
            }
        }
        Ok(())
    }

    /// The table as a file. Source code is refused while [`Self::errors_left`] is not zero.
    pub fn write(&self, format: Format) -> Result<String, Error> {
        self.write_as(format, None)
    }

    /// The table as source code whose evaluator, types, guard and module begin
    /// with `name`, so that one program can hold several tables.
    ///
    /// ```
    /// use moonpoly::{Ephemeris, Format};
    ///
    /// let table = Ephemeris::builtin().generate_year(2027)?;
    /// let header = table.write_named(Format::C, "moon_2027")?;
    /// assert!(header.contains("int moon_2027_eval("));
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn write_named(&self, format: Format, name: &str) -> Result<String, Error> {
        self.write_as(format, Some(Name::new(name).map_err(Error::new)?))
    }

    /// The table in the layout of `template`, which sees any `name` as source code does. It is refused
    /// while [`Self::errors_left`] is not zero.
    pub fn write_template(&self, template: &Template, name: Option<&str>) -> Result<String, Error> {
        let name = name.map(Name::new).transpose().map_err(Error::new)?;
        moonpoly_export::fill(&self.inner, &template.0, self.errors, name).map_err(Error::new)
    }

    fn write_as(&self, format: Format, name: Option<Name<'_>>) -> Result<String, Error> {
        let bytes =
            moonpoly_export::write(&self.inner, format, self.errors, name).map_err(Error::new)?;
        Ok(String::from_utf8(bytes).expect("every format is written in UTF-8"))
    }

    /// Whether it records corrections that `format` would leave out, as plain CSV does.
    pub fn loses_corrections(&self, format: Format) -> bool {
        moonpoly_export::loses_corrections(&self.inner, format)
    }
}
