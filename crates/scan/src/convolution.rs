//! One convolutional layer of the network, computed with the processor's widest vector
//! instructions.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i16x32, i32x16};

use crate::quantisation::{Inputs, LANES, Weights};

/// Positions computed at once. With AVX2, their sums fill 12 of 16 registers.
const TILE: usize = 6;

/// A tensor stored by column, then by row, then by channel.
#[derive(Clone)]
pub struct Planes {
    pub rows: usize,
    pub channels: usize,
    pub values: Vec<f32>,
}

/// [`LANES`] channels of the output.
struct Block {
    biases: [f32; LANES],
    /// The quantisation step of each channel's weights.
    units: [f32; LANES],
    /// For each pair of the kernel's inputs, the pair of weights of each channel.
    weights: Vec<[i16; 2 * LANES]>,
}

impl Block {
    fn new(biases: [f32; LANES], channels: &[Weights; LANES]) -> Self {
        let weights = (0..channels[0].whole.len() / 2)
            .map(|pair| std::array::from_fn(|lane| channels[lane / 2].whole[2 * pair + lane % 2]));
        Self {
            biases,
            units: channels.each_ref().map(|channel| channel.unit),
            weights: weights.collect(),
        }
    }
}

pub struct Convolution {
    /// The height of its kernel.
    rows: usize,
    columns: usize,
    stride: usize,
    blocks: Vec<Block>,
}

/// The quantised input, with the shape of the kernel on it.
struct Window {
    inputs: Inputs,
    /// For each pair of the kernel's inputs, how many pairs it lies after the first. They are in ascending order.
    offsets: Vec<usize>,
}

impl Convolution {
    /// `weights` are ordered by the kernel's column, its row, the input channel and the output
    /// channel.
    pub fn new([rows, columns, stride]: [usize; 3], biases: &[f32], weights: &[f32]) -> Self {
        let channels = Vec::from_iter((0..biases.len()).map(|channel| {
            let own = weights[channel..].iter().step_by(biases.len());
            Weights::of(&Vec::from_iter(own.copied()))
        }));
        let blocks = biases.as_chunks().0.iter().zip(channels.as_chunks().0);
        Self {
            rows,
            columns,
            stride,
            blocks: blocks
                .map(|(&biases, channels)| Block::new(biases, channels))
                .collect(),
        }
    }

    /// Applies the layer, and raises outputs below `floor` to it. The input is padded with zeros at
    /// both ends, so the output has one column for every `stride` columns.
    pub fn apply(&self, level: Level, input: Planes, floor: f32) -> Planes {
        let column = input.rows * input.channels;
        let zeros = (self.columns - self.stride) / 2 * column;
        let height = self.rows * input.channels / 2;
        let offsets = (0..self.columns).flat_map(|x| (x * column / 2..).take(height));
        let window = Window {
            inputs: dispatch!(level, simd => Inputs::of(simd, &input.values, zeros / 2)),
            offsets: offsets.collect(),
        };
        let rows = (input.rows - self.rows) / self.stride + 1;
        let corners: Vec<usize> = (0..input.values.len() / column / self.stride)
            .flat_map(|x| (0..rows).map(move |y| x * column + y * input.channels))
            .map(|offset| self.stride * offset / 2)
            .collect();
        let channels = self.blocks.len() * LANES;
        // The output takes the place of the input, which saves clearing it.
        let mut values = input.values;
        values.resize(corners.len() * channels, 0.0);
        let output = values.as_chunks_mut().0;
        dispatch!(level, simd => self.multiply(simd, &window, &corners, floor, output));
        Planes {
            rows,
            channels,
            values,
        }
    }

    /// Fills `output` for the kernel at each of `corners`.
    #[inline(always)]
    fn multiply<S: Simd>(
        &self,
        simd: S,
        window: &Window,
        corners: &[usize],
        floor: f32,
        output: &mut [[f32; LANES]],
    ) {
        let blocks = self.blocks.len();
        for (index, block) in self.blocks.iter().enumerate() {
            let biases = f32x16::from_slice(simd, &block.biases);
            let units = f32x16::from_slice(simd, &block.units) * window.inputs.unit;
            for (corners, output) in corners.chunks(TILE).zip(output.chunks_mut(TILE * blocks)) {
                let sums = Self::sums(simd, window, corners, block);
                for (sum, output) in sums.iter().zip(output.chunks_exact_mut(blocks)) {
                    let value = sum.to_float::<f32x16<S>>().mul_add(units, biases);
                    value.max(floor).store_slice(&mut output[index]);
                }
            }
        }
    }

    /// The sums for one tile of `corners`. It uses no closures, because they would be compiled
    /// without the vector instructions.
    #[inline(always)]
    fn sums<S: Simd>(
        simd: S,
        window: &Window,
        corners: &[usize],
        block: &Block,
    ) -> [i32x16<S>; TILE] {
        let length = window.offsets[window.offsets.len() - 1] + 1;
        let mut inputs = [&window.inputs.pairs[..]; TILE];
        for (position, input) in inputs.iter_mut().enumerate() {
            // A short last tile repeats its last position.
            *input = &input[corners[position.min(corners.len() - 1)]..][..length];
        }
        let mut sums = [i32x16::splat(simd, 0); TILE];
        for (&offset, weights) in window.offsets.iter().zip(&block.weights) {
            let weights = i16x32::from_slice(simd, weights);
            for (sum, input) in sums.iter_mut().zip(inputs) {
                let pair: i16x32<S> = i32x16::splat(simd, input[offset]).bitcast();
                *sum += pair.pairwise_dot_product(weights);
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_output_is_the_plain_sum_over_its_window() {
        let numbers = |count: usize| Vec::from_iter((0..count).map(|n| (n * n % 7) as f32 - 2.0));
        let (biases, weights) = (numbers(32), numbers(4 * 2 * 3 * 32));
        let input = Planes {
            rows: 4,
            channels: 3,
            values: numbers(16 * 4 * 3),
        };
        let output =
            Convolution::new([2, 4, 2], &biases, &weights).apply(Level::new(), input.clone(), 0.0);
        assert_eq!((output.rows, output.values.len()), (2, 8 * 2 * 32));
        for (at, &value) in output.values.iter().enumerate() {
            let (x, y, channel) = (at / 64, at / 32 % 2, at % 32);
            let terms = (0..4 * 6).filter_map(|k: usize| {
                let column = (2 * x + k / 6).checked_sub(1)?;
                Some(input.values.get(column * 12 + y * 6 + k % 6)? * weights[k * 32 + channel])
            });
            // Each of 24 products is at most 4, and its factors are each rounded by
            // less than one part in 8,000.
            let rounding = 24.0 * 4.0 * 2.0 / 8000.0;
            assert!((value - (biases[channel] + terms.sum::<f32>()).max(0.0)).abs() < rounding);
        }
    }
}
