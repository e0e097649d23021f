//! Thresholds of the detectors.

use std::ops::RangeInclusive;

use moonpoly_table::Polynomial;
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_verify::joins::MAX_EDITION_STEP;

/// Derived: days in the shortest outlier segment. Two days could be one slip at the end of the
/// first and the same slip at the start of the second.
pub const MIN_OUTLIER_DAYS: usize = 3;
/// Empirical: an outlier segment ends where its offset from the reference is no longer noticeable
/// and is under this multiple of the table's median offset.
pub const OUTLIER_OFFSET_FACTOR: f64 = 2.0;
/// Derived: impossible cells that a day needs for its columns to be taken as exchanged. A single
/// one may be a slip.
pub const MIN_IMPOSSIBLE_CELLS: usize = 2;
/// Derived: readings of a defective cell that are tried in another cell, one for each sign.
pub const EXCHANGE_READINGS: usize = 2;
/// Empirical: an exchanged value fits a prediction if it is within this many standard deviations.
pub const EXCHANGE_SIGMAS: f64 = 5.0;
/// Empirical: largest probability of a coincidence for which an exchange is reported, where no
/// slips explain its cells.
pub const MAX_OFFERED_COINCIDENCE: f64 = 0.1;
/// Empirical: two rows are taken as wholly exchanged if four of their six cells are.
pub const MIN_CELLS_OF_ROWS: usize = 4;
/// Empirical: two columns are taken as wholly exchanged if eight of their ten or twelve cells are.
pub const MIN_CELLS_OF_COLUMNS: usize = 8;
/// Empirical: a polynomial is taken as wholly exchanged if four of its five or six cells are.
pub const MIN_CELLS_OF_POLYNOMIAL: usize = 4;
/// Empirical: for a day with this many wrong cells, the source of a copy is sought in the whole
/// table.
pub const COPY_SEARCH_MIN_CELLS: usize = 4;
/// Empirical: such searches at most, which keeps the running time linear.
pub const MAX_COPY_SEARCHES: usize = 64;
/// Empirical: a cell of at least this many units is unlikely to equal a neighbour's by chance.
pub const MIN_COPIED_UNITS: i64 = 100;
/// Empirical: this many unreadable cells in a day, one polynomial's worth, are reported together as
/// missing. Fewer are reported separately.
pub const MIN_HOLE_CELLS: usize = 5;
/// Empirical: a polynomial is wrong as a whole if no slip explains this many of its cells, or the
/// same cell on this many consecutive days.
pub const MIN_UNEXPLAINED_CELLS: usize = 3;
/// Derived: in a table of this many days or fewer, two slips could imitate a mismatch with the
/// reference, so the daily motions must differ too.
pub const VERY_SHORT_DAYS: usize = 2;
/// Empirical: days in the shortest span that is taken for a volume. It is longer than one damaged
/// page.
pub const MIN_VOLUME_DAYS: usize = 28;
/// Derived: decimals that a volume may lack. With more lost, a coefficient can be 100 units off.
pub const MAX_CHANGED_DECIMALS: u8 = 2;
/// Empirical: this many last digits of a cell are effectively random, if a digit precedes them.
pub const RANDOM_DIGITS: usize = 4;
/// Derived: this many random digits lack one of the ten by chance once in 10^12 times.
pub const MIN_SIGNATURE_DIGITS: usize = 262;
/// Empirical: this many signs, those of three days or of seven days in one quantity, are never all
/// alike in a right table. The Moon's acceleration opposes its displacement, so a0 and a2 mostly
/// differ in sign, as do a1 and a3.
pub const MIN_SIGNATURE_SIGNS: usize = 28;
/// Derived: this many cells all end in zero by chance once in 10^14 times, or once in 10^11 if one
/// cell a day may have a slip.
pub const MIN_SIGNATURE_ZEROS: usize = 14;
/// Derived: the fewest cells that show a source to be padded with zeros. They are one day's parallax,
/// and all end in zero by chance once in 100,000 times.
pub const MIN_PADDED_CELLS: usize = 5;
/// Derived: consecutive days whose decimal point must be wrong in the same way. One day is a slip.
pub const MIN_SIGNATURE_DAYS: usize = 2;
/// Empirical: days whose decimals differ from the table's by more than this do not belong to it.
pub const MAX_DECIMAL_SHIFT: i8 = 4;
/// Derived: digits of one cell that are tried both ways. Only one cell in 10^5 has more.
pub const MAX_AMBIGUOUS_DIGITS: usize = 9;
/// Derived: days used to fit a recipe. With a third of the cells wrong, the median of this many is
/// still a right value 19 times in 20.
pub const MAX_RECIPE_DAYS: usize = 25;
/// Derived: with fewer days than this, a slip in an a0 could be mistaken for a time offset.
pub const MIN_RECIPE_DAYS: usize = 3;
/// Derived: log-likelihood ratio needed to call a table single-precision. Other numbers reach it once
/// in ten million tables. Most tables of two days have enough large coefficients.
pub const MIN_SINGLE_PRECISION_EVIDENCE: f64 = 16.0;
/// Empirical: such a table may have one cell of another kind in this many days. A table in double
/// precision has about four a day.
pub const SINGLE_PRECISION_MISS_ONE_IN: usize = 4;
/// Empirical: an offset under this, in arcseconds, needs no explanation. JPL's ephemerides since
/// DE405 agree to 0.01″.
pub const NEGLIGIBLE_OFFSET: f64 = 0.015;
/// Empirical: the same for the parallax. It corresponds to 2 m in the Earth's radius.
pub const NEGLIGIBLE_PARALLAX_OFFSET: f64 = 0.001;
/// Empirical: a cause is reported only if it reduces the offset to under this fraction.
pub const MAX_RESIDUAL_PER_CAUSE: f64 = 0.3;
/// Empirical: if the causes leave a noticeable offset, it must be under this fraction of the
/// original offset for them to be reported.
pub const MAX_RESIDUAL_OVERALL: f64 = 0.01;
/// Empirical: largest drift of a clock, in seconds a day. UT1 has lost up to 0.004.
pub const MAX_CLOCK_DRIFT: f64 = 0.01;
/// Empirical: plausible values for the Earth's radius in km, from below the polar radius to above
/// 6,400.
pub const EARTH_RADII: RangeInclusive<f64> = 6300.0..=6450.0;
/// Derived: an offset above this, in arcseconds, is too large for an edition.
pub const NOTICEABLE_OFFSET: f64 = MAX_EDITION_STEP;
/// Derived: an offset above this, in arcseconds, is too large for any lunar theory since 1950. It
/// is twice the error of the theory used before 1984.
pub const GROSS_OFFSET: f64 = 3.6;
/// Derived: a table this many arcseconds off is for other dates. The largest other mistake, a
/// position as seen from the Earth's surface, is one degree.
pub const OTHER_DATES_OFFSET: f64 = 2.0 * ARCSECONDS;
/// Empirical: the probability that a cell of a table made by the reference's own method equals the
/// reference, rounded. It allows for slips.
pub const AGREEMENT_IF_IDENTICAL: f64 = 0.95;
/// Empirical: the probability that each coefficient equals the reference, if the table is fitted in the
/// same way to another ephemeris. That changes the low coefficients.
pub const AGREEMENT_IF_SAME_FIT: Polynomial = [0.2, 0.2, 0.85, 0.85, 0.85, 0.85];
/// Empirical: the probability that each coefficient equals the reference, if the table is fitted in
/// another way. That changes the high coefficients most.
pub const AGREEMENT_IF_OTHER_FIT: Polynomial = [0.2, 0.1, 0.1, 0.1, 0.1, 0.1];
/// Empirical: the cost of a change of method, in log-likelihood. One day of another fit gains about 20, so a day
/// that is merely damaged is not enough.
pub const SEAM_PENALTY: f64 = 25.0;
/// Empirical: the fewest days of one method on each side of a seam.
pub const MIN_SEAM_DAYS: usize = 3;
/// Empirical: the days on each side whose joins are examined.
pub const SEAM_REACH: usize = 8;
/// Empirical: the fraction of those joins that must hold. It allows for a slip or two.
pub const MIN_SOUND_JOINS: f64 = 0.75;
/// Empirical: the fraction of the cells on each side of a seam that must agree with the reference,
/// or differ from it, as that side's method would. It is halfway from chance to all of them.
pub const MIN_TYPICAL_CELLS: f64 = 0.75;
/// Derived: the least step at a seam, in units. The rounding of the seven cells at a join can amount to this much.
pub const MIN_SEAM_STEP: f64 = 3.5;
/// Empirical: the odds against the cells of a copy from far away being equal by chance, after allowing for the number
/// of days searched.
pub const MIN_COPY_ODDS: f64 = 1000.0;
/// Empirical: the step in units between any two of JPL's ephemerides since DE405, which is 0.01″.
pub const SMALL_SEAM_STEP: f64 = 30.0;
