//! Renders a page in grey: its pictures with their masks, its glyphs and its filled shapes. Strokes
//! are left out, since these tables use them only for rules.

use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::{Affine, BezPath, Rect, Shape, Vec2};
use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, FillRule, Image, ImageDrawProps,
    InterpreterCache, SoftMask,
};
use moonpoly_scan::Picture;

use super::canvas::interpret;
use super::layer::{Layer, shade_and_opacity};
use super::outline::Outline;
use crate::limits;
use crate::pictures::grey;

/// Pixels in a page that has no picture to set its density, which is the Almanac's page at 300 dpi.
/// The limit below is two facing pages at 600 dpi.
const USUAL_PIXELS: f64 = 6.3e6;
const MAX_PIXELS: f64 = 51e6;
/// How many times the area of a page may be painted in all. A layered scan takes 3.
const MAX_OVERDRAW: f64 = 40.0;
/// Pixels charged for even an invisible shape, since it takes time too.
const MIN_COST: f64 = 100.0;
/// Rows that are painted at a time. The rasteriser needs four bytes for each of their pixels.
const BAND: usize = 64;

/// How a new shape is blended with what is already painted.
#[derive(Clone, Copy)]
struct Blend {
    opacity: f32,
    /// Whether it only ever darkens, as a highlighter does.
    multiplies: bool,
}

impl Blend {
    /// Every other mode than the normal one is taken for multiplication, and so is a soft mask. They are all
    /// used to let the page show through.
    fn within(self, opacity: f32, mode: BlendMode, mask: Option<&SoftMask<'_>>) -> Self {
        Self {
            opacity: self.opacity * opacity,
            multiplies: self.multiplies || mode != BlendMode::Normal || mask.is_some(),
        }
    }

    fn apply(self, under: &mut u8, shade: u8, alpha: u8) {
        let shade = if self.multiplies {
            grey::over(0, shade, *under)
        } else {
            shade
        };
        *under = grey::over(*under, shade, (self.opacity * f32::from(alpha)) as u8);
    }
}

struct Clip {
    /// Its bounding box, intersected with those of the clips before it.
    bounds: Rect,
    /// Its shape, unless that is a box.
    outline: Option<Outline>,
}

/// Something to paint: a `colour`, seen through a `mask` and within an `outline` if it has them.
struct Brush<'a> {
    colour: &'a Layer,
    mask: Option<&'a Layer>,
    outline: Option<&'a Outline>,
    blend: Blend,
}

struct Painter {
    picture: Picture,
    /// The stack of clips. The first is the page.
    clips: Vec<Clip>,
    /// The stack of open groups, each combined with those before it. The first is the page.
    groups: Vec<Blend>,
    /// Pixels that may still be painted.
    budget: f64,
    is_damaged: bool,
}

impl Painter {
    fn blend(&self) -> Blend {
        self.groups[self.groups.len() - 1]
    }

    /// The part of `bounds` that is within the clips' boxes. It is empty if there is none.
    fn clipped(&self, bounds: Rect) -> Rect {
        bounds.intersect(self.clips[self.clips.len() - 1].bounds)
    }

    /// Charges the budget for painting `bounds` within the clips, and returns the box of those pixels.
    fn claim(&mut self, bounds: Rect) -> Option<Rect> {
        let shown = self.clipped(bounds);
        let area = shown.expand().intersect(self.clips[0].bounds);
        let bands = (area.height() / BAND as f64).ceil();
        let outlines = self.clips.iter().filter_map(|clip| clip.outline.as_ref());
        let of_clips = outlines.map(|outline| area.area() + bands * outline.edge_count() as f64);
        self.budget -= area.area().max(MIN_COST) + self.clips.len() as f64 + of_clips.sum::<f64>();
        self.is_damaged |= self.budget < 0.0;
        (shown.area() > 0.0 && area.area() > 0.0 && !self.is_damaged).then_some(area)
    }

    /// Paints `band`, which is a box of whole pixels on the page.
    fn paint_band(&mut self, band: Rect, brush: &Brush<'_>) {
        let (left, top, width) = (band.x0 as usize, band.y0 as usize, band.width() as usize);
        let of_clips = self.clips.iter().filter_map(|clip| clip.outline.as_ref());
        let outlines = Vec::from_iter(of_clips.chain(brush.outline));
        let rows = (self
            .picture
            .rows_mut()
            .skip(top)
            .take(band.height() as usize))
        .map(|row| &mut row[left..][..width]);
        let Blend {
            opacity,
            multiplies,
        } = brush.blend;
        if outlines.is_empty() && brush.mask.is_none() && opacity == 1.0 && !multiplies {
            return (rows.zip(top..)).for_each(|(row, y)| brush.colour.sample(left, y, row));
        }
        let (mut shades, mut alphas) = (vec![0; width], vec![u8::MAX; band.area() as usize]);
        if let Some(mask) = brush.mask {
            (alphas.chunks_exact_mut(width).zip(top..))
                .for_each(|(row, y)| mask.sample(left, y, row));
        }
        (outlines.iter()).for_each(|outline| outline.cover(band, &mut alphas));
        for ((row, alphas), y) in rows.zip(alphas.chunks_exact(width)).zip(top..) {
            brush.colour.sample(left, y, &mut shades);
            for ((under, &shade), &alpha) in row.iter_mut().zip(&shades).zip(alphas) {
                brush.blend.apply(under, shade, alpha);
            }
        }
    }

