//! Thresholds for identifying a table's method and for comparing its digits with that method.
//!
//! Sizes are in the Almanac's units, unless they are said to be in the table's.

use moonpoly_table::{ByQuantity, Polynomial};

/// Derived: days in a long span, which can be accepted as a usual method's without trying the others.
/// The most alike of the other methods differ in 2% of the cells, which is 34 cells in these days.
pub const LONG_SPAN_DAYS: usize = 100;
/// Empirical: the largest fraction of such a span's cells that may be off by one unit. Ties account
/// for 0.06% in the 2012 print.
pub const MAX_OFF_BY_ONE: f64 = 0.003;
/// Empirical: the smallest fraction of its days that must be identical in each coefficient.
pub const MIN_IDENTICAL_IN_TERM: f64 = 0.9;
/// Empirical: the numbers of further days on which the remaining methods are tried in each round.
pub const TRIAL_ROUNDS: [usize; 6] = [1, 2, 4, 8, 16, 32];
/// Derived: a method is dropped when it has this many fewer identical cells than the best. With 30%
/// of the cells one unit off, the right method falls so far behind once in 2,000 times.
pub const MAX_TRIAL_LAG: usize = 6;
/// Empirical: the trials are given up if no method has a day's worth of identical cells after this
/// many days.
pub const DAYS_BEFORE_GIVING_UP: usize = 7;
/// Empirical: the number of methods that are compared with a whole span, times its days. That is four
/// methods for a year, and all that remain for a few days, which cannot distinguish them.
pub const MAX_METHOD_DAYS: usize = 1500;
/// Empirical: log-likelihood ratio of one identical cell, by which methods are ranked.
pub const IDENTICAL_CELL_EVIDENCE: f64 = 4.0;
/// Empirical: prior odds of a method that differs in one convention from that of a verified edition.
pub const OTHER_THAN_VERIFIED: f64 = 0.003;
/// Empirical: the same against that of a presumed edition, or where there is no edition.
pub const OTHER_THAN_PRESUMED: f64 = 0.05;

/// Empirical: the smallest fraction of the legible cells that a matching method must give.
pub const MIN_IDENTICAL: f64 = 1.0 / 3.0;

/// Derived: log-likelihood ratio against an unknown method that proves a match. A span of an unknown
/// method reaches it by chance with any of 200 methods less than once in a hundred times.
pub const MIN_PROOF: f64 = 10.0;
/// Empirical: how far the coefficients of an unknown method are from a known one's. These are the
/// mean differences between the 2012 print and the default method.
pub const UNKNOWN_METHOD: ByQuantity<Polynomial> = ByQuantity {
    ra: [10.0, 5.0, 10.0, 20.0, 20.0, 8.0],
    dec: [5.0, 2.0, 3.0, 6.0, 6.0, 2.0],
    hp: [0.2, 0.05, 0.0, 0.0, 0.0, 0.0],
};

/// Empirical: mean deviation of a table's unrounded values from its own method. The four ties that
/// the 2012 print rounds the other way are within 0.003.
pub const EXACT_DEVIATION: f64 = 0.001;
/// Derived: the relative sizes of the coefficients of a wave with a period of a month, which is 0.23 radian
/// a day, allowing for its harmonics. Another ephemeris or precession makes such a wave.
pub const MONTHLY: Polynomial = [1.0, 0.25, 0.04, 0.005, 0.0, 0.0];
/// Empirical: the smallest systematic deviation that is considered, in the table's units.
pub const SMALLEST_DEVIATION: f64 = 0.004;
/// Empirical: each further size that is considered is this many times the one before.
pub const DEVIATION_FACTOR: f64 = 3.0;
/// Derived: the largest size of a smooth deviation. It is 0.1°, which is more than another radius or
/// a small time offset gives.
pub const LARGEST_SMOOTH_DEVIATION: f64 = 1e6;
/// Derived: the largest size of a deviation in every coefficient alike. Truncation gives half a unit.
pub const LARGEST_UNIFORM_DEVIATION: f64 = 1.0;
/// Empirical: prior odds of each shape and size of systematic deviation against none, up to
/// one unit. Beyond that they fall as the square root of the size.
pub const DEVIATION_PRIOR: f64 = 4e-4;
/// Empirical: larger sizes of a shape are not tried once its log-likelihood is this far below that
/// of no deviation.
pub const DEVIATION_CUTOFF: f64 = 30.0;
/// Empirical: a method does not match if the table deviates from it by more than this, in the
/// table's units. The decoder then does better, because it knows that the deviation is smooth.
pub const MAX_DEVIATION: f64 = 0.2;

