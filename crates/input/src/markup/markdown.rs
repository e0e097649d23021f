//! The rows of Markdown's tables.

use std::ops::Range;

use moonpoly_text::Fragment;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::grid::{Extent, Writer};
use super::inline;

/// A cell, by its byte ranges in the line.
struct Cell {
    range: Range<usize>,
    /// The marks of emphasis within it, in order.
    marks: Vec<Range<usize>>,
}

/// The cells of `line`.
///
/// Markdown ignores a table that has no header, and drops the cells that its header has no column for. Converters
/// write both, so each row is parsed below a header of its own that is wide enough.
fn cells(line: &str) -> Vec<Cell> {
    let header = format!("{}|\n", "|-".repeat(line.matches('|').count())).repeat(2);
    let table = [&header, line].concat();
    let events = Parser::new_ext(
        &table,
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH,
    )
    .into_offset_iter();
    let (mut cells, mut marks) = (Vec::new(), Vec::new());
    for (event, range) in events.filter(|(_, range)| range.start >= header.len()) {
        let Range { start, end } = range.start - header.len()..range.end - header.len();
        // Markdown pairs the wrong marks in `0_·_0081 8699_−_`, so those within a word are left for folding.
        let begins_word = line[..start.min(line.len())].ends_with([' ', '|', '>', '*']);
        let mark = match event {
            Event::Start(Tag::Emphasis) | Event::End(TagEnd::Emphasis) if begins_word => 1,
            Event::Start(Tag::Strong) | Event::End(TagEnd::Strong) => 2,
            // A converter takes a rule that touches the digits for a stroke through them.
            Event::Start(Tag::Strikethrough) | Event::End(TagEnd::Strikethrough)
                if line[start..].starts_with("~~") =>
            {
                2
            }
            _ => 0,
        };
        match event {
            Event::Start(_) if mark > 0 => marks.push(start..start + mark),
            Event::End(_) if mark > 0 => marks.push(end - mark..end),
            Event::End(TagEnd::TableCell) => cells.push(Cell {
                range: start..end,
                marks: std::mem::take(&mut marks),
            }),
            _ => {}
        }
    }
    cells
}

/// Whether `cell` is the rule below a header, or part of it.
fn is_rule(cell: &str) -> bool {
    cell.trim().len() > 1 && cell.bytes().all(|byte| b" :-".contains(&byte))
}

/// Reads the row at the start of `rest`, and returns its length. A line with only one bar is not a row, since OCR
/// reads a 1 or the edge of a page as a bar.
pub fn row(rest: Fragment<'_>, writer: &mut Writer) -> Option<usize> {
    let line = rest.first(rest.find(['\n', '\r', '\x0c']).unwrap_or(rest.len()));
    let cells = Some(cells(&line)).filter(|cells| !cells.is_empty() && line[1..].contains('|'))?;
    if is_rule(&line.replace('|', " ")) {
        return Some(line.len());
    }
    for Cell { range, marks } in cells {
        writer.begin_cell(Extent::SINGLE);
        let mut done = range.start;
        for mark in marks
            .into_iter()
            .chain(std::iter::once(range.end..range.end))
        {
            let part = line.within(line.start() + done..line.start() + mark.start);
            if !is_rule(&part) || done > range.start {
                inline(part, writer);
            }
            done = mark.end;
        }
    }
    writer.end_row();
    Some(line.len())
}
