//! A hayro device that records the glyphs of a page, and the extent of everything else on it.

use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_syntax::object::dict::keys::{MASK, SMASK};
use hayro_interpret::hayro_syntax::object::{ObjectIdentifier, Stream};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::{Affine, BezPath, PathEl, Point, Rect, Size, Vec2};
use hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, Paint, RenderContent, SoftMask, TransformExt,
    interpret_page,
};
use lopdf::ObjectId;
use moonpoly_diagnostic::PageDoubt;

use super::glyphs::{Shapes, UNMAPPED, picture_bounds};
use super::mark::{Mark, Visibility, median};
use super::picture_stream;
use crate::pages::{PageReading, PageText};

/// Units in an em of hayro's glyphs.
const GLYPH_UNITS: f64 = 1000.0;
/// Text is faint if its darkness is below this fraction of black, and white if it is below `WHITE`.
const FAINT: f32 = 0.5;
const WHITE: f32 = 0.02;
/// Digits needed to conclude that a page has a table as text. One day has 90.
const MIN_DIGITS: usize = 50;
/// Glyphs needed to conclude that a page has text of its own, and not just a label.
const MIN_GLYPHS: usize = 300;
/// A picture must cover this fraction of a page to be a possible table. Logos are smaller.
const LARGE_PICTURE: f64 = 0.1;
/// A page with this many curves may be a table drawn as outlines. A digit has ten or more curves,
/// so this is two days.
const MANY_CURVES: usize = 2000;
/// The most bytes of text for each glyph drawn. A character code has one or two.
const BYTES_A_GLYPH: usize = 4;

/// A picture must cover this fraction of a page to affect its density. A scan may be stored as a
/// hundred strips.
const DENSITY_PICTURE: f64 = 0.005;

/// Why a page must be rendered and read as a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RasterReason {
    /// Its fonts do not say which characters their glyphs are.
    Undecodable,
    /// It is set like a table of numbers, but its fonts map hardly any glyph to a digit.
    Garbled,
    /// It has a large picture, with no table shown over it.
    Picture,
    /// It has many curves and no text, as when type is turned into outlines.
    Outlines,
}

/// Draws `page` on `device` as a viewer shows it, enlarged by `scale` and without annotations.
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

/// Converts hayro's object identifier to lopdf's.
pub fn object_id(id: ObjectIdentifier) -> ObjectId {
    (id.obj_number, id.gen_number as u16)
}

/// A picture on a page.
pub struct Placed {
    pub id: ObjectId,
    pub width: u32,
    pub height: u32,
    bounds: Rect,
    /// Whether its rows run down the page.
    is_sideways: bool,
}

impl Placed {
    /// Pixels per point across and down the page, for a picture of this `size` in its place.
    fn density(&self, size: picture_stream::Size) -> Vec2 {
        let (across, down) = if self.is_sideways {
            (size.height, size.width)
        } else {
            (size.width, size.height)
        };
        Vec2::new(
            f64::from(across) / self.bounds.width(),
            f64::from(down) / self.bounds.height(),
        )
    }
}

fn is_shown(mark: &Mark) -> bool {
    mark.ink != Visibility::Hidden
}

fn ink(paint: &Paint<'_>, mode: &DrawMode, opacity: f32) -> Visibility {
    let [red, green, blue, alpha] = match paint {
        Paint::Color(colour) => colour.to_rgba().components(),
        Paint::Pattern(_) => [0.0, 0.0, 0.0, 1.0],
    };
    let darkness = (1.0 - red.min(green).min(blue)) * alpha * opacity;
    match darkness {
        _ if matches!(mode, DrawMode::Invisible) || alpha * opacity == 0.0 => Visibility::Hidden,
        ..WHITE => Visibility::White,
        ..FAINT => Visibility::Faint,
        _ => Visibility::Dark,
    }
}

fn digits<'m>(marks: impl Iterator<Item = &'m Mark>) -> usize {
    marks.filter(|mark| mark.is_digit()).count()
}

