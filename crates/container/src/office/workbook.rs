//! The cells of xlsx, xls and ods workbooks.

use std::io::Cursor;

use calamine::{Data, Ods, Reader, SheetType, Xls, Xlsx};
use moonpoly_diagnostic::Failure;

use super::damaged;
use super::writer::Writer;
use crate::Extracted;

const CONTAINER: &str = "workbook";

/// The text of a cell, with a date written in ISO 8601.
fn content(data: &Data) -> String {
    let Data::DateTime(date) = data else {
        return data.to_string();
    };
    match date.to_ymd_hms_milli() {
        (year, month, day, 0, 0, ..) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hours, minutes, ..) => {
            format!("{year:04}-{month:02}-{day:02} {hours:02}:{minutes:02}")
        }
    }
}

/// The sheets of `workbook` in the order of their tabs.
fn in_order<'a, W>(mut workbook: W) -> Result<Extracted, Failure>
where
    W: Reader<Cursor<&'a [u8]>>,
    W::Error: std::error::Error + Send + Sync + 'static,
{
    let mut writer = Writer::default();
    for name in workbook.sheet_names() {
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        writer.begin_sheet(&name);
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            writer.write(top + row as u32, left + column as u32, &content(data))?;
        }
    }
    Ok(writer.finish(CONTAINER))
}

pub fn ods(bytes: &[u8]) -> Result<Extracted, Failure> {
    in_order(Ods::new(Cursor::new(bytes)).map_err(damaged)?)
}

pub fn xls(bytes: &[u8]) -> Result<Extracted, Failure> {
    in_order(Xls::new(Cursor::new(bytes)).map_err(damaged)?)
}

pub fn xlsx(bytes: &[u8]) -> Result<Extracted, Failure> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let worksheets =
        (workbook.sheets_metadata().iter()).filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let mut writer = Writer::default();
    for name in names {
        writer.begin_sheet(&name);
        // Read cell by cell, so that one distant cell does not allocate a huge range.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            writer.write(row, column, &content(&cell.get_value().clone().into()))?;
        }
    }
    Ok(writer.finish(CONTAINER))
}
