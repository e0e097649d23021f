//! Selects the parametric noise model that fits a table best.

use super::parametric::{Excess, Parameters};
use super::{Baseline, Noise, NoiseKind, Sample};
use crate::model::linear::dot;
use crate::thresholds::{
    EXCESS_SIZES, MAX_SAMPLE_LOSS, MAX_SELECTION_SAMPLES, NOISE_FACTORS, NOISY_MODEL_GAIN,
    OFFSET_FACTORS, POOR_FIT_LOSS, POOR_FIT_ONE_IN,
};

impl Noise {
    /// The first of the rows that whiten a day given the two before it.
    fn last_day(&self) -> usize {
        self.width() - self.count
    }

    /// The log of the normalising factor of a day's Gaussian, given the two days before it.
    fn log_normaliser(&self) -> f64 {
        self.whitener
            .diagonal()
            .skip(self.last_day())
            .map(f64::ln)
            .sum()
    }

    /// Half the χ² of the last day of `sample`.
    fn half_chi_square(&self, sample: Sample<'_>) -> f64 {
        let rows = self.last_day()..self.width();
        rows.map(|row| dot(&self.whitener[row], sample).powi(2))
            .sum::<f64>()
            / 2.0
    }
}

/// A model with its loss, which is the negative log-likelihood of the samples.
#[derive(Clone)]
struct Entry {
    parameters: Parameters,
    model: Noise,
    loss: f64,
}

impl Entry {
    fn or_better(self, other: Self) -> Self {
        if other.loss < self.loss { other } else { self }
    }
}

struct ModelSelection<'a> {
    samples: Vec<Sample<'a>>,
    /// Whether there are enough samples to show that a table has less noise than the default.
    is_long: bool,
    /// The cap on the loss of one sample. A sample with a slip then costs every model the same, so
    /// only the clean samples affect the choice.
    ceiling: f64,
}

impl ModelSelection<'_> {
    fn entry(&self, parameters: Parameters) -> Entry {
        let model = parameters.model();
        let log_normaliser = model.log_normaliser();
        let losses = self
            .samples
            .iter()
            .map(|sample| (model.half_chi_square(sample) - log_normaliser).min(self.ceiling));
        Entry {
            parameters,
            loss: losses.sum(),
            model,
        }
    }

    /// The best among `first` and the variants that `change` makes of it with each of `factors`.
    fn best(
        &self,
        first: Entry,
        factors: &[f64],
        change: impl Fn(Parameters, f64) -> Parameters,
    ) -> Entry {
        let parameters = first.parameters;
        let allowed = factors
            .iter()
            .filter(|&&factor| factor > 1.0 || self.is_long);
        allowed.fold(first, |best, &factor| {
            best.or_better(self.entry(change(parameters, factor)))
        })
    }

    fn with_best_offset(&self, entry: Entry) -> Entry {
        if entry.parameters.baseline == Baseline::MeanMoon {
            return entry;
        }
        self.best(entry, &OFFSET_FACTORS, |parameters, smooth_factor| {
            Parameters {
                smooth_factor,
                ..parameters
            }
        })
    }

    /// The best model that adds one kind of `excess` to `parameters`.
    fn with_excess(&self, parameters: Parameters, excess: fn(f64) -> Excess) -> Entry {
        let entries = EXCESS_SIZES.map(|size| {
            self.entry(Parameters {
                excess: excess(size * parameters.step),
                ..parameters
            })
        });
        self.with_best_offset(
            entries
                .into_iter()
                .fold(self.entry(parameters), Entry::or_better),
        )
    }

    fn is_undecided(&self, entry: &Entry) -> bool {
        let strained = self
            .samples
            .iter()
            .filter(|sample| entry.model.half_chi_square(sample) > POOR_FIT_LOSS);
        entry.parameters.noise_factor > 1.0
            || entry.parameters.smooth_factor > 1.0
            || POOR_FIT_ONE_IN * strained.count() > self.samples.len()
    }

    /// A noisier model, if one fits clearly better than an edition's noise. It must also beat the
    /// null model of errors in single cells, so that damage is not mistaken for noise.
    fn noisier_model(&self, default: Entry, scaled: Entry) -> Option<Noise> {
        let parameters = default.parameters;
        let usual = self.with_best_offset(default);
        let damaged = self.with_excess(parameters, Excess::InCells);
        let noisy = scaled.or_better(self.with_excess(parameters, Excess::InTerms));
        let rough = self.with_excess(parameters, Excess::InPath);

        let (character, best) = if rough.loss < noisy.loss {
            (NoiseKind::Rough, rough)
        } else {
            (NoiseKind::Noisy, noisy)
        };
        let gain = NOISY_MODEL_GAIN * self.samples.len() as f64;
        (best.loss < damaged.loss.min(usual.loss - gain)).then_some(Noise {
            character,
            ..best.model
        })
    }
}

/// The parametric model that fits `samples` best, starting from `default`.
pub fn best_model(default: Parameters, samples: &[Sample<'_>], is_long: bool) -> Noise {
    let selection = ModelSelection {
        samples: samples
            .iter()
            .copied()
            .step_by(samples.len().div_ceil(MAX_SELECTION_SAMPLES))
            .collect(),
        is_long,
        ceiling: MAX_SAMPLE_LOSS - default.model().log_normaliser(),
    };
    let default = selection.entry(default);
    let scaled = selection.best(
        default.clone(),
        &NOISE_FACTORS,
        |parameters, noise_factor| Parameters {
            noise_factor,
            ..parameters
        },
    );
    let scaled = selection.with_best_offset(scaled);
    if !selection.is_undecided(&scaled) {
        return scaled.model;
    }
    // Raise the cap, or it would hide the differences between much noisier models.
    let widest = Parameters {
        excess: Excess::InTerms(EXCESS_SIZES[EXCESS_SIZES.len() - 1] * default.parameters.step),
        ..default.parameters
    };
    let selection = ModelSelection {
        ceiling: MAX_SAMPLE_LOSS - widest.model().log_normaliser(),
        ..selection
    };
    let noisier = selection.noisier_model(
        selection.entry(default.parameters),
        selection.entry(scaled.parameters),
    );
    noisier.unwrap_or(scaled.model)
}
