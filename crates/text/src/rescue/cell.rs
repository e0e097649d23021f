//! Rescue for a printed cell with wrong points, signs or characters.
//!
//! ```text
//! cell      = speck* group (separator group)* sign? speck*
//! separator = space+ | space* point+ space*
//! sign      = space* ("+" | "-")+
//! ```
//!
//! The digits are right-aligned, so their value does not depend on the separators. The separators
//! only show whether a digit was lost or gained.

use std::borrow::Cow;

use moonpoly_diagnostic::{Alternative, CellDefect, DefectKind, Entry, NotationDefect};
use moonpoly_table::{Coefficient, Sign};
use nom::branch::alt;
use nom::bytes::complete::{is_a, take_while1};
use nom::character::complete::{space0, space1};
use nom::combinator::{all_consuming, opt, value};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::lookalike;
use crate::fold::{DEGREE, FOREIGN};
use crate::fragment::count;
use crate::grammar::cell::{FIRST_GROUP, LAST_POINTED, number};

/// What scans and copies make of a decimal point; `@` is the folded degree sign printed above it.
const POINTS: &str = ".:,-'@";
/// Dirt before a cell.
const LEADING_SPECKS: &str = ".'\"";
/// Dirt after a sign.
const SPECKS: &str = " .,;:'\"|_~\x1a";

/// The cost of a fault, such as a missing sign. Costs are used to choose between ways of splitting
/// a row, so only their ratios matter.
pub const FAULT: f32 = 3.0;
/// The cost of a notation defect or of a letter in place of a digit. Several add up to one fault.
const MINOR_DEFECT: f32 = 0.4;
/// The cost of several words that do not form a cell. It is more than any other way to read them.
pub const UNRELATED_WORDS: f32 = 5.0 * FAULT;
/// A sign inside a cell counts as this many faults, since a sign nearly always ends a cell.
const INNER_SIGN_FAULTS: usize = 3;

/// The probability that a cell has lost its sign, relative to other damage.
const SIGN_LOST: f64 = 0.5;
/// The probability that a `4` before a `+` is a second reading of that sign.
const HALF_A_SIGN: f64 = 0.4;
/// The probability that a decimal which is too short has lost only trailing zeros.
const SHORT_DECIMAL: f64 = 0.5;

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub entry: Entry,
    pub notation_defects: Vec<NotationDefect>,
    /// How unlike a cell of its row and column the text is. It is 0 for a regular cell.
    pub cost: f32,
}

impl Cell {
    pub fn new(entry: Entry, cost: f32) -> Self {
        Self {
            entry,
            notation_defects: Vec::new(),
            cost,
        }
    }

    pub fn illegible(cost: f32) -> Self {
        Self::new(Entry::blank(DefectKind::Illegible), cost)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Separator<'a> {
    Space,
    Point(&'a str),
}

fn group(input: &str) -> IResult<&str, &str> {
    take_while1(|c: char| !matches!(c, ' ' | '\t' | '+') && !POINTS.contains(c)).parse(input)
}

fn separator(input: &str) -> IResult<&str, Separator<'_>> {
    let point = delimited(space0, is_a(POINTS), space0).map(Separator::Point);
    alt((point, value(Separator::Space, space1))).parse(input)
}

fn signs(input: &str) -> IResult<&str, &str> {
    preceded(space0, is_a("+-")).parse(input)
}

struct Shape<'a> {
    characters: Vec<u8>,
    /// Each separator, with the number of characters before it.
    separators: Vec<(usize, Separator<'a>)>,
    signs: Option<&'a str>,
    has_specks: bool,
}

/// What the separators say about the digits.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Alignment {
    /// Every digit is in its position.
    Sound,
    /// The groups are wrong, but nothing contradicts the digits.
    Grouping,
    /// The point has this many digits after it, which is not the number of decimals.
    Point(usize),
}

/// The separators of a cell, by how many characters follow each.
#[derive(Default)]
struct Marks {
    /// A point with all the decimals after it.
    has_point: bool,
    /// That point is some other mark.
    is_odd_point: bool,
    /// A space between the two groups.
    has_gap: bool,
    /// A space anywhere else.
    has_stray_space: bool,
    /// The characters after a point that stands anywhere else.
    other_point: Option<usize>,
}

