//! Character folding: reduces text to plain ASCII, and records where each byte came from.
//!
//! Typographic dashes, spaces, points and digits become their ASCII equivalents. If markup is
//! folded too, only the content of HTML, LaTeX and Markdown remains, with a tab between table
//! cells.

mod characters;
mod markup;

use std::ops::Range;

use crate::{Fragment, Location, Span, Transcript};
pub use characters::{DEGREE, FOREIGN, plain};
use characters::{Folding, colour_code};
use markup::Markup;
pub use markup::comments;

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

/// An entry of the map to the source. Folded byte `at` came from `length` bytes at `from`, and the
/// bytes after it map one to one until the next entry.
#[derive(Clone, Copy, Debug)]
struct OffsetEntry {
    at: u32,
    from: u32,
    length: u32,
}

/// ASCII text with a map back to its source. Line ends are `\n`.
#[derive(Debug)]
pub struct Folded<'a> {
    source: Transcript<'a>,
    depth: Depth,
    text: String,
    jumps: Vec<OffsetEntry>,
}

/// The map back to the source, for some stretch of a folded text.
#[derive(Clone, Copy)]
pub(crate) struct Locator<'a> {
    pub source: Transcript<'a>,
    jumps: &'a [OffsetEntry],
}

impl Locator<'_> {
    /// The number of jumps at or before folded byte `at`.
    fn passed(self, at: usize) -> usize {
        self.jumps.partition_point(|jump| jump.at as usize <= at)
    }

    /// The source of folded byte `at`.
    fn origin(self, at: usize) -> Range<usize> {
        let Some(jump) = self.jumps[..self.passed(at)].last() else {
            return at..at + 1;
        };
        let since = at - jump.at as usize;
        let end = (jump.from + jump.length) as usize + since;
        if since == 0 {
            jump.from as usize..end
        } else {
            end - 1..end
        }
    }

    /// The source of the folded bytes in `range`.
    pub fn span(self, range: Range<usize>) -> Span {
        let end = range
            .end
            .checked_sub(1)
            .map_or(0, |last| self.origin(last).end);
        let start = if range.is_empty() {
            end
        } else {
            self.origin(range.start).start
        };
        Span::from(start..end)
    }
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
        let keeps_spaces =
            matches!(self.depth, Depth::Characters | Depth::Markup) && !self.markup.in_row();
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

impl<'a> Folded<'a> {
    pub fn new(source: Transcript<'a>, depth: Depth) -> Self {
        let mut text = String::with_capacity(source.text.len());
        let mut jumps = Vec::new();
        let mut folder = Folder {
            depth,
            markup: Markup::default(),
            before: b'\n',
        };
        // The offset of the next source byte, and the offset that the map implies without a new
        // jump.
        let (mut from, mut expected) = (0, 0);
        while let Some(c) = source.text[from..].chars().next() {
            let rest = &source.text[from..];
            let unchanged = folder.unchanged(rest);
            let folding = match unchanged {
                0 => folder.next(c, rest),
                _ => Folding::to(c as u8, 1),
            };
            let taken = folding.length.max(unchanged);
            if let Some(byte) = folding.byte {
                if from != expected || folding.length != 1 {
                    jumps.push(OffsetEntry {
                        at: text.len() as u32,
                        from: from as u32,
                        length: folding.length as u32,
                    });
                }
                text.push(byte.into());
                text.push_str(&rest[folding.length..taken]);
                folder.before = text.as_bytes()[text.len() - 1];
                expected = from + taken;
            }
            from += taken;
        }
        Self {
            source,
            depth,
            text,
            jumps,
        }
    }

    pub fn text(&self) -> Fragment<'_> {
        Fragment::new(&self.text)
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
            self.text
                .replace_range(at..=at, char::from(byte).encode_utf8(&mut [0; 4]));
        }
    }

    fn locator(&self) -> Locator<'_> {
        Locator {
            source: self.source,
            jumps: &self.jumps,
        }
    }

    /// A map that is valid only within `part`, and is faster there.
    pub(crate) fn locator_within(&self, part: Fragment<'_>) -> Locator<'_> {
        let whole = self.locator();
        let first = whole.passed(part.start()).saturating_sub(1);
        Locator {
            jumps: &self.jumps[first..whole.passed(part.end())],
            ..whole
        }
    }

    /// Where the folded bytes in `range` stand in the source.
    pub fn locate_range(&self, range: Range<usize>) -> Location {
        self.source.locate(self.locator().span(range))
    }

    /// Where `part` of [`Self::text`] stands in the source.
    pub fn locate(&self, part: Fragment<'_>) -> Location {
        self.locate_range(part.range())
    }

    /// `part` of [`Self::text`] as the source has it.
    pub fn original(&self, part: Fragment<'_>) -> &'a str {
        &self.source.text[self.locator().span(part.range()).range()]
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
            "**a<sub>0</sub>**\t6&middot;2675&nbsp;050&#x2212;",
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
        let folded = folded("<tr>\n <td>a</td>\n <td>6·2 5&minus;</td></tr>");
        let cell = folded.text().trim().parts('\t').nth(1).unwrap();
        assert_eq!(folded.original(cell), "6·2 5&minus;");
        assert_eq!(
            folded.locator_within(cell).span(cell.range()),
            folded.locate(cell).span
        );
    }
}
