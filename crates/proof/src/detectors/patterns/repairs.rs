//! Reports repeated damage on days whose right values are known from their method.

use moonpoly_table::{Basis, CellId};

use super::Pattern;
use crate::decoder::Verdict;
use crate::editions::Comparison;
use crate::findings::{Remainder, Repeat, Stretch};
use crate::model::observations::Observations;
use crate::{CellChange, Change, Finding, Kind, Subject};

impl Pattern {
    /// The fix of the cell of `verdict`, if that is certain and this damage accounts for the error.
    fn change(&self, observed: &Observations, verdict: &Verdict) -> Option<CellChange> {
        let Verdict {
            cell, value, basis, ..
        } = *verdict;
        let readings = match self.repeat {
            Repeat::Zeros(_) => Vec::from_iter(observed.table[cell]),
            _ => self.readings(observed, cell),
        };
        let step = 10_u64.pow(self.lost_digits().into());
        let accounts = readings
            .iter()
            .any(|reading| reading.abs_diff(value) < step);
        let basis = match basis {
            Basis::Certain | Basis::Regenerated if readings.contains(&value) => Basis::Certain,
            Basis::Certain | Basis::Regenerated => Basis::Regenerated,
            _ => return None,
        };
        accounts.then(|| CellChange {
            is_regenerated: basis == Basis::Regenerated,
            ..CellChange::read(cell, value)
        })
    }

    /// Makes the fixes that this pattern accounts for, removes their verdicts from `comparison`, and
    /// returns one finding for them.
    pub fn fix_by_method(
        &self,
        observed: &mut Observations,
        comparison: &mut Comparison,
    ) -> Option<Finding> {
        let verdicts = self
            .undecided_cells(observed)
            .filter_map(|cell| comparison.wrong.get(&cell));
        let changes: Vec<CellChange> = verdicts
            .filter_map(|own| self.change(observed, own))
            .collect();
        let (first, last): (CellId, CellId) = (changes.first()?.cell, changes.last()?.cell);
        for change in &changes {
            comparison.wrong.remove(&change.cell);
            observed.set(change.cell, change.units);
        }
        let days = &observed.table.days;
        let dates = Stretch::new(days[first.day].date, days[last.day].date);
        let kind = Kind::Repeated {
            repeat: self.repeat,
            dates,
            quantities: self.quantities.to_vec(),
            cells: changes.len(),
            remainder: Remainder::ByMethod(comparison.method(first.day)?.clone()),
        };
        Some(Finding {
            changes: changes.into_iter().map(Change::Cell).collect(),
            certain: true,
            ..Finding::new(kind, Subject::Cell(first), Some(dates.first))
        })
    }

    /// The parts of this pattern on the days that `comparison` has not judged.
    pub fn left_by(&self, comparison: &Comparison) -> Vec<Self> {
        let days = Vec::from_iter(
            self.days
                .clone()
                .filter(|&day| comparison.method(day).is_none()),
        );
        days.chunk_by(|day, next| day + 1 == *next)
            .map(|run| Self {
                days: run[0]..run[run.len() - 1] + 1,
                ..*self
            })
            .collect()
    }
}
