//! Bounds on input, each well above real use. `docs/inputs.md` lists them.

use std::io::Read;

use moonpoly_diagnostic::words::thousands;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_text::{ReadError, Transcript};

/// A mebibyte.
pub const MIB: usize = 1 << 20;
/// Bytes in a file. A thousand years are about 80 MB as text and 95 MB as TOML.
pub const INPUT: usize = 256 * MIB;
/// Bytes in a line. A year of HTML on one line is 0.2 MB. JSON, which may be one line, is exempt.
pub const LINE: usize = 4 * MIB;
/// Bytes that a PDF or workbook may unpack to. A century as a workbook is about 40 MB.
pub const UNPACKED: usize = 256 * MIB;
/// Bytes that one stream of a PDF may unpack to. A page of the tables is 30 kB.
pub const PDF_STREAM: usize = 16 * MIB;
/// Bytes of text on one page of a PDF. A page of the tables has 3,000.
pub const PAGE_TEXT: usize = 200_000;
/// Cells in the used area of an ods or xls workbook. A full sheet of eight columns has 8.4 million.
pub const CELLS: usize = 10_000_000;
/// Depth of nested forms in a PDF. hayro does not draw any that are deeper.
pub const NESTING: usize = 50;

/// Bytes in a PDF or TIFF on disk, whose pictures are read one at a time. A whole Almanac in colour
/// is under 1 GB, and this limit is half the address space of a 32-bit machine.
pub const SCAN: u64 = (2048 * MIB - 1) as u64;
/// Pixels in one picture. Two facing pages at 600 dpi have 50 million.
pub const PIXELS: u64 = 100_000_000;
/// Pixels on one side of a picture. Two facing pages at 1,200 dpi are 17,000 wide.
pub const SIDE: u32 = 30_000;
/// Bytes for the pictures that are read at one time. With the rest of the program, that stays under 500 MB.
pub const PICTURE_MEMORY: usize = 384 * MIB;
/// Pictures read from one source. A whole Almanac has about 600 pages.
pub const PICTURES: usize = 3000;

/// What to do about an input that is too large.
pub(crate) const REMEDY: &str = "check that this is the right file, or split it";

/// The failure that `what` exceeds `limit` bytes.
pub fn exceeded(what: &str, limit: usize) -> Failure {
    let problem = format!("{what} more than {} MiB, which is the limit", limit / MIB);
    Failure::new(ErrorKind::TooLarge, problem).remedy(REMEDY)
}

/// Refuses an input of `length` bytes if it is over the limit.
pub(crate) fn check_size(length: u64) -> Result<(), Failure> {
    if length > INPUT as u64 {
        Err(exceeded("the input has", INPUT))
    } else {
        Ok(())
    }
}

fn too_large_a_picture(problem: String) -> Failure {
    Failure::new(ErrorKind::TooLarge, problem).remedy("scale it down; 300 dpi is enough")
}

/// Refuses a picture of this size if it has too many pixels.
pub(crate) fn check_pixels(width: u32, height: u32) -> Result<(), Failure> {
    let limit = if u64::from(width) * u64::from(height) > PIXELS {
        format!("{} in all", thousands(PIXELS as usize))
    } else if width.max(height) > SIDE {
        format!("{} on a side", thousands(SIDE as usize))
    } else {
        return Ok(());
    };
    Err(too_large_a_picture(format!(
        "a picture has {width} by {height} pixels, and the limit is {limit}"
    )))
}

/// Refuses pictures that take too many `bytes`. The `subject` includes its verb.
pub(crate) fn check_memory(subject: &str, bytes: usize) -> Result<(), Failure> {
    if bytes <= PICTURE_MEMORY {
        return Ok(());
    }
    let limit = PICTURE_MEMORY / MIB;
    Err(too_large_a_picture(format!(
        "{subject} more than {limit} MiB of memory, which is the limit"
    )))
}

/// The bytes needed to read a picture of this size, whose decoder takes `bytes_a_pixel`. It is refused if it
/// is over a limit.
pub(crate) fn picture_memory(
    width: u32,
    height: u32,
    bytes_a_pixel: f64,
) -> Result<usize, Failure> {
    /// Recognition holds the picture, its negative, and one of them resampled or turned.
    const RECOGNITION: f64 = 3.0;

    check_pixels(width, height)?;
    let bytes = (f64::from(width) * f64::from(height) * bytes_a_pixel.max(RECOGNITION)) as usize;
    check_memory(
        &format!("a picture of {width} by {height} pixels in this format needs"),
        bytes,
    )?;
    Ok(bytes)
}

/// Refuses a source with this number of `pictures` if it is over the limit.
pub(crate) fn check_pictures(pictures: usize) -> Result<(), Failure> {
    if pictures <= PICTURES {
        return Ok(());
    }
    let problem = format!(
        "there are more than {} pictures, which is the limit",
        thousands(PICTURES)
    );
    Err(Failure::new(ErrorKind::TooLarge, problem).remedy("select the pages that have the tables"))
}

/// Refuses `source` if one of its lines is too long.
pub fn check_lines(source: Transcript<'_>) -> Result<(), ReadError> {
    if source.text.len() <= LINE {
        return Ok(());
    }
    let mut start = 0;
    for line in source
        .text
        .as_bytes()
        .split(|&byte| byte == b'\n' || byte == b'\r')
    {
        if line.len() > LINE {
            return Err(ReadError::at(
                source.locate(start..start),
                exceeded("this line has", LINE),
            ));
        }
        start += line.len() + 1;
    }
    Ok(())
}

pub(crate) fn unreadable(error: impl std::error::Error + Send + Sync + 'static) -> Failure {
    Failure::new(ErrorKind::Io, format!("cannot read it: {error}")).caused_by(error)
}

/// Reads `input` to its end, or until it is past the limit. `expected` is its length, if known.
pub fn read(mut input: impl Read, expected: u64) -> Result<Vec<u8>, Failure> {
    check_size(expected)?;
    let mut bytes = Vec::new();
    let mut step = expected as usize + 1;
    loop {
        // Growing the buffer explicitly keeps it within the limit, and turns a lack of memory into
        // an error.
        bytes.try_reserve_exact(step).map_err(unreadable)?;
        let count = input
            .by_ref()
            .take(step as u64)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        check_size(bytes.len() as u64)?;
        if count < step {
            return Ok(bytes);
        }
        step = bytes.len().max(MIB).min(INPUT + 1 - bytes.len());
    }
}
