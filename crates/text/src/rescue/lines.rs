//! Rescue for rows that the grammar rejects because they are run together, unlabelled, mislabelled
//! or misread. They are distinguished from prose by their proportion of digits and signs.

use moonpoly_table::{NO_VALUE, Term};

use super::split;
use crate::block::SIDES;
use crate::fold::{DEGREE, FOREIGN, Folded};
use crate::fragment::count;
use crate::grammar::row::label_index;
use crate::line::{Label, Row, SAMPLE_ROWS, cells_a_day};
use crate::signs::{SIGNS, TrailingSigns};
use crate::token::Lexer;
use crate::{Fragment, Notation};

const BLANKS: [char; 2] = [' ', '\t'];
/// Characters in a garbled label, such as `a,` or `@g.`; a cell's group has more or a sign.
pub const LONGEST_LABEL: usize = 3;
/// Cells in the shortest row: one day's a5.
const MIN_CELLS: usize = 2;
/// Letters that a labelled row may have for each sign, when OCR has misread most of its digits.
/// Prose has far more.
const LETTERS_PER_SIGN: usize = 4;
/// A number with this many decimals is a coefficient, and not a version or a section number.
const MIN_DECIMALS: usize = 4;
/// A day's 17 cells take more characters than this.
const SHORTEST_DAY: usize = 100;
/// An unused line with this many digits is reported. A date has at most 8.
const MANY_DIGITS: usize = 9;
/// Digits in a date with its time to the second.
const TIME_STAMP_DIGITS: usize = 14;

/// How a document writes its labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Labels {
    /// `a0`
    Joined,
    /// `a 0`, as some extractors write a subscript. In other documents that would be a garbled
    /// label followed by the first group of a cell, unless a wide gap comes next.
    Spaced,
}

/// The index in ` 3 `, at the start of `rest`, if that is a subscript in a document with these `labels`.
fn spaced_index(rest: &str, labels: Labels) -> Option<usize> {
    let digit = match rest.as_bytes() {
        [b' ', digit, b'\t', ..] | [b' ', digit, b' ', b' ' | b'\t', ..] => digit,
        [b' ', digit, b' ', ..] if labels == Labels::Spaced => digit,
        _ => return None,
    };
    (b'0'..=b'5')
        .contains(digit)
        .then(|| usize::from(digit - b'0'))
}

/// Whether `word` is short and begins with what OCR makes of an italic a.
fn is_garbled_label(word: &str) -> bool {
    let like_a = matches!(
        word.as_bytes(),
        [b'a' | b'A' | b'd' | b'q' | b'Q' | DEGREE | FOREIGN, ..]
    );
    like_a && word.len() <= LONGEST_LABEL
}

impl Labels {
    /// Detects how labels are written. They are spaced if that labels over twice as many of the
    /// first lines and leaves few garbled. The margin is needed because, where every subscript is
    /// lost, some rows still begin like `a 1 346-`.
    pub fn of(folded: &Folded<'_>) -> Self {
        // Headings and furniture take fewer lines than the rows.
        let lines = folded
            .text()
            .parts(b'\n')
            .map(Fragment::trim_end)
            .filter(|line| !line.is_empty())
            .take(2 * SAMPLE_ROWS);
        let (mut joined, mut spaced, mut garbled) = (0, 0, 0);
        for row in lines.map(|line| Self::Spaced.split(line)) {
            match row.label {
                Label::Index(_)
                    if row
                        .line
                        .within(0..row.body.start())
                        .to_ascii_lowercase()
                        .contains("a ") =>
                {
                    spaced += 1
                }
                Label::Index(_) => joined += 1,
                Label::Garbled => garbled += 1,
                Label::Absent => {}
            }
        }
        if spaced > 2 * joined && spaced > garbled {
            Self::Spaced
        } else {
            Self::Joined
        }
    }

