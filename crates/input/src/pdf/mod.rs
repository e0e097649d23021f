//! The text layer of a PDF, laid out in lines as it stands on the page.

mod allowance;
mod content;
mod font;
mod geometry;
mod layout;
mod objects;

use lopdf::{Document, LoadOptions};
use moonpoly_table::words::visible;
use moonpoly_table::{ErrorKind, Failure};
use moonpoly_text::Layout;

use crate::other_files::TESSERACT_OPTIONS;
use crate::{Extracted, limits};
use geometry::PageFrame;

/// Bytes within which viewers look for a PDF's signature.
const SIGNATURE_WITHIN: usize = 1024;

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

pub fn is_pdf(bytes: &[u8]) -> bool {
    holds(&bytes[..bytes.len().min(SIGNATURE_WITHIN)], b"%PDF-")
}

fn malformed(cause: &str) -> Failure {
    Failure::new(
        ErrorKind::Malformed,
        format!("this PDF cannot be read ({})", visible(cause)),
    )
    .remedy("try the text from `pdftotext -layout`")
}

fn damaged(error: impl std::error::Error + Send + Sync + 'static) -> Failure {
    malformed(&error.to_string()).caused_by(error)
}

fn load(bytes: &[u8]) -> Result<Document, Failure> {
    let options = LoadOptions {
        filter: Some(allowance::count_object_stream),
        max_decompressed_size: Some(limits::PDF_STREAM),
        ..LoadOptions::default()
    };
    let loaded = Document::load_mem_with_options(bytes, options);
    allowance::check()?;
    let is_locked = loaded
        .as_ref()
        .map_or_else(|_| holds(bytes, b"/Encrypt"), Document::is_encrypted);
    if is_locked {
        return Err(Failure::new(ErrorKind::Unsupported, "this PDF is encrypted")
            .remedy("remove the password first, as with `qpdf --decrypt --password=… FILE.pdf plain.pdf`"));
    }
    loaded.map_err(damaged)
}

fn only_images() -> Failure {
    Failure::new(
        ErrorKind::Unsupported,
        "this PDF has no text layer, only images",
    )
    .remedy(format!(
        "read the scan into text with `pdftoppm -r 300 -gray -png FILE.pdf page` and \
         `ls page-*.png | tesseract - scan {TESSERACT_OPTIONS}`, then use scan.txt"
    ))
}

/// A form feed begins each page after the first.
pub fn extract(bytes: &[u8]) -> Result<Extracted, Failure> {
    allowance::reset();
    let document = load(bytes)?;
    let mut reader = content::Reader::new(&document);
    let mut written = layout::Written::default();
    let mut starts = Vec::new();
    for page in document.page_iter() {
        if !starts.is_empty() {
            written.text.push('\x0c');
        }
        let start = written.text.len();
        starts.push(start as u32);
        written.add_page(reader.page(page)?, &PageFrame::of(&document, page));
        allowance::spend(written.text.len() - start)?;
    }
    if starts.is_empty() {
        return Err(malformed("it has no pages"));
    }
    if !written.text.contains(|c: char| c.is_ascii_digit()) {
        return Err(only_images());
    }
    Ok(Extracted {
        text: written.text,
        layout: Layout::Pages {
            starts,
            words: written.words,
        },
    })
}
