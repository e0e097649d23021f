//! Tests on a cell that differs from the method which its table has proved.

use moonpoly_table::Basis;

use super::basis::Supplied;
use crate::thresholds::{
    LONG_SPAN_DAYS, MAX_OTHER_DIGIT, MAX_OTHER_DIGIT_IF_DISTURBED, MAX_RIGHT_CELL,
    MAX_RIGHT_WITHIN_ONE, MIN_DAYS_TO_RULE_OUT_TICKS, MIN_TO_ACCEPT_DIFFERENCE,
    MIN_TO_ACCEPT_IN_LONG_SPAN, NO_DISTURBED_DAY, NOTICEABLE_OFFSET,
};

/// Whether a span of so many `days` proves that a small difference is not the effect of a time that
/// rounds to the other tick. No other day may be disturbed, and no single tick may explain any such difference.
pub fn rules_out_ticks(days: usize, other_disturbed_days: f64, tick_explains_any: bool) -> bool {
    days >= MIN_DAYS_TO_RULE_OUT_TICKS
        && other_disturbed_days < NO_DISTURBED_DAY
        && !tick_explains_any
}

/// The evidence about such a cell, and about the likeliest other value for it.
#[derive(Clone, Copy)]
pub struct MethodEvidence {
    /// The probability that the cell is right, because the table's method is only nearly this one.
    pub right_as_it_is: f64,
    /// The probability that the cell's right value is not the one proposed.
    pub other_values: f64,
    /// The number of days that this probability is estimated from.
    pub days: usize,
    /// The expected number of those that were computed a little differently.
    pub disturbed_days: f64,

    /// Whether [`rules_out_ticks`] holds, so that these probabilities leave ticks out.
    pub are_ticks_ruled_out: bool,
    /// Whether the cell ends in a zero among cells that have lost their last digits.
    pub has_lost_digits: bool,
    pub is_off_by_one: bool,
    /// The size of the difference, if the cell has a value.
    pub arcseconds: Option<f64>,
    /// How much of the proposed value the source supplies.
    pub supplied: Supplied,
    /// Whether the cell was read twice, and the proposed value is the other reading. The cell's own
    /// value is then no better attested, and only happened to come first.
    pub is_other_reading: bool,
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
        let has_other_evidence =
            self.are_ticks_ruled_out || self.has_lost_digits || self.is_other_reading;
        let may_be_tick = self.is_off_by_one && !has_other_evidence;
        self.right_as_it_is
            < if may_be_tick {
                MAX_RIGHT_WITHIN_ONE
            } else {
                MAX_RIGHT_CELL
            }
    }

    /// In a short span the probability rests mostly on its prior, so it must be higher.
    fn is_rounding(self) -> bool {
        let least = if self.days >= LONG_SPAN_DAYS {
            MIN_TO_ACCEPT_IN_LONG_SPAN
        } else {
            MIN_TO_ACCEPT_DIFFERENCE
        };
        self.is_off_by_one && self.right_as_it_is > least && !self.is_other_reading
    }

    /// A difference that no edition could have is an error, even if a method could explain it.
    pub fn conclusion(self) -> Conclusion {
        let is_noticeable = !self.is_off_by_one && self.arcseconds > Some(NOTICEABLE_OFFSET);
        if self.is_surely_wrong() || is_noticeable {
            Conclusion::Error
        } else if self.is_rounding() {
            Conclusion::Accepted
        } else {
            Conclusion::Warning
        }
    }

    /// The basis of the fix. A value that the source does not give is recorded as computed.
    pub fn basis(self) -> Basis {
        let most = if self.disturbed_days < 1.0 {
            MAX_OTHER_DIGIT
        } else {
            MAX_OTHER_DIGIT_IF_DISTURBED
        };
        let is_certain = self.is_surely_wrong() && self.other_values < most;
        self.supplied.basis(is_certain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evidence(right_as_it_is: f64, other_values: f64, units: f64) -> MethodEvidence {
        MethodEvidence {
            right_as_it_is,
            other_values,
            days: 16,
            has_lost_digits: false,
            disturbed_days: 0.0,
            are_ticks_ruled_out: false,
            is_other_reading: false,
            is_off_by_one: units == 1.0,
            arcseconds: Some(units * 3.6e-4),
            supplied: Supplied::Not,
        }
    }

    #[test]
    fn a_difference_is_an_error_only_if_no_near_method_explains_it_or_it_is_large() {
        let conclusion = |right, units| evidence(right, right, units).conclusion();
        assert_eq!(conclusion(1e-9, 1.0), Conclusion::Error);
        assert_eq!(conclusion(1e-4, 2.0), Conclusion::Error);
        assert_eq!(conclusion(1e-4, 1.0), Conclusion::Warning);
        assert_eq!(conclusion(0.999, 1.0), Conclusion::Accepted);
        let in_days = |days| {
            MethodEvidence {
                days,
                ..evidence(0.95, 0.95, 1.0)
            }
            .conclusion()
        };
        assert_eq!(
            [16, 366].map(in_days),
            [Conclusion::Warning, Conclusion::Accepted]
        );
        assert_eq!(conclusion(0.999, 2.0), Conclusion::Warning);
        assert_eq!(conclusion(0.999, 1000.0), Conclusion::Error);
    }

    #[test]
    fn ticks_are_ruled_out_by_enough_undisturbed_days_and_a_trial_of_each() {
        assert!(rules_out_ticks(32, 0.0, false));
        assert!(!rules_out_ticks(16, 0.0, false));
        assert!(!rules_out_ticks(366, 1.0, false));
        assert!(!rules_out_ticks(366, 0.0, true));
        let proved = MethodEvidence {
            are_ticks_ruled_out: true,
            ..evidence(1e-4, 1e-4, 1.0)
        };
        let cut = MethodEvidence {
            has_lost_digits: true,
            ..evidence(1e-4, 1e-4, 1.0)
        };
        assert_eq!(
            [proved.conclusion(), cut.conclusion()],
            [Conclusion::Error; 2]
        );
    }

    #[test]
    fn the_method_chooses_between_two_readings_except_at_a_tie() {
        let read_twice = |right| MethodEvidence {
            is_other_reading: true,
            supplied: Supplied::Wholly,
            ..evidence(right, right, 1.0)
        };
        assert_eq!(read_twice(1e-4).basis(), Basis::Certain);
        assert_eq!(read_twice(0.999).conclusion(), Conclusion::Warning);
    }

    #[test]
    fn a_value_is_written_only_if_the_cell_is_wrong_and_no_other_digit_is_likely() {
        assert_eq!(evidence(0.0, 0.001, 9.0).basis(), Basis::Regenerated);
        assert_eq!(evidence(0.0, 0.4, 9.0).basis(), Basis::Reconstructed);
        assert_eq!(evidence(0.005, 0.005, 9.0).basis(), Basis::Reconstructed);
        let disturbed = MethodEvidence {
            disturbed_days: 3.0,
            ..evidence(0.0, 0.01, 9.0)
        };
        assert_eq!(disturbed.basis(), Basis::Reconstructed);
        let slip = |own| {
            MethodEvidence {
                supplied: Supplied::Wholly,
                ..own
            }
            .basis()
        };
        assert_eq!(slip(evidence(0.0, 0.001, 9.0)), Basis::Certain);
        assert_eq!(slip(evidence(0.0, 0.4, 9.0)), Basis::Likely);
        let last_digit = MethodEvidence {
            supplied: Supplied::ExceptLastDigit,
            ..evidence(0.0, 0.001, 9.0)
        };
        assert_eq!(last_digit.basis(), Basis::Regenerated);
    }
}
