//! The independent source of positions that a table is compared with.

mod prefetch;
mod search;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use moonpoly_diagnostic::Failure;
use moonpoly_table::method::{Method, Source};
use moonpoly_table::recipe::{Clock, Recipe};
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{
    ByQuantity, Date, Day, Decimals, Polynomial, Polynomials, Quantity, Table, Term, evaluate,
};

use crate::thresholds::{IDENTIFYING_TERMS, MIN_SCATTERED_MATCHES, SAME_DAY_TOLERANCE};

/// An ephemeris. Its methods are called only for days within its spans.
pub trait Reference: Sync {
    /// The name, such as `DE440`, of the data used for `dates`, or of all its data if there are
    /// none.
    fn name(&self, dates: &[Date]) -> String;
    /// The runs of days that it covers, in order.
    fn spans(&self) -> &[RangeInclusive<Date>];
    fn covers(&self, date: Date) -> bool {
        self.spans().iter().any(|span| span.contains(&date))
    }
    /// The polynomials of `days` in degrees, unrounded.
    fn polynomials(
        &self,
        recipe: &Recipe,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure>;
    /// The parallax in degrees at 0h of `days`.
    fn parallaxes(&self, days: RangeInclusive<Date>) -> Result<Vec<f64>, Failure>;
    /// The three quantities in degrees at fraction `p` of `date`, with nothing fitted.
    fn position(&self, recipe: &Recipe, date: Date, p: f64) -> Result<ByQuantity<f64>, Failure>;
    /// Whether the ephemeris of `method` has all that the method needs for `date`.
    fn can_compute(&self, method: &Method, date: Date) -> bool;
    /// The polynomials of `days` by `method`, in degrees, unrounded.
    fn by_method(
        &self,
        method: &Method,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure>;
    /// The name of the ephemeris that `source` stands for on `dates`.
    fn source_name(&self, source: Source, dates: &[Date]) -> String;
}

/// A reference, if there is one, with the days already computed from it.
#[derive(Clone)]
pub struct ReferenceCache<'a> {
    reference: Option<&'a dyn Reference>,
    /// Whether tables are compared with the methods that they prove.
    pub matches_methods: bool,
    recipe: Recipe,
    days: BTreeMap<Date, Polynomials>,
    /// The dates whose polynomials have been replaced by those of half-day interpolation.
    interpolated: BTreeSet<Date>,
    /// Filled on the first search.
    parallaxes: Vec<search::Parallaxes>,
    prefetched: Vec<prefetch::Prefetched>,
}

impl<'a> ReferenceCache<'a> {
    /// With no day computed yet, and with no methods to match.
    pub const fn new(reference: Option<&'a dyn Reference>) -> Self {
        Self {
            reference,
            matches_methods: false,
            recipe: Recipe::ALMANAC,
            days: BTreeMap::new(),
            interpolated: BTreeSet::new(),
            parallaxes: Vec::new(),
            prefetched: Vec::new(),
        }
    }

    /// The cache of no reference.
    pub(crate) fn none() -> &'a Self {
        static NONE: ReferenceCache<'static> = ReferenceCache::new(None);
        &NONE
    }

    /// The polynomials of each of `dates` by `method`, if it can compute them.
    pub(crate) fn by_method(
        &self,
        method: &Method,
        dates: &[Date],
    ) -> Result<Vec<Option<Polynomials>>, Failure> {
        if *method == Method::DEFAULT && self.recipe == Recipe::ALMANAC {
            return Ok(dates.iter().map(|&date| self.get(date).copied()).collect());
        }
        let able = |date| self.reference.filter(|own| own.can_compute(method, date));
        let mut all = Vec::with_capacity(dates.len());
        for run in dates.chunk_by(|&a, &b| b - a == 1 && able(a).is_some() == able(b).is_some()) {
            let days = run[0]..=run[run.len() - 1];
            match (self.prefetched(method, &days), able(run[0])) {
                (Some(computed), _) => all.extend(computed.into_iter().map(Some)),
                (None, Some(own)) => all.extend(own.by_method(method, days)?.into_iter().map(Some)),
                (None, None) => all.extend(run.iter().map(|_| None)),
            }
        }
        Ok(all)
    }

    /// The days of `table` from the same reference, computed by `recipe`.
    pub(crate) fn by_recipe(&self, recipe: Recipe, table: &Table) -> Result<Self, Failure> {
        let mut cache = Self {
            recipe,
            ..Self::new(self.reference)
        };
        // With another clock, a day extends into the neighbouring dates.
        let dates = table.days.iter().map(|day| day.date);
        cache.load(dates.filter(|&date| recipe.clock == Clock::Tt || self.surrounds(date)))?;
        Ok(cache)
    }

    pub(crate) fn recipe(&self) -> Recipe {
        self.recipe
    }

