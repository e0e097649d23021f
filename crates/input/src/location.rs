//! From a span to the place a person would look.

use std::ops::Range;

use moonpoly_text::Span;

use crate::{Container, Source};

/// A place in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// From 1. In a PDF it counts from the top of the page, in a workbook it is the row.
    pub line: usize,
    /// In characters from 1. In a workbook it is the column's number.
    pub column: usize,
    /// The page of a PDF, from 1.
    pub page: Option<usize>,
    /// The cell of a workbook, as `Sheet1!C7`.
    pub cell: Option<String>,
    /// The bytes of the text's line, without its end.
    pub line_range: Range<usize>,
}

/// `A` for 1, `AA` for 27.
fn column_letters(column: usize) -> String {
    if column == 0 {
        String::new()
    } else {
        format!(
            "{}{}",
            column_letters((column - 1) / 26),
            char::from(b'A' + ((column - 1) % 26) as u8)
        )
    }
}

/// The offsets at which lines and pages begin.
#[derive(Debug)]
pub(crate) struct Starts {
    lines: Vec<u32>,
    pages: Vec<u32>,
}

impl Starts {
    fn of(text: &[u8]) -> Self {
        let ends_line = |at: usize| {
            text[at] == b'\n' || (text[at] == b'\r' && text.get(at + 1) != Some(&b'\n'))
        };
        let after = |test: &dyn Fn(usize) -> bool| {
            std::iter::once(0)
                .chain(
                    (0..text.len())
                        .filter(|&at| test(at))
                        .map(|at| at as u32 + 1),
                )
                .collect()
        };
        Self {
            lines: after(&ends_line),
            pages: after(&|at| text[at] == b'\x0c'),
        }
    }
}

impl Source {
    /// Where `span` begins.
    pub fn locate(&self, span: Span) -> Location {
        let (text, at) = (self.text(), span.range().start);
        let Starts { lines, pages } = self.starts.get_or_init(|| Starts::of(text.as_bytes()));
        let number =
            |starts: &[u32], at: usize| starts.partition_point(|&start| start as usize <= at);
        let line = number(lines, at);
        let start = lines[line - 1] as usize;
        let whole = &text[start..lines.get(line).map_or(text.len(), |&next| next as usize)];
        let line_range = start..at.max(start + whole.trim_end_matches(['\n', '\r']).len());
        let mut location = Location {
            line,
            column: text[start..at].chars().count() + 1,
            page: None,
            cell: None,
            line_range,
        };
        match &self.container {
            Container::Plain(_) => {}
            Container::Pdf => {
                let page = number(pages, at);
                location.page = Some(page);
                location.line = line + 1 - number(lines, pages[page - 1] as usize);
            }
            Container::Workbook(sheets) => {
                if let Some((first, name)) = sheets.iter().rfind(|(first, _)| *first <= at) {
                    location.line = line + 1 - number(lines, *first);
                    location.column = text[start..at].matches('\t').count() + 1;
                    location.cell = Some(format!(
                        "{name}!{}{}",
                        column_letters(location.column),
                        location.line
                    ));
                }
            }
        }
        location
    }
}
