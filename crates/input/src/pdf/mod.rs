//! The text layer of a PDF, laid out in lines as it stands on the page.
//!
//! `unpack` keeps the file within the limits, and `contents` tells whether a
//! page's instructions are whole. hayro then draws the page on a `canvas`,
//! which keeps each glyph as a mark. `columns` parts two pages on a sheet,
//! `lines` finds the lines, and `layout` writes them.

mod allowance;
mod canvas;
mod columns;
mod contents;
mod glyphs;
mod layout;
mod lines;
mod mark;
mod unpack;

use hayro_interpret::InterpreterCache;
use hayro_interpret::hayro_syntax::Pdf;
use hayro_interpret::hayro_syntax::object::dict::keys::{COUNT, KIDS, PAGES};
use hayro_interpret::hayro_syntax::object::{Array, Dict};
use hayro_interpret::hayro_syntax::page::Page;
use moonpoly_table::words::{counted, visible};
use moonpoly_table::{ErrorKind, Failure, PageFault};
use moonpoly_text::Layout;

use crate::other_files::holds;
use crate::{Extracted, UnreadPage};
use canvas::Canvas;
use glyphs::Shapes;
use layout::Written;

/// Bytes within which viewers look for a PDF's signature.
const SIGNATURE_WITHIN: usize = 1024;

pub fn is_pdf(bytes: &[u8]) -> bool {
    holds(&bytes[..bytes.len().min(SIGNATURE_WITHIN)], b"%PDF-")
}

fn malformed(cause: &str) -> Failure {
    Failure::new(
        ErrorKind::Malformed,
        format!("this PDF cannot be read ({})", visible(cause)),
    )
    .remedy("fetch it again, or repair it with `qpdf FILE.pdf repaired.pdf`")
}

fn damaged(error: impl std::error::Error + Send + Sync + 'static) -> Failure {
    malformed(&error.to_string()).caused_by(error)
}

/// Refuses `pdf` if some of the pages that it lists are not there.
fn require_all_pages(pdf: &Pdf) -> Result<(), Failure> {
    let catalog = pdf.xref().get::<Dict<'_>>(pdf.xref().root_id());
    let tree = catalog
        .and_then(|catalog| catalog.get::<Dict<'_>>(PAGES))
        .unwrap_or_default();
    let branches = tree
        .get::<Array<'_>>(KIDS)
        .map(|kids| kids.raw_iter().count());
    let stated = tree.get::<usize>(COUNT).or(branches);
    match (pdf.pages().len(), stated) {
        (0, _) => Err(malformed("it has no pages")),
        // hayro has then searched for pages, and cannot know if it has all.
        (_, None) => Err(malformed("its list of pages is damaged")),
        (found, Some(stated)) if found < stated => Err(malformed(&format!(
            "it lists {} but holds {found}",
            counted(stated, "page")
        ))),
        _ => Ok(()),
    }
}

/// What lasts from page to page.
#[derive(Default)]
struct Reader<'a> {
    fonts: InterpreterCache<'a>,
    shapes: Shapes,
    written: Written,
}

impl<'a> Reader<'a> {
    /// Writes the text of `page`, or says why it has none to trust.
    fn read(&mut self, page: &Page<'a>) -> Result<Option<PageFault>, Failure> {
        let Some(shown) = contents::bytes_shown(page)? else {
            return Ok(Some(PageFault::Damaged));
        };
        let canvas = Canvas::of(page, &self.fonts, &mut self.shapes);
        if let Some(fault) = canvas.fault(shown) {
            return Ok(Some(fault));
        }
        let size = canvas.size;
        self.written.add_page(canvas.into_marks(), size);
        Ok(None)
    }
}

/// A form feed begins each page after the first.
pub fn extract(bytes: &[u8]) -> Result<Extracted, Failure> {
    allowance::reset();
    let pdf = Pdf::new(unpack::unpacked(bytes)?).map_err(|_| malformed("it has no pages"))?;
    require_all_pages(&pdf)?;
    // What the streams unpack to is counted again, each time that it is drawn.
    allowance::reset();
    let mut reader = Reader::default();
    let (mut starts, mut unread) = (Vec::new(), Vec::new());
    for (index, page) in pdf.pages().iter().enumerate() {
        if index > 0 {
            reader.written.text.push('\x0c');
        }
        let (start, words) = (reader.written.text.len(), reader.written.words.len());
        starts.push(start as u32);
        unread.extend(reader.read(page)?.map(|fault| UnreadPage { index, fault }));
        allowance::spend(reader.written.text.len() - start)?;
        allowance::spend(size_of_val(&reader.written.words[words..]))?;
    }
    let Written { text, words } = reader.written;
    Ok(Extracted {
        text,
        layout: Layout::Pages { starts, words },
        unread,
        container: "PDF",
    })
}
