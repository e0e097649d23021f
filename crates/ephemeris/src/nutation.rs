//! IAU 2006/2000A nutation and the grid it is sampled on, shared with `examples/sample_nutation.rs`.

use std::ops::Range;

/// Days between samples: a little under three in the shortest period, which is near 3.5 days.
pub const STEP: f64 = 1.25;
/// The samples that are stored, counted from 2000 January 1: 1949 November to 2061 February.
pub const PREPARED: Range<i64> = -14_650..17_860;

/// Nutation in longitude and obliquity in radians, so many `days` (TT) after 2000 January 1.
pub fn at(days: f64) -> [f64; 2] {
    sofars::pnp::nut06a(moonpoly_table::Date::J2000_JULIAN, days).into()
}
