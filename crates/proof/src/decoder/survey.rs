//! The first pass: which cells to distrust, by a beam search along the days.
//!
//! Each day may have no wrong cell, any one or two, or all; or the table may start afresh there. A
//! distrusted cell is left out of the likelihood and paid for as an error. Neighbouring errors are
//! thus weighed together, which is what keeps one error from spreading blame.

use std::collections::HashMap;

use super::ERROR_RATE;
use super::linear::{Matrix, dot, invert, orthogonalise};
use super::noise::{Noise, SPAN};
use super::series::{Mask, Series, members};

/// Explanations kept at a time, and how far behind the best one may fall, in nats.
const BEAM: usize = 10;
const BEHIND: f64 = 24.0;
/// The price of starting afresh, in nats: rarer than three wrong cells in one day.
const BREAK: f64 = 25.0;
/// A cell this many sigmas from what its neighbours predict gets a closer look. An error of one
/// unit in an exact table is at least 1.7 sigmas, and a rounding error at most that.
const ODD_CELL: f64 = 3.2;

/// What the first pass found.
pub struct Survey {
    pub distrusted: Vec<Mask>,
    /// Days that are not continuous with the one before.
    pub breaks: Vec<usize>,
    /// Days with a cell that deserves a closer look.
    pub odd: Vec<bool>,
}

/// Predicts a day from the trusted cells of the two before it.
struct Predictor {
    /// For each coefficient, the weight of each earlier cell.
    weights: Matrix,
    /// The square root of the covariance of the prediction's errors.
    root: Matrix,
    /// By the day's own mask: the whitener of its trusted cells, and the log of their scatter.
    whiteners: Vec<Option<(Matrix, f64)>>,
}

impl Predictor {
    fn new(noise: &Noise, history: [Mask; 2]) -> Self {
        let count = noise.count;
        let trusted: Vec<usize> = (0..2 * count)
            .filter(|n| history[n / count] >> (n % count) & 1 == 0)
            .collect();
        let padded = |n: usize| {
            noise.root[n]
                .iter()
                .copied()
                .chain(std::iter::repeat(0.0))
                .take(SPAN * count)
                .collect()
        };
        let mut lower = orthogonalise(
            &mut trusted
                .iter()
                .copied()
                .chain(2 * count..SPAN * count)
                .map(padded)
                .collect::<Matrix>(),
        );
        let own = lower.split_off(trusted.len());
        let inverse = invert(&lower);
        let weights = |row: &Vec<f64>| {
            let mut weights = vec![0.0; 2 * count];
            for (j, &cell) in trusted.iter().enumerate() {
                weights[cell] = (j..trusted.len()).map(|i| row[i] * inverse[i][j]).sum();
            }
            weights
        };
        let root = own
            .iter()
            .map(|row| {
                (0..count)
                    .map(|k| row.get(trusted.len() + k).copied().unwrap_or(0.0))
                    .collect()
            })
            .collect();
        Self {
            weights: own.iter().map(weights).collect(),
            root,
            whiteners: vec![None; 1 << count],
        }
    }

    /// Minus the log-likelihood of the `errors` of prediction outside `mask`.
    fn misfit(&mut self, errors: &[f64; 6], mask: Mask) -> f64 {
        let count = self.root.len();
        let trusted = || members(!mask).filter(|&k| k < count);
        let (whitener, scatter) = self.whiteners[usize::from(mask)].get_or_insert_with(|| {
            let lower =
                orthogonalise(&mut trusted().map(|k| self.root[k].clone()).collect::<Matrix>());
            (
                invert(&lower),
                lower
                    .iter()
                    .filter_map(|row| row.last())
                    .map(|size| (size * std::f64::consts::TAU.sqrt()).ln())
                    .sum(),
            )
        });
        let mut kept = [0.0; 6];
        kept.iter_mut()
            .zip(trusted())
            .for_each(|(out, k)| *out = errors[k]);
        *scatter
            + whitener
                .iter()
                .map(|row| dot(row, &kept).powi(2))
                .sum::<f64>()
                / 2.0
    }
}

#[derive(Clone, Copy)]
struct Path {
    cost: f64,
    /// The masks of the day before and of this one; the first is full after a break.
    history: [Mask; 2],
    /// Its index among the paths of the day before.
    parent: usize,
    broken: bool,
}

