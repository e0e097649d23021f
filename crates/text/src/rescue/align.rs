//! Rescue for a row whose cells are split, run together or missing.
//!
//! Every assignment of the tokens to the columns has a cost, and the cheapest is chosen. If a
//! nearly as cheap assignment fills a column differently, that cell is marked as ambiguous.

use std::ops::Range;

use moonpoly_diagnostic::{Alternative, DefectKind, Entry};

use super::cell::{Cell, FAULT};
use super::lines::LONGEST_LABEL;
use super::split::text_of;
use crate::Fragment;
use crate::signs::SIGNS;
use crate::token::{Gap, Phrase, Token};

/// Tokens in the longest cell, `7-:0597 081 +`, with room to spare.
const LONGEST_CELL: usize = 5;
/// A line with more tokens than this is not a row of six cells, and aligning it would only cost
/// time.
const LONGEST_ROW: usize = 48;

/// The cost of an empty column. It is more than a cell with one fault, and less than one with two.
const MISSING_CELL: f32 = 5.0;
/// The cost of leaving out a token with digits: more than a fault in a cell.
const SKIPPED_NUMBER: f32 = 1.5 * FAULT;
/// The cost of leaving out any other token, which is likely dirt.
const SKIPPED_MARK: f32 = 0.6 * FAULT;
/// The cost of a gap where a cell should have none, or of none where it should.
const WRONG_GAP: f32 = 0.8 * FAULT;
/// An alignment within this cost of the cheapest is considered equally plausible.
const MARGIN: f32 = 0.5 * FAULT;
/// The likelihood of each regular cell that competes for a column.
const RIVAL_CELL: f64 = 0.5;

/// A cell, with the text that it was read from.
#[derive(Clone, Debug)]
pub struct Placed<'a> {
    pub phrase: Phrase<'a>,
    pub cell: Cell,
}

#[derive(Debug)]
pub struct SplitRow<'a> {
    /// One entry for each column, which is `None` if the row lacks that cell.
    pub cells: Vec<Option<Placed<'a>>>,
    /// Digits that belong to no column.
    pub surplus: Option<Fragment<'a>>,
}

/// One step of an alignment, which assigns some tokens or none to a column.
struct Step<'a> {
    tokens: Range<usize>,
    column: usize,
    cost: f32,
    placed: Option<Placed<'a>>,
}

/// The cost of the cheapest partial alignment, by tokens used and columns filled.
type Costs = Vec<Vec<f32>>;

pub struct Row<'a, 't> {
    pub body: Fragment<'a>,
    pub tokens: &'t [Token<'a>],
    pub columns: usize,
    /// Whether its label may be the first token, since none was recognised.
    pub may_hold_label: bool,
}

