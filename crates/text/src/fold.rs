//! Reduces text to plain ASCII, remembering where each byte came from.
//!
//! Typographic dashes, spaces, points and digits become their ASCII kin. With markup folded too,
//! HTML, LaTeX and Markdown leave only their content, with a tab between table cells.

use std::ops::Range;

use crate::Span;

/// Stands for a character with no ASCII kin: a control code, `(cid:2)`, a Greek letter.
pub const FOREIGN: u8 = 0x1a;
/// Stands for the degree sign.
pub const DEGREE: u8 = b'@';
/// The longest HTML tag looked for. The bound keeps a text full of `<` linear.
const LONGEST_TAG: usize = 600;

/// How much to fold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Characters only.
    Characters,
    /// Characters and markup.
    Markup,
    /// Those, and every two spaces to one.
    Halved,
    /// Characters and markup, and every run of white space to one space.
    Flow,
}

/// Folded byte `at` came from `len` bytes at `from`; those after it follow one for one.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    at: u32,
    from: u32,
    len: u32,
}

/// ASCII text with a map back to its source. Line ends are `\n`.
#[derive(Debug)]
pub struct Folded {
    text: String,
    anchors: Vec<Anchor>,
}

/// The ASCII kin of `c`; `None` for a character that shows nothing.
fn plain(c: char) -> Option<u8> {
    Some(match c {
        ' '..='~' | '\t' | '\n' => c as u8,
        '\r' | '\x0c' | '\u{85}' | '\u{2028}' | '\u{2029}' => b'\n',
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{300}'..='\u{36f}' => return None,
        '\u{2010}'..='\u{2015}' | '−' | '˗' | '⁻' | '₋' | '﹘' | '﹣' | '─' => b'-',
        '⁺' | '₊' | '﹢' => b'+',
        '·' | '⋅' | '∙' | '•' | '‧' | '․' | '・' | '\u{387}' => b'.',
        '°' | 'º' | '˚' | '◦' | '∘' => DEGREE,
        '′' | '’' | '‘' | '´' => b'\'',
        '″' | '”' | '“' => b'"',
        '₀'..='₉' => b'0' + (c as u32 - '₀' as u32) as u8,
        '\u{ff01}'..='\u{ff5e}' => (c as u32 - 0xfee0) as u8,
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

/// The character and length of an HTML entity at the start of `rest`.
fn entity(rest: &str) -> Option<(char, usize)> {
    let end = rest.bytes().take(12).position(|b| b == b';')?;
    let name = rest[1..end].to_ascii_lowercase();
    let c = match name.as_str() {
        "minus" | "ndash" | "mdash" | "hyphen" => '-',
        "plus" => '+',
        "nbsp" | "thinsp" | "ensp" | "emsp" | "numsp" | "hairsp" => ' ',
        "middot" | "sdot" | "bull" | "period" => '.',
        "deg" => '°',
        "prime" | "apos" => '\'',
        "quot" => '"',
        "delta" => 'Δ',
        "amp" | "lt" | "gt" | "plusmn" | "alpha" | "pi" => '±',
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        })?,
    };
    Some((c, end + 1))
}

/// Reads markup, and knows whether it is within an HTML table row.
#[derive(Default)]
struct Markup {
    in_row: bool,
    cells: usize,
}

impl Markup {
    fn tag(&mut self, rest: &str) -> Option<(Option<u8>, usize)> {
        let end = 1 + rest
            .bytes()
            .skip(1)
            .take(LONGEST_TAG)
            .position(|b| b == b'>' || b == b'<')?;
        let inner = rest[1..end].trim_start_matches('/');
        let name = inner
            .split(|c: char| !c.is_ascii_alphanumeric())
            .next()?
            .to_ascii_lowercase();
        if rest.as_bytes()[end] != b'>'
            || !inner.starts_with(|c: char| c.is_ascii_alphabetic() || c == '!' || c == '?')
        {
            return None;
        }
        let opens = !rest.starts_with("</");
        let byte = match name.as_str() {
            "tr" | "table" => {
                *self = Self {
                    in_row: opens && name == "tr",
                    cells: 0,
                };
                Some(b'\n')
            }
            "td" | "th" if opens => {
                self.cells += 1;
                (self.cells > 1).then_some(b'\t')
            }
            "br" | "p" | "div" | "li" | "pre" | "title" | "caption" | "h1" | "h2" | "h3" | "h4" => {
                Some(if self.in_row { b' ' } else { b'\n' })
            }
            _ => None,
        };
        Some((byte, end + 1))
    }

    fn command(rest: &str) -> (Option<u8>, usize) {
        let length = 1 + rest
            .bytes()
            .skip(1)
            .take_while(u8::is_ascii_alphabetic)
            .count();
        let byte = match rest[1..length].to_ascii_lowercase().as_str() {
            "" if rest[1..].starts_with([',', ';', ':', '\\']) => return (Some(b' '), 2),
            "" | "text" | "mathrm" | "textrm" | "mathit" | "textbf" | "mathbf" | "rm" | "hline" => {
                None
            }
            "circ" | "degree" => Some(DEGREE),
            "cdot" => Some(b'.'),
            "prime" => Some(b'\''),
            "quad" | "qquad" => Some(b'\t'),
            "delta" => Some(b'D'),
            _ => Some(FOREIGN),
        };
        (byte, length)
    }

    /// What the markup at the start of `rest` folds to, and its length.
    fn read(&mut self, rest: &str, before: u8) -> Option<(Option<u8>, usize)> {
        let digits = |from: usize| {
            rest.bytes()
                .skip(from)
                .take(8)
                .take_while(u8::is_ascii_digit)
                .count()
        };
        match rest.as_bytes()[0] {
            b'<' => self.tag(rest),
            b'&' => Some(entity(rest).map_or((Some(b'\t'), 1), |(c, length)| (plain(c), length))),
            b'\\' => Some(Self::command(rest)),
            b'$' | b'{' | b'}' | b'^' | b'`' => Some((None, 1)),
            b'_' if before.is_ascii_alphabetic() => Some((None, 1)),
            b'*' if rest.starts_with("**") => Some((None, 2)),
            b'(' if rest.get(..5)?.eq_ignore_ascii_case("(cid:")
                && rest[5 + digits(5)..].starts_with(')') =>
            {
                Some((Some(FOREIGN), 6 + digits(5)))
            }
            b'\n' | b'\r' | b' ' | b'\t' if self.in_row => {
                Some(((before > b' ').then_some(b' '), 1))
            }
            _ => None,
        }
    }
}

/// The length of a terminal colour code at the start of `rest`.
fn colour_code(rest: &str) -> Option<usize> {
    let body = rest.strip_prefix("\x1b[")?;
    let length = body
        .bytes()
        .take(24)
        .take_while(|&b| b.is_ascii_digit() || b == b';')
        .count();
    body[length..].starts_with('m').then_some(length + 3)
}

impl Folded {
    /// Folds `source`.
    pub fn new(source: &str, depth: Depth) -> Self {
        let mut folded = Self {
            text: String::with_capacity(source.len()),
            anchors: Vec::new(),
        };
        let (mut markup, mut from, mut expected, mut before) = (Markup::default(), 0, 0, b'\n');
        while let Some(c) = source[from..].chars().next() {
            let rest = &source[from..];
            let marked = if depth == Depth::Characters || c.is_ascii_alphanumeric() {
                None
            } else {
                markup.read(rest, before)
            };
            let (byte, len) = match (marked, c) {
                (Some(marked), _) => marked,
                (_, '\r') if rest.starts_with("\r\n") => (Some(b'\n'), 2),
                // A page does not end within a line; a font has put its sign at this code.
                (_, '\x0c' | '\u{85}') if before.is_ascii_digit() => (Some(FOREIGN), c.len_utf8()),
                (_, ' ') if depth == Depth::Halved && rest.starts_with("  ") => (Some(b' '), 2),
                (_, '\x1b') => colour_code(rest).map_or((Some(FOREIGN), 1), |len| (None, len)),
                _ => (plain(c), c.len_utf8()),
            };
            let byte = match byte {
                Some(b' ' | b'\t' | b'\n') if depth == Depth::Flow => {
                    (before != b' ').then_some(b' ')
                }
                byte => byte,
            };
            if let Some(byte) = byte {
                if from != expected || len != 1 {
                    folded.anchors.push(Anchor {
                        at: folded.text.len() as u32,
                        from: from as u32,
                        len: len as u32,
                    });
                }
                folded.text.push(byte.into());
                (expected, before) = (from + len, byte);
            }
            from += len;
        }
        folded
    }

    /// The folded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Puts the ASCII `byte` in place of the one at `at`.
    pub fn replace(&mut self, at: usize, byte: u8) {
        self.text
            .replace_range(at..=at, char::from(byte).encode_utf8(&mut [0; 4]));
    }

    /// Where `part`, a slice of [`Self::text`], begins in it.
    pub fn offset(&self, part: &str) -> usize {
        part.as_ptr() as usize - self.text.as_ptr() as usize
    }

    fn origin(&self, at: usize) -> Range<usize> {
        let anchor = self.anchors[..self
            .anchors
            .partition_point(|anchor| anchor.at as usize <= at)]
            .last();
        let Some(&Anchor {
            at: anchored,
            from,
            len,
        }) = anchor
        else {
            return at..at + 1;
        };
        let end = (from + len) as usize + (at - anchored as usize);
        if at == anchored as usize {
            from as usize..end
        } else {
            end - 1..end
        }
    }

    /// The source of the folded bytes in `range`.
    pub fn span_of(&self, range: Range<usize>) -> Span {
        let end = range
            .end
            .checked_sub(1)
            .map_or(0, |last| self.origin(last).end);
        Span::from(
            if range.is_empty() {
                end
            } else {
                self.origin(range.start).start
            }..end,
        )
    }

    /// The source of `part`, a slice of [`Self::text`].
    pub fn span(&self, part: &str) -> Span {
        self.span_of(self.offset(part)..self.offset(part) + part.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_row_folds_alike() {
        for source in [
            "$a_0$\t6.2675 050-",
            "a₀\t6·2675\u{2009}050−",
            "**a<sub>0</sub>**\t6&middot;2675&nbsp;050&#x2212;",
            "a_{0}&6\\cdot2675\\,050–",
            "\x1b[31ma0\x1b[0m\t６.2675\u{a0}050-",
        ] {
            assert_eq!(
                Folded::new(source, Depth::Markup).text(),
                "a0\t6.2675 050-",
                "{source}"
            );
        }
    }

    #[test]
    fn spans_lead_back_to_the_source() {
        let source = "<tr>\n <td>a</td>\n <td>6·2 5&minus;</td></tr>";
        let folded = Folded::new(source, Depth::Markup);
        let cell = folded.text().trim().split('\t').nth(1).unwrap();
        assert_eq!(&source[folded.span(cell).range()], "6·2 5&minus;");
    }
}
