//! Fills a reading from dated blocks, and records their defects.

use std::collections::BTreeMap;
use std::ops::Range;

use moonpoly_diagnostic::{
    Entry, ErrorKind, Failure, GapEvidence, NotationDefect, Omission, SourceDefect,
};
use moonpoly_table::CellId;
use moonpoly_table::Date;

use super::blocks::Gathered;
use crate::block::{Block, Boundary, SIDES};
use crate::calendar::Calendar;
use crate::conventions::Conventions;
use crate::line::{Label, Row};
use crate::rescue::dates::Slot;
use crate::token::Lexer;
use crate::{Fragment, Location, ReadError, Reading, rescue};

/// A defect that is reported once for the whole text, however often it occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Recurring {
    NotationDefect(NotationDefect),
    GarbledLabel,
    /// It has the date of the first day without one.
    MissingHeading(Date),
    GarbledHeading,
    UnusedLine,
}

impl Recurring {
    fn counted(self, count: usize) -> SourceDefect {
        match self {
            Self::NotationDefect(kind) => SourceDefect::IrregularNotation { kind, cells: count },
            Self::GarbledLabel => SourceDefect::GarbledLabels { rows: count },
            Self::MissingHeading(first) => SourceDefect::MissingHeadings { days: count, first },
            Self::GarbledHeading => SourceDefect::GarbledHeadings { days: count },
            Self::UnusedLine => SourceDefect::UnusedLines { lines: count },
        }
    }
}

struct Filler<'a> {
    lexer: Lexer<'a>,
    conventions: &'a Conventions,
    reading: Reading,
    recurring: BTreeMap<Recurring, Vec<Location>>,
    /// For each block that has been filled, the indices of its days.
    block_days: Vec<[usize; SIDES]>,
}

impl<'a> Filler<'a> {
    fn note(&mut self, what: Recurring, location: Location) {
        self.recurring.entry(what).or_default().push(location);
    }

    /// Fills `cell`, with any other readings that its source offers.
    fn set(&mut self, cell: CellId, location: Location, entry: Entry) {
        let others = self.lexer.folded.source().other_readings(location.span);
        self.reading
            .set(cell, location, entry.with_other_readings(others));
    }

    /// Adds the day of `block` that has `slot`, and returns its index.
    fn add_day(&mut self, block: &Block<'a>, slot: &Slot<'a>) -> Result<usize, ReadError> {
        let folded = self.lexer.folded;
        let first_row = block.rows.iter().flatten().next();
        let first_row = first_row.map_or(Location::default(), |row| {
            folded.locate(row.line.trim_start())
        });
        let Some(date) = slot.date else {
            let failure = Failure::new(ErrorKind::Malformed, "no date was recognised for these rows")
                .remedy("put a heading such as `January 21` or `2012-01-21` on a line of its own above them");
            return Err(ReadError::at(first_row, failure));
        };
        let heading = slot.heading.map(|heading| heading.location);
        match heading {
            None => {
                let earlier = self
                    .recurring
                    .keys()
                    .find(|own| matches!(own, Recurring::MissingHeading(_)));
                self.note(
                    earlier.copied().unwrap_or(Recurring::MissingHeading(date)),
                    first_row,
                );
            }
            Some(location) if slot.stated.is_none() => {
                self.note(Recurring::GarbledHeading, location)
            }
            Some(_) => {}
        }
        Ok(self.reading.add_day(
            date,
            Vec::from_iter(heading),
            folded.source().after(first_row),
        ))
    }

    fn check_label(&mut self, block: &Block<'a>, index: usize, row: &Row<'a>) {
        let folded = self.lexer.folded;
        if block.exchanged == Some(index) {
            self.reading.report(
                folded.locate(row.body.trim_start()),
                SourceDefect::ExchangedLastRow { index },
            );
        } else if block.exchanged.is_none()
            && ![Label::Absent, Label::Index(index)].contains(&row.label)
        {
            let label = row.line.within(0..row.body.start()).trim();
            self.note(Recurring::GarbledLabel, folded.locate(label));
        }
    }

