//! The days around one day, and the predictions that their trusted cells give for wrong ones.

use std::cell::OnceCell;
use std::f64::consts::TAU;
use std::ops::Range;

use moonpoly_table::MAX_TERMS;

use super::beam_search::is_outlying;
use super::mask::Mask;
use super::noise::Noise;
use super::series::{Cell, Series};
use crate::model::channel::Channel;
use crate::model::linear::{Matrix, add_scaled, dot, project_out};
use crate::model::rounding::{self, log_chance};

/// Days on either side that are used as evidence. The noise model reaches two days, and a competing
/// cell may be one day away.
pub const REACH: usize = 3;
/// Days in a window that is not cut short by the end of a run.
const MAX_DAYS: usize = 2 * REACH + 1;

/// The effect on a window's whitened residuals of an error of one unit in each of its cells.
pub struct Responses<'a> {
    pub noise: &'a Noise,
    /// Cached by the window's number of days. Each matrix has a row for each cell.
    by_days: [OnceCell<Matrix>; MAX_DAYS + 1],
}

impl<'a> Responses<'a> {
    pub fn new(noise: &'a Noise) -> Self {
        Self {
            noise,
            by_days: Default::default(),
        }
    }

    fn over(&self, days: usize) -> &Matrix {
        self.by_days[days].get_or_init(|| {
            let size = days * self.noise.count;
            let mut responses = Matrix::zeros(size, size);
            for n in 0..size {
                let (first, weights) = self.noise.whitening(n);
                for (cell, &weight) in (first..).zip(weights) {
                    responses[cell][n] = weight;
                }
            }
            responses
        })
    }
}

/// A multivariate Gaussian over the true values of some cells, in units.
#[derive(Clone, Debug, Default)]
pub struct Estimate {
    pub means: Vec<f64>,
    pub covariance: Matrix,
}

impl Estimate {
    /// The marginal distribution of cell `n`.
    pub fn prediction(&self, n: usize) -> Prediction {
        Prediction {
            mean: self.means[n],
            variance: self.covariance[n][n].max(rounding::VARIANCE),
        }
    }

    /// The distribution conditioned on cell `n` being `distance` from its mean.
    pub fn given(&self, n: usize, distance: f64) -> Self {
        let variance = self.prediction(n).variance;
        let links = &self.covariance[n];
        let mut next = self.clone();
        for (i, link) in links.iter().enumerate() {
            next.means[i] += link / variance * distance;
            for (entry, other) in next.covariance[i].iter_mut().zip(links) {
                *entry -= link * other / variance;
            }
        }
        next
    }
}

/// The least-squares prediction of some wrong cells from the trusted ones.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The wrong cells, in sorted order.
    pub cells: Vec<Cell>,
    /// The log-likelihood of all the other cells.
    pub log_likelihood: f64,
    /// The sum of the squared whitened residuals of the other cells.
    pub chi_square: f64,
    /// The number of other cells, which is the degrees of freedom of the χ².
    pub freedom: usize,
    /// The other cells as a fraction of all the cells of the window.
    pub trusted_fraction: f64,
    pub estimate: Estimate,
}

impl Fit {
    /// The position of `cell`, which is among those fitted.
    pub fn position(&self, cell: Cell) -> usize {
        self.cells.partition_point(|&other| other < cell)
    }
}

/// A cell that may be put in an error set.
struct SuspectCell<'a> {
    channel: Channel<'a>,
    min_cost: f64,
    length: f64,
    /// The component of the whitened residuals along its response.
    part: f64,
}

/// The days around one day, without the distrusted cells of the other days.
pub struct Window<'a> {
    pub series: &'a Series<'a>,
    /// The cells that may be put in an error set, in order: all of this day's, and the trusted
    /// cells of the day before and the day after.
    pub cells: Vec<Cell>,
    /// One entry for each of `cells`.
    suspect: Vec<SuspectCell<'a>>,
    /// One row for each of `cells`.
    responses: Matrix,
    whitened: Vec<f64>,
    /// The sum of the squares of `whitened`.
    chi_square: f64,
    /// The number of its cells, not counting the distrusted cells of other days.
    trusted: usize,
}

