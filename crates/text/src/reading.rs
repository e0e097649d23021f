//! What every reader gives: a table, and where each part of it stands in the
//! source.

use std::collections::BTreeMap;

use moonpoly_table::{
    CellId, Date, Day, Decimals, Doubts, Entry, Figure, Irregularity, Table, Term,
};

use crate::Location;

/// The year given to undated headings until the right one is known. A leap year
/// has every heading.
pub const STAND_IN_YEAR: i32 = 2000;

/// Where one day stands.
#[derive(Clone, Debug)]
pub struct DayLocations {
    /// Each statement of its date; none if the date was inferred.
    pub dates: Vec<Location>,
    /// Its cells, in the order of [`Term::all`].
    pub cells: [Location; Term::COUNT],
}

/// Where the dates got their year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Year {
    /// Each date has its own.
    InDates,
    /// The caller gave it.
    Given,
    /// A page header, a title or the worked example, at this location.
    Stated(Location),
    /// Nowhere: the dates stand in [`STAND_IN_YEAR`].
    Unknown,
}

/// How the source writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `218 902-`
    Printed,
    /// `-0.0218902`, where a number without a sign is positive.
    Decimal,
}

/// An irregularity, where it first occurs.
#[derive(Clone, Debug)]
pub struct Remark {
    /// What was seen.
    pub irregularity: Irregularity,
    /// Where.
    pub location: Location,
}

/// A table as its source has it.
#[derive(Clone, Debug)]
pub struct Reading {
    /// Days in reading order.
    pub table: Table,
    /// Cells that are unreadable or irregular.
    pub doubts: Doubts,
    /// One for each day.
    pub locations: Vec<DayLocations>,
    /// The figures of the worked example.
    pub figures: BTreeMap<Figure, Location>,
    /// Irregularities, one for each kind.
    pub remarks: Vec<Remark>,
    /// Where the year comes from.
    pub year: Year,
    /// How numbers are written.
    pub notation: Notation,
}

impl Reading {
    /// A reading with no day yet.
    pub fn new(decimals: Decimals, notation: Notation) -> Self {
        Self {
            table: Table::new(decimals, Vec::new()),
            doubts: Doubts::new(),
            locations: Vec::new(),
            figures: BTreeMap::new(),
            remarks: Vec::new(),
            year: Year::InDates,
            notation,
        }
    }

    /// Adds a day whose cells are all missing at the point `gap`, and gives its
    /// index.
    pub fn add_day(&mut self, date: Date, dates: Vec<Location>, gap: Location) -> usize {
        self.table.days.push(Day::blank(date));
        self.locations.push(DayLocations {
            dates,
            cells: [gap; Term::COUNT],
        });
        self.locations.len() - 1
    }

    /// Fills one cell.
    pub fn set(&mut self, cell: CellId, location: Location, entry: Entry) {
        self.table[cell] = entry.value;
        self.locations[cell.day].cells[cell.term.slot()] = location;
        if let Some(doubt) = entry.doubt {
            self.doubts.insert(cell, doubt);
        }
    }

    /// Where `cell` stands.
    pub fn location(&self, cell: CellId) -> Location {
        self.locations[cell.day].cells[cell.term.slot()]
    }

    /// Adds a remark.
    pub fn remark(&mut self, location: Location, irregularity: Irregularity) {
        self.remarks.push(Remark {
            irregularity,
            location,
        });
    }

    /// Adds one remark for all of `locations`, at the first, if there are any.
    pub fn remark_on_all(&mut self, locations: &[Location], irregularity: Irregularity) {
        if let Some(&first) = locations.iter().min() {
            self.remark(first, irregularity);
        }
    }
}
