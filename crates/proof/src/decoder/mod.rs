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
//! Likelihoods are held as natural logarithms throughout, so a difference of 1
//! is a ratio of e.

mod beam_search;
mod channel;
mod error_set;
mod linear;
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

use moonpoly_table::{CellId, Quantity};
use rayon::prelude::*;

use crate::model::observations::{Observations, Standing};
use crate::model::reference::ReferenceCache;
use noise::{Baseline, Character, Noise, Sample};
pub use readings::likeliest_readings;
pub use series::MEAN_MOTION;
use series::Series;
pub use tolerance::Slack;
pub use unsure::Unsure;
pub use verdict::Verdict;
use window::{REACH, Responses};

/// Days decoded with one noise model, which is one volume of the Almanac.
const VOLUME_DAYS: f64 = 365.25;
/// Days beyond a volume that are used as its neighbours. They cover the volume's last window, and
/// the windows of the days in that window.
const OVERLAP: usize = 2 * REACH;

/// The decoder's results for one quantity.
#[derive(Clone, Debug, Default)]
pub struct Decoded {
    pub wrong: Vec<Verdict>,
    /// Cells that a person should check, although they are too near the noise to be called wrong.
    pub suspect: Vec<Verdict>,
    pub unsure: Vec<Unsure>,
    /// The cells with repeated damage whose chosen reading is certain.
    pub confirmed: Vec<CellId>,
    pub slack: Vec<Slack>,
}

impl FromIterator<Self> for Decoded {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.wrong.extend(part.wrong);
            all.suspect.extend(part.suspect);
            all.unsure.extend(part.unsure);
            all.confirmed.extend(part.confirmed);
            all.slack.extend(part.slack);
        }
        all
    }
}

impl Decoded {
    fn retain_days(&mut self, wanted: impl Fn(usize) -> bool) {
        self.wrong.retain(|verdict| wanted(verdict.cell.day));
        self.suspect.retain(|verdict| wanted(verdict.cell.day));
        self.unsure.retain(|unsure| wanted(unsure.cell.day));
    }
}

/// About a year of polynomials that have the same quantity, status and baseline.
struct Volume<'a> {
    observed: &'a Observations,
    reference: &'a ReferenceCache<'a>,
    quantity: Quantity,
    standing: Standing,
    baseline: Baseline,
    days: Range<usize>,
    /// Whether the reference has each day of the table.
    covered: &'a [bool],
}

impl Volume<'_> {
    fn is_alike(&self, day: usize) -> bool {
        self.observed.standings[day][self.quantity] == self.standing
    }

    fn is_covered(&self, day: usize) -> bool {
        self.covered[day]
    }

    /// Whether this volume is responsible for the verdicts on `day`.
    fn owns(&self, day: usize) -> bool {
        self.days.contains(&day)
            && self.is_alike(day)
            && self.is_covered(day) == (self.baseline == Baseline::Reference)
    }

    fn widened(&self, days: Range<usize>) -> Range<usize> {
        days.start.saturating_sub(OVERLAP)..self.observed.table.days.len().min(days.end + OVERLAP)
    }

    /// Whether `day` is used as evidence. That includes neighbouring days which the volume does not
    /// own, because they belong to the next volume or have another baseline.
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

    fn decode_run(&self, mut series: Series<'_>, responses: &Responses<'_>) -> Decoded {
        let noise = responses.noise;
        series.centre(&noise.mean);
        let mut decoded = refine::settle(&series, responses, beam_search::survey(&series, noise));
        if let Some(slack) = Slack::of(&series, noise.character, self.reference) {
            if noise.character == Character::Rough {
                decoded.retain_days(|day| !slack.excuses(&series, day, self.reference));
            }
            decoded.slack.push(slack);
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
        let samples: Vec<Sample<'_>> = runs.iter().flat_map(Series::samples).collect();
        let scale = observed.table.decimals.per_almanac_unit(quantity);
        let noise = Noise::learn(quantity, baseline, scale, self.standing.step(), &samples);
        let responses = Responses::new(&noise);

        let mut decoded: Decoded = runs
            .into_iter()
            .map(|series| self.decode_run(series, &responses))
            .collect();
        decoded.retain_days(|day| self.owns(day));
        decoded.confirmed.retain(|cell| self.owns(cell.day));
        decoded
    }
}

/// Decodes `quantity`. Days that `reference` holds are compared with it; the
/// others are judged by their neighbours alone.
///
/// A long table is decoded in parts of about a year. Each volume has its own noise, and the Moon's
/// path is much less smooth in some years than in others.
pub fn decode(
    observed: &Observations,
    quantity: Quantity,
    reference: &ReferenceCache<'_>,
) -> Decoded {
    let days = observed.table.days.len();
    let dates = observed.table.days.iter().map(|day| day.date);
    let covered = &Vec::from_iter(dates.map(|date| reference.get(date).is_some()));
    let count = (days as f64 / VOLUME_DAYS).round().max(1.0) as usize;
    let parts: Vec<Decoded> = (0..count)
        .into_par_iter()
        .flat_map_iter(|part| {
            let days = days * part / count..days * (part + 1) / count;
            let mut standings: BTreeSet<Standing> = days
                .clone()
                .map(|day| observed.standings[day][quantity])
                .collect();
            standings.remove(&Standing::Astray);
            standings.into_iter().flat_map(move |standing| {
                [Baseline::Reference, Baseline::MeanMoon].map(|baseline| {
                    Volume {
                        observed,
                        reference,
                        quantity,
                        standing,
                        baseline,
                        days: days.clone(),
                        covered,
                    }
                    .decode()
                })
            })
        })
        .collect();
    parts.into_iter().collect()
}
