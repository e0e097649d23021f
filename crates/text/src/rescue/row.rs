//! Rescue for a row with damaged cells. If the regular rule still gives each column a cell, those
//! are read one by one. Any other row is aligned to its columns.

use super::align::{self, Placed, SplitRow};
use super::cell::{self, Cell, FAULT};
use super::{decimal, sheet_numbers, split};
use crate::Notation;
use crate::block::Block;
use crate::conventions::Conventions;
use crate::line::{Column, Label, Row, cells_a_day};
use crate::signs::SIGNS;
use crate::token::{Lexer, Phrase, Token};

/// A cell that ends this many characters from the end of its column, half a column's width, costs
/// 1.
const CHARACTERS_PER_COST: f32 = 8.0;
/// The same distance in fields, for rows separated by tabs.
const FIELDS_PER_COST: f32 = 0.5;
/// The cap on that cost, so that position never outweighs a fault of notation.
const MAX_POSITION_COST: f32 = 0.6 * FAULT;

fn has_tabs(row: &Row<'_>) -> bool {
    row.line.contains('\t')
}

/// The position of the text's `offset` in `row`, in fields if it has tabs and otherwise in
/// characters.
fn position(row: &Row<'_>, offset: usize) -> usize {
    let before = row.line.within(0..offset);
    if has_tabs(row) {
        before.matches('\t').count()
    } else {
        before.len()
    }
}

struct DamagedRow<'a, 'r> {
    lexer: Lexer<'a>,
    conventions: &'r Conventions,
    row: &'r Row<'a>,
    columns: Vec<Column>,
}

impl<'a> DamagedRow<'a, '_> {
    fn read_text(&self, text: &str, column: usize) -> Cell {
        let term = self.columns[column].term;
        let decimals = self.conventions.decimals.of(term.quantity);
        match self.conventions.notation {
            Notation::Printed => {
                let Conventions {
                    minus_fraction,
                    plus_is_lost,
                    ..
                } = *self.conventions;
                (sheet_numbers::cell(text, term.index, plus_is_lost).filter(|_| has_tabs(self.row)))
                    .unwrap_or_else(|| cell::printed(text, term.index, decimals, minus_fraction))
            }
            Notation::Decimal => decimal::decimal(text, decimals),
            Notation::Numbers => sheet_numbers::whole(text, term.index)
                .unwrap_or_else(|| decimal::decimal(text, decimals)),
        }
    }

    fn read_cell(&self, tokens: &[Token<'a>], column: usize) -> Placed<'a> {
        let phrase = Phrase::new(self.row.body, &tokens[0], &tokens[tokens.len() - 1]);
        let cell = self.read_text(&phrase.text, column);
        Placed { phrase, cell }
    }

    /// Whether the typing may have stopped after its first `count` cells. That is so if the text ends
    /// with it, unless its layout puts the last of those cells in another column.
    fn may_stop_after(&self, count: usize, block: &Block<'a>) -> bool {
        let end = position(self.row, self.row.body.end());
        let is_in_place = |ends: Vec<usize>| {
            let nearest = (0..ends.len()).min_by_key(|&column| ends[column].abs_diff(end));
            // A cell that has no sign yet may have stopped nearer to the column before its own.
            nearest == count.checked_sub(1)
                || (!self.row.body.ends_with(SIGNS) && nearest == count.checked_sub(2))
        };
        let rest = self.lexer.folded.text().skip(self.row.line.end());
        rest.trim_start().is_empty() && self.column_ends(block).is_none_or(is_in_place)
    }

    /// The row by the regular rule, if that gives each column a cell or the row is unfinished.
    fn by_the_regular_rule(&self, tokens: &[Token<'a>], block: &Block<'a>) -> Option<SplitRow<'a>> {
        let body = self.row.body;
        let ranges = split::cells(body, tokens, self.conventions.notation);
        let lacking = self.columns.len().checked_sub(ranges.len())?;
        if lacking > 0 && !self.may_stop_after(ranges.len(), block) {
            return None;
        }
        let cells: Vec<Placed<'a>> = ranges
            .into_iter()
            .enumerate()
            .map(|(column, range)| self.read_cell(&tokens[range], column))
            .collect();
        // Two unsigned or malformed cells may really be one split cell and two joined ones, unless
        // a label and wide gaps show otherwise.
        let faults: f32 = cells
            .iter()
            .map(|placed| placed.cell.cost)
            .filter(|&cost| cost >= FAULT)
            .sum();
        let has_wide_gaps = body.contains('\t') || body.matches("  ").count() >= cells.len();
        let is_credible =
            faults < 2.0 * FAULT || (has_wide_gaps && self.row.label != Label::Absent);
        is_credible.then(|| SplitRow {
            cells: (cells.into_iter().map(Some))
                .chain(std::iter::repeat_with(|| None).take(lacking))
                .collect(),
            surplus: None,
        })
    }

    /// The position at which each column ends in the last full row of `block`,
    /// if that and this row are both laid out in columns.
    fn column_ends(&self, block: &Block<'a>) -> Option<Vec<usize>> {
        if block.typed_columns.is_some() {
            return None;
        }
        let full = cells_a_day(0);
        let (guide, cells) = (block.rows.iter().rev().flatten())
            .filter(|other| has_tabs(other) == has_tabs(self.row))
            .map(|other| (other, split::cell_texts(self.lexer, other.body)))
            .find(|(_, cells)| cells.len() == full * block.days)?;
        let is_laid_out = if has_tabs(self.row) {
            self.row.body.contains("\t\t")
                && position(self.row, self.row.body.end()) <= position(guide, guide.body.end())
        } else {
            self.row.body.contains("   ")
        };
        // The full row has a parallax, which must be skipped for row a5.
        let own = self.columns.len() / block.days;
        let ends = cells.chunks(full).flat_map(|day| &day[..own]);
        is_laid_out.then(|| ends.map(|cell| position(guide, cell.end())).collect())
    }

    /// The cost of a cell that ends at `offset` when its column ends at `expected`.
    fn position_cost(&self, offset: usize, expected: usize) -> f32 {
        let step = if has_tabs(self.row) {
            FIELDS_PER_COST
        } else {
            CHARACTERS_PER_COST
        };
        (position(self.row, offset).abs_diff(expected) as f32 / step).min(MAX_POSITION_COST)
    }

    fn aligned(&self, tokens: &[Token<'a>], block: &Block<'a>) -> SplitRow<'a> {
        let ends = self.column_ends(block);
        let row = align::Row {
            body: self.row.body,
            tokens,
            columns: self.columns.len(),
            may_hold_label: self.row.label == Label::Absent,
        };
        row.align(
            |tokens, column| self.read_cell(tokens, column),
            |offset, column| {
                ends.as_ref()
                    .map_or(0.0, |ends| self.position_cost(offset, ends[column]))
            },
        )
    }
}

/// Reads `row`, which is row a`index` of `block`.
pub fn read<'a>(
    lexer: Lexer<'a>,
    conventions: &Conventions,
    block: &Block<'a>,
    index: usize,
    row: &Row<'a>,
) -> SplitRow<'a> {
    let damaged = DamagedRow {
        lexer,
        conventions,
        row,
        columns: block.columns(index).collect(),
    };
    let tokens = split::tokens(lexer, row.body);
    damaged
        .by_the_regular_rule(&tokens, block)
        .unwrap_or_else(|| damaged.aligned(&tokens, block))
}

