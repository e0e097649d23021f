//! Follows the lines of print, in a picture whose digits are
//! [`DIGIT_HEIGHT`] high.
//!
//! Smeared along the page, a line is a ridge of ink. A ridge needs no whole
//! glyphs, may bend, and is not raised by an upright rule.

use crate::ink::{Ink, PAPER, STROKE};
use crate::network::DIGIT_HEIGHT;

/// Pixels across that are taken together as one post.
const POST: usize = 4;
/// Ink up to this share of a stroke is show-through or noise.
const FAINT: f32 = 0.3;
/// Posts to each side that a ridge is smeared over: about a digit and a half,
/// which bridges the gaps within a cell.
const SMEAR: usize = 4;
/// The weights of the rows from a line's middle outwards: its digits, and then
/// the white that parts it from the next even in type set solid.
const PROFILE: [f32; 11] = [1.0, 1.0, 1.0, 1.0, 1.0, 0.9, 0.6, 0.0, -0.6, -0.7, -0.4];
/// A ridge is highest within so many rows; lines are 18 or more apart.
const CLEARANCE: usize = 7;
/// A lower ridge is noise. A line of digits reaches 1 to 3.
const LOWEST: f32 = 0.12;
/// And a line has to reach this somewhere, which a speck does not.
const LOWEST_SUMMIT: f32 = 0.25;
/// A ridge that is mostly higher than this is solid ink, such as a page's edge.
const SOLID: f32 = 5.0;
/// Rows by which a ridge may move from one post to the next. In large type it
/// leaps between the tops and the feet of the letters.
const MOST_STEP: usize = 7;
/// Posts to each side over which a line's course is taken to be straight.
const STRAIGHT: usize = 12;
/// The steepest line: 5° of skew, and as much again at a gutter.
const STEEPEST: f32 = 0.18;

/// A number for each post of each row.
struct Field {
    posts: usize,
    values: Vec<f32>,
}

impl Field {
    fn rows(&self) -> usize {
        self.values.len() / self.posts
    }

    fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.posts..][..self.posts]
    }

    /// The ink beyond [`FAINT`], in strokes, smeared with a triangle.
    fn smeared(ink: &Ink) -> Self {
        let posts = ink.picture.width().div_ceil(POST);
        let floor = PAPER + (FAINT * f32::from(STROKE)) as u8;
        let mut values = vec![0.0; posts * ink.picture.height()];
        let mut padded = vec![0.0; posts + 2 * SMEAR];
        let unit = ((SMEAR + 1).pow(2) * POST) as f32 * f32::from(STROKE);
        for (row, values) in ink.picture.rows().zip(values.chunks_exact_mut(posts)) {
            for (part, sum) in row.as_chunks::<POST>().0.iter().zip(&mut padded[SMEAR..]) {
                let excess = part.map(|shade| u32::from(shade.saturating_sub(floor).min(STROKE)));
                *sum = excess.iter().sum::<u32>() as f32;
            }
            for shift in 0..=2 * SMEAR {
                let weight = (SMEAR + 1 - shift.abs_diff(SMEAR)) as f32 / unit;
                add(values, &padded[shift..], weight);
            }
        }
        Self { posts, values }
    }

    /// How well each point fits the middle of a line.
    fn ridges(&self) -> Self {
        let mut values = vec![0.0; self.values.len()];
        for (y, values) in values.chunks_exact_mut(self.posts).enumerate() {
            let reach = PROFILE.len() - 1;
            for other in y.saturating_sub(reach)..self.rows().min(y + reach + 1) {
                add(values, self.row(other), PROFILE[y.abs_diff(other)]);
            }
        }
        Self { values, ..*self }
    }

    /// The crests of each post, from the top.
    fn crests(&self) -> Vec<Vec<Crest>> {
        let mut crests = vec![Vec::new(); self.posts];
        for y in 0..self.rows() {
            let around = y.saturating_sub(CLEARANCE)..self.rows().min(y + CLEARANCE + 1);
            for (post, &height) in self.row(y).iter().enumerate() {
                let is_lower = |other: usize| {
                    let rival = self.values[other * self.posts + post];
                    rival < height || (rival == height && other >= y)
                };
                if height > LOWEST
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

fn add(sums: &mut [f32], terms: &[f32], weight: f32) {
    (sums.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += weight * term);
}

#[derive(Clone, Copy)]
struct Crest {
    y: usize,
    height: f32,
}

/// Crests at each post from the `first` on.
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
            while let Some(passed) = before.next_if(|ridge| latest(ridge) + MOST_STEP < crest.y) {
                ended.push(passed);
            }
            let own = before.next_if(|ridge| latest(ridge) <= crest.y + MOST_STEP);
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
        self.crests.len() > SMEAR
            && above(LOWEST_SUMMIT) > 0
            && 4 * above(SOLID) < 3 * self.crests.len()
    }

    /// Its row at the crest with this index, by a straight fit to those around
    /// in which the higher ones count for more.
    fn middle(&self, index: usize) -> f32 {
        /// In posts squared. It keeps a short ridge, whose slope is mostly
        /// chance, nearly level.
        const STIFFNESS: f32 = 6.0;

        let around = index.saturating_sub(STRAIGHT)..self.crests.len().min(index + STRAIGHT + 1);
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
        let limit = STEEPEST * POST as f32;
        let slope = ((xy - x * y) / (xx - x * x + STIFFNESS)).clamp(-limit, limit);
        own + 0.5 + y - slope * x
    }
}

/// The course of some print.
#[derive(Clone, Debug)]
pub struct Line {
    pub left: f32,
    /// The height of its middle at each post.
    middles: Vec<f32>,
}

impl Line {
    pub fn right(&self) -> f32 {
        self.left + (self.middles.len() * POST) as f32
    }

    /// In digit heights.
    pub fn length(&self) -> f32 {
        (self.right() - self.left) / DIGIT_HEIGHT
    }

    /// The height of its middle at `x`. It goes on level beyond its ends.
    pub fn middle(&self, x: f32) -> f32 {
        let last = self.middles.len() - 1;
        let post = ((x - self.left) / POST as f32 - 0.5).clamp(0.0, last as f32);
        let (before, after) = (post as usize, last.min(post as usize + 1));
        self.middles[before] + (self.middles[after] - self.middles[before]) * post.fract()
    }
}

/// From the top.
pub fn find(ink: &Ink) -> Vec<Line> {
    let mut ridges = chained(Field::smeared(ink).ridges().crests());
    ridges.retain(Ridge::may_be_print);
    ridges.sort_by_key(|ridge| (ridge.crests[0].y, ridge.first));
    (ridges.iter())
        .map(|ridge| Line {
            left: (ridge.first * POST) as f32,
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
        let lines = find(&Ink { picture });
        assert_eq!(lines.len(), 2);
        for (line, top) in lines.iter().zip([20.0, 40.0]) {
            for x in [80.0, 240.0] {
                // The strokes were drawn to whole pixels.
                assert!((line.middle(x) - (top + 6.0 + x / 12.0)).abs() <= 1.0);
            }
        }
    }
}
