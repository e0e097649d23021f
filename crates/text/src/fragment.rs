//! A part of a text that keeps its offset in the whole.

use std::ops::{Deref, Range};

use nom::Parser;

/// A slice of text with its offset. Every slice taken from it has the right offset too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fragment<'a> {
    text: &'a str,
    start: usize,
}

impl Deref for Fragment<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.text
    }
}

impl<'a> Fragment<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, start: 0 }
    }

    /// Its text, with the lifetime of the whole.
    #[inline]
    pub fn as_str(self) -> &'a str {
        self.text
    }

    /// Its offset in the whole.
    #[inline]
    pub fn start(self) -> usize {
        self.start
    }

    /// The offset just after it.
    #[inline]
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// Its bytes in the whole.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start..self.end()
    }

    /// The part at `range` of its own bytes.
    #[inline]
    pub fn slice(self, range: Range<usize>) -> Self {
        Self {
            start: self.start + range.start,
            text: &self.text[range],
        }
    }

    /// Its first `length` bytes, or all if it has fewer.
    #[inline]
    pub fn first(self, length: usize) -> Self {
        self.slice(0..length.min(self.len()))
    }

    /// Without its first `length` bytes; empty if it has fewer.
    #[inline]
    pub fn skip(self, length: usize) -> Self {
        self.slice(length.min(self.len())..self.len())
    }

    /// The part of it that lies within `range` of the whole.
    pub fn within(self, range: Range<usize>) -> Self {
        self.first(range.end.saturating_sub(self.start))
            .skip(range.start.saturating_sub(self.start))
    }

    /// Without white space at either end.
    pub fn trim(self) -> Self {
        self.trim_start().trim_end()
    }

    /// Without white space at its start.
    pub fn trim_start(self) -> Self {
        self.skip(self.len() - self.text.trim_start().len())
    }

    /// Without white space at its end.
    pub fn trim_end(self) -> Self {
        self.first(self.text.trim_end().len())
    }

    pub fn trim_start_of(self, characters: &[char]) -> Self {
        self.skip(self.len() - self.text.trim_start_matches(characters).len())
    }

    pub fn trim_end_of(self, characters: &[char]) -> Self {
        self.first(self.text.trim_end_matches(characters).len())
    }

    /// The parts between each ASCII `separator` and the next.
    pub fn parts(self, separator: u8) -> impl Iterator<Item = Self> + Clone {
        let ends = memchr::memchr_iter(separator, self.text.as_bytes()).chain([self.len()]);
        let mut start = 0;
        ends.map(move |end| self.slice(std::mem::replace(&mut start, end + 1)..end))
    }

    /// The maximal runs of `wanted` bytes. `wanted` must accept only ASCII.
    pub fn runs(self, wanted: fn(&u8) -> bool) -> impl Iterator<Item = Self> {
        let mut rest = self;
        std::iter::from_fn(move || {
            rest = rest.skip(rest.as_bytes().iter().position(wanted)?);
            let run = rest.first(rest.bytes().take_while(wanted).count());
            rest = rest.skip(run.len());
            Some(run)
        })
    }

    /// Runs `parser` at its start, and returns the text consumed together with the result.
    #[inline]
    pub fn read<P>(self, mut parser: P) -> Option<(Self, P::Output)>
    where
        P: Parser<&'a str, Error = nom::error::Error<&'a str>>,
    {
        let (rest, output) = parser.parse(self.text).ok()?;
        Some((self.first(self.len() - rest.len()), output))
    }
}

/// Whether any byte of `text` is `wanted`. It does not stop at the first, and so compiles to vector instructions.
pub fn has(text: &str, wanted: impl Fn(u8) -> bool) -> bool {
    text.bytes().fold(false, |found, byte| found | wanted(byte))
}

/// How many bytes of `text` are `wanted`.
pub fn count(text: &str, wanted: fn(&u8) -> bool) -> usize {
    text.bytes().filter(wanted).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_keeps_its_offset() {
        let whole = "a0\n  é 12 345 \n";
        let line = Fragment::new(whole).parts(b'\n').nth(1).unwrap().trim();
        assert_eq!(&whole[line.range()], "é 12 345");
        let runs: Vec<Range<usize>> = line.runs(u8::is_ascii_digit).map(Fragment::range).collect();
        assert_eq!(runs, [8..10, 11..14]);
        assert_eq!(line.within(11..99).as_str(), "345");
        assert_eq!(line.within(0..2).range(), 5..5);
    }
}
