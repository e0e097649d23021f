//! A day of positions as three economised polynomials.

use moonpoly_table::chebyshev::{self, NODES};
use moonpoly_table::{ByQuantity, Polynomial, Polynomials, evaluate};

use crate::error::Cause;

/// Fits `position`, which gives the three quantities in degrees at a fraction of the day.
pub fn day(
    mut position: impl FnMut(f64) -> Result<ByQuantity<f64>, Cause>,
) -> Result<Polynomials, Cause> {
    let mut positions = [ByQuantity::default(); NODES];
    for (out, &p) in positions.iter_mut().zip(chebyshev::nodes()) {
        *out = position(p)?;
    }
    Ok(unwrapped(&positions, chebyshev::economise))
}

/// Applies `fit` to each quantity of `positions`, with its number of coefficients.
pub fn unwrapped<const N: usize>(
    positions: &[ByQuantity<f64>; N],
    fit: fn(&[f64; N], usize) -> Polynomial,
) -> Polynomials {
    let mut polynomials = ByQuantity::from_fn(|quantity| {
        // Working from the first position unwraps right ascension and keeps the sums small.
        let base = positions[0][quantity];
        let values = positions.map(|position| quantity.shortest(position[quantity] - base, 1.0));
        let mut polynomial = fit(&values, quantity.count());
        polynomial[0] += base;
        polynomial
    });
    polynomials.ra[0] = evaluate::wrap(polynomials.ra[0]);
    polynomials
}
