//! Decodes again after each certain repair, until none is left to make.
//!
//! A repair sharpens what is known of its neighbours and of the edition's noise. Since the last round
//! sees exactly the table that `fix` writes, fixing twice gives the same as fixing once.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Basis, CellId, Quantity};
use rayon::prelude::*;

use crate::copies;
use crate::decoder::{self, Decoded, Evidence, Verdict};
use crate::exchanges::{self, Exchange};
use crate::reference::ReferenceCache;

/// Rounds at most. Sixty slips in a year take three or four.
const MOST_ROUNDS: usize = 12;

/// Everything that the decoder holds against a table.
#[derive(Debug, Default)]
pub struct Outcome {
    pub exchanges: Vec<Exchange>,
    /// Wrong cells outside the exchanges, or wrong even after them.
    pub wrong: BTreeMap<CellId, Verdict>,
    pub suspect: Vec<Verdict>,
}

#[derive(Clone)]
struct State {
    evidence: Evidence,
    decoded: [Decoded; 3],
}

impl State {
    fn wrong(&self) -> Vec<Verdict> {
        self.decoded
            .iter()
            .flat_map(|decoded| decoded.wrong.clone())
            .collect()
    }

    fn decode(&mut self, quantities: BTreeSet<Quantity>, sky: &ReferenceCache<'_>) {
        let fresh: Vec<_> = quantities
            .par_iter()
            .map(|&quantity| (quantity, decoder::decode(&self.evidence, quantity, sky)))
            .collect();
        fresh
            .into_iter()
            .for_each(|(quantity, decoded)| self.decoded[quantity as usize] = decoded);
    }

    fn mend(&mut self, values: impl IntoIterator<Item = (CellId, i64)>, sky: &ReferenceCache<'_>) {
        let mut touched = BTreeSet::new();
        for (cell, value) in values {
            self.evidence.table[cell] = Some(value);
            self.evidence.doubts.remove(&cell);
            touched.insert(cell.term.quantity);
        }
        self.decode(touched, sky);
    }

    /// Makes those of the `proposed` exchanges after which their cells pass, bar one slip in eight.
    fn try_exchanges(
        &mut self,
        mut proposed: Vec<Exchange>,
        sky: &ReferenceCache<'_>,
    ) -> Vec<Exchange> {
        if proposed.is_empty() {
            return proposed;
        }
        let values = |exchanges: &[Exchange]| {
            exchanges
                .iter()
                .flat_map(|exchange| exchange.values.clone())
                .collect::<Vec<_>>()
        };
        let mut trial = self.clone();
        trial.mend(values(&proposed), sky);
        let still: BTreeSet<CellId> = trial.wrong().iter().map(|verdict| verdict.cell).collect();
        let count = proposed.len();
        proposed.retain(|exchange| {
            exchange
                .values
                .keys()
                .filter(|cell| still.contains(cell))
                .count()
                <= (exchange.values.len() + 2) / 8
        });
        if proposed.len() == count {
            *self = trial;
        } else {
            self.mend(values(&proposed), sky);
        }
        proposed
    }
}

/// Decodes `evidence`, trying the exchanges of `columns` first.
pub fn run(evidence: Evidence, columns: Vec<Exchange>, sky: &ReferenceCache<'_>) -> Outcome {
    let mut state = State {
        evidence,
        decoded: Default::default(),
    };
    state.decode(Quantity::ALL.into(), sky);
    let mut outcome = Outcome {
        exchanges: state.try_exchanges(columns, sky),
        ..Outcome::default()
    };
    for round in 1.. {
        let mut wrong = state.wrong();
        let (certain, likely): (Vec<_>, Vec<_>) = exchanges::propose(&state.evidence, &wrong)
            .into_iter()
            .partition(|exchange| exchange.certain);
        let made = if round >= MOST_ROUNDS {
            Vec::new()
        } else {
            state.try_exchanges(certain, sky)
        };
        if !made.is_empty() {
            outcome.exchanges.extend(made);
            continue;
        }
        wrong.retain(|verdict| {
            likely
                .iter()
                .all(|exchange| !exchange.values.contains_key(&verdict.cell))
        });
        // A cell that a bigger mistake may have put there is not settled by a slip that happens to fit.
        let grouped: BTreeSet<CellId> =
            copies::groups(&state.evidence.table, &state.evidence.doubts, &wrong)
                .into_iter()
                .flat_map(|group| group.cells)
                .collect();
        for verdict in wrong.iter_mut().filter(|verdict| {
            grouped.contains(&verdict.cell) || outcome.wrong.contains_key(&verdict.cell)
        }) {
            verdict.basis = verdict.basis.max(Basis::Likely);
        }
        let settled: Vec<&Verdict> = wrong
            .iter()
            .filter(|verdict| verdict.basis == Basis::Certain)
            .collect();
        if settled.is_empty() || round >= MOST_ROUNDS {
            outcome.exchanges.extend(likely);
            outcome
                .wrong
                .extend(wrong.into_iter().map(|verdict| (verdict.cell, verdict)));
            break;
        }
        outcome.wrong.extend(
            settled
                .iter()
                .map(|&verdict| (verdict.cell, verdict.clone())),
        );
        state.mend(
            settled.iter().map(|verdict| (verdict.cell, verdict.value)),
            sky,
        );
    }
    outcome.exchanges = exchanges::merge(outcome.exchanges);
    outcome.suspect = state
        .decoded
        .into_iter()
        .flat_map(|decoded| decoded.suspect)
        .filter(|verdict| !outcome.wrong.contains_key(&verdict.cell))
        .collect();
    outcome
}
