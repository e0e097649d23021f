//! The characters and widths of a PDF font.

use std::collections::HashMap;

use lopdf::{Dictionary, Document, Encoding, Object};
use moonpoly_table::Failure;

use super::allowance::unpack;
use super::layout::DIGIT_WIDTH;
use super::objects::{array, number, number_at};
use crate::limits;

/// Units of a font's widths, and of kerning, in an em.
pub const GLYPH_UNITS: f32 = 1000.0;
/// Bytes of text that no glyph stands for; the longest ligature has three
/// letters.
const TOO_LONG: usize = 16;

/// The width in ems of the codes from `first` to `last`.
struct Width {
    first: u32,
    last: u32,
    ems: f32,
}

pub struct Glyph {
    /// `(cid:N)` if its code is unmapped.
    pub text: String,
    /// In ems.
    pub width: f32,
}

pub struct Font<'a> {
    encoding: Option<Encoding<'a>>,
    /// Bytes in a character code.
    pub code_length: usize,
    /// Sorted.
    widths: Vec<Width>,
    default_width: Option<f32>,
    name: String,
    /// The size of an em over the size the font is set at; not 1 only for
    /// bitmap fonts.
    pub em: f32,
    known: HashMap<u32, Glyph>,
}

/// The widths in `list`, which are those of `codes`, turned `to_ems`.
fn listed_widths(
    document: &Document,
    codes: impl Iterator<Item = u32>,
    list: &[Object],
    to_ems: impl Fn(f32) -> f32,
) -> Vec<Width> {
    codes
        .zip(list)
        .filter_map(|(code, width)| {
            Some(Width {
                first: code,
                last: code,
                ems: to_ems(number(document, width)?),
            })
        })
        .collect()
}

/// The `W` array of a composite font: `first [w w …]` and `first last w`.
fn composite_widths(document: &Document, mut entries: &[Object]) -> Vec<Width> {
    let mut widths = Vec::new();
    while let [first, second, rest @ ..] = entries {
        let first = number(document, first).unwrap_or(0.0) as u32;
        if let Ok((_, Object::Array(list))) = document.dereference(second) {
            widths.extend(listed_widths(
                document,
                first..=u16::MAX.into(),
                list,
                |width| width / GLYPH_UNITS,
            ));
            entries = rest;
        } else {
            let width = rest.first().and_then(|width| number(document, width));
            if let Some((last, width)) = number(document, second).zip(width) {
                widths.push(Width {
                    first,
                    last: last as u32,
                    ems: width / GLYPH_UNITS,
                });
            }
            entries = rest.get(1..).unwrap_or_default();
        }
    }
    widths.sort_by_key(|width| width.first);
    widths
}

/// A bitmap font has no nominal size, but most of its glyphs are as wide as a
/// digit.
fn bitmap_em(widths: &[Width]) -> Option<f32> {
    let mut sizes: Vec<f32> = widths
        .iter()
        .map(|width| width.ems.abs())
        .filter(|&size| size > 0.0)
        .collect();
    sizes.sort_by(f32::total_cmp);
    Some(sizes.get(sizes.len() / 2)? / DIGIT_WIDTH)
}

/// The standard fonts come without widths, so these are from Adobe's metrics.
/// Those of digits and spaces decide the gaps within a row and are exact;
/// letters need only be near.
fn standard_width(font: &str, c: char) -> f32 {
    let is_sans = font.contains("Helvetica") || font.contains("Arial");
    let is_narrow = matches!(c, ' ' | '.' | ',' | '·' | '\u{a0}' | 'i' | 'l' | 't');
    match c {
        _ if font.contains("Courier") => 0.6,
        _ if is_narrow && is_sans => 0.278,
        _ if is_narrow => 0.25,
        '+' | '−' => 0.564,
        '-' if font.contains("Symbol") => 0.549,
        '-' => 0.333,
        'A'..='Z' => 0.68,
        _ if is_sans => 0.556,
        _ => DIGIT_WIDTH,
    }
}

fn is_usable(text: &str) -> bool {
    (1..TOO_LONG).contains(&text.len())
        && !text.contains(|c: char| c == char::REPLACEMENT_CHARACTER || c.is_control())
}

impl<'a> Font<'a> {
    pub fn new(document: &'a Document, font: &'a Dictionary) -> Result<Self, Failure> {
        // lopdf unpacks the map again itself; this counts it against the
        // limits.
        if let Ok(map) = font
            .get_deref(b"ToUnicode", document)
            .and_then(Object::as_stream)
        {
            unpack(map)?;
        }
        let descendant = array(document, font, b"DescendantFonts")
            .first()
            .and_then(|descendant| {
                let (_, descendant) = document.dereference(descendant).ok()?;
                descendant.as_dict().ok()
            });
        let bitmap_scale = array(document, font, b"FontMatrix")
            .first()
            .and_then(|scale| number(document, scale));
        let widths = if let Some(descendant) = descendant {
            composite_widths(document, array(document, descendant, b"W"))
        } else {
            let codes =
                number_at(document, font, b"FirstChar").unwrap_or(0.0) as u32..=u8::MAX.into();
            let scale = bitmap_scale.unwrap_or(GLYPH_UNITS.recip());
            listed_widths(document, codes, array(document, font, b"Widths"), |width| {
                width * scale
            })
        };
        let name = font
            .get(b"BaseFont")
            .and_then(Object::as_name)
            .unwrap_or_default();
        Ok(Self {
            encoding: font
                .get_font_encoding_with_limit(document, limits::PDF_STREAM)
                .ok(),
            code_length: if descendant.is_some() {
                size_of::<u16>()
            } else {
                1
            },
            em: bitmap_scale.and_then(|_| bitmap_em(&widths)).unwrap_or(1.0),
            widths,
            default_width: descendant.map(|descendant| {
                number_at(document, descendant, b"DW").map_or(1.0, |width| width / GLYPH_UNITS)
            }),
            name: String::from_utf8_lossy(name).into_owned(),
            known: HashMap::new(),
        })
    }

    fn look_up(&self, bytes: &[u8], code: u32) -> Glyph {
        let mapped = self
            .encoding
            .as_ref()
            .and_then(|encoding| encoding.bytes_to_string(bytes).ok());
        let text = match (mapped.filter(|text| is_usable(text)), bytes) {
            (Some(text), _) => text,
            (None, &[byte @ b' '..=b'~']) => char::from(byte).to_string(),
            (None, _) => format!("(cid:{code})"),
        };
        let begun = &self.widths[..self.widths.partition_point(|width| width.first <= code)];
        let stated = begun
            .last()
            .filter(|width| code <= width.last)
            .map(|width| width.ems);
        let width = stated
            .or(self.default_width)
            .unwrap_or_else(|| standard_width(&self.name, text.chars().next().unwrap_or(' ')));
        Glyph { text, width }
    }

    /// The glyph of the character code in `bytes`.
    pub fn glyph(&mut self, bytes: &[u8]) -> &Glyph {
        let code = bytes
            .iter()
            .fold(0, |code, &byte| (code << u8::BITS) | u32::from(byte));
        if !self.known.contains_key(&code) {
            self.known.insert(code, self.look_up(bytes, code));
        }
        &self.known[&code]
    }
}
