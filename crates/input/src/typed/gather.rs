//! Classifies each record of a typed table as a row, a header, a title or a defect.

use std::collections::BTreeSet;

use moonpoly_diagnostic::{GapEvidence, RecordDefect, SourceDefect};
use moonpoly_table::{Quantity, Term};
use moonpoly_text::date_text::MonthTitle;
use moonpoly_text::fold::Folded;
use moonpoly_text::furniture::{self, StatedYear};
use moonpoly_text::omission::Marker;
use moonpoly_text::{Anchor, Location, Reading, other_tables};
use moonpoly_verify::ranges;

use super::calendar::DatedRow;
use super::columns::{self, Role};
use super::fields::{Record, Syntax};
use super::rows::{self, Line, Row, StatedDate};

/// A record with this many decimal numbers, as many as a parallax has, is taken to be coefficients.
const DECIMALS_OF_A_ROW: usize = 5;

/// A record with numbers that is not in the table.
struct LeftOut {
    location: Location,
    /// Why it cannot be used. `None` if it does not look like a row at all.
    defect: Option<RecordDefect>,
    decimals: usize,
    is_lunar: bool,
}

#[derive(Default)]
pub struct Gathered<'a> {
    /// The rows, each with its own date or else the last date above it.
    pub rows: Vec<DatedRow<'a>>,
    /// The year in the first title that names one.
    pub title_year: Option<StatedYear<'a>>,
    /// The column roles of the most recent header.
    pub roles: Option<Vec<Role>>,
    /// The quantities of all rows, including those without a date.
    pub quantities: BTreeSet<Option<Quantity>>,
    pub markers: Vec<Marker>,
    latest_date: Option<StatedDate<'a>>,
    latest_month: Option<MonthTitle>,
    totals: Vec<Location>,
    left_out: Vec<LeftOut>,
}

fn is_total(record: &Record<'_>) -> bool {
    record.fields.iter().any(|field| {
        ["total", "totals", "sum"]
            .iter()
            .any(|word| field.eq_ignore_ascii_case(word))
    })
}

/// Whether `record` has a number that could be the Moon's daily motion in right ascension, or its parallax
/// beside the name of that quantity.
fn is_lunar(record: &Record<'_>) -> bool {
    let has = |term: Term| {
        let mut numbers = record
            .fields
            .iter()
            .filter_map(|field| super::fields::number(field));
        numbers.any(|number| number.decimals > 0 && ranges::of(term).contains(&number.to_f64()))
    };
    let names_parallax = record
        .fields
        .iter()
        .any(|field| columns::quantity(field) == Some(Quantity::Hp));
    has(Term::new(Quantity::Ra, 1)) || (names_parallax && has(Term::new(Quantity::Hp, 0)))
}

fn sheet(location: Location) -> Option<u32> {
    match location.anchor {
        Anchor::Cell(cell) => Some(cell.sheet),
        _ => None,
    }
}

fn is_words(record: &Record<'_>) -> bool {
    !(record.fields.iter())
        .any(|field| field.contains('.') && super::fields::number(field).is_some())
}

/// The roles of `record` if it is a header, either alone or together with the record `before` it.
pub fn header(before: Option<&Record<'_>>, record: &Record<'_>) -> Option<Vec<Role>> {
    let upper = before.filter(|before| is_words(record) && is_words(before));
    (upper.and_then(|upper| columns::stacked_header(&upper.fields, &record.fields)))
        .or_else(|| columns::header(&record.fields))
        .or_else(|| columns::split_header(&upper?.fields, &record.fields))
}

impl<'a> Gathered<'a> {
    /// Classifies `records`.
    pub fn of(
        folded: &Folded<'_>,
        records: impl Iterator<Item = Record<'a>>,
        syntax: Syntax,
    ) -> Self {
        let mut gathered = Self::default();
        let mut before = None;
        for record in records {
            match header(before.as_ref(), &record) {
                Some(roles) => gathered.roles = Some(roles),
                None => gathered.add(folded, &record, syntax),
            }
            before = Some(record);
        }
        gathered
    }

