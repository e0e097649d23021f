//! Chooses among the stated models of noise.

use super::stated::{Excess, Stated};
use super::{Baseline, Character, Noise, Sample};
use crate::decoder::linear::dot;

/// Samples from which on a table may show that it is quieter than the default:
/// twice the numbers in one.
pub const ENOUGH_TO_LEARN: usize = 40;
/// Samples that choose between stated models. The models differ threefold or
/// more, so more would only cost time.
const MOST_COMPARED: usize = 120;
/// The multiples of the default numerical noise that are tried.
const NOISE_FACTORS: [f64; 5] = [0.03, 0.3, 3.0, 10.0, 30.0];
/// The multiples of the default offset from the reference that are tried.
const OFFSET_FACTORS: [f64; 4] = [0.01, 0.1, 10.0, 100.0];
/// The sizes of an excess that are tried, in steps of a cell's last digit.
const EXCESSES: [f64; 11] = [0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1e3, 3e3];
/// Half the χ² of a day that is surely not clean; a clean one has about 3.
const SPOILT: f64 = 30.0;
/// Half the χ² that a clean day passes once in a hundred times.
const STRAINED: f64 = 8.4;
/// A model is in doubt if one day in so many is strained. Sixty slips in a year
/// strain one in seven.
const STRAINED_ONE_IN: usize = 4;
/// What a table must gain in log-likelihood for each day to be called noisier
/// than the Almanac. Twice the scatter in one of its six numbers gains 0.8.
const CLEAR_GAIN: f64 = 1.0;

impl Noise {
    /// The first of the rows that whiten a day given the two before it.
    fn last_day(&self) -> usize {
        self.width() - self.count
    }

    /// Minus the log of the scale of a day's scatter, given the two before it.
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

/// A model, with minus the log-likelihood that it gives the samples.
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
    /// Whether there are enough of them to show a table quieter than the
    /// default.
    is_long: bool,
    /// The most that one sample counts against a model. A sample with a slip
    /// then costs every model the same, so only the clean ones choose.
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

    /// The best of `first` and what `change` makes of it with each of
    /// `factors`.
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

    /// The best model with one kind of `excess` over `stated`.
    fn with_excess(&self, stated: Stated, excess: fn(f64) -> Excess) -> Entry {
        let entries = EXCESSES.map(|size| {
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
            .filter(|sample| entry.model.strain(sample) > STRAINED);
        entry.stated.noise_factor > 1.0
            || entry.stated.smooth_factor > 1.0
            || STRAINED_ONE_IN * strained.count() > self.samples.len()
    }

    /// A model that fits clearly better than an edition's noise does. Scatter
    /// that is better put down to single cells is damage, and is not learnt as
    /// noise.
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
        let gain = CLEAR_GAIN * self.samples.len() as f64;
        (best.loss < damaged.loss.min(usual.loss - gain)).then_some(Noise {
            character,
            ..best.model
        })
    }
}

/// The stated model that fits `samples` best, starting from the `default`.
pub fn winner(default: Stated, samples: &[Sample<'_>]) -> Noise {
    let contest = Contest {
        samples: samples
            .iter()
            .copied()
            .step_by(samples.len().div_ceil(MOST_COMPARED))
            .collect(),
        is_long: samples.len() >= ENOUGH_TO_LEARN,
        ceiling: SPOILT - default.model().sharpness(),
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
    // Far noisier models must be able to tell themselves apart.
    let widest = Stated {
        excess: Excess::InTerms(EXCESSES[EXCESSES.len() - 1] * default.stated.step),
        ..default.stated
    };
    let contest = Contest {
        ceiling: SPOILT - widest.model().sharpness(),
        ..contest
    };
    let noisier =
        contest.beyond_an_edition(contest.entry(default.stated), contest.entry(scaled.stated));
    noisier.unwrap_or(scaled.model)
}
