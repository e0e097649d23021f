//! Where something stands in its source.

use std::ops::Range;

/// Bytes of a source's text. The limit on input keeps offsets within 32 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The point just after it.
    pub fn after(self) -> Self {
        Self {
            start: self.end,
            ..self
        }
    }

    /// Whether it marks a point and no text.
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self {
            start: range.start as u32,
            end: range.end as u32,
        }
    }
}

/// A box on a page, as the page is displayed. Each edge is a fraction of the page from its left or
/// top, in steps of 1/65,535, which is finer than a pixel of any scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bounds {
    left: u16,
    top: u16,
    right: u16,
    bottom: u16,
}

impl Bounds {
    /// The box with left, top, right and bottom at these fractions, clipped to the page.
    pub fn new(fractions: [f32; 4]) -> Self {
        let [left, top, right, bottom] =
            fractions.map(|part| (part * f32::from(u16::MAX)).round() as u16);
        Self {
            left,
            top,
            right,
            bottom,
        }
    }

    /// Left, top, right and bottom as fractions of the page.
    pub fn fractions(self) -> [f32; 4] {
        [self.left, self.top, self.right, self.bottom]
            .map(|edge| f32::from(edge) / f32::from(u16::MAX))
    }

    /// The smallest box that holds both.
    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub(crate) fn right_edge(self) -> Self {
        Self {
            left: self.right,
            ..self
        }
    }
}

/// A cell of a workbook. All three numbers count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SheetCell {
    /// The sheet, in the order of the workbook.
    pub sheet: u32,
    pub row: u32,
    pub column: u32,
}

/// Where a person would look for some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchor {
    /// At that range of the file itself.
    #[default]
    Text,
    /// In a cell of a workbook; the first, if the text takes several.
    Cell(SheetCell),
    Page {
        /// The page, counted from 0.
        page: u32,
        /// The box. `None` only if the page has no word up to that point.
        bounds: Option<Bounds>,
    },
}

/// A range of text, a sheet's cell, or a box on a page. Locations sort in the
/// order of their source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// The number of its source, from 0, if a table was merged from several.
    pub source: u32,
    /// Its text within the transcript, for quoting and editing.
    pub span: Span,
    /// Where that text came from.
    pub anchor: Anchor,
}

impl Location {
    /// The location from the start of this one to the end of a `later` one on the same line.
    pub fn through(self, later: Self) -> Self {
        let mut anchor = self.anchor;
        if let Anchor::Page { bounds, .. } = &mut anchor
            && let Anchor::Page {
                bounds: Some(other),
                ..
            } = later.anchor
        {
            *bounds = Some(bounds.map_or(other, |own| own.union(other)));
        }
        Self {
            span: Span {
                end: later.span.end.max(self.span.end),
                ..self.span
            },
            anchor,
            ..self
        }
    }
}
