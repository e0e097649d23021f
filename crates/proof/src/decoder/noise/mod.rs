//! The noise model: how right coefficients scatter about their baseline over three consecutive
//! days.
//!
//! The scatter has three parts: a smooth function of time, economised day by day like the tables;
//! the effect of an edition's rounded times on each Chebyshev term; and rounding. Against a reference, the
//! smooth part is the edition's small offset. Without a reference it is the Moon's whole motion,
//! and the same model then expresses that the days join. `docs/decoder.md` gives the measurements
//! behind the constants.

mod learn;
mod parametric;
mod selection;

use moonpoly_table::Polynomial;

use crate::model::linear::{Matrix, Triangle};
pub use parametric::Parameters;

/// Days that the model spans.
pub const SPAN: usize = 3;

/// What the residuals are measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Baseline {
    Reference,
    MeanMoon,
}

/// How a table's noise compares with the Almanac's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NoiseKind {
    #[default]
    Usual,
    /// Each day has more independent noise, as when rounded positions were fitted.
    Noisy,
    /// The days join but their path oscillates, as when a longer series was refitted.
    Rough,
}

/// The residuals of [`SPAN`] days in a row.
pub type Sample<'a> = &'a [f64];

/// A Gaussian model of a [`Sample`].
#[derive(Clone, Debug)]
pub struct Noise {
    /// The number of coefficients in a day.
    pub count: usize,
    pub mean: Polynomial,
    pub character: NoiseKind,
    /// The lower-triangular square root of the covariance.
    pub root: Triangle,
    /// Its inverse, which turns residuals into independent numbers of variance 1.
    whitener: Triangle,
}

impl Noise {
    /// The model in which each residual is its row of `loadings` times a vector of independent
    /// standard normal variables.
    fn new(count: usize, mean: Polynomial, mut loadings: Matrix) -> Self {
        let root = loadings.orthogonalise();
        Self {
            count,
            mean,
            character: NoiseKind::Usual,
            whitener: root.inverse(),
            root,
        }
    }

    /// Residuals in a sample.
    pub fn width(&self) -> usize {
        SPAN * self.count
    }

    /// For residual `n` of a run of any length, the index of the first residual that it depends on
    /// and the whitening weights from that index on. A day depends only on the two days before it.
    pub fn whitening(&self, n: usize) -> (usize, &[f64]) {
        let first = (n / self.count).saturating_sub(SPAN - 1) * self.count;
        (first, &self.whitener[n - first])
    }
}
