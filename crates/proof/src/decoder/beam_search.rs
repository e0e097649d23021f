//! The first pass: a beam search along the days that chooses which cells to distrust.
//!
//! Each day may have no wrong cell, one, two or all, or the table may have a break there. A
//! distrusted cell is left out of the likelihood, and the path pays the cost of an error for it.
//! Neighbouring errors are therefore scored together, so that one error does not put the cells
//! around it under suspicion. A cost is a negative log-likelihood.

use std::collections::BTreeMap;
use std::ops::Range;

use moonpoly_table::{MAX_TERMS, Polynomial};

use super::mask::Mask;
use super::noise::Noise;
use super::predictor::{History, MEMORY, Predictor};
use super::series::Series;
use crate::model::linear::{add_scaled, dot};
use crate::model::rounding::{HALF_UNIT, wide_scatter};
use crate::thresholds::{
    BREAK_COST, DAY_BEAM_SIZE, DAY_BEAM_WIDTH, ERROR_SPREAD, MAX_CELL_GAIN, MAX_SEPARATE_ERRORS,
    OUTLYING_SIGMAS,
};

/// What the first pass found.
pub struct SearchResult {
    pub distrusted: Vec<Mask>,
    /// The runs of days between breaks, in order.
    pub runs: Vec<Range<usize>>,
    /// Whether each day has an outlying cell.
    pub outlying: Vec<bool>,
    /// The cost of the cheapest path.
    pub cost: f64,
}

/// A choice of distrusted cells up to some day.
#[derive(Clone, Copy)]
struct Path {
    cost: f64,
    /// The distrusted cells of the day before and of this day. The first is full after a break.
    history: History,
    /// Its index among the paths of the day before.
    parent: usize,
    /// Whether the table has a break before this day.
    broken: bool,
}

impl Path {
    fn latest(&self) -> Mask {
        self.history[MEMORY - 1]
    }
}

/// Whether a cell is far from what its neighbours on both sides predict. The distance is `pull`
/// divided by `precision`, and `precision` is the inverse of its variance.
pub fn is_outlying(pull: f64, precision: f64) -> bool {
    // If the prediction is much finer than a unit, a miss of about half a unit is already outlying.
    let beyond_rounding = OUTLYING_SIGMAS * wide_scatter(precision.recip()) + HALF_UNIT;
    (pull / precision).abs() > beyond_rounding.min(OUTLYING_SIGMAS / precision.sqrt())
}

fn outlying_days(series: &Series<'_>, noise: &Noise) -> Vec<bool> {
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
                .any(|(&pull, &precision)| is_outlying(pull, precision))
        })
        .collect()
}

/// The cheapest of `paths` for each history, up to the size and width of the beam.
fn pruned(mut paths: Vec<Path>) -> Vec<Path> {
    paths.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut kept: Vec<Path> = Vec::new();
    for path in paths {
        let hopeless = kept
            .first()
            .is_some_and(|best| path.cost > best.cost + DAY_BEAM_WIDTH);
        if hopeless || kept.len() == DAY_BEAM_SIZE {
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
    /// The sets of cells that may be wrong on an outlying day, the empty set first.
    choices: Vec<Mask>,
    predictors: BTreeMap<History, Predictor>,
    /// The cost of the cheapest path through the present day so far.
    cheapest: f64,
}

impl Search<'_> {
    /// A path on which nothing earlier is trusted.
    fn restarted(&self, cost: f64, broken: bool) -> Path {
        Path {
            cost,
            history: [Mask::full(self.noise.count); MEMORY],
            parent: 0,
            broken,
        }
    }

    /// Adds to `paths` each extension of `from` through `day`.
    fn extend(&mut self, from: Path, day: usize, outlying: bool, paths: &mut Vec<Path>) {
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
        for index in (0..count).filter(|_| outlying) {
            let size = errors[index].abs().max(predictor.scatter(index)).max(1.0);
            size_costs[index] = (ERROR_SPREAD * size).ln();
        }

        let unusable = self.series.unusable[day];
        let cell_rarity = -self.series.priors(day).rate.ln();
        let choices = if outlying {
            &self.choices[..]
        } else {
            &[Mask::EMPTY]
        };
        for &wrong in choices {
            if wrong.overlaps(unusable) && wrong != Mask::full(count) {
                continue;
            }
            let rarity = cell_rarity * f64::from(wrong.len().min(MAX_SEPARATE_ERRORS));
            let sizes: f64 = wrong
                .without(unusable)
                .members()
                .map(|index| size_costs[index])
                .sum();
            // Skip a path that would be outside the beam even with the best possible fit.
            let paid = from.cost + (rarity + sizes);
            if paid - MAX_CELL_GAIN * count as f64 > self.cheapest + DAY_BEAM_WIDTH {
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
    fn advance(&mut self, before: &[Path], day: usize, outlying: bool) -> Vec<Path> {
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
                outlying,
                &mut paths,
            );
        }
        if outlying && day > 0 {
            let restarted = self.restarted(before[0].cost + BREAK_COST, true);
            self.extend(restarted, day, outlying, &mut paths);
        }
        pruned(paths)
    }
}

pub fn beam_search(series: &Series<'_>, noise: &Noise) -> SearchResult {
    let outlying = outlying_days(series, noise);
    let full = Mask::full(noise.count);
    let mut search = Search {
        series,
        noise,
        choices: Mask::all(noise.count)
            .filter(|&mask| mask.len() <= MAX_SEPARATE_ERRORS || mask == full)
            .collect(),
        predictors: BTreeMap::new(),
        cheapest: f64::INFINITY,
    };
    let start = vec![search.restarted(0.0, false)];
    let mut layers: Vec<Vec<Path>> = Vec::with_capacity(outlying.len());
    for (day, &outlying) in outlying.iter().enumerate() {
        let paths = search.advance(layers.last().unwrap_or(&start), day, outlying);
        layers.push(paths);
    }

    // Follow the cheapest path back from the last day.
    let mut distrusted = vec![Mask::EMPTY; outlying.len()];
    let mut runs = Vec::new();
    let (mut chosen, mut run_end) = (0, outlying.len());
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
    SearchResult {
        cost: layers.last().map_or(0.0, |paths| paths[0].cost),
        distrusted,
        runs,
        outlying,
    }
}
