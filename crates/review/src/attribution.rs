//! Tells the errors of the book from those of each source of a merged table.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::{Rule, Severity};
use moonpoly_proof::Finding;
use moonpoly_table::CellId;
use moonpoly_wording::summary::SourceCounts;

use crate::{Document, Review};

/// Whether `finding` says that a mistake was made, in the book or in copying it.
pub(crate) fn is_mistake(finding: &Finding) -> bool {
    match finding.rule() {
        Rule::SuspectCoefficient | Rule::Misprint => true,
        Rule::MissingDays => false,
        _ => finding.severity() == Severity::Error,
    }
}

impl Document {
    /// Whether two different files have the value of `cell`, and none has another.
    fn is_agreed(&self, cell: CellId) -> bool {
        let readings = self.readings_of(cell);
        let legible = readings.iter().filter(|reading| reading.value.is_some());
        let files = (legible.clone()).filter_map(|reading| {
            Some(
                &self
                    .contributions
                    .get(reading.location.source as usize)?
                    .sha256,
            )
        });
        BTreeSet::from_iter(files).len() > 1
            && legible
                .clone()
                .all(|reading| reading.value == self.reading.table[cell])
    }

    /// Whether independent sources agree on every cell that `finding` reports as wrong. Two people seldom make the
    /// same slip, so the book probably has it.
    pub(crate) fn is_shared(&self, finding: &Finding) -> bool {
        let cells = finding.cells();
        is_mistake(finding)
            && !cells.is_empty()
            && cells.into_iter().all(|cell| self.is_agreed(cell))
    }
}

impl Review {
    /// For each cell that is reported as miscopied, the value that the book has, if that is known.
    fn miscopied(&self) -> BTreeMap<CellId, Option<i64>> {
        let mut cells = BTreeMap::new();
        for located in self
            .findings
            .iter()
            .filter(|located| !located.is_of_book() && is_mistake(&located.finding))
        {
            cells.extend(located.finding.cells().into_iter().map(|cell| (cell, None)));
            cells.extend(
                located
                    .finding
                    .cell_changes()
                    .map(|change| (change.cell, Some(change.units))),
            );
        }
        cells
    }

    /// The number of the source of each error: of each cell that differs from the book or cannot be read, and of
    /// each other mistake, such as a wrong heading. Readings that differ are charged only if the right one is known.
    fn errors_by_source(&self) -> Vec<u32> {
        let (document, miscopied, mut sources) = (&self.document, self.miscopied(), Vec::new());
        for cell in document
            .reading
            .table
            .cells()
            .filter(|cell| document.has_day(cell.day))
        {
            let (readings, value) = (document.readings_of(cell), document.reading.table[cell]);
            let book = miscopied.get(&cell).copied().unwrap_or(value);
            let wrong = readings.iter().filter(|reading| {
                reading.is_unreadable
                    || reading
                        .value
                        .zip(book)
                        .is_some_and(|(read, book)| read != book)
            });
            sources.extend(wrong.map(|reading| reading.location.source));
            let is_overruled = document
                .decided
                .get(&cell)
                .is_some_and(|decided| decided.read != value);
            if readings.is_empty() && (miscopied.contains_key(&cell) || is_overruled) {
                sources.push(document.reading.location(cell).source);
            }
        }
        let others = (self.findings.iter())
            .filter(|located| is_mistake(&located.finding) && located.finding.cells().is_empty());
        sources.extend(others.filter_map(|located| Some(located.location?.source)));
        sources
    }

    /// The counts for each source of a merged table, in the order in which they were given.
    pub fn sources(&self) -> Vec<SourceCounts> {
        let Document {
            sources,
            contributions,
            ..
        } = &self.document;
        if contributions.is_empty() {
            return Vec::new();
        }
        let mut errors = vec![0; sources.len()];
        self.errors_by_source()
            .into_iter()
            .for_each(|source| errors[source as usize] += 1);
        let counts =
            sources
                .iter()
                .zip(contributions)
                .zip(errors)
                .map(|((named, given), errors)| {
                    (
                        given.position,
                        SourceCounts {
                            name: named.name.clone(),
                            cells: given.cells,
                            errors,
                        },
                    )
                });
        BTreeMap::from_iter(counts).into_values().collect()
    }

    /// The number of findings that are the book's, and are charged to no source.
    pub fn shared_errors(&self) -> usize {
        self.findings
            .iter()
            .filter(|located| located.is_of_book())
            .count()
    }
}
