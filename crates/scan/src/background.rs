//! Estimates the background: the shade that bare paper has at each point of a picture.
//!
//! It is estimated in large tiles, since print never fills one. The edge of a shadow can run
//! through a tile, and there it is located with small blocks.

use crate::Picture;
use crate::statistics::percentile;
use crate::thresholds::{
    BACKGROUND_TILES, BLOCKS_TO_PAPER, BLOT_RATIO, LIGHTEST_PAPER_QUANTILE, MIN_TILE_SIDE,
    OUTSIDE_RATIO, PAPER_QUANTILE, SHADOW_BLOCK_SIDE, SHADOW_RATIOS, STROKE_CORE_FRACTION,
};

fn tile_side(picture: &Picture) -> usize {
    (picture.width().max(picture.height()) / BACKGROUND_TILES).max(MIN_TILE_SIDE)
}

/// For each tile, the quantile `fraction` of its shades.
fn tile_shades(picture: &Picture, fraction: f32) -> Picture {
    let side = tile_side(picture);
    let across = picture.width().div_ceil(side);
    let mut shades = Picture::filled(across, picture.height().div_ceil(side), 0);
    let bands = picture.pixels().chunks(side * picture.width());
    for (band, shades) in bands.zip(shades.rows_mut()) {
        let mut histograms = vec![[0_u32; 256]; across];
        // Sampling every third row is enough.
        for row in band.chunks_exact(picture.width()).step_by(3) {
            for (part, histogram) in row.chunks(side).zip(&mut histograms) {
                (part.iter()).for_each(|&shade| histogram[usize::from(shade)] += 1);
            }
        }
        for (shade, histogram) in shades.iter_mut().zip(&histograms) {
            *shade = percentile(histogram, fraction) as u8;
        }
    }
    shades
}

/// The inverse of `picture`, if its print is lighter than its background, as on microfilm.
pub fn positive_of(picture: &Picture) -> Option<Picture> {
    let [dark, ground, background] =
        [STROKE_CORE_FRACTION, 0.5, 1.0 - STROKE_CORE_FRACTION].map(|fraction| {
            let tiles = tile_shades(picture, fraction);
            tiles.pixels().iter().copied().map(u32::from).sum::<u32>()
        });
    (background - ground > ground - dark).then(|| {
        let mut positive = picture.clone();
        (positive.rows_mut().flatten()).for_each(|shade| *shade = u8::MAX - *shade);
        positive
    })
}

/// A minimum or maximum filter: each shade becomes the `extreme` of those within `reach` of it.
fn spread(shades: &Picture, reach: usize, extreme: impl Fn(u8, u8) -> u8) -> Picture {
    let down = spread_down(shades, reach, &extreme);
    spread_down(&down.transposed(), reach, &extreme).transposed()
}

/// The vertical pass of [`spread`], which processes whole rows at a time.
fn spread_down(shades: &Picture, reach: usize, extreme: impl Fn(u8, u8) -> u8) -> Picture {
    let mut spread = shades.clone();
    for (y, row) in spread.rows_mut().enumerate() {
        for near in shades
            .rows()
            .take(y + reach + 1)
            .skip(y.saturating_sub(reach))
        {
            (row.iter_mut().zip(near)).for_each(|(own, &other)| *own = extreme(*own, other));
        }
    }
    spread
}

/// Morphological closing. It removes dark spots up to twice `reach` wide, and leaves the edges of
/// larger ones in place.
fn closed(shades: &Picture, reach: usize) -> Picture {
    spread(&spread(shades, reach, u8::max), reach, u8::min)
}

/// The vertical pass of [`closed`].
pub fn closed_down(shades: &Picture, reach: usize) -> Picture {
    spread_down(&spread_down(shades, reach, u8::max), reach, u8::min)
}

/// Replaces each of `shades` with the result of `choose` on it and the same pixel of the `others`.
fn combined(
    mut shades: Picture,
    others: [&Picture; 2],
    choose: impl Fn(u8, [u8; 2]) -> u8,
) -> Picture {
    for (index, shade) in shades.rows_mut().flatten().enumerate() {
        *shade = choose(*shade, others.map(|other| other.pixels()[index]));
    }
    shades
}

fn ratio(darker: u8, lighter: u8) -> f32 {
    f32::from(darker) / f32::from(lighter.max(1))
}

