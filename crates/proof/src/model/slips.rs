//! The error model: the slips that people and OCR make, and the values that a wrong number may have
//! had.

use std::ops::RangeInclusive;

use moonpoly_table::Coefficient;

use super::digits::{Digits, length};
use crate::thresholds::{
    COMMON_SLIP_FRACTION, DECIMAL_ONLY_RARITY, LOOKALIKE_ODDS, OTHER_ERROR_FRACTION,
    RARE_SLIP_FRACTION,
};

/// One way to get a cell wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    /// `+` for `-`, or the reverse.
    Sign,
    /// One digit for another.
    Digit,
    /// Two neighbouring digits exchanged.
    Swap,
    /// A digit left out.
    Drop,
    /// A digit written twice.
    Double,
    /// A digit that does not belong.
    Extra,
    /// The point or a group moved.
    Shift,
}

/// Digits that look alike in print, the smaller first.
const LOOKALIKES: [(i64, i64); 7] = [(1, 7), (3, 8), (5, 6), (0, 8), (6, 8), (0, 6), (0, 9)];
/// The number of digits that a wrong digit may be.
const OTHER_DIGITS: f64 = 9.0;
/// The most digits before the point, and therefore the most leading zeros that a slip may leave.
const WHOLE_DIGITS: u32 = 3;
/// The point or a group moves by up to four digits.
const SHIFTS: [i64; 4] = [10, 100, 1000, 10_000];

impl Slip {
    /// The common slips, which are taken to be equally likely and which `audit` plants.
    pub const COMMON: [Self; 5] = [
        Self::Sign,
        Self::Digit,
        Self::Swap,
        Self::Drop,
        Self::Double,
    ];

    /// The name used in reports.
    pub fn key(self) -> &'static str {
        match self {
            Self::Sign => "sign",
            Self::Digit => "digit",
            Self::Swap => "swap",
            Self::Drop => "drop",
            Self::Double => "double",
            Self::Extra => "extra",
            Self::Shift => "shift",
        }
    }

    /// Whether it changes the number of digits after the point.
    pub(crate) fn changes_length(self) -> bool {
        !matches!(self, Self::Sign | Self::Digit | Self::Swap)
    }

    /// Its assumed fraction of all errors.
    fn fraction(self) -> f64 {
        match self {
            Self::Extra | Self::Shift => RARE_SLIP_FRACTION,
            _ => COMMON_SLIP_FRACTION,
        }
    }
}

/// How many numbers are of about this `size`, that is, up to twice as large with either sign. All
/// one-digit numbers count as having the same size.
pub(crate) fn similar_numbers(size: f64) -> f64 {
    4.0 * size.max(10.0)
}

/// The probability that an error other than a slip turns `truth` into one particular number at
/// `distance` from it.
///
/// Half of such errors are assumed to be uniform in log size. The other half are assumed to be a
/// number of about the right size that was put in the wrong cell.
pub(crate) fn other_chance(distance: f64, truth: f64) -> f64 {
    /// The magnitudes run from a unit to a degree.
    const LARGEST: f64 = 1e7;

    let distance = distance.abs().max(1.0);
    let any_magnitude = 1.0 / (2.0 * distance * LARGEST.ln());
    let similar_size = 1.0 / similar_numbers(truth.abs().max(distance));
    OTHER_ERROR_FRACTION * (any_magnitude + similar_size) / 2.0
}

/// Enumerates the values that one slip turns into the number read.
struct SlipInverter<F> {
    /// The number read, without its sign.
    size: i64,
    sign: i64,
    length: u32,
    wanted: RangeInclusive<i64>,
    /// How far from the number read the furthest of those is.
    reach: i64,
    take: F,
}

impl<F: FnMut(i64, Slip, f64)> SlipInverter<F> {
    /// Whether `truth`, with the sign that was read, is among the values asked for.
    fn wants(&self, truth: i64) -> bool {
        truth != self.size && self.wanted.contains(&(self.sign * truth))
    }

    /// Reports `truth`, which becomes the number read by one of the `ways` ways to make `slip` in
    /// it.
    fn offer(&mut self, truth: i64, slip: Slip, ways: f64) {
        if self.wants(truth) {
            (self.take)(self.sign * truth, slip, slip.fraction() / ways);
        }
    }

    /// Positions beyond the digits are leading zeros, printed or not: `1 0277` can lose its 1.
    fn wrong_digits(&mut self, decimals: u8) {
        let longest = self.length.max(u32::from(decimals) + WHOLE_DIGITS);
        for position in 0..(self.length + WHOLE_DIGITS)
            .min(longest)
            .min(length(self.reach))
        {
            let digits = Digits::at(self.size, position);
            for right in 0..10 {
                let truth = digits.replaced(right);
                if !self.wants(truth) {
                    continue;
                }
                let alike =
                    LOOKALIKES.contains(&(right.min(digits.digit), right.max(digits.digit)));
                let odds = if alike { LOOKALIKE_ODDS } else { OTHER_DIGITS };
                self.offer(
                    truth,
                    Slip::Digit,
                    f64::from(length(truth).max(self.length)) * odds,
                );
            }
        }
    }

