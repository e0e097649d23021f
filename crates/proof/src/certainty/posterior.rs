//! Tests on the posterior probabilities of one wrong cell.

use moonpoly_table::Basis;

use crate::thresholds::{MAX_OTHER_ERRORS, MAX_WRONG_FIX, MIN_CERTAIN_MARGIN};

/// The decoder's evidence for the best value of a wrong cell.
#[derive(Clone, Copy)]
pub struct PosteriorEvidence {
    /// Whether a slip or a reading of the cell's characters determines the value.
    pub is_explained: bool,
    /// The log-likelihood ratio by which the cell exceeds the threshold for being wrong.
    pub margin: f64,
    /// The probability that another reading is right, or that another cell is the wrong one.
    pub other_readings: f64,
    /// The probability that the cell has some other error, and another value.
    pub other_errors: f64,
    /// The part of that probability in which the value is further off than the noise of a print.
    pub far_errors: f64,
}

impl PosteriorEvidence {
    /// The basis of the fix, before the tests of the prediction and of the context.
    pub fn basis(self) -> Basis {
        if !self.is_explained {
            Basis::Reconstructed
        } else if self.is_clearly_wrong()
            && self.excludes_other_readings()
            && self.excludes_other_errors()
        {
            Basis::Certain
        } else {
            Basis::Likely
        }
    }

    fn is_clearly_wrong(self) -> bool {
        self.margin > MIN_CERTAIN_MARGIN
    }

    fn excludes_other_readings(self) -> bool {
        self.other_readings < MAX_WRONG_FIX
    }

    fn excludes_other_errors(self) -> bool {
        self.other_errors < MAX_OTHER_ERRORS && self.far_errors < MAX_WRONG_FIX
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn basis(is_explained: bool, margin: f64, other_readings: f64, other_errors: f64) -> Basis {
        let evidence = PosteriorEvidence {
            is_explained,
            margin,
            other_readings,
            other_errors,
            far_errors: other_errors / 1000.0,
        };
        evidence.basis()
    }

    #[test]
    fn each_test_alone_withholds_certainty() {
        assert_eq!(basis(true, 6.0, 1e-5, 4e-3), Basis::Certain);
        assert_eq!(basis(true, 4.0, 1e-5, 4e-3), Basis::Likely);
        assert_eq!(basis(true, 6.0, 3e-5, 4e-3), Basis::Likely);
        assert_eq!(basis(true, 6.0, 1e-5, 6e-3), Basis::Likely);
        assert_eq!(basis(false, 6.0, 1e-5, 4e-3), Basis::Reconstructed);
    }

    #[test]
    fn a_loose_prediction_must_make_other_errors_as_improbable_as_other_readings() {
        let with_far_errors = |far_errors| {
            PosteriorEvidence {
                is_explained: true,
                margin: 6.0,
                other_readings: 0.0,
                other_errors: 1e-3,
                far_errors,
            }
            .basis()
        };
        assert_eq!(
            [1e-5, 1e-4].map(with_far_errors),
            [Basis::Certain, Basis::Likely]
        );
    }
}
