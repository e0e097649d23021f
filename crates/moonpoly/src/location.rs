//! Where something stands in a source.

use std::fmt;
use std::ops::Range;

use moonpoly_review::Document;
use moonpoly_text::Anchor;

/// Where something begins in a source: on a line of text, in a workbook's cell,
/// or in a box on a page.
///
/// It displays as editors expect, `moon.txt:225:35`, and is safe for a terminal. In a scan it displays with its
/// page and day instead, as `scan.pdf (page 2, January 18)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The line from 1: within its page, or the row of a workbook.
    pub line: usize,
    /// The character from 1, or the column of a workbook.
    pub column: usize,
    /// The page of a PDF or a scan, from 1.
    pub page: Option<usize>,
    /// Its box on that page: left, top, right and bottom, as fractions of the page from its top
    /// left corner.
    pub bounds: Option<[f32; 4]>,
    /// The cell of a workbook, such as `Sheet1!C7`.
    pub cell: Option<String>,
    origin: String,
    /// The index of its source among those of its report.
    source: usize,
    source_name: String,
    label: String,
    is_in_picture: bool,
    /// Its byte range in the source's text.
    range: Range<usize>,
    /// The byte range of the line that it begins on.
    line_range: Range<usize>,
}

/// The text at a [`Location`], and the rest of its line. It is the user's own, so pass it through
/// [`visible`](crate::words::visible) before it goes to a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt<'a> {
    /// The text from the start of the line.
    pub before: &'a str,
    /// The text itself, which is empty if something is missing. A wrapped cell contains a line
    /// break.
    pub text: &'a str,
    /// The text up to the end of the line. It is empty if the text itself runs beyond that.
    pub after: &'a str,
}

impl Location {
    pub(crate) fn new(document: &Document, location: moonpoly_text::Location) -> Self {
        let coordinates = document.coordinates(location);
        let named = document.source_of(location);
        Self {
            origin: named.origin(&coordinates),
            source: location.source as usize,
            source_name: named.name.clone(),
            label: document.label(Some(location)),
            is_in_picture: coordinates.is_in_picture,
            line: coordinates.line,
            column: coordinates.column,
            page: coordinates.page,
            bounds: match location.anchor {
                Anchor::Page { bounds, .. } => bounds.map(|bounds| bounds.fractions()),
                Anchor::Text | Anchor::Cell(_) => None,
            },
            cell: coordinates.cell,
            range: location.span.range(),
            line_range: coordinates.line_range,
        }
    }

    /// The source's name with the page or cell, such as `moon.pdf (page 2)`; safe for a terminal.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The path or name of its source, as it was given. A merged table has several.
    pub fn source_name(&self) -> &str {
        &self.source_name
    }

    /// Whether it is in a picture. Its line and column are then those of the recognised text, which is in no file.
    pub fn is_in_picture(&self) -> bool {
        self.is_in_picture
    }

    pub(crate) fn excerpt<'a>(&self, document: &'a Document) -> Option<Excerpt<'a>> {
        let text = document.sources.get(self.source)?.source.text();
        let line = &self.line_range;
        Some(Excerpt {
            before: text.get(line.start..self.range.start)?,
            text: text.get(self.range.clone())?,
            after: text.get(self.range.end.min(line.end)..line.end)?,
        })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label)
    }
}
