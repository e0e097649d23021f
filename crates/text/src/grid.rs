//! Reads a whole text in the Almanac's layout.

use std::collections::BTreeMap;

use moonpoly_table::words::{counted, quoted};
use moonpoly_table::{CellId, Quantity, Rule, Term};

use crate::blocks::{Block, Blocks, PiecedRow};
use crate::calendar::{Calendar, Slot};
use crate::cell::{Blemish, FAULT};
use crate::conventions::{self, Conventions};
use crate::fold::Folded;
use crate::lines::{self, Label, Line};
use crate::row::{self, Parted, Row};
use crate::{Notation, ReadError, Reading, STAND_IN_YEAR, Span, Year, example, notes, pattern};

/// What is reported once for the whole text, however often it occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Cell(Blemish),
    Label,
    NoHeading,
    GarbledHeading,
    Ignored,
}

impl Kind {
    fn describe(self, n: usize) -> (Rule, String) {
        let cells = counted(n, "cell");
        let notation = |what: &str| (Rule::IrregularNotation, format!("{cells} with {what}"));
        match self {
            Self::Cell(Blemish::LostPoint) => (
                Rule::LostPoint,
                format!("{cells} without a decimal point: the digits are read right-aligned"),
            ),
            Self::Cell(Blemish::StrayPoint) => (
                Rule::StrayPoint,
                format!("{cells} with a stray point between the groups: read as a space"),
            ),
            Self::Cell(Blemish::OddPoint) => notation("another mark for the decimal point"),
            Self::Cell(Blemish::OddSpacing) => notation("lost or extra spaces between the digits"),
            Self::Cell(Blemish::DoubledSign) => notation("the sign doubled"),
            Self::Cell(Blemish::Speck) => notation("a stray mark beside the number"),

            Self::Label => (
                Rule::GarbledLabel,
                format!(
                    "{} with a garbled or wrong label: placed by position",
                    counted(n, "row")
                ),
            ),
            Self::NoHeading => (
                Rule::MissingHeading,
                format!(
                    "{} without a heading: dated by position (a right-hand day is the left one plus 8)",
                    counted(n, "day")
                ),
            ),
            Self::GarbledHeading => (
                Rule::GarbledHeading,
                format!(
                    "{} with a garbled or impossible heading: dated by position",
                    counted(n, "day")
                ),
            ),
            Self::Ignored => (
                Rule::IgnoredInput,
                format!(
                    "{} not used: a heading without rows, or numbers that are no row",
                    counted(n, "line")
                ),
            ),
        }
    }
}

struct Reader<'a> {
    source: &'a str,
    folded: &'a Folded,
    conventions: Conventions,
    reading: Reading,
    tally: BTreeMap<Kind, Vec<Span>>,
}

/// Where the text up to `end` of a row's body stops: in fields if the line has tabs, else in characters.
fn position(row: &PiecedRow<'_>, end: usize) -> usize {
    let before = &row.line.line[..row.line.line.len() - row.line.body.len() + end];
    if row.line.line.contains('\t') {
        before.matches('\t').count()
    } else {
        before.len()
    }
}

impl Reader<'_> {
    fn note(&mut self, kind: Kind, span: Span) {
        self.tally.entry(kind).or_default().push(span);
    }

    fn part<'a>(
        &self,
        block: &Block<'a>,
        index: usize,
        row: &PiecedRow<'a>,
        columns: &[(Quantity, usize)],
    ) -> Parted<'a> {
        let body = row.line.body;
        let parter = Row {
            body,
            index,
            columns,
            conventions: &self.conventions,
            unlabelled: row.line.label == Label::Absent,
        };
        parter.regular(&row.pieces).unwrap_or_else(|| {
            // A full row of the same block shows where the columns are, if both are laid out alike.
            let tabbed = row.line.line.contains('\t');
            let is_guide = |other: &&PiecedRow<'a>| {
                other.pieces.len() == 3 * block.days && other.line.line.contains('\t') == tabbed
            };
            let guide = block.rows.iter().flatten().rfind(is_guide);
            let ends = |row: &PiecedRow<'_>, piece: &str| {
                position(
                    row,
                    self.folded.offset(piece) + piece.len() - self.folded.offset(row.line.body),
                )
            };
            let laid_out = |guide: &&PiecedRow<'a>| match tabbed {
                true => {
                    body.contains("\t\t")
                        && position(row, body.len()) <= position(guide, guide.line.body.len())
                }
                false => body.contains("   "),
            };
            let guide = guide.filter(laid_out);
            parter.aligned(body, |end, column| {
                let (quantity, day) = columns[column];
                let away = guide.map_or(0, |guide| {
                    ends(guide, guide.pieces[3 * day + quantity as usize])
                        .abs_diff(position(row, end))
                });
                // Columns are some 16 characters wide. Position never outweighs a fault of notation.
                (away as f32 / if tabbed { 0.5 } else { 8.0 }).min(0.6 * FAULT)
            })
        })
    }

    /// Reads `block` into the days with these indices.
    fn read_block(&mut self, block: &Block<'_>, days: &[usize]) {
        for (index, row) in block.rows.iter().enumerate() {
            let Some(row) = row else { continue };
            if block.exchanged == Some(index) {
                let message = format!(
                    "rows a{index} and a5 are exchanged, as the missing parallax shows: read in their right places"
                );
                self.reading.remark(
                    Rule::GarbledLabel,
                    self.folded.span(row.line.body.trim_start()),
                    message,
                );
            } else if block.exchanged.is_none()
                && ![Label::Absent, Label::Index(index)].contains(&row.line.label)
            {
                self.note(
                    Kind::Label,
                    self.folded
                        .span(row.line.line[..row.line.line.len() - row.line.body.len()].trim()),
                );
            }
            let columns = row::columns(index, block.days);
            let parted = self.part(block, index, row, &columns);
            let mut last = self.folded.span(&row.line.body[..0]);
            for (cell, &(quantity, day)) in parted.cells.into_iter().zip(&columns) {
                let id = CellId {
                    day: days[day],
                    term: Term { quantity, index },
                };
                let Some((text, cell)) = cell else {
                    self.reading.set(id, last.after(), None, None);
                    continue;
                };
                last = self.folded.span(text);
                cell.blemishes
                    .iter()
                    .for_each(|&blemish| self.note(Kind::Cell(blemish), last));

                self.reading.set(id, last, cell.value, cell.doubt);
            }
            if let Some(text) = parted.surplus {
                let message = format!(
                    "{} fits no column of this a{index} row; remove it or restore the row",
                    quoted(&self.source[self.folded.span(text).range()])
                );
                self.reading
                    .remark(Rule::UnplacedRow, self.folded.span(text), message);
            }
        }
    }

    fn add_day(&mut self, block: &Block<'_>, slot: &Slot<'_>) -> Result<usize, ReadError> {
        let first = block
            .rows
            .iter()
            .flatten()
            .next()
            .map_or(Span::default(), |row| {
                self.folded.span(row.line.line.trim_start())
            });
        let date = slot.date.ok_or_else(|| {
            ReadError::at(
                first,
                "these rows have no date; put a heading such as `January 21` above them",
            )
        })?;
        let heading = slot.heading.map(|heading| self.folded.span(heading.text));
        match (heading, slot.stated) {
            (None, _) => self.note(Kind::NoHeading, first),
            (Some(span), None) => self.note(Kind::GarbledHeading, span),
            _ => {}
        }
        Ok(self.reading.add_day(date, Vec::from_iter(heading), first))
    }
}

