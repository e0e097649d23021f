//! Applies the certain fixes and decodes again, until no certain fix is left.
//!
//! A fix improves the predictions for its neighbours and the estimate of the noise. The last round
//! sees exactly the table that `fix` writes, so fixing twice gives the same result as fixing once.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Basis, ByQuantity, CellId, Quantity};
use rayon::prelude::*;

use super::before_decisions::EarlierFixes;
use crate::ReferenceCache;
use crate::certainty::basis::Supplied;
use crate::certainty::context::{Context, Fault};
use crate::certainty::structure::exchange_is_verified;
use crate::decoder::{self, Decoded, priors};
use crate::detectors::exchanges::{self, Exchange};
use crate::detectors::groups;
use crate::judgement::Outcome;
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;
use crate::thresholds::{MAX_PRIOR_REVISIONS, MAX_ROUNDS};

/// The table as fixed so far, and the decoder's results for it.
#[derive(Clone)]
struct State<'a> {
    observed: Observations,
    reference: &'a ReferenceCache<'a>,
    decoded: ByQuantity<Decoded>,
    /// The cells with a slip that have been fixed, in this run or an earlier one.
    fixed: BTreeSet<CellId>,
}

impl State<'_> {
    fn wrong(&self) -> Vec<Verdict> {
        Quantity::ALL
            .iter()
            .flat_map(|&quantity| self.decoded[quantity].wrong.clone())
            .collect()
    }

    fn decode(&mut self, quantities: &[Quantity]) {
        let fresh: Vec<Decoded> = quantities
            .par_iter()
            .map(|&quantity| decoder::decode(&self.observed, quantity, self.reference))
            .collect();
        for (&quantity, decoded) in quantities.iter().zip(fresh) {
            self.decoded[quantity] = decoded;
        }
    }

    fn apply(&mut self, values: impl Iterator<Item = (CellId, i64)>) {
        let mut touched = BTreeSet::new();
        for (cell, value) in values {
            self.observed.set(cell, value);
            touched.insert(cell.term.quantity);
        }
        self.decode(&Vec::from_iter(touched));
    }

    /// Applies those of the `proposed` exchanges that make their cells right, and returns them.
    fn try_exchanges(&mut self, mut proposed: Vec<Exchange>) -> Vec<Exchange> {
        if proposed.is_empty() {
            return proposed;
        }
        let mut trial = self.clone();
        trial.apply(exchanges::values(&proposed));
        let still_wrong: BTreeSet<CellId> =
            trial.wrong().iter().map(|verdict| verdict.cell).collect();
        let count = proposed.len();
        proposed.retain(|exchange| {
            let failing = exchange
                .values
                .keys()
                .filter(|cell| still_wrong.contains(cell));
            exchange_is_verified(exchange.values.len(), failing.count())
        });
        if proposed.len() == count {
            *self = trial;
        } else {
            self.apply(exchanges::values(&proposed));
        }
        proposed
    }

    fn grouped(&self, wrong: &[Verdict]) -> BTreeSet<CellId> {
        groups::cells(&groups::find(
            &self.observed.table,
            &self.observed.defects,
            wrong,
        ))
    }

    /// Repeats the decoding while the damage that it finds is worse than its priors assumed.
    fn revise_priors(&mut self) {
        for _ in 0..MAX_PRIOR_REVISIONS {
            let wrong = self.wrong();
            let Some(priors) =
                priors::revised(&self.observed, &self.fixed, &wrong, &self.grouped(&wrong))
            else {
                return;
            };
            self.observed.priors = priors;
            self.decode(&Quantity::ALL);
        }
    }

    /// Submits the `wrong` cells to the tests of their context. `earlier` rounds have fixed some cells.
    fn apply_context_tests(&self, wrong: &mut [Verdict], earlier: &BTreeMap<CellId, Verdict>) {
        let context = Context {
            observed: &self.observed,
            reference: self.reference,
            wrong: wrong
                .iter()
                .map(|verdict| (verdict.cell, Fault::of(verdict, &self.observed.table)))
                .collect(),
            grouped: self.grouped(wrong),
            fixed: &self.fixed,
            fixed_in_this_run: earlier.keys().copied().collect(),
        };
        let doubtful = context.doubtful();
        for verdict in wrong
            .iter_mut()
            .filter(|verdict| doubtful.contains(&verdict.cell))
        {
            verdict.basis = Basis::Likely;
        }
    }

    /// Applies one round of certain fixes, adds them to `outcome` and returns `true`. If there are
    /// none, or the round `is_last`, it adds the remaining errors instead and returns `false`.
    fn round(&mut self, outcome: &mut Outcome, is_last: bool) -> bool {
        let (certain, likely): (Vec<_>, Vec<_>) = exchanges::propose(&self.observed, &self.wrong())
            .into_iter()
            .partition(|exchange| exchange.certain);
        let made = if is_last {
            Vec::new()
        } else {
            self.try_exchanges(certain)
        };
        if !made.is_empty() {
            outcome.exchanges.extend(made);
            return true;
        }

        self.revise_priors();
        let mut wrong = self.wrong();
        self.apply_context_tests(&mut wrong, &outcome.wrong);
        wrong.retain(|verdict| {
            likely
                .iter()
                .all(|exchange| !exchange.values.contains_key(&verdict.cell))
        });

        let goes_on = !is_last && wrong.iter().any(|verdict| verdict.basis == Basis::Certain);
        if goes_on {
            wrong.retain(|verdict| verdict.basis == Basis::Certain);
        }
        for verdict in wrong
            .iter_mut()
            .filter(|verdict| verdict.basis == Basis::Certain)
        {
            verdict.basis =
                Supplied::of(&self.observed.channel(verdict.cell), verdict.value).basis(true);
        }
        if goes_on {
            self.fixed.extend(wrong.iter().map(|verdict| verdict.cell));
            self.apply(wrong.iter().map(|verdict| (verdict.cell, verdict.value)));
        } else {
            outcome.exchanges.extend(likely);
        }
        outcome
            .wrong
            .extend(wrong.into_iter().map(|verdict| (verdict.cell, verdict)));
        goes_on
    }
}

