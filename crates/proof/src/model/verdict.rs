//! The conclusion about one wrong cell, as both the method and the decoder give it.

use moonpoly_table::{Basis, CellId};

use super::observations::Observations;
use super::slips::Slip;
use crate::thresholds::{MAX_LEGIBLE_SEARCH, UNCERTAINTY_SIGMAS};

/// What is known of a cell's right value without looking at the cell. Sizes are in units.
#[derive(Clone, Copy, Debug)]
pub enum Estimate {
    /// The decoder's prediction from the trusted cells, with its standard deviation.
    Predicted { mean: f64, deviation: f64 },
    /// The right value is no further than `within` from the suggested one.
    Bounded { within: i64 },
}

#[derive(Clone, Debug)]
pub struct Verdict {
    pub cell: CellId,
    /// The first suggestion, in units.
    pub value: i64,
    /// The slip that explains it. `None` for a reading of defective characters or a computed value.
    pub slip: Option<Slip>,
    pub basis: Basis,
    /// Further suggestions, best first.
    pub alternatives: Vec<i64>,
    /// Another cell that may be the wrong one instead.
    pub instead: Option<CellId>,
    pub estimate: Estimate,
}

impl Verdict {
    /// The verdict that `cell` has exactly this `value`, with no slip or alternative to mention.
    pub fn exact(cell: CellId, value: i64, basis: Basis) -> Self {
        Self {
            cell,
            value,
            slip: None,
            basis,
            alternatives: Vec::new(),
            instead: None,
            estimate: Estimate::Bounded { within: 0 },
        }
    }

    /// The centre of the estimate, in units.
    pub fn centre(&self) -> f64 {
        match self.estimate {
            Estimate::Predicted { mean, .. } => mean,
            Estimate::Bounded { .. } => self.value as f64,
        }
    }

    /// How far the right value may be from that centre, in units. A prediction allows so many standard
    /// deviations, and a bound is used as it is.
    pub fn reach(&self, sigmas: f64) -> f64 {
        match self.estimate {
            Estimate::Predicted { deviation, .. } => sigmas * deviation,
            Estimate::Bounded { within } => within as f64,
        }
    }

    /// The uncertainty that is stated with a reconstructed value, in whole units.
    pub fn uncertainty(&self) -> i64 {
        self.reach(UNCERTAINTY_SIGMAS).ceil() as i64
    }

    /// Moves a reconstructed value, within its uncertainty, to the nearest one that has the digits which
    /// are legible in the cell. The uncertainty grows by as much as the value has moved.
    pub fn respect_legible_digits(&mut self, observed: &Observations) {
        let legible =
            (observed.legible.get(&self.cell)).filter(|_| self.basis == Basis::Reconstructed);
        let reach = self.uncertainty().min(MAX_LEGIBLE_SEARCH);
        let Some(value) = legible.and_then(|legible| legible.nearest(self.value, reach)) else {
            return;
        };
        let moved = (value - self.value).abs();
        match &mut self.estimate {
            Estimate::Predicted { deviation, .. } => {
                *deviation += moved as f64 / UNCERTAINTY_SIGMAS
            }
            Estimate::Bounded { within } => *within += moved,
        }
        self.value = value;
    }
}
