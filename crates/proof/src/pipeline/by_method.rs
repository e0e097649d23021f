//! The step that compares the table with its methods, before the decoder takes the days that are left.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::Failure;
use moonpoly_table::{ByQuantity, CellId, Quantity};

use crate::ReferenceCache;
use crate::certainty::basis::Supplied;
use crate::certainty::gate::Evidence;
use crate::certainty::structure::exchange_is_certain_by_method;
use crate::detectors::exchanges::{self, Exchange};
use crate::detectors::patterns::{self, Pattern, Repair};
use crate::editions::{self, Comparison, Proposal};
use crate::findings::{Refusal, Regularity};
use crate::judgement::Outcome;
use crate::model::fixed::JoinTolerance;
use crate::model::observations::{Observations, Status};
use crate::model::verdict::Verdict;

/// The cells that the methods have settled, and those that are left for the decoder.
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
        patterns::undo(&volumes, &mut undone, reference, |_| true);
        // Days with more decimals than the table would lose digits if they took the method's values.
        let is_finer = |day| {
            (damage.iter())
                .any(|pattern| pattern.has_more_decimals() && pattern.days.contains(&day))
        };
        // A table in single precision is another program's, and its digits are not to be replaced.
        let is_single = |day: usize| undone.statuses[day].ra == Status::SinglePrecision;
        let has_damage = |cell, value| {
            (damage.iter()).any(|pattern| pattern.accounts_for(&undone, cell, value).is_some())
        };
        let comparison = editions::compare(
            &undone,
            reference,
            |day| !is_finer(day) && !is_single(day),
            &has_damage,
        )?;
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

    /// Makes the fixes that the methods propose and `pattern` accounts for, and takes them from the proposals.
    fn repair_by_method(&mut self, pattern: &Pattern) -> Option<Repair> {
        let verdicts = Vec::from_iter(pattern.cells().filter_map(|cell| {
            let Proposal {
                verdict, evidence, ..
            } = self.comparison.proposals.get(&cell)?;
            let values = [&verdict.value].into_iter().chain(&verdict.alternatives);
            let mut fitting = values.filter_map(|&value| {
                Some((value, pattern.accounts_for(&self.undone, cell, value)?))
            });
            let (value, supplied) = fitting.next()?;
            // The damage may leave enough of the cell to choose between the values at a tie.
            let is_last_digit_open = fitting.next().is_some()
                || (evidence.is_last_digit_open && supplied != Supplied::Wholly);
            let refusal = Evidence {
                is_last_digit_open,
                ..*evidence
            }
            .refusal();
            refusal
                .is_none()
                .then(|| Verdict::exact(cell, value, supplied.basis(true)))
        }));
        for verdict in &verdicts {
            self.comparison.proposals.remove(&verdict.cell);
            self.undone.set(verdict.cell, verdict.value);
        }
        Some(Repair {
            pattern: pattern.clone(),
            method: self.comparison.method(verdicts.first()?.cell).cloned(),
            verdicts,
        })
    }

    /// Repairs the `damage` in the cells that have a method, and undoes the rest as far as possible.
    fn repair(&mut self, damage: &[Pattern], reference: &ReferenceCache<'_>) {
        self.repairs = damage
            .iter()
            .filter_map(|pattern| self.repair_by_method(pattern))
            .collect();
        let has_no_method = |cell| self.comparison.method(cell).is_none();
        let left = Vec::from_iter(
            damage
                .iter()
                .flat_map(|pattern| pattern.parts_with(has_no_method)),
        );
        patterns::undo(&left, &mut self.undone, reference, has_no_method);
        self.patterns.extend(left);
    }

    /// The verdicts on the cells that are surely wrong, and whose method is proved.
    fn sure_verdicts(&self) -> impl Iterator<Item = &Verdict> {
        let proposals = self.comparison.proposals.values();
        proposals
            .filter(|proposal| {
                matches!(
                    proposal.evidence.refusal(),
                    None | Some(Refusal::LastDigitOpen)
                )
            })
            .map(|proposal| &proposal.verdict)
    }

    /// The cells that are fixed here, whatever the decoder finds.
    pub fn fixed_cells(&self) -> impl Iterator<Item = CellId> {
        let repaired = self.repairs.iter().flat_map(|repair| &repair.verdicts);
        let proposals = self.comparison.proposals.values();
        let accepted = proposals.filter(|proposal| proposal.evidence.refusal().is_none());
        (repaired.chain(accepted.map(|proposal| &proposal.verdict))).map(|verdict| verdict.cell)
    }

    /// The table as the decoder should see it. The polynomials that are settled here are right, and are
    /// only evidence about their neighbours.
    pub fn settled(&self) -> Observations {
        let mut settled = self.undone.clone();
        for verdict in self.sure_verdicts() {
            settled.set(verdict.cell, verdict.value);
        }
        for (day, is_settled) in settled.is_settled.iter_mut().enumerate() {
            *is_settled = ByQuantity::from_fn(|quantity| self.comparison.settles(day, quantity));
        }
        (settled.copies)
            .retain(|&day| CellId::of_day(day).any(|cell| self.comparison.method(cell).is_none()));
        settled
    }

    /// The exchanges that give wrong cells the values of their method. At a rounding tie, the digit that
    /// a cell's partner holds is the one that was printed.
    fn exchanges(&self) -> Vec<Exchange> {
        let proposals = &self.comparison.proposals;
        let is_allowed = |cell: &CellId, value: &i64| {
            let proposal = proposals
                .get(cell)
                .filter(|proposal| proposal.regularity.is_none());
            proposal.is_some_and(|Proposal { verdict, .. }| {
                verdict.value == *value || verdict.alternatives.contains(value)
            })
        };
        let mut exchanges =
            exchanges::propose(&self.undone, &Vec::from_iter(self.sure_verdicts().cloned()));
        for exchange in &mut exchanges {
            exchange
                .values
                .retain(|cell, value| is_allowed(cell, value));
            exchange.certain |= exchange_is_certain_by_method(
                exchange.values.keys().map(|cell| proposals[cell].evidence),
            );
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

    /// Removes the decoder's conclusions about two kinds of cell from its `outcome`: those for which a method
    /// is proved, and those whose difference from a method is small and breaks no join. Returns the removed
    /// cells that the decoder found wrong.
    fn overrule(&self, outcome: &mut Outcome) -> BTreeSet<CellId> {
        let has_method = |cell: &CellId| self.comparison.method(*cell).is_some();
        let is_usual = |cell: &CellId| {
            let difference = self
                .comparison
                .proposals
                .get(cell)
                .and_then(|proposal| proposal.evidence.difference);
            difference.is_some_and(|difference| difference.is_small && !difference.breaks_join)
        };
        let exchanges = outcome
            .exchanges
            .extract_if(.., |exchange| exchange.values.keys().all(has_method));
        let mut found_wrong =
            BTreeSet::from_iter(exchanges.flat_map(|exchange| exchange.values.into_keys()));
        found_wrong.extend(
            outcome
                .wrong
                .extract_if(.., |cell, _| has_method(cell) || is_usual(cell))
                .map(|(cell, _)| cell),
        );
        outcome.suspect.retain(|verdict| {
            !self.comparison.proposals.contains_key(&verdict.cell) && !has_method(&verdict.cell)
        });
        outcome.unsure.retain(|unsure| {
            !has_method(&unsure.cell) || self.comparison.undecided.contains(&unsure.cell)
        });
        outcome.limits.retain(|limit| !has_method(&limit.cell));
        outcome
            .confirmed
            .extend(self.undone.readings.keys().filter(|cell| has_method(cell)));
        found_wrong
    }

    /// Adds the methods' proposals to the decoder's `outcome`, and returns the evidence for each. Where no
    /// method is proved for a cell, a proposal is added only if the decoder has no verdict on that cell.
    pub fn add_to(&mut self, outcome: &mut Outcome) -> BTreeMap<CellId, Evidence> {
        for cell in self.overrule(outcome) {
            if let Some(difference) = self
                .comparison
                .proposals
                .get_mut(&cell)
                .and_then(|proposal| proposal.evidence.difference.as_mut())
            {
                difference.is_found_by_decoder = true;
            }
        }
        outcome.exchanges.extend(self.exchanges());
        outcome.tolerances.extend(self.tolerances());
        let exchanged =
            BTreeSet::from_iter(exchanges::values(&outcome.exchanges).map(|(cell, _)| cell));
        let mut evidence = BTreeMap::new();
        for (cell, proposal) in &self.comparison.proposals {
            // Without a proved method, only a small difference or a cell with no value is worth reporting.
            let is_needless = proposal.regularity.is_some()
                && match proposal.evidence.difference {
                    Some(difference) => difference.is_far_off,
                    None => self.undone.table[*cell].is_some(),
                };
            // The decoder would restore the sign alone, and the method would change the last digits too.
            if proposal.regularity == Some(Regularity::WithWrongSign)
                && outcome.wrong.contains_key(cell)
            {
                evidence.insert(
                    *cell,
                    Evidence {
                        is_last_digit_open: true,
                        ..Evidence::default()
                    },
                );
            }
            if is_needless || exchanged.contains(cell) || outcome.wrong.contains_key(cell) {
                continue;
            }
            outcome.wrong.insert(*cell, proposal.verdict.clone());
            evidence.insert(*cell, proposal.evidence);
        }
        evidence
    }
}
