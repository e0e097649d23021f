//! Parametric noise models, which are described by a few numbers and not estimated from a table.

use std::f64::consts::FRAC_PI_2;
use std::sync::OnceLock;

use moonpoly_table::{ByQuantity, Polynomial, Quantity, chebyshev};

use super::{Baseline, Noise, SPAN};
use crate::model::linear::{Matrix, Triangle, add_scaled};
use crate::model::rounding;
use crate::thresholds::{
    EDITION_NOISE, MIN_SCATTER, MIN_SCATTER_WITHOUT_REFERENCE, MOTION_SPECTRUM, OFFSET_SPECTRUM,
    PARALLAX_NOISE, ROUGHNESS, Spectrum,
};

/// The square root of the covariance of three days' coefficients, with `count` coefficients a day,
/// for a smooth random function of standard deviation 1.
///
/// The function is a sum of sines and cosines with independent amplitudes. Each
/// wave is economised day by day, as the tables are, and gives one column.
fn smooth_root(count: usize, smoothness: f64) -> Triangle {
    /// By the last frequency the amplitude has fallen to 1e-7 or less.
    const FREQUENCIES: usize = 48;
    /// Radians a day between waves, at the smoothness of an edition's offset.
    /// They repeat after 79 days, far beyond the span.
    const STEP: f64 = 0.08;
    const PHASES: [f64; 2] = [0.0, FRAC_PI_2];
    const MIDDLE: f64 = SPAN as f64 / 2.0;

    let step = STEP * (OFFSET_SPECTRUM.ra.smoothness / smoothness).max(1.0);
    let mut loadings = Matrix::zeros(SPAN * count, FREQUENCIES * PHASES.len());
    let waves = (0..FREQUENCIES).flat_map(|n| PHASES.map(|phase| (n as f64 * step, phase)));
    for (column, (frequency, phase)) in waves.enumerate() {
        // The squares of the amplitudes sum to 1.
        let amplitude = (2.0 * step * smoothness).sqrt() * (-frequency * smoothness).exp();
        for day in 0..SPAN {
            let wave = chebyshev::nodes()
                .map(|p| amplitude * (frequency * (day as f64 + p - MIDDLE) + phase).cos());
            let polynomial = chebyshev::economise(&wave, count);
            for (index, &coefficient) in polynomial[..count].iter().enumerate() {
                loadings[day * count + index][column] = coefficient;
            }
        }
    }
    loadings.orthogonalise()
}

