//! Rescue for signs that a font turned into digits throughout: `625 6242` for `625 624-`. Fonts of
//! symbols have their plus and minus where others have 1 and 2.
//!
//! Such a sign makes a last group one digit too long. A digit is therefore taken for a sign only if
//! most rows then have one cell for each column, and only where all such readings of its row agree.

use std::collections::BTreeMap;

use moonpoly_diagnostic::SourceDefect;
use moonpoly_table::{Decimals, Quantity, Sign};

use super::lines::{self, Labels};
use crate::block::SIDES;
use crate::fold::Folded;
use crate::grammar::LONGEST_LINE;
use crate::grammar::cell::{FIRST_GROUP, LAST_POINTED};
use crate::line::{Column, Label, Row, SAMPLE_ROWS, columns};
use crate::signs::TrailingSigns;
use crate::{Fragment, LocatedDefect};

/// Bytes examined to see whether the text has its real signs, which is two pages.
const OPENING: usize = 8192;
/// A real sign counts as absent if it occurs less often than this there, since a dash may be dirt.
const MIN_REAL_SIGNS: usize = 3;
/// Rows that must be readable with the digits as signs, which is half a day.
const MIN_ROWS: usize = 3;
/// Each sign ends at least one row in this many. The rarer sign, minus, ends about four in ten.
const COMMON_ONE_IN: usize = 8;
/// The indices at which an unlabelled row is tried: one with points, one without, and a5.
const KINDS_OF_ROW: [usize; 3] = [1, 2, 5];

/// The bytes that stand for the signs.
#[derive(Clone, Copy)]
struct Glyphs {
    plus: u8,
    minus: u8,
}

impl Glyphs {
    /// The number of digits before the sign that ends `word`, if it can end a cell of `column`.
    fn last_group(self, word: &str, column: Column) -> Option<usize> {
        let (&sign, digits) = word.as_bytes().split_last()?;
        let term = column.term;
        let is_positive = (term.quantity == Quantity::Ra && term.index <= LAST_POINTED)
            || (term.quantity == Quantity::Hp && term.index == 0);
        let is_signed = sign == self.plus || (sign == self.minus && !is_positive);
        (is_signed && digits.iter().all(u8::is_ascii_digit)).then_some(digits.len())
    }

