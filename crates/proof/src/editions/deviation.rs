//! Estimates how far one quantity of a span deviates from its method throughout.
//!
//! A small deviation changes only the values near a rounding tie, and only in some coefficients.
//! Errors of copying have neither property, so the two can be distinguished.

use std::iter::successors;

use moonpoly_table::{Decimals, Polynomial, Quantity};

use super::cells::{ComparedDay, exact_deviation};
use super::days::DayState;
use crate::model::statistics::{log_sum, normalised};
use crate::thresholds::{
    DEVIATION_CUTOFF, DEVIATION_FACTOR, DEVIATION_PRIOR, LARGEST_SMOOTH_DEVIATION,
    LARGEST_UNIFORM_DEVIATION, MAX_DEVIATION, SMALLEST_DEVIATION, UNKNOWN_METHOD,
};

/// The relative sizes of the coefficients of a wave with a period of a month, which is 0.23 radian a
/// day, allowing for its harmonics. Another ephemeris or precession makes such a wave.
pub const MONTHLY: Polynomial = [1.0, 0.25, 0.04, 0.005, 0.0, 0.0];
/// The same for a deviation that is nearly constant, as from another equinox. The higher terms are
/// those of the parallax, which another radius changes in proportion.
const CONSTANT: Polynomial = [1.0, 0.01, 0.001, 0.0, 0.0, 0.0];
/// The same for a deviation in every coefficient, as from rounding twice.
const UNIFORM: Polynomial = [1.0; 6];

/// Each shape with its largest size.
const SHAPES: [(Polynomial, f64); 3] = [
    (CONSTANT, LARGEST_SMOOTH_DEVIATION),
    (MONTHLY, LARGEST_SMOOTH_DEVIATION),
    (UNIFORM, LARGEST_UNIFORM_DEVIATION),
];

/// A hypothesis about the deviation.
pub struct Deviation {
    /// The mean deviation of each coefficient, in units.
    pub sizes: Polynomial,
    pub probability: f64,
}

/// The posterior for one quantity.
pub struct Deviations {
    pub hypotheses: Vec<Deviation>,
    /// The log-likelihood ratio of these hypotheses against an unknown method.
    pub proof: f64,
}

impl Deviations {
    /// The posterior from the undisturbed `days`.
    pub fn estimate(
        days: &[(&ComparedDay, &DayState)],
        quantity: Quantity,
        decimals: Decimals,
    ) -> Self {
        let least = exact_deviation(decimals, quantity);
        let scaled = |shape: Polynomial, size: f64| shape.map(|part| least.max(part * size));
        let log_likelihood = |sizes: &Polynomial| -> f64 {
            let days = days.iter();
            days.map(|(day, state)| {
                day.log_likelihood(quantity, |index| sizes[index], &state.rates[quantity])
            })
            .sum()
        };

        let exact = scaled(UNIFORM, 0.0);
        let (mut all, mut logs) = (vec![exact], vec![log_likelihood(&exact)]);
        for (shape, largest) in SHAPES {
            let all_sizes = successors(Some(SMALLEST_DEVIATION), |size| {
                Some(size * DEVIATION_FACTOR)
            });
            for size in all_sizes.take_while(|&size| size <= largest) {
                let (sizes, prior) = (scaled(shape, size), DEVIATION_PRIOR / size.max(1.0).sqrt());
                let log = log_likelihood(&sizes) + prior.ln();
                // Only cells that are identical make it fall so far, and larger sizes fit them worse.
                if log < logs[0] - DEVIATION_CUTOFF {
                    break;
                }
                all.push(sizes);
                logs.push(log);
            }
        }
        let unknown = scaled(
            UNKNOWN_METHOD[quantity],
            decimals.per_almanac_unit(quantity),
        );
        Self {
            proof: log_sum(logs.iter().copied()) - log_likelihood(&unknown),
            hypotheses: (all.into_iter().zip(normalised(logs)))
                .map(|(sizes, probability)| Deviation { sizes, probability })
                .collect(),
        }
    }

    /// Whether the deviation is more likely than not to be too large for a match.
    pub fn is_too_large(&self) -> bool {
        let large = self
            .hypotheses
            .iter()
            .filter(|own| own.sizes[0] > MAX_DEVIATION);
        large.map(|own| own.probability).sum::<f64>() > 0.5
    }
}
