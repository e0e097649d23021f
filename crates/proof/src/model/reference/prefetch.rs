//! Computes a year before its table has been read. Reading is mostly serial, and leaves the other cores idle.

use std::ops::RangeInclusive;

use moonpoly_table::method::{Edition, Method};
use moonpoly_table::recipe::Recipe;
use moonpoly_table::{Date, Polynomials};

use super::{Reference, ReferenceCache};

/// The polynomials of consecutive days by one method.
#[derive(Clone)]
pub(super) struct Prefetched {
    method: Method,
    first: Date,
    days: Vec<Polynomials>,
}

/// Computes the volume for `year` by moonpoly's method and by its edition's. A method that fails is left out.
/// If it is needed later, it is computed again and the failure is reported then.
fn volume(reference: &dyn Reference, year: i32) -> Option<Vec<Prefetched>> {
    let days = Date::almanac_year(year)?;
    let prefetched = |method: Method| {
        let computed = if method == Method::DEFAULT {
            reference.polynomials(&Recipe::ALMANAC, days.clone())
        } else {
            // The reader parses its lines in parallel at about this time, and then continues on one core.
            // Yielding lets this core help with the lines first, and compute the edition while it would be idle.
            rayon::yield_now();
            reference.by_method(&method, days.clone())
        };
        Some(Prefetched {
            method,
            first: *days.start(),
            days: computed.ok()?,
        })
    };
    let is_able =
        |method: &Method| Date::each(days.clone()).all(|date| reference.can_compute(method, date));
    let methods = [
        Some(Method::DEFAULT),
        Edition::of(year).map(Edition::method),
    ];
    Some(
        methods
            .into_iter()
            .flatten()
            .filter(is_able)
            .filter_map(prefetched)
            .collect(),
    )
}

impl ReferenceCache<'_> {
    /// Calls `read`, and meanwhile computes the volume for the `year` that it is expected to give. A wrong year
    /// only wastes that work, since the polynomials of a day do not depend on when they were computed.
    pub fn prefetching<T: Send>(
        &mut self,
        year: Option<i32>,
        read: impl FnOnce(&mut Self) -> T + Send,
    ) -> T {
        let Some((reference, year)) = self.reference.zip(year) else {
            return read(self);
        };
        let (result, prefetched) = rayon::join(|| read(self), || volume(reference, year));
        self.prefetched = prefetched.unwrap_or_default();
        result
    }

    /// The polynomials of `days` by `method`, if they have all been prefetched.
    pub(super) fn prefetched(
        &self,
        method: &Method,
        days: &RangeInclusive<Date>,
    ) -> Option<Vec<Polynomials>> {
        let own = self.prefetched.iter().find(|own| own.method == *method)?;
        let index = |date: Date| usize::try_from(date - own.first).ok();
        Some(
            own.days
                .get(index(*days.start())?..=index(*days.end())?)?
                .to_vec(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::SyntheticMoon;

    #[test]
    fn prefetched_days_are_those_that_would_be_computed_and_are_not_loaded_unasked() {
        let (moon, first) = (SyntheticMoon::new(), Date::J2000 + 400);
        let mut plain = ReferenceCache::new(Some(&moon));
        let mut early = plain.clone();
        early.prefetching(Some(first.year()), |_| ());
        assert!(
            early
                .prefetched(&Method::DEFAULT, &(first..=first + 9))
                .is_some()
        );
        assert!(early.get(first).is_none());
        // Within the volume, across each of its ends, and outside it.
        for start in [0, -40, 325, 900] {
            let dates = Vec::from_iter(Date::each(first + start..=first + start + 9));
            for cache in [&mut plain, &mut early] {
                cache.load(dates.clone()).unwrap();
            }
            assert_eq!(early.days, plain.days);
        }
    }
}
