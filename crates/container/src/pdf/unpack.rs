//! Writes a PDF again with every stream unpacked.
//!
//! hayro unpacks streams without a limit, and silently uses what it can of a damaged one. lopdf
//! accepts a limit, so hayro is given only the streams that lopdf has measured and found complete.

use std::collections::BTreeMap;
use std::io::{self, Read};

use flate2::read::{DeflateDecoder, ZlibDecoder};
use lopdf::{DecompressError, Document, LoadOptions, Object, ObjectId, Stream};
use moonpoly_diagnostic::{ErrorKind, Failure};

use super::{budget, damaged, encryption, lazy};
use crate::limits;
use crate::other_files::holds;

/// Each byte of an object stream is charged this many extra bytes. Parsed objects take up to 60
/// times the size of their text.
const OBJECT_GROWTH: usize = 15;
/// Bytes before the deflated data in zlib's format.
const ZLIB_HEADER: usize = 2;
/// The keys that are needed to unpack a stream, or to know the size of a picture.
const ENCODING: [&str; 5] = [
    "Filter",
    "DecodeParms",
    "Width",
    "Height",
    "BitsPerComponent",
];
/// Their values are at most an array of dictionaries, and no filter has more parameters than this.
const ENCODING_DEPTH: usize = 2;
const MAX_ENCODING_PARTS: usize = 10;
/// Half the side of a box that holds any page, which has at most 14,400 units a side.
const BEYOND_ANY_PAGE: i32 = 32_000;

fn drain(decoder: impl Read) -> io::Result<u64> {
    io::copy(
        &mut decoder.take(limits::PDF_STREAM as u64 + 1),
        &mut io::sink(),
    )
}

/// Whether `data` in zlib's format reaches its end, and has the right checksum or none.
fn inflates(data: &[u8]) -> bool {
    match drain(ZlibDecoder::new(data)) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            (data.get(ZLIB_HEADER..)).is_none_or(|data| drain(DeflateDecoder::new(data)).is_ok())
        }
        result => result.is_ok(),
    }
}

/// Whether `stream` is whole, as far as its last filter can tell.
fn is_whole(stream: &Stream) -> bool {
    match stream.filters().unwrap_or_default().split_last() {
        Some((&b"FlateDecode", [])) => inflates(&stream.content),
        Some((&b"FlateDecode", outer)) => {
            let names = outer.iter().map(|name| Object::Name(name.to_vec()));
            let mut wrapped = stream.clone();
            wrapped.dict.set("Filter", Vec::from_iter(names));
            wrapped.dict.remove(b"DecodeParms");
            (wrapped.get_plain_content_with_limit(limits::PDF_STREAM))
                .is_ok_and(|data| inflates(&data))
        }
        _ => true,
    }
}

/// The content of `stream`, within the limits; `None` if it is damaged.
fn content(stream: &Stream) -> Result<Option<Vec<u8>>, Failure> {
    budget::check()?;
    match stream.get_plain_content_with_limit(limits::PDF_STREAM) {
        Ok(content) => {
            budget::spend_on_stream(content.len())?;
            Ok(is_whole(stream).then_some(content))
        }
        Err(lopdf::Error::Decompress(DecompressError::MemoryLimitExceeded { .. })) => {
            Err(budget::overdraw())
        }
        Err(_) => Ok(None),
    }
}

/// lopdf's load filter. It charges the object streams that lopdf unpacks while loading, drops them
/// once the budget is exceeded, and shrinks the stubs of pictures.
fn on_loading(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
    if let Object::Stream(stream) = object {
        lazy::shrink(&mut stream.content);
    }
    if let Ok(stream) = object.as_stream()
        && stream.dict.has_type(b"ObjStm")
    {
        let length = content(stream).ok()?.map_or(0, |content| content.len());
        budget::spend(length * OBJECT_GROWTH).ok()?;
    }
    Some((id, object.clone()))
}

fn load(bytes: &[u8]) -> Result<Document, Failure> {
    let parse = |bytes: &[u8]| {
        let options = LoadOptions {
            filter: Some(on_loading),
            max_decompressed_size: Some(limits::PDF_STREAM),
            ..LoadOptions::default()
        };
        Document::load_mem_with_options(bytes, options)
    };
    let mut loaded = parse(bytes);
    if let Some(updated) = loaded
        .as_ref()
        .ok()
        .and_then(|document| encryption::made_indirect(bytes, document))
    {
        loaded = parse(&updated);
    }
    budget::check()?;
    let is_locked = loaded
        .as_ref()
        .map_or_else(|_| holds(bytes, b"/Encrypt"), Document::is_encrypted);
    if is_locked {
        let remedy = "remove the password first, as with \
                      `qpdf --decrypt --password=… FILE.pdf plain.pdf`";
        return Err(Failure::new(ErrorKind::Unsupported, "this PDF is encrypted").remedy(remedy));
    }
    loaded.map_err(damaged)
}

