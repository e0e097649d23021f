//! A text that was made from another, with a map back to it.

use std::ops::Range;

use crate::{Fragment, Span};

/// An entry of the map. Byte `at` came from `length` bytes at `from`, and the bytes after it map one to one
/// until the next entry.
#[derive(Clone, Copy, Debug)]
struct Entry {
    at: u32,
    from: u32,
    length: u32,
}

/// The map back to the original, for the whole of a derived text or for some part of it.
#[derive(Clone, Copy)]
pub struct Offsets<'a>(&'a [Entry]);

impl Offsets<'_> {
    /// The number of entries at or before byte `at`.
    fn passed(self, at: usize) -> usize {
        self.0.partition_point(|entry| entry.at as usize <= at)
    }

    /// The number of bytes from `at` to the first entry that is not before it.
    fn until_entry(self, at: usize) -> usize {
        let next = self
            .0
            .get(self.0.partition_point(|entry| (entry.at as usize) < at));
        next.map_or(usize::MAX, |entry| entry.at as usize - at)
    }

    /// The original of byte `at`.
    fn origin(self, at: usize) -> Range<usize> {
        let Some(entry) = self.0[..self.passed(at)].last() else {
            return at..at + 1;
        };
        let since = at - entry.at as usize;
        let end = (entry.from + entry.length) as usize + since;
        if since == 0 {
            entry.from as usize..end
        } else {
            end - 1..end
        }
    }

    /// The original of the bytes in `range`. It is empty if they have been put in the opposite order.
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
        Span::from(start..end.max(start))
    }

    /// A map that is valid only within `range`, and is faster there.
    pub fn within(self, range: Range<usize>) -> Self {
        Self(&self.0[self.passed(range.start).saturating_sub(1)..self.passed(range.end)])
    }
}

#[derive(Clone, Debug, Default)]
pub struct Derived {
    text: String,
    entries: Vec<Entry>,
    /// The offset in the original that the next byte comes from, unless it gets an entry.
    expected: usize,
}

impl Derived {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn offsets(&self) -> Offsets<'_> {
        Offsets(&self.entries)
    }

    /// The bytes that it takes in memory, with its map.
    pub fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.entries[..])
    }

    /// Records that byte `at`, which is after all those recorded so far, comes `from` those bytes.
    fn record(&mut self, at: usize, from: Range<usize>) {
        if from.start != self.expected || from.len() != 1 {
            self.entries.push(Entry {
                at: at as u32,
                from: from.start as u32,
                length: from.len() as u32,
            });
        }
        self.expected = from.end;
    }

    /// Appends `part` of the original as it is.
    #[inline]
    pub fn copy(&mut self, part: Fragment<'_>) {
        if !part.is_empty() {
            self.record(self.text.len(), part.start()..part.start() + 1);
            self.text.push_str(&part);
            self.expected = part.end();
        }
    }

    /// Appends `c`, which stands for the bytes `from`.
    pub fn push(&mut self, c: char, from: Range<usize>) {
        for at in (self.text.len()..).take(c.len_utf8()) {
            self.record(at, from.clone());
        }
        self.text.push(c);
    }

    /// Appends `text` that the original does not have, and locates it at the offset `at`.
    pub fn insert(&mut self, text: &str, at: usize) {
        text.chars().for_each(|c| self.push(c, at..at));
    }

    /// Like [`Self::insert`], at the end of what was last appended.
    pub fn extend(&mut self, text: &str) {
        self.insert(text, self.expected);
    }

    /// Appends `other`, which has the same original.
    pub fn append(&mut self, other: &Self) {
        for at in 0..other.text.len() {
            self.record(self.text.len() + at, other.offsets().origin(at));
        }
        self.text.push_str(&other.text);
    }

    /// This text, which was made from that of `earlier`, with a map to the original of `earlier`.
    #[must_use]
    pub fn through(self, earlier: &Self) -> Self {
        let mut composed = Self::default();
        let (mut at, mut passed) = (0, 0);
        while at < self.text.len() {
            // No entry is skipped, so only the entries on each side of `at` need be searched.
            let next = self.entries.get(passed);
            passed += usize::from(next.is_some_and(|entry| entry.at as usize == at));
            let around = passed.saturating_sub(1)..self.entries.len().min(passed + 1);
            let own = Offsets(&self.entries[around]);
            let origin = own.origin(at);
            composed.record(at, earlier.offsets().span(origin.clone()).range());
            at += 1;
            // Up to the next entry of either map, the bytes follow one to one and need no entry.
            if origin.len() == 1 {
                let following = own
                    .until_entry(at)
                    .min(earlier.offsets().until_entry(origin.end));
                let following = following.min(self.text.len() - at);
                composed.expected += following;
                at += following;
            }
        }
        Self {
            text: self.text,
            ..composed
        }
    }

    /// Replaces the ASCII character at the offset `at` with another.
    pub fn replace(&mut self, at: usize, byte: u8) {
        self.text
            .replace_range(at..=at, char::from(byte).encode_utf8(&mut [0; 4]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_steps_lead_back_to_the_original() {
        let original = Fragment::new(r"x 7\u2212 9");
        let mut first = Derived::default();
        first.copy(original.slice(10..11));
        first.extend("\t");
        first.copy(original.slice(2..3));
        first.push('−', 3..9);
        let mut second = Derived::default();
        second.copy(Fragment::new(first.text()).first(3));
        second.push('-', 3..6);
        let second = second.through(&first);
        let source = |range| &original.as_str()[second.offsets().span(range).range()];
        assert_eq!(second.text(), "9\t7-");
        assert_eq!(
            [source(0..1), source(2..4), source(0..3)],
            ["9", r"7\u2212", ""]
        );
    }

    #[test]
    fn every_byte_of_a_long_run_keeps_its_origin() {
        let without = |text: &str, dropped: u8| {
            let mut derived = Derived::default();
            Fragment::new(text)
                .parts(dropped)
                .for_each(|part| derived.copy(part));
            derived
        };
        let original = "ab$cde$$fg_hij_$klmn_o";
        let first = without(original, b'$');
        let second = without(first.text(), b'_').through(&first);
        let origins =
            (0..second.text().len()).map(|at| &original[second.offsets().span(at..at + 1).range()]);
        assert_eq!(String::from_iter(origins), "abcdefghijklmno");
    }
}
