//! The characters and widths of a PDF font.

use std::collections::HashMap;

use lopdf::{Dictionary, Document, Encoding, Object};

use crate::limits;

/// A number, directly or by reference.
pub fn number(document: &Document, object: &Object) -> Option<f32> {
    document.dereference(object).ok()?.1.as_float().ok()
}

fn array<'a>(document: &'a Document, dictionary: &'a Dictionary, key: &[u8]) -> &'a [Object] {
    dictionary
        .get_deref(key, document)
        .and_then(Object::as_array)
        .map_or(&[], Vec::as_slice)
}

pub struct Font<'a> {
    encoding: Option<Encoding<'a>>,
    /// Bytes in a character code.
    pub code_length: usize,
    /// First code, last code and width in ems, sorted.
    widths: Vec<(u32, u32, f32)>,
    default_width: Option<f32>,
    name: String,
    /// The size of an em over the size the font is set at; not 1 only for bitmap fonts.
    pub em: f32,
    known: HashMap<u32, (String, f32)>,
}

/// The `W` array of a composite font: `first [w w …]` and `first last w`.
fn composite_widths(document: &Document, mut entries: &[Object]) -> Vec<(u32, u32, f32)> {
    let mut widths = Vec::new();
    while let [first, second, rest @ ..] = entries {
        let first = number(document, first).unwrap_or(0.0) as u32;
        if let Ok((_, Object::Array(list))) = document.dereference(second) {
            widths.extend(
                (first..=u16::MAX.into())
                    .zip(list)
                    .filter_map(|(code, width)| {
                        Some((code, code, number(document, width)? / 1000.0))
                    }),
            );
            entries = rest;
        } else {
            widths.extend(
                number(document, second)
                    .zip(rest.first().and_then(|width| number(document, width)))
                    .map(|(last, width)| (first, last as u32, width / 1000.0)),
            );
            entries = rest.get(1..).unwrap_or_default();
        }
    }
    widths.sort_by_key(|width| width.0);
    widths
}

impl<'a> Font<'a> {
    pub fn new(document: &'a Document, font: &'a Dictionary) -> Self {
        let value = |font: &Dictionary, key: &[u8]| number(document, font.get(key).ok()?);
        let descendant = array(document, font, b"DescendantFonts")
            .first()
            .and_then(|font| document.dereference(font).ok()?.1.as_dict().ok());
        let matrix = array(document, font, b"FontMatrix")
            .first()
            .and_then(|scale| number(document, scale));
        let widths: Vec<_> = match descendant {
            Some(descendant) => composite_widths(document, array(document, descendant, b"W")),
            None => (value(font, b"FirstChar").unwrap_or(0.0) as u32..=u8::MAX.into())
                .zip(array(document, font, b"Widths"))
                .filter_map(|(code, width)| {
                    Some((
                        code,
                        code,
                        number(document, width)? * matrix.unwrap_or(0.001),
                    ))
                })
                .collect(),
        };
        // A bitmap font has no nominal size, but most of its glyphs are about half an em wide.
        let mut sizes: Vec<f32> = widths
            .iter()
            .map(|width| width.2.abs())
            .filter(|&width| width > 0.0)
            .collect();
        sizes.sort_by(f32::total_cmp);
        Self {
            encoding: font
                .get_font_encoding_with_limit(document, limits::PDF_STREAM)
                .ok(),
            code_length: if descendant.is_some() { 2 } else { 1 },
            em: matrix
                .and(sizes.get(sizes.len() / 2))
                .map_or(1.0, |width| 2.0 * width),
            widths,
            default_width: descendant
                .map(|descendant| value(descendant, b"DW").unwrap_or(1000.0) / 1000.0),
            name: font
                .get(b"BaseFont")
                .and_then(Object::as_name)
                .map(|name| String::from_utf8_lossy(name).into_owned())
                .unwrap_or_default(),
            known: HashMap::new(),
        }
    }

    /// The standard fonts come without widths. Those of digits and spaces decide the gaps within a
    /// row and are exact; letters need only be near.
    fn standard_width(&self, text: &str) -> f32 {
        let sans = self.name.contains("Helvetica") || self.name.contains("Arial");
        match text.chars().next().unwrap_or(' ') {
            _ if self.name.contains("Courier") => 0.6,
            ' ' | '.' | ',' | '·' | '\u{a0}' | 'i' | 'l' | 't' => {
                if sans {
                    0.278
                } else {
                    0.25
                }
            }
            '+' | '−' => 0.564,
            '-' => {
                if self.name.contains("Symbol") {
                    0.549
                } else {
                    0.333
                }
            }
            'A'..='Z' => 0.68,
            _ => {
                if sans {
                    0.556
                } else {
                    0.5
                }
            }
        }
    }

    /// The text and the width in ems of a character code. An unmapped one is `(cid:N)`.
    pub fn glyph(&mut self, bytes: &[u8]) -> &(String, f32) {
        let code = bytes
            .iter()
            .fold(0, |code, &byte| code << 8 | u32::from(byte));
        if !self.known.contains_key(&code) {
            let mapped = self
                .encoding
                .as_ref()
                .and_then(|encoding| encoding.bytes_to_string(bytes).ok());
            let text = match (
                mapped.filter(|text| {
                    !text.is_empty()
                        && text.len() < 16
                        && !text.contains(|c: char| c == '\u{fffd}' || c.is_control())
                }),
                bytes,
            ) {
                (Some(text), _) => text,
                (None, &[byte @ b' '..=b'~']) => char::from(byte).to_string(),
                (None, _) => format!("(cid:{code})"),
            };
            let entry = self.widths[..self.widths.partition_point(|width| width.0 <= code)]
                .last()
                .filter(|width| code <= width.1);
            let width = entry
                .map(|width| width.2)
                .or(self.default_width)
                .unwrap_or_else(|| self.standard_width(&text));
            self.known.insert(code, (text, width));
        }
        &self.known[&code]
    }
}
