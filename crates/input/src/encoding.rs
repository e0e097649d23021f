//! Decodes text so that it can be encoded again to the same bytes.

use encoding_rs::WINDOWS_1252;
use moonpoly_text::ReadError;

/// How a text was stored.
#[derive(Debug)]
pub enum Encoding {
    /// `strays` are the offsets of characters that were single Windows-1252 bytes.
    Utf8 {
        marked: bool,
        strays: Vec<u32>,
    },
    Utf16 {
        marked: bool,
        big: bool,
    },
    Windows1252,
}

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

fn windows_1252(bytes: &[u8]) -> String {
    WINDOWS_1252
        .decode_without_bom_handling(bytes)
        .0
        .into_owned()
}

/// Whether `bytes` are UTF-16: marked or not, and big-endian or not.
fn utf16(bytes: &[u8]) -> Option<(bool, bool)> {
    // Without a mark: the tables are nearly all ASCII, so nearly every other byte is zero.
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |from: usize| {
        sample
            .iter()
            .skip(from)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
    };
    let mostly =
        |from: usize| 3 * zeros(from) > sample.len() && 20 * zeros(1 - from) < sample.len();
    match bytes {
        [0xff, 0xfe, ..] => Some((true, false)),
        [0xfe, 0xff, ..] => Some((true, true)),
        _ if mostly(1) => Some((false, false)),
        _ => mostly(0).then_some((false, true)),
    }
}

pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), ReadError> {
    if let Some((marked, big)) = utf16(&bytes) {
        let codec = if big {
            encoding_rs::UTF_16BE
        } else {
            encoding_rs::UTF_16LE
        };
        let text = codec.decode_without_bom_handling_and_without_replacement(
            &bytes[if marked { 2 } else { 0 }..],
        );
        let text = text.ok_or_else(|| {
            ReadError::new(
                "this file begins as UTF-16 but is cut short or damaged; save it again as UTF-8",
            )
        })?;
        return Ok((text.into_owned(), Encoding::Utf16 { marked, big }));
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
    // Mostly UTF-8, with a few bytes from an editor that did not know.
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
                big: true,
            } => b"\xfe\xff",
            Self::Utf16 {
                marked: true,
                big: false,
            } => b"\xff\xfe",
            _ => b"",
        }
    }

    /// Appends `text`, which stood at `offset` of the decoded text unless it is new.
    pub fn encode(&self, text: &str, offset: Option<usize>, out: &mut Vec<u8>) {
        match self {
            Self::Utf16 { big, .. } => out.extend(text.encode_utf16().flat_map(|unit| {
                if *big {
                    unit.to_be_bytes()
                } else {
                    unit.to_le_bytes()
                }
            })),
            Self::Windows1252 => out.extend_from_slice(&WINDOWS_1252.encode(text).0),
            Self::Utf8 { strays, .. } => {
                for (at, c) in text.char_indices() {
                    let own = &text[at..at + c.len_utf8()];
                    let stray = !c.is_ascii()
                        && offset.is_some_and(|offset| {
                            strays.binary_search(&((offset + at) as u32)).is_ok()
                        });
                    out.extend_from_slice(&if stray {
                        WINDOWS_1252.encode(own).0
                    } else {
                        own.as_bytes().into()
                    });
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