pub struct Canvas<'s> {
    shapes: &'s mut Shapes,
    pub size: Size,
    marks: Vec<Mark>,
    /// The number of glyphs drawn, including spaces.
    glyphs: usize,
    /// The number of instructions that have drawn glyphs.
    runs: usize,
    /// A scan may be stored in strips, so the areas of the pictures are added up.
    pub pictures: Vec<Placed>,
    curves: usize,
    /// The cumulative opacity of each open transparency group.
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

    fn add<'a>(&mut self, glyph: &Glyph<'a>, to_page: Affine, paint: &Paint<'a>, ink: Visibility) {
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
        let to_own_widths = (width > 0.0 && ink != Visibility::Hidden).then(|| {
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
        // Spaces are dropped, because they are often missing or overprinted. Gaps separate the
        // words.
        let is_placed = origin.is_finite() && mark.direction.is_finite() && width.is_finite();
        // The page may be cropped from a larger sheet, such as a spread.
        let is_on_page = self
            .size
            .to_rect()
            .contains(origin + 0.5 * width * mark.direction);
        if is_placed && is_on_page && !mark.text.trim().is_empty() {
            self.marks.push(mark);
        }
    }

    /// Whether the fonts' character maps look wrong. Digits all have one width and make up three
    /// quarters of a table's glyphs, so a page whose glyphs mostly have one width should have many
    /// `digits`.
    fn is_garbled(&self, digits: usize) -> bool {
        /// Two widths are alike if they differ by less than this fraction.
        const ALIKE: f64 = 0.01;
        const FEW_DIGITS: f64 = 0.1;

        let count = self.marks.len();
        if count < MIN_GLYPHS || digits as f64 > FEW_DIGITS * count as f64 {
            return false;
        }
        let usual = median(self.marks.iter().map(|mark| mark.width)).unwrap_or(0.0);
        let alike = (self.marks.iter()).filter(|mark| (mark.width - usual).abs() < ALIKE * usual);
        2 * alike.count() > count
    }

    fn text<'m>(&self, marks: impl Iterator<Item = &'m Mark>) -> PageText {
        PageText::of_marks(marks.cloned().collect(), self.size)
    }

    fn has_unread_picture(&self) -> bool {
        let boxes =
            (self.pictures.iter()).map(|picture| picture.bounds.intersect(self.size.to_rect()));
        let area: f64 = boxes.clone().map(|bounds| bounds.area()).sum();
        let Some(extent) = boxes.reduce(|a, b| a.union(b)) else {
            return false;
        };
        let over = (self.marks.iter()).filter(|mark| {
            matches!(mark.ink, Visibility::Dark | Visibility::Faint) && extent.contains(mark.origin)
        });
        area > LARGE_PICTURE * self.size.area() && !self.text(over).holds_table()
    }

    /// Pixels per point across and down, in the finest of its larger pictures. A picture's mask may be finer than
    /// the picture.
    pub fn density(
        &self,
        mask_size: impl Fn(ObjectId) -> Option<picture_stream::Size>,
    ) -> Option<Vec2> {
        let large = (self.pictures.iter())
            .filter(|picture| picture.bounds.area() > DENSITY_PICTURE * self.size.area());
        let densities = large.flat_map(|picture| {
            let own = picture_stream::Size {
                width: picture.width,
                height: picture.height,
            };
            [own]
                .into_iter()
                .chain(mask_size(picture.id))
                .map(|size| picture.density(size))
        });
        densities.max_by(|a, b| (a.x * a.y).total_cmp(&(b.x * b.y)))
    }

    /// Why the page must be read as a picture, if it must. `shown` is the bytes of text in its
    /// instructions.
    pub fn raster_reason(&self, shown: usize) -> Option<RasterReason> {
        let digits = digits(self.marks.iter());
        let unmapped = self
            .marks
            .iter()
            .filter(|mark| mark.text.starts_with(UNMAPPED));
        let is_undecoded = unmapped.count() > digits.max(MIN_DIGITS)
            || shown > MIN_DIGITS + BYTES_A_GLYPH * self.glyphs;
        if self.has_unread_picture() {
            Some(RasterReason::Picture)
        } else if is_undecoded {
            Some(RasterReason::Undecodable)
        } else if self.is_garbled(digits) {
            Some(RasterReason::Garbled)
        } else {
            (self.curves > MANY_CURVES && digits < MIN_DIGITS).then_some(RasterReason::Outlines)
        }
    }

    /// Whether it shows text of its own that is more than a label.
    pub fn shows_text(&self) -> bool {
        let shown = self.marks.iter().filter(|mark| is_shown(mark));
        digits(shown.clone()) >= MIN_DIGITS || shown.count() >= MIN_GLYPHS
    }

    /// Whether its marks, shown or hidden, have digits enough for a table.
    pub fn has_digits(&self) -> bool {
        digits(self.marks.iter()) >= MIN_DIGITS
    }

    /// The text to be read. Hidden marks are kept only if the page shows no table of its own, in which case
    /// they are the text layer of a scan.
    pub fn into_text(self) -> PageText {
        let has_layer = digits(self.marks.iter().filter(|mark| !is_shown(mark))) >= MIN_DIGITS;
        if self.marks.iter().all(is_shown) {
            return PageText::of_marks(self.marks, self.size);
        }
        let shown = self.text(self.marks.iter().filter(|mark| is_shown(mark)));
        if shown.holds_table() || (self.shows_text() && !has_layer) {
            return shown;
        }
        PageText {
            reading: PageReading {
                status: None,
                doubt: has_layer.then_some(PageDoubt::OcrLayer),
                is_picture: has_layer,
            },
            ..PageText::of_marks(self.marks, self.size)
        }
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
            under.for_each(|mark| mark.ink = Visibility::Hidden);
        }
        let along_rows = props.transform * Point::new(1.0, 0.0) - props.transform * Point::ZERO;
        self.pictures.push(Placed {
            id: object_id(stream.obj_id()),
            width: image.width(),
            height: image.height(),
            bounds,
            is_sideways: along_rows.y.abs() > along_rows.x.abs(),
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
