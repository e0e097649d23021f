//! Typed data: CSV, TSV and the like, with ordinary decimals.

mod calendar;
mod columns;
mod dates;
mod fields;
mod rows;

use std::collections::HashMap;

use moonpoly_table::{
    ByQuantity, CellId, Coefficient, Date, Decimals, Entry, ErrorKind, Failure, Irregularity,
    RecordFault, Term,
};
use moonpoly_text::fold::{Depth, Folded};
use moonpoly_text::furniture::{self, StatedYear};
use moonpoly_text::{Fragment, Notation, ReadError, Reading, Transcript, notes};

use calendar::DatedRow;
use fields::Record;
use rows::{Line, Row};

/// Bytes looked at to tell whether a text is typed data.
const OPENING_BYTES: usize = 1 << 15;
/// Records looked at, which leaves room for a long title.
const OPENING_RECORDS: usize = 120;
/// Fields in the narrowest shape of table: date, quantity, index and value.
const FEWEST_FIELDS: usize = 4;

/// Whether `record` is a row labelled a0, as in the Almanac's own layout.
fn is_printed_row(record: &Record<'_>) -> bool {
    record.line.first("a0".len()).eq_ignore_ascii_case("a0")
        && columns::header(&record.fields).is_none()
}

/// Whether `opening` has a header or a typed row before any printed one.
fn is_typed(opening: Fragment<'_>, delimiter: char) -> bool {
    fields::records(opening, delimiter)
        .take(OPENING_RECORDS)
        .take_while(|record| !is_printed_row(record))
        .filter(|record| record.fields.len() >= FEWEST_FIELDS)
        .any(|record| columns::header(&record.fields).is_some() || rows::explains_itself(&record))
}

/// The delimiter of `text`, if it is typed data.
pub fn delimiter(text: &str) -> Option<char> {
    let end = (0..=text.len().min(OPENING_BYTES)).rfind(|&at| text.is_char_boundary(at))?;
    let folded = Folded::new(Transcript::plain(&text[..end]), Depth::Markup);
    let opening = folded.text();
    fields::DELIMITERS
        .into_iter()
        .find(|&delimiter| opening.contains(delimiter) && is_typed(opening, delimiter))
}

fn is_total(record: &Record<'_>) -> bool {
    record.fields.iter().any(|field| {
        ["total", "totals", "sum"]
            .iter()
            .any(|word| field.eq_ignore_ascii_case(word))
    })
}

fn infer_decimals(rows: &[DatedRow<'_>]) -> Decimals {
    let mut numbers = ByQuantity::<Vec<Coefficient>>::default();
    for (term, field) in rows.iter().flat_map(|dated| &dated.row.cells) {
        numbers[term.quantity].extend(rows::number(field));
    }
    Decimals::from_fn(|quantity| moonpoly_text::infer_decimals(quantity, &numbers[quantity]))
}

/// What `field` says as a cell of `term`: a decimal, printed notation, or a
/// doubt.
fn entry(field: &str, term: Term, decimals: u8) -> Entry {
    if field.is_empty() {
        Entry::default()
    } else if let Some(number) = rows::number(field) {
        Entry::of_decimal(number, decimals)
    } else if let Some(units) = moonpoly_text::printed_units(field, term.index, decimals) {
        Entry::regular(units)
    } else {
        moonpoly_text::doubtful_decimal(field, decimals)
    }
}

/// The latest day with some date.
struct OpenDay {
    index: usize,
    /// Which of its cells some row has given.
    given: [bool; Term::COUNT],
}

struct Reader<'a> {
    folded: &'a Folded<'a>,
    reading: Reading,
    /// The year in the first title that names one.
    title_year: Option<StatedYear<'a>>,
    open_days: HashMap<Date, OpenDay>,
}

impl<'a> Reader<'a> {
    fn unplaced(&mut self, text: Fragment<'_>, fault: RecordFault) {
        self.reading.remark(
            self.folded.locate(text),
            Irregularity::UnplacedRecord(fault),
        );
    }

