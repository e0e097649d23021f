//! Writes cells as tab-separated text, and records where each begins.

use moonpoly_diagnostic::Failure;
use moonpoly_text::{CellStart, Layout, SheetCell};

use super::{malformed, size};
use crate::{Extracted, limits};

#[derive(Default)]
pub struct Writer {
    text: String,
    names: Vec<String>,
    starts: Vec<CellStart>,
    /// The cell that the text ends in.
    current: SheetCell,
}

impl Writer {
    fn begin_cell(&mut self, cell: SheetCell) {
        self.current = cell;
        self.starts.push(CellStart {
            offset: self.text.len() as u32,
            cell,
        });
    }

    pub fn begin_sheet(&mut self, name: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.begin_cell(SheetCell {
            sheet: self.names.len() as u32,
            row: 0,
            column: 0,
        });
        self.names.push(name.to_owned());
    }

    /// Writes `content` on one line into the given cell, which must come after the last one
    /// written.
    pub fn write(&mut self, row: u32, column: u32, content: &str) -> Result<(), Failure> {
        if content.is_empty() {
            return Ok(());
        }
        let cell = SheetCell {
            row,
            column,
            ..self.current
        };
        if cell < self.current {
            return Err(malformed("its cells are out of order"));
        }
        let down = (row - self.current.row) as usize;
        let from_column = if down == 0 { self.current.column } else { 0 };
        let across = (column - from_column) as usize;
        if self.text.len() + down + across + content.len() > limits::UNPACKED {
            return Err(size::too_large());
        }
        self.text.extend(["\n".repeat(down), "\t".repeat(across)]);
        self.begin_cell(cell);
        self.text
            .push_str(&content.replace(['\t', '\n', '\r'], " "));
        Ok(())
    }

    pub fn finish(self, container: &'static str) -> Extracted {
        let layout = Layout::Sheets {
            names: self.names,
            cells: self.starts,
        };
        Extracted::new(self.text, layout, container)
    }
}
