//! Reads a few of a page's lines, to tell which way up it is, how large its
//! type is, and whether it is worth reading whole.

use crate::glyph::{BLOT, Glyph};
use crate::ink::Ink;
use crate::lines::Line;
use crate::network::{self, DIGIT_HEIGHT};
use crate::statistics::median;
use crate::strip;
use crate::table::Sighting;

/// Lines tried at most. They are spread over the page.
const MOST_LINES: usize = 48;
/// The order in which those are tried, so that any first few are spread too.
/// It has no factor in common with [`MOST_LINES`].
const LEAP: usize = 19;
/// In digit heights: the shortest line tried, and the most that is read of one,
/// which holds any cell.
const SHORTEST: f32 = 5.0;
const LONGEST: f32 = 14.0;
/// A glyph is legible from this certainty on.
const LEGIBLE: f32 = 0.98;
/// So many cells show a table. Other tables have their signs in front.
const ENOUGH_CELLS: usize = 3;
/// Legible glyphs for each of those cells, at least. Grain makes up a cell now
/// and then, but no legible one.
const LEGIBLE_A_CELL: usize = 4;
/// Trying ends at so many cells, or at so many legible glyphs with no cell.
const PLENTY_OF_CELLS: usize = 8;
const PLENTY_OF_GLYPHS: usize = 250;
/// A cell counts for so many legible glyphs, and with a lead of so many a page is
/// not upside down.
const CELL_WORTH: usize = 10;
const CLEAR_LEAD: usize = 50;
/// Glyphs in the lines tried, from which on a page is not nearly blank.
const MUCH_PRINT: usize = 100;

/// What was seen with the page one way up.
#[derive(Default)]
struct Tally {
    cells: usize,
    /// Of each legible glyph.
    heights: Vec<f32>,
    /// Legible or not.
    glyphs: usize,
}

impl Tally {
    fn add(&mut self, strip: Vec<f32>) {
        let mut glyphs = Glyph::all(&network::steps(strip));
        let sightings = Sighting::all(&glyphs);
        glyphs.retain(|glyph| glyph.likeliest() != BLOT);
        self.cells += sightings.iter().filter(|seen| seen.is_telling()).count();
        self.glyphs += glyphs.iter().filter(|glyph| glyph.is_present()).count();
        let legible = glyphs.iter().filter(|glyph| glyph.certainty() > LEGIBLE);
        self.heights.extend(legible.map(|glyph| glyph.height));
    }

    /// How much it suggests that the page is this way up. Many digits are legible
    /// upside down too, but their signs then stand in front.
    fn score(&self) -> usize {
        self.heights.len() + CELL_WORTH * self.cells
    }

    fn is_enough(&self) -> bool {
        self.cells >= PLENTY_OF_CELLS || (self.cells == 0 && self.heights.len() >= PLENTY_OF_GLYPHS)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub is_upside_down: bool,
    /// Of the digits, in pixels.
    pub height: f32,
    pub has_table: bool,
    /// Glyphs that were legible.
    pub legible: usize,
    glyphs: usize,
}

impl Probe {
    /// Whether so much was legible that the page is surely this way up.
    pub fn is_conclusive(self) -> bool {
        self.glyphs >= MUCH_PRINT && 2 * self.legible > self.glyphs
    }

    /// Whether there is much print, and most of it cannot be read. In a poor
    /// scan of prose, over half can.
    pub fn is_illegible(self) -> bool {
        self.glyphs >= MUCH_PRINT && 3 * self.legible < self.glyphs
    }

    pub fn of(ink: &Ink, lines: &[Line]) -> Self {
        let long = Vec::from_iter(lines.iter().filter(|line| line.length() >= SHORTEST));
        let mut chosen = Vec::from_iter((0..MOST_LINES).map(|n| n * LEAP % MOST_LINES));
        chosen.retain(|&n| n < long.len());
        let (mut upright, mut upended) = (Tally::default(), Tally::default());
        for n in chosen {
            let line = long[n * long.len().max(MOST_LINES) / MOST_LINES];
            let mut strip = strip::along(line, DIGIT_HEIGHT, 0.0);
            // A page may have its table on one side, so the ends take turns.
            if n % 2 == 0 {
                strip.left = strip.left.max(strip.right - LONGEST * DIGIT_HEIGHT);
            } else {
                strip.right = strip.right.min(strip.left + 2.0 * LONGEST * DIGIT_HEIGHT);
            }
            let darkness = strip.cut(ink);
            if upright.score() < upended.score() + CLEAR_LEAD {
                upended.add(darkness.iter().rev().copied().collect());
            }
            upright.add(darkness);
            if upright.is_enough() || upended.is_enough() {
                break;
            }
        }
        let is_upside_down = upended.score() > upright.score();
        let tally = if is_upside_down { upended } else { upright };
        Self {
            is_upside_down,
            has_table: tally.cells >= ENOUGH_CELLS
                && tally.heights.len() >= LEGIBLE_A_CELL * tally.cells,
            legible: tally.heights.len(),
            glyphs: tally.glyphs,
            height: median(tally.heights).unwrap_or(DIGIT_HEIGHT),
        }
    }
}
