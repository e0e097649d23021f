//! Reasons to withhold certainty that lie beyond the few days which the decoder
//! weighs together.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Basis, CellId, Flaw};

use crate::ReferenceCache;
use crate::decoder::{Evidence, Priors, Verdict};
use crate::priors::nearby;

/// A share of wrong cells that the highest rate passes on one page in twenty,
/// and that half the cells wrong fall short of on one in a hundred.
const OVERRUN: f64 = 0.38;
/// Open cells on a page from which on their share means something.
const MANY_OPEN: usize = 12;
/// Open cells for each settled one, at most. Slips leave one for every two or
/// more; damage of other kinds leaves dozens.
const OPEN_FOR_EACH_SETTLED: usize = 3;

/// The verdicts of one round, in their setting.
pub struct Caution<'a> {
    pub evidence: &'a Evidence,
    pub reference: &'a ReferenceCache<'a>,
    pub wrong: BTreeMap<CellId, Basis>,
    /// Those of the wrong cells that a bigger mistake may have put there.
    pub grouped: BTreeSet<CellId>,
    /// The cells that have been mended already.
    pub mended: &'a BTreeSet<CellId>,
}

impl Caution<'_> {
    fn cells_near(&self, cell: CellId) -> impl Iterator<Item = CellId> + Clone {
        Vec::from_iter(nearby(cell.day, self.evidence.table.days.len()).flat_map(CellId::of_day))
            .into_iter()
    }

    /// Whether so much of its quantity is wrong nearby that the joins alone
    /// cannot tell the right cells from the wrong.
    fn is_overrun(&self, cell: CellId) -> bool {
        // A cell without a value misleads no one.
        let read = (self.cells_near(cell)).filter(|&other| {
            other.term.quantity == cell.term.quantity && self.evidence.table[other].is_some()
        });
        let wrong = read.clone().filter(|other| self.wrong.contains_key(other));
        wrong.count() as f64 > OVERRUN * read.count() as f64
    }

    /// Whether slips settle so few of the wrong cells nearby that the damage
    /// must be of another kind, and one that fits does so by chance.
    fn is_among_other_damage(&self, cell: CellId) -> bool {
        let (mut settled, mut open) = (0, 0);
        for other in self.cells_near(cell) {
            let is_regular =
                self.evidence.table[other].is_some() && !self.evidence.doubts.contains_key(&other);
            match self.wrong.get(&other) {
                Some(Basis::Certain) => settled += 1,
                Some(_) => open += usize::from(is_regular),
                None => settled += usize::from(self.mended.contains(&other)),
            }
        }
        open >= MANY_OPEN && open > OPEN_FOR_EACH_SETTLED * settled
    }

    /// Whether `cell` is the a0 of a day with one neighbour, in a quantity that
    /// has a larger fault. The days between the two may all be off together.
    fn may_end_a_step(&self, cell: CellId) -> bool {
        let table = &self.evidence.table;
        let is_inner = cell.day > 0 && table.is_joined(cell.day - 1) && table.is_joined(cell.day);
        cell.term.index == 0
            && !is_inner
            && self
                .grouped
                .iter()
                .any(|other| other.term.quantity == cell.term.quantity)
    }

    /// Whether `cell` has more decimals than its column in a table with other
    /// damage. It may then be the rest that have lost theirs.
    fn would_round_away(&self, cell: CellId) -> bool {
        let Evidence {
            doubts,
            priors,
            readings,
            ..
        } = self.evidence;
        (priors[cell.day].rate > Priors::USUAL.rate || !readings.is_empty())
            && doubts
                .get(&cell)
                .is_some_and(|doubt| doubt.flaw == Flaw::TooManyDecimals)
    }

    /// Whether the repair of `verdict` is at best likely, however well it fits.
    pub fn withholds(&self, verdict: &Verdict) -> bool {
        let cell = verdict.cell;
        let has_reference = self
            .reference
            .get(self.evidence.table.days[cell.day].date)
            .is_some();
        self.grouped.contains(&cell)
            || self.evidence.readings.contains_key(&cell)
            || self.would_round_away(cell)
            || self.is_among_other_damage(cell)
            || (!has_reference && (self.is_overrun(cell) || self.may_end_a_step(cell)))
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::{Quantity, Term};

    use super::*;
    use crate::testing::{cell, table};

    /// Asks `question` of a table in which the first `open` cells are wrong.
    fn with_open(open: usize, question: impl Fn(&Caution<'_>) -> bool) -> bool {
        let evidence = Evidence::new(table());
        let wrong = evidence
            .table
            .cells()
            .take(open)
            .map(|cell| (cell, Basis::Likely));
        question(&Caution {
            evidence: &evidence,
            reference: &ReferenceCache::new(None),
            wrong: wrong.collect(),
            grouped: BTreeSet::new(),
            mended: &BTreeSet::new(),
        })
    }

    #[test]
    fn open_cells_count_against_the_repairs_near_them_only() {
        let (near, far) = (cell(8, Quantity::Ra, 2), cell(20, Quantity::Ra, 2));
        assert!(!with_open(MANY_OPEN - 1, |caution| caution.is_among_other_damage(near)));
        assert!(with_open(MANY_OPEN, |caution| caution.is_among_other_damage(near)));
        assert!(!with_open(MANY_OPEN, |caution| caution.is_among_other_damage(far)));
        assert!(!with_open(6 * Term::COUNT, |caution| caution.is_overrun(near)));
        assert!(with_open(7 * Term::COUNT, |caution| caution.is_overrun(near)));
    }
}
