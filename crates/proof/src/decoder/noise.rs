//! How right coefficients scatter about their baseline, over three consecutive days.
//!
//! The scatter has three parts: a smooth function of time, economised day by day like the tables;
//! the edition's numerical noise in each Chebyshev term; and rounding. Against a reference the smooth
//! part is the edition's small offset. Without one it is the Moon's whole motion, and the same model
//! then expresses that the days join. `docs/decoder.md` gives the measurements behind the constants.

use std::sync::LazyLock;

use moonpoly_table::{Quantity, chebyshev};

use super::linear::{Matrix, dot, invert, orthogonalise};

/// Days that the model spans.
pub const SPAN: usize = 3;
/// The variance of rounding to a unit.
pub const ROUNDING: f64 = 1.0 / 12.0;
/// No value is predicted better than this, in units: interpolating nutation may cost the reference 0.01.
pub const FLOOR: f64 = 0.015;

/// Nor better than this from its neighbours alone, any of which may be a unit off unnoticed.
const NEIGHBOURS_FLOOR: f64 = 0.15;

/// Default size of an edition's offset from the reference, in the Almanac's units. The 2002 edition
/// is up to 181 off in a0, and an older Earth radius moves the parallax by 50.
const OFFSET: [f64; 3] = [150.0, 150.0, 50.0];
/// The offset's spectrum falls by e for each 1/4.5 radian a day, which leaves room for an older nutation.
const OFFSET_SMOOTHNESS: f64 = 4.5;
/// The same two numbers for the Moon's motion: four or five times the size fitted at a major
/// standstill, since the roughest days of such a year are far rougher than its average.
const MOTION: [(f64, f64); 3] = [(6e8, 6.0), (1e9, 7.0), (3e7, 8.0)];
/// Default noise of the Chebyshev terms in right ascension and declination, as in the 2012 edition.
const EDITION_NOISE: [f64; 6] = [0.3, 0.3, 0.2, 0.07, 0.03, 0.035];
/// The parallax has a tenth of that at most.
const PARALLAX_NOISE: f64 = 0.1;

/// Windows from which on a table's own scatter is learnt; 40 is twice the numbers in one.
const ENOUGH_TO_LEARN: usize = 40;
/// Windows from which on a table may show that it is noisier than the default, or exact.
const ENOUGH_TO_COMPARE: usize = 6;
/// The stated model counts as so many windows beside the table's own.
const PRIOR_WINDOWS: f64 = 16.0;

/// What the residuals are measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Baseline {
    Reference,
    /// The Moon's mean motion.
    Mean,
}

/// The square root of the covariance of a smooth function of size 1, as a row for each coefficient.
fn smooth(count: usize, smoothness: f64) -> Matrix {
    const STEP: f64 = 0.08;
    let mut rows = vec![Vec::new(); SPAN * count];
    for (frequency, phase) in (0..48)
        .flat_map(|n| [0.0, std::f64::consts::FRAC_PI_2].map(|phase| (f64::from(n) * STEP, phase)))
    {
        let size = (2.0 * STEP * smoothness).sqrt() * (-frequency * smoothness).exp();
        for day in 0..SPAN {
            let wave = chebyshev::nodes()
                .map(|p| size * (frequency * (day as f64 + p - 1.5) + phase).cos());
            rows[day * count..]
                .iter_mut()
                .zip(&chebyshev::economise(&wave, count)[..count])
                .for_each(|(row, &a)| row.push(a));
        }
    }
    orthogonalise(&mut rows)
}

/// The numbers of a stated model.
#[derive(Clone, Copy)]
struct Stated {
    quantity: Quantity,
    baseline: Baseline,
    /// The table's units in one of the Almanac's.
    scale: f64,
    /// Multiples of the default smooth part and of the default noise.
    factors: [f64; 2],
}

impl Stated {
    fn model(self) -> Noise {
        static OFFSETS: LazyLock<[Matrix; 2]> =
            LazyLock::new(|| [6, 5].map(|count| smooth(count, OFFSET_SMOOTHNESS)));
        static MOTIONS: LazyLock<[Matrix; 3]> =
            LazyLock::new(|| Quantity::ALL.map(|q| smooth(q.count(), MOTION[q as usize].1)));
        let (q, count) = (self.quantity as usize, self.quantity.count());
        let (shape, size) = match self.baseline {
            Baseline::Reference => (&OFFSETS[6 - count], OFFSET[q]),
            Baseline::Mean => (&MOTIONS[q], MOTION[q].0),
        };
        let noise = self.scale
            * self.factors[1]
            * if self.quantity == Quantity::Hp {
                PARALLAX_NOISE
            } else {
                1.0
            };
        let floor = if self.baseline == Baseline::Mean {
            NEIGHBOURS_FLOOR
        } else {
            FLOOR
        }
        .max(FLOOR * self.scale);
        let width = SPAN * count;
        let row = |(n, shape): (usize, &Vec<f64>)| {
            let mut row = vec![0.0; 3 * width];
            row.iter_mut()
                .zip(shape)
                .for_each(|(out, x)| *out = x * size * self.scale * self.factors[0]);
            for term in 0..count {
                row[width + n / count * count + term] =
                    noise * EDITION_NOISE[term] * chebyshev::POWERS[term][n % count];
            }
            row[2 * width + n] = (ROUNDING + floor * floor).sqrt();
            row
        };
        Noise::new(count, [0.0; 6], shape.iter().enumerate().map(row).collect())
    }
}

