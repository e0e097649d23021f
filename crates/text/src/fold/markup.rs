//! HTML, LaTeX and Markdown, of which only the content is kept.

use std::ops::Range;

use super::characters::{DEGREE, FOREIGN, Folding, plain};
use crate::names::begins_with;

/// The longest HTML tag that is recognised. The limit keeps the time linear for a text full of `<`.
const LONGEST_TAG: usize = 600;
/// The longest entity that is recognised. The longest that HTML defines has 33 characters.
const LONGEST_ENTITY: usize = 33;
/// Digits in the code of an unmapped glyph; a font has at most 65,535.
const LONGEST_CID: usize = 8;
/// Characters that HTML escapes because they are markup. They are never part of a number, and must
/// not be interpreted as markup a second time.
const ESCAPED: [char; 3] = ['&', '<', '>'];

const COMMENT_START: &str = "<!--";
const COMMENT_END: &str = "-->";

/// The length of the comment that begins `rest`, if it is closed.
fn comment_length(rest: &str) -> Option<usize> {
    Some(rest.find(COMMENT_END)? + COMMENT_END.len())
}

/// The byte range of each HTML comment in `text`. Folding drops them.
pub fn comments(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let start = done + text[done..].find(COMMENT_START)?;
        done = start + comment_length(&text[start..])?;
        Some(start..done)
    })
}

/// The one character that `entity` stands for.
fn decoded(entity: &str) -> Option<char> {
    let text = html_escape::decode_html_entities(entity);
    let mut characters = text.chars();
    characters.next().filter(|_| characters.next().is_none())
}

/// An HTML entity at the start of `rest`.
fn entity(rest: &str) -> Option<Folding> {
    let length = 1 + rest
        .bytes()
        .take(LONGEST_ENTITY)
        .position(|byte| byte == b';')?;
    let name = &rest[..length];
    // A text that was put in capitals has its entities in capitals too.
    let c = decoded(name).or_else(|| decoded(&name.to_ascii_lowercase()))?;
    let byte = match c {
        _ if ESCAPED.contains(&c) => Some(FOREIGN),
        'δ' => plain('Δ'),
        _ => plain(c),
    };
    Some(Folding { byte, length })
}

/// A LaTeX command at the start of `rest`.
fn command(rest: &str) -> Folding {
    let length = 1 + rest
        .bytes()
        .skip(1)
        .take_while(u8::is_ascii_alphabetic)
        .count();
    let byte = match rest[1..length].to_ascii_lowercase().as_str() {
        "" if rest[1..].starts_with([',', ';', ':', '\\']) => return Folding::to(b' ', 2),
        "" | "text" | "mathrm" | "textrm" | "mathit" | "textbf" | "mathbf" | "rm" | "hline" => None,
        "circ" | "degree" => Some(DEGREE),
        "cdot" => Some(b'.'),
        "prime" => Some(b'\''),
        "quad" | "qquad" => Some(b'\t'),
        "delta" => Some(b'D'),
        _ => Some(FOREIGN),
    };
    Folding { byte, length }
}

/// `(cid:2)` at the start of `rest`: what extractors write for an unmapped glyph.
fn unmapped_glyph(rest: &str) -> Option<Folding> {
    const OPENING: &str = "(cid:";

    let code = rest
        .get(OPENING.len()..)
        .filter(|_| begins_with(rest, OPENING))?;
    let digits = code
        .bytes()
        .take(LONGEST_CID)
        .take_while(u8::is_ascii_digit)
        .count();
    code[digits..]
        .starts_with(')')
        .then_some(Folding::to(FOREIGN, OPENING.len() + digits + 1))
}

/// Reads markup, and knows whether it is within an HTML table row.
#[derive(Default)]
pub struct Markup {
    in_row: bool,
    cells: usize,
    /// Whether the rest of the text is known to have no end of a comment, which keeps the time linear.
    has_no_comment_end: bool,
}

impl Markup {
    /// Whether the text is inside a table row, where whitespace only formats the HTML.
    pub fn in_row(&self) -> bool {
        self.in_row
    }

    /// An HTML comment at the start of `rest`, which may be of any length.
    fn comment(&mut self, rest: &str) -> Option<Folding> {
        if self.has_no_comment_end || !rest.starts_with(COMMENT_START) {
            return None;
        }
        let length = comment_length(rest);
        self.has_no_comment_end = length.is_none();
        length.map(Folding::nothing)
    }

    fn tag(&mut self, rest: &str) -> Option<Folding> {
        let end = 1 + rest
            .bytes()
            .skip(1)
            .take(LONGEST_TAG)
            .position(|byte| byte == b'>' || byte == b'<')?;
        let inner = rest[1..end].trim_start_matches('/');
        if rest.as_bytes()[end] != b'>'
            || !inner.starts_with(|c: char| c.is_ascii_alphabetic() || c == '!' || c == '?')
        {
            return None;
        }
        let name = inner
            .split(|c: char| !c.is_ascii_alphanumeric())
            .next()?
            .to_ascii_lowercase();
        let opens = !rest.starts_with("</");
        let byte = match name.as_str() {
            "tr" | "table" => {
                (self.in_row, self.cells) = (opens && name == "tr", 0);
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
        Some(Folding {
            byte,
            length: end + 1,
        })
    }

    /// The markup at the start of `rest`, which follows the folded byte `before`.
    pub fn read(&mut self, rest: &str, before: u8) -> Option<Folding> {
        match rest.as_bytes()[0] {
            b'<' => self.comment(rest).or_else(|| self.tag(rest)),
            // A bare ampersand separates the cells of a LaTeX table.
            b'&' => Some(entity(rest).unwrap_or(Folding::to(b'\t', 1))),
            b'\\' => Some(command(rest)),
            b'$' | b'{' | b'}' | b'^' | b'`' => Some(Folding::nothing(1)),
            b'_' if before.is_ascii_alphabetic() => Some(Folding::nothing(1)),
            b'*' if rest.starts_with("**") => Some(Folding::nothing(2)),
            b'(' => unmapped_glyph(rest),
            b'\n' | b'\r' | b' ' | b'\t' if self.in_row => Some(Folding {
                byte: (before > b' ').then_some(b' '),
                length: 1,
            }),
            _ => None,
        }
    }
}
