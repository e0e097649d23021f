//! Follows the lines of print, in a picture whose digits are [`DIGIT_HEIGHT`] high.
//!
//! The picture is blurred horizontally, which turns each line into a ridge of ink. Following ridges
//! does not depend on whole glyphs, allows the lines to bend, and ignores vertical rules.

use fearless_simd::{Level, dispatch};

use crate::network::DIGIT_HEIGHT;
use crate::normalise::{NormalisedImage, PAPER, STROKE};
use crate::thresholds::{
    BLUR_BINS, FAINT_INK, LINE_PROFILE, MAX_RIDGE_STEP, MAX_SLOPE, MIN_RIDGE, MIN_RIDGE_PEAK,
    RIDGE_CLEARANCE, SLOPE_REGULARISATION, SOLID_RIDGE, STRAIGHT_BINS,
};

/// The width in pixels of the vertical bins in which ink is summed.
const BIN: usize = 4;

/// A value for each bin of each row.
struct Field {
    bins: usize,
    values: Vec<f32>,
}

impl Field {
    fn rows(&self) -> usize {
        self.values.len() / self.bins
    }

    fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.bins..][..self.bins]
    }

    /// The ink above [`FAINT_INK`], in units of a stroke, blurred horizontally with a triangular
    /// filter.
    #[inline(always)]
    fn smeared(image: &NormalisedImage) -> Self {
        let bins = image.picture.width().div_ceil(BIN);
        let floor = PAPER + (FAINT_INK * f32::from(STROKE)) as u8;
        let mut values = vec![0.0; bins * image.picture.height()];
        let mut padded = vec![0.0; bins + 2 * BLUR_BINS];
        let unit = ((BLUR_BINS + 1).pow(2) * BIN) as f32 * f32::from(STROKE);
        for (row, values) in image.picture.rows().zip(values.chunks_exact_mut(bins)) {
            for (part, sum) in row
                .as_chunks::<BIN>()
                .0
                .iter()
                .zip(&mut padded[BLUR_BINS..])
            {
                let excess = part.map(|shade| u32::from(shade.saturating_sub(floor).min(STROKE)));
                *sum = excess.iter().sum::<u32>() as f32;
            }
            for shift in 0..=2 * BLUR_BINS {
                let weight = (BLUR_BINS + 1 - shift.abs_diff(BLUR_BINS)) as f32 / unit;
                add(values, &padded[shift..], weight);
            }
        }
        Self { bins, values }
    }

    /// The response of the matched filter for a line at each point.
    #[inline(always)]
    fn ridges(&self) -> Self {
        let mut values = vec![0.0; self.values.len()];
        for (y, values) in values.chunks_exact_mut(self.bins).enumerate() {
            let reach = LINE_PROFILE.len() - 1;
            for other in y.saturating_sub(reach)..self.rows().min(y + reach + 1) {
                add(values, self.row(other), LINE_PROFILE[y.abs_diff(other)]);
            }
        }
        Self { values, ..*self }
    }

    /// The local maxima in each bin, from the top.
    fn crests(&self) -> Vec<Vec<Crest>> {
        let mut crests = vec![Vec::new(); self.bins];
        for y in 0..self.rows() {
            let around =
                y.saturating_sub(RIDGE_CLEARANCE)..self.rows().min(y + RIDGE_CLEARANCE + 1);
            for (post, &height) in self.row(y).iter().enumerate() {
                let is_lower = |other: usize| {
                    let rival = self.values[other * self.bins + post];
                    rival < height || (rival == height && other >= y)
                };
                if height > MIN_RIDGE
                    && is_lower(y.saturating_sub(1))
                    && around.clone().rev().all(is_lower)
                {
                    crests[post].push(Crest { y, height });
                }
            }
        }
        crests
    }
}

#[inline(always)]
fn add(sums: &mut [f32], terms: &[f32], weight: f32) {
    (sums.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += weight * term);
}

#[derive(Clone, Copy)]
struct Crest {
    y: usize,
    height: f32,
}

/// A chain of crests, one in each bin from `first` on.
struct Ridge {
    first: usize,
    crests: Vec<Crest>,
}

