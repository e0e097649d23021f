//! Reads a table from bytes in any supported format.
//!
//! A [`Source`] holds a transcript: text that was decoded from its encoding, or that
//! `moonpoly-container` extracted from a scan, PDF, workbook or document. The content of the text
//! then decides which reader is used.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

mod account;
mod code;
mod comments;
mod coordinates;
mod encoding;
mod markup;
pub mod positions;
mod structured;
mod typed;

use std::path::Path;
use std::sync::OnceLock;

use moonpoly_container::{
    Content, Extracted, PageReading, PageSource, PageStatus, Request, limits, other_files,
};
use moonpoly_diagnostic::PageDoubt;
use moonpoly_diagnostic::words::counted;
use moonpoly_diagnostic::{ErrorKind, Failure, Severity, SourceDefect};
use moonpoly_table::Decimals;
use moonpoly_text::{Anchor, Derived, Fragment, LocatedDefect, Location};
use moonpoly_text::{Layout, Notation, ReadError, Reading, Span, Transcript};

pub use coordinates::Coordinates;
use encoding::Encoding;
pub use moonpoly_container::digest;
pub use structured::{Decisions, SourceIdentity};

/// How a source's text was obtained.
#[derive(Debug)]
enum Origin {
    Decoded(Encoding),
    /// It was extracted from this kind of container.
    Extracted(&'static str),
}

#[derive(Debug)]
pub struct Source {
    text: String,
    layout: Layout,
    /// One for each page, if there are pages.
    pages: Vec<PageReading>,
    page_source: Option<Box<dyn PageSource>>,
    source_defects: Vec<SourceDefect>,
    origin: Origin,
    /// Made when the first location is reported.
    index: OnceLock<coordinates::Index>,
}

/// A replacement within a source's text.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub const fn new(span: Span, text: String) -> Self {
        Self { span, text }
    }
}

/// Refuses a `reading` that has days, but not a single number.
fn require_a_coefficient(reading: Reading) -> Result<Reading, ReadError> {
    let days = &reading.table.days;
    let has_value = days.iter().any(|day| day.cells.iter().any(Option::is_some));
    if days.is_empty()
        || has_value
        || reading
            .defects
            .values()
            .any(|defect| !defect.readings.is_empty())
    {
        return Ok(reading);
    }
    let problem = format!(
        "found {} but not one readable coefficient",
        counted(days.len(), "day")
    );
    Err(Failure::new(ErrorKind::NoTable, problem)
        .remedy("check that this is the right file")
        .into())
}

fn is_whole(reading: &Reading) -> bool {
    let is_error = |located: &LocatedDefect| located.defect.rule().severity() == Severity::Error;
    reading.table.unreadable() == 0 && !reading.source_defects.iter().any(is_error)
}

impl Source {
    /// Decodes or extracts the text of `bytes`.
    pub fn new(bytes: Vec<u8>) -> Result<Self, Failure> {
        Self::of_bytes(bytes, &Request::default())
    }

    /// Like [`Self::new`], but reads only the pages that `request` selects.
    pub fn of_bytes(bytes: Vec<u8>, request: &Request) -> Result<Self, Failure> {
        Self::of_content(moonpoly_container::of_bytes(bytes, request)?, request)
    }

    /// Like [`Self::of_bytes`], for the file or folder at `path`. Its pictures stay on disk.
    pub fn open(path: &Path, request: &Request) -> Result<Self, Failure> {
        Self::of_content(moonpoly_container::open(path, request)?, request)
    }

    fn of_content(content: Content, request: &Request) -> Result<Self, Failure> {
        let mut source = match content {
            Content::Extracted(extracted) => Self::extracted(extracted),
            Content::Plain(bytes) => Self::decoded(bytes)?,
        };
        if request.pages.is_some() && source.page_source.is_none() {
            source.source_defects.push(SourceDefect::NoPagesToPick);
        }
        Ok(source)
    }

    fn decoded(bytes: Vec<u8>) -> Result<Self, Failure> {
        let (text, encoding) = encoding::decode(bytes)?;
        other_files::refuse_text(&text)?;
        Ok(Self {
            text,
            layout: Layout::Plain,
            pages: Vec::new(),
            page_source: None,
            source_defects: Vec::new(),
            origin: Origin::Decoded(encoding),
            index: OnceLock::new(),
        })
    }

    fn extracted(extracted: Extracted) -> Self {
        let names = Some(extracted.unused_files).filter(|names| !names.is_empty());
        Self {
            text: extracted.text,
            layout: extracted.layout,
            pages: extracted.pages,
            page_source: extracted.page_source,
            source_defects: Vec::from_iter(names.map(|names| SourceDefect::UnusedFiles { names })),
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
            content: None,
        }
    }

    /// The pictures of its pages, if it is a PDF or a scan.
    pub fn page_source(&self) -> Option<&dyn PageSource> {
        self.page_source.as_deref()
    }

