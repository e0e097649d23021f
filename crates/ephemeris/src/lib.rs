//! The Moon's daily polynomials from a JPL ephemeris: SPK file → apparent place → economised
//! polynomials.
//!
//! This crate uses routines and computations derived from software provided by SOFA under
//! licence, through the `sofars` crate. It is not itself software provided or endorsed by SOFA.
//! `sampled.rs` and `apparent.rs` say how the routines are used.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod apparent;
mod daf;
mod economise;
mod error;
mod kernel;
mod nutation;
mod sampled;

use std::ops::RangeInclusive;
use std::path::Path;

use moonpoly_table::{
    Coefficient, Date, Day, Decimals, Origin, Quantity, Table, Term, evaluate, words,
};
use rayon::prelude::*;

pub use error::{Cause, Error};
use kernel::{Cursor, Kernel};
use sampled::Slow;

/// DE440's records for the Moon and the Earth–Moon barycentre; `scripts/build_excerpt.py` makes it.
static EXCERPT: &[u8] = include_bytes!("../data/de440-1950-2060.bsp");
/// The Earth's mass over the Moon's in DE440, as the ratio of their distances from the barycentre.
const DE440_MASS_RATIO: f64 = 81.300_568_221_497_2;

/// How [`Ephemeris::generate`] works, as its tables record it.
pub const METHOD: &str = "TDB, light time, annual aberration, IAU 2006/2000A precession-nutation, \
    Earth radius 6378.1366 km, Chebyshev series on 12 nodes a day cut at degree 5 (HP 4)";

/// Days computed at a time: enough to keep every thread busy, few enough to show progress.
const BLOCK: i32 = 1024;
/// Days that one thread takes in a row, so that it reads each four-day record about once.
const SHARE: usize = 16;

/// One day's polynomials in degrees, unrounded, by quantity and then by power of p.
pub type Polynomials = [[f64; 6]; 3];

/// A source of lunar positions.
#[derive(Debug)]
pub struct Ephemeris {
    kernel: Kernel,
    /// What messages call it.
    label: String,
}

impl Ephemeris {
    /// The excerpt of DE440 inside the program.
    pub fn builtin() -> Self {
        let kernel = daf::Daf::new(daf::Bytes::Static(EXCERPT))
            .and_then(|daf| Kernel::new(daf, Some(DE440_MASS_RATIO)));
        Self {
            kernel: kernel.expect("the excerpt is a valid kernel"),
            label: "the built-in ephemeris".to_owned(),
        }
    }

