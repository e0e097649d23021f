//! The table as an error-correcting code: finds the wrong cells of one
//! quantity, and their values.
//!
//! `noise` learns how right coefficients scatter, and `survey` picks the cells
//! to distrust. `settle` then goes through those days: `weigh` sets each day's
//! `error_set` against its rivals within a `window` of days, and `verdict` says
//! how sure the result is.
//!
//! Likelihoods are held as natural logarithms throughout, so a difference of 1
//! is a ratio of e.

mod channel;
mod error_set;
mod linear;
mod mask;
mod noise;
mod predictor;
mod series;
mod settle;
mod survey;
mod verdict;
mod weigh;
mod window;

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::{Doubts, Quantity, Table};
use rayon::prelude::*;

use crate::reference::ReferenceCache;
use noise::{Baseline, Noise, Sample};
use series::Series;
pub use verdict::Verdict;
use window::{REACH, Responses};

/// The share of cells taken to be wrong before any is looked at: six in a year.
const ERROR_RATE: f64 = 1e-3;
/// Days decoded with one model of their noise: a volume of the Almanac.
const VOLUME_DAYS: f64 = 365.25;
/// Days beyond a volume that serve as its neighbours: those of its last window,
/// and those that settle them.
const OVERLAP: usize = 2 * REACH;

/// What the decoder is given.
#[derive(Clone, Debug)]
pub struct Evidence {
    /// Its days are sorted and have one date each.
    pub table: Table,
    pub doubts: Doubts,
    /// Days that repeat another day, so that none of their cells can be
    /// trusted.
    pub copies: BTreeSet<usize>,
}

/// What the decoder makes of one quantity.
#[derive(Clone, Debug, Default)]
pub struct Decoded {
    pub wrong: Vec<Verdict>,
    /// Cells too near the noise to be called wrong, but worth a look.
    pub suspect: Vec<Verdict>,
}

impl FromIterator<Self> for Decoded {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.wrong.extend(part.wrong);
            all.suspect.extend(part.suspect);
        }
        all
    }
}

/// The days of about a year that are judged against one baseline.
struct Volume<'a> {
    evidence: &'a Evidence,
    reference: &'a ReferenceCache<'a>,
    baseline: Baseline,
    days: Range<usize>,
}

impl Volume<'_> {
    fn is_covered(&self, day: usize) -> bool {
        self.reference
            .get(self.evidence.table.days[day].date)
            .is_some()
    }

    /// Whether this volume gives the verdicts on `day`.
    fn owns(&self, day: usize) -> bool {
        self.days.contains(&day) && self.is_covered(day) == (self.baseline == Baseline::Reference)
    }

    fn widened(&self, days: Range<usize>) -> Range<usize> {
        days.start.saturating_sub(OVERLAP)..self.evidence.table.days.len().min(days.end + OVERLAP)
    }

    /// Whether `day` is evidence here. Days of the next volume, or within the
    /// reference's span, still serve as neighbours.
    fn uses(&self, day: usize) -> bool {
        (self.baseline == Baseline::MeanMoon || self.is_covered(day))
            && (self.owns(day) || self.widened(day..day + 1).any(|near| self.owns(near)))
    }

    /// The stretches of consecutive dates among the days used.
    fn runs(&self) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for day in self
            .widened(self.days.clone())
            .filter(|&day| self.uses(day))
        {
            match runs.last_mut() {
                Some(run) if run.end == day && self.evidence.table.is_joined(day - 1) => {
                    run.end += 1
                }
                _ => runs.push(day..day + 1),
            }
        }
        runs
    }

    fn decode(&self, quantity: Quantity) -> Decoded {
        if !self.days.clone().any(|day| self.owns(day)) {
            return Decoded::default();
        }
        let runs: Vec<Series<'_>> = self
            .runs()
            .into_iter()
            .map(|days| Series::new(self.evidence, quantity, days, self.baseline, self.reference))
            .collect();
        let samples: Vec<Sample<'_>> = runs.iter().flat_map(Series::samples).collect();
        let scale = self.evidence.table.decimals.per_almanac_unit(quantity);
        let noise = Noise::learn(quantity, self.baseline, scale, &samples);
        let responses = Responses::new(&noise);

        let mut decoded: Decoded = runs
            .into_iter()
            .map(|mut series| {
                series.centre(&noise.mean);
                settle::settle(&series, &responses, survey::survey(&series, &noise))
            })
            .collect();
        decoded.wrong.retain(|verdict| self.owns(verdict.cell.day));
        decoded
            .suspect
            .retain(|verdict| self.owns(verdict.cell.day));
        decoded
    }
}

/// Decodes `quantity`. Days that `reference` holds are compared with it; the
/// others are judged by their neighbours alone.
///
/// A long table goes in parts of about a year: each volume has its own noise,
/// and the Moon's path is far rougher in some years than in others.
pub fn decode(evidence: &Evidence, quantity: Quantity, reference: &ReferenceCache<'_>) -> Decoded {
    let days = evidence.table.days.len();
    let count = (days as f64 / VOLUME_DAYS).round().max(1.0) as usize;
    let parts: Vec<Decoded> = (0..count)
        .into_par_iter()
        .flat_map_iter(|part| {
            [Baseline::Reference, Baseline::MeanMoon].map(|baseline| {
                let days = days * part / count..days * (part + 1) / count;
                Volume {
                    evidence,
                    reference,
                    baseline,
                    days,
                }
                .decode(quantity)
            })
        })
        .collect();
    parts.into_iter().collect()
}
