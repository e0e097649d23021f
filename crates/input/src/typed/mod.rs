//! Typed data: CSV, TSV and the like, with ordinary decimals.

mod columns;
mod dates;
mod fields;
mod rows;

use std::collections::HashMap;

use moonpoly_table::words::{counted, quoted};
use moonpoly_table::{CellId, Coefficient, Date, Decimals, Doubt, Quantity, Rule};
use moonpoly_text::fold::{Depth, Folded};
use moonpoly_text::{Notation, ReadError, Reading, STAND_IN_YEAR, Span, Year, heading, notes};

use dates::Written;
use rows::{Line, Row};

/// Bytes looked at to tell whether a text is typed data.
const OPENING: usize = 1 << 15;

/// The delimiter under which the opening of `source` has a header or a row.
fn delimiter(source: &str) -> Option<char> {
    let end = (0..=source.len().min(OPENING)).rfind(|&at| source.is_char_boundary(at))?;
    let folded = Folded::new(&source[..end], Depth::Markup);
    fields::DELIMITERS
        .into_iter()
        .filter(|&delimiter| folded.text().contains(delimiter))
        .find(|&delimiter| {
            // A row labelled a0 before any header is the Almanac's own layout.
            let is_printed = |record: &fields::Record<'_>| {
                record
                    .line
                    .get(..2)
                    .is_some_and(|label| label.eq_ignore_ascii_case("a0"))
                    && columns::header(&record.fields).is_none()
            };
            let records = fields::records(folded.text(), delimiter)
                .take(120)
                .take_while(|record| !is_printed(record));
            let mut records = records.filter(|record| record.fields.len() > 3);
            records.any(|record| {
                columns::header(&record.fields).is_some()
                    || matches!(
                        rows::classify(&record, None, delimiter == ' '),
                        Line::Row(_)
                    )
            })
        })
}

struct Reader<'a> {
    source: &'a str,
    folded: &'a Folded,
    reading: Reading,
    /// Each row with its date and the text of that.
    rows: Vec<(Row<'a>, Written, &'a str)>,
    title_year: Option<(i32, &'a str)>,
}

impl<'a> Reader<'a> {
    fn unplaced(&mut self, text: &str, cause: &str) {
        self.reading.remark(
            Rule::UnplacedRow,
            self.folded.span(text),
            format!("this row {cause}"),
        );
    }

    fn gather(&mut self, delimiter: char) {
        let (mut roles, mut latest, mut totals) = (None, None, Vec::new());
        for record in fields::records(self.folded.text(), delimiter) {
            if let Some(header) = columns::header(&record.fields) {
                roles = Some(header);
                continue;
            }
            let is_total = || {
                record.fields.iter().any(|field| {
                    ["total", "totals", "sum"]
                        .iter()
                        .any(|word| field.eq_ignore_ascii_case(word))
                })
            };
            match rows::classify(&record, roles.as_deref(), delimiter == ' ') {
                Line::Row(row) => {
                    latest = row.date.or(latest);
                    match latest {
                        Some((written, text)) => self.rows.push((row, written, text)),
                        None => self.unplaced(
                            record.line,
                            "has no date; add a date column, or a line with the date above it",
                        ),
                    }
                }
                Line::Date(written, text) => latest = Some((written, text)),
                Line::Unplaced(_) if is_total() => totals.push(self.folded.span(record.line)),
                Line::Unplaced(cause) => self.unplaced(record.line, cause),
                Line::Other => {
                    self.title_year = self.title_year.or(heading::page_year(record.line))
                }
            }
        }
        self.reading.remark_on(Rule::IgnoredInput, &totals, |n| {
            format!("{} of totals not used", counted(n, "row"))
        });
    }

