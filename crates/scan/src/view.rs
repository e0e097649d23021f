//! A page prepared for recognition.

use crate::glyph::Glyph;
use crate::lines::{self, Line};
use crate::network::DIGIT_HEIGHT;
use crate::normalise::NormalisedImage;
use crate::probe::Probe;
use crate::thresholds::{
    BOX_MARGINS, MAX_PAGE_LINES, MAX_VIEW_PIXELS, MIN_DIGIT_PIXELS, RESCALE_TOLERANCE,
};
use crate::{Boxed, Orientation, Picture, splice, strip};

/// A page turned upright, scaled for the network and normalised, with its lines.
pub struct View {
    pub image: NormalisedImage,
    /// The height of its digits, in pixels.
    pub height: f32,
    pub lines: Vec<Line>,
    pub orientation: Orientation,
    /// Its size relative to the original picture.
    pub scale: f32,
}

impl View {
    pub fn new(
        picture: &Picture,
        stroke: f32,
        orientation: Orientation,
        scale: f32,
    ) -> Option<Self> {
        if picture.pixels().len() as f32 * scale * scale > MAX_VIEW_PIXELS {
            return None;
        }
        let image = NormalisedImage::of(picture.scaled(scale).turned(orientation), stroke);
        let lines = lines::find(&image);
        (lines.len() <= MAX_PAGE_LINES).then_some(Self {
            image,
            height: DIGIT_HEIGHT,
            lines,
            orientation,
            scale,
        })
    }

    /// This view with the size and orientation that `probe` measured.
    pub fn corrected(self, picture: &Picture, stroke: f32, probe: Probe) -> Option<Self> {
        let excess = probe.height / DIGIT_HEIGHT;
        if probe.is_upside_down {
            Self::new(
                picture,
                stroke,
                self.orientation.half_turned(),
                self.scale / excess,
            )
        } else if excess.ln().abs() > RESCALE_TOLERANCE {
            Self::new(picture, stroke, self.orientation, self.scale / excess)
        } else {
            Some(Self {
                height: probe.height,
                ..self
            })
        }
    }

    /// Whether the original picture has too few pixels in a digit.
    pub fn is_coarse(&self) -> bool {
        self.height / self.scale < MIN_DIGIT_PIXELS
    }

    pub fn read(&self) -> Vec<Vec<Glyph>> {
        let lines = self.lines.iter();
        splice::spliced(lines.map(|line| strip::read_line(&self.image, line, self.height)))
    }

    /// `content`, in a box that holds glyphs with these `centres`.
    pub fn boxed<T>(&self, content: T, centres: impl IntoIterator<Item = (f32, f32)>) -> Boxed<T> {
        let [mut left, mut top, mut right, mut bottom] = [f32::MAX, f32::MAX, f32::MIN, f32::MIN];
        let (across, down) = (BOX_MARGINS.0 * self.height, BOX_MARGINS.1 * self.height);
        for (x, y) in centres {
            (left, right) = (left.min(x - across), right.max(x + across));
            (top, bottom) = (top.min(y - down), bottom.max(y + down));
        }
        let picture = &self.image.picture;
        let (width, height) = (picture.width() as f32, picture.height() as f32);
        let page_box = [left / width, top / height, right / width, bottom / height];
        Boxed {
            content,
            page_box: (self.orientation).undo(page_box.map(|fraction| fraction.clamp(0.0, 1.0))),
        }
    }

    pub fn around<T>(&self, content: T, glyphs: &[Glyph]) -> Boxed<T> {
        self.boxed(content, glyphs.iter().map(|glyph| (glyph.x, glyph.y)))
    }
}
