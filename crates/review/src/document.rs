//! One table as it was read from one or more sources, with a person's decisions.

use std::collections::BTreeMap;
use std::collections::BTreeSet;

use moonpoly_diagnostic::LegibleDigits;
use moonpoly_diagnostic::words::{counted, visible};
use moonpoly_diagnostic::{CellDefects, Failure};
use moonpoly_input::digest;
use moonpoly_input::{Coordinates, Decisions, Source, SourceIdentity};
use moonpoly_proof::findings::Stretch;
use moonpoly_proof::{Legibility, ReferenceCache};
use moonpoly_table::{CellId, Correction, SourceFile, Table};
use moonpoly_text::edit::Style;
use moonpoly_text::{Anchor, Location, Reading};
use moonpoly_wording::SettingNames;

use crate::readings::{CellReading, Readings};
use crate::{NamedSource, merge};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The year of dates that have none.
    pub year: Option<i32>,
    /// The days that the table must cover.
    pub span: Option<Stretch>,
    /// The files of a person's readings of some cells.
    pub decisions: Vec<Decisions>,
    /// Whether to leave every day to the statistical decoder, without identifying its method.
    pub ignores_editions: bool,
    /// The names that findings use for these choices.
    pub names: SettingNames,
}

#[derive(Debug)]
pub struct Document {
    /// The name of its source, or a name for all of them.
    pub name: String,
    /// There is at least one. A location has the index of its own.
    pub sources: Vec<NamedSource>,
    /// The table as read, with the `decided` cells replaced. It has at least one day.
    pub reading: Reading,
    readings: Readings,
    /// For each source of a merged table, what it gave. It is empty if the table was not merged.
    pub(crate) contributions: Vec<Contribution>,
    /// The cells whose values come from a person's decisions.
    pub decided: BTreeMap<CellId, Decided>,
    /// The indices of the days that only decisions give.
    pub(crate) added_days: BTreeSet<usize>,
    /// The defects that the source has in the decided cells.
    pub(crate) decided_defects: CellDefects,
    /// The corrections that record those decisions and are not in the source. They are also the
    /// last of the table's corrections.
    pub(crate) added: Vec<Correction>,
}

/// What one source gave to a merged table.
#[derive(Debug)]
pub(crate) struct Contribution {
    /// Its place among the sources as they were given.
    pub position: usize,
    pub sha256: String,
    /// The cells that it has any characters for.
    pub cells: usize,
}

/// A source that has been read for a merged table.
#[derive(Debug)]
pub struct Part {
    pub named: NamedSource,
    pub reading: Reading,
    /// The SHA-256 of its content, in hexadecimal.
    pub sha256: String,
}

impl Document {
    fn decided(
        name: String,
        sources: Vec<NamedSource>,
        (reading, readings): (Reading, Readings),
        options: &Options,
        reference: &mut ReferenceCache<'_>,
    ) -> Result<Self, Failure> {
        let mut document = Self {
            name,
            sources,
            reading,
            readings,
            contributions: Vec::new(),
            decided: BTreeMap::new(),
            added_days: BTreeSet::new(),
            decided_defects: CellDefects::new(),
            added: Vec::new(),
        };
        document.decide(&options.decisions, reference)?;
        Ok(document)
    }

    /// Reads one `source`, and applies the decisions of `options`.
    pub fn new(
        name: &str,
        source: Source,
        options: &Options,
        reference: &mut ReferenceCache<'_>,
    ) -> Result<Self, Failure> {
        let (named, reading) = NamedSource::read(name, source, options, reference)?;
        Self::decided(
            name.to_owned(),
            vec![named],
            merge::of_one(reading),
            options,
            reference,
        )
    }

