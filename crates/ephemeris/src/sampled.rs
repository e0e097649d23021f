//! The costly, slowly varying inputs of the reduction: nutation and TDB − TT.
//!
//! SOFA's `nut06a` and `dtdb` are called unchanged, but only on a sparse grid; values in between are
//! interpolated. The grid is fixed to J2000, so a day's result does not depend on its range.

use std::array::from_fn;
use std::ops::RangeInclusive;

use moonpoly_table::Date;
use rayon::prelude::*;

use crate::nutation;

/// What the reduction needs at one instant.
#[derive(Clone, Copy, Debug)]
pub struct Inputs {
    /// Nutation in longitude and obliquity, in radians.
    pub nutation: [f64; 2],
    /// TDB − TT in seconds.
    pub tdb_minus_tt: f64,
}

/// [`nutation::at`] on the grid, which for the built-in years is sampled already.
fn nutation_sample(days: f64) -> [f64; 2] {
    static SAMPLES: &[u8] = include_bytes!("../data/nutation-1950-2060.bin");
    let n = (days / nutation::STEP) as i64;
    if !nutation::PREPARED.contains(&n) {
        return nutation::at(days);
    }
    let words = &SAMPLES.as_chunks().0[2 * (n - nutation::PREPARED.start) as usize..];
    from_fn(|k| f64::from_le_bytes(words[k]))
}

fn tdb_minus_tt(days: f64) -> [f64; 1] {
    [sofars::ts::dtdb(
        Date::J2000_JULIAN,
        days,
        0.0,
        0.0,
        0.0,
        0.0,
    )]
}

/// The inputs at fraction `p` of `date`, from the full series.
pub fn exact(date: Date, p: f64) -> Inputs {
    let days = f64::from(date.number()) + p;
    Inputs {
        nutation: nutation::at(days),
        tdb_minus_tt: tdb_minus_tt(days)[0],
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
    /// The first sample of `date`'s stencil. One stencil serves the whole day: a change within it
    /// would be a kink, which a5 magnifies 512 times.
    fn stencil(step: f64, date: Date) -> i64 {
        ((f64::from(date.number()) + 0.5) / step).floor() as i64 + 1 - POINTS as i64 / 2
    }

    fn over(days: &RangeInclusive<Date>, step: f64, function: fn(f64) -> [f64; N]) -> Self {
        let (first, last) = (
            Self::stencil(step, *days.start()),
            Self::stencil(step, *days.end()),
        );
        let samples = (first..last + POINTS as i64)
            .into_par_iter()
            .map(|n| function(n as f64 * step))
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
        // Sample j weighs Π(x − k) / Π(j − k) over the other samples k. The products over
        // those before it and those after it are built up from both ends at once.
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

/// Samples that nutation is interpolated on; the test below shows that they are enough.
const NUTATION_POINTS: usize = 20;
/// The shortest period that matters in TDB − TT is a month, so a sample every 8 days serves.
const TDB_STEP: f64 = 8.0;
const TDB_POINTS: usize = 6;

/// The inputs over a range of days.
pub struct Slow {
    nutation: Grid<2, NUTATION_POINTS>,
    tdb_minus_tt: Grid<1, TDB_POINTS>,
}

impl Slow {
    pub fn over(days: &RangeInclusive<Date>) -> Self {
        Self {
            nutation: Grid::over(days, nutation::STEP, nutation_sample),
            tdb_minus_tt: Grid::over(days, TDB_STEP, tdb_minus_tt),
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

    /// Platforms round sines differently, by 1e-16 of the 1e-4 radians of nutation in each of 1,365 terms.
    #[test]
    fn the_stored_samples_are_those_of_the_series() {
        for days in nutation::PREPARED
            .step_by(7)
            .chain([nutation::PREPARED.end - 1])
            .map(|n| n as f64 * nutation::STEP)
        {
            let (stored, computed) = (nutation_sample(days), nutation::at(days));
            assert!(
                (0..2).all(|n| (stored[n] - computed[n]).abs() < 2e-17),
                "{days}"
            );
        }
    }

    /// A hundredth of a unit (1e-7°) changes the rounding of one a0 in a hundred at the very most.
    /// The Moon covers a unit in 0.5 ms at its fastest, so the same share of time is 5 µs.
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
