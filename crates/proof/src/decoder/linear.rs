//! The little linear algebra that the decoder needs.
//!
//! Variances span 18 orders of magnitude, so everything works on square roots of covariances, by
//! orthogonalisation. Forming a covariance matrix would lose the rounding noise altogether.

/// Rows or columns, as the context says.
pub type Matrix = Vec<Vec<f64>>;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums let the compiler use vector instructions.
    let length = a.len().min(b.len());
    let (a, b) = (a[..length].chunks_exact(4), b[..length].chunks_exact(4));
    let rest: f64 = a
        .remainder()
        .iter()
        .zip(b.remainder())
        .map(|(x, y)| x * y)
        .sum();
    let sums = a.zip(b).fold([0.0; 4], |sums, (x, y)| {
        std::array::from_fn(|n| sums[n] + x[n] * y[n])
    });
    rest + sums.iter().sum::<f64>()
}

/// Takes from `vector` its part along the unit vector `direction`, and gives the size of that part.
pub fn remove(vector: &mut [f64], direction: &[f64]) -> f64 {
    let part = dot(vector, direction);
    vector
        .iter_mut()
        .zip(direction)
        .for_each(|(x, d)| *x -= part * d);
    part
}

/// Makes `vectors` orthonormal (modified Gram–Schmidt) and gives the lower triangle L for which
/// old vector i is Σ L\[i\]\[j\] × new vector j. L·Lᵀ is then the matrix of their dot products.
pub fn orthogonalise(vectors: &mut [Vec<f64>]) -> Matrix {
    let mut lower = Vec::with_capacity(vectors.len());
    for n in 0..vectors.len() {
        let (done, rest) = vectors.split_at_mut(n);
        let mut row: Vec<f64> = Vec::with_capacity(n + 1);
        row.extend(done.iter().map(|direction| remove(&mut rest[0], direction)));
        let length = dot(&rest[0], &rest[0]).sqrt().max(f64::MIN_POSITIVE.sqrt());
        rest[0].iter_mut().for_each(|x| *x /= length);
        row.push(length);
        lower.push(row);
    }
    lower
}

/// The inverse of a lower triangle.
pub fn invert(lower: &Matrix) -> Matrix {
    let mut inverse: Matrix = Vec::with_capacity(lower.len());
    for (i, row) in lower.iter().enumerate() {
        let entry = |j: usize| {
            (f64::from(u8::from(i == j)) - (j..i).map(|k| row[k] * inverse[k][j]).sum::<f64>())
                / row[i]
        };
        inverse.push((0..=i).map(entry).collect());
    }
    inverse
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_variance_survives_beside_a_huge_one() {
        // Two values share a part of 1e9 and have 0.3 each of their own: the second, given the
        // first, has 0.3·√2. Rounding of 1e9 leaves 1e-7.
        let lower = orthogonalise(&mut [vec![1e9, 0.3, 0.0], vec![1e9, 0.0, 0.3]]);
        assert!((lower[1][1] - 0.3 * 2_f64.sqrt()).abs() < 1e-6);
        assert!(dot(&invert(&lower)[1], &[5e8, 5e8]).abs() < 1e-6);
    }
}