/// Subtracts from `vector` its projections on the orthonormal `directions`.
///
/// That is done twice, because the first pass leaves rounding errors as large as a gross slip times
/// 1e-16 over the angle between two of the original vectors.
fn project_all_out(vector: &mut [f64], directions: &Matrix) {
    for direction in directions.rows().chain(directions.rows()) {
        project_out(vector, direction);
    }
}

impl<'a> Window<'a> {
    /// The window of `day`, within its `run` of continuous days.
    pub fn new(
        series: &'a Series<'a>,
        responses: &Responses<'_>,
        distrusted: &[Mask],
        run: &Range<usize>,
        day: usize,
    ) -> Self {
        let days = day.saturating_sub(REACH).max(run.start)..(day + REACH + 1).min(run.end);
        let count = series.quantity.count();
        let all = responses.over(days.len());
        let size = all.height();

        let mut whitened = vec![0.0; size];
        for (response, &residual) in all.rows().zip(series.residuals(days.clone())) {
            add_scaled(&mut whitened, response, residual);
        }
        let (mut cells, mut kept, mut lost) = (Vec::new(), Vec::new(), Vec::new());
        for (n, response) in all.rows().enumerate() {
            let cell = Cell {
                day: days.start + n / count,
                index: n % count,
            };
            if cell.day != day && distrusted[cell.day].contains(cell.index) {
                lost.push(response);
            } else if cell.day.abs_diff(day) <= 1 {
                cells.push(cell);
                kept.push(response);
            }
        }

        // A distrusted cell may have any value, so the part of the whitened residuals that it could
        // explain is removed.
        let mut lost = Matrix::from_rows(size, lost.into_iter());
        lost.orthogonalise();
        let mut responses = Matrix::from_rows(size, kept.into_iter());
        for row in 0..responses.height() {
            project_all_out(&mut responses[row], &lost);
        }
        project_all_out(&mut whitened, &lost);

        let suspect = cells.iter().zip(responses.rows()).map(|(&cell, response)| {
            let channel = series.channel(cell);
            let length = dot(response, response).sqrt();
            SuspectCell {
                min_cost: channel.min_cost(),
                channel,
                length,
                part: dot(response, &whitened) / length,
            }
        });
        Self {
            series,
            chi_square: dot(&whitened, &whitened),
            trusted: size - lost.height(),
            suspect: suspect.collect(),
            cells,
            responses,
            whitened,
        }
    }

    fn position(&self, cell: Cell) -> usize {
        self.cells.partition_point(|&other| other < cell)
    }

    /// Whether any cell of `day` is far from what the trusted ones predict.
    pub fn has_outlying_cell(&self, day: usize) -> bool {
        let mut own = self
            .cells
            .iter()
            .zip(&self.suspect)
            .filter(|(cell, _)| cell.day == day);
        own.any(|(_, cell)| is_outlying(cell.part * cell.length, cell.length * cell.length))
    }

    /// The variance of the prediction of `cell` from all the others.
    pub fn variance(&self, cell: Cell) -> f64 {
        self.suspect[self.position(cell)].length.powi(-2)
    }

    /// The smallest penalty in log-likelihood for assuming that `cell` is wrong.
    pub fn min_cost(&self, cell: Cell) -> f64 {
        self.suspect[self.position(cell)].min_cost
    }

