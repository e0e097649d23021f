//! The grammar of one printed coefficient.
//!
//! ```text
//! cell      = group (separator group)* sign? speck*
//! separator = space+ | space* point+ space*
//! sign      = space* ("+" | "-")+
//! ```
//!
//! The digits are right-aligned, so their value does not depend on the separators. Those only show
//! whether a digit was lost or gained.

use moonpoly_table::{Coefficient, Doubt};
use nom::branch::alt;
use nom::bytes::complete::{is_a, take_while_m_n, take_while1};
use nom::character::complete::{char, one_of, space0, space1};
use nom::combinator::{all_consuming, opt, recognize, value, verify};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::fold::FOREIGN;
use crate::lookalike;

/// What scans and copies make of a decimal point; `@` is the folded degree sign printed above it.
const POINTS: &str = ".:,-'@";
/// Dirt after a sign.
const SPECKS: &str = " .,;:'\"|_~\x1a";
/// Decimals in the first group; the rest make the second.
pub const FIRST_GROUP: usize = 4;

/// An irregularity that leaves the value beyond doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blemish {
    LostPoint,
    StrayPoint,
    OddPoint,
    OddSpacing,
    DoubledSign,
    Speck,
}

/// One cell, read.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub value: Option<i64>,
    pub doubt: Option<Doubt>,
    pub blemishes: Vec<Blemish>,
    /// How unlike a cell of this row and column the text is: 0 if regular, 3 for each real fault.
    pub cost: f32,
}

/// The cost of a real fault, such as a missing sign.
pub const FAULT: f32 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Separator<'a> {
    Space,
    Point(&'a str),
}

fn group(input: &str) -> IResult<&str, &str> {
    take_while1(|c: char| !matches!(c, ' ' | '\t' | '+') && !POINTS.contains(c)).parse(input)
}

fn separator(input: &str) -> IResult<&str, Separator<'_>> {
    alt((
        delimited(space0, is_a(POINTS), space0).map(Separator::Point),
        value(Separator::Space, space1),
    ))
    .parse(input)
}

fn sign(input: &str) -> IResult<&str, &str> {
    preceded(space0, is_a("+-")).parse(input)
}

/// The value of a cell exactly as the Almanac prints a`index`. Nearly every cell is one, and needs
/// nothing further.
fn regular(input: &str, index: usize, decimals: usize) -> Option<i64> {
    let digits = |least: usize, most: usize| {
        take_while_m_n::<_, _, ()>(least, most, |c: char| c.is_ascii_digit())
    };
    let second = decimals
        .checked_sub(FIRST_GROUP)
        .filter(|&second| second > 0)?;
    let pointed = recognize((
        digits(1, 3),
        char('.'),
        digits(FIRST_GROUP, FIRST_GROUP),
        char(' '),
        digits(second, second),
    ));
    let bare = alt((
        recognize((digits(1, FIRST_GROUP), char(' '), digits(second, second))),
        digits(1, second),
    ));
    let (_, (number, sign)) = all_consuming((
        alt((pointed, verify(bare, |_: &str| index > 1))),
        one_of("+-"),
    ))
    .parse(input)
    .ok()?;
    let size = number
        .bytes()
        .filter(u8::is_ascii_digit)
        .fold(0, |n, digit| n * 10 + i64::from(digit - b'0'));
    Some(if sign == '-' { -size } else { size })
}

/// The parts of a cell.
struct Shape<'a> {
    characters: Vec<u8>,
    /// Each separator, with the number of characters before it.
    separators: Vec<(usize, Separator<'a>)>,
    sign: Option<&'a str>,
    specks: Option<&'a str>,
}

fn shape(input: &str) -> Option<Shape<'_>> {
    let cell = (
        opt(is_a(".'\"")),
        group,
        many0((separator, group)),
        opt(sign),
        opt(is_a(SPECKS)),
    );
    let (_, (before, first, rest, sign, after)) = all_consuming(cell).parse(input).ok()?;
    let mut shape = Shape {
        characters: first.into(),
        separators: Vec::new(),
        sign,
        specks: after.or(before),
    };
    for (separator, group) in rest {
        shape.separators.push((shape.characters.len(), separator));
        shape.characters.extend_from_slice(group.as_bytes());
    }
    Some(shape)
}

