//! Decodes a JPEG 2000 picture.

use hayro_jpeg2000::{DecodeSettings, DecoderContext, Image};
use moonpoly_diagnostic::Failure;
use moonpoly_scan::Picture;

use super::decoding::{malformed, picture};
use super::grey::Samples;
use crate::limits;

const NAME: &str = "JPEG 2000";
/// The most pixels that are decoded, which is two facing pages at 300 dpi. The decoder needs much memory, but
/// can leave out the finest levels of a larger picture.
const MAX_PIXELS: u64 = 13_000_000;

/// The size in which a picture of this `width` and `height` is decoded.
pub fn reduced(mut width: u32, mut height: u32) -> (u32, u32) {
    while u64::from(width) * u64::from(height) > MAX_PIXELS {
        (width, height) = (width / 2, height / 2);
    }
    (width, height)
}

/// The bytes that the decoder needs for a pixel of this many `samples`. It was measured to take 14 for grey and
/// 25 for colour.
pub fn bytes_a_pixel(samples: f64) -> f64 {
    9.0 + 6.0 * samples
}

fn open(bytes: &[u8]) -> Result<Image<'_>, Failure> {
    let at = |target_resolution| {
        let settings = DecodeSettings {
            target_resolution,
            ..DecodeSettings::default()
        };
        Image::new(bytes, &settings).map_err(|error| malformed(NAME, error))
    };
    let whole = at(None)?;
    limits::check_pixels(whole.width(), whole.height())?;
    at(Some(reduced(whole.width(), whole.height())))
}

/// See [`crate::PageSource::memory`].
pub fn memory(bytes: &[u8]) -> Result<usize, Failure> {
    let image = open(bytes)?;
    let samples = f64::from(image.color_space().num_channels()) + f64::from(image.has_alpha());
    limits::picture_memory(image.width(), image.height(), bytes_a_pixel(samples))
}

pub fn decode(bytes: &[u8]) -> Result<Picture, Failure> {
    let image = open(bytes)?;
    let mut context = DecoderContext::default();
    let decoded = (image.decode(&mut context)).map_err(|error| malformed(NAME, error))?;
    let samples = Samples::counted(decoded.components().len(), image.has_alpha());
    picture(NAME, image.width(), samples.shades(decoded.data_u8()))
}
