//! The probability of a rounded value, given a Gaussian prediction of the unrounded one.

use std::f64::consts::{SQRT_2, TAU};

use crate::thresholds::{MIN_SCATTER, WIDE_FACTOR, WIDE_FRACTION};

/// The variance of rounding to a unit.
pub const VARIANCE: f64 = 1.0 / 12.0;
/// The most that rounding moves a value, in units.
pub const HALF_UNIT: f64 = 0.5;
/// Above this standard deviation, in units, the density equals the probability to 1 in 10,000.
const BROAD: f64 = 20.0;
/// Beyond this many standard deviations `erfc` nearly underflows, so its asymptote is used.
const FAR_TAIL: f64 = 20.0;
/// A Gaussian tail is under 1e-7 of another if its squared distance is larger by this much.
const NEGLIGIBLE_TAIL: f64 = 33.0;

/// The distance between neighbouring single-precision numbers of about this `size`.
pub fn single_precision_spacing(size: f64) -> f64 {
    let size = size.abs() as f32;
    f64::from(size.next_up() - size)
}

/// The standard deviation before rounding, given the `variance` after it.
fn scatter(variance: f64) -> f64 {
    (variance - VARIANCE).max(MIN_SCATTER * MIN_SCATTER).sqrt()
}

/// The standard deviation of the wide component of the mixture.
pub fn wide_scatter(variance: f64) -> f64 {
    WIDE_FACTOR * scatter(variance) + MIN_SCATTER
}

/// A Gaussian's mass within half a unit of `distance`; zero in the far tail.
fn mass(distance: f64, scatter: f64) -> f64 {
    let near = (distance.abs() - HALF_UNIT) / scatter;
    let far = (distance.abs() + HALF_UNIT) / scatter;
    if near >= FAR_TAIL {
        0.0
    } else if scatter > BROAD {
        (-(distance / scatter).powi(2) / 2.0).exp() / (scatter * TAU.sqrt())
    } else if far * far - near * near > NEGLIGIBLE_TAIL {
        libm::erfc(near / SQRT_2) / 2.0
    } else {
        (libm::erfc(near / SQRT_2) - libm::erfc(far / SQRT_2)) / 2.0
    }
}

/// The log of the probability that a value rounds to the integer at `distance` from its prediction.
/// `variance` is that of the rounded value.
pub fn log_chance(distance: f64, variance: f64) -> f64 {
    let (usual, wide) = (scatter(variance), wide_scatter(variance));
    let chance =
        (1.0 - WIDE_FRACTION) * mass(distance, usual) + WIDE_FRACTION * mass(distance, wide);
    if chance > 0.0 {
        return chance.ln();
    }
    // This far out only the wide component matters, so use the asymptote of its tail.
    let sigmas = (distance.abs() - HALF_UNIT) / wide;
    let width = if wide > BROAD { wide } else { sigmas };
    WIDE_FRACTION.ln() - sigmas * sigmas / 2.0 - (width * TAU.sqrt()).ln()
}

/// A quick upper bound on [`log_chance`], given the [`wide_scatter`].
pub fn log_chance_bound(distance: f64, wide_scatter: f64) -> f64 {
    -((distance.abs() - HALF_UNIT).max(0.0) / wide_scatter).powi(2) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sums are cut at ±400, which is 8 standard deviations of the widest component. The
    /// density that replaces the integral above a scatter of 20 sums to 1 within rounding.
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
