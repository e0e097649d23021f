//! Transposes a matrix of bytes with vector instructions.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16};

/// The side of the squares that are transposed in registers.
const SIDE: usize = 16;
/// The rows that are transposed together, so that each line of the cache is written whole.
const BAND: usize = 4 * SIDE;

/// Transposes a square. Interleaving its two halves rotates the bits of each byte's index by one place, so doing
/// that four times exchanges the bits of the row with those of the column.
#[inline(always)]
fn square<S: Simd>(mut rows: [u8x16<S>; SIDE]) -> [u8x16<S>; SIDE] {
    for _ in 0..SIDE.ilog2() {
        let before = rows;
        for n in 0..SIDE / 2 {
            (rows[2 * n], rows[2 * n + 1]) = before[n].interleave(before[n + SIDE / 2]);
        }
    }
    rows
}

/// [`transposed`] for a matrix that holds at least one square. The last squares overlap those before them.
#[inline(always)]
fn by_squares<S: Simd>(simd: S, from: &[u8], width: usize, to: &mut [u8]) {
    let height = from.len() / width;
    for band in (0..height).step_by(BAND) {
        for x in (0..width).step_by(SIDE) {
            for y in (band..height.min(band + BAND)).step_by(SIDE) {
                let (x, y) = (x.min(width - SIDE), y.min(height - SIDE));
                let mut rows = [u8x16::splat(simd, 0); SIDE];
                for (n, row) in rows.iter_mut().enumerate() {
                    *row = u8x16::from_slice(simd, &from[(y + n) * width + x..][..SIDE]);
                }
                for (n, column) in square(rows).iter().enumerate() {
                    column.store_slice(&mut to[(x + n) * height + y..][..SIDE]);
                }
            }
        }
    }
}

/// The columns of a `matrix` that is stored in rows of this `width`.
pub fn transposed(matrix: &[u8], width: usize) -> Vec<u8> {
    if width.min(matrix.len() / width) < SIDE {
        let columns = (0..width).flat_map(|x| matrix[x..].iter().step_by(width));
        return columns.copied().collect();
    }
    let mut columns = vec![0; matrix.len()];
    dispatch!(Level::new(), simd => by_squares(simd, matrix, width, &mut columns));
    columns
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_become_columns_whether_or_not_squares_fill_them() {
        for (width, height) in [(1, 1), (15, 40), (40, 3), (16, 16), (37, 83)] {
            let matrix = Vec::from_iter((0..width * height).map(|at| (at % 251) as u8));
            let expected = (0..matrix.len()).map(|at| matrix[at % height * width + at / height]);
            assert_eq!(transposed(&matrix, width), Vec::from_iter(expected));
        }
    }
}
