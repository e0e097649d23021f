//! The layout of a printed page, whose days run down the left column and then down the right.

/// Days in one column. A right-hand day is this many days after the day to its left.
pub const DAYS_PER_COLUMN: usize = 8;
/// Days on a full page.
pub const DAYS_PER_PAGE: usize = 2 * DAYS_PER_COLUMN;