    /// The same reference by half-day interpolation, on these `dates` only.
    pub(crate) fn interpolated_on(
        &self,
        dates: impl IntoIterator<Item = Date>,
    ) -> Result<Self, Failure> {
        let recipe = Recipe {
            is_interpolated: true,
            ..self.recipe
        };
        let mut cache = Self {
            recipe,
            ..Self::new(self.reference)
        };
        cache.load(dates)?;
        Ok(cache)
    }

    /// Takes the days of `other`, which is a result of [`Self::interpolated_on`].
    pub(crate) fn adopt(&mut self, other: Self) {
        self.interpolated.extend(other.days.keys());
        self.days.extend(other.days);
    }

    pub(crate) fn is_interpolated(&self, date: Date) -> bool {
        self.interpolated.contains(&date)
    }

    /// Whether the reference covers `date` and the days on both sides of it.
    pub(crate) fn surrounds(&self, date: Date) -> bool {
        (self.reference).is_some_and(|reference| (-1..=1).all(|days| reference.covers(date + days)))
    }

    pub(crate) fn reference(&self) -> Option<&'a dyn Reference> {
        self.reference
    }

    pub(crate) fn name(&self, dates: &[Date]) -> Option<String> {
        Some(self.reference?.name(dates))
    }

    /// Computes those of `dates` that the reference covers.
    pub(crate) fn load(&mut self, dates: impl IntoIterator<Item = Date>) -> Result<(), Failure> {
        let Some(reference) = self.reference else {
            return Ok(());
        };
        let mut dates: Vec<Date> = dates
            .into_iter()
            .filter(|&date| !self.days.contains_key(&date) && reference.covers(date))
            .collect();
        dates.sort_unstable();
        dates.dedup();
        for run in dates.chunk_by(|a, b| *b - *a == 1) {
            let days = run[0]..=run[run.len() - 1];
            // A cache of another recipe is always a new one, and has prefetched nothing.
            let polynomials = match self.prefetched(&Method::DEFAULT, &days) {
                Some(polynomials) => polynomials,
                None => reference.polynomials(&self.recipe, days)?,
            };
            self.days.extend(run.iter().copied().zip(polynomials));
        }
        Ok(())
    }

    pub(crate) fn get(&self, date: Date) -> Option<&Polynomials> {
        self.days.get(&date)
    }

    pub(crate) fn in_units(
        &self,
        date: Date,
        quantity: Quantity,
        decimals: Decimals,
    ) -> Option<Polynomial> {
        let degree = decimals.degree(quantity);
        Some(self.get(date)?[quantity].map(|a| a * degree))
    }

    /// The largest difference in value of `day` from the reference, in units.
    pub(crate) fn difference(
        &self,
        day: &Day,
        decimals: Decimals,
        quantity: Quantity,
    ) -> Option<f64> {
        let (own, reference) = (
            day.polynomial(quantity)?,
            self.in_units(day.date, quantity, decimals)?,
        );
        Some(
            evaluate::largest_difference(quantity, &own, &reference, decimals.degree(quantity))
                .value,
        )
    }

    /// The a0 of `day` minus the reference's, in arcseconds.
    pub(crate) fn offset(&self, day: &Day, decimals: Decimals, quantity: Quantity) -> Option<f64> {
        let own = day[Term { quantity, index: 0 }]? as f64 / decimals.degree(quantity);
        Some(ARCSECONDS * quantity.shortest(own - self.get(day.date)?[quantity][0], 1.0))
    }

    /// Whether `term` of `day` equals the reference's for `date`, within the difference between
    /// editions. Returns `None` if either is unknown.
    pub(crate) fn matches(
        &self,
        day: &Day,
        decimals: Decimals,
        term: Term,
        date: Date,
    ) -> Option<bool> {
        let (quantity, degree) = (term.quantity, decimals.degree(term.quantity));
        let difference = day[term]? as f64 / degree - self.get(date)?[quantity][term.index];
        Some(quantity.shortest(difference, 1.0).abs() < SAME_DAY_TOLERANCE[quantity] + 1.0 / degree)
    }

    /// How many `terms` of `day` match the reference's for `date`.
    fn count_matches(
        &self,
        day: &Day,
        decimals: Decimals,
        terms: impl Iterator<Item = Term>,
        date: Date,
    ) -> usize {
        terms
            .filter(|&term| self.matches(day, decimals, term, date) == Some(true))
            .count()
    }

    /// Whether `day` holds the numbers of `date`.
    pub(crate) fn fits(
        &mut self,
        day: &Day,
        decimals: Decimals,
        date: Date,
    ) -> Result<bool, Failure> {
        self.load([date])?;
        let matches = Quantity::ALL.map(|quantity| {
            self.count_matches(
                day,
                decimals,
                quantity.terms().take(IDENTIFYING_TERMS),
                date,
            )
        });
        Ok(matches.contains(&IDENTIFYING_TERMS)
            || matches.iter().sum::<usize>() >= MIN_SCATTERED_MATCHES)
    }
}

pub fn days_compared(table: &Table, reference: &ReferenceCache<'_>) -> usize {
    table
        .days
        .iter()
        .filter(|day| reference.get(day.date).is_some())
        .count()
}
