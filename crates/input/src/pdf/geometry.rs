//! Points and transformations of a PDF's page (ISO 32000-1, 8.3).

use lopdf::{Document, ObjectId};
use moonpoly_text::Bounds;

use super::objects;

/// US Letter, which viewers take for a page that states no size.
const DEFAULT_PAGE: [f32; 4] = [0.0, 0.0, 612.0, 792.0];
const RIGHT_ANGLE: f32 = 90.0;
/// Quarter turns in a whole one.
pub const QUARTERS: u8 = 4;

/// A point, or a step between two.
#[derive(Clone, Copy, Debug)]
pub struct Vector {
    pub x: f32,
    pub y: f32,
}

impl Vector {
    pub fn length(self) -> f32 {
        self.x.hypot(self.y)
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
        }
    }

    /// Turned clockwise by so many `quarters`, where y is upwards.
    pub fn turned(self, quarters: u8) -> Self {
        (0..quarters).fold(self, |Self { x, y }, _| Self { x: y, y: -x })
    }
}

/// An affine transformation: where it takes the two unit steps and the origin.
#[derive(Clone, Copy)]
pub struct Matrix {
    pub across: Vector,
    pub up: Vector,
    pub origin: Vector,
}

impl Matrix {
    pub const IDENTITY: Self = Self::new([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    /// From `a b c d e f`, as the PDF writes it.
    pub const fn new([a, b, c, d, e, f]: [f32; 6]) -> Self {
        Self {
            across: Vector { x: a, y: b },
            up: Vector { x: c, y: d },
            origin: Vector { x: e, y: f },
        }
    }

    fn of_step(self, Vector { x, y }: Vector) -> Vector {
        Vector {
            x: x * self.across.x + y * self.up.x,
            y: x * self.across.y + y * self.up.y,
        }
    }

    /// This one with its origin moved by `x` and `y` of its own steps.
    pub fn moved(self, x: f32, y: f32) -> Self {
        let step = self.of_step(Vector { x, y });
        Self {
            origin: Vector {
                x: step.x + self.origin.x,
                y: step.y + self.origin.y,
            },
            ..self
        }
    }

    /// This one, and then `outer`.
    pub fn then(self, outer: Self) -> Self {
        Self {
            across: outer.of_step(self.across),
            up: outer.of_step(self.up),
            ..outer.moved(self.origin.x, self.origin.y)
        }
    }
}

/// The smallest upright box that holds two points.
struct Rectangle {
    low: Vector,
    high: Vector,
}

impl Rectangle {
    fn turned([a, b]: [Vector; 2], quarters: u8) -> Self {
        let (a, b) = (a.turned(quarters), b.turned(quarters));
        Self {
            low: Vector {
                x: a.x.min(b.x),
                y: a.y.min(b.y),
            },
            high: Vector {
                x: a.x.max(b.x),
                y: a.y.max(b.y),
            },
        }
    }
}

/// The part of a page that a viewer shows, turned as it is shown.
pub struct PageFrame {
    shown: Rectangle,
    quarters: u8,
}

impl PageFrame {
    pub fn of(document: &Document, page: ObjectId) -> Self {
        let stated = [&b"CropBox"[..], b"MediaBox"].into_iter().find_map(|key| {
            objects::inherited(document, page, |node| objects::numbers(document, node, key))
        });
        let degrees = objects::inherited(document, page, |node| {
            objects::number_at(document, node, b"Rotate")
        });
        Self::new(stated.unwrap_or(DEFAULT_PAGE), degrees.unwrap_or(0.0))
    }

    fn new([left, bottom, right, top]: [f32; 4], degrees: f32) -> Self {
        let quarters = (degrees / RIGHT_ANGLE).round().rem_euclid(QUARTERS.into()) as u8;
        let corners = [Vector { x: left, y: bottom }, Vector { x: right, y: top }];
        Self {
            shown: Rectangle::turned(corners, quarters),
            quarters,
        }
    }

    /// The box with these opposite `corners`, as shares of the page.
    pub fn bounds(&self, corners: [Vector; 2]) -> Bounds {
        let (own, page) = (Rectangle::turned(corners, self.quarters), &self.shown);
        let [left, right] =
            [own.low.x, own.high.x].map(|x| (x - page.low.x) / (page.high.x - page.low.x));
        let [top, bottom] =
            [own.high.y, own.low.y].map(|y| (page.high.y - y) / (page.high.y - page.low.y));
        Bounds::new([left, top, right, bottom])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_counts_from_the_top_left_of_the_page_as_shown() {
        let top_left = [Vector { x: 100.0, y: 700.0 }, Vector { x: 300.0, y: 800.0 }];
        let bounds = |degrees| PageFrame::new([100.0, 0.0, 500.0, 800.0], degrees).bounds(top_left);
        assert_eq!(bounds(0.0), Bounds::new([0.0, 0.0, 0.5, 0.125]));
        assert_eq!(bounds(90.0), Bounds::new([0.875, 0.0, 1.0, 0.5]));
        assert_eq!(bounds(-90.0), Bounds::new([0.0, 0.5, 0.125, 1.0]));
    }
}
