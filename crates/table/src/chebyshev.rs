//! Economisation: a function's Chebyshev series over the day, cut short and written in powers of p.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::{MAX_TERMS, Polynomial};

/// Sample points in a day. With twelve, only terms from the 19th up are aliased into the six kept.
pub const NODES: usize = 12;

/// The Chebyshev polynomials T0 to T5 of 2p − 1, in powers of p.
pub const POWERS: [Polynomial; MAX_TERMS] = [
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [-1.0, 2.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, -8.0, 8.0, 0.0, 0.0, 0.0],
    [-1.0, 18.0, -48.0, 32.0, 0.0, 0.0],
    [1.0, -32.0, 160.0, -256.0, 128.0, 0.0],
    [-1.0, 50.0, -400.0, 1120.0, -1280.0, 512.0],
];

fn angle(node: usize) -> f64 {
    PI * (node as f64 + 0.5) / NODES as f64
}

/// The fractions of the day at which a function is sampled.
pub fn nodes() -> &'static [f64; NODES] {
    static AT: LazyLock<[f64; NODES]> =
        LazyLock::new(|| from_fn(|node| (1.0 + angle(node).cos()) / 2.0));
    &AT
}

/// The weight of the sample at `node` in the coefficient of T`degree`. At these nodes the series is
/// a discrete cosine transform, whose constant term has half the weight of the others.
fn weight(degree: usize, node: usize) -> f64 {
    let factor = if degree == 0 { 1.0 } else { 2.0 };
    (degree as f64 * angle(node)).cos() * factor / NODES as f64
}

/// The polynomial of `count` coefficients, a0 first, for `values` taken at [`nodes`].
pub fn economise(values: &[f64; NODES], count: usize) -> Polynomial {
    static WEIGHTS: LazyLock<[[f64; NODES]; MAX_TERMS]> =
        LazyLock::new(|| from_fn(|degree| from_fn(|node| weight(degree, node))));

    let mut polynomial = Polynomial::default();
    for (weights, powers) in WEIGHTS.iter().zip(&POWERS).take(count) {
        let coefficient: f64 = weights
            .iter()
            .zip(values)
            .map(|(weight, value)| weight * value)
            .sum();
        for (sum, power) in polynomial.iter_mut().zip(powers) {
            *sum += coefficient * power;
        }
    }
    polynomial
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluate::horner;

    /// Rounding of 2e-16 on values near 20, magnified by the 1,280 in T5, is 5e-12.
    #[test]
    fn a_quintic_comes_back_unchanged() {
        let quintic = [3.0, 15.0, -0.2, -0.05, 0.005, 0.0004];
        let fitted = economise(&nodes().map(|p| horner(&quintic, p)), 6);
        assert!(
            fitted
                .iter()
                .zip(quintic)
                .all(|(a, b)| (a - b).abs() < 2e-11),
            "{fitted:?}"
        );
    }
}
