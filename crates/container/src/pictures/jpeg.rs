//! Decodes a JPEG.

use moonpoly_diagnostic::Failure;
use moonpoly_scan::{Orientation, Picture};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::decoding::{malformed, orientation, picture};
use super::grey::Samples;
use crate::limits;

/// The first byte of every marker, and the second bytes of those that matter here (ITU-T T.81, table B.1).
const MARKER: u8 = 0xff;
const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: u8 = 0xd9;
/// The markers of the frames that can be decoded: baseline, extended and progressive.
const FRAMES: std::ops::RangeInclusive<u8> = 0xc0..=0xc2;
/// Bytes of a frame's header before its components, and in each of those.
const FRAME_HEAD: usize = 6;
const COMPONENT: usize = 3;

/// What the markers of a JPEG say about it.
#[derive(Default)]
struct Structure {
    /// The samples in a pixel, of which subsampled colours have less than one each.
    samples: f64,
    scans: usize,
    /// The bytes up to the end of the picture. A phone may put a video or a depth map after that.
    length: usize,
}

/// The samples in a pixel, by the `header` of a frame.
fn samples(header: &[u8]) -> f64 {
    let components = header
        .get(FRAME_HEAD..)
        .unwrap_or_default()
        .as_chunks::<COMPONENT>()
        .0;
    let blocks =
        (components.iter()).map(|[_, factors, _]| f64::from((factors >> 4) * (factors & 0xf)));
    blocks.clone().sum::<f64>() / blocks.fold(1.0, f64::max)
}

impl Structure {
    /// Follows the markers of `bytes`. Returns `None` if they never reach the end of the picture, in which
    /// case the decoder would silently fill in the rest.
    fn of(bytes: &[u8]) -> Option<Self> {
        let (mut structure, mut at) = (Self::default(), 0);
        loop {
            at += bytes.get(at..)?.iter().position(|&byte| byte == MARKER)? + 1;
            let kind = *bytes.get(at)?;
            // Padding, a byte of coded data, a restart and the start of the picture have no length.
            if matches!(kind, MARKER | 0 | 0xd0..=0xd8) {
                continue;
            }
            if kind == END_OF_IMAGE {
                return Some(Self {
                    length: at + 1,
                    ..structure
                });
            }
            let (length, content) = bytes[at + 1..].split_first_chunk()?;
            let length = usize::from(u16::from_be_bytes(*length));
            if FRAMES.contains(&kind) {
                structure.samples = samples(content.get(..length.checked_sub(2)?)?);
            }
            structure.scans += usize::from(kind == START_OF_SCAN);
            at += 1 + length;
        }
    }
}

/// A JPEG whose headers have been read.
pub struct Jpeg<'a> {
    decoder: JpegDecoder<ZCursor<&'a [u8]>>,
    structure: Structure,
}

impl<'a> Jpeg<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Failure> {
        let structure = Structure::of(bytes).ok_or_else(|| malformed("JPEG", "it is cut short"))?;
        let options =
            (DecoderOptions::default().set_max_width(usize::MAX)).set_max_height(usize::MAX);
        let mut decoder =
            JpegDecoder::new_with_options(ZCursor::new(&bytes[..structure.length]), options);
        (decoder.decode_headers()).map_err(|error| malformed("JPEG", error))?;
        Ok(Self { decoder, structure })
    }

    /// Whether its colour space stores the lightness separately, so that the colours need not be decoded.
    fn has_lightness(&self) -> bool {
        matches!(
            self.decoder.input_colorspace(),
            Some(ColorSpace::YCbCr | ColorSpace::Luma)
        )
    }

    /// The bytes for each pixel that the decoder needs besides its output. With several scans, it keeps a
    /// coefficient of two bytes for every sample.
    pub fn working_bytes(&self) -> f64 {
        if self.structure.scans > 1 {
            2.0 * self.structure.samples
        } else {
            0.0
        }
    }

    /// The samples in a pixel once it is decoded in colour.
    pub fn components(&self) -> f64 {
        self.decoder
            .info()
            .map_or(0.0, |info| info.components.into())
    }

    pub fn size(&self) -> (u32, u32) {
        let (width, height) = self.decoder.dimensions().unwrap_or_default();
        (width as u32, height as u32)
    }

    /// See [`crate::PageSource::memory`].
    pub fn memory(&self) -> Result<usize, Failure> {
        let (width, height) = self.size();
        let output = if self.has_lightness() { 1.0 } else { 4.0 };
        limits::picture_memory(width, height, output + self.working_bytes())
    }
}

/// The picture in `bytes` as it is stored, and the turn that displays it.
pub fn decode(bytes: &[u8]) -> Result<(Picture, Orientation), Failure> {
    let jpeg = Jpeg::new(bytes)?;
    jpeg.memory()?;
    let (space, samples) = if jpeg.has_lightness() {
        (ColorSpace::Luma, Samples::Grey)
    } else {
        (ColorSpace::RGB, Samples::Rgb)
    };
    let (width, mut decoder) = (jpeg.size().0, jpeg.decoder);
    decoder.set_options(decoder.options().jpeg_set_out_colorspace(space));
    let decoded = decoder.decode().map_err(|error| malformed("JPEG", error))?;
    let turn = orientation(decoder.exif().map(Vec::as_slice));
    drop(decoder);
    Ok((picture("JPEG", width, samples.shades(decoded))?, turn))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_picture_ends_at_its_own_marker_and_not_at_that_of_a_thumbnail_or_a_trailer() {
        let thumbnail = [0xff, 0xe1, 0, 4, 0xff, 0xd9];
        let scan = [0xff, 0xda, 0, 2, 7, 0xff, 0, 0xff, 0xd0, 7];
        let cut = [&[0xff, 0xd8][..], &thumbnail, &scan].concat();
        assert!(Structure::of(&cut).is_none());
        let whole = [&cut[..], &[0xff, 0xd9], &scan].concat();
        let structure = Structure::of(&whole).unwrap();
        assert_eq!((structure.length, structure.scans), (cut.len() + 2, 1));
    }
}
