//! The stage that compares the table with its methods, before the decoder takes the days that are left.

use moonpoly_diagnostic::Failure;
use moonpoly_table::Quantity;

use super::outcome::Outcome;
use crate::decoder::{JoinTolerance, Verdict};
use crate::detectors::exchanges::{self, Exchange};
use crate::detectors::patterns::{self, Pattern};
use crate::editions::{self, Comparison};
use crate::model::observations::{Observations, Status};
use crate::{Finding, ReferenceCache};

/// What the methods have settled, and what is left.
pub struct ByMethod {
    pub comparison: Comparison,
    /// The findings for repeated damage that the methods have fixed.
    pub findings: Vec<Finding>,
    /// The other patterns, which are undone as far as they can be.
    pub patterns: Vec<Pattern>,
    /// Whether every day has a method with the Almanac's conventions, so that no recipe need be fitted.
    pub has_known_recipe: bool,
}

impl ByMethod {
    /// Finds the patterns of `observed`, compares it with its methods, and undoes the patterns in it.
    pub fn run(
        observed: &mut Observations,
        reference: &ReferenceCache<'_>,
    ) -> Result<Self, Failure> {
        // A volume with fewer decimals is not damaged, and is compared in the decimals that it has.
        let (mut patterns, damage): (Vec<Pattern>, Vec<Pattern>) = patterns::find(observed)
            .into_iter()
            .partition(|pattern| pattern.covers_whole_volumes(&observed.table));
        patterns::undo(&patterns, observed, reference);

        // Days with more decimals than the table would lose digits if they took the method's values.
        let is_finer = |day| {
            damage
                .iter()
                .any(|own| own.has_more_decimals() && own.days.contains(&day))
        };
        // A table in single precision is another program's, and its digits are not to be replaced.
        let is_single = |day: usize| observed.statuses[day].ra == Status::SinglePrecision;
        let mut comparison =
            editions::compare(observed, reference, |day| !is_finer(day) && !is_single(day))?;
        let findings = damage
            .iter()
            .filter_map(|pattern| pattern.fix_by_method(observed, &mut comparison));
        let findings = findings.collect();

        let left: Vec<Pattern> = damage
            .iter()
            .flat_map(|pattern| pattern.left_by(&comparison))
            .collect();
        patterns::undo(&left, observed, reference);
        patterns.extend(left);
        Ok(Self {
            has_known_recipe: comparison.is_almanac_throughout(observed.table.days.len()),
            comparison,
            findings,
            patterns,
        })
    }

    /// `observed` as the decoder should see it. The days judged here are right, and are only evidence
    /// about their neighbours.
    pub fn settled(&self, observed: &Observations) -> Observations {
        let mut settled = observed.clone();
        for verdict in self.comparison.wrong.values() {
            settled.set(verdict.cell, verdict.value);
        }
        for (day, is_settled) in settled.is_settled.iter_mut().enumerate() {
            *is_settled = self.comparison.method(day).is_some();
        }
        settled
            .copies
            .retain(|&day| self.comparison.method(day).is_none());
        settled
    }

    /// The exchanges that give wrong cells the values of their method. At a rounding tie, the digit that
    /// a cell's partner holds is the one that was printed.
    fn exchanges(&self, observed: &Observations) -> Vec<Exchange> {
        let wrong = &self.comparison.wrong;
        let is_right =
            |own: &Verdict, value: &i64| own.value == *value || own.alternatives.contains(value);
        let mut exchanges = exchanges::propose(observed, &Vec::from_iter(wrong.values().cloned()));
        for exchange in &mut exchanges {
            exchange
                .values
                .retain(|cell, value| wrong.get(cell).is_some_and(|own| is_right(own, value)));
            exchange.certain |= exchange
                .values
                .keys()
                .all(|cell| !wrong[cell].basis.is_guess());
        }
        exchanges::merge(exchanges)
    }

    /// Adds the results for the days judged here to the decoder's `outcome`.
    pub fn add_to(&self, outcome: &mut Outcome, observed: &Observations) {
        let (exchanges, mut wrong) = (self.exchanges(observed), self.comparison.wrong.clone());
        exchanges::values(&exchanges).for_each(|(cell, _)| _ = wrong.remove(&cell));
        outcome.exchanges.extend(exchanges);
        outcome.wrong.append(&mut wrong);

        for quantity in Quantity::ALL {
            let status = |&day: &usize| observed.statuses[day][quantity];
            let days = Vec::from_iter(0..observed.table.days.len());
            for run in days.chunk_by(|day, next| status(day) == status(next)) {
                if let status @ (Status::Truncated(_) | Status::SinglePrecision) = status(&run[0]) {
                    let days = run[0]..run[run.len() - 1] + 1;
                    outcome.tolerance.push(JoinTolerance::of_lost_digits(
                        &observed.table,
                        quantity,
                        days,
                        status,
                    ));
                }
            }
        }
        let is_judged = |day| self.comparison.method(day).is_some();
        outcome
            .confirmed
            .extend(observed.readings.keys().filter(|cell| is_judged(cell.day)));
    }
}
