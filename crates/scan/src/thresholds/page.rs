//! Thresholds of estimating the scale, background and orientation of a page.

use std::ops::Range;

/// Empirical: tiles along a page's longer side. A tile is then about two lines high, which is
/// larger than any stroke and smaller than the shadow of a gutter.
pub const BACKGROUND_TILES: usize = 48;
/// Empirical: the smallest side of a tile in pixels, for pictures of only a few lines.
pub const MIN_TILE_SIDE: usize = 24;
/// Derived: the quantile of a tile's shades that is taken as its paper. Print darkens up to a third
/// of a tile.
pub const PAPER_QUANTILE: f32 = 0.68;
/// Empirical: one or two tiles that are darker than their surroundings by this ratio are a blot.
pub const BLOT_RATIO: f32 = 0.62;
/// Empirical: neighbouring tiles whose shades have a ratio in this range are on either side of a
/// shadow's edge. Anything darker is ink, or is outside the page.
pub const SHADOW_RATIOS: Range<f32> = 0.3..0.8;
/// Empirical: a tile darker than this fraction of the lightest paper is outside the page.
pub const OUTSIDE_RATIO: f32 = 0.22;
/// Empirical: the quantile of the tiles that is taken as the lightest paper. Lighter tiles may be
/// glare.
pub const LIGHTEST_PAPER_QUANTILE: f32 = 0.95;
/// Empirical: the side of a block in pixels. It fits between two lines that are set solid.
pub const SHADOW_BLOCK_SIDE: usize = 4;
/// Empirical: there is bare paper within this many blocks of any point, even in a bold letter.
pub const BLOCKS_TO_PAPER: usize = 2;
/// Empirical: the cores of the strokes cover at least this fraction of a tile that has print.
pub const STROKE_CORE_FRACTION: f32 = 0.03;
/// Derived: the most pixels in a page once it is scaled for the network. Two facing pages of the
/// Almanac have 5 million, so a larger count means that noise was taken for type.
pub const MAX_VIEW_PIXELS: f32 = 24e6;
/// Derived: the most lines on a page. Two facing pages have 800.
pub const MAX_PAGE_LINES: usize = 5000;
/// Empirical: the lines are found again if the estimated size of the type was off by this fraction.
pub const RESCALE_TOLERANCE: f32 = 0.15;
/// Empirical: the distance from a glyph's centre to the edge of its box in digit heights,
/// horizontally and vertically.
pub const BOX_MARGINS: (f32, f32) = (0.6, 0.72);
/// Empirical: the most lines that the probe reads. They are spread over the page.
pub const PROBE_LINES: usize = 48;
/// Empirical: the shortest line that is probed, in digit heights.
pub const PROBE_MIN_LENGTH: f32 = 5.0;
/// Derived: the length probed of one line, in digit heights. It is enough for any cell.
pub const PROBE_MAX_LENGTH: f32 = 14.0;
/// Empirical: a glyph is legible if its confidence is above this.
pub const LEGIBLE_CONFIDENCE: f32 = 0.98;
/// Empirical: this many cells with a trailing sign show that a page has the tables. Other tables
/// have leading signs.
pub const PROBE_MIN_CELLS: usize = 3;
/// Empirical: legible glyphs needed for each of those cells. The grain of paper sometimes imitates
/// a cell, but not a legible one.
pub const LEGIBLE_GLYPHS_PER_CELL: usize = 4;
/// Empirical: the probe stops once it has found this many cells.
pub const PROBE_ENOUGH_CELLS: usize = 8;
/// Empirical: it also stops after this many legible glyphs without a cell.
pub const PROBE_ENOUGH_GLYPHS: usize = 250;
/// Empirical: in choosing which way up a page is, a cell counts as this many legible glyphs.
pub const CELL_SCORE: usize = 10;
/// Empirical: once the upright score leads by this much, the page is no longer tried upside down.
pub const UPRIGHT_LEAD: usize = 50;
/// Empirical: a page is not nearly blank if the probed lines have this many glyphs.
pub const PROBE_MIN_GLYPHS: usize = 100;
/// Empirical: a larger picture is reduced to this many pixels, a page at 190 dpi, to estimate its
/// scale.
pub const SCALE_ESTIMATION_PIXELS: f32 = 2.5e6;
/// Empirical: blocks along the longer side of a picture. A block is then one or two glyphs wide.
pub const SCALE_BLOCKS: usize = 110;
/// Empirical: the smallest side of such a block, in pixels.
pub const MIN_SCALE_BLOCK: usize = 12;
/// Empirical: print that absorbs less than this fraction of the light is show-through or grain.
pub const MIN_STROKE_DARKNESS: f32 = 0.12;
/// Empirical: print that absorbs less than this is show-through too, unless a whole day can be read in it.
pub const FAINT_STROKE_DARKNESS: f32 = 0.3;
/// Derived: the height in pixels below which digits are not read reliably. The Almanac's are 11 pixels high
/// at 150 dpi, and this allows for an error of 15% in measuring them.
pub const MIN_DIGIT_PIXELS: f32 = 9.5;
/// Empirical: the heights in pixels that a line of print may have. Lower marks are specks and
/// rules, and higher ones are borders and figures.
pub const LINE_HEIGHTS: Range<usize> = 6..100;
/// Empirical: lines of one size vary in height by this fraction, because of lighting and
/// perspective.
pub const LINE_HEIGHT_SPREAD: f32 = 0.12;
/// Empirical: the weight of the evidence for a sideways page. Most pictures are upright, and a
/// table's digits line up vertically too.
pub const SIDEWAYS_WEIGHT: f32 = 0.6;
/// Empirical: a second line height is tried if it differs from the first by this factor, since the
/// first may be that of grain or of a frame.
pub const SECOND_HEIGHT_FACTOR: f32 = 1.4;
/// Derived: the bands in one digit's height over which streaks are sought. The gap between two lines of print is
/// over a third of that height, so it holds a whole band.
pub const STREAK_BANDS_PER_DIGIT: f32 = 5.0;
/// Derived: the shortest streak, in digit heights. It is twice the height of a bracket, and a streak as wide as a
/// stroke keeps to one column for that long if it leans by up to 2°.
pub const MIN_STREAK_LENGTH: f32 = 3.0;
/// Empirical: the widest streak, in digit heights. A wider one hides whole strokes, which cannot be restored.
pub const MAX_STREAK_WIDTH: f32 = 0.25;
/// Empirical: a streak lets through less than this fraction of the light.
pub const STREAK_RATIO: f32 = 0.8;
/// Empirical: one that lets through less than this hides the print under it.
pub const OPAQUE_STREAK_RATIO: f32 = 0.55;
