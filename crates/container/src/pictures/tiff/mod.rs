//! The pages of a TIFF.

use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_scan::{Orientation, Picture};
use tiff::decoder::ifd::Value;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffResult};

use super::decoding::{TiffDecoder, malformed, squared};
use super::fax;
use super::grey::Samples;
use super::palette::Palette;
use crate::limits;
use crate::store::{Parts, Store};

/// The bits of `NewSubfileType` that mark a thumbnail and a mask.
const NO_PAGE: u32 = 0b101;
/// The value of `PlanarConfiguration` that stores each colour apart.
const PLANAR: u16 = 2;
#[derive(Clone, Copy, Debug)]
pub struct Page {
    /// Its index among all the file's images.
    image: usize,
    pub width: u32,
    pub height: u32,
}

fn failure(error: TiffError) -> Failure {
    match error {
        TiffError::UnsupportedError(kind) => {
            let problem = format!("this kind of TIFF is not read ({kind})");
            Failure::new(ErrorKind::Unsupported, problem)
                .remedy("save it in grey with LZW, or as PNG")
        }
        other => malformed("TIFF", other),
    }
}

/// A decoder of `file`, positioned at the image with index `image`.
fn decoder(file: Box<dyn Parts + '_>, image: usize) -> TiffResult<TiffDecoder<'_>> {
    // Allow four samples of 8 bits for each pixel.
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 4 * limits::PIXELS as usize;
    let mut decoder = Decoder::new(file)?.with_limits(limits);
    decoder.seek_to_image(image)?;
    Ok(decoder)
}

pub fn pages(store: &Store) -> Result<Vec<Page>, Failure> {
    let mut decoder = decoder(store.reader()?, 0).map_err(failure)?;
    let mut pages = Vec::new();
    for image in 0.. {
        let kind: Option<u32> = decoder
            .find_tag_unsigned(Tag::NewSubfileType)
            .map_err(failure)?;
        if kind.unwrap_or(0) & NO_PAGE == 0 {
            let (width, height) = decoder.dimensions().map_err(failure)?;
            pages.push(Page {
                image,
                width,
                height,
            });
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image().map_err(failure)?;
    }
    Some(pages)
        .filter(|pages| !pages.is_empty())
        .ok_or_else(|| malformed("TIFF", "it has only thumbnails"))
}

/// Expands `packed` to one byte a sample. Its rows have `width` samples of `bits` bits each, and
/// end on a byte boundary.
fn unpacked(packed: &[u8], width: usize, bits: usize) -> Vec<u8> {
    let most = (1_u8 << bits) - 1;
    let rows = packed.chunks_exact((width * bits).div_ceil(8));
    let mut samples = Vec::with_capacity(rows.len() * width);
    for row in rows {
        samples.extend((0..width).map(|x| {
            let sample = row[x * bits / 8] >> (8 - bits - x * bits % 8) & most;
            sample * (u8::MAX / most)
        }));
    }
    samples
}

fn shades(decoder: &mut TiffDecoder<'_>, page: Page) -> TiffResult<Option<Vec<u8>>> {
    if let Some(coding) = fax::Coding::of(decoder)? {
        return fax::shades(decoder, coding, page.width, page.height);
    }
    let colour = decoder.colortype()?;
    let is_planar = decoder.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(PLANAR);
    let bytes = match (decoder.read_image()?, colour.bit_depth()) {
        (DecodingResult::U8(bytes), 8) => bytes,
        (DecodingResult::U8(packed), bits @ (1 | 2 | 4)) => {
            unpacked(&packed, page.width as usize, bits.into())
        }
        (DecodingResult::U16(words), 16) => {
            words.iter().map(|word| word.to_be_bytes()[0]).collect()
        }
        _ => return Ok(None),
    };
    let count = usize::from(colour.num_samples());
    let samples = match colour {
        // Only the first plane is read, which shows black print well enough.
        _ if is_planar => Samples::Grey,
        ColorType::YCbCr(_) | ColorType::Lab(_) => Samples::Luma(count),
        ColorType::CMYK(_) => Samples::Cmyk,
        _ => Samples::counted(count, true),
    };
    Ok(Some(samples.shades(bytes)))
}

/// The dots in a unit of length that `tag` gives, or 0.
fn resolution(decoder: &mut TiffDecoder<'_>, tag: Tag) -> f64 {
    match decoder.find_tag(tag) {
        Ok(Some(Value::Rational(dots, length))) => f64::from(dots) / f64::from(length),
        _ => 0.0,
    }
}

pub fn picture(store: &Store, page: Page) -> Result<Picture, Failure> {
    let mut plain = decoder(store.reader()?, page.image).map_err(failure)?;
    let turn = plain.find_tag_unsigned(Tag::Orientation).ok().flatten();
    let shades = match Palette::of(&mut plain).map_err(failure)? {
        Some(palette) => decoder(palette.hidden_in(store.reader()?), page.image)
            .and_then(|mut grey| shades(&mut grey, page))
            .map(|greys| palette.look_up(greys?)),
        None => shades(&mut plain, page),
    };
    let picture = (shades.map_err(failure)?)
        .and_then(|shades| Picture::new(page.width as usize, shades))
        .filter(|picture| picture.height() == page.height as usize)
        .ok_or_else(|| malformed("TIFF", "its pixels are damaged, or of an unusual kind"))?;
    let [across, down] =
        [Tag::XResolution, Tag::YResolution].map(|tag| resolution(&mut plain, tag));
    Ok(squared(picture, across, down).turned(turn.map(Orientation::of_tag).unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_rows_begin_on_a_byte_and_span_black_to_white() {
        assert_eq!(
            unpacked(&[0b1010_0000, 0b0110_0000], 3, 1),
            [255, 0, 255, 0, 255, 255]
        );
        assert_eq!(unpacked(&[0x0f, 0x80], 3, 4), [0, 255, 136]);
    }
}
