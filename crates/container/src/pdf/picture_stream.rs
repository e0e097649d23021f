//! Checks the data of a PDF's picture against the limits, because hayro sets none on unpacking.

use std::io::{self, Read};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use hayro_interpret::hayro_syntax::{self, Filter};
use lopdf::{Dictionary, Object, Stream, dictionary};
use moonpoly_diagnostic::Failure;

use crate::limits;
use crate::pictures::jpeg::{self, Jpeg};
use crate::pictures::jpeg2000;

/// The most bytes that a pixel may unpack to: four samples of 16 bits, and one byte for the
/// predictor of a narrow row.
const BYTES_A_PIXEL: usize = 9;
/// Copies of a picture's samples that exist while hayro decodes it: in the file that it is given, unpacked,
/// and with the predictor undone or the colours converted.
const COPIES: f64 = 3.0;
/// Bytes a pixel for the picture in grey, and for the page that it is painted on.
const PAINTING: f64 = 2.0;

/// The filters that compress any bytes, by their full and their short names.
const LOSSLESS: [(Filter, [&str; 2]); 5] = [
    (Filter::AsciiHexDecode, ["ASCIIHexDecode", "AHx"]),
    (Filter::Ascii85Decode, ["ASCII85Decode", "A85"]),
    (Filter::LzwDecode, ["LZWDecode", "LZW"]),
    (Filter::FlateDecode, ["FlateDecode", "Fl"]),
    (Filter::RunLengthDecode, ["RunLengthDecode", "RL"]),
];

/// The filter of this `name`, if its output needs to be limited.
fn filter(name: &[u8]) -> Option<Filter> {
    match name {
        b"DCTDecode" | b"DCT" => Some(Filter::DctDecode),
        b"JPXDecode" => Some(Filter::JpxDecode),
        _ => (LOSSLESS.iter())
            .find(|(_, names)| names.iter().any(|own| own.as_bytes() == name))
            .map(|(filter, _)| *filter),
    }
}

fn filters(stream: &Stream) -> Vec<Option<Filter>> {
    Vec::from_iter(stream.filters().unwrap_or_default().into_iter().map(filter))
}

/// The stated size of a picture.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub fn of(dict: &Dictionary) -> Self {
        let [width, height] = [&b"Width"[..], b"Height"].map(|key| {
            dict.get(key)
                .and_then(Object::as_float)
                .map_or(0, |side| side as u32)
        });
        Self { width, height }
    }

    pub fn pixels(self) -> f64 {
        f64::from(self.width) * f64::from(self.height)
    }

    /// The most bytes that its samples may take.
    fn max_bytes(self) -> usize {
        let within_memory = (limits::PICTURE_MEMORY as f64 / COPIES) as usize;
        within_memory.min(BYTES_A_PIXEL * self.pixels() as usize)
    }

    fn memory(self, bytes_a_pixel: f64) -> Result<usize, Failure> {
        limits::picture_memory(self.width, self.height, bytes_a_pixel + PAINTING)
    }
}

/// The memory that is needed to paint `picture`, as far as its dictionary tells.
pub fn estimated_memory(picture: &Stream) -> usize {
    let bits = picture
        .dict
        .get(b"BitsPerComponent")
        .and_then(Object::as_i64)
        .unwrap_or(1);
    let space = picture.dict.get(b"ColorSpace").and_then(Object::as_name);
    let samples = if space.is_ok_and(|name| name == b"DeviceGray") {
        1.0
    } else {
        3.0
    };
    let size = Size::of(&picture.dict);
    let bytes = match filters(picture).last() {
        Some(Some(Filter::JpxDecode)) => {
            let (width, height) = jpeg2000::reduced(size.width, size.height);
            Size { width, height }.pixels() * jpeg2000::bytes_a_pixel(samples)
        }
        _ if bits == 1 => size.pixels(),
        _ => size.pixels() * samples * COPIES,
    };
    (bytes + size.pixels() * PAINTING) as usize
}

