//! Turns the expanded bytes of a TIFF into rows of grey.

use std::io::{self, Write};
use std::ops::Range;

use moonpoly_diagnostic::Failure;
use moonpoly_scan::Picture;
use tiff::tags::{ByteOrder, PhotometricInterpretation as Photometric, Tag};

use super::{Tags, damaged, unsupported};
use crate::pictures::grey::{Samples, luma};

/// The values of `PlanarConfiguration` that stores each colour apart, and of `Predictor` that stores
/// differences.
const PLANAR: u32 = 2;
const DIFFERENCES: u32 = 2;
/// The value of `SampleFormat` for unsigned integers.
const UNSIGNED: u32 = 1;
/// The most samples in a pixel. CMYK with an opacity has five.
const MAX_SAMPLES: u32 = 8;

/// The part of a picture that one strip or tile fills.
pub struct Region<'a> {
    picture: &'a mut Picture,
    left: usize,
    /// The rows that are still to come.
    rows: Range<usize>,
    /// The width of the chunk, which may reach beyond the picture.
    pub width: usize,
}

impl<'a> Region<'a> {
    pub fn new(
        picture: &'a mut Picture,
        (left, top): (usize, usize),
        width: usize,
        height: usize,
    ) -> Self {
        let rows = top..top.saturating_add(height).min(picture.height());
        Self {
            picture,
            left,
            rows,
            width,
        }
    }

    pub fn rows_left(&self) -> usize {
        self.rows.len()
    }

    /// Adds the next row. One that is too short or is beyond the picture is ignored.
    pub fn push(&mut self, shades: &[u8]) {
        let width = self.width.min(self.picture.width() - self.left);
        if let Some(shades) = shades.get(..width)
            && let Some(row) = self
                .rows
                .next()
                .and_then(|y| self.picture.rows_mut().nth(y))
        {
            row[self.left..][..width].copy_from_slice(shades);
        }
    }
}

/// How the pixels of a row are stored.
pub struct PixelFormat {
    bits: usize,
    /// The samples that are stored together for each pixel.
    count: usize,
    samples: Samples,
    order: ByteOrder,
    has_differences: bool,
    /// The shade for each value of a lone sample, or for each grey value of several. It is empty if
    /// that value is the shade.
    shades: Vec<u8>,
}

/// The shade of each colour in `map`, which has all reds, all greens and all blues.
fn palette(map: &[u16]) -> Vec<u8> {
    let count = map.len() / 3;
    let colour = |index: usize| [0, 1, 2].map(|part| map[part * count + index].to_be_bytes()[0]);
    (0..count).map(colour).map(luma).collect()
}

/// The table for [`PixelFormat::shades`], for values of this many `bits`.
fn shades(tags: &mut Tags<'_>, photometric: Photometric, bits: u32) -> Result<Vec<u8>, Failure> {
    let most = u8::MAX >> u8::BITS.saturating_sub(bits);
    let ramp = (0..=most).map(|value| value * (u8::MAX / most));
    Ok(match photometric {
        Photometric::RGBPalette => Some(palette(&tags.numbers(Tag::ColorMap)?))
            .filter(|shades| shades.len() == ramp.len())
            .ok_or_else(damaged)?,
        Photometric::WhiteIsZero => ramp.rev().collect(),
        _ if most < u8::MAX => ramp.collect(),
        _ => Vec::new(),
    })
}

