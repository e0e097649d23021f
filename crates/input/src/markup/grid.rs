//! Places the cells of a table by their spans, and writes its rows as lines.

use std::collections::BTreeMap;
use std::mem::take;

use moonpoly_container::limits;
use moonpoly_diagnostic::Failure;
use moonpoly_text::{Derived, Fragment};

use super::stacked::{self, Fields};

/// The columns within which spans are honoured. The widest table, with a day in each row, has about 20.
const SPANNED_COLUMNS: usize = 64;
/// The longest text that is repeated in the rows that it spans. `Apparent Right Ascension` has 24 bytes.
const LONGEST_REPEATED: usize = 32;
/// The most lines that are held for one row, counting one for each cell. A whole page in one row has 400. The
/// rest begin a new row, which bounds the memory that is needed.
const MAX_PARTS_OF_ROW: usize = 4096;

/// The rows and columns that a cell takes. Each is at least one.
#[derive(Clone, Copy)]
pub struct Extent {
    pub rows: usize,
    pub columns: usize,
}

impl Extent {
    pub const SINGLE: Self = Self {
        rows: 1,
        columns: 1,
    };
}

struct Cell {
    lines: Vec<Derived>,
    extent: Extent,
}

/// A cell of an earlier row that reaches down into later ones.
struct Hanging {
    last_row: usize,
    lines: Vec<Derived>,
}

/// What a cell with these `lines` puts in the further rows that it spans. A name or a date applies to each of
/// them, but a repeated number would be a value that the source does not have.
fn repeated(lines: &[Derived]) -> Vec<Derived> {
    match lines {
        [line]
            if line.text().len() <= LONGEST_REPEATED
                && line.text().starts_with(char::is_alphabetic) =>
        {
            lines.to_vec()
        }
        _ => Vec::new(),
    }
}

/// Receives text and the boundaries of cells in the order of the source.
#[derive(Default)]
pub struct Writer {
    written: Derived,
    /// The last line of a table, which is not written until it is known whether the next one completes it.
    held: Fields,
    /// The cells of the row that is open.
    row: Vec<Cell>,
    parts_of_row: usize,
    row_number: usize,
    /// By column.
    hanging: BTreeMap<usize, Hanging>,
    /// Whether white space has come since the last word of the open cell.
    is_after_space: bool,
}

impl Writer {
    pub fn is_in_row(&self) -> bool {
        !self.row.is_empty()
    }

    fn is_full(&self) -> bool {
        self.written.size() > limits::UNPACKED
    }

    fn open_line(&mut self) -> Option<&mut Derived> {
        self.row.last_mut()?.lines.last_mut()
    }

    /// Adds `text`. Within a cell, any white space is one space.
    pub fn text(&mut self, text: Fragment<'_>) {
        let Some(line) = self.row.last_mut().and_then(|cell| cell.lines.last_mut()) else {
            return self.plain(text);
        };
        let mut done = text.start();
        for word in text.runs(|byte| !byte.is_ascii_whitespace()) {
            if (take(&mut self.is_after_space) || word.start() > done) && !line.text().is_empty() {
                line.extend(" ");
            }
            line.copy(word);
            done = word.end();
        }
        self.is_after_space |= text.end() > done;
    }

    /// Adds `text` that is outside the cells.
    fn plain(&mut self, text: Fragment<'_>) {
        if !text.trim().is_empty() {
            self.release();
        }
        if self.held.is_empty() {
            self.written.copy(text);
        }
    }

    /// Adds `text` as a line of its own, above any row that is open.
    pub fn aside(&mut self, text: Fragment<'_>) {
        self.plain(text);
        self.written.extend("\n");
    }

    pub fn line_break(&mut self) {
        self.parts_of_row += 1;
        match self.row.last_mut() {
            None => self.written.extend("\n"),
            Some(_) if self.parts_of_row > MAX_PARTS_OF_ROW => self.begin_cell(Extent::SINGLE),
            Some(cell) => cell.lines.push(Derived::default()),
        }
    }

    /// Like [`Self::line_break`], unless the open cell is at the start of a line already.
    pub fn paragraph_break(&mut self) {
        if self.open_line().is_none_or(|line| !line.text().is_empty()) {
            self.line_break();
        }
    }

    /// Ends the open cell and begins the next. If no row is open, this begins one.
    pub fn begin_cell(&mut self, extent: Extent) {
        if self.parts_of_row > MAX_PARTS_OF_ROW || !self.is_in_row() {
            self.end_row();
        }
        self.parts_of_row += 1;
        self.row.push(Cell {
            lines: vec![Derived::default()],
            extent,
        });
    }

    /// Makes the open cell take this many `columns`.
    pub fn widen_cell(&mut self, columns: usize) {
        if let Some(cell) = self.row.last_mut() {
            cell.extent.columns = columns;
        }
    }

    /// The lines in each column of the open row, once the spans have taken their places.
    fn take_columns(&mut self) -> Vec<Vec<Derived>> {
        let mut columns = Vec::new();
        self.row_number += 1;
        self.hanging
            .retain(|_, above| above.last_row >= self.row_number);
        for Cell { lines, extent } in take(&mut self.row) {
            while let Some(above) = self.hanging.get(&columns.len()) {
                columns.push(above.lines.clone());
            }
            let first = columns.len();
            let spanned = first..first.saturating_add(extent.columns).min(SPANNED_COLUMNS);
            for column in spanned.clone().filter(|_| extent.rows > 1) {
                let hanging = Hanging {
                    last_row: self.row_number.saturating_add(extent.rows - 1),
                    lines: if column == first {
                        repeated(&lines)
                    } else {
                        Vec::new()
                    },
                };
                self.hanging.insert(column, hanging);
            }
            columns.push(lines);
            columns.resize(columns.len().max(spanned.end), Vec::new());
        }
        columns
    }

    /// Writes the line that is held.
    fn release(&mut self) {
        let (fields, mut current) = (take(&mut self.held), 0);
        if fields.is_empty() || self.is_full() {
            return;
        }
        for (column, field) in fields {
            self.written.insert(
                &"\t".repeat(column - current),
                field.offsets().span(0..1).range().start,
            );
            self.written.append(&field);
            current = column;
        }
        self.written.extend("\n");
    }

    fn add_line(&mut self, fields: Fields) {
        if !stacked::are_one_row(&self.held, &fields) {
            self.release();
        }
        self.held.extend(fields);
        self.held.sort_by_key(|(column, _)| *column);
    }

    pub fn end_row(&mut self) {
        self.parts_of_row = 0;
        if !self.written.text().is_empty() && !self.written.text().ends_with('\n') {
            self.written.extend("\n");
        }
        if self.is_in_row() {
            let lines = stacked::rows(self.take_columns());
            lines
                .into_iter()
                .filter(|fields| !fields.is_empty())
                .for_each(|fields| self.add_line(fields));
        }
    }

    /// Marks the start or the end of a table. One that is within a cell thus follows the cells before it, so
    /// any depth of nesting is read without recursion.
    pub fn table_boundary(&mut self) {
        self.end_row();
        self.hanging.clear();
    }

    pub fn finish(mut self) -> Result<Derived, Failure> {
        self.end_row();
        self.release();
        if self.is_full() {
            return Err(limits::exceeded("its tables unpack to", limits::UNPACKED));
        }
        Ok(self.written)
    }
}
