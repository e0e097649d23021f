//! What hayro draws on a page: its glyphs, and the extent of everything else.

use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::{Affine, BezPath, PathEl, Point, Rect, Size};
use hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, Paint, RenderContent, SoftMask, TransformExt,
    interpret_page,
};
use moonpoly_table::PageFault;

use super::glyphs::{Shapes, UNMAPPED, picture_bounds};
use super::mark::{Ink, Mark};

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
    pictures: Vec<Rect>,
    curves: usize,
    /// Of each open transparency group, times those around it.
    opacities: Vec<f32>,
}

impl<'s> Canvas<'s> {
    /// Draws `page` as a viewer shows it, without readers' annotations.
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
        let settings = InterpreterSettings {
            render_content: RenderContent::PAGE,
            ..InterpreterSettings::default()
        };
        let to_viewer = page.initial_transform(true).to_kurbo();
        let mut context = Context::new(
            to_viewer,
            canvas.size.to_rect(),
            fonts,
            page.xref(),
            settings,
        );
        interpret_page(page, &mut context, &mut canvas);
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

    fn has_unread_picture(&self) -> bool {
        let area: f64 = self.pictures.iter().map(Rect::area).sum();
        let Some(extent) = self.pictures.iter().copied().reduce(|a, b| a.union(b)) else {
            return false;
        };
        let over = self
            .marks
            .iter()
            .filter(|mark| extent.contains(mark.origin));
        area > LARGE_PICTURE * self.size.area()
            && digits(over.clone()) < FEWEST_DIGITS
            && over.count() < FEWEST_GLYPHS
    }

    /// Why the page, which shows so many bytes of text, may hold a table that
    /// its marks do not give.
    pub fn fault(&self, shown: usize) -> Option<PageFault> {
        let digits = digits(self.marks.iter());
        let unmapped = self
            .marks
            .iter()
            .filter(|mark| mark.text.starts_with(UNMAPPED));
        let is_undecoded = unmapped.count() > digits.max(FEWEST_DIGITS)
            || shown > FEWEST_DIGITS + BYTES_A_GLYPH * self.glyphs;
        if is_undecoded {
            Some(PageFault::Undecodable)
        } else if self.has_unread_picture() {
            Some(PageFault::Picture)
        } else {
            (self.curves > MANY_CURVES && digits < FEWEST_DIGITS).then_some(PageFault::Outlines)
        }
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
        self.pictures.push(picture_bounds(&image, &props));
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