impl<'a> Row<'a, '_> {
    fn is_label(&self, n: usize) -> bool {
        let text = self.tokens[n].text;
        n == 0 && self.may_hold_label && text.len() <= LONGEST_LABEL && !text.contains(SIGNS)
    }

    fn is_number(&self, n: usize) -> bool {
        !self.is_label(n) && self.tokens[n].text.contains(|c: char| c.is_ascii_digit())
    }

    fn skip_cost(&self, n: usize) -> f32 {
        if self.is_number(n) {
            SKIPPED_NUMBER
        } else {
            SKIPPED_MARK
        }
    }

    /// Whether a cell that begins at token `n` would be split from the digits before it. In a row
    /// whose columns are separated by wide gaps, a single space between digits does not separate
    /// cells.
    fn is_torn_at(&self, n: usize) -> bool {
        let wide_gaps = self
            .tokens
            .iter()
            .filter(|token| token.gap == Gap::Wide)
            .count();
        n > 0
            && 2 * wide_gaps > self.columns
            && self.tokens[n].gap != Gap::Wide
            && self.tokens[n - 1]
                .text
                .ends_with(|c: char| c.is_ascii_digit())
            && !self.is_label(n - 1)
    }

    /// How many gaps are wrong if the tokens in `range` are one cell.
    fn wrong_gaps(&self, range: &Range<usize>) -> usize {
        let own = &self.tokens[range.clone()];
        let wide = own[1..]
            .iter()
            .filter(|token| token.gap == Gap::Wide)
            .count();
        let tabs = text_of(self.body, own).matches('\t').count();
        // A dash attached to the next cell is dirt before that cell, and not this cell's sign.
        // Taking it as the sign makes the gaps on both sides of it wrong.
        let borrows_a_dash = matches!(own, [_, .., last] if last.text.starts_with('-'))
            && self
                .tokens
                .get(range.end)
                .is_some_and(|next| next.gap == Gap::None);
        wide + tabs + 2 * usize::from(borrows_a_dash) + usize::from(self.is_torn_at(range.start))
    }

    /// Every step that an alignment may take, by first token and then by column.
    fn steps(
        &self,
        read: impl Fn(&[Token<'a>], usize) -> Placed<'a>,
        position_cost: impl Fn(usize, usize) -> f32,
    ) -> Vec<Step<'a>> {
        let mut steps = Vec::new();
        for start in 0..=self.tokens.len() {
            for column in 0..self.columns {
                steps.push(Step {
                    tokens: start..start,
                    column,
                    cost: MISSING_CELL,
                    placed: None,
                });
                for end in start + 1..=self.tokens.len().min(start + LONGEST_CELL) {
                    let tokens = start..end;
                    let placed = read(&self.tokens[start..end], column);
                    let cost = placed.cell.cost
                        + WRONG_GAP * self.wrong_gaps(&tokens) as f32
                        + position_cost(placed.phrase.text.end(), column);
                    steps.push(Step {
                        tokens,
                        column,
                        cost,
                        placed: Some(placed),
                    });
                }
            }
        }
        steps
    }

    fn unreached(&self) -> Costs {
        vec![vec![f32::INFINITY; self.columns + 1]; self.tokens.len() + 1]
    }

    /// The cheapest way to each state from the start of the row.
    fn costs_before(&self, steps: &[Step<'a>]) -> Costs {
        let mut costs = self.unreached();
        costs[0][0] = 0.0;
        for (n, steps) in steps
            .chunk_by(|a, b| a.tokens.start == b.tokens.start)
            .enumerate()
        {
            for column in (0..=self.columns).filter(|_| n > 0) {
                costs[n][column] =
                    costs[n][column].min(costs[n - 1][column] + self.skip_cost(n - 1));
            }
            for step in steps {
                let through = costs[n][step.column] + step.cost;
                let reached = &mut costs[step.tokens.end][step.column + 1];
                *reached = reached.min(through);
            }
        }
        costs
    }

    /// The cheapest way from each state to the end of the row.
    fn costs_after(&self, steps: &[Step<'a>]) -> Costs {
        let mut costs = self.unreached();
        costs[self.tokens.len()][self.columns] = 0.0;
        for steps in steps
            .chunk_by(|a, b| a.tokens.start == b.tokens.start)
            .rev()
        {
            let n = steps[0].tokens.start;
            if n < self.tokens.len() {
                costs[n] = costs[n + 1]
                    .iter()
                    .map(|cost| cost + self.skip_cost(n))
                    .collect();
            }
            for step in steps.iter().rev() {
                let through = step.cost + costs[step.tokens.end][step.column + 1];
                costs[n][step.column] = costs[n][step.column].min(through);
            }
        }
        costs
    }

    /// The `steps` that lie on an alignment within the margin, the cheapest first.
    fn plausible_steps(&self, steps: Vec<Step<'a>>) -> Vec<Step<'a>> {
        let (before, after) = (self.costs_before(&steps), self.costs_after(&steps));
        let mut whole: Vec<Step<'a>> = steps
            .into_iter()
            .map(|step| {
                let cost = before[step.tokens.start][step.column]
                    + step.cost
                    + after[step.tokens.end][step.column + 1];
                Step { cost, ..step }
            })
            .filter(|step| step.cost < after[0][0] + MARGIN)
            .collect();
        whole.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        whole
    }

    /// The cheapest alignment. `read` reads some tokens as the cell of a column, and
    /// `position_cost` gives the cost of a column's cell ending at a given offset.
    pub fn align(
        &self,
        read: impl Fn(&[Token<'a>], usize) -> Placed<'a>,
        position_cost: impl Fn(usize, usize) -> f32,
    ) -> SplitRow<'a> {
        if self.tokens.len() > LONGEST_ROW {
            return SplitRow {
                cells: vec![None; self.columns],
                surplus: Some(self.body),
            };
        }
        let steps = self.plausible_steps(self.steps(read, position_cost));
        let unused = (0..self.tokens.len())
            .find(|n| self.is_number(*n) && steps.iter().all(|step| !step.tokens.contains(n)));
        SplitRow {
            cells: (0..self.columns)
                .map(|column| settle(&steps, column))
                .collect(),
            surplus: unused.map(|n| self.tokens[n].text),
        }
    }
}

/// The cell of `column`, given the plausible `steps`. It has a value only if they all agree on it.
fn settle<'a>(steps: &[Step<'a>], column: usize) -> Option<Placed<'a>> {
    let rivals = steps.iter().filter(|step| step.column == column);
    let may_be_empty = rivals.clone().any(|step| step.placed.is_none());
    let mut filled = rivals.filter_map(|step| step.placed.as_ref());
    let best = filled.next()?;
    let others: Vec<&Entry> = filled
        .map(|other| &other.cell.entry)
        .filter(|other| other.value.is_none() || other.value != best.cell.entry.value)
        .collect();
    if others.is_empty() && !may_be_empty {
        return Some(best.clone());
    }
    let readings = std::iter::once(&best.cell.entry)
        .chain(others)
        .flat_map(|entry| match &entry.defect {
            Some(defect) => defect.readings.clone(),
            None => Vec::from_iter(entry.value.map(|value| Alternative::new(value, RIVAL_CELL))),
        });
    Some(Placed {
        phrase: best.phrase,
        cell: Cell::new(
            Entry::defective(DefectKind::Ambiguous, readings.collect()),
            0.0,
        ),
    })
}

#[cfg(test)]
mod tests {
    use moonpoly_table::{Decimals, Quantity};

    use super::*;
    use crate::Notation;
    use crate::grammar::testing::lexer;
    use crate::rescue::{cell, split};

    /// `body` as one day's row a3.
    fn aligned(body: &str) -> SplitRow<'static> {
        let lexer = lexer(body, Notation::Printed);
        let body = lexer.folded.text();
        let tokens = split::tokens(lexer, body);
        let read = |tokens: &[Token<'static>], column: usize| {
            let phrase = Phrase::new(body, &tokens[0], &tokens[tokens.len() - 1]);
            Placed {
                phrase,
                cell: cell::printed(
                    &phrase.text,
                    3,
                    Decimals::ALMANAC.of(Quantity::ALL[column]),
                    0.5,
                ),
            }
        };
        Row {
            body,
            tokens: &tokens,
            columns: 3,
            may_hold_label: false,
        }
        .align(read, |_, _| 0.0)
    }

    fn values(parted: &SplitRow<'_>) -> Vec<Option<i64>> {
        parted
            .cells
            .iter()
            .map(|placed| placed.as_ref()?.cell.entry.value)
            .collect()
    }

    #[test]
    fn a_torn_cell_is_joined_and_dirt_is_left_out() {
        let parted = aligned("358  988+  ~~  234 181-  5773+");
        assert_eq!(
            (values(&parted), parted.surplus),
            (vec![Some(358_988), Some(-234_181), Some(5773)], None)
        );
    }

    #[test]
    fn a_cell_that_fits_two_columns_is_given_to_neither() {
        let parted = aligned("8+");
        assert_eq!(values(&parted), [None; 3]);
        let defect = parted.cells[0]
            .as_ref()
            .unwrap()
            .cell
            .entry
            .defect
            .as_ref()
            .unwrap();
        assert_eq!(
            (defect.kind, defect.readings[0].value),
            (DefectKind::Ambiguous, 8)
        );
    }

    #[test]
    fn a_number_beyond_the_columns_is_reported() {
        assert_eq!(
            aligned("358 988+  234 181-  13 2944+  7")
                .surplus
                .map(Fragment::as_str),
            Some("7")
        );
    }
}
