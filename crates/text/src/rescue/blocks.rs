//! Rescue for days whose rows or headings are lost, repeated, mislabelled or exchanged. The rows
//! between two headings are placed according to their appearance.

use std::collections::VecDeque;

use moonpoly_table::{MAX_TERMS, Quantity};

use super::{columns, split};
use crate::block::{Block, SIDES};
use crate::fragment::count;
use crate::grammar::cell::LAST_POINTED;
use crate::line::{Heading, Label, Row, cells_a_day};
use crate::token::Lexer;
use crate::{Fragment, Notation};

/// The index of the last row, a5, which alone lacks the parallax.
const LAST: usize = MAX_TERMS - 1;
/// Digits in the shortest cell of rows a0 and a1, such as `2.7547 066+`. The
/// cells of other rows have fewer on average.
const LONG_CELL_DIGITS: usize = 8;
/// One day's a0 row has about 27 digits and two days' about 54, so a row with
/// more than this is for two, even if its cells have run together.
const MAX_DIGITS_OF_ONE_DAY: usize = 45;
/// A block has two days if more than one of its rows in this many looks that wide. Damage removes
/// cells more often than it adds them.
const DOUBLE_ONE_IN: usize = 3;

// The costs of placing rows. A wrong label costs more than a missing row, which costs more than any
// one mismatch of shape. Discarding a row costs more than overruling its label.
const WRONG_LABEL: u32 = 5;
const MISSING_ROW: u32 = 4;
const WRONG_LENGTH: u32 = 3;
const WRONG_COUNT: u32 = 2;
const SURPLUS_ROW: u32 = 7;

/// A row that has not been placed yet.
#[derive(Clone, Copy)]
struct UnplacedRow<'a> {
    row: &'a Row<'a>,
    /// Its number of cells by the regular rule.
    cells: usize,
    digits: usize,
}

impl UnplacedRow<'_> {
    /// The cost of placing it as row a`index`.
    fn cost_as(&self, index: usize, notation: Notation) -> u32 {
        let mislabelled = matches!(self.row.label, Label::Index(label) if label != index);
        let is_long = self.digits >= LONG_CELL_DIGITS * self.cells;
        let lacks_parallax = (1..=SIDES).any(|days| self.cells == days * cells_a_day(LAST));
        WRONG_LABEL * u32::from(mislabelled)
            + WRONG_LENGTH
                * u32::from(notation != Notation::Decimal && is_long != (index <= LAST_POINTED))
            + WRONG_COUNT * u32::from(lacks_parallax != (index == LAST))
    }

    /// Whether, as row a`index`, it is too long for one day even if one of its cells is split in
    /// two.
    fn is_for_two_days(&self, index: usize) -> bool {
        self.cells > cells_a_day(index) + 1 || self.digits > MAX_DIGITS_OF_ONE_DAY
    }
}

/// The cost of the rows that are missing between index `from` and index `to`.
fn gap_cost(from: usize, to: usize) -> u32 {
    MISSING_ROW * ((to + LAST - from) % MAX_TERMS) as u32
}

/// The cheapest path that reaches some index after some row.
#[derive(Clone, Copy)]
struct Reached {
    cost: u32,
    /// The index before this row was placed, or `None` if the row was discarded.
    from: Option<u8>,
}

/// The index of each row on the cheapest path through a0 … a5, a0 …, by the Viterbi algorithm. It
/// is `None` for a row that is discarded.
fn cheapest_indices(rows: &[UnplacedRow<'_>], notation: Notation) -> Vec<Option<usize>> {
    /// Larger than the cost of any path, but small enough to add to without overflow.
    const IMPOSSIBLE: u32 = u32::MAX / 2;

    let mut costs = [IMPOSSIBLE; MAX_TERMS];
    costs[LAST] = 0;
    let mut steps: Vec<[Reached; MAX_TERMS]> = Vec::with_capacity(rows.len());
    for row in rows {
        let step: [Reached; MAX_TERMS] = std::array::from_fn(|to| {
            let mut best = Reached {
                cost: costs[to] + SURPLUS_ROW,
                from: None,
            };
            let own = row.cost_as(to, notation);
            for (from, before) in costs.iter().enumerate() {
                let cost = before + gap_cost(from, to) + own;
                if cost < best.cost {
                    best = Reached {
                        cost,
                        from: Some(from as u8),
                    };
                }
            }
            best
        });
        costs = step.map(|reached| reached.cost);
        steps.push(step);
    }

    let mut index = (0..MAX_TERMS)
        .min_by_key(|&last| costs[last] + gap_cost(last, 0))
        .unwrap_or(LAST);
    let mut indices = vec![None; rows.len()];
    for (placed, step) in indices.iter_mut().zip(&steps).rev() {
        if let Some(from) = step[index].from {
            *placed = Some(index);
            index = from.into();
        }
    }
    indices
}

type Positions<'a> = [Option<UnplacedRow<'a>>; MAX_TERMS];

