//! xlsx and ods workbooks as tab-separated text, a line for each row.

mod size;

use std::io::Cursor;

use calamine::{Data, Ods, Reader, SheetType, Xlsx};
use moonpoly_table::words::visible;
use moonpoly_table::{ErrorKind, Failure};
use moonpoly_text::{CellStart, Layout, SheetCell};
use zip::ZipArchive;

use crate::{Extracted, limits};

/// The member that holds the sheets of an ods file.
const ODS_CONTENT: &str = "content.xml";
/// The member that lists those of an xlsx file.
const XLSX_WORKBOOK: &str = "xl/workbook.xml";

pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn malformed(cause: &str) -> Failure {
    Failure::new(
        ErrorKind::Malformed,
        format!("this workbook cannot be read ({})", visible(cause)),
    )
    .remedy("save it again, or export it as CSV")
}

fn damaged(error: impl std::error::Error + Send + Sync + 'static) -> Failure {
    malformed(&error.to_string()).caused_by(error)
}

/// What a cell shows, on one line.
fn content(data: &Data) -> String {
    let Data::DateTime(date) = data else {
        return data.to_string().replace(['\t', '\n', '\r'], " ");
    };
    match date.to_ymd_hms_milli() {
        (year, month, day, 0, 0, ..) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hours, minutes, ..) => {
            format!("{year:04}-{month:02}-{day:02} {hours:02}:{minutes:02}")
        }
    }
}

/// Lays cells out as text.
#[derive(Default)]
struct Writer {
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

    fn begin_sheet(&mut self, name: &str) {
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

    fn write(&mut self, row: u32, column: u32, data: &Data) -> Result<(), Failure> {
        if *data == Data::Empty {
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
        let across = (if down == 0 {
            column - self.current.column
        } else {
            column
        }) as usize;
        let content = content(data);
        if self.text.len() + down + across + content.len() > limits::UNPACKED {
            return Err(size::too_large());
        }
        self.text.extend(["\n".repeat(down), "\t".repeat(across)]);
        self.begin_cell(cell);
        self.text.push_str(&content);
        Ok(())
    }

    fn write_ods(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        for (name, range) in Ods::new(Cursor::new(bytes)).map_err(damaged)?.worksheets() {
            self.begin_sheet(&name);
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                self.write(top + row as u32, left + column as u32, data)?;
            }
        }
        Ok(())
    }

    fn write_xlsx(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let worksheets = workbook
            .sheets_metadata()
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
        for name in names {
            self.begin_sheet(&name);
            // Cell by cell, so that one far-off cell does not make a vast
            // range.
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                let (row, column) = cell.get_position();
                self.write(row, column, &cell.get_value().clone().into())?;
            }
        }
        Ok(())
    }
}

pub fn extract(bytes: &[u8]) -> Result<Extracted, Failure> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    size::check_members(&mut archive)?;
    let mut writer = Writer::default();
    if archive.index_for_name(ODS_CONTENT).is_some() {
        size::check_repeats(archive.by_name(ODS_CONTENT).map_err(damaged)?)?;
        writer.write_ods(bytes)?;
    } else if archive.index_for_name(XLSX_WORKBOOK).is_some() {
        writer.write_xlsx(bytes)?;
    } else {
        return Err(Failure::new(
            ErrorKind::Unsupported,
            "this is a zip archive but not an xlsx or ods workbook",
        )
        .remedy("unpack it, or save the table as one of those"));
    }
    Ok(Extracted {
        text: writer.text,
        layout: Layout::Sheets {
            names: writer.names,
            cells: writer.starts,
        },
    })
}
