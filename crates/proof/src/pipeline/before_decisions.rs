//! Keeps the fixes that were certain before a person decided some cells.
//!
//! A right decision must never leave more cells wrong. But it changes the estimates of noise and of
//! damage, and so could move another fix to the other side of a threshold. The source is therefore decoded
//! first as it stands, and the decoding with the decisions begins with those fixes made.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Basis, CellId};

use crate::detectors::exchanges::{self, Exchange};
use crate::findings::Pattern;
use crate::judgement::Outcome;
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;

/// The certain fixes of the cells that were not decided.
#[derive(Default)]
pub struct EarlierFixes {
    pub slips: Vec<Verdict>,
    /// The cells with repeated damage whose reading is certain, with that reading.
    pub readings: BTreeMap<CellId, i64>,
}

/// The undecided cells of a certain `exchange` that the decisions of `now` have begun to undo. The exchange
/// itself cannot be found again, because the decided cells no longer hold the other cells' values.
fn rest_of(exchange: &Exchange, now: &Observations) -> Vec<Verdict> {
    let values = exchange.values.iter().map(|(&cell, &value)| (cell, value));
    let (decided, rest): (Vec<_>, Vec<_>) =
        values.partition(|(cell, _)| now.decided.contains_key(cell));
    let agrees = decided
        .iter()
        .all(|&(cell, value)| now.table[cell] == Some(value));
    let is_of_columns = matches!(exchange.pattern, Pattern::Columns(..));
    if !exchange.certain || is_of_columns || decided.is_empty() || !agrees {
        return Vec::new();
    }
    let wrong = rest
        .into_iter()
        .filter(|&(cell, value)| now.table[cell] != Some(value));
    let verdicts = wrong.map(|(cell, value)| Verdict::exact(cell, value, Basis::Certain));
    verdicts.collect()
}

impl EarlierFixes {
    /// The certain fixes that were found before any decision was applied. `outcome` is the decoder's result
    /// for the table `before` the decisions, and `now` is the table with them.
    pub fn of(outcome: Outcome, before: &Observations, now: &Observations) -> Self {
        let exchanged: BTreeSet<CellId> = exchanges::values(&outcome.exchanges)
            .map(|(cell, _)| cell)
            .collect();
        let is_kept = |cell: &CellId| !now.decided.contains_key(cell) && !exchanged.contains(cell);
        let confirmed = (outcome.confirmed.iter())
            .filter(|cell| is_kept(cell) && !outcome.wrong.contains_key(cell));
        Self {
            readings: confirmed
                .filter_map(|&cell| Some((cell, before.table[cell]?)))
                .collect(),
            slips: (outcome.wrong.into_values())
                .filter(|verdict| !verdict.basis.is_guess() && is_kept(&verdict.cell))
                .chain(
                    outcome
                        .exchanges
                        .iter()
                        .flat_map(|exchange| rest_of(exchange, now)),
                )
                .collect(),
        }
    }

    /// Gives the cells of `observed` that have repeated damage the readings that were certain.
    pub fn choose_readings(&self, observed: &mut Observations) {
        for (&cell, &units) in &self.readings {
            if observed.readings.contains_key(&cell) {
                observed.set(cell, units);
            }
        }
    }
}