/// Days with a cell that its neighbours on both sides do not predict.
fn odd_days(series: &Series<'_>, noise: &Noise) -> Vec<bool> {
    let (count, flat) = (noise.count, series.flat(0..series.days.len()));
    let (mut pulls, mut precisions) = (vec![0.0; flat.len()], vec![0.0; flat.len()]);
    for n in 0..flat.len() {
        let first = (n / count).saturating_sub(SPAN - 1) * count;
        let row = &noise.whitener[n - first];
        let white = dot(row, &flat[first..]);
        for (at, h) in (first..).zip(row) {
            (pulls[at], precisions[at]) = (pulls[at] + h * white, precisions[at] + h * h);
        }
    }
    // Where a cell is predicted to well within its rounding, missing by that rounding is odd already.
    let is_odd = |(pull, precision): (&f64, &f64)| {
        (pull / precision).abs()
            > (ODD_CELL * super::noise::wide_scatter(precision.recip()) + 0.5)
                .min(ODD_CELL / precision.sqrt())
    };
    pulls
        .chunks(count)
        .zip(precisions.chunks(count))
        .map(|(pulls, precisions)| pulls.iter().zip(precisions).any(is_odd))
        .collect()
}

pub fn survey(series: &Series<'_>, noise: &Noise) -> Survey {
    let (count, odd) = (noise.count, odd_days(series, noise));
    let all: Mask = (1 << count) - 1;
    let choices: Vec<Mask> = (0..=all)
        .filter(|mask| mask.count_ones() <= 2 || *mask == all)
        .collect();
    let mut predictors: HashMap<[Mask; 2], Predictor> = HashMap::new();
    let mut layers = vec![vec![Path {
        cost: 0.0,
        history: [all; 2],
        parent: 0,
        broken: false,
    }]];
    for (day, (own, &unusable)) in series.residuals.iter().zip(&series.unusable).enumerate() {
        let mut earlier = vec![0.0; 2_usize.saturating_sub(day) * count];
        earlier.extend(series.flat(day.saturating_sub(2)..day));
        let before = &layers[day];
        let afresh = Path {
            cost: before[0].cost + BREAK,
            history: [all; 2],
            parent: 0,
            broken: true,
        };
        let continued = before.iter().enumerate().map(|(parent, path)| Path {
            parent,
            broken: false,
            ..*path
        });
        let mut paths = Vec::new();
        for from in continued.chain((odd[day] && day > 0).then_some(afresh)) {
            let predictor = predictors
                .entry(from.history)
                .or_insert_with(|| Predictor::new(noise, from.history));
            let errors: [f64; 6] = std::array::from_fn(|k| {
                predictor
                    .weights
                    .get(k)
                    .map_or(0.0, |weights| own[k] - dot(weights, &earlier))
            });
            // An error is as likely in each of ten e-folds of size, and either way.
            let prices: [f64; 6] = std::array::from_fn(|k| {
                predictor.root.get(k).map_or(0.0, |row| {
                    (20.0 * errors[k].abs().max(dot(row, row).sqrt()).max(1.0)).ln()
                })
            });
            for &extra in choices
                .iter()
                .take(if odd[day] { usize::MAX } else { 1 })
                .filter(|&&extra| extra & unusable == 0 || extra == all)
            {
                let rarity = -ERROR_RATE.ln() * f64::from(extra.count_ones().min(2));
                let price = rarity + members(extra & !unusable).map(|k| prices[k]).sum::<f64>();
                let cost = from.cost + price + predictor.misfit(&errors, extra | unusable);
                paths.push(Path {
                    cost,
                    history: [from.history[1], extra | unusable],
                    ..from
                });
            }
        }
        paths.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut kept: Vec<Path> = Vec::new();
        for path in paths {
            if kept.len() == BEAM
                || kept
                    .first()
                    .is_some_and(|best| path.cost > best.cost + BEHIND)
            {
                break;
            } else if kept.iter().all(|other| other.history != path.history) {
                kept.push(path);
            }
        }
        layers.push(kept);
    }

    let (mut survey, mut at) = (
        Survey {
            distrusted: vec![0; odd.len()],
            breaks: Vec::new(),
            odd,
        },
        0,
    );
    for (day, layer) in layers[1..].iter().enumerate().rev() {
        survey.distrusted[day] = layer[at].history[1];
        survey.breaks.extend(layer[at].broken.then_some(day));
        at = layer[at].parent;
    }
    survey.breaks.reverse();
    survey
}
