//! Thresholds of the noise model and the join tolerances.

use moonpoly_table::{ByQuantity, Polynomial};

/// Empirical: samples needed to show that a table has less noise than the default, and to estimate
/// its covariance. It is about twice the number of values in a sample.
pub const MIN_SAMPLES_TO_LEARN: usize = 40;
/// Empirical: the same against an interpolated reference. The noise is then that of rounded times
/// alone, whose size varies with the month and the season.
pub const MIN_INTERPOLATED_SAMPLES: usize = 300;
/// Empirical: samples used to select a noise model. The models differ by a factor of three or more,
/// so further samples would only cost time.
pub const MAX_SELECTION_SAMPLES: usize = 120;
/// Empirical: the multiples of the default numerical noise that are tried.
pub const NOISE_FACTORS: [f64; 5] = [0.03, 0.3, 3.0, 10.0, 30.0];
/// Empirical: the multiples of the default offset from the reference that are tried.
pub const OFFSET_FACTORS: [f64; 4] = [0.01, 0.1, 10.0, 100.0];
/// Empirical: the sizes of excess noise that are tried, in steps of a cell's last digit.
pub const EXCESS_SIZES: [f64; 11] = [0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1e3, 3e3];
/// Empirical: half the χ² of a day that surely has an error. A clean day has about 3.
pub const MAX_SAMPLE_LOSS: f64 = 30.0;
/// Derived: half the χ² that a clean day exceeds once in a hundred times.
pub const POOR_FIT_LOSS: f64 = 8.4;
/// Empirical: a noise model is in doubt if one day in this many fits poorly. With sixty slips in a
/// year, one day in seven does.
pub const POOR_FIT_ONE_IN: usize = 4;
/// Empirical: gain in log-likelihood per day needed to call a table noisier than the Almanac.
/// Doubling the scatter of one of a day's six values gains 0.8.
pub const NOISY_MODEL_GAIN: f64 = 1.0;
/// Empirical: the fraction of samples that a noisier model must fit better. One wrong day spoils three
/// samples, which are half of those in the shortest table that can be called noisy.
pub const MIN_NOISY_FRACTION: f64 = 0.6;
/// Derived: the parts of a table of which that fraction must be rough. A table made from monthly series is
/// rough only where they meet, and each of these parts of a year has such a place.
pub const ROUGH_PARTS: usize = 8;
/// Empirical: samples needed to show that a table is noisier than the default.
pub const MIN_SAMPLES_TO_SELECT: usize = 6;
/// Empirical: pseudo-count of the parametric model when it is blended with a table's own samples.
pub const PRIOR_SAMPLES: f64 = 16.0;
/// Empirical: passes of noise estimation. Each gives a narrower model, which excludes smaller
/// slips.
pub const LEARNING_PASSES: usize = 3;

/// Derived: a clean sample exceeds this χ² about once in 10,000 times.
pub const CLEAN_CHI_SQUARE: f64 = 55.0;
/// Derived: about once in 10,000 times, a clean sample has a cell this many standard deviations
/// from what the other cells predict.
pub const CLEAN_CELL_SIGMAS: f64 = 4.6;
/// Empirical: standard errors added to an estimated variance as a safety margin.
pub const VARIANCE_MARGIN_SIGMAS: f64 = 4.0;
/// Derived: smallest standard deviation of a prediction, in units. Interpolating the nutation may
/// put the reference 0.01 unit off.
pub const MIN_SCATTER: f64 = 0.015;
/// Empirical: weight of the wide component in the mixture of two Gaussians. It makes the tails
/// heavier, because an estimated model does not get them right.
pub const WIDE_FRACTION: f64 = 0.01;
/// Empirical: how much wider that component is. It turns five standard deviations into three.
pub const WIDE_FACTOR: f64 = 1.6;
/// Empirical: smallest standard deviation of a prediction from neighbouring days alone, in units.
/// Any of their cells may be one unit off without being noticed.
pub const MIN_SCATTER_WITHOUT_REFERENCE: f64 = 0.15;
/// Empirical: default noise of the Chebyshev terms T0 to T5 in right ascension and declination, in
/// the Almanac's units. It was measured on the 2012 edition.
pub const EDITION_NOISE: Polynomial = [0.3, 0.3, 0.2, 0.07, 0.03, 0.035];
/// Empirical: the noise of the parallax as a fraction of that.
pub const PARALLAX_NOISE: f64 = 0.1;
/// Empirical: an edition's offset from the reference. The 2002 edition is up to 181 units off in
/// a0, and an older Earth radius moves the parallax by 50. The smoothness allows for older
/// nutation.
pub const OFFSET_SPECTRUM: ByQuantity<Spectrum> = ByQuantity {
    ra: Spectrum::new(150.0, 4.5),
    dec: Spectrum::new(150.0, 4.5),
    hp: Spectrum::new(50.0, 4.5),
};
/// Empirical: the Moon's motion. It is four or five times the size fitted at a major standstill,
/// because the least smooth days of such a year are far from its average.
pub const MOTION_SPECTRUM: ByQuantity<Spectrum> = ByQuantity {
    ra: Spectrum::new(6e8, 6.0),
    dec: Spectrum::new(1e9, 7.0),
    hp: Spectrum::new(3e7, 8.0),
};
/// Empirical: the smoothness of a rough table's oscillations, in days. Monthly series leave waves
/// of two or three days in the angles, which have 30 terms, and of a week in the parallax, which
/// has 15.
pub const ROUGHNESS: ByQuantity<f64> = ByQuantity {
    ra: 0.7,
    dec: 0.7,
    hp: 1.5,
};
/// Derived: Gaussian noise stays within this many times its median misfit. That is 5.4 standard
/// deviations, which one join in ten million exceeds.
pub const NOISE_MEDIANS: f64 = 8.0;
/// Empirical: the same limit for a table fitted in pieces, which are much rougher at their ends.
/// The Japan Coast Guard's monthly series reach 9.
pub const ROUGH_MEDIANS: f64 = 14.0;
/// Empirical: an error of up to this many units is within the noise of a printed table.
pub const NOISE_UNITS: i64 = 4;
/// Empirical: a slip breaks a join by its own size, so days whose misfits are under this fraction
/// of their distance from the reference are off for some other reason.
pub const SMALL_JOIN_FRACTION: f64 = 0.02;

/// A smooth random function of time.
#[derive(Clone, Copy)]
pub struct Spectrum {
    /// Its standard deviation, in the Almanac's units.
    pub size: f64,
    /// In days: the amplitude falls by e for each 1/`smoothness` radian a day.
    pub smoothness: f64,
}

impl Spectrum {
    pub const fn new(size: f64, smoothness: f64) -> Self {
        Self { size, smoothness }
    }
}