    /// The date of each row; `None` where the calendar has no such day.
    fn dates(&mut self, year: Option<i32>) -> Result<Vec<Option<Date>>, ReadError> {
        let written: Vec<Written> = self.rows.iter().map(|row| row.1).collect();
        let day_first = dates::day_first(&written).map_err(|at| {
            let text = self.rows[at].2;
            let message = format!("{} may be day first or month first, and no other date settles it; write the dates as 2012-01-21", quoted(text));
            ReadError::at(self.folded.span(text), message)
        })?;
        if written
            .iter()
            .any(|date| date.year() == dates::Year::Absent)
        {
            let stated = self.title_year.map_or(Year::Unknown, |(_, text)| {
                Year::Stated(self.folded.span(text))
            });
            self.reading.year = if year.is_some() { Year::Given } else { stated };
        }
        let short: Vec<Span> = self
            .rows
            .iter()
            .filter(|row| matches!(row.1.year(), dates::Year::Short(_)))
            .map(|row| self.folded.span(row.2))
            .collect();
        self.reading.remark_on(Rule::AssumedCentury, &short, |_| {
            format!(
                "years have two digits: read as {} to {}",
                dates::PIVOT,
                dates::PIVOT + 99
            )
        });
        let fallback = year
            .or(self.title_year.map(|title| title.0))
            .unwrap_or(STAND_IN_YEAR);
        let mut dates: Vec<_> = written
            .iter()
            .map(|date| date.date(day_first, fallback))
            .collect();

        // Of a day's three rows, two that agree outvote the third.
        let mut outvoted = Vec::new();
        for (at, rows) in self.rows.windows(3).enumerate() {
            let near = at.saturating_sub(3)..dates.len().min(at + 6);
            let votes = |date: Option<Date>| {
                dates[near.clone()]
                    .iter()
                    .filter(|other| **other == date)
                    .count()
            };
            let odd = (0..3).find(|odd| {
                dates[at + (odd + 1) % 3] == dates[at + (odd + 2) % 3]
                    && votes(dates[at + (odd + 1) % 3]) == 2
            });
            if let Some(odd) = odd.filter(|_| {
                rows.iter()
                    .map(|row| row.0.quantity())
                    .eq(Quantity::ALL.map(Some))
            }) {
                dates[at + odd] = dates[at + (odd + 1) % 3];
                outvoted.push(self.folded.span(rows[odd].2));
            }
        }
        self.reading
            .remark_on(Rule::GarbledHeading, &outvoted, |n| {
                format!(
                    "{} dated unlike the other two of the day: dated as those",
                    counted(n, "row")
                )
            });
        Ok(dates)
    }

    fn decimals(&self) -> Decimals {
        let mut numbers: [Vec<Coefficient>; 3] = Default::default();
        for (term, field) in self.rows.iter().flat_map(|row| &row.0.cells) {
            numbers[term.quantity as usize].extend(rows::number(field));
        }
        Decimals::from_fn(|quantity| {
            moonpoly_text::infer_decimals(quantity, &numbers[quantity as usize])
        })
    }

    fn fill(&mut self, cell: CellId, field: &str) {
        let decimals = self.reading.table.decimals.of(cell.term.quantity);
        let printed = || moonpoly_text::printed_units(field, cell.term.index, decimals);
        let (value, doubt) = match rows::number(field) {
            _ if field.is_empty() => (None, None),
            Some(number) => Doubt::of_decimal(number, decimals),
            None => printed().map_or_else(
                || (None, Some(moonpoly_text::doubtful_decimal(field, decimals))),
                |units| (Some(units), None),
            ),
        };
        self.reading
            .set(cell, self.folded.span(field), value, doubt);
    }

    fn finish(mut self, year: Option<i32>) -> Result<Reading, ReadError> {
        let dates = self.dates(year)?;
        self.reading.table.decimals = self.decimals();
        // The latest day of each date, and the cells it has been given.
        let mut days: HashMap<Date, (usize, u32)> = HashMap::new();
        for ((row, _, text), date) in std::mem::take(&mut self.rows).into_iter().zip(dates) {
            let Some(date) = date else {
                self.unplaced(text, "has a date that the calendar lacks; mend the date");
                continue;
            };
            let cells = row
                .cells
                .iter()
                .fold(0, |mask, (term, _)| mask | 1 << term.slot());
            let (day, given) = match days.get(&date) {
                Some(&(day, given)) if given & cells == 0 => (day, given),
                _ => (
                    self.reading
                        .add_day(date, Vec::new(), self.folded.span(row.line)),
                    0,
                ),
            };
            days.insert(date, (day, given | cells));
            let spans = &mut self.reading.locations[day].dates;
            spans.extend(Some(self.folded.span(text)).filter(|span| !spans.contains(span)));
            row.cells
                .iter()
                .for_each(|&(term, field)| self.fill(CellId { day, term }, field));
            if let Some(field) = row.surplus {
                self.unplaced(
                    field,
                    &format!(
                        "has {} beyond its last coefficient; remove it, or mend the separators",
                        quoted(&self.source[self.folded.span(field).range()])
                    ),
                );
            }
            if let Some(note) = row.note.filter(|note| !note.is_empty()) {
                let note = self.source[self.folded.span(note).range()].replace("\"\"", "\"");
                note.split(notes::SEPARATOR)
                    .for_each(|sentence| notes::read(sentence, &mut self.reading.table));
            }
        }
        if self.reading.table.days.is_empty() {
            let first = self.reading.remarks.first();
            let cause = first.map_or(
                "the table has a header but no rows of coefficients; add them below it",
                |remark| &remark.message,
            );
            return Err(ReadError {
                message: cause.to_owned(),
                span: first.map(|remark| remark.span),
            });
        }
        Ok(self.reading)
    }
}

/// Reads `source` if it is typed data.
pub fn read(source: &str, year: Option<i32>) -> Option<Result<Reading, ReadError>> {
    let delimiter = delimiter(source)?;
    let folded = Folded::new(source, Depth::Markup);
    let mut reader = Reader {
        source,
        folded: &folded,
        reading: Reading::new(Decimals::ALMANAC, Notation::Decimal),
        rows: Vec::new(),
        title_year: None,
    };
    reader.gather(delimiter);
    Some(reader.finish(year))
}
