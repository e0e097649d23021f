//! Encodes a clipping as a small PNG file.

use moonpoly_scan::Picture;

/// The value of white. Sixteen grey levels are enough for print, and pack two pixels into a byte.
const LIGHTEST: u32 = 15;
/// The smallest range of grey that is stretched to full contrast. It keeps the grain of blank paper
/// from looking like ink.
const MIN_RANGE: u8 = 96;

#[derive(Clone, Debug)]
pub struct Png {
    pub bytes: Vec<u8>,
    pub width: usize,
    pub height: usize,
}

/// Stretches the contrast of `picture`, and packs two pixels into each byte.
fn packed(picture: &Picture) -> Vec<u8> {
    let pixels = picture.pixels().iter().copied();
    let lightest = pixels.clone().fold(MIN_RANGE, u8::max);
    let darkest = pixels.fold(lightest - MIN_RANGE, u8::min);
    let range = u32::from(lightest - darkest);
    let level = |shade: u8| ((u32::from(shade - darkest) * LIGHTEST + range / 2) / range) as u8;
    (picture.rows().flat_map(|row| row.chunks(2)))
        .map(|pair| level(pair[0]) << 4 | level(pair[pair.len() - 1]))
        .collect()
}

impl Png {
    pub(super) fn of(picture: &Picture) -> Self {
        let (width, height, mut bytes) = (picture.width(), picture.height(), Vec::new());
        let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
        encoder.set_depth(png::BitDepth::Four);
        encoder.set_filter(png::Filter::NoFilter);
        (encoder.write_header())
            .and_then(|mut writer| writer.write_image_data(&packed(picture)))
            .expect("whole rows can be written to memory");
        Self {
            bytes,
            width,
            height,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faint_print_is_strengthened_but_the_grain_of_paper_is_not() {
        let of = |shades: [u8; 3]| packed(&Picture::new(3, shades.into()).unwrap());
        assert_eq!(of([180, 60, 120]), [0xf0, 0x88]);
        assert_eq!(of([180, 174, 180]), [0xfe, 0xff]);
    }
}
