//! Wrong cells that hold each other's values: exchanged rows, columns and parts of days.

mod columns;
mod pairs;

use std::collections::BTreeMap;

use moonpoly_table::{CellId, DAYS_PER_COLUMN, Table};

use crate::findings::Pattern;
pub use columns::by_ranges;
pub use pairs::propose;

/// Cells that were exchanged by one mistake.
#[derive(Clone, Debug)]
pub struct Exchange {
    pub pattern: Pattern,
    /// Each cell with its right value.
    pub values: BTreeMap<CellId, i64>,
    pub certain: bool,
}

impl Exchange {
    fn first_day(&self) -> usize {
        self.values.keys().next().map_or(0, |cell| cell.day)
    }

    /// Whether `next` continues the same mistake, on the next day or across a printed row.
    fn is_continued_by(&self, next: &Self) -> bool {
        let apart = next.first_day().abs_diff(self.first_day());
        let is_near = match self.pattern {
            Pattern::Rows(..) => apart == 1 || apart == DAYS_PER_COLUMN,
            Pattern::Columns(..) | Pattern::Days(_) => apart == 1,
            Pattern::Cells => false,
        };
        is_near && self.pattern == next.pattern && self.certain == next.certain
    }
}

pub fn values(exchanges: &[Exchange]) -> impl Iterator<Item = (CellId, i64)> {
    exchanges
        .iter()
        .flat_map(|exchange| &exchange.values)
        .map(|(&cell, &value)| (cell, value))
}

/// `table` with `exchanges` made.
pub fn made(table: &Table, exchanges: &[Exchange]) -> Table {
    let mut table = table.clone();
    for (cell, value) in values(exchanges) {
        table[cell] = Some(value);
    }
    table
}

/// Merges the exchanges that come from one mistake.
pub fn merge(mut exchanges: Vec<Exchange>) -> Vec<Exchange> {
    exchanges.sort_by_key(|exchange| (exchange.pattern, exchange.first_day()));
    exchanges
        .chunk_by(Exchange::is_continued_by)
        .map(|run| Exchange {
            pattern: run[0].pattern,
            values: values(run).collect(),
            certain: run[0].certain,
        })
        .collect()
}
