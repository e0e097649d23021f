//! Finds the cells that a table's recorded corrections concern.

use std::collections::BTreeMap;

use moonpoly_table::{Basis, CellId, Correction, Table, Target, Value};

/// The cell that `correction` concerns in the sorted `table`, if it concerns a cell.
pub fn corrected_cell(table: &Table, correction: &Correction) -> Option<CellId> {
    let Target::Cell(term) = correction.target else {
        return None;
    };
    let day = (table.days)
        .binary_search_by_key(&correction.date, |day| day.date)
        .ok()?;
    Some(CellId { day, term })
}

/// The cells of the sorted `table` that still hold what their last correction wrote.
pub fn in_effect(table: &Table) -> impl Iterator<Item = (CellId, &Correction)> {
    let last = table.last_corrections().into_values();
    last.filter_map(|correction| Some((corrected_cell(table, correction)?, correction)))
        .filter(|(cell, correction)| Value::number(table.value(*cell)) == correction.written)
}

/// What the source showed in each cell whose value comes from a correction with a `wanted` basis.
pub fn values_read(table: &Table, wanted: fn(Basis) -> bool) -> BTreeMap<CellId, Option<i64>> {
    let units = |cell: CellId, value| match value {
        Value::Number(number) => number.units_at(table.decimals.of(cell.term.quantity)),
        Value::Nothing | Value::Date(_) => None,
    };
    in_effect(table)
        .filter(|(_, correction)| wanted(correction.basis))
        .map(|(cell, correction)| (cell, units(cell, correction.read)))
        .collect()
}
