//! xlsx and ods workbooks as tab-separated text, a line for each row.

use std::io::{self, BufReader, Cursor, Read};

use calamine::{Data, Ods, Reader, Xlsx};
use moonpoly_table::words::{thousands, visible};
use moonpoly_text::ReadError;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::limits;

/// Each sheet's name, after the offset at which its rows begin.
type Sheets = Vec<(usize, String)>;

fn damaged(error: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!(
        "this workbook cannot be read ({}); save it again, or export it as CSV",
        visible(&error.to_string())
    ))
}

fn too_large() -> ReadError {
    ReadError::new(limits::exceeded(
        "the workbook unpacks to",
        limits::UNPACKED,
    ))
}

/// Unpacks every member to nowhere, since the sizes an archive declares may be false.
fn check_size(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<(), ReadError> {
    let mut left = limits::UNPACKED as u64;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        left.checked_sub(member.size()).ok_or_else(too_large)?;
        left = left
            .checked_sub(io::copy(&mut member.take(left + 1), &mut io::sink()).map_err(damaged)?)
            .ok_or_else(too_large)?;
    }
    Ok(())
}

/// An ods file can repeat a cell a million times in a few bytes, and calamine would lay them all out.
fn check_repeats(content: impl Read) -> Result<(), ReadError> {
    let count = |tag: &BytesStart<'_>, name: &str| {
        let attribute = tag.try_get_attribute(name).ok().flatten();
        attribute
            .and_then(|attribute| attribute.value.parse::<u32>().ok())
            .map_or(1.0, f64::from)
    };
    let (mut reader, mut buffer) = (
        quick_xml::Reader::from_reader(BufReader::new(content)),
        Vec::new(),
    );
    let (mut row, mut column, mut rows, mut columns) = (0.0, 0.0, 1.0, 1.0);
    let (mut height, mut width, mut earlier, mut bytes) = (0.0, 0.0_f64, 0.0, 0.0);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "table:table" => {
                    (earlier, row, height, width) = (earlier + height * width, 0.0, 0.0, 0.0)
                }
                "table:table-row" => {
                    rows = count(&tag, "table:number-rows-repeated");
                    (row, column) = (row + rows, 0.0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    columns = count(&tag, "table:number-columns-repeated");
                    column += columns;
                    if tag.attributes().flatten().any(|attribute| {
                        attribute.key.as_ref().starts_with("office:")
                            || attribute.key.as_ref() == "table:formula"
                    }) {
                        (height, width) = (row, width.max(column));
                        bytes += (rows * columns - 1.0) * tag.len() as f64;
                    }
                }
                "text:s" => bytes += rows * columns * count(&tag, "text:c"),
                _ => {}
            },
            Event::Text(text) => bytes += (rows * columns - 1.0) * text.trim().len() as f64,
            Event::Eof => return Ok(()),
            _ => {}
        }
        if earlier + height * width > limits::CELLS as f64 {
            let message = format!(
                "the workbook's used area has more than {} cells, which is the limit; export the table as CSV",
                thousands(limits::CELLS)
            );
            return Err(ReadError::new(message));
        } else if bytes > limits::UNPACKED as f64 {
            return Err(too_large());
        }
    }
}

/// Lays cells out as text.
#[derive(Default)]
struct Writer {
    text: String,
    sheets: Sheets,
    at: (u32, u32),
}

impl Writer {
    fn begin(&mut self, name: &str) {
        self.text.extend((!self.text.is_empty()).then_some('\n'));
        self.sheets.push((self.text.len(), name.to_owned()));
        self.at = (0, 0);
    }

    fn cell(&mut self, (row, column): (u32, u32), data: &Data) -> Result<(), ReadError> {
        let content = match data {
            Data::Empty => return Ok(()),
            Data::DateTime(date) => {
                let (year, month, day, hours, minutes, ..) = date.to_ymd_hms_milli();
                let time = if (hours, minutes) == (0, 0) {
                    String::new()
                } else {
                    format!(" {hours:02}:{minutes:02}")
                };
                format!("{year:04}-{month:02}-{day:02}{time}")
            }
            data => data.to_string().replace(['\t', '\n', '\r'], " "),
        };
        if (row, column) < self.at {
            return Err(damaged("its cells are out of order"));
        }
        let (down, across) = (
            (row - self.at.0) as usize,
            (column - if row == self.at.0 { self.at.1 } else { 0 }) as usize,
        );
        if self.text.len() + down + across + content.len() > limits::UNPACKED {
            return Err(too_large());
        }
        self.text
            .extend(["\n".repeat(down), "\t".repeat(across), content]);
        self.at = (row, column);
        Ok(())
    }
}

pub fn text(bytes: &[u8]) -> Result<(String, Sheets), ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    check_size(&mut archive)?;
    let mut writer = Writer::default();
    if archive.index_for_name("content.xml").is_some() {
        check_repeats(archive.by_name("content.xml").map_err(damaged)?)?;
        for (name, range) in Ods::new(Cursor::new(bytes)).map_err(damaged)?.worksheets() {
            writer.begin(&name);
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, data)| {
                writer.cell((top + row as u32, left + column as u32), data)
            })?;
        }
    } else if archive.index_for_name("xl/workbook.xml").is_some() {
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
        let names: Vec<String> = workbook
            .sheets_metadata()
            .iter()
            .filter(is_worksheet)
            .map(|sheet| sheet.name.clone())
            .collect();
        for name in names {
            writer.begin(&name);
            // Cell by cell, so that one far-off cell does not make a vast range.
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                writer.cell(cell.get_position(), &cell.get_value().clone().into())?;
            }
        }
    } else {
        return Err(ReadError::new(
            "this is a zip archive but not an xlsx or ods workbook; unpack it, or save the table as one of those",
        ));
    }
    Ok((writer.text, writer.sheets))
}
