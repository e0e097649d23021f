//! Decodes a JPEG.

use std::borrow::Cow;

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
const NUMBER_OF_LINES: u8 = 0xdc;
/// The bytes in the segment that gives the height after the data. The height is its last field.
const LINES_SEGMENT: usize = 6;
/// A sheet feeder writes the header before it knows the length of the page, and gives one of these as the height.
const UNKNOWN_HEIGHTS: [u16; 2] = [0, u16::MAX];
/// If the height is never given, a page is taken to be at most this many times as long as it is wide. A legal
/// page has 1.65.
const LONGEST_PAGE: u16 = 2;
/// The markers of the frames that can be decoded: baseline, extended and progressive.
const FRAMES: std::ops::RangeInclusive<u8> = 0xc0..=0xc2;
/// The index of the last coefficient in a block of 8 by 8.
const LAST_COEFFICIENT: u8 = 63;
/// Bytes of a frame's header before its components, and in each of those.
const FRAME_HEAD: usize = 6;
const COMPONENT: usize = 3;

/// What the markers of a JPEG say about it.
#[derive(Default)]
struct Structure {
    /// The samples in a pixel, of which subsampled colours have less than one each.
    samples: f64,
    scans: usize,
    /// Whether the last scan reaches the last bit of the last coefficient, as the final one does.
    has_final_scan: bool,
    /// The bytes up to the end of the picture, if that is marked. A phone may put a video or a depth map after it.
    length: Option<usize>,
    /// The offset of the height in the frame's header. The width follows it.
    height_at: Option<usize>,
    /// The offset of the segment that gives the height after the data.
    lines_at: Option<usize>,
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
    /// Follows the markers of `bytes`. Returns `None` if they break off within a segment.
    fn of(bytes: &[u8]) -> Option<Self> {
        let (mut structure, mut at) = (Self::default(), 0);
        while let Some(skipped) = bytes.get(at..)?.iter().position(|&byte| byte == MARKER) {
            at += skipped + 1;
            let Some(&kind) = bytes.get(at) else { break };
            // Padding, a byte of coded data, a restart and the start of the picture have no length.
            if matches!(kind, MARKER | 0 | 0xd0..=0xd8) {
                continue;
            }
            if kind == END_OF_IMAGE {
                structure.length = Some(at + 1);
                break;
            }
            let (length, content) = bytes[at + 1..].split_first_chunk()?;
            let length = usize::from(u16::from_be_bytes(*length));
            let content = content.get(..length.checked_sub(2)?)?;
            if FRAMES.contains(&kind) && content.len() >= FRAME_HEAD {
                // The marker, the length and the precision come before the height.
                (structure.samples, structure.height_at) = (samples(content), Some(at + 4));
            } else if kind == NUMBER_OF_LINES && length + 2 == LINES_SEGMENT {
                structure.lines_at = Some(at - 1);
            }
            if kind == START_OF_SCAN {
                structure.scans += 1;
                structure.has_final_scan =
                    matches!(content, [.., LAST_COEFFICIENT, bits] if bits & 0xf == 0);
            }
            at += 1 + length;
        }
        Some(structure)
    }

    /// The picture in `bytes`, with its real height in its header and a marker at its end. The second result
    /// says whether that height is only an upper bound.
    fn regular<'a>(&self, bytes: &'a [u8]) -> (Cow<'a, [u8]>, bool) {
        let number = |at: usize| u16::from_be_bytes([bytes[at], bytes[at + 1]]);
        let mut regular = match self.length {
            Some(length) => Cow::Borrowed(&bytes[..length]),
            None => Cow::Owned([bytes, &[MARKER, END_OF_IMAGE]].concat()),
        };
        let is_open =
            |&at: &usize| self.lines_at.is_some() || UNKNOWN_HEIGHTS.contains(&number(at));
        let Some(height_at) = self.height_at.filter(is_open) else {
            return (regular, false);
        };
        let stated = self.lines_at.map(|at| number(at + LINES_SEGMENT - 2));
        let height = stated.unwrap_or(number(height_at + 2).saturating_mul(LONGEST_PAGE));
        regular.to_mut()[height_at..][..2].copy_from_slice(&height.to_be_bytes());
        if let Some(at) = self.lines_at {
            regular.to_mut().drain(at..at + LINES_SEGMENT);
        }
        (regular, stated.is_none())
    }
}

