//! The headings of the days, and the year at the head of the page.

use moonpoly_table::MONTHS;

use crate::Heading;
use crate::glyph::Glyph;
use crate::spelling::{self, cost, skip_cost};
use crate::thresholds::{HEADING_LENGTHS, LOST_DIGIT_COST, MAX_HEADING_COST, YEAR_MIN_CONFIDENCE};

/// The numbers that a heading may have: January 0 to December 32.
const NUMBERS: usize = 33;
/// The lengths of an abbreviated month, as in `Jan.` and `Sept.`.
const ABBREVIATIONS: [usize; 2] = [3, 4];
const YEAR_DIGITS: usize = 4;

/// A phrase that may be a heading: a month and a number.
#[derive(Clone, Debug)]
pub struct HeadingCandidate<'a> {
    pub glyphs: &'a [Glyph],
    /// The cost of reading it as each month and number.
    costs: [[f32; NUMBERS]; MONTHS.len()],
}

/// The costs of one glyph in a day's number.
struct GlyphCosts {
    digits: [f32; 10],
    /// The cost of skipping it before the last digit. `surplus` is the cost after the last digit.
    skipped: f32,
    surplus: f32,
}

impl GlyphCosts {
    fn of(glyph: &Glyph) -> Self {
        let skipped = skip_cost(glyph);
        Self {
            digits: (glyph.digit_probabilities())
                .map(|probability| cost(glyph.presence * probability)),
            skipped,
            surplus: cost(1.0 - glyph.digit_presence()).max(skipped),
        }
    }
}

/// The cost of reading the glyphs of `word` as each number.
fn number_costs(word: &[GlyphCosts]) -> [f32; NUMBERS] {
    let surplus = |rest: &[GlyphCosts]| rest.iter().map(|glyph| glyph.surplus).sum::<f32>();
    let skipped = |some: &[GlyphCosts]| some.iter().map(|glyph| glyph.skipped).sum::<f32>();
    std::array::from_fn(|number| {
        let (tens, units) = (number / 10, number % 10);
        let ways = (0..word.len()).map(|last| {
            let own = word[last].digits[units] + surplus(&word[last + 1..]);
            let before = match (tens, last) {
                (0, _) => skipped(&word[..last]),
                (_, 0) => LOST_DIGIT_COST,
                _ => word[0].digits[tens] + skipped(&word[1..last]),
            };
            before + own
        });
        let last_lost = (word.split_first().filter(|_| tens > 0))
            .map(|(first, rest)| first.digits[tens] + surplus(rest) + LOST_DIGIT_COST);
        ways.chain(last_lost).fold(f32::INFINITY, f32::min)
    })
}

/// [`number_costs`] for the word that begins at each of `glyphs`.
fn numbers(glyphs: &[Glyph]) -> Vec<[f32; NUMBERS]> {
    /// The most glyphs examined: two digits, and faint marks or letters after them.
    const MAX_GLYPHS: usize = 6;

    let gap = spelling::word_gap(glyphs);
    let costs = Vec::from_iter(glyphs.iter().map(GlyphCosts::of));
    let of_word = (0..glyphs.len()).map(|start| {
        let word = spelling::first_word(&glyphs[start..glyphs.len().min(start + MAX_GLYPHS)], gap);
        number_costs(&costs[start..][..word.len()])
    });
    of_word.collect()
}

impl<'a> HeadingCandidate<'a> {
    fn new(glyphs: &'a [Glyph]) -> Option<Self> {
        let letters = glyphs
            .iter()
            .filter(|glyph| glyph.likeliest().is_ascii_lowercase());
        if !HEADING_LENGTHS.contains(&glyphs.len()) || letters.count() < 2 {
            return None;
        }
        let numbers = numbers(glyphs);
        let costs = MONTHS.map(|name| {
            let name = name.to_ascii_lowercase();
            let mut costs = [f32::INFINITY; NUMBERS];
            for length in ABBREVIATIONS.into_iter().chain([name.len()]) {
                let word = &name[..length.min(name.len())];
                for (month, numbers) in spelling::endings(glyphs, word).into_iter().zip(&numbers) {
                    // Many words share one letter with `Jul`, so most of a month's letters must
                    // match.
                    let month = if spelling::is_mostly_seen(word, month) {
                        month
                    } else {
                        month.max(MAX_HEADING_COST)
                    };
                    (costs.iter_mut().zip(numbers))
                        .for_each(|(cost, number)| *cost = cost.min(month + number));
                }
            }
            costs
        });
        let candidate = Self { glyphs, costs };
        (candidate.cost(candidate.likeliest()) < MAX_HEADING_COST).then_some(candidate)
    }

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
            .digit_probabilities()
            .iter()
            .position(|&probability| probability > YEAR_MIN_CONFIDENCE)?;
        Some(10 * year + digit as i32)
    })?;
    (digits.len() == YEAR_DIGITS).then_some((year, digits))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::set;

    fn read(text: &str) -> Option<(u8, u8)> {
        let Heading { month, day } = HeadingCandidate::new(&set(text, 0.0, 0.0))?.likeliest();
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
        assert_eq!(HeadingCandidate::new(&wide).unwrap().likeliest().day, 26);
    }
}
