//! What every reader gives: a table, and where each part of it stands in the source.

use std::collections::BTreeMap;
use std::ops::Range;

use moonpoly_table::{CellId, Date, Day, Decimals, Doubt, Doubts, Figure, Rule, Table, Term};

/// The year given to undated headings until the right one is known. A leap year has every heading.
pub const STAND_IN_YEAR: i32 = 2000;

/// Bytes of the decoded source. The limit on input keeps offsets within 32 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The bytes as a range.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The place just after it, where something is missing.
    pub fn after(self) -> Self {
        Self {
            start: self.end,
            ..self
        }
    }

    /// Whether it marks a place and no text.
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self {
            start: range.start as u32,
            end: range.end as u32,
        }
    }
}

/// Where one day stands.
#[derive(Clone, Debug, Default)]
pub struct DayLocations {
    /// Each place that states its date; none if the date was inferred.
    pub dates: Vec<Span>,
    /// Its cells, in the order of [`Term::all`].
    pub cells: [Span; Term::COUNT],
}

/// Something irregular about the source, as opposed to its numbers.
#[derive(Clone, Debug)]
pub struct Remark {
    /// Its kind.
    pub rule: Rule,
    /// What was seen and what was made of it.
    pub message: String,
    /// The first place where it occurs.
    pub span: Span,
}

/// Why a source gives no table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// The cause and the remedy.
    pub message: String,
    /// The place, if one is to blame.
    pub span: Option<Span>,
}

impl ReadError {
    /// An error about the source as a whole.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: None,
        }
    }

    /// An error at `span`.
    pub fn at(span: impl Into<Span>, message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: Some(span.into()),
        }
    }
}

/// Where the dates got their year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Year {
    /// Each date has its own.
    InDates,
    /// The caller gave it.
    Given,
    /// A page header, a title or the worked example, at this place.
    Stated(Span),
    /// Nowhere: the dates stand in [`STAND_IN_YEAR`].
    Unknown,
}

/// How the source writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `218 902-`
    Printed,
    /// `-0.0218902`
    Decimal,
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
    pub figures: BTreeMap<Figure, Span>,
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

    /// Adds a day whose cells are all missing at `near`, and gives its index.
    pub fn add_day(&mut self, date: Date, dates: Vec<Span>, near: Span) -> usize {
        self.table.days.push(Day::blank(date));
        self.locations.push(DayLocations {
            dates,
            cells: [near.after(); Term::COUNT],
        });
        self.locations.len() - 1
    }

    /// Fills one cell.
    pub fn set(&mut self, cell: CellId, span: Span, value: Option<i64>, doubt: Option<Doubt>) {
        self.table[cell] = value;
        self.locations[cell.day].cells[cell.term.slot()] = span;
        if let Some(doubt) = doubt {
            self.doubts.insert(cell, doubt);
        }
    }

    /// Where `cell` stands.
    pub fn span(&self, cell: CellId) -> Span {
        self.locations[cell.day].cells[cell.term.slot()]
    }

    /// Adds a remark.
    pub fn remark(&mut self, rule: Rule, span: Span, message: String) {
        self.remarks.push(Remark {
            rule,
            message,
            span,
        });
    }

    /// Adds one remark for all of `spans`, if there are any; `message` is given their number.
    pub fn remark_on(&mut self, rule: Rule, spans: &[Span], message: impl FnOnce(usize) -> String) {
        if let Some(&first) = spans.iter().min() {
            self.remark(rule, first, message(spans.len()));
        }
    }
}