/// A JPEG whose headers have been read.
pub struct Jpeg<'a> {
    decoder: JpegDecoder<ZCursor<Cow<'a, [u8]>>>,
    structure: Structure,
    /// Whether the data may end above the height of the picture.
    is_padded: bool,
}

fn cut_short() -> Failure {
    malformed("JPEG", "it is cut short")
}

/// The picture in `bytes` as other decoders expect it. See [`Structure::regular`].
pub fn regular(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Failure> {
    Ok(Structure::of(bytes).ok_or_else(cut_short)?.regular(bytes).0)
}

impl<'a> Jpeg<'a> {
    fn open(bytes: &'a [u8], is_strict: bool) -> Result<Self, Failure> {
        let structure = Structure::of(bytes)
            .filter(|structure| structure.length.is_some() || structure.has_final_scan);
        let structure = structure.ok_or_else(cut_short)?;
        let (regular, is_padded) = structure.regular(bytes);
        let options =
            (DecoderOptions::default().set_max_width(usize::MAX)).set_max_height(usize::MAX);
        let mut decoder = JpegDecoder::new_with_options(
            ZCursor::new(regular),
            options.set_strict_mode(is_strict),
        );
        (decoder.decode_headers()).map_err(|error| malformed("JPEG", error))?;
        Ok(Self {
            decoder,
            structure,
            is_padded,
        })
    }

    /// Reads the headers. If the end is not marked, the data must also fill the picture, since a decoder would
    /// otherwise fill in the rest silently.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Failure> {
        let jpeg = Self::open(bytes, false)?;
        if jpeg.structure.length.is_none() {
            jpeg.memory()?;
            Self::open(bytes, true)?
                .decode(false)
                .map_err(|_| cut_short())?;
        }
        Ok(jpeg)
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

    /// The picture as it is stored, and the turn that displays it. `has_plain_inks` says that its samples are
    /// CMYK as a TIFF stores them, and not inverted as in Adobe's JPEG files.
    pub fn decode(self, has_plain_inks: bool) -> Result<(Picture, Orientation), Failure> {
        self.memory()?;
        let (space, samples) = match self.decoder.input_colorspace() {
            Some(ColorSpace::CMYK) if has_plain_inks => (ColorSpace::CMYK, Samples::Cmyk),
            _ if self.has_lightness() => (ColorSpace::Luma, Samples::Grey),
            _ => (ColorSpace::RGB, Samples::Rgb),
        };
        let (width, mut decoder) = (self.size().0, self.decoder);
        decoder.set_options(decoder.options().jpeg_set_out_colorspace(space));
        let decoded = decoder.decode().map_err(|error| malformed("JPEG", error))?;
        let turn = orientation(decoder.exif().map(Vec::as_slice));
        drop(decoder);
        let mut shades = samples.shades(decoded);
        if self.is_padded {
            let last_shown = shades
                .iter()
                .rposition(|shade| Some(shade) != shades.last());
            shades.truncate(last_shown.map_or(shades.len(), |last| {
                (last + 1).next_multiple_of(width as usize)
            }));
        }
        Ok((picture("JPEG", width, shades)?, turn))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_picture_ends_at_its_own_marker_and_not_at_that_of_a_thumbnail_or_a_trailer() {
        let thumbnail = [0xff, 0xe1, 0, 4, 0xff, 0xd9];
        let scan = [0xff, 0xda, 0, 2, 7, 0xff, 0, 0xff, 0xd0, 7];
        let cut = [&[0xff, 0xd8][..], &thumbnail, &scan].concat();
        assert_eq!(Structure::of(&cut).unwrap().length, None);
        let whole = [&cut[..], &[0xff, 0xd9], &scan].concat();
        let structure = Structure::of(&whole).unwrap();
        assert_eq!(
            (structure.length, structure.scans),
            (Some(cut.len() + 2), 1)
        );
    }
}
