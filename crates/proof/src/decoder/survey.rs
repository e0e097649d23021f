//! The first pass: which cells to distrust, by a beam search along the days.
//!
//! Each day may have no wrong cell, any one or two, or all; or the table may
//! start afresh there. A distrusted cell is left out of the likelihood and paid
//! for as an error. Neighbouring errors are thus weighed together, which is
//! what keeps one error from spreading blame. A cost is minus a log-likelihood.

use std::collections::BTreeMap;
use std::ops::Range;

use moonpoly_table::{MAX_TERMS, Polynomial};

use super::linear::{add_scaled, dot};
use super::mask::Mask;
use super::noise::Noise;
use super::noise::rounding::{HALF_UNIT, wide_scatter};
use super::predictor::{History, MEMORY, Predictor};
use super::series::Series;

/// Paths kept at a time.
const BEAM: usize = 10;
/// How much more than the cheapest path one may cost and still be kept: more
/// than the next two days could make up.
const BEAM_WIDTH: f64 = 24.0;
/// The most that a cell's misfit can take off a cost: the log of the density at the
/// centre of a Gaussian no narrower than rounding, √(12/2π).
const MOST_CELL_GAIN: f64 = 0.33;
/// The cost of starting afresh: rarer than three wrong cells in one day.
const BREAK_COST: f64 = 25.0;
/// Wrong cells of a day that are tried one by one. A wholly wrong day is taken
/// to be as rare as so many.
const MOST_SINGLE: u32 = 2;
/// An error is as likely in each of ten e-folds of size, and either way, so the
/// chance of one of size x is 1 in 20x.
const ERROR_SPREAD: f64 = 20.0;
/// A cell this many sigmas from what its neighbours predict gets a closer look.
/// An error of one unit in an exact table is at least 1.7 sigmas, and a
/// rounding error at most that.
const ODD_SIGMAS: f64 = 3.2;

/// What the first pass found.
pub struct Survey {
    pub distrusted: Vec<Mask>,
    /// The stretches of days that are continuous, in order.
    pub runs: Vec<Range<usize>>,
    /// Days with a cell that deserves a closer look.
    pub odd: Vec<bool>,
}

/// A choice of distrusted cells up to some day.
#[derive(Clone, Copy)]
struct Path {
    cost: f64,
    /// Of the day before and this one. The first is full after a break.
    history: History,
    /// Its index among the paths of the day before.
    parent: usize,
    /// Whether the table starts afresh on this day.
    broken: bool,
}

impl Path {
    fn latest(&self) -> Mask {
        self.history[MEMORY - 1]
    }
}

/// Whether a cell is far from what its neighbours on both sides predict. That
/// distance is `pull` over `precision`, which is the inverse of its variance.
pub fn is_odd(pull: f64, precision: f64) -> bool {
    // Where a cell is predicted to well within its rounding, missing by that
    // rounding is odd already.
    let beyond_rounding = ODD_SIGMAS * wide_scatter(precision.recip()) + HALF_UNIT;
    (pull / precision).abs() > beyond_rounding.min(ODD_SIGMAS / precision.sqrt())
}

fn odd_days(series: &Series<'_>, noise: &Noise) -> Vec<bool> {
    let residuals = series.residuals(0..series.len());
    // The inverse covariance times the residuals, and its diagonal.
    let mut pulls = vec![0.0; residuals.len()];
    let mut precisions = vec![0.0; residuals.len()];
    for n in 0..residuals.len() {
        let (first, weights) = noise.whitening(n);
        add_scaled(
            &mut pulls[first..],
            weights,
            dot(weights, &residuals[first..]),
        );
        for (precision, weight) in precisions[first..].iter_mut().zip(weights) {
            *precision += weight * weight;
        }
    }
    pulls
        .chunks(noise.count)
        .zip(precisions.chunks(noise.count))
        .map(|(pulls, precisions)| {
            pulls
                .iter()
                .zip(precisions)
                .any(|(&pull, &precision)| is_odd(pull, precision))
        })
        .collect()
}

/// The cheapest of `paths` for each history, as far as the beam holds them.
fn pruned(mut paths: Vec<Path>) -> Vec<Path> {
    paths.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut kept: Vec<Path> = Vec::new();
    for path in paths {
        let hopeless = kept
            .first()
            .is_some_and(|best| path.cost > best.cost + BEAM_WIDTH);
        if hopeless || kept.len() == BEAM {
            break;
        }
        if kept.iter().all(|other| other.history != path.history) {
            kept.push(path);
        }
    }
    kept
}

