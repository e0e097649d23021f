//! Learns an edition's noise from a table that may have slips in it.

use moonpoly_table::{MAX_TERMS, Polynomial, Quantity};

use super::contest::{self, ENOUGH_TO_LEARN};
use super::rounding::{self, FLOOR, HALF_UNIT};
use super::stated::Stated;
use super::{Baseline, Noise, SPAN, Sample};
use crate::decoder::linear::{Matrix, add_scaled, dot};

/// Samples from which on a table may show that it is noisier than the default,
/// or exact.
const ENOUGH_TO_COMPARE: usize = 6;

/// The stated model counts as so many samples beside the table's own.
const PRIOR_SAMPLES: f64 = 16.0;

/// Each pass of learning is sharper than the last, and so sees smaller slips.
const PASSES: usize = 3;

/// The share of `samples` whose residual `n` is within `limit`.
fn share_within(samples: &[Sample<'_>], n: usize, limit: f64) -> f64 {
    let within = samples.iter().filter(|sample| sample[n].abs() <= limit);
    within.count() as f64 / samples.len() as f64
}

/// The model for a table that is the reference rounded, bar a few values near a
/// half.
fn exact(count: usize, samples: &[Sample<'_>]) -> Option<Noise> {
    /// A residual beyond this, in units, is a slip and no rounding the other
    /// way.
    const SLIP: f64 = 1.5;
    /// The least share of cells that are free of slips.
    const LEAST_NEAR: f64 = 0.7;
    /// The least share of those that are rounded as the reference is.
    const LEAST_EXACT: f64 = 0.92;
    /// Gaussian noise of scatter w rounds this share times w the other way:
    /// √(2/π).
    const CROSSING: f64 = 0.8;
    /// So many more such values than were seen allow for the luck of the
    /// sample.
    const UNSEEN: f64 = 2.0;

    let width = SPAN * count;
    let mut loadings = Matrix::zeros(width, width);
    for n in 0..width {
        let rounded = share_within(samples, n, HALF_UNIT);
        let near = share_within(samples, n, SLIP);
        if near <= LEAST_NEAR || rounded <= LEAST_EXACT * near {
            return None;
        }
        let crossed = 1.0 - rounded / near + UNSEEN / samples.len() as f64;
        loadings[n][n] = (rounding::VARIANCE + (FLOOR + crossed / CROSSING).powi(2)).sqrt();
    }
    Some(Noise::new(count, Polynomial::default(), loadings))
}

impl Noise {
    /// The model of an edition of which nothing is known. `scale` is the
    /// table's units in one of the Almanac's.
    pub fn default_of(quantity: Quantity, baseline: Baseline, scale: f64) -> Self {
        Stated::new(quantity, baseline, scale).model()
    }

    /// Learns from `samples`, some of which hold slips. Their cells show
    /// multiples of `step`.
    pub fn learn(
        quantity: Quantity,
        baseline: Baseline,
        scale: f64,
        step: f64,
        samples: &[Sample<'_>],
    ) -> Self {
        let default = Stated {
            step,
            ..Stated::new(quantity, baseline, scale)
        };
        if samples.len() < ENOUGH_TO_COMPARE {
            return default.model();
        }
        if baseline == Baseline::Reference
            && let Some(exact) = exact(quantity.count(), samples)
        {
            return exact;
        }
        let stated = contest::winner(default, samples);
        let mut model = stated.clone();
        let mut used = 0;
        for _ in 0..PASSES {
            let clean = model.clean(samples);
            if clean.len() < ENOUGH_TO_LEARN || clean.len() == used {
                break;
            }
            model = stated.blended(&clean);
            used = clean.len();
        }
        model
    }

    /// Whether `sample` is free of slips, as far as this model can tell.
    /// `precisions` is the diagonal of the inverse covariance.
    fn accepts(&self, sample: Sample<'_>, precisions: &[f64]) -> bool {
        /// A clean sample has a χ² above this about once in 10,000 times.
        const CHI_SQUARE: f64 = 55.0;
        /// And as seldom one cell so many sigmas from what the others predict.
        const SIGMAS: f64 = 4.6;

        let mut centred = [0.0; SPAN * MAX_TERMS];
        let means = self.mean[..self.count].iter().cycle();
        for ((centred, residual), mean) in centred.iter_mut().zip(sample).zip(means) {
            *centred = residual - mean;
        }
        let mut whitened = [0.0; SPAN * MAX_TERMS];
        for (white, row) in whitened.iter_mut().zip(self.whitener.rows()) {
            *white = dot(row, &centred);
        }
        let chi_square = dot(&whitened, &whitened);
        // No one cell can be further off than all of them together.
        if chi_square < SIGMAS * SIGMAS {
            return true;
        }
        // The inverse covariance times the residuals. Over a cell's precision,
        // that is the cell's distance from what the others predict.
        let mut pulls = [0.0; SPAN * MAX_TERMS];
        for (row, white) in self.whitener.rows().zip(whitened) {
            add_scaled(&mut pulls, row, white);
        }
        let mut cells = pulls.iter().zip(precisions);
        chi_square < CHI_SQUARE
            && cells.all(|(pull, precision)| pull * pull < SIGMAS * SIGMAS * precision)
    }

    /// Those of `samples` that this model takes to be free of slips.
    fn clean<'a>(&self, samples: &[Sample<'a>]) -> Vec<Sample<'a>> {
        let precisions: Vec<f64> = (0..self.width())
            .map(|n| {
                self.whitener
                    .rows()
                    .skip(n)
                    .map(|row| row[n] * row[n])
                    .sum()
            })
            .collect();
        samples
            .iter()
            .copied()
            .filter(|sample| self.accepts(sample, &precisions))
            .collect()
    }

    /// The scatter of the `clean` samples, blended with this model.
    fn blended(&self, clean: &[Sample<'_>]) -> Self {
        /// Standard errors added to a learnt variance, to be on the safe side.
        const CAUTION: f64 = 4.0;

        let width = self.width();
        let total = clean.len() as f64;
        let mut mean = Polynomial::default();
        for (index, mean) in mean[..self.count].iter_mut().enumerate() {
            let middle_day = clean.iter().map(|sample| sample[self.count + index]);
            *mean = middle_day.sum::<f64>() / total;
        }
        // Each of the other cells that a cell is predicted from uses up one
        // sample.
        let weight = (total + PRIOR_SAMPLES - width as f64).sqrt().recip();
        // What lies beyond the rounding is a small difference of two variances,
        // and a variance from N samples is uncertain by √(2/N) of itself.
        let margin = (CAUTION * rounding::VARIANCE * (2.0 / total).sqrt()).sqrt();

        // Three blocks of independent sources: the samples, this model, and the
        // margin.
        let mut loadings = Matrix::zeros(width, clean.len() + 2 * width);
        for n in 0..width {
            let (sampled, rest) = loadings[n].split_at_mut(clean.len());
            let (stated, own) = rest.split_at_mut(width);
            let centre = mean[n % self.count];
            for (loading, sample) in sampled.iter_mut().zip(clean) {
                *loading = (sample[n] - centre) * weight;
            }
            for (loading, root) in stated.iter_mut().zip(&self.root[n]) {
                *loading = root * PRIOR_SAMPLES.sqrt() * weight;
            }
            own[n] = margin;
        }
        Self {
            character: self.character,
            ..Self::new(self.count, mean, loadings)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Residuals of 200 days, spread evenly within ±`size` by the golden ratio.
    fn residuals(size: f64) -> Vec<f64> {
        let golden = (5_f64.sqrt() - 1.0) / 2.0;
        (0..1200_u32)
            .map(|n| size * (2.0 * (f64::from(n * n) * golden).fract() - 1.0))
            .collect()
    }

    fn samples(residuals: &[f64]) -> Vec<Sample<'_>> {
        residuals
            .windows(SPAN * MAX_TERMS)
            .step_by(MAX_TERMS)
            .collect()
    }

    #[test]
    fn only_a_table_within_its_rounding_is_exact_and_a_slip_does_not_hide_that() {
        let mut rounded = residuals(0.5);
        rounded[600] = 7000.0;
        assert!(exact(MAX_TERMS, &samples(&rounded)).is_some());
        assert!(exact(MAX_TERMS, &samples(&residuals(0.7))).is_none());
    }

    #[test]
    fn the_samples_that_hold_a_slip_are_not_learnt_from() {
        let mut residuals = residuals(0.5);
        residuals[600] = 9.0;
        let samples = samples(&residuals);
        let clean =
            Noise::learn(Quantity::Ra, Baseline::Reference, 1.0, 1.0, &samples).clean(&samples);
        assert_eq!(clean.len(), samples.len() - SPAN);
        assert!(clean.iter().all(|sample| !sample.contains(&9.0)));
    }
}
