//! Dense matrices and orthogonalisation for the decoder.
//!
//! Variances span 18 orders of magnitude, so everything works on square roots of covariances, by
//! orthogonalisation. Forming a covariance matrix would lose the rounding noise altogether.

use std::ops::{Index, IndexMut};

/// Partial sums in a dot product. Keeping them apart lets the compiler use vector instructions.
const LANES: usize = 4;

/// The dot product, over the length of the shorter.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a_chunks, a_rest) = a[..length].as_chunks::<LANES>();
    let (b_chunks, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (x, y) in a_chunks.iter().zip(b_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + x[lane] * y[lane]);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(x, y)| x * y).sum();
    rest + sums.iter().sum::<f64>()
}

#[inline]
pub fn add_scaled(vector: &mut [f64], other: &[f64], factor: f64) {
    for (sum, x) in vector.iter_mut().zip(other) {
        *sum += x * factor;
    }
}

/// Subtracts from `vector` its projection on the unit vector `direction`, and returns its length.
#[inline]
pub fn project_out(vector: &mut [f64], direction: &[f64]) -> f64 {
    let part = dot(vector, direction);
    add_scaled(vector, direction, -part);
    part
}

/// A dense matrix. Indexing gives a row.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    height: usize,
    width: usize,
    entries: Vec<f64>,
}

impl Matrix {
    pub fn zeros(height: usize, width: usize) -> Self {
        Self {
            height,
            width,
            entries: vec![0.0; height * width],
        }
    }

    pub fn from_fn(
        height: usize,
        width: usize,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut entries = Vec::with_capacity(height * width);
        for row in 0..height {
            entries.extend((0..width).map(|column| entry(row, column)));
        }
        Self {
            height,
            width,
            entries,
        }
    }

    /// `rows`, each padded with zeros to `width`.
    pub fn from_rows<'a>(width: usize, rows: impl Iterator<Item = &'a [f64]>) -> Self {
        let (least, most) = rows.size_hint();
        let mut entries = Vec::with_capacity(width * most.unwrap_or(least));
        let mut height = 0;
        for row in rows {
            height += 1;
            entries.extend_from_slice(row);
            entries.resize(height * width, 0.0);
        }
        Self {
            height,
            width,
            entries,
        }
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> + Clone {
        (0..self.height).map(|row| &self[row])
    }

    /// Makes the rows orthonormal, by modified Gram–Schmidt, and gives the
    /// lower triangle L for which old row i is Σ L\[i\]\[j\] × new row j. L·Lᵀ
    /// is then the matrix of the old rows' dot products.
    pub fn orthogonalise(&mut self) -> Triangle {
        let mut lower = Triangle::with_capacity(self.height);
        for n in 0..self.height {
            let (done, rest) = self.entries.split_at_mut(n * self.width);
            let row = &mut rest[..self.width];
            for direction in done.chunks_exact(self.width) {
                lower.entries.push(project_out(row, direction));
            }
            // A row that depends on the others must not divide by zero.
            let length = dot(row, row).sqrt().max(f64::MIN_POSITIVE.sqrt());
            row.iter_mut().for_each(|x| *x /= length);
            lower.entries.push(length);
            lower.size += 1;
        }
        lower
    }
}

impl Index<usize> for Matrix {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &self.entries[row * self.width..][..self.width]
    }
}

impl IndexMut<usize> for Matrix {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.width..][..self.width]
    }
}

/// A lower-triangular matrix. Indexing gives a row as far as the diagonal.
#[derive(Clone, Debug)]
pub struct Triangle {
    size: usize,
    entries: Vec<f64>,
}

impl Triangle {
    /// The number of entries before `row`.
    fn row_start(row: usize) -> usize {
        row * (row + 1) / 2
    }

    fn with_capacity(size: usize) -> Self {
        Self {
            size: 0,
            entries: Vec::with_capacity(Self::row_start(size)),
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Any entry, zero above the diagonal.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self[row].get(column).copied().unwrap_or(0.0)
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.size).map(|row| &self[row])
    }

    pub fn diagonal(&self) -> impl Iterator<Item = f64> {
        (0..self.size).map(|n| self[n][n])
    }

    pub fn inverse(&self) -> Self {
        let mut inverse = Self::with_capacity(self.size);
        for (i, row) in self.rows().enumerate() {
            for j in 0..=i {
                let identity = f64::from(u8::from(i == j));
                let known: f64 = (j..i).map(|k| row[k] * inverse[k][j]).sum();
                inverse.entries.push((identity - known) / row[i]);
            }
            inverse.size += 1;
        }
        inverse
    }
}

impl Index<usize> for Triangle {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &self.entries[Self::row_start(row)..][..=row]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two values have a common part of 1e9 and an independent part of 0.3 each, so the standard
    /// deviation of the second given the first is 0.3·√2. Floating-point rounding of 1e9 leaves
    /// 1e-7.
    #[test]
    fn a_small_variance_survives_beside_a_huge_one() {
        let rows: [&[f64]; 2] = [&[1e9, 0.3], &[1e9, 0.0, 0.3]];
        let lower = Matrix::from_rows(3, rows.into_iter()).orthogonalise();
        assert!((lower[1][1] - 0.3 * 2_f64.sqrt()).abs() < 1e-6);
        assert!(dot(&lower.inverse()[1], &[5e8, 5e8]).abs() < 1e-6);
    }

    #[test]
    fn a_dot_product_takes_the_entries_beyond_the_last_whole_lane() {
        assert_eq!(dot(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], &[1.0; 7]), 21.0);
    }
}
