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

/// The fewest samples given to one thread. The samples for a few days are then not shared out,
/// which would take longer than reading them.
const SAMPLES_PER_TASK: usize = 32;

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
        let samples = (first as i32..last as i32 + POINTS as i32)
            .into_par_iter()
            .with_min_len(SAMPLES_PER_TASK)
            .map(|n| sample(series, stored, n.into()))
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
        let terms = samples.iter().zip(&weights);
        terms.fold([0.0; N], |sum, (sample, weight)| {
            from_fn(|n| sum[n] + sample[n] * weight)
        })
    }
}

/// The inputs over a range of days, interpolated on these numbers of samples. Tests below give the
/// accuracy of each choice.
pub struct Interpolated<const NUTATION_POINTS: usize, const TDB_POINTS: usize> {
    nutation: Grid<2, NUTATION_POINTS>,
    tdb_minus_tt: Grid<1, TDB_POINTS>,
}

/// For the direct fit, which needs the inputs at twelve instants a day.
pub type Slow = Interpolated<20, 6>;
/// For the half-day method, which needs them at two, and must round its ties as the publisher did.
pub type Fine = Interpolated<32, 12>;

impl<const NUTATION_POINTS: usize, const TDB_POINTS: usize>
    Interpolated<NUTATION_POINTS, TDB_POINTS>
{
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

    /// The largest errors in nutation, in units of 1e-7°, and in TDB − TT, in seconds.
    fn largest_errors<const N: usize, const T: usize>(
        over: fn(&RangeInclusive<Date>) -> Interpolated<N, T>,
    ) -> (f64, f64) {
        let (mut units, mut seconds) = (0.0_f64, 0.0_f64);
        for year in [1700, 1949, 2012, 2061] {
            let days = Date::almanac_year(year).unwrap();
            let interpolated = over(&days);
            for (date, p) in Date::each(days).flat_map(|date| [0.0, 0.37, 1.0].map(|p| (date, p))) {
                let (near, exact) = (interpolated.at(date, p), exact(date, p));
                for (near, exact) in near.nutation.into_iter().zip(exact.nutation) {
                    units = units.max(1e7 * (near - exact).to_degrees().abs());
                }
                seconds = seconds.max((near.tdb_minus_tt - exact.tdb_minus_tt).abs());
            }
        }
        (units, seconds)
    }

    /// An error of 0.01 unit changes the rounding of at most one a0 in a hundred. At its fastest the
    /// Moon covers a unit in 0.5 ms, so the same limit in time is 5 µs.
    #[test]
    fn interpolation_costs_less_than_a_hundredth_of_a_unit() {
        let (units, seconds) = largest_errors(Slow::over);
        assert!(units < 0.01 && seconds < 5e-6, "{units} {seconds}");
    }

    /// The 2012 print agrees with its method to 0.003 unit, so a third of that is enough. An error
    /// of 0.1 µs rounds at most one time in 400 to the other tick.
    #[test]
    fn fine_interpolation_costs_less_than_a_thousandth_of_a_unit() {
        let (units, seconds) = largest_errors(Fine::over);
        assert!(units < 0.001 && seconds < 1e-7, "{units} {seconds}");
    }
}