/// Derived: the noise in the positions that a day is interpolated from, when a time near it rounds to
/// the other tick. That moves one position by up to 0.08 for TDB and 1.9 for the light time. The
/// largest size is for several such times together. A distant position has other effects than a near
/// one, so it has entries of its own.
pub const TICK_NOISE: [TickNoise; 6] = [
    TickNoise::new(0.04, 0),
    TickNoise::new(0.25, 0),
    TickNoise::new(1.0, 0),
    TickNoise::new(2.0, 0),
    TickNoise::new(1.3, 3),
    TickNoise::new(1.3, 4),
];
/// Empirical: standard deviations of the offset of a day that another method computed. DE405 is up
/// to 21 from DE440, and the 2002 edition up to 181.
pub const OTHER_METHOD_OFFSETS: [f64; 2] = [15.0, 200.0];
/// Derived: how far beyond its rounding a cell may be and still fit a shifted time, in the table's
/// units. It is ten times the deviation of a table from its own method.
pub const TICK_ALLOWANCE: f64 = 0.01;
/// Empirical: the fraction of the shift's effect that is added to that, because the Moon's motion at
/// the shifted time is extrapolated.
pub const TICK_ALLOWANCE_FRACTION: f64 = 0.05;
/// Empirical: pseudo-count that smooths the estimated number of days with each kind of disturbance.
pub const DISTURBANCE_PSEUDO_COUNT: f64 = 0.01;
/// Empirical: pseudo-count of undisturbed days that goes with it.
pub const UNDISTURBED_PSEUDO_COUNT: f64 = 4.0;
/// Empirical: a day with one kind of disturbance counts as this fraction of a day with each other
/// kind, since one cause disturbs the days around it to different degrees.
pub const DISTURBANCE_SHARING: f64 = 0.1;
/// Empirical: an expected number of disturbed days below which a span is taken to have none.
pub const NO_DISTURBED_DAY: f64 = 0.1;
/// Empirical: passes in which the rates of errors and of disturbances are estimated from each other.
pub const ESTIMATION_PASSES: usize = 4;

/// Empirical: the smallest size in each class of errors, in the table's units, and the end of the
/// last class. The rate of each class is estimated separately.
pub const ERROR_CLASSES: [f64; 6] = [1.0, 2.0, 4.0, 16.0, 128.0, 1e11];
/// Derived: how far from the method's value the source of a slip is looked for, in the table's units.
/// A light time rounded to the other tick changes a coefficient by up to 22.
pub const NEAR_SLIP_REACH: f64 = 32.0;
/// Empirical: the lowest assumed rate of each class, which is a tenth of that of slips.
pub const MIN_CLASS_RATE: f64 = 1e-4;
/// Empirical: the rate of each class in a polynomial with a burst of mixed errors.
pub const MIXED_BURST_RATE: f64 = 0.08;
/// Empirical: in a polynomial whose every cell has lost digits or has an error of about one size, the
/// rate of that kind of error, and the rate of each other class.
pub const EVEN_BURST_RATES: [f64; 2] = [0.6, 0.07];

/// Independent noise in some of the positions that a day is interpolated from.
#[derive(Clone, Copy)]
pub struct TickNoise {
    /// Its standard deviation.
    pub size: f64,
    /// The nearest position that has it, in half days from the day's noon.
    pub nearest: usize,
}

impl TickNoise {
    const fn new(size: f64, nearest: usize) -> Self {
        Self { size, nearest }
    }
}
