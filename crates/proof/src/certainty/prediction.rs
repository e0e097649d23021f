//! Tests of a proposed value against its prediction from the trusted cells around it.
//!
//! A value can be the best of those considered and still be wrong, because the cell may have an
//! error that was not considered. The noise model must therefore fit the surrounding days, the value
//! must agree with its prediction, and the prediction must be narrow enough to exclude a second slip.

use crate::model::digits::has_lost_digits;
use crate::model::observations::{Priors, Status};
use crate::model::rounding::{HALF_UNIT, log_chance, wide_scatter};
use crate::thresholds::{
    CROWDED_CELLS, DENSE_VARIANCE, MAX_MISFIT_SIGMAS, MAX_NEAR_MISS, MAX_VALUE_SIGMAS,
    MAX_WRONG_FIX, MIN_TRUSTED_FRACTION, NOISE_UNITS, RIVAL_SIGMAS, SECOND_SLIP_REACH,
    SECOND_SLIP_SPREAD, SMALL_SECOND_SLIP,
};

/// The evidence about the window of days that a prediction comes from.
#[derive(Clone, Copy)]
pub struct WindowEvidence {
    pub chi_square: f64,
    /// The number of trusted cells, which is the degrees of freedom of that χ².
    pub freedom: usize,
    /// The trusted cells as a fraction of all the cells of the window.
    pub trusted_fraction: f64,
    /// The number of cells that are predicted together because they are wrong.
    pub wrong_cells: usize,
    pub status: Status,
    pub has_reference: bool,
    pub is_reference_rejected: bool,
}

impl WindowEvidence {
    /// Whether any fix that is predicted from this window can be certain.
    pub fn is_reliable(self) -> bool {
        self.is_understood() && self.model_fits()
    }

    /// No digits are lost, and the table is not far from its reference for an unknown reason.
    fn is_understood(self) -> bool {
        self.status == Status::Full && !self.is_reference_rejected
    }

    /// The trusted cells scatter no more than the noise model says.
    fn model_fits(self) -> bool {
        let freedom = self.freedom as f64;
        self.freedom > 0 && self.chi_square < freedom + MAX_MISFIT_SIGMAS * (2.0 * freedom).sqrt()
    }

    /// There is a reference, or enough trusted cells to determine the Moon's path without one.
    fn is_well_constrained(self) -> bool {
        self.has_reference || self.trusted_fraction >= MIN_TRUSTED_FRACTION
    }
}

/// A value that one slip or misreading would turn into what a cell shows.
pub struct Rival {
    pub value: i64,
    /// This value minus the proposed one, in units.
    pub offset: f64,
    /// The probability that a cell with this value shows what the cell does.
    pub chance: f64,
    /// Whether it assumes no error beyond the cell's visible defect.
    pub plain: bool,
}

/// Where a proposed value comes from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// A slip. The function gives all values within a distance of the prediction that one explains.
    Slip(&'a dyn Fn(f64) -> Vec<Rival>),
    /// Repeated damage, whose other readings are at these offsets from the proposed value.
    Pattern(&'a [f64]),
}

/// A proposed value for one cell, with its prediction.
#[derive(Clone, Copy)]
pub struct Proposal<'a> {
    pub value: i64,
    pub read: Option<i64>,
    /// The value minus its prediction, in units.
    pub distance: f64,
    pub variance: f64,
    pub priors: Priors,
    pub origin: Origin<'a>,
}

