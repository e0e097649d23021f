//! Reclassifies errors in cells that a person has confirmed: those are misprints in the book.

use std::collections::BTreeMap;

use moonpoly_diagnostic::Severity;
use moonpoly_table::{Basis, CellId, Correction, Table};

use crate::model::corrections;
use crate::{Finding, Kind};

/// The cells that still have the value that a person confirmed.
pub struct Confirmed<'a>(BTreeMap<CellId, &'a Correction>);

impl<'a> Confirmed<'a> {
    /// The confirmed cells of the sorted `table`, according to its corrections.
    pub fn of(table: &'a Table) -> Self {
        let cells = corrections::in_effect(table)
            .filter(|(_, correction)| correction.basis == Basis::Confirmed);
        Self(cells.collect())
    }

    /// Adjusts `finding` for the confirmed cells. Returns `None` if it only asks a person to check
    /// a cell that they have already checked.
    pub fn apply_confirmations(&self, mut finding: Finding) -> Option<Finding> {
        let cells = finding.cells();
        let records = Vec::from_iter(cells.iter().filter_map(|cell| self.0.get(cell)));
        if records.is_empty() {
            return Some(finding);
        }
        if finding.severity() != Severity::Error {
            // A warning is no reason to change what a person has read in the book.
            finding.changes.clear();
            return (!matches!(finding.kind, Kind::SuspectCoefficient { .. })).then_some(finding);
        }
        // Applying part of a fix, such as one side of an exchange, would be worse than applying
        // none.
        if records.iter().any(|record| record.is_kept) {
            finding.changes.clear();
            finding.also = Vec::from_iter(cells.iter().copied());
        }
        if records.len() == cells.len() {
            finding.kind = Kind::Misprint {
                fault: Box::new(finding.kind),
                is_kept: records.iter().all(|record| record.is_kept),
            };
        }
        Some(finding)
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_diagnostic::Rule;
    use moonpoly_table::Quantity::Dec;
    use moonpoly_table::{Target, Value};

    use super::*;
    use crate::testing::{add_error, cell, only_finding, table};

    fn confirm(table: &mut Table, cell: CellId, is_kept: bool) {
        let value = Value::number(table.value(cell));
        table.corrections.push(Correction {
            date: table.days[cell.day].date,
            target: Target::Cell(cell.term),
            read: value,
            written: value,
            basis: Basis::Confirmed,
            uncertainty: None,
            is_kept,
            evidence: String::new(),
        });
    }

    fn outcome(table: &Table) -> (Rule, Severity, Option<Basis>) {
        let finding = only_finding(table);
        (finding.rule(), finding.severity(), finding.fix())
    }

    #[test]
    fn the_last_word_on_a_cell_stands_for_as_long_as_its_value_does() {
        let (mut table, wrong) = (table(), cell(12, Dec, 2));
        add_error(&mut table, wrong, 3000);
        let (_, _, fix) = outcome(&table);
        confirm(&mut table, wrong, false);
        assert_eq!(outcome(&table), (Rule::Misprint, Severity::Error, fix));
        confirm(&mut table, wrong, true);
        assert_eq!(outcome(&table), (Rule::Misprint, Severity::Warning, None));
        add_error(&mut table, wrong, 1000);
        assert_eq!(outcome(&table).0, Rule::WrongCoefficient);
    }

    #[test]
    fn an_exchange_is_a_misprint_only_if_both_cells_are_confirmed_and_is_never_half_fixed() {
        let (mut table, one, other) = (table(), cell(12, Dec, 2), cell(12, Dec, 3));
        (table[one], table[other]) = (table[other], table[one]);
        confirm(&mut table, one, true);
        assert_eq!(
            outcome(&table),
            (Rule::ExchangedCells, Severity::Error, None)
        );
        confirm(&mut table, other, true);
        assert_eq!(outcome(&table), (Rule::Misprint, Severity::Warning, None));
    }
}