    /// Whether `location` is in a picture below the supported resolution.
    pub fn is_coarse(&self, location: Location) -> bool {
        matches!(location.anchor, Anchor::Page { page, .. } if self.pages[page as usize].doubt == Some(PageDoubt::LowResolution))
    }

    /// `scan`, `PDF`, `workbook` or `document`, if the text was extracted and so cannot
    /// be edited in place.
    pub fn extracted_from(&self) -> Option<&'static str> {
        match self.origin {
            Origin::Decoded(_) => None,
            Origin::Extracted(container) => Some(container),
        }
    }

    pub fn is_utf16(&self) -> bool {
        matches!(self.origin, Origin::Decoded(Encoding::Utf16 { .. }))
    }

    pub fn is_toml(&self) -> bool {
        structured::is_toml(&self.text)
    }

    /// Where moonpoly's TOML gives its version.
    pub fn version(&self) -> Option<Span> {
        structured::version(&self.text).map(|digits| digits.range().into())
    }

    /// Reads the table. `year` overrides the year of dates that have none of their own.
    ///
    /// If the reading has no days, it has a defect that says why.
    pub fn read(&self, year: Option<i32>) -> Result<Reading, ReadError> {
        let mut reading = match self.read_text(year) {
            // The table may be on the pages that could not be read or in a comment, so report that instead.
            Err(error)
                if error.failure.kind == ErrorKind::NoTable
                    && (self.has_unread_page() || !self.commented_out().is_empty()) =>
            {
                Reading::new(Decimals::ALMANAC, Notation::Printed)
            }
            Err(error)
                if error.failure.kind == ErrorKind::NoTable
                    && positions::is_positions(self.text.as_bytes()) =>
            {
                return Err(positions::instead_of_table().into());
            }
            result => result?,
        };
        self.account(&mut reading);
        self.account_for_comments(&mut reading);
        Ok(reading)
    }

    fn read_text(&self, year: Option<i32>) -> Result<Reading, ReadError> {
        let transcript = self.transcript();
        if self.text.trim().is_empty()
            && self
                .pages
                .iter()
                .any(|page| page.status == Some(PageStatus::Skipped))
        {
            let problem = "no table of daily polynomials is found in its pictures";
            let remedy = "give the pages that have the tables, at 150 dpi or more";
            return Err(Failure::new(ErrorKind::NoTable, problem)
                .remedy(remedy)
                .into());
        }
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
        structured::refuse_json_comment(transcript)?;
        let typed = typed::read_json(transcript, year);
        let has_days = matches!(&typed, Some(Ok(reading)) if !reading.table.days.is_empty());
        if !has_days
            && structured::without_fence(Fragment::new(&self.text)).starts_with(['{', '['])
            && !structured::is_own_json(&self.text)
            && let Some(pages) = markup::unwrapped(&self.text)?
        {
            return self.read_content(Some(&pages), year);
        }
        if let Some(reading) = typed {
            return reading;
        }
        let is_json = structured::is_json(&self.text);
        let is_own = (is_json && structured::is_own_json(&self.text)) || self.is_toml();
        let code =
            (!is_own && self.extracted_from().is_none()).then(|| code::read(transcript, year));
        match code.flatten() {
            // A text can look like source code by chance. If some of its numbers form days, though, it is left
            // to the other readers only if they read all of it.
            Some(Err(refusal)) => {
                let has_no_day = refusal.failure.kind == ErrorKind::NoTable;
                let is_usable = |reading: &Reading| {
                    !reading.table.days.is_empty() && (has_no_day || is_whole(reading))
                };
                self.read_data(is_json, year)
                    .ok()
                    .filter(is_usable)
                    .ok_or(refusal)
            }
            Some(result) => result,
            None => self.read_data(is_json, year),
        }
    }

    /// Reads moonpoly's own formats, typed data or the printed layout.
    fn read_data(&self, is_json: bool, year: Option<i32>) -> Result<Reading, ReadError> {
        let transcript = self.transcript();
        if is_json {
            return structured::json(transcript);
        }
        limits::check_lines(transcript)?;
        if self.is_toml() {
            return structured::toml(transcript).and_then(require_a_coefficient);
        }
        self.read_content(markup::content(&self.text)?.as_ref(), year)
    }

    /// Reads typed data or the printed layout from the `content` of the text, or from all of it if it has no markup.
    fn read_content(
        &self,
        content: Option<&Derived>,
        year: Option<i32>,
    ) -> Result<Reading, ReadError> {
        let transcript = Transcript {
            content,
            ..self.transcript()
        };
        require_a_coefficient(match typed::delimiter(transcript) {
            Some(delimiter) => typed::read(transcript, delimiter, year)?,
            None => moonpoly_text::read(transcript, year)?,
        })
    }

    /// The file with the sorted `edits` applied, in its own encoding and with every other byte
    /// unchanged. Returns `None` if the text was extracted from a container.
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
