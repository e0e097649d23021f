//! Decodes text so that it can be encoded again to the same bytes.

use encoding_rs::WINDOWS_1252;
use moonpoly_diagnostic::{ErrorKind, Failure};

/// How a text was stored.
#[derive(Debug)]
pub enum Encoding {
    /// `strays` holds the offsets of characters that were single Windows-1252 bytes.
    Utf8 {
        marked: bool,
        strays: Vec<u32>,
    },
    Utf16 {
        marked: bool,
        big_endian: bool,
    },
    Windows1252,
}

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

const BIG_ENDIAN_MARK: &[u8] = b"\xfe\xff";
const LITTLE_ENDIAN_MARK: &[u8] = b"\xff\xfe";
/// Bytes examined to detect UTF-16 without a byte-order mark.
const SAMPLE: usize = 4096;

fn windows_1252(bytes: &[u8]) -> String {
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    text.into_owned()
}

fn to_windows_1252(text: &str, out: &mut Vec<u8>) {
    let (bytes, ..) = WINDOWS_1252.encode(text);
    out.extend_from_slice(&bytes);
}

/// Whether every second byte from `first` on looks like the high byte of UTF-16. The tables are
/// nearly all ASCII, so over two thirds of the high bytes are zero, and under a tenth of the low
/// ones.
fn has_high_bytes_from(bytes: &[u8], first: usize) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let [high, low] = [first, 1 - first].map(|from| {
        sample
            .iter()
            .skip(from)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    });
    3 * high > sample.len() && 20 * low < sample.len()
}

/// The encoding of `bytes`, if it is UTF-16.
fn utf16(bytes: &[u8]) -> Option<Encoding> {
    let big_endian = bytes.starts_with(BIG_ENDIAN_MARK);
    if big_endian || bytes.starts_with(LITTLE_ENDIAN_MARK) {
        return Some(Encoding::Utf16 {
            marked: true,
            big_endian,
        });
    }
    let big_endian = has_high_bytes_from(bytes, 0);
    (big_endian || has_high_bytes_from(bytes, 1)).then_some(Encoding::Utf16 {
        marked: false,
        big_endian,
    })
}

pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), Failure> {
    if let Some(encoding @ Encoding::Utf16 { big_endian, .. }) = utf16(&bytes) {
        let codec = if big_endian {
            encoding_rs::UTF_16BE
        } else {
            encoding_rs::UTF_16LE
        };
        let text = codec
            .decode_without_bom_handling_and_without_replacement(&bytes[encoding.mark().len()..])
            .ok_or_else(|| {
                Failure::new(
                    ErrorKind::Malformed,
                    "this file begins as UTF-16 but is cut short or damaged",
                )
                .remedy("save it again as UTF-8")
            })?;
        return Ok((text.into_owned(), encoding));
    }
    let marked = bytes.starts_with(UTF8_MARK);
    bytes.drain(..if marked { UTF8_MARK.len() } else { 0 });
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => {
            return Ok((
                text,
                Encoding::Utf8 {
                    marked,
                    strays: Vec::new(),
                },
            ));
        }
        Err(error) => error.into_bytes(),
    };
    let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if !marked && 2 * invalid >= bytes.iter().filter(|b| !b.is_ascii()).count() {
        return Ok((windows_1252(&bytes), Encoding::Windows1252));
    }
    // The text is mostly UTF-8, with a few bytes added by an editor that used Windows-1252.
    let (mut text, mut strays) = (String::with_capacity(bytes.len()), Vec::new());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for c in windows_1252(chunk.invalid()).chars() {
            strays.push(text.len() as u32);
            text.push(c);
        }
    }
    Ok((text, Encoding::Utf8 { marked, strays }))
}

impl Encoding {
    /// The byte-order mark that the file had.
    pub fn mark(&self) -> &'static [u8] {
        match self {
            Self::Utf8 { marked: true, .. } => UTF8_MARK,
            Self::Utf16 {
                marked: true,
                big_endian: true,
            } => BIG_ENDIAN_MARK,
            Self::Utf16 {
                marked: true,
                big_endian: false,
            } => LITTLE_ENDIAN_MARK,
            _ => b"",
        }
    }

    /// Encodes `text` and appends it to `out`. `offset` is its position in the decoded text, or
    /// `None` if the text is new.
    pub fn encode(&self, text: &str, offset: Option<usize>, out: &mut Vec<u8>) {
        match self {
            Self::Utf16 {
                big_endian: true, ..
            } => out.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Self::Utf16 {
                big_endian: false, ..
            } => out.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Self::Windows1252 => to_windows_1252(text, out),
            Self::Utf8 { strays, .. } => {
                for (at, c) in text.char_indices() {
                    let own = &text[at..at + c.len_utf8()];
                    let is_stray = !c.is_ascii()
                        && offset.is_some_and(|offset| {
                            strays.binary_search(&((offset + at) as u32)).is_ok()
                        });
                    if is_stray {
                        to_windows_1252(own, out);
                    } else {
                        out.extend_from_slice(own.as_bytes());
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_its_bytes_back() {
        let cases: [(&[u8], &str); 7] = [
            ("6·2−".as_bytes(), "6·2−"),
            (b"\xef\xbb\xbf6+", "6+"),
            (b"6\xb72\x96\x81", "6·2–\u{81}"),
            (b"\xe2\x88\x92\xe2\x88\x92\xe9", "−−é"),
            (b"\xff\xfe6\0\x12\x22", "6−"),
            (b"\xfe\xff\x006\x22\x12", "6−"),
            (b"6\0+\0", "6+"),
        ];
        for (bytes, expected) in cases {
            let (text, encoding) = decode(bytes.to_vec()).unwrap();
            let mut again = encoding.mark().to_vec();
            encoding.encode(&text, Some(0), &mut again);
            assert_eq!((text.as_str(), &again[..]), (expected, bytes));
        }
    }
}