    /// Makes one table of `parts`, of which there is at least one, and records them in it. They are put
    /// in order of date and then of digest, so that the result does not depend on the order in which they are given.
    pub fn merged(
        parts: Vec<Part>,
        options: &Options,
        reference: &mut ReferenceCache<'_>,
    ) -> Result<Self, Failure> {
        let name = match &parts[..] {
            [first, second] => format!("{} and {}", first.named.name, second.named.name),
            [first, _, _, ..] => format!(
                "{} and {}",
                first.named.name,
                counted(parts.len() - 1, "other source")
            ),
            _ => parts[0].named.name.clone(),
        };
        let mut parts = Vec::from_iter(parts.into_iter().enumerate());
        parts.sort_by_cached_key(|(_, part)| {
            (
                part.reading.table.span().map(|span| *span.start()),
                part.sha256.clone(),
            )
        });
        let (mut sources, mut readings, mut contributions) = (Vec::new(), Vec::new(), Vec::new());
        for (
            position,
            Part {
                named,
                reading,
                sha256,
            },
        ) in parts
        {
            let is_given = |cell: &CellId| {
                reading.table[*cell].is_some() || reading.defects.contains_key(cell)
            };
            let cells = reading.table.cells().filter(is_given).count();
            contributions.push(Contribution {
                position,
                sha256: sha256.clone(),
                cells,
            });
            readings.push((
                reading,
                SourceFile {
                    name: named.name.clone(),
                    sha256,
                },
            ));
            sources.push(named);
        }
        let document = Self::decided(
            name,
            sources,
            merge::of_several(readings),
            options,
            reference,
        )?;
        Ok(Self {
            contributions,
            ..document
        })
    }

    /// What each reading of `cell` shows, if its day was read more than once.
    pub fn readings_of(&self, cell: CellId) -> Vec<CellReading> {
        let days = self.readings.get(&self.reading.table.days[cell.day].date);
        let readings = Vec::from_iter(days.into_iter().flatten().map(|day| day[cell.term.slot()]));
        // Another day may have the same heading and other numbers.
        let is_of_cell = readings
            .iter()
            .any(|reading| reading.location == self.reading.location(cell));
        if is_of_cell { readings } else { Vec::new() }
    }

    /// The source that has `location`.
    pub fn source_of(&self, location: Location) -> &NamedSource {
        &self.sources[location.source as usize]
    }

    /// Its source, if it has only one.
    pub fn only_source(&self) -> Option<&NamedSource> {
        self.sources.first().filter(|_| self.sources.len() == 1)
    }

    /// The SHA-256 of its source, if it was merged from only one.
    pub fn sha256(&self) -> Option<&str> {
        self.only_source()
            .and(self.contributions.first())
            .map(|only| &*only.sha256)
    }

    /// What identifies each of its sources in a file of decisions.
    pub fn identities(&self) -> Vec<SourceIdentity> {
        (self.sources.iter())
            .map(|named| SourceIdentity::new(&named.name, &named.source))
            .collect()
    }

    /// The text that a file of decisions on this table begins with.
    pub fn opening_of_decisions(&self) -> String {
        Decisions::opening(&self.identities())
    }

    pub fn coordinates(&self, location: Location) -> Coordinates {
        self.source_of(location).source.coordinates(location)
    }

    /// Whether a source has the day with this `index`. It lacks those that decisions have added.
    pub fn has_day(&self, index: usize) -> bool {
        index < self.reading.table.days.len() && !self.added_days.contains(&index)
    }

    /// The digits of `cell` that are clear in its picture, if it cannot be read as a whole.
    pub fn legible_digits(&self, cell: CellId) -> Option<&LegibleDigits> {
        let location = self.reading.location(cell);
        self.source_of(location)
            .source
            .transcript()
            .word(location.span)?
            .legible
            .as_deref()
    }

    /// A digest of what its sources show: their text, and the place of each day on its page.
    pub fn digest(&self) -> String {
        let texts = self
            .sources
            .iter()
            .map(|named| digest::of_bytes(named.source.text().as_bytes()));
        let places = self
            .reading
            .locations
            .iter()
            .filter_map(|day| match day.cells[0].anchor {
                Anchor::Page { bounds, .. } => Some(format!("{:?}", bounds?.fractions())),
                Anchor::Text | Anchor::Cell(_) => None,
            });
        digest::of_bytes(String::from_iter(texts.chain(places)).as_bytes())
    }

