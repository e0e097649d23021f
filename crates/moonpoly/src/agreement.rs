//! How far a table's values are from another table's, or from a program's positions.

use std::io::Read;

use moonpoly_container::limits;
use moonpoly_input::positions;
use moonpoly_review::by_value::ByValue;
use moonpoly_review::mistakes::Standard;

use crate::words::visible;
use crate::{Cause, Error, Quantity, Table, Time, TimeScale};

/// Positions of the Moon from a CSV with the columns `time`, `ra`, `dec` and optionally `hp`, in degrees.
#[derive(Clone, Debug)]
pub struct Positions(positions::Positions);

impl Positions {
    /// The most bytes at the start of a file that [`Self::begins`] looks at.
    pub const OPENING: usize = positions::OPENING_BYTES;

    /// Whether `opening` is the start of such a file, as opposed to a table of coefficients.
    pub fn begins(opening: &[u8]) -> bool {
        positions::is_positions(opening)
    }

    /// Reads all that `input` gives, which messages call `name`. The times are in TT, unless the file states their
    /// scale or `scale` is given. It is an error if those two disagree.
    pub fn read(name: &str, input: impl Read, scale: Option<TimeScale>) -> Result<Self, Error> {
        let bytes =
            limits::read(input, 0).map_err(|failure| Error::new(failure.about(&visible(name))))?;
        positions::read(name, bytes, scale.map(|scale| scale.0))
            .map(Self)
            .map_err(Error::new)
    }

    /// The names of the file's columns that are neither its time nor compared.
    pub fn unused_columns(&self) -> &[String] {
        &self.0.unused_columns
    }
}

/// The largest difference in one quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The quantity.
    pub quantity: Quantity,
    /// Its size. For right ascension it is not multiplied by the cosine of the declination.
    pub arcseconds: f64,
    /// Its time in TT.
    pub tt: Time,
}

/// A constant offset in time that explains nearly all of a difference.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeOffset {
    /// How much later the table has each value than the other source says. It is about 67 for positions of 2012
    /// whose times are in UT but were taken for TT, and −67 if UT was passed to an evaluator that needs TT.
    pub seconds: f64,
    /// The offset and its likely cause, in one line for people. The wording may change.
    pub message: String,
}

/// The result of comparing by value, from [`Table::compare_values`] or [`Table::compare_positions`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agreement {
    /// The days or positions that were compared.
    pub compared: usize,
    /// The shared days that have a cell without a value, or the positions for which the table has no value.
    pub uncompared: usize,
    /// The positions whose right ascension is 360° or more. Their differences are taken the short way round.
    pub unreduced: usize,
    /// One for each quantity that was compared.
    pub largest: Vec<Deviation>,
    /// The offset in time between the two, if there is one.
    pub time_offset: Option<TimeOffset>,
}

impl Agreement {
    fn new(result: ByValue) -> Self {
        let largest = Quantity::ALL.iter().filter_map(|&quantity| {
            let own = result.largest[quantity.inner()]?;
            Some(Deviation {
                quantity,
                arcseconds: own.arcseconds,
                tt: Time(own.tt),
            })
        });
        Self {
            compared: result.compared,
            uncompared: result.uncompared,
            unreduced: result.unreduced,
            largest: largest.collect(),
            time_offset: result.time_offset.map(|own| TimeOffset {
                seconds: own.seconds,
                message: moonpoly_wording::offset_in_time(own.seconds, own.date, own.left),
            }),
        }
    }

    /// The largest difference in any quantity.
    pub fn worst(&self) -> Option<Deviation> {
        (self.largest.iter().copied()).max_by(|a, b| a.arcseconds.total_cmp(&b.arcseconds))
    }

    /// Whether something was compared, nothing had to be left out or reduced, and no difference is over `arcseconds`.
    pub fn is_within(&self, arcseconds: f64) -> bool {
        self.uncompared + self.unreduced == 0
            && self
                .worst()
                .is_some_and(|worst| worst.arcseconds <= arcseconds)
    }
}

impl Table {
    /// Compares the values of the two tables at every time of the days that both have.
    ///
    /// ```
    /// use moonpoly::{Ephemeris, Proofreader};
    ///
    /// let printed = Proofreader::new().check_file("fixtures/truth-2012.csv")?.as_read();
    /// let agreement = printed.compare_values(&Ephemeris::builtin().generate_year(2012)?);
    /// assert!(agreement.is_within(0.01) && !agreement.is_within(0.001));
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn compare_values(&self, other: &Self) -> Agreement {
        Agreement::new(ByValue::of_tables(&self.inner, &other.inner))
    }

    /// Compares the table with `positions`, each at its own time.
    ///
    /// ```
    /// use moonpoly::{Positions, Proofreader};
    ///
    /// let table = Proofreader::new().check_file("fixtures/truth-2012.csv")?.as_read();
    /// let csv = "time,ra,dec\n2012-01-21T13:24:55.32,279.1502434,-20.9822134";
    /// let positions = Positions::read("mine.csv", csv.as_bytes(), None)?;
    /// assert!(table.compare_positions(&positions).is_within(0.001));
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn compare_positions(&self, positions: &Positions) -> Agreement {
        Agreement::new(ByValue::of_positions(
            self.evaluator(),
            &positions.0.samples,
        ))
    }

    /// The one usual mistake that explains all the `positions` that are more than `arcseconds` from the table's.
    pub fn explain_positions(&self, positions: &Positions, arcseconds: f64) -> Option<Cause> {
        let standard = Standard::new(self.evaluator(), self.inner.decimals, arcseconds);
        standard
            .mistake(&positions.0.samples)
            .as_ref()
            .map(Cause::new)
    }
}
