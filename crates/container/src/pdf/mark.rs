//! A mark is a glyph with its position on a page.

use hayro_interpret::kurbo::{Affine, Point, Vec2};

/// The width of a digit in ems. Bitmap fonts have no nominal size, so a page is
/// measured by its digits.
pub const DIGIT_WIDTH: f64 = 0.5;

/// How well a mark shows on white paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Dark,
    /// Pale or translucent, as a watermark is.
    Faint,
    White,
    /// Not painted, as in the text layer of a scan.
    Hidden,
}

/// A positioned glyph. Lengths are in points, and y runs down the page.
#[derive(Clone, Debug)]
pub struct Mark {
    pub text: String,
    /// The left end of its baseline.
    pub origin: Point,
    /// The direction of its baseline, as a unit vector.
    pub direction: Vec2,
    pub width: f64,
    /// The size of its em, or an underestimate if the font does not give it.
    pub size: f64,
    pub ink: Visibility,
    /// The number of the instruction that drew it.
    pub run: usize,
}

impl Mark {
    pub fn is_digit(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn left(&self) -> f64 {
        self.origin.x
    }

    pub fn right(&self) -> f64 {
        self.origin.x + self.width
    }

    pub fn baseline(&self) -> f64 {
        self.origin.y
    }
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    let middle = (values.len().checked_sub(1)?) / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Marks that have one direction, rotated so that they read from left to right.
pub struct Upright {
    pub marks: Vec<Mark>,
    /// The rotation from the page's coordinates to these.
    pub turn: Affine,
    /// The size of an em, taken as twice the median width of a digit.
    pub em: f64,
}

impl Upright {
    /// `marks`, whose lines run at `angle` radians.
    pub fn new(marks: Vec<Mark>, angle: f64) -> Self {
        let widths = marks.iter().filter(|mark| mark.width > 0.0);
        let digits = widths.clone().filter(|mark| mark.is_digit());
        let width =
            median(digits.map(|mark| mark.width)).or_else(|| median(widths.map(|mark| mark.width)));
        let upright = Self {
            em: width.unwrap_or(1.0) / DIGIT_WIDTH,
            turn: Affine::IDENTITY,
            marks,
        };
        upright.levelled(angle)
    }

    /// Turned so that lines which ran at `angle` radians are level.
    pub fn levelled(mut self, angle: f64) -> Self {
        let turn = Affine::rotate(-angle);
        for mark in &mut self.marks {
            mark.origin = turn * mark.origin;
        }
        self.turn = turn * self.turn;
        self
    }

    /// A block that has only `marks`, which are some of this block's.
    pub fn part(&self, marks: Vec<Mark>) -> Self {
        Self {
            turn: self.turn,
            ..Self::new(marks, 0.0)
        }
    }
}

/// The marks of `text` in type 10 points high, for tests.
#[cfg(test)]
pub fn set(text: &str, x: f64, y: f64) -> Vec<Mark> {
    let marks = text.chars().zip(0..).filter(|(c, _)| *c != ' ');
    marks
        .map(|(c, n)| Mark {
            text: c.into(),
            origin: Point::new(x + 5.0 * f64::from(n), y),
            direction: Vec2::new(1.0, 0.0),
            width: 5.0,
            size: 10.0,
            ink: Visibility::Dark,
            run: x as usize,
        })
        .collect()
}
