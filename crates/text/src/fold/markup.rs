//! The notation that HTML, LaTeX and Markdown use within a cell, which is only typography.

use super::characters::{DEGREE, FOREIGN, Folding, plain};
use crate::names::begins_with;

/// The longest entity that is recognised. The longest that HTML defines has 33 characters.
const LONGEST_ENTITY: usize = 33;
/// Digits in the code of an unmapped glyph; a font has at most 65,535.
const LONGEST_CID: usize = 8;
/// Characters that HTML escapes because they are markup. They are never part of a number, and must
/// not be interpreted as markup a second time.
const ESCAPED: [char; 3] = ['&', '<', '>'];

/// LaTeX commands that print nothing but space or a rule, so that the digits of their argument are not content.
const WITHOUT_CONTENT: [&str; 6] = [
    "phantom", "hphantom", "hspace", "vspace", "cline", "cmidrule",
];
/// LaTeX commands that only choose a font or a position for their argument.
const STYLES: &str = "text textrm textit textbf texttt textsuperscript textsubscript emph mathrm mathit mathbf \
    mathord rm it bf ensuremath mbox makecell shortstack overset stackrel hline toprule midrule bottomrule";
/// The longest argument of the former, such as `{-0.25\baselineskip}`.
const LONGEST_ARGUMENT: usize = 32;
/// The most characters between two marks of emphasis that stand within a number, as in `_[◦]_`.
const LONGEST_EMPHASIS: usize = 3;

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

/// A character such as `\u2212` at the start of `rest`, as JSON writes it.
fn escaped_character(rest: &str) -> Option<Folding> {
    let length = r"\u2212".len();
    let code = u32::from_str_radix(rest.get(..length)?.strip_prefix(r"\u")?, 16).ok()?;
    Some(Folding {
        byte: char::from_u32(code).map_or(Some(FOREIGN), plain),
        length,
    })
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
        "" if rest[1..].starts_with(['(', ')', '!']) => return Folding::nothing(2),
        "" => None,
        "circ" | "degree" | "textdegree" => Some(DEGREE),
        "cdot" | "textperiodcentered" | "fdg" => Some(b'.'),
        "textminus" => Some(b'-'),
        "prime" => Some(b'\''),
        "thinspace" => Some(b' '),
        "quad" | "qquad" => Some(b'\t'),
        "delta" => Some(b'D'),
        name if WITHOUT_CONTENT.contains(&name) => {
            let mut argument = rest.bytes().skip(length).take(LONGEST_ARGUMENT);
            return Folding::nothing(
                length
                    + argument
                        .position(|byte| byte == b'}')
                        .map_or(0, |end| end + 1),
            );
        }
        name if STYLES.split(' ').any(|style| style == name) => None,
        _ => Some(FOREIGN),
    };
    Folding { byte, length }
}

/// `[◦]` at the start of `rest`, which is how some converters write a raised degree sign.
fn raised_degree(rest: &str) -> Option<Folding> {
    let sign = rest[1..]
        .chars()
        .next()
        .filter(|&c| !c.is_ascii() && plain(c) == Some(DEGREE))?;
    let length = "[]".len() + sign.len_utf8();
    rest[length - 1..]
        .starts_with(']')
        .then_some(Folding::to(DEGREE, length))
}

/// Whether `rest` begins with a pair of marks around a sign, a point or a letter. Markdown's own rules do not
/// allow that within a word, but converters write it wherever the font changes. A lone mark may be a misread sign.
fn opens_emphasis(rest: &str, before: u8) -> bool {
    let (mark, after) = (char::from(rest.as_bytes()[0]), &rest[1..]);
    let is_between_digits =
        before.is_ascii_digit() && after.starts_with(|c: char| c.is_ascii_digit());
    let mut within = after
        .chars()
        .take(LONGEST_EMPHASIS + 1)
        .take_while(|c| !c.is_whitespace());
    !is_between_digits && matches!(within.position(|c| c == mark), Some(1..))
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

/// Reads markup, and remembers the mark of an emphasis that is open.
#[derive(Default)]
pub struct Markup {
    emphasis: Option<u8>,
}

impl Markup {
    /// The markup at the start of `rest`, which follows the folded byte `before`.
    pub fn read(&mut self, rest: &str, before: u8) -> Option<Folding> {
        let (&first, after) = rest.as_bytes().split_first()?;
        match first {
            // A bare ampersand separates the cells in a row of LaTeX that was copied without its table.
            b'&' => Some(entity(rest).unwrap_or(Folding::to(b'\t', 1))),
            b'\\' => Some(escaped_character(rest).unwrap_or_else(|| command(rest))),
            b'$' | b'{' | b'}' | b'^' | b'`' => Some(Folding::nothing(1)),
            _ if self.emphasis.take_if(|mark| *mark == first).is_some() => {
                Some(Folding::nothing(1))
            }
            b'*' if rest.starts_with("**") => Some(Folding::nothing(2)),
            b'_' | b'*' if opens_emphasis(rest, before) => {
                self.emphasis = Some(first);
                Some(Folding::nothing(1))
            }
            b'_' if before.is_ascii_alphabetic() => Some(Folding::nothing(1)),
            // At the end of a number, a tilde is a misread minus and not LaTeX's space.
            b'~' if matches!(after, [b'0'..=b'9' | b'+' | b'-' | b'$' | b'\\', ..]) => {
                Some(Folding::to(b' ', 1))
            }
            b'(' => unmapped_glyph(rest),
            b'[' => raised_degree(rest),
            _ => None,
        }
    }
}
