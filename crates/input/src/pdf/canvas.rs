//! What hayro draws on a page: its glyphs, and the extent of everything else.

use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_syntax::object::dict::keys::{MASK, SMASK};
use hayro_interpret::hayro_syntax::object::{ObjectIdentifier, Stream};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::{Affine, BezPath, PathEl, Point, Rect, Size};
use hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, Paint, RenderContent, SoftMask, TransformExt,
    interpret_page,
};
use lopdf::ObjectId;

use super::glyphs::{Shapes, UNMAPPED, picture_bounds};
use super::mark::{Ink, Mark, median};

/// Units in an em of hayro's glyphs.
const GLYPH_UNITS: f64 = 1000.0;
/// Ink is faint below this share of black, and white below the second.
const FAINT: f32 = 0.5;
const WHITE: f32 = 0.02;
/// Digits that show some table to be text. One day has 90.
const FEWEST_DIGITS: usize = 50;
/// Glyphs that show a picture to have a text layer, or to be a background. A
/// library's stamp has under 200.
const FEWEST_GLYPHS: usize = 300;
/// The share of a page from which on a picture may hold a table. Logos are
/// smaller.
const LARGE_PICTURE: f64 = 0.1;
/// Curves that may be a table in outlines. A digit has ten or more, so this is
/// two days.
const MANY_CURVES: usize = 2000;
/// Bytes of text for each glyph drawn, at most. A code has one byte or two.
const BYTES_A_GLYPH: usize = 4;

/// The share of a page from which on a picture counts for its density. A scan
/// may come in a hundred strips.
const TELLING_PICTURE: f64 = 0.005;

/// Why a page may hold a table that its marks do not give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unwritten {
    /// Its fonts do not say which characters their glyphs are.
    Undecodable,
    /// It is set like a table of numbers, but its fonts name hardly a digit.
    Garbled,
    /// It has a large picture, with no table shown over it.
    Picture,
    /// It has many curves and no text, as when type is turned into outlines.
    Outlines,
}

/// Has `device` draw `page` as a viewer shows it, enlarged by `scale` and
/// without readers' annotations.
pub fn interpret<'a>(
    page: &Page<'a>,
    scale: Affine,
    fonts: &InterpreterCache<'a>,
    device: &mut impl Device<'a>,
) {
    let settings = InterpreterSettings {
        render_content: RenderContent::PAGE,
        ..InterpreterSettings::default()
    };
    let (width, height) = page.render_dimensions();
    let shown = scale.transform_rect_bbox(Size::new(width.into(), height.into()).to_rect());
    let to_viewer = scale * page.initial_transform(true).to_kurbo();
    let mut context = Context::new(to_viewer, shown, fonts, page.xref(), settings);
    interpret_page(page, &mut context, device);
}

/// The stream that `image` is made of.
pub fn stream<'i>(image: &'i Image<'_, '_>) -> &'i Stream<'i> {
    match image {
        Image::Stencil(stencil) => stencil.stream(),
        Image::Raster(raster) => raster.stream(),
    }
}

/// lopdf's name for the object `id`.
pub fn object_id(id: ObjectIdentifier) -> ObjectId {
    (id.obj_number, id.gen_number as u16)
}

/// A picture on a page.
pub struct Placed {
    pub id: ObjectId,
    pub width: u32,
    pub height: u32,
    bounds: Rect,
}

fn ink(paint: &Paint<'_>, mode: &DrawMode, opacity: f32) -> Ink {
    let [red, green, blue, alpha] = match paint {
        Paint::Color(colour) => colour.to_rgba().components(),
        Paint::Pattern(_) => [0.0, 0.0, 0.0, 1.0],
    };
    let darkness = (1.0 - red.min(green).min(blue)) * alpha * opacity;
    match darkness {
        _ if matches!(mode, DrawMode::Invisible) || alpha * opacity == 0.0 => Ink::Hidden,
        ..WHITE => Ink::White,
        ..FAINT => Ink::Faint,
        _ => Ink::Dark,
    }
}