    /// The possible numbers of words in a cell of `column` at the start of `words`.
    fn lengths(self, words: &[Fragment<'_>], column: Column) -> impl Iterator<Item = usize> {
        let full = usize::from(Decimals::ALMANAC.of(column.term.quantity)) - FIRST_GROUP;
        let is_bare = column.term.index > LAST_POINTED;
        let is_one = is_bare
            && (words.first().and_then(|word| self.last_group(word, column)))
                .is_some_and(|digits| (1..=full).contains(&digits));
        let is_two = matches!(words, [first, last, ..]
            if last.start() == first.end() + 1
                && self.last_group(last, column) == Some(full)
                && first.ends_with(|c: char| c.is_ascii_digit())
                && (first.len() <= FIRST_GROUP) == is_bare);
        [is_one.then_some(1), is_two.then_some(2)]
            .into_iter()
            .flatten()
    }

    /// The offsets of the signs, for each way to read `words` as `columns`.
    fn readings(self, words: &[Fragment<'_>], columns: &[Column]) -> Vec<Vec<usize>> {
        let Some((&column, later)) = columns.split_first() else {
            return Vec::from_iter(words.is_empty().then(Vec::new));
        };
        let mut all = Vec::new();
        for length in self.lengths(words, column) {
            for mut signs in self.readings(&words[length..], later) {
                signs.push(words[length - 1].end() - 1);
                all.push(signs);
            }
        }
        all
    }

    /// The offsets that are signs in every reading of `row`, or `None` if it has no reading.
    fn signs(self, row: &Row<'_>) -> Option<Vec<usize>> {
        let words = row
            .body
            .runs(|byte| !byte.is_ascii_whitespace())
            .take(LONGEST_LINE)
            .collect::<Vec<_>>();
        let indices = match &row.label {
            Label::Index(index) => std::slice::from_ref(index),
            _ => &KINDS_OF_ROW,
        };
        let shapes = indices
            .iter()
            .flat_map(|&index| (1..=SIDES).map(move |days| (index, days)));
        shapes
            .flat_map(|(index, days)| self.readings(&words, &Vec::from_iter(columns(index, days))))
            .reduce(|mut common, other| {
                common.retain(|at| other.contains(at));
                common
            })
    }
}

fn rows<'a>(folded: &'a Folded<'a>) -> impl Iterator<Item = Row<'a>> {
    let labels = Labels::of(folded);
    (folded.text().parts(b'\n'))
        .filter_map(move |line| lines::numbered_row(labels, line.trim_end()))
}

/// The pair of glyphs with which most of the first rows can be read, if there is one.
fn glyphs(folded: &Folded<'_>) -> Option<Glyphs> {
    let sample = Vec::from_iter(rows(folded).take(SAMPLE_ROWS));
    let mut endings: BTreeMap<u8, usize> = BTreeMap::new();
    for ending in sample.iter().filter_map(|row| row.body.bytes().last()) {
        *endings.entry(ending).or_default() += 1;
    }
    let mut commonest = Vec::from_iter(endings.keys().copied());
    commonest.retain(|ending| COMMON_ONE_IN * endings[ending] >= sample.len());
    commonest.sort_by_key(|ending| std::cmp::Reverse(endings[ending]));
    let &[one, other, ..] = &commonest[..] else {
        return None;
    };
    let both_ways = [(one, other), (other, one)].map(|(plus, minus)| Glyphs { plus, minus });
    both_ways.into_iter().find(|glyphs| {
        let may_be_signs = (one.is_ascii_digit() || other.is_ascii_digit())
            && glyphs.plus != b'-'
            && glyphs.minus != b'+';
        let read = sample
            .iter()
            .filter(|row| may_be_signs && glyphs.signs(row).is_some())
            .count();
        read >= MIN_ROWS && 4 * read > 3 * sample.len()
    })
}

/// Restores the real signs, and returns a defect for each glyph. Only one of the two need be a
/// digit.
pub fn restore(folded: &mut Folded<'_>) -> Vec<LocatedDefect> {
    let real = TrailingSigns::of(&folded.text().first(OPENING));
    let Some(glyphs) = (real.plus.min(real.minus) < MIN_REAL_SIGNS)
        .then(|| glyphs(folded))
        .flatten()
    else {
        return Vec::new();
    };
    let offsets = Vec::from_iter(rows(folded).filter_map(|row| glyphs.signs(&row)).flatten());
    let mut source_defects = Vec::new();
    for (glyph, sign) in [(glyphs.plus, Sign::Plus), (glyphs.minus, Sign::Minus)] {
        let bytes = folded.text().as_str().as_bytes();
        let own = Vec::from_iter(
            offsets
                .iter()
                .copied()
                .filter(|&at| glyph != sign.symbol() as u8 && bytes[at] == glyph),
        );
        source_defects.extend(own.iter().min().map(|&first| {
            LocatedDefect::new(
                folded.locate_range(first..first + 1),
                SourceDefect::ForeignSign {
                    glyph: folded
                        .original(folded.text().skip(first).first(1))
                        .to_owned(),
                    sign,
                    cells: own.len(),
                },
            )
        }));
        folded.replace(own.into_iter().map(|at| (at, sign.symbol() as u8)));
    }
    source_defects
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Transcript;
    use crate::fold::Depth;

    const DAY: &str = "a0 353.4028 765+ 2.7547 066+ 0.9150 6885+\n\
        a1 11.2276 448+ 4.6151 550+ 0.0081 8699-\n\
        a2 625 624- 966 800- 13 2944+\n\
        a3 358 988+ 234 181- 5773+\n\
        a4 6 209- 7 819+ 891-\n\
        a5 755- 1 346-";

    fn restored(text: &str) -> String {
        let mut folded = Folded::new(Transcript::plain(text), Depth::Markup);
        restore(&mut folded);
        folded.text().to_string()
    }

    #[test]
    fn digits_are_signs_where_the_groups_are_one_too_long() {
        assert_eq!(restored(&DAY.replace('-', "2")), DAY);
        for minus in ["2", ")", "\x02", "-"] {
            assert_eq!(restored(&DAY.replace('-', minus).replace('+', "1")), DAY);
        }
    }

    #[test]
    fn cells_that_have_lost_their_signs_keep_their_digits() {
        for text in [DAY.replace('-', ""), DAY.replace(['-', '+'], "")] {
            assert_eq!(restored(&text), text);
        }
    }
}
