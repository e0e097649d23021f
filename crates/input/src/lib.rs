//! From bytes to a table, in any format that people have it in.
//!
//! A [`Source`] is text: decoded from its encoding, or extracted from a PDF or workbook. Its
//! content then decides which reader takes it.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod encoding;
mod guard;
pub mod limits;
mod location;
mod pdf;
mod structured;
mod typed;
mod workbook;

use std::sync::OnceLock;

use moonpoly_table::words::counted;
use moonpoly_text::{ReadError, Reading, Span, pattern};

use encoding::Encoding;
pub use guard::is_guarded;
pub use location::Location;

/// What the text came in.
#[derive(Debug)]
enum Container {
    Plain(Encoding),
    /// A form feed begins each page after the first.
    Pdf,
    /// Each sheet's name, after the offset at which its rows begin.
    Workbook(Vec<(usize, String)>),
}

/// The text of an input.
#[derive(Debug)]
pub struct Source {
    text: String,
    container: Container,
    starts: OnceLock<location::Starts>,
}

/// A replacement within a source's text.
pub type Edit = (Span, String);

/// Why a file that is recognisably something else cannot be read.
fn refusal(bytes: &[u8]) -> Option<String> {
    let begins = |magics: &[&[u8]]| magics.iter().any(|magic| bytes.starts_with(magic));
    Some(match () {
        () if begins(&[b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8"]) => {
            format!(
                "this is an image; read it into text first with `tesseract IMAGE scan {}`, then use scan.txt",
                pdf::TESSERACT_OPTIONS
            )
        }
        () if begins(&[b"\xd0\xcf\x11\xe0"]) => {
            "this is an old or password-protected Office file; save it as plain xlsx, ods or CSV"
                .to_owned()
        }
        () if begins(&[b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"]) => {
            "this file is compressed; unpack it first".to_owned()
        }
        () if begins(&[b"DAF/", b"NAIF/DAF"]) => {
            "this is an ephemeris, not a table; give it with --ephemeris".to_owned()
        }
        () if begins(&[b"version https://git-lfs"]) => {
            "this is a Git LFS pointer; run `git lfs pull` to fetch the file".to_owned()
        }
        () if begins(&[b"\xff\xfe\0\0", b"\0\0\xfe\xff"]) => {
            "this file is in UTF-32; save it as UTF-8".to_owned()
        }
        () => return None,
    })
}

impl Source {
    /// Decodes or extracts the text of `bytes`.
    pub fn new(bytes: Vec<u8>) -> Result<Self, ReadError> {
        limits::check_size(bytes.len() as u64)?;
        let (text, container) = if let Some(message) = refusal(&bytes) {
            return Err(ReadError::new(message));
        } else if bytes[..bytes.len().min(1024)]
            .windows(5)
            .any(|window| window == b"%PDF-")
        {
            (guard::guarded("PDF", || pdf::text(&bytes))?, Container::Pdf)
        } else if bytes.starts_with(b"PK\x03\x04") {
            let (text, sheets) = guard::guarded("workbook", || workbook::text(&bytes))?;
            (text, Container::Workbook(sheets))
        } else {
            let (text, encoding) = encoding::decode(bytes)?;
            (text, Container::Plain(encoding))
        };
        Ok(Self {
            text,
            container,
            starts: OnceLock::new(),
        })
    }

    /// The text that every span refers to.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// `PDF` or `workbook`, if the text was extracted and so cannot be edited in place.
    pub fn extracted_from(&self) -> Option<&'static str> {
        match self.container {
            Container::Plain(_) => None,
            Container::Pdf => Some("PDF"),
            Container::Workbook(_) => Some("workbook"),
        }
    }

    /// Whether the file is in UTF-16.
    pub fn is_utf16(&self) -> bool {
        matches!(self.container, Container::Plain(Encoding::Utf16 { .. }))
    }

    /// Whether the text is moonpoly's TOML.
    pub fn is_toml(&self) -> bool {
        let opening = pattern!(r#"^[^#=]{0,3}(?:\[\[ *(?i-u:day) *\]\]|(?i-u:format)[^=]{0,3}=)"#);
        self.text
            .split(['\n', '\r'])
            .take(200)
            .any(|line| opening.is_match(line.trim_start()))
    }

    /// Reads the table. `year` overrides the year of dates that have none of their own.
    pub fn read(&self, year: Option<i32>) -> Result<Reading, ReadError> {
        if self.text.trim().is_empty() {
            return Err(ReadError::new(
                "the file is empty; give a file that holds the coefficients",
            ));
        } else if structured::is_json(&self.text) {
            return structured::json(&self.text);
        }
        limits::check_lines(&self.text)?;
        let reading = if self.is_toml() {
            structured::toml(&self.text)?
        } else {
            typed::read(&self.text, year)
                .unwrap_or_else(|| moonpoly_text::read(&self.text, year))?
        };
        let (cells, days) = (
            reading
                .table
                .days
                .iter()
                .flat_map(|day| day.cells)
                .flatten()
                .count(),
            reading.table.days.len(),
        );
        if cells == 0
            && reading
                .doubts
                .values()
                .all(|doubt| doubt.readings.is_empty())
        {
            return Err(ReadError::new(format!(
                "found {} but not one readable coefficient; check that this is the right file",
                counted(days, "day")
            )));
        }
        Ok(reading)
    }

    /// The file with the sorted `edits` made, in its own encoding; every other byte is as it was.
    pub fn edited_bytes(&self, edits: &[Edit]) -> Option<Vec<u8>> {
        let Container::Plain(encoding) = &self.container else {
            return None;
        };
        let (mut out, mut done) = (encoding.mark().to_vec(), 0);
        for (span, new) in edits {
            encoding.encode(&self.text[done..span.range().start], Some(done), &mut out);
            encoding.encode(new, None, &mut out);
            done = span.range().end;
        }
        encoding.encode(&self.text[done..], Some(done), &mut out);
        Some(out)
    }
}
