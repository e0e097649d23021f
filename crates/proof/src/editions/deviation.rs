//! Estimates how far one quantity of a span deviates from its method throughout.
//!
//! A small deviation changes only the values near a rounding tie, and only in some coefficients.
//! Errors of copying have neither property, so the two can be distinguished.

use std::iter::successors;

use moonpoly_table::{Decimals, MAX_TERMS, Polynomial, Quantity};

use super::cells::{ComparedDay, Observation, exact_deviation};
use super::days::DayState;
use crate::model::statistics::{log_sum, normalised};
use crate::thresholds::{
    DEVIATION_CUTOFF, DEVIATION_FACTOR, DEVIATION_PRIOR, LARGEST_SMOOTH_DEVIATION,
    LARGEST_UNIFORM_DEVIATION, MAX_DEVIATION, MONTHLY, SMALLEST_DEVIATION, UNKNOWN_METHOD,
};

/// The relative sizes of the coefficients of a deviation that is nearly constant, as from another equinox. The higher terms are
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

/// The cells of one quantity, by their power of p.
struct Cells {
    by_index: [Vec<Observation>; MAX_TERMS],
    /// The deviation of a table from its own method.
    least: f64,
    /// The log-likelihood of each power with that deviation, which most hypotheses share.
    exact: Polynomial,
}

fn log_likelihood(cells: &[Observation], deviation: f64) -> f64 {
    /// Likelihoods that are multiplied before a logarithm is taken. Each is above 1e-30.
    const FACTORS: usize = 8;

    let product = |cells: &[Observation]| {
        cells
            .iter()
            .map(|own| own.likelihood(deviation))
            .product::<f64>()
    };
    cells.chunks(FACTORS).map(|cells| product(cells).ln()).sum()
}

impl Cells {
    fn new(days: &[(&ComparedDay, &DayState)], quantity: Quantity, least: f64) -> Self {
        let mut by_index: [Vec<Observation>; MAX_TERMS] = Default::default();
        for (day, state) in days {
            for cell in day.of(quantity) {
                by_index[cell.term.index].push(cell.observation(&state.rates[quantity]));
            }
        }
        Self {
            exact: by_index
                .each_ref()
                .map(|cells| log_likelihood(cells, least)),
            by_index,
            least,
        }
    }

    /// Their log-likelihood if each power has the deviation in `sizes`.
    fn log_likelihood(&self, sizes: &Polynomial) -> f64 {
        let of_index = |index: usize| {
            if sizes[index] > self.least {
                log_likelihood(&self.by_index[index], sizes[index])
            } else {
                self.exact[index]
            }
        };
        (0..MAX_TERMS).map(of_index).sum()
    }
}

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
        let cells = Cells::new(days, quantity, least);
        let log_likelihood = |sizes: &Polynomial| cells.log_likelihood(sizes);

        let exact = scaled(UNIFORM, 0.0);
        let (mut all, mut logs) = (vec![exact], vec![log_likelihood(&exact)]);
        // A table with fewer decimals is as likely as not to have been rounded from the Almanac's digits.
        // Those are a quarter of the Almanac's unit from the method's values, on average.
        let scale = decimals.per_almanac_unit(quantity);
        if scale < 1.0 {
            let rounded_twice = scaled(UNIFORM, scale / 4.0);
            all.push(rounded_twice);
            logs.push(log_likelihood(&rounded_twice));
        }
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
        let unknown = scaled(UNKNOWN_METHOD[quantity], scale);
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
