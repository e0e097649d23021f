//! What a coefficient can physically be.

use std::ops::RangeInclusive;

use moonpoly_table::{Decimals, Quantity, Term};

/// The largest size of a2 to a5 in degrees: twice the largest from 1950 to 2060, rounded up.
const HIGHER: [[f64; 4]; 3] = [
    [1.5, 0.32, 0.045, 0.009],
    [2.3, 0.19, 0.036, 0.004],
    [0.006, 0.0006, 0.000_08, 0.0],
];

/// The range of `term` in degrees.
///
/// The declination reaches 28.7° now and 29.6° when the obliquity is greatest. From 1950 to 2060 the
/// parallax stays within 0.8986° to 1.0254°, and the daily motions within 10.4° to 17.4°, ±7.3° and
/// ±0.0165°; each is widened by a tenth or more of its range.
pub fn of(term: Term) -> RangeInclusive<f64> {
    match (term.quantity, term.index) {
        (Quantity::Ra, 0) => 0.0..=360.0,
        (Quantity::Ra, 1) => 9.5..=18.5,
        (Quantity::Dec, 0) => -30.0..=30.0,
        (Quantity::Dec, 1) => -9.0..=9.0,
        (Quantity::Hp, 0) => 0.88..=1.04,
        (Quantity::Hp, 1) => -0.02..=0.02,
        (quantity, index) => {
            -HIGHER[quantity as usize][index - 2]..=HIGHER[quantity as usize][index - 2]
        }
    }
}

/// Whether `units`, once rounded, is a possible value of `term`.
pub fn allows(term: Term, decimals: Decimals, units: i64) -> bool {
    let (range, degree) = (of(term), decimals.degree(term.quantity));
    (range.start() * degree - 0.5..=range.end() * degree + 0.5).contains(&(units as f64))
}
