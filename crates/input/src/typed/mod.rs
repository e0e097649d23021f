//! Typed data: CSV, TSV and the like, with ordinary decimals.

mod calendar;
mod cells;
mod columns;
mod fields;
mod frames;
mod gather;
mod json;
mod rows;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use moonpoly_diagnostic::{ErrorKind, Failure, RecordDefect, SourceDefect};
use moonpoly_table::{CellId, Date, Origin, Quantity, Term};
use moonpoly_text::fold::{Depth, Folded};
use moonpoly_text::{Derived, Fragment, Layout, ReadError, Reading, Transcript, notes};

use crate::account;
use crate::structured::{is_own_json, without_fence};
use calendar::DatedRow;
pub use calendar::ambiguous_date;
use cells::Conventions;
pub use columns::{is_index, quantity, quantity_of_key};
pub use fields::records;
use fields::{Record, Syntax};
use gather::Gathered;
use rows::Row;

/// Bytes examined to decide whether a text is typed data.
const OPENING_BYTES: usize = 1 << 15;
/// Records looked at, which leaves room for a long title.
const OPENING_RECORDS: usize = 120;
/// Fields in the narrowest shape of table: date, quantity, index and value.
const MIN_FIELDS: usize = 4;

/// Whether `record` is a row labelled a0, as in the Almanac's own layout.
fn is_printed_row(record: &Record<'_>) -> bool {
    record.line.first("a0".len()).eq_ignore_ascii_case("a0")
        && columns::header(&record.fields).is_none()
}

/// Whether `opening` has a header or a typed row before any printed one.
fn is_typed(opening: Fragment<'_>, delimiter: char) -> bool {
    let mut before = None;
    fields::records(opening, delimiter)
        .take(OPENING_RECORDS)
        .take_while(|record| !is_printed_row(record))
        .any(|record| {
            let is_typed = match gather::header(before.as_ref(), &record) {
                Some(roles) => roles.len() >= MIN_FIELDS,
                None => record.fields.len() >= MIN_FIELDS && rows::explains_itself(&record),
            };
            before = Some(record);
            is_typed
        })
}

/// The delimiter of `text`, if it is typed data.
fn delimiter_at_start(text: &str) -> Option<char> {
    let opening = &text[..text.floor_char_boundary(OPENING_BYTES)];
    // Nothing after a printed row is examined, so it need not be folded.
    let row = ["\na0", "\n$a_0"]
        .iter()
        .find_map(|label| opening.find(label));
    let end = row.and_then(|row| Some(row + 1 + opening[row + 1..].find('\n')?));
    let folded = Folded::new(
        Transcript::plain(&opening[..end.unwrap_or(opening.len())]),
        Depth::Markup,
    );
    let opening = folded.text();
    fields::DELIMITERS
        .into_iter()
        .find(|&delimiter| opening.contains(delimiter) && is_typed(opening, delimiter))
}

/// The delimiter of `source`, if it is typed data. In a workbook only the sheet with the most
/// digits is examined, since the others may be notes.
pub fn delimiter(source: Transcript<'_>) -> Option<char> {
    let Layout::Sheets { cells, .. } = source.layout else {
        return delimiter_at_start(source.content.map_or(source.text, Derived::text));
    };
    let sheets = account::sheets(source.text, cells).into_iter();
    let texts = sheets.rev().map(|sheet| &source.text[sheet]);
    delimiter_at_start(texts.max_by_key(|text| text.bytes().filter(u8::is_ascii_digit).count())?)
}

/// `field` as its source has it, up to its closing quote or delimiter. Folding may have removed what looks
/// like markup from its end.
fn whole_field<'a>(folded: &'a Folded<'_>, field: Fragment<'_>) -> &'a str {
    let (text, range) = (folded.source().text, folded.locate(field).span.range());
    let is_quoted = text[..range.start].ends_with('"');
    let is_end =
        |c: char| matches!(c, '\n' | '\r') || (!is_quoted && matches!(c, ',' | ';' | '\t' | '|'));
    let rest = text[range.end..].split(is_end).next().unwrap_or_default();
    let rest = if is_quoted {
        rest.rsplit_once('"').map_or("", |(within, _)| within)
    } else {
        rest
    };
    // Anything else that follows is another field.
    let tail = if rest.trim_start().starts_with(['<', '$', '\\', '*']) {
        rest.len()
    } else {
        0
    };
    &text[range.start..range.end + tail]
}

/// The most recent day that has a given date.
struct OpenDay {
    index: usize,
    /// Which of its cells have been given by some row.
    given: [bool; Term::COUNT],
}

struct Reader<'a> {
    folded: &'a Folded<'a>,
    conventions: Conventions,
    reading: Reading,
    open_days: HashMap<Date, OpenDay>,
    /// Each origin that a note states, by the date of its row.
    origins: BTreeMap<Date, Origin>,
    /// The days that have a row with a field for a note.
    with_notes: BTreeSet<usize>,
}

impl<'a> Reader<'a> {
    fn unplaced(&mut self, text: Fragment<'_>, defect: RecordDefect) {
        self.reading.report(
            self.folded.locate(text),
            SourceDefect::UnplacedRecord(defect),
        );
    }

