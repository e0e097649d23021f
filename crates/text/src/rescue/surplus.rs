//! Recognises rows that have no numbers of their own, so that they do not become days.
//!
//! A converter that is caught in a loop repeats a row or a block, and some add a table of their own, such
//! as one of confidence scores. Such rows have no heading, and would otherwise be dated by their position.

use std::collections::HashSet;

use crate::block::Block;
use crate::line::{Label, Row};
use crate::signs::SIGNS;

/// Whether `row` has a label or cells in the printed notation, as a row of other numbers has not.
pub fn looks_printed(row: &Row<'_>) -> bool {
    let is_printed = |word: &&str| {
        (word.strip_suffix(SIGNS))
            .is_some_and(|digits| digits.ends_with(|c: char| c.is_ascii_digit()))
    };
    matches!(row.label, Label::Index(_))
        || row.body.split_whitespace().filter(is_printed).count() > 1
}

/// The digits of the cells of `row`. Two rows of a right table never have the same.
pub fn digits(row: &Row<'_>) -> Vec<u8> {
    row.body.bytes().filter(u8::is_ascii_digit).collect()
}

/// Removes from `blocks` those that have no heading, and whose rows mostly repeat earlier ones or are
/// unlike the printed rows of the text. Returns their rows.
pub fn take_blocks<'a>(blocks: &mut Vec<Block<'a>>) -> Vec<&'a Row<'a>> {
    if blocks.iter().all(|block| !block.headings.is_empty()) {
        return Vec::new();
    }
    let rows = |block: &Block<'a>| block.rows.into_iter().flatten();
    let mut headed = blocks.iter().filter(|block| !block.headings.is_empty());
    let is_printed = headed.any(|block| rows(block).all(looks_printed));
    let mut seen = HashSet::new();
    let mut is_new = |digits: Vec<u8>| digits.is_empty() || seen.insert(digits);
    let surplus = blocks.extract_if(.., |block| {
        let own_rows =
            rows(block).filter(|row| is_new(digits(row)) && (!is_printed || looks_printed(row)));
        let own_rows = own_rows.count();
        block.headings.is_empty() && 2 * own_rows < rows(block).count()
    });
    surplus.flat_map(|block| rows(&block)).collect()
}
