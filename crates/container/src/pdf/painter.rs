//! Renders a page in grey: its pictures with their masks, its glyphs and its filled shapes. Strokes
//! are left out, since these tables use them only for rules.

use ab_glyph_rasterizer::{Rasterizer, point};
use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::{self, Affine, BezPath, PathEl, Point, Rect, Shape};
use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageData, ImageDrawProps,
    InterpreterCache, LumaData, Paint, SoftMask,
};
use moonpoly_scan::Picture;

use super::canvas::interpret;
use crate::pictures::grey::{self, Samples};

/// Pixels in a page that has no picture to set its density, which is the Almanac's page at 300 dpi.
/// The limit below is two facing pages at 600 dpi.
const USUAL_PIXELS: f64 = 6.3e6;
const MAX_PIXELS: f64 = 51e6;
/// The tolerance for flattening curves, in pixels.
const FLATNESS: f64 = 0.1;
/// How many times the area of a page may be painted in all. A layered scan takes 3.
const MAX_OVERDRAW: f64 = 40.0;
/// Pixels charged for even an invisible shape, since it takes time too.
const MIN_COST: f64 = 100.0;
/// The most bytes in an inline picture, which hayro unpacks without a limit. The standard advises
/// 4,096, and this many unpack to at most 256 MiB.
const LARGEST_INLINE: usize = 256 * 1024;

fn shade_and_opacity(paint: &Paint<'_>) -> (u8, f32) {
    match paint {
        Paint::Color(colour) => {
            let [colour @ .., alpha] = colour.to_rgba().to_rgba8();
            (grey::luma(colour), f32::from(alpha) / f32::from(u8::MAX))
        }
        // A pattern is a background or a tint and never type, so it is not painted.
        Paint::Pattern(_) => (0, 0.0),
    }
}

/// A picture or a mask, as it lies on the page.
struct Layer {
    picture: Picture,
    from_page: Affine,
}

impl Layer {
    /// A layer of `shades` that fills the image of the unit square under `to_page`.
    fn new(width: u32, shades: Vec<u8>, to_page: Affine) -> Option<Self> {
        let picture = Picture::new(width as usize, shades)?;
        let from_page =
            (to_page.inverse()).then_scale_non_uniform(width.into(), picture.height() as f64);
        Some(Self { picture, from_page })
    }

    fn of_mask(mask: LumaData, to_page: Affine) -> Option<Self> {
        Self::new(mask.width, mask.data, to_page)
    }

    /// Its shades for row `y` of the page from `left` on, if they map to its own pixels one for
    /// one.
    fn own_row(&self, left: usize, y: usize, count: usize) -> Option<&[u8]> {
        let [first, last] = [left, left + count - 1]
            .map(|x| self.from_page * Point::new(x as f64 + 0.5, y as f64 + 0.5));
        let row = self.picture.rows().nth(first.y as usize)?;
        let is_aligned = first.y as usize == last.y as usize
            && (last.x as usize + 1).checked_sub(first.x as usize) == Some(count);
        row.get(first.x as usize..=last.x as usize)
            .filter(|_| is_aligned)
    }

    /// Fills `shades` for row `y` from `left` on.
    fn sample(&self, left: usize, y: usize, shades: &mut [u8]) {
        if let Some(own) = self.own_row(left, y, shades.len()) {
            return shades.copy_from_slice(own);
        }
        for (x, shade) in (left..).zip(shades) {
            let at = self.from_page * Point::new(x as f64 + 0.5, y as f64 + 0.5);
            *shade = (self.picture.at(at.x as f32, at.y as f32) + 0.5) as u8;
        }
    }
}

/// How a new shape is blended with what is already painted.
#[derive(Clone, Copy)]
struct Blend {
    opacity: f32,
    /// Whether it only ever darkens.
    darkens: bool,
}

impl Blend {
    fn within(self, opacity: f32, mode: BlendMode) -> Self {
        Self {
            opacity: self.opacity * opacity,
            darkens: self.darkens || matches!(mode, BlendMode::Multiply | BlendMode::Darken),
        }
    }

    fn apply(self, under: &mut u8, shade: u8, alpha: u8) {
        let shade = if self.darkens {
            shade.min(*under)
        } else {
            shade
        };
        *under = grey::over(*under, shade, (self.opacity * f32::from(alpha)) as u8);
    }
}

struct Painter {
    picture: Picture,
    /// The stack of clipping boxes, each intersected with those before it. The first is the page.
    clips: Vec<Rect>,
    /// The stack of open groups, each combined with those before it. The first is the page.
    coats: Vec<Blend>,
    /// Pixels that may still be painted.
    budget: f64,
    is_damaged: bool,
}

impl Painter {
    fn blend(&self) -> Blend {
        self.coats[self.coats.len() - 1]
    }

    /// Charges the budget for the pixels that `bounds` covers within the clip, and returns their
    /// box.
    fn claim(&mut self, bounds: Rect) -> Option<Rect> {
        let area = bounds.intersect(self.clips[self.clips.len() - 1]).expand();
        self.budget -= area.area().max(MIN_COST);
        self.is_damaged |= self.budget < 0.0;
        (area.area() > 0.0 && !self.is_damaged).then_some(area)
    }

