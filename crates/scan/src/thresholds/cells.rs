//! Thresholds of reading a cell and adapting to the typeface.

/// Empirical: the weight of the typeface classifier relative to the network. Its Gaussian is
/// overconfident, and both have seen the same pixels.
pub const TYPEFACE_WEIGHT: f32 = 0.25;
/// Empirical: the cap on the classifier's penalty for one glyph, in log-likelihood. A speck
/// misleads it more easily than the network.
pub const MAX_TYPEFACE_PENALTY: f32 = 6.0;
/// Empirical: training examples are taken from every third cell first, since the impression varies
/// over a page.
pub const EXAMPLE_STRIDE: usize = 3;
/// Empirical: self-training stops after a round with fewer corrections than this. They would hardly
/// move the mean of a shape, so another round would correct nothing.
pub const MIN_ADAPTATION_CHANGES: usize = 3;
/// Empirical: the most rounds of self-training, in case some cells change back and forth.
pub const MAX_ADAPTATION_ROUNDS: usize = 12;
/// Empirical: a digit within this many pitches of its expected position has no penalty.
pub const DIGIT_OFFSET_FREE: f32 = 0.3;
/// Empirical: a digit this many pitches from its expected position is rejected.
pub const DIGIT_OFFSET_LIMIT: f32 = 0.55;
/// Empirical: in a proportional typeface, a 1 may be this many pitches nearer to each neighbour.
pub const NARROW_ONE_OFFSET: f32 = 0.18;
/// Empirical: the likelihood of a digit that is just within [`DIGIT_OFFSET_LIMIT`].
pub const LIKELIHOOD_AT_LIMIT: f32 = 0.02;
/// Empirical: a blot within this many pitches of a cell's next position may hide a digit.
pub const BLOT_REACH: f32 = 0.5;
/// Empirical: a digit within this many pitches of that position shows a hole in the cell.
pub const HOLE_REACH: f32 = 2.1;
/// Empirical: a glyph is clearly a digit if its probability is above this.
pub const CLEAR_DIGIT_PROBABILITY: f32 = 0.9;
/// Empirical: the fraction of dots in a sign's position that were a plus. The centre of a worn plus
/// outlasts its arms, whereas a minus fades evenly.
pub const DOT_OF_PLUS: f32 = 0.9;
/// Empirical: partial readings of a cell that are kept.
pub const CELL_BEAM_SIZE: usize = 24;
/// Empirical: a partial reading with a lower likelihood than this is pruned.
pub const MIN_READING_LIKELIHOOD: f32 = 1e-7;
/// Empirical: a reading is clear only if it has this likelihood.
pub const CLEAR_LIKELIHOOD: f32 = 0.7;
/// Empirical: it must also have no rival with this fraction of its likelihood.
pub const CLEAR_RIVAL_RATIO: f32 = 0.003;
/// Empirical: a reading with this mean likelihood over two passes gains little from more.
pub const GOOD_LIKELIHOOD: f32 = 0.9;
/// Empirical: a cell is illegible if its best reading has a lower mean likelihood than this.
pub const ILLEGIBLE_LIKELIHOOD: f32 = 0.02;
/// Empirical: how far a glyph may be above or below its row, in digit heights.
pub const CELL_ROW_TOLERANCE: f32 = 0.55;
/// Empirical: paper included on each side of a cell, in digit heights.
pub const CELL_MARGIN: f32 = 1.2;
/// Derived: positions before a cell's first digit that are read again. A blot or a hole in them can
/// affect the cell.
pub const PLACES_BEFORE: usize = 3;
/// Empirical: a cell with this many digits is aligned by its own digits and not by its stack.
pub const MIN_ALIGNMENT_DIGITS: usize = 5;
/// Empirical: samples with half a stroke's darkness that indicate a digit. They make most of the
/// stem of a 1.
pub const MIN_DARK_SAMPLES: usize = 4;
/// Empirical: the height of a patch, in digit heights.
pub const PATCH_HEIGHT: f32 = 1.1;
/// Empirical: training examples that every shape needs. A full page has about 200 of each.
pub const MIN_EXAMPLES: usize = 8;
/// Empirical: the most examples used of one shape. More would only cost time.
pub const MAX_EXAMPLES: usize = 120;
/// Empirical: shrinkage of the covariance, as a fraction of the mean variance. It keeps a page with
/// little noise from relying on tiny differences.
pub const SHRINKAGE: f32 = 0.25;
/// Empirical: an alternative reading is kept if it has this fraction of the best one's likelihood.
pub const MIN_ALTERNATIVE_RATIO: f32 = 1e-3;
/// Empirical: the most alternative readings kept for a cell.
pub const MAX_ALTERNATIVES: usize = 10;
