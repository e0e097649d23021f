//! The readings that the glyphs of one cell allow.
//!
//! Digits are read from the last to the first, each at the position that its column's spacing
//! gives. A lost digit therefore makes the cell damaged, and never shifts the other digits.

use moonpoly_table::Sign;

use super::spacing::Spacing;
use super::typeface::SHAPES;
use crate::glyph::{BLOT, Glyph};
use crate::thresholds::{
    BLOT_REACH, CELL_BEAM_SIZE, CLEAR_DIGIT_PROBABILITY, DIGIT_OFFSET_FREE, DIGIT_OFFSET_LIMIT,
    DOT_OF_PLUS, HOLE_REACH, LIKELIHOOD_AT_LIMIT, MIN_READING_LIKELIHOOD, NARROW_ONE_OFFSET,
};

/// One way to read a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// Its absolute value.
    pub size: i64,
    pub digits: usize,
    pub sign: Option<Sign>,
    pub likelihood: f32,
}

impl Reading {
    /// Sorts `readings`, the likeliest first.
    pub fn rank(readings: &mut [Self]) {
        readings.sort_by(|a, b| b.likelihood.total_cmp(&a.likelihood));
    }

    pub fn is_same(self, other: Self) -> bool {
        (self.size, self.sign) == (other.size, other.sign)
    }

    /// Its shapes, numbered as the classifier does: the sign, and then the digits from the last.
    pub fn shapes(self) -> impl Iterator<Item = Option<usize>> {
        let sign = self
            .sign
            .map(|sign| SHAPES - 1 - usize::from(sign == Sign::Plus));
        let digits = (0..self.digits as u32).map(move |index| self.size / 10_i64.pow(index) % 10);
        std::iter::once(sign).chain(digits.map(|digit| Some(digit as usize)))
    }
}

/// The result of one recognition pass over a cell.
#[derive(Clone, Debug, Default)]
pub struct Pass {
    /// The likeliest first.
    pub readings: Vec<Reading>,
    /// Whether a blot or a hole may hide part of it.
    pub is_damaged: bool,
}

/// The expected position of a cell.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    /// The centre of its last digit.
    pub x: f32,
    pub spacing: &'a Spacing,
    /// Whether it must have a whole part.
    pub is_pointed: bool,
}

/// A partial reading, which has the last digits of a cell.
#[derive(Clone, Copy)]
struct Partial {
    size: i64,
    digits: usize,
    /// The centre of its leftmost digit.
    x: f32,
    likelihood: f32,
}

impl Partial {
    fn begins_with_one(&self) -> bool {
        self.digits > 0 && self.size / 10_i64.pow(self.digits as u32 - 1) == 1
    }
}

