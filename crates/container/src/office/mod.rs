//! Workbooks and word-processor documents as tab-separated text, a line for each row or paragraph.

mod compound;
mod document;
mod size;
mod workbook;
mod writer;

use std::io::{Cursor, Read};

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure};
use zip::ZipArchive;

use crate::Extracted;
use crate::other_files::unsupported;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// What messages call docx and odt files.
pub const DOCUMENT: &str = "document";
const ZIP: &[u8] = b"PK\x03\x04";
/// Microsoft's compound file, which holds xls and doc, and any encrypted file.
const COMPOUND: &[u8] = b"\xd0\xcf\x11\xe0";
/// The member that holds the content of an OpenDocument file.
const OPEN_CONTENT: &str = "content.xml";
/// Bytes of its media type that are read; the longest has 57.
const MEDIA_TYPE: u64 = 80;

pub fn is_office(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND)
}

fn malformed(cause: &str) -> Failure {
    Failure::new(
        ErrorKind::Malformed,
        format!(
            "this workbook or document cannot be read ({})",
            visible(cause)
        ),
    )
    .remedy("save it again, or export it as CSV or text")
}

fn damaged(error: impl std::error::Error + Send + Sync + 'static) -> Failure {
    malformed(&error.to_string()).caused_by(error)
}

/// What follows `application/vnd.oasis.opendocument.` in the media type.
fn open_document_kind(archive: &mut Archive<'_>) -> Option<String> {
    let mut text = String::new();
    let member = archive.by_name("mimetype").ok()?;
    member.take(MEDIA_TYPE).read_to_string(&mut text).ok()?;
    let (_, kind) = text.split_once("opendocument.")?;
    Some(kind.trim().trim_end_matches("-template").to_owned())
}

fn other_archive(archive: &Archive<'_>) -> Failure {
    let has = |member| archive.index_for_name(member).is_some();
    let is_page =
        |name: &str| moonpoly_text::pattern!(r"(?i-u)\.(png|jpe?g|jp2|tiff?|pdf)$").is_match(name);
    let has_pages = archive
        .file_names()
        .any(|name| name.is_ok_and(|name| is_page(&name)));
    let what = if has("xl/workbook.bin") {
        "this is a binary xlsb workbook"
    } else if has("ppt/presentation.xml") || has(OPEN_CONTENT) {
        "this is a presentation or a drawing"
    } else if has_pages && !has("[Content_Types].xml") {
        return unsupported(
            "this is a zip archive of pages",
            "unzip it, and give the folder of pictures or the PDF",
        );
    } else {
        "this is a zip archive but not an xlsx or ods workbook or a docx or odt document"
    };
    unsupported(what, "save the table as xlsx, ods, docx, odt or text")
}

pub fn extract(bytes: &[u8]) -> Result<Extracted, Failure> {
    if bytes.starts_with(COMPOUND) {
        compound::require_xls(bytes)?;
        return workbook::xls(bytes);
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    size::check_members(&mut archive)?;
    match open_document_kind(&mut archive).as_deref() {
        Some("spreadsheet") => {
            size::check_repeats(archive.by_name(OPEN_CONTENT).map_err(damaged)?)?;
            workbook::ods(bytes)
        }
        Some("text" | "text-web") => document::odt(&mut archive),
        _ if archive.index_for_name("xl/workbook.xml").is_some() => workbook::xlsx(bytes),
        _ if archive.index_for_name(document::DOCX_BODY).is_some() => document::docx(&mut archive),
        _ => Err(other_archive(&archive)),
    }
}
