//! Decodes the CCITT fax codings in a TIFF.

use hayro_ccitt::{DecodeSettings, DecoderContext, EncodingMode};
use moonpoly_diagnostic::Failure;
use tiff::tags::{CompressionMethod, Tag};

use super::Tags;
use super::pixels::Region;

/// The tag of Group 3's options, whose first bit allows coding in two dimensions.
const T4_OPTIONS: Tag = Tag::Unknown(292);
/// The value of `PhotometricInterpretation` for grey in which 0 is black.
const BLACK_IS_ZERO: u32 = 1;

#[derive(Clone, Copy)]
pub struct Coding {
    mode: EncodingMode,
    /// Whether each row begins on a byte boundary, as opposed to after an end-of-line code.
    is_aligned: bool,
    /// The shade that a row begins with.
    ground: u8,
}

impl Coding {
    /// The coding of an image, if its `method` is one of CCITT's.
    pub fn of(method: CompressionMethod, tags: &mut Tags<'_>) -> Result<Option<Self>, Failure> {
        let (mode, is_aligned) = match method {
            CompressionMethod::Huffman => (EncodingMode::Group3_1D, true),
            CompressionMethod::Fax3 if tags.number(T4_OPTIONS, 0)? & 1 == 0 => {
                (EncodingMode::Group3_1D, false)
            }
            CompressionMethod::Fax3 => (EncodingMode::Group3_2D, false),
            CompressionMethod::Fax4 => (EncodingMode::Group4, false),
            _ => return Ok(None),
        };
        let is_negative = tags.number(Tag::PhotometricInterpretation, 0)? == BLACK_IS_ZERO;
        Ok(Some(Self {
            mode,
            is_aligned,
            ground: if is_negative { 0 } else { u8::MAX },
        }))
    }

    /// Adds the rows of `data` to `region`, as far as they can be decoded.
    pub fn decode(self, data: &[u8], region: &mut Region<'_>) {
        let mut context = DecoderContext::new(DecodeSettings {
            columns: region.width as u32,
            rows: region.rows_left() as u32,
            end_of_block: true,
            end_of_line: !self.is_aligned && self.mode != EncodingMode::Group4,
            rows_are_byte_aligned: self.is_aligned,
            encoding: self.mode,
            strict: false,
        });
        let mut rows = Rows {
            region,
            ground: self.ground,
            shades: Vec::new(),
        };
        // An error leaves rows missing, which the caller finds.
        let _ = hayro_ccitt::decode(data, &mut rows, &mut context);
    }
}

struct Rows<'a, 'p> {
    region: &'a mut Region<'p>,
    ground: u8,
    shades: Vec<u8>,
}

impl hayro_ccitt::Decoder for Rows<'_, '_> {
    fn push_row(&mut self, changes: &[u32]) {
        let mut shade = self.ground;
        self.shades.clear();
        for end in changes
            .iter()
            .map(|&change| change as usize)
            .chain([self.region.width])
        {
            self.shades.resize(end, shade);
            shade = !shade;
        }
        self.region.push(&self.shades);
    }
}
