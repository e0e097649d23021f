//! One quantity over consecutive days, as the decoder sees it.

use std::ops::Range;

use moonpoly_table::{CellId, Doubt, Doubts, Quantity, Table, Term};

use super::Evidence;
use super::noise::{Baseline, SPAN, Window};
use crate::ranges;
use crate::reference::ReferenceCache;

/// The Moon's mean motion in degrees a day, and its mean parallax in degrees.
const MEAN_MOTION: f64 = 13.176_396_5;
const MEAN_PARALLAX: f64 = 0.95;

/// A set of a day's coefficients, a bit for each.
pub type Mask = u8;

/// The members of `mask`.
pub fn members(mask: Mask) -> impl Iterator<Item = usize> {
    (0..6).filter(move |k| mask >> k & 1 == 1)
}

pub struct Series<'a> {
    pub table: &'a Table,
    doubts: &'a Doubts,
    pub quantity: Quantity,
    /// Its days in the table.
    pub days: Range<usize>,
    /// In units.
    pub baseline: Vec<[f64; 6]>,
    /// The table minus the baseline; zero where a cell is unusable.
    pub residuals: Vec<[f64; 6]>,
    /// Cells that are unreadable, impossible or copied, and so wrong for certain.
    pub unusable: Vec<Mask>,
}

/// A mean Moon that keeps pace with `days`, within the 10° that the true one strays from it.
fn mean_moon(table: &Table, days: &Range<usize>, quantity: Quantity) -> Vec<[f64; 6]> {
    let degree = table.decimals.degree(quantity);
    let lag = |(n, day): (usize, usize)| {
        Some(
            (table.days[day].cells[0]? as f64 / degree - MEAN_MOTION * n as f64)
                .to_radians()
                .sin_cos(),
        )
    };
    let (sines, cosines) = days
        .clone()
        .enumerate()
        .filter_map(lag)
        .fold((0.0, 0.0), |sum, (sin, cos)| (sum.0 + sin, sum.1 + cos));
    let day = |n: usize| match quantity {
        Quantity::Ra => [
            (sines.atan2(cosines).to_degrees() + MEAN_MOTION * n as f64).rem_euclid(360.0),
            MEAN_MOTION,
            0.0,
            0.0,
            0.0,
            0.0,
        ],
        Quantity::Dec => [0.0; 6],
        Quantity::Hp => [MEAN_PARALLAX, 0.0, 0.0, 0.0, 0.0, 0.0],
    };
    (0..days.len())
        .map(|n| day(n).map(|a| a * degree))
        .collect()
}

impl<'a> Series<'a> {
    /// With [`Baseline::Reference`], `sky` must hold all of `days`.
    pub fn new(
        evidence: &'a Evidence,
        quantity: Quantity,
        days: Range<usize>,
        kind: Baseline,
        sky: &ReferenceCache<'_>,
    ) -> Self {
        let Evidence {
            table,
            doubts,
            copies,
        } = evidence;
        let baseline = match kind {
            Baseline::Reference => table.days[days.clone()]
                .iter()
                .filter_map(|day| sky.in_units(day.date, quantity, table.decimals))
                .collect(),
            Baseline::Mean => mean_moon(table, &days, quantity),
        };
        let (residuals, unusable) = (vec![[0.0; 6]; days.len()], vec![0; days.len()]);
        let mut series = Self {
            table,
            doubts,
            quantity,
            days,
            baseline,
            residuals,
            unusable,
        };
        for (day, term) in
            (0..series.days.len()).flat_map(|day| quantity.terms().map(move |term| (day, term)))
        {
            let copied = copies.contains(&(series.days.start + day));
            match series
                .read(day, term.index)
                .filter(|&units| !copied && ranges::allows(term, table.decimals, units))
            {
                Some(units) => {
                    series.residuals[day][term.index] =
                        series.apart(term.index, units as f64, series.baseline[day][term.index])
                }
                None => series.unusable[day] |= 1 << term.index,
            }
        }
        series
    }

    pub fn cell(&self, day: usize, index: usize) -> CellId {
        CellId {
            day: self.days.start + day,
            term: Term {
                quantity: self.quantity,
                index,
            },
        }
    }

    pub fn read(&self, day: usize, index: usize) -> Option<i64> {
        self.table[self.cell(day, index)]
    }

    pub fn doubt(&self, day: usize, index: usize) -> Option<&'a Doubt> {
        self.doubts.get(&self.cell(day, index))
    }

    /// `a` − `b` for coefficient `index`, the short way round where it wraps.
    pub fn apart(&self, index: usize, a: f64, b: f64) -> f64 {
        if index == 0 {
            self.quantity
                .shortest(a - b, self.table.decimals.degree(self.quantity))
        } else {
            a - b
        }
    }

    /// The residuals of `days`, in a row.
    pub fn flat(&self, days: Range<usize>) -> Window {
        self.residuals[days]
            .iter()
            .flat_map(|day| &day[..self.quantity.count()])
            .copied()
            .collect()
    }

    /// Every three days whose cells are all usable.
    pub fn windows(&self) -> impl Iterator<Item = Window> {
        let usable = self
            .unusable
            .windows(SPAN)
            .enumerate()
            .filter(|(_, masks)| masks.iter().all(|&mask| mask == 0));
        usable.map(|(day, _)| self.flat(day..day + SPAN))
    }

    /// Makes `mean` part of the baseline.
    pub fn centre(&mut self, mean: &[f64; 6]) {
        for ((baseline, residuals), unusable) in self
            .baseline
            .iter_mut()
            .zip(&mut self.residuals)
            .zip(&self.unusable)
        {
            baseline
                .iter_mut()
                .zip(mean)
                .for_each(|(baseline, mean)| *baseline += mean);
            members(!unusable).for_each(|k| residuals[k] -= mean[k]);
        }
    }
}
