//! Classifies the lines of a text, with the grammar if possible and with the rescue code otherwise.

use std::ops::Range;

use rayon::prelude::*;

use crate::conventions::Conventions;
use crate::date_text::MonthTitle;
use crate::fold::Folded;
use crate::grammar::{self, LONGEST_LINE, Tokens};
use crate::line::{Line, SAMPLE_ROWS};
use crate::omission::Marker;
use crate::rescue::captions;
use crate::rescue::lines::Labels;
use crate::token::{Lexer, Token};
use crate::{Fragment, furniture, notes, rescue};

/// Bytes of text that one thread classifies at a time, which is about two pages.
const CHUNK: usize = 8 * 1024;
/// The fraction of the first rows that the grammar reads in a clean text. It leaves room for a few slips.
const MIN_SOUND: f64 = 0.9;

/// `text` in parts of whole lines, each of about [`CHUNK`] bytes.
fn chunks(mut text: Fragment<'_>) -> Vec<Fragment<'_>> {
    let mut chunks = Vec::new();
    while let Some(line_end) = text.skip(CHUNK.min(text.len())).find('\n') {
        chunks.push(text.first(CHUNK + line_end));
        text = text.skip(CHUNK + line_end + 1);
    }
    chunks.push(text);
    chunks
}

/// The lines that are not empty, are not notes, and are outside the ranges already `taken`.
fn unread<'a>(
    folded: &Folded<'_>,
    text: Fragment<'a>,
    taken: &[Range<usize>],
) -> impl Iterator<Item = Fragment<'a>> {
    (text.parts(b'\n').map(Fragment::trim_end))
        .filter(|line| !line.is_empty() && !notes::is_note(line))
        .flat_map(rescue::lines::split_joined_rows)
        .flat_map(|line| captions::split_off_date(folded, line))
        .filter(|line| {
            taken
                .iter()
                .all(|range| line.end() <= range.start || range.end <= line.start())
        })
}

/// The conventions of the first rows, whether or not they are well-formed.
fn conventions<'a>(folded: &'a Folded<'a>, taken: &[Range<usize>]) -> Conventions {
    let labels = Labels::of(folded);
    let rows = unread(folded, folded.text(), taken)
        .flat_map(|line| rescue::lines::rows(folded, labels, line));
    let bodies: Vec<Fragment<'a>> = rows.map(|row| row.body).take(SAMPLE_ROWS).collect();
    Conventions::of(folded, &bodies)
}

/// Whether the grammar has read so many of the first rows that the conventions which it was given are the
/// text's own. Other decimals would fail the third of the rows that have points. A text with no minus has lost them.
fn are_clean(lines: &[Line<'_>]) -> bool {
    let rows = lines
        .iter()
        .filter_map(|line| {
            if let Line::Row(row) = line {
                Some(row)
            } else {
                None
            }
        })
        .take(SAMPLE_ROWS);
    let mut sound = rows.clone().filter_map(|row| row.sound.as_ref());
    sound.clone().count() as f64 >= MIN_SOUND * rows.count() as f64
        && sound.any(|cells| cells.iter().any(|cell| cell.units < 0))
}

/// The conventions of a text and its classified lines. The text goes straight to the grammar with the Almanac's
/// conventions, and its own are determined only if that fails.
pub fn read<'a>(folded: &'a Folded<'a>, taken: &[Range<usize>]) -> (Conventions, Vec<Line<'a>>) {
    let sorted = |conventions: &Conventions| {
        sort(
            Lexer {
                folded,
                notation: conventions.notation,
            },
            conventions,
            taken,
        )
    };
    let usual = Conventions::ALMANAC;
    let lines = sorted(&usual);
    if are_clean(&lines) {
        return (usual, lines);
    }
    let conventions = conventions(folded, taken);
    let is_usual = (conventions.notation, conventions.decimals) == (usual.notation, usual.decimals);
    let lines = if is_usual {
        lines
    } else {
        sorted(&conventions)
    };
    (conventions, lines)
}

/// Classifies a `line` that the grammar rejected, and adds it to `sorted` unless it is prose.
fn rescue_line<'a>(
    folded: &'a Folded<'a>,
    labels: Labels,
    line: Fragment<'a>,
    sorted: &mut Vec<Line<'a>>,
) {
    if let Some(headings) =
        captions::spanning(folded, line).or_else(|| rescue::sheet_dates::headings(folded, line))
    {
        return sorted.extend(headings.into_iter().map(Line::Heading));
    }
    if let Some(days) = captions::bare_days(folded, line) {
        return sorted.push(Line::BareDays(days));
    }
    sorted.extend(MonthTitle::of(&line).map(Line::Month));
    let rows = rescue::lines::rows(folded, labels, line);
    if !rows.is_empty() {
        sorted.extend(rows.into_iter().map(Line::Row));
    } else if let Some(marker) = Marker::of(folded, line) {
        sorted.push(Line::Marker(marker));
    } else if let Some(headings) = rescue::heading::headings(folded, line) {
        sorted.extend(headings.into_iter().map(Line::Heading));
    } else {
        if let Some(year) = furniture::page_year(line) {
            sorted.push(Line::Furniture(Some(year)));
        } else if furniture::is_furniture(&line) {
            sorted.push(Line::Furniture(None));
        } else if rescue::lines::is_numbers(&line) {
            return sorted.push(Line::Numbers(line.trim_start()));
        }
        let dates = captions::dates(folded, line);
        sorted.extend((!dates.is_empty()).then_some(Line::Caption(dates)));
    }
}

fn classify_chunk<'a>(
    lexer: Lexer<'a>,
    conventions: &Conventions,
    labels: Labels,
    lines: impl Iterator<Item = Fragment<'a>>,
) -> Vec<Line<'a>> {
    let mut sorted = Vec::new();
    let mut tokens: Vec<Token<'a>> = Vec::new();
    for line in lines {
        tokens.clear();
        // One token too many is enough for the grammar to refuse the line.
        tokens.extend(lexer.tokens(line).take(LONGEST_LINE + 1));
        let input = Tokens::new(&tokens);
        if let Ok((_, row)) = grammar::row::row(conventions, line, input) {
            sorted.push(Line::Row(row));
        } else if let Ok((_, headings)) = grammar::heading::headings(line, input) {
            sorted.extend(headings.into_iter().map(Line::Heading));
        } else {
            rescue_line(lexer.folded, labels, line, &mut sorted);
        }
    }
    sorted
}

/// The classified lines, in order and without prose.
pub fn sort<'a>(
    lexer: Lexer<'a>,
    conventions: &Conventions,
    taken: &[Range<usize>],
) -> Vec<Line<'a>> {
    let labels = Labels::of(lexer.folded);
    let lines = chunks(lexer.folded.text())
        .into_par_iter()
        .map(|chunk| {
            classify_chunk(
                lexer,
                conventions,
                labels,
                unread(lexer.folded, chunk, taken),
            )
        })
        .collect();
    captions::settle(lines)
}
