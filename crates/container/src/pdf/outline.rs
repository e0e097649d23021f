//! The pixels that a filled path covers.

use ab_glyph_rasterizer::{Rasterizer, point};
use hayro_interpret::FillRule;
use hayro_interpret::kurbo::{self, BezPath, Line, PathEl, Point, Rect};

/// The tolerance for flattening curves, in pixels.
const FLATNESS: f64 = 0.1;
/// Columns kept free on each side of a raster. The rasteriser writes just beyond an edge, and rounding
/// may move an edge slightly outwards.
const MARGIN: usize = 2;

/// A closed path as straight edges.
pub struct Outline {
    edges: Vec<Line>,
    rule: FillRule,
}

/// The part of `edge` that is level with `area`, if there is one.
fn level_with(edge: Line, area: Rect) -> Option<[Point; 2]> {
    let slope = (edge.p1.x - edge.p0.x) / (edge.p1.y - edge.p0.y);
    let ends = [edge.p0, edge.p1].map(|end| {
        let y = end.y.clamp(area.y0, area.y1);
        Point::new(end.x + (y - end.y) * slope, y)
    });
    (ends[0].y != ends[1].y && ends.iter().all(|end| end.is_finite())).then_some(ends)
}

/// The corners of the line from `start` to `end`, once its parts to the left and right of `area` have been
/// moved onto those sides. That leaves the winding number within the area as it was.
fn kept_within([start, end]: [Point; 2], area: Rect) -> [Point; 4] {
    let crossing = |outside: Point| {
        let x = outside.x.clamp(area.x0, area.x1);
        if x == outside.x || start.x == end.x {
            return Point::new(x, outside.y);
        }
        let fraction = ((x - start.x) / (end.x - start.x)).clamp(0.0, 1.0);
        Point::new(x, start.lerp(end, fraction).y)
    };
    let [first, last] = [start, end].map(crossing);
    [
        Point::new(first.x, start.y),
        first,
        last,
        Point::new(last.x, end.y),
    ]
}

impl Outline {
    pub fn new(path: &BezPath, rule: FillRule) -> Self {
        let (mut edges, mut start, mut pen) = (Vec::new(), Point::ZERO, Point::ZERO);
        let closed = path.iter().chain([PathEl::MoveTo(Point::ZERO)]);
        kurbo::flatten(closed, FLATNESS, |part| {
            let to = part.end_point().unwrap_or(start);
            if matches!(part, PathEl::MoveTo(_)) {
                edges.push(Line::new(pen, std::mem::replace(&mut start, to)));
            } else {
                edges.push(Line::new(pen, to));
            }
            pen = to;
        });
        edges.retain(|edge| edge.p0.y != edge.p1.y);
        Self { edges, rule }
    }

    /// The number of its edges that are not horizontal.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Whether it is a rectangle with upright sides, which covers just its bounding box.
    pub fn is_box(&self) -> bool {
        self.edges.len() == 2 && self.edges.iter().all(|edge| edge.p0.x == edge.p1.x)
    }

    /// Multiplies the `opacities` of the pixels of `area`, row by row, by the fraction that it covers.
    pub fn cover(&self, area: Rect, opacities: &mut [u8]) {
        let width = area.width() as usize;
        let mut raster = Rasterizer::new(width + 2 * MARGIN, area.height() as usize);
        for ends in self.edges.iter().filter_map(|&edge| level_with(edge, area)) {
            let corners = kept_within(ends, area).map(|at| {
                point(
                    (at.x - area.x0) as f32 + MARGIN as f32,
                    (at.y - area.y0) as f32,
                )
            });
            (corners.windows(2)).for_each(|pair| raster.draw_line(pair[0], pair[1]));
        }
        raster.for_each_pixel_2d(|x, y, winding| {
            let covered = match self.rule {
                FillRule::NonZero => winding.min(1.0),
                FillRule::EvenOdd => 1.0 - (winding % 2.0 - 1.0).abs(),
            };
            if let Some(x) = (x as usize).checked_sub(MARGIN).filter(|&x| x < width) {
                let opacity = &mut opacities[y as usize * width + x];
                *opacity = (f32::from(*opacity) * covered + 0.5) as u8;
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covered(path: &str, rule: FillRule, area: Rect) -> Vec<u8> {
        let mut opacities = vec![200; area.area() as usize];
        Outline::new(&BezPath::from_svg(path).unwrap(), rule).cover(area, &mut opacities);
        opacities
    }

    #[test]
    fn a_box_within_a_box_is_a_hole_only_by_the_even_odd_rule() {
        let (frame, row) = ("M0 0H3V3H0Z M1 1H2V2H1Z", Rect::new(0.0, 1.0, 4.0, 2.0));
        assert_eq!(covered(frame, FillRule::NonZero, row), [200, 200, 200, 0]);
        assert_eq!(covered(frame, FillRule::EvenOdd, row), [200, 0, 200, 0]);
    }

    #[test]
    fn an_edge_that_leaves_the_area_keeps_its_slope() {
        let area = Rect::new(4.0, 4.0, 6.0, 7.0);
        let opacities = covered("M-90 -90L99 99H-90Z", FillRule::NonZero, area);
        assert_eq!(opacities, [100, 0, 200, 100, 200, 200]);
    }
}