/// A Gaussian model of three days' residuals.
#[derive(Clone, Debug)]
pub struct Noise {
    /// Coefficients a day.
    pub count: usize,
    pub mean: [f64; 6],
    /// The lower-triangular square root of the covariance.
    pub root: Matrix,
    /// Its inverse, which turns residuals into independent numbers of variance 1.
    pub whitener: Matrix,
}

/// Three days' residuals in a row.
pub type Window = Vec<f64>;

impl Noise {
    fn new(count: usize, mean: [f64; 6], mut rows: Matrix) -> Self {
        let root = orthogonalise(&mut rows);
        Self {
            count,
            mean,
            whitener: invert(&root),
            root,
        }
    }

    /// The rows that whiten a day given the two before it.
    fn last_day(&self) -> &[Vec<f64>] {
        &self.whitener[(SPAN - 1) * self.count..]
    }

    /// Minus the log of the scale of a day's scatter, given the two before it.
    fn sharpness(&self) -> f64 {
        self.last_day()
            .iter()
            .filter_map(|row| row.last())
            .map(|x| x.ln())
            .sum()
    }

    /// The model for a table that is the reference rounded, bar a few values near a half.
    fn exact(count: usize, windows: &[Window]) -> Option<Self> {
        let mut rows = Vec::new();
        for n in 0..SPAN * count {
            // A residual beyond 1.5 is a slip. Noise w puts a share 0.8·w of them beyond 0.5.
            let share = |limit: f64| {
                windows
                    .iter()
                    .filter(|window| window[n].abs() <= limit)
                    .count() as f64
                    / windows.len() as f64
            };
            let (within, near) = (share(0.5), share(1.5));
            (near > 0.7 && within > 0.92 * near).then_some(())?;
            let mut row = vec![0.0; SPAN * count];
            // Two more such values than were seen allow for the luck of the sample.
            let beyond = 1.0 - within / near + 2.0 / windows.len() as f64;
            row[n] = (ROUNDING + (FLOOR + beyond / 0.8).powi(2)).sqrt();
            rows.push(row);
        }
        Some(Self::new(count, [0.0; 6], rows))
    }

    /// Whether `window` is free of slips, as far as this model can tell.
    fn accepts(&self, window: &Window, precisions: &[f64]) -> bool {
        // A clean window fails either bound about once in 10,000 times.
        const WHOLE: f64 = 55.0;
        const ONE_CELL: f64 = 4.6 * 4.6;
        let centred: Vec<f64> = window
            .iter()
            .zip(self.mean[..self.count].iter().cycle())
            .map(|(x, mean)| x - mean)
            .collect();
        let (mut pull, mut whole) = (vec![0.0; window.len()], 0.0);
        for row in &self.whitener {
            let white = dot(row, &centred);
            whole += white * white;
            pull.iter_mut()
                .zip(row)
                .for_each(|(pull, h)| *pull += h * white);
        }
        whole < WHOLE
            && pull
                .iter()
                .zip(precisions)
                .all(|(pull, precision)| pull * pull < ONE_CELL * precision)
    }

