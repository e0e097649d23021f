//! The publisher's interpolation, which makes a day's polynomial from values half a day apart.

use crate::chebyshev::POWERS;
use crate::{MAX_TERMS, Polynomial};

/// The spacing of 64-bit floats near a modern Julian date, in days. The publisher's times were whole
/// numbers of these ticks.
pub const TICK: f64 = 1.0 / (1_u64 << 31) as f64;
/// The values used on each side of the day's noon.
pub const REACH: usize = 5;
/// The values used for one day.
pub const POINTS: usize = 2 * REACH + 1;

/// The weight in the coefficient of each Chebyshev polynomial of the values that are 1 to 5 half
/// days from noon, in units of 1e-10.
///
/// They are those of 11-point Lagrange interpolation, rounded, except that the third weight is one
/// lower for T1 and one higher for T5. Exact weights would put a5 of right ascension 13 units off.
const WEIGHTS: [[i64; REACH]; MAX_TERMS] = [
    [2_884_718_153, -133_552_672, 20_644_899, -2_518_588, 159_434],
    [
        5_769_436_306,
        -534_210_689,
        123_869_395,
        -20_148_706,
        1_594_342,
    ],
    [2_484_377_261, 7_439_184, -2_014_645, 278_910, -18_590],
    [
        -800_681_785,
        563_967_427,
        -135_957_264,
        22_379_988,
        -1_780_246,
    ],
    [-384_485_315, 133_427_373, -20_602_756, 2_510_730, -158_842],
    [31_711_155, -30_257_937, 12_340_728, -2_294_147, 191_825],
];
const WEIGHT_UNIT: f64 = 1e-10;

/// The polynomial of `count` coefficients, a0 first, for `values` centred on the day's noon.
pub fn interpolate(values: &[f64; POINTS], count: usize) -> Polynomial {
    let noon = values[REACH];
    let mut polynomial = Polynomial::default();
    for degree in 0..count {
        let parity = if degree % 2 == 0 { 1.0 } else { -1.0 };
        let terms = (1..).zip(WEIGHTS[degree]).map(|(step, weight)| {
            let (later, earlier) = (values[REACH + step] - noon, values[REACH - step] - noon);
            weight as f64 * WEIGHT_UNIT * (later + parity * earlier)
        });
        let coefficient: f64 = terms.sum();
        for (sum, power) in polynomial.iter_mut().zip(POWERS[degree]) {
            *sum += coefficient * power;
        }
    }
    polynomial[0] += noon;
    polynomial
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluate::horner;

    /// Each weight is up to 1.5e-10 off. The differences that they multiply sum to under 50 here,
    /// and conversion to powers of p magnifies that up to 1,408 times, which gives 1e-5.
    #[test]
    fn a_quintic_comes_back_unchanged() {
        let quintic = [3.0, 1.5, -0.2, -0.05, 0.005, 0.0004];
        let values = std::array::from_fn(|n| horner(&quintic, n as f64 / 2.0 - 2.0));
        let fitted = interpolate(&values, MAX_TERMS);
        let mut errors = fitted.iter().zip(quintic).map(|(a, b)| (a - b).abs());
        assert!(errors.all(|error| error < 1e-5), "{fitted:?}");
    }
}