    fn rescue_row(
        &mut self,
        block: &Block<'a>,
        index: usize,
        row: &Row<'a>,
        ids: impl Iterator<Item = CellId>,
    ) {
        let folded = self.lexer.folded;
        let parted = rescue::row::read(self.lexer, self.conventions, block, index, row);
        let mut latest = folded.locate(row.body.first(0));
        for (id, placed) in ids.zip(parted.cells) {
            let Some(placed) = placed else {
                self.reading
                    .set(id, folded.source().after(latest), Entry::default());
                continue;
            };
            latest = placed.phrase.location;
            for &kind in &placed.cell.notation_defects {
                self.note(Recurring::NotationDefect(kind), latest);
            }
            self.set(id, latest, placed.cell.entry);
        }
        if let Some(surplus) = parted.surplus {
            let text = folded.original(surplus).to_owned();
            self.reading.report(
                folded.locate(surplus),
                SourceDefect::SurplusInRow { index, text },
            );
        }
    }

    /// Reads `block` into the `days` with these indices.
    fn fill_block(&mut self, block: &Block<'a>, days: [usize; SIDES]) {
        for (index, row) in block.rows.iter().enumerate() {
            let Some(row) = row else { continue };
            self.check_label(block, index, row);
            let ids = block
                .columns(index)
                .map(|column| CellId::new(days[column.side], column.term));
            match row
                .regular_as(index, block.days)
                .filter(|_| block.typed_columns.is_none())
            {
                Some(cells) => {
                    for (id, cell) in ids.zip(cells) {
                        self.set(id, cell.location, Entry::regular(cell.units));
                    }
                }
                None => self.rescue_row(block, index, row, ids),
            }
        }
    }

    /// A page is read down the left, and then down the right.
    fn fill_page(
        &mut self,
        blocks: &[Block<'a>],
        calendar: &Calendar<'a>,
        page: Range<usize>,
    ) -> Result<(), ReadError> {
        let (blocks, slots) = (&blocks[page.clone()], &calendar.slots[page]);
        let mut days = vec![[0; SIDES]; blocks.len()];
        for side in 0..SIDES {
            for ((block, slots), days) in blocks.iter().zip(slots).zip(&mut days) {
                if side < block.days {
                    days[side] = self.add_day(block, &slots[side])?;
                }
            }
        }
        for (block, &days) in blocks.iter().zip(&days) {
            self.fill_block(block, days);
        }
        self.block_days.extend(days);
        Ok(())
    }

    /// Records that each day of a two-column page should have a successor, if its column goes on below it.
    fn expect_whole_columns(&mut self, blocks: &[Block<'a>]) {
        let mut first = 0;
        for page in blocks.chunk_by(|_, next| next.boundary != Boundary::NewPage) {
            let days = &self.block_days[first..][..page.len()];
            first += page.len();
            let last_of_two = page.iter().rposition(|block| block.days == SIDES);
            for (row, (block, days)) in page.iter().zip(days).enumerate() {
                let goes_on = [row + 1 < page.len(), Some(row) < last_of_two];
                let continued = (0..SIDES).filter(|&side| block.days == SIDES && goes_on[side]);
                self.reading
                    .omissions
                    .extend(continued.map(|side| Omission {
                        day: days[side],
                        is_after: true,
                        evidence: GapEvidence::HoleInPage,
                    }));
            }
        }
    }
}

/// `reading` with the days of `gathered` added.
pub fn fill<'a>(
    reading: Reading,
    lexer: Lexer<'a>,
    conventions: &'a Conventions,
    gathered: &Gathered<'a>,
    calendar: &Calendar<'a>,
) -> Result<Reading, ReadError> {
    let mut filler = Filler {
        lexer,
        conventions,
        reading,
        recurring: BTreeMap::new(),
        block_days: Vec::new(),
    };
    for page in &calendar.pages {
        filler.fill_page(&gathered.blocks, calendar, page.clone())?;
    }
    filler.reading.add_omissions(&gathered.markers);
    filler.expect_whole_columns(&gathered.blocks);
    for &line in &gathered.unused {
        filler.note(Recurring::UnusedLine, lexer.folded.locate(line));
    }
    let Filler {
        mut reading,
        recurring,
        ..
    } = filler;
    let text = lexer.folded.text();
    let are_adjacent = |row: &Fragment<'_>, next: &Fragment<'_>| {
        let between = text.as_str().get(row.end()..next.start());
        between.is_some_and(|between| !between.contains(|c: char| c.is_ascii_digit()))
    };
    for rows in gathered.surplus_rows.chunk_by(are_adjacent) {
        reading.report(
            lexer.folded.locate(rows[0]),
            SourceDefect::SurplusRows { rows: rows.len() },
        );
    }
    for (what, locations) in recurring {
        reading.report_all(&locations, what.counted(locations.len()));
    }
    Ok(reading)
}
