//! The date that each day of a table was found to have.

use std::collections::BTreeMap;

use moonpoly_table::{Date, Day, Table};

/// A day of a table, with the date that its numbers belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DatedDay {
    /// Its index in the table as it was given.
    pub day: usize,
    /// Its right date.
    pub date: Date,
}

impl DatedDay {
    /// The index of the day that has `date`, among `days` in order.
    pub fn find(days: &[Self], date: Date) -> Option<usize> {
        Some(days[days.binary_search_by_key(&date, |dated| dated.date).ok()?].day)
    }
}

/// For each right date, the index of the day that holds it.
pub type DayIndexByDate = BTreeMap<Date, usize>;

/// The `days` of `table`, in the order and with the dates given there.
pub fn redated(table: &Table, days: &[DatedDay]) -> Table {
    let days = days.iter().map(|dated| Day {
        date: dated.date,
        ..table.days[dated.day].clone()
    });
    Table::new(table.decimals, days.collect())
}
