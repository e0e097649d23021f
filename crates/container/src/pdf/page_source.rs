//! The page source of a PDF. It gives hayro one page at a time, with only that page's pictures.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use hayro_interpret::hayro_syntax::Pdf;
use lopdf::{DecompressError, Document, Object, ObjectId, Stream, dictionary};
use moonpoly_diagnostic::Failure;
use moonpoly_scan::Picture;

use super::unpack::Unpacked;
use super::{damaged, lazy, painter};
use crate::pictures::Format;
use crate::{PageSource, limits};

/// Keys of a page that link to other pages and draw nothing that needs to be read.
const LINKS: [&[u8]; 3] = [b"Annots", b"B", b"AA"];
/// Keys of a picture that refer to its mask.
const MASKS: [&[u8]; 2] = [b"SMask", b"Mask"];
/// The most bytes that a pixel may unpack to: four samples of 16 bits, and one byte for the
/// predictor of a narrow row.
const BYTES_A_PIXEL: usize = 9;

/// What is needed to render a page.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub page: Option<ObjectId>,
    /// The pictures that it shows, not including their masks.
    pub pictures: Vec<ObjectId>,
    /// Pixels per point, if its pictures determine that.
    pub density: Option<f64>,
}

#[derive(Debug)]
pub struct PdfPages {
    pub unpacked: Unpacked,
    /// The file that holds the data of lazily loaded pictures.
    pub path: Option<PathBuf>,
    /// One for each page.
    pub drawings: Vec<Drawing>,
}

fn add_references(object: &Object, references: &mut Vec<ObjectId>) {
    let parts: Vec<&Object> = match object {
        Object::Reference(id) => return references.push(*id),
        Object::Array(items) => items.iter().collect(),
        Object::Dictionary(dict) | Object::Stream(Stream { dict, .. }) => {
            dict.iter().map(|(_, value)| value).collect()
        }
        _ => return,
    };
    parts
        .into_iter()
        .for_each(|part| add_references(part, references));
}

/// `page` and its ancestors in the page tree, each with its other children removed, and the root.
fn lineage(document: &Document, page: ObjectId) -> (BTreeMap<ObjectId, Object>, ObjectId) {
    let (mut objects, mut top, mut next) = (BTreeMap::new(), page, Some(page));
    while let Some(id) = next.filter(|id| !objects.contains_key(id))
        && let Ok(node) = document.get_dictionary(id)
    {
        let mut node = node.clone();
        if id != page {
            node.set("Kids", vec![Object::Reference(top)]);
            node.set("Count", 1);
        }
        LINKS.iter().for_each(|key| drop(node.remove(key)));
        (top, next) = (id, node.get(b"Parent").and_then(Object::as_reference).ok());
        objects.insert(id, node.into());
    }
    (objects, top)
}

/// A PDF that contains only `page`.
fn excerpt(document: &Document, page: ObjectId) -> Document {
    let (objects, top) = lineage(document, page);
    let mut catalog = dictionary! {"Type" => "Catalog", "Pages" => top};
    if let Ok(layers) = document.catalog().and_then(|own| own.get(b"OCProperties")) {
        catalog.set("OCProperties", layers.clone());
    }
    let mut excerpt = Document::with_version("1.7");
    (excerpt.objects, excerpt.max_id) = (objects, document.max_id);
    let root = excerpt.add_object(catalog);
    excerpt.trailer.set("Root", root);
    let mut wanted = Vec::new();
    (excerpt.objects.values()).for_each(|object| add_references(object, &mut wanted));
    while let Some(id) = wanted.pop() {
        if let Some(object) = document
            .objects
            .get(&id)
            .filter(|_| !excerpt.objects.contains_key(&id))
        {
            add_references(object, &mut wanted);
            excerpt.objects.insert(id, object.clone());
        }
    }
    excerpt
}

