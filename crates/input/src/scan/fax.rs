//! The CCITT codings in a TIFF. The tiff crate has only Group 4, and only with
//! the usual order of bits.

use std::io::{Read, Seek, SeekFrom};

use hayro_ccitt::{DecodeSettings, DecoderContext, EncodingMode};
use tiff::decoder::ChunkType;
use tiff::tags::Tag;
use tiff::{TiffResult, TiffUnsupportedError};

use super::tiff::TiffDecoder;
use crate::limits;

/// The tag of Group 3's options, whose first bit allows coding in two
/// dimensions.
const T4_OPTIONS: Tag = Tag::Unknown(292);
/// The value of `FillOrder` that puts the first pixel in the lowest bit.
const LOWEST_FIRST: u16 = 2;
/// The value of `PhotometricInterpretation` that exchanges black and white.
const BLACK_IS_ZERO: u16 = 1;

#[derive(Clone, Copy)]
pub struct Coding {
    mode: EncodingMode,
    /// Whether each row begins on a byte, and not with a code of its own.
    is_aligned: bool,
}

impl Coding {
    /// Of the current image, if it is one of CCITT's.
    pub fn of(decoder: &mut TiffDecoder<'_>) -> TiffResult<Option<Self>> {
        let options: u32 = decoder.find_tag_unsigned(T4_OPTIONS)?.unwrap_or(0);
        let (mode, is_aligned) = match decoder.find_tag_unsigned::<u16>(Tag::Compression)? {
            Some(2) => (EncodingMode::Group3_1D, true),
            Some(3) if options & 1 == 0 => (EncodingMode::Group3_1D, false),
            Some(3) => (EncodingMode::Group3_2D, false),
            Some(4) => (EncodingMode::Group4, false),
            _ => return Ok(None),
        };
        Ok(Some(Self { mode, is_aligned }))
    }
}

struct Rows {
    width: usize,
    /// The shade that a row begins with.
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

/// The pixels of the current image; `None` if they are damaged.
pub fn shades(
    decoder: &mut TiffDecoder<'_>,
    coding: Coding,
    width: u32,
    height: u32,
) -> TiffResult<Option<Vec<u8>>> {
    let is_reversed = decoder.find_tag_unsigned(Tag::FillOrder)? == Some(LOWEST_FIRST);
    let is_negative =
        decoder.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(BLACK_IS_ZERO);
    if decoder.get_chunk_type() == ChunkType::Tile {
        return Err(TiffUnsupportedError::UnsupportedDataType.into());
    }
    let offsets = decoder.get_tag_u64_vec(Tag::StripOffsets)?;
    let lengths = decoder.get_tag_u64_vec(Tag::StripByteCounts)?;
    let strip_rows = decoder
        .find_tag_unsigned(Tag::RowsPerStrip)?
        .unwrap_or(height)
        .max(1);
    let mut rows = Rows {
        width: width as usize,
        ground: if is_negative { 0 } else { u8::MAX },
        shades: Vec::with_capacity(width as usize * height as usize),
    };
    let tops = (0..height).step_by(strip_rows as usize);
    for ((offset, length), top) in offsets.into_iter().zip(lengths).zip(tops) {
        let mut data = Vec::new();
        decoder.inner().seek(SeekFrom::Start(offset))?;
        decoder
            .inner()
            .take(length.min(limits::INPUT as u64))
            .read_to_end(&mut data)?;
        if is_reversed {
            data.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let mut context = DecoderContext::new(DecodeSettings {
            columns: width,
            rows: strip_rows.min(height - top),
            end_of_block: true,
            end_of_line: !coding.is_aligned && coding.mode != EncodingMode::Group4,
            rows_are_byte_aligned: coding.is_aligned,
            encoding: coding.mode,
            strict: false,
        });
        if hayro_ccitt::decode(&data, &mut rows, &mut context).is_err() {
            return Ok(None);
        }
    }
    Ok(Some(rows.shades))
}
