//! Reads a TIFF with a palette. The tiff crate refuses such an image, so the file is relabelled as
//! grey while it is decoded, and the indices are looked up afterwards.

use std::io::{self, Read, Seek, SeekFrom};

use tiff::TiffResult;
use tiff::tags::{ByteOrder, Tag};

use super::decoding::{BLACK_IS_ZERO, TiffDecoder};
use super::grey::luma;
use crate::store::Parts;

/// The value of `PhotometricInterpretation` that means a palette.
const PALETTE: u8 = 3;
/// TIFF's code for the type of that value.
const SHORT: u16 = 3;
/// Bytes of a directory that are searched for the tag. Tags are sorted, so it is among the first
/// eight entries, which have at most 20 bytes each.
const SEARCHED: u64 = 256;

pub struct Palette {
    /// Where in the file the byte [`PALETTE`] is.
    label: u64,
    /// The shade of each index.
    shades: Vec<u8>,
}

/// Where [`PALETTE`] is in the start of a `directory`.
fn label_in(directory: &[u8], order: ByteOrder) -> Option<usize> {
    let head = [Tag::PhotometricInterpretation.to_u16(), SHORT].map(|word| match order {
        ByteOrder::LittleEndian => word.to_le_bytes(),
        ByteOrder::BigEndian => word.to_be_bytes(),
    });
    let head = head.as_flattened();
    let count = (directory.windows(head.len())).position(|bytes| bytes == head)? + head.len();
    // Skip the entry's count, which is 1 and so cannot be mistaken for the value.
    Some(count + (directory[count..].iter()).position(|&byte| byte == PALETTE)?)
}

/// The shade of each colour in `map`, which has all reds, all greens and all blues.
fn shades(map: &[u16]) -> Vec<u8> {
    let count = map.len() / 3;
    let colour = |index: usize| [0, 1, 2].map(|part| map[part * count + index].to_be_bytes()[0]);
    (0..count).map(colour).map(luma).collect()
}

impl Palette {
    /// The palette of the current image, if it has one.
    pub fn of(decoder: &mut TiffDecoder<'_>) -> TiffResult<Option<Self>> {
        let kind = decoder.find_tag_unsigned::<u16>(Tag::PhotometricInterpretation)?;
        let Some(start) = (decoder.ifd_pointer()).filter(|_| kind == Some(PALETTE.into())) else {
            return Ok(None);
        };
        let shades = shades(&decoder.get_tag_u16_vec(Tag::ColorMap)?);
        let mut directory = Vec::new();
        decoder.inner().seek(SeekFrom::Start(start.0))?;
        decoder.inner().take(SEARCHED).read_to_end(&mut directory)?;
        let label = label_in(&directory, decoder.byte_order());
        Ok(label.map(|label| Self {
            label: start.0 + label as u64,
            shades,
        }))
    }

    /// Wraps `file` so that this image appears to be grey.
    pub fn hidden_in<'a>(&self, file: Box<dyn Parts + 'a>) -> Box<dyn Parts + 'a> {
        Box::new(Relabelled {
            file,
            label: self.label,
        })
    }

    /// Replaces `greys`, which are indices scaled from black to white, with their shades. Returns
    /// `None` if the palette is empty.
    pub fn look_up(&self, mut greys: Vec<u8>) -> Option<Vec<u8>> {
        let last = self.shades.len().checked_sub(1)?;
        for grey in &mut greys {
            *grey = self.shades[usize::from(*grey) * last / usize::from(u8::MAX)];
        }
        Some(greys)
    }
}

/// A file with [`BLACK_IS_ZERO`] in place of the byte at `label`.
struct Relabelled<'a> {
    file: Box<dyn Parts + 'a>,
    label: u64,
}

impl Read for Relabelled<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.file.stream_position()?;
        let count = self.file.read(buffer)?;
        if (start..start + count as u64).contains(&self.label) {
            buffer[(self.label - start) as usize] = BLACK_IS_ZERO;
        }
        Ok(count)
    }
}

impl Seek for Relabelled<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_label_is_found_in_either_order_of_bytes() {
        let little = [9, 0, 6, 1, 3, 0, 1, 0, 0, 0, 3, 0, 0, 0];
        let big = [0, 9, 1, 6, 0, 3, 0, 0, 0, 1, 0, 3, 0, 0];
        assert_eq!(label_in(&little, ByteOrder::LittleEndian), Some(10));
        assert_eq!(label_in(&big, ByteOrder::BigEndian), Some(11));
    }

    #[test]
    fn indices_of_two_bits_are_looked_up() {
        let palette = Palette {
            label: 0,
            shades: shades(&[[0xffff, 0, 0x4000, 0x8000]; 3].concat()),
        };
        assert_eq!(
            palette.look_up(vec![0, 85, 170, 255]).unwrap(),
            [255, 0, 64, 128]
        );
    }
}
