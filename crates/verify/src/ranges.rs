//! The physically possible range of each coefficient.

use std::ops::RangeInclusive;

use moonpoly_table::{ByQuantity, Decimals, Quantity, TURN, Term};

/// The largest size of a2 to a5 in degrees: twice the largest from 1950 to 2060, rounded up.
const HIGHER: ByQuantity<[f64; 4]> = ByQuantity {
    ra: [1.5, 0.32, 0.045, 0.009],
    dec: [2.3, 0.19, 0.036, 0.004],
    hp: [0.006, 0.0006, 0.000_08, 0.0],
};

/// The range of `term` in degrees.
///
/// The declination reaches 28.7° now and 29.6° when the obliquity is greatest. From 1950 to 2060
/// the parallax stays within 0.8986° to 1.0254°, and the daily motions within 10.4° to 17.4°, ±7.3°
/// and ±0.0165°; each is widened by a tenth or more of its range.
pub fn of(term: Term) -> RangeInclusive<f64> {
    match (term.quantity, term.index) {
        (Quantity::Ra, 0) => 0.0..=TURN,
        (Quantity::Ra, 1) => 9.5..=18.5,
        (Quantity::Dec, 0) => -30.0..=30.0,
        (Quantity::Dec, 1) => -9.0..=9.0,
        (Quantity::Hp, 0) => 0.88..=1.04,
        (Quantity::Hp, 1) => -0.02..=0.02,
        (quantity, index) => {
            let largest = HIGHER[quantity][index - 2];
            -largest..=largest
        }
    }
}

/// Whether `units` is a possible value of `term`, give or take its rounding.
pub fn allows(term: Term, decimals: Decimals, units: i64) -> bool {
    let (range, degree) = (of(term), decimals.degree(term.quantity));
    let origin = if term.wraps() {
        decimals.lowest_ra() * degree
    } else {
        0.0
    };
    (range.start() * degree - 0.5..=range.end() * degree + 0.5).contains(&(units as f64 - origin))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_includes_its_ends_and_follows_the_decimals() {
        let a0 = Term::new(Quantity::Dec, 0);
        let allowed = [-300_000_000, 300_000_000, 300_000_001]
            .map(|units| allows(a0, Decimals::ALMANAC, units));
        assert_eq!(allowed, [true, true, false]);
        assert!(!allows(
            a0,
            Decimals {
                dec: 6,
                ..Decimals::ALMANAC
            },
            300_000_000
        ));
    }
}
