//! Selects the parametric noise model that fits a table best.

use super::parametric::{Excess, Stated};
use super::{Baseline, Character, Noise, Sample};
use crate::decoder::linear::dot;
use crate::thresholds::{
    EXCESS_SIZES, MAX_SAMPLE_LOSS, MAX_SELECTION_SAMPLES, MIN_SAMPLES_TO_LEARN, NOISE_FACTORS,
    NOISY_MODEL_GAIN, OFFSET_FACTORS, POOR_FIT_LOSS, POOR_FIT_ONE_IN,
};

impl Noise {
    /// The first of the rows that whiten a day given the two before it.
    fn last_day(&self) -> usize {
        self.width() - self.count
    }

    /// The log of the normalising factor of a day's Gaussian, given the two days before it.
    fn sharpness(&self) -> f64 {
        self.whitener
            .diagonal()
            .skip(self.last_day())
            .map(f64::ln)
            .sum()
    }

    /// Half the χ² of the last day of `sample`.
    fn strain(&self, sample: Sample<'_>) -> f64 {
        let rows = self.last_day()..self.width();
        rows.map(|row| dot(&self.whitener[row], sample).powi(2))
            .sum::<f64>()
            / 2.0
    }
}

/// A model with its loss, which is the negative log-likelihood of the samples.
#[derive(Clone)]
struct Entry {
    stated: Stated,
    model: Noise,
    loss: f64,
}

impl Entry {
    fn or_better(self, other: Self) -> Self {
        if other.loss < self.loss { other } else { self }
    }
}

struct Contest<'a> {
    samples: Vec<Sample<'a>>,
    /// Whether there are enough samples to show that a table has less noise than the default.
    is_long: bool,
    /// The cap on the loss of one sample. A sample with a slip then costs every model the same, so
    /// only the clean samples affect the choice.
    ceiling: f64,
}

impl Contest<'_> {
    fn entry(&self, stated: Stated) -> Entry {
        let model = stated.model();
        let sharpness = model.sharpness();
        let losses = self
            .samples
            .iter()
            .map(|sample| (model.strain(sample) - sharpness).min(self.ceiling));
        Entry {
            stated,
            loss: losses.sum(),
            model,
        }
    }

    /// The best among `first` and the variants that `change` makes of it with each of `factors`.
    fn best(&self, first: Entry, factors: &[f64], change: impl Fn(Stated, f64) -> Stated) -> Entry {
        let stated = first.stated;
        let allowed = factors
            .iter()
            .filter(|&&factor| factor > 1.0 || self.is_long);
        allowed.fold(first, |best, &factor| {
            best.or_better(self.entry(change(stated, factor)))
        })
    }

    fn with_best_offset(&self, entry: Entry) -> Entry {
        if entry.stated.baseline == Baseline::MeanMoon {
            return entry;
        }
        self.best(entry, &OFFSET_FACTORS, |stated, smooth_factor| Stated {
            smooth_factor,
            ..stated
        })
    }

    /// The best model that adds one kind of `excess` to `parameters`.
    fn with_excess(&self, stated: Stated, excess: fn(f64) -> Excess) -> Entry {
        let entries = EXCESS_SIZES.map(|size| {
            self.entry(Stated {
                excess: excess(size * stated.step),
                ..stated
            })
        });
        self.with_best_offset(
            entries
                .into_iter()
                .fold(self.entry(stated), Entry::or_better),
        )
    }

    fn is_in_doubt(&self, entry: &Entry) -> bool {
        let strained = self
            .samples
            .iter()
            .filter(|sample| entry.model.strain(sample) > POOR_FIT_LOSS);
        entry.stated.noise_factor > 1.0
            || entry.stated.smooth_factor > 1.0
            || POOR_FIT_ONE_IN * strained.count() > self.samples.len()
    }

    /// A noisier model, if one fits clearly better than an edition's noise. It must also beat the
    /// null model of errors in single cells, so that damage is not mistaken for noise.
    fn beyond_an_edition(&self, default: Entry, scaled: Entry) -> Option<Noise> {
        let stated = default.stated;
        let usual = self.with_best_offset(default);
        let damaged = self.with_excess(stated, Excess::InCells);
        let noisy = scaled.or_better(self.with_excess(stated, Excess::InTerms));
        let rough = self.with_excess(stated, Excess::InPath);

        let (character, best) = if rough.loss < noisy.loss {
            (Character::Rough, rough)
        } else {
            (Character::Noisy, noisy)
        };
        let gain = NOISY_MODEL_GAIN * self.samples.len() as f64;
        (best.loss < damaged.loss.min(usual.loss - gain)).then_some(Noise {
            character,
            ..best.model
        })
    }
}

/// The parametric model that fits `samples` best, starting from `default`.
pub fn winner(default: Stated, samples: &[Sample<'_>]) -> Noise {
    let contest = Contest {
        samples: samples
            .iter()
            .copied()
            .step_by(samples.len().div_ceil(MAX_SELECTION_SAMPLES))
            .collect(),
        is_long: samples.len() >= MIN_SAMPLES_TO_LEARN,
        ceiling: MAX_SAMPLE_LOSS - default.model().sharpness(),
    };
    let default = contest.entry(default);
    let scaled = contest.best(default.clone(), &NOISE_FACTORS, |stated, noise_factor| {
        Stated {
            noise_factor,
            ..stated
        }
    });
    let scaled = contest.with_best_offset(scaled);
    if !contest.is_in_doubt(&scaled) {
        return scaled.model;
    }
    // Raise the cap, or it would hide the differences between much noisier models.
    let widest = Stated {
        excess: Excess::InTerms(EXCESS_SIZES[EXCESS_SIZES.len() - 1] * default.stated.step),
        ..default.stated
    };
    let contest = Contest {
        ceiling: MAX_SAMPLE_LOSS - widest.model().sharpness(),
        ..contest
    };
    let noisier =
        contest.beyond_an_edition(contest.entry(default.stated), contest.entry(scaled.stated));
    noisier.unwrap_or(scaled.model)
}
