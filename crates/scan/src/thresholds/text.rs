//! Thresholds of reading headings and the worked example.

use std::ops::Range;

/// Empirical: rows from the word `Example` to the last result. The print has 11.
pub const MAX_EXAMPLE_ROWS: usize = 16;
/// Empirical: the confidence that each glyph of a figure needs.
pub const EXAMPLE_MIN_CONFIDENCE: f32 = 0.98;
/// Empirical: a mark with a lower probability than this is ignored.
pub const EXAMPLE_MIN_PRESENCE: f32 = 0.1;
/// Empirical: how far a line may be above or below its row, in digit heights.
pub const EXAMPLE_ROW_TOLERANCE: f32 = 0.7;
/// Empirical: the widest gap within a row, in digit heights.
pub const EXAMPLE_MAX_GAP: f32 = 22.0;
/// Empirical: glyphs this many digit heights apart are in different words.
pub const EXAMPLE_WORD_GAP: f32 = 1.2;
/// Empirical: glyphs this many digit heights apart are in different figures.
pub const EXAMPLE_FIGURE_GAP: f32 = 2.3;
/// Empirical: the cap on the cost of one wrong, lost or extra glyph. Small type is misread more
/// often than the network's probabilities imply.
pub const MAX_LETTER_COST: f32 = 5.0;
/// Empirical: the cost of skipping one step of a blot. A letter filled in with ink has about five.
pub const BLOT_COST: f32 = 0.4;
/// Empirical: glyphs this many digit heights apart are in different words.
pub const WORD_GAP: f32 = 1.15;
/// Empirical: glyphs this many digit heights apart are in different phrases.
pub const PHRASE_GAP: f32 = 2.6;
/// Derived: a gap of this many character pitches separates words. It is halfway between one step of
/// a typewriter and two.
pub const WORD_GAP_PITCHES: f32 = 1.5;
/// Empirical: the number of glyphs in a heading's phrase. It allows for a weekday or a year, and
/// for the steps of blotted letters.
pub const HEADING_LENGTHS: Range<usize> = 4..48;
/// Empirical: the highest cost of a heading's best reading. It allows two bad letters and a little
/// more.
pub const MAX_HEADING_COST: f32 = 12.0;
/// Empirical: the cost of a digit of a heading that is not seen at all.
pub const LOST_DIGIT_COST: f32 = 8.0;
/// Empirical: the probability that every digit of a year needs, since nothing else on its page
/// confirms it.
pub const YEAR_MIN_CONFIDENCE: f32 = 0.99;
/// Empirical: the cap on what one heading adds to the cost of a sequence of dates.
pub const MAX_HEADING_PENALTY: f32 = 15.0;
/// Derived: the cost of a break in the sequence. One heading alone cannot outweigh it.
pub const SEQUENCE_BREAK_COST: f32 = MAX_HEADING_PENALTY + 1.0;
/// Empirical: a heading agrees with the sequence if that costs less than this above its own best
/// reading.
pub const HEADING_AGREEMENT_COST: f32 = 10.0;
/// Empirical: a heading whose best reading costs less than this is clearly legible.
pub const CLEAR_HEADING_COST: f32 = 0.05;
