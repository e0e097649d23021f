//! Thresholds of finding lines and the glyphs on them.

/// Empirical: a peak of presence lower than this is not a glyph.
pub const MIN_PRESENCE: f32 = 0.02;
/// Empirical: the cap on the probability that a glyph is present.
pub const MAX_PRESENCE: f32 = 0.9999;
/// Empirical: ink up to this fraction of a stroke's darkness is show-through or noise.
pub const FAINT_INK: f32 = 0.3;
/// Empirical: the horizontal blur reaches this many bins to each side. That is about a digit and a
/// half, which bridges the gaps within a cell.
pub const BLUR_BINS: usize = 4;
/// Empirical: the matched filter for a line, from its middle row outwards. It is positive over the
/// digits, and negative over the white between lines, which exists even in type set solid.
pub const LINE_PROFILE: [f32; 11] = [1.0, 1.0, 1.0, 1.0, 1.0, 0.9, 0.6, 0.0, -0.6, -0.7, -0.4];
/// Derived: a ridge is the maximum within this many rows. Lines are 18 or more rows apart.
pub const RIDGE_CLEARANCE: usize = 7;
/// Empirical: a lower ridge is noise. A line of digits reaches 1 to 3.
pub const MIN_RIDGE: f32 = 0.12;
/// Empirical: a line must reach this height somewhere, which a speck does not.
pub const MIN_RIDGE_PEAK: f32 = 0.25;
/// Empirical: a ridge that is mostly higher than this is solid ink, such as the edge of a page.
pub const SOLID_RIDGE: f32 = 5.0;
/// Empirical: rows that a ridge may move from one bin to the next. In large type it jumps between
/// the tops and the feet of the letters.
pub const MAX_RIDGE_STEP: usize = 7;
/// Empirical: a line is taken to be straight over this many bins to each side.
pub const STRAIGHT_BINS: usize = 12;
/// Derived: the steepest line, and the most that a column leans. It allows for 5° of skew and
/// another 5° at a gutter.
pub const MAX_SLOPE: f32 = 0.18;
/// Empirical: regularisation of a ridge's slope, in bins squared. It keeps a short ridge nearly
/// level, since its slope is mostly noise.
pub const SLOPE_REGULARISATION: f32 = 6.0;
/// Empirical: how far above or below a line another part of it may be, in digit heights.
pub const SPLICE_TOLERANCE: f32 = 0.5;
/// Empirical: how far beyond a line's end another part may begin, in digit heights.
pub const SPLICE_MAX_GAP: f32 = 1.6;
/// Empirical: two readings of one glyph are closer than this, in digit heights.
pub const SAME_GLYPH_DISTANCE: f32 = 0.25;
/// Empirical: paper included before and after a line, in digit heights. A trailing minus is too
/// thin to form a ridge, so the second margin leaves room for one.
pub const STRIP_MARGINS: [f32; 2] = [0.3, 1.2];
/// Empirical: a line is read again if its type is off the strip's middle, or off the expected size,
/// by this fraction of its height.
pub const REREAD_TOLERANCE: f32 = 0.15;
/// Empirical: pixels in the core of one digit. The next darkest pixel gives the darkness of a
/// strip's strokes.
pub const STROKE_CORE_PIXELS: usize = 20;
/// Empirical: the strength of the unsharp mask. Any value from 1.5 to 5 does equally well.
pub const SHARPENING_AMOUNT: f32 = 2.0;
