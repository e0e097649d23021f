//! Checks the unpacked size of a workbook before any of it is held in memory.

use std::io::{self, BufReader, Cursor, Read};

use moonpoly_diagnostic::words::thousands;
use moonpoly_diagnostic::{ErrorKind, Failure};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::damaged;
use crate::limits;

pub fn too_large() -> Failure {
    limits::exceeded("the workbook unpacks to", limits::UNPACKED)
}

pub fn too_many_cells() -> Failure {
    let problem = format!(
        "the workbook's used area has more than {} cells, which is the limit",
        thousands(limits::CELLS)
    );
    Failure::new(ErrorKind::TooLarge, problem).remedy("export the table as CSV")
}

/// Unpacks and discards every member to measure it, since the sizes that an archive declares may be
/// false.
pub fn check_members(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<(), Failure> {
    let mut left = limits::UNPACKED as u64;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        if member.size() > left {
            return Err(too_large());
        }
        let size = io::copy(&mut member.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The count in the attribute `name` of `tag`, or 1.
fn repeats(tag: &BytesStart<'_>, name: &str) -> f64 {
    let attribute = tag.try_get_attribute(name).ok().flatten();
    attribute
        .and_then(|attribute| attribute.value.parse::<u32>().ok())
        .map_or(1.0, f64::from)
}

fn has_content(cell: &BytesStart<'_>) -> bool {
    let mut attributes = cell.attributes().flatten();
    attributes.any(|attribute| {
        attribute.key.as_ref().starts_with("office:") || attribute.key.as_ref() == "table:formula"
    })
}

/// Rows and columns. They are floats so that products cannot overflow.
#[derive(Clone, Copy, Default)]
struct Extent {
    rows: f64,
    columns: f64,
}

impl Extent {
    fn cells(self) -> f64 {
        self.rows * self.columns
    }
}

/// The running size of the content of an ods file.
#[derive(Default)]
struct Tally {
    /// The row and column reached at the end of the current cell.
    reached: Extent,
    /// How many times the current cell is repeated in each direction.
    repeated: Extent,
    /// The extent of the sheet up to its last cell with content.
    used: Extent,
    earlier_sheets: f64,
    /// The bytes that repetition adds to those of the file itself.
    bytes: f64,
}

impl Tally {
    /// Counts the copies of `length` bytes that the current cell's repetition makes.
    fn copy(&mut self, length: usize) {
        self.bytes += (self.repeated.cells() - 1.0) * length as f64;
    }

    fn open(&mut self, tag: &BytesStart<'_>) {
        match tag.name().as_ref() {
            "table:table" => {
                self.earlier_sheets += std::mem::take(&mut self.used).cells();
                self.reached.rows = 0.0;
            }
            "table:table-row" => {
                self.repeated.rows = repeats(tag, "table:number-rows-repeated");
                self.reached = Extent {
                    rows: self.reached.rows + self.repeated.rows,
                    columns: 0.0,
                };
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.repeated.columns = repeats(tag, "table:number-columns-repeated");
                self.reached.columns += self.repeated.columns;
                if has_content(tag) {
                    self.used = Extent {
                        rows: self.reached.rows,
                        columns: self.used.columns.max(self.reached.columns),
                    };
                    self.copy(tag.len());
                }
            }
            // A run of spaces.
            "text:s" => self.bytes += self.repeated.cells() * repeats(tag, "text:c"),
            _ => {}
        }
    }

    fn check(&self) -> Result<(), Failure> {
        if self.earlier_sheets + self.used.cells() > limits::CELLS as f64 {
            return Err(too_many_cells());
        }
        if self.bytes > limits::UNPACKED as f64 {
            Err(too_large())
        } else {
            Ok(())
        }
    }
}

/// Refuses an ods file that expands too far. It can repeat a cell a million times in a few bytes,
/// and calamine would allocate every copy.
pub fn check_repeats(content: impl Read) -> Result<(), Failure> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = Vec::new();
    let mut tally = Tally {
        repeated: Extent {
            rows: 1.0,
            columns: 1.0,
        },
        ..Tally::default()
    };
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => tally.open(&tag),
            Event::Text(text) => tally.copy(text.trim().len()),
            Event::Eof => return Ok(()),
            _ => {}
        }
        tally.check()?;
    }
}
