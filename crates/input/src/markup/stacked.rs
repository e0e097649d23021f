//! Separates the rows that a converter has stacked in one row of cells, with a line break between them, and joins
//! a row that it has spread over two.
//!
//! A line break may also trail a cell, split a number or a title, or attach a day's heading to the cell next to it.

use std::collections::BTreeMap;

use moonpoly_table::{Coefficient, Quantity};
use moonpoly_text::fold::{DEGREE, Depth, Folded};
use moonpoly_text::{Derived, Fragment, Transcript, date_text, pattern};

/// The fields of one line of output, each with its column. None is empty.
pub type Fields = Vec<(usize, Derived)>;

/// One line of a cell.
struct Line {
    content: Derived,
    /// Its text without typography.
    plain: String,
}

impl Line {
    fn new(content: Derived) -> Self {
        let folded = Folded::new(Transcript::plain(content.text()), Depth::Markup);
        let plain = folded
            .text()
            .trim_start_matches([' ', DEGREE.into()])
            .trim_end()
            .to_owned();
        Self { content, plain }
    }

    /// A degree sign alone counts as blank, since it is raised above its own row.
    fn is_blank(&self) -> bool {
        self.plain.is_empty()
    }

    /// Whether it is the end of a coefficient, in the printed notation or as a decimal.
    fn ends_value(&self) -> bool {
        self.plain.ends_with(['+', '-'])
            || (self.plain.contains('.') && Coefficient::parse(&self.plain).is_some())
    }

    /// Whether it is a label such as `a4`, or its letter or subscript alone.
    fn is_of_label(&self) -> bool {
        matches!(
            self.plain.replace(' ', "").as_bytes(),
            [b'a'] | [b'0'..=b'5'] | [b'a', b'0'..=b'5']
        )
    }

    fn is_heading(&self) -> bool {
        self.plain.contains(|c: char| c.is_ascii_alphabetic())
            && date_text::parse(&self.plain).is_some()
    }
}

/// The number of rows that are stacked in `cells`. It is the median number of their values, since one cell may
/// have lost a value or taken its neighbour's.
fn depth(cells: &[Vec<Line>]) -> usize {
    let counts = cells
        .iter()
        .map(|lines| lines.iter().filter(|line| line.ends_value()).count());
    let mut counts = Vec::from_iter(counts.filter(|&count| count > 0));
    counts.sort_unstable();
    counts.get(counts.len() / 2).copied().unwrap_or(1)
}

/// Takes from `lines` the headings that stand among other lines, each with the number of those above it.
fn take_headings(lines: &mut Vec<Line>) -> Vec<(usize, Line)> {
    if lines
        .iter()
        .all(|line| line.is_blank() || line.is_heading())
    {
        return Vec::new();
    }
    let (mut headings, mut above) = (Vec::new(), 0);
    for line in std::mem::take(lines) {
        if line.is_heading() {
            headings.push((above, line));
        } else {
            above += usize::from(!line.is_blank());
            lines.push(line);
        }
    }
    headings
}

/// Gives each of the `lines` of a cell one of `depth` rows. A cell that has too few lines passes over the
/// `short_rows`, which have no parallax.
fn distribute(mut lines: Vec<Line>, depth: usize, short_rows: &[usize]) -> Vec<(usize, Line)> {
    if lines.len() != depth {
        lines.retain(|line| !line.is_blank());
    }
    let values = lines.iter().filter(|line| line.ends_value()).count();
    let rows: Vec<usize> = if lines.len() < depth {
        (0..)
            .filter(|row| short_rows.binary_search(row).is_err())
            .take(lines.len())
            .collect()
    } else if lines.len() > depth && values == depth {
        let ended = lines.iter().scan(0, |row, line| {
            Some(std::mem::replace(
                row,
                *row + usize::from(line.ends_value()),
            ))
        });
        ended.collect()
    } else {
        (0..lines.len())
            .map(|n| n / (lines.len() / depth))
            .collect()
    };
    let rows = rows.into_iter().map(|row| row.min(depth - 1));
    rows.zip(lines)
        .filter(|(_, line)| !line.is_blank())
        .collect()
}

/// Adds `content` to the field of `column`, which is the last of `fields` or a new one.
fn add(fields: &mut Fields, column: usize, content: Derived) {
    match fields.last_mut() {
        Some((last, field)) if *last == column => {
            field.extend(" ");
            field.append(&content);
        }
        _ => fields.push((column, content)),
    }
}

fn separated(columns: Vec<Vec<Derived>>) -> Vec<Fields> {
    let cells = columns
        .into_iter()
        .map(|lines| Vec::from_iter(lines.into_iter().map(Line::new)));
    let cells = Vec::from_iter(cells);
    let (depth, mut short_rows) = (depth(&cells), Vec::new());
    // Each row is keyed by its number, and comes after the headings that have the same number.
    let mut rows: BTreeMap<(usize, bool), Fields> = BTreeMap::new();
    for (column, mut lines) in cells.into_iter().enumerate() {
        for (above, heading) in take_headings(&mut lines) {
            add(
                rows.entry((above.min(depth), false)).or_default(),
                column,
                heading.content,
            );
        }
        // A label from the next row makes the labels ambiguous. They are dropped, and each row is known by its
        // position.
        let characters: usize = lines
            .iter()
            .map(|line| line.plain.replace(' ', "").len())
            .sum();
        if column == 0
            && characters > depth * "a0".len()
            && lines
                .iter()
                .all(|line| line.is_blank() || line.is_of_label())
        {
            continue;
        }
        for (row, line) in distribute(lines, depth, &short_rows) {
            if column == 0 && line.plain.replace(' ', "") == "a5" {
                short_rows.push(row);
            }
            add(rows.entry((row, true)).or_default(), column, line.content);
        }
    }
    rows.into_values().collect()
}

