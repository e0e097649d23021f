//! The statistical decoder. It treats the table as an error-correcting code, and finds the wrong
//! cells of one quantity and their likeliest values.
//!
//! `noise` estimates how right coefficients scatter. `beam_search` then chooses the cells to
//! distrust. For each day with such cells, `refine` builds a `window` of nearby days,
//! `local_search` compares the competing `error_set`s, and `verdict` computes the posterior of each
//! wrong cell.
//!
//! The decoder supplies evidence to [`crate::certainty`], which decides whether a fix is certain.
//!
//! Likelihoods are held as natural logarithms throughout, so a difference of 1 is a ratio of e.

pub mod baseline;
mod beam_search;
mod detection_limit;
mod undecodable;

mod error_set;

mod local_search;
mod mask;
mod noise;
mod predictor;
pub mod priors;
mod proposals;
mod readings;
mod refine;
mod series;
mod tolerance;
mod unsure;
mod verdict;
mod window;

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::Quantity;
use rayon::prelude::*;

use crate::model::observations::{Observations, Status};
use crate::model::reference::ReferenceCache;
use crate::thresholds::{MIN_INTERPOLATED_SAMPLES, MIN_SAMPLES_TO_LEARN};
use beam_search::beam_search;
pub use detection_limit::DetectionLimit;
use noise::{Baseline, Noise, NoiseKind, Parameters, Sample};
pub use readings::likeliest_readings;
pub use refine::Decoded;
pub use series::MEAN_MOTION;
use series::Series;
pub use unsure::Unsure;
use window::{REACH, Responses};

/// Days decoded with one noise model, which is one volume of the Almanac.
const VOLUME_DAYS: f64 = 365.25;
/// Days beyond a volume that are used as its neighbours. They cover the volume's last window, and
/// the windows of the days in that window.
const OVERLAP: usize = 2 * REACH;

/// About a year of polynomials that have the same quantity, status and baseline.
struct Volume<'a> {
    observed: &'a Observations,
    reference: &'a ReferenceCache<'a>,
    quantity: Quantity,
    status: Status,
    baseline: Baseline,
    days: Range<usize>,
    /// The days that have the same method as these, and so can be their neighbours.
    segment: Range<usize>,
    /// Whether the reference has each day of the table.
    covered: &'a [bool],
}

