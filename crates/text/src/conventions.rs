//! What holds for a whole document: its line breaks, separators, signs and decimals.

use std::collections::BTreeMap;

use moonpoly_table::words::{counted, quoted};
use moonpoly_table::{Coefficient, Decimals, Quantity, Rule};

use crate::cell::FIRST_GROUP;
use crate::fold::{Depth, FOREIGN, Folded};
use crate::{Remark, heading, row};

/// Rows looked at to settle a convention: six pages.
const SAMPLE: usize = 300;

/// How the rows of a document are written.
#[derive(Debug)]
pub struct Conventions {
    /// Signs come before the digits, and a number without one is positive.
    pub leading: bool,
    pub decimals: Decimals,
    /// The chance that a lost sign was a minus: even, unless the document has no minus at all.
    pub minus_share: f64,
}

/// Signs after digits: a plus, and a minus that no digit follows.
pub fn trailing_signs(text: &str) -> (usize, usize) {
    let bytes = text.as_bytes();
    let ends_cell = |at: usize| {
        let before = bytes[..at]
            .strip_suffix(b" ")
            .unwrap_or(&bytes[..at])
            .last();
        let attached = at > 0 && bytes[at - 1] != b' ';
        let digit_next = bytes
            .get(at + 1)
            .is_some_and(|&b| b.is_ascii_digit() || b == b'.');
        before.is_some_and(|&b| {
            b.is_ascii_alphanumeric() && !(digit_next && b.eq_ignore_ascii_case(&b'e'))
        }) && (!digit_next || (attached && bytes[at] == b'+'))
    };
    let count = |sign: u8| {
        (0..bytes.len())
            .filter(|&at| bytes[at] == sign && ends_cell(at))
            .count()
    };
    (count(b'+'), count(b'-'))
}

fn is_label(token: &str) -> bool {
    matches!(token.as_bytes(), [b'a' | b'A'] | [b'a' | b'A', b'0'..=b'5'])
}

/// Whether line breaks mean nothing: cells come one a line, rows are wrapped, or many share a line.
fn flows(text: &str) -> bool {
    let (mut rows, mut fragments, mut crowded) = (0, 0, 0);
    let (mut labelled, mut wrapped, mut after_label) = (0, 0, false);
    for line in text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .take(20 * SAMPLE)
    {
        let (plus, minus) = trailing_signs(line);
        match plus + minus {
            0 => fragments += usize::from(is_label(line) || matches!(line, "+" | "-")),
            1 => fragments += usize::from(line.len() < 18),
            2..=12 => rows += 1,
            signs => crowded += signs / 6,
        }
        wrapped += usize::from(
            after_label && plus + minus > 0 && line.starts_with(|c: char| c.is_ascii_digit()),
        );
        after_label = line.split([' ', '\t']).next().is_some_and(is_label);
        labelled += usize::from(after_label);
    }
    // If only the long rows, a0 and a1, are wrapped, that is a third of them.
    fragments.max(crowded) > rows.max(1) || (4 * wrapped > labelled && 2 * labelled > rows)
}

/// Whether the groups of a number are parted by two spaces, which otherwise part columns.
fn spaces_are_doubled(text: &str) -> bool {
    let sample = &text.as_bytes()[..text.len().min(200 * SAMPLE)];
    let gaps = |width: usize| {
        sample
            .windows(width + 2)
            .filter(|gap| {
                gap[0].is_ascii_digit()
                    && gap[width + 1].is_ascii_digit()
                    && gap[1..=width].iter().all(|&b| b == b' ')
            })
            .count()
    };
    let (plus, minus) = trailing_signs(&text[..sample.len()]);
    gaps(2) > gaps(1) && 2 * (plus + minus) > gaps(2)
}

/// Breaks a flow of words into lines, before each label, around each heading and before prose.
fn reflow(folded: &mut Folded) {
    let (mut breaks, mut in_prose, mut before) = (Vec::new(), true, ["", ""]);
    for token in folded.text().split(' ').filter(|token| !token.is_empty()) {
        let is_month = |token: &str| heading::month(token).is_some();
        let letters = token.bytes().filter(u8::is_ascii_alphabetic).count();
        let is_word = (letters >= 3 && !token.ends_with(['+', '-']) && token != "nan")
            || matches!(token.as_bytes(), [b'M'] | [b'D', b'0'..=b'9', ..]);
        let starts_row = is_label(token) || (is_month(before[0]) && !is_word);
        if starts_row || is_month(token) || (is_word && !in_prose) {
            breaks.extend(folded.offset(token).checked_sub(1));
            in_prose = is_word && !is_month(token);
        }
        before = [before[1], token];
    }
    breaks.into_iter().for_each(|at| folded.replace(at, b'\n'));
}

