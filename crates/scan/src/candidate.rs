//! Cell candidates: runs of digits that look like cells, found before the grid is known.

use crate::glyph::Glyph;
use crate::statistics::{Trend, median};
use crate::thresholds::{
    MIN_DECIMALS, MIN_POINTED_DIGITS, MIN_UNSIGNED_DIGITS, NUMBER_GAP, SIGN_REACH,
};

#[derive(Clone, Debug)]
pub struct Candidate {
    /// The centre of its last digit. The cells of a column line up there.
    pub x: f32,
    pub y: f32,
    /// The centres of its digits, from the last.
    pub digits: Vec<f32>,
    pub sign: Option<f32>,
    /// The digits after its point, if it shows one.
    pub decimals: Option<usize>,
    /// The slope of its line, if it is long enough to measure.
    pub slope: Option<f32>,
    pub height: f32,
}

fn is_sign(glyph: &Glyph) -> bool {
    glyph.probability('+') + glyph.probability('-') > 0.5
}

impl Candidate {
    /// Makes a candidate from a `run` of digits and points, and the glyphs `after` it.
    fn new(run: &[&Glyph], after: &[&Glyph]) -> Option<Self> {
        let digits = Vec::from_iter(run.iter().rev().filter(|glyph| glyph.is_digit()));
        let last = digits.first()?;
        let sign = after.first().filter(|sign| {
            // Other tables have their signs in front of the next number.
            let leads = |next: &&Glyph| next.is_digit() && next.x - sign.x < sign.x - last.x;
            is_sign(sign)
                && sign.x - last.x < SIGN_REACH * last.height
                && !after.get(1).is_some_and(leads)
        });
        if sign.is_none() && digits.len() < MIN_UNSIGNED_DIGITS {
            return None;
        }
        let points = run.iter().filter(|glyph| !glyph.is_digit());
        let decimals = points
            .map(|point| digits.partition_point(|digit| digit.x > point.x))
            .find(|count| (MIN_DECIMALS..digits.len()).contains(count));
        let centres = Vec::from_iter(digits.iter().map(|digit| (digit.x, digit.y)));
        let course = Trend::through(&centres)?;
        Some(Self {
            x: last.x,
            y: course.at(last.x),
            digits: digits.iter().map(|digit| digit.x).collect(),
            sign: sign.map(|sign| sign.x),
            decimals,
            slope: (digits.len() >= MIN_DECIMALS).then_some(course.slope),
            height: median(digits.iter().map(|digit| digit.height))?,
        })
    }

    pub fn all(line: &[Glyph]) -> Vec<Self> {
        let glyphs = Vec::from_iter(line.iter().filter(|glyph| glyph.is_present()));
        let is_of_number = |glyph: &Glyph| glyph.is_digit() || glyph.likeliest() == '.';
        let runs = glyphs.chunk_by(|one, next| {
            is_of_number(one) && is_of_number(next) && next.x - one.x < NUMBER_GAP * one.height
        });
        let mut end = 0;
        runs.filter_map(|run| {
            end += run.len();
            Self::new(run, &glyphs[end..])
        })
        .collect()
    }

    /// Whether it has a whole part, as a0 and a1 always have.
    pub fn is_pointed(&self) -> bool {
        self.decimals.is_some() || self.digits.len() >= MIN_POINTED_DIGITS
    }

    /// Whether it is long and has a trailing sign, as only the cells of these tables do.
    pub fn is_table_cell(&self) -> bool {
        self.sign.is_some() && self.digits.len() >= MIN_DECIMALS
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::set;

    #[test]
    fn cells_are_sighted_but_no_label_or_day_number() {
        let seen = Candidate::all(&set("a_ 13.4028 765+ 8-   625 624   may 12", 0.0, 0.0));
        let shapes = seen
            .iter()
            .map(|one| (one.digits.len(), one.decimals, one.sign.is_some()));
        assert_eq!(
            Vec::from_iter(shapes),
            [(9, Some(7), true), (1, None, true), (6, None, false)]
        );
    }

    #[test]
    fn a_sign_that_leads_the_next_number_ends_none() {
        let seen = Candidate::all(&set("0.165 1234 -0.889 1234", 0.0, 0.0));
        assert_eq!(
            Vec::from_iter(seen.iter().map(|one| one.sign)),
            [None, None]
        );
    }
}
