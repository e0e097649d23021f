//! Tests on a cell that differs from the method which its table has proved.

use moonpoly_table::Basis;

use crate::thresholds::{
    MAX_OTHER_DIGIT, MAX_RIGHT_CELL, MIN_TO_ACCEPT_DIFFERENCE, NOTICEABLE_OFFSET,
};

/// The evidence about such a cell, and about the likeliest other value for it.
#[derive(Clone, Copy)]
pub struct MethodEvidence {
    /// The probability that the cell is right, because the table's method is only nearly this one.
    pub right_as_it_is: f64,
    /// The probability that the cell's right value is not the one proposed.
    pub other_values: f64,
    pub is_off_by_one: bool,
    /// The size of the difference, if the cell has a value.
    pub arcseconds: Option<f64>,
    /// Whether a slip or a reading of the cell's characters gives the proposed value.
    pub is_explained: bool,
}

/// How a difference from the method is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    /// Rounding explains it, so it is only counted.
    Accepted,
    /// The table does not prove the method finely enough to call it an error.
    Warning,
    Error,
}

impl MethodEvidence {
    fn is_surely_wrong(self) -> bool {
        self.right_as_it_is < MAX_RIGHT_CELL
    }

    /// A difference that no edition could have is an error, even if a method could explain it.
    pub fn conclusion(self) -> Conclusion {
        if self.is_surely_wrong() || self.arcseconds > Some(NOTICEABLE_OFFSET) {
            Conclusion::Error
        } else if self.is_off_by_one && self.right_as_it_is > MIN_TO_ACCEPT_DIFFERENCE {
            Conclusion::Accepted
        } else {
            Conclusion::Warning
        }
    }

    /// The basis of the fix. A value that the source does not give is recorded as computed.
    pub fn basis(self) -> Basis {
        let is_certain = self.is_surely_wrong() && self.other_values < MAX_OTHER_DIGIT;
        match (is_certain, self.is_explained) {
            (true, true) => Basis::Certain,
            (true, false) => Basis::Regenerated,
            (false, true) => Basis::Likely,
            (false, false) => Basis::Reconstructed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evidence(right_as_it_is: f64, other_values: f64, units: f64) -> MethodEvidence {
        MethodEvidence {
            right_as_it_is,
            other_values,
            is_off_by_one: units == 1.0,
            arcseconds: Some(units * 3.6e-4),
            is_explained: false,
        }
    }

    #[test]
    fn a_difference_is_an_error_only_if_no_near_method_explains_it_or_it_is_large() {
        let conclusion = |right, units| evidence(right, right, units).conclusion();
        assert_eq!(conclusion(1e-5, 1.0), Conclusion::Error);
        assert_eq!(conclusion(0.01, 1.0), Conclusion::Warning);
        assert_eq!(conclusion(0.999, 1.0), Conclusion::Accepted);
        assert_eq!(conclusion(0.999, 2.0), Conclusion::Warning);
        assert_eq!(conclusion(0.999, 1000.0), Conclusion::Error);
    }

    #[test]
    fn a_value_is_written_only_if_the_cell_is_wrong_and_no_other_digit_is_likely() {
        assert_eq!(evidence(0.0, 0.001, 9.0).basis(), Basis::Regenerated);
        assert_eq!(evidence(0.0, 0.4, 9.0).basis(), Basis::Reconstructed);
        assert_eq!(evidence(0.005, 0.005, 9.0).basis(), Basis::Reconstructed);
        let slip = |own| {
            MethodEvidence {
                is_explained: true,
                ..own
            }
            .basis()
        };
        assert_eq!(slip(evidence(0.0, 0.001, 9.0)), Basis::Certain);
        assert_eq!(slip(evidence(0.0, 0.4, 9.0)), Basis::Likely);
    }
}