    fn swapped_and_surplus_digits(&mut self) {
        for position in 0..self.length {
            let digits = Digits::at(self.size, position);
            let swapped = digits.swapped();
            let pairs = length(swapped).max(self.length).max(2) - 1;
            self.offer(swapped, Slip::Swap, f64::from(pairs));

            let without = digits.removed();
            self.offer(without, Slip::Extra, f64::from(10 * self.length));
            if position + 1 < self.length && digits.digit == digits.next_digit() {
                self.offer(without, Slip::Double, f64::from(length(without)));
                // In a typed decimal, the extra digit can push out a final zero without anyone
                // noticing.
                self.offer(
                    without * 10,
                    Slip::Double,
                    DECIMAL_ONLY_RARITY * f64::from(self.length),
                );
            }
        }
    }

    /// Inserts a digit into `kept` at each position, including before up to two leading zeros.
    fn dropped_from(&mut self, kept: i64, rarity: f64) {
        for position in 0..length(kept) + WHOLE_DIGITS {
            let digits = Digits::at(kept, position);
            for truth in (0..10).map(|lost| digits.inserted(lost)) {
                if self.wants(truth) && truth != kept {
                    self.offer(truth, Slip::Drop, rarity * f64::from(length(truth)));
                }
            }
        }
    }

    fn dropped_digits(&mut self) {
        // A digit put back at least doubles the number.
        if self.reach >= self.size {
            self.dropped_from(self.size, 1.0);
        }
        // A decimal that loses a digit keeps its point, so what follows moves up and leaves a zero.
        if self.size % 10 == 0 && self.size != 0 {
            self.dropped_from(self.size / 10, DECIMAL_ONLY_RARITY);
        }
    }

    fn shifts(&mut self) {
        let ways = SHIFTS.len() as f64;
        for factor in SHIFTS {
            if let Some(larger) = self.size.checked_mul(factor) {
                self.offer(larger, Slip::Shift, ways);
            }
            if self.size % factor == 0 {
                self.offer(self.size / factor, Slip::Shift, ways);
            }
        }
    }
}

/// Calls `take` with each `wanted` value that one slip turns into `read`, the slip, and the
/// probability of exactly that slip given an error in the cell. A value may be reported more than
/// once.
pub(crate) fn sources(
    read: i64,
    decimals: u8,
    wanted: RangeInclusive<i64>,
    take: impl FnMut(i64, Slip, f64),
) {
    if length(read) > Coefficient::MAX_DIGITS as u32 {
        return;
    }
    let mut undoing = SlipInverter {
        size: read.abs(),
        sign: if read < 0 { -1 } else { 1 },
        length: length(read),
        reach: read
            .saturating_sub(*wanted.start())
            .max(wanted.end().saturating_sub(read)),
        wanted,
        take,
    };
    undoing.offer(-undoing.size, Slip::Sign, 1.0);
    undoing.wrong_digits(decimals);
    undoing.swapped_and_surplus_digits();
    undoing.dropped_digits();
    undoing.shifts();
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slips(read: i64, truth: i64) -> Vec<Slip> {
        let mut found = Vec::new();
        sources(read, 7, truth..=truth, |_, slip, _| found.push(slip));
        found
    }

    #[test]
    fn each_slip_leads_back_to_its_source() {
        assert_eq!(slips(-218_902, 218_902), [Slip::Sign]);
        assert_eq!(slips(218_402, 218_902), [Slip::Digit]);
        assert_eq!(slips(-281_902, -218_902), [Slip::Swap]);
        assert_eq!(slips(21_902, 218_902), [Slip::Drop]);
        assert_eq!(slips(219_020, 218_902), [Slip::Drop]);
        assert!(slips(2_188_902, 218_902).contains(&Slip::Double));
        assert!(slips(218_902_000, 218_902).contains(&Slip::Shift));
        assert_eq!(slips(218_913, 218_902), []);
    }

    #[test]
    fn a_short_reach_leaves_out_nothing_within_it() {
        for read in (0..3000).chain([99_990, 100_000, -218_902]) {
            for reach in [1, 9, 10, 99, 100, 1234] {
                let [short, whole] = [reach, i64::MAX / 2].map(|asked| {
                    let mut near = Vec::new();
                    sources(read, 7, read - asked..=read + asked, |value, slip, _| {
                        near.extend(((value - read).abs() <= reach).then_some((value, slip)))
                    });
                    near
                });
                assert_eq!(short, whole, "{read} within {reach}");
            }
        }
    }

    #[test]
    fn a_slip_may_leave_leading_zeros() {
        assert_eq!(slips(277, 10_277), [Slip::Digit, Slip::Drop]);
        assert!(slips(1277, 10_277).contains(&Slip::Swap));
    }
}