fn digits<'m>(marks: impl Iterator<Item = &'m Mark>) -> usize {
    marks.filter(|mark| mark.is_digit()).count()
}

pub struct Canvas<'s> {
    shapes: &'s mut Shapes,
    pub size: Size,
    marks: Vec<Mark>,
    /// Glyphs drawn, spaces included.
    glyphs: usize,
    /// Instructions that have drawn some.
    runs: usize,
    /// A scan may come in strips, so the pictures count together.
    pub pictures: Vec<Placed>,
    curves: usize,
    /// Of each open transparency group, times those around it.
    opacities: Vec<f32>,
}

impl<'s> Canvas<'s> {
    pub fn of<'a>(page: &Page<'a>, fonts: &InterpreterCache<'a>, shapes: &'s mut Shapes) -> Self {
        let (width, height) = page.render_dimensions();
        let mut canvas = Self {
            shapes,
            size: Size::new(width.into(), height.into()),
            marks: Vec::new(),
            glyphs: 0,
            runs: 0,
            pictures: Vec::new(),
            curves: 0,
            opacities: Vec::new(),
        };
        interpret(page, Affine::IDENTITY, fonts, &mut canvas);
        canvas
    }

    fn opacity(&self) -> f32 {
        self.opacities.last().copied().unwrap_or(1.0)
    }

    fn add<'a>(&mut self, glyph: &Glyph<'a>, to_page: Affine, paint: &Paint<'a>, ink: Ink) {
        let origin = to_page * Point::ZERO;
        let across = to_page * Point::new(1.0, 0.0) - origin;
        let (advance, em) = match glyph {
            Glyph::Outline(outline) => {
                let up = to_page * Point::new(0.0, GLYPH_UNITS) - origin;
                (outline.advance_width(), Some(up.length()))
            }
            Glyph::Type3(drawn) => (drawn.advance_width(), None),
        };
        let width = f64::from(advance.unwrap_or(0.0)).abs() * across.length();
        let to_own_widths = (width > 0.0 && ink != Ink::Hidden).then(|| {
            (to_page
                .then_translate(-origin.to_vec2())
                .then_rotate(-across.angle()))
            .then_scale_non_uniform(width.recip(), -width.recip())
        });
        let mark = Mark {
            text: self.shapes.text(glyph, to_own_widths, paint),
            origin,
            direction: across.normalize(),
            size: em.unwrap_or(width),
            width,
            ink,
            run: self.runs,
        };
        self.glyphs += 1;
        // Gaps tell the words apart; spaces are often left out or overprinted.
        let is_placed = origin.is_finite() && mark.direction.is_finite() && width.is_finite();
        if is_placed && !mark.text.trim().is_empty() {
            self.marks.push(mark);
        }
    }

    /// Digits all have one width, and make three quarters of a table's glyphs. So
    /// a page whose glyphs mostly have one width should have many `digits`.
    fn is_garbled(&self, digits: usize) -> bool {
        /// Widths are alike within this share.
        const ALIKE: f64 = 0.01;
        const FEW_DIGITS: f64 = 0.1;

        let count = self.marks.len();
        if count < FEWEST_GLYPHS || digits as f64 > FEW_DIGITS * count as f64 {
            return false;
        }
        let usual = median(self.marks.iter().map(|mark| mark.width)).unwrap_or(0.0);
        let alike = (self.marks.iter()).filter(|mark| (mark.width - usual).abs() < ALIKE * usual);
        2 * alike.count() > count
    }

    fn has_unread_picture(&self) -> bool {
        let boxes = self.pictures.iter().map(|picture| picture.bounds);
        let area: f64 = boxes.clone().map(|bounds| bounds.area()).sum();
        let Some(extent) = boxes.reduce(|a, b| a.union(b)) else {
            return false;
        };
        let shown = self
            .marks
            .iter()
            .filter(|mark| matches!(mark.ink, Ink::Dark | Ink::Faint));
        let over = shown.filter(|mark| extent.contains(mark.origin));
        area > LARGE_PICTURE * self.size.area()
            && digits(over.clone()) < FEWEST_DIGITS
            && over.count() < FEWEST_GLYPHS
    }

    /// Pixels for each point in its finest picture of some size. A picture's
    /// mask may be finer than itself.
    pub fn density(&self, mask_pixels: impl Fn(ObjectId) -> f64) -> Option<f64> {
        let telling = (self.pictures.iter())
            .filter(|picture| picture.bounds.area() > TELLING_PICTURE * self.size.area());
        let densities = telling.map(|picture| {
            let pixels = f64::from(picture.width) * f64::from(picture.height);
            (pixels.max(mask_pixels(picture.id)) / picture.bounds.area()).sqrt()
        });
        densities.reduce(f64::max)
    }

    /// Why the page, which shows so many bytes of text, must be read from its
    /// picture.
    pub fn unwritten(&self, shown: usize) -> Option<Unwritten> {
        let digits = digits(self.marks.iter());
        let unmapped = self
            .marks
            .iter()
            .filter(|mark| mark.text.starts_with(UNMAPPED));
        let is_undecoded = unmapped.count() > digits.max(FEWEST_DIGITS)
            || shown > FEWEST_DIGITS + BYTES_A_GLYPH * self.glyphs;
        if self.has_unread_picture() {
            Some(Unwritten::Picture)
        } else if is_undecoded {
            Some(Unwritten::Undecodable)
        } else if self.is_garbled(digits) {
            Some(Unwritten::Garbled)
        } else {
            (self.curves > MANY_CURVES && digits < FEWEST_DIGITS).then_some(Unwritten::Outlines)
        }
    }

    /// Whether its marks, shown or hidden, have digits enough for a table.
    pub fn has_digits(&self) -> bool {
        digits(self.marks.iter()) >= FEWEST_DIGITS
    }

    /// The marks to be read. Hidden ones are the text layer of a scan if the
    /// page shows no table itself, and are else no part of the page.
    pub fn into_marks(mut self) -> Vec<Mark> {
        let is_shown = |mark: &Mark| mark.ink != Ink::Hidden;
        if digits(self.marks.iter().filter(|mark| is_shown(mark))) >= FEWEST_DIGITS {
            self.marks.retain(is_shown);
        }
        self.marks
    }
}

