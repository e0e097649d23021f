//! The page source of a PDF. It gives hayro one page at a time, with only that page's pictures.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;

use hayro_interpret::hayro_syntax::Pdf;
use lopdf::{ObjectId, Stream};
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_scan::Picture;

use super::excerpt::excerpt;
use super::picture_stream::{self, Size};
use super::unpack::Unpacked;
use super::{damaged, lazy, painter};
use crate::{PageSource, limits};

/// Keys of a picture that refer to its mask.
const MASKS: [&[u8]; 2] = [b"SMask", b"Mask"];

/// What is needed to render a page.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub page: Option<ObjectId>,
    /// The pictures that it shows, not including their masks.
    pub pictures: Vec<ObjectId>,
    /// The pixels across and down that give the page the shape that a viewer shows.
    pub pixels: [u32; 2],
    /// The pixels that give its picture the shape in which it is stored, if that is another.
    pub stored_pixels: Option<[u32; 2]>,
}

#[derive(Debug)]
pub struct PdfPages {
    pub unpacked: Unpacked,
    /// The file that holds the data of lazily loaded pictures.
    pub path: Option<PathBuf>,
    /// One for each page.
    pub drawings: Vec<Drawing>,
}

impl Unpacked {
    /// The pictures that mask the picture `id`.
    fn masks(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        let named = MASKS
            .iter()
            .filter_map(move |key| self.pictures.get(&id)?.dict.get(key).ok());
        (named.filter_map(|mask| mask.as_reference().ok()))
            .filter(|mask| self.pictures.contains_key(mask))
    }

    /// The size of the largest mask of the picture `id`, if it has one.
    pub fn mask_size(&self, id: ObjectId) -> Option<Size> {
        let sizes = self
            .masks(id)
            .map(|mask| Size::of(&self.pictures[&mask].dict));
        sizes.max_by(|a, b| a.pixels().total_cmp(&b.pixels()))
    }
}

impl PdfPages {
    /// The pictures of `drawing`, and their masks.
    fn needed(&self, drawing: &Drawing) -> BTreeSet<ObjectId> {
        let masks = drawing
            .pictures
            .iter()
            .flat_map(|&id| self.unpacked.masks(id));
        (masks.chain(drawing.pictures.iter().copied()))
            .filter(|id| self.unpacked.pictures.contains_key(id))
            .collect()
    }

    /// Loads the pictures that `drawing` needs. Returns `None` if one is damaged.
    fn loaded(&self, drawing: &Drawing) -> Result<Option<BTreeMap<ObjectId, Stream>>, Failure> {
        let (mut pictures, mut bytes) = (BTreeMap::new(), 0);
        for id in self.needed(drawing) {
            let kept = &self.unpacked.pictures[&id];
            let data = lazy::filled(&kept.content, self.path.as_deref())?;
            let picture = match picture_stream::bounded(Stream::new(kept.dict.clone(), data)) {
                Ok(Some(picture)) => picture,
                Err(failure) if failure.kind != ErrorKind::Malformed => return Err(failure),
                Ok(None) | Err(_) => return Ok(None),
            };
            // They are all held twice while the page's own file is written.
            bytes += 2 * picture.content.len();
            limits::check_memory("the pictures of a page need", bytes)?;
            pictures.insert(id, picture);
        }
        Ok(Some(pictures))
    }

    fn painted(&self, drawing: &Drawing, pixels: [u32; 2]) -> Result<Option<Picture>, Failure> {
        let (Some(page), Some(pictures)) = (drawing.page, self.loaded(drawing)?) else {
            return Ok(None);
        };
        let length: usize = pictures.values().map(|picture| picture.content.len()).sum();
        let mut bytes = Vec::with_capacity(length + limits::MIB);
        (excerpt(&self.unpacked.document, page, pictures).save_to(&mut bytes)).map_err(damaged)?;
        let pdf = Pdf::new(bytes).ok();
        let page = pdf.as_ref().and_then(|pdf| pdf.pages().first());
        Ok(page.and_then(|page| painter::paint(page, pixels)))
    }
}

// lopdf's document may hold a cipher that is not marked as unwind-safe. Nothing here changes after
// it is constructed, so unwinding is safe.
impl UnwindSafe for PdfPages {}
impl RefUnwindSafe for PdfPages {}

impl PageSource for PdfPages {
    fn picture(&self, index: usize) -> Result<Option<Picture>, Failure> {
        self.painted(&self.drawings[index], self.drawings[index].pixels)
    }

    fn picture_as_stored(&self, index: usize) -> Result<Option<Picture>, Failure> {
        let drawing = &self.drawings[index];
        (drawing.stored_pixels).map_or(Ok(None), |pixels| self.painted(drawing, pixels))
    }

    fn memory(&self, index: usize) -> Result<usize, Failure> {
        let drawing = &self.drawings[index];
        let [columns, rows] = drawing.pixels;
        let pictures = self
            .needed(drawing)
            .into_iter()
            .map(|id| &self.unpacked.pictures[&id]);
        let of_pictures = pictures
            .map(picture_stream::estimated_memory)
            .fold(0, usize::saturating_add);
        Ok(limits::picture_memory(columns, rows, 1.0)?.max(of_pictures))
    }
}
