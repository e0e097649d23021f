//! Character folding: reduces text to plain ASCII, and records where each byte came from.
//!
//! Typographic dashes, spaces, points and digits become their ASCII equivalents. The notation that HTML,
//! LaTeX and Markdown use within a cell can be folded too.

mod characters;
mod markup;

use std::ops::Range;

use crate::derived::Offsets;
use crate::{Derived, Fragment, Location, Transcript};
pub use characters::{DEGREE, FOREIGN, plain};
use characters::{Folding, colour_code};
use markup::Markup;

/// How much to fold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Characters,
    Markup,
    /// Characters and markup, and every two spaces to one.
    Halved,
    /// Characters and markup, and every run of white space to one space.
    Flow,
}

/// ASCII text with a map back to its source. Line ends are `\n`.
#[derive(Debug)]
pub struct Folded<'a> {
    source: Transcript<'a>,
    depth: Depth,
    derived: Derived,
}

/// How many of the first few `bytes` are spaces and line ends.
fn blanks(bytes: impl Iterator<Item = u8>) -> usize {
    /// Enough for a line end with the spaces that an editor leaves before it.
    const MOST: usize = 8;

    bytes
        .take(MOST)
        .take_while(|byte| b" \t\r\n".contains(byte))
        .count()
}

/// Whether the line ending at the start of `rest`, after the folded byte `before`, falls inside a
/// number. Extractors that follow the drawing order break the line where a degree sign is printed
/// above the decimal point.
fn is_within_a_number(before: u8, rest: &str) -> bool {
    let (blanks, after) = rest.split_at(blanks(rest.bytes()));
    let mut next = after.chars().map(plain);
    blanks.contains(['\n', '\r'])
        && matches!(
            (before, next.next().flatten(), next.next().flatten()),
            (b'.', Some(DEGREE | FOREIGN), Some(b'0'..=b'9'))
                | (b'0'..=b'9', Some(DEGREE), Some(b'.' | b'\n' | b' '))
                | (DEGREE, Some(b'.'), Some(b'0'..=b'9'))
        )
}

/// The state of folding one text.
struct Folder {
    depth: Depth,
    markup: Markup,
    /// The latest folded byte.
    before: u8,
}

impl Folder {
    /// How many bytes at the start of `rest` fold to themselves. This fast path covers nearly all
    /// of a table.
    fn unchanged(&self, rest: &str) -> usize {
        let keeps_spaces = matches!(self.depth, Depth::Characters | Depth::Markup);
        let length = rest
            .bytes()
            .take_while(|byte| match byte {
                b' ' | b'\t' | b'\n' => keeps_spaces,
                _ => byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.' | b','),
            })
            .count();
        // Leave out trailing whitespace, because a line ending there may turn out to be inside a
        // number.
        length - blanks(rest[..length].bytes().rev())
    }

    /// Folds the character `c` at the start of `rest`, which is not markup.
    fn character(&self, c: char, rest: &str) -> Folding {
        match c {
            ' ' | '\t' | '\r' | '\n'
                if self.depth != Depth::Characters && is_within_a_number(self.before, rest) =>
            {
                Folding::nothing(1)
            }
            '\r' if rest.starts_with("\r\n") => Folding::to(b'\n', 2),
            // A page does not end directly after a digit, so this must be a font's code for a sign.
            '\x0c' | '\u{85}' if self.before.is_ascii_digit() => Folding::to(FOREIGN, c.len_utf8()),
            ' ' if self.depth == Depth::Halved && rest.starts_with("  ") => Folding::to(b' ', 2),
            '\x1b' => colour_code(rest).unwrap_or(Folding::to(FOREIGN, 1)),
            _ => Folding {
                byte: plain(c),
                length: c.len_utf8(),
            },
        }
    }

    /// Folds the markup or character that begins with `c` at the start of `rest`.
    fn next(&mut self, c: char, rest: &str) -> Folding {
        let marked = match self.depth {
            Depth::Characters => None,
            _ => self.markup.read(rest, self.before),
        };
        let mut folding = marked.unwrap_or_else(|| self.character(c, rest));
        if self.depth == Depth::Flow && matches!(folding.byte, Some(b' ' | b'\t' | b'\n')) {
            folding.byte = (self.before != b' ').then_some(b' ');
        }
        folding
    }
}

