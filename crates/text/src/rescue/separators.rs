//! Rescue for the printed layout saved as CSV or as a Markdown table.
//!
//! The same characters also occur as specks and decimal commas, so a line must have several of them
//! in the positions of separators.

use crate::Fragment;
use crate::fold::Folded;
use crate::grammar::row::label_index;

/// What ends a field of CSV.
const FIELD_ENDS: [char; 4] = [',', ';', '\t', '\n'];

/// Whether commas follow the cells of `line`, or its label.
fn is_comma_separated(line: &str) -> bool {
    let pairs = line.as_bytes().windows(2);
    let after_cells = pairs
        .filter(|pair| matches!(pair, [b'+' | b'-' | b',' | b'"', b',']))
        .count();
    let first_field = line
        .trim_start()
        .split_once(',')
        .map(|(field, _)| field.trim_end());
    after_cells > 1 || first_field.and_then(label_index).is_some()
}

fn separator(line: &str) -> Option<u8> {
    // OCR reads a 1 as a bar, so two count only if one opens the line.
    let stray_bars = if line.trim_start().starts_with('|') {
        1
    } else {
        2
    };
    if line.matches('|').count() > stray_bars {
        Some(b'|')
    } else if line.matches(';').count() > 1 {
        Some(b';')
    } else {
        is_comma_separated(line).then_some(b',')
    }
}

/// Adds to `edits` the replacements of separators with tabs, and of quotes with spaces.
fn untangle(line: Fragment<'_>, separator: u8, edits: &mut Vec<(usize, u8)>) {
    let bytes = line.as_bytes();
    let mut in_quotes = false;
    for (at, &byte) in bytes.iter().enumerate() {
        let outside = if in_quotes {
            bytes.get(at + 1)
        } else {
            bytes[..at].last()
        };
        if byte == b'"' && outside.is_none_or(|&other| other == separator) {
            in_quotes = !in_quotes;
            edits.push((line.start() + at, b' '));
        } else if byte == b'\'' && in_quotes && bytes[at - 1] == b'"' {
            // An apostrophe at the start of a field tells a spreadsheet that it is text.
            edits.push((line.start() + at, b' '));
        } else if byte == separator && !in_quotes {
            edits.push((line.start() + at, b'\t'));
        }
    }
}

/// The length of the quoted field that `text` begins with, if it holds cells.
fn quoted_cells(text: &str) -> Option<usize> {
    /// Bytes in the six cells of a row, with room to spare.
    const LONGEST: usize = 120;

    let length = text.bytes().take(LONGEST).position(|byte| byte == b'"')?;
    let ends_field = text[length + 1..]
        .chars()
        .next()
        .is_none_or(|c| FIELD_ENDS.contains(&c));
    let mut lines = text[..length].split('\n').map(str::trim);
    (ends_field
        && lines.all(|line| line.starts_with(|c: char| c.is_ascii_digit()) && !line.contains(';')))
    .then_some(length)
}

/// Separates with tabs the cells that a table extractor has put on separate lines of one quoted
/// field.
pub fn join_quoted_lines(folded: &mut Folded<'_>) {
    let text = folded.text();
    let mut edits = Vec::new();
    for (at, _) in text.match_indices('"') {
        if (at == 0 || text[..at].ends_with(FIELD_ENDS))
            && let Some(length) = quoted_cells(&text[at + 1..])
            && text[at..][..length].contains('\n')
        {
            let breaks = text[at..][..length].match_indices('\n');
            edits.extend(breaks.map(|(within, _)| (at + within, b'\t')));
            edits.extend([(at, b' '), (at + 1 + length, b' ')]);
        }
    }
    folded.replace(edits);
}

/// Replaces the commas, semicolons or bars between a line's cells with tabs.
pub fn make_tabs(folded: &mut Folded<'_>) {
    let mut edits = Vec::new();
    for line in folded.text().parts(b'\n') {
        if memchr::memchr3(b',', b';', b'|', line.as_bytes()).is_some()
            && let Some(separator) = separator(&line)
        {
            untangle(line, separator, &mut edits);
        }
    }
    folded.replace(edits);
}

#[cfg(test)]
mod tests {
    use crate::rescue::normalised;

    #[test]
    fn separators_become_tabs_and_specks_stay() {
        assert_eq!(normalised("a5;755-;1 346-"), "a5\t755-\t1 346-");
        assert_eq!(normalised("a1,\"1,2276 448+\",8+"), "a1\t 1,2276 448+ \t8+");
        assert_eq!(normalised("| a5 | 755- | 8+"), "\t a5 \t 755- \t 8+");
        let specks = "a5 755-, | 34|-";
        assert_eq!(normalised(specks), specks);
    }
}