/// Makes tabs of the commas, semicolons or bars that part a line's cells.
fn separate(folded: &mut Folded) {
    let mut edits = Vec::new();
    for line in folded
        .text()
        .lines()
        .filter(|line| line.contains([',', ';', '|']))
    {
        let bytes = line.as_bytes();
        let after_cell =
            |pair: &&[u8]| pair[1] == b',' && matches!(pair[0], b'+' | b'-' | b',' | b'"');
        let starts = line.trim_start().as_bytes();
        let separator = match () {
            () if line.matches('|').count() > if starts.starts_with(b"|") { 1 } else { 2 } => b'|',
            () if line.matches(';').count() > 1 => b';',
            () if bytes.windows(2).filter(after_cell).count() > 1
                || matches!(starts, [b'a' | b'A', b'0'..=b'5', b',', ..]) =>
            {
                b','
            }
            () => continue,
        };
        let mut in_quotes = false;
        for (at, &byte) in bytes.iter().enumerate() {
            let beside = |at: Option<usize>| {
                at.and_then(|at| bytes.get(at))
                    .is_none_or(|&b| b == separator)
            };
            if byte == b'"'
                && beside(if in_quotes {
                    Some(at + 1)
                } else {
                    at.checked_sub(1)
                })
            {
                in_quotes = !in_quotes;
                edits.push((folded.offset(line) + at, b' '));
            } else if byte == separator && !in_quotes {
                edits.push((folded.offset(line) + at, b'\t'));
            }
        }
    }
    edits
        .into_iter()
        .for_each(|(at, byte)| folded.replace(at, byte));
}

/// Where a glyph stands in a sign's place, and how often in that of a right ascension's a0 or a1.
#[derive(Default)]
struct Uses {
    at: Vec<usize>,
    positive: usize,
}

/// Restores signs that a PDF's font turned into other characters throughout.
///
/// A glyph is the plus if the document has none and it follows the coefficients that are always
/// positive. It is the minus if the document has none, it never follows those, and it is common.
fn restore_signs(folded: &mut Folded, source: &str) -> Vec<Remark> {
    let mut glyphs: BTreeMap<&str, Uses> = BTreeMap::new();
    let (mut pluses, mut minuses) = (0, 0);
    let numeric = |line: &&str| {
        2 * line.bytes().filter(u8::is_ascii_digit).count()
            > line.bytes().filter(|&b| b > b' ').count()
    };
    for line in folded
        .text()
        .lines()
        .filter(numeric)
        .filter(|line| !line.contains(['=', '@']))
    {
        let (plus, minus) = trailing_signs(line);
        (pluses, minuses) = (pluses + plus, minuses + minus);
        let (bytes, mut first) = (line.as_bytes(), true);
        for (at, &byte) in bytes
            .iter()
            .enumerate()
            .filter(|(_, byte)| matches!(**byte, b'+' | b',' | FOREIGN))
        {
            let follows_digit = line[..at]
                .trim_end_matches(' ')
                .ends_with(|c: char| c.is_ascii_digit());
            if byte != b'+'
                && follows_digit
                && bytes.get(at + 1).is_none_or(u8::is_ascii_whitespace)
            {
                let offset = folded.offset(line) + at;
                let uses = glyphs
                    .entry(&source[folded.span_of(offset..offset + 1).range()])
                    .or_default();
                uses.at.push(offset);
                uses.positive += usize::from(
                    first && bytes[..at].iter().filter(|b| b.is_ascii_digit()).count() > 8,
                );
            }
            first &= !follows_digit;
        }
    }
    let total = pluses + minuses + glyphs.values().map(|uses| uses.at.len()).sum::<usize>();
    let mut remarks = Vec::new();
    for (glyph, uses) in glyphs
        .into_iter()
        .filter(|(_, uses)| uses.at.len() >= 3 && uses.at.len() * 8 > total)
    {
        let (sign, name) = match uses.positive * 20 > uses.at.len() {
            true if pluses * 50 < total => (b'+', "plus"),
            false if minuses * 50 < total => (b'-', "minus"),
            _ => continue,
        };
        let message = format!(
            "{} ends {} and the text has no {name} sign: read as {name}",
            quoted(glyph),
            counted(uses.at.len(), "cell")
        );
        remarks.push(Remark {
            rule: Rule::ForeignSign,
            message,
            span: folded.span_of(uses.at[0]..uses.at[0] + 1),
        });
        uses.at.into_iter().for_each(|at| folded.replace(at, sign));
    }
    remarks
}

/// Folds `source` so that each row is a line, its cells parted by white space and signed in ASCII.
pub fn normalise(source: &str) -> (Folded, Vec<Remark>) {
    let mut folded = Folded::new(source, Depth::Markup);
    if flows(folded.text()) {
        folded = Folded::new(source, Depth::Flow);
        reflow(&mut folded);
    } else {
        if spaces_are_doubled(folded.text()) {
            folded = Folded::new(source, Depth::Halved);
        }
        separate(&mut folded);
    }
    let remarks = restore_signs(&mut folded, source);
    (folded, remarks)
}