    fn fill(&mut self, path: &BezPath, paint: &Paint<'_>) {
        let Some(area) = self.claim(path.bounding_box()) else {
            return;
        };
        let mut rasterizer = Rasterizer::new(area.width() as usize + 1, area.height() as usize);
        let (mut start, mut pen) = (point(0.0, 0.0), point(0.0, 0.0));
        let closed = path.iter().chain([PathEl::MoveTo(Point::ZERO)]);
        kurbo::flatten(closed, FLATNESS, |part| {
            let to = part.end_point().map_or(start, |to| {
                let within = (to.x - area.x0).clamp(0.0, area.width());
                point(
                    within as f32,
                    (to.y - area.y0).clamp(0.0, area.height()) as f32,
                )
            });
            if matches!(part, PathEl::MoveTo(_)) {
                rasterizer.draw_line(pen, std::mem::replace(&mut start, to));
            } else {
                rasterizer.draw_line(pen, to);
            }
            pen = to;
        });
        let (shade, opacity) = shade_and_opacity(paint);
        let blend = self.blend().within(opacity, BlendMode::Normal);
        let rows = self
            .picture
            .rows_mut()
            .skip(area.y0 as usize)
            .take(area.height() as usize);
        let mut rows = Vec::from_iter(rows.map(|row| &mut row[area.x0 as usize..area.x1 as usize]));
        rasterizer.for_each_pixel_2d(|x, y, covered| {
            if let Some(under) = rows[y as usize].get_mut(x as usize) {
                blend.apply(under, shade, (covered * f32::from(u8::MAX)).round() as u8);
            }
        });
    }

    fn lay(&mut self, area: Rect, colour: &Layer, mask: Option<&Layer>, blend: Blend) {
        let (left, right) = (area.x0 as usize, area.x1 as usize);
        let (mut shades, mut alphas) = (vec![0; right - left], vec![u8::MAX; right - left]);
        let rows = self.picture.rows_mut().enumerate().take(area.y1 as usize);
        for (y, row) in rows.skip(area.y0 as usize) {
            let row = &mut row[left..right];
            if mask.is_none() && blend.opacity == 1.0 && !blend.darkens {
                colour.sample(left, y, row);
                continue;
            }
            colour.sample(left, y, &mut shades);
            mask.inspect(|mask| mask.sample(left, y, &mut alphas));
            for ((under, &shade), &alpha) in row.iter_mut().zip(&shades).zip(&alphas) {
                blend.apply(under, shade, alpha);
            }
        }
    }
}

/// The colour of `image` and its mask. `to_page` places the unit square.
fn layers(image: &Image<'_, '_>, to_page: Affine) -> Option<(Layer, Option<Layer>)> {
    let mut layers = None;
    match image {
        Image::Stencil(stencil) => stencil.with_stencil(
            |mask, paint| {
                let colour = Layer::new(1, vec![shade_and_opacity(paint).0], to_page);
                layers = colour.zip(Layer::of_mask(mask, to_page).map(Some));
            },
            None,
        ),
        Image::Raster(raster) => raster.with_rgba(
            |colour, mask| {
                let colour = match colour {
                    ImageData::Rgb(rgb) => {
                        Layer::new(rgb.width, Samples::Rgb.shades(rgb.data), to_page)
                    }
                    ImageData::Luma(luma) => Layer::of_mask(luma, to_page),
                };
                layers = colour
                    .map(|colour| (colour, mask.and_then(|mask| Layer::of_mask(mask, to_page))));
            },
            None,
        ),
    }
    layers
}

impl<'a> Device<'a> for Painter {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        if !matches!(mode, DrawMode::Invisible | DrawMode::Stroke(_)) {
            self.fill(&(props.transform * path), &props.paint);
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
                    self.fill(
                        &(props.transform * glyph.transform() * outline.outline()),
                        &props.paint,
                    );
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
        let stream = super::canvas::stream(&image);
        let is_unbounded = stream.obj_id().obj_number == 0
            && stream.raw_data().len() > LARGEST_INLINE
            && !stream.filters().is_empty();
        let is_sound =
            !is_unbounded && crate::limits::check_pixels(image.width(), image.height()).is_ok();
        match is_sound.then(|| layers(&image, to_page)).flatten() {
            Some((colour, mask)) => self.lay(
                area,
                &colour,
                mask.as_ref(),
                self.blend().within(1.0, props.blend_mode),
            ),
            None => self.is_damaged = true,
        }
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.clips.push(
            clip.path
                .bounding_box()
                .intersect(self.clips[self.clips.len() - 1]),
        );
    }

    fn pop_clip(&mut self) {
        self.clips.truncate(1.max(self.clips.len() - 1));
    }

    fn push_transparency_group(&mut self, opacity: f32, _: Option<SoftMask<'a>>, mode: BlendMode) {
        self.coats.push(self.blend().within(opacity, mode));
    }

    fn pop_transparency_group(&mut self) {
        self.coats.truncate(1.max(self.coats.len() - 1));
    }
}

/// Renders `page` at about `density` pixels per point. Returns `None` if one of its pictures is
/// damaged.
pub fn paint(page: &Page<'_>, density: Option<f64>) -> Option<Picture> {
    let (width, height) = page.render_dimensions();
    let area = f64::from(width) * f64::from(height);
    let density = density
        .unwrap_or((USUAL_PIXELS / area).sqrt())
        .min((MAX_PIXELS / area).sqrt());
    let [columns, rows] = [width, height].map(|side| (f64::from(side) * density).round().max(1.0));
    if columns * rows > 2.0 * MAX_PIXELS {
        return None;
    }
    let mut painter = Painter {
        picture: Picture::filled(columns as usize, rows as usize, u8::MAX),
        clips: vec![Rect::new(0.0, 0.0, columns, rows)],
        coats: vec![Blend {
            opacity: 1.0,
            darkens: false,
        }],
        budget: MAX_OVERDRAW * USUAL_PIXELS.max(columns * rows),
        is_damaged: false,
    };
    let scale = Affine::scale_non_uniform(columns / f64::from(width), rows / f64::from(height));
    interpret(page, scale, &InterpreterCache::default(), &mut painter);
    (!painter.is_damaged).then_some(painter.picture)
}
