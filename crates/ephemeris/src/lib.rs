//! The Moon's daily polynomials from a JPL ephemeris: SPK file → apparent place
//! → economised polynomials.
//!
//! This crate uses routines and computations derived from software provided by SOFA under licence,
//! through the `sofars` crate. It is not itself software provided or endorsed by SOFA. `sampled.rs`
//! and `apparent.rs` say how the routines are used.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod apparent;
mod builtin;
mod daf;
mod economise;
mod error;
mod kernel;
mod methods;
mod route;
mod sampled;
mod segment;
mod series;
mod ticks;

use std::ops::RangeInclusive;
use std::path::Path;

use moonpoly_diagnostic::{Failure, words};
use moonpoly_table::method::{Edition, Fit, Method, Source};
use moonpoly_table::recipe::Recipe;
use moonpoly_table::{ByQuantity, Date, Day, Decimals, Origin, Polynomials, Table, evaluate};
use rayon::prelude::*;

use builtin::Excerpt;
use error::Cause;
use kernel::{Cursor, Kernel};
use sampled::Slow;

/// How [`Ephemeris::generate`] works, as its tables record it.
pub const METHOD: &str = "TDB, light time, annual aberration, IAU 2006/2000A precession-nutation, \
    Earth radius 6378.1366 km, Chebyshev series on 12 nodes a day cut at degree 5 (HP 4)";

/// Days computed at a time: enough to keep every thread busy, few enough to show progress.
const BLOCK: i32 = 1024;
/// Consecutive days given to one thread, so that each four-day record is read about once.
const DAYS_PER_TASK: usize = 16;
/// The same for a [`Method`]. A task of the half-day method computes five days more than it gives.
const DAYS_PER_METHOD_TASK: usize = 96;

/// How the table of `edition` is computed, as that table records it.
fn edition_method(edition: Edition) -> String {
    let status = if edition.is_verified() {
        "verified against printed digits"
    } else {
        "presumed and not verified"
    };
    format!(
        "the {} edition's method, {status}: {}",
        edition.year(),
        edition.method()
    )
}

/// The table of `edition` as its publisher computed it, from January 0 to December 32.
pub fn generate_edition(edition: Edition) -> Result<Table, Failure> {
    let method = edition.method();
    let ephemeris = Ephemeris::of_source(method.source).unwrap_or_else(Ephemeris::builtin);
    let days = Date::almanac_year(edition.year()).expect("every edition's year is in the calendar");
    let polynomials = ephemeris.by_method(&method, days.clone())?;
    let rounded = Date::each(days.clone())
        .zip(&polynomials)
        .map(|(date, own)| Day::rounded(date, own));
    let origin = Origin {
        ephemeris: ephemeris.name(Date::each(days)),
        method: edition_method(edition),
    };
    Ok(Table {
        origin: Some(origin),
        ..Table::new(Decimals::ALMANAC, rounded.collect())
    })
}

/// A source of lunar positions.
#[derive(Debug)]
pub struct Ephemeris {
    kernel: Kernel,
    label: String,
}

impl Ephemeris {
    /// The excerpt of DE440 inside the program.
    pub fn builtin() -> Self {
        Self::of_excerpt(&builtin::DE440)
    }

    /// The excerpt inside the program that `source` names, if it names one.
    pub fn of_source(source: Source) -> Option<Self> {
        Excerpt::of(source).map(Self::of_excerpt)
    }

    fn of_excerpt(excerpt: &Excerpt) -> Self {
        Self {
            kernel: excerpt.kernel(),
            label: "the built-in ephemeris".to_owned(),
        }
    }