impl PixelFormat {
    pub fn of(tags: &mut Tags<'_>) -> Result<Self, Failure> {
        let bits = tags.number(Tag::BitsPerSample, 1)?;
        let is_planar = tags.number(Tag::PlanarConfiguration, 1)? == PLANAR;
        let count = if is_planar {
            1
        } else {
            tags.number(Tag::SamplesPerPixel, 1)?
        };
        let is_usual = matches!((bits, count), (1 | 2 | 4, 1) | (8 | 16, 1..=MAX_SAMPLES));
        if !is_usual || tags.number(Tag::SampleFormat, UNSIGNED)? != UNSIGNED {
            return Err(unsupported(
                "its samples are not whole numbers of a usual size",
            ));
        }
        let photometric =
            Photometric::from_u16(tags.number(Tag::PhotometricInterpretation, 0)? as u16);
        let photometric = photometric.ok_or_else(damaged)?;
        let is_subsampled = tags.numbers::<u32>(Tag::ChromaSubsampling)? != [1, 1];
        let count = count as usize;
        let samples = match photometric {
            Photometric::YCbCr if is_subsampled && count > 1 => {
                return Err(unsupported("its colours are subsampled"));
            }
            Photometric::CMYK if is_planar => {
                return Err(unsupported("its inks are stored in planes"));
            }
            Photometric::BlackIsZero | Photometric::RGB => Samples::counted(count, true),
            Photometric::CMYK => Samples::counted(count, false),
            _ => Samples::Luma(count),
        };
        Ok(Self {
            bits: bits as usize,
            count,
            samples,
            order: tags.0.byte_order(),
            has_differences: tags.number(Tag::Predictor, 1)? == DIFFERENCES,
            shades: shades(tags, photometric, bits)?,
        })
    }

    /// The high byte of each sample of 16 bits in `row`.
    fn high_bytes(&self, row: &[u8]) -> Vec<u8> {
        let mut words = Vec::from_iter(row.as_chunks().0.iter().map(|&pair| match self.order {
            ByteOrder::LittleEndian => u16::from_le_bytes(pair),
            ByteOrder::BigEndian => u16::from_be_bytes(pair),
        }));
        if self.has_differences {
            (self.count..words.len())
                .for_each(|n| words[n] = words[n].wrapping_add(words[n - self.count]));
        }
        words.iter().map(|word| word.to_be_bytes()[0]).collect()
    }

    /// Makes `row` into one byte a sample.
    fn samples(&self, mut row: Vec<u8>) -> Vec<u8> {
        match self.bits {
            16 => self.high_bytes(&row),
            8 if self.has_differences => {
                (self.count..row.len())
                    .for_each(|n| row[n] = row[n].wrapping_add(row[n - self.count]));
                row
            }
            8 => row,
            bits => {
                let mut samples = Vec::with_capacity(row.len() * 8 / bits);
                for byte in row {
                    let shifts = (0..8).step_by(bits);
                    samples.extend(shifts.map(|shift| byte << shift >> (8 - bits)));
                }
                samples
            }
        }
    }

    fn grey(&self, row: Vec<u8>) -> Vec<u8> {
        let mut grey = self.samples.shades(self.samples(row));
        if !self.shades.is_empty() {
            (grey.iter_mut()).for_each(|value| *value = self.shades[usize::from(*value)]);
        }
        grey
    }
}

/// Gathers the bytes written to it into the rows of a region. It takes no more when that is full.
pub struct RowWriter<'a, 'p> {
    format: &'a PixelFormat,
    region: &'a mut Region<'p>,
    row: Vec<u8>,
}

impl<'a, 'p> RowWriter<'a, 'p> {
    pub fn new(format: &'a PixelFormat, region: &'a mut Region<'p>) -> Self {
        Self {
            format,
            region,
            row: Vec::new(),
        }
    }
}

impl Write for RowWriter<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.region.rows_left() == 0 {
            return Ok(0);
        }
        let length = (self.region.width * self.format.count * self.format.bits).div_ceil(8);
        let taken = bytes.len().min(length - self.row.len());
        self.row.extend_from_slice(&bytes[..taken]);
        if self.row.len() == length {
            self.region
                .push(&self.format.grey(std::mem::take(&mut self.row)));
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_rows_begin_on_a_byte_and_are_looked_up_in_the_palette() {
        let format = PixelFormat {
            bits: 2,
            count: 1,
            samples: Samples::Grey,
            order: ByteOrder::BigEndian,
            has_differences: false,
            shades: palette(&[[0xffff, 0, 0x4000, 0x8000]; 3].concat()),
        };
        let mut picture = Picture::filled(3, 2, 1);
        let mut region = Region::new(&mut picture, (0, 0), 3, 2);
        let written =
            RowWriter::new(&format, &mut region).write_all(&[0b0001_1000, 0b1111_0000, 0]);
        assert!(written.is_err());
        assert_eq!(picture.pixels(), [255, 0, 64, 128, 128, 255]);
    }
}
