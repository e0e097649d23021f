//! Tests whether one time, rounded to the other tick, would explain a small difference.
//!
//! A method that is nearly the known one may round TDB the other way at one instant. That position then
//! moves by the Moon's motion in a tick, and the effect on every coefficient nearby is known exactly. A light
//! time that rounds the other way has over twenty times that effect, and shows as a run of days.

use std::array::from_fn;

use moonpoly_table::half_day::{self, POINTS, REACH, TICK};
use moonpoly_table::{Quantity, Term};

use super::cells::{Cell, Grid};
use crate::model::rounding::HALF_UNIT;
use crate::thresholds::{TICK_ALLOWANCE, TICK_ALLOWANCE_FRACTION};

/// The most by which such a shift changes a rounded coefficient, in units.
pub const MAX_EFFECT: f64 = 2.0;
/// The days on each side of a day that share an instant with it and are noticeably affected by one.
pub const NEIGHBOURS: usize = REACH / 2;

/// A shift of one instant by a tick, to a later or an earlier time.
struct Shift<'a> {
    grid: &'a Grid<'a>,
    /// A day that is interpolated from the instant.
    middle: usize,
    /// The instant's index among the positions of that day.
    point: usize,
    days: f64,
}

impl Shift<'_> {
    /// The distance that `quantity` moves in the shift, in units.
    fn motion(&self, quantity: Quantity) -> f64 {
        let p = (self.point as f64 - REACH as f64 + 1.0) / 2.0;
        let terms = (0..)
            .zip(self.grid.polynomial(self.middle, quantity))
            .skip(1);
        let rate: f64 = terms
            .map(|(power, cell)| f64::from(power) * cell.exact * p.powi(power - 1))
            .sum();
        self.days * rate
    }

    /// Whether `cell` of day `n` would be right after the shift.
    fn fits(&self, n: usize, cell: &Cell) -> bool {
        let Term { quantity, index } = cell.term;
        let is_shifted = |point: usize| point + 2 * n == self.point + 2 * self.middle;
        let positions = from_fn(|point| {
            if is_shifted(point) {
                self.motion(quantity)
            } else {
                0.0
            }
        });
        let effect = half_day::interpolate(&positions, quantity.count())[index];
        (cell.residual - effect).abs()
            <= HALF_UNIT + TICK_ALLOWANCE + TICK_ALLOWANCE_FRACTION * effect.abs()
    }
}

/// Whether some shift makes `term` of day `middle` agree with the method, while the cells around it that agree
/// still do. That cannot be ruled out for a day that lacks its neighbours. A tick does not change the parallax.
pub fn may_explain(grid: &Grid<'_>, middle: usize, term: Term) -> bool {
    if term.quantity == Quantity::Hp {
        return false;
    }
    let first = middle.saturating_sub(NEIGHBOURS);
    if middle < NEIGHBOURS || !(first..middle + NEIGHBOURS).all(|n| grid.span.shown.is_joined(n)) {
        return true;
    }
    let mut shifts = (0..POINTS).flat_map(|point| {
        [TICK, -TICK].map(|days| Shift {
            grid,
            middle,
            point,
            days,
        })
    });
    shifts.any(|shift| {
        (first..=middle + NEIGHBOURS).all(|n| {
            let is_tested = |cell: &&Cell| cell.agrees() || (n == middle && cell.term == term);
            grid.days[n]
                .iter()
                .filter(is_tested)
                .all(|cell| shift.fits(n, cell))
        })
    })
}