    /// The index of the day that `row` belongs to. It is the most recent day with its `date`, or a
    /// new day if that one already has one of the row's cells.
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
            let entry = self.conventions.entry(&field, term);
            self.reading
                .set(CellId { day, term }, self.folded.locate(field), entry);
        }
        if let Some(field) = row.surplus {
            self.unplaced(
                field,
                RecordDefect::Surplus(self.folded.original(field).to_owned()),
            );
        }
        self.with_notes.extend(row.note.map(|_| day));
        if let Some(note) = row.note.filter(|note| !note.is_empty()) {
            let note = whole_field(self.folded, note).replace("\"\"", "\"");
            for sentence in note.split(notes::SEPARATOR) {
                let origin = notes::read(sentence, &mut self.reading.table);
                self.origins.extend(origin.map(|origin| (date, origin)));
            }
        }
    }

    /// An origin is stated on the first day that it is about. It holds until the next one, for the rows that have a
    /// field for a note, since any others were added from another file.
    fn place_origins(&mut self) {
        let table = &self.reading.table;
        let origins = Vec::from_iter(table.days.iter().enumerate().map(|(index, day)| {
            let (_, origin) = self.origins.range(..=day.date).next_back()?;
            self.with_notes.contains(&index).then(|| origin.clone())
        }));
        if !self.origins.is_empty() {
            self.reading.set_origins(origins);
        }
    }
}

/// Makes days of the rows that were `gathered`. `year` is for dates that have none.
fn read_records<'a>(
    folded: &'a Folded<'a>,
    mut gathered: Gathered<'a>,
    year: Option<i32>,
) -> Result<Reading, ReadError> {
    // Without a header, rows that all name the declination are some other table, since `Dec` is
    // also a month.
    let is_all_december =
        gathered.roles.is_none() && gathered.quantities == BTreeSet::from([Some(Quantity::Dec)]);
    if is_all_december || gathered.is_other_table(&folded.text()) {
        return Err(moonpoly_text::without_table(folded));
    }
    frames::refuse_abridged(folded)?;
    frames::refuse_printed(folded, &gathered.rows)?;
    let conventions = Conventions::of(
        &gathered.rows,
        gathered.roles.as_deref().unwrap_or_default(),
    );
    let mut reader = Reader {
        folded,
        reading: Reading::new(conventions.decimals, conventions.notation),
        conventions,
        open_days: HashMap::new(),
        origins: BTreeMap::new(),
        with_notes: BTreeSet::new(),
    };
    gathered.report(folded, &mut reader.reading);
    let Gathered {
        rows,
        title_year,
        markers,
        ..
    } = gathered;
    let dates = calendar::dates(folded, &rows, year, title_year, &mut reader.reading)?;
    for (dated, date) in rows.into_iter().zip(dates) {
        match date {
            Some(date) => reader.add_row(&dated, date),
            None => reader.unplaced(dated.date.text, RecordDefect::ImpossibleDate),
        }
    }
    reader.place_origins();
    reader.reading.add_omissions(&markers);
    if reader.reading.table.days.is_empty() && reader.reading.source_defects.is_empty() {
        let problem = "the table has a header but no rows of coefficients";
        return Err(Failure::new(ErrorKind::NoTable, problem)
            .remedy("add them below it")
            .into());
    }
    Ok(reader.reading)
}

/// Reads `source`, whose fields are separated by `delimiter`. `year` is for dates that have none.
pub fn read(
    source: Transcript<'_>,
    delimiter: char,
    year: Option<i32>,
) -> Result<Reading, ReadError> {
    let folded = Folded::new(source, Depth::Markup);
    let records = fields::records(folded.text(), delimiter);
    read_records(
        &folded,
        Gathered::of(&folded, records, Syntax::of(delimiter)),
        year,
    )
}

/// Like [`read`], for a data frame or a list of days in JSON. Returns `None` if `source` is not one.
pub fn read_json(source: Transcript<'_>, year: Option<i32>) -> Option<Result<Reading, ReadError>> {
    let start = without_fence(Fragment::new(source.text));
    let is_array =
        (start.strip_prefix('[')).is_some_and(|rest| rest.trim_start().starts_with(['{', '[']));
    let may_be_frame = is_array || (start.starts_with('{') && !is_own_json(&start));
    if !may_be_frame {
        return None;
    }
    let folded = Folded::new(source, Depth::Characters);
    let records = match json::records(without_fence(folded.text())) {
        Ok(records) => records,
        Err(rest) => {
            let failure = Failure::new(
                ErrorKind::Malformed,
                "this JSON breaks off, or is not valid",
            )
            .remedy("fix it here");
            return is_array.then(|| Err(ReadError::at(folded.locate(rest.first(0)), failure)));
        }
    };
    let gathered = Gathered::of(&folded, records.into_iter(), Syntax::Json);
    let is_frame = gathered.roles.is_some() || !gathered.quantities.is_empty();
    is_frame.then(|| read_records(&folded, gathered, year))
}