/// Noise in excess of an edition's, with its standard deviation in the table's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Excess {
    None,
    /// In each Chebyshev term of each day.
    InTerms(f64),
    /// In a function of time that is continuous, but not smooth.
    InPath(f64),
    /// In each cell. No computation causes that, so this is the null model that stands for damage.
    InCells(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters {
    pub quantity: Quantity,
    pub baseline: Baseline,
    /// The number of the table's units in one of the Almanac's.
    pub scale: f64,
    /// A multiple of the default smooth part.
    pub smooth_factor: f64,
    /// A multiple of the default numerical noise.
    pub noise_factor: f64,
    /// The spacing of the values that every cell can show, in units.
    pub step: f64,
    /// The most that the lost digits of each coefficient amount to, in units.
    pub lost: Polynomial,
    pub excess: Excess,
}

impl Parameters {
    /// The default, for cells that show every digit.
    pub fn new(quantity: Quantity, baseline: Baseline, scale: f64) -> Self {
        Self {
            quantity,
            baseline,
            scale,
            smooth_factor: 1.0,
            noise_factor: 1.0,
            step: 1.0,
            lost: Polynomial::default(),
            excess: Excess::None,
        }
    }

    /// The same with one kind of `excess`, whose size is in `steps` of a cell's last digit.
    pub fn with_excess(self, excess: fn(f64) -> Excess, steps: f64) -> Self {
        Self {
            excess: excess(steps * self.step),
            ..self
        }
    }

    /// [`smooth_root`] for a rough table's oscillations, computed once.
    fn rough_root(self) -> &'static Triangle {
        static ROOTS: ByQuantity<OnceLock<Triangle>> =
            ByQuantity::new(OnceLock::new(), OnceLock::new(), OnceLock::new());
        ROOTS[self.quantity]
            .get_or_init(|| smooth_root(self.quantity.count(), ROUGHNESS[self.quantity]))
    }

    /// Writes the loadings of residual `n` on the sources of the excess noise.
    fn load_excess(self, n: usize, loadings: &mut [f64]) {
        let count = self.quantity.count();
        let (day, index) = (n / count, n % count);
        match self.excess {
            Excess::None => {}
            Excess::InTerms(size) => {
                for degree in 0..count {
                    loadings[day * count + degree] = size * chebyshev::POWERS[degree][index];
                }
            }
            Excess::InPath(size) => add_scaled(loadings, &self.rough_root()[n], size),
            Excess::InCells(size) => loadings[n] = size,
        }
    }

    fn spectrum(self) -> Spectrum {
        match self.baseline {
            Baseline::Reference => OFFSET_SPECTRUM[self.quantity],
            Baseline::MeanMoon => MOTION_SPECTRUM[self.quantity],
        }
    }

    /// [`smooth_root`] for this model, computed once.
    fn smooth_root(self) -> &'static Triangle {
        static ANGLE_OFFSET: OnceLock<Triangle> = OnceLock::new();
        static PARALLAX_OFFSET: OnceLock<Triangle> = OnceLock::new();
        static MOTIONS: ByQuantity<OnceLock<Triangle>> =
            ByQuantity::new(OnceLock::new(), OnceLock::new(), OnceLock::new());

        let root = match (self.baseline, self.quantity) {
            (Baseline::Reference, Quantity::Ra | Quantity::Dec) => &ANGLE_OFFSET,
            (Baseline::Reference, Quantity::Hp) => &PARALLAX_OFFSET,
            (Baseline::MeanMoon, quantity) => &MOTIONS[quantity],
        };
        root.get_or_init(|| smooth_root(self.quantity.count(), self.spectrum().smoothness))
    }

    /// The independent scatter of coefficient `index`, from rounding and the minimum scatter.
    fn own_scatter(self, index: usize) -> f64 {
        let floor = match self.baseline {
            Baseline::Reference => MIN_SCATTER,
            Baseline::MeanMoon => MIN_SCATTER_WITHOUT_REFERENCE,
        };
        let floor = floor.max(MIN_SCATTER * self.scale);
        // Truncation leaves an error of up to a whole step, with the sign of the cell.
        let lost = self.lost[index].powi(2) / 3.0;
        (rounding::VARIANCE + lost + floor * floor).sqrt()
    }

    pub fn model(self) -> Noise {
        let count = self.quantity.count();
        let width = SPAN * count;
        let fraction = if self.quantity == Quantity::Hp {
            PARALLAX_NOISE
        } else {
            1.0
        };
        let noise = self.scale * self.noise_factor * fraction;
        let size = self.spectrum().size;

        // Blocks of independent sources: the smooth part, each day's Chebyshev
        // terms, each cell's rounding, and any excess.
        let blocks = if self.excess == Excess::None { 3 } else { 4 };
        let mut loadings = Matrix::zeros(width, blocks * width);
        for (n, shape) in self.smooth_root().rows().enumerate() {
            let (smooth, rest) = loadings[n].split_at_mut(width);
            let (chebyshev_terms, rest) = rest.split_at_mut(width);
            let (own, excess) = rest.split_at_mut(width);
            self.load_excess(n, excess);
            for (loading, x) in smooth.iter_mut().zip(shape) {
                *loading = x * size * self.scale * self.smooth_factor;
            }
            let (day, index) = (n / count, n % count);
            for degree in 0..count {
                chebyshev_terms[day * count + degree] =
                    noise * EDITION_NOISE[degree] * chebyshev::POWERS[degree][index];
            }
            own[n] = self.own_scatter(index);
        }
        Noise::new(count, Polynomial::default(), loadings)
    }
}
