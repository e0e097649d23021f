//! The part of a blotted cell that can still be read.

use moonpoly_table::Sign;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LegibleDigits {
    pub sign: Option<Sign>,
    /// From the last digit, up to the first one that is legible.
    pub digits: Vec<Option<u8>>,
}

impl LegibleDigits {
    fn allows(&self, units: i64) -> bool {
        let mut rest = units.unsigned_abs();
        let has_digits = self.digits.iter().all(|digit| {
            let own = rest % 10;
            rest /= 10;
            digit.is_none_or(|digit| u64::from(digit) == own)
        });
        has_digits
            && self
                .sign
                .is_none_or(|sign| units == 0 || sign == Sign::of(units))
    }

    /// The value nearest to `units` that has these digits, if one is within `reach`.
    pub fn nearest(&self, units: i64, reach: i64) -> Option<i64> {
        let outwards = (0..=reach).flat_map(|distance| [units - distance, units + distance]);
        outwards.into_iter().find(|&value| self.allows(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_value_has_the_legible_digits_and_is_within_reach() {
        let legible = LegibleDigits {
            sign: Some(Sign::Minus),
            digits: vec![None, None, Some(8), Some(6), Some(6), Some(9)],
        };
        let nearest =
            [-966_799, -966_812, -966_790, 966_800].map(|units| legible.nearest(units, 3));
        assert_eq!(nearest, [Some(-966_800), Some(-966_812), None, None]);
    }
}
