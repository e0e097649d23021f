//! Reads a few of a page's lines, to find which way up it is, how large its type is, and whether it
//! is worth reading in full.

use crate::candidate::Candidate;
use crate::glyph::{BLOT, Glyph};
use crate::lines::Line;
use crate::network::{self, DIGIT_HEIGHT};
use crate::normalise::NormalisedImage;
use crate::statistics::median;
use crate::strip;
use crate::thresholds::{
    CELL_SCORE, LEGIBLE_CONFIDENCE, LEGIBLE_GLYPHS_PER_CELL, PROBE_ENOUGH_CELLS,
    PROBE_ENOUGH_GLYPHS, PROBE_LINES, PROBE_MAX_LENGTH, PROBE_MIN_CELLS, PROBE_MIN_GLYPHS,
    PROBE_MIN_LENGTH, UPRIGHT_LEAD,
};

/// The stride by which those lines are visited, so that the first few are spread over the page too.
/// It has no factor in common with [`PROBE_LINES`].
const LINE_STRIDE: usize = 19;

/// The counts for one orientation of the page.
#[derive(Default)]
struct Tally {
    cells: usize,
    heights: Vec<f32>,
    /// The number of glyphs, legible or not.
    glyphs: usize,
}

impl Tally {
    fn add(&mut self, strip: Vec<f32>) {
        let mut glyphs = Glyph::all(&network::steps(strip));
        let candidates = Candidate::all(&glyphs);
        glyphs.retain(|glyph| glyph.likeliest() != BLOT);
        self.cells += candidates
            .iter()
            .filter(|seen| seen.is_table_cell())
            .count();
        self.glyphs += glyphs.iter().filter(|glyph| glyph.is_present()).count();
        let legible = glyphs
            .iter()
            .filter(|glyph| glyph.confidence() > LEGIBLE_CONFIDENCE);
        self.heights.extend(legible.map(|glyph| glyph.height));
    }

    /// The evidence for this orientation. Many digits are legible upside down too, but their signs
    /// then come first and they do not count as cells.
    fn score(&self) -> usize {
        self.heights.len() + CELL_SCORE * self.cells
    }

    fn is_enough(&self) -> bool {
        self.cells >= PROBE_ENOUGH_CELLS
            || (self.cells == 0 && self.heights.len() >= PROBE_ENOUGH_GLYPHS)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub is_upside_down: bool,
    /// The height of the digits, in pixels.
    pub height: f32,
    pub has_table: bool,
    pub legible: usize,
    glyphs: usize,
}

impl Probe {
    /// Whether so much was legible that the page is surely this way up.
    pub fn is_conclusive(self) -> bool {
        self.glyphs >= PROBE_MIN_GLYPHS && 2 * self.legible > self.glyphs
    }

    /// Whether there is much print, and most of it cannot be read. In a poor
    /// scan of prose, over half can.
    pub fn is_illegible(self) -> bool {
        self.glyphs >= PROBE_MIN_GLYPHS && 3 * self.legible < self.glyphs
    }

    pub fn of(image: &NormalisedImage, lines: &[Line]) -> Self {
        let long = Vec::from_iter(
            lines
                .iter()
                .filter(|line| line.length() >= PROBE_MIN_LENGTH),
        );
        let mut chosen = Vec::from_iter((0..PROBE_LINES).map(|n| n * LINE_STRIDE % PROBE_LINES));
        chosen.retain(|&n| n < long.len());
        let (mut upright, mut half_turned) = (Tally::default(), Tally::default());
        for n in chosen {
            let line = long[n * long.len().max(PROBE_LINES) / PROBE_LINES];
            let mut strip = strip::along(line, DIGIT_HEIGHT, 0.0);
            // A page may have its table on only one side, so alternate between the ends of the
            // lines.
            if n % 2 == 0 {
                strip.left = strip
                    .left
                    .max(strip.right - PROBE_MAX_LENGTH * DIGIT_HEIGHT);
            } else {
                strip.right = strip
                    .right
                    .min(strip.left + 2.0 * PROBE_MAX_LENGTH * DIGIT_HEIGHT);
            }
            let darkness = strip.cut(image);
            if upright.score() < half_turned.score() + UPRIGHT_LEAD {
                half_turned.add(darkness.iter().rev().copied().collect());
            }
            upright.add(darkness);
            if upright.is_enough() || half_turned.is_enough() {
                break;
            }
        }
        let is_upside_down = half_turned.score() > upright.score();
        let tally = if is_upside_down { half_turned } else { upright };
        Self {
            is_upside_down,
            has_table: tally.cells >= PROBE_MIN_CELLS
                && tally.heights.len() >= LEGIBLE_GLYPHS_PER_CELL * tally.cells,
            legible: tally.heights.len(),
            glyphs: tally.glyphs,
            height: median(tally.heights).unwrap_or(DIGIT_HEIGHT),
        }
    }
}
