//! A classifier for the digits and signs of one page, trained on the cells that were read from it.
//!
//! The network knows many typefaces, so it cannot know that in this one a 4 without its hairlines
//! differs from a 1 only by the position of its stem. A linear discriminant of the page's own
//! digits, cut out at their grid positions, can learn that.

use fearless_simd::{Level, dispatch};

use crate::normalise::NormalisedImage;
use crate::thresholds::{MAX_EXAMPLES, MIN_EXAMPLES, PATCH_HEIGHT, SHRINKAGE};

/// The ten digits, and then the two signs.
pub const SHAPES: usize = 12;
/// Samples across and down a digit: about one for each pixel.
const COLUMNS: usize = 10;
const ROWS: usize = 14;
const SAMPLES: usize = COLUMNS * ROWS;

type Samples = [f32; SAMPLES];

fn dot(one: &[f32], other: &[f32]) -> f32 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// The pixels at the position of one digit, normalised for contrast.
pub struct Patch(Samples);

impl Patch {
    /// Cuts the patch around (`x`, `y`), for type of this `pitch` and `height`.
    pub fn cut(image: &NormalisedImage, (x, y): (f32, f32), pitch: f32, height: f32) -> Self {
        let fraction = |index: usize, count: usize| (index as f32 + 0.5) / count as f32 - 0.5;
        let (top, step) = (
            y + PATCH_HEIGHT * height * fraction(0, ROWS),
            PATCH_HEIGHT * height / ROWS as f32,
        );
        let mut samples = [0.0; SAMPLES];
        for (index, column) in samples.chunks_exact_mut(ROWS).enumerate() {
            let darkness = image.column(x + pitch * fraction(index, COLUMNS), top, step);
            (column.iter_mut().zip(darkness)).for_each(|(sample, own)| *sample = own);
        }
        let mean = samples.iter().sum::<f32>() / SAMPLES as f32;
        let centred = samples.map(|sample| sample - mean);
        // Adding 1 keeps the noise of blank paper from being amplified.
        let length = (dot(&centred, &centred) + 1.0).sqrt();
        Self(centred.map(|sample| sample / length))
    }
}

fn mean(examples: &[&Patch]) -> Samples {
    let mut mean = [0.0; SAMPLES];
    for Patch(samples) in examples {
        (mean.iter_mut().zip(samples))
            .for_each(|(sum, sample)| *sum += sample / examples.len() as f32);
    }
    mean
}

/// The covariance of `examples` about their `means`.
#[inline(always)]
fn covariance(examples: &[Vec<&Patch>; SHAPES], means: &[Samples; SHAPES]) -> Vec<Samples> {
    let count: usize = examples.iter().map(Vec::len).sum();
    let mut rows = vec![[0.0; SAMPLES]; SAMPLES];
    for (patches, mean) in examples.iter().zip(means) {
        for Patch(samples) in patches {
            let apart: Samples = std::array::from_fn(|index| samples[index] - mean[index]);
            for (index, row) in rows.iter_mut().enumerate() {
                let weight = apart[index] / count as f32;
                // Whole rows take less time than their lower halves, since their length is constant.
                (row.iter_mut().zip(&apart)).for_each(|(sum, other)| *sum += weight * other);
            }
        }
    }
    let usual = (0..SAMPLES).map(|index| rows[index][index]).sum::<f32>() / SAMPLES as f32;
    (0..SAMPLES).for_each(|index| rows[index][index] += SHRINKAGE * usual + f32::EPSILON);
    rows
}

/// Turns a covariance into its Cholesky factor.
fn factorise(rows: &mut [Samples]) {
    for row in 0..SAMPLES {
        for column in 0..=row {
            let rest = rows[row][column] - dot(&rows[row][..column], &rows[column][..column]);
            rows[row][column] = if column == row {
                rest.sqrt()
            } else {
                rest / rows[column][column]
            };
        }
    }
}

/// The inverse of the covariance with this `factor`, times `vector`.
fn solve(factor: &[Samples], mut vector: Samples) -> Samples {
    for row in 0..SAMPLES {
        vector[row] = (vector[row] - dot(&factor[row][..row], &vector[..row])) / factor[row][row];
    }
    for row in (0..SAMPLES).rev() {
        let later: f32 = (row + 1..SAMPLES)
            .map(|other| factor[other][row] * vector[other])
            .sum();
        vector[row] = (vector[row] - later) / factor[row][row];
    }
    vector
}

#[derive(Default)]
pub struct Examples<'a>([Vec<&'a Patch>; SHAPES]);

impl<'a> Examples<'a> {
    pub fn add(&mut self, shape: usize, patch: &'a Patch) {
        if self.0[shape].len() < MAX_EXAMPLES {
            self.0[shape].push(patch);
        }
    }
}

pub struct Typeface {
    weights: [Samples; SHAPES],
    offsets: [f32; SHAPES],
}

impl Typeface {
    /// Trains the classifier. Returns `None` if some shape has too few examples.
    pub fn learn(Examples(examples): &Examples<'_>) -> Option<Self> {
        if examples.iter().any(|patches| patches.len() < MIN_EXAMPLES) {
            return None;
        }
        let means = examples.each_ref().map(|patches| mean(patches));
        let mut factor = dispatch!(Level::new(), _ => covariance(examples, &means));
        factorise(&mut factor);
        let weights = means.map(|mean| solve(&factor, mean));
        let offsets = std::array::from_fn(|shape| dot(&weights[shape], &means[shape]) / 2.0);
        Some(Self { weights, offsets })
    }

    /// The log-likelihood of `patch` for each shape, up to a constant.
    pub fn scores(&self, Patch(samples): &Patch) -> [f32; SHAPES] {
        std::array::from_fn(|shape| dot(&self.weights[shape], samples) - self.offsets[shape])
    }
}

/// A stroke whose place depends on `shape`, with a speck that depends on `example`.
#[cfg(test)]
pub fn stem(shape: usize, example: usize) -> Patch {
    Patch(std::array::from_fn(|index| {
        f32::from(index / COLUMNS == shape || index == 17 * example % SAMPLES)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_that_differ_only_in_where_they_stand_are_identified_apart() {
        let sets: [[Patch; SHAPES]; MIN_EXAMPLES] =
            std::array::from_fn(|example| std::array::from_fn(|shape| stem(shape, example)));
        let mut examples = Examples::default();
        for set in &sets {
            assert!(Typeface::learn(&examples).is_none());
            (set.iter().enumerate()).for_each(|(shape, patch)| examples.add(shape, patch));
        }
        let scores = Typeface::learn(&examples).unwrap().scores(&stem(4, 99));
        assert!((0..SHAPES).all(|digit| digit == 4 || scores[digit] < scores[4]));
    }
}
