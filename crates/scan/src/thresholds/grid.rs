//! Thresholds of finding the grid of cells.

use std::ops::Range;

/// Empirical: how far a stack may be to the side of the one above it, in digit heights. Columns are
/// 9 or more apart.
pub const COLUMN_TOLERANCE: f32 = 3.5;
/// Empirical: how far the stacks of one day may be out of level, in rows.
pub const DAY_LEVEL_TOLERANCE: f32 = 2.5;
/// Empirical: how far above a day's a0 its heading may be, in rows. It may also be in the margin.
pub const HEADING_RISES: Range<f32> = -0.5..3.4;
/// Empirical: how far left of the end of the first column a heading may be, in digit heights.
pub const HEADING_REACH: f32 = 22.0;
/// Derived: this many signed numbers outside the days, as in a day's last two rows, show that a day
/// was lost. Fewer may be figures of a worked example, or headings with a speck.
pub const MIN_ORPHANS: usize = 5;
/// Empirical: how many rows above or below a day the cells of the next day may be. Its heading
/// takes the first row.
pub const NEXT_DAY_ROWS: Range<f32> = 1.5..10.0;
/// Empirical: the most decimals that a column is taken to have. The Almanac has 7 and 8.
pub const MAX_DECIMALS: usize = 12;
/// Empirical: digits this many digit heights apart are in different numbers. Across a typewriter's
/// space they are 2 apart.
pub const NUMBER_GAP: f32 = 2.25;
/// Empirical: the largest distance of a sign from its last digit, in digit heights.
pub const SIGN_REACH: f32 = 1.9;
/// Derived: digits needed for a cell without a sign. A day's number has two.
pub const MIN_UNSIGNED_DIGITS: usize = 3;
/// Empirical: a point followed by this many digits is a decimal point and not a speck.
pub const MIN_DECIMALS: usize = 5;
/// Derived: a cell with this many digits has a whole part, even if its point is lost.
pub const MIN_POINTED_DIGITS: usize = 8;
/// Empirical: how far to the side the next cell down may end, in digit heights.
pub const STACK_TOLERANCE: f32 = 1.5;
/// Empirical: the possible distances between rows, in digit heights.
pub const LEADINGS: Range<f32> = 1.1..4.0;
/// Empirical: how far a row may be from its expected position, as a fraction of the leading.
pub const ROW_STEP_TOLERANCE: f32 = 0.42;
/// Empirical: the fewest cells that form a stack.
pub const MIN_STACK_CELLS: usize = 3;
/// Empirical: the fraction of a column's long cells that must show another number of decimals than the
/// Almanac's, for that number to be believed.
pub const MIN_OTHER_DECIMALS: f32 = 0.25;
