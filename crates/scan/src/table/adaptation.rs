//! Adapts to the page's own typeface, by self-training, to rescore the network's uncertain
//! readings.
//!
//! A classifier is trained on the cells as they are read so far, and corrects some of them. It is
//! then trained again on the corrected cells, and so on. A shape that the network mostly misreads,
//! such as a 3 filled in with ink, can thus be recovered from the few instances that it read
//! correctly.

use super::augmentation;
use super::cell::Reading;
use super::result::Cell;
use super::typeface::{Examples, Patch, Typeface};
use crate::normalise::NormalisedImage;
use crate::thresholds::{
    EXAMPLE_STRIDE, MAX_ADAPTATION_ROUNDS, MAX_TYPEFACE_PENALTY, MIN_ADAPTATION_CHANGES,
    TYPEFACE_WEIGHT,
};

/// A cell that is used to train the classifier, and may be rescored by it.
struct Sample {
    /// In the order of [`Reading::shapes`].
    patches: Vec<Patch>,
    /// The network's readings, likeliest first.
    seen: Vec<Reading>,
    /// The same readings as rescored by the latest classifier.
    weighed: Vec<Reading>,
}

impl Sample {
    fn new(patches: Vec<Patch>, seen: Vec<Reading>) -> Self {
        Self {
            patches,
            weighed: seen.clone(),
            seen,
        }
    }

    fn of(cell: &Cell<'_>, image: &NormalisedImage) -> Self {
        let glyphs = (cell.readings.first()).map_or(0, |best| best.shapes().count());
        let places = cell.site.places().take(glyphs);
        let patches = places.map(|place| cell.site.patch(image, place));
        Self::new(patches.collect(), cell.readings.clone())
    }

    fn train<'a>(&'a self, examples: &mut Examples<'a>) {
        let shapes = self.weighed.iter().take(1).flat_map(|best| best.shapes());
        for (patch, shape) in self.patches.iter().zip(shapes) {
            if let Some(shape) = shape {
                examples.add(shape, patch);
            }
        }
    }

    /// Rescores the network's readings by how well their glyphs fit `typeface`. Returns whether the
    /// likeliest reading has changed.
    fn learn(&mut self, typeface: &Typeface) -> bool {
        let (Some(&best), Some(&before)) = (self.seen.first(), self.weighed.first()) else {
            return false;
        };
        self.weighed.clone_from(&self.seen);
        for (index, (patch, shape)) in self.patches.iter().zip(best.shapes()).enumerate() {
            let Some(shape) = shape else { continue };
            let scores = typeface.scores(patch);
            // The classifier cannot say whether a digit is present, so an absent one scores as the
            // best shape.
            let score =
                |reading: &Reading| scores[reading.shapes().nth(index).flatten().unwrap_or(shape)];
            let fittest = self.seen.iter().map(score).fold(f32::MIN, f32::max);
            for reading in &mut self.weighed {
                let objection = TYPEFACE_WEIGHT * (fittest - score(reading));
                reading.likelihood *= (-objection.min(MAX_TYPEFACE_PENALTY)).exp();
            }
        }
        Reading::rank(&mut self.weighed);
        !self.weighed[0].is_same(before)
    }
}

/// Trains a classifier on `samples`. Returns `None` if they have too few of some shape.
fn typeface(samples: &[Sample]) -> Option<Typeface> {
    let mut examples = Examples::default();
    for first in 0..EXAMPLE_STRIDE {
        (samples.iter().skip(first).step_by(EXAMPLE_STRIDE))
            .for_each(|sample| sample.train(&mut examples));
    }
    Typeface::learn(&examples)
}

/// Alternates training and rescoring until few readings change.
fn self_train(samples: &mut [Sample]) {
    for _ in 0..MAX_ADAPTATION_ROUNDS {
        let Some(typeface) = typeface(samples) else {
            return;
        };
        let mut changes = 0;
        for sample in samples
            .iter_mut()
            .filter(|own| !augmentation::is_clear(&own.seen))
        {
            changes += usize::from(sample.learn(&typeface));
        }
        if changes < MIN_ADAPTATION_CHANGES {
            return;
        }
    }
}

/// Rescores the uncertain readings among `cells`, using the typeface of all of them.
pub fn adapt(image: &NormalisedImage, cells: &mut [Cell<'_>]) {
    if cells
        .iter()
        .all(|cell| augmentation::is_clear(&cell.readings))
    {
        return;
    }
    let mut samples = Vec::from_iter(cells.iter().map(|cell| Sample::of(cell, image)));
    self_train(&mut samples);
    for (cell, sample) in cells.iter_mut().zip(samples) {
        cell.readings = sample.weighed;
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Sign;

    use super::*;
    use crate::table::typeface::stem;

    /// A cell of one digit, in which the network saw each of `seen`.
    fn sample(example: usize, digit: i64, seen: &[(i64, f32)]) -> Sample {
        let sign = Some([Sign::Plus, Sign::Minus][example % 2]);
        let reading = |(size, likelihood)| Reading {
            size,
            digits: 1,
            sign,
            likelihood,
        };
        let shapes = reading((digit, 1.0)).shapes().flatten();
        let patches = shapes.map(|shape| stem(shape, example));
        Sample::new(
            patches.collect(),
            Vec::from_iter(seen.iter().copied().map(reading)),
        )
    }

    #[test]
    fn a_digit_that_is_never_clear_and_mostly_mistaken_is_won_back() {
        let mut samples = Vec::new();
        for example in 0..40 {
            let threes = [0.6, 0.4, 0.25, 0.1][example / 10];
            let mut seen = [(3, threes), (8, 1.0 - threes)];
            seen.sort_by(|(_, a): &(i64, f32), (_, b)| b.total_cmp(a));
            samples.extend((0..10).map(|digit| match digit {
                3 => sample(example, 3, &seen),
                _ => sample(example, digit, &[(digit, 1.0)]),
            }));
        }
        self_train(&mut samples);
        for (sample, digit) in samples.iter().zip((0..10).cycle()) {
            assert_eq!(sample.weighed[0].size, digit);
        }
    }
}