#[cfg(test)]
mod tests {
    use moonpoly_diagnostic::Alternative;
    use moonpoly_table::{CellId, Quantity};

    use crate::grammar::testing::{ROWS, block};
    use crate::{Anchor, Bounds, Layout, Reading, Transcript, Word};

    /// A day whose row a3 is `row`.
    fn with_row(row: &str) -> Reading {
        let text = block("May 1", 1).replace(ROWS[3], row).replace("  ", "\t");
        crate::read(Transcript::plain(&text), Some(2012)).unwrap()
    }

    fn a3(quantity: Quantity) -> CellId {
        CellId {
            day: 0,
            term: quantity.term(3).unwrap(),
        }
    }

    fn values(reading: &Reading) -> [Option<i64>; 3] {
        Quantity::ALL.map(|quantity| reading.table[a3(quantity)])
    }

    #[test]
    fn one_damaged_cell_leaves_the_others_alone() {
        assert_eq!(
            values(&with_row("a3  358 988+  234 1B1-  5773+")),
            [Some(358_988), None, Some(5773)]
        );
    }

    #[test]
    fn an_empty_field_shows_which_cell_is_missing() {
        let reading = with_row("a3    234 181-  5773+");
        assert_eq!(
            (values(&reading), reading.defects.len()),
            ([None, Some(-234_181), Some(5773)], 0)
        );
    }

    #[test]
    fn a_words_box_and_other_readings_reach_its_cell() {
        let text = block("May 1", 1);
        let start = text.find("234 181-").unwrap();
        let bounds = Bounds::new([0.5, 0.25, 0.625, 0.375]);
        let other_readings = vec![
            Alternative::new(234_181, 0.4),
            Alternative::new(-234_131, 0.3),
        ];
        let words = vec![Word {
            span: (start..start + 8).into(),
            bounds,
            other_readings,
            legible: None,
        }];
        let layout = Layout::Pages {
            starts: vec![0],
            words,
        };
        let reading = crate::read(
            Transcript {
                content: None,
                text: &text,
                layout: &layout,
            },
            Some(2012),
        )
        .unwrap();

        let cell = a3(Quantity::Dec);
        let expected = [(-234_181, 1.0), (234_181, 0.4), (-234_131, 0.3)];
        assert_eq!(
            (reading.table[cell], reading.defects.len()),
            (Some(-234_181), 1)
        );
        assert_eq!(
            reading.defects[&cell].readings,
            expected.map(|(value, likelihood)| Alternative::new(value, likelihood))
        );
        assert_eq!(
            reading.location(cell).anchor,
            Anchor::Page {
                page: 0,
                bounds: Some(bounds)
            }
        );
    }
}
