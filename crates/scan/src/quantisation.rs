//! Quantises a layer's weights and inputs to 16-bit integers. A processor multiplies twice as many
//! of those at once as it does floats.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

/// Channels in a block.
pub const LANES: usize = 16;
/// Added to a float, this leaves the nearest integer in its last bits.
pub const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
/// The largest input is scaled to this. Its 12 bits are finer than a picture's 8, and leave about
/// 10 bits for the weights of the widest layer.
const LARGEST_INPUT: f32 = 4095.0;

pub struct Weights {
    pub whole: Vec<i16>,
    pub unit: f32,
}

impl Weights {
    /// Quantises `weights` as finely as possible without letting any inputs overflow a 32-bit sum.
    pub fn of(weights: &[f32]) -> Self {
        let sizes = weights.iter().map(|weight| weight.abs());
        // Rounding adds up to a half to each.
        let room = i32::MAX as f32 / LARGEST_INPUT - weights.len() as f32;
        let unit = (sizes.clone().sum::<f32>() / room)
            .max(sizes.fold(f32::MIN_POSITIVE, f32::max) / f32::from(i16::MAX));
        let whole = weights.iter().map(|weight| (weight / unit).round() as i16);
        Self {
            whole: whole.collect(),
            unit,
        }
    }
}

pub struct Inputs {
    /// Two 16-bit inputs packed in each element.
    pub pairs: Vec<i32>,
    pub unit: f32,
}

impl Inputs {
    /// Quantises `values`, whose length is an even number of blocks, and pads them at both ends
    /// with `zeros` pairs of zeros.
    #[inline(always)]
    pub fn of<S: Simd>(simd: S, values: &[f32], zeros: usize) -> Self {
        let blocks: &[[f32; LANES]] = values.as_chunks().0;
        // Start from a small positive value, so that blank paper does not cause a division by zero.
        let mut largest = f32x16::splat(simd, f32::EPSILON);
        for block in blocks {
            largest = largest.max(f32x16::from_slice(simd, block).abs());
        }
        let unit = largest.reduce_max() / LARGEST_INPUT;
        let mut pairs = vec![0; values.len() / 2 + 2 * zeros];
        let filled = pairs[zeros..].chunks_exact_mut(LANES);
        for ([first, second], filled) in blocks.as_chunks().0.iter().zip(filled) {
            let first = f32x16::from_slice(simd, first) * unit.recip() + ROUNDER;
            let second = f32x16::from_slice(simd, second) * unit.recip() + ROUNDER;
            let halves = (first.bitcast::<i32x16<S>>()).narrow(second.bitcast());
            halves.bitcast::<i32x16<S>>().store_slice(filled);
        }
        Self { pairs, unit }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_inputs_cannot_overflow_however_many_weights_there_are() {
        for count in [1, 36, 768] {
            let weights = Weights::of(&vec![-0.37; count]);
            let sum: i64 = weights.whole.iter().copied().map(i64::from).sum();
            assert!(i32::try_from(sum * LARGEST_INPUT as i64).is_ok());
            assert!((f32::from(weights.whole[0]) * weights.unit + 0.37).abs() <= weights.unit);
        }
    }
}
