//! From bytes to a table, in any format that people have it in.
//!
//! A [`Source`] is a transcript: text decoded from its encoding, or extracted
//! from a PDF or workbook with the position of each part. Its content then
//! decides which reader takes it.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod coordinates;
mod encoding;
mod guard;
pub mod limits;
mod other_files;
mod pdf;
mod structured;
mod typed;
mod workbook;

use std::sync::OnceLock;

use moonpoly_table::words::counted;
use moonpoly_table::{ErrorKind, Failure};
use moonpoly_text::{Layout, ReadError, Reading, Span, Transcript};

pub use coordinates::Coordinates;
use encoding::Encoding;
pub use guard::is_guarded;

/// What a container's reader gives.
struct Extracted {
    text: String,
    layout: Layout,
}

/// The text of an input.
#[derive(Debug)]
pub struct Source {
    text: String,
    layout: Layout,
    /// Absent if the text was extracted.
    encoding: Option<Encoding>,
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
        let (Extracted { text, layout }, encoding) = if pdf::is_pdf(&bytes) {
            (guard::guarded("PDF", || pdf::extract(&bytes))?, None)
        } else if workbook::is_archive(&bytes) {
            (
                guard::guarded("workbook", || workbook::extract(&bytes))?,
                None,
            )
        } else {
            let (text, encoding) = encoding::decode(bytes)?;
            (
                Extracted {
                    text,
                    layout: Layout::Plain,
                },
                Some(encoding),
            )
        };
        Ok(Self {
            text,
            layout,
            encoding,
            index: OnceLock::new(),
        })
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

    /// `PDF` or `workbook`, if the text was extracted and so cannot be edited
    /// in place.
    pub fn extracted_from(&self) -> Option<&'static str> {
        match self.layout {
            Layout::Plain => None,
            Layout::Pages { .. } => Some("PDF"),
            Layout::Sheets { .. } => Some("workbook"),
        }
    }

    /// Whether the file is in UTF-16.
    pub fn is_utf16(&self) -> bool {
        matches!(self.encoding, Some(Encoding::Utf16 { .. }))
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
        let transcript = self.transcript();
        if self.text.trim().is_empty() {
            let empty = Failure::new(ErrorKind::NoTable, "the file is empty");
            return Err(empty
                .remedy("give a file that holds the coefficients")
                .into());
        }
        if structured::is_json(&self.text) {
            return structured::json(transcript);
        }
        limits::check_lines(transcript)?;
        let reading = if self.is_toml() {
            structured::toml(transcript)?
        } else if let Some(delimiter) = typed::delimiter(&self.text) {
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
        let encoding = self.encoding.as_ref()?;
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
