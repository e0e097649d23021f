//! Applies fixes to a table, and records each of them.

use std::collections::BTreeSet;

use moonpoly_proof::{Change, Finding};
use moonpoly_table::{Basis, Coefficient, Correction, Table, Target, Value};

use crate::{Located, Review};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixes {
    Certain,
    /// The likely ones and reconstructions too.
    Unsafe,
}

impl Fixes {
    pub(crate) fn cover(self, finding: &Finding) -> bool {
        finding
            .fix()
            .is_some_and(|basis| basis == Basis::Certain || self == Self::Unsafe)
    }
}

/// The result of applying fixes.
#[derive(Clone, Debug)]
pub struct Fixed {
    /// The fixed table, sorted, with its corrections.
    pub table: Table,
    /// The indices of the review's findings that were fixed, in order.
    pub made: Vec<usize>,
    /// The indices of the errors that were not fixed, in order.
    pub left: Vec<usize>,
}

/// A table being fixed. Its days keep their indices until it is finished.
struct TableFixer<'a> {
    given: &'a Table,
    table: Table,
    dropped: BTreeSet<usize>,
}

impl TableFixer<'_> {
    fn make(&mut self, change: Change, located: &Located) -> Option<Correction> {
        let (mut basis, mut uncertainty) = (located.finding.fix().unwrap_or(Basis::Likely), None);
        let (date, target, read, written) = match change {
            Change::Cell(change) => {
                let cell = change.cell;
                let read = Value::number(located.finding.replaces(&self.table, cell));
                self.table[cell] = Some(change.units);
                uncertainty = change
                    .uncertainty
                    .map(|units| self.table.number(cell, units));
                if change.is_regenerated {
                    basis = Basis::Regenerated;
                } else if uncertainty.is_some() {
                    basis = Basis::Reconstructed;
                }
                let written = Value::number(self.table.value(cell));
                let date = self.table.days[cell.day].date;
                (date, Target::Cell(cell.term), read, written)
            }
            Change::Heading(dated) | Change::Move(dated) => (
                dated.date,
                Target::Date,
                self.heading(dated.day),
                Value::Date(dated.date),
            ),
            Change::Drop(day) => {
                self.dropped.insert(day);
                let date = self.table.days[day].date;
                (date, Target::Duplicate, self.heading(day), Value::Nothing)
            }
            Change::Figure(figure, value) => {
                let example = self.table.example.as_mut()?;
                let read = Value::number(example.figures.insert(figure, value));
                let written = Value::number(Some(value));
                (example.date, Target::Figure(figure), read, written)
            }
        };

        let words = &located.words;
        Some(Correction {
            date,
            target,
            read,
            written,
            basis,
            uncertainty: uncertainty.map(Coefficient::trimmed),
            is_kept: false,
            evidence: words.evidence.first().unwrap_or(&words.message).clone(),
        })
    }

    fn heading(&self, day: usize) -> Value {
        Value::Date(self.given.days[day].date)
    }

    /// Moves the span of each source with those of its days that were given new dates.
    fn redate_sources(&mut self) {
        for source in &mut self.table.sources {
            let days = self.given.days.iter().zip(&self.table.days);
            let dates = days
                .filter(|(given, _)| source.covers(given.date))
                .map(|(_, day)| day.date);
            if let Some(span) = dates.clone().min().zip(dates.max()) {
                (source.first, source.last) = span;
            }
        }
    }

    fn finish(mut self) -> Table {
        self.redate_sources();
        let days = std::mem::take(&mut self.table.days).into_iter().enumerate();
        self.table.days = days
            .filter(|(index, _)| !self.dropped.contains(index))
            .map(|(_, day)| day)
            .collect();
        self.table.sorted()
    }
}

impl Review {
    /// The findings with these `indices`, in the order in which their fixes must be applied.
    pub(crate) fn in_fix_order(&self, indices: &[usize]) -> Vec<&Located> {
        let mut findings: Vec<&Located> =
            indices.iter().map(|&index| &self.findings[index]).collect();
        findings.sort_by_key(|located| located.turn);
        findings
    }

    fn fixed_table(&self, indices: &[usize]) -> Table {
        let given = &self.document.reading.table;
        let mut fixer = TableFixer {
            given,
            table: given.clone(),
            dropped: BTreeSet::new(),
        };
        let findings = self.in_fix_order(indices);
        // Dates go first, so that every correction is recorded under its day's right date.
        let changes = findings.iter().flat_map(|located| &located.finding.changes);
        for dated in changes.filter_map(|change| change.new_date()) {
            fixer.table.days[dated.day].date = dated.date;
        }
        for located in findings {
            for &change in &located.finding.changes {
                let correction = fixer.make(change, located);
                fixer.table.corrections.extend(correction);
            }
        }
        fixer.finish()
    }

    /// The table with the fixes of those findings that `wanted` accepts.
    pub(crate) fn fixed_where(&self, wanted: impl Fn(&Finding) -> bool) -> Fixed {
        let (made, mut left): (Vec<usize>, Vec<usize>) =
            (0..self.findings.len()).partition(|&index| wanted(&self.findings[index].finding));
        left.retain(|&index| index < self.errors().len());
        Fixed {
            table: self.fixed_table(&made),
            made,
            left,
        }
    }

    /// The table with every suggestion taken, even for a misprint that is kept.
    pub fn best_guess(&self) -> Table {
        let mut table = self.fixed(Fixes::Unsafe).table;
        for finding in self.kept_misprints() {
            let day = table
                .days
                .iter_mut()
                .find(|day| Some(day.date) == finding.date);
            if let Some((day, (cell, units))) = day.zip(finding.suggested_cells().next()) {
                day[cell.term] = Some(units);
            }
        }
        table
    }

    pub fn fixed(&self, fixes: Fixes) -> Fixed {
        self.fixed_where(|finding| fixes.cover(finding))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{first_cell, printed, review, with_wrong_sign};

    #[test]
    fn a_cell_under_a_wrong_heading_is_recorded_under_its_right_date() {
        let damaged = with_wrong_sign(&printed(), "a3").replacen("May 1 ", "May 21 ", 1);
        let fixed = review(&damaged).fixed(Fixes::Certain);
        assert_eq!(fixed.table.days, review(&printed()).document.table().days);
        let dates: Vec<String> = fixed
            .table
            .corrections
            .iter()
            .map(|correction| correction.date.to_string())
            .collect();
        assert_eq!(dates, ["2012-05-01"; 2]);
    }

    #[test]
    fn a_computed_value_says_so() {
        let right = printed();
        let fixed =
            review(&right.replacen(first_cell(&right, "a3"), "????", 1)).fixed(Fixes::Certain);
        assert_eq!(fixed.table.days, review(&right).document.table().days);
        assert_eq!(fixed.table.corrections[0].basis, Basis::Regenerated);
    }
}
