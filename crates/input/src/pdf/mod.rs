//! The text of a PDF, laid out in lines as it stands on the page.
//!
//! `unpack` keeps the file within the limits, and `contents` checks that a page's instructions are
//! complete. hayro then draws the page on a `canvas`, which records each glyph as a mark. `columns`
//! separates two pages on a sheet, `lines` finds the lines, and `layout` writes them as text.
//!
//! A page whose marks cannot give its table is read as a scan: `page_source` loads its pictures,
//! and `painter` renders it.

mod album;
mod allowance;
mod canvas;
mod columns;
mod contents;
mod glyphs;
mod hollow;
mod layout;
mod lines;
mod mark;
mod painter;
mod unpack;

use std::collections::BTreeMap;
use std::path::Path;

use hayro_interpret::InterpreterCache;
use hayro_interpret::hayro_syntax::Pdf;
use hayro_interpret::hayro_syntax::object::dict::keys::{COUNT, KIDS, PAGES};
use hayro_interpret::hayro_syntax::object::{Array, Dict};
use hayro_interpret::hayro_syntax::page::Page;
use moonpoly_table::words::{counted, visible};
use moonpoly_table::{ErrorKind, Failure, PageFault};

use crate::other_files::holds;
use crate::pages::{Fate, Written};
use crate::scan::Pictured;
use crate::{Extracted, Request, limits, scan, store};
use album::{Drawing, PdfAlbum};
use canvas::{Canvas, Unwritten};
use glyphs::Shapes;
pub use hollow::read;
use unpack::Unpacked;

pub fn is_pdf(bytes: &[u8]) -> bool {
    holds(&bytes[..bytes.len().min(store::HEAD)], b"%PDF-")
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
        // hayro has then searched the file for pages, and cannot know whether it found them all.
        (_, None) => Err(malformed("its list of pages is damaged")),
        (found, Some(stated)) if found < stated => Err(malformed(&format!(
            "it lists {} but holds {found}",
            counted(stated, "page")
        ))),
        _ => Ok(()),
    }
}

/// The caches that are shared between pages.
#[derive(Default)]
struct Reader<'a> {
    fonts: InterpreterCache<'a>,
    shapes: Shapes,
}

/// The result of trying to read a page as text.
enum Seen {
    Text(Written),
    Unwritten(Unwritten),
}

fn counted_against_allowance(written: Written) -> Result<Written, Failure> {
    allowance::spend(written.text.len() + size_of_val(&written.words[..]))?;
    Ok(written)
}

impl<'a> Reader<'a> {
    /// The text of `page` if that is reliable, and what is needed to render the page.
    fn look(&mut self, page: &Page<'a>, unpacked: &Unpacked) -> Result<(Seen, Drawing), Failure> {
        let Some(shown) = contents::bytes_shown(page)? else {
            let damaged = Written::without_text(Fate::Unread(PageFault::Damaged));
            return Ok((Seen::Text(damaged), Drawing::default()));
        };
        let canvas = Canvas::of(page, &self.fonts, &mut self.shapes);
        let unwritten = canvas.unwritten(shown);
        let is_scan = unwritten == Some(Unwritten::Picture);
        let drawing = Drawing {
            page: page.raw().obj_id().map(canvas::object_id),
            pictures: canvas.pictures.iter().map(|picture| picture.id).collect(),
            density: canvas
                .density(|id| unpacked.mask_pixels(id))
                .filter(|_| is_scan),
        };
        let Some(unwritten) = unwritten else {
            return Ok((Seen::Text(text(canvas)?), drawing));
        };
        (canvas.pictures.iter())
            .try_for_each(|picture| limits::check_pixels(picture.width, picture.height))?;
        Ok((Seen::Unwritten(unwritten), drawing))
    }

    /// The text for a `page` that was read as a picture for the reason `why`. The page's own text
    /// is used only if the picture could not be read.
    fn settle(
        &mut self,
        page: &Page<'a>,
        why: Unwritten,
        pictured: Pictured,
    ) -> Result<Written, Failure> {
        let is_read = match why {
            Unwritten::Garbled => !pictured.written.text.is_empty(),
            _ => pictured.is_legible,
        };
        if is_read {
            return Ok(pictured.written);
        }
        if why == Unwritten::Undecodable {
            return Ok(Written::without_text(Fate::Unread(PageFault::Undecodable)));
        }
        let canvas = Canvas::of(page, &self.fonts, &mut self.shapes);
        if why == Unwritten::Garbled || canvas.has_digits() {
            text(canvas)
        } else {
            Ok(pictured.written)
        }
    }
}

fn text(canvas: Canvas<'_>) -> Result<Written, Failure> {
    let size = canvas.size;
    counted_against_allowance(Written::of_marks(canvas.into_marks(), size))
}

/// Reads `bytes`. If they hold stubs, `path` is the file that they came from.
pub fn extract(
    bytes: Vec<u8>,
    path: Option<&Path>,
    request: &Request,
) -> Result<Extracted, Failure> {
    allowance::reset();
    let mut unpacked = unpack::unpacked(&bytes)?;
    drop(bytes);
    let pdf = Pdf::new(unpacked.saved()?).map_err(|_| malformed("it has no pages"))?;
    require_all_pages(&pdf)?;
    // Start a new budget, because each stream is charged again whenever it is drawn.
    allowance::reset();
    let pages = pdf.pages();
    let mut reader = Reader::default();
    let mut texts = Vec::from_iter(pages.iter().map(|_| Written::default()));
    let (mut drawings, mut unwritten) = (vec![Drawing::default(); pages.len()], BTreeMap::new());
    for index in request.picked(pages.len())? {
        let (seen, drawing) = reader.look(&pages[index], &unpacked)?;
        drawings[index] = drawing;
        match seen {
            Seen::Text(written) => texts[index] = written,
            Seen::Unwritten(why) => drop(unwritten.insert(index, why)),
        }
    }
    let album = PdfAlbum {
        unpacked,
        path: path.map(Path::to_owned),
        drawings,
    };
    let wanted = Vec::from_iter(unwritten.keys().copied());
    for (index, page) in scan::read(&album, &wanted, request)? {
        texts[index] = reader.settle(&pages[index], unwritten[&index], page)?;
    }
    Ok(Extracted::of_pages(texts, Box::new(album), "PDF"))
}
