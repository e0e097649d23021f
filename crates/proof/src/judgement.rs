//! What the judging stage concludes about the numbers of a table. The reporting stage makes findings of
//! this, and decides nothing.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::CellId;

use crate::certainty::basis::Supplied;
use crate::decoder::{DetectionLimit, Unsure};
use crate::detectors::exchanges::Exchange;
use crate::detectors::groups::Group;
use crate::detectors::offsets::OutlierSegment;
use crate::detectors::patterns::Repair;
use crate::detectors::recipe::Fitted;
use crate::editions::Comparison;
use crate::findings::Refusal;
use crate::model::fixed::{FixedTable, JoinTolerance};
use crate::model::verdict::Verdict;

/// The results for single cells, from the methods and from all the rounds of the decoder.
#[derive(Debug, Default)]
pub struct Outcome {
    pub exchanges: Vec<Exchange>,
    /// Wrong cells outside the exchanges, or wrong even after them.
    pub wrong: BTreeMap<CellId, Verdict>,
    /// Cells that fit poorly, but are too near the noise to be called wrong.
    pub suspect: Vec<Verdict>,
    /// Cells that differ from a method, and that nothing else shows to be wrong.
    pub doubted: Vec<Verdict>,
    /// The reason for each change that the gate has refused.
    pub refusals: BTreeMap<CellId, Refusal>,
    pub unsure: Vec<Unsure>,
    /// The cells with repeated damage whose chosen reading is certain.
    pub confirmed: BTreeSet<CellId>,
    pub tolerances: Vec<JoinTolerance>,
    pub limits: Vec<DetectionLimit>,
}

/// All the changes that are proposed for a table.
pub struct Proposed {
    /// Those of the damage that repeats.
    pub repairs: Vec<Repair>,
    pub outcome: Outcome,
}

impl Proposed {
    /// Every change of a cell, in the order in which they are applied: the repairs, the exchanges, and the
    /// verdicts on wrong cells.
    pub fn changes(&self) -> impl Iterator<Item = Verdict> {
        let exchanged = self.outcome.exchanges.iter().flat_map(|exchange| {
            let basis = Supplied::Wholly.basis(exchange.certain);
            (exchange.values.iter()).map(move |(&cell, &value)| Verdict::exact(cell, value, basis))
        });
        let repaired = self.repairs.iter().flat_map(|repair| &repair.verdicts);
        (repaired.cloned().chain(exchanged)).chain(self.outcome.wrong.values().cloned())
    }
}

pub struct Judgement<'a> {
    pub repairs: Vec<Repair>,
    pub outcome: Outcome,
    /// The wrong cells that have a common cause.
    pub groups: Vec<Group>,
    /// The value that each wrong cell had before its verdict was applied.
    pub replaced: BTreeMap<CellId, Option<i64>>,
    pub fixed: FixedTable,
    pub comparison: Comparison,
    pub outliers: Vec<OutlierSegment>,
    /// The reference that the decoder used.
    pub fitted: Fitted<'a>,
}

impl Judgement<'_> {
    /// The value of `cell` once repeated damage and exchanges are undone, but before any verdict on it.
    pub fn before_verdict(&self, cell: CellId) -> Option<i64> {
        let replaced = self.replaced.get(&cell).copied();
        replaced.unwrap_or(self.fixed.table[cell])
    }
}