/// Gives each blot, and the rim of any black area, the shade of the paper next to it. They are then
/// treated as ink and not as shadow.
fn without_blots(tiles: Picture) -> Picture {
    let around = [&spread(&tiles, 1, u8::max), &closed(&tiles, 1)];
    combined(tiles, around, |own, [lightest, closed]| {
        let is_ink = ratio(own, lightest) < SHADOW_RATIOS.start || ratio(own, closed) < BLOT_RATIO;
        if is_ink { lightest } else { own }
    })
}

/// The darkest and the lightest that the paper may be in each of `tiles`. They
/// differ only at a shadow's edge.
fn bounds(tiles: &Picture) -> [Picture; 2] {
    let extremes = [&spread(tiles, 1, u8::min), &spread(tiles, 1, u8::max)];
    [0, 1].map(|bound| {
        combined(
            tiles.clone(),
            extremes,
            |own, near @ [darkest, lightest]| {
                let is_at_edge = SHADOW_RATIOS.contains(&ratio(darkest, lightest));
                if is_at_edge { near[bound] } else { own }
            },
        )
    })
}

/// The shade of the paper in each block of `picture`, within the `bounds` of its
/// tiles of this `side`.
fn block_shades(picture: &Picture, bounds: [Picture; 2], side: usize) -> Picture {
    let (width, height) = (
        picture.width() / SHADOW_BLOCK_SIDE,
        picture.height() / SHADOW_BLOCK_SIDE,
    );
    let mut blocks = closed(&picture.resized(width, height), BLOCKS_TO_PAPER);
    let [across, down] = [
        (picture.width(), blocks.width()),
        (picture.height(), blocks.height()),
    ]
    .map(|(pixels, blocks)| pixels as f32 / (blocks * side) as f32);
    for (y, row) in blocks.rows_mut().enumerate() {
        for (x, shade) in row.iter_mut().enumerate() {
            let [darkest, lightest] = (bounds.each_ref())
                .map(|bound| bound.at((x as f32 + 0.5) * across, (y as f32 + 0.5) * down));
            *shade = (f32::from(*shade).max(darkest).min(lightest) + 0.5) as u8;
        }
    }
    blocks
}

pub struct Background {
    /// The shade of the paper at each pixel. It may extend beyond the picture to the right and
    /// below.
    pub paper: Picture,
    /// Where the paper is darker than this, the pixel is outside the page.
    pub darkest: f32,
}

impl Background {
    pub fn on(picture: &Picture) -> Self {
        let (width, height) = (picture.width(), picture.height());
        let side = tile_side(picture);
        let tiles = without_blots(tile_shades(picture, PAPER_QUANTILE));
        let mut histogram = [0; 256];
        (tiles.pixels().iter()).for_each(|&shade| histogram[usize::from(shade)] += 1);
        let paper = match bounds(&tiles) {
            [darkest, lightest] if darkest == lightest => {
                tiles.resized(tiles.width() * side, tiles.height() * side)
            }
            bounds => block_shades(picture, bounds, side).resized(width, height),
        };
        Self {
            paper,
            darkest: (OUTSIDE_RATIO * percentile(&histogram, LIGHTEST_PAPER_QUANTILE) as f32)
                .max(1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paper along the middle of a page that is half as light where `is_dark`.
    fn middle_row(is_dark: impl Fn(usize, usize) -> bool) -> Vec<u8> {
        let mut picture = Picture::filled(480, 480, 200);
        for (y, row) in picture.rows_mut().enumerate() {
            (0..480)
                .filter(|&x| is_dark(x, y))
                .for_each(|x| row[x] = 100);
        }
        Background::on(&picture)
            .paper
            .rows()
            .nth(240)
            .unwrap()
            .to_vec()
    }

    #[test]
    fn the_edge_of_a_shadow_is_placed_within_two_blocks() {
        let paper = middle_row(|x, _| x >= 252);
        assert_eq!(
            [
                paper[252 - 2 * SHADOW_BLOCK_SIDE - 1],
                paper[252 + 2 * SHADOW_BLOCK_SIDE]
            ],
            [200, 100]
        );
    }

    #[test]
    fn a_blot_is_no_shadow() {
        let paper = middle_row(|x, y| (100..300).contains(&x) && (216..264).contains(&y));
        assert_eq!(paper[200], 200);
    }

    #[test]
    fn only_light_marks_on_a_dark_ground_are_a_negative() {
        let mut negative = Picture::filled(48, 48, 30);
        (negative.rows_mut().flatten().step_by(7)).for_each(|shade| *shade = 220);
        let positive = positive_of(&negative).unwrap();
        assert_eq!(positive.pixels()[..2], [35, 225]);
        assert_eq!(positive_of(&positive), None);
    }
}
