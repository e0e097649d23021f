//! Positions as economised daily polynomials.

use std::array::from_fn;
use std::ops::RangeInclusive;

use moonpoly_table::chebyshev::{self, NODES};
use moonpoly_table::half_day::{self, POINTS, REACH};
use moonpoly_table::{ByQuantity, Date, Polynomial, Polynomials, evaluate};

use crate::error::Cause;
use crate::sampled::{Fine, Inputs};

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

/// Interpolates `position` at 0h and 12h to give the polynomials of `days`.
pub fn half_days(
    days: RangeInclusive<Date>,
    mut position: impl FnMut(Date, f64, Inputs) -> Result<ByQuantity<f64>, Cause>,
) -> Result<Vec<Polynomials>, Cause> {
    // The first value is at 0h, two days before the first day.
    let before = REACH as i32 / 2;
    let widened = *days.start() + -before..=*days.end() + before + 1;
    let fine = Fine::over(&widened);
    let instants = Date::each(widened).flat_map(|date| [(date, 0.0), (date, 0.5)]);
    let positions: Vec<ByQuantity<f64>> = instants
        .take(2 * (*days.end() - *days.start()) as usize + POINTS)
        .map(|(date, p)| position(date, p, fine.at(date, p)))
        .collect::<Result<_, _>>()?;
    let windows = positions.windows(POINTS).step_by(2);
    Ok(windows
        .map(|window| unwrapped(&from_fn(|n| window[n]), half_day::interpolate))
        .collect())
}

/// Applies `fit` to each quantity of `positions`, with its number of coefficients.
fn unwrapped<const N: usize>(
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
