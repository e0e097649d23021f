//! Tests whether one time, rounded to the other tick, would explain a small difference.
//!
//! If TDB rounds the other way at one instant, that position moves by the Moon's motion in a tick. The
//! effect on every coefficient nearby is then known exactly, so it can be tried. A light time that rounds
//! the other way has over twenty times that effect, which cannot be missed on the days around it.

use std::array::from_fn;

use moonpoly_table::half_day::{self, POINTS, REACH, TICK};
use moonpoly_table::{Decimals, Polynomials, Quantity, Term};

use super::candidates::Candidate;
use super::cells::{Cell, ComparedDay, NEIGHBOURS};
use super::span::Span;
use crate::model::rounding::HALF_UNIT;
use crate::thresholds::{TICK_ALLOWANCE, TICK_ALLOWANCE_FRACTION};

/// The most by which TDB rounded to the other tick changes a rounded coefficient, in units.
pub const MAX_EFFECT: f64 = 2.0;

/// A day with its neighbours, all of consecutive dates.
struct Neighbourhood<'a> {
    /// The day is in the middle.
    days: &'a [ComparedDay],
    /// The method's polynomials for that day, in degrees.
    polynomials: &'a Polynomials,
    decimals: Decimals,
}

/// One instant that is a tick later or earlier.
#[derive(Clone, Copy)]
struct Shift {
    /// Its index among the values that the middle day is interpolated from.
    point: usize,
    days: f64,
}

impl<'a> Neighbourhood<'a> {
    /// The neighbourhood of `days[middle]`, if the span has all of it.
    fn new(
        span: &Span<'_>,
        method: &'a Candidate,
        days: &'a [ComparedDay],
        middle: usize,
    ) -> Option<Self> {
        let polynomials = method.days[days[middle].n].as_ref()?;
        let has_neighbours = days[middle].has_neighbours;
        let days = days.get(middle.checked_sub(NEIGHBOURS)?..=middle + NEIGHBOURS)?;
        has_neighbours.then_some(Self {
            days,
            polynomials,
            decimals: span.shown.decimals,
        })
    }

    /// The Moon's motion at the instant of `shift`, in units a day.
    fn motion(&self, quantity: Quantity, shift: Shift) -> f64 {
        let p = (shift.point as f64 - REACH as f64 + 1.0) / 2.0;
        let terms = (0..).zip(self.polynomials[quantity]).skip(1);
        let degrees: f64 = terms
            .map(|(power, a)| f64::from(power) * a * p.powi(power - 1))
            .sum();
        degrees * self.decimals.degree(quantity)
    }

    /// Whether `cell` of `self.days[n]` would be right after `shift`.
    fn fits(&self, shift: Shift, n: usize, cell: &Cell) -> bool {
        let Term { quantity, index } = cell.term;
        let moved = shift.days * self.motion(quantity, shift);
        let is_shifted = |point: usize| point + 2 * n == shift.point + 2 * NEIGHBOURS;
        let values = from_fn(|point| if is_shifted(point) { moved } else { 0.0 });
        let effect = half_day::interpolate(&values, quantity.count())[index];
        (cell.residual - effect).abs()
            <= HALF_UNIT + TICK_ALLOWANCE + TICK_ALLOWANCE_FRACTION * effect.abs()
    }

    /// Whether some shift makes `term` of the middle day right, and leaves every identical cell so.
    fn tick_explains(&self, term: Term) -> bool {
        let mut shifts =
            (0..POINTS).flat_map(|point| [TICK, -TICK].map(|days| Shift { point, days }));
        shifts.any(|shift| {
            self.days.iter().enumerate().all(|(n, day)| {
                let is_tested =
                    |cell: &&Cell| cell.is_identical || (n == NEIGHBOURS && cell.term == term);
                day.cells
                    .iter()
                    .filter(is_tested)
                    .all(|cell| self.fits(shift, n, cell))
            })
        })
    }
}

/// Whether ticks could explain any small difference in the angles of `days`, other than a tie.
///
/// Only single ticks are tried. So they are not ruled out for a day that lacks a neighbour, or for two
/// differences so close together that they may come from a run of ticks.
pub fn explain_any(span: &Span<'_>, method: &Candidate, days: &[ComparedDay]) -> bool {
    let sizes = HALF_UNIT + TICK_ALLOWANCE..HALF_UNIT + MAX_EFFECT;
    let is_small =
        |cell: &&Cell| cell.term.quantity != Quantity::Hp && sizes.contains(&cell.residual.abs());
    let small: Vec<(usize, Term)> = (days.iter().enumerate())
        .flat_map(|(middle, day)| {
            day.cells
                .iter()
                .filter(is_small)
                .map(move |cell| (middle, cell.term))
        })
        .collect();
    small
        .windows(2)
        .any(|pair| pair[1].0 - pair[0].0 <= NEIGHBOURS)
        || small.iter().any(|&(middle, term)| {
            Neighbourhood::new(span, method, days, middle)
                .is_none_or(|near| near.tick_explains(term))
        })
}