impl Proposal<'_> {
    /// Whether the value passes every test, given a `window` that is reliable.
    pub fn passes(self, window: WindowEvidence) -> bool {
        let Priors { rate, compound } = self.priors;
        let (is_only_reading, second_slips) = match self.origin {
            Origin::Slip(rivals) => (self.is_single_slip(window, rivals), compound),
            // In a cell with repeated damage, any slip is already a second error.
            Origin::Pattern(offsets) => (self.excludes_readings(offsets), compound.max(rate)),
        };
        is_only_reading && self.agrees_with_prediction() && self.excludes_second_slip(second_slips)
    }

    /// The likelihood of the value `units` further on, relative to the proposed value.
    fn odds(self, units: f64) -> f64 {
        let log_likelihood = |distance| log_chance(distance, self.variance);
        (log_likelihood(self.distance + units) - log_likelihood(self.distance)).exp()
    }

    fn agrees_with_prediction(self) -> bool {
        self.distance.abs() < MAX_VALUE_SIGMAS * wide_scatter(self.variance) + HALF_UNIT
    }

    /// The other readings of a cell with repeated damage are improbable.
    fn excludes_readings(self, offsets: &[f64]) -> bool {
        offsets.iter().map(|&offset| self.odds(offset)).sum::<f64>() < MAX_WRONG_FIX
    }

    /// A second slip is improbable, if this `fraction` of wrong cells have one. A loose prediction
    /// cannot rule out a large one. It may still choose among the readings of a cell with a visible defect
    /// or repeated damage, which has shown no slip, unless the table shows double slips.
    fn excludes_second_slip(self, fraction: f64) -> bool {
        let prior_odds = fraction / (1.0 - fraction).max(f64::EPSILON);
        let odds_of = |size: i64| {
            let size = size as f64;
            SMALL_SECOND_SLIP.min(SECOND_SLIP_SPREAD / size) * (self.odds(size) + self.odds(-size))
        };
        let odds = |first, last| prior_odds * (first..=last).map(odds_of).sum::<f64>();
        let is_reading = self.read.is_none_or(|read| read == self.value);
        odds(1, NOISE_UNITS) < MAX_NEAR_MISS
            && ((is_reading && fraction <= Priors::INITIAL.compound)
                || odds(NOISE_UNITS + 1, SECOND_SLIP_REACH) < MAX_WRONG_FIX)
    }

    /// One slip is the only explanation. An isolated slip needs no further test for that.
    fn is_single_slip(self, window: WindowEvidence, rivals: &dyn Fn(f64) -> Vec<Rival>) -> bool {
        !self.may_be_truncated()
            && (self.is_isolated(window)
                || (window.is_well_constrained() && self.has_no_rival(rivals)))
    }

    /// The table shows little other damage, and the polynomial has few other wrong cells.
    fn is_isolated(self, window: WindowEvidence) -> bool {
        self.priors == Priors::INITIAL && window.wrong_cells < CROWDED_CELLS
    }

    /// The cell may be the value, or a number near it, with its last digits rounded or cut off.
    fn may_be_truncated(self) -> bool {
        (self.read).is_some_and(|read| has_lost_digits(read, self.value))
    }

    /// No other value that one slip explains comes close. Among several wrong cells the search keeps
    /// too few hypotheses to show this, and the noise is estimated from few days, so all the rivals
    /// are listed again and tested against a wider prediction.
    fn has_no_rival(mut self, rivals: &dyn Fn(f64) -> Vec<Rival>) -> bool {
        self.variance += DENSE_VARIANCE;
        let rivals = rivals(RIVAL_SIGMAS * wide_scatter(self.variance) + HALF_UNIT);
        let Some(own) = rivals.iter().find(|own| own.value == self.value) else {
            return false;
        };
        let others = rivals.iter().filter(|rival| rival.value != own.value);
        let fractions_of_limit = others.map(|rival| {
            // If the value is a plain reading of a defective cell, any slip is a second error.
            let limit = if own.plain && !rival.plain {
                MAX_NEAR_MISS
            } else {
                MAX_WRONG_FIX
            };
            rival.chance / own.chance * self.odds(rival.offset) / limit
        });
        fractions_of_limit.sum::<f64>() < 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WINDOW: WindowEvidence = WindowEvidence {
        chi_square: 41.0,
        freedom: 41,
        trusted_fraction: 0.9,
        wrong_cells: 1,
        status: Status::Full,
        has_reference: false,
        is_reference_rejected: false,
    };

    fn window(change: fn(&mut WindowEvidence)) -> WindowEvidence {
        let mut window = WINDOW;
        change(&mut window);
        window
    }

    /// The value 1234, read with the wrong sign and predicted with a standard deviation `scatter`.
    fn proposal(distance: f64, scatter: f64) -> Proposal<'static> {
        Proposal {
            value: 1234,
            read: Some(-1234),
            distance,
            variance: scatter * scatter,
            priors: Priors::INITIAL,
            origin: Origin::Pattern(&[]),
        }
    }

    /// The proposed value, and an equally probable slip at `offset` from it.
    fn with_rival(offset: i64) -> impl Fn(f64) -> Vec<Rival> {
        let rival = |offset: i64| Rival {
            value: 1234 + offset,
            offset: offset as f64,
            chance: 0.01,
            plain: false,
        };
        move |_| vec![rival(0), rival(offset)]
    }

    #[test]
    fn a_window_must_be_understood_and_fit_its_model() {
        assert!(window(|own| own.chi_square = 76.0).is_reliable());
        assert!(!window(|own| own.chi_square = 77.0).is_reliable());
        assert!(!window(|own| own.status = Status::Truncated(1)).is_reliable());
        assert!(!window(|own| own.is_reference_rejected = true).is_reliable());
    }

    #[test]
    fn a_value_must_agree_with_its_prediction_and_exclude_other_readings() {
        assert!(proposal(1.0, 0.5).passes(WINDOW));
        assert!(!proposal(3.0, 0.5).agrees_with_prediction());
        assert!(proposal(0.0, 0.5).excludes_readings(&[10.0]));
        assert!(!proposal(0.0, 0.5).excludes_readings(&[10.0, 1.0]));
    }

    #[test]
    fn the_more_cells_have_two_slips_the_narrower_a_prediction_must_be() {
        let reading = |scatter| Proposal {
            read: None,
            ..proposal(0.0, scatter)
        };
        let excludes = |scatter, fraction| reading(scatter).excludes_second_slip(fraction);
        assert!(excludes(50.0, Priors::INITIAL.compound) && !excludes(50.0, 0.01));
        assert!(excludes(0.8, 0.01) && !excludes(0.8, 0.5));
        assert!(excludes(0.29, 0.5));
        let excludes =
            |scatter| proposal(0.0, scatter).excludes_second_slip(Priors::INITIAL.compound);
        assert!(excludes(2.0) && !excludes(50.0));
    }

    #[test]
    fn a_slip_among_others_needs_trusted_cells_all_its_digits_and_no_rival() {
        let (mut slip, mut crowded) = (proposal(0.0, 0.5), window(|own| own.wrong_cells = 3));
        assert!(slip.is_single_slip(WINDOW, &with_rival(1)));
        assert!(!slip.is_single_slip(crowded, &with_rival(1)));
        assert!(slip.is_single_slip(crowded, &with_rival(10)));
        crowded.trusted_fraction = 0.5;
        assert!(!slip.is_single_slip(crowded, &with_rival(10)));
        slip.read = Some(1230);
        assert!(!slip.is_single_slip(WINDOW, &with_rival(10)));
    }
}
