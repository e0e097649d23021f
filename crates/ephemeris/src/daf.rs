//! NAIF's Double precision Array File, the container of an SPK kernel ("DAF Required Reading").
//!
//! The file is a row of 1,024-byte records. The first describes the file and
//! points to a linked list of summary records, each followed by a record of
//! names. Addresses count 8-byte words from 1.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use moonpoly_diagnostic::words::quoted;

use crate::error::Cause;

const RECORD: usize = 1024;
/// Bytes in a double, which addresses count.
pub const WORD: usize = size_of::<f64>();
/// Bytes examined to identify a file.
const OPENING: u64 = 32;
/// Bytes in the identifier of a file's kind.
const KIND: usize = 8;
/// Offsets in the first record: of the doubles and integers in a summary (ND
/// and NI), and of the number of the first summary record.
const ND_AT: usize = 8;
const NI_AT: usize = 12;
const FIRST_SUMMARY_AT: usize = 76;
/// ND and NI of every SPK.
const SPK_SHAPE: [i32; 2] = [2, 6];
/// An SPK summary is two doubles and six integers.
const SUMMARY: usize = 40;
/// Summaries follow the next and previous record numbers and their own count.
const CONTROL: usize = 24;
/// Line ends and high bytes that a text-mode transfer would alter.
const FTP_GUARD: &[u8] = b"FTPSTR:\r:\n:\r\n:\r\x00:\x81:\x10\xce:ENDFTP";

pub enum Bytes {
    Static(&'static [u8]),
    File(Mutex<File>, u64),
}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.len())
    }
}

impl Bytes {
    pub fn open(path: &Path) -> Result<Self, Cause> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        Ok(Self::File(Mutex::new(file), length))
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Static(bytes) => bytes.len() as u64,
            Self::File(_, length) => *length,
        }
    }

    fn read(&self, offset: u64, count: usize) -> Result<Vec<u8>, Cause> {
        let needed = offset + count as u64;
        if needed > self.len() {
            return Err(Cause::Truncated {
                length: self.len(),
                needed,
                promised: None,
            });
        }
        match self {
            Self::Static(bytes) => Ok(bytes[offset as usize..needed as usize].to_vec()),
            Self::File(file, _) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let mut bytes = vec![0; count];
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(&mut bytes)?;
                Ok(bytes)
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Order {
    Little,
    Big,
}

impl Order {
    fn little<const N: usize>(self, bytes: &[u8], at: usize) -> [u8; N] {
        std::array::from_fn(|n| match self {
            Self::Little => bytes[at + n],
            Self::Big => bytes[at + N - 1 - n],
        })
    }

    fn integer(self, bytes: &[u8], at: usize) -> i32 {
        i32::from_le_bytes(self.little(bytes, at))
    }

    fn double(self, bytes: &[u8], at: usize) -> f64 {
        f64::from_le_bytes(self.little(bytes, at))
    }
}

/// The directory entry of one SPK segment.
#[derive(Clone, Debug)]
pub struct Summary {
    /// The first instant, in TDB seconds from J2000.
    pub start: f64,
    pub end: f64,
    /// The NAIF code of the body.
    pub target: i32,
    pub centre: i32,
    pub frame: i32,
    pub kind: i32,
    pub first_address: i32,
    pub last_address: i32,
    pub name: String,
}

impl Summary {
    fn read(order: Order, bytes: &[u8], name: &[u8]) -> Self {
        let [target, centre, frame, kind, first_address, last_address] =
            std::array::from_fn(|n| order.integer(bytes, 2 * WORD + n * size_of::<i32>()));
        Self {
            start: order.double(bytes, 0),
            end: order.double(bytes, WORD),
            target,
            centre,
            frame,
            kind,
            first_address,
            last_address,
            name: String::from_utf8_lossy(name)
                .trim_matches([' ', '\0'])
                .to_owned(),
        }
    }
}

#[derive(Debug)]
pub struct Daf {
    pub bytes: Bytes,
    order: Order,
    first_summary: i32,
}

impl Daf {
    pub fn new(bytes: Bytes) -> Result<Self, Cause> {
        let start = bytes.read(0, bytes.len().min(OPENING) as usize)?;
        if start.starts_with(b"version https://git-lfs") {
            return Err(Cause::LfsPointer);
        } else if start.starts_with(b"DAFETF") {
            return Err(Cause::TransferFile);
        } else if start.is_empty() {
            return Err(Cause::NotSpk("nothing".to_owned()));
        } else if !start.starts_with(b"DAF/SPK") && !start.starts_with(b"NAIF/DAF") {
            return Err(Cause::NotSpk(quoted(&String::from_utf8_lossy(
                &start[..start.len().min(KIND)],
            ))));
        }
        let head = bytes.read(0, RECORD)?;
        if let Some(at) = head
            .windows(b"FTPSTR:".len())
            .position(|window| window == b"FTPSTR:")
            && !head[at..].starts_with(FTP_GUARD)
        {
            return Err(Cause::Damaged(
                "its line ends were converted in a text-mode transfer",
            ));
        }
        // Old files do not name their byte order, but every SPK has ND = 2 and NI = 6.
        let order = [Order::Little, Order::Big]
            .into_iter()
            .find(|order| [ND_AT, NI_AT].map(|at| order.integer(&head, at)) == SPK_SHAPE)
            .ok_or(Cause::Damaged(
                "its summaries do not have the shape of an SPK's",
            ))?;
        Ok(Self {
            bytes,
            order,
            first_summary: order.integer(&head, FIRST_SUMMARY_AT),
        })
    }

    /// Every summary, in the order of the file.
    pub fn summaries(&self) -> Result<Vec<Summary>, Cause> {
        let (mut summaries, mut seen) = (Vec::new(), std::collections::BTreeSet::new());
        let mut next = self.first_summary;
        while next != 0 {
            if next < 2 || !seen.insert(next) {
                return Err(Cause::Damaged("its list of summaries does not end"));
            }
            let records = self
                .bytes
                .read((next as u64 - 1) * RECORD as u64, 2 * RECORD)?;
            let count = self.order.double(&records, CONTROL - WORD);
            if !(0.0..=((RECORD - CONTROL) / SUMMARY) as f64).contains(&count) {
                return Err(Cause::Damaged("a summary record has an impossible count"));
            }
            let entries = records[CONTROL..]
                .chunks(SUMMARY)
                .zip(records[RECORD..].chunks(SUMMARY));
            summaries.extend(
                entries
                    .take(count as usize)
                    .map(|(bytes, name)| Summary::read(self.order, bytes, name)),
            );
            next = self.order.double(&records, 0) as i32;
        }
        Ok(summaries)
    }

    /// `count` doubles from `address`.
    pub fn words(&self, address: u64, count: usize) -> Result<Vec<f64>, Cause> {
        let bytes = self.bytes.read((address - 1) * WORD as u64, count * WORD)?;
        Ok(bytes
            .chunks_exact(WORD)
            .map(|word| self.order.double(word, 0))
            .collect())
    }
}

/// NAIF's codes.
pub const MOON: i32 = 301;

pub const EARTH: i32 = 399;

pub const EARTH_MOON_BARYCENTRE: i32 = 3;

pub const SOLAR_SYSTEM_BARYCENTRE: i32 = 0;

/// `the Moon (301)`
pub fn body_name(code: i32) -> String {
    match code {
        MOON => format!("the Moon ({code})"),
        EARTH => format!("the Earth ({code})"),
        EARTH_MOON_BARYCENTRE => format!("the Earth-Moon barycentre ({code})"),
        _ => format!("body {code}"),
    }
}
