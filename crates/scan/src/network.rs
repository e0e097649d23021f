//! The recogniser: a small convolutional network that slides along a strip and, every [`STEP`]
//! columns, predicts whether a glyph is there and which one.
//!
//! `scripts/recogniser` trains it. Its file holds one layer after another, in
//! little-endian numbers of 32 bits: the channels; the kernel's rows, columns
//! and stride; a bias for each channel; and the weights.

use std::sync::LazyLock;

use fearless_simd::Level;

use crate::convolution::{Convolution, Planes};

/// Pixels in the height of a digit that the network was trained on. At 150 dpi
/// the Almanac's have 11.
pub const DIGIT_HEIGHT: f32 = 13.0;
/// Rows of a strip.
pub const ROWS: usize = 24;
/// A strip's columns are a multiple of this.
pub const STRIDE: usize = 4;
/// Columns from one output to the next.
pub const STEP: usize = 2;

/// The network's output at one step.
#[derive(Clone, Copy)]
pub struct Step {
    /// The probability that a glyph has its centre here.
    pub presence: f32,
    /// The logit of each class, given that there is a glyph.
    pub scores: [f32; CLASSES],
    /// How far the line lies below the strip's middle, in digit heights.
    pub drop: f32,
    /// The logarithm of the ratio of the type's height to [`DIGIT_HEIGHT`].
    pub size: f32,
}

impl Step {
    fn new(&[scores @ .., presence, drop, size]: &[f32; CLASSES + 3]) -> Self {
        Self {
            presence: (1.0 + (-presence).exp()).recip(),
            scores,
            drop,
            size,
        }
    }
}

fn layers(file: &[u8]) -> Vec<Convolution> {
    let mut words = file.as_chunks::<4>().0;
    let mut layers = Vec::new();
    let mut inputs = 1;
    while let Some((head, rest)) = words.split_first_chunk() {
        let [channels, rows, columns, stride] = head.map(|word| u32::from_le_bytes(word) as usize);
        let (own, later) = rest.split_at(channels * (1 + rows * columns * inputs));
        let numbers = Vec::from_iter(own.iter().copied().map(f32::from_le_bytes));
        let (biases, weights) = numbers.split_at(channels);
        layers.push(Convolution::new([rows, columns, stride], biases, weights));
        (words, inputs) = (later, channels);
    }
    layers
}

static LAYERS: LazyLock<Vec<Convolution>> =
    LazyLock::new(|| layers(include_bytes!("../data/recogniser.bin")));

/// Runs the network on a `strip` of darkness values, which is given column by column.
pub fn steps(strip: Vec<f32>) -> Vec<Step> {
    let level = Level::new();
    let mut planes = Planes {
        rows: ROWS,
        channels: 1,
        values: strip,
    };
    for (index, layer) in LAYERS.iter().enumerate() {
        let is_last = index + 1 == LAYERS.len();
        planes = layer.apply(level, planes, if is_last { f32::MIN } else { 0.0 });
    }
    planes.values.as_chunks().0.iter().map(Step::new).collect()
}

pub const CLASSES: usize = 45;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blank_paper_has_no_glyph() {
        let steps = steps(vec![0.0; 40 * ROWS]);
        assert_eq!(steps.len(), 40 / STEP);
        assert!(steps.iter().all(|step| step.presence < 0.5));
    }
}
