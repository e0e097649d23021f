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
    /// The method's `verdict` as part of this pattern, if it is certain and the damage accounts for the error.
    fn accounting_for(&self, observed: &Observations, verdict: &Verdict) -> Option<Verdict> {
        let Verdict { cell, value, .. } = *verdict;
        let readings = match self.repeat {
            Repeat::Zeros(_) => Vec::from_iter(observed.table[cell]),
            _ => self.readings(observed, cell),
        };
        let step = 10_u64.pow(self.lost_digits().into());
        let is_near = readings
            .iter()
            .any(|reading| reading.abs_diff(value) < step);
        let basis = Supplied::among(&readings, value).basis(true);
        (is_near && !verdict.basis.is_guess()).then(|| Verdict::exact(cell, value, basis))
    }

    /// Takes from a method's verdicts on the `wrong` cells those that this pattern accounts for.
    pub fn take_by_method(
        &self,
        observed: &Observations,
        wrong: &mut BTreeMap<CellId, Verdict>,
    ) -> Vec<Verdict> {
        let cells = self.undecided_cells(observed);
        let verdicts = Vec::from_iter(
            cells.filter_map(|cell| self.accounting_for(observed, wrong.get(&cell)?)),
        );
        verdicts
            .iter()
            .for_each(|verdict| _ = wrong.remove(&verdict.cell));
        verdicts
    }

    /// The parts of this pattern that are on the `wanted` days.
    pub fn parts_on(&self, wanted: impl Fn(usize) -> bool) -> Vec<Self> {
        let days = Vec::from_iter(self.days.clone().filter(|&day| wanted(day)));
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
