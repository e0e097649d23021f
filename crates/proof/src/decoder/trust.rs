//! The tests that a repair must pass to be certain.
//!
//! That a value is the best of the readings considered says nothing of those
//! that were not. So the model must fit the days around it, the value must lie
//! where the other cells put it, and that prediction must be sharp enough to
//! rule out a second slip. It may rest only on cells that are trusted or have
//! passed.

use super::Priors;
use super::channel::{Channel, Near};
use super::error_set::Prediction;
use super::noise::rounding::{HALF_UNIT, log_chance, wide_scatter};
use super::series::{Cell, Series};
use super::window::{Fit, Window};
use crate::digits::length;
use crate::thresholds::NOISE_UNITS;

/// Standard deviations that the χ² of a window may be above its mean: 76 for 41
/// numbers, which a right model passes 999 times in 1,000.
const MISFIT_SIGMAS: f64 = 3.9;
/// Without a reference, the least share of a window's cells that a slip must be
/// judged by. With fewer right, another curve may go through as many: the
/// Moon's own, upside down.
const LEAST_TRUSTED: f64 = 0.6;
/// Wide scatters that a value may be from its prediction.
const VALUE_SIGMAS: f64 = 2.6;
/// Wrong cells in one polynomial that may have more hypotheses than are kept.
const CROWD: usize = 3;
/// Added to the variance of a prediction among dense damage: that of a unit's
/// error in one cell of four, which would pass unseen.
const DENSE_VARIANCE: f64 = 0.25;
/// Wide scatters beyond which a rival has under 1e-7 of the chance at the
/// centre.
const RIVAL_SIGMAS: f64 = 5.0;
/// The most probability that another reading may have.
const OTHER_READINGS: f64 = 2e-5;
/// The most that the right value may have of lying within the noise beside the
/// one written. Most repairs are far below it.
const NEAR_MISS: f64 = 4e-3;
/// The same further off, which matters far more.
const FAR_MISS: f64 = 2e-5;
/// The chance that a second slip moves a value by one given small number of
/// units. Either of two slips may be the one, and about a fifteenth of slips
/// change the last digit, to one of nine.
const SMALL_SLIP: f64 = 0.015;
/// Further off, it falls as this over the distance: every e-fold of size is
/// alike.
const SLIP_SPREAD: f64 = 0.05;
/// Units either way over which those chances are summed. A prediction that
/// reaches further fails within them.
const SUMMED: i64 = 24;

/// A value for a cell.
pub struct Proposal<'a> {
    pub cell: Cell,
    pub value: i64,
    /// All that a pattern leaves possible; empty for a slip.
    pub readings: &'a [i64],
}

/// A proposal beside its prediction.
struct Test {
    /// The value minus the predicted one.
    distance: f64,
    variance: f64,
}

impl Test {
    /// How much likelier the prediction makes the value so many `units` further
    /// on.
    fn odds(&self, units: f64) -> f64 {
        (log_chance(self.distance + units, self.variance)
            - log_chance(self.distance, self.variance))
        .exp()
    }

    /// The odds that a cell with two slips is really one of `sizes` away.
    fn second_slip(&self, sizes: impl Iterator<Item = i64>) -> f64 {
        let chances = sizes.map(|size| {
            let size = size as f64;
            SMALL_SLIP.min(SLIP_SPREAD / size) * (self.odds(size) + self.odds(-size))
        });
        chances.sum()
    }

    /// Whether a second slip is ruled out, if that share of cells have one.
    /// Where none is seen, an isolated slip may be settled by a loose
    /// prediction: such as a sign, on a day without neighbours.
    fn is_sharp(&self, compound: f64) -> bool {
        let odds = compound / (1.0 - compound).max(f64::EPSILON);
        odds * self.second_slip(1..=NOISE_UNITS) < NEAR_MISS
            && (compound <= Priors::USUAL.compound
                || odds * self.second_slip(NOISE_UNITS + 1..=SUMMED) < FAR_MISS)
    }
}

