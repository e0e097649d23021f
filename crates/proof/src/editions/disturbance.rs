//! Recognises days that differ from the method because they were computed a little differently.
//!
//! In a method that is nearly the known one, some times round to the other tick. A day at New Year
//! may also come from another edition. Either changes several coefficients by amounts that nearly
//! cancel in the polynomial's value, which errors of copying do not do. Each kind of disturbance is a
//! multivariate Gaussian with that shape.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::OnceLock;

use moonpoly_table::half_day::{self, POINTS, REACH};
use moonpoly_table::{ByQuantity, Decimals, MAX_TERMS, Quantity, chebyshev};

use super::cells::{Cell, ComparedDay, exact_deviation, rounds_to};
use super::errors::ErrorRates;
use crate::model::linear::{Matrix, Triangle, dot};
use crate::model::rounding;
use crate::thresholds::{
    EDITION_NOISE, MONTHLY, OTHER_METHOD_OFFSETS, PARALLAX_NOISE, TICK_NOISE, TickNoise,
};

/// The number of kinds of disturbance.
pub const KINDS: usize = TICK_NOISE.len() + OTHER_METHOD_OFFSETS.len();

/// The distribution of the residuals of one polynomial.
struct Gaussian {
    /// Each row gives one coefficient's deviation in terms of independent standard normal variables.
    loadings: Matrix,
    /// For each set of coefficients, as a bit mask, the matrix that whitens their residuals.
    whiteners: [OnceLock<Triangle>; 1 << MAX_TERMS],
}

impl Gaussian {
    fn new(loadings: Matrix) -> Self {
        Self {
            loadings,
            whiteners: from_fn(|_| OnceLock::new()),
        }
    }

    /// The effect of `noise`, in a table that has `scale` units to one of the Almanac's.
    fn of_ticks(count: usize, noise: TickNoise, scale: f64) -> Self {
        let responses: [_; POINTS] = from_fn(|point| {
            let size = if point.abs_diff(REACH) >= noise.nearest {
                scale * noise.size
            } else {
                0.0
            };
            half_day::interpolate(
                &from_fn(|other| if other == point { size } else { 0.0 }),
                count,
            )
        });
        Self::new(Matrix::from_fn(count, POINTS, |index, point| {
            responses[point][index]
        }))
    }

    /// A smooth `offset`, and an edition's `noise` times that in each Chebyshev term.
    fn of_other_method(count: usize, offset: f64, noise: f64) -> Self {
        Self::new(Matrix::from_fn(
            count,
            2 * count,
            |index, source| match source.checked_sub(count) {
                None => noise * EDITION_NOISE[source] * chebyshev::POWERS[source][index],
                Some(own) if own == index => offset * MONTHLY[index],
                Some(_) => 0.0,
            },
        ))
    }

    fn whitener(&self, cells: &[Cell]) -> &Triangle {
        let mask: usize = cells.iter().map(|cell| 1 << cell.term.index).sum();
        self.whiteners[mask].get_or_init(|| {
            let sources = self.loadings[0].len();
            let rows = cells.iter().map(|cell| &self.loadings[cell.term.index]);
            let mut rounded = Matrix::from_rows(sources + cells.len(), rows);
            (0..cells.len()).for_each(|n| rounded[n][sources + n] = rounding::VARIANCE.sqrt());
            rounded.orthogonalise().inverse()
        })
    }

    /// The log-likelihood of `cells`, if none of them has an error.
    fn of_right_cells(&self, cells: &[Cell], rates: &ErrorRates) -> f64 {
        let mut residuals = [0.0; MAX_TERMS];
        (residuals.iter_mut().zip(cells)).for_each(|(residual, cell)| *residual = cell.residual);
        let whitener = self.whitener(cells);
        let chi_square: f64 = whitener
            .rows()
            .map(|row| dot(row, &residuals).powi(2))
            .sum();
        let factors = whitener
            .diagonal()
            .map(|weight| weight * rates.right() / TAU.sqrt());
        factors.product::<f64>().ln() - chi_square / 2.0
    }

