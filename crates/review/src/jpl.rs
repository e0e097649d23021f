//! A JPL ephemeris as the proofreader's reference.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use moonpoly_diagnostic::Failure;
use moonpoly_ephemeris::Ephemeris;
use moonpoly_proof::{Reference, ReferenceCache};
use moonpoly_table::method::{Method, Source};
use moonpoly_table::recipe::Recipe;
use moonpoly_table::{ByQuantity, Date, Polynomials};

/// Adapts an ephemeris to the proofreader's [`Reference`] trait. Neither crate depends on the
/// other.
#[derive(Debug)]
pub struct Jpl {
    pub ephemeris: Ephemeris,
}

impl Jpl {
    pub fn new(ephemeris: Ephemeris) -> Self {
        Self { ephemeris }
    }

    /// The ephemeris that `source` stands for.
    fn source(&self, source: Source) -> &Ephemeris {
        static BUILT_IN: LazyLock<[Option<Ephemeris>; Source::ALL.len()]> =
            LazyLock::new(|| Source::ALL.map(Ephemeris::of_source));
        BUILT_IN[source as usize]
            .as_ref()
            .unwrap_or(&self.ephemeris)
    }

    /// An empty cache of this `reference`, or of none.
    pub fn cache(reference: Option<&Self>) -> ReferenceCache<'_> {
        ReferenceCache::new(reference.map(|jpl| jpl as &dyn Reference))
    }
}

impl Reference for Jpl {
    fn name(&self, dates: &[Date]) -> String {
        self.ephemeris.name(dates.iter().copied())
    }

    fn spans(&self) -> &[RangeInclusive<Date>] {
        self.ephemeris.spans()
    }

    fn polynomials(
        &self,
        recipe: &Recipe,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure> {
        self.ephemeris.polynomials(recipe, days)
    }

    fn parallaxes(&self, days: RangeInclusive<Date>) -> Result<Vec<f64>, Failure> {
        self.ephemeris.parallaxes(days)
    }

    fn position(&self, recipe: &Recipe, date: Date, p: f64) -> Result<ByQuantity<f64>, Failure> {
        self.ephemeris.position(recipe, date, p)
    }

    fn can_compute(&self, method: &Method, date: Date) -> bool {
        self.source(method.source).can_fit(method.fit, date)
    }

    fn by_method(
        &self,
        method: &Method,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure> {
        self.source(method.source).by_method(method, days)
    }

    fn source_name(&self, source: Source, dates: &[Date]) -> String {
        self.source(source).name(dates.iter().copied())
    }
}
