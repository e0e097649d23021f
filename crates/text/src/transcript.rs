//! The text of a source, and the position of each part of it in the source.

use moonpoly_diagnostic::{Alternative, LegibleDigits};

use crate::{Anchor, Bounds, Derived, Location, SheetCell, Span};

/// A word on a page, or a whole cell or line if it was read from a picture.
#[derive(Clone, Debug)]
pub struct Word {
    /// Its text within the transcript.
    pub span: Span,
    pub bounds: Bounds,
    /// For a cell, its other readings in units, each with its likelihood relative to the
    /// transcript's own.
    pub other_readings: Vec<Alternative<i64>>,
    /// For a cell that cannot be read, the digits that are clear, if any are.
    pub legible: Option<Box<LegibleDigits>>,
}

/// The offset at which a workbook's cell begins in the transcript.
#[derive(Clone, Copy, Debug)]
pub struct CellStart {
    /// In bytes.
    pub offset: u32,
    pub cell: SheetCell,
}

/// How a transcript maps to its source. Every list is in the order of the text.
#[derive(Debug)]
pub enum Layout {
    /// The source is the text itself.
    Plain,
    /// A line for each row of each sheet, with tabs between the cells.
    Sheets {
        names: Vec<String>,
        /// The first cell of each sheet, and each cell that is not empty.
        cells: Vec<CellStart>,
    },
    Pages {
        /// The offset at which each page begins.
        starts: Vec<u32>,
        words: Vec<Word>,
    },
}

/// What a source says, as text.
#[derive(Clone, Copy, Debug)]
pub struct Transcript<'a> {
    /// The text that every span refers to.
    pub text: &'a str,
    pub layout: &'a Layout,
    /// If the text has markup, what is left without it: each row of a table is a line, with tabs between its cells.
    pub content: Option<&'a Derived>,
}

/// The cell at `offset`. It is the last recorded cell before it, advanced by the empty cells since.
fn cell_at(text: &str, cells: &[CellStart], offset: usize) -> Option<SheetCell> {
    let start = cells[..cells.partition_point(|start| start.offset as usize <= offset)].last()?;
    let mut cell = start.cell;
    for byte in &text.as_bytes()[start.offset as usize..offset] {
        match byte {
            b'\t' => cell.column += 1,
            b'\n' => (cell.row, cell.column) = (cell.row + 1, 0),
            _ => {}
        }
    }
    Some(cell)
}

/// The `words` from the first that ends after `offset`.
fn words_from(words: &[Word], offset: usize) -> &[Word] {
    &words[words.partition_point(|word| word.span.range().end <= offset)..]
}

/// The box of the words that `span` touches on its page, or else the edge of the word before it.
fn bounds_of(on_page: &[Word], span: Span) -> Option<Bounds> {
    let rest = words_from(on_page, span.range().start);
    let touched = rest
        .iter()
        .take_while(|word| word.span.range().start < span.range().end);
    touched
        .map(|word| word.bounds)
        .reduce(Bounds::union)
        .or_else(|| {
            let before = on_page[..on_page.len() - rest.len()].last()?;
            Some(before.bounds.right_edge())
        })
}

fn page_anchor(starts: &[u32], words: &[Word], span: Span) -> Option<Anchor> {
    let page = starts
        .partition_point(|&start| start as usize <= span.range().start)
        .checked_sub(1)?;
    let from_page = words_from(words, starts[page] as usize);
    let beyond = starts
        .get(page + 1)
        .map_or(0, |&next| words_from(from_page, next as usize).len());
    Some(Anchor::Page {
        page: page as u32,
        bounds: bounds_of(&from_page[..from_page.len() - beyond], span),
    })
}

impl<'a> Transcript<'a> {
    /// A text that is its own source.
    pub fn plain(text: &'a str) -> Self {
        static PLAIN: Layout = Layout::Plain;
        Self {
            text,
            layout: &PLAIN,
            content: None,
        }
    }

    /// Whether the source is made of cells, as a workbook is.
    pub fn has_sheets(self) -> bool {
        matches!(self.layout, Layout::Sheets { .. })
    }

    /// Where `span` stands in the source.
    #[inline]
    pub fn locate(self, span: impl Into<Span>) -> Location {
        let span = span.into();
        let anchor = match self.layout {
            Layout::Plain => None,
            Layout::Sheets { cells, .. } => {
                cell_at(self.text, cells, span.range().start).map(Anchor::Cell)
            }
            Layout::Pages { starts, words } => page_anchor(starts, words, span),
        };
        Location {
            source: 0,
            span,
            anchor: anchor.unwrap_or(Anchor::Text),
        }
    }

    /// The point just after `location`, where something is missing.
    pub fn after(self, location: Location) -> Location {
        self.locate(location.span.after())
    }

    pub fn text_at(self, location: Location) -> &'a str {
        &self.text[location.span.range()]
    }

    /// The word at exactly `span`.
    #[inline]
    pub fn word(self, span: Span) -> Option<&'a Word> {
        let Layout::Pages { words, .. } = self.layout else {
            return None;
        };
        words_from(words, span.range().start)
            .first()
            .filter(|word| word.span == span)
    }

    /// The other readings of that word.
    #[inline]
    pub fn other_readings(self, span: Span) -> &'a [Alternative<i64>] {
        self.word(span).map_or(&[], |word| &word.other_readings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(sheet: u32, row: u32, column: u32) -> SheetCell {
        SheetCell { sheet, row, column }
    }

    #[test]
    fn an_empty_cell_is_located_from_the_last_one_that_is_not() {
        let starts = [(0, cell(0, 0, 0)), (4, cell(0, 1, 1)), (6, cell(1, 0, 0))];
        let layout = Layout::Sheets {
            names: Vec::new(),
            cells: starts
                .map(|(offset, cell)| CellStart { offset, cell })
                .into(),
        };
        let transcript = Transcript {
            content: None,
            text: "a\t\n\tb\nc",
            layout: &layout,
        };
        let anchors = [2, 3, 4, 6].map(|offset| transcript.locate(offset..offset).anchor);
        assert_eq!(
            anchors,
            [cell(0, 0, 1), cell(0, 1, 0), cell(0, 1, 1), cell(1, 0, 0)].map(Anchor::Cell)
        );
    }

    #[test]
    fn a_span_has_the_box_of_its_words_and_a_point_the_edge_before_it() {
        let boxed = |left, right| Bounds::new([left, 0.25, right, 0.5]);
        let words = [
            (0..3, boxed(0.1, 0.2)),
            (4..8, boxed(0.3, 0.4)),
            (11..13, boxed(0.7, 0.8)),
        ];
        let words = words.map(|(range, bounds)| Word {
            span: range.into(),
            bounds,
            other_readings: Vec::new(),
            legible: None,
        });
        let layout = Layout::Pages {
            starts: vec![0, 10],
            words: words.into(),
        };
        let transcript = Transcript {
            content: None,
            text: "625 624-\n\x0c 8+",
            layout: &layout,
        };
        let anchors = [0..8, 8..8, 10..10, 11..13].map(|range| transcript.locate(range).anchor);
        let expected = [
            (0, Some(boxed(0.1, 0.4))),
            (0, Some(boxed(0.4, 0.4))),
            (1, None),
            (1, Some(boxed(0.7, 0.8))),
        ];
        assert_eq!(
            anchors,
            expected.map(|(page, bounds)| Anchor::Page { page, bounds })
        );
    }
}
