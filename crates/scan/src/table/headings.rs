//! The headings of the days, and the year at the head of the page.

use moonpoly_table::MONTHS;

use crate::Heading;
use crate::glyph::Glyph;
use crate::spelling::{self, cost, skip_cost};

/// The numbers that a heading may have: January 0 to December 32.
const NUMBERS: usize = 33;
/// Glyphs that a heading's phrase may have, with a weekday or a year before it,
/// and the marks of clogged letters.
const LENGTHS: std::ops::Range<usize> = 4..48;
/// The letters of a month cut short, as in `Jan.` and `Sept.`.
const ABBREVIATIONS: [usize; 2] = [3, 4];
/// The most that a heading's best reading may cost: two bad letters and a
/// little more.
const WORST_HEADING: f32 = 12.0;
/// What a digit costs that is not seen at all.
const LOST_DIGIT: f32 = 8.0;
/// Every digit of a year must have this chance, since nothing else on its page
/// bears it out.
const SURE: f32 = 0.99;
const YEAR_DIGITS: usize = 4;

/// A phrase that is some month and a number.
#[derive(Clone, Debug)]
pub struct Sighted<'a> {
    pub glyphs: &'a [Glyph],
    /// For each month and number.
    costs: [[f32; NUMBERS]; MONTHS.len()],
}

/// The cost that `glyphs` begin with each number, and that its word ends there.
/// Words are more than `gap` apart.
fn number_costs(glyphs: &[Glyph], gap: f32) -> [f32; NUMBERS] {
    /// Two digits, and faint marks or letters after them.
    const LOOKED_AT: usize = 6;

    let glyphs = spelling::first_word(&glyphs[..glyphs.len().min(LOOKED_AT)], gap);
    let surplus = |rest: &[Glyph]| -> f32 {
        let each = |glyph: &Glyph| cost(1.0 - glyph.digit_presence()).max(skip_cost(glyph));
        rest.iter().map(each).sum()
    };
    let digit_cost = |index: usize, digit: usize| {
        cost(glyphs[index].presence * glyphs[index].digit_chances()[digit])
    };
    std::array::from_fn(|number| {
        let (tens, units) = (number / 10, number % 10);
        let ways = (0..glyphs.len()).map(|last| {
            let own = digit_cost(last, units) + surplus(&glyphs[last + 1..]);
            let before = match (tens, last) {
                (0, _) => glyphs[..last].iter().map(skip_cost).sum(),
                (_, 0) => LOST_DIGIT,
                _ => digit_cost(0, tens) + glyphs[1..last].iter().map(skip_cost).sum::<f32>(),
            };
            before + own
        });
        let last_lost = (tens > 0 && !glyphs.is_empty())
            .then(|| digit_cost(0, tens) + surplus(&glyphs[1..]) + LOST_DIGIT);
        ways.chain(last_lost).fold(f32::INFINITY, f32::min)
    })
}

impl<'a> Sighted<'a> {
    fn new(glyphs: &'a [Glyph]) -> Option<Self> {
        let letters = glyphs
            .iter()
            .filter(|glyph| glyph.likeliest().is_ascii_lowercase());
        if !LENGTHS.contains(&glyphs.len()) || letters.count() < 2 {
            return None;
        }
        let gap = spelling::word_gap(glyphs);
        let numbers =
            Vec::from_iter((0..glyphs.len()).map(|start| number_costs(&glyphs[start..], gap)));
        let costs = MONTHS.map(|name| {
            let name = name.to_ascii_lowercase();
            let mut costs = [f32::INFINITY; NUMBERS];
            for length in ABBREVIATIONS.into_iter().chain([name.len()]) {
                let word = &name[..length.min(name.len())];
                for (month, numbers) in spelling::endings(glyphs, word).into_iter().zip(&numbers) {
                    // One letter of `Jul` is in many words, and makes none a heading.
                    let month = if spelling::is_mostly_seen(word, month) {
                        month
                    } else {
                        month.max(WORST_HEADING)
                    };
                    (costs.iter_mut().zip(numbers))
                        .for_each(|(cost, number)| *cost = cost.min(month + number));
                }
            }
            costs
        });
        let sighted = Self { glyphs, costs };
        (sighted.cost(sighted.likeliest()) < WORST_HEADING).then_some(sighted)
    }

    /// Those in `lines`.
    pub fn all(lines: &'a [Vec<Glyph>]) -> Vec<Self> {
        let phrases = lines.iter().flat_map(|line| spelling::phrases(line));
        phrases.filter_map(Self::new).collect()
    }

    pub fn cost(&self, heading: Heading) -> f32 {
        self.costs[usize::from(heading.month) - 1][usize::from(heading.day)]
    }

    pub fn likeliest(&self) -> Heading {
        let costs = self.costs.as_flattened().iter().enumerate();
        let best = costs
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
            .map_or(0, |(index, _)| index);
        Heading {
            month: (best / NUMBERS + 1) as u8,
            day: (best % NUMBERS) as u8,
        }
    }
}

/// The year after `MOON` in `line`, with its glyphs.
pub fn year(line: &[Glyph]) -> Option<(i32, Vec<Glyph>)> {
    let after = &line[spelling::find(line, "moon")?..];
    let present = after.iter().filter(|glyph| glyph.is_present());
    let digits: Vec<Glyph> = (present.skip_while(|glyph| glyph.likeliest() == '.'))
        .take(YEAR_DIGITS)
        .cloned()
        .collect();
    let year = digits.iter().try_fold(0, |year, glyph| {
        let digit = glyph
            .digit_chances()
            .iter()
            .position(|&chance| chance > SURE)?;
        Some(10 * year + digit as i32)
    })?;
    (digits.len() == YEAR_DIGITS).then_some((year, digits))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::set;

    fn read(text: &str) -> Option<(u8, u8)> {
        let Heading { month, day } = Sighted::new(&set(text, 0.0, 0.0))?.likeliest();
        Some((month, day))
    }

    #[test]
    fn a_heading_may_be_misspelt_or_cut_short_but_needs_its_number() {
        assert_eq!(read("jannary 18"), Some((1, 18)));
        assert_eq!(read("2012 sept. 3"), Some((9, 3)));
        assert_eq!([read("declination"), read("november")], [None, None]);
    }

    #[test]
    fn a_year_with_an_unsure_digit_is_not_read() {
        let mut line = set("moon. 2013", 0.0, 0.0);
        assert_eq!(year(&line).map(|(year, _)| year), Some(2013));
        line[8].blur('8', 0.05);
        assert!(year(&line).is_none());
    }

    #[test]
    fn a_clogged_letter_hides_no_month_and_one_letter_makes_none() {
        assert_eq!(read("augu####t13"), Some((8, 13)));
        assert_eq!([read("sun 13"), read("sum 13")], [Some((6, 13)), None]);
    }

    #[test]
    fn a_wide_face_keeps_the_digits_of_a_number_together() {
        let mut wide = set("july 26 2012", 0.0, 0.0);
        wide.iter_mut().for_each(|glyph| glyph.x *= 1.6);
        assert_eq!(Sighted::new(&wide).unwrap().likeliest().day, 26);
    }
}
