//! The gate that every certain change of a cell must pass, whether a method or the decoder proposed it.
//!
//! A change that is refused stays as a likely fix.

use crate::findings::Refusal;
use crate::thresholds::{
    FEW_DIFFERENCES, MIN_DAYS_FOR_LAST_DIGITS, MIN_DAYS_FOR_SMALL_ERRORS, UNCONFIRMED_PER_CONFIRMED,
};

/// The evidence for one change. The default is that of a change with nothing against it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    /// Present if the cell is legible and in regular notation, and the value is a method's.
    pub difference: Option<Difference>,
    /// The value is a method's, and that method is not proved for this quantity, day or kind of cell.
    pub is_method_unproved: bool,
    /// The value is a method's, but it is at a rounding tie, or a method that fits as well gives another.
    pub is_last_digit_open: bool,
    /// The value is computed, for a day that has neither a heading nor numbers that give its date.
    pub is_date_open: bool,
    /// A person has read the cell from the book.
    pub is_decided: bool,
    /// With the fixes of all the errors made, the verifier finds a join broken that the cell enters.
    pub leaves_join_broken: bool,
}

impl Evidence {
    /// Why the change may not be made, if there is a reason.
    pub fn refusal(self) -> Option<Refusal> {
        let is_wrong = self.difference.is_none_or(|difference| {
            difference.is_confirmed() || (difference.is_isolated() && !self.is_decided)
        });
        let rules = [
            (self.is_method_unproved, Refusal::MethodUnproved),
            (!is_wrong, Refusal::MayBeRight),
            (self.is_last_digit_open, Refusal::LastDigitOpen),
            (self.is_date_open, Refusal::DateOpen),
            (self.leaves_join_broken, Refusal::JoinBroken),
        ];
        rules
            .into_iter()
            .find_map(|(applies, refusal)| applies.then_some(refusal))
    }
}

/// How a legible cell differs from a method, and how the rest of its span does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Difference {
    /// The joins that the cell enters are broken, and its difference alone would break them.
    pub breaks_join: bool,
    /// The decoder finds the cell wrong.
    pub is_found_by_decoder: bool,
    /// The cell enters no join.
    pub is_untested: bool,
    /// It is small enough for the verifier to pass it, if the method were not known.
    pub is_small: bool,
    /// It is larger than the difference between any two editions.
    pub is_far_off: bool,
    /// The day meets the next one better with the difference than without it.
    pub closes_join: bool,
    /// Another unconfirmed difference is next to it, or the span has evidence of a near method that could cause
    /// it.
    pub may_be_computed: bool,
    /// The span has no other difference, except for any that are far off.
    pub is_only_one: bool,
    /// The span's unconfirmed differences [`are_few`].
    pub are_few: bool,
    /// The number of days in the span.
    pub days: usize,
}

impl Difference {
    /// Whether the span is long enough to have shown any regularity that this difference belongs to.
    fn is_irregular(self) -> bool {
        self.days >= MIN_DAYS_FOR_SMALL_ERRORS || self.is_only_one || self.is_far_off
    }

    /// Whether the table itself shows the cell to be wrong.
    pub fn is_confirmed(self) -> bool {
        (self.breaks_join && (!self.is_small || self.is_irregular()))
            || (self.is_found_by_decoder && !(self.closes_join && self.is_small))
    }

    /// Whether the unconfirmed differences are too few and too irregular to be a method.
    fn is_isolated(self) -> bool {
        let is_unlike_a_method = if self.is_untested {
            self.is_irregular()
        } else {
            self.days >= MIN_DAYS_FOR_LAST_DIGITS && !self.may_be_computed
        };
        self.are_few && !self.closes_join && is_unlike_a_method
    }
}

/// Whether so many `unconfirmed` differences are no more than copying errors would leave beside so many
/// `confirmed` ones.
pub fn are_few(unconfirmed: usize, confirmed: usize) -> bool {
    unconfirmed as f64 <= FEW_DIFFERENCES as f64 + UNCONFIRMED_PER_CONFIRMED * confirmed as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One small difference in a year that has few others.
    const ISOLATED: Difference = Difference {
        breaks_join: false,
        is_found_by_decoder: false,
        is_untested: false,
        is_small: true,
        is_far_off: false,
        closes_join: false,
        may_be_computed: false,
        is_only_one: false,
        are_few: true,
        days: 368,
    };

    fn evidence(change: impl FnOnce(&mut Difference)) -> Evidence {
        let mut difference = ISOLATED;
        change(&mut difference);
        Evidence {
            difference: Some(difference),
            ..Evidence::default()
        }
    }

    #[test]
    fn an_unconfirmed_difference_must_be_rare_alone_and_of_no_use_to_its_join() {
        assert_eq!(evidence(|_| {}).refusal(), None);
        let doubts: [fn(&mut Difference); 4] = [
            |difference| difference.are_few = false,
            |difference| difference.closes_join = true,
            |difference| difference.may_be_computed = true,
            |difference| difference.days = 31,
        ];
        assert_eq!(
            doubts.map(|doubt| evidence(doubt).refusal()),
            [Some(Refusal::MayBeRight); 4]
        );
    }

    #[test]
    fn a_broken_join_or_the_decoder_confirms_one_of_many_differences() {
        let among_many = |change: fn(&mut Difference)| {
            evidence(|difference| {
                difference.are_few = false;
                change(difference);
            })
            .refusal()
        };
        assert_eq!(among_many(|difference| difference.breaks_join = true), None);
        assert_eq!(
            among_many(|difference| difference.is_found_by_decoder = true),
            None
        );
        let closing = among_many(|difference| {
            (difference.is_found_by_decoder, difference.closes_join) = (true, true)
        });
        let in_few_days =
            among_many(|difference| (difference.breaks_join, difference.days) = (true, 3));
        assert_eq!([closing, in_few_days], [Some(Refusal::MayBeRight); 2]);
    }

    #[test]
    fn only_the_table_itself_can_overrule_a_person() {
        let decided = |breaks_join| Evidence {
            is_decided: true,
            ..evidence(|difference| difference.breaks_join = breaks_join)
        };
        assert_eq!(
            [true, false].map(|breaks| decided(breaks).refusal()),
            [None, Some(Refusal::MayBeRight)]
        );
    }

    #[test]
    fn a_cell_that_is_plainly_wrong_needs_a_proved_value_a_date_and_sound_joins() {
        let doubts: [fn(&mut Evidence); 5] = [
            |_| {},
            |evidence| evidence.is_method_unproved = true,
            |evidence| evidence.is_last_digit_open = true,
            |evidence| evidence.is_date_open = true,
            |evidence| evidence.leaves_join_broken = true,
        ];
        let refusals = doubts.map(|doubt| {
            let mut evidence = Evidence::default();
            doubt(&mut evidence);
            evidence.refusal()
        });
        let reasons = [
            Refusal::MethodUnproved,
            Refusal::LastDigitOpen,
            Refusal::DateOpen,
            Refusal::JoinBroken,
        ];
        assert_eq!(
            (refusals[0], &refusals[1..]),
            (None, &reasons.map(Some)[..])
        );
    }
}