impl<'a> Shape<'a> {
    fn of(input: &'a str) -> Option<Self> {
        let cell = (
            opt(is_a(LEADING_SPECKS)),
            group,
            many0((separator, group)),
            opt(signs),
            opt(is_a(SPECKS)),
        );
        let (_, (before, first, rest, signs, after)) = all_consuming(cell).parse(input).ok()?;
        let mut shape = Self {
            characters: first.into(),
            separators: Vec::new(),
            signs,
            has_specks: before.or(after).is_some(),
        };
        for (separator, group) in rest {
            shape.separators.push((shape.characters.len(), separator));
            shape.characters.extend_from_slice(group.as_bytes());
        }
        (shape.characters.len() <= Coefficient::MAX_DIGITS).then_some(shape)
    }

    /// The sign, if the cell has only one kind of sign. A zero needs none.
    fn sign(&self) -> Option<Sign> {
        match self.signs {
            Some(run) if !run.contains('-') => Some(Sign::Plus),
            Some(run) if !run.contains('+') => Some(Sign::Minus),
            None if self.characters == b"0" => Some(Sign::Plus),
            _ => None,
        }
    }

    fn letters(&self) -> usize {
        self.characters
            .iter()
            .filter(|byte| !byte.is_ascii_digit())
            .count()
    }

    fn marks(&self, decimals: usize) -> Marks {
        let mut marks = Marks::default();
        for &(before, separator) in &self.separators {
            let after = self.characters.len() - before;
            match separator {
                Separator::Point(glyph) if after == decimals => {
                    marks.has_point = true;
                    marks.is_odd_point = glyph.trim_matches(char::from(DEGREE)) != ".";
                }
                Separator::Point(_) => marks.other_point = Some(after),
                // A lost point may have left a space behind.
                Separator::Space if after == decimals => {}
                Separator::Space if after == decimals - FIRST_GROUP => marks.has_gap = true,
                Separator::Space => marks.has_stray_space = true,
            }
        }
        marks
    }

    /// Checks the separators for coefficient a`index`. Harmless defects are added to
    /// `notation_defects`.
    fn alignment(
        &self,
        index: usize,
        decimals: usize,
        notation_defects: &mut Vec<NotationDefect>,
    ) -> Alignment {
        let length = self.characters.len();
        let last_group = decimals - FIRST_GROUP;
        let has_whole_part = length > decimals;
        let mut marks = self.marks(decimals);
        notation_defects.extend(marks.is_odd_point.then_some(NotationDefect::OddPoint));
        if let Some(after) = marks.other_point {
            // The point of `122.479` in a2 is a speck in the gap. `0.062` is a truncated decimal,
            // and so is `12.479` in a0.
            let is_bare = index > LAST_POINTED && self.characters[0] != b'0';
            let in_gap = after == last_group && (has_whole_part || is_bare);
            if !marks.has_point && !in_gap {
                return Alignment::Point(after);
            }
            notation_defects.push(NotationDefect::StrayPoint);
            marks.has_gap = true;
        }
        if !marks.has_point && (marks.has_stray_space || (index <= LAST_POINTED && !has_whole_part))
        {
            return Alignment::Grouping;
        }
        let lacks_gap = !marks.has_gap && last_group > 0 && length > last_group;
        notation_defects
            .extend((!marks.has_point && has_whole_part).then_some(NotationDefect::LostPoint));
        notation_defects
            .extend((marks.has_stray_space || lacks_gap).then_some(NotationDefect::OddSpacing));
        Alignment::Sound
    }

    fn kind(&self, alignment: Alignment) -> Option<DefectKind> {
        let miscounted = alignment != Alignment::Sound;
        // The last character may be the sign, misread.
        let is_unsigned =
            self.sign().is_none() && self.characters.iter().rev().skip(1).all(u8::is_ascii_digit);
        match alignment {
            _ if is_unsigned => Some(DefectKind::NoSign { miscounted }),
            _ if self.letters() > 0 => Some(DefectKind::NotDigits { miscounted }),
            Alignment::Point(after) => Some(DefectKind::WrongDecimals {
                shown: u8::try_from(after).unwrap_or(u8::MAX),
            }),
            Alignment::Grouping => Some(DefectKind::IrregularGroups),
            Alignment::Sound => None,
        }
    }

