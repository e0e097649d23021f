//! The chance of a whole number of units, given a Gaussian prediction.

use std::f64::consts::{SQRT_2, TAU};

/// The variance of rounding to a unit.
pub const VARIANCE: f64 = 1.0 / 12.0;
/// The most that rounding moves a value, in units.
pub const HALF_UNIT: f64 = 0.5;
/// No value is predicted better than this, in units: interpolating nutation may
/// cost the reference 0.01.
pub const FLOOR: f64 = 0.015;
/// No learnt model has its tails right, so this share of values is given a
/// wider scatter.
const WIDE_SHARE: f64 = 0.01;
/// By this factor, which makes a miss of five sigmas one of three.
const WIDENING: f64 = 1.6;
/// Beyond this scatter, in units, the density at a value is its chance to 1 in
/// 10,000.
const BROAD: f64 = 20.0;
/// Beyond so many sigmas `erfc` nears underflow, and its asymptote serves.
const FAR_TAIL: f64 = 20.0;
/// A tail whose square in sigmas is this much more than another's holds under
/// 1e-7 as much.
const OUTWEIGHED: f64 = 33.0;

/// The scatter before rounding, given the `variance` after it.
fn scatter(variance: f64) -> f64 {
    (variance - VARIANCE).max(FLOOR * FLOOR).sqrt()
}

/// The scatter of the one value in a hundred.
pub fn wide_scatter(variance: f64) -> f64 {
    WIDENING * scatter(variance) + FLOOR
}

/// A Gaussian's mass within half a unit of `distance`; zero in the far tail.
fn mass(distance: f64, scatter: f64) -> f64 {
    let near = (distance.abs() - HALF_UNIT) / scatter;
    let far = (distance.abs() + HALF_UNIT) / scatter;
    if near >= FAR_TAIL {
        0.0
    } else if scatter > BROAD {
        (-(distance / scatter).powi(2) / 2.0).exp() / (scatter * TAU.sqrt())
    } else if far * far - near * near > OUTWEIGHED {
        libm::erfc(near / SQRT_2) / 2.0
    } else {
        (libm::erfc(near / SQRT_2) - libm::erfc(far / SQRT_2)) / 2.0
    }
}

/// The log of the chance that a value rounds to an integer `distance` from its
/// prediction. `variance` is that of the rounded value.
pub fn log_chance(distance: f64, variance: f64) -> f64 {
    let (usual, wide) = (scatter(variance), wide_scatter(variance));
    let chance = (1.0 - WIDE_SHARE) * mass(distance, usual) + WIDE_SHARE * mass(distance, wide);
    if chance > 0.0 {
        return chance.ln();
    }
    // The asymptote of the wide tail, which is all that counts so far out.
    let sigmas = (distance.abs() - HALF_UNIT) / wide;
    let width = if wide > BROAD { wide } else { sigmas };
    WIDE_SHARE.ln() - sigmas * sigmas / 2.0 - (width * TAU.sqrt()).ln()
}

/// A quick upper bound on [`log_chance`], given the [`wide_scatter`].
pub fn log_chance_bound(distance: f64, wide_scatter: f64) -> f64 {
    -((distance.abs() - HALF_UNIT).max(0.0) / wide_scatter).powi(2) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sums are cut at ±400, which is 8 wide scatters of the largest; the
    /// density that stands in for the integral above a scatter of 20 sums to 1
    /// within rounding.
    #[test]
    fn the_chances_of_all_integers_sum_to_one() {
        for variance in [VARIANCE, 0.3, 4.0, 900.0] {
            let sum: f64 = (-400..=400)
                .map(|n| log_chance(f64::from(n) + 0.3, variance).exp())
                .sum();
            assert!((sum - 1.0).abs() < 1e-9, "{variance}: {sum}");
        }
    }
}
