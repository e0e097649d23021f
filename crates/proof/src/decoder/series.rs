//! One quantity over consecutive days, as the decoder sees it.

use std::ops::Range;

use moonpoly_diagnostic::CellDefect;
use moonpoly_table::{CellId, Polynomial, Quantity, TURN, Table, Term};
use moonpoly_verify::{joins, ranges};

use super::mask::Mask;
use super::noise::{Baseline, SPAN, Sample};
use crate::model::channel::Channel;
use crate::model::observations::{Observations, Priors, Status};
use crate::model::reference::ReferenceCache;
use crate::thresholds::CANCELLED_FRACTION;

/// The Moon's mean motion in degrees a day.
pub const MEAN_MOTION: f64 = 13.176_396_5;
/// Its mean parallax in degrees.
const MEAN_PARALLAX: f64 = 0.95;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    /// Counted from the first of the series.
    pub day: usize,
    /// The power of p.
    pub index: usize,
}

pub struct Series<'a> {
    pub table: &'a Table,
    pub observed: &'a Observations,
    pub quantity: Quantity,
    /// The indices of its days in the table.
    days: Range<usize>,
    /// Whether its baseline is the reference.
    pub has_reference: bool,
    /// The baseline polynomial of each day, in units.
    baseline: Vec<Polynomial>,
    /// The table minus the baseline, day after day; zero where a cell is unusable.
    residuals: Vec<f64>,
    /// Cells that are known to be wrong, because they are unreadable, impossible or copied.
    pub unusable: Vec<Mask>,
}

/// The right ascension in degrees, on the first of `days`, of a uniformly moving Moon fitted to
/// them. The true Moon stays within 10° of it.
fn mean_start(table: &Table, days: &Range<usize>) -> f64 {
    let degree = table.decimals.degree(Quantity::Ra);
    // A mean of angles is the direction of the sum of their unit vectors.
    let (mut sines, mut cosines) = (0.0, 0.0);
    for (n, day) in table.days[days.clone()].iter().enumerate() {
        if let Some(a0) = day[Term::new(Quantity::Ra, 0)] {
            let (sine, cosine) = (a0 as f64 / degree - MEAN_MOTION * n as f64)
                .to_radians()
                .sin_cos();
            sines += sine;
            cosines += cosine;
        }
    }
    f64::atan2(sines, cosines).to_degrees()
}

/// The polynomials of a mean Moon on `days`, in units.
fn mean_moon(table: &Table, days: &Range<usize>, quantity: Quantity) -> Vec<Polynomial> {
    let degree = table.decimals.degree(quantity);
    let mut polynomials = vec![Polynomial::default(); days.len()];
    match quantity {
        Quantity::Ra => {
            let start = mean_start(table, days);
            for (n, polynomial) in polynomials.iter_mut().enumerate() {
                polynomial[0] = (start + MEAN_MOTION * n as f64).rem_euclid(TURN) * degree;
                polynomial[1] = MEAN_MOTION * degree;
            }
        }
        Quantity::Dec => {}
        Quantity::Hp => polynomials
            .iter_mut()
            .for_each(|polynomial| polynomial[0] = MEAN_PARALLAX * degree),
    }
    polynomials
}

impl<'a> Series<'a> {
    /// With [`Baseline::Reference`], `reference` must hold all of `days`.
    pub fn new(
        observed: &'a Observations,
        quantity: Quantity,
        days: Range<usize>,
        baseline: Baseline,
        reference: &ReferenceCache<'_>,
    ) -> Self {
        let Observations { table, copies, .. } = observed;
        let has_reference = baseline == Baseline::Reference;
        let baseline = match baseline {
            Baseline::Reference => table.days[days.clone()]
                .iter()
                .filter_map(|day| reference.in_units(day.date, quantity, table.decimals))
                .collect(),
            Baseline::MeanMoon => mean_moon(table, &days, quantity),
        };
        let mut series = Self {
            table,
            observed,
            quantity,
            has_reference,
            baseline,
            residuals: Vec::with_capacity(days.len() * quantity.count()),
            unusable: vec![Mask::EMPTY; days.len()],
            days,
        };
        for day in 0..series.len() {
            let copied = copies.contains(&(series.days.start + day));
            for term in quantity.terms() {
                let index = term.index;
                let residual = match series.read(Cell { day, index }) {
                    Some(units)
                        if !copied && series.is_possible(Cell { day, index }, units, reference) =>
                    {
                        series.residual(Cell { day, index }, units)
                    }
                    _ => {
                        series.unusable[day].insert(index);
                        0.0
                    }
                };
                series.residuals.push(residual);
            }
        }
        series
    }

