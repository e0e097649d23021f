//! Tests on the cells that share a polynomial or a join with a wrong cell.
//!
//! The decoder takes wrong cells to be independent. One cause may spoil several, as when numbers are
//! invented or adjusted to fit, and a slip that explains one of those does so by coincidence.

use std::collections::BTreeSet;

use moonpoly_table::{CellId, Term};

use super::context::Context;
use crate::thresholds::{CANCELLING_FRACTION, NOISE_UNITS, NOTICEABLE_OFFSET, SMALL_ERROR_UNITS};

/// The cells of the polynomial that `cell` is in.
fn polynomial(cell: CellId) -> impl Iterator<Item = CellId> {
    (cell.term.quantity.terms()).map(move |term| CellId { term, ..cell })
}

impl Context<'_> {
    fn error(&self, cell: CellId) -> Option<f64> {
        self.wrong.get(&cell)?.error
    }

    /// Whether the error of `cell` is so small that a wrong digit would often match it by chance.
    fn is_small(&self, cell: CellId) -> bool {
        !self.wrong[&cell].is_wrong_sign
            && self
                .error(cell)
                .is_some_and(|error| error.abs() < SMALL_ERROR_UNITS)
    }

    /// Whether the day of `cell` lacks the day before it or the day after.
    fn is_on_end_day(&self, cell: CellId) -> bool {
        let table = &self.observed.table;
        !(cell.day > 0 && table.is_joined(cell.day - 1) && table.is_joined(cell.day))
    }

    /// The cells whose errors could be confused with that of `cell`. They are those of its polynomial, and
    /// for a small error those of its whole day. An end day is held only by the day beside it, so the same
    /// polynomial of that day counts too.
    fn partners(&self, cell: CellId) -> Vec<CellId> {
        let mut partners = Vec::from_iter(polynomial(cell));
        if self.is_small(cell) {
            partners.extend(CellId::of_day(cell.day));
        }
        if self.is_on_end_day(cell) {
            let beside = cell.day.checked_sub(1).into_iter().chain([cell.day + 1]);
            let joined = beside.filter(|&day| self.observed.table.is_joined(day.min(cell.day)));
            partners.extend(joined.flat_map(|day| polynomial(CellId { day, ..cell })));
        }
        partners
    }

    /// One of the partners of `cell` shows a wrong value, and is not among the `settled` cells.
    pub(super) fn has_unsettled_partner(&self, cell: CellId, settled: &BTreeSet<CellId>) -> bool {
        let mut partners = self.partners(cell).into_iter();
        partners.any(|other| self.error(other).is_some() && !settled.contains(&other))
    }

    /// The error of `cell` has a cause other than a slip that would explain it as well.
    pub(super) fn may_be_no_slip(&self, cell: CellId) -> bool {
        let before = cell.day.checked_sub(1).filter(|_| cell.term.index == 0);
        let mut joins = before.into_iter().chain([cell.day]);
        joins.any(|day| self.is_compensated(cell, day))
            || self.may_end_a_step(cell)
            || self.may_be_rounding(cell)
            || self.may_hide_other_errors(cell)
    }

    /// Other errors cancel that of `cell` at the end of `day`. Independent slips seldom do, whereas
    /// numbers that were adjusted to join always do.
    fn is_compensated(&self, cell: CellId, day: usize) -> bool {
        let next = CellId::new(day + 1, Term::new(cell.term.quantity, 0));
        let at_start = self
            .error(next)
            .filter(|_| self.observed.table.is_joined(day));
        let at_end: f64 = polynomial(CellId { day, ..cell })
            .filter_map(|own| self.error(own))
            .sum();
        let enters_join = cell.day == day || at_start.is_some();
        let misfit = at_end - at_start.unwrap_or(0.0);
        enters_join
            && self
                .error(cell)
                .is_some_and(|own| misfit.abs() < CANCELLING_FRACTION * own.abs())
    }

    /// The cell is the a0 of a day with only one neighbour. It may instead be right, with an error
    /// carried through the a0 of all the other days, unless the reference excludes so large an offset.
    /// A wrong sign or a visible defect would not match such an error.
    fn may_end_a_step(&self, cell: CellId) -> bool {
        let (table, fault) = (&self.observed.table, self.wrong[&cell]);

        let is_possible_offset = |error: f64| {
            !self.has_reference(cell)
                || table.decimals.arcseconds(cell.term.quantity, error.abs()) < NOTICEABLE_OFFSET
        };
        cell.term.index == 0
            && self.is_on_end_day(cell)
            && !fault.is_wrong_sign
            && fault.error.is_some_and(is_possible_offset)
    }

    /// The error is small, and on an end day without a reference. One join cannot separate it from
    /// smaller errors in the other cells of the day.
    fn may_hide_other_errors(&self, cell: CellId) -> bool {
        self.is_small(cell) && self.is_on_end_day(cell) && !self.has_reference(cell)
    }

    /// The error is a few units in a table with fewer decimals than the Almanac. Its digits may have been
    /// cut off or rounded twice, and each unit is many of the Almanac's.
    fn may_be_rounding(&self, cell: CellId) -> bool {
        self.observed
            .table
            .decimals
            .per_almanac_unit(cell.term.quantity)
            < 1.0
            && self
                .error(cell)
                .is_some_and(|error| error.abs() <= NOISE_UNITS as f64)
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::{Basis, Quantity};

    use super::super::context::Fault;
    use super::*;
    use crate::ReferenceCache;
    use crate::model::observations::Observations;
    use crate::testing::{cell, table};

    /// How many certain fixes are withdrawn, given the day, index, error and basis of each wrong cell.
    fn withdrawn(faults: &[(usize, usize, Option<f64>, Basis)]) -> usize {
        let wrong = faults.iter().map(|&(day, index, error, basis)| {
            (
                cell(day, Quantity::Dec, index),
                Fault {
                    basis,
                    error,
                    is_wrong_sign: false,
                },
            )
        });
        let context = Context {
            observed: &Observations::new(table()),
            reference: &ReferenceCache::new(None),
            wrong: wrong.collect(),
            grouped: BTreeSet::new(),
            fixed: &BTreeSet::new(),
            fixed_in_this_run: BTreeSet::new(),
        };
        context.doubtful().len()
    }

    fn certain(day: usize, index: usize, error: f64) -> (usize, usize, Option<f64>, Basis) {
        (day, index, Some(error), Basis::Certain)
    }

    #[test]
    fn a_fix_waits_for_a_partner_that_shows_a_wrong_value() {
        let beside =
            |day, error| withdrawn(&[certain(5, 2, 6000.0), (day, 3, error, Basis::Likely)]);
        assert_eq!(
            [
                beside(5, Some(30.0)),
                beside(6, Some(30.0)),
                beside(5, None)
            ],
            [1, 0, 0]
        );
    }

    #[test]
    fn errors_that_cancel_at_a_join_are_not_independent_slips() {
        assert_eq!(
            withdrawn(&[
                certain(5, 2, -200.0),
                certain(5, 3, 410.0),
                certain(5, 4, -200.0)
            ]),
            3
        );
        assert_eq!(
            withdrawn(&[certain(5, 1, -100.0), certain(6, 0, -100.0)]),
            2
        );
        assert_eq!(withdrawn(&[certain(5, 1, -100.0), certain(6, 0, 100.0)]), 0);
        assert_eq!(withdrawn(&[certain(5, 2, -200.0), certain(5, 3, 400.0)]), 0);
    }

    #[test]
    fn an_end_day_is_held_from_one_side_only() {
        let before_doubt = |day| {
            withdrawn(&[
                certain(day, 1, 9000.0),
                (day + 1, 3, Some(30.0), Basis::Likely),
            ])
        };
        assert_eq!([0, 1].map(before_doubt), [1, 0]);
        assert_eq!(
            [0, 1, 29].map(|day| withdrawn(&[certain(day, 1, 100.0)])),
            [1, 0, 1]
        );
        assert_eq!(
            [0, 1, 29].map(|day| withdrawn(&[certain(day, 0, 5000.0)])),
            [1, 0, 1]
        );
    }
}
