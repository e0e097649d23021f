//! From bytes to a table, in any format that people have it in.
//!
//! A [`Source`] is a transcript: text decoded from its encoding, or extracted
//! from a PDF, workbook or document with the position of each part. Its content then
//! decides which reader takes it.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod account;
mod coordinates;
mod encoding;
mod guard;
pub mod limits;
mod office;
mod other_files;
mod pdf;
mod structured;
mod typed;

use std::sync::OnceLock;

use moonpoly_table::words::counted;
use moonpoly_table::{Decimals, ErrorKind, Failure};
use moonpoly_text::{Layout, Notation, ReadError, Reading, Span, Transcript};

use account::UnreadPage;
pub use coordinates::Coordinates;
use encoding::Encoding;
pub use guard::is_guarded;

/// What a container's reader gives.
struct Extracted {
    text: String,
    layout: Layout,
    unread: Vec<UnreadPage>,
    /// What messages call the file, such as `PDF`.
    container: &'static str,
}

/// How a source's text was got.
#[derive(Debug)]
enum Origin {
    Decoded(Encoding),
    /// From this kind of container.
    Extracted(&'static str),
}

/// The text of an input.
#[derive(Debug)]
pub struct Source {
    text: String,
    layout: Layout,
    unread: Vec<UnreadPage>,
    origin: Origin,
    /// Made when the first location is reported.
    index: OnceLock<coordinates::Index>,
}

/// A replacement within a source's text.
#[derive(Clone, Debug)]
pub struct Edit {
    /// What is replaced.
    pub span: Span,
    /// What replaces it.
    pub text: String,
}

/// Refuses a `reading` that has days, but not a single number.
fn require_a_coefficient(reading: &Reading) -> Result<(), Failure> {
    let days = &reading.table.days;
    let has_value = days.iter().any(|day| day.cells.iter().any(Option::is_some));
    if days.is_empty()
        || has_value
        || reading
            .doubts
            .values()
            .any(|doubt| !doubt.readings.is_empty())
    {
        return Ok(());
    }
    let problem = format!(
        "found {} but not one readable coefficient",
        counted(days.len(), "day")
    );
    Err(Failure::new(ErrorKind::NoTable, problem).remedy("check that this is the right file"))
}

impl Source {
    /// Decodes or extracts the text of `bytes`.
    pub fn new(bytes: Vec<u8>) -> Result<Self, Failure> {
        limits::check_size(bytes.len() as u64)?;
        other_files::refuse(&bytes)?;
        if office::is_office(&bytes) {
            return guard::guarded("office file", || office::extract(&bytes)).map(Self::extracted);
        }
        if pdf::is_pdf(&bytes) {
            return guard::guarded("PDF", || pdf::extract(&bytes)).map(Self::extracted);
        }
        let (text, encoding) = encoding::decode(bytes)?;
        other_files::refuse_text(&text)?;
        Ok(Self {
            text,
            layout: Layout::Plain,
            unread: Vec::new(),
            origin: Origin::Decoded(encoding),
            index: OnceLock::new(),
        })
    }

    fn extracted(extracted: Extracted) -> Self {
        Self {
            text: extracted.text,
            layout: extracted.layout,
            unread: extracted.unread,
            origin: Origin::Extracted(extracted.container),
            index: OnceLock::new(),
        }
    }

    /// The text that every location refers to.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text, with where it came from.
    pub fn transcript(&self) -> Transcript<'_> {
        Transcript {
            text: &self.text,
            layout: &self.layout,
        }
    }

    /// `PDF`, `workbook` or `document`, if the text was extracted and so cannot
    /// be edited in place.
    pub fn extracted_from(&self) -> Option<&'static str> {
        match self.origin {
            Origin::Decoded(_) => None,
            Origin::Extracted(container) => Some(container),
        }
    }

    /// Whether the file is in UTF-16.
    pub fn is_utf16(&self) -> bool {
        matches!(self.origin, Origin::Decoded(Encoding::Utf16 { .. }))
    }

    /// Whether the text is moonpoly's TOML.
    pub fn is_toml(&self) -> bool {
        structured::is_toml(&self.text)
    }

    /// Reads the table. `year` overrides the year of dates that have none of
    /// their own.
    ///
    /// A reading has no days only if it has a remark that says why.
    pub fn read(&self, year: Option<i32>) -> Result<Reading, ReadError> {
        let mut reading = match self.read_text(year) {
            // The table is then on the pages that could not be read.
            Err(error) if error.failure.kind == ErrorKind::NoTable && !self.unread.is_empty() => {
                Reading::new(Decimals::ALMANAC, Notation::Printed)
            }
            result => result?,
        };
        self.account(&mut reading);
        Ok(reading)
    }

    fn read_text(&self, year: Option<i32>) -> Result<Reading, ReadError> {
        let transcript = self.transcript();
        if self.text.trim().is_empty() {
            let problem = match self.origin {
                Origin::Decoded(_) => "the file is empty".to_owned(),
                Origin::Extracted(container) => format!("this {container} has no text"),
            };
            let empty = Failure::new(ErrorKind::NoTable, problem);
            return Err(empty
                .remedy("give a file that holds the coefficients")
                .into());
        }
        if let Some(reading) = typed::read_json(transcript, year) {
            return reading;
        }
        if structured::is_json(&self.text) {
            return structured::json(transcript);
        }
        limits::check_lines(transcript)?;
        let reading = if self.is_toml() {
            structured::toml(transcript)?
        } else if let Some(delimiter) = typed::delimiter(transcript) {
            typed::read(transcript, delimiter, year)?
        } else {
            moonpoly_text::read(transcript, year)?
        };
        require_a_coefficient(&reading)?;
        Ok(reading)
    }

    /// The file with the sorted `edits` made, in its own encoding; every other
    /// byte is as it was. `None` if the text was extracted.
    pub fn edited_bytes(&self, edits: &[Edit]) -> Option<Vec<u8>> {
        let Origin::Decoded(encoding) = &self.origin else {
            return None;
        };
        let mut out = encoding.mark().to_vec();
        let mut done = 0;
        for edit in edits {
            let range = edit.span.range();
            encoding.encode(&self.text[done..range.start], Some(done), &mut out);
            encoding.encode(&edit.text, None, &mut out);
            done = range.end;
        }
        encoding.encode(&self.text[done..], Some(done), &mut out);
        Some(out)
    }
}
