//! Finds a day anywhere in the reference, by its parallax, which is cheap to compute.

use std::ops::RangeInclusive;

use moonpoly_diagnostic::Failure;
use moonpoly_table::{Date, Day, Decimals, Quantity, Term};

use super::{Reference, ReferenceCache};
use crate::thresholds::{MAX_SEARCH_CANDIDATES, MIN_SEARCH_CONFIRMATIONS, SAME_DAY_TOLERANCE};

/// A day is searched for from 1550 to 2650 at most, the span of DE440; in days from J2000.
const SEARCH_SPAN: RangeInclusive<i32> = -164_400..=237_500;
/// The largest rounding error of the parallax at the end of a day, in units, with a margin.
const ROUNDING: f64 = 3.0;

/// The parallax in degrees at 0h of each day of a span.
#[derive(Clone)]
pub struct Parallaxes {
    first: Date,
    values: Vec<f64>,
}

/// A day whose parallax is near the one looked for.
struct Candidate {
    date: Date,
    /// The larger of the differences at the two ends of the day, in degrees.
    distance: f64,
}

impl Parallaxes {
    fn of(reference: &dyn Reference) -> Result<Vec<Self>, Failure> {
        let mut all = Vec::new();
        for span in reference.spans() {
            let first = (Date::J2000 + *SEARCH_SPAN.start()).max(*span.start());
            let last = (Date::J2000 + *SEARCH_SPAN.end()).min(*span.end());
            if first <= last {
                all.push(Self {
                    first,
                    values: reference.parallaxes(first..=last)?,
                });
            }
        }
        Ok(all)
    }

    /// Compares each day with one whose parallax goes from `start` to `end`. The last day of the
    /// span is compared only at its start.
    fn candidates(&self, start: f64, end: f64) -> impl Iterator<Item = Candidate> {
        self.values.iter().enumerate().map(move |(n, own)| {
            let at_end = self
                .values
                .get(n + 1)
                .map_or(0.0, |next| (next - end).abs());
            Candidate {
                date: self.first + n as i32,
                distance: (own - start).abs().max(at_end),
            }
        })
    }
}

impl ReferenceCache<'_> {
    /// The date whose numbers `day` holds, anywhere in the reference.
    pub(crate) fn search(
        &mut self,
        day: &Day,
        decimals: Decimals,
    ) -> Result<Option<Date>, Failure> {
        let (Some(reference), Some(parallax)) = (self.reference, day.polynomial(Quantity::Hp))
        else {
            return Ok(None);
        };
        if self.parallaxes.is_empty() {
            self.parallaxes = Parallaxes::of(reference)?;
        }
        let degree = decimals.degree(Quantity::Hp);
        let (start, end) = (parallax[0] / degree, parallax.iter().sum::<f64>() / degree);
        let mut near: Vec<Candidate> = (self.parallaxes.iter())
            .flat_map(|span| span.candidates(start, end))
            .filter(|candidate| candidate.distance < SAME_DAY_TOLERANCE.hp + ROUNDING / degree)
            .collect();
        near.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        for Candidate { date, .. } in near.into_iter().take(MAX_SEARCH_CANDIDATES) {
            let others =
                Term::all().filter(|term| term.quantity != Quantity::Hp && term.index <= 1);
            if self.fits(day, decimals, date)?
                && self.count_matches(day, decimals, others, date) >= MIN_SEARCH_CONFIRMATIONS
            {
                return Ok(Some(date));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{SyntheticMoon, date, table};

    #[test]
    fn a_day_is_found_by_its_numbers_but_not_by_its_parallax_alone() {
        let (moon, table) = (SyntheticMoon::new(), table());
        let mut reference = ReferenceCache::new(Some(&moon));
        let mut day = Day {
            date: Date::J2000,
            ..table.days[7].clone()
        };
        assert_eq!(
            reference.search(&day, table.decimals).unwrap(),
            Some(date(7))
        );
        day.cells[..12].copy_from_slice(&table.days[8].cells[..12]);
        assert_eq!(reference.search(&day, table.decimals).unwrap(), None);
    }
}