    /// Opens an SPK kernel. Only its directory is read now; records are read as they are needed.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let label = words::visible(&path.to_string_lossy()).into_owned();
        match daf::Bytes::open(path)
            .and_then(daf::Daf::new)
            .and_then(|daf| Kernel::new(daf, None))
        {
            Ok(kernel) => Ok(Self { kernel, label }),
            Err(cause) => Err(Error { label, cause }),
        }
    }

    /// Such as `DE440`, from the kernel's own segment names.
    pub fn name(&self) -> &str {
        &self.kernel.name
    }

    /// The runs of whole days that it covers, in order. There is at least one.
    pub fn spans(&self) -> &[RangeInclusive<Date>] {
        &self.kernel.spans
    }

    fn error(&self, cause: Cause) -> Error {
        Error {
            label: self.label.clone(),
            cause,
        }
    }

    fn require(&self, days: &RangeInclusive<Date>) -> Result<(), Error> {
        if days.is_empty() {
            return Err(self.error(Cause::Backwards(*days.start(), *days.end())));
        } else if self
            .spans()
            .iter()
            .any(|span| span.contains(days.start()) && span.contains(days.end()))
        {
            return Ok(());
        }
        let words = |days: &RangeInclusive<Date>| format!("{} to {}", days.start(), days.end());
        Err(self.error(Cause::OutOfRange {
            wanted: words(days),
            covered: words::listed(self.spans().iter().map(words)),
        }))
    }

    /// Hands the polynomials of `days` to `take`, a block at a time and in order.
    fn blocks(
        &self,
        days: RangeInclusive<Date>,
        mut take: impl FnMut(&[Date], Vec<Polynomials>),
    ) -> Result<(), Error> {
        self.require(&days)?;
        for first in Date::each(days.clone()).step_by(BLOCK as usize) {
            let block = first..=(first + (BLOCK - 1)).min(*days.end());
            let slow = Slow::over(&block);
            let dates: Vec<Date> = Date::each(block).collect();
            let mut fitted = vec![Polynomials::default(); dates.len()];
            let share = |(dates, fitted): (&[Date], &mut [Polynomials])| {
                let mut cursor = Cursor::new(&self.kernel);
                for (&date, out) in dates.iter().zip(fitted) {
                    *out = economise::day(|p| {
                        apparent::place(&mut cursor, date, p, slow.at(date, p))
                    })?;
                }
                Ok(())
            };
            dates
                .par_chunks(SHARE)
                .zip(fitted.par_chunks_mut(SHARE))
                .try_for_each(share)
                .map_err(|cause| self.error(cause))?;
            take(&dates, fitted);
        }
        Ok(())
    }

    /// The unrounded polynomials of `days`. A day's do not depend on the range it is asked in.
    pub fn polynomials(&self, days: RangeInclusive<Date>) -> Result<Vec<Polynomials>, Error> {
        let mut all = Vec::new();
        self.blocks(days, |_, fitted| all.extend(fitted))?;
        Ok(all)
    }

    /// The table of `days`, rounded as the Almanac rounds it. `progress` is told of each block done.
    pub fn generate(
        &self,
        days: RangeInclusive<Date>,
        mut progress: impl FnMut(usize),
    ) -> Result<Table, Error> {
        let mut table = Table::new(Decimals::ALMANAC, Vec::new());
        self.blocks(days, |dates, fitted| {
            table.days.extend(
                dates
                    .iter()
                    .zip(&fitted)
                    .map(|(&date, polynomials)| rounded(date, polynomials)),
            );
            progress(dates.len());
        })?;
        table.origin = Some(Origin {
            ephemeris: self.name().to_owned(),
            method: METHOD.to_owned(),
        });
        Ok(table)
    }

    /// Right ascension, declination and parallax in degrees at fraction `p` of `date` (TT),
    /// with nothing interpolated or fitted.
    pub fn place(&self, date: Date, p: f64) -> Result<[f64; 3], Error> {
        self.require(&(date..=date))?;
        let place = apparent::place(
            &mut Cursor::new(&self.kernel),
            date,
            p,
            sampled::exact(date, p),
        );
        place
            .map(|[ra, dec, hp]| [evaluate::wrap(ra), dec, hp])
            .map_err(|cause| self.error(cause))
    }

    /// The parallax in degrees at 0h of each of `days`. It needs no rotation, so a century of it is
    /// cheap enough to search.
    pub fn parallaxes(&self, days: RangeInclusive<Date>) -> Result<Vec<f64>, Error> {
        self.require(&days)?;
        let mut cursor = Cursor::new(&self.kernel);
        let at = |date| {
            Ok(apparent::parallax(
                &cursor.moon(kernel::Epoch::of(date, 0.0))?,
            ))
        };
        Date::each(days)
            .map(at)
            .collect::<Result<_, Cause>>()
            .map_err(|cause| self.error(cause))
    }
}

fn rounded(date: Date, polynomials: &Polynomials) -> Day {
    let mut day = Day::blank(date);
    for term in Term::all() {
        let round =
            |degrees: f64| Coefficient::rounded(degrees, Decimals::ALMANAC.of(term.quantity)).units;
        let units = round(polynomials[term.quantity as usize][term.index]);
        let wraps = term.quantity == Quantity::Ra && term.index == 0;
        day[term] = Some(if wraps { units % round(360.0) } else { units });
    }
    day
}
