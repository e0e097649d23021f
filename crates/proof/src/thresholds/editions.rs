//! Thresholds for identifying a table's method and for comparing its digits with that method.
//!
//! Sizes are in the Almanac's units, unless they are said to be in the table's.

use std::ops::RangeInclusive;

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

/// Empirical: the smallest fraction of the legible cells of a quantity, and of each of its coefficients,
/// that a method must give.
pub const MIN_IDENTICAL: f64 = 1.0 / 3.0;
/// Derived: log-likelihood ratio against an unknown method that proves a match. A span of an unknown
/// method reaches it by chance with any of 200 methods less than once in a hundred times.
pub const MIN_PROOF: f64 = 10.0;
/// Empirical: the probability that a cell of an unknown method is identical to a known one's. These
/// are rounded up from the agreement of the 2012 print with the default method. The parallax has so little
/// noise that only its a0 tells methods apart.
pub const IDENTICAL_BY_CHANCE: ByQuantity<Polynomial> = ByQuantity {
    ra: [0.1; 6],
    dec: [0.2; 6],
    hp: [0.8, 0.95, 1.0, 1.0, 1.0, 1.0],
};
/// Empirical: an unrounded value is at a tie if it is this near to a half. The four ties that the 2012
/// print rounds the other way are within that.
pub const MIN_TIE_MARGIN: f64 = 0.003;
/// Empirical: that margin grows up to this, if the table rounds a value the other way that is so far from a
/// half. A program that uses ERFA's series in full does.
pub const MAX_TIE_MARGIN: f64 = 0.015;
/// Derived: the most that a light time rounded to the other tick changes a coefficient by, with some margin.
pub const MAX_TICK_EFFECT: i64 = 32;
/// Empirical: an unrounded value is near a tie if it is this near to a half, in the table's units. Rounding
/// twice changes the values within 0.05, and leaving out the deflection of light those within 0.03.
pub const NEAR_TIE: f64 = 0.1;
/// Empirical: the largest accepted odds that a rival method gives the printed value, and the best one does not.
pub const MAX_OTHER_DIGIT: f64 = 0.02;

/// One way in which the polynomials of a run of days may have come to differ from a method.
pub struct Explanation {
    /// Whether the method gives the right values on those days.
    pub is_method: bool,
    /// The probability that each coefficient differs, if that is above the usual rate.
    pub differs: Polynomial,
    /// The probability that the residual of a polynomial which differs is joined, smooth and rough.
    pub shapes: [f64; 3],
}

/// Empirical: the explanations. They are isolated errors, a burst of errors, another radius or equinox,
/// another ephemeris, and another fit or other rounded times.
pub const EXPLANATIONS: [Explanation; 5] = {
    const fn of(is_method: bool, differs: Polynomial, shapes: [f64; 3]) -> Explanation {
        Explanation {
            is_method,
            differs,
            shapes,
        }
    }
    const OF_COMPUTATION: [f64; 3] = [0.8, 0.1, 0.1];
    [
        of(true, [0.0; 6], [0.6, 0.3, 0.1]),
        of(true, [0.75; 6], [0.15, 0.1, 0.75]),
        of(false, [0.9, 0.0, 0.0, 0.0, 0.0, 0.0], OF_COMPUTATION),
        of(false, [0.9, 0.7, 0.3, 0.0, 0.0, 0.0], OF_COMPUTATION),
        of(false, [0.4, 0.6, 0.8, 0.85, 0.85, 0.8], OF_COMPUTATION),
    ]
};
/// Empirical: the bounds on the estimated fraction of cells that differ although the method fits. The
/// lower is the rate of slips. The upper is reached if every value is cut off, and not rounded.
pub const DIFFERENCE_RATES: RangeInclusive<f64> = 1e-3..=0.5;
/// Empirical: the cost of passing from one computation to another, in log-likelihood. It is a little
/// more than one differing cell gains, so that a run takes three of them, or two at an end of the span.
pub const RUN_PENALTY: f64 = 8.0;
/// Derived: the most that the residual of another computation bends within a day, as a fraction of its
/// size. Such a residual is a wave of 0.23 radian a day, which bends by 0.026, and this allows for harmonics.
pub const MAX_CURVATURE: f64 = 0.05;
/// Empirical: the fewest days that are matched with a method of their own, within a span that has another.
/// One time that rounds to the other tick affects up to five.
pub const MIN_SPAN_DAYS: usize = 8;
/// Empirical: the fraction of the cells of those days that their own method must give.
pub const MIN_IDENTICAL_IN_RUN: f64 = 0.85;

/// Derived: the largest probability that differences have something in common by chance. Two dozen things
/// are tried, so one span of copying errors in 400 shows a false regularity.
pub const MAX_CHANCE_REGULARITY: f64 = 1e-4;
/// Empirical: the fewest cells from which anything is concluded about a coefficient.
pub const MIN_CELLS_OF_TERM: usize = 4;
/// Derived: the fraction of the expected harm to the joins that shows differences to be errors. It is
/// halfway between another computation, which does none, and errors.
pub const MIN_JOIN_GAIN: f64 = 0.5;

/// Empirical: the most unconfirmed differences of a span that are reported one by one.
pub const MAX_SEPARATE_DIFFERENCES: usize = 10;

/// Derived: how far beyond its rounding a cell may be and still fit a shifted time, in the table's
/// units. It is a few times the margin of a tie.
pub const TICK_ALLOWANCE: f64 = 0.01;
/// Empirical: the fraction of the shift's effect that is added to that, because the Moon's motion at
/// the shifted time is extrapolated.
pub const TICK_ALLOWANCE_FRACTION: f64 = 0.05;
