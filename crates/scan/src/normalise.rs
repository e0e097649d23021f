//! Normalises the illumination: each pixel becomes its darkness relative to the paper around it.

use fearless_simd::{Level, dispatch};

use crate::Picture;
use crate::background::Background;
use crate::quantisation::ROUNDER;

/// The stored value of bare paper. It is above zero because noise can be lighter than the paper.
pub const PAPER: u8 = 55;
/// The stored value of a typical stroke is this much above [`PAPER`].
pub const STROKE: u8 = 100;

/// Rounds `value` to a byte. Unlike a cast, this compiles to vector instructions.
fn nearest_byte(value: f32) -> u8 {
    (value.clamp(0.0, f32::from(u8::MAX)) + ROUNDER).to_bits() as u8
}

/// Replaces each shade of `row` with its darkness on that `paper`, times `gain`. Paper that is darker than
/// `darkest` is outside the page, and is left blank.
#[inline(always)]
fn normalise(row: &mut [u8], paper: &[u8], darkest: f32, gain: f32) {
    for (shade, &paper) in row.iter_mut().zip(paper) {
        let paper = f32::from(paper);
        let darkness = if paper < darkest {
            0.0
        } else {
            1.0 - f32::from(*shade) / paper
        };
        *shade = nearest_byte(f32::from(PAPER) + gain * darkness);
    }
}

/// A picture of darkness, on the scale set by [`PAPER`] and [`STROKE`].
pub struct NormalisedImage {
    pub picture: Picture,
}

impl NormalisedImage {
    /// Normalises a `picture` whose typical stroke absorbs the fraction `stroke` of the light.
    pub fn of(mut picture: Picture, stroke: f32) -> Self {
        let Background { paper, darkest } = Background::on(&picture);
        let gain = f32::from(STROKE) / stroke;
        for (row, paper) in picture.rows_mut().zip(paper.rows()) {
            dispatch!(Level::new(), _ => normalise(row, paper, darkest, gain));
        }
        Self { picture }
    }

    /// The darkness at `x`, every `step` from `top` down. It is 0 for paper and 1 for a typical
    /// stroke.
    #[inline]
    pub fn column(&self, x: f32, top: f32, step: f32) -> impl Iterator<Item = f32> {
        (self.picture.column(x, top, step))
            .map(|shade| (shade - f32::from(PAPER)) * f32::from(STROKE).recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stroke_in_shadow_is_as_dark_as_one_in_the_light() {
        let mut picture = Picture::filled(480, 96, 0);
        for row in picture.rows_mut() {
            for (x, shade) in row.iter_mut().enumerate() {
                let paper = (240 - x / 4) as u8;
                *shade = if x % 100 == 50 { paper / 2 } else { paper };
            }
        }
        let image = NormalisedImage::of(picture, 0.5);
        // The paper is known to about two shades in 128, which is 0.03.
        for (x, darkness) in [(50.5, 1.0), (450.5, 1.0), (60.5, 0.0), (440.5, 0.0)] {
            assert!(
                (image.column(x, 48.0, 1.0).next().unwrap() - darkness).abs() < 0.04,
                "{x}"
            );
        }
    }

    #[test]
    fn a_shade_is_rounded_and_kept_within_a_byte() {
        assert_eq!([-3.0, 7.4, 7.6, 300.0].map(nearest_byte), [0, 7, 8, 255]);
    }
}
