//! The text layer of a PDF, laid out in lines as it stands on the page.

mod content;
mod font;
mod layout;

use std::cell::Cell;

use lopdf::{Document, LoadOptions, Object, ObjectId, Stream};
use moonpoly_table::words::visible;
use moonpoly_text::ReadError;

use crate::limits;

/// The options under which Tesseract keeps the rows and columns of the tables.
pub const TESSERACT_OPTIONS: &str = "--psm 6 -c preserve_interword_spaces=1";

thread_local! {
    /// Bytes that the PDF being read may still unpack to; `None` once it has gone past that.
    /// lopdf's load filter is a plain function, so this cannot be passed to it.
    static ALLOWANCE: Cell<Option<usize>> = const { Cell::new(None) };
}

fn damaged(error: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!(
        "this PDF cannot be read ({}); try the text from `pdftotext -layout`",
        visible(&error.to_string())
    ))
}

/// Takes `bytes` from the allowance.
fn spend(bytes: usize) -> Result<(), ReadError> {
    ALLOWANCE.set(ALLOWANCE.get().and_then(|left| left.checked_sub(bytes)));
    let message = || {
        format!(
            "{} (one stream: {} MiB)",
            limits::exceeded("the PDF unpacks to", limits::UNPACKED),
            limits::PDF_STREAM >> 20
        )
    };
    ALLOWANCE
        .get()
        .map(drop)
        .ok_or_else(|| ReadError::new(message()))
}

/// The content of `stream`, within the limits.
fn unpack(stream: &Stream) -> Result<Vec<u8>, ReadError> {
    spend(0)?;
    match stream.get_plain_content_with_limit(limits::PDF_STREAM) {
        // Even an empty stream costs time, which forms that call forms could multiply without end.
        Ok(content) => spend(content.len().max(1024)).map(|()| content),
        Err(lopdf::Error::Decompress(lopdf::DecompressError::MemoryLimitExceeded { .. })) => {
            spend(usize::MAX).map(|()| Vec::new())
        }
        Err(error) => Err(damaged(error)),
    }
}

/// Counts the streams of objects, which lopdf unpacks while loading, and drops them past the limit.
fn count_object_stream(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
    if let Some(stream) = object
        .as_stream()
        .ok()
        .filter(|stream| stream.dict.has_type(b"ObjStm"))
    {
        // A parsed object takes some 60 times the bytes that spell it.
        let _ = unpack(stream).and_then(|content| spend(content.len() * 15));
        ALLOWANCE.get()?;
    }
    Some((id, object.clone()))
}

pub fn text(bytes: &[u8]) -> Result<String, ReadError> {
    ALLOWANCE.set(Some(limits::UNPACKED));
    let options = LoadOptions {
        filter: Some(count_object_stream),
        max_decompressed_size: Some(limits::PDF_STREAM),
        ..LoadOptions::default()
    };
    let loaded = Document::load_mem_with_options(bytes, options);
    spend(0)?;
    let locked = match &loaded {
        Ok(document) => document.is_encrypted(),
        Err(_) => bytes.windows(8).any(|window| window == b"/Encrypt"),
    };
    if locked {
        return Err(ReadError::new(
            "this PDF is encrypted; remove the password first, as with `qpdf --decrypt --password=… FILE.pdf plain.pdf`",
        ));
    }
    let document = loaded.map_err(damaged)?;
    let (mut text, mut pages, mut reader) = (String::new(), 0, content::Reader::new(&document));
    for page in document.page_iter() {
        text.extend((pages > 0).then_some('\x0c'));
        let before = text.len();
        layout::write(reader.page(page)?, &mut text);
        spend(text.len() - before)?;
        pages += 1;
    }
    if pages == 0 {
        return Err(damaged("it has no pages"));
    } else if !text.contains(|c: char| c.is_ascii_digit()) {
        return Err(ReadError::new(format!(
            "this PDF has no text layer, only images; read the scan into text with `pdftoppm -r 300 -gray -png FILE.pdf page` and \
             `ls page-*.png | tesseract - scan {TESSERACT_OPTIONS}`, then use scan.txt"
        )));
    }
    Ok(text)
}
