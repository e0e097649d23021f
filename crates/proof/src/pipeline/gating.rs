//! Takes every certain change through the gate, and makes those that it refuses uncertain.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::DefectKind;
use moonpoly_table::recipe::Clock;
use moonpoly_table::{CellId, Date, Table};

use crate::certainty::gate::Evidence;
use crate::detectors::joins::has_leap_second;
use crate::findings::Refusal;
use crate::judgement::{Outcome, Proposed};
use crate::model::fixed::JoinTolerance;
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;

/// The changes that are proposed for a table, with what the gate needs to know of them.
pub struct Gating<'a> {
    pub as_read: &'a Observations,
    /// The first date after each change of method.
    pub seams: &'a BTreeSet<Date>,
    /// The time scale in which its days begin.
    pub clock: Clock,
    pub proposed: &'a mut Proposed,
    /// The evidence for the changes that only a method proposes.
    pub of_methods: BTreeMap<CellId, Evidence>,
}

impl Gating<'_> {
    /// Whether the verifier finds a join of `fixed` broken that `cell` enters.
    fn has_broken_join(&self, fixed: &Table, cell: CellId) -> bool {
        let before = cell.day.checked_sub(1).filter(|_| cell.term.index < 2);
        let days = before.into_iter().chain([cell.day]);
        days.filter(|&day| !has_leap_second(self.clock, fixed.days[day].date))
            .filter_map(|day| {
                JoinTolerance::widened(
                    &self.proposed.outcome.tolerances,
                    fixed,
                    day,
                    cell.term.quantity,
                )
            })
            .any(|join| !join.holds())
    }

    /// The certain changes that the gate refuses. If the `fixed` table is given, its joins are evidence too.
    fn refusals(&self, fixed: Option<&Table>) -> BTreeMap<CellId, Refusal> {
        let certain = self.proposed.changes().filter(|verdict| {
            !verdict.basis.is_guess() && self.as_read.table[verdict.cell] != Some(verdict.value)
        });
        let refusals = certain.filter_map(|Verdict { cell, basis, .. }| {
            let evidence = Evidence {
                is_date_open: basis.is_computed() && self.as_read.undated.contains(&cell.day),
                leaves_join_broken: fixed.is_some_and(|fixed| self.has_broken_join(fixed, cell)),
                ..self.of_methods.get(&cell).copied().unwrap_or_default()
            };
            Some((cell, evidence.refusal()?))
        });
        refusals.collect()
    }

    /// Makes the `refused` changes uncertain. An exchange is refused as a whole.
    fn withdraw(&mut self, refused: &BTreeMap<CellId, Refusal>) {
        let repaired = self
            .proposed
            .repairs
            .iter_mut()
            .flat_map(|repair| &mut repair.verdicts);
        for verdict in repaired.chain(self.proposed.outcome.wrong.values_mut()) {
            if refused.contains_key(&verdict.cell) {
                verdict.withdraw();
            }
        }
        for exchange in &mut self.proposed.outcome.exchanges {
            exchange.certain &= !exchange
                .values
                .keys()
                .any(|cell| refused.contains_key(cell));
        }
        self.proposed.outcome.refusals.extend(refused);
    }

    /// Removes from the errors the cells for which a difference from a method is the only evidence. A cell with
    /// two different readings remains an error, since at least one of them is wrong.
    fn set_aside_doubted(&mut self) {
        let Outcome {
            wrong,
            refusals,
            doubted,
            ..
        } = &mut self.proposed.outcome;
        let taken = wrong.extract_if(.., |cell, _| {
            let difference = self
                .of_methods
                .get(cell)
                .and_then(|evidence| evidence.difference);
            let defect = self.as_read.defects.get(cell);
            difference.is_some_and(|difference| !difference.is_far_off)
                && defect.is_none_or(|defect| defect.kind != DefectKind::Conflict)
                && matches!(
                    refusals.get(cell),
                    Some(Refusal::MayBeRight | Refusal::MethodUnproved)
                )
        });
        doubted.extend(taken.map(|(_, verdict)| verdict));
    }

    /// Withdraws the changes that fail by themselves, and then those that leave a join broken.
    ///
    /// The joins are tested with the likely fixes applied as well. An error with a likely fix is reported, and
    /// it explains why its join is broken. If it stayed in the table for this test, the a0 next to it would be
    /// withdrawn, which would break the join of the day before, and so on through every damaged day.
    pub fn run(mut self) {
        self.withdraw(&self.refusals(None));
        self.set_aside_doubted();
        let mut fixed = Table::new(self.as_read.table.decimals, self.as_read.table.days.clone());
        fixed.seams.clone_from(self.seams);
        for verdict in self.proposed.changes() {
            fixed[verdict.cell] = Some(verdict.value);
        }
        self.withdraw(&self.refusals(Some(&fixed)));
    }
}
