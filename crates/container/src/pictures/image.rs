//! Decodes a picture file.

use moonpoly_diagnostic::Failure;
use moonpoly_scan::{Orientation, Picture};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::decoding::{malformed, squared};
use super::grey::Samples;
use super::tiff;
use crate::pages::Pictures;
use crate::store::Store;
use crate::{PageSource, guard, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Jpeg2000,
    Tiff,
}

impl Format {
    /// The format of a file that begins with `head`.
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [0xff, 0xd8, 0xff, ..] => Some(Self::Jpeg),
            [0, 0, 0, 12, b'j', b'P', ..] | [0xff, 0x4f, 0xff, 0x51, ..] => Some(Self::Jpeg2000),
            // In each byte order, `+` marks BigTIFF.
            [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..] => Some(Self::Tiff),
            _ => None,
        }
    }

    /// Refuses the one picture that `bytes` hold, if it has too many pixels.
    pub fn check_size(self, bytes: &[u8]) -> Result<(), Failure> {
        match self {
            Self::Png => png_reader(bytes).map(drop),
            Self::Jpeg => jpeg_decoder(bytes).map(drop),
            Self::Jpeg2000 => jpeg2000_image(bytes).map(drop),
            Self::Tiff => Ok(()),
        }
    }
}

/// The orientation recorded in a block of EXIF data.
fn orientation(exif: Option<&[u8]>) -> Orientation {
    let tag = exif.and_then(|block| {
        let mut reader = exif::Reader::new();
        let fields = (reader.continue_on_error(true).read_raw(block.to_vec()))
            .or_else(|error| error.distill_partial_result(drop))
            .ok()?;
        fields
            .get_field(exif::Tag::Orientation, exif::In::PRIMARY)?
            .value
            .get_uint(0)
    });
    tag.map(Orientation::of_tag).unwrap_or_default()
}

fn picture(format: &str, width: u32, shades: Vec<u8>) -> Result<Picture, Failure> {
    Picture::new(width as usize, shades).ok_or_else(|| malformed(format, "it has no pixels"))
}

fn png_reader(bytes: &[u8]) -> Result<png::Reader<std::io::Cursor<&[u8]>>, Failure> {
    let damaged = |error| malformed("PNG", error);
    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let header = decoder.read_header_info().map_err(damaged)?;
    limits::check_pixels(header.width, header.height)?;
    decoder.read_info().map_err(damaged)
}

fn png(bytes: &[u8]) -> Result<Picture, Failure> {
    let damaged = |error| malformed("PNG", error);
    let mut reader = png_reader(bytes)?;
    let (width, height) = reader.info().size();
    let samples = Samples::counted(reader.output_color_type().0.samples(), true);
    let mut shades = Vec::with_capacity(width as usize * height as usize);
    if reader.info().interlaced {
        let mut whole = vec![0; reader.output_buffer_size().unwrap_or(0)];
        reader.next_frame(&mut whole).map_err(damaged)?;
        samples.add_shades(&whole, &mut shades);
    } else {
        while let Some(row) = reader.next_row().map_err(damaged)? {
            samples.add_shades(row.data(), &mut shades);
        }
    }
    let turn = orientation(reader.info().exif_metadata.as_deref());
    let (across, down) = (reader.info().pixel_dims).map_or((0, 0), |dots| (dots.xppu, dots.yppu));
    Ok(squared(picture("PNG", width, shades)?, across.into(), down.into()).turned(turn))
}

/// A decoder that has read the headers of `bytes`.
fn jpeg_decoder(bytes: &[u8]) -> Result<JpegDecoder<ZCursor<&[u8]>>, Failure> {
    let options = (DecoderOptions::default().set_max_width(usize::MAX)).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder
        .decode_headers()
        .map_err(|error| malformed("JPEG", error))?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    limits::check_pixels(width as u32, height as u32)?;
    Ok(decoder)
}

