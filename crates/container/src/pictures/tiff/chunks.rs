//! The strips or tiles that a TIFF's image is cut into.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use moonpoly_diagnostic::Failure;
use moonpoly_scan::Picture;
use tiff::decoder::ChunkType;
use tiff::tags::Tag;

use super::compression::Compression;
use super::pixels::Region;
use super::{Tags, damaged};
use crate::limits;

/// The value of `FillOrder` that puts the first bit of the data in the lowest bit of each byte.
const LOWEST_FIRST: u32 = 2;

/// A reader that restores the usual order of the bits in each byte.
struct InOrder<R> {
    data: R,
    is_reversed: bool,
}

impl<R: Read> Read for InOrder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.data.read(buffer)?;
        if self.is_reversed {
            (buffer[..count].iter_mut()).for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(count)
    }
}

/// How an image is cut up. A strip is a tile as wide as the image.
pub struct Chunks {
    width: u32,
    height: u32,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    is_reversed: bool,
}

impl Chunks {
    pub fn of(tags: &mut Tags<'_>) -> Result<Self, Failure> {
        let (offsets, lengths) = match tags.0.get_chunk_type() {
            ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
            ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
        };
        let (width, height) = tags.0.chunk_dimensions();
        Ok(Self {
            width: width.max(1),
            height: height.max(1),
            offsets: tags.numbers(offsets)?,
            lengths: tags.numbers(lengths)?,
            is_reversed: tags.number(Tag::FillOrder, 1)? == LOWEST_FIRST,
        })
    }

    /// Fills `picture` from `file`. If the colours are stored in planes, only the first is read, which
    /// shows black print well enough.
    pub fn decode(
        &self,
        mut file: impl Read + Seek,
        compression: &Compression,
        picture: &mut Picture,
    ) -> Result<(), Failure> {
        // A tile may be wider than its image, and is decoded in its whole width.
        limits::check_pixels(self.width, picture.height() as u32)?;
        let (width, height) = (self.width as usize, self.height as usize);
        let lefts = (0..picture.width()).step_by(width);
        let tops = (0..picture.height()).step_by(height);
        let mut places = self.offsets.iter().zip(&self.lengths);
        for corner in tops.flat_map(|top| lefts.clone().map(move |left| (left, top))) {
            let (&offset, &length) = places.next().ok_or_else(damaged)?;
            file.seek(SeekFrom::Start(offset)).map_err(|_| damaged())?;
            let data = InOrder {
                data: file.by_ref().take(length),
                is_reversed: self.is_reversed && !matches!(compression, Compression::Jpeg { .. }),
            };
            let mut region = Region::new(picture, corner, width, height);
            compression.expand(BufReader::new(data), &mut region)?;
            if region.rows_left() > 0 {
                return Err(damaged());
            }
        }
        Ok(())
    }
}