    /// Splits `line` into a label and a body, whether or not it is a row.
    fn split(self, line: Fragment<'_>) -> Row<'_> {
        // Markdown may put a row in a list or a quotation.
        let start = line.trim_start_of(&[' ', '\t', '*', '>']);
        let word = start.first(start.find(BLANKS).unwrap_or(start.len()));
        let rest = start.skip(word.len());
        let name = word.trim_end_matches(['*', ':', '=']);
        let (label, body) = if let Some(index) = label_index(name) {
            (Label::Index(index), rest)
        } else if name.eq_ignore_ascii_case("a")
            && let Some(index) = spaced_index(&rest, self)
        {
            (Label::Index(index), rest.skip(" 0".len()))
        } else if is_garbled_label(name) && !word.contains(SIGNS) {
            (Label::Garbled, rest)
        } else {
            (Label::Absent, start)
        };
        Row {
            line,
            label,
            body,
            sound: None,
        }
    }
}

/// Whether `body` has a p or a power of it, like the formula under each page,
/// which begins like a row: `a0 + a1 p + …`.
fn is_formula(body: &str) -> bool {
    body.split([' ', '\t', '+', '*', '.']).any(|term| {
        let power = match term.as_bytes() {
            [b'a' | b'A', b'0'..=b'5', power @ ..] => power,
            power => power,
        };
        matches!(power, [b'p' | b'P'] | [b'p' | b'P', _])
    })
}

fn decimal_numbers(body: &str) -> usize {
    let fractions = body.split(BLANKS).filter_map(|word| word.split_once('.'));
    fractions
        .filter(|(_, decimals)| decimals.len() >= MIN_DECIMALS)
        .count()
}

fn looks_like_a_row(row: &Row<'_>) -> bool {
    let body = row.body.as_str();
    let blank_cells = body.matches(NO_VALUE).count();
    let digits = count(body, u8::is_ascii_digit) + blank_cells;
    let letters = count(body, u8::is_ascii_alphabetic) - NO_VALUE.len() * blank_cells;
    let signs = TrailingSigns::of(body).total() + blank_cells;
    let has_cells = match row.label {
        Label::Absent => {
            digits > letters
                && (signs >= MIN_CELLS || (letters == 0 && decimal_numbers(body) >= MIN_CELLS))
        }
        // In a column that is typed alone, a cell may be one digit and its sign.
        Label::Index(_) if (digits, signs, letters) == (1, 1, 0) => true,
        Label::Garbled | Label::Index(_) => {
            (digits >= MIN_CELLS && digits > letters)
                || (signs >= MIN_CELLS && letters <= LETTERS_PER_SIGN * signs)
        }
    };
    has_cells && !(letters > 0 && is_formula(body))
}

/// Splits a line that holds a whole unlabelled day, or two, into its six rows.
fn rows_of_a_whole_block<'a>(folded: &'a Folded<'a>, row: &Row<'a>) -> Option<Vec<Row<'a>>> {
    if row.label != Label::Absent || row.body.len() <= SHORTEST_DAY {
        return None;
    }
    let cells = split::cell_texts(
        Lexer {
            folded,
            notation: Notation::Printed,
        },
        row.body,
    );
    let days = (1..=SIDES).find(|days| cells.len() == days * Term::COUNT)?;
    let rows = cells.chunks(days * cells_a_day(0)).map(|cells| {
        let body = row
            .body
            .within(cells[0].start()..cells[cells.len() - 1].end());
        Row {
            line: body,
            label: Label::Absent,
            body,
            sound: None,
        }
    });
    Some(rows.collect())
}

/// The rows that `line` holds, however damaged: none, one, or a whole block's.
pub fn rows<'a>(folded: &'a Folded<'a>, labels: Labels, line: Fragment<'a>) -> Vec<Row<'a>> {
    let row = labels.split(line);
    if !looks_like_a_row(&row) {
        return Vec::new();
    }
    rows_of_a_whole_block(folded, &row).unwrap_or_else(|| vec![row])
}

