//! The step that compares the table with its methods, before the decoder takes the days that are left.

use moonpoly_diagnostic::Failure;
use moonpoly_table::{CellId, Quantity};

use crate::ReferenceCache;
use crate::certainty::structure::exchange_is_certain_by_method;
use crate::detectors::exchanges::{self, Exchange};
use crate::detectors::patterns::{self, Pattern, Repair};
use crate::editions::{self, Comparison};
use crate::judgement::Outcome;
use crate::model::fixed::JoinTolerance;
use crate::model::observations::{Observations, Status};
use crate::model::verdict::Verdict;

/// What the methods have settled, and what is left.
pub struct ByMethod {
    /// The table with its repeated damage undone as far as that can be done.
    pub undone: Observations,
    pub comparison: Comparison,
    /// The repeated damage that the methods have repaired.
    pub repairs: Vec<Repair>,
    /// The rest of the repeated damage, whose readings the decoder must test.
    pub patterns: Vec<Pattern>,
}

impl ByMethod {
    /// Finds the repeated damage in the table `as_read`, and compares the table with its methods.
    pub fn run(as_read: &Observations, reference: &ReferenceCache<'_>) -> Result<Self, Failure> {
        // A volume with fewer decimals is not damaged, and is compared in the decimals that it has.
        let (volumes, damage): (Vec<Pattern>, Vec<Pattern>) = patterns::find(as_read)
            .into_iter()
            .partition(|pattern| pattern.covers_whole_volumes(&as_read.table));
        let mut undone = as_read.clone();
        patterns::undo(&volumes, &mut undone, reference);
        // Days with more decimals than the table would lose digits if they took the method's values.
        let is_finer = |day| {
            (damage.iter())
                .any(|pattern| pattern.has_more_decimals() && pattern.days.contains(&day))
        };
        // A table in single precision is another program's, and its digits are not to be replaced.
        let is_single = |day: usize| undone.statuses[day].ra == Status::SinglePrecision;
        let comparison =
            editions::compare(&undone, reference, |day| !is_finer(day) && !is_single(day))?;
        let seams = comparison.seams().map(|day| as_read.table.days[day].date);
        undone.table.seams.extend(seams);
        let mut result = Self {
            undone,
            comparison,
            repairs: Vec::new(),
            patterns: volumes,
        };
        result.repair(&damage, reference);
        Ok(result)
    }

    /// Repairs the `damage` on the days that have a method, and undoes the rest as far as possible.
    fn repair(&mut self, damage: &[Pattern], reference: &ReferenceCache<'_>) {
        for pattern in damage {
            let verdicts = pattern.take_by_method(&self.undone, &mut self.comparison.wrong);
            for verdict in &verdicts {
                self.undone.set(verdict.cell, verdict.value);
            }
            if let Some(first) = verdicts.first() {
                self.repairs.push(Repair {
                    pattern: pattern.clone(),
                    method: self.comparison.method(first.cell.day).cloned(),
                    verdicts,
                });
            }
        }
        let has_no_method = |day| self.comparison.method(day).is_none();
        let left = Vec::from_iter(
            damage
                .iter()
                .flat_map(|pattern| pattern.parts_on(has_no_method)),
        );
        patterns::undo(&left, &mut self.undone, reference);
        self.patterns.extend(left);
    }

    /// The table as the decoder should see it. The days judged here are right, and are only evidence
    /// about their neighbours.
    pub fn settled(&self) -> Observations {
        let mut settled = self.undone.clone();
        for verdict in self.comparison.wrong.values() {
            settled.set(verdict.cell, verdict.value);
        }
        for (day, is_settled) in settled.is_settled.iter_mut().enumerate() {
            *is_settled = self.comparison.method(day).is_some();
        }
        (settled.copies).retain(|&day| self.comparison.method(day).is_none());
        settled
    }

    /// The exchanges that give wrong cells the values of their method. At a rounding tie, the digit that
    /// a cell's partner holds is the one that was printed.
    fn exchanges(&self) -> Vec<Exchange> {
        let wrong = &self.comparison.wrong;
        let allows = |verdict: &Verdict, value: &i64| {
            verdict.value == *value || verdict.alternatives.contains(value)
        };
        let mut exchanges =
            exchanges::propose(&self.undone, &Vec::from_iter(wrong.values().cloned()));
        for exchange in &mut exchanges {
            (exchange.values).retain(|cell, value| {
                wrong
                    .get(cell)
                    .is_some_and(|verdict| allows(verdict, value))
            });
            exchange.certain |=
                exchange_is_certain_by_method(exchange.values.keys().map(|cell| wrong[cell].basis));
        }
        exchanges::merge(exchanges)
    }

    /// The tolerances for the runs of days that lack some digits.
    fn tolerances(&self) -> Vec<JoinTolerance> {
        let Observations {
            table, statuses, ..
        } = &self.undone;
        let (days, mut tolerances) = (Vec::from_iter(0..table.days.len()), Vec::new());
        for quantity in Quantity::ALL {
            let status = |&day: &usize| statuses[day][quantity];
            for run in days.chunk_by(|day, next| status(day) == status(next)) {
                if let status @ (Status::Truncated(_) | Status::SinglePrecision) = status(&run[0]) {
                    let days = run[0]..run[run.len() - 1] + 1;
                    tolerances.push(JoinTolerance::of_lost_digits(table, quantity, days, status));
                }
            }
        }
        tolerances
    }

    /// Adds the results for the days judged here to the decoder's `outcome`.
    pub fn add_to(&self, outcome: &mut Outcome) {
        let (exchanges, mut wrong) = (self.exchanges(), self.comparison.wrong.clone());
        exchanges::values(&exchanges).for_each(|(cell, _)| _ = wrong.remove(&cell));
        outcome.exchanges.extend(exchanges);
        outcome.wrong.append(&mut wrong);
        outcome.tolerances.extend(self.tolerances());
        let is_judged = |cell: &&CellId| self.comparison.method(cell.day).is_some();
        (outcome.confirmed).extend(self.undone.readings.keys().filter(is_judged));
    }
}