    /// Whether `units` is a possible value of `cell`. A higher coefficient outside its range is
    /// still possible if it cancels within its polynomial, which happens in a noisy table but not
    /// in a slip.
    fn is_possible(&self, cell: Cell, units: i64, reference: &ReferenceCache<'_>) -> bool {
        let (table, CellId { day, term }) = (self.table, self.id(cell));
        let miss = || {
            let join = joins::misfit_after(table, day, self.quantity).map(|misfit| misfit.value);
            reference
                .difference(&table.days[day], table.decimals, self.quantity)
                .or(join)
        };
        ranges::allows(term, table.decimals, units)
            || (term.index > 1
                && miss().is_some_and(|miss| miss.abs() < CANCELLED_FRACTION * units.abs() as f64))
    }

    pub fn len(&self) -> usize {
        self.days.len()
    }

    /// `cell` as a cell of the table.
    pub fn id(&self, cell: Cell) -> CellId {
        CellId {
            day: self.days.start + cell.day,
            term: Term::new(self.quantity, cell.index),
        }
    }

    pub fn read(&self, cell: Cell) -> Option<i64> {
        self.table[self.id(cell)]
    }

    pub fn defect(&self, cell: Cell) -> Option<&'a CellDefect> {
        self.observed.defects.get(&self.id(cell))
    }

    /// The model of how `cell` came to show what it does, if it is wrong.
    pub fn channel(&self, cell: Cell) -> Channel<'a> {
        Channel {
            read: self.read(cell),
            ..self.observed.channel(self.id(cell))
        }
    }

    /// The possible values of `cell`, if it has repeated damage.
    pub fn readings(&self, cell: Cell) -> Option<&'a [i64]> {
        self.observed
            .readings
            .get(&self.id(cell))
            .map(Vec::as_slice)
    }

    /// The indices of its days in the table.
    pub fn days(&self) -> Range<usize> {
        self.days.clone()
    }

    pub fn priors(&self, day: usize) -> Priors {
        self.observed.priors[self.days.start + day]
    }

    /// The status of its days, which is the same throughout a volume.
    pub fn status(&self) -> Status {
        self.observed.statuses[self.days.start][self.quantity]
    }

    pub fn has_patterns(&self) -> bool {
        !self.observed.readings.is_empty()
    }

    pub fn has_defects(&self) -> bool {
        !self.observed.defects.is_empty()
    }

    /// `units` in `cell`, minus the baseline.
    pub fn residual(&self, cell: Cell, units: i64) -> f64 {
        self.apart(
            cell.index,
            units as f64,
            self.baseline[cell.day][cell.index],
        )
    }

    pub fn is_usable(&self, cell: Cell) -> bool {
        !self.unusable[cell.day].contains(cell.index)
    }

    /// The value that the residual of `cell` stands for, in units: the one
    /// read, or the baseline if that is unusable.
    pub fn assumed(&self, cell: Cell) -> f64 {
        self.baseline[cell.day][cell.index]
            + self.residuals[cell.day * self.quantity.count() + cell.index]
    }

    /// `a` − `b` for coefficient `index`, the short way round where it wraps.
    #[inline]
    pub fn apart(&self, index: usize, a: f64, b: f64) -> f64 {
        self.table
            .decimals
            .difference(Term::new(self.quantity, index), a, b)
    }

    /// The residuals of `days`, in a row.
    pub fn residuals(&self, days: Range<usize>) -> &[f64] {
        let count = self.quantity.count();
        &self.residuals[days.start * count..days.end * count]
    }

    /// Every three consecutive days whose cells are all usable.
    pub fn samples(&self) -> impl Iterator<Item = Sample<'_>> {
        self.unusable
            .windows(SPAN)
            .enumerate()
            .filter(|(_, masks)| masks.iter().all(|mask| mask.is_empty()))
            .map(|(day, _)| self.residuals(day..day + SPAN))
    }

    /// Adds `mean` to the baseline, and subtracts it from the residuals.
    pub fn centre(&mut self, mean: &Polynomial) {
        let count = self.quantity.count();
        for day in 0..self.len() {
            for (index, mean) in mean[..count].iter().enumerate() {
                self.baseline[day][index] += mean;
                if self.is_usable(Cell { day, index }) {
                    self.residuals[day * count + index] -= mean;
                }
            }
        }
    }
}