/// What the separators say about the digits.
#[derive(PartialEq, Eq)]
enum Alignment {
    /// Every digit is in its place.
    Sound,
    /// The groups are wrong, but nothing contradicts the digits.
    Grouping,
    /// The point has so many digits after it, which is not the number of decimals.
    Point(usize),
}

impl Shape<'_> {
    fn alignment(&self, index: usize, decimals: usize, blemishes: &mut Vec<Blemish>) -> Alignment {
        let length = self.characters.len();
        let second = decimals - FIRST_GROUP;
        let (mut has_point, mut has_gap, mut misplaced, mut other_point) =
            (false, false, false, None);
        for &(before, separator) in &self.separators {
            match (length - before, separator) {
                (after, Separator::Point(glyph)) if after == decimals => {
                    has_point = true;
                    blemishes.extend((glyph != ".").then_some(Blemish::OddPoint));
                }
                (after, Separator::Space) if after == decimals => {}
                (after, Separator::Space) if after == second => has_gap = true,
                (after, Separator::Point(_)) => other_point = Some(after),
                (_, Separator::Space) => misplaced = true,
            }
        }
        if let Some(after) = other_point {
            // `122.479` in a2 is a speck in the gap. `0.062` is a decimal cut short, and so is a0's `12.479`.
            let in_gap =
                after == second && (length > decimals || (index > 1 && self.characters[0] != b'0'));
            if !has_point && !in_gap {
                return Alignment::Point(after);
            }
            blemishes.push(Blemish::StrayPoint);
            has_gap = true;
        }
        if !has_point && (misplaced || (index <= 1 && length <= decimals)) {
            return Alignment::Grouping;
        }
        blemishes.extend((!has_point && length > decimals).then_some(Blemish::LostPoint));
        blemishes.extend(
            (misplaced || (!has_gap && second > 0 && length > second))
                .then_some(Blemish::OddSpacing),
        );
        Alignment::Sound
    }

    /// Each way to take the characters as digits and a sign.
    fn readings(&self, signs: &[(i64, f64)], shift: Option<u32>) -> Vec<(i64, f64)> {
        /// A `4` before a sign is often half of a doubled `+`.
        const HALF_A_SIGN: f64 = 0.4;
        const SHORT_DECIMAL: f64 = 0.5;
        let mut readings = Vec::new();
        let mut add = |characters: &[u8], sign: i64, chance: f64| {
            readings.extend(
                lookalike::values(characters)
                    .into_iter()
                    .map(|(value, weight)| (sign * value, weight * chance)),
            );
        };
        signs
            .iter()
            .for_each(|&(sign, chance)| add(&self.characters, sign, chance));
        if let [digits @ .., last] = &self.characters[..]
            && !digits.is_empty()
        {
            match (lookalike::sign(*last), self.sign) {
                (Some((sign, chance)), None) => add(digits, sign, chance),
                (Some((1, chance)), Some("+")) => add(digits, 1, chance * HALF_A_SIGN),
                (_, None) if !last.is_ascii_digit() => signs
                    .iter()
                    .for_each(|&(sign, chance)| add(digits, sign, chance)),
                _ => {}
            }
        }
        if let Some(shift) = shift {
            let padded = |&(value, weight): &(i64, f64)| {
                Some((
                    Coefficient::new(value, 0).units_at(shift as u8)?,
                    weight * SHORT_DECIMAL,
                ))
            };
            let padded: Vec<_> = readings.iter().filter_map(padded).collect();
            readings.extend(padded);
        }
        readings.sort_by(|a, b| b.1.total_cmp(&a.1));
        readings
    }
}

fn unreadable(cost: f32) -> Cell {
    Cell {
        doubt: Some(Doubt::blank("cannot be read")),
        cost,
        ..Cell::default()
    }
}

