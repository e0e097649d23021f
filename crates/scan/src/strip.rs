//! Cuts strips along the lines, and runs the network on them.

use crate::glyph::{BLOT, Glyph};
use crate::lines::Line;
use crate::network::{self, DIGIT_HEIGHT, ROWS, STRIDE};
use crate::normalise::NormalisedImage;
use crate::statistics::median;
use crate::thresholds::{REREAD_TOLERANCE, SHARPENING_AMOUNT, STRIP_MARGINS, STROKE_CORE_PIXELS};

/// The darkness of the strokes along the middle of `strip`.
fn stroke(strip: &[f32]) -> f32 {
    /// Rows of a strip above and below the digits.
    const BESIDE: usize = 6;

    let columns = strip.chunks_exact(ROWS);
    let mut middle = Vec::from_iter(columns.flat_map(|column| &column[BESIDE..ROWS - BESIDE]));
    **middle
        .select_nth_unstable_by(STROKE_CORE_PIXELS, |a, b| b.total_cmp(a))
        .1
}

/// Applies an unsharp mask to `strip`. That opens the counters of a blurred 8, and leaves a blot
/// solid.
fn sharpened(strip: &[f32]) -> Vec<f32> {
    let mut sharp = strip.to_vec();
    for index in ROWS..strip.len().saturating_sub(ROWS) {
        if (1..ROWS - 1).contains(&(index % ROWS)) {
            let around = [index - ROWS, index - 1, index + 1, index + ROWS].map(|at| strip[at]);
            let own = strip[index]
                + SHARPENING_AMOUNT * (strip[index] - around.iter().sum::<f32>() / 4.0);
            sharp[index] = own.max(0.0);
        }
    }
    sharp
}

/// The enhancement applied to a strip before it is read.
#[derive(Clone, Copy)]
pub struct Enhancement {
    /// The largest factor by which faint print is darkened.
    pub most_gain: f32,
    pub sharpens: bool,
}

impl Enhancement {
    const NONE: Self = Self {
        most_gain: 1.0,
        sharpens: false,
    };

    const DEBLURRED: Self = Self {
        sharpens: true,
        ..Self::NONE
    };

    fn apply(self, mut strip: Vec<f32>) -> Vec<f32> {
        if self.most_gain > 1.0 {
            let gain = stroke(&strip).recip().clamp(1.0, self.most_gain);
            strip.iter_mut().for_each(|darkness| *darkness *= gain);
        }
        if self.sharpens {
            sharpened(&strip)
        } else {
            strip
        }
    }
}

/// A band of the page.
pub struct Strip<F> {
    pub left: f32,
    pub right: f32,
    /// The height of the digits expected there, in pixels.
    pub height: f32,
    /// Gives the y of its middle at each x.
    pub middle: F,
}

impl<F: Fn(f32) -> f32> Strip<F> {
    fn scale(&self) -> f32 {
        self.height / DIGIT_HEIGHT
    }

    /// Its darkness, column by column.
    pub fn cut(&self, image: &NormalisedImage) -> Vec<f32> {
        let scale = self.scale();
        let columns = (((self.right - self.left) / scale) as usize + 1).next_multiple_of(STRIDE);
        let mut strip = Vec::with_capacity(columns * ROWS);
        for column in 0..columns {
            let x = self.left + (column as f32 + 0.5) * scale;
            let top = (self.middle)(x) - (ROWS - 1) as f32 / 2.0 * scale;
            strip.extend(image.column(x, top, scale).take(ROWS));
        }
        strip
    }

    /// Its glyphs from the left, in the page's pixels.
    pub fn read(&self, image: &NormalisedImage, enhancement: Enhancement) -> Vec<Glyph> {
        let mut glyphs = Glyph::all(&network::steps(enhancement.apply(self.cut(image))));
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
    let [before, after] = STRIP_MARGINS.map(|margin| margin * height);
    Strip {
        left: line.left - before,
        right: line.right() + after,
        height,
        middle: move |x| line.middle(x) + drop,
    }
}

/// Whether `glyphs` have blots among more letters than digits, as a bold heading does when it is
/// blurred.
fn is_clogged_word(glyphs: &[Glyph]) -> bool {
    let count = |is_of_kind: fn(char) -> bool| {
        (glyphs
            .iter()
            .filter(|glyph| glyph.is_present() && is_of_kind(glyph.likeliest())))
        .count()
    };
    count(|own| own == BLOT) > 0
        && count(|own| own.is_ascii_lowercase()) > count(|own| own.is_ascii_digit())
}

/// The glyphs of `line`, on a page whose digits mostly have this `height`.
pub fn read_line(image: &NormalisedImage, line: &Line, height: f32) -> Vec<Glyph> {
    let glyphs = along(line, height, 0.0).read(image, Enhancement::NONE);
    let present = (glyphs.iter()).filter(|glyph| glyph.is_present() && glyph.likeliest() != BLOT);
    let drop = median(present.clone().map(|glyph| glyph.drop)).unwrap_or(0.0);
    let own = median(present.map(|glyph| glyph.height)).unwrap_or(height);
    let is_askew =
        drop.abs() > REREAD_TOLERANCE * height || (own / height).ln().abs() > REREAD_TOLERANCE;
    let strip = along(line, own.clamp(height / 2.0, 2.0 * height), drop);
    let glyphs = if is_askew {
        strip.read(image, Enhancement::NONE)
    } else {
        glyphs
    };
    if is_clogged_word(&glyphs) {
        strip.read(image, Enhancement::DEBLURRED)
    } else {
        glyphs
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::set;

    #[test]
    fn sharpening_opens_a_faint_hole_and_leaves_a_blot_solid() {
        let (mut strip, middle) = (vec![1.0; 5 * ROWS], 2 * ROWS + ROWS / 2);
        assert_eq!(sharpened(&strip), strip);
        strip[middle] = 0.75;
        assert_eq!(sharpened(&strip)[middle], 0.25);
    }

    #[test]
    fn a_heading_with_blots_is_a_clogged_word_but_a_blotted_row_is_none() {
        let texts = ["augu##t 12", "august 12", "a_ 625 ##4-"];
        assert_eq!(
            texts.map(|text| is_clogged_word(&set(text, 0.0, 0.0))),
            [true, false, false]
        );
    }
}