/// Whether the last scan of a JPEG reaches the end-of-image marker. The decoder silently fills in
/// the rest of a truncated picture.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: u8 = 0xd9;

    let markers = bytes
        .windows(2)
        .filter(|pair| pair[0] == 0xff)
        .map(|pair| pair[1]);
    let mut relevant = markers.filter(|marker| [START_OF_SCAN, END_OF_IMAGE].contains(marker));
    relevant.next_back() == Some(END_OF_IMAGE)
}

fn jpeg(bytes: &[u8]) -> Result<Picture, Failure> {
    /// Phones append videos and depth maps, in which any marker may occur. A file with more than
    /// this many bytes a pixel is therefore not checked for truncation.
    const BYTES_A_PIXEL: f64 = 0.5;

    let mut decoder = jpeg_decoder(bytes)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    if (bytes.len() as f64) < BYTES_A_PIXEL * (width * height) as f64 && !jpeg_is_whole(bytes) {
        return Err(malformed("JPEG", "it is cut short"));
    }
    // These colour spaces store the lightness separately, so the colours need not be decoded.
    let (space, samples) = match decoder.input_colorspace() {
        Some(ColorSpace::YCbCr | ColorSpace::Luma) => (ColorSpace::Luma, Samples::Grey),
        _ => (ColorSpace::RGB, Samples::Rgb),
    };
    decoder.set_options(decoder.options().jpeg_set_out_colorspace(space));
    let decoded = decoder.decode().map_err(|error| malformed("JPEG", error))?;
    let turn = orientation(decoder.exif().map(Vec::as_slice));
    Ok(picture("JPEG", width as u32, samples.shades(decoded))?.turned(turn))
}

fn jpeg2000_image(bytes: &[u8]) -> Result<hayro_jpeg2000::Image<'_>, Failure> {
    let image = hayro_jpeg2000::Image::new(bytes, &hayro_jpeg2000::DecodeSettings::default())
        .map_err(|error| malformed("JPEG 2000", error))?;
    limits::check_pixels(image.width(), image.height())?;
    Ok(image)
}

fn jpeg2000(bytes: &[u8]) -> Result<Picture, Failure> {
    let image = jpeg2000_image(bytes)?;
    let mut context = hayro_jpeg2000::DecoderContext::default();
    let decoded = (image.decode(&mut context)).map_err(|error| malformed("JPEG 2000", error))?;
    let samples = Samples::counted(decoded.components().len(), image.has_alpha());
    picture(
        "JPEG 2000",
        image.width(),
        samples.shades(decoded.data_u8()),
    )
}

#[derive(Debug)]
pub struct ImageFile {
    format: Format,
    store: Store,
    /// The pages of a TIFF. It is empty for other formats, which have one page.
    pages: Vec<tiff::Page>,
}

impl ImageFile {
    pub fn open(format: Format, store: Store) -> Result<Self, Failure> {
        let pages = match format {
            Format::Tiff => guard::guarded("TIFF", || tiff::pages(&store))?,
            _ => Vec::new(),
        };
        Ok(Self {
            format,
            store,
            pages,
        })
    }

    fn bytes(&self) -> Result<Vec<u8>, Failure> {
        limits::read(self.store.reader()?, 0)
    }
}

impl Pictures for ImageFile {
    fn count(&self) -> usize {
        self.pages.len().max(1)
    }

    fn check_size(&self, index: usize) -> Result<(), Failure> {
        match self.pages.get(index) {
            Some(page) => limits::check_pixels(page.width, page.height),
            None => guard::guarded("picture", || self.format.check_size(&self.bytes()?)),
        }
    }
}

impl PageSource for ImageFile {
    fn picture(&self, index: usize) -> Result<Option<Picture>, Failure> {
        match self.format {
            Format::Png => png(&self.bytes()?),
            Format::Jpeg => jpeg(&self.bytes()?),
            Format::Jpeg2000 => jpeg2000(&self.bytes()?),
            Format::Tiff => tiff::picture(&self.store, self.pages[index])
                .map_err(|failure| failure.about(&format!("page {}", index + 1))),
        }
        .map(Some)
    }
}
