//! Tests on the page around a wrong cell, which reach beyond the few days of the decoder's window.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::DefectKind;
use moonpoly_table::{Basis, CellId, Table};

use crate::ReferenceCache;
use crate::model::observations::{Observations, Priors, nearby};
use crate::model::slips::Slip;
use crate::model::verdict::Verdict;
use crate::thresholds::{MAX_UNCERTAIN_PER_CERTAIN, MAX_WRONG_FRACTION, MIN_UNCERTAIN_CELLS};

/// What the tests need to know of one wrong cell.
#[derive(Clone, Copy)]
pub struct Fault {
    /// The basis that the earlier tests gave its fix.
    pub basis: Basis,
    /// The value read minus the one suggested, in units, if the cell has a value.
    pub error: Option<f64>,
    pub is_wrong_sign: bool,
}

impl Fault {
    pub fn of(verdict: &Verdict, table: &Table) -> Self {
        let Verdict { cell, value, .. } = *verdict;
        Self {
            basis: verdict.basis,
            error: table[cell].map(|read| {
                table
                    .decimals
                    .difference(cell.term, read as f64, value as f64)
            }),
            is_wrong_sign: verdict.slip == Some(Slip::Sign),
        }
    }
}

/// The state of a table in one round of decoding.
pub struct Context<'a> {
    pub observed: &'a Observations,
    pub reference: &'a ReferenceCache<'a>,
    pub wrong: BTreeMap<CellId, Fault>,
    /// The wrong cells that may be part of a larger mistake, such as a copied day.
    pub grouped: BTreeSet<CellId>,
    /// The cells that were fixed before this round, in this run or an earlier one.
    pub fixed: &'a BTreeSet<CellId>,
    /// Those of them that were fixed in this run.
    pub fixed_in_this_run: BTreeSet<CellId>,
}