fn has_subtype(stream: &Stream, wanted: &[u8]) -> bool {
    (stream.dict.get(b"Subtype").and_then(Object::as_name)).is_ok_and(|name| name == wanted)
}

/// Whether no page needs the content of `stream`.
fn is_unneeded(stream: &Stream) -> bool {
    [&b"EmbeddedFile"[..], b"ObjStm", b"XRef"]
        .iter()
        .any(|kind| stream.dict.has_type(kind))
}

/// A PDF with every stream unpacked and the damaged streams removed. A page that needs a removed
/// stream is later reported as damaged.
#[derive(Debug)]
pub struct Unpacked {
    /// Its pictures are empty, since extracting text needs only their positions.
    pub document: Document,
    /// The pictures, still encoded as in the file.
    pub pictures: BTreeMap<ObjectId, Stream>,
}

impl Unpacked {
    pub fn saved(&mut self) -> Result<Vec<u8>, Failure> {
        let mut plain = Vec::new();
        self.document.save_to(&mut plain).map_err(damaged)?;
        Ok(plain)
    }
}

/// `object` with the references in it replaced by their values, to this `depth`. A reference to a stream stays.
fn direct(object: &Object, document: &Document, depth: usize) -> Object {
    let value = document
        .dereference(object)
        .map_or(object, |(_, value)| value);
    let inner = |part| direct(part, document, depth - 1);
    match value {
        Object::Stream(_) => object.clone(),
        Object::Array(items) if depth > 0 && items.len() <= MAX_ENCODING_PARTS => {
            Object::Array(items.iter().map(inner).collect())
        }
        Object::Dictionary(dict) if depth > 0 && dict.len() <= MAX_ENCODING_PARTS => {
            Object::Dictionary(
                dict.iter()
                    .map(|(key, part)| (key.clone(), inner(part)))
                    .collect(),
            )
        }
        Object::Array(_) | Object::Dictionary(_) | Object::String(..) => object.clone(),
        _ => value.clone(),
    }
}

/// Puts into each stream's dictionary the values that say how it is encoded. lopdf takes a stream whose filter
/// is a reference for one that has none.
fn resolve_encodings(document: &mut Document) {
    let mut resolved = Vec::new();
    for (&id, object) in &document.objects {
        let Ok(stream) = object.as_stream() else {
            continue;
        };
        for key in ENCODING {
            if let Ok(value) = stream.dict.get(key.as_bytes()) {
                resolved.push((id, key, direct(value, document, ENCODING_DEPTH)));
            }
        }
    }
    for (id, key, value) in resolved {
        if let Some(Object::Stream(stream)) = document.objects.get_mut(&id) {
            stream.dict.set(key, value);
        }
    }
}

pub fn unpacked(bytes: &[u8]) -> Result<Unpacked, Failure> {
    let mut document = load(bytes)?;
    resolve_encodings(&mut document);
    let mut pictures = BTreeMap::new();
    for (&id, object) in &mut document.objects {
        let Object::Stream(stream) = object else {
            continue;
        };
        if has_subtype(stream, b"Form") && !stream.dict.has(b"BBox") {
            // Viewers draw a form without a bounding box, but hayro does not.
            let corners = [-1, -1, 1, 1].map(|sign| Object::from(sign * BEYOND_ANY_PAGE));
            stream.dict.set("BBox", Vec::from(corners));
        }
        if has_subtype(stream, b"Image") {
            lazy::shrink(&mut stream.content);
            let content = std::mem::take(&mut stream.content);
            pictures.insert(id, Stream::new(stream.dict.clone(), content));
            stream.set_plain_content(Vec::new());
        } else if is_unneeded(stream) {
            stream.set_plain_content(Vec::new());
        } else if let Some(content) = content(stream)? {
            stream.set_plain_content(content);
        } else {
            *object = Object::Null;
        }
    }
    // These offsets refer to the original file.
    document.trailer.remove(b"Prev");
    document.trailer.remove(b"XRefStm");
    Ok(Unpacked { document, pictures })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_may_lack_its_checksum_but_not_its_end() {
        let numbers: String = (0..500).map(|n| format!("{n} 0 Td ")).collect();
        let mut stream = Stream::new(lopdf::Dictionary::new(), numbers.into());
        stream.compress().unwrap();
        let mut data = stream.content;
        assert!(inflates(&data) && inflates(&data[..data.len() - 4]));
        assert!(!inflates(&data[..data.len() / 2]));
        *data.last_mut().unwrap() ^= 1;
        assert!(!inflates(&data));
    }
}
