//! Keeps what one PDF unpacks to within the limits.

use std::cell::Cell;

use lopdf::{DecompressError, Object, ObjectId, Stream};
use moonpoly_table::Failure;

use super::damaged;
use crate::limits::{self, MIB};

/// Bytes that even an empty stream counts for. It costs time, which forms that
/// call forms could multiply without end.
const LEAST_STREAM: usize = 1024;
/// Bytes that each byte of a stream of objects counts for besides. Parsed, such
/// objects take up to 60 times the bytes that spell them.
const OBJECT_GROWTH: usize = 15;

thread_local! {
    /// Bytes that the PDF being read may still unpack to; `None` once it has
    /// gone past that. lopdf's load filter is a plain function, so this cannot
    /// be passed to it.
    static LEFT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Begins a PDF.
pub fn reset() {
    LEFT.set(Some(limits::UNPACKED));
}

fn exceeded() -> Failure {
    let remedy = format!(
        "{} (one stream: {} MiB)",
        limits::REMEDY,
        limits::PDF_STREAM / MIB
    );
    limits::exceeded("the PDF unpacks to", limits::UNPACKED).remedy(remedy)
}

/// Fails once the allowance is overdrawn.
pub fn check() -> Result<(), Failure> {
    LEFT.get().map(drop).ok_or_else(exceeded)
}

/// Takes `bytes` from the allowance.
pub fn spend(bytes: usize) -> Result<(), Failure> {
    LEFT.set(LEFT.get().and_then(|left| left.checked_sub(bytes)));
    check()
}

/// The content of `stream`, within the limits.
pub fn unpack(stream: &Stream) -> Result<Vec<u8>, Failure> {
    check()?;
    match stream.get_plain_content_with_limit(limits::PDF_STREAM) {
        Ok(content) => spend(content.len().max(LEAST_STREAM)).map(|()| content),
        Err(lopdf::Error::Decompress(DecompressError::MemoryLimitExceeded { .. })) => {
            LEFT.set(None);
            Err(exceeded())
        }
        Err(error) => Err(damaged(error)),
    }
}

/// Counts the streams of objects, which lopdf unpacks while loading, and drops
/// them past the limit.
pub fn count_object_stream(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
    if let Some(stream) = object
        .as_stream()
        .ok()
        .filter(|stream| stream.dict.has_type(b"ObjStm"))
    {
        // A damaged stream is lopdf's to report.
        let _ = unpack(stream).and_then(|content| spend(content.len() * OBJECT_GROWTH));
        check().ok()?;
    }
    Some((id, object.clone()))
}
