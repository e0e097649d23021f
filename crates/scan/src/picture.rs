//! A grey picture.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8;
use fast_image_resize::{FilterType, ResizeAlg, ResizeOptions, Resizer};

use crate::{PageBox, transpose};

/// How stored pixels are turned for display: transposed first, and then mirrored in each direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    transposed: bool,
    mirrored_across: bool,
    mirrored_down: bool,
}

impl Orientation {
    /// The orientation for a value of the EXIF and TIFF tag. An unknown value means no turn.
    pub fn of_tag(tag: u32) -> Self {
        Self {
            transposed: matches!(tag, 5..=8),
            mirrored_across: matches!(tag, 2 | 3 | 6 | 7),
            mirrored_down: matches!(tag, 3 | 4 | 7 | 8),
        }
    }

    /// A quarter turn clockwise, or none.
    pub(crate) fn quarter(is_turned: bool) -> Self {
        Self {
            transposed: is_turned,
            mirrored_across: is_turned,
            mirrored_down: false,
        }
    }

    /// This orientation followed by half a turn.
    pub(crate) fn half_turned(self) -> Self {
        Self {
            mirrored_across: !self.mirrored_across,
            mirrored_down: !self.mirrored_down,
            ..self
        }
    }

    /// This orientation followed by a reflection from left to right.
    pub(crate) fn mirrored(self) -> Self {
        Self {
            mirrored_across: !self.mirrored_across,
            ..self
        }
    }

    pub(crate) fn is_sideways(self) -> bool {
        self.transposed
    }

    /// Maps a box of the turned picture back to the stored picture.
    pub(crate) fn undo(self, [mut left, mut top, mut right, mut bottom]: PageBox) -> PageBox {
        if self.mirrored_across {
            (left, right) = (1.0 - right, 1.0 - left);
        }
        if self.mirrored_down {
            (top, bottom) = (1.0 - bottom, 1.0 - top);
        }
        if self.transposed {
            [top, left, bottom, right]
        } else {
            [left, top, right, bottom]
        }
    }
}

/// Rows of pixels from the top, in which 0 is black. It is never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    width: usize,
    height: usize,
    pixels: Vec<u8>,
}

/// The two pixels around a coordinate.
#[derive(Clone, Copy)]
struct Between {
    before: usize,
    after: usize,
    /// The fraction of the way from the first pixel to the second.
    fraction: f32,
}

impl Between {
    /// The pixels around `coordinate` on a side of this `length`.
    #[inline]
    fn new(coordinate: f32, length: usize) -> Self {
        let last = length as i32 - 1;
        let coordinate = (coordinate - 0.5).max(0.0).min(last as f32);
        let before = coordinate as i32;
        Self {
            before: before as usize,
            after: last.min(before + 1) as usize,
            fraction: coordinate - before as f32,
        }
    }

    #[inline]
    fn blend(self, shade: impl Fn(usize) -> f32) -> f32 {
        let before = shade(self.before);
        before + (shade(self.after) - before) * self.fraction
    }
}

impl Picture {
    /// `None` unless `pixels` are one or more whole rows of this `width`.
    pub fn new(width: usize, pixels: Vec<u8>) -> Option<Self> {
        (!pixels.is_empty() && pixels.len().is_multiple_of(width)).then(|| Self {
            width,
            height: pixels.len() / width,
            pixels,
        })
    }

    /// A picture of one `shade`. It has at least one pixel in each direction.
    pub fn filled(width: usize, height: usize, shade: u8) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        Self {
            width,
            height,
            pixels: vec![shade; width * height],
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    /// Its pixels, row by row.
    pub fn pixels(&self) -> &[u8] {
        &self.pixels
    }

    /// Its rows, from the top.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, u8> {
        self.pixels.chunks_exact(self.width)
    }

    /// Its rows, from the top.
    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, u8> {
        self.pixels.chunks_exact_mut(self.width)
    }

    /// The shade at a point, by bilinear interpolation. Pixel centres are at half-integers, and the
    /// edge pixels extend outwards.
    #[inline]
    pub fn at(&self, x: f32, y: f32) -> f32 {
        let across = Between::new(x, self.width);
        let in_row =
            |row: usize| across.blend(|column| self.pixels[row * self.width + column].into());
        Between::new(y, self.height).blend(in_row)
    }

