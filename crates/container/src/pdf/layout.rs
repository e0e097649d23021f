//! Writes a page's lines, keeping the difference between a space and a gap between columns.

use hayro_interpret::kurbo::{Affine, Rect, Size};
use moonpoly_text::Bounds;

use super::columns;
use super::lines::{self, Line};
use super::mark::{DIGIT_WIDTH, Mark, Upright, median};
use crate::pages::PageText;

/// A gap of this many ems is a space. The thinnest in use is a sixth of an em.
const SPACE: f64 = 0.1;
/// A gap of this many ems separates columns. A typewriter's space is 0.6.
const COLUMN: f64 = 0.8;
/// The part of an em that lies below the baseline in most text faces.
const DESCENT: f64 = 0.22;
/// No line is set wider than this many characters.
const WIDEST: f64 = 400.0;
/// The fewest spaces written between columns.
const WIDE_GAP: usize = 2;

/// The measurements of one page that its layout depends on.
struct Measure {
    /// The left edge of its leftmost mark.
    margin: f64,
    em: f64,
    /// The usual gap between two digits of a number. It is not zero if the type is letter-spaced or
    /// its widths are wrong.
    tracking: f64,
    /// Maps the coordinates of the lines to fractions of the sheet.
    to_page: Affine,
}

impl Measure {
    fn of(page: &Upright, lines: &[Line], size: Size) -> Self {
        let pairs = lines.iter().flat_map(|line| line.windows(2));
        let gaps = pairs
            .filter(|pair| pair.iter().all(Mark::is_digit))
            .map(|pair| pair[1].left() - pair[0].right());
        Self {
            margin: (lines.iter().map(|line| line[0].left())).fold(f64::INFINITY, f64::min),
            em: page.em,
            tracking: median(gaps)
                .filter(|gap| gap.abs() < DIGIT_WIDTH * page.em)
                .unwrap_or(0.0),
            to_page: (page.turn.inverse())
                .then_scale_non_uniform(size.width.recip(), size.height.recip()),
        }
    }

    /// The gap between two marks, in ems.
    fn gap(&self, mark: &Mark, next: &Mark) -> f64 {
        (next.left() - mark.right() - self.tracking) / self.em
    }

    /// The number of spaces before `mark`, which follows `last` on a line that has `page_text`
    /// characters.
    fn spaces_before(&self, mark: &Mark, last: Option<&Mark>, page_text: usize) -> usize {
        let column = ((mark.left() - self.margin) / (DIGIT_WIDTH * self.em)).min(WIDEST) as usize;
        let to_its_column = column.saturating_sub(page_text);
        match last {
            None => to_its_column,
            Some(last) if self.gap(last, mark) > COLUMN => to_its_column.max(WIDE_GAP),
            Some(_) => 1,
        }
    }

    /// The box from `first` to `last`.
    fn bounds(&self, first: &Mark, last: &Mark) -> Bounds {
        let bottom = first.baseline() + DESCENT * self.em;
        let level = Rect::new(first.left(), bottom - self.em, last.right(), bottom);
        let Rect { x0, y0, x1, y1 } = self.to_page.transform_rect_bbox(level);
        Bounds::new([x0, y0, x1, y1].map(|part| part as f32))
    }
}

impl PageText {
    fn add_line(&mut self, line: &[Mark], measure: &Measure) {
        let mut page_text = 0;
        let mut before = None;
        for word in line.chunk_by(|mark, next| measure.gap(mark, next) <= SPACE) {
            let (first, last) = (&word[0], &word[word.len() - 1]);
            let spaces = measure.spaces_before(first, before.replace(last), page_text);
            self.text.extend(std::iter::repeat_n(' ', spaces));
            let text = String::from_iter(word.iter().map(|mark| mark.text.as_str()));
            self.add_word(&text, measure.bounds(first, last), Vec::new());
            page_text += spaces + text.chars().count();
        }
        self.text.push('\n');
    }

    /// Lays out the `marks` of a sheet of this `size`.
    pub(super) fn of_marks(marks: Vec<Mark>, size: Size) -> Self {
        let mut page_text = Self::default();
        for mut page in columns::in_reading_order(marks, size) {
            let lines = lines::find(&mut page);
            let measure = Measure::of(&page, &lines, size);
            for line in &lines {
                page_text.add_line(line, &measure);
            }
        }
        page_text
    }
}

#[cfg(test)]
mod tests {
    use hayro_interpret::kurbo::{Point, Vec2};

    use super::*;
    use crate::pdf::mark::set;

    fn page_text(marks: Vec<Mark>) -> PageText {
        PageText::of_marks(marks, Size::new(200.0, 100.0))
    }

    #[test]
    fn spaced_out_type_keeps_its_words_and_columns() {
        let mut marks = set("625 624-   966 800-", 0.0, 20.0);
        marks.iter_mut().for_each(|mark| mark.origin.x *= 1.3);
        assert_eq!(page_text(marks).text, "625 624-      966 800-\n");
    }

    #[test]
    fn a_box_counts_from_the_top_left_of_the_sheet_however_the_text_runs() {
        let downwards = set("1234", 50.0, 0.0).into_iter().map(|mark| Mark {
            origin: Point::new(102.2, mark.left()),
            direction: Vec2::new(0.0, 1.0),
            ..mark
        });
        let bounds = page_text(downwards.collect()).words[0].bounds;
        assert_eq!(
            bounds.fractions().map(|part| (100.0 * part).round()),
            [50.0, 50.0, 55.0, 70.0]
        );
    }
}