/// Whether `upper` has only values that `lower` lacks, and `lower` has the label. A converter that groups
/// words by their height on the page splits a row in that way.
pub fn are_one_row(upper: &Fields, lower: &Fields) -> bool {
    let is_free = |column: &usize| {
        *column > 0 && lower.binary_search_by_key(column, |(own, _)| *own).is_err()
    };
    !upper.is_empty()
        && upper
            .iter()
            .all(|(column, field)| is_free(column) && Line::new(field.clone()).ends_value())
        && matches!(lower.first(), Some((0, label)) if Line::new(label.clone()).is_of_label())
}

/// The parts of `line` that are separated by the spaces at these `offsets`.
fn split_at(line: &Derived, offsets: impl Iterator<Item = usize>) -> Vec<Derived> {
    let mut rest = Fragment::new(line.text());
    let parts = offsets.chain([line.text().len()]).map(|space| {
        let mut part = Derived::default();
        part.copy(rest.within(0..space));
        rest = rest.within(space + 1..rest.end());
        part.through(line)
    });
    parts.collect()
}

/// Restores the line breaks that a converter has written as spaces: after a value or a label, and after a heading that
/// precedes one. A row with fewer cells than a day has may hold values side by side in each, and is left alone.
fn restore_line_breaks(columns: &mut [Vec<Derived>]) {
    let has_value = |lines: &&Vec<Derived>| {
        lines
            .iter()
            .any(|line| line.text().contains(['+', '-', '−']))
    };
    if columns.iter().filter(has_value).count() < Quantity::ALL.len() {
        return;
    }
    for lines in columns {
        let parts = lines.iter().flat_map(|line| {
            let ends = pattern!(r"[0-9][-+−] |a ?[0-5] |^[0-5] a|^[A-Z][a-z]+ [0-9]{1,2} ")
                .find_iter(line.text());
            split_at(
                line,
                ends.filter_map(|end| line.text()[..end.end()].rfind(' ')),
            )
        });
        *lines = parts.collect();
    }
}

/// The lines of output for one row of a table, given the lines of the cell in each of its `columns`.
pub fn rows(mut columns: Vec<Vec<Derived>>) -> Vec<Fields> {
    restore_line_breaks(&mut columns);
    let filled = |lines: &Vec<Derived>| lines.iter().filter(|line| !line.text().is_empty()).count();
    let cells = columns.iter().filter(|lines| filled(lines) > 0).count();
    if cells > 1 && columns.iter().any(|lines| filled(lines) > 1) {
        return separated(columns);
    }
    let fields = (columns.into_iter().enumerate())
        .flat_map(|(column, lines)| lines.into_iter().map(move |line| (column, line)))
        .filter(|(_, line)| !line.text().is_empty());
    if cells == 1 {
        // A cell that is alone in its row only frames some lines of text.
        fields.map(|field| vec![field]).collect()
    } else {
        vec![fields.collect()]
    }
}

#[cfg(test)]
mod tests {
    use crate::markup::tests::lines;

    #[test]
    fn stacked_rows_and_headings_get_lines_of_their_own() {
        assert_eq!(
            lines("|a5<br>a0|1+<br>2.5+|3-<br>May 2<br>4.<br>5-|0.9+|"),
            ["a5|1+|3-", "||May 2", "a0|2.5+|4. 5-|0.9+"]
        );
        assert_eq!(
            lines("|a<br>2<br>a<br>3|1+<br>2+|3+<br>4+|<br>6+|"),
            ["a 2|1+|3+", "a 3|2+|4+|6+"]
        );
    }

    #[test]
    fn stacked_rows_may_be_joined_by_spaces() {
        assert_eq!(
            lines("|a4 a5|1 2+ 3-|4+ 5− May 2|6+|"),
            ["a4|1 2+|4+|6+", "a5|3-|5−", "||May 2"]
        );
        assert_eq!(lines("|a4|1+ 2- 3+|4+ 5- 6+|"), ["a4|1+ 2- 3+|4+ 5- 6+"]);
    }

    #[test]
    fn a_row_that_is_spread_over_two_is_joined_only_if_their_cells_do_not_collide() {
        assert_eq!(lines("|| 1+ ||\n|-|-|\n| a 3 || 2+ |"), ["a 3|1+|2+"]);
        assert_eq!(lines("|| 1+ | 3+ |\n| a 3 || 2+ |"), ["|1+|3+", "a 3||2+"]);
    }

    #[test]
    fn other_line_breaks_leave_one_row() {
        assert_eq!(
            lines("|Right<br>Ascension|Dec<br>|"),
            ["Right Ascension|Dec"]
        );
        assert_eq!(
            lines("|a2|<br>1+|2+<br>◦|3+<br>4+||5+|"),
            ["a2|1+|2+|3+ 4+||5+"]
        );
    }
}