    /// The endless sequence of [`Self::at`] for one `x`, every `step` from `top` down. It uses
    /// fixed-point arithmetic for speed, and is accurate to 1/256 of a pixel.
    #[inline]
    pub(crate) fn column(&self, x: f32, top: f32, step: f32) -> impl Iterator<Item = f32> {
        /// The fractional bits of a weight and of a position.
        const WEIGHT: u32 = 8;
        const POSITION: u32 = 16;

        let blend =
            |one: i32, other: i32, fraction: i32| (one << WEIGHT) + (other - one) * fraction;
        let across = Between::new(x, self.width);
        let fraction = (across.fraction * (1 << WEIGHT) as f32) as i32;
        let in_row = move |row: usize| {
            let shade = |column: usize| i32::from(self.pixels[row * self.width + column]);
            blend(shade(across.before), shade(across.after), fraction)
        };
        // No picture has 2^31 rows, so clamping changes no result and prevents overflow.
        let [top, step] = [top - 0.5, step]
            .map(|y| (y.clamp(i32::MIN as f32, i32::MAX as f32) * (1 << POSITION) as f32) as i64);
        let last = self.height - 1;
        // The row below one sample is usually the row above the next.
        let mut below = (usize::MAX, 0);
        (0..).map(move |index| {
            let y = (top + index * step).clamp(0, (last as i64) << POSITION);
            let (row, fraction) = ((y >> POSITION) as usize, (y >> (POSITION - WEIGHT)) as u8);
            let above = if below.0 == row { below.1 } else { in_row(row) };
            below = (row + 1, in_row(last.min(row + 1)));
            blend(above, below.1, fraction.into()) as f32 / (1 << (2 * WEIGHT)) as f32
        })
    }

    /// Resamples the picture. A vertical pass is several times as fast as a horizontal one, so a
    /// large picture is transposed for its second pass.
    #[must_use]
    pub fn resized(&self, width: usize, height: usize) -> Self {
        /// A picture that is enlarged by more than this has too few rows for the transposition to
        /// pay.
        const MAX_TRANSPOSED_ENLARGEMENT: usize = 4;

        if height > MAX_TRANSPOSED_ENLARGEMENT * self.height {
            return self.resampled(width, self.height).resampled(width, height);
        }
        let turned = self.resampled(self.width, height).transposed();
        turned.resampled(turned.width, width).transposed()
    }

    pub(crate) fn transposed(&self) -> Self {
        Self {
            width: self.height,
            height: self.width,
            pixels: transpose::transposed(&self.pixels, self.width),
        }
    }

    pub(crate) fn resampled(&self, width: usize, height: usize) -> Self {
        let mut resized = Self::filled(width, height, 0);
        // These come closest to the filters that the network was trained with.
        let filter = if width * height < self.pixels.len() {
            FilterType::Hamming
        } else {
            FilterType::CatmullRom
        };
        let options = ResizeOptions::new().resize_alg(ResizeAlg::Convolution(filter));
        let from =
            TypedImageRef::<U8>::from_buffer(self.width as u32, self.height() as u32, &self.pixels)
                .expect("a picture has whole rows");
        let (width, height) = (resized.width as u32, resized.height() as u32);
        let mut to = TypedImage::<U8>::from_buffer(width, height, &mut resized.pixels)
            .expect("a picture has whole rows");
        (Resizer::new().resize_typed(&from, &mut to, &options)).expect("nothing is cropped");
        resized
    }

    /// Enlarged by `factor` each way.
    #[must_use]
    pub fn scaled(&self, factor: f32) -> Self {
        if factor == 1.0 {
            return self.clone();
        }
        let [width, height] = [self.width, self.height()].map(|side| side as f32 * factor);
        self.resized(width.round() as usize, height.round() as usize)
    }

    #[must_use]
    pub fn turned(mut self, orientation: Orientation) -> Self {
        if orientation.transposed {
            self = self.transposed();
        }
        if orientation.mirrored_down {
            self.pixels.reverse();
        }
        if orientation.mirrored_across != orientation.mirrored_down {
            self.rows_mut().for_each(<[u8]>::reverse);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exifs_six_is_a_quarter_turn_clockwise() {
        let picture = Picture::new(3, vec![1, 2, 3, 4, 5, 6]).unwrap();
        assert_eq!(
            picture.turned(Orientation::of_tag(6)).pixels(),
            [4, 1, 5, 2, 6, 3]
        );
        assert_eq!(Orientation::of_tag(6), Orientation::quarter(true));
    }

    #[test]
    fn a_box_is_found_again_after_every_turn() {
        let mut picture = Picture::filled(4, 2, 0);
        picture.pixels[1] = 1;
        for orientation in (1..=8).map(Orientation::of_tag) {
            let turned = picture.clone().turned(orientation);
            let at = turned.pixels.iter().position(|&shade| shade == 1).unwrap();
            let (x, y) = ((at % turned.width) as f32, (at / turned.width) as f32);
            let (width, height) = (turned.width as f32, turned.height() as f32);
            let seen = [x / width, y / height, (x + 1.0) / width, (y + 1.0) / height];
            assert_eq!(orientation.undo(seen), [0.25, 0.0, 0.5, 0.5]);
        }
    }

    #[test]
    fn a_shade_between_pixels_is_their_blend() {
        let picture = Picture::new(2, vec![0, 100, 20, 40]).unwrap();
        assert_eq!([picture.at(1.0, 1.0), picture.at(9.0, -9.0)], [40.0, 100.0]);
        let column = Vec::from_iter(picture.column(1.0, 0.0, 0.5).take(5));
        assert_eq!(column, [50.0, 50.0, 40.0, 30.0, 30.0]);
    }
}