    /// `line` with the month of the latest title, if its date is a bare day.
    fn with_month(&self, line: Line<'a>) -> Line<'a> {
        match line {
            Line::Date(date) => date
                .under(self.latest_month)
                .map_or(Line::Other, Line::Date),
            Line::Row(
                row @ Row {
                    date: Some(date), ..
                },
            ) => match date.under(self.latest_month) {
                None => Line::Unplaced(RecordDefect::UnreadableDate),
                date => Line::Row(Row { date, ..row }),
            },
            line => line,
        }
    }

    fn add(&mut self, folded: &Folded<'_>, record: &Record<'a>, syntax: Syntax) {
        if record.fields.is_empty() {
            return self.latest_date = None;
        }
        if rows::decimals(record) == 0
            && let Some(marker) = Marker::of(folded, record.line)
        {
            // The rows after an omission may be another day's, so they need a date of their own.
            self.latest_date
                .take_if(|_| marker.evidence != GapEvidence::Continuation);
            return self.markers.push(marker);
        }
        self.latest_month = MonthTitle::of(&record.line).or(self.latest_month);
        let defect = match self.with_month(rows::classify(record, self.roles.as_deref(), syntax)) {
            Line::Row(Row { date: None, .. }) | Line::Unplaced(_) | Line::Numbers
                if is_total(record) =>
            {
                return self.totals.push(folded.locate(record.line));
            }
            Line::Row(row) => {
                self.quantities.insert(row.quantity());
                self.latest_date = row.date.or(self.latest_date);
                match self.latest_date {
                    Some(date) => return self.rows.push(DatedRow { row, date }),
                    None => Some(RecordDefect::NoDate),
                }
            }
            Line::Date(date) => return self.latest_date = Some(date),
            Line::Other => {
                self.title_year = self
                    .title_year
                    .or_else(|| furniture::page_year(record.line));
                return;
            }
            Line::Unplaced(defect) => Some(defect),
            Line::Numbers => None,
        };
        self.left_out.push(LeftOut {
            location: folded.locate(record.line),
            decimals: rows::decimals(record),
            is_lunar: is_lunar(record),
            defect,
        });
    }

    /// Whether it has only rows that cannot be placed, and none begins like the Moon's right ascension or
    /// parallax. Adding dates or names would not help a table of something else.
    pub fn is_other_table(&self, text: &str) -> bool {
        // Under a header with a0 to a5, the rows are taken to be meant as the Moon's unless the words say otherwise.
        let may_be_other = || self.roles.is_none() || other_tables::identify(text).is_some();
        self.rows.is_empty()
            && !self.left_out.is_empty()
            && !self.left_out.iter().any(|record| record.is_lunar)
            && may_be_other()
    }

    /// Drops the unused records of sheets that have nothing like a row. Such a sheet holds notes,
    /// and is reported once as a whole.
    fn pass_over_notes(&mut self, folded: &Folded<'_>) {
        if self.rows.is_empty() || !folded.source().has_sheets() {
            return;
        }
        let rows = self.rows.iter().map(|dated| folded.locate(dated.row.line));
        let near_rows =
            (self.left_out.iter()).filter(|record| record.decimals >= DECIMALS_OF_A_ROW);
        let tables: BTreeSet<_> = rows
            .chain(near_rows.map(|record| record.location))
            .map(sheet)
            .collect();
        self.left_out
            .retain(|record| tables.contains(&sheet(record.location)));
    }

    /// Adds to `reading` a defect for every record that has numbers but is not a row.
    pub fn report(&mut self, folded: &Folded<'_>, reading: &mut Reading) {
        self.pass_over_notes(folded);
        let mut unused = Vec::new();
        for record in self.left_out.drain(..) {
            match record.defect {
                Some(defect) => {
                    reading.report(record.location, SourceDefect::UnplacedRecord(defect))
                }
                None => unused.push(record.location),
            }
        }
        reading.report_all(
            &unused,
            SourceDefect::UnusedLines {
                lines: unused.len(),
            },
        );
        reading.report_all(
            &self.totals,
            SourceDefect::Totals {
                rows: self.totals.len(),
            },
        );
    }
}