/// Unpacks the deflated `data` and stores it again uncompressed, so that hayro has only to undo its
/// predictor. Returns `None` if it is damaged or longer than `limit`.
fn restored(data: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::none());
    let mut decoder = ZlibDecoder::new(data).take(limit as u64 + 1);
    match std::io::copy(&mut decoder, &mut encoder) {
        Ok(length) if length <= limit as u64 => {
            encoder.flush().and_then(|()| encoder.finish()).ok()
        }
        _ => None,
    }
}

impl Unpacked {
    fn size(&self, picture: &Stream) -> (u32, u32) {
        let [width, height] = [&b"Width"[..], b"Height"].map(|key| {
            let side = picture
                .dict
                .get_deref(key, &self.document)
                .and_then(Object::as_float);
            side.map_or(0, |side| side as u32)
        });
        (width, height)
    }

    /// The pictures that mask the picture `id`.
    fn masks(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        let named = MASKS
            .iter()
            .filter_map(move |key| self.pictures.get(&id)?.dict.get(key).ok());
        (named.filter_map(|mask| mask.as_reference().ok()))
            .filter(|mask| self.pictures.contains_key(mask))
    }

    /// The pixels in the mask of the picture `id`; 0 if it has none.
    pub fn mask_pixels(&self, id: ObjectId) -> f64 {
        let sizes = self.masks(id).map(|mask| self.size(&self.pictures[&mask]));
        sizes
            .map(|(width, height)| f64::from(width) * f64::from(height))
            .fold(0.0, f64::max)
    }
}

impl PdfPages {
    /// Loads the picture `id` and checks it against the limits, because hayro sets no limit on
    /// unpacking. Returns `None` if it is damaged.
    fn bounded(&self, id: ObjectId) -> Result<Option<Stream>, Failure> {
        let kept = &self.unpacked.pictures[&id];
        let (width, height) = self.unpacked.size(kept);
        limits::check_pixels(width, height)?;
        let limit = BYTES_A_PIXEL * width as usize * height as usize;
        let mut stream = Stream::new(
            kept.dict.clone(),
            lazy::filled(&kept.content, self.path.as_deref())?,
        );
        let is_whole = match stream.filters().unwrap_or_default()[..] {
            [b"FlateDecode"] => restored(&stream.content, limit)
                .map(|data| stream.set_content(data))
                .is_some(),
            [b"DCTDecode"] => Format::Jpeg.check_size(&stream.content).map(|()| true)?,
            [b"JPXDecode"] => Format::Jpeg2000
                .check_size(&stream.content)
                .map(|()| true)?,
            _ => !matches!(
                stream.get_plain_content_with_limit(limit),
                Err(lopdf::Error::Decompress(
                    DecompressError::MemoryLimitExceeded { .. }
                ))
            ),
        };
        Ok(is_whole.then_some(stream))
    }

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
}

// lopdf's document may hold a cipher that is not marked as unwind-safe. Nothing here changes after
// it is constructed, so unwinding is safe.
impl UnwindSafe for PdfPages {}
impl RefUnwindSafe for PdfPages {}

impl PageSource for PdfPages {
    fn picture(&self, index: usize) -> Result<Option<Picture>, Failure> {
        let drawing = &self.drawings[index];
        let Some(page) = drawing.page else {
            return Ok(None);
        };
        let mut excerpt = excerpt(&self.unpacked.document, page);
        for id in self.needed(drawing) {
            match self.bounded(id) {
                Ok(Some(stream)) => excerpt.set_object(id, stream),
                Err(failure) if failure.kind != moonpoly_diagnostic::ErrorKind::Malformed => {
                    return Err(failure);
                }
                Ok(None) | Err(_) => return Ok(None),
            }
        }
        let mut bytes = Vec::new();
        excerpt.save_to(&mut bytes).map_err(damaged)?;
        drop(excerpt);
        let pdf = Pdf::new(bytes).ok();
        let page = pdf.as_ref().and_then(|pdf| pdf.pages().first());
        Ok(page.and_then(|page| painter::paint(page, drawing.density)))
    }
}
