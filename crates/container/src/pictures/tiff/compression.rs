//! Expands one strip or tile of a TIFF.

use std::io::{self, BufRead, Read, Write};

use flate2::bufread::ZlibDecoder;
use moonpoly_diagnostic::Failure;
use tiff::tags::{CompressionMethod, Tag};
use weezl::BitOrder;

use super::pixels::{PixelFormat, Region, RowWriter};
use super::{Tags, fax, unsupported};
use crate::limits;
use crate::pictures::jpeg::Jpeg;

/// Bytes that LZW expands at a time. weezl's default is 16 MiB for every strip.
const LZW_BUFFER: usize = 64 * 1024;
/// Bytes in the markers that begin and end a JPEG.
const JPEG_MARKER: usize = 2;

/// A compression of bytes, which knows nothing of pixels.
#[derive(Clone, Copy)]
pub enum Lossless {
    None,
    Lzw,
    Deflate,
    PackBits,
}

/// Expands the PackBits `data` until it ends, which is reported as an error.
fn unpack_bits(mut data: impl Read, output: &mut impl Write) -> io::Result<()> {
    let mut run = [0; 128];
    loop {
        data.read_exact(&mut run[..1])?;
        let header = run[0].cast_signed();
        if header == i8::MIN {
            continue;
        }
        // A positive header is followed by literal bytes, and a negative one by a byte to repeat.
        let run = &mut run[..=usize::from(header.unsigned_abs())];
        if header >= 0 {
            data.read_exact(run)?;
        } else {
            data.read_exact(&mut run[..1])?;
            run.fill(run[0]);
        }
        output.write_all(run)?;
    }
}

impl Lossless {
    fn expand(self, mut data: impl BufRead, mut output: impl Write) -> io::Result<()> {
        match self {
            Self::None => io::copy(&mut data, &mut output).map(drop),
            Self::Deflate => io::copy(&mut ZlibDecoder::new(data), &mut output).map(drop),
            Self::PackBits => unpack_bits(data, &mut output),
            Self::Lzw => {
                let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
                let mut stream = decoder.into_stream(output);
                stream.set_buffer_size(LZW_BUFFER);
                stream.decode_all(data).status
            }
        }
    }
}

pub enum Compression {
    Lossless(Lossless, PixelFormat),
    Fax(fax::Coding),
    /// Each chunk is a JPEG without its `tables`, which are a JPEG without a picture.
    Jpeg {
        tables: Vec<u8>,
    },
}

impl Compression {
    pub fn of(tags: &mut Tags<'_>) -> Result<Self, Failure> {
        let number = tags.number(Tag::Compression, 1)?;
        let method = CompressionMethod::from_u16_exhaustive(number as u16);
        if let Some(coding) = fax::Coding::of(method, tags)? {
            return Ok(Self::Fax(coding));
        }
        let lossless = match method {
            CompressionMethod::None => Lossless::None,
            CompressionMethod::LZW => Lossless::Lzw,
            CompressionMethod::Deflate | CompressionMethod::OldDeflate => Lossless::Deflate,
            CompressionMethod::PackBits => Lossless::PackBits,
            CompressionMethod::ModernJPEG => {
                let tables = tags.0.get_tag_u8_vec(Tag::JPEGTables).unwrap_or_default();
                return Ok(Self::Jpeg { tables });
            }
            _ => return Err(unsupported(format!("its compression is number {number}"))),
        };
        Ok(Self::Lossless(lossless, PixelFormat::of(tags)?))
    }

    /// Adds the rows of `data` to `region`. Damage shows in the rows that it still lacks.
    pub fn expand(&self, data: impl BufRead, region: &mut Region<'_>) -> Result<(), Failure> {
        match self {
            // The writer stops the decoder with an error when the region is full, so an error says nothing.
            Self::Lossless(lossless, format) => {
                drop(lossless.expand(data, RowWriter::new(format, region)))
            }
            Self::Fax(coding) => coding.decode(&limits::read(data, 0)?, region),
            Self::Jpeg { tables } => {
                let mut bytes = limits::read(data, 0)?;
                if let Some(end) = tables.len().checked_sub(JPEG_MARKER).filter(|&end| end > 0) {
                    bytes.splice(
                        ..JPEG_MARKER.min(bytes.len()),
                        tables[..end].iter().copied(),
                    );
                }
                let (chunk, _) = Jpeg::new(&bytes)?.decode(true)?;
                chunk.rows().for_each(|row| region.push(row));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packbits_has_repeats_literals_and_a_header_that_does_nothing() {
        let mut output = Vec::new();
        unpack_bits(&[0xfe, 7, 0x80, 1, 8, 9][..], &mut output).unwrap_err();
        assert_eq!(output, [7, 7, 7, 8, 9]);
    }
}