    fn paint(&mut self, area: Rect, brush: &Brush<'_>) {
        for top in (area.y0 as usize..area.y1 as usize).step_by(BAND) {
            let bottom = area.y1.min((top + BAND) as f64);
            self.paint_band(Rect::new(area.x0, top as f64, area.x1, bottom), brush);
        }
    }

    fn fill(&mut self, path: &BezPath, rule: FillRule, props: &DrawProps<'_>) {
        let Some(area) = self.claim(path.bounding_box()) else {
            return;
        };
        let (shade, opacity) = shade_and_opacity(&props.paint);
        let brush = Brush {
            colour: &Layer::uniform(shade),
            mask: None,
            outline: Some(&Outline::new(path, rule)),
            blend: self
                .blend()
                .within(opacity, props.blend_mode, props.soft_mask.as_ref()),
        };
        self.paint(area, &brush);
    }
}

impl<'a> Device<'a> for Painter {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        if let DrawMode::Fill(rule) | DrawMode::FillAndStroke(rule, _) = mode {
            self.fill(&(props.transform * path), *rule, &props);
        }
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        for glyph in run
            .glyphs()
            .iter()
            .filter(|_| !matches!(mode, DrawMode::Invisible))
        {
            match &**glyph {
                _ if self.is_damaged => return,
                Glyph::Outline(outline) => {
                    let path = props.transform * glyph.transform() * outline.outline();
                    self.fill(&path, FillRule::NonZero, &props);
                }
                Glyph::Type3(drawn) => {
                    drawn.interpret(self, props.transform, glyph.transform(), &props.paint)
                }
            }
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let to_page =
            (props.transform).pre_scale_non_uniform(image.width().into(), image.height().into());
        let Some(area) = self.claim(to_page.transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0)))
        else {
            return;
        };
        let Some((colour, mask)) = Layer::of(&image, to_page) else {
            self.is_damaged = true;
            return;
        };
        let brush = Brush {
            colour: &colour,
            mask: mask.as_ref(),
            outline: None,
            blend: self
                .blend()
                .within(1.0, props.blend_mode, props.soft_mask.as_ref()),
        };
        self.paint(area, &brush);
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.clips.push(Clip {
            bounds: self.clipped(clip.path.bounding_box()),
            outline: Some(Outline::new(&clip.path, clip.fill)).filter(|outline| !outline.is_box()),
        });
    }

    fn pop_clip(&mut self) {
        self.clips.truncate(1.max(self.clips.len() - 1));
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<SoftMask<'a>>,
        mode: BlendMode,
    ) {
        self.groups
            .push(self.blend().within(opacity, mode, mask.as_ref()));
    }

    fn pop_transparency_group(&mut self) {
        self.groups.truncate(1.max(self.groups.len() - 1));
    }
}

/// The pixels across and down in which `page` is rendered, given its pictures' `density` in pixels per point.
pub fn pixels(page: &Page<'_>, density: Option<Vec2>) -> [u32; 2] {
    let (width, height) = page.render_dimensions();
    let area = f64::from(width) * f64::from(height);
    let density = density.unwrap_or(Vec2::splat((USUAL_PIXELS / area).sqrt()));
    let density = density
        * (MAX_PIXELS / (area * density.x * density.y))
            .sqrt()
            .min(1.0);
    [f64::from(width) * density.x, f64::from(height) * density.y]
        .map(|side| (side.round() as u32).clamp(1, limits::SIDE))
}

/// Renders `page` in this many pixels. Returns `None` if one of its pictures is damaged.
pub fn paint(page: &Page<'_>, [columns, rows]: [u32; 2]) -> Option<Picture> {
    let (width, height) = page.render_dimensions();
    let bounds = Rect::new(0.0, 0.0, columns.into(), rows.into());
    let mut painter = Painter {
        picture: Picture::filled(columns as usize, rows as usize, u8::MAX),
        clips: vec![Clip {
            bounds,
            outline: None,
        }],
        groups: vec![Blend {
            opacity: 1.0,
            multiplies: false,
        }],
        budget: MAX_OVERDRAW * USUAL_PIXELS.max(bounds.area()),
        is_damaged: false,
    };
    let scale =
        Affine::scale_non_uniform(bounds.x1 / f64::from(width), bounds.y1 / f64::from(height));
    interpret(page, scale, &InterpreterCache::default(), &mut painter);
    (!painter.is_damaged).then_some(painter.picture)
}
