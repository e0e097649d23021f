//! Sorts the lines of a folded text into headings, rows and the rest.

use std::ops::Range;

use moonpoly_table::Term;

use crate::conventions::trailing_signs;
use crate::fold::Folded;
use crate::heading::{self, Heading};
use crate::{notes, row};

/// A row's label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Absent,
    Garbled,
    Index(usize),
}

/// A line of coefficients.
#[derive(Clone, Copy, Debug)]
pub struct RowLine<'a> {
    /// The whole line, from its first column.
    pub line: &'a str,
    pub label: Label,
    /// What follows the label.
    pub body: &'a str,
}

#[derive(Debug)]
pub enum Line<'a> {
    Row(RowLine<'a>),
    Heading(Heading<'a>),
    /// The head or foot of a page, with the year if it names one.
    Page(Option<(i32, &'a str)>),
    /// Many digits that are none of the above.
    Numbers(&'a str),
}

/// Takes the label from the start of `line`. With `spaced`, labels are written `a 0`.
fn split_label(line: &str, spaced: bool) -> (Label, &str) {
    let start = line.trim_start_matches([' ', '\t', '*', '>']);
    let (token, rest) = start.split_at(start.find([' ', '\t']).unwrap_or(start.len()));
    match (
        token.trim_end_matches(['*', ':', '=']).as_bytes(),
        rest.as_bytes(),
    ) {
        ([b'a' | b'A', index @ b'0'..=b'5'], _) => (Label::Index(usize::from(index - b'0')), rest),
        ([b'a' | b'A'], [b' ', index @ b'0'..=b'5', b' ' | b'\t', ..]) if spaced => {
            (Label::Index(usize::from(index - b'0')), &rest[2..])
        }
        ([b'a' | b'A' | b'@' | b'd' | b'q' | b'Q' | b'\x1a', tail @ ..], _)
            if tail.len() <= 2 && !token.contains(['+', '-']) =>
        {
            (Label::Garbled, rest)
        }
        _ => (Label::Absent, start),
    }
}

fn is_row(label: Label, body: &str) -> bool {
    let count = |test: fn(&u8) -> bool| body.bytes().filter(test).count();
    let blanks = body.matches("nan").count();
    let (digits, letters) = (
        count(u8::is_ascii_digit) + blanks,
        count(u8::is_ascii_alphabetic) - 3 * blanks,
    );
    let (plus, minus) = trailing_signs(body);
    let signs = plus + minus + blanks;
    // The formula under each page begins like a row: `a0 + a1 p + …`.
    let formula = letters > 0
        && body
            .split([' ', '\t'])
            .any(|token| matches!(token.as_bytes(), [b'p' | b'P'] | [b'p' | b'P', _]));
    let decimals = || {
        body.split([' ', '\t'])
            .filter(|token| {
                token
                    .split_once('.')
                    .is_some_and(|(_, tail)| tail.len() >= 4)
            })
            .count()
    };
    !formula
        && match label {
            Label::Absent => digits > letters && (signs >= 2 || (letters == 0 && decimals() >= 2)),
            _ => (digits >= 2 && digits > letters) || (signs >= 2 && letters <= 4 * signs),
        }
}

/// A whole day or pair of days run together without labels, as its six rows.
fn unlabelled_rows(body: &str) -> Option<Vec<&str>> {
    let pieces = row::pieces(body, false);
    let days = pieces.len() / Term::COUNT;
    (matches!(days, 1 | 2) && pieces.len() == days * Term::COUNT).then_some(())?;
    let offset = |piece: &str| piece.as_ptr() as usize - body.as_ptr() as usize;
    Some(
        pieces
            .chunks(3 * days)
            .map(|row| &body[offset(row[0])..offset(row[row.len() - 1]) + row[row.len() - 1].len()])
            .collect(),
    )
}

/// `line`, parted before each label that follows a sign: rows whose line break was lost.
fn unjoined(line: &str) -> impl Iterator<Item = &str> {
    let is_label = |rest: &[u8]| {
        matches!(
            rest,
            [b' ' | b'\t', b'a' | b'A', b'0'..=b'5', b' ' | b'\t', ..]
        )
    };
    let ends_row = move |&at: &usize| {
        is_label(&line.as_bytes()[at..])
            && line[..at]
                .trim_end()
                .strip_suffix(['+', '-'])
                .is_some_and(|cell| cell.ends_with(|c: char| c.is_ascii_digit()))
    };
    let ends = (0..line.len()).filter(ends_row).chain([line.len()]);
    ends.scan(0, move |start, end| {
        Some(line[std::mem::replace(start, end)..end].trim_end())
    })
}

/// The lines that matter, in order. Those that begin within `taken` are already read.
pub fn classify<'a>(folded: &'a Folded, taken: &[Range<usize>]) -> Vec<Line<'a>> {
    let lines = || {
        folded
            .text()
            .lines()
            .map(str::trim_end)
            .filter(|line| !line.is_empty())
    };
    let labels = |spaced| {
        lines()
            .take(600)
            .filter(|line| matches!(split_label(line, spaced).0, Label::Index(_)))
            .count()
    };
    let spaced = labels(true) > 2 * labels(false);
    let mut sorted = Vec::new();
    for line in lines()
        .filter(|line| !notes::is_note(line))
        .flat_map(unjoined)
    {
        let last = folded.offset(line) + line.len() - 1;
        if taken
            .iter()
            .any(|range| range.start <= last && folded.offset(line) < range.end)
        {
            continue;
        }
        let (label, body) = split_label(line, spaced);
        if is_row(label, body) {
            // A day's 17 cells take at least a hundred characters.
            match (label == Label::Absent && body.len() > 100)
                .then(|| unlabelled_rows(body))
                .flatten()
            {
                Some(rows) => sorted.extend(rows.into_iter().map(|body| {
                    Line::Row(RowLine {
                        line: body,
                        label,
                        body,
                    })
                })),
                None => sorted.push(Line::Row(RowLine { line, label, body })),
            }
        } else if let Some(headings) = heading::headings(line) {
            sorted.extend(headings.into_iter().map(Line::Heading));
        } else if let Some(year) = heading::page_year(line) {
            sorted.push(Line::Page(Some(year)));
        } else if heading::is_furniture(line) {
            sorted.push(Line::Page(None));
        } else if line.bytes().filter(u8::is_ascii_digit).count()
            >= 9.max(line.bytes().filter(u8::is_ascii_alphabetic).count())
        {
            sorted.push(Line::Numbers(line.trim_start()));
        }
    }
    sorted
}
