//! The table as an error-correcting code: finds the wrong cells of one
//! quantity, and their values.
//!
//! `noise` learns how right coefficients scatter, and `survey` picks the cells
//! to distrust. `settle` then goes through those days: `weigh` sets each day's
//! `error_set` against its rivals within a `window` of days, and `verdict` says
//! how sure the result is.
//!
//! `trust` then tests whether a repair has earned certainty.
//!
//! Likelihoods are held as natural logarithms throughout, so a difference of 1
//! is a ratio of e.

mod channel;
mod error_set;
mod evidence;
mod linear;
mod mask;
mod noise;
mod predictor;
mod readings;
mod series;
mod settle;
mod slack;
mod survey;
mod trust;
mod unsure;
mod verdict;
mod weigh;
mod window;

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::{CellId, Quantity};
use rayon::prelude::*;

use crate::reference::ReferenceCache;
pub use evidence::{Evidence, Priors, Standing};
use noise::{Baseline, Character, Noise, Sample};
pub use readings::likeliest_readings;
pub use series::MEAN_MOTION;
use series::Series;
pub use slack::Slack;
pub use unsure::Unsure;
pub use verdict::Verdict;
use window::{REACH, Responses};

/// Days decoded with one model of their noise: a volume of the Almanac.
const VOLUME_DAYS: f64 = 365.25;
/// Days beyond a volume that serve as its neighbours: those of its last window,
/// and those that settle them.
const OVERLAP: usize = 2 * REACH;

/// What the decoder makes of one quantity.
#[derive(Clone, Debug, Default)]
pub struct Decoded {
    pub wrong: Vec<Verdict>,
    /// Cells too near the noise to be called wrong, but worth a look.
    pub suspect: Vec<Verdict>,
    pub unsure: Vec<Unsure>,
    /// The cells of patterns whose chosen reading is the only one that fits.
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

/// The polynomials of one quantity and one standing, over about a year, that
/// are judged against one baseline.
struct Volume<'a> {
    evidence: &'a Evidence,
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
        self.evidence.standings[day][self.quantity] == self.standing
    }

    fn is_covered(&self, day: usize) -> bool {
        self.covered[day]
    }

    /// Whether this volume gives the verdicts on `day`.
    fn owns(&self, day: usize) -> bool {
        self.days.contains(&day)
            && self.is_alike(day)
            && self.is_covered(day) == (self.baseline == Baseline::Reference)
    }

    fn widened(&self, days: Range<usize>) -> Range<usize> {
        days.start.saturating_sub(OVERLAP)..self.evidence.table.days.len().min(days.end + OVERLAP)
    }

    /// Whether `day` is evidence here. Days of the next volume, or within the
    /// reference's span, still serve as neighbours.
    fn uses(&self, day: usize) -> bool {
        self.is_alike(day)
            && (self.baseline == Baseline::MeanMoon || self.is_covered(day))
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

    fn decode_run(&self, mut series: Series<'_>, responses: &Responses<'_>) -> Decoded {
        let noise = responses.noise;
        series.centre(&noise.mean);
        let mut decoded = settle::settle(&series, responses, survey::survey(&series, noise));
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
            evidence,
            quantity,
            baseline,
            ..
        } = *self;
        let runs: Vec<Series<'_>> = (self.runs().into_iter())
            .map(|days| Series::new(evidence, quantity, days, baseline, self.reference))
            .collect();
        let samples: Vec<Sample<'_>> = runs.iter().flat_map(Series::samples).collect();
        let scale = evidence.table.decimals.per_almanac_unit(quantity);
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
/// A long table goes in parts of about a year: each volume has its own noise,
/// and the Moon's path is far rougher in some years than in others.
pub fn decode(evidence: &Evidence, quantity: Quantity, reference: &ReferenceCache<'_>) -> Decoded {
    let days = evidence.table.days.len();
    let dates = evidence.table.days.iter().map(|day| day.date);
    let covered = &Vec::from_iter(dates.map(|date| reference.get(date).is_some()));
    let count = (days as f64 / VOLUME_DAYS).round().max(1.0) as usize;
    let parts: Vec<Decoded> = (0..count)
        .into_par_iter()
        .flat_map_iter(|part| {
            let days = days * part / count..days * (part + 1) / count;
            let mut standings: BTreeSet<Standing> = days
                .clone()
                .map(|day| evidence.standings[day][quantity])
                .collect();
            standings.remove(&Standing::Astray);
            standings.into_iter().flat_map(move |standing| {
                [Baseline::Reference, Baseline::MeanMoon].map(|baseline| {
                    Volume {
                        evidence,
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
