//! Coordinates along and across a line of text, whichever way the page is turned.

use moonpoly_scan::Picture;
use moonpoly_text::Word;

/// A position or a displacement in a picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Vector {
    x: f32,
    y: f32,
}

/// The centre and the size of the box of `word` on `page`.
fn centre_and_size(word: &Word, page: &Picture) -> [Vector; 2] {
    let [left, top, right, bottom] = word.bounds.fractions();
    let corners = [
        [(left + right) / 2.0, (top + bottom) / 2.0],
        [right - left, bottom - top],
    ];
    corners.map(|[x, y]| Vector {
        x: x * page.width() as f32,
        y: y * page.height() as f32,
    })
}

/// The extent of part of a line, in pixels along the line and across it.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub start: f32,
    pub end: f32,
    pub middle: f32,
    pub height: f32,
}

/// A page, with the direction in which it is read.
pub struct Frame<'a> {
    page: &'a Picture,
    /// The unit vector along the lines.
    along: Vector,
    /// The unit vector from each line to the next.
    down: Vector,
}

impl<'a> Frame<'a> {
    /// The frame along a `line` of words. It is upright if the line has fewer than two words.
    pub fn new(page: &'a Picture, line: &[Word]) -> Self {
        let mut along = Vector { x: 1.0, y: 0.0 };
        if let [first, .., last] = line {
            let [[from, _], [to, _]] = [first, last].map(|word| centre_and_size(word, page));
            let (x, y) = (to.x - from.x, to.y - from.y);
            let length = x.hypot(y);
            if length >= 1.0 {
                along = Vector {
                    x: x / length,
                    y: y / length,
                };
            }
        }
        Self {
            page,
            along,
            down: Vector {
                x: -along.y,
                y: along.x,
            },
        }
    }

    /// This frame, reflected if the `words` of its page run up it. The page is then a mirror image. Most steps
    /// from a word to the next are along a line, and the rest go down by a line or up by a whole column.
    pub fn facing(self, words: &[Word]) -> Self {
        let extents = Vec::from_iter(words.iter().map(|word| self.of_word(word)));
        let steps = extents
            .windows(2)
            .map(|pair| (pair[1].middle - pair[0].middle) / pair[0].height);
        let lead: f32 = steps
            .filter(|step| step.abs() > 1.0 / 2.0)
            .map(f32::signum)
            .sum();
        let down = Vector {
            x: -self.down.x,
            y: -self.down.y,
        };
        if lead < 0.0 {
            Self { down, ..self }
        } else {
            self
        }
    }

    fn of_word(&self, word: &Word) -> Extent {
        let [centre, size] = centre_and_size(word, self.page);
        let Vector { x, y } = self.along;
        let (length, thickness, skew) = if x.abs() >= y.abs() {
            (size.x, size.y, (y / x).abs())
        } else {
            (size.y, size.x, (x / y).abs())
        };
        let at = centre.x * x + centre.y * y;
        Extent {
            start: at - length / 2.0,
            end: at + length / 2.0,
            middle: centre.x * self.down.x + centre.y * self.down.y,
            // The box of a skewed word is taller than its type, but at 5° it is less than twice as
            // tall.
            height: (thickness - length * skew).max(thickness / 2.0).max(1.0),
        }
    }

    /// The extent of `words` of one line, if there are any.
    pub fn extent(&self, words: &[Word]) -> Option<Extent> {
        let mut all = Vec::from_iter(words.iter().map(|word| self.of_word(word)));
        all.sort_by(|a, b| a.height.total_cmp(&b.height));
        let usual = *all.get(all.len() / 2)?;
        Some(Extent {
            start: all.iter().map(|word| word.start).fold(f32::MAX, f32::min),
            end: all.iter().map(|word| word.end).fold(f32::MIN, f32::max),
            ..usual
        })
    }

    /// The extent of `words` on any number of lines, with a `margin` of so many of their heights on every side.
    pub fn block(&self, words: &[Word], margin: f32) -> Option<Extent> {
        let Extent {
            start, end, height, ..
        } = self.extent(words)?;
        let middles = words.iter().map(|word| self.of_word(word).middle);
        let (top, bottom) = (
            middles.clone().fold(f32::MAX, f32::min),
            middles.fold(f32::MIN, f32::max),
        );
        let margin = margin * height;
        Some(Extent {
            start: start - margin,
            end: end + margin,
            middle: top.midpoint(bottom),
            height: bottom - top + height + 2.0 * margin,
        })
    }

    /// Cuts `extent` out of the page and turns it upright, without scaling it.
    pub fn cut(&self, extent: Extent) -> Picture {
        // No word is larger than its page, but a word with its margins could be.
        let longest = self.page.width().max(self.page.height());
        let [width, height] = [extent.end - extent.start, extent.height]
            .map(|side| (side.round() as usize).min(longest));
        let mut cut = Picture::filled(width, height, 0);
        let Vector { x, y } = self.along;
        for (row, shades) in cut.rows_mut().enumerate() {
            let down = extent.middle - extent.height / 2.0 + row as f32 + 0.5;
            for (column, shade) in shades.iter_mut().enumerate() {
                let at = extent.start + column as f32 + 0.5;
                *shade = (self
                    .page
                    .at(at * x + down * self.down.x, at * y + down * self.down.y)
                    + 0.5) as u8;
            }
        }
        cut
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_scan::Orientation;
    use moonpoly_text::Bounds;

    use super::*;

    #[test]
    fn a_line_is_cut_out_upright_whichever_way_its_page_lies() {
        let upright = Picture::new(8, (0..32).collect()).unwrap();
        // EXIF's tags for each quarter turn, with the two words' boxes after it.
        for (tag, boxes) in [
            (1, [[0.0, 0.0, 0.25, 0.5], [0.25, 0.0, 0.5, 0.5]]),
            (6, [[0.5, 0.0, 1.0, 0.25], [0.5, 0.25, 1.0, 0.5]]),
            (3, [[0.75, 0.5, 1.0, 1.0], [0.5, 0.5, 0.75, 1.0]]),
            (8, [[0.0, 0.75, 0.5, 1.0], [0.0, 0.5, 0.5, 0.75]]),
        ] {
            let page = upright.clone().turned(Orientation::of_tag(tag));
            let line = boxes.map(|corners| Word {
                span: (0..0).into(),
                bounds: Bounds::new(corners),
                other_readings: Vec::new(),
                legible: None,
            });
            let frame = Frame::new(&page, &line);
            let cut = frame.cut(frame.extent(&line).unwrap());
            assert_eq!(cut.pixels(), [0, 1, 2, 3, 8, 9, 10, 11], "{tag}");
        }
    }
}
