//! The shade that bare paper has at each point of a picture.
//!
//! Large tiles show it, since print never fills one. But the shadow of a hand has
//! its edge within a tile, so there small blocks are asked where that edge runs.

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
/// A tile or two this much darker than all around are a blot.
const ABRUPT: f32 = 0.62;
/// Tiles near each other that differ by one of these factors have a shadow's edge
/// between them. What is darker is ink, or lies beyond the page.
const SHADOWS: std::ops::Range<f32> = 0.3..0.8;
/// A tile this much darker than the lightest paper lies outside the page.
const OUTSIDE: f32 = 0.22;
/// The share of tiles that is no lighter than that paper. The rest may be
/// glare.
const LIT_SHARE: f32 = 0.95;
/// Pixels in a block's side: what fits between two lines set solid.
const BLOCK: usize = 4;
/// Blocks to each side within which there is bare paper, even in a bold letter.
const BLOCKS_TO_PAPER: usize = 2;

fn tile_side(picture: &Picture) -> usize {
    (picture.width().max(picture.height()) / TILES).max(SMALLEST_TILE)
}

/// For each tile, the shade that this `share` of it is no lighter than.
fn tile_shades(picture: &Picture, share: f32) -> Picture {
    let side = tile_side(picture);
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
            *shade = percentile(histogram, share) as u8;
        }
    }
    shades
}

/// `picture` with black and white exchanged, if its marks are lighter than their
/// ground, as on microfilm.
pub fn positive_of(picture: &Picture) -> Option<Picture> {
    /// The cores of the strokes are at least this share of a tile with print.
    const MARKS: f32 = 0.03;

    let [dark, ground, light] = [MARKS, 0.5, 1.0 - MARKS].map(|share| {
        let tiles = tile_shades(picture, share);
        tiles.pixels().iter().copied().map(u32::from).sum::<u32>()
    });
    (light - ground > ground - dark).then(|| {
        let mut positive = picture.clone();
        (positive.rows_mut().flatten()).for_each(|shade| *shade = u8::MAX - *shade);
        positive
    })
}

/// `shades`, each replaced by the `extreme` of those within `reach` each way.
fn spread(shades: &Picture, reach: usize, extreme: impl Fn(u8, u8) -> u8) -> Picture {
    let down = spread_down(shades, reach, &extreme);
    spread_down(&down.transposed(), reach, &extreme).transposed()
}

/// [`spread`] within each column, which takes whole rows at a time.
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

/// `shades` without the dark spots that are no wider than twice `reach`. The edges
/// of larger ones stay where they are.
fn closed(shades: &Picture, reach: usize) -> Picture {
    spread(&spread(shades, reach, u8::max), reach, u8::min)
}

/// `shades`, each replaced by what `choose` makes of it and of its place in the `others`.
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

/// `tiles` with each blot, and the rim of whatever is black, as light as the
/// paper beside it. They then count as ink.
fn without_blots(tiles: Picture) -> Picture {
    let around = [&spread(&tiles, 1, u8::max), &closed(&tiles, 1)];
    combined(tiles, around, |own, [lightest, closed]| {
        let is_ink = ratio(own, lightest) < SHADOWS.start || ratio(own, closed) < ABRUPT;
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
                let is_at_edge = SHADOWS.contains(&ratio(darkest, lightest));
                if is_at_edge { near[bound] } else { own }
            },
        )
    })
}

/// The shade of the paper in each block of `picture`, within the `bounds` of its
/// tiles of this `side`.
fn block_shades(picture: &Picture, bounds: [Picture; 2], side: usize) -> Picture {
    let (width, height) = (picture.width() / BLOCK, picture.height() / BLOCK);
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
            *shade = f32::from(*shade).max(darkest).min(lightest).round() as u8;
        }
    }
    blocks
}

pub struct Light {
    /// Over the picture from its top left corner, and perhaps beyond it.
    pub paper: Picture,
    /// Where that is darker than this, there is no page.
    pub darkest: f32,
}

impl Light {
    pub fn on(picture: &Picture) -> Self {
        let (width, height) = (picture.width(), picture.height());
        let side = tile_side(picture);
        let tiles = without_blots(tile_shades(picture, PAPER_SHARE));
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
            darkest: (OUTSIDE * percentile(&histogram, LIT_SHARE) as f32).max(1.0),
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
        Light::on(&picture).paper.rows().nth(240).unwrap().to_vec()
    }

    #[test]
    fn the_edge_of_a_shadow_is_placed_within_two_blocks() {
        let paper = middle_row(|x, _| x >= 252);
        assert_eq!(
            [paper[252 - 2 * BLOCK - 1], paper[252 + 2 * BLOCK]],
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
