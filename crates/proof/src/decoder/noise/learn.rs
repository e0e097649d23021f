//! Estimates the noise of a table that may contain slips.

use moonpoly_table::{MAX_TERMS, Polynomial, Quantity};

use super::parametric::Parameters;
use super::{Baseline, Noise, SPAN, Sample, selection};
use crate::model::linear::{Matrix, add_scaled, dot};
use crate::model::rounding;
use crate::thresholds::{
    CLEAN_CELL_SIGMAS, CLEAN_CHI_SQUARE, LEARNING_PASSES, MIN_SAMPLES_TO_SELECT, PRIOR_SAMPLES,
    VARIANCE_MARGIN_SIGMAS,
};

impl Noise {
    /// The default model for an unknown edition. `scale` is the number of the table's units in one
    /// of the Almanac's.
    pub fn default_of(quantity: Quantity, baseline: Baseline, scale: f64) -> Self {
        Parameters::new(quantity, baseline, scale).model()
    }

    /// Estimates the model from `samples`, some of which may have slips, starting from `default`. With
    /// fewer than `enough` samples, a parametric model is chosen that has no less noise than that.
    /// `total_cost` gives the cost of the whole table under a model, with its wrong cells paid for.
    pub fn learn(
        default: Parameters,
        samples: &[Sample<'_>],
        enough: usize,
        total_cost: impl Fn(&Self) -> f64,
    ) -> Self {
        if samples.len() < MIN_SAMPLES_TO_SELECT {
            return default.model();
        }

        let parameters =
            selection::best_model(default, samples, samples.len() >= enough, total_cost);
        let mut model = parameters.clone();
        let mut used = 0;
        for _ in 0..LEARNING_PASSES {
            let clean = model.clean(samples);
            if clean.len() < enough || clean.len() == used {
                break;
            }
            model = parameters.blended(&clean);
            used = clean.len();
        }
        model
    }

    /// Whether `sample` is free of slips, as far as this model can tell.
    /// `precisions` is the diagonal of the inverse covariance.
    fn accepts(&self, sample: Sample<'_>, precisions: &[f64]) -> bool {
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
        // No single cell can contribute more than the total χ².
        if chi_square < CLEAN_CELL_SIGMAS * CLEAN_CELL_SIGMAS {
            return true;
        }
        // Multiply the residuals by the inverse covariance. Dividing an entry by its cell's
        // precision gives the distance of that cell from what the others predict.
        let mut pulls = [0.0; SPAN * MAX_TERMS];
        for (row, white) in self.whitener.rows().zip(whitened) {
            add_scaled(&mut pulls, row, white);
        }
        let mut cells = pulls.iter().zip(precisions);
        chi_square < CLEAN_CHI_SQUARE
            && cells.all(|(pull, precision)| {
                pull * pull < CLEAN_CELL_SIGMAS * CLEAN_CELL_SIGMAS * precision
            })
    }

    /// The `samples` that this model takes to be free of slips.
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

    /// The covariance of the `clean` samples, shrunk towards this model.
    fn blended(&self, clean: &[Sample<'_>]) -> Self {
        let width = self.width();
        let total = clean.len() as f64;
        let mut mean = Polynomial::default();
        for (index, mean) in mean[..self.count].iter_mut().enumerate() {
            let middle_day = clean.iter().map(|sample| sample[self.count + index]);
            *mean = middle_day.sum::<f64>() / total;
        }
        // Each cell is predicted from the others, and each of those uses up one degree of freedom.
        let weight = (total + PRIOR_SAMPLES - width as f64).sqrt().recip();
        // The noise beyond rounding is a small difference of two variances, and a variance
        // estimated from N samples has a relative error of √(2/N).
        let margin = (VARIANCE_MARGIN_SIGMAS * rounding::VARIANCE * (2.0 / total).sqrt()).sqrt();

        // Three blocks of independent sources: the samples, this model, and the margin.
        let mut loadings = Matrix::zeros(width, clean.len() + 2 * width);
        for n in 0..width {
            let (sampled, rest) = loadings[n].split_at_mut(clean.len());
            let (parameters, own) = rest.split_at_mut(width);
            let centre = mean[n % self.count];
            for (loading, sample) in sampled.iter_mut().zip(clean) {
                *loading = (sample[n] - centre) * weight;
            }
            for (loading, root) in parameters.iter_mut().zip(&self.root[n]) {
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
    use crate::thresholds::MIN_SAMPLES_TO_LEARN;

    /// Residuals of 200 days, spread evenly within ±`size` by multiples of the golden ratio.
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
    fn the_samples_that_hold_a_slip_are_not_learnt_from() {
        let mut residuals = residuals(0.5);
        residuals[600] = 9.0;
        let samples = samples(&residuals);
        let clean = Noise::learn(
            Parameters::new(Quantity::Ra, Baseline::Reference, 1.0),
            &samples,
            MIN_SAMPLES_TO_LEARN,
            |_| 0.0,
        )
        .clean(&samples);
        assert_eq!(clean.len(), samples.len() - SPAN);
        assert!(clean.iter().all(|sample| !sample.contains(&9.0)));
    }
}
