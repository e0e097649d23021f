//! Determines which character a glyph represents.
//!
//! Symbol fonts are often mapped wrongly or not at all, so that a minus comes out as `2` or `)`,
//! and a plus as `1`. Signs and points have distinctive shapes, so for them the shape overrides the
//! map.

use std::collections::HashMap;

use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_cmap::BfString;
use hayro_interpret::kurbo::{Affine, BezPath, Point, Rect, Shape as _};
use hayro_interpret::{
    BlendMode, CacheKey, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, Paint,
    SoftMask,
};
use moonpoly_text::fold::{FOREIGN, plain};

/// What extractors write before the code of an unmapped glyph.
pub const UNMAPPED: &str = "(cid:";
/// No glyph stands for this many bytes of text. The longest ligature has three letters.
const TOO_LONG: usize = 16;

// Shapes are measured in widths of their own glyph, up from the baseline.
/// A minus is 7 to 15 times as wide as it is high, and a tilde about 3.
const BAR_FLATNESS: f64 = 3.5;
/// The range of heights of the middle of a bar. A minus is at 0.3 to 0.5, an underscore below 0 and
/// a macron above 1.5.
const BAR_HEIGHTS: std::ops::Range<f64> = 0.15..1.0;
/// A point fills under half its width; the smallest letters fill over 0.7.
const LARGEST_DOT: f64 = 0.55;
/// The largest ratio of the sides of a shape that counts as round or square.
const SQUARENESS: f64 = 1.25;
/// The positions at which a shape is probed for a plus, as fractions of its box. The outer probes
/// reject a ±, and the next ones reject a disc.
const PROBES: [f64; 5] = [0.04, 0.25, 0.5, 0.75, 0.96];
/// The most clipping paths in one Type 3 glyph. Each form sets one, so this stops recursive forms.
const MAX_CLIPS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Bar,
    Cross,
    Dot,
    Other,
}

/// Whether `path` is filled along both centre lines of its `bounds`, and in none of the quadrants.
fn is_cross(path: &BezPath, bounds: Rect) -> bool {
    let [_, _, middle, _, _] = PROBES;
    let mut probes = PROBES.iter().flat_map(|&x| PROBES.map(|y| (x, y)));
    probes.all(|(x, y)| {
        let point = Point::new(
            bounds.x0 + x * bounds.width(),
            bounds.y0 + y * bounds.height(),
        );
        path.contains(point) == (x == middle || y == middle)
    })
}

impl Shape {
    fn of(path: &BezPath) -> Self {
        let bounds = path.bounding_box();
        let (width, height) = (bounds.width(), bounds.height());
        let is_square = width.max(height) < SQUARENESS * width.min(height);
        if width > BAR_FLATNESS * height && BAR_HEIGHTS.contains(&bounds.center().y) {
            Self::Bar
        } else if is_square && is_cross(path, bounds) {
            Self::Cross
        } else if is_square && width < LARGEST_DOT {
            Self::Dot
        } else {
            Self::Other
        }
    }
}

pub fn picture_bounds(image: &Image<'_, '_>, props: &ImageDrawProps<'_>) -> Rect {
    let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
    props.transform.transform_rect_bbox(pixels)
}

/// What a Type 3 glyph draws. A bitmap counts as its box.
#[derive(Default)]
struct Tracing {
    path: BezPath,
    clips: usize,
}

impl<'a> Device<'a> for Tracing {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, _: &DrawMode) {
        self.path.extend(props.transform * path.clone());
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        self.path
            .extend(picture_bounds(&image, &props).to_path(0.0));
    }

    fn push_clip_path(&mut self, _: &ClipPath) {
        self.clips += 1;
        if self.clips > MAX_CLIPS {
            // Unwinding is the only way for a device to stop hayro.
            crate::guard::abandon(super::malformed("a glyph is drawn by forms without end"));
        }
    }

    fn draw_glyph_run(&mut self, _: &GlyphRun<'_, 'a>, _: DrawProps<'a>, _: &DrawMode) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_clip(&mut self) {}
    fn pop_transparency_group(&mut self) {}
}

