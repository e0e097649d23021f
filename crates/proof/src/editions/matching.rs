//! A span with the method that its digits prove, and the evidence about each cell that differs from it.

use std::collections::BTreeSet;

use moonpoly_table::{ByQuantity, Quantity, Term};
use moonpoly_verify::joins;

use super::candidates::Candidate;
use super::cells::{Agreement, Cell, Grid, nearly_negated, tie_margin};
use super::regularity::{self, Counts};
use super::ticks::{self, NEIGHBOURS};
use super::{Proposal, runs};
use crate::certainty::basis::Supplied;
use crate::certainty::gate::{Difference, Evidence};
use crate::findings::Regularity;
use crate::model::rounding::HALF_UNIT;
use crate::model::verdict::{Estimate, Verdict};
use crate::thresholds::{MAX_OTHER_DIGIT, MIN_DAYS_FOR_LAST_DIGITS, MIN_TIE_MARGIN, NEAR_TIE};

pub struct Matching<'a> {
    pub grid: Grid<'a>,
    /// The other methods that the span does not rule out, each with its odds against the best.
    rivals: Vec<(f64, &'a Candidate)>,
    /// For each quantity and day, whether the day is in a run for which the method is proved.
    pub runs: ByQuantity<Vec<bool>>,
    /// Whether each quantity has any such run.
    pub proved: ByQuantity<bool>,
    regularities: Vec<(Quantity, Regularity)>,
    /// How near to a half a value must be for either digit to be right, in the units of the span.
    tie_margins: ByQuantity<f64>,
    /// The counts for the cells of those runs.
    counts: Counts,
    /// The number of those cells that differ, but by no more than two editions can.
    small_differences: usize,
    /// See [`Self::largest_computed_difference`].
    computed_up_to: f64,
}

