//! The result of every reader: a table, and the location of each of its parts in the source.

use std::collections::BTreeMap;

use moonpoly_diagnostic::{CellDefects, Entry, Omission, SourceDefect};
use moonpoly_table::{CellId, Date, Day, Decimals, Figure, Table, Term};

use crate::Location;

/// The placeholder year for headings until the right one is known. A leap year has every heading.
pub const STAND_IN_YEAR: i32 = 2000;

#[derive(Clone, Debug)]
pub struct DayLocations {
    /// Each place where its date is stated. The list is empty if the date was inferred.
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
    /// The year is not known, and the dates use [`STAND_IN_YEAR`].
    Unknown,
}

/// How the source writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `218 902-`
    Printed,
    /// `-0.0218902`, where a number without a sign is positive.
    Decimal,
    /// The print after a spreadsheet has made every cell a number: a0 and a1 are decimals, and the others have
    /// only their last digits, as in `-218902`.
    Numbers,
}

/// A defect of a source, with the location where it first occurs.
#[derive(Clone, Debug)]
pub struct LocatedDefect {
    pub defect: SourceDefect,
    pub location: Location,
}

impl LocatedDefect {
    pub const fn new(location: Location, defect: SourceDefect) -> Self {
        Self { location, defect }
    }
}

#[derive(Clone, Debug)]
pub struct Reading {
    /// Days in reading order.
    pub table: Table,
    pub defects: CellDefects,
    pub locations: Vec<DayLocations>,
    /// The location of each figure of the worked example.
    pub figures: BTreeMap<Figure, Location>,
    /// The defects of the source, one for each kind.
    pub source_defects: Vec<LocatedDefect>,
    /// The places where days may have been lost.
    pub omissions: Vec<Omission>,
    pub year: Year,
    pub notation: Notation,
}

impl Reading {
    /// A reading with no day yet.
    pub fn new(decimals: Decimals, notation: Notation) -> Self {
        Self {
            table: Table::new(decimals, Vec::new()),
            defects: CellDefects::new(),
            locations: Vec::new(),
            figures: BTreeMap::new(),
            source_defects: Vec::new(),
            omissions: Vec::new(),
            year: Year::InDates,
            notation,
        }
    }

    /// Adds a day whose cells are all missing and located at `gap`, and returns its index.
    pub fn add_day(&mut self, date: Date, dates: Vec<Location>, gap: Location) -> usize {
        self.table.days.push(Day::blank(date));
        self.locations.push(DayLocations {
            dates,
            cells: [gap; Term::COUNT],
        });
        self.locations.len() - 1
    }

    pub fn set(&mut self, cell: CellId, location: Location, entry: Entry) {
        self.table[cell] = entry.value;
        self.locations[cell.day].cells[cell.term.slot()] = location;
        if let Some(defect) = entry.defect {
            self.defects.insert(cell, defect);
        }
    }

    pub fn location(&self, cell: CellId) -> Location {
        self.locations[cell.day].cells[cell.term.slot()]
    }

    pub fn report(&mut self, location: Location, defect: SourceDefect) {
        self.source_defects.push(LocatedDefect { defect, location });
    }

    /// Records one defect for all of `locations`, at the first of them. It does nothing if there
    /// are none.
    pub fn report_all(&mut self, locations: &[Location], defect: SourceDefect) {
        if let Some(&first) = locations.iter().min() {
            self.report(first, defect);
        }
    }
}