/// The text that its font gives `glyph`.
fn mapped(glyph: &Glyph<'_>) -> String {
    let text = glyph.as_unicode().map(|text| match text {
        BfString::Char(c) => c.to_string(),
        BfString::String(text) => text,
    });
    // Distillers give the glyphs of bitmap fonts names such as `AE` and `CR`, some of which happen
    // to be real glyph names.
    let is_credible = |c: char| match glyph {
        Glyph::Outline(_) => c != char::REPLACEMENT_CHARACTER,
        Glyph::Type3(_) => plain(c) != Some(FOREIGN),
    };
    let usable = text.filter(|text| {
        (1..TOO_LONG).contains(&text.len())
            && text.chars().all(|c| !c.is_control() && is_credible(c))
    });
    // The codes of a composite font are glyph numbers, which are unrelated to ASCII.
    let is_simple = !matches!(glyph, Glyph::Outline(outline)
        if outline.glyph_id().to_u32() == outline.char_code());
    usable.unwrap_or_else(|| match u8::try_from(glyph.char_code()) {
        Ok(byte @ b' '..=b'~') if is_simple => char::from(byte).to_string(),
        _ => format!("{UNMAPPED}{})", glyph.char_code()),
    })
}

/// The ASCII equivalent of the first character of `text`.
pub fn ascii_equivalent(text: &str) -> u8 {
    let first = text.chars().next().filter(|_| !text.starts_with(UNMAPPED));
    first.and_then(plain).unwrap_or(FOREIGN)
}

/// The shape of each glyph seen so far.
#[derive(Default)]
pub struct Shapes(HashMap<u128, Shape>);

impl Shapes {
    fn of<'a>(&mut self, glyph: &Glyph<'a>, to_own_widths: Affine, paint: &Paint<'a>) -> Shape {
        match glyph {
            Glyph::Outline(outline) => *(self.0.entry(outline.identifier().cache_key()))
                .or_insert_with(|| Shape::of(&(to_own_widths * outline.outline()))),
            Glyph::Type3(drawn) => *self.0.entry(drawn.cache_key()).or_insert_with(|| {
                let mut tracing = Tracing::default();
                drawn.interpret(&mut tracing, to_own_widths, Affine::IDENTITY, paint);
                Shape::of(&tracing.path)
            }),
        }
    }

    /// The text of `glyph`. `to_own_widths` places the glyph upright at the origin with a width of
    /// 1. It is `None` for a glyph that is not painted or has no width.
    pub fn text<'a>(
        &mut self,
        glyph: &Glyph<'a>,
        to_own_widths: Option<Affine>,
        paint: &Paint<'a>,
    ) -> String {
        let text = mapped(glyph);
        let shape = to_own_widths.map(|transform| self.of(glyph, transform, paint));
        match (shape, ascii_equivalent(&text)) {
            (Some(Shape::Bar), ascii_equivalent) if ascii_equivalent != b'-' => "−".to_owned(),
            (Some(Shape::Cross), _) => "+".to_owned(),
            (Some(Shape::Dot), ascii_equivalent)
                if ascii_equivalent == FOREIGN || ascii_equivalent.is_ascii_alphanumeric() =>
            {
                "·".to_owned()
            }
            _ => text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(boxes: &[[f64; 4]]) -> Shape {
        let paths = boxes
            .iter()
            .map(|&[a, b, c, d]| Rect::new(a, b, c, d).to_path(0.0));
        Shape::of(&paths.flatten().collect())
    }

    #[test]
    fn signs_and_points_are_identified_from_their_neighbours() {
        let bar = [0.1, 0.4, 0.9, 0.5];
        assert_eq!(shape(&[bar]), Shape::Bar);
        assert_eq!(shape(&[bar, [0.45, 0.05, 0.55, 0.85]]), Shape::Cross);
        assert_eq!(shape(&[[0.3, 0.7, 0.7, 1.1]]), Shape::Dot);
        let disc = hayro_interpret::kurbo::Circle::new((0.5, 0.9), 0.2);
        assert_eq!(Shape::of(&disc.to_path(0.001)), Shape::Dot);
        let (underscore, one) = ([0.0, -0.2, 1.0, -0.1], [0.4, 0.0, 0.6, 1.4]);
        let equals = [[0.1, 0.25, 0.9, 0.35], [0.1, 0.55, 0.9, 0.65]];
        let plus_minus = [bar, [0.45, 0.05, 0.55, 0.85], [0.1, 0.05, 0.9, 0.12]];
        for other in [
            &[underscore][..],
            &plus_minus,
            &[one],
            &equals,
            &[[0.1, 0.0, 0.9, 0.8]],
            &[],
        ] {
            assert_eq!(shape(other), Shape::Other, "{other:?}");
        }
    }
}
