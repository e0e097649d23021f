//! The result of every reader: a table, and the location of each of its parts in the source.

use std::collections::BTreeMap;

use moonpoly_diagnostic::{CellDefects, Entry, Omission, SourceDefect};
use moonpoly_table::Origin;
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
    /// No day has a date. They are consecutive, and [`Reading::start_on`] must give the first.
    Undated,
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
    /// How each day was generated, if the source states that among its days. Two days may share a date and differ in this.
    pub origins: Vec<Option<Origin>>,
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
            origins: Vec::new(),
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

    /// Like [`Self::add_day`], for a day that goes before the one with this `index`.
    pub fn insert_day(&mut self, index: usize, date: Date, gap: Location) {
        self.add_day(date, Vec::new(), gap);
        self.table.days[index..].rotate_right(1);
        self.locations[index..].rotate_right(1);
        let moved = |day: usize| day + usize::from(day >= index);
        let defects = std::mem::take(&mut self.defects).into_iter();
        self.defects = defects
            .map(|(cell, defect)| (CellId::new(moved(cell.day), cell.term), defect))
            .collect();
        self.omissions
            .iter_mut()
            .for_each(|own| own.day = moved(own.day));
    }

    /// Dates the days consecutively from `first`.
    pub fn start_on(&mut self, first: Date) {
        (0..)
            .zip(&mut self.table.days)
            .for_each(|(index, day)| day.date = first + index);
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

    /// Records how each day was generated, here and in the table.
    pub fn set_origins(&mut self, origins: Vec<Option<Origin>>) {
        let dates = self.table.dates();
        self.table.set_origins(
            dates
                .into_iter()
                .zip(origins.iter().map(Option::as_ref))
                .collect(),
        );
        self.origins = origins;
    }

    /// The date of each day, and how it was generated if it was.
    pub fn dated_origins(&self) -> Vec<(Date, Option<Origin>)> {
        let days = self.table.days.iter().enumerate();
        let origin = |index: usize, date| {
            self.origins
                .get(index)
                .cloned()
                .unwrap_or_else(|| self.table.generated(date).cloned())
        };
        days.map(|(index, day)| (day.date, origin(index, day.date)))
            .collect()
    }

    /// Gives every cell at least as many `decimals`.
    pub fn rescale(&mut self, decimals: Decimals) {
        let own = std::mem::replace(&mut self.table.decimals, decimals);
        let scaled = |term: Term, units: i64| {
            units.saturating_mul(
                10_i64.pow((decimals.of(term.quantity) - own.of(term.quantity)).into()),
            )
        };
        for cell in self.table.cells() {
            self.table[cell] = self.table[cell].map(|units| scaled(cell.term, units));
        }
        for (cell, defect) in &mut self.defects {
            (defect.readings.iter_mut()).for_each(|own| own.value = scaled(cell.term, own.value));
        }
    }

    /// Marks every location as being in source number `source`.
    pub fn number_source(&mut self, source: u32) {
        let of_days =
            (self.locations.iter_mut()).flat_map(|day| day.dates.iter_mut().chain(&mut day.cells));
        let of_defects = self.source_defects.iter_mut().map(|own| &mut own.location);
        (of_days.chain(of_defects).chain(self.figures.values_mut()))
            .for_each(|location| location.source = source);
    }

    /// Appends the days of `other`, which has the same decimals, and what was found in them.
    pub fn append(&mut self, other: Self) {
        let start = self.table.days.len();
        self.table.days.extend(other.table.days);
        self.locations.extend(other.locations);
        self.source_defects.extend(other.source_defects);
        let defects = other.defects.into_iter();
        self.defects.extend(
            defects.map(|(cell, defect)| (CellId::new(start + cell.day, cell.term), defect)),
        );
        let omissions = other.omissions.into_iter();
        self.omissions.extend(omissions.map(|own| Omission {
            day: start + own.day,
            ..own
        }));
    }

    /// Removes each day for which another is to stand. `kept_as` gives that day, or else the day itself. A day
    /// that stands for others takes the place of the first of them, so that the days stay in order.
    pub fn keep_days(&mut self, kept_as: &[usize]) {
        let (mut order, mut places) = (Vec::new(), BTreeMap::new());
        for (own, &stand_in) in kept_as.iter().enumerate() {
            // A day that stands for others may itself have given way.
            let day = kept_as[kept_as[stand_in]];
            let place = *places.entry(day).or_insert_with(|| {
                order.push(day);
                order.len() - 1
            });
            places.insert(own, place);
        }
        self.origins.clear();
        self.table.days = order
            .iter()
            .map(|&day| self.table.days[day].clone())
            .collect();
        self.locations = order
            .iter()
            .map(|&day| self.locations[day].clone())
            .collect();
        let kept = std::mem::take(&mut self.defects)
            .into_iter()
            .filter(|(cell, _)| kept_as[cell.day] == cell.day);
        self.defects = kept
            .map(|(cell, defect)| (CellId::new(places[&cell.day], cell.term), defect))
            .collect();
        self.omissions
            .iter_mut()
            .for_each(|own| own.day = places[&own.day]);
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
