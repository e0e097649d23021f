//! Where a source's bytes are kept, for readers that take them a part at a time.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use moonpoly_diagnostic::{ErrorKind, Failure};

use crate::limits;

/// Bytes at the start of a file that are used to detect its format. Viewers search this far for a
/// PDF's signature.
pub(crate) const HEAD: usize = 1024;

pub(crate) fn open(path: &Path) -> Result<File, Failure> {
    File::open(path).map_err(|error| {
        Failure::new(ErrorKind::Io, format!("cannot open it: {error}"))
            .remedy("check the path")
            .caused_by(error)
    })
}

/// The first [`HEAD`] bytes of the regular file at `path`.
pub(crate) fn head(path: &Path) -> Result<Vec<u8>, Failure> {
    limits::read(open(path)?.take(HEAD as u64), HEAD as u64)
}

/// All of the file at `path`, within the limit.
pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let file = open(path)?;
    limits::read(&file, file.metadata().map_or(0, |metadata| metadata.len()))
}

pub(crate) trait Parts: Read + Seek {}
impl<T: Read + Seek> Parts for T {}

#[derive(Debug)]
pub(crate) enum Store {
    Memory(Vec<u8>),
    Disk(PathBuf),
}

impl Store {
    /// A new, independent reader, so that threads do not share a file position.
    pub fn reader(&self) -> Result<Box<dyn Parts + '_>, Failure> {
        Ok(match self {
            Self::Memory(bytes) => Box::new(Cursor::new(bytes)),
            Self::Disk(path) => Box::new(BufReader::new(open(path)?)),
        })
    }
}