impl Slot<'_> {
    /// How well a glyph at `x` fits a `place`.
    fn fit(&self, x: f32, place: f32) -> f32 {
        let off = (x - place).abs() / self.spacing.pitch;
        match off {
            ..DIGIT_OFFSET_FREE => 1.0,
            ..DIGIT_OFFSET_LIMIT => LIKELIHOOD_AT_LIMIT
                .powf((off - DIGIT_OFFSET_FREE) / (DIGIT_OFFSET_LIMIT - DIGIT_OFFSET_FREE)),
            _ => 0.0,
        }
    }

    /// Where the digit before `partial` would be.
    fn next_place(&self, partial: &Partial) -> Option<f32> {
        Some(partial.x - self.spacing.gaps.get(partial.digits)?)
    }

    /// The probability that `glyph` is not a digit that belongs in `partial`.
    fn skip(&self, partial: &Partial, glyph: &Glyph) -> f32 {
        let Some(place) = self.next_place(partial) else {
            return 1.0;
        };
        let nearness = if glyph.x > place {
            1.0
        } else {
            self.fit(glyph.x, place)
        };
        1.0 - nearness * glyph.digit_presence()
    }

    fn extend(&self, partial: Partial, glyph: &Glyph, partials: &mut Vec<Partial>) {
        partials.push(Partial {
            likelihood: partial.likelihood * self.skip(&partial, glyph),
            ..partial
        });
        let Some(place) = self.next_place(&partial) else {
            return;
        };
        // Most digits are too unlikely however well they fit, and are passed over before their fit is computed.
        let digits = (0..).zip(glyph.digit_probabilities());
        let is_possible =
            |own: f32| partial.likelihood * glyph.presence * own > MIN_READING_LIKELIHOOD;
        for (digit, probability) in digits.filter(|&(_, own)| is_possible(own)) {
            let ones = u8::from(digit == 1) + u8::from(partial.begins_with_one());
            let nearest = place + f32::from(ones) * NARROW_ONE_OFFSET * self.spacing.pitch;
            let fit = self.fit(glyph.x, glyph.x.min(nearest).max(place));
            let likelihood = partial.likelihood * fit * glyph.presence * probability;
            if likelihood > MIN_READING_LIKELIHOOD {
                partials.push(Partial {
                    size: partial.size + digit * 10_i64.pow(partial.digits as u32),
                    digits: partial.digits + 1,
                    x: glyph.x,
                    likelihood,
                });
            }
        }
    }

    /// The ways to read the digits among `glyphs`, likeliest first.
    fn numbers(&self, glyphs: &[Glyph]) -> Vec<Partial> {
        let mut partials = vec![Partial {
            size: 0,
            digits: 0,
            x: self.x,
            likelihood: 1.0,
        }];
        let right = self.x + DIGIT_OFFSET_LIMIT * self.spacing.pitch;
        let mut next = Vec::new();
        for glyph in glyphs.iter().rev().filter(|glyph| glyph.x < right) {
            for partial in partials.drain(..) {
                self.extend(partial, glyph, &mut next);
            }
            next.sort_by(|a, b| b.likelihood.total_cmp(&a.likelihood));
            next.truncate(CELL_BEAM_SIZE);
            partials.append(&mut next);
        }
        let fewest = if self.is_pointed {
            self.spacing.decimals + 1
        } else {
            1
        };
        partials.retain(|partial| partial.digits >= fewest);
        partials
    }

    /// Each sign with its likelihood. Every cell has a sign, so a faint mark in its position is
    /// enough. A dot may be the remains of either sign.
    fn signs(&self, glyphs: &[Glyph]) -> Vec<(Option<Sign>, f32)> {
        let place = self.x + self.spacing.sign_gap;
        let weight =
            |glyph: &Glyph| glyph.presence * (glyph.probability('+') + glyph.probability('-'));
        let mark = (glyphs.iter().filter(|glyph| self.fit(glyph.x, place) > 0.0))
            .max_by(|a, b| weight(a).total_cmp(&weight(b)))
            .filter(|glyph| weight(glyph) > LIKELIHOOD_AT_LIMIT);
        let Some(mark) = mark else {
            return vec![(None, 1.0)];
        };
        let plus = mark.probability('+') + DOT_OF_PLUS * mark.probability('.');
        let minus = mark.probability('-') + (1.0 - DOT_OF_PLUS) * mark.probability('.');
        vec![
            (Some(Sign::Plus), plus / (plus + minus)),
            (Some(Sign::Minus), minus / (plus + minus)),
        ]
    }

    /// Whether a blot or a hole may hide more of the cell than `number` has.
    fn is_damaged(&self, glyphs: &[Glyph], number: &Partial) -> bool {
        let pitch = self.spacing.pitch;
        let place = self.next_place(number).unwrap_or(number.x);
        let covered =
            place - BLOT_REACH * pitch..self.x + self.spacing.sign_gap + BLOT_REACH * pitch;
        let has_blot = (glyphs.iter()).any(|glyph| {
            covered.contains(&glyph.x) && glyph.presence * glyph.probability(BLOT) > 0.5
        });
        let mut before =
            (glyphs.iter().rev()).filter(|glyph| glyph.x < number.x && glyph.is_present());
        let has_hole = before.next().is_some_and(|glyph| {
            let is_of_label = before
                .next()
                .is_some_and(|letter| letter.likeliest() == 'a');
            glyph.digit_presence() > CLEAR_DIGIT_PROBABILITY
                && glyph.x > place - HOLE_REACH * pitch
                && !is_of_label
        });
        has_blot || (has_hole && number.digits <= self.spacing.decimals)
    }

    /// Reads the cell from the `glyphs` of its row, which are ordered from the left.
    pub fn read(&self, glyphs: &[Glyph]) -> Pass {
        let (numbers, signs) = (self.numbers(glyphs), self.signs(glyphs));
        let mut readings: Vec<Reading> = (numbers.iter())
            .flat_map(|number| {
                signs.iter().map(|&(sign, likelihood)| Reading {
                    size: number.size,
                    digits: number.digits,
                    sign,
                    likelihood: likelihood * number.likelihood,
                })
            })
            .collect();
        Reading::rank(&mut readings);
        Pass {
            readings,
            is_damaged: numbers
                .first()
                .is_some_and(|best| self.is_damaged(glyphs, best)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::set;
    use crate::table::Candidate;

    fn pass(glyphs: &[Glyph]) -> Pass {
        let model = Candidate::all(&set("353.4028 765+", 0.0, 0.0));
        let slot = Slot {
            x: model[0].x,
            spacing: &Spacing::of(&[&model[0]], 7).unwrap(),
            is_pointed: false,
        };
        slot.read(glyphs)
    }

    fn best(text: &str) -> Option<(i64, Option<Sign>)> {
        let pass = pass(&set(text, 0.0, 0.0));
        let best = pass.readings.first()?;
        (!pass.is_damaged && best.likelihood > 0.5).then_some((best.size, best.sign))
    }

    #[test]
    fn a_speck_or_a_label_is_no_part_of_a_cell_and_a_sign_is_never_assumed() {
        assert_eq!(best("a2 . 625.624-"), Some((625_624, Some(Sign::Minus))));
        assert_eq!(best(" 11.2276 448 "), Some((112_276_448, None)));
    }

    #[test]
    fn a_hole_or_a_blot_spoils_a_cell_wherever_it_is() {
        for text in [
            "     62  624-",
            "     625 62 -",
            "     6 5 624-",
            "     #25 624-",
            "     6#5 624-",
        ] {
            assert_eq!(best(text), None, "{text}");
        }
    }

    #[test]
    fn an_unsure_digit_gives_a_second_reading() {
        let mut glyphs = set("         753-", 0.0, 0.0);
        glyphs[2].blur('8', 0.25);
        let readings = pass(&glyphs).readings;
        assert_eq!([readings[0].size, readings[1].size], [753, 758]);
        assert_eq!(
            (readings[0].likelihood / readings[1].likelihood).round(),
            3.0
        );
    }

    #[test]
    fn a_mark_that_is_mostly_a_dot_leaves_the_sign_open() {
        let mut glyphs = set("         753+", 0.0, 0.0);
        glyphs[3].blur('.', 0.9);
        let readings = pass(&glyphs).readings;
        assert_eq!(
            (readings[1].size, readings[1].sign),
            (753, Some(Sign::Minus))
        );
        assert!(readings[1].likelihood > 0.05);
    }

    #[test]
    fn two_narrow_ones_may_stand_close_but_no_other_digits() {
        for (text, size) in [("         116-", 116), ("         776-", 76)] {
            let mut glyphs = set(text, 0.0, 0.0);
            glyphs[0].x += 5.6;
            assert_eq!(pass(&glyphs).readings[0].size, size);
        }
    }
}
