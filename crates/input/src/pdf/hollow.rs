//! Leaves a PDF's pictures on disk until their page is read.
//!
//! lopdf wants a whole file in memory. It is given a buffer of the file's
//! length in which only the start of each picture is filled in, with a note of
//! where it lies. The system gives the untouched rest no memory.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::LazyLock;

use moonpoly_table::Failure;
use regex::bytes::Regex;

use crate::other_files::holds;
use crate::{limits, store};

/// Begins the note, which goes on with the offset and then the length.
const MARK: &[u8] = b"moonpoly: hollow";
const NUMBER: usize = size_of::<u64>();
const NOTE: usize = MARK.len() + 2 * NUMBER;
/// A smaller file is read whole.
const LEAST_FILE: u64 = limits::MIB as u64;

static PICTURE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)/Subtype\s*/Image\b").expect("the pattern is valid"));
static END: LazyLock<Regex> =
    LazyLock::new(|| Regex::new("endstream").expect("the pattern is valid"));

/// Where the reading is.
#[derive(Clone, Copy)]
enum Within {
    /// Objects, of which the latest begins no earlier than `since`.
    Objects { since: usize },
    /// A stream that is kept.
    Stream,
    /// The data of a picture, which began at `start`.
    Picture { start: usize },
}

/// The state after a line that `buffer` ends with.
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

/// The `length` bytes of `file` without its pictures; `None` if it is
/// encrypted, so that the notes would not survive.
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
            // The line before ends the data, and lopdf looks for its line break.
            buffer[start - left_out.len()..start].copy_from_slice(&left_out);
            left_out.clear();
            within = Within::Objects { since: start };
        }
        // The first lines are kept, until there is room for the note.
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

/// The PDF at `path`, with its pictures hollow if it is large.
pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let file = store::open(path)?;
    let length = file.metadata().map_err(limits::unreadable)?.len();
    if length > limits::SCAN {
        return Err(limits::exceeded("the PDF has", limits::SCAN as usize + 1));
    }
    let hollow = if length >= LEAST_FILE {
        without_pictures(file, length as usize)?
    } else {
        None
    };
    hollow.map_or_else(|| store::read(path), Ok)
}

fn note(offset: u64, length: u64) -> Vec<u8> {
    [MARK, &offset.to_le_bytes(), &length.to_le_bytes()].concat()
}

/// The offset and length that `content` notes, if it is hollow.
fn noted(content: &[u8]) -> Option<(u64, u64)> {
    let (offset, rest) = content.strip_prefix(MARK)?.split_first_chunk()?;
    Some((
        u64::from_le_bytes(*offset),
        u64::from_le_bytes(*rest.first_chunk()?),
    ))
}

/// Cuts a hollow `content` down to its note, now that its length is known.
pub fn shrink(content: &mut Vec<u8>) {
    if let Some((offset, 0)) = noted(content) {
        *content = note(offset, content.len() as u64);
    }
}

/// The data that `content` stands for in the file at `path`, if it is hollow.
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

    use super::super::{allowance, unpack};
    use super::*;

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

        allowance::reset();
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
