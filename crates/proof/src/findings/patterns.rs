//! Makes the findings for repeated damage.

use std::collections::BTreeSet;

use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{CellId, Date, Table};

use super::{Pattern, days_of_sources};
use crate::certainty::structure::{PatternFix, pattern_is_certain};
use crate::findings::{Remainder, Repeat, Stretch};
use crate::model::observations::Observations;
use crate::pipeline::outcome::Outcome;
use crate::thresholds::{MAX_CHANGED_DECIMALS, MIN_VOLUME_DAYS};
use crate::{Change, Finding, Kind, Subject};

/// The number of days by which consecutive volumes overlap, because of January 0 and December 32.
const OVERLAP: i32 = 2;

/// A table before and after its patterns were undone.
pub struct PatternReporter<'a> {
    pub as_read: &'a Table,
    pub observed: &'a Observations,
    pub outcome: &'a Outcome,
}

fn is_near_new_year(date: Date) -> bool {
    (date + -OVERLAP).year() != (date + OVERLAP).year()
}

impl Pattern {
    fn dates(&self, table: &Table) -> Stretch {
        Stretch::new(
            table.days[self.days.start].date,
            table.days[self.days.end - 1].date,
        )
    }

    /// Whether the pattern covers whole volumes that were published with fewer decimals. In a merged
    /// table, each source counts as a volume.
    pub fn covers_whole_volumes(&self, table: &Table) -> bool {
        let Stretch { first, last } = self.dates(table);
        let is_of_volumes = self.days.len() >= MIN_VOLUME_DAYS
            && (self.days.start == 0 || is_near_new_year(first))
            && (self.days.end == table.days.len() || is_near_new_year(last));
        (1..=MAX_CHANGED_DECIMALS).contains(&self.lost_digits())
            && (is_of_volumes || days_of_sources(table).any(|days| days == self.days))
    }

    /// Whether wrong cells within the pattern are reported as part of it. If a pattern only
    /// rescales its cells, a wrong cell must have a slip of its own, and is reported separately.
    fn absorbs(&self) -> bool {
        matches!(
            self.repeat,
            Repeat::Digit { .. } | Repeat::Sign(_) | Repeat::Point(_)
        )
    }
}

impl PatternReporter<'_> {
    /// The cells that the findings of `patterns` already report.
    pub fn absorbed(&self, patterns: &[Pattern]) -> BTreeSet<CellId> {
        let cells = patterns
            .iter()
            .filter(|pattern| pattern.absorbs())
            .flat_map(Pattern::cells);
        cells
            .filter(|cell| self.observed.readings.contains_key(cell))
            .collect()
    }

    /// The best value for `cell`, if it is not the one read.
    fn change(&self, cell: CellId) -> Option<Change> {
        let verdict = self.outcome.wrong.get(&cell).map(|verdict| verdict.value);
        let units = verdict.or(self.observed.table[cell])?;
        (self.as_read[cell] != Some(units)).then(|| Change::cell(cell, units))
    }

    fn finding(&self, pattern: &Pattern, remainder: Remainder, cells: &[CellId]) -> Finding {
        let dates = pattern.dates(self.as_read);
        let kind = Kind::Repeated {
            repeat: pattern.repeat,
            dates,
            quantities: pattern.quantities.to_vec(),
            cells: cells.len(),
            remainder,
        };
        let first = cells
            .first()
            .map_or(Subject::Day(pattern.days.start), |&cell| {
                Subject::Cell(cell)
            });
        Finding::new(kind, first, Some(dates.first))
    }

    /// The finding for lost digits, which has no fix.
    fn of_lost_digits(&self, pattern: &Pattern) -> Finding {
        let table = self.as_read;
        let cells: Vec<CellId> = pattern.undecided_cells(self.observed).collect();
        // Each coefficient of a polynomial may be a whole step off.
        let step = 10_f64.powi(pattern.lost_digits().into());
        let sizes = (pattern.quantities.iter()).map(|&quantity| {
            ARCSECONDS * step * quantity.count() as f64 / table.decimals.degree(quantity)
        });
        let mut finding = self.finding(pattern, Remainder::Lost, &cells);
        finding.arcseconds = Some(sizes.fold(0.0, f64::max));
        if pattern.covers_whole_volumes(table) {
            finding.kind = Kind::ChangedDecimals {
                dates: pattern.dates(table),
                quantities: pattern.quantities.to_vec(),
                fewer: pattern.lost_digits(),
            };
        } else {
            finding.also = cells;
        }
        finding
    }

    fn is_certain(&self, pattern: &Pattern, cell: CellId) -> bool {
        pattern_is_certain(PatternFix {
            repeat: pattern.repeat,
            covers_whole_volumes: pattern.covers_whole_volumes(self.as_read),
            reading_passes: self.outcome.confirmed.contains(&cell),
            is_still_wrong: self.outcome.wrong.contains_key(&cell),
        })
    }

    /// One finding for the cells of `pattern` whose fix is certain, and one for the rest.
    fn of_readings(&self, pattern: &Pattern) -> Vec<Finding> {
        let (mut certain, open): (Vec<CellId>, Vec<CellId>) = (pattern.cells())
            .filter(|cell| self.observed.readings.contains_key(cell))
            .filter(|cell| pattern.absorbs() || !self.outcome.wrong.contains_key(cell))
            .partition(|&cell| self.is_certain(pattern, cell));
        certain.retain(|&cell| self.change(cell).is_some());

        let remainder = if certain.is_empty() {
            Remainder::Open
        } else {
            Remainder::AlsoOpen
        };
        let parts = [(certain, Remainder::Settled), (open, remainder)];
        (parts.into_iter())
            .filter(|(cells, _)| !cells.is_empty())
            .map(|(cells, remainder)| Finding {
                changes: cells.iter().filter_map(|&cell| self.change(cell)).collect(),
                certain: remainder == Remainder::Settled,
                also: cells.clone(),
                ..self.finding(pattern, remainder, &cells)
            })
            .collect()
    }

    /// One finding for each of `patterns`, or two if only some of its cells have a certain fix.
    pub fn findings(&self, patterns: &[Pattern]) -> Vec<Finding> {
        (patterns.iter())
            .flat_map(|pattern| match pattern.repeat {
                Repeat::Zeros(_) => vec![self.of_lost_digits(pattern)],
                _ => self.of_readings(pattern),
            })
            .collect()
    }
}