/// The decimals of a column of `quantity`, from its numbers as they are written.
///
/// Spreadsheets drop trailing zeros or pad with them, and a slip can add a digit, so neither the
/// longest nor the commonest number settles it alone.
pub fn infer_decimals(quantity: Quantity, numbers: &[Coefficient]) -> u8 {
    /// Twelve last digits are all zero by chance once in 10^12.
    const ENOUGH: usize = 12;
    let usual = Decimals::ALMANAC.of(quantity);
    let needed = |number: &Coefficient| number.trimmed().decimals;
    let count =
        |test: &dyn Fn(u8) -> bool| numbers.iter().filter(|number| test(needed(number))).count();
    let (exact, longer) = (
        count(&|decimals| decimals == usual),
        count(&|decimals| decimals > usual),
    );
    let padded = numbers.len() < ENOUGH && numbers.iter().any(|number| number.decimals >= usual);
    // Nine numbers in ten need every place; a quarter is beyond any run of slips.
    let decimals = (0..=u8::MAX)
        .take_while(|&n| 4 * count(&|decimals| decimals >= n) > numbers.len())
        .last()
        .unwrap_or(0);
    let few_and_usual = numbers.len() < ENOUGH && exact >= longer && (exact > 0 || padded);
    if few_and_usual || decimals < *Decimals::RANGE.start() {
        usual
    } else {
        decimals.min(*Decimals::RANGE.end())
    }
}

/// The decimals that a printed `cell` of `row` shows, if it is an a0 or a1.
fn printed_places(cell: &str, row: &[&str]) -> Option<u8> {
    let groups: Vec<usize> = cell
        .split(|c: char| !c.is_ascii_digit())
        .map(str::len)
        .filter(|&length| length > 0)
        .collect();
    match groups[..] {
        [1..=3, FIRST_GROUP, rest] => u8::try_from(FIRST_GROUP + rest).ok(),
        [1..=3, decimals] if row.iter().all(|cell| cell.contains('.')) => {
            u8::try_from(decimals).ok()
        }
        _ => None,
    }
}

impl Conventions {
    /// From the bodies of the document's rows.
    pub fn of<'a>(rows: impl Iterator<Item = &'a str>) -> Self {
        let rows: Vec<&str> = rows.take(SAMPLE).collect();
        let (plus, minus) = rows
            .iter()
            .map(|row| trailing_signs(row))
            .fold((0, 0), |sum, n| (sum.0 + n.0, sum.1 + n.1));
        let pointed = rows
            .iter()
            .filter(|row| row.matches('.').count() > 1)
            .count();
        let leading = 4 * (plus + minus) < rows.len() && 2 * pointed > rows.len();
        let full: Vec<Vec<&str>> = rows
            .iter()
            .map(|row| row::pieces(row, leading))
            .filter(|pieces| matches!(pieces.len(), 3 | 6))
            .collect();
        let decimals = Decimals::from_fn(|quantity| {
            let cells = full.iter().flat_map(|pieces| {
                pieces
                    .iter()
                    .skip(quantity as usize)
                    .step_by(3)
                    .map(move |cell| (*cell, pieces))
            });
            if leading {
                return infer_decimals(
                    quantity,
                    &cells
                        .filter_map(|(cell, _)| Coefficient::parse(&cell.replace(' ', "")))
                        .collect::<Vec<_>>(),
                );
            }
            // In print every place is written. A scan misreads points, so it takes a clear majority
            // to overrule the Almanac's own precision.
            let votes: Vec<u8> = cells
                .filter_map(|(cell, row)| printed_places(cell, row))
                .collect();
            let wins = |decimals: &u8| {
                votes.len() > 1
                    && 3 * votes.iter().filter(|&vote| vote == decimals).count() > 2 * votes.len()
            };
            Decimals::RANGE
                .into_iter()
                .find(wins)
                .unwrap_or(Decimals::ALMANAC.of(quantity))
        });
        Self {
            leading,
            decimals,
            minus_share: if minus == 0 { 0.99 } else { 0.5 },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimals(quantity: Quantity, text: &str) -> u8 {
        infer_decimals(
            quantity,
            &text
                .split(' ')
                .map(|word| Coefficient::parse(word).unwrap())
                .collect::<Vec<_>>(),
        )
    }

    #[test]
    fn a_column_keeps_its_own_precision() {
        assert_eq!(
            decimals(
                Quantity::Hp,
                "0.9060851 0.0032933 0.0013017 -0.000052 -0.0000058"
            ),
            7
        );
        assert_eq!(
            decimals(Quantity::Ra, "1.5 12.057839 8E-07 0.00185 0.00920 0.1"),
            7
        );
        assert_eq!(decimals(Quantity::Ra, &["1.123456789"; 6].join(" ")), 9);
    }

    #[test]
    fn padding_and_one_doubled_digit_do_not_change_it() {
        assert_eq!(decimals(Quantity::Ra, &["1.1234567000"; 20].join(" ")), 7);
        assert_eq!(decimals(Quantity::Ra, "1.1234567 0.12344567"), 7);
    }
}
