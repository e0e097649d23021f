//! Identifies a compound file of Microsoft Office 97 to 2003, and checks the size of a workbook in
//! it ([MS-XLS] 2.1.4, "Record").

use std::io::{Cursor, Read};

use moonpoly_diagnostic::Failure;

use super::{damaged, size};
use crate::limits;
use crate::other_files::unsupported;

/// The names of a workbook's stream, since Excel 97 and before it.
const WORKBOOK: [&str; 2] = ["Workbook", "Book"];
/// The record that begins a sheet.
const BOF: u16 = 0x809;
/// The record that marks a file as protected by a password.
const FILE_PASS: u16 = 0x2f;
/// The records of cells, which begin with their row and column: Formula, MulRk,
/// RString, LabelSst, Number, Label, BoolErr and RK.
const CELLS: [u16; 8] = [0x6, 0xbd, 0xd6, 0xfd, 0x203, 0x204, 0x205, 0x27e];

fn locked() -> Failure {
    unsupported("this Office file has a password", "save it without one")
}

/// The two numbers of 16 bits at the start of `bytes`, and the rest.
fn two_words(bytes: &[u8]) -> Option<([u16; 2], &[u8])> {
    let (&[a, b, c, d], rest) = bytes.split_first_chunk()?;
    Some((
        [u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d])],
        rest,
    ))
}

/// Refuses a workbook whose used area is too large. calamine allocates every sheet up to its last
/// row and column.
fn check_used_area(mut records: &[u8]) -> Result<(), Failure> {
    let (mut earlier_sheets, mut rows, mut columns) = (0, 0, 0);
    while let Some(([kind, length], rest)) = two_words(records) {
        let (data, later) = rest.split_at(rest.len().min(length.into()));
        match (kind, two_words(data)) {
            (FILE_PASS, _) => return Err(locked()),
            (BOF, _) => earlier_sheets += std::mem::take(&mut rows) * std::mem::take(&mut columns),
            (_, Some(([row, column], _))) if CELLS.contains(&kind) => {
                rows = rows.max(usize::from(row) + 1);
                columns = columns.max(usize::from(column) + 1);
            }
            _ => {}
        }
        if earlier_sheets + rows * columns > limits::CELLS {
            return Err(size::too_many_cells());
        }
        records = later;
    }
    Ok(())
}

/// Refuses `bytes` unless they are an xls workbook within the limits.
pub fn require_xls(bytes: &[u8]) -> Result<(), Failure> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    if let Some(name) = WORKBOOK.into_iter().find(|name| file.is_stream(name)) {
        let mut records = Vec::new();
        let stream = file.open_stream(name).map_err(damaged)?;
        (stream.take(bytes.len() as u64).read_to_end(&mut records)).map_err(damaged)?;
        return check_used_area(&records);
    }
    Err(if file.exists("EncryptedPackage") {
        locked()
    } else if file.exists("WordDocument") {
        unsupported(
            "this is an old Word document (.doc)",
            "save it as docx, odt or text",
        )
    } else {
        unsupported(
            "this is an old Office file, but not a workbook",
            "save the table as xlsx, docx or text",
        )
    })
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn refusal(stream: &str, words: &[u16]) -> Option<String> {
        let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
        let bytes = Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
        file.create_stream(stream)
            .unwrap()
            .write_all(&bytes)
            .unwrap();
        let result = require_xls(file.into_inner().get_ref());
        result.err().map(|failure| failure.problem)
    }

    #[test]
    fn only_a_workbook_of_modest_extent_and_without_a_password_passes() {
        assert_eq!(refusal("Workbook", &[0x203, 4, 65_535, 7]), None);
        for (stream, words, expected) in [
            ("Workbook", &[0x203, 4, 65_535, 255][..], "10,000,000 cells"),
            ("Workbook", &[FILE_PASS, 0], "password"),
            ("EncryptedPackage", &[], "password"),
            ("WordDocument", &[], "old Word document"),
        ] {
            assert!(
                refusal(stream, words).unwrap().contains(expected),
                "{expected}"
            );
        }
    }
}