/// Decodes `observed`, beginning with the `earlier` fixes and the exchanges of `columns`. The cells that were
/// fixed `by_method` count towards the rate of damage, because a second run would count their recorded
/// corrections.
pub fn run(
    observed: Observations,
    by_method: impl Iterator<Item = CellId>,
    columns: Vec<Exchange>,
    mut earlier: EarlierFixes,
    reference: &ReferenceCache<'_>,
) -> Outcome {
    let mut state = State {
        fixed: priors::recorded(&observed)
            .into_iter()
            .chain(by_method)
            .collect(),
        observed,
        reference,
        decoded: ByQuantity::default(),
    };
    earlier
        .slips
        .retain(|verdict| !state.observed.is_settled[verdict.cell.day][verdict.cell.term.quantity]);
    for verdict in &earlier.slips {
        state.observed.set(verdict.cell, verdict.value);
        state.fixed.insert(verdict.cell);
    }
    state.decode(&Quantity::ALL);
    let mut outcome = Outcome {
        wrong: earlier
            .slips
            .into_iter()
            .map(|verdict| (verdict.cell, verdict))
            .collect(),
        confirmed: earlier.readings.into_keys().collect(),
        exchanges: state.try_exchanges(columns),
        ..Outcome::default()
    };
    for round in 1..=MAX_ROUNDS {
        if !state.round(&mut outcome, round == MAX_ROUNDS) {
            break;
        }
    }
    outcome.exchanges = exchanges::merge(outcome.exchanges);
    let suspect = Quantity::ALL
        .iter()
        .flat_map(|&quantity| &state.decoded[quantity].suspect);
    outcome.suspect = suspect
        .filter(|verdict| !outcome.wrong.contains_key(&verdict.cell))
        .cloned()
        .collect();
    for quantity in Quantity::ALL {
        let decoded = &mut state.decoded[quantity];
        outcome.confirmed.extend(&decoded.confirmed);
        outcome.unsure.append(&mut decoded.unsure);
        outcome.tolerances.append(&mut decoded.tolerance);
        outcome.limits.append(&mut decoded.limits);
    }
    outcome
}