/// Places exactly six rows as one block. They are ordered by their labels if those are a0 to a5 in
/// any order, and are otherwise taken as they come.
fn one_block<'a>(rows: &[UnplacedRow<'a>; MAX_TERMS]) -> Positions<'a> {
    let by_label: Positions<'a> = std::array::from_fn(|index| {
        rows.iter()
            .copied()
            .find(|row| row.row.label == Label::Index(index))
    });
    if by_label.iter().all(Option::is_some) {
        by_label
    } else {
        rows.map(Some)
    }
}

/// Places fewer than six rows as one block, if their labels rise. The day is then unfinished.
fn unfinished_block<'a>(rows: &[UnplacedRow<'a>]) -> Option<Positions<'a>> {
    let mut positions = Positions::default();
    for &row in rows {
        match row.row.label {
            Label::Index(index) if positions[index..].iter().all(Option::is_none) => {
                positions[index] = Some(row)
            }
            _ => return None,
        }
    }
    (!rows.is_empty()).then_some(positions)
}

fn count_days(rows: &Positions<'_>) -> usize {
    // Typing that stops in the first row may have reached just one cell of the right-hand day.
    if let [Some(only), None, None, None, None, None] = rows {
        return only.cells.div_ceil(cells_a_day(0)).clamp(1, SIDES);
    }
    let present = rows
        .iter()
        .enumerate()
        .filter_map(|(index, row)| Some((index, row.as_ref()?)));
    let double = present
        .clone()
        .filter(|(index, row)| row.is_for_two_days(*index))
        .count();
    if DOUBLE_ONE_IN * double > present.count() {
        SIDES
    } else {
        1
    }
}

/// Only a5 lacks the parallax, so if the last row is full and one other is
/// short, those two were exchanged.
fn exchanged_with_last(rows: &Positions<'_>, days: usize) -> Option<usize> {
    (0..LAST).find(|&short| {
        rows.iter().enumerate().all(|(index, row)| {
            let expected = cells_a_day(if index == short { LAST } else { 0 });
            row.is_some_and(|row| row.cells == days * expected)
        })
    })
}

/// The side and quantity of each column of `rows`, unless they are as many as whole days have.
fn typed_columns<'a>(lexer: Lexer<'a>, rows: &Positions<'a>) -> Option<Vec<(usize, Quantity)>> {
    let (a0, a1) = (rows[0]?, rows[1]?);
    if a0.cells.max(a1.cells).is_multiple_of(Quantity::ALL.len()) {
        return None;
    }
    let counts = rows
        .iter()
        .enumerate()
        .filter_map(|(index, row)| Some((index, row.as_ref()?.cells)));
    columns::typed(&columns::quantities(lexer, a0.row, a1.row), counts)
}

fn block<'a>(lexer: Lexer<'a>, mut rows: Positions<'a>) -> Block<'a> {
    let typed_columns = typed_columns(lexer, &rows);
    let last_side = typed_columns.iter().flatten().map(|&(side, _)| side).max();
    let days = last_side.map_or_else(|| count_days(&rows), |side| side + 1);
    let exchanged = exchanged_with_last(&rows, days);
    if let Some(index) = exchanged {
        rows.swap(index, LAST);
    }
    Block {
        rows: rows.map(|row| row.map(|waiting| waiting.row)),
        days,
        typed_columns,
        exchanged,
        ..Block::default()
    }
}

/// The blocks made from some headings and rows, and what was left over.
#[derive(Default)]
pub struct Rescued<'a> {
    /// The blocks, without their boundaries or years.
    pub blocks: Vec<Block<'a>>,
    /// Rows that fit no block.
    pub surplus_rows: Vec<Fragment<'a>>,
    /// Headings whose rows are lost.
    pub surplus_headings: Vec<Heading<'a>>,
}

/// Headings and rows that the grammar has refused.
#[derive(Default)]
pub struct Pending<'a> {
    headings: VecDeque<Heading<'a>>,
    rows: Vec<UnplacedRow<'a>>,
}

impl<'a> Pending<'a> {
    pub fn is_empty(&self) -> bool {
        self.headings.is_empty() && self.rows.is_empty()
    }

    pub fn has_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    /// Whether the rows make whole blocks. If not, a page break has cut a day in two.
    pub fn has_whole_blocks(&self) -> bool {
        self.has_rows() && self.rows.len().is_multiple_of(MAX_TERMS)
    }

    pub fn add_heading(&mut self, heading: Heading<'a>) {
        self.headings.push_back(heading);
    }

    pub fn add_row(&mut self, lexer: Lexer<'a>, row: &'a Row<'a>) {
        let cells = match &row.sound {
            Some(cells) => cells.len(),
            None => split::cell_texts(lexer, row.body).len(),
        };
        self.rows.push(UnplacedRow {
            row,
            cells,
            digits: count(&row.body, u8::is_ascii_digit),
        });
    }

