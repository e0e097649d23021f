//! The costly, slowly varying inputs of the reduction: nutation and TDB − TT.
//!
//! SOFA's `nut06a` and `dtdb` are called unchanged, but only on a sparse grid; values in between
//! are interpolated. The grid is fixed to J2000, so a day's result does not depend on its range.

use std::array::from_fn;
use std::ops::RangeInclusive;

use moonpoly_table::Date;
use rayon::prelude::*;

use crate::series::{NUTATION, Series, TDB_MINUS_TT};

static NUTATION_SAMPLES: &[u8] = include_bytes!("../data/nutation-1950-2060.bin");
static TDB_SAMPLES: &[u8] = include_bytes!("../data/tdb-1950-2060.bin");

/// What the reduction needs at one instant.
#[derive(Clone, Copy, Debug)]
pub struct Inputs {
    /// Nutation in longitude and obliquity, in radians.
    pub nutation: [f64; 2],
    /// TDB − TT in seconds.
    pub tdb_minus_tt: f64,
}

/// Sample `n` of `series`. It is read from `stored` if it is there, and computed otherwise.
fn sample<const N: usize>(series: &Series<N>, stored: &[u8], n: i64) -> [f64; N] {
    if !series.stored.contains(&n) {
        return series.sample(n);
    }
    let (words, _) = stored.as_chunks();
    let first = N * (n - series.stored.start) as usize;
    from_fn(|k| f64::from_le_bytes(words[first + k]))
}

/// The inputs at fraction `p` of `date`, from the full series.
pub fn exact(date: Date, p: f64) -> Inputs {
    let days = f64::from(date.number()) + p;
    Inputs {
        nutation: (NUTATION.at)(days),
        tdb_minus_tt: (TDB_MINUS_TT.at)(days)[0],
    }
}

/// `N` functions sampled every `step` days, for Lagrange interpolation on `POINTS` samples.
struct Grid<const N: usize, const POINTS: usize> {
    step: f64,
    first: i64,
    samples: Vec<[f64; N]>,
    /// For each sample j of a stencil, 1 / Π(j − k) over the others.
    scales: [f64; POINTS],
}

impl<const N: usize, const POINTS: usize> Grid<N, POINTS> {
    /// The first sample of the interpolation stencil for `date`. One stencil is used for the whole
    /// day, because a change of stencil would make a kink, which a5 magnifies 512 times.
    fn stencil(step: f64, date: Date) -> i64 {
        ((f64::from(date.number()) + 0.5) / step).floor() as i64 + 1 - POINTS as i64 / 2
    }

    fn over(days: &RangeInclusive<Date>, series: &Series<N>, stored: &[u8]) -> Self {
        let step = series.step;
        let (first, last) = (
            Self::stencil(step, *days.start()),
            Self::stencil(step, *days.end()),
        );
        let samples = (first..last + POINTS as i64)
            .into_par_iter()
            .map(|n| sample(series, stored, n))
            .collect();
        let scales = from_fn(|j| {
            (0..POINTS)
                .filter(|&k| k != j)
                .map(|k| j as f64 - k as f64)
                .product::<f64>()
                .recip()
        });
        Self {
            step,
            first,
            samples,
            scales,
        }
    }

    fn at(&self, date: Date, p: f64) -> [f64; N] {
        let start = Self::stencil(self.step, date);
        let x = ((f64::from(date.number()) - start as f64 * self.step) + p) / self.step;
        // Sample j weighs Π(x − k) / Π(j − k) over the other samples k. The products over those
        // before it and those after it are built up from both ends at once.
        let (mut weights, mut before, mut after) = (self.scales, 1.0, 1.0);
        for j in 0..POINTS {
            weights[j] *= before;
            weights[POINTS - 1 - j] *= after;
            before *= x - j as f64;
            after *= x - (POINTS - 1 - j) as f64;
        }
        let samples = &self.samples[(start - self.first) as usize..][..POINTS];
        from_fn(|n| {
            samples
                .iter()
                .zip(weights)
                .map(|(sample, weight)| sample[n] * weight)
                .sum()
        })
    }
}

/// The number of samples in each interpolation. A test below shows that they are enough.
const NUTATION_POINTS: usize = 20;
const TDB_POINTS: usize = 6;

/// The inputs over a range of days.
pub struct Slow {
    nutation: Grid<2, NUTATION_POINTS>,
    tdb_minus_tt: Grid<1, TDB_POINTS>,
}

impl Slow {
    pub fn over(days: &RangeInclusive<Date>) -> Self {
        Self {
            nutation: Grid::over(days, &NUTATION, NUTATION_SAMPLES),
            tdb_minus_tt: Grid::over(days, &TDB_MINUS_TT, TDB_SAMPLES),
        }
    }

    pub fn at(&self, date: Date, p: f64) -> Inputs {
        Inputs {
            nutation: self.nutation.at(date, p),
            tdb_minus_tt: self.tdb_minus_tt.at(date, p)[0],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn largest_difference<const N: usize>(series: &Series<N>, stored: &[u8]) -> f64 {
        (series.stored.clone().step_by(7))
            .chain([series.stored.end - 1])
            .flat_map(|n| sample(series, stored, n).into_iter().zip(series.sample(n)))
            .map(|(stored, computed)| (stored - computed).abs())
            .fold(0.0, f64::max)
    }

    /// Platforms round sines differently, by 1e-16 of each term: 1,365 of up to
    /// 1e-4 radians in nutation, and 787 of up to 2e-3 s in TDB − TT.
    #[test]
    fn the_stored_samples_are_those_of_the_series() {
        assert!(largest_difference(&NUTATION, NUTATION_SAMPLES) < 2e-17);
        assert!(largest_difference(&TDB_MINUS_TT, TDB_SAMPLES) < 2e-16);
    }

    /// An error of 0.01 unit (a unit is 1e-7°) changes the rounding of at most one a0 in a hundred.
    /// At its fastest the Moon covers a unit in 0.5 ms, so the same limit in time is 5 µs.
    #[test]
    fn interpolation_costs_less_than_a_hundredth_of_a_unit() {
        for year in [1700, 1949, 2012, 2061] {
            let days = Date::almanac_year(year).unwrap();
            let slow = Slow::over(&days);
            for date in Date::each(days) {
                for p in [0.0, 0.37, 1.0] {
                    let (near, exact) = (slow.at(date, p), exact(date, p));
                    for n in 0..2 {
                        assert!(
                            (near.nutation[n] - exact.nutation[n]).to_degrees().abs() < 1e-9,
                            "{date}"
                        );
                    }
                    assert!(
                        (near.tdb_minus_tt - exact.tdb_minus_tt).abs() < 5e-6,
                        "{date}"
                    );
                }
            }
        }
    }
}