impl<'a> Device<'a> for Canvas<'_> {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        let ink = ink(&props.paint, mode, self.opacity());
        self.runs += 1;
        for glyph in run.glyphs() {
            self.add(
                glyph,
                props.transform * glyph.transform(),
                &props.paint,
                ink,
            );
        }
    }

    fn draw_path(&mut self, path: &BezPath, _: DrawProps<'a>, _: &DrawMode) {
        let curves = (path.iter()).filter(|part| matches!(part, PathEl::CurveTo(..)));
        self.curves += curves.count();
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let (bounds, stream) = (picture_bounds(&image, &props), stream(&image));
        let is_opaque = matches!(image, Image::Raster(_))
            && ![MASK, SMASK]
                .iter()
                .any(|&key| stream.dict().contains_key(key))
            && self.opacity() == 1.0
            && props.blend_mode == BlendMode::Normal
            && props.soft_mask.is_none();
        // Some OCR programs set their text in black, under the scan.
        if is_opaque && bounds.area() > LARGE_PICTURE * self.size.area() {
            let under = self
                .marks
                .iter_mut()
                .filter(|mark| bounds.contains(mark.origin));
            under.for_each(|mark| mark.ink = Ink::Hidden);
        }
        self.pictures.push(Placed {
            id: object_id(stream.obj_id()),
            width: image.width(),
            height: image.height(),
            bounds,
        });
    }

    fn push_transparency_group(&mut self, opacity: f32, _: Option<SoftMask<'a>>, _: BlendMode) {
        self.opacities.push(self.opacity() * opacity);
    }

    fn pop_transparency_group(&mut self) {
        self.opacities.pop();
    }

    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn pop_clip(&mut self) {}
}
