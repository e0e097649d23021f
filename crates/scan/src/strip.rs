//! Cuts strips along the lines, and has the network read them.

use crate::glyph::{BLOT, Glyph};
use crate::ink::Ink;
use crate::lines::Line;
use crate::network::{self, DIGIT_HEIGHT, ROWS, STRIDE};
use crate::statistics::median;

/// Digit heights of paper taken before and after a line. A minus is too thin to
/// raise a ridge, so there is room for one after.
const MARGINS: [f32; 2] = [0.3, 1.2];
/// A line is read again if its type is off the strip's middle by this share of
/// its height, or off the expected size by this share.
const ASKEW: f32 = 0.15;

/// The darkness of the strokes along the middle of `strip`.
fn stroke(strip: &[f32]) -> f32 {
    /// Rows above and below the digits.
    const BESIDE: usize = 6;
    /// So many pixels are darker: the core of one digit.
    const DARKER: usize = 20;

    let columns = strip.chunks_exact(ROWS);
    let mut middle = Vec::from_iter(columns.flat_map(|column| &column[BESIDE..ROWS - BESIDE]));
    **middle
        .select_nth_unstable_by(DARKER, |a, b| b.total_cmp(a))
        .1
}

/// A band of the page.
pub struct Strip<F> {
    pub left: f32,
    pub right: f32,
    /// The height of the digits expected there, in pixels.
    pub height: f32,
    /// Gives the height of its middle at each x.
    pub middle: F,
}

impl<F: Fn(f32) -> f32> Strip<F> {
    fn scale(&self) -> f32 {
        self.height / DIGIT_HEIGHT
    }

    /// Its darkness, column by column.
    pub fn cut(&self, ink: &Ink) -> Vec<f32> {
        let scale = self.scale();
        let columns = (((self.right - self.left) / scale) as usize + 1).next_multiple_of(STRIDE);
        let mut strip = Vec::with_capacity(columns * ROWS);
        for column in 0..columns {
            let x = self.left + (column as f32 + 0.5) * scale;
            let top = (self.middle)(x) - (ROWS - 1) as f32 / 2.0 * scale;
            strip.extend(ink.column(x, top, scale).take(ROWS));
        }
        strip
    }

    /// Its glyphs from the left, in the page's pixels. Print that is fainter than
    /// usual is darkened by up to `most_gain`.
    pub fn read(&self, ink: &Ink, most_gain: f32) -> Vec<Glyph> {
        let mut strip = self.cut(ink);
        if most_gain > 1.0 {
            let gain = stroke(&strip).recip().clamp(1.0, most_gain);
            strip.iter_mut().for_each(|darkness| *darkness *= gain);
        }
        let mut glyphs = Glyph::all(&network::steps(strip));
        for glyph in &mut glyphs {
            glyph.x = self.left + glyph.x * self.scale();
            glyph.drop *= self.scale();
            glyph.height *= self.scale();
            glyph.y = (self.middle)(glyph.x) + glyph.drop;
        }
        glyphs
    }
}

/// The strip `drop` pixels below `line`, for digits of this `height`.
pub fn along(line: &Line, height: f32, drop: f32) -> Strip<impl Fn(f32) -> f32> {
    let [before, after] = MARGINS.map(|margin| margin * height);
    Strip {
        left: line.left - before,
        right: line.right() + after,
        height,
        middle: move |x| line.middle(x) + drop,
    }
}

/// The glyphs of `line`, on a page whose digits mostly have this `height`.
pub fn read_line(ink: &Ink, line: &Line, height: f32) -> Vec<Glyph> {
    let glyphs = along(line, height, 0.0).read(ink, 1.0);
    let present = (glyphs.iter()).filter(|glyph| glyph.is_present() && glyph.likeliest() != BLOT);
    let drop = median(present.clone().map(|glyph| glyph.drop)).unwrap_or(0.0);
    let own = median(present.map(|glyph| glyph.height)).unwrap_or(height);
    if drop.abs() > ASKEW * height || (own / height).ln().abs() > ASKEW {
        along(line, own.clamp(height / 2.0, 2.0 * height), drop).read(ink, 1.0)
    } else {
        glyphs
    }
}