impl Volume<'_> {
    fn is_alike(&self, day: usize) -> bool {
        self.observed.statuses[day][self.quantity] == self.status
    }

    fn is_covered(&self, day: usize) -> bool {
        self.covered[day]
    }

    /// Whether this volume is responsible for the verdicts on `day`.
    fn owns(&self, day: usize) -> bool {
        self.days.contains(&day)
            && !self.observed.is_settled[day][self.quantity]
            && self.is_alike(day)
            && self.is_covered(day) == (self.baseline == Baseline::Reference)
    }

    fn widened(&self, days: Range<usize>) -> Range<usize> {
        days.start.saturating_sub(OVERLAP).max(self.segment.start)
            ..self.segment.end.min(days.end + OVERLAP)
    }

    /// Whether `day` is used as evidence. That includes neighbouring days which the volume does not
    /// own, because they are settled, belong to the next volume or have another baseline.
    fn uses(&self, day: usize) -> bool {
        self.is_alike(day)
            && (self.baseline == Baseline::MeanMoon || self.is_covered(day))
            && (self.owns(day) || self.widened(day..day + 1).any(|near| self.owns(near)))
    }

    /// The runs of consecutive dates among the days used.
    fn runs(&self) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for day in self
            .widened(self.days.clone())
            .filter(|&day| self.uses(day))
        {
            match runs.last_mut() {
                Some(run) if run.end == day && self.observed.table.is_joined(day - 1) => {
                    run.end += 1
                }
                _ => runs.push(day..day + 1),
            }
        }
        runs
    }

    /// The noise model of the volume, estimated from its `runs`.
    fn noise(&self, runs: &[Series<'_>]) -> Noise {
        let (quantity, decimals) = (self.quantity, self.observed.table.decimals);
        let default = Parameters {
            step: self.status.step(),
            lost: self.status.lost(quantity, decimals),
            ..Parameters::new(quantity, self.baseline, decimals.per_almanac_unit(quantity))
        };
        let enough = if self.status == Status::SinglePrecision {
            // Its error varies with the size of each number, so a sample covariance would understate it.
            usize::MAX
        } else if self
            .reference
            .is_interpolated(self.observed.table.days[self.days.start].date)
        {
            MIN_INTERPOLATED_SAMPLES
        } else {
            MIN_SAMPLES_TO_LEARN
        };
        let samples: Vec<Sample<'_>> = runs.iter().flat_map(Series::samples).collect();
        let total_cost = |noise: &Noise| {
            runs.iter()
                .map(|series| beam_search(series, noise).cost)
                .sum()
        };
        Noise::learn(default, &samples, enough, total_cost)
    }

    fn decode_run(&self, mut series: Series<'_>, responses: &Responses<'_>) -> Decoded {
        let noise = responses.noise;
        series.centre(&noise.mean);
        let mut decoded = refine::refine(&series, responses, beam_search(&series, noise));
        if let Some(tolerance) = tolerance::of(&series, noise.character, self.reference) {
            if noise.character == NoiseKind::Rough {
                decoded.retain_days(|day| {
                    !tolerance::tolerates(&tolerance, &series, day, self.reference)
                });
            }
            decoded.tolerance.push(tolerance);
        }
        decoded
    }

    fn decode(&self) -> Decoded {
        if !self.days.clone().any(|day| self.owns(day)) {
            return Decoded::default();
        }
        let Self {
            observed,
            quantity,
            baseline,
            ..
        } = *self;
        let runs: Vec<Series<'_>> = (self.runs().into_iter())
            .map(|days| Series::new(observed, quantity, days, baseline, self.reference))
            .collect();
        let noise = self.noise(&runs);
        let responses = Responses::new(&noise);

        let mut decoded: Decoded = runs
            .into_iter()
            .map(|series| self.decode_run(series, &responses))
            .collect();
        decoded.retain_days(|day| self.owns(day));
        decoded.confirmed.retain(|cell| self.owns(cell.day));
        decoded.limits.retain(|limit| self.owns(limit.cell.day));
        decoded
    }
}

/// Decodes `quantity`. Days that `reference` holds are compared with it; the
/// others are judged by their neighbours alone.
///
/// A table is decoded in parts that end at its seams, and have about a year at most. Each volume has its own noise, and the Moon's
/// path is much less smooth in some years than in others.
pub fn decode(
    observed: &Observations,
    quantity: Quantity,
    reference: &ReferenceCache<'_>,
) -> Decoded {
    let dates = observed.table.days.iter().map(|day| day.date);
    let covered = &Vec::from_iter(dates.map(|date| reference.get(date).is_some()));
    let volumes = observed.table.segments().into_iter().flat_map(|segment| {
        let count = (segment.len() as f64 / VOLUME_DAYS).round().max(1.0) as usize;
        let (start, length) = (segment.start, segment.len());
        (0..count).map(move |part| {
            (
                segment.clone(),
                start + length * part / count..start + length * (part + 1) / count,
            )
        })
    });
    let parts: Vec<Decoded> = Vec::from_iter(volumes)
        .into_par_iter()
        .flat_map_iter(|(segment, days)| {
            let mut statuses: BTreeSet<Status> = days
                .clone()
                .map(|day| observed.statuses[day][quantity])
                .collect();
            statuses.remove(&Status::Outlier);
            statuses.into_iter().flat_map(move |status| {
                [Baseline::Reference, Baseline::MeanMoon].map(|baseline| {
                    Volume {
                        observed,
                        reference,
                        quantity,
                        status,
                        baseline,
                        days: days.clone(),
                        segment: segment.clone(),
                        covered,
                    }
                    .decode()
                })
            })
        })
        .collect();
    parts.into_iter().collect()
}