    /// Each way to take the characters as digits and one of the `signs`.
    fn readings(&self, signs: &[Alternative<Sign>]) -> Vec<Alternative<i64>> {
        let mut readings = signed(&self.characters, signs);
        if let [digits @ .., last] = &self.characters[..]
            && !digits.is_empty()
        {
            readings.extend(match (lookalike::sign(*last), self.signs) {
                (Some(sign), None) => signed(digits, &[sign]),
                (
                    Some(Alternative {
                        value: Sign::Plus,
                        likelihood,
                    }),
                    Some("+"),
                ) => signed(
                    digits,
                    &[Alternative::new(Sign::Plus, likelihood * HALF_A_SIGN)],
                ),
                (None, None) if !last.is_ascii_digit() => signed(digits, signs),
                _ => Vec::new(),
            });
        }
        readings
    }

    fn defect(
        &self,
        kind: DefectKind,
        alignment: Alignment,
        decimals: u8,
        minus_fraction: f64,
    ) -> CellDefect {
        let mut readings = match self.sign() {
            Some(sign) => self.readings(&[Alternative::new(sign, 1.0)]),
            None => self.readings(&[
                Alternative::new(Sign::Plus, SIGN_LOST * (1.0 - minus_fraction)),
                Alternative::new(Sign::Minus, SIGN_LOST * minus_fraction),
            ]),
        };
        if let Alignment::Point(after) = alignment
            && let Some(zeros) = decimals.checked_sub(after as u8)
        {
            readings.extend(padded(&readings, zeros));
        }
        Alternative::rank(&mut readings);
        CellDefect { readings, kind }
    }
}

/// The values that `characters` may stand for, with each of the `signs`.
fn signed(characters: &[u8], signs: &[Alternative<Sign>]) -> Vec<Alternative<i64>> {
    let sizes = lookalike::values(characters);
    let mut readings = Vec::with_capacity(sizes.len() * signs.len());
    for sign in signs {
        readings.extend(sizes.iter().map(|size| {
            Alternative::new(
                sign.value.apply(size.value),
                size.likelihood * sign.likelihood,
            )
        }));
    }
    readings
}

/// `readings` with `zeros` zeros appended to each.
fn padded(readings: &[Alternative<i64>], zeros: u8) -> Vec<Alternative<i64>> {
    readings
        .iter()
        .filter_map(|reading| {
            let value = Coefficient::new(reading.value, 0).units_at(zeros)?;
            Some(Alternative::new(value, reading.likelihood * SHORT_DECIMAL))
        })
        .collect()
}

/// Restores the point of `text` if its font did not map the raised point or the degree sign above
/// it. They are recognised by their position.
fn repointed(text: &str, index: usize, decimals: u8) -> Cow<'_, str> {
    let is_mark = |c: char| c == '.' || [FOREIGN, DEGREE].map(char::from).contains(&c);
    let (whole, marked) = text.split_at(text.find(is_mark).unwrap_or(text.len()));
    let rest = marked.trim_start_matches(is_mark);
    let is_unnamed = marked[..marked.len() - rest.len()].contains(char::from(FOREIGN));
    let has_decimals =
        !rest.contains('.') && count(rest, u8::is_ascii_digit) == usize::from(decimals);
    if is_unnamed && index <= LAST_POINTED && has_decimals {
        Cow::Owned(format!("{whole}:{rest}"))
    } else {
        Cow::Borrowed(text)
    }
}

/// The number of dashes inside `text` that are followed by a space. Such a dash ends a cell, and is
/// not a decimal point.
fn inner_signs(text: &str) -> usize {
    text.trim_end_matches(|c| SPECKS.contains(c) || c == '-')
        .matches("- ")
        .count()
}

