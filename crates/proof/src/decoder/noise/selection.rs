//! Selects the parametric noise model that fits a table best.

use super::parametric::{Excess, Parameters};
use super::{Baseline, Noise, NoiseKind, Sample};
use crate::model::linear::dot;
use crate::thresholds::{
    EXCESS_SIZES, MAX_SAMPLE_LOSS, MAX_SELECTION_SAMPLES, MIN_NOISY_FRACTION, NOISE_FACTORS,
    NOISY_MODEL_GAIN, OFFSET_FACTORS, POOR_FIT_LOSS, POOR_FIT_ONE_IN, ROUGH_PARTS,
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
    /// The loss of each sample under `model`.
    fn losses(&self, model: &Noise) -> impl Iterator<Item = f64> {
        let log_normaliser = model.log_normaliser();
        (self.samples.iter())
            .map(move |sample| (model.half_chi_square(sample) - log_normaliser).min(self.ceiling))
    }

    fn entry(&self, parameters: Parameters) -> Entry {
        let model = parameters.model();
        Entry {
            parameters,
            loss: self.losses(&model).sum(),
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
        let entries = EXCESS_SIZES.map(|size| self.entry(parameters.with_excess(excess, size)));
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

    /// Whether `noisier` fits better than `usual` throughout the table, and not only on a few days. Noise of this
    /// `kind` is compared day by day, or over longer parts if it may come and go.
    fn is_spread(&self, kind: NoiseKind, noisier: &Noise, usual: &Noise) -> bool {
        let gains = Vec::from_iter(
            self.losses(usual)
                .zip(self.losses(noisier))
                .map(|(usual, noisier)| usual - noisier),
        );
        let length = if kind == NoiseKind::Rough {
            (gains.len() / ROUGH_PARTS).max(1)
        } else {
            1
        };
        let parts = gains.chunks(length);
        let better = parts.clone().filter(|part| part.iter().sum::<f64>() > 0.0);
        better.count() as f64 >= MIN_NOISY_FRACTION * parts.len() as f64
    }

    /// Chooses between the `default` model, its best multiple `scaled`, and those with excess noise.
    ///
    /// Damage must not be mistaken for noise. So a noisier model must fit better on most days, and must
    /// beat two null models: a small error in every cell, and large errors in a few cells.
    fn among_noisier(
        &self,
        default: Entry,
        scaled: Entry,
        total_cost: impl Fn(&Noise) -> f64,
    ) -> Noise {
        let parameters = default.parameters;
        let usual = self.with_best_offset(default);
        let noisy = (scaled.clone()).or_better(self.with_excess(parameters, Excess::InTerms));
        let rough = self.with_excess(parameters, Excess::InPath);
        let (character, best) = if rough.loss < noisy.loss {
            (NoiseKind::Rough, rough)
        } else {
            (NoiseKind::Noisy, noisy)
        };
        let is_noise = best.loss < self.with_excess(parameters, Excess::InCells).loss
            && self.is_spread(character, &best.model, &usual.model)
            && total_cost(&best.model) < total_cost(&usual.model);
        if is_noise && best.loss < usual.loss - NOISY_MODEL_GAIN * self.samples.len() as f64 {
            Noise {
                character,
                ..best.model
            }
        } else if is_noise || scaled.parameters.noise_factor <= 1.0 {
            scaled.model
        } else {
            usual.model
        }
    }
}

/// The parametric model that fits `samples` best, starting from `default`. See [`Noise::learn`].
pub fn best_model(
    default: Parameters,
    samples: &[Sample<'_>],
    is_long: bool,
    total_cost: impl Fn(&Noise) -> f64,
) -> Noise {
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
    let widest =
        (default.parameters).with_excess(Excess::InTerms, EXCESS_SIZES[EXCESS_SIZES.len() - 1]);
    let selection = ModelSelection {
        ceiling: MAX_SAMPLE_LOSS - widest.model().log_normaliser(),
        ..selection
    };
    selection.among_noisier(
        selection.entry(default.parameters),
        selection.entry(scaled.parameters),
        total_cost,
    )
}
