//! Rescue for text whose white space was not kept. Copying from a PDF or a web page may give a cell
//! or a token to a line, wrap the rows, or put all on one line.

use crate::fold::{Depth, Folded};
use crate::fragment::count;
use crate::grammar::row::label_index;
use crate::line::SAMPLE_ROWS;
use crate::signs::{SIGNS, TrailingSigns};
use crate::{Transcript, names};

/// Cells in a full row, for two days.
const FULL_ROW: usize = 6;
/// The most signs on a line that is still one row, or two rows whose line break was lost.
const MAX_SIGNS: usize = 2 * FULL_ROW;
/// A line shorter than this has room for one cell only; `353.4028 765+` has 13.
const TWO_CELLS: usize = 18;
/// Lines examined. With one token on each line, a row takes up to 20.
const SAMPLE_LINES: usize = 20 * SAMPLE_ROWS;
/// Bytes examined. With doubled spaces, a row takes up to 200.
const SAMPLE_BYTES: usize = 200 * SAMPLE_ROWS;

/// Whether `word` is a label, or the letter of one whose subscript stands apart.
fn is_label(word: &str) -> bool {
    word.eq_ignore_ascii_case("a") || label_index(word).is_some()
}

/// Counts of a text's lines, by what they look like.
#[derive(Default)]
struct LineCounts {
    /// Lines that have the signs of one row, or a label and one cell.
    rows: usize,
    /// Lines that have a single cell, label or sign.
    scraps: usize,
    /// The number of rows that the longer lines hold, judged by their signs.
    crowded: usize,
    labelled: usize,
    /// Lines without a label that continue the cells of a labelled line.
    wrapped: usize,
}

impl LineCounts {
    fn of(text: &str) -> Self {
        let mut counts = Self::default();
        let mut after_label = false;
        for line in text
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .take(SAMPLE_LINES)
        {
            let signs = TrailingSigns::of(line).total();
            let is_labelled = line.split([' ', '\t']).next().is_some_and(is_label);
            match signs {
                0 => counts.scraps += usize::from(is_label(line) || matches!(line, "+" | "-")),
                1 if is_labelled => counts.rows += 1,
                1 => counts.scraps += usize::from(line.len() < TWO_CELLS),
                2..=MAX_SIGNS => counts.rows += 1,
                _ => counts.crowded += signs / FULL_ROW,
            }
            let carries_on = signs > 0 && line.starts_with(|c: char| c.is_ascii_digit());
            counts.wrapped += usize::from(after_label && carries_on);
            after_label = is_labelled;
            counts.labelled += usize::from(after_label);
            // So many rows with nothing against them show a clean text.
            if counts.rows >= SAMPLE_ROWS && counts.scraps + counts.crowded + counts.wrapped == 0 {
                break;
            }
        }
        counts
    }
}

/// Whether the line breaks are unrelated to the rows: each cell has its own line, rows are wrapped,
/// or many rows are on one line.
pub fn line_breaks_are_arbitrary(text: &str) -> bool {
    let LineCounts {
        rows,
        scraps,
        crowded,
        labelled,
        wrapped,
    } = LineCounts::of(text);
    // If only the long rows, a0 and a1, are wrapped, that is a third of them.
    let is_wrapped = 4 * wrapped > labelled && 2 * labelled > rows;
    scraps.max(crowded) > rows.max(1) || is_wrapped
}

/// How often exactly `gap` stands between two digits.
fn gaps_between_digits(text: &str, gap: &[u8]) -> usize {
    let windows = text.as_bytes().windows(gap.len() + 2);
    windows
        .filter(|window| match window {
            [b'0'..=b'9', between @ .., b'0'..=b'9'] => between[0] == b' ' && between == gap,
            _ => false,
        })
        .count()
}

/// Whether the groups of a number are separated by two spaces, which normally separate columns.
/// Each such gap then belongs to a cell with a trailing sign.
pub fn spaces_are_doubled(text: &str) -> bool {
    let sample = &text[..text.len().min(SAMPLE_BYTES)];
    if !sample.contains("  ") {
        return false;
    }
    let doubled = gaps_between_digits(sample, b"  ");
    doubled > 0
        && doubled > gaps_between_digits(sample, b" ")
        && 2 * TrailingSigns::of(sample).total() > doubled
}

/// Whether `word` is prose, as opposed to a cell with letters in place of digits.
fn is_prose(word: &str) -> bool {
    // The `M` of `M OON`, and a page number such as `D22`.
    let in_page_head = matches!(word.as_bytes(), [b'M'] | [b'D', b'0'..=b'9', ..]);
    let lettered = count(word, u8::is_ascii_alphabetic) >= names::SHORTEST;
    // A browser prints the date, and `1/2` for the page.
    let is_stamp = word.contains('/') && word.len() > 2 && !word.contains(['.', '@']);
    let is_ellipsis = word.starts_with("...");
    in_page_head
        || is_ellipsis
        || ((lettered || is_stamp) && !word.ends_with(SIGNS) && word != "nan")
}

/// Reflows `source`: joins all its words, and then breaks lines before each label, around each
/// heading and before prose.
pub fn reflowed(source: Transcript<'_>) -> Folded<'_> {
    let mut folded = Folded::new(source, Depth::Flow);
    let mut breaks = Vec::new();
    let (mut in_prose, mut after_operator) = (true, false);
    // Whether the word before was a month, and whether the one before that was.
    let (mut after_month, mut after_heading) = (false, false);
    for word in folded.text().parts(b' ').filter(|word| !word.is_empty()) {
        let is_month = names::month(&word).is_some();
        let is_prose = is_prose(&word);
        let in_formula = in_prose && after_operator;
        after_operator = word.ends_with(['=', '+']) && !word.contains(|c: char| c.is_ascii_digit());
        let starts_row = (is_label(&word) && !in_formula) || (after_heading && !is_prose);
        if starts_row || is_month || (is_prose && !in_prose) {
            breaks.extend(word.start().checked_sub(1));
            in_prose = is_prose && !is_month;
        }
        (after_month, after_heading) = (is_month, after_month);
    }
    folded.replace(breaks.into_iter().map(|at| (at, b'\n')));
    folded
}

#[cfg(test)]
mod tests {
    use crate::grammar::testing::block;
    use crate::rescue::normalised;

    #[test]
    fn rows_are_put_back_on_their_lines() {
        let page = block("May 1", 1).replace("  ", " ");
        for damaged in [
            page.replace('\n', " "),
            page.replace(' ', "\n"),
            page.replace("+ ", "+\n"),
        ] {
            assert_eq!(normalised(&damaged).trim(), page.trim(), "{damaged}");
        }
    }

    #[test]
    fn doubled_spaces_are_halved_and_gaps_between_columns_are_not() {
        let page = block("May 1", 1);
        assert_eq!(normalised(&page.replace(' ', "  ")), page);
        assert_eq!(normalised(&page), page);
    }
}
