//! Gathers rows into blocks: six rows that hold one day, or two side by side.

use std::collections::VecDeque;

use crate::heading::Heading;
use crate::lines::{Label, Line, RowLine};
use crate::row;

/// Rows in a block.
pub const ROWS: usize = 6;

/// A row with its cells by the regular rule.
#[derive(Debug)]
pub struct PiecedRow<'a> {
    pub line: RowLine<'a>,
    pub pieces: Vec<&'a str>,
}

impl PiecedRow<'_> {
    fn digits(&self) -> usize {
        self.line.body.bytes().filter(u8::is_ascii_digit).count()
    }

    /// How unlike row a`index` this is. A missing row costs 4.
    fn unlike(&self, index: usize, leading: bool) -> u32 {
        // Only a0 and a1 have eight digits a cell, and only a5 lacks the parallax.
        let long = self.digits() >= 8 * self.pieces.len();
        let short = matches!(self.pieces.len(), 2 | 4);
        let mislabelled = matches!(self.line.label, Label::Index(label) if label != index);
        5 * u32::from(mislabelled)
            + 3 * u32::from(!leading && long != (index <= 1))
            + 2 * u32::from(short != (index == 5))
    }
}

#[derive(Debug, Default)]
pub struct Block<'a> {
    pub rows: [Option<PiecedRow<'a>>; ROWS],
    /// One or two.
    pub days: usize,
    /// At most one for each day.
    pub headings: Vec<Heading<'a>>,
    /// Whether page furniture comes before it.
    pub new_page: bool,
    /// The year in the latest page header, with its text.
    pub year: Option<(i32, &'a str)>,
    /// The row that stood in a5's place, and a5 in its.
    pub exchanged: Option<usize>,
}

impl Block<'_> {
    fn count_days(&mut self) {
        // One day's a0 row has about 27 digits.
        let double = |(index, row): &(usize, &PiecedRow<'_>)| {
            row.pieces.len() >= if *index == 5 { 4 } else { 5 } || row.digits() > 45
        };
        let rows = || {
            self.rows
                .iter()
                .enumerate()
                .filter_map(|(index, row)| Some((index, row.as_ref()?)))
        };
        self.days = if 3 * rows().filter(double).count() > rows().count() {
            2
        } else {
            1
        };
    }

    /// Only a5 lacks the parallax, so a full last row and one short row have changed places.
    fn undo_exchange(&mut self) {
        let has = |index: usize, cells: usize| {
            self.rows[index]
                .as_ref()
                .is_some_and(|row| row.pieces.len() == cells * self.days)
        };
        let others_full = |short: usize| (0..ROWS).all(|index| index == short || has(index, 3));
        self.exchanged = (0..ROWS - 1).find(|&index| has(index, 2) && others_full(index));
        self.exchanged
            .into_iter()
            .for_each(|index| self.rows.swap(index, ROWS - 1));
    }
}