struct Search<'a> {
    series: &'a Series<'a>,
    noise: &'a Noise,
    /// The sets of cells that an odd day may have wrong, the empty one first.
    choices: Vec<Mask>,
    predictors: BTreeMap<History, Predictor>,
    /// The cost of the cheapest path through the present day so far.
    cheapest: f64,
}

impl Search<'_> {
    /// A path on which nothing earlier is trusted.
    fn afresh(&self, cost: f64, broken: bool) -> Path {
        Path {
            cost,
            history: [Mask::full(self.noise.count); MEMORY],
            parent: 0,
            broken,
        }
    }

    /// Adds to `paths` each way that `from` may go on through `day`.
    fn extend(&mut self, from: Path, day: usize, odd: bool, paths: &mut Vec<Path>) {
        let count = self.noise.count;
        let known = self.series.residuals(day.saturating_sub(MEMORY)..day);
        let mut earlier = [0.0; MEMORY * MAX_TERMS];
        earlier[MEMORY * count - known.len()..MEMORY * count].copy_from_slice(known);

        let predictor = self
            .predictors
            .entry(from.history)
            .or_insert_with(|| Predictor::new(self.noise, from.history));
        let errors = predictor.errors(&earlier, self.series.residuals(day..day + 1));
        let mut size_costs = Polynomial::default();
        for index in (0..count).filter(|_| odd) {
            let size = errors[index].abs().max(predictor.scatter(index)).max(1.0);
            size_costs[index] = (ERROR_SPREAD * size).ln();
        }

        let unusable = self.series.unusable[day];
        let cell_rarity = -self.series.priors(day).rate.ln();
        let choices = if odd {
            &self.choices[..]
        } else {
            &[Mask::EMPTY]
        };
        for &wrong in choices {
            if wrong.overlaps(unusable) && wrong != Mask::full(count) {
                continue;
            }
            let rarity = cell_rarity * f64::from(wrong.len().min(MOST_SINGLE));
            let sizes: f64 = wrong
                .without(unusable)
                .members()
                .map(|index| size_costs[index])
                .sum();
            // No misfit is negative enough to bring back a path that is out of the beam.
            let paid = from.cost + (rarity + sizes);
            if paid - MOST_CELL_GAIN * count as f64 > self.cheapest + BEAM_WIDTH {
                continue;
            }
            let distrusted = wrong | unusable;
            let cost = paid + predictor.misfit(&errors, distrusted);
            self.cheapest = self.cheapest.min(cost);
            paths.push(Path {
                cost,
                history: [from.latest(), distrusted],
                ..from
            });
        }
    }

    /// The paths through `day`, cheapest first, given those `before` it.
    fn advance(&mut self, before: &[Path], day: usize, odd: bool) -> Vec<Path> {
        let mut paths = Vec::new();
        self.cheapest = f64::INFINITY;
        for (parent, path) in before.iter().enumerate() {
            self.extend(
                Path {
                    parent,
                    broken: false,
                    ..*path
                },
                day,
                odd,
                &mut paths,
            );
        }
        if odd && day > 0 {
            let afresh = self.afresh(before[0].cost + BREAK_COST, true);
            self.extend(afresh, day, odd, &mut paths);
        }
        pruned(paths)
    }
}

pub fn survey(series: &Series<'_>, noise: &Noise) -> Survey {
    let odd = odd_days(series, noise);
    let full = Mask::full(noise.count);
    let mut search = Search {
        series,
        noise,
        choices: Mask::all(noise.count)
            .filter(|&mask| mask.len() <= MOST_SINGLE || mask == full)
            .collect(),
        predictors: BTreeMap::new(),
        cheapest: f64::INFINITY,
    };
    let start = vec![search.afresh(0.0, false)];
    let mut layers: Vec<Vec<Path>> = Vec::with_capacity(odd.len());
    for (day, &odd) in odd.iter().enumerate() {
        let paths = search.advance(layers.last().unwrap_or(&start), day, odd);
        layers.push(paths);
    }

    // Follow the cheapest path back from the last day.
    let mut distrusted = vec![Mask::EMPTY; odd.len()];
    let mut runs = Vec::new();
    let (mut chosen, mut run_end) = (0, odd.len());
    for (day, layer) in layers.iter().enumerate().rev() {
        let path = layer[chosen];
        distrusted[day] = path.latest();
        if path.broken || day == 0 {
            runs.push(day..run_end);
            run_end = day;
        }
        chosen = path.parent;
    }
    runs.reverse();
    Survey {
        distrusted,
        runs,
        odd,
    }
}