    /// Opens an SPK kernel. Only its directory is read now; records are read as they are needed.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let label = words::visible(&path.to_string_lossy()).into_owned();
        let kernel = daf::Bytes::open(path)
            .and_then(daf::Daf::new)
            .and_then(|daf| Kernel::new(daf, None))
            .map_err(|cause| cause.of(&label))?;
        Ok(Self { kernel, label })
    }

    /// Its name, such as `DE440`, from the labels of the segments used on `dates`.
    pub fn name(&self, dates: impl Iterator<Item = Date>) -> String {
        let file = Path::new(&self.label).file_name().unwrap_or_default();
        self.kernel.name(dates, &file.to_string_lossy())
    }

    /// The runs of whole days that it covers, in order. There is at least one.
    pub fn spans(&self) -> &[RangeInclusive<Date>] {
        &self.kernel.spans
    }

    fn covers(&self, days: &RangeInclusive<Date>) -> bool {
        self.spans()
            .iter()
            .any(|span| span.contains(days.start()) && span.contains(days.end()))
    }

    fn require(&self, days: &RangeInclusive<Date>) -> Result<(), Failure> {
        let cause = if days.is_empty() {
            Cause::Backwards(days.clone())
        } else if self.covers(days) {
            return Ok(());
        } else {
            Cause::OutOfRange {
                wanted: days.clone(),
                covered: self.spans().to_vec(),
            }
        };
        Err(cause.of(&self.label))
    }

    /// Fills `fitted` with the polynomials of `dates`.
    fn fit(
        &self,
        recipe: &Recipe,
        slow: &Slow,
        dates: &[Date],
        fitted: &mut [Polynomials],
    ) -> Result<(), Cause> {
        let mut cursor = Cursor::new(&self.kernel);
        for (&date, out) in dates.iter().zip(fitted) {
            *out = economise::day(|p| {
                apparent::position(&mut cursor, recipe, date, p, |date, p| slow.at(date, p))
            })?;
        }
        Ok(())
    }

    /// Hands the polynomials of `days` to `take`, a block at a time and in order.
    fn blocks(
        &self,
        recipe: &Recipe,
        days: RangeInclusive<Date>,
        mut take: impl FnMut(&[Date], Vec<Polynomials>),
    ) -> Result<(), Failure> {
        self.require(&days)?;
        for first in Date::each(days.clone()).step_by(BLOCK as usize) {
            let block = first..=(first + (BLOCK - 1)).min(*days.end());
            let slow = Slow::over(&block);
            let dates: Vec<Date> = Date::each(block).collect();
            let mut fitted = vec![Polynomials::default(); dates.len()];
            dates
                .par_chunks(DAYS_PER_TASK)
                .zip(fitted.par_chunks_mut(DAYS_PER_TASK))
                .try_for_each(|(dates, fitted)| self.fit(recipe, &slow, dates, fitted))
                .map_err(|cause| cause.of(&self.label))?;
            take(&dates, fitted);
        }
        Ok(())
    }

    /// [`Self::polynomials`] for a `recipe` that interpolates. Its clock must be TT.
    fn interpolated(
        &self,
        recipe: &Recipe,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure> {
        self.require(&methods::with_margin(Fit::HalfDay, &days))?;
        let mut cursor = Cursor::new(&self.kernel);
        economise::half_days(days, |date, p, inputs| {
            apparent::position(&mut cursor, recipe, date, p, |_, _| inputs)
        })
        .map_err(|cause| cause.of(&self.label))
    }

    /// The unrounded polynomials of `days` by `recipe`. The result for a day does not depend on the
    /// range requested.
    pub fn polynomials(
        &self,
        recipe: &Recipe,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure> {
        if recipe.is_interpolated {
            return self.interpolated(recipe, days);
        }
        let mut all = Vec::new();
        self.blocks(recipe, days, |_, fitted| all.extend(fitted))?;
        Ok(all)
    }

    /// Whether it has all the positions that `fit` needs for `date`.
    pub fn can_fit(&self, fit: Fit, date: Date) -> bool {
        self.covers(&methods::with_margin(fit, &(date..=date)))
    }

    /// The unrounded polynomials of `days` by `method`, with this ephemeris as its source.
    pub fn by_method(
        &self,
        method: &Method,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure> {
        self.require(&methods::with_margin(method.fit, &days))?;
        let tasks: Vec<Vec<Polynomials>> = Vec::from_iter(Date::each(days))
            .par_chunks(DAYS_PER_METHOD_TASK)
            .map(|dates| {
                methods::polynomials(&self.kernel, method, dates[0]..=dates[dates.len() - 1])
            })
            .collect::<Result<_, _>>()
            .map_err(|cause| cause.of(&self.label))?;
        Ok(tasks.concat())
    }

    /// The table of `days`, rounded as the Almanac rounds it. `progress` is called with the number
    /// of days in each finished block.
    pub fn generate(
        &self,
        days: RangeInclusive<Date>,
        mut progress: impl FnMut(usize),
    ) -> Result<Table, Failure> {
        let mut table = Table::new(Decimals::ALMANAC, Vec::new());
        self.blocks(&Recipe::ALMANAC, days.clone(), |dates, fitted| {
            table.days.extend(
                dates
                    .iter()
                    .zip(&fitted)
                    .map(|(&date, polynomials)| Day::rounded(date, polynomials)),
            );
            progress(dates.len());
        })?;
        table.origin = Some(Origin {
            ephemeris: self.name(Date::each(days)),
            method: METHOD.to_owned(),
        });
        Ok(table)
    }

    /// Right ascension, declination and parallax in degrees at fraction `p` of
    /// `date` (TT), with nothing interpolated or fitted.
    pub fn position(
        &self,
        recipe: &Recipe,
        date: Date,
        p: f64,
    ) -> Result<ByQuantity<f64>, Failure> {
        self.require(&(date..=date))?;
        let position = apparent::position(
            &mut Cursor::new(&self.kernel),
            recipe,
            date,
            p,
            sampled::exact,
        )
        .map_err(|cause| cause.of(&self.label))?;
        Ok(ByQuantity {
            ra: evaluate::wrap(position.ra),
            ..position
        })
    }

    /// The parallax in degrees at 0h of each of `days`. It needs no rotation,
    /// so a century of it is cheap enough to search.
    pub fn parallaxes(&self, days: RangeInclusive<Date>) -> Result<Vec<f64>, Failure> {
        self.require(&days)?;
        let mut cursor = Cursor::new(&self.kernel);
        Date::each(days)
            .map(|date| {
                cursor
                    .moon(segment::Epoch::of(date, 0.0))
                    .map(|moon| apparent::parallax(&moon, Recipe::ALMANAC.earth_radius))
            })
            .collect::<Result<_, Cause>>()
            .map_err(|cause| cause.of(&self.label))
    }
}