/// Reads `source` as tables in the Almanac's layout. `year` overrides the year it states.
pub fn read(source: &str, year: Option<i32>) -> Result<Reading, ReadError> {
    let (folded, mut remarks) = conventions::normalise(source);
    if let Some(labels) =
        pattern!(r"(?i-u)\ba ?0\s+a ?1\s+a ?2\s+a ?3\s+a ?4\s+a ?5\s").find(folded.text())
    {
        let message = "the text runs down each column, so its rows cannot be told; give the PDF itself, or its text from `pdftotext -layout`";
        return Err(ReadError::at(folded.span(&labels.as_str()[..2]), message));
    }
    let front = example::read(&folded, &mut remarks);
    let lines = lines::classify(&folded, &front.taken);
    let conventions = Conventions::of(lines.iter().filter_map(|line| {
        if let Line::Row(row) = line {
            Some(row.body)
        } else {
            None
        }
    }));
    let Blocks {
        blocks,
        unplaced,
        ignored,
        ..
    } = Blocks::gather(lines, conventions.leading);
    if blocks.is_empty() {
        return Err(ReadError::new(
            "no lunar coefficients found; expected rows such as `a0  353.4028 765+  2.7547 066+  0.9150 6885+` under a \
             day's heading, or a table with the columns date, quantity, a0 … a5",
        ));
    }

    let mut reading = Reading::new(
        conventions.decimals,
        if conventions.leading {
            Notation::Decimal
        } else {
            Notation::Printed
        },
    );
    let header = blocks.iter().find_map(|block| block.year);
    let heading = blocks
        .iter()
        .flat_map(|block| &block.headings)
        .find_map(|heading| Some((heading.year?, heading.text)));
    let stated = header.or(heading).or(front.year);
    // Headers that name several years are the volumes of a longer table, and stand.
    let volumes = blocks.iter().any(|block| {
        block
            .year
            .is_some_and(|own| Some(own.0) != header.map(|first| first.0))
    });
    let year = year.filter(|_| !volumes);
    reading.year = match (year, stated) {
        _ if volumes || (heading.is_some() && header.is_none()) => Year::InDates,
        (Some(_), _) => Year::Given,
        (None, Some((_, text))) => Year::Stated(folded.span(text)),
        (None, None) => Year::Unknown,
    };
    let calendar = Calendar::new(&blocks, |block| {
        year.or(block.year.or(stated).map(|stated| stated.0))
            .unwrap_or(STAND_IN_YEAR)
    });
    (reading.table.example, reading.figures, reading.remarks) =
        (front.example, front.figures, remarks);
    source
        .split(['\n', '\r'])
        .for_each(|line| notes::read(line, &mut reading.table));

    let mut reader = Reader {
        source,
        folded: &folded,
        conventions,
        reading,
        tally: BTreeMap::new(),
    };
    for page in calendar.pages {
        // A page is read down the left, then down the right.
        let mut days = vec![Vec::new(); page.len()];
        for (column, n) in (0..2)
            .flat_map(|column| page.clone().map(move |n| (column, n)))
            .filter(|&(column, n)| column < blocks[n].days)
        {
            days[n - page.start].push(reader.add_day(&blocks[n], &calendar.slots[n][column])?);
        }
        blocks[page]
            .iter()
            .zip(&days)
            .for_each(|(block, days)| reader.read_block(block, days));
    }
    ignored
        .into_iter()
        .for_each(|text| reader.note(Kind::Ignored, folded.span(text)));

    let Reader {
        mut reading, tally, ..
    } = reader;
    for text in unplaced {
        reading.remark(
            Rule::UnplacedRow,
            folded.span(text),
            "this row is one too many for its day; remove it, or restore the day it belongs to"
                .to_owned(),
        );
    }
    for (kind, spans) in tally {
        let (rule, message) = kind.describe(spans.len());
        reading.remark_on(rule, &spans, |_| message);
    }
    Ok(reading)
}
