//! Decodes the CCITT fax codings in a TIFF. The tiff crate supports only Group 4, and only in the
//! usual bit order.

use std::io::{Read, Seek, SeekFrom};

use hayro_ccitt::{DecodeSettings, DecoderContext, EncodingMode};
use tiff::TiffResult;
use tiff::decoder::ChunkType;
use tiff::tags::Tag;

use super::decoding::{BLACK_IS_ZERO, TiffDecoder};
use crate::limits;

/// The tag of Group 3's options, whose first bit allows coding in two dimensions.
const T4_OPTIONS: Tag = Tag::Unknown(292);
/// The value of `FillOrder` that puts the first pixel in the lowest bit.
const LOWEST_FIRST: u16 = 2;

#[derive(Clone, Copy)]
pub struct Coding {
    mode: EncodingMode,
    /// Whether each row begins on a byte boundary, as opposed to after an end-of-line code.
    is_aligned: bool,
    /// The shade that a row begins with.
    ground: u8,
}

impl Coding {
    /// The coding of the current image, if it is one of CCITT's.
    pub fn of(decoder: &mut TiffDecoder<'_>) -> TiffResult<Option<Self>> {
        let options: u32 = decoder.find_tag_unsigned(T4_OPTIONS)?.unwrap_or(0);
        let (mode, is_aligned) = match decoder.find_tag_unsigned::<u16>(Tag::Compression)? {
            Some(2) => (EncodingMode::Group3_1D, true),
            Some(3) if options & 1 == 0 => (EncodingMode::Group3_1D, false),
            Some(3) => (EncodingMode::Group3_2D, false),
            Some(4) => (EncodingMode::Group4, false),
            _ => return Ok(None),
        };
        let is_negative =
            decoder.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(BLACK_IS_ZERO);
        Ok(Some(Self {
            mode,
            is_aligned,
            ground: if is_negative { 0 } else { u8::MAX },
        }))
    }

    /// Decodes `rows` rows of `columns` pixels from `data`. Returns `None` if it has fewer.
    fn decode(self, data: &[u8], columns: u32, rows: u32) -> Option<Vec<u8>> {
        let mut context = DecoderContext::new(DecodeSettings {
            columns,
            rows,
            end_of_block: true,
            end_of_line: !self.is_aligned && self.mode != EncodingMode::Group4,
            rows_are_byte_aligned: self.is_aligned,
            encoding: self.mode,
            strict: false,
        });
        let pixels = columns as usize * rows as usize;
        let mut decoded = Rows {
            width: columns as usize,
            ground: self.ground,
            shades: Vec::with_capacity(pixels),
        };
        hayro_ccitt::decode(data, &mut decoded, &mut context).ok()?;
        (decoded.shades.len() == pixels).then_some(decoded.shades)
    }
}

struct Rows {
    width: usize,
    ground: u8,
    shades: Vec<u8>,
}

impl hayro_ccitt::Decoder for Rows {
    fn push_row(&mut self, changes: &[u32]) {
        let (start, mut shade) = (self.shades.len(), self.ground);
        for end in changes
            .iter()
            .map(|&change| change as usize)
            .chain([self.width])
        {
            self.shades.resize(start + end, shade);
            shade = !shade;
        }
    }
}

/// How an image is cut into tiles. A strip is a tile as wide as the image.
struct Tiles {
    width: u32,
    height: u32,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
}

impl Tiles {
    fn of(decoder: &mut TiffDecoder<'_>) -> TiffResult<Self> {
        let (offsets, lengths) = match decoder.get_chunk_type() {
            ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
            ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
        };
        let (width, height) = decoder.chunk_dimensions();
        Ok(Self {
            width: width.max(1),
            height: height.max(1),
            offsets: decoder.get_tag_u64_vec(offsets)?,
            lengths: decoder.get_tag_u64_vec(lengths)?,
        })
    }

    /// The coded data of the tile with this `index`; `None` if there is none.
    fn data(&self, decoder: &mut TiffDecoder<'_>, index: usize) -> TiffResult<Option<Vec<u8>>> {
        let (Some(&offset), Some(&length)) = (self.offsets.get(index), self.lengths.get(index))
        else {
            return Ok(None);
        };
        let mut data = Vec::new();
        decoder.inner().seek(SeekFrom::Start(offset))?;
        (decoder.inner().take(length.min(limits::INPUT as u64))).read_to_end(&mut data)?;
        if decoder.find_tag_unsigned(Tag::FillOrder)? == Some(LOWEST_FIRST) {
            data.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(Some(data))
    }
}

/// The pixels of the current image; `None` if they are damaged.
pub fn shades(
    decoder: &mut TiffDecoder<'_>,
    coding: Coding,
    width: u32,
    height: u32,
) -> TiffResult<Option<Vec<u8>>> {
    let tiles = Tiles::of(decoder)?;
    let tops = (0..height).step_by(tiles.height as usize);
    let lefts = (0..width as usize).step_by(tiles.width as usize);
    // A tile may be wider than its image, and is decoded in its whole width.
    if limits::check_pixels(tiles.width, height).is_err() {
        return Ok(None);
    }
    let corners = tops.flat_map(|top| lefts.clone().map(move |left| (left, top)));
    let mut shades = vec![0; width as usize * height as usize];
    for (index, (left, top)) in corners.enumerate() {
        let rows = tiles.height.min(height - top);
        let data = tiles.data(decoder, index)?;
        let Some(tile) = data.and_then(|data| coding.decode(&data, tiles.width, rows)) else {
            return Ok(None);
        };
        let below = shades.chunks_exact_mut(width as usize).skip(top as usize);
        for (row, own) in below.zip(tile.chunks_exact(tiles.width as usize)) {
            (row[left..].iter_mut().zip(own)).for_each(|(shade, own)| *shade = *own);
        }
    }
    Ok(Some(shades))
}
