//! Loads a PDF's picture streams lazily, leaving them on disk until their page is read.
//!
//! lopdf needs the whole file in memory. It is given a buffer of the file's length in which each
//! picture is replaced by a short stub that records its position. The rest of the picture's space
//! is never written to, so the operating system gives it no memory.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::LazyLock;

use moonpoly_diagnostic::Failure;
use regex::bytes::Regex;

use crate::other_files::holds;
use crate::{limits, store};

/// The start of a stub. The offset and the length of the picture follow it.
const MARK: &[u8] = b"moonpoly: a stub";
const NUMBER: usize = size_of::<u64>();
const NOTE: usize = MARK.len() + 2 * NUMBER;
/// A file smaller than this is read whole.
const MIN_FILE: u64 = limits::MIB as u64;

static PICTURE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)/Subtype\s*/Image\b").expect("the pattern is valid"));
static END: LazyLock<Regex> =
    LazyLock::new(|| Regex::new("endstream").expect("the pattern is valid"));

#[derive(Clone, Copy)]
enum Within {
    /// It is among objects, and the current one begins at or after `since`.
    Objects { since: usize },
    /// It is in a stream that is kept.
    Stream,
    /// It is in the data of a picture, which began at `start`.
    Picture { start: usize },
}

/// The state after `line`, which is at the end of `buffer`.
fn after_objects(buffer: &[u8], line: &[u8], since: usize) -> Within {
    let words = line.trim_ascii_end();
    if words.ends_with(b"endobj") || words.ends_with(b"endstream") {
        return Within::Objects {
            since: buffer.len(),
        };
    }
    if !words.ends_with(b"stream") {
        return Within::Objects { since };
    }
    let own = buffer[since..]
        .windows(b"obj".len())
        .rposition(|word| word == b"obj");
    if PICTURE.is_match(&buffer[since + own.unwrap_or(0)..]) {
        Within::Picture {
            start: buffer.len(),
        }
    } else {
        Within::Stream
    }
}

/// The `length` bytes of `file` with stubs for its pictures. Returns `None` if it is encrypted,
/// because decryption would destroy the stubs.
fn without_pictures(file: File, length: usize) -> Result<Option<Vec<u8>>, Failure> {
    let mut reader = BufReader::new(file.take(length as u64));
    let (mut buffer, mut line, mut left_out) = (vec![0; length], Vec::new(), Vec::new());
    let (mut at, mut kept, mut within) = (0, 0, Within::Objects { since: 0 });
    loop {
        line.clear();
        let mut bounded = reader.by_ref().take(limits::INPUT as u64);
        if bounded
            .read_until(b'\n', &mut line)
            .map_err(limits::unreadable)?
            == 0
        {
            return Ok(Some(buffer));
        }
        let (start, end) = (at, at + line.len());
        at = end;
        if !matches!(within, Within::Objects { .. }) && END.is_match(&line) {
            // Restore the last line of the data, because lopdf looks for its line break.
            buffer[start - left_out.len()..start].copy_from_slice(&left_out);
            left_out.clear();
            within = Within::Objects { since: start };
        }
        // The first lines of a picture are kept, until there is room for the stub.
        if let Within::Picture { start: data } = within
            && start >= data + NOTE
        {
            buffer[data..][..NOTE].copy_from_slice(&note(data as u64, 0));
            std::mem::swap(&mut line, &mut left_out);
            continue;
        }
        kept += line.len();
        limits::check_size(kept as u64)?;
        buffer[start..end].copy_from_slice(&line);
        if let Within::Objects { since } = within {
            if holds(&line, b"/Encrypt") {
                return Ok(None);
            }
            within = after_objects(&buffer[..end], &line, since);
        }
    }
}

/// Reads the PDF at `path`. If it is large, its pictures are replaced by stubs.
pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let file = store::open(path)?;
    let length = file.metadata().map_err(limits::unreadable)?.len();
    if length > limits::SCAN {
        return Err(limits::exceeded("the PDF has", limits::SCAN as usize + 1));
    }
    let stubbed = if length >= MIN_FILE {
        without_pictures(file, length as usize)?
    } else {
        None
    };
    stubbed.map_or_else(|| store::read(path), Ok)
}

fn note(offset: u64, length: u64) -> Vec<u8> {
    [MARK, &offset.to_le_bytes(), &length.to_le_bytes()].concat()
}

/// The offset and length recorded in `content`, if it is a stub.
fn noted(content: &[u8]) -> Option<(u64, u64)> {
    let (offset, rest) = content.strip_prefix(MARK)?.split_first_chunk()?;
    Some((
        u64::from_le_bytes(*offset),
        u64::from_le_bytes(*rest.first_chunk()?),
    ))
}

/// If `content` is a stub, records its length and frees the rest of it.
pub fn shrink(content: &mut Vec<u8>) {
    if let Some((offset, 0)) = noted(content) {
        *content = note(offset, content.len() as u64);
    }
}

/// Loads the data of a stub from the file at `path`. Any other `content` is returned as it is.
pub fn filled(content: &[u8], path: Option<&Path>) -> Result<Vec<u8>, Failure> {
    let Some(((offset, length), path)) = noted(content).zip(path) else {
        return Ok(content.to_vec());
    };
    let mut file = store::open(path)?;
    file.seek(SeekFrom::Start(offset))
        .map_err(limits::unreadable)?;
    limits::read(file.take(length), length)
}

#[cfg(test)]
mod tests {
    use lopdf::{Document, Stream, dictionary};

    use super::*;
    use crate::pdf::{budget, unpack};

    #[test]
    fn a_large_picture_is_left_out_and_fetched_whole() {
        // Every byte occurs, so there are many lines.
        let data = Vec::from_iter((0..2 * limits::MIB).map(|n| (n % 251) as u8));
        let mut document = Document::with_version("1.7");
        let picture = document.add_object(Stream::new(
            dictionary! {"Subtype" => "Image"},
            data.clone(),
        ));
        let form =
            document.add_object(Stream::new(dictionary! {"Subtype" => "Form"}, data.clone()));
        let file = tempfile::NamedTempFile::new().unwrap();
        document.save(file.path()).unwrap();

        budget::reset();
        let unpacked = unpack::unpacked(&read(file.path()).unwrap()).unwrap();
        let kept = &unpacked.pictures[&picture].content;
        assert_eq!(kept.len(), NOTE);
        assert!(filled(kept, Some(file.path())).unwrap() == data);
        assert!(
            unpacked.document.objects[&form]
                .as_stream()
                .unwrap()
                .content
                == data
        );
    }
}
