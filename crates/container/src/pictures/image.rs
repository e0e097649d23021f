//! Decodes a picture file.

use moonpoly_diagnostic::Failure;
use moonpoly_scan::Picture;

use super::decoding::{malformed, orientation, picture, squared};
use super::grey::Samples;
use super::jpeg::Jpeg;
use super::{jpeg2000, tiff};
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

    /// [`PageSource::memory`] for the one picture that `bytes` hold.
    pub fn memory(self, bytes: &[u8]) -> Result<usize, Failure> {
        let of_pixels = match self {
            Self::Png => png_memory(&png_reader(bytes)?)?,
            Self::Jpeg => Jpeg::new(bytes)?.memory()?,
            Self::Jpeg2000 => jpeg2000::memory(bytes)?,
            Self::Tiff => 0,
        };
        limits::check_memory("this picture needs", of_pixels + bytes.len())?;
        Ok(of_pixels + bytes.len())
    }
}

fn png_reader(bytes: &[u8]) -> Result<png::Reader<std::io::Cursor<&[u8]>>, Failure> {
    let damaged = |error| malformed("PNG", error);
    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let header = decoder.read_header_info().map_err(damaged)?;
    limits::check_pixels(header.width, header.height)?;
    decoder.read_info().map_err(damaged)
}

/// An interlaced picture is decoded whole, and any other a row at a time.
fn png_memory(reader: &png::Reader<std::io::Cursor<&[u8]>>) -> Result<usize, Failure> {
    let (width, height) = reader.info().size();
    let whole = if reader.info().interlaced {
        reader.output_color_type().0.samples()
    } else {
        0
    };
    limits::picture_memory(width, height, (whole + 1) as f64)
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
}

impl PageSource for ImageFile {
    fn memory(&self, index: usize) -> Result<usize, Failure> {
        match self.pages.get(index) {
            Some(page) => page.memory(),
            None => guard::guarded("picture", || self.format.memory(&self.bytes()?)),
        }
    }

    fn picture(&self, index: usize) -> Result<Option<Picture>, Failure> {
        match self.format {
            Format::Png => png(&self.bytes()?),
            Format::Jpeg => Jpeg::new(&self.bytes()?)?
                .decode(false)
                .map(|(picture, turn)| picture.turned(turn)),
            Format::Jpeg2000 => jpeg2000::decode(&self.bytes()?),
            Format::Tiff => (self.pages[index].picture(&self.store))
                .map_err(|failure| failure.about(&format!("page {}", index + 1))),
        }
        .map(Some)
    }
}