/// Folds `text` to this `depth`.
fn fold(text: &str, depth: Depth) -> Derived {
    let mut folder = Folder {
        depth,
        markup: Markup::default(),
        before: b'\n',
    };
    let (mut rest, mut folded) = (Fragment::new(text), Derived::default());
    while let Some(c) = rest.chars().next() {
        let mut taken = folder.unchanged(&rest);
        folded.copy(rest.first(taken));
        if taken == 0 {
            let Folding { byte, length } = folder.next(c, &rest);
            taken = length;
            if let Some(byte) = byte {
                folded.push(byte.into(), rest.first(length).range());
            }
        }
        folder.before = folded.text().bytes().last().unwrap_or(b'\n');
        rest = rest.skip(taken);
    }
    folded
}

impl<'a> Folded<'a> {
    /// Folds the content of `source`.
    pub fn new(source: Transcript<'a>, depth: Depth) -> Self {
        let derived = match source.content {
            Some(content) => fold(content.text(), depth).through(content),
            None => fold(source.text, depth),
        };
        Self {
            source,
            depth,
            derived,
        }
    }

    pub fn text(&self) -> Fragment<'_> {
        Fragment::new(self.derived.text())
    }

    pub(crate) fn depth(&self) -> Depth {
        self.depth
    }

    pub fn source(&self) -> Transcript<'a> {
        self.source
    }

    /// Puts each ASCII byte of `edits` at its offset.
    pub fn replace(&mut self, edits: impl IntoIterator<Item = (usize, u8)>) {
        for (at, byte) in edits {
            self.derived.replace(at, byte);
        }
    }

    /// Replaces the text with one that was `derived` from it.
    pub(crate) fn rewrite(&mut self, derived: Derived) {
        self.derived = derived.through(&self.derived);
    }

    /// The map back to the source.
    pub(crate) fn offsets(&self) -> Offsets<'_> {
        self.derived.offsets()
    }

    /// Where the folded bytes in `range` stand in the source.
    pub fn locate_range(&self, range: Range<usize>) -> Location {
        self.source.locate(self.offsets().span(range))
    }

    /// Where `part` of [`Self::text`] stands in the source.
    pub fn locate(&self, part: Fragment<'_>) -> Location {
        self.locate_range(part.range())
    }

    /// `part` of [`Self::text`] as the source has it.
    pub fn original(&self, part: Fragment<'_>) -> &'a str {
        &self.source.text[self.offsets().span(part.range()).range()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(source: &str) -> Folded<'_> {
        Folded::new(Transcript::plain(source), Depth::Markup)
    }

    #[test]
    fn every_spelling_of_a_row_folds_alike() {
        for source in [
            "$a_0$\t6.2675 050-",
            "a₀\t6·2675\u{2009}050−",
            "_a_0\t6_·_2675 050_−_",
            "\\(a_0\\)\t\\phantom{0}6.2675~050\\u2212",
            "**a0**\t6&middot;2675&nbsp;050&#x2212;",
            "a0&Tab;6&centerdot;2675&ThinSpace;050&MINUS;",
            "a_{0}&6\\cdot2675\\,050–",
            "\x1b[31ma0\x1b[0m\t６.2675\u{a0}050-",
        ] {
            assert_eq!(
                folded(source).text().as_str(),
                "a0\t6.2675 050-",
                "{source}"
            );
        }
    }

    #[test]
    fn every_part_leads_back_to_the_source() {
        let folded = folded("$a$\t6·2 5&minus;");
        let cell = folded.text().trim().parts(b'\t').nth(1).unwrap();
        assert_eq!(folded.original(cell), "6·2 5&minus;");
        assert_eq!(
            folded.offsets().within(cell.range()).span(cell.range()),
            folded.locate(cell).span
        );
    }
}
