//! Converts a location to the line, column, page or cell that a person would look for.

use std::ops::Range;

use moonpoly_text::{Anchor, Layout, Location, SheetCell};

use crate::Source;

/// Letters that name a workbook's columns.
const LETTERS: u32 = 26;

/// Where a location begins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coordinates {
    /// Counted from 1. On a page it counts from the top, and in a workbook it is the row.
    pub line: usize,
    /// In characters from 1. In a workbook it is the column's number.
    pub column: usize,
    /// The page of a PDF or a scan, from 1.
    pub page: Option<usize>,
    /// Whether that page is a picture, so that the line and column are those of the recognised text.
    pub is_in_picture: bool,
    /// The file that holds the page, if the source is a folder.
    pub file: Option<String>,
    /// The cell of a workbook, as `Sheet1!C7`.
    pub cell: Option<String>,
    /// The byte range of the line in the text, without its line ending.
    pub line_range: Range<usize>,
}

/// `A` for 0, `AA` for 26.
fn column_letters(column: u32) -> String {
    let mut letters = (column / LETTERS)
        .checked_sub(1)
        .map_or(String::new(), column_letters);
    letters.push(char::from(b'A' + (column % LETTERS) as u8));
    letters
}

/// Bytes between two stored character counts. They make a column quick to find even in a file that
/// is all one line.
const STRIDE: usize = 4096;

fn count_characters(bytes: &[u8]) -> usize {
    if bytes.is_ascii() {
        return bytes.len();
    }
    // Every byte of UTF-8 begins a character, but for those from 0x80 to 0xbf.
    bytes
        .iter()
        .filter(|byte| !(0x80..0xc0).contains(*byte))
        .count()
}

/// An index of the lines and characters of a text.
#[derive(Debug)]
pub(crate) struct Index {
    /// The offset of each line, whether lines end in LF, CRLF or CR.
    lines: Vec<u32>,
    /// The number of characters up to the end of each stride.
    characters: Vec<usize>,
}

impl Index {
    fn of(text: &[u8]) -> Self {
        let ends =
            memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n"));
        let characters = text.chunks(STRIDE).scan(0, |sum, stride| {
            *sum += count_characters(stride);
            Some(*sum)
        });
        Self {
            lines: std::iter::once(0)
                .chain(ends.map(|at| at as u32 + 1))
                .collect(),
            characters: characters.collect(),
        }
    }

    /// The number, from 1, of the line that holds `offset`.
    fn line(&self, offset: usize) -> usize {
        self.lines
            .partition_point(|&start| start as usize <= offset)
    }

    fn characters_before(&self, text: &str, offset: usize) -> usize {
        let strides = offset / STRIDE;
        let counted = self.characters[..strides].last().copied().unwrap_or(0);
        counted + count_characters(&text.as_bytes()[strides * STRIDE..offset])
    }
}

impl Source {
    pub fn coordinates(&self, location: Location) -> Coordinates {
        let (text, offset) = (self.text(), location.span.range().start);
        let index = self.index.get_or_init(|| Index::of(text.as_bytes()));
        let line = index.line(offset);
        // The form feeds before a page are not part of its first line.
        let page_start = match (location.anchor, &self.layout) {
            (Anchor::Page { page, .. }, Layout::Pages { starts, .. }) => starts[page as usize],
            _ => 0,
        };
        let start = index.lines[line - 1].max(page_start) as usize;
        let next = index
            .lines
            .get(line)
            .map_or(text.len(), |&next| next as usize);
        let length = text[start..next]
            .trim_end_matches(['\n', '\r', '\x0c'])
            .len();
        let in_text = Coordinates {
            line,
            column: index.characters_before(text, offset) - index.characters_before(text, start)
                + 1,
            page: None,
            is_in_picture: false,
            file: None,
            cell: None,
            line_range: start..offset.max(start + length),
        };
        match (location.anchor, &self.layout) {
            (Anchor::Page { page, .. }, _) => Coordinates {
                line: line + 1 - index.line(page_start as usize),
                page: Some(page as usize + 1),
                is_in_picture: self.pages[page as usize].is_picture,
                file: self
                    .page_source
                    .as_ref()
                    .and_then(|page_source| page_source.file_name(page as usize)),
                ..in_text
            },
            (Anchor::Cell(SheetCell { sheet, row, column }), Layout::Sheets { names, .. }) => {
                let line = row as usize + 1;
                Coordinates {
                    line,
                    column: column as usize + 1,
                    cell: Some(format!(
                        "{}!{}{line}",
                        names[sheet as usize],
                        column_letters(column)
                    )),
                    ..in_text
                }
            }
            _ => in_text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_lettered_as_in_a_spreadsheet() {
        assert_eq!(
            [0, 25, 26, 701, 16_383].map(column_letters),
            ["A", "Z", "AA", "ZZ", "XFD"]
        );
    }

    #[test]
    fn a_column_far_along_a_long_line_is_right() {
        let source = Source::new(format!("x\n{}5", "−".repeat(STRIDE)).into()).unwrap();
        let at = source.text().len() - 1;
        assert_eq!(
            source
                .coordinates(source.transcript().locate(at..at))
                .column,
            STRIDE + 1
        );
    }

    #[test]
    fn every_line_end_counts_once_and_a_column_counts_characters() {
        let source = Source::new("a\r\nb\rc\n6·2 5−\r\n".into()).unwrap();
        let at = source.text().find('5').unwrap();
        let found = source.coordinates(source.transcript().locate(at..at + 1));
        assert_eq!(
            (found.line, found.column, &source.text()[found.line_range]),
            (4, 5, "6·2 5−")
        );
    }
}
