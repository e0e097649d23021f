//! A clipping as a small file.

use moonpoly_scan::Picture;

/// Sixteen shades show all that print has, and take two pixels to a byte.
const LIGHTEST: u32 = 15;
/// Shades between the darkest pixel and the lightest, at least, so that the grain
/// of blank paper is not made to look like ink.
const LEAST_RANGE: u8 = 96;

/// A grey picture.
#[derive(Clone, Debug)]
pub struct Png {
    /// The file.
    pub bytes: Vec<u8>,
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
}

/// Two pixels to a byte, from black to white.
fn packed(picture: &Picture) -> Vec<u8> {
    let pixels = picture.pixels().iter().copied();
    let lightest = pixels.clone().fold(LEAST_RANGE, u8::max);
    let darkest = pixels.fold(lightest - LEAST_RANGE, u8::min);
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