    pub fn channel(&self, cell: Cell) -> &Channel<'a> {
        &self.suspect[self.position(cell)].channel
    }

    /// An upper bound on the log-likelihood that [`Self::fit`] gives one or two cells. It uses the
    /// normal equations, which are fast and suffice to reject most sets.
    fn quick_bound(&self, cells: &[Cell]) -> Option<f64> {
        /// The relative error of a χ² from the normal equations is at most this, divided by the
        /// squared sine of the angle between the responses. It is a thousand times the rounding of
        /// an `f64`.
        const RELATIVE_ERROR: f64 = 1e-13;

        let first = self.position(*cells.first()?);
        let one = &self.suspect[first];
        let (mut explained, mut volume) = (one.part.powi(2), TAU.sqrt() / one.length);
        let mut sine_squared = 1.0;
        match cells[1..] {
            [] => {}
            [cell] => {
                let second = self.position(cell);
                let other = &self.suspect[second];
                let cosine = dot(&self.responses[first], &self.responses[second])
                    / (one.length * other.length);
                sine_squared = 1.0 - cosine * cosine;
                explained += (other.part - cosine * one.part).powi(2) / sine_squared;
                volume *= (TAU / sine_squared).sqrt() / other.length;
            }
            _ => return None,
        }
        let left = self.chi_square * (1.0 - RELATIVE_ERROR / sine_squared) - explained;
        (sine_squared > RELATIVE_ERROR.sqrt())
            .then(|| volume.ln() - left / 2.0 + RELATIVE_ERROR.sqrt())
    }

    /// The least-squares fit with `cells` assumed wrong. Returns `None` if even their likeliest
    /// explanation leaves a log-likelihood below `least`.
    pub fn fit(&self, cells: &[Cell], least: f64) -> Option<Fit> {
        let cost: f64 = cells.iter().map(|&cell| self.min_cost(cell)).sum();
        if self
            .quick_bound(cells)
            .is_some_and(|bound| bound - cost < least)
        {
            return None;
        }
        let size = self.whitened.len();
        let responses = cells
            .iter()
            .map(|&cell| &self.responses[self.position(cell)]);
        let mut basis = Matrix::from_rows(size, responses);
        let lower = basis.orthogonalise();
        let left = &mut [0.0; MAX_DAYS * MAX_TERMS][..size];
        left.copy_from_slice(&self.whitened);
        let parts: Vec<f64> = basis
            .rows()
            .map(|direction| project_out(left, direction))
            .collect();

        // Integrating over the cells' unknown values gives the volume of their Gaussian, times the
        // likelihood of the residuals that they cannot explain.
        let log_volume: f64 = lower.diagonal().map(|size| (TAU.sqrt() / size).ln()).sum();
        let chi_square = dot(left, left);
        let log_likelihood = log_volume - chi_square / 2.0;
        if log_likelihood - cost < least {
            return None;
        }

        // The errors are L⁻ᵀ times the parts, and their covariance is L⁻ᵀ·L⁻¹.
        let inverse = lower.inverse();
        let count = inverse.size();
        let means = cells.iter().enumerate().map(|(i, &cell)| {
            let error: f64 = (i..count).map(|k| inverse[k][i] * parts[k]).sum();
            self.series.assumed(cell) - error
        });
        let covariance = Matrix::from_fn(count, count, |i, j| {
            (i.max(j)..count)
                .map(|k| inverse[k][i] * inverse[k][j])
                .sum()
        });
        Some(Fit {
            cells: cells.to_vec(),
            log_likelihood,
            chi_square,
            freedom: self.trusted - count,
            trusted_fraction: (self.trusted - count) as f64 / size as f64,
            estimate: Estimate {
                means: means.collect(),
                covariance,
            },
        })
    }

    /// The log-likelihood ratio of the best value of `cell` over the one read.
    pub fn log_ratio(&self, fit: &Fit, cell: Cell) -> f64 {
        let Some(read) = self
            .series
            .read(cell)
            .filter(|_| self.series.is_usable(cell))
        else {
            return f64::INFINITY;
        };
        let n = fit.position(cell);
        let (mean, variance) = (fit.estimate.means[n], fit.estimate.covariance[n][n]);
        log_chance(mean - mean.round(), variance)
            - log_chance(self.series.apart(cell.index, read as f64, mean), variance)
    }
}

/// The Gaussian distribution of one cell's true value, in units.
#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    pub mean: f64,
    pub variance: f64,
}
