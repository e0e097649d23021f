//! Thresholds of the audit.

use std::ops::Range;

use moonpoly_table::DAYS_PER_PAGE;

/// Empirical: a table with an error of this many units must never pass.
pub const GROSS_ERROR_UNITS: i64 = 100;
/// Empirical: the fractions of cells that get a slip in dense damage.
pub const DENSE_DAMAGE_RATES: Range<f64> = 0.05..0.3;
/// Empirical: the fraction of cells that get two slips, or an error of any size.
pub const SPARSE_DAMAGE_RATE: f64 = 0.04;
/// Empirical: the length of a burst of slips, in days.
pub const BURST_DAYS: usize = 4;
/// Empirical: the fraction of the cells of a burst that get a slip.
pub const BURST_RATE: f64 = 0.5;
/// Empirical: the largest planted error that is not a slip, as a power of ten in units.
pub const LARGEST_ERROR_EXPONENT: f64 = 5.0;
/// Empirical: the most that an edition may differ from the reference, in arcseconds. The 2002
/// edition is 0.07″ off, and ephemerides and nutation series since 1984 differ by under 0.5″.
pub const MAX_EDITION_OFFSET: f64 = 1.0;
/// Empirical: random times compared with the reference, about three for each day of a year.
pub const RANDOM_TIMES: u32 = 1000;
/// Empirical: random parts of a table that are written and read back in each format.
pub const RANDOM_PARTS: u32 = 32;
/// Derived: the lengths of those parts in days. With fewer than three days a format that does not
/// state its decimals cannot show them, and forty days cross two page breaks.
pub const PART_DAYS: Range<usize> = 3..40;
/// Derived: days in a damaged copy. It has two pages, so that one of them can be undamaged.
pub const DAMAGED_COPY_DAYS: usize = 2 * DAYS_PER_PAGE;
/// Empirical: one copy with each kind of damage is made for this many planted slips. Such a copy
/// takes as long to check as 50 slips.
pub const SLIPS_PER_DAMAGED_COPY: usize = 5000;
/// Empirical: cells for each planted slip, which gives 60 slips in a year.
pub const CELLS_PER_SLIP: usize = 104;
/// Empirical: attempts to draw a slip of one kind. Only a table of blanks or one-digit numbers
/// would need more.
pub const MAX_SLIP_DRAWS: usize = 1000;
/// Derived: the end of each day in which an evaluator is tested once. There p is over 0.99, so even a5 has 95% of its effect.
pub const LATE_IN_DAY: i64 = moonpoly_table::time::DAY / 100;
/// Empirical: the times at which an evaluator is tested around each passage of 360°, 0° or −1°. With 8, one
/// side of a passage goes untested once in 128 times, and a year has 27 passages of each declination.
pub const TIMES_AT_A_CROSSING: usize = 8;
/// Empirical: the most slips that are checked again alone, in search of one that is really missed.
pub const MAX_RECHECKED: usize = 50;
