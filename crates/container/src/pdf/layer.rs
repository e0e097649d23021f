//! A picture of a PDF, decoded to grey and placed on its page.

use hayro_interpret::hayro_syntax::Filter;
use hayro_interpret::kurbo::{Affine, Point};
use hayro_interpret::{Image, ImageData, LumaData, Paint};
use moonpoly_scan::Picture;

use super::{canvas, picture_stream};
use crate::limits;
use crate::pictures::grey::{self, Samples};
use crate::pictures::jpeg2000;

/// A picture may lack this fraction of its rows. Some encoders leave out the last blank ones, and more than
/// that is a sign of damage.
const MAX_MISSING_ROWS: f64 = 0.01;

pub fn shade_and_opacity(paint: &Paint<'_>) -> (u8, f32) {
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
pub struct Layer {
    picture: Picture,
    from_page: Affine,
}

impl Layer {
    /// A layer of `picture` that fills the image of the unit square under `to_page`.
    fn new(picture: Picture, to_page: Affine) -> Self {
        let from_page = (to_page.inverse())
            .then_scale_non_uniform(picture.width() as f64, picture.height() as f64);
        Self { picture, from_page }
    }

    /// A layer that has one `shade` everywhere.
    pub fn uniform(shade: u8) -> Self {
        Self::new(Picture::filled(1, 1, shade), Affine::IDENTITY)
    }

    /// The colour of `image` and its mask, or `None` if it is damaged. `to_page` places the unit square.
    pub fn of(image: &Image<'_, '_>, to_page: Affine) -> Option<(Self, Option<Self>)> {
        let stream = canvas::stream(image);
        limits::check_pixels(image.width(), image.height()).ok()?;
        if stream.obj_id().obj_number == 0 {
            picture_stream::check_inline(stream, image.width(), image.height())?;
        }
        // These formats have a size of their own, which counts for more than the stated one.
        let has_own_size = matches!(
            stream.filters().last(),
            Some(Filter::DctDecode | Filter::JpxDecode)
        );
        let is_whole = |layer: &Self| {
            has_own_size
                || layer.picture.height() as f64
                    >= (1.0 - MAX_MISSING_ROWS) * f64::from(image.height())
        };
        let placed =
            |width: u32, shades| Some(Self::new(Picture::new(width as usize, shades)?, to_page));
        let of_grey = |grey: LumaData| placed(grey.width, grey.data);
        // Only the decoder of JPEG 2000 takes notice of this.
        let target = Some(jpeg2000::reduced(image.width(), image.height()));
        let mut layers = None;
        match image {
            Image::Stencil(stencil) => stencil.with_stencil(
                |mask, paint| {
                    let colour = Self::uniform(shade_and_opacity(paint).0);
                    layers = of_grey(mask)
                        .filter(is_whole)
                        .map(|mask| (colour, Some(mask)));
                },
                target,
            ),
            Image::Raster(raster) => raster.with_rgba(
                |colour, mask| {
                    let colour = match colour {
                        ImageData::Rgb(rgb) => placed(rgb.width, Samples::Rgb.shades(rgb.data)),
                        ImageData::Luma(grey) => of_grey(grey),
                    };
                    layers = colour
                        .filter(is_whole)
                        .map(|colour| (colour, mask.and_then(of_grey)));
                },
                target,
            ),
        }
        layers
    }

    /// Its shades for row `y` of the page from `left` on, if they map to its own pixels one for one.
    fn own_row(&self, left: usize, y: usize, count: usize) -> Option<&[u8]> {
        let [first, last] = [left, left + count - 1]
            .map(|x| self.from_page * Point::new(x as f64 + 0.5, y as f64 + 0.5));
        let row = self.picture.rows().nth(first.y as usize)?;
        let is_aligned = first.y as usize == last.y as usize
            && (last.x as usize).checked_sub(first.x as usize) == Some(count - 1);
        row.get(first.x as usize..=last.x as usize)
            .filter(|_| is_aligned)
    }

    /// Fills `shades`, which is not empty, for row `y` from `left` on.
    pub fn sample(&self, left: usize, y: usize, shades: &mut [u8]) {
        if let [shade] = self.picture.pixels() {
            return shades.fill(*shade);
        }
        if let Some(own) = self.own_row(left, y, shades.len()) {
            return shades.copy_from_slice(own);
        }
        for (x, shade) in (left..).zip(shades) {
            let at = self.from_page * Point::new(x as f64 + 0.5, y as f64 + 0.5);
            *shade = (self.picture.at(at.x as f32, at.y as f32) + 0.5) as u8;
        }
    }
}
