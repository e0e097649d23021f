//! The pages of a TIFF.
//!
//! The tiff crate reads the tags. The pixels are decoded here, because that crate fails on palettes,
//! Group 3, reversed bits and some tiles, and holds a whole picture in colour. Each of the `chunks` is
//! expanded by its `compression`, and `pixels` turns it into grey a row at a time.

mod chunks;
mod compression;
mod fax;
mod pixels;

use std::fmt::Display;

use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_scan::{Orientation, Picture};
use tiff::TiffError;
use tiff::decoder::Decoder;
use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

use super::decoding::{malformed, squared};
use crate::limits;
use crate::store::{Parts, Store};
use chunks::Chunks;
use compression::Compression;

/// The bits of `NewSubfileType` that mark a thumbnail and a mask.
const NO_PAGE: u32 = 0b101;

fn unsupported(kind: impl Display) -> Failure {
    Failure::new(
        ErrorKind::Unsupported,
        format!("this kind of TIFF is not read ({kind})"),
    )
    .remedy("save it in grey with LZW, or as PNG")
}

fn damaged() -> Failure {
    malformed("TIFF", "its pixels are damaged")
}

fn failure(error: TiffError) -> Failure {
    match error {
        TiffError::UnsupportedError(kind) => unsupported(kind),
        other => malformed("TIFF", other),
    }
}

/// The tags of one image of a file.
struct Tags<'a>(Decoder<Box<dyn Parts + 'a>>);

impl<'a> Tags<'a> {
    fn of(store: &'a Store, image: usize) -> Result<Self, Failure> {
        let mut decoder = Decoder::new(store.reader()?).map_err(failure)?;
        decoder.seek_to_image(image).map_err(failure)?;
        Ok(Self(decoder))
    }

    /// The values of `tag`, of which there are none if it is absent.
    fn numbers<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Vec<T>, Failure> {
        let numbers = self.0.find_tag_unsigned_vec(tag).map_err(failure)?;
        Ok(numbers.unwrap_or_default())
    }

    /// The first value of `tag`, or `default` if it is absent.
    fn number(&mut self, tag: Tag, default: u32) -> Result<u32, Failure> {
        Ok(self.numbers(tag)?.first().copied().unwrap_or(default))
    }

    /// The dots in a unit of length that `tag` gives, or 0.
    fn resolution(&mut self, tag: Tag) -> f64 {
        match self.0.find_tag(tag) {
            Ok(Some(Value::Rational(dots, length))) => f64::from(dots) / f64::from(length),
            _ => 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Page {
    /// Its index among all the file's images.
    image: usize,
    width: u32,
    height: u32,
}

pub fn pages(store: &Store) -> Result<Vec<Page>, Failure> {
    let mut tags = Tags::of(store, 0)?;
    let mut pages = Vec::new();
    for image in 0.. {
        if tags.number(Tag::NewSubfileType, 0)? & NO_PAGE == 0 {
            let (width, height) = tags.0.dimensions().map_err(failure)?;
            pages.push(Page {
                image,
                width,
                height,
            });
        }
        if !tags.0.more_images() {
            break;
        }
        tags.0.next_image().map_err(failure)?;
    }
    Some(pages)
        .filter(|pages| !pages.is_empty())
        .ok_or_else(|| malformed("TIFF", "it has only thumbnails"))
}

impl Page {
    /// See [`crate::PageSource::memory`].
    pub fn memory(self) -> Result<usize, Failure> {
        limits::picture_memory(self.width, self.height, 1.0)
    }

    pub fn picture(self, store: &Store) -> Result<Picture, Failure> {
        self.memory()?;
        let mut tags = Tags::of(store, self.image)?;
        let compression = Compression::of(&mut tags)?;
        let mut picture = Picture::filled(self.width as usize, self.height as usize, u8::MAX);
        Chunks::of(&mut tags)?.decode(store.reader()?, &compression, &mut picture)?;
        let [across, down] = [Tag::XResolution, Tag::YResolution].map(|tag| tags.resolution(tag));
        let turn = tags.number(Tag::Orientation, 0).unwrap_or(0);
        Ok(squared(picture, across, down).turned(Orientation::of_tag(turn)))
    }
}
