//! Rescue for signs that a PDF's font turned into other characters throughout.
//!
//! A glyph is taken for the plus if the document has no plus and the glyph follows coefficients
//! that are always positive. It is taken for the minus if the document has no minus, and the glyph
//! is common but never follows those coefficients.

use std::collections::BTreeMap;

use moonpoly_diagnostic::SourceDefect;
use moonpoly_table::Sign;

use crate::fold::{DEGREE, FOREIGN, Folded};
use crate::fragment::{count, has};
use crate::signs::TrailingSigns;
use crate::{Fragment, LocatedDefect};

/// A glyph must occur this often to be a sign. Fewer occurrences are specks.
const MIN_USES: usize = 3;
/// It must also end one cell in this many. The rarer sign, minus, ends about 4 in 10.
const COMMON_ONE_IN: usize = 8;
/// A glyph is a plus if more than one in this many of its uses follow a cell that must be positive.
/// For a plus about one in five do, and for a minus none.
const POSITIVE_ONE_IN: usize = 20;
/// The real sign counts as absent if it ends less than one cell in this many, since a dash may be
/// dirt.
const ABSENT_ONE_IN: usize = 50;
/// A row's first cell with more digits than this, its label's included, is the
/// a0 or a1 of a right ascension.
const SHORT_CELL_DIGITS: usize = 8;

/// The uses of one glyph in the position of a sign.
#[derive(Default)]
struct Uses {
    offsets: Vec<usize>,
    /// How many of them end a cell that must be positive.
    positive: usize,
}

/// The lines that are mostly digits, and not part of the worked example.
fn rows<'a>(
    folded: &'a Folded<'_>,
    wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = Fragment<'a>> {
    folded.text().parts(b'\n').filter(move |line| {
        wanted(line)
            && 2 * count(line, u8::is_ascii_digit) > count(line, |&byte| byte > b' ')
            && !line.contains(['=', DEGREE.into()])
    })
}

fn is_suspect(byte: u8) -> bool {
    // Fonts of symbols have their signs at the codes of these.
    matches!(byte, b',' | b')' | b'(' | b'!' | b'?' | FOREIGN)
}

/// Each glyph that ends cells, as the source has it.
fn glyphs<'a>(folded: &Folded<'a>) -> BTreeMap<&'a str, Uses> {
    let mut glyphs: BTreeMap<&str, Uses> = BTreeMap::new();
    for line in rows(folded, |line| has(line, is_suspect)) {
        let bytes = line.as_bytes();
        let marks = (0..bytes.len()).filter(|&at| bytes[at] == b'+' || is_suspect(bytes[at]));
        let ends = marks.filter(|&at| {
            line[..at]
                .trim_end_matches(' ')
                .ends_with(|c: char| c.is_ascii_digit())
        });
        for (cell, at) in ends.enumerate() {
            if is_suspect(bytes[at]) && bytes.get(at + 1).is_none_or(u8::is_ascii_whitespace) {
                let uses = glyphs
                    .entry(folded.original(line.slice(at..at + 1)))
                    .or_default();
                uses.offsets.push(line.start() + at);
                uses.positive += usize::from(
                    cell == 0 && count(&line[..at], u8::is_ascii_digit) > SHORT_CELL_DIGITS,
                );
            }
        }
    }
    glyphs
}

impl Uses {
    /// The sign that the glyph stands for, given the number of `cells` and their `real` signs.
    fn sign(&self, real: TrailingSigns, cells: usize) -> Option<Sign> {
        let uses = self.offsets.len();
        let (sign, real_uses) = if self.positive * POSITIVE_ONE_IN > uses {
            (Sign::Plus, real.plus)
        } else {
            (Sign::Minus, real.minus)
        };
        (uses >= MIN_USES && uses * COMMON_ONE_IN > cells && real_uses * ABSENT_ONE_IN < cells)
            .then_some(sign)
    }
}

/// Restores the real signs, and returns a defect for each glyph.
pub fn restore(folded: &mut Folded<'_>) -> Vec<LocatedDefect> {
    let glyphs = glyphs(folded);
    let foreign: usize = glyphs.values().map(|uses| uses.offsets.len()).sum();
    let mut source_defects = Vec::new();
    if foreign < MIN_USES {
        return source_defects;
    }
    let real: TrailingSigns = rows(folded, |_| true)
        .map(|line| TrailingSigns::of(&line))
        .sum();
    for (glyph, uses) in glyphs {
        let Some(sign) = uses.sign(real, real.total() + foreign) else {
            continue;
        };
        source_defects.push(LocatedDefect::new(
            folded.locate_range(uses.offsets[0]..uses.offsets[0] + 1),
            SourceDefect::ForeignSign {
                glyph: glyph.to_owned(),
                sign,
                cells: uses.offsets.len(),
            },
        ));
        folded.replace(uses.offsets.into_iter().map(|at| (at, sign.symbol() as u8)));
    }
    source_defects
}

#[cfg(test)]
mod tests {
    use crate::grammar::testing::block;
    use crate::rescue::normalised;

    #[test]
    fn a_glyph_is_a_sign_only_if_the_real_one_is_absent() {
        let page = block("May 1", 1);
        assert_eq!(normalised(&page.replace('-', ",")), page);
        assert_eq!(
            normalised(&page.replace('-', "(cid:2)").replace('+', "(cid:3)")),
            page
        );
        let mixed = page.replacen('-', ",", 4);
        assert_eq!(normalised(&mixed), mixed);
    }
}
