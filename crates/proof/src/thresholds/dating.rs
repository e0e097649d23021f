//! Thresholds of dating and of the search of the reference.

use moonpoly_table::ByQuantity;

/// Empirical: days tried as the successor of one day. Any more would be copies of each other.
pub const MAX_SUCCESSORS: usize = 4;
/// Empirical: with fewer decimals than this, the parallax alone links too many unrelated days.
pub const MIN_PARALLAX_DECIMALS: u8 = 7;
/// Derived: leap days make a shift of whole years differ from mean years by less than this, in
/// days.
pub const LEAP_DAY_TOLERANCE: f64 = 1.75;
/// Empirical: days of a chain that are compared with the reference. All of them fail to match only
/// if each has three slips.
pub const CHAIN_SAMPLES: usize = 3;
/// Empirical: chains searched for in the whole reference. Input with more unmatched chains is not a
/// table of the Moon.
pub const MAX_CHAIN_SEARCHES: usize = 100;
/// Derived: dates tried for the first day of a chain, enough for two exchanged parts and the rest.
pub const MAX_CHAIN_STARTS: usize = 4;
/// Derived: two editions of one day agree within this many degrees. For the angles it is 3.6″,
/// twice the error of the lunar theory used before 1984. Two different days agree as closely in one
/// coefficient about once in a thousand times.
pub const SAME_DAY_TOLERANCE: ByQuantity<f64> = ByQuantity {
    ra: 1e-3,
    dec: 1e-3,
    hp: 2e-5,
};
/// Empirical: a day is identified by a0 to a2. The higher coefficients are too small.
pub const IDENTIFYING_TERMS: usize = 3;
/// Empirical: matches needed among those nine coefficients, if no polynomial matches in all three.
pub const MIN_SCATTERED_MATCHES: usize = 4;
/// Empirical: days with a matching parallax that are compared in full. At eight decimals a century
/// has about two.
pub const MAX_SEARCH_CANDIDATES: usize = 12;
/// Empirical: a day found by its parallax must also match in this many a0 and a1 of the angles.
pub const MIN_SEARCH_CONFIRMATIONS: usize = 2;
