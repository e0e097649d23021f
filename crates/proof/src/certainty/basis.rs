//! Decides whether a value was read from the source or computed, and so how it is recorded.
//!
//! That depends only on the cell and the value, and not on whether a method or the decoder proposed it.

use moonpoly_table::Basis;

use crate::model::channel::{Candidate, Channel};
use crate::model::verdict::{Estimate, Verdict};

/// How much of a value the source supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supplied {
    /// A reading of the cell's characters, or one slip, gives every digit.
    Wholly,
    /// The same explanation would give other last digits just as well.
    ExceptLastDigit,
    /// Nothing in the cell explains the value.
    Not,
}

impl Supplied {
    /// How much of `value` the cell of `channel` supplies.
    pub fn of(channel: &Channel<'_>, value: i64) -> Self {
        let Some(explanation) = channel.explanation(value) else {
            return Self::Not;
        };
        let tens = value.abs() / 10 * 10;
        let mut other_digits = (tens..tens + 10)
            .map(|size| if value < 0 { -size } else { size })
            .filter(|&other| other != value);
        let as_reading = |value| channel.defect.and_then(|defect| defect.likelihood(value));
        let as_slip = |way: Candidate| (way.slip, way.plain);
        // A second typing or a picture that offers a choice of readings supplies each of them.
        let is_choice = channel.defect.is_some_and(|defect| defect.kind.is_choice());
        let is_open = other_digits.any(|other| match as_reading(value) {
            Some(likelihood) => !is_choice && as_reading(other) == Some(likelihood),
            None => channel.explanation(other).map(as_slip) == Some(as_slip(explanation)),
        });
        if is_open {
            Self::ExceptLastDigit
        } else {
            Self::Wholly
        }
    }

    /// How much of `value` a cell supplies that has these `readings` once its repeated damage is undone.
    pub fn among(readings: &[i64], value: i64) -> Self {
        if readings.contains(&value) {
            Self::Wholly
        } else {
            Self::Not
        }
    }

    /// The basis with which such a value is recorded.
    pub fn basis(self, is_certain: bool) -> Basis {
        match (self, is_certain) {
            (Self::Wholly, true) => Basis::Certain,
            (Self::ExceptLastDigit | Self::Not, true) => Basis::Regenerated,
            (Self::Wholly | Self::ExceptLastDigit, false) => Basis::Likely,
            (Self::Not, false) => Basis::Reconstructed,
        }
    }
}

impl Verdict {
    /// Makes a certain verdict a likely or a reconstructed one. Its last digit is then in doubt too.
    pub fn withdraw(&mut self) {
        self.basis = match (self.basis, self.slip) {
            (Basis::Regenerated, None) => Basis::Reconstructed,
            (Basis::Certain | Basis::Regenerated, _) => Basis::Likely,
            (other, _) => other,
        };
        if let Estimate::Bounded { within } = &mut self.estimate {
            *within = (*within).max(1);
        }
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_diagnostic::{Alternative, CellDefect, DefectKind};
    use moonpoly_table::{Decimals, Quantity, Term};

    use super::*;

    fn supplied(read: Option<i64>, readings: &[i64], value: i64) -> Supplied {
        let defect = CellDefect {
            kind: DefectKind::NoSign { miscounted: false },
            readings: Vec::from_iter(readings.iter().map(|&value| Alternative::new(value, 1.0))),
        };
        let channel = Channel {
            defect: Some(&defect).filter(|_| !readings.is_empty()),
            read,
            rate: 1e-3,
            term: Term::new(Quantity::Ra, 4),
            decimals: Decimals::ALMANAC,
        };
        Supplied::of(&channel, value)
    }

    #[test]
    fn a_slip_supplies_its_value_unless_it_is_in_the_last_digit() {
        let of = |read| supplied(Some(read), &[], -3525);
        assert_eq!([3525, -3552, -3825, -325].map(of), [Supplied::Wholly; 4]);
        assert_eq!([-3524, -3529, -352].map(of), [Supplied::ExceptLastDigit; 3]);
        assert_eq!(of(-7777), Supplied::Not);
    }

    #[test]
    fn a_reading_supplies_its_value_unless_the_last_digit_is_illegible() {
        assert_eq!(supplied(None, &[511, -511], 511), Supplied::Wholly);
        let any_last_digit = Vec::from_iter(510..520);
        assert_eq!(
            supplied(None, &any_last_digit, 511),
            Supplied::ExceptLastDigit
        );
        assert_eq!(supplied(None, &[], 511), Supplied::Not);
    }
}
