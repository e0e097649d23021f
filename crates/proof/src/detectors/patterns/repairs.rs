//! Gives values to the cells with repeated damage, from their method or from the decoder's readings.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::CellId;

use super::Pattern;
use crate::certainty::basis::Supplied;
use crate::certainty::structure::{PatternFix, pattern_is_certain};
use crate::findings::{NamedMethod, Repeat};
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;

/// The values for the cells that one pattern has damaged. There are none if their digits are lost.
#[derive(Clone, Debug)]
pub struct Repair {
    pub pattern: Pattern,
    /// The method that gives the values, if one does.
    pub method: Option<NamedMethod>,
    /// In the order of their cells.
    pub verdicts: Vec<Verdict>,
}

impl Pattern {
    /// How much of `value` the damaged `cell` supplies, if this pattern would turn that value into what
    /// the cell shows.
    pub fn accounts_for(
        &self,
        observed: &Observations,
        cell: CellId,
        value: i64,
    ) -> Option<Supplied> {
        if !self.covers(cell.day, cell.term.quantity) || observed.decided.contains_key(&cell) {
            return None;
        }
        let readings = match self.repeat {
            Repeat::Zeros(_) => Vec::from_iter(observed.table[cell]),
            _ => self.readings(observed, cell),
        };
        let step = 10_u64.pow(self.lost_digits().into());
        let is_near = readings
            .iter()
            .any(|reading| reading.abs_diff(value) < step);
        is_near.then(|| Supplied::among(&readings, value))
    }

    /// The parts of this pattern that are on the days with any `wanted` cell.
    pub fn parts_with(&self, wanted: impl Fn(CellId) -> bool) -> Vec<Self> {
        let mut days = Vec::from_iter(
            self.cells()
                .filter(|&cell| wanted(cell))
                .map(|cell| cell.day),
        );
        days.dedup();
        days.chunk_by(|day, next| day + 1 == *next)
            .map(|run| Self {
                days: run[0]..run[run.len() - 1] + 1,
                ..*self
            })
            .collect()
    }

    /// Whether wrong cells within the pattern are reported as part of it. If a pattern only
    /// rescales its cells, a wrong cell must have a slip of its own, and is reported separately.
    pub fn absorbs(&self) -> bool {
        matches!(
            self.repeat,
            Repeat::Digit { .. } | Repeat::Sign(_) | Repeat::Point(_)
        )
    }

    /// The repair by the readings that `undone` holds. The decoder has `confirmed` some of those, and
    /// finds some cells `wrong` even so. The verdicts on those are taken if the pattern absorbs them.
    pub fn take_by_readings(
        self,
        undone: &Observations,
        confirmed: &BTreeSet<CellId>,
        wrong: &mut BTreeMap<CellId, Verdict>,
    ) -> Repair {
        let covers_whole_volumes = self.covers_whole_volumes(&undone.table);
        let cells = (self
            .cells()
            .filter(|cell| undone.readings.contains_key(cell)))
        .filter(|cell| self.absorbs() || !wrong.contains_key(cell));
        let verdicts = Vec::from_iter(cells).into_iter().filter_map(|cell| {
            let by_decoder = wrong.remove(&cell).map(|verdict| verdict.value);
            let is_certain = pattern_is_certain(PatternFix {
                repeat: self.repeat,
                covers_whole_volumes,
                reading_passes: confirmed.contains(&cell),
                is_still_wrong: by_decoder.is_some(),
            });
            let value = by_decoder.or(undone.table[cell])?;
            Some(Verdict::exact(
                cell,
                value,
                Supplied::Wholly.basis(is_certain),
            ))
        });
        Repair {
            verdicts: verdicts.collect(),
            method: None,
            pattern: self,
        }
    }
}