/// The index of each row between two headings; `None` for one that has no place.
fn indices(rows: &[PiecedRow<'_>], leading: bool) -> Vec<Option<usize>> {
    const MISSING: u32 = 4;
    const SURPLUS: u32 = 7;
    if rows.len() == ROWS {
        let labelled = |index| rows.iter().any(|row| row.line.label == Label::Index(index));
        let own = |(n, row): (usize, &PiecedRow<'_>)| match row.line.label {
            Label::Index(index) if (0..ROWS).all(labelled) => Some(index),
            _ => Some(n),
        };
        return rows.iter().enumerate().map(own).collect();
    }
    // The cheapest path through the indices; each step holds the index before it, if it moved.
    let skipped = |from: usize, to: usize| MISSING * ((to + ROWS - 1 - from) % ROWS) as u32;
    let mut costs = [u32::MAX / 2; ROWS];
    costs[ROWS - 1] = 0;
    let mut steps: Vec<[Option<u8>; ROWS]> = Vec::with_capacity(rows.len());
    for row in rows {
        let best: [(u32, Option<u8>); ROWS] = std::array::from_fn(|to| {
            let unlike = row.unlike(to, leading);
            let moves =
                (0..ROWS).map(|from| (costs[from] + skipped(from, to) + unlike, Some(from as u8)));
            moves.fold((costs[to] + SURPLUS, None), |best, next| {
                if next.0 < best.0 { next } else { best }
            })
        });
        costs = best.map(|(cost, _)| cost);
        steps.push(best.map(|(_, from)| from));
    }
    let mut index = (0..ROWS)
        .min_by_key(|&last| costs[last] + skipped(last, 0))
        .unwrap_or(ROWS - 1);
    let back = |step: &[Option<u8>; ROWS]| {
        step[index].map(|from| std::mem::replace(&mut index, from.into()))
    };
    let mut found: Vec<_> = steps.iter().rev().map(back).collect();
    found.reverse();
    found
}

/// The blocks of a text, and what fits none.
#[derive(Debug, Default)]
pub struct Blocks<'a> {
    pub blocks: Vec<Block<'a>>,
    pub unplaced: Vec<&'a str>,
    /// Headings with no rows, and numbers between the blocks.
    pub ignored: Vec<&'a str>,
    headings: VecDeque<Heading<'a>>,
    rows: Vec<PiecedRow<'a>>,
    new_page: bool,
    year: Option<(i32, &'a str)>,
}

impl<'a> Blocks<'a> {
    pub fn gather(lines: Vec<Line<'a>>, leading: bool) -> Self {
        let mut state = Self::default();
        for line in lines {
            // Furniture does not end a day that a page break has cut in two.
            let ends_rows = match line {
                Line::Heading(_) => true,
                Line::Page(_) => state.rows.len() % ROWS == 0,
                _ => false,
            };
            if ends_rows && !state.rows.is_empty() {
                state.close(leading);
            }
            match line {
                Line::Row(line) => state.rows.push(PiecedRow {
                    line,
                    pieces: row::pieces(line.body, leading),
                }),
                Line::Heading(heading) => state.headings.push_back(heading),
                Line::Page(year) => (state.new_page, state.year) = (true, year.or(state.year)),
                Line::Numbers(text) => state
                    .ignored
                    .extend((!state.blocks.is_empty() || !state.rows.is_empty()).then_some(text)),
            }
        }
        state.close(leading);
        state
    }

    /// Makes blocks of the rows since the last heading, and hands the waiting headings to them.
    fn close(&mut self, leading: bool) {
        let rows = std::mem::take(&mut self.rows);
        let (first, whole, indices) = (
            self.blocks.len(),
            rows.len() == ROWS,
            indices(&rows, leading),
        );
        let mut previous = None;
        for (row, index) in rows.into_iter().zip(indices) {
            let Some(index) = index else {
                self.unplaced.push(row.line.line.trim_start());
                continue;
            };
            if previous
                .replace(index)
                .is_none_or(|previous| index <= previous && !whole)
            {
                self.blocks.push(Block {
                    new_page: std::mem::take(&mut self.new_page),
                    year: self.year,
                    ..Block::default()
                });
            }
            if let Some(block) = self.blocks.last_mut() {
                block.rows[index] = Some(row);
            }
        }
        for block in &mut self.blocks[first..] {
            block.count_days();
            block.undo_exchange();
        }
        // Surplus headings belong to days whose rows are lost; the nearest ones are these rows'.
        let days: usize = self.blocks[first..].iter().map(|block| block.days).sum();
        let surplus = self.headings.len().saturating_sub(days);
        let lost: Vec<Heading<'a>> = match (days, surplus) {
            (1, 1) => self.headings.pop_back().into_iter().collect(),
            _ => self.headings.drain(..surplus).collect(),
        };
        self.ignored.extend(lost.iter().map(|heading| heading.text));
        for block in &mut self.blocks[first..] {
            block.headings = self
                .headings
                .drain(..block.days.min(self.headings.len()))
                .collect();
        }
    }
}