    fn deviation(&self, index: usize) -> f64 {
        dot(&self.loadings[index], &self.loadings[index]).sqrt()
    }

    /// The log-likelihood of `cell` if it has an error, which may be a slip in a disturbed value.
    fn of_wrong_cell(&self, cell: &Cell, rates: &ErrorRates) -> f64 {
        let by_slip = cell.near_slip.map_or(0.0, |slip| {
            slip.chance(rates) * rounds_to(slip.residual, self.deviation(cell.term.index))
        });
        rates.chance(cell.term, cell.error).max(by_slip).ln()
    }

    /// The log-likelihood of `cells`. Those that fit worst are taken to have errors, one at a time,
    /// for as long as that makes the whole likelier.
    fn log_likelihood(&self, cells: &[Cell], rates: &ErrorRates) -> f64 {
        let as_they_are = self.of_right_cells(cells, rates);
        let with_error = (0..cells.len())
            .filter(|&n| !cells[n].is_identical)
            .map(|n| {
                let others = [&cells[..n], &cells[n + 1..]].concat();
                let of_error = self.of_wrong_cell(&cells[n], rates);
                (
                    of_error + self.of_right_cells(&others, rates),
                    of_error,
                    others,
                )
            });
        match with_error.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((best, of_error, others)) if best > as_they_are => {
                of_error + self.log_likelihood(&others, rates)
            }
            _ => as_they_are,
        }
    }
}

/// One kind of disturbance, for a table with certain decimals.
pub struct Disturbance {
    decimals: Decimals,
    /// Whether its cause is on another day, which it disturbs far more.
    pub is_distant: bool,
    /// `None` for a quantity that it leaves exact.
    quantities: ByQuantity<Option<Gaussian>>,
}

impl Disturbance {
    /// A tick changes the Moon's distance by 3 mm at most, so it leaves the parallax exact.
    fn of_ticks(decimals: Decimals, noise: TickNoise) -> Self {
        let quantities = ByQuantity::from_fn(|quantity| {
            let scale = decimals.per_almanac_unit(quantity);
            (quantity != Quantity::Hp).then(|| Gaussian::of_ticks(quantity.count(), noise, scale))
        });
        Self {
            decimals,
            is_distant: noise.nearest > 0,
            quantities,
        }
    }

    fn of_other_method(decimals: Decimals, offset: f64) -> Self {
        let quantities = ByQuantity::from_fn(|quantity| {
            let fraction = if quantity == Quantity::Hp {
                PARALLAX_NOISE
            } else {
                1.0
            };
            let scale = fraction * decimals.per_almanac_unit(quantity);
            Some(Gaussian::of_other_method(
                quantity.count(),
                scale * offset,
                scale,
            ))
        });
        Self {
            decimals,
            is_distant: false,
            quantities,
        }
    }

    /// Those of ticks come first.
    pub fn all(decimals: Decimals) -> Vec<Self> {
        let of_ticks = TICK_NOISE.map(|noise| Self::of_ticks(decimals, noise));
        let of_methods = OTHER_METHOD_OFFSETS.map(|offset| Self::of_other_method(decimals, offset));
        of_ticks.into_iter().chain(of_methods).collect()
    }

    /// The standard deviation that it gives coefficient `index` of `quantity`, in units.
    pub fn deviation(&self, quantity: Quantity, index: usize) -> f64 {
        let own = self.quantities[quantity].as_ref();
        own.map_or(0.0, |own| own.deviation(index)) + exact_deviation(self.decimals, quantity)
    }

    pub fn log_likelihood(&self, day: &ComparedDay, rates: &ErrorRates) -> f64 {
        let of_quantities = Quantity::ALL.map(|quantity| match &self.quantities[quantity] {
            Some(gaussian) => gaussian.log_likelihood(day.of(quantity), rates),
            None => day.exact_log_likelihood(quantity, self.decimals, rates),
        });
        of_quantities.iter().sum()
    }
}