impl<'a> Matching<'a> {
    /// The match of `grid`, if its span proves the method for any quantity.
    pub fn new(grid: Grid<'a>, rivals: Vec<(f64, &'a Candidate)>) -> Option<Self> {
        let runs = runs::proved(&grid)?;
        let proved = || {
            grid.cells()
                .filter_map(|(n, cell)| runs[cell.term.quantity][n].then_some(cell))
        };
        let is_small =
            |cell: &Cell| cell.is_legible() && !cell.agrees() && !cell.is_far_off(grid.decimals());
        let counts = Counts::of(proved());
        let differing =
            Vec::from_iter(proved().filter(|cell| cell.agreement != Agreement::Identical));
        let mut matching = Self {
            regularities: regularity::find(&grid, counts, |n, quantity| runs[quantity][n]),
            counts,
            small_differences: differing.iter().filter(|cell| is_small(cell)).count(),
            proved: ByQuantity::from_fn(|quantity| runs[quantity].contains(&true)),
            tie_margins: ByQuantity::from_fn(|quantity| {
                let ties = differing.iter().filter(|cell| {
                    cell.term.quantity == quantity && cell.agreement == Agreement::Tie
                });
                let least = tie_margin(MIN_TIE_MARGIN, grid.decimals(), quantity);
                ties.map(|cell| cell.residual.abs() - HALF_UNIT)
                    .fold(least, f64::max)
            }),
            computed_up_to: 0.0,
            grid,
            rivals,
            runs,
        };
        matching.computed_up_to = matching.largest_computed_difference();
        Some(matching)
    }

    /// The largest difference from the known method, in units, that the table's own method could cause in one
    /// cell. It is infinite if some differences are regular, and zero if no difference is typical of a near
    /// method.
    fn largest_computed_difference(&self) -> f64 {
        let cells = self
            .grid
            .cells()
            .filter(|(_, cell)| self.proved[cell.term.quantity]);
        let unconfirmed = cells.filter(|(_, cell)| cell.agreement == Agreement::Unconfirmed);
        let sizes = unconfirmed.map(|(n, cell)| {
            if self.regularity(n, cell).is_some() {
                f64::INFINITY
            } else if cell.residual.abs() < HALF_UNIT + NEAR_TIE
                || ticks::may_explain(&self.grid, n, cell.term)
            {
                ticks::MAX_EFFECT
            } else {
                0.0
            }
        });
        sizes.fold(0.0, f64::max)
    }

    /// Whether `quantity` of day `n` is in or next to a run of days that was computed in another way. Such a
    /// run may begin a day before its digits differ. A run in either angle counts for both, because a change of
    /// method seldom affects only one of them.
    fn is_near_other_run(&self, n: usize, quantity: Quantity) -> bool {
        let is_alike = |other: Quantity| (other == Quantity::Hp) == (quantity == Quantity::Hp);
        let mut alike = Quantity::ALL
            .into_iter()
            .filter(|&other| is_alike(other) && self.proved[other]);
        let is_other = |n: usize, quantity| {
            !self.runs[quantity][n]
                && self
                    .grid
                    .polynomial(n, quantity)
                    .iter()
                    .any(Cell::is_legible)
        };
        let days = n.saturating_sub(1)..self.grid.days.len().min(n + 2);
        !self.runs[quantity][n] || alike.any(|other| days.clone().any(|n| is_other(n, other)))
    }

    /// The reason why the method is not proved for `cell` of day `n`, if there is one.
    pub fn regularity(&self, n: usize, cell: &Cell) -> Option<Regularity> {
        let quantity = cell.term.quantity;
        if self.is_near_other_run(n, quantity) {
            return Some(Regularity::RunOfDays);
        }
        // If reversing the sign nearly gives the method's value, the digits may be right by a near method. That
        // is ruled out only in a long span that shows no other evidence of a near method.
        let may_be_near =
            self.grid.days.len() < MIN_DAYS_FOR_LAST_DIGITS || self.computed_up_to > 0.0;
        let (shown, nearest) = (
            self.grid.span.shown.days[n][cell.term],
            cell.exact.round() as i64,
        );
        let negated = shown
            .filter(|_| may_be_near && !cell.agrees())
            .and_then(|shown| nearly_negated(shown, nearest));
        if negated.is_some_and(|negated| !self.values(n, cell).contains(&negated)) {
            return Some(Regularity::WithWrongSign);
        }
        let mut classes = self.regularities.iter().filter(|(of, _)| *of == quantity);
        classes.find_map(|&(_, class)| class.covers(cell).then_some(class))
    }

    /// Whether the differences of `quantity` show that it was made in another way, in some of its cells.
    pub fn is_regular(&self, quantity: Quantity) -> bool {
        self.regularities.iter().any(|(of, _)| *of == quantity)
    }

    /// The values that `cell` of day `n` may have, with the method's own first. There are more at a
    /// rounding tie, and where a credible rival method gives another.
    fn values(&self, n: usize, cell: &Cell) -> Vec<i64> {
        let (Term { quantity, index }, decimals) = (cell.term, self.grid.decimals());
        let rounded = |units: f64| decimals.wrapped(cell.term, units.round() as i64);
        let (nearest, margin) = (rounded(cell.exact), self.tie_margins[quantity]);
        let mut others = BTreeSet::from([-margin, margin].map(|shift| rounded(cell.exact + shift)));
        let by_rivals = self.rivals.iter().filter_map(|&(odds, rival)| {
            let value =
                rounded(rival.days[n].as_ref()?[quantity][index] * decimals.degree(quantity));
            (value != nearest).then_some((odds, value))
        });
        if by_rivals.clone().map(|(odds, _)| odds).sum::<f64>() > MAX_OTHER_DIGIT {
            others.extend(by_rivals.map(|(_, value)| value));
        }
        others.remove(&nearest);
        [nearest].into_iter().chain(others).collect()
    }

    /// Whether `cell` of day `n` has two readings, and the method allows both.
    pub fn is_undecided(&self, n: usize, cell: &Cell) -> bool {
        let defect = self
            .grid
            .span
            .defect(n, cell.term)
            .filter(|_| cell.agrees());
        defect.is_some_and(|defect| {
            let values = self.values(n, cell).into_iter();
            values
                .filter(|&value| defect.likelihood(value).is_some())
                .count()
                > 1
        })
    }

    /// Whether the difference of `cell` on day `n` helps its day to meet the next. That is so if the other
    /// differences of its polynomial cancel it, or if the method's value would make the join worse.
    fn closes_join(&self, n: usize, cell: &Cell) -> bool {
        let quantity = cell.term.quantity;
        let cells = self.grid.polynomial(n, quantity).iter();
        let sum: f64 = cells
            .filter(|other| other.is_unconfirmed())
            .map(Cell::difference)
            .sum();
        let is_cancelled =
            sum.abs() < cell.difference().abs() && sum.abs() <= self.grid.tolerance(quantity).value;
        let as_read =
            joins::misfit_after(&self.grid.span.shown, n, quantity).map(|misfit| misfit.value);
        is_cancelled
            || as_read.is_some_and(|misfit| misfit.abs() < (misfit - cell.difference()).abs())
    }

    /// Whether the same quantity has another unconfirmed difference so near that one rounded time could cause
    /// both.
    fn has_unconfirmed_neighbour(&self, n: usize, cell: &Cell) -> bool {
        let days = n.saturating_sub(NEIGHBOURS)..self.grid.days.len().min(n + NEIGHBOURS + 1);
        let cells = days.flat_map(|n| self.grid.polynomial(n, cell.term.quantity));
        cells.filter(|other| other.is_unconfirmed()).count() > 1
    }

    /// The evidence that `cell` of day `n` is wrong. An illegible cell needs none.
    fn difference(&self, n: usize, cell: &Cell) -> Option<Difference> {
        let (quantity, decimals) = (cell.term.quantity, self.grid.decimals());
        cell.is_legible().then(|| Difference {
            breaks_join: cell.agreement == Agreement::Confirmed,
            is_found_by_decoder: false,
            is_small: cell.difference().abs() <= joins::detection_limit(quantity, decimals),
            is_untested: cell.agreement == Agreement::Untested,
            is_far_off: cell.is_far_off(decimals),
            is_only_one: self.small_differences == 1,
            days: self.grid.days.len(),
            are_few: self.counts.are_few(),
            closes_join: self.closes_join(n, cell),
            may_be_computed: cell.difference().abs() <= self.computed_up_to
                || self.has_unconfirmed_neighbour(n, cell),
        })
    }

    /// The change that the method proposes for `cell` of day `n`, unless the cell already has a value that it allows.
    pub fn proposal(&self, n: usize, cell: &Cell) -> Option<Proposal> {
        let (span, term) = (self.grid.span, cell.term);
        let (id, step) = (span.id(n, term), span.steps[term.quantity]);
        let now = span.observed.table[id];
        let is_as_read = now == span.shown.days[n][term].map(|units| units * step);
        if cell.agrees() && is_as_read {
            return None;
        }
        let mut values = self.values(n, cell);
        if values.iter().any(|value| now == Some(value * step)) {
            return None;
        }
        let channel = Some(span.channel(n, term)).filter(|_| is_as_read);
        let supplied = |value| {
            channel
                .as_ref()
                .map_or(Supplied::Not, |channel| Supplied::of(channel, value))
        };
        // At a tie, the cell's own digits choose a value if they give all of it and no slip explains the other
        // value.
        let explained = Vec::from_iter(
            values
                .iter()
                .copied()
                .filter(|&value| supplied(value) != Supplied::Not),
        );
        if matches!(explained[..], [only] if supplied(only) == Supplied::Wholly) {
            values = explained;
        }
        let (&value, others) = values.split_first()?;
        let within = others
            .iter()
            .map(|other| (other - value).abs())
            .fold(0, i64::max);
        let supplied = supplied(value);
        let verdict = Verdict {
            slip: channel.and_then(|channel| channel.explanation(value)?.slip),
            alternatives: others.iter().map(|other| other * step).collect(),
            estimate: Estimate::Bounded {
                within: within * step,
            },
            ..Verdict::exact(id, value * step, supplied.basis(true))
        };
        let regularity = self.regularity(n, cell);
        let evidence = Evidence {
            difference: self.difference(n, cell),
            is_method_unproved: regularity.is_some(),
            is_last_digit_open: within > 0,
            is_decided: span.observed.decided.contains_key(&id),
            ..Evidence::default()
        };
        Some(Proposal {
            verdict,
            regularity,
            evidence,
        })
    }
}
