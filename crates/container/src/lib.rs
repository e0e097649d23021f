//! Extracts the text of a container: a PDF, a scan, a workbook or a word-processor document.
//!
//! The kind of file is identified by its content. This crate also holds the limits on input size.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

pub mod clipping;
pub mod digest;
mod guard;
pub mod limits;
mod office;
pub mod other_files;
mod pages;
mod pdf;
mod pictures;
mod request;
pub mod store;

use std::path::Path;

use moonpoly_diagnostic::Failure;

use guard::guarded;
pub use guard::is_guarded;
pub use office::DOCUMENT;
pub use pages::{Extracted, PageReading, PageSource, PageStatus};
use pictures::Format;
pub use pictures::files_without_pictures;
pub use request::Request;
use store::Store;

pub enum Content {
    Extracted(Extracted),
    /// It is not a container, and these are its bytes.
    Plain(Vec<u8>),
}

/// Extracts the pages that `request` selects, if `bytes` are a container.
pub fn of_bytes(bytes: Vec<u8>, request: &Request) -> Result<Content, Failure> {
    limits::check_size(bytes.len() as u64)?;
    other_files::refuse(&bytes)?;
    let extracted = if let Some(format) = Format::of(&bytes) {
        pictures::extract_file(format, Store::Memory(bytes), request)
    } else if office::is_office(&bytes) {
        guarded("office file", || office::extract(&bytes))
    } else if pdf::is_pdf(&bytes) {
        guarded("PDF", || pdf::extract(bytes, None, request))
    } else {
        return Ok(Content::Plain(bytes));
    };
    extracted.map(Content::Extracted)
}

/// Like [`of_bytes`], for the file or folder at `path`. Its pictures stay on disk.
pub fn open(path: &Path, request: &Request) -> Result<Content, Failure> {
    // A pipe can be read only once, so only a regular file is opened twice.
    let head = path.is_file().then(|| store::head(path)).transpose()?;
    let head = head.unwrap_or_default();
    let extracted = if path.is_dir() {
        pictures::extract_folder(path, request)
    } else if let Some(format) = Format::of(&head) {
        pictures::extract_file(format, Store::Disk(path.to_owned()), request)
    } else if head.starts_with(b"%PDF-") {
        guarded("PDF", || {
            pdf::extract(pdf::read(path)?, Some(path), request)
        })
    } else {
        return of_bytes(store::read(path)?, request);
    };
    extracted.map(Content::Extracted)
}
