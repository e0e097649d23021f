//! Combines the findings that a single fault of data entry has caused.

use moonpoly_diagnostic::DefectKind;
use moonpoly_proof::findings::EntryFault;
use moonpoly_proof::{Change, Finding, Kind};
use moonpoly_table::CellId;
use moonpoly_text::Reading;

use crate::Document;

/// Replaces the `findings` that satisfy `is_caused` with one finding for `cause`, if there are at least
/// `fewest` of them. The source does not supply the digits that such a fault has lost, so each certain value is
/// regenerated.
fn combine(
    findings: &mut Vec<Finding>,
    cause: EntryFault,
    fewest: usize,
    is_caused: impl Fn(&Finding) -> bool,
) {
    if findings.iter().filter(|finding| is_caused(finding)).count() < fewest {
        return;
    }
    let parts = Vec::from_iter(findings.extract_if(.., |finding| is_caused(finding)));
    let cells = Vec::from_iter(parts.iter().flat_map(Finding::cells));
    let certain = parts.iter().all(|part| part.certain);
    let changes = parts
        .iter()
        .flat_map(Finding::cell_changes)
        .map(|mut change| {
            change.is_regenerated = certain;
            Change::Cell(change)
        });
    let first = parts.iter().min_by_key(|part| part.subject.cell());
    findings.extend(first.map(|first| {
        Finding {
            changes: changes.collect(),
            certain,
            arcseconds: parts
                .iter()
                .filter_map(|part| part.arcseconds)
                .reduce(f64::max),
            also: cells.clone(),
            ..Finding::new(
                Kind::OfEntry {
                    cause,
                    cells: cells.len(),
                },
                first.subject,
                first.date,
            )
        }
    }));
}

/// Whether `finding` is only about the digits that a spreadsheet has cut from its cells.
fn is_of_cut_figures(reading: &Reading, finding: &Finding) -> bool {
    let defect = |cell: CellId| {
        reading
            .defects
            .get(&cell)
            .filter(|defect| defect.kind == DefectKind::ThreeFigures)
    };
    let is_cut =
        |(cell, units)| defect(cell).is_some_and(|defect| defect.likelihood(units).is_some());
    finding.subject.cell().is_some()
        && finding
            .cells()
            .into_iter()
            .all(|cell| defect(cell).is_some())
        && finding.suggested_cells().all(is_cut)
}

/// The significant digits of `text`.
fn figures(text: &str) -> String {
    text.chars()
        .filter(char::is_ascii_digit)
        .skip_while(|&digit| digit == '0')
        .collect()
}

impl Document {
    /// The last cell of the only source, if no whole line follows it.
    fn last_typed(&self) -> Option<CellId> {
        let (text, days) = (
            self.only_source()?.source.text(),
            self.reading.table.days.len(),
        );
        let span = |cell: &CellId| self.reading.location(*cell).span;
        // A block has two days side by side.
        let cells = (days.saturating_sub(2)..days).flat_map(CellId::of_day);
        let last = cells
            .filter(|cell| !span(cell).is_empty())
            .max_by_key(span)?;
        let rest = text.get(span(&last).range().end..)?.trim();
        (!rest.contains(['\n', '\r'])).then_some(last)
    }

    /// Whether `cell` is absent, and would have been typed after the `last` one, by rows or by quantities.
    fn is_still_to_come(&self, cell: CellId, last: CellId) -> bool {
        let is_later = cell.term.index >= last.term.index || cell.term.slot() > last.term.slot();
        let is_absent =
            self.reading.table[cell].is_none() && self.reading.location(cell).span.is_empty();
        is_absent && (cell.day > last.day || (cell.day + 1 >= last.day && is_later))
    }

    /// Whether `finding` is only about the beginning of the `last` cell, and the cells that are still to come.
    fn is_of_unfinished(&self, finding: &Finding, last: CellId) -> bool {
        let typed = figures(self.text(self.reading.location(last)));
        let is_begun = |(cell, units): (CellId, i64)| {
            cell == last && figures(&units.to_string()).starts_with(&typed)
        };
        let is_cut = self.reading.table[last].is_none() || finding.suggested_cells().any(is_begun);
        let cells = finding.cells();
        !cells.is_empty()
            && cells
                .into_iter()
                .all(|cell| (cell == last && is_cut) || self.is_still_to_come(cell, last))
    }

    /// Combines the `findings` that have a common cause in the way in which the source was typed or saved.
    pub(crate) fn combine_entry_faults(&self, findings: &mut Vec<Finding>) {
        for is_certain in [true, false] {
            combine(findings, EntryFault::ThreeFigures, 1, |finding| {
                finding.certain == is_certain && is_of_cut_figures(&self.reading, finding)
            });
        }
        let Some(last) = self.last_typed() else {
            return;
        };
        // If the last line is complete, the rows after it may have been lost and not merely be untyped. Their
        // certain fixes then form a finding of their own, so that they are applied.
        let is_whole = self.sources[0].source.text().ends_with(['\n', '\r'])
            && !findings
                .iter()
                .any(|finding| finding.cells().contains(&last));
        for is_certain in [true, false] {
            combine(findings, EntryFault::Unfinished, 2, |finding| {
                (!is_whole || finding.certain == is_certain) && self.is_of_unfinished(finding, last)
            });
        }
    }
}