/// Whether no other value that one slip or misreading explains comes near that
/// of `proposal`. The search keeps too few hypotheses to show this among
/// several wrong cells, and their model of noise is learnt from few days, so it
/// is widened.
fn has_no_rival(series: &Series<'_>, proposal: &Proposal<'_>, test: &Test) -> bool {
    let wider = Test {
        variance: test.variance + DENSE_VARIANCE,
        ..*test
    };
    let near = Near {
        centre: proposal.value as f64 - test.distance,
        reach: RIVAL_SIGMAS * wide_scatter(wider.variance) + HALF_UNIT,
    };
    let candidates = Channel::new(series, proposal.cell).candidates(near);
    let Some(own) = candidates.iter().find(|own| own.value == proposal.value) else {
        return false;
    };
    let shares = candidates
        .iter()
        .filter(|rival| rival.value != own.value)
        .map(|rival| {
            let units = series.apart(proposal.cell.index, rival.value as f64, own.value as f64);
            // Against a plain reading of doubtful characters, a slip is a
            // second one.
            let limit = if own.plain && !rival.plain {
                NEAR_MISS
            } else {
                OTHER_READINGS
            };
            rival.chance / own.chance * wider.odds(units) / limit
        });
    shares.sum::<f64>() < 1.0
}

/// Whether the cell may be `value` or a number near it, rounded or cut short.
fn may_be_shortened(series: &Series<'_>, cell: Cell, value: i64) -> bool {
    series.read(cell).is_some_and(|read| {
        let step = 10_i64.saturating_pow(length(read - value));
        read % step == 0
    })
}

/// Whether one slip is the only explanation of the cell of `proposal`.
fn is_one_slip(series: &Series<'_>, proposal: &Proposal<'_>, test: &Test, fit: &Fit) -> bool {
    let is_usual = series.priors(proposal.cell.day) == Priors::USUAL;
    (is_usual && fit.cells.len() < CROWD)
        || ((series.has_reference || fit.trusted_share >= LEAST_TRUSTED)
            && !may_be_shortened(series, proposal.cell, proposal.value)
            && has_no_rival(series, proposal, test))
}

fn passes(window: &Window<'_>, fit: &Fit, proposal: &Proposal<'_>, prediction: Prediction) -> bool {
    let (series, cell) = (window.series, proposal.cell);
    let test = Test {
        distance: series.apart(cell.index, proposal.value as f64, prediction.mean),
        variance: prediction.variance,
    };
    let Priors { rate, mut compound } = series.priors(cell.day);
    if !proposal.readings.is_empty() {
        // Beside a pattern, any slip is a second one.
        compound = compound.max(rate);
    } else if !is_one_slip(series, proposal, &test, fit) {
        return false;
    }
    let others = proposal
        .readings
        .iter()
        .filter(|&&other| other != proposal.value);
    let rivals = others
        .map(|&other| test.odds(series.apart(cell.index, other as f64, proposal.value as f64)));
    test.distance.abs() < VALUE_SIGMAS * wide_scatter(test.variance) + HALF_UNIT
        && rivals.sum::<f64>() < OTHER_READINGS
        && test.is_sharp(compound)
}

/// Whether the cells that `fit` trusts scatter as the model says.
fn fits(fit: &Fit) -> bool {
    let freedom = fit.freedom as f64;
    fit.freedom > 0 && fit.chi_square < freedom + MISFIT_SIGMAS * (2.0 * freedom).sqrt()
}

/// The cells of those `proposals` that pass. Each is among the cells of `fit`,
/// and sharpens the prediction of the rest once it has passed.
pub fn earned(window: &Window<'_>, fit: &Fit, mut proposals: Vec<Proposal<'_>>) -> Vec<Cell> {
    let mut passed = Vec::new();
    if !fits(fit) || !window.series.allows_certainty() {
        return passed;
    }
    let mut estimate = fit.estimate.clone();
    while let Some(n) = (proposals.iter()).position(|proposal| {
        passes(
            window,
            fit,
            proposal,
            estimate.prediction(fit.position(proposal.cell)),
        )
    }) {
        let Proposal { cell, value, .. } = proposals.swap_remove(n);
        let n = fit.position(cell);
        estimate = estimate.given(
            n,
            window
                .series
                .apart(cell.index, value as f64, estimate.means[n]),
        );
        passed.push(cell);
    }
    passed
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_sharp(scatter: f64, compound: f64) -> bool {
        Test {
            distance: 0.0,
            variance: scatter * scatter,
        }
        .is_sharp(compound)
    }

    #[test]
    fn the_more_cells_have_two_slips_the_sharper_a_prediction_must_be() {
        assert!(is_sharp(100.0, Priors::USUAL.compound));
        assert!(is_sharp(0.7, 0.02) && !is_sharp(5.0, 0.02));
        assert!(is_sharp(0.3, 0.5) && !is_sharp(0.7, 0.5));
    }
}