    /// The way in which the source with this `number` writes its cells.
    pub(crate) fn style(&self, number: u32) -> Style<'_> {
        let named = &self.sources[number as usize];
        Style::of(named.source.text(), number, named.notation, &self.reading)
    }

    /// The table as the source has it, in canonical order.
    pub fn table(&self) -> Table {
        self.reading.table.clone().sorted()
    }

    pub(crate) fn legibility(&self) -> Legibility {
        let mut defects = self.reading.defects.clone();
        defects.extend(self.decided_defects.clone());
        let is_coarse = |day: &usize| {
            let location = self.reading.locations[*day].cells[0];
            self.source_of(location).source.is_coarse(location)
        };
        let unread = self
            .reading
            .defects
            .keys()
            .filter(|&&cell| self.reading.table[cell].is_none());
        Legibility {
            defects,
            legible: unread
                .filter_map(|&cell| Some((cell, self.legible_digits(cell)?.clone())))
                .collect(),
            without_heading: (0..self.reading.locations.len())
                .filter(|&day| self.has_day(day) && self.reading.locations[day].dates.is_empty())
                .collect(),
            coarse_days: (0..self.reading.locations.len())
                .filter(is_coarse)
                .collect(),
        }
    }

    /// The heading of the day that has `location`, as the source gives it, or else that day's date.
    fn heading(&self, location: Location) -> Option<String> {
        let start = |own: &Location| (own.source, own.span.range().start);
        let mut days = self.reading.locations.iter().zip(&self.reading.table.days);
        let (at, day) = days.find(|(at, _)| {
            (at.dates.iter().chain(&at.cells)).any(|own| start(own) == start(&location))
        })?;
        Some(
            (at.dates.first())
                .map_or_else(|| day.date.in_words(), |&own| self.text(own).to_owned()),
        )
    }

    /// `moon.txt:1051:7`, `scan.pdf (page 2, May 1)`, or the name alone; safe for a terminal.
    pub fn label(&self, location: Option<Location>) -> String {
        match location {
            Some(location) => self
                .source_of(location)
                .label(location, |at| self.heading(at)),
            None => visible(&self.name).into_owned(),
        }
    }

    pub fn text(&self, location: Location) -> &str {
        self.source_of(location)
            .source
            .transcript()
            .text_at(location)
    }
}

/// A cell whose value a decision has replaced with the book's.
#[derive(Clone, Copy, Debug)]
pub struct Decided {
    /// What the source has there, in units.
    pub read: Option<i64>,
    /// Whether the book's value is to stay even if it is a misprint.
    pub keep: bool,
}

#[cfg(test)]
mod tests {
    use moonpoly_diagnostic::{ErrorKind, SourceDefect};

    use super::*;
    use crate::Jpl;
    use crate::testing::{printed, review};

    fn refusal(text: &str) -> Failure {
        Document::new(
            "moon\x1b.txt",
            Source::new(text.into()).unwrap(),
            &Options::default(),
            &mut Jpl::cache(None),
        )
        .unwrap_err()
    }

    #[test]
    fn a_year_that_is_not_stated_comes_from_the_reference_or_not_at_all() {
        let bare = printed().replace("MOON, 2012", "");
        let reading = review(&bare).document.reading;
        assert_eq!(reading.table.days[0].date.to_string(), "2012-05-01");
        assert_eq!(
            reading.source_defects[0].defect,
            SourceDefect::IdentifiedYear { year: 2012 }
        );
        assert_eq!(refusal(&bare).kind, ErrorKind::UnknownYear);
    }

    #[test]
    fn a_table_with_no_usable_row_is_refused_at_its_first_with_the_remedy() {
        let failure =
            refusal("date,quantity,a0,a1,a2,a3,a4,a5\n2012-05-01,lat,1.5,1.5,1.5,1.5,1.5,1.5");
        assert_eq!(
            failure.problem,
            "moon<U+001B>.txt:2:1: this row names no quantity"
        );
        assert_eq!(failure.remedy.as_deref(), Some("write ra, dec or hp"));
    }
}
