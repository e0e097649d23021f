//! How people and OCR get a number wrong, and so what a wrong number may have been.

use moonpoly_table::Coefficient;

/// One way to get a cell wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    /// `+` for `-`, or the reverse.
    Sign,
    /// One digit for another.
    Digit,
    /// Two neighbouring digits in each other's place.
    Swap,
    /// A digit left out.
    Drop,
    /// A digit written twice.
    Double,
    /// A digit that does not belong.
    Extra,
    /// The point or a group out of place.
    Shift,
}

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
        ["sign", "digit", "swap", "drop", "double", "extra", "shift"][self as usize]
    }

    /// What is wrong with coefficient a`index`.
    pub(crate) fn describe(self, index: usize) -> String {
        match self {
            Self::Sign => format!("the sign of a{index} is wrong"),
            Self::Digit => format!("a digit of a{index} is wrong"),
            Self::Swap => format!("two digits of a{index} are swapped"),
            Self::Drop => format!("a digit of a{index} is missing"),
            Self::Double => format!("a digit of a{index} is doubled"),
            Self::Extra => format!("a{index} has a digit too many"),
            Self::Shift => format!("the digits of a{index} are shifted against the point"),
        }
    }

    /// Its share of all errors.
    fn share(self) -> f64 {
        match self {
            Self::Extra | Self::Shift => 0.01,
            _ => 0.19,
        }
    }
}

/// The share of errors that are none of the slips.
const OTHER_SHARE: f64 = 1.0 - 5.0 * 0.19 - 2.0 * 0.01;

/// Digits that look alike in print. Each is half again as likely as another to replace its twin.
const LOOKALIKES: [(i64, i64); 7] = [(1, 7), (3, 8), (5, 6), (0, 8), (6, 8), (0, 6), (0, 9)];

/// The number of digits of `size`.
pub(crate) fn length(size: i64) -> u32 {
    size.unsigned_abs()
        .checked_ilog10()
        .map_or(1, |log| log + 1)
}

/// The chance that an error which is no slip turns `truth` into exactly `read`, `distance` away.
///
/// Half of such errors are taken to be of any magnitude from 1 to 10^7 alike, and half to be a
/// number of about the right size put in the wrong place.
pub(crate) fn other_chance(distance: f64, truth: f64) -> f64 {
    let distance = distance.abs().max(1.0);
    let any_magnitude = 1.0 / (2.0 * distance * 1e7_f64.ln());
    let similar_size = 1.0 / (4.0 * truth.abs().max(distance).max(10.0));
    OTHER_SHARE * (any_magnitude + similar_size) / 2.0
}

/// Calls `take` with each value that one slip turns into `read`, the slip, and the chance of
/// exactly that slip given an error in the cell. A value comes once for each way.
pub(crate) fn sources(read: i64, decimals: u8, mut take: impl FnMut(i64, Slip, f64)) {
    let (size, sign) = (read.abs(), if read < 0 { -1 } else { 1 });
    let digits = length(size);
    if digits > Coefficient::MAX_DIGITS as u32 {
        return;
    }
    let power = |place: u32| 10_i64.pow(place);
    let digit = |place: u32| size / power(place) % 10;
    let mut offer = |truth: i64, slip: Slip, ways: f64| {
        if truth != size {
            take(sign * truth, slip, slip.share() / ways);
        }
    };
    offer(-size, Slip::Sign, 1.0);
    // Decimals beyond the digits are leading zeros, printed or not: `1 0277` can lose its 1.
    for place in 0..(digits + 3).min(digits.max(u32::from(decimals) + 3)) {
        for new in 0..10 {
            let truth = size + (new - digit(place)) * power(place);
            let alike = LOOKALIKES.contains(&(new.min(digit(place)), new.max(digit(place))));
            offer(
                truth,
                Slip::Digit,
                f64::from(length(truth).max(digits)) * if alike { 6.0 } else { 9.0 },
            );
        }
    }
    for place in 0..digits {
        let truth = size + 9 * (digit(place) - digit(place + 1)) * power(place);
        offer(
            truth,
            Slip::Swap,
            f64::from(length(truth).max(digits).max(2) - 1),
        );
        let without = size / power(place + 1) * power(place) + size % power(place);
        offer(without, Slip::Extra, f64::from(10 * digits));
        if place + 1 < digits && digit(place) == digit(place + 1) {
            offer(without, Slip::Double, f64::from(length(without)));
            // In a decimal, the extra digit pushes out a last zero, which nobody misses.
            offer(without * 10, Slip::Double, 2.0 * f64::from(digits));
        }
    }
    // A decimal that loses a digit keeps its point, so what follows moves up and leaves a zero.
    for (kept, rarity) in [(size, 1.0)]
        .into_iter()
        .chain((size % 10 == 0 && size != 0).then_some((size / 10, 2.0)))
    {
        for (place, new) in
            (0..=length(kept) + 2).flat_map(|place| (0..10).map(move |new| (place, new)))
        {
            let truth = (kept / power(place) * 10 + new) * power(place) + kept % power(place);
            if truth != kept {
                offer(truth, Slip::Drop, rarity * f64::from(length(truth)));
            }
        }
    }
    for factor in [10, 100, 1000, 10_000] {
        size.checked_mul(factor)
            .into_iter()
            .chain((size % factor == 0).then_some(size / factor))
            .for_each(|truth| offer(truth, Slip::Shift, 4.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slips(read: i64, truth: i64) -> Vec<Slip> {
        let mut found = Vec::new();
        sources(read, 7, |value, slip, _| {
            found.extend((value == truth).then_some(slip))
        });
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
    fn a_slip_may_leave_leading_zeros() {
        assert_eq!(slips(277, 10_277), [Slip::Digit, Slip::Drop]);
        assert!(slips(1277, 10_277).contains(&Slip::Swap));
    }
}
