//! The cells of a span beside the unrounded values of one method.

use moonpoly_table::{Decimals, Polynomials, Quantity, Term, half_day};
use moonpoly_verify::ranges;

use super::errors::{Error, ErrorRates, NearSlip};
use super::span::Span;
use crate::model::rounding::HALF_UNIT;
use crate::thresholds::EXACT_DEVIATION;

/// The days on each side of a day that share an instant with it and are noticeably affected by one.
pub const NEIGHBOURS: usize = half_day::REACH / 2;

/// The probability that a value rounds to the integer at `distance` from the method's value, if it
/// deviates from that by `deviation` on average.
///
/// The deviation has a Laplace distribution, whose heavy tails allow for a method that is further off
/// on some days than on others.
pub fn rounds_to(distance: f64, deviation: f64) -> f64 {
    /// A tail that begins this many mean deviations out holds under 1e-17.
    const NEGLIGIBLE: f64 = 40.0;

    let tail = |from: f64| {
        if from > NEGLIGIBLE * deviation {
            0.0
        } else {
            (-from / deviation).exp() / 2.0
        }
    };
    let (near, far) = (distance.abs() - HALF_UNIT, distance.abs() + HALF_UNIT);
    if near > 0.0 {
        tail(near) - tail(far)
    } else {
        1.0 - tail(-near) - tail(far)
    }
}

/// The mean deviation of a table from its own method, in the table's units. With fewer decimals
/// it is no smaller, because the table may have been rounded twice.
pub fn exact_deviation(decimals: Decimals, quantity: Quantity) -> f64 {
    EXACT_DEVIATION * decimals.per_almanac_unit(quantity).max(1.0)
}

/// `units` of `term` minus `centre`. An angle within a turn may be on the other side of 360° from the
/// centre, but a value that is wrong by whole turns is still wrong.
pub fn apart(term: Term, decimals: Decimals, units: i64, centre: f64) -> f64 {
    if term.wraps() && ranges::allows(term, decimals, units) {
        decimals.difference(term, units as f64, centre)
    } else {
        units as f64 - centre
    }
}

/// A cell that shows a value, compared with a method.
#[derive(Clone, Copy)]
pub struct Cell {
    pub term: Term,
    /// The value shown minus the method's unrounded value, in units.
    pub residual: f64,
    /// The error that the cell has if the method's value is right. For an identical cell, it is the
    /// error of one unit that the cell has if a neighbouring value is right.
    pub error: Error,
    /// The slip that it may have if its day is disturbed.
    pub near_slip: Option<NearSlip>,
    pub is_identical: bool,
}

impl Cell {
    fn new(span: &Span<'_>, n: usize, term: Term, polynomials: &Polynomials) -> Option<Self> {
        let (shown, decimals) = (span.shown.days[n][term]?, span.shown.decimals);
        let exact = polynomials[term.quantity][term.index] * decimals.degree(term.quantity);
        let nearest = decimals.wrapped(term, exact.round() as i64);
        let is_identical = shown == nearest;
        Some(Self {
            term,
            residual: apart(term, decimals, shown, exact),
            error: if is_identical {
                Error::OF_ONE_UNIT
            } else {
                Error::new(span, n, term, nearest)
            },
            near_slip: (!is_identical)
                .then(|| NearSlip::find(span, n, term, exact))
                .flatten(),
            is_identical,
        })
    }

    /// What its likelihood depends on, given these `rates` of errors.
    pub fn observation(&self, rates: &ErrorRates) -> Observation {
        Observation {
            residual: self.residual,
            if_right: rates.right(),
            if_wrong: rates.chance(self.term, self.error),
        }
    }
}

/// A cell's residual, with the probability of what it shows if that is its right value and if not.
pub struct Observation {
    residual: f64,
    if_right: f64,
    if_wrong: f64,
}

impl Observation {
    /// The probability of what the cell shows, given the table's mean `deviation` from the method.
    pub fn likelihood(&self, deviation: f64) -> f64 {
        let right = rounds_to(self.residual, deviation);
        right * self.if_right + (1.0 - right) * self.if_wrong
    }
}

/// The cells of one day that show a value, in the order of their terms.
pub struct ComparedDay {
    /// The day's index in the span.
    pub n: usize,
    /// Whether the span has the [`NEIGHBOURS`] days on each side of it.
    pub has_neighbours: bool,
    pub cells: Vec<Cell>,
}

impl ComparedDay {
    pub fn new(span: &Span<'_>, n: usize, polynomials: &Polynomials) -> Self {
        let mut cells = Vec::with_capacity(Term::COUNT);
        cells.extend(Term::all().filter_map(|term| Cell::new(span, n, term, polynomials)));
        let days = &span.shown.days;
        let ends = n
            .checked_sub(NEIGHBOURS)
            .map(|first| &days[first])
            .zip(days.get(n + NEIGHBOURS));
        let has_neighbours =
            ends.is_some_and(|(first, last)| (last.date - first.date) as usize == 2 * NEIGHBOURS);
        Self {
            n,
            has_neighbours,
            cells,
        }
    }

    pub fn of(&self, quantity: Quantity) -> &[Cell] {
        let start = self
            .cells
            .partition_point(|cell| cell.term.quantity < quantity);
        let end = self
            .cells
            .partition_point(|cell| cell.term.quantity <= quantity);
        &self.cells[start..end]
    }

    pub fn identical(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_identical).count()
    }

    /// The log-likelihood of `quantity`, if the method is exactly the table's.
    pub fn exact_log_likelihood(
        &self,
        quantity: Quantity,
        decimals: Decimals,
        rates: &ErrorRates,
    ) -> f64 {
        let (cells, deviation) = (
            self.of(quantity).iter(),
            exact_deviation(decimals, quantity),
        );
        cells
            .map(|cell| cell.observation(rates).likelihood(deviation))
            .product::<f64>()
            .ln()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sums are cut at 40 mean deviations, beyond which under 1e-17 is left.
    #[test]
    fn the_chances_of_all_integers_sum_to_one_and_a_tie_is_even() {
        for deviation in [0.001, 0.3, 10.0] {
            let chances = (-400..=400).map(|n| rounds_to(f64::from(n) + 0.3, deviation));
            assert!((chances.sum::<f64>() - 1.0).abs() < 1e-12, "{deviation}");
        }
        assert_eq!(
            [0.5, -0.5, 0.0].map(|x| rounds_to(x, 0.001)),
            [0.5, 0.5, 1.0]
        );
    }
}