    /// The rows of coefficients, each with its own date or the latest above it.
    fn gather(&mut self, delimiter: char) -> Vec<DatedRow<'a>> {
        let (mut rows, mut totals) = (Vec::new(), Vec::new());
        let (mut roles, mut latest) = (None, None);
        for record in fields::records(self.folded.text(), delimiter) {
            if let Some(header) = columns::header(&record.fields) {
                roles = Some(header);
                continue;
            }
            match rows::classify(&record, roles.as_deref(), delimiter == ' ') {
                Line::Row(row) => {
                    latest = row.date.or(latest);
                    match latest {
                        Some(date) => rows.push(DatedRow { row, date }),
                        None => self.unplaced(record.line, RecordFault::NoDate),
                    }
                }
                Line::Date(date) => latest = Some(date),
                Line::Unplaced(_) if is_total(&record) => {
                    totals.push(self.folded.locate(record.line))
                }
                Line::Unplaced(fault) => self.unplaced(record.line, fault),
                Line::Other => {
                    self.title_year = self
                        .title_year
                        .or_else(|| furniture::page_year(record.line))
                }
            }
        }
        self.reading
            .remark_on_all(&totals, Irregularity::Totals { rows: totals.len() });
        rows
    }

    /// The index of the day that takes `row`: the latest with its `date`,
    /// unless that has one of its cells already.
    fn day_for(&mut self, row: &Row<'a>, date: Date) -> usize {
        let open = self.open_days.remove(&date);
        let has_room = open.filter(|day| row.cells.iter().all(|(term, _)| !day.given[term.slot()]));
        let mut day = has_room.unwrap_or_else(|| {
            let end = self.folded.source().after(self.folded.locate(row.line));
            OpenDay {
                index: self.reading.add_day(date, Vec::new(), end),
                given: [false; Term::COUNT],
            }
        });
        for (term, _) in &row.cells {
            day.given[term.slot()] = true;
        }
        self.open_days.entry(date).or_insert(day).index
    }

    fn add_row(&mut self, dated: &DatedRow<'a>, date: Date) {
        let row = &dated.row;
        let day = self.day_for(row, date);
        let stated = self.folded.locate(dated.date.text);
        let statements = &mut self.reading.locations[day].dates;
        if !statements.contains(&stated) {
            statements.push(stated);
        }
        for &(term, field) in &row.cells {
            let entry = entry(&field, term, self.reading.table.decimals.of(term.quantity));
            self.reading
                .set(CellId { day, term }, self.folded.locate(field), entry);
        }
        if let Some(field) = row.surplus {
            self.unplaced(
                field,
                RecordFault::Surplus(self.folded.original(field).to_owned()),
            );
        }
        if let Some(note) = row.note.filter(|note| !note.is_empty()) {
            let note = self.folded.original(note).replace("\"\"", "\"");
            for sentence in note.split(notes::SEPARATOR) {
                notes::read(sentence, &mut self.reading.table);
            }
        }
    }
}

/// Reads `source`, whose fields are parted by `delimiter`. `year` is for dates
/// that have none.
pub fn read(
    source: Transcript<'_>,
    delimiter: char,
    year: Option<i32>,
) -> Result<Reading, ReadError> {
    let folded = Folded::new(source, Depth::Markup);
    let mut reader = Reader {
        folded: &folded,
        reading: Reading::new(Decimals::ALMANAC, Notation::Decimal),
        title_year: None,
        open_days: HashMap::new(),
    };
    let rows = reader.gather(delimiter);
    let dates = calendar::dates(&folded, &rows, year, reader.title_year, &mut reader.reading)?;
    reader.reading.table.decimals = infer_decimals(&rows);
    for (dated, date) in rows.into_iter().zip(dates) {
        match date {
            Some(date) => reader.add_row(&dated, date),
            None => reader.unplaced(dated.date.text, RecordFault::ImpossibleDate),
        }
    }
    if reader.reading.table.days.is_empty() && reader.reading.remarks.is_empty() {
        let failure = Failure::new(
            ErrorKind::NoTable,
            "the table has a header but no rows of coefficients",
        );
        return Err(failure.remedy("add them below it").into());
    }
    Ok(reader.reading)
}