/// Reads `text` as the coefficient a`index` of a quantity with so many `decimals`. `minus_share` is
/// the chance that a lost sign was a minus.
pub fn trailing(text: &str, index: usize, decimals: u8, minus_share: f64) -> Cell {
    if let value @ Some(_) = regular(text, index, decimals.into()) {
        return Cell {
            value,
            ..Cell::default()
        };
    } else if text.eq_ignore_ascii_case("nan") {
        return unreadable(0.0);
    }
    // A font may have no name for the raised point; its place gives it away.
    let is_point = |(_, tail): &(&str, &str)| {
        index <= 1 && tail.bytes().filter(u8::is_ascii_digit).count() == usize::from(decimals)
    };
    let repointed = text
        .split_once(char::from(FOREIGN))
        .filter(is_point)
        .filter(|_| !text.contains('.'))
        .map(|(whole, tail)| format!("{whole}:{tail}"));
    let text = repointed.as_deref().unwrap_or(text);
    let Some(shape) = shape(text).filter(|shape| shape.characters.len() <= Coefficient::MAX_DIGITS)
    else {
        return unreadable(if text.contains([' ', '\t']) {
            5.0 * FAULT
        } else {
            FAULT
        });
    };
    let mut cell = Cell::default();
    let alignment = shape.alignment(index, decimals.into(), &mut cell.blemishes);
    let sign = match shape.sign {
        Some(run) if !run.contains('-') => Some(1),
        Some(run) if !run.contains('+') => Some(-1),
        None if shape.characters == b"0" => Some(1),
        _ => None,
    };
    cell.blemishes.extend(
        shape
            .sign
            .filter(|run| run.len() > 1)
            .map(|_| Blemish::DoubledSign),
    );
    cell.blemishes.extend(shape.specks.map(|_| Blemish::Speck));
    let letters = shape
        .characters
        .iter()
        .filter(|b| !b.is_ascii_digit())
        .count();
    // A dash with a space after it ends a cell; it is no point.
    let inner_signs = text
        .trim_end_matches(|c| SPECKS.contains(c) || c == '-')
        .matches("- ")
        .count();
    let faults =
        usize::from(alignment != Alignment::Sound) + usize::from(sign.is_none()) + 3 * inner_signs;
    cell.cost = FAULT * faults as f32 + 0.4 * (letters + cell.blemishes.len()) as f32;

    let cause = match alignment {
        _ if sign.is_none()
            && shape
                .characters
                .iter()
                .rev()
                .skip(1)
                .all(u8::is_ascii_digit) =>
        {
            "has no readable sign"
        }
        _ if letters > 0 => "has characters that are not digits",
        Alignment::Point(_) => "has the wrong number of decimals",
        Alignment::Grouping => "is irregularly grouped",
        Alignment::Sound => "",
    };
    if letters == 0 && !matches!(alignment, Alignment::Point(_)) {
        let size = shape
            .characters
            .iter()
            .fold(0, |n, digit| n * 10 + i64::from(digit - b'0'));
        cell.value = sign.map(|sign| sign * size);
    }
    if !cause.is_empty() {
        let signs = sign.map_or(
            vec![(1, 0.5 * (1.0 - minus_share)), (-1, 0.5 * minus_share)],
            |sign| vec![(sign, 1.0)],
        );
        let shift = match alignment {
            Alignment::Point(after) => u32::from(decimals).checked_sub(after as u32),
            _ => None,
        };
        cell.doubt = Some(Doubt {
            readings: shape.readings(&signs, shift),
            cause,
            miscounted: alignment != Alignment::Sound,
        });
        cell.blemishes.clear();
    }
    cell
}

