//! SOFA's two long series and the grids that they are sampled on, shared with
//! `examples/sample_series.rs`.

use std::ops::Range;

use moonpoly_table::Date;

/// `N` functions of the days (TT) since 2000 January 1.
pub struct Series<const N: usize> {
    /// Their values, from all the terms.
    pub at: fn(f64) -> [f64; N],
    /// Days between samples.
    pub step: f64,
    /// The samples that are stored: those that the built-in years need.
    pub stored: Range<i64>,
}

impl<const N: usize> Series<N> {
    /// Sample `n`, counted from 2000 January 1.
    pub fn sample(&self, n: i64) -> [f64; N] {
        (self.at)(n as f64 * self.step)
    }
}

/// IAU 2006/2000A nutation in longitude and obliquity, in radians. Its shortest
/// period is near 3.5 days, which has a little under three samples.
pub const NUTATION: Series<2> = Series {
    at: |days| sofars::pnp::nut06a(Date::J2000_JULIAN, days).into(),
    step: 1.25,
    stored: -14_650..17_860,
};

/// TDB − TT at the Earth's centre, in seconds. The shortest period that matters is a month.
pub const TDB_MINUS_TT: Series<1> = Series {
    at: |days| {
        [sofars::ts::dtdb(
            Date::J2000_JULIAN,
            days,
            0.0,
            0.0,
            0.0,
            0.0,
        )]
    },
    step: 8.0,
    stored: -2_290..2_792,
};
