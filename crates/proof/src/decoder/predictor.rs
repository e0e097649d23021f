//! Predicts a day from the trusted cells of the two before it.

use std::f64::consts::TAU;

use moonpoly_table::Polynomial;

use super::mask::Mask;
use super::noise::{Noise, SPAN};
use crate::model::linear::{Matrix, Triangle, dot};

/// Days that a prediction looks back.
pub const MEMORY: usize = SPAN - 1;

/// The distrusted cells of the preceding days, the earliest first.
pub type History = [Mask; MEMORY];

/// The marginal distribution of the prediction errors in some of a day's cells.
#[derive(Clone)]
struct Marginal {
    whitener: Triangle,
    /// Minus the log of its density at the centre.
    log_scale: f64,
}

impl Marginal {
    /// The marginal for `cells`, where `root` is the square root of the covariance of all errors.
    fn new(root: &Matrix, cells: Mask) -> Self {
        let rows = cells.members().map(|index| &root[index]);
        let lower = Matrix::from_rows(root.height(), rows).orthogonalise();
        Self {
            whitener: lower.inverse(),
            log_scale: lower.diagonal().map(|size| (size * TAU.sqrt()).ln()).sum(),
        }
    }
}

pub struct Predictor {
    /// For each coefficient, the weight of each earlier cell.
    weights: Matrix,
    /// The square root of the covariance of the prediction's errors.
    root: Matrix,
    /// Cached marginals, indexed by the mask of the day's distrusted cells.
    marginals: Vec<Option<Marginal>>,
}

impl Predictor {
    pub fn new(noise: &Noise, history: History) -> Self {
        let count = noise.count;
        let earlier = MEMORY * count;
        let trusted: Vec<usize> = (0..earlier)
            .filter(|n| !history[n / count].contains(n % count))
            .collect();
        let known = trusted.len();

        // With the trusted cells first and the day's own last, the root of their covariance is [[A,
        // 0], [B, C]]. The prediction is then B·A⁻¹ times the trusted residuals, and C is the root
        // of the covariance of its errors.
        let cells = trusted.iter().copied().chain(earlier..noise.width());
        let lower = Matrix::from_rows(noise.width(), cells.map(|n| &noise.root[n])).orthogonalise();
        let inverse = lower.inverse();
        let mut weights = Matrix::zeros(count, earlier);
        for index in 0..count {
            let row = &lower[known + index];
            for (j, &cell) in trusted.iter().enumerate() {
                weights[index][cell] = (j..known).map(|i| row[i] * inverse[i][j]).sum();
            }
        }
        Self {
            weights,
            root: Matrix::from_fn(count, count, |i, j| lower.get(known + i, known + j)),
            marginals: vec![None; Mask::full(count).number() + 1],
        }
    }

    /// A day's `own` residuals, less what the `earlier` ones predict.
    pub fn errors(&self, earlier: &[f64], own: &[f64]) -> Polynomial {
        let mut errors = Polynomial::default();
        for ((error, own), weights) in errors.iter_mut().zip(own).zip(self.weights.rows()) {
            *error = own - dot(weights, earlier);
        }
        errors
    }

    /// The standard deviation of the error in coefficient `index`.
    pub fn scatter(&self, index: usize) -> f64 {
        dot(&self.root[index], &self.root[index]).sqrt()
    }

    /// Minus the log-likelihood of the `errors` that are not `distrusted`.
    pub fn misfit(&mut self, errors: &Polynomial, distrusted: Mask) -> f64 {
        let trusted = Mask::full(self.root.height()).without(distrusted);
        let marginal = self.marginals[distrusted.number()]
            .get_or_insert_with(|| Marginal::new(&self.root, trusted));
        let mut kept = Polynomial::default();
        for (kept, index) in kept.iter_mut().zip(trusted.members()) {
            *kept = errors[index];
        }
        let chi_square: f64 = marginal
            .whitener
            .rows()
            .map(|row| dot(row, &kept).powi(2))
            .sum();
        marginal.log_scale + chi_square / 2.0
    }
}
