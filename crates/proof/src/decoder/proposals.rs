//! Gathers the evidence that [`crate::certainty::prediction`] needs about proposed values.

use super::series::{Cell, Series};
use super::window::{Fit, Prediction};
use crate::certainty::prediction::{Origin, Proposal, Rival, WindowEvidence};
use crate::model::channel::PredictedInterval;

#[derive(Clone, Copy)]
pub struct Proposed<'a> {
    pub cell: Cell,
    pub value: i64,
    /// All the readings of a cell with repeated damage. `None` if the value comes from a slip.
    pub readings: Option<&'a [i64]>,
}

impl Proposed<'_> {
    fn passes(self, series: &Series<'_>, window: WindowEvidence, prediction: Prediction) -> bool {
        let Self { cell, value, .. } = self;
        let offset = |other: i64| series.apart(cell.index, other as f64, value as f64);
        let distance = series.apart(cell.index, value as f64, prediction.mean);
        let rivals = |reach: f64| {
            let centre = value as f64 - distance;
            let candidates = series
                .channel(cell)
                .candidates(PredictedInterval { centre, reach });
            Vec::from_iter(candidates.iter().map(|other| Rival {
                value: other.value,
                offset: offset(other.value),
                chance: other.chance,
                plain: other.plain,
            }))
        };
        let offsets = self.readings.map(|readings| {
            let others = readings.iter().copied().filter(|&other| other != value);
            Vec::from_iter(others.map(offset))
        });
        let proposal = Proposal {
            value,
            read: series.read(cell),
            distance,
            variance: prediction.variance,
            priors: series.priors(cell.day),
            origin: (offsets.as_deref()).map_or(Origin::Slip(&rivals), Origin::Pattern),
        };
        proposal.passes(window)
    }
}

/// The cells whose `proposed` value passes the tests of the prediction. All must be cells of `fit`.
/// A value that has passed is treated as known, which narrows the predictions for the rest.
pub fn passing(series: &Series<'_>, fit: &Fit, mut proposed: Vec<Proposed<'_>>) -> Vec<Cell> {
    let window = WindowEvidence {
        chi_square: fit.chi_square,
        freedom: fit.freedom,
        trusted_fraction: fit.trusted_fraction,
        wrong_cells: fit.cells.len(),
        status: series.status(),
        has_reference: series.has_reference,
        is_reference_rejected: series.observed.is_reference_rejected,
    };
    let mut passed = Vec::new();
    if !window.is_reliable() {
        return passed;
    }
    let mut estimate = fit.estimate.clone();
    while let Some(next) = (proposed.iter())
        .position(|own| own.passes(series, window, estimate.prediction(fit.position(own.cell))))
    {
        let Proposed { cell, value, .. } = proposed.swap_remove(next);
        let n = fit.position(cell);
        estimate = estimate.given(n, series.apart(cell.index, value as f64, estimate.means[n]));
        passed.push(cell);
    }
    passed
}
