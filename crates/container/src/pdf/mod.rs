//! The text of a PDF, laid out in lines as it stands on the page.
//!
//! `unpack` keeps the file within the limits, and `contents` checks that a page's instructions are
//! complete. hayro then draws the page on a `canvas`, which records each glyph as a mark. `columns`
//! separates two pages on a sheet, `lines` finds the lines, and `layout` writes them as text.
//!
//! A page whose marks cannot give its table is read as a scan. `page_source` loads its pictures, which
//! `picture_stream` keeps within the limits, and makes an `excerpt` of that page. `painter` renders it from a
//! `layer` for each picture and an `outline` for each shape.

mod budget;
mod canvas;
mod columns;
mod contents;
mod encryption;
mod excerpt;
mod glyphs;
mod layer;
mod layout;
mod lazy;
mod lines;
mod mark;
mod outline;
mod page_source;
mod painter;
mod picture_stream;
mod unpack;

use std::collections::BTreeMap;
use std::path::Path;

use hayro_interpret::InterpreterCache;
use hayro_interpret::hayro_syntax::Pdf;
use hayro_interpret::hayro_syntax::object::dict::keys::{COUNT, KIDS, PAGES};
use hayro_interpret::hayro_syntax::object::{Array, Dict};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::Vec2;
use moonpoly_diagnostic::words::{counted, visible};
use moonpoly_diagnostic::{ErrorKind, Failure, PageDefect};

use crate::other_files::holds;
use crate::pages::PageText;
use crate::pictures::{self, RecognisedPage};
use crate::{Extracted, PageStatus, Request, limits, store};
use canvas::{Canvas, RasterReason};
use glyphs::Shapes;
pub use lazy::read;
use page_source::{Drawing, PdfPages};
use unpack::Unpacked;

pub fn is_pdf(bytes: &[u8]) -> bool {
    holds(&bytes[..bytes.len().min(store::HEAD)], b"%PDF-")
}

fn malformed(cause: &str) -> Failure {
    Failure::new(
        ErrorKind::Malformed,
        format!("this PDF cannot be read ({})", visible(cause)),
    )
    .remedy("fetch it again, or rebuild it with `qpdf FILE.pdf rebuilt.pdf`")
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
enum PageContent {
    Text(PageText),
    Raster(RasterReason),
}

fn charged_to_budget(page_text: PageText) -> Result<PageText, Failure> {
    budget::spend(page_text.text.len() + size_of_val(&page_text.words[..]))?;
    Ok(page_text)
}

impl<'a> Reader<'a> {
    /// The text of `page` if that is reliable, and what is needed to render the page.
    fn examine(
        &mut self,
        page: &Page<'a>,
        unpacked: &Unpacked,
    ) -> Result<(PageContent, Drawing), Failure> {
        let Some(shown) = contents::bytes_shown(page)? else {
            let damaged = PageText::without_text(PageStatus::Unread(PageDefect::Damaged));
            return Ok((PageContent::Text(damaged), Drawing::default()));
        };
        let canvas = Canvas::of(page, &self.fonts, &mut self.shapes);
        let raster_reason = canvas.raster_reason(shown);
        let is_scan = raster_reason == Some(RasterReason::Picture);
        let density = canvas
            .density(|id| unpacked.mask_size(id))
            .filter(|_| is_scan);
        let drawing = Drawing {
            page: page.raw().obj_id().map(canvas::object_id),
            pictures: canvas.pictures.iter().map(|picture| picture.id).collect(),
            pixels: painter::pixels(page, density.map(|own| Vec2::splat(own.x.max(own.y)))),
            stored_pixels: density
                .filter(|own| pictures::is_oblong(own.x, own.y))
                .map(|own| painter::pixels(page, Some(own))),
        };
        let Some(raster_reason) = raster_reason else {
            return Ok((PageContent::Text(text(canvas)?), drawing));
        };
        (canvas.pictures.iter())
            .try_for_each(|picture| limits::check_pixels(picture.width, picture.height))?;
        Ok((PageContent::Raster(raster_reason), drawing))
    }

    /// The text for a `page` that was read as a picture for the reason `why`. The page's own text
    /// is used only if the picture has no table.
    fn choose_text(
        &mut self,
        page: &Page<'a>,
        why: RasterReason,
        recognised: RecognisedPage,
    ) -> Result<PageText, Failure> {
        let is_read = match why {
            RasterReason::Garbled => !recognised.page_text.text.is_empty(),
            RasterReason::Picture => recognised.has_days,
            _ => recognised.is_legible,
        };
        if is_read {
            return Ok(recognised.page_text);
        }
        if why == RasterReason::Undecodable {
            return Ok(PageText::without_text(PageStatus::Unread(
                PageDefect::Undecodable,
            )));
        }
        let canvas = Canvas::of(page, &self.fonts, &mut self.shapes);
        let is_of_use = if recognised.is_legible {
            canvas.shows_text()
        } else {
            canvas.has_digits()
        };
        if why != RasterReason::Garbled && !is_of_use {
            return Ok(recognised.page_text);
        }
        let mut own = text(canvas)?;
        // A stamp does not make up for a picture that could not be read.
        if why == RasterReason::Picture && !own.holds_table() {
            own.reading.status = recognised.page_text.reading.status;
        }
        Ok(own)
    }
}

fn text(canvas: Canvas<'_>) -> Result<PageText, Failure> {
    charged_to_budget(canvas.into_text())
}

/// Reads `bytes`. If they hold stubs, `path` is the file that they came from.
pub fn extract(
    bytes: Vec<u8>,
    path: Option<&Path>,
    request: &Request,
) -> Result<Extracted, Failure> {
    budget::reset();
    let mut unpacked = unpack::unpacked(&bytes)?;
    drop(bytes);
    let pdf = Pdf::new(unpacked.saved()?).map_err(|_| malformed("it has no pages"))?;
    require_all_pages(&pdf)?;
    // Start a new budget, because each stream is charged again whenever it is drawn.
    budget::reset();
    let pages = pdf.pages();
    let mut reader = Reader::default();
    let mut texts = Vec::from_iter(pages.iter().map(|_| PageText::default()));
    let (mut drawings, mut reasons) = (vec![Drawing::default(); pages.len()], BTreeMap::new());
    for index in request.picked(pages.len())? {
        let (content, drawing) = reader.examine(&pages[index], &unpacked)?;
        drawings[index] = drawing;
        match content {
            PageContent::Text(page_text) => texts[index] = page_text,
            PageContent::Raster(why) => drop(reasons.insert(index, why)),
        }
    }
    let page_source = PdfPages {
        unpacked,
        path: path.map(Path::to_owned),
        drawings,
    };
    let wanted = Vec::from_iter(reasons.keys().copied());
    for (index, page) in pictures::read(&page_source, &wanted, request)? {
        texts[index] = reader.choose_text(&pages[index], reasons[&index], page)?;
    }
    Ok(Extracted::of_pages(texts, Box::new(page_source), "PDF"))
}