impl Context<'_> {
    /// The cells whose fix was certain so far, and fails these tests.
    pub fn doubtful(&self) -> BTreeSet<CellId> {
        let certain = self
            .wrong
            .iter()
            .filter(|(_, fault)| fault.basis == Basis::Certain);
        let certain = BTreeSet::from_iter(certain.map(|(&cell, _)| cell));
        let mut settled = certain.clone();
        // At low resolution any last digit may be misread as well, by too little for the checks to show.
        settled.retain(|cell| !self.observed.coarse_days.contains(&cell.day));
        settled.retain(|&cell| !self.is_too_damaged_for(cell) && !self.may_be_no_slip(cell));
        // A cell that loses its certainty may be the partner of another.
        loop {
            let before = settled.clone();
            settled.retain(|&cell| !self.has_unsettled_partner(cell, &before));
            if settled.len() == before.len() {
                return &certain - &settled;
            }
        }
    }

    fn is_too_damaged_for(&self, cell: CellId) -> bool {
        self.has_another_error(cell)
            || self.would_round_away(cell)
            || self.is_among_other_damage(cell)
            || (!self.has_reference(cell) && self.is_overwhelmed(cell))
    }

    pub(super) fn has_reference(&self, cell: CellId) -> bool {
        let date = self.observed.table.days[cell.day].date;
        self.reference.get(date).is_some()
    }

    fn cells_near(&self, cell: CellId) -> Vec<CellId> {
        let days = nearby(cell.day, self.observed.table.days.len());
        days.flat_map(CellId::of_day).collect()
    }

    /// The cell is part of a larger mistake, has repeated damage, or is wrong again after a fix.
    fn has_another_error(&self, cell: CellId) -> bool {
        self.grouped.contains(&cell)
            || self.observed.readings.contains_key(&cell)
            || self.fixed_in_this_run.contains(&cell)
    }

    /// The cell has more decimals than its column, in a table with other damage. It may then be the
    /// other cells that have lost a decimal.
    fn would_round_away(&self, cell: CellId) -> bool {
        let observed = self.observed;
        (observed.priors[cell.day].rate > Priors::INITIAL.rate || !observed.readings.is_empty())
            && (observed.defects.get(&cell))
                .is_some_and(|defect| defect.kind == DefectKind::TooManyDecimals)
    }

    /// Slips explain so few of the wrong cells nearby that the damage must be of another kind. A slip
    /// that fits this cell may then do so by chance.
    fn is_among_other_damage(&self, cell: CellId) -> bool {
        let (mut certain, mut uncertain) = (0, 0);
        for other in self.cells_near(cell) {
            let is_regular =
                self.observed.table[other].is_some() && !self.observed.defects.contains_key(&other);
            match self.wrong.get(&other).map(|fault| fault.basis) {
                Some(Basis::Certain) => certain += 1,
                Some(_) => uncertain += usize::from(is_regular),
                None => certain += usize::from(self.fixed.contains(&other)),
            }
        }
        uncertain >= MIN_UNCERTAIN_CELLS && uncertain > MAX_UNCERTAIN_PER_CERTAIN * certain
    }

    /// So much of the cell's quantity is wrong nearby that the joins alone cannot distinguish the
    /// right cells from the wrong. Cells without a value cannot mislead, and are not counted.
    fn is_overwhelmed(&self, cell: CellId) -> bool {
        let mut read = self.cells_near(cell);
        read.retain(|&other| {
            other.term.quantity == cell.term.quantity && self.observed.table[other].is_some()
        });
        let wrong = read.iter().filter(|other| self.wrong.contains_key(other));
        wrong.count() as f64 > MAX_WRONG_FRACTION * read.len() as f64
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_diagnostic::Entry;
    use moonpoly_table::{Quantity, Term};

    use super::*;
    use crate::testing::{cell, table};

    const LIKELY: Fault = Fault {
        basis: Basis::Likely,
        error: Some(30.0),
        is_wrong_sign: false,
    };

    /// Runs `test` on a table without a reference, whose first `count` cells have a likely fix.
    fn with_wrong(
        count: usize,
        observed: &Observations,
        test: impl Fn(Context<'_>) -> bool,
    ) -> bool {
        let wrong = observed.table.cells().take(count);
        test(Context {
            observed,
            reference: &ReferenceCache::new(None),
            wrong: wrong.map(|cell| (cell, LIKELY)).collect(),
            grouped: BTreeSet::from([cell(25, Quantity::Dec, 1)]),
            fixed: &BTreeSet::new(),
            fixed_in_this_run: BTreeSet::from([cell(26, Quantity::Dec, 1)]),
        })
    }

    #[test]
    fn wrong_cells_count_only_against_the_fixes_near_them() {
        let right = Observations::new(table());
        let (near, far) = (cell(8, Quantity::Ra, 2), cell(20, Quantity::Ra, 2));
        assert!(!with_wrong(11, &right, |own| own.is_among_other_damage(near)));
        assert!(with_wrong(12, &right, |own| own.is_among_other_damage(near)));
        assert!(!with_wrong(12, &right, |own| own.is_too_damaged_for(far)));
        assert!(!with_wrong(6 * Term::COUNT, &right, |own| own.is_overwhelmed(near)));
        assert!(with_wrong(7 * Term::COUNT, &right, |own| own.is_overwhelmed(near)));
    }

    #[test]
    fn a_larger_mistake_or_an_earlier_fix_casts_doubt() {
        let right = Observations::new(table());
        let is_rejected = |cell| with_wrong(0, &right, |own| own.is_too_damaged_for(cell));
        let a1 = [24, 25, 26].map(|day| is_rejected(cell(day, Quantity::Dec, 1)));
        assert_eq!(a1, [false, true, true]);
    }

    #[test]
    fn a_surplus_decimal_is_in_doubt_only_among_dense_damage() {
        let (mut observed, long) = (Observations::new(table()), cell(5, Quantity::Hp, 2));
        let defect = Entry::blank(DefectKind::TooManyDecimals).defect.unwrap();
        observed.defects.insert(long, defect);
        assert!(!with_wrong(0, &observed, |own| own.would_round_away(long)));
        observed.priors[long.day].rate = 0.1;
        assert!(with_wrong(0, &observed, |own| own.would_round_away(long)));
    }
}