/// Reads `text` as an ordinary decimal, whose digits may be grouped by spaces.
pub fn leading(text: &str, decimals: u8) -> Cell {
    match Coefficient::parse(&text.replace(' ', "")) {
        Some(number) if text.contains('.') || !text.contains(' ') => {
            let (value, doubt) = Doubt::of_decimal(number, decimals);
            Cell {
                cost: if value.is_some() && text.contains('.') {
                    0.0
                } else {
                    FAULT
                },
                value,
                doubt,
                ..Cell::default()
            }
        }
        _ if text.contains(' ') => unreadable(5.0 * FAULT),
        _ => Cell {
            doubt: Some(doubtful_decimal(text, decimals)),
            cost: 0.5 * FAULT,
            ..Cell::default()
        },
    }
}

/// The readings of `text`, which should be a decimal with so many `decimals` but is no number.
pub fn doubtful_decimal(text: &str, decimals: u8) -> Doubt {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let text = text.trim_start_matches(['+', '-']);
    let mut characters: Vec<u8> = text.bytes().filter(|b| !b" .,".contains(b)).collect();
    if 2 * characters.iter().filter(|b| b.is_ascii_digit()).count() <= characters.len() {
        return Doubt::blank("cannot be read");
    }
    if let [_, fraction] = text.split(['.', ',']).collect::<Vec<_>>()[..] {
        characters.extend((fraction.len()..decimals.into()).map(|_| b'0'));
    }
    let mut readings: Vec<_> = lookalike::values(&characters)
        .into_iter()
        .map(|(value, weight)| (sign * value, weight))
        .collect();
    readings.sort_by(|a, b| b.1.total_cmp(&a.1));
    Doubt {
        readings,
        cause: "is not a number",
        miscounted: false,
    }
}

/// The value of a cell in regular printed notation, in units of the last of so many `decimals`.
pub fn printed_units(text: &str, index: usize, decimals: u8) -> Option<i64> {
    let cell = trailing(text, index, decimals, 0.5);
    cell.value.filter(|_| cell.doubt.is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best(text: &str, index: usize) -> Vec<i64> {
        let cell = trailing(text, index, 7, 0.5);
        cell.doubt
            .unwrap()
            .readings
            .iter()
            .take(3)
            .map(|reading| reading.0)
            .collect()
    }

    #[test]
    fn reads_the_four_regular_forms() {
        for (text, index, decimals, units) in [
            ("353.4028 765+", 0, 7, 3_534_028_765),
            ("625 624-", 2, 7, -625_624),
            ("13 2944+", 2, 8, 132_944),
            ("8+", 5, 7, 8),
        ] {
            let cell = trailing(text, index, decimals, 0.5);
            assert_eq!((cell.value, cell.cost), (Some(units), 0.0), "{text}");
        }
    }

    #[test]
    fn blemishes_leave_the_value_certain() {
        for (text, index, units, blemish) in [
            ("330 2720 988+", 0, 3_302_720_988, Blemish::LostPoint),
            ("122.479+", 2, 122_479, Blemish::StrayPoint),
            ("7-:0597 081+", 0, 70_597_081, Blemish::OddPoint),
            ("1414+", 5, 1414, Blemish::OddSpacing),
            ("1 215--", 5, -1215, Blemish::DoubledSign),
            ("149 389+,", 3, 149_389, Blemish::Speck),
        ] {
            let cell = trailing(text, index, 7, 0.5);
            assert_eq!(
                (cell.value, cell.doubt, cell.blemishes),
                (Some(units), None, vec![blemish]),
                "{text}"
            );
        }
    }

    #[test]
    fn a_sign_is_never_assumed() {
        for text in ["218 902", "218 902+-", "218 902\x1a", "218 902,"] {
            assert_eq!(trailing(text, 3, 7, 0.5).value, None, "{text}");
        }
        assert_eq!(best("218 902", 3), [218_902, -218_902]);
    }

    #[test]
    fn doubtful_cells_come_with_their_readings() {
        assert_eq!(best("33434", 3)[0], 3343);
        assert_eq!(best("983 SI1-", 2)[0], -983_511);
        assert_eq!(best("9 3944+", 4), [93_944, 9394]);
        assert_eq!(best("0.062-", 2), [-62, -620_000]);
    }
}