/// `line` as a row if it is mostly digits, regardless of its signs.
pub fn numbered_row(labels: Labels, line: Fragment<'_>) -> Option<Row<'_>> {
    let row = labels.split(line);
    let digits = count(&row.body, u8::is_ascii_digit);
    (digits > 2 * MIN_CELLS && count(&row.body, u8::is_ascii_alphabetic) == 0).then_some(row)
}

/// Whether a label follows a cell's sign at `at`, after a blank.
fn row_ends_at(line: &str, at: usize) -> bool {
    matches!(
        line.as_bytes()[at..],
        [b' ' | b'\t', b'a' | b'A', b'0'..=b'5', b' ' | b'\t', ..]
    ) && line[..at]
        .trim_end()
        .strip_suffix(SIGNS)
        .is_some_and(|cell| cell.ends_with(|c: char| c.is_ascii_digit()))
}

/// Splits `line` wherever the line break between two rows was lost.
pub fn split_joined_rows(line: Fragment<'_>) -> impl Iterator<Item = Fragment<'_>> {
    let mut start = 0;
    // Only a line with an `a` beyond its label can hold a second row.
    let has_letter = memchr::memrchr2(b'a', b'A', line.as_bytes()) > Some(0);
    let searched = if has_letter { line.len() } else { 0 };
    let ends = (0..searched).filter(move |&at| row_ends_at(&line, at));
    ends.chain([line.len()]).map(move |end| {
        line.slice(std::mem::replace(&mut start, end)..end)
            .trim_end()
    })
}

/// Whether `line`, which is not a row, has too many digits to be ignored without a warning. It must
/// be mostly digits, or have several long decimals. The date and time that a browser prints above a
/// page do not count.
pub fn is_numbers(line: &str) -> bool {
    let digits = count(line, u8::is_ascii_digit);
    if digits < MANY_DIGITS {
        return false;
    }
    let long_decimals = (line.split('.').skip(1))
        .filter(|after| after.bytes().take_while(u8::is_ascii_digit).count() >= MIN_DECIMALS);
    let is_time_stamp =
        digits <= TIME_STAMP_DIGITS && line.contains(':') && line.matches(['/', '-']).count() == 2;
    long_decimals.count() >= MIN_CELLS
        || (digits >= count(line, u8::is_ascii_alphabetic) && !is_time_stamp)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::testing::{ROWS, lexer};

    fn read(text: &str) -> Vec<(Label, &'static str)> {
        let folded = lexer(text, Notation::Printed).folded;
        let rows = split_joined_rows(folded.text())
            .flat_map(|line| rows(folded, Labels::of(folded), line));
        rows.map(|row| (row.label, row.body.trim().as_str()))
            .collect()
    }

    #[test]
    fn a_row_is_known_whatever_became_of_its_label() {
        let body = "755- 1 346-";
        for (label, expected) in [
            ("> a5:", Label::Index(5)),
            ("a 5", Label::Index(5)),
            ("@s", Label::Garbled),
            ("", Label::Absent),
        ] {
            assert_eq!(
                read(&format!("{label} {body}")),
                [(expected, body)],
                "{label}"
            );
        }
    }

    #[test]
    fn prose_and_the_formula_are_no_rows() {
        for line in [
            "a0 + a1 p + a2 p2 + a3 p3",
            "and 2 more",
            "see 1.2 and 3.4",
            "D22 2019",
        ] {
            assert_eq!(read(line), [], "{line}");
        }
        assert!(is_numbers("2455926 2455927") && !is_numbers("2012-01-21"));
    }

    #[test]
    fn rows_that_were_run_together_are_parted() {
        assert_eq!(
            read("a4 6 209- 891- a5 755- 8+"),
            [
                (Label::Index(4), "6 209- 891-"),
                (Label::Index(5), "755- 8+")
            ]
        );
        let bodies = ROWS.map(|row| &row[4..]);
        assert_eq!(
            read(&bodies.join(" ")),
            bodies.map(|body| (Label::Absent, body))
        );
    }
}