/// Reads `text` as the coefficient a`index` of a quantity with `decimals` decimals.
/// `minus_fraction` is the probability that a lost sign was a minus.
pub fn printed(text: &str, index: usize, decimals: u8, minus_fraction: f64) -> Cell {
    if text.eq_ignore_ascii_case(moonpoly_table::NO_VALUE) {
        return Cell::new(Entry::blank(DefectKind::Placeholder), 0.0);
    }
    let text = repointed(text, index, decimals);
    let Some(shape) = Shape::of(&text) else {
        return Cell::illegible(if text.contains([' ', '\t']) {
            UNRELATED_WORDS
        } else {
            FAULT
        });
    };
    let mut notation_defects = Vec::new();
    let alignment = shape.alignment(index, decimals.into(), &mut notation_defects);
    notation_defects.extend(
        shape
            .signs
            .filter(|run| run.len() > 1)
            .map(|_| NotationDefect::DoubledSign),
    );
    notation_defects.extend(shape.has_specks.then_some(NotationDefect::Speck));

    let faults = usize::from(alignment != Alignment::Sound)
        + usize::from(shape.sign().is_none())
        + INNER_SIGN_FAULTS * inner_signs(&text);
    let cost =
        FAULT * faults as f32 + MINOR_DEFECT * (shape.letters() + notation_defects.len()) as f32;
    let has_size = shape.letters() == 0 && !matches!(alignment, Alignment::Point(_));
    let value = shape
        .sign()
        .filter(|_| has_size)
        .map(|sign| sign.apply(number(&shape.characters)));
    let defect = shape
        .kind(alignment)
        .map(|kind| shape.defect(kind, alignment, decimals, minus_fraction));
    if defect.is_some() {
        notation_defects.clear();
    }
    Cell {
        entry: Entry { value, defect },
        notation_defects,
        cost,
    }
}

/// The value in units of a printed cell that leaves no doubt, as coefficient a`index`.
pub fn printed_units(text: &str, index: usize, decimals: u8) -> Option<i64> {
    let Entry { value, defect } = printed(text, index, decimals, EVEN_ODDS).entry;
    value.filter(|_| defect.is_none())
}

/// The probability that a lost sign was a minus, if the document has both signs.
pub const EVEN_ODDS: f64 = 0.5;

#[cfg(test)]
mod tests {
    use super::*;

    fn best(text: &str, index: usize) -> Vec<i64> {
        let defect = printed(text, index, 7, EVEN_ODDS).entry.defect.unwrap();
        defect
            .readings
            .iter()
            .take(3)
            .map(|reading| reading.value)
            .collect()
    }

    #[test]
    fn the_regular_forms_cost_nothing() {
        for (text, index, decimals, units) in [
            ("353.4028 765+", 0, 7, 3_534_028_765),
            ("625 624-", 2, 7, -625_624),
            ("13 2944+", 2, 8, 132_944),
            ("8+", 5, 7, 8),
        ] {
            let cell = printed(text, index, decimals, EVEN_ODDS);
            assert_eq!(
                (cell.entry, cell.cost),
                (Entry::regular(units), 0.0),
                "{text}"
            );
        }
    }

    #[test]
    fn notation_defects_leave_the_value_certain() {
        for (text, index, units, kind) in [
            ("330 2720 988+", 0, 3_302_720_988, NotationDefect::LostPoint),
            ("122.479+", 2, 122_479, NotationDefect::StrayPoint),
            ("7-:0597 081+", 0, 70_597_081, NotationDefect::OddPoint),
            ("7\x1a0597 081+", 0, 70_597_081, NotationDefect::OddPoint),
            ("1414+", 5, 1414, NotationDefect::OddSpacing),
            ("1 215--", 5, -1215, NotationDefect::DoubledSign),
            ("149 389+,", 3, 149_389, NotationDefect::Speck),
        ] {
            let cell = printed(text, index, 7, EVEN_ODDS);
            assert_eq!(
                (cell.entry, cell.notation_defects),
                (Entry::regular(units), vec![kind]),
                "{text}"
            );
        }
    }

    #[test]
    fn a_sign_is_never_assumed() {
        for text in ["218 902", "218 902+-", "218 902\x1a", "218 902,"] {
            assert_eq!(printed(text, 3, 7, EVEN_ODDS).entry.value, None, "{text}");
        }
        assert_eq!(best("218 902", 3), [218_902, -218_902]);
    }

    #[test]
    fn defective_cells_come_with_their_readings() {
        assert_eq!(best("33434", 3)[0], 3343);
        assert_eq!(best("983 SI1-", 2)[0], -983_511);
        assert_eq!(best("9 3944+", 4), [93_944, 9394]);
        assert_eq!(best("0.062-", 2), [-62, -620_000]);
    }
}
