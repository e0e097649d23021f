//! A JPL ephemeris as the proofreader's reference.

use std::ops::RangeInclusive;

use moonpoly_ephemeris::{Ephemeris, Error};
use moonpoly_proof::{Polynomials, Reference, ReferenceCache, ReferenceError};
use moonpoly_table::Date;

/// Joins the two crates, neither of which knows the other.
#[derive(Debug)]
pub struct Jpl(pub Ephemeris);

impl Jpl {
    /// A sky with this reference, or with none.
    pub fn sky(reference: Option<&Self>) -> ReferenceCache<'_> {
        ReferenceCache::new(reference.map(|jpl| jpl as &dyn Reference))
    }
}

fn in_words(error: Error) -> ReferenceError {
    ReferenceError(error.to_string())
}

impl Reference for Jpl {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn spans(&self) -> &[RangeInclusive<Date>] {
        self.0.spans()
    }

    fn polynomials(&self, days: RangeInclusive<Date>) -> Result<Vec<Polynomials>, ReferenceError> {
        self.0.polynomials(days).map_err(in_words)
    }

    fn parallaxes(&self, days: RangeInclusive<Date>) -> Result<Vec<f64>, ReferenceError> {
        self.0.parallaxes(days).map_err(in_words)
    }

    fn place(&self, date: Date, p: f64) -> Result<[f64; 3], ReferenceError> {
        self.0.place(date, p).map_err(in_words)
    }
}
