//! Limits of the tests that make a fix certain.

/// Derived: largest accepted probability that a certain fix is wrong by another reading, another
/// cell or a large second slip. Ten thousand fixes at this limit would hold well under one wrong
/// fix.
pub const MAX_WRONG_FIX: f64 = 2e-5;
/// Empirical: largest accepted probability of an error that is not a slip. It is looser because it
/// rests on an assumed rate of such errors, and not on a measured one.
pub const MAX_OTHER_ERRORS: f64 = 5e-3;
/// Empirical: largest accepted probability that a fix is 1 to 4 units off. Most fixes are far below
/// it.
pub const MAX_NEAR_MISS: f64 = 4e-3;
/// Empirical: log-likelihood ratio by which a cell must exceed the threshold for being wrong.
pub const MIN_CERTAIN_MARGIN: f64 = 5.0;
/// Derived: standard deviations by which a window's χ² may exceed its mean. That gives 76 for 41
/// degrees of freedom, which a right model stays within 999 times in 1,000.
pub const MAX_MISFIT_SIGMAS: f64 = 3.9;
/// Empirical: without a reference, the smallest fraction of a window's cells that must be trusted.
/// With fewer, another curve may fit as many cells, such as the Moon's path with its sign reversed.
pub const MIN_TRUSTED_FRACTION: f64 = 0.6;
/// Empirical: how far a value may be from its prediction, in standard deviations of the wide
/// Gaussian.
pub const MAX_VALUE_SIGMAS: f64 = 2.6;
/// Empirical: this many wrong cells in one polynomial may have more hypotheses than the beam keeps.
pub const CROWDED_CELLS: usize = 3;
/// Derived: variance added to a prediction among dense damage. It is that of a one-unit error in
/// one cell of four, which would not be noticed.
pub const DENSE_VARIANCE: f64 = 0.25;
/// Empirical: search radius for rival values, in standard deviations of the wide Gaussian. Beyond
/// it a rival has under 1e-7 of the peak probability.
pub const RIVAL_SIGMAS: f64 = 5.0;
/// Derived: probability that a second slip moves a value by one given small number of units. Either
/// of two slips may do so, and about a fifteenth of slips change the last digit, to one of nine
/// others.
pub const SMALL_SECOND_SLIP: f64 = 0.015;
/// Derived: for larger sizes that probability is this divided by the size, as sizes are
/// log-uniform.
pub const SECOND_SLIP_SPREAD: f64 = 0.05;
/// Empirical: the largest second slip that is summed, in units. A wider prediction fails within it.
pub const SECOND_SLIP_REACH: i64 = 24;
/// Derived: largest fraction of wrong cells on a page without a reference. Damage at the highest
/// assumed rate exceeds it on one page in twenty, and damage to half the cells stays under it on
/// one in a hundred.
pub const MAX_WRONG_FRACTION: f64 = 0.38;
/// Empirical: cells without a certain fix that a page needs before their proportion is tested.
pub const MIN_UNCERTAIN_CELLS: usize = 12;
/// Empirical: the most such cells for each certain fix. Slips leave one for every two or more
/// certain fixes, whereas other kinds of damage leave dozens for each.
pub const MAX_UNCERTAIN_PER_CERTAIN: usize = 3;
/// Empirical: an error is small below this many units. More than one in a hundred such errors is a wrong
/// digit by chance.
pub const SMALL_ERROR_UNITS: f64 = 1000.0;
/// Empirical: errors cancel if they leave under this fraction of one of them at a join. The slips that
/// imitate such errors match them only in their first digit or two.
pub const CANCELLING_FRACTION: f64 = 0.1;

/// Empirical: headings that must agree to overrule another heading, if there is no reference.
pub const MIN_HEADING_VOTES: usize = 3;
/// Empirical: the fraction of their chain that those headings must be.
pub const MIN_HEADING_FRACTION: f64 = 0.75;
/// Empirical: largest accepted probability that exchanged cells match by coincidence.
pub const MAX_COINCIDENCE: f64 = 1e-4;
/// Empirical: the most other wrong cells near a single exchanged pair. A dozen form enough pairs
/// for one to match by chance in a year of such pages.
pub const MAX_OTHER_WRONG_CELLS: usize = 12;
/// Empirical: this many matching cells, two whole polynomials, are not a coincidence however wide
/// their predictions are.
pub const WHOLE_EXCHANGE_CELLS: usize = 10;
/// Empirical: the number of unconfirmed differences from a method that count as few in any table.
pub const FEW_DIFFERENCES: usize = 3;
/// Empirical: the fraction of the confirmed differences that is added to that number. Errors whose sizes
/// are spread from 1 to 1,000 units leave this many too small to confirm.
pub const UNCONFIRMED_PER_CONFIRMED: f64 = 0.35;
/// Empirical: the days that a span needs in order to show that differences of 4 to 20 units are irregular.
/// A coefficient that was stored in single precision shows itself within that many.
pub const MIN_DAYS_FOR_SMALL_ERRORS: usize = 8;
/// Empirical: the days that a span needs in order to show that smaller differences are rare. Within two pages,
/// a nearly known method causes either several differences or one that is typical of such a method.
pub const MIN_DAYS_FOR_LAST_DIGITS: usize = 32;
/// Empirical: the most times that a fixed table is judged again. The limit only bounds the running
/// time, since few tables need more than one.
pub const MAX_SECOND_LOOKS: usize = 4;
