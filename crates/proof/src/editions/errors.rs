//! The error model for a table whose right values are known.
//!
//! A small error is hard to distinguish from a deviation of the method. It matters how often the
//! table has errors of just that size, so errors are divided into classes, each with its own rate.

use std::array::from_fn;

use moonpoly_table::Term;

use super::span::Span;
use crate::model::channel::{Channel, PredictedInterval};
use crate::model::digits::has_lost_digits;
use crate::model::observations::Priors;
use crate::thresholds::{
    ERROR_CLASSES, EVEN_BURST_RATES, MIN_CLASS_RATE, MIXED_BURST_RATE, NEAR_SLIP_REACH,
    SMALL_SECOND_SLIP,
};

const CLASSES: usize = ERROR_CLASSES.len() - 1;
/// The class of the largest errors, which a slip explains far better than chance does.
const LARGEST_CLASS: usize = CLASSES - 1;

/// The ways in which a cell may have come to show what it does, given its right value.
#[derive(Clone, Copy)]
pub enum Error {
    /// The cell is in regular notation.
    Regular {
        /// The index of its size in [`ERROR_CLASSES`].
        class: usize,
        /// The probability of exactly this error within that class.
        in_class: f64,
        /// The probability of exactly this error among slips.
        as_slip: f64,
        /// The same among pairs of slips.
        as_two_slips: f64,
        /// Whether the cell shows the right value with its last digits rounded or cut off.
        has_lost_digits: bool,
    },
    /// The cell has a visible defect or no value. This is the probability of what it shows.
    Defective(f64),
}

/// The model of `term` on day `n` of `span`.
pub fn channel<'a>(span: &Span<'a>, n: usize, term: Term) -> Channel<'a> {
    Channel {
        defect: span.defect(n, term),
        read: span.shown.days[n][term],
        rate: Priors::INITIAL.rate,
        term,
        decimals: span.shown.decimals,
    }
}

/// A value near the method's that one slip would turn into what a cell shows.
#[derive(Clone, Copy)]
pub struct NearSlip {
    /// That value minus the method's unrounded one, in units.
    pub residual: f64,
    /// The probability of exactly that slip among slips.
    chance: f64,
}

impl NearSlip {
    /// The nearest to `centre` for `term` on day `n` of `span`, if the cell is far from all such values.
    pub fn find(span: &Span<'_>, n: usize, term: Term, centre: f64) -> Option<Self> {
        let reach = NEAR_SLIP_REACH;
        let channel = channel(span, n, term);
        channel.read.filter(|&read| {
            channel.defect.is_none() && (read as f64 - centre).abs() > 2.0 * reach
        })?;
        let all = channel
            .candidates(PredictedInterval { centre, reach })
            .into_iter();
        all.map(|own| Self {
            residual: own.value as f64 - centre,
            chance: own.chance / channel.rate,
        })
        .min_by(|a, b| a.residual.abs().total_cmp(&b.residual.abs()))
    }

    /// The probability that a cell with that value has this slip.
    pub fn chance(&self, rates: &ErrorRates) -> f64 {
        rates.kinds.slips * self.chance
    }
}

impl Error {
    /// An error of one unit, which may be in either direction.
    pub const OF_ONE_UNIT: Self = Self::Regular {
        class: 0,
        in_class: 0.5,
        as_slip: 0.0,
        as_two_slips: 0.0,
        has_lost_digits: false,
    };

    /// The error of `term` on day `n` of `span`, if its value is `right` and it does not show that.
    pub fn new(span: &Span<'_>, n: usize, term: Term, right: i64) -> Self {
        let channel = channel(span, n, term);
        let explained = channel.explanation(right).map_or(0.0, |way| way.chance);
        let (Some(shown), None) = (channel.read, channel.defect) else {
            return Self::Defective(explained + channel.otherwise(right as f64, 1.0));
        };
        let size = shown.abs_diff(right) as f64;
        let class = ERROR_CLASSES[1..CLASSES].partition_point(|&least| least <= size);
        // Within its class, a size is uniform in its logarithm and has either sign.
        let width = (ERROR_CLASSES[class + 1] / ERROR_CLASSES[class]).ln();
        // An error that no slip explains may be two, of which the second changes only the last digits.
        let first_of_two = (explained == 0.0)
            .then(|| NearSlip::find(span, n, term, right as f64))
            .flatten();
        let as_two_slips = first_of_two.map_or(0.0, |slip| slip.chance * SMALL_SECOND_SLIP);
        Self::Regular {
            class,
            in_class: size.recip().ln_1p() / width / 2.0,
            as_two_slips,
            as_slip: explained / channel.rate,
            has_lost_digits: has_lost_digits(shown, right),
        }
    }
}

