//! One layer of the network, in the processor's widest vector instructions.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

/// Channels in a block.
const LANES: usize = 16;
/// Positions computed at once. With AVX2, their sums fill 12 of 16 registers.
const TILE: usize = 6;

/// Numbers by column, then by row, then by channel.
pub struct Planes {
    pub rows: usize,
    pub channels: usize,
    pub values: Vec<f32>,
}

pub struct Convolution {
    /// Of its kernel.
    rows: usize,
    columns: usize,
    stride: usize,
    biases: Vec<[f32; LANES]>,
    /// For each [`LANES`] channels, a weight for each of the kernel's inputs.
    weights: Vec<[f32; LANES]>,
}

impl Convolution {
    /// `weights` are by the kernel's column, its row, the channel in, and the
    /// channel out.
    pub fn new([rows, columns, stride]: [usize; 3], biases: &[f32], weights: &[f32]) -> Self {
        let biases = biases.as_chunks().0.to_vec();
        let by_input: &[[f32; LANES]] = weights.as_chunks().0;
        let weights = (0..biases.len())
            .flat_map(|block| by_input[block..].iter().step_by(biases.len()))
            .copied()
            .collect();
        Self {
            rows,
            columns,
            stride,
            biases,
            weights,
        }
    }

    /// Outputs below `floor` are raised to it. Zeros stand beyond the first and
    /// last columns, so that `input` gives one column for each `stride`.
    pub fn apply(&self, level: Level, input: &Planes, floor: f32) -> Planes {
        let column = input.rows * input.channels;
        let zeros = vec![0.0; (self.columns - self.stride) / 2 * column];
        let padded = [&zeros[..], &input.values, &zeros].concat();
        let rows = (input.rows - self.rows) / self.stride + 1;
        let corners: Vec<usize> = (0..input.values.len() / column / self.stride)
            .flat_map(|x| (0..rows).map(move |y| self.stride * (x * column + y * input.channels)))
            .collect();
        let channels = self.biases.len() * LANES;
        let mut values = vec![0.0; corners.len() * channels];
        let window = Window {
            values: &padded,
            column,
            height: self.rows * input.channels,
            floor,
        };
        dispatch!(level, simd => self.multiply(simd, &window, &corners, &mut values));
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
        window: &Window<'_>,
        corners: &[usize],
        output: &mut [f32],
    ) {
        let output = output.as_chunks_mut().0;
        // Where one register holds a block, loading the inputs would take longer
        // than using them, unless each serves two blocks.
        if S::f32s::LEN == LANES && self.biases.len().is_multiple_of(2) {
            self.multiply_by::<S, 2>(simd, window, corners, output);
        } else {
            self.multiply_by::<S, 1>(simd, window, corners, output);
        }
    }

    /// The same, so many `BLOCKS` of channels at a time.
    #[inline(always)]
    fn multiply_by<S: Simd, const BLOCKS: usize>(
        &self,
        simd: S,
        window: &Window<'_>,
        corners: &[usize],
        output: &mut [[f32; LANES]],
    ) {
        let blocks = self.biases.len();
        let floor = f32x16::splat(simd, window.floor);
        for first in (0..blocks).step_by(BLOCKS) {
            for (corners, output) in corners.chunks(TILE).zip(output.chunks_mut(TILE * blocks)) {
                let sums = self.sums::<S, BLOCKS>(simd, window, corners, first);
                for (position, output) in output.chunks_exact_mut(blocks).enumerate() {
                    for block in 0..BLOCKS {
                        sums[block][position]
                            .max(floor)
                            .store_slice(&mut output[first + block]);
                    }
                }
            }
        }
    }

    /// For one tile of `corners`, and the blocks from the `first` on. It has no
    /// closures, which would be compiled without the vector instructions.
    #[inline(always)]
    fn sums<S: Simd, const BLOCKS: usize>(
        &self,
        simd: S,
        window: &Window<'_>,
        corners: &[usize],
        first: usize,
    ) -> [[f32x16<S>; TILE]; BLOCKS] {
        let mut sums = [[f32x16::splat(simd, 0.0); TILE]; BLOCKS];
        for (sums, bias) in sums.iter_mut().zip(&self.biases[first..]) {
            *sums = [f32x16::from_slice(simd, bias); TILE];
        }
        for x in 0..self.columns {
            let mut inputs = [window.values; TILE];
            for (position, input) in inputs.iter_mut().enumerate() {
                // A short last tile does its last position again.
                let start = corners[position.min(corners.len() - 1)] + x * window.column;
                *input = &window.values[start..][..window.height];
            }
            let mut weights = [&self.weights[..]; BLOCKS];
            for (block, weights) in weights.iter_mut().enumerate() {
                let start = ((first + block) * self.columns + x) * window.height;
                *weights = &self.weights[start..][..window.height];
            }
            for index in 0..window.height {
                let mut vectors = [f32x16::splat(simd, 0.0); BLOCKS];
                for (vector, weights) in vectors.iter_mut().zip(weights) {
                    *vector = f32x16::from_slice(simd, &weights[index]);
                }
                for (position, input) in inputs.into_iter().enumerate() {
                    let input = f32x16::splat(simd, input[index]);
                    for (sums, vector) in sums.iter_mut().zip(vectors) {
                        sums[position] = input.mul_add(vector, sums[position]);
                    }
                }
            }
        }
        sums
    }
}

/// The input as a kernel sees it.
struct Window<'a> {
    values: &'a [f32],
    /// Numbers in a column of the input, and in one of the kernel.
    column: usize,
    height: usize,
    floor: f32,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_output_is_the_plain_sum_over_its_window() {
        // Small whole numbers add up exactly in any order.
        let numbers = |count: usize| Vec::from_iter((0..count).map(|n| (n * n % 7) as f32 - 2.0));
        let (biases, weights) = (numbers(32), numbers(4 * 2 * 3 * 32));
        let input = Planes {
            rows: 4,
            channels: 3,
            values: numbers(10 * 4 * 3),
        };
        let output =
            Convolution::new([2, 4, 2], &biases, &weights).apply(Level::new(), &input, 0.0);
        assert_eq!((output.rows, output.values.len()), (2, 5 * 2 * 32));
        for (at, &value) in output.values.iter().enumerate() {
            let (x, y, channel) = (at / 64, at / 32 % 2, at % 32);
            let terms = (0..4 * 6).filter_map(|k: usize| {
                let column = (2 * x + k / 6).checked_sub(1)?;
                Some(input.values.get(column * 12 + y * 6 + k % 6)? * weights[k * 32 + channel])
            });
            assert_eq!(value, (biases[channel] + terms.sum::<f32>()).max(0.0));
        }
    }
}