/// Unpacks the deflated `data` and stores it again uncompressed, so that hayro has only to undo its
/// predictor. Returns `None` if it is damaged. It may lack its last block or its checksum, and the picture is
/// then judged by its number of rows.
fn restored(data: &[u8], size: Size) -> Result<Option<Vec<u8>>, Failure> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::none());
    let mut decoder = ZlibDecoder::new(data).take(size.max_bytes() as u64 + 1);
    let copied = io::copy(&mut decoder, &mut encoder);
    let length = size.max_bytes() + 1 - decoder.limit() as usize;
    size.memory(COPIES * length as f64 / size.pixels())?;
    let is_damaged = copied.is_err_and(|error| error.kind() != io::ErrorKind::UnexpectedEof);
    Ok(encoder
        .finish()
        .ok()
        .filter(|_| !is_damaged && length <= size.max_bytes()))
}

/// Undoes the lossless `filter` of `data`. Returns `None` if it is damaged or too long for `size`.
fn expanded(filter: Filter, data: Vec<u8>, size: Size, parameters: &Dictionary) -> Option<Vec<u8>> {
    let (_, [name, _]) = LOSSLESS.iter().find(|(own, _)| *own == filter)?;
    let dict = dictionary! {"Filter" => *name, "DecodeParms" => parameters.clone()};
    // A JPEG of a small picture may be longer than its pixels.
    (Stream::new(dict, data).get_plain_content_with_limit(size.max_bytes().max(limits::MIB))).ok()
}

/// Checks that `data` stays within the limits as it passes through `filters`. Returns `false` if it is damaged.
fn is_bounded(
    filters: &[Option<Filter>],
    mut data: Vec<u8>,
    size: Size,
    parameters: &Dictionary,
) -> Result<bool, Failure> {
    for (position, filter) in filters.iter().enumerate() {
        let is_last = position + 1 == filters.len();
        match *filter {
            Some(Filter::DctDecode) => {
                let jpeg = Jpeg::new(&data)?;
                let (width, height) = jpeg.size();
                Size { width, height }.memory(jpeg.components() + jpeg.working_bytes())?;
                return Ok(is_last);
            }
            Some(Filter::JpxDecode) => return jpeg2000::memory(&data).map(|_| is_last),
            Some(lossless) => match expanded(lossless, data, size, parameters) {
                Some(next) => data = next,
                None => return Ok(false),
            },
            // The fax and JBIG2 codings give one bit a pixel.
            None => return Ok(is_last),
        }
    }
    size.memory(COPIES * data.len() as f64 / size.pixels())
        .map(|_| true)
}

/// The one parameter of `picture` that decides whether its data can be expanded, which belongs to LZW.
fn early_change(picture: &Dictionary) -> Dictionary {
    let all = match picture.get(b"DecodeParms") {
        Ok(Object::Array(each)) => each,
        other => other.map_or(&[][..], std::slice::from_ref),
    };
    let value = all
        .iter()
        .find_map(|own| own.as_dict().ok()?.get(b"EarlyChange").ok());
    Dictionary::from_iter(value.map(|value| ("EarlyChange", value.clone())))
}

/// `picture` as it can be given to hayro. Returns `None` if it is damaged.
pub fn bounded(mut picture: Stream) -> Result<Option<Stream>, Failure> {
    let (size, filters) = (Size::of(&picture.dict), filters(&picture));
    size.memory(1.0)?;
    if filters == [Some(Filter::FlateDecode)] {
        let data = restored(&std::mem::take(&mut picture.content), size)?;
        return Ok(data.map(|data| Stream::new(picture.dict, data)));
    }
    let is_bounded = is_bounded(
        &filters,
        picture.content.clone(),
        size,
        &early_change(&picture.dict),
    )?;
    if filters == [Some(Filter::DctDecode)] {
        picture.set_content(jpeg::regular(&picture.content)?.into_owned());
    }
    Ok(is_bounded.then_some(picture))
}

/// Checks a picture that stands among a page's instructions. Returns `None` if it is damaged or too large.
pub fn check_inline(
    stream: &hayro_syntax::object::Stream<'_>,
    width: u32,
    height: u32,
) -> Option<()> {
    let filters = stream.filters().into_iter().map(|filter| {
        Some(filter)
            .filter(|filter| !matches!(filter, Filter::CcittFaxDecode | Filter::Jbig2Decode))
    });
    let (data, size) = (stream.raw_data().into_owned(), Size { width, height });
    let is_bounded = is_bounded(&Vec::from_iter(filters), data, size, &Dictionary::new());
    is_bounded.ok()?.then_some(())
}
