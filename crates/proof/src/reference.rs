//! The independent source of positions that a table is compared with.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use moonpoly_table::{Date, Day, Decimals, Quantity, Term};

/// One day's polynomials in degrees, unrounded, by quantity and then by power of p.
pub type Polynomials = [[f64; 6]; 3];

/// Why a reference gave nothing for days within its span, in words for the user.
#[derive(Clone, Debug)]
pub struct ReferenceError(pub String);

/// An ephemeris. Each method is asked only for days within one of its spans.
pub trait Reference: Sync {
    /// Such as `DE440`.
    fn name(&self) -> &str;
    /// The runs of days that it covers, in order.
    fn spans(&self) -> &[RangeInclusive<Date>];
    /// Whether `date` is in one of its spans.
    fn covers(&self, date: Date) -> bool {
        self.spans().iter().any(|span| span.contains(&date))
    }
    /// The polynomials of `days`.
    fn polynomials(&self, days: RangeInclusive<Date>) -> Result<Vec<Polynomials>, ReferenceError>;
    /// The parallax in degrees at 0h of `days`.
    fn parallaxes(&self, days: RangeInclusive<Date>) -> Result<Vec<f64>, ReferenceError>;
    /// The three quantities in degrees at fraction `p` of `date`, with nothing fitted.
    fn place(&self, date: Date, p: f64) -> Result<[f64; 3], ReferenceError>;
}

/// Two editions of one day agree within this, in degrees: 3.6″, twice the error of the lunar theory
/// used before 1984. Two different days do so in one coefficient about once in a thousand times.
const SAME_DAY: [f64; 3] = [1e-3, 1e-3, 2e-5];
/// A day is searched for from 1550 to 2650 at most, the span of DE440.
const SEARCHED: RangeInclusive<i32> = -164_400..=237_500;

/// A reference, if there is one, with the days already computed from it.
#[derive(Clone)]
pub struct ReferenceCache<'a> {
    reference: Option<&'a dyn Reference>,
    days: BTreeMap<Date, Polynomials>,
    /// The parallax at 0h of every day searched, by span; filled on the first search.
    parallaxes: Vec<(Date, Vec<f64>)>,
}

impl<'a> ReferenceCache<'a> {
    /// With no day computed yet.
    pub fn new(reference: Option<&'a dyn Reference>) -> Self {
        Self {
            reference,
            days: BTreeMap::new(),
            parallaxes: Vec::new(),
        }
    }

    pub(crate) fn reference(&self) -> Option<&'a dyn Reference> {
        self.reference
    }

    pub(crate) fn covers(&self, date: Date) -> bool {
        self.reference
            .is_some_and(|reference| reference.covers(date))
    }

    /// Computes those of `dates` that the reference covers.
    pub(crate) fn load(
        &mut self,
        dates: impl IntoIterator<Item = Date>,
    ) -> Result<(), ReferenceError> {
        let Some(reference) = self.reference else {
            return Ok(());
        };
        let mut dates: Vec<Date> = dates
            .into_iter()
            .filter(|&date| !self.days.contains_key(&date) && self.covers(date))
            .collect();
        dates.sort_unstable();
        dates.dedup();
        for run in dates.chunk_by(|a, b| *b - *a == 1) {
            self.days.extend(
                run.iter()
                    .copied()
                    .zip(reference.polynomials(run[0]..=run[run.len() - 1])?),
            );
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
    ) -> Option<[f64; 6]> {
        Some(self.get(date)?[quantity as usize].map(|a| a * decimals.degree(quantity)))
    }

    /// Whether `term` of `day` is that of `date`, slips and editions aside; `None` if either is unknown.
    pub(crate) fn matches(
        &self,
        day: &Day,
        decimals: Decimals,
        term: Term,
        date: Date,
    ) -> Option<bool> {
        let (quantity, degree) = (term.quantity, decimals.degree(term.quantity));
        let difference = quantity.shortest(
            day[term]? as f64 / degree - self.get(date)?[quantity as usize][term.index],
            1.0,
        );
        Some(difference.abs() < SAME_DAY[quantity as usize] + 1.0 / degree)
    }

    /// Whether `day` holds the numbers of `date`: a0 to a2 of one quantity do, or any four of the nine.
    pub(crate) fn fits(
        &mut self,
        day: &Day,
        decimals: Decimals,
        date: Date,
    ) -> Result<bool, ReferenceError> {
        self.load([date])?;
        let hits = Quantity::ALL.map(|quantity| {
            quantity
                .terms()
                .take(3)
                .filter(|&term| self.matches(day, decimals, term, date) == Some(true))
                .count()
        });
        Ok(hits.contains(&3) || hits.iter().sum::<usize>() >= 4)
    }

    /// The date whose numbers `day` holds, anywhere in the reference.
    pub fn locate(
        &mut self,
        day: &Day,
        decimals: Decimals,
    ) -> Result<Option<Date>, ReferenceError> {
        /// Days compared in full; at eight decimals a century leaves about two.
        const MOST: usize = 12;
        let (Some(reference), Some(parallax)) = (self.reference, day.polynomial(Quantity::Hp))
        else {
            return Ok(None);
        };
        for span in reference
            .spans()
            .iter()
            .filter(|_| self.parallaxes.is_empty())
            .collect::<Vec<_>>()
        {
            let days = *span.start().max(&(Date::J2000 + *SEARCHED.start()))
                ..=*span.end().min(&(Date::J2000 + *SEARCHED.end()));
            if !days.is_empty() {
                self.parallaxes
                    .push((*days.start(), reference.parallaxes(days)?));
            }
        }
        let degree = decimals.degree(Quantity::Hp);
        let ends = [parallax[0] / degree, parallax.iter().sum::<f64>() / degree];
        let mut near: Vec<(f64, Date)> = Vec::new();
        for (first, values) in &self.parallaxes {
            // The parallax at both ends of the day; a span's last day has only its start.
            let off = |n: usize| {
                (values[n] - ends[0])
                    .abs()
                    .max(values.get(n + 1).map_or(0.0, |next| (next - ends[1]).abs()))
            };
            near.extend(
                (0..values.len())
                    .map(|n| (off(n), n))
                    .filter(|near| near.0 < SAME_DAY[2] + 3.0 / degree)
                    .map(|(off, n)| (off, *first + n as i32)),
            );
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, date) in near.into_iter().take(MOST) {
            // The parallax chose this day, so another quantity has to confirm it.
            let confirms = |sky: &Self| {
                Term::all()
                    .filter(|term| term.quantity != Quantity::Hp && term.index <= 1)
                    .filter(|&term| sky.matches(day, decimals, term, date) == Some(true))
                    .count()
                    >= 2
            };
            if self.fits(day, decimals, date)? && confirms(self) {
                return Ok(Some(date));
            }
        }
        Ok(None)
    }
}