fn chained(crests: Vec<Vec<Crest>>) -> Vec<Ridge> {
    let (mut ended, mut open) = (Vec::new(), Vec::<Ridge>::new());
    for (post, crests) in crests.into_iter().enumerate() {
        let mut continued = Vec::with_capacity(crests.len());
        let mut before = open.into_iter().peekable();
        for crest in crests {
            let latest = |ridge: &Ridge| ridge.crests[ridge.crests.len() - 1].y;
            while let Some(passed) =
                before.next_if(|ridge| latest(ridge) + MAX_RIDGE_STEP < crest.y)
            {
                ended.push(passed);
            }
            let own = before.next_if(|ridge| latest(ridge) <= crest.y + MAX_RIDGE_STEP);
            let mut ridge = own.unwrap_or(Ridge {
                first: post,
                crests: Vec::new(),
            });
            ridge.crests.push(crest);
            continued.push(ridge);
        }
        ended.extend(before);
        open = continued;
    }
    ended.extend(open);
    ended
}

impl Ridge {
    fn may_be_print(&self) -> bool {
        let above = |height: f32| {
            self.crests
                .iter()
                .filter(|crest| crest.height > height)
                .count()
        };
        self.crests.len() > BLUR_BINS
            && above(MIN_RIDGE_PEAK) > 0
            && 4 * above(SOLID_RIDGE) < 3 * self.crests.len()
    }

    /// The smoothed row of the crest at `index`, from a straight line fitted to the crests around
    /// it and weighted by their height.
    fn middle(&self, index: usize) -> f32 {
        let around =
            index.saturating_sub(STRAIGHT_BINS)..self.crests.len().min(index + STRAIGHT_BINS + 1);
        let own = self.crests[index].y as f32;
        let [mut weight, mut x, mut y, mut xx, mut xy] = [0.0; 5];
        for other in around {
            let Crest { y: row, height } = self.crests[other];
            let (across, down) = (other as f32 - index as f32, row as f32 - own);
            weight += height;
            x += height * across;
            y += height * down;
            xx += height * across * across;
            xy += height * across * down;
        }
        let [x, y, xx, xy] = [x, y, xx, xy].map(|sum| sum / weight);
        let limit = MAX_SLOPE * BIN as f32;
        let slope = ((xy - x * y) / (xx - x * x + SLOPE_REGULARISATION)).clamp(-limit, limit);
        own + 0.5 + y - slope * x
    }
}

#[derive(Clone, Debug)]
pub struct Line {
    pub left: f32,
    /// The y of its middle in each bin.
    middles: Vec<f32>,
}

impl Line {
    pub fn right(&self) -> f32 {
        self.left + (self.middles.len() * BIN) as f32
    }

    /// Its length in digit heights.
    pub fn length(&self) -> f32 {
        (self.right() - self.left) / DIGIT_HEIGHT
    }

    /// The y of its middle at `x`. Beyond its ends the line is taken to be level.
    pub fn middle(&self, x: f32) -> f32 {
        let last = self.middles.len() - 1;
        let post = ((x - self.left) / BIN as f32 - 0.5).clamp(0.0, last as f32);
        let (before, after) = (post as usize, last.min(post as usize + 1));
        self.middles[before] + (self.middles[after] - self.middles[before]) * (post - before as f32)
    }
}

/// The lines of `image`, from the top.
pub fn find(image: &NormalisedImage) -> Vec<Line> {
    // The filters are inlined here, so that they are compiled with the processor's widest vectors.
    let field = dispatch!(Level::new(), _ => Field::smeared(image).ridges());
    let mut ridges = chained(field.crests());
    ridges.retain(Ridge::may_be_print);
    ridges.sort_by_key(|ridge| (ridge.crests[0].y, ridge.first));
    (ridges.iter())
        .map(|ridge| Line {
            left: (ridge.first * BIN) as f32,
            middles: Vec::from_iter((0..ridge.crests.len()).map(|index| ridge.middle(index))),
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Picture;

    #[test]
    fn two_slanting_lines_are_followed_and_an_upright_rule_is_none() {
        let mut picture = Picture::filled(400, 120, PAPER);
        for (y, row) in picture.rows_mut().enumerate() {
            for x in (40..280).step_by(5) {
                let below_top = y.wrapping_sub(20 + x / 12);
                if below_top < 40 && below_top % 20 < 13 {
                    row[x] = PAPER + STROKE;
                }
            }
            row[350] = PAPER + STROKE / 2;
        }
        let lines = find(&NormalisedImage { picture });
        assert_eq!(lines.len(), 2);
        for (line, top) in lines.iter().zip([20.0, 40.0]) {
            for x in [80.0, 240.0] {
                // The strokes were drawn to whole pixels.
                assert!((line.middle(x) - (top + 6.0 + x / 12.0)).abs() <= 1.0);
            }
        }
    }
}
