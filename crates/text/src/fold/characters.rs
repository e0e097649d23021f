//! Maps typographic characters to their ASCII equivalents.

/// Stands for a character with no ASCII equivalent, such as a control code, `(cid:2)` or a Greek
/// letter.
pub const FOREIGN: u8 = 0x1a;
/// Stands for the degree sign.
pub const DEGREE: u8 = b'@';
/// The offset from an ASCII character to its full-width form.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;

/// The ASCII equivalent of `c`, or `None` if it is invisible.
pub fn plain(c: char) -> Option<u8> {
    Some(match c {
        ' '..='~' | '\t' | '\n' => c as u8,
        '\r' | '\x0c' | '\u{85}' | '\u{2028}' | '\u{2029}' => b'\n',
        // Zero-width characters and combining accents.
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{300}'..='\u{36f}' => return None,
        '\u{2010}'..='\u{2015}' | '−' | '˗' | '⁻' | '₋' | '﹘' | '﹣' | '─' => b'-',
        '⁺' | '₊' | '﹢' => b'+',
        '·' | '⋅' | '∙' | '•' | '‧' | '․' | '・' | '\u{387}' => b'.',
        '°' | 'º' | '˚' | '◦' | '∘' => DEGREE,
        '′' | '’' | '‘' | '´' => b'\'',
        '″' | '”' | '“' => b'"',
        '₀'..='₉' => b'0' + (c as u32 - '₀' as u32) as u8,
        '\u{ff01}'..='\u{ff5e}' => (c as u32 - FULL_WIDTH_OFFSET) as u8,
        'ᵈ' => b'd',
        'ʰ' => b'h',
        'ᵐ' => b'm',
        'ˢ' => b's',
        'Δ' | '∆' => b'D',
        '𝑎' => b'a',
        '𝑏' => b'b',
        _ if c.is_whitespace() && !c.is_control() => b' ',
        _ => FOREIGN,
    })
}

/// The result of folding some bytes of a source.
#[derive(Clone, Copy)]
pub struct Folding {
    /// The folded byte, or `None` if they are invisible.
    pub byte: Option<u8>,
    pub length: usize,
}

impl Folding {
    pub fn to(byte: u8, length: usize) -> Self {
        Self {
            byte: Some(byte),
            length,
        }
    }

    pub fn nothing(length: usize) -> Self {
        Self { byte: None, length }
    }
}

/// A terminal colour code at the start of `rest`.
pub fn colour_code(rest: &str) -> Option<Folding> {
    /// Characters in the parameters of a code; a true colour takes 16.
    const LONGEST: usize = 24;
    const OPENING: &str = "\x1b[";

    let body = rest.strip_prefix(OPENING)?;
    let length = body
        .bytes()
        .take(LONGEST)
        .take_while(|&byte| byte.is_ascii_digit() || byte == b';')
        .count();
    body[length..]
        .starts_with('m')
        .then_some(Folding::nothing(OPENING.len() + length + 1))
}