    /// Those of `windows` that this model takes to be free of slips.
    fn clean<'a>(&self, windows: &'a [Window]) -> Vec<&'a Window> {
        let precisions: Vec<f64> = (0..SPAN * self.count)
            .map(|n| self.whitener[n..].iter().map(|row| row[n] * row[n]).sum())
            .collect();
        windows
            .iter()
            .filter(|window| self.accepts(window, &precisions))
            .collect()
    }

    /// The scatter of the `clean` windows, blended with this model.
    fn blended(&self, clean: &[&Window]) -> Self {
        let width = SPAN * self.count;
        let total = clean.len() as f64;
        let mean = std::array::from_fn(|k| {
            clean
                .iter()
                .map(|window| window[self.count + k])
                .sum::<f64>()
                / total
        });
        // Each of the other cells that a cell is predicted from uses up one window.
        let weight = (total + PRIOR_WINDOWS - width as f64).sqrt().recip();
        // What lies beyond the rounding is a small difference of two variances, and a variance from
        // N windows is uncertain by √(2/N) of itself. Four times that is added to be on the safe side.
        let margin = (4.0 * ROUNDING * (2.0 / total).sqrt()).sqrt();
        let row = |n: usize| {
            let own = clean
                .iter()
                .map(|window| (window[n] - mean[n % self.count]) * weight);
            let stated = (0..width)
                .map(|j| self.root[n].get(j).unwrap_or(&0.0) * PRIOR_WINDOWS.sqrt() * weight);
            own.chain(stated)
                .chain((0..width).map(|j| if j == n { margin } else { 0.0 }))
                .collect()
        };
        Self::new(self.count, mean, (0..width).map(row).collect())
    }

    /// Learns from `windows`, some of which hold slips. `scale` is the table's units in one of the Almanac's.
    pub fn learn(quantity: Quantity, baseline: Baseline, scale: f64, windows: &[Window]) -> Self {
        let mut stated = Stated {
            quantity,
            baseline,
            scale,
            factors: [1.0; 2],
        };
        let default = stated.model();
        if windows.len() < ENOUGH_TO_COMPARE {
            return default;
        }
        if let Some(exact) =
            Self::exact(quantity.count(), windows).filter(|_| baseline == Baseline::Reference)
        {
            return exact;
        }
        // A window with a slip costs every model the same, so only the clean ones choose.
        let ceiling = 30.0 - default.sharpness();
        let loss = |model: &Self| {
            let sharpness = model.sharpness();
            let own = |window: &Window| {
                model
                    .last_day()
                    .iter()
                    .map(|row| dot(row, window).powi(2))
                    .sum::<f64>()
                    / 2.0
                    - sharpness
            };
            windows
                .iter()
                .step_by(windows.len().div_ceil(120))
                .map(|window| own(window).min(ceiling))
                .sum::<f64>()
        };
        let ladders: [&[f64]; 2] = [
            if baseline == Baseline::Mean {
                &[]
            } else {
                &[0.01, 0.1, 10.0, 100.0]
            },
            &[0.03, 0.3, 3.0, 10.0, 30.0],
        ];
        let mut best = (loss(&default), default);
        for (n, ladder) in ladders.into_iter().enumerate().rev() {
            for &factor in ladder
                .iter()
                .filter(|&&factor| factor > 1.0 || windows.len() >= ENOUGH_TO_LEARN)
            {
                let mut trial = stated;
                trial.factors[n] = factor;
                let model = trial.model();
                let loss = loss(&model);
                if loss < best.0 {
                    (stated, best) = (trial, (loss, model));
                }
            }
        }
        // Each pass is sharper than the last and so sees smaller slips.
        let (mut model, mut used) = (best.1.clone(), 0);
        for _ in 0..3 {
            let clean = model.clean(windows);
            if clean.len() < ENOUGH_TO_LEARN || clean.len() == used {
                break;
            }
            (model, used) = (best.1.blended(&clean), clean.len());
        }
        model
    }

    /// For `days` consecutive days, what an error of one unit in each cell adds to the whitened residuals.
    pub fn columns(&self, days: usize) -> Matrix {
        let mut columns = vec![vec![0.0; days * self.count]; days * self.count];
        for n in 0..days * self.count {
            let first = (n / self.count).saturating_sub(SPAN - 1) * self.count;
            columns[first..]
                .iter_mut()
                .zip(&self.whitener[n - first])
                .for_each(|(column, &h)| column[n] = h);
        }
        columns
    }
}

/// The log of the chance that a value rounds to an integer `distance` from its prediction.
/// `variance` is that of the rounded value.
///
/// One value in a hundred is given a wider scatter, since no learnt model has its tails right.
pub fn log_chance(distance: f64, variance: f64) -> f64 {
    let within = |scatter: f64| {
        let (near, far) = (
            (distance.abs() - 0.5) / scatter,
            (distance.abs() + 0.5) / scatter,
        );
        match near {
            _ if scatter > 20.0 => {
                -(distance / scatter).powi(2) / 2.0 - (scatter * std::f64::consts::TAU.sqrt()).ln()
            }
            20.0.. => -near * near / 2.0 - (near * std::f64::consts::TAU.sqrt()).ln(),
            _ => ((libm::erfc(near / std::f64::consts::SQRT_2)
                - libm::erfc(far / std::f64::consts::SQRT_2))
                / 2.0)
                .ln(),
        }
    };
    let (usual, wide) = (
        within(scatter(variance)) + 0.99_f64.ln(),
        within(wide_scatter(variance)) + 0.01_f64.ln(),
    );
    usual.max(wide) + (-(usual - wide).abs()).exp().ln_1p()
}

/// The scatter before rounding.
fn scatter(variance: f64) -> f64 {
    (variance - ROUNDING).max(FLOOR * FLOOR).sqrt()
}

/// The scatter of the one value in a hundred.
pub fn wide_scatter(variance: f64) -> f64 {
    1.6 * scatter(variance) + FLOOR
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sums are cut at ±400, which is 8 wide scatters of the largest; the density that stands in
    /// for the integral above a scatter of 20 sums to 1 within rounding.
    #[test]
    fn the_chances_of_all_integers_sum_to_one() {
        for variance in [ROUNDING, 0.3, 4.0, 900.0] {
            let sum: f64 = (-400..=400)
                .map(|n| log_chance(f64::from(n) + 0.3, variance).exp())
                .sum();
            assert!((sum - 1.0).abs() < 1e-9, "{variance}: {sum}");
        }
    }
}
