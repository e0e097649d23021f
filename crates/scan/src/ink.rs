//! The darkness of each pixel against the paper around it, whatever the light.

use crate::Picture;
use crate::statistics::percentile;

/// Tiles along a page's longer side. One is then about two lines high: larger
/// than any stroke, and smaller than the shadow of a gutter.
const TILES: usize = 48;
/// Pixels in a tile's side, at least, for pictures of a few lines.
const SMALLEST_TILE: usize = 24;
/// Print darkens up to a third of a tile, so this share of it is no lighter
/// than its paper.
const PAPER_SHARE: f32 = 0.68;
/// A tile this much darker than a neighbour is a blot or the page's edge, since
/// light changes more slowly.
const ABRUPT: f32 = 0.62;
/// A tile this much darker than the lightest paper lies outside the page.
const OUTSIDE: f32 = 0.22;
/// The share of tiles that is no lighter than that paper. The rest may be
/// glare.
const LIT_SHARE: f32 = 0.95;

/// What bare paper is stored as. Noise can be lighter.
pub const PAPER: u8 = 55;
/// How much more than that a usual stroke is.
pub const STROKE: u8 = 100;

/// The shade of the paper in each tile.
fn tile_shades(picture: &Picture, side: usize) -> Picture {
    let across = picture.width().div_ceil(side);
    let mut shades = Picture::filled(across, picture.height().div_ceil(side), 0);
    let bands = picture.pixels().chunks(side * picture.width());
    for (band, shades) in bands.zip(shades.rows_mut()) {
        let mut histograms = vec![[0_u32; 256]; across];
        // Every third row is sample enough.
        for row in band.chunks_exact(picture.width()).step_by(3) {
            for (part, histogram) in row.chunks(side).zip(&mut histograms) {
                (part.iter()).for_each(|&shade| histogram[usize::from(shade)] += 1);
            }
        }
        for (shade, histogram) in shades.iter_mut().zip(&histograms) {
            *shade = percentile(histogram, PAPER_SHARE) as u8;
        }
    }
    shades
}

/// `shades` with each abruptly dark tile as light as its lightest neighbour.
fn without_blots(shades: &Picture) -> Picture {
    let mut mended = shades.clone();
    for (y, row) in mended.rows_mut().enumerate() {
        for (x, shade) in row.iter_mut().enumerate() {
            let around = [-0.5, 0.5, 1.5].map(|down| {
                [-0.5, 0.5, 1.5].map(|across| shades.at(x as f32 + across, y as f32 + down))
            });
            let lightest = around.into_iter().flatten().fold(0.0, f32::max);
            if f32::from(*shade) < ABRUPT * lightest {
                *shade = lightest as u8;
            }
        }
    }
    mended
}

/// A picture's darkness, stored as [`PAPER`] and [`STROKE`] say.
pub struct Ink {
    pub picture: Picture,
}

impl Ink {
    /// Of a `picture` whose usual stroke takes away this share of the light.
    pub fn of(mut picture: Picture, stroke: f32) -> Self {
        let (width, height) = (picture.width(), picture.height());
        let side = (width.max(height) / TILES).max(SMALLEST_TILE);
        let shades = without_blots(&tile_shades(&picture, side));
        let mut histogram = [0; 256];
        (shades.pixels().iter()).for_each(|&shade| histogram[usize::from(shade)] += 1);
        let darkest = (OUTSIDE * percentile(&histogram, LIT_SHARE) as f32).max(1.0);
        let gain = f32::from(STROKE) / stroke;
        let paper = shades.resized(shades.width() * side, shades.height() * side);
        for (row, paper) in picture.rows_mut().zip(paper.rows()) {
            for (shade, &paper) in row.iter_mut().zip(paper) {
                let paper = f32::from(paper);
                let darkness = if paper < darkest {
                    0.0
                } else {
                    1.0 - f32::from(*shade) / paper
                };
                *shade = (f32::from(PAPER) + 0.5 + gain * darkness) as u8;
            }
        }
        Self { picture }
    }

    /// The darkness at `x`, every `step` from `top` down: 0 for paper, and 1 for a
    /// usual stroke.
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
        let ink = Ink::of(picture, 0.5);
        // The paper is known to about two shades in 128, which is 0.03.
        for (x, darkness) in [(50.5, 1.0), (450.5, 1.0), (60.5, 0.0), (440.5, 0.0)] {
            assert!(
                (ink.column(x, 48.0, 1.0).next().unwrap() - darkness).abs() < 0.04,
                "{x}"
            );
        }
    }
}