    fn place_rows(&self, lexer: Lexer<'a>, rescued: &mut Rescued<'a>) {
        let six = self.rows[..].try_into().ok();
        if let Some(rows) = six.map(one_block).or_else(|| unfinished_block(&self.rows)) {
            rescued.blocks.push(block(lexer, rows));
            return;
        }
        let mut all: Vec<Positions<'a>> = Vec::new();
        for (&waiting, index) in self
            .rows
            .iter()
            .zip(cheapest_indices(&self.rows, lexer.notation))
        {
            let Some(index) = index else {
                rescued.surplus_rows.push(waiting.row.line.trim_start());
                continue;
            };
            match all.last_mut() {
                Some(rows) if rows[index..].iter().all(Option::is_none) => {
                    rows[index] = Some(waiting)
                }
                _ => all.push(std::array::from_fn(|own| (own == index).then_some(waiting))),
            }
        }
        rescued
            .blocks
            .extend(all.into_iter().map(|rows| block(lexer, rows)));
    }

    /// Assigns the headings to the blocks. Surplus headings belong to days whose rows are lost, so
    /// the nearest headings are used. The exception is two headings over one day, where the
    /// right-hand day is the lost one.
    fn place_headings(&mut self, rescued: &mut Rescued<'a>) {
        let days: usize = rescued.blocks.iter().map(|block| block.days).sum();
        let surplus = self.headings.len().saturating_sub(days);
        if days == 1 && surplus == 1 {
            rescued.surplus_headings.extend(self.headings.pop_back());
        } else {
            rescued
                .surplus_headings
                .extend(self.headings.drain(..surplus));
        }
        for block in &mut rescued.blocks {
            block.headings = self
                .headings
                .drain(..block.days.min(self.headings.len()))
                .collect();
        }
    }

    pub fn rescue(mut self, lexer: Lexer<'a>) -> Rescued<'a> {
        let mut rescued = Rescued::default();
        self.place_rows(lexer, &mut rescued);
        self.place_headings(&mut rescued);
        rescued
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::testing::{ROWS, lexer, lines};
    use crate::line::Line;

    /// The `rows` of [`ROWS`], without their labels, under `headings`.
    fn rescued(headings: &str, rows: &[usize]) -> Rescued<'static> {
        let rows: Vec<&str> = rows.iter().map(|&index| &ROWS[index][4..]).collect();
        let text = format!("{headings}\n{}", rows.join("\n"));
        let mut pending = Pending::default();
        for line in lines(&text) {
            match line {
                Line::Heading(heading) => pending.add_heading(*heading),
                Line::Row(row) => pending.add_row(lexer(&text, Notation::Printed), row),
                _ => unreachable!("{line:?}"),
            }
        }
        pending.rescue(lexer(&text, Notation::Printed))
    }

    /// Which of [`ROWS`] is in each position.
    fn positions(block: &Block<'_>) -> [Option<usize>; 6] {
        block.rows.map(|row| {
            ROWS.iter()
                .position(|own| row.is_some_and(|row| own.ends_with(row.body.as_str())))
        })
    }

    const ALL: [Option<usize>; 6] = [Some(0), Some(1), Some(2), Some(3), Some(4), Some(5)];

    #[test]
    fn a_lost_row_leaves_a_gap_and_the_next_day_begins_at_its_long_rows() {
        let blocks = rescued("May 1", &[0, 1, 2, 3, 4, 0, 1, 2, 3, 4, 5]).blocks;
        let mut without_last = ALL;
        without_last[5] = None;
        assert_eq!(
            blocks.iter().map(positions).collect::<Vec<_>>(),
            [without_last, ALL]
        );
        assert_eq!([blocks[0].headings.len(), blocks[1].headings.len()], [1, 0]);
    }

    #[test]
    fn a_repeated_row_is_given_up() {
        let rescued = rescued("May 1", &[0, 1, 2, 3, 4, 5, 5]);
        assert_eq!(
            (positions(&rescued.blocks[0]), rescued.surplus_rows.len()),
            (ALL, 1)
        );
    }

    #[test]
    fn the_last_row_is_known_by_its_missing_parallax() {
        let block = &rescued("May 1", &[0, 1, 2, 5, 4, 3]).blocks[0];
        assert_eq!((positions(block), block.exchanged), (ALL, Some(3)));
    }

    #[test]
    fn one_day_under_two_headings_is_the_left_one() {
        let rescued = rescued("May 1  May 9", &[0, 1, 2, 3, 4, 5]);
        assert_eq!(
            [
                rescued.blocks[0].headings[0].day,
                rescued.surplus_headings[0].day
            ],
            [Some(1), Some(9)]
        );
    }
}