/// A number for each kind of error. Digits are often lost from one coefficient alone, so that kind
/// has a number for each term.
#[derive(Clone, Copy, Default)]
pub struct ByKind {
    classes: [f64; CLASSES],
    slips: f64,
    lost_digits: [f64; Term::COUNT],
}

impl ByKind {
    /// Adds `weight` to the kind that `error` belongs to.
    pub fn add(&mut self, term: Term, error: Error, weight: f64) {
        let Error::Regular {
            class,
            as_slip,
            has_lost_digits,
            ..
        } = error
        else {
            return;
        };
        if class == LARGEST_CLASS && as_slip > 0.0 {
            self.slips += weight;
        } else {
            self.classes[class] += weight;
        }
        if has_lost_digits {
            self.lost_digits[term.slot()] += weight;
        }
    }

    pub fn combined(&self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            classes: from_fn(|n| combine(self.classes[n], other.classes[n])),
            slips: combine(self.slips, other.slips),
            lost_digits: from_fn(|n| combine(self.lost_digits[n], other.lost_digits[n])),
        }
    }
}

/// The fraction of cells that have each kind of error.
#[derive(Clone, Copy)]
pub struct ErrorRates {
    kinds: ByKind,
    right: f64,
}

impl ErrorRates {
    fn new(kinds: ByKind) -> Self {
        let wrong = kinds.slips + kinds.classes.iter().sum::<f64>();
        Self {
            kinds,
            right: 1.0 - wrong.min(1.0 - MIN_CLASS_RATE),
        }
    }

    /// The rates in a polynomial with each kind of burst of damage.
    pub fn of_bursts() -> Vec<Self> {
        let [commonest, other] = EVEN_BURST_RATES;
        let mixed = ByKind {
            classes: [MIXED_BURST_RATE; CLASSES],
            slips: MIXED_BURST_RATE,
            lost_digits: [MIXED_BURST_RATE; Term::COUNT],
        };
        let truncated = ByKind {
            lost_digits: [commonest; Term::COUNT],
            ..mixed
        };
        let mut all = vec![mixed, truncated];
        for class in 0..CLASSES {
            let mut classes = [other; CLASSES];
            classes[class] = commonest;
            all.push(ByKind { classes, ..mixed });
        }
        all.into_iter().map(Self::new).collect()
    }

    /// The rates that these `counts` of errors in so many `days` imply.
    pub fn estimated(counts: &ByKind, days: f64) -> Self {
        let days = days.max(1.0);
        let rate = |count: f64| count / days / Term::COUNT as f64;
        Self::new(ByKind {
            classes: counts.classes.map(|count| rate(count).max(MIN_CLASS_RATE)),
            slips: rate(counts.slips).max(Priors::INITIAL.rate),
            // One small error in ten leaves a last digit of zero by chance, so only a surplus counts.
            lost_digits: counts
                .lost_digits
                .map(|count| (count - 1.0).max(0.0) / days),
        })
    }

    /// The fraction of cells that are right.
    pub fn right(&self) -> f64 {
        self.right
    }

    /// Whether most cells of `term` have lost their last digits.
    pub fn loses_digits(&self, term: Term) -> bool {
        self.kinds.lost_digits[term.slot()] > 0.5
    }

    /// The probability that a cell of `term` has exactly this `error`.
    pub fn chance(&self, term: Term, error: Error) -> f64 {
        match error {
            Error::Defective(chance) => chance,
            Error::Regular {
                class,
                in_class,
                as_slip,
                as_two_slips,
                has_lost_digits,
            } => {
                let lost = if has_lost_digits {
                    self.kinds.lost_digits[term.slot()]
                } else {
                    0.0
                };
                let ByKind { classes, slips, .. } = self.kinds;
                // Pairs of slips are rare, unless the table shows errors that one slip does not explain.
                let pairs = classes[class] - MIN_CLASS_RATE + slips * Priors::INITIAL.compound;
                classes[class] * in_class + slips * as_slip + pairs * as_two_slips + lost
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_lost_if_zeros_stand_for_all_that_differ() {
        let lost = [1230, 1240, 1200, 0, 1220, 1235].map(|shown| has_lost_digits(shown, 1234));
        assert_eq!(lost, [true, true, true, true, false, false]);
    }
}
