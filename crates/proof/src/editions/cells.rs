//! Compares each cell of a span with a method, and asks whether the table itself confirms a difference.

use std::array::from_fn;

use moonpoly_table::{CellId, Decimals, Polynomial, Polynomials, Quantity, Term};
use moonpoly_verify::joins::{self, Misfit};
use moonpoly_verify::ranges;
use rayon::prelude::*;

use super::span::Span;
use crate::model::digits::has_lost_digits;
use crate::model::rounding::HALF_UNIT;
use crate::thresholds::{MAX_TICK_EFFECT, MAX_TIE_MARGIN, MIN_IDENTICAL, NOTICEABLE_OFFSET};

/// `units` of `term` minus `centre`. An angle within a turn may be on the other side of 360° from the
/// centre, but a value that is wrong by whole turns is still wrong.
pub fn apart(term: Term, decimals: Decimals, units: i64, centre: f64) -> f64 {
    if term.wraps() && ranges::allows(term, decimals, units) {
        decimals.difference(term, units as f64, centre)
    } else {
        units as f64 - centre
    }
}

/// A `margin` around a rounding tie, converted from the Almanac's units to those of a table. A table with
/// fewer decimals may have been rounded from the Almanac's digits, and so rounded twice.
pub fn tie_margin(margin: f64, decimals: Decimals, quantity: Quantity) -> f64 {
    match decimals.per_almanac_unit(quantity) {
        coarser @ ..1.0 => margin + HALF_UNIT * coarser,
        finer => margin * finer,
    }
}

/// The negative of `shown`, if that differs from `nearest` by no more than a nearly known method could.
pub fn nearly_negated(shown: i64, nearest: i64) -> Option<i64> {
    let reach = MAX_TICK_EFFECT.min(shown.saturating_abs() / 2);
    Some(shown.saturating_neg()).filter(|negated| negated.abs_diff(nearest) <= reach as u64)
}

/// How a cell compares with the method, and what the table itself says of a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    Identical,
    /// It has the other digit of a rounding tie.
    Tie,
    /// It has no value, or it visibly has damage that accounts for the difference.
    Damaged,
    /// It differs by more than rounding, and the joins that it enters are broken.
    Confirmed,
    /// It differs, and no join is there to test it.
    Untested,
    /// It differs, but by too little to break a join, or its joins hold all the same.
    Unconfirmed,
}

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub term: Term,
    /// The method's unrounded value, in the span's units.
    pub exact: f64,
    /// The value shown minus the exact one. It is zero if the cell is damaged.
    pub residual: f64,
    pub agreement: Agreement,
    /// If one large slip accounts for nearly all of the residual, the part that is left.
    pub after_slip: Option<f64>,
    /// Whether it shows the method's value with some last digits rounded or cut off.
    pub has_lost_digits: bool,
}

impl Cell {
    pub fn agrees(&self) -> bool {
        matches!(self.agreement, Agreement::Identical | Agreement::Tie)
    }

    /// Whether it agrees with the method, or differs only by damage that leaves its other digits in agreement.
    pub fn supports_method(&self) -> bool {
        self.agrees() || self.has_lost_digits || self.after_slip.is_some()
    }

    /// Its residual once any large slip is undone.
    pub fn remainder(&self) -> f64 {
        self.after_slip.unwrap_or(self.residual)
    }

    pub fn is_legible(&self) -> bool {
        self.agreement != Agreement::Damaged
    }

    /// Whether it differs from the method, and nothing in the table shows it to be wrong.
    pub fn is_unconfirmed(&self) -> bool {
        matches!(self.agreement, Agreement::Untested | Agreement::Unconfirmed)
    }

    /// The method's rounded value minus its exact one.
    pub fn rounding(&self) -> f64 {
        self.exact.round() - self.exact
    }

    /// The value shown minus the method's rounded value, in units.
    pub fn difference(&self) -> f64 {
        (self.residual - self.rounding()).round()
    }

    /// Whether it differs by more than two editions can.
    pub fn is_far_off(&self, decimals: Decimals) -> bool {
        decimals.arcseconds(self.term.quantity, self.residual.abs() - HALF_UNIT) > NOTICEABLE_OFFSET
    }
}

/// Whether too few of the legible `cells` support the method for it to be the one that computed them.
pub fn seldom_agree<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    let legible = cells.filter(|cell| cell.is_legible());
    let supporting = legible
        .clone()
        .filter(|cell| cell.supports_method())
        .count();
    (supporting as f64) < MIN_IDENTICAL * legible.count() as f64
}

/// Says whether a cell has repeated damage that would turn this value into what it shows.
pub type HasDamage<'a> = &'a (dyn Fn(CellId, i64) -> bool + Sync);

/// The comparison of every cell of a span with one method.
pub struct Grid<'a> {
    pub span: &'a Span<'a>,
    /// For each day of the span, its cells in the order of their terms. Small allocations reuse the memory that
    /// reading has freed, whereas one large array would need fresh pages.
    pub days: Vec<Vec<Cell>>,
}

fn compare(
    span: &Span<'_>,
    n: usize,
    term: Term,
    method: &Polynomials,
    has_damage: HasDamage<'_>,
) -> Cell {
    let (shown, decimals) = (span.shown.days[n][term], span.shown.decimals);
    let exact = method[term.quantity][term.index] * decimals.degree(term.quantity);
    let nearest = decimals.wrapped(term, exact.round() as i64);
    let residual = shown.map_or(0.0, |shown| apart(term, decimals, shown, exact));
    let is_damaged = || {
        let is_other_reading = span
            .defect(n, term)
            .and_then(|defect| defect.likelihood(nearest));
        is_other_reading.is_some()
            || has_damage(span.id(n, term), nearest * span.steps[term.quantity])
    };
    let (agreement, residual) = match shown {
        Some(shown) if shown == nearest => (Agreement::Identical, residual),
        Some(_)
            if residual.abs()
                <= HALF_UNIT + tie_margin(MAX_TIE_MARGIN, decimals, term.quantity) =>
        {
            (Agreement::Tie, residual)
        }
        Some(_) if !is_damaged() => (Agreement::Unconfirmed, residual),
        _ => (Agreement::Damaged, 0.0),
    };
    let differing = shown.filter(|_| agreement == Agreement::Unconfirmed);
    let far =
        differing.filter(|_| residual.abs() > joins::detection_limit(term.quantity, decimals));
    let after_slip = far.and_then(|shown| {
        let by_slip = span.channel(n, term).explanation(nearest).map(|_| nearest);
        let before = by_slip.or(nearly_negated(shown, nearest))?;
        Some(apart(term, decimals, before, exact))
    });
    Cell {
        term,
        exact,
        residual,
        agreement,
        after_slip,
        has_lost_digits: differing.is_some_and(|shown| has_lost_digits(shown, nearest)),
    }
}

impl<'a> Grid<'a> {
    /// Compares `span` with a `method`'s polynomials for each of its days, in degrees.
    pub fn new(span: &'a Span<'a>, method: &[Polynomials], has_damage: HasDamage<'_>) -> Self {
        let days = (method.par_iter().enumerate()).map(|(n, polynomials)| {
            let mut cells = Vec::with_capacity(Term::COUNT);
            cells.extend(Term::all().map(|term| compare(span, n, term, polynomials, has_damage)));
            cells
        });
        let mut grid = Self {
            span,
            days: days.collect(),
        };
        let differing = Vec::from_iter(
            grid.cells()
                .filter(|(_, cell)| cell.is_unconfirmed())
                .map(|(n, cell)| (n, cell.term)),
        );
        // If the joins hold with the cells as they were read, a slip that explains a difference is a
        // coincidence.
        let as_they_stand = Vec::from_iter(
            differing
                .iter()
                .map(|&(n, term)| grid.confirm(n, term, |cell| cell.residual)),
        );
        for (&(n, term), agreement) in differing.iter().zip(as_they_stand) {
            grid.days[n][term.slot()]
                .after_slip
                .take_if(|_| agreement == Agreement::Unconfirmed);
        }
        // A large slip in another cell breaks the joins whatever this cell holds, so it is undone.
        for (n, term) in differing {
            grid.days[n][term.slot()].agreement = grid.confirm(n, term, Cell::remainder);
        }
        grid
    }

    pub fn decimals(&self) -> Decimals {
        self.span.shown.decimals
    }

    /// Every cell, with the index of its day in the span.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &Cell)> {
        let days = self.days.iter().enumerate();
        days.flat_map(|(n, cells)| cells.iter().map(move |cell| (n, cell)))
    }

    pub fn polynomial(&self, n: usize, quantity: Quantity) -> &[Cell] {
        &self.days[n][quantity.slots()]
    }

    /// The polynomial whose coefficients are `value` of each cell.
    pub fn polynomial_of(
        &self,
        n: usize,
        quantity: Quantity,
        value: impl Fn(&Cell) -> f64,
    ) -> Polynomial {
        let cells = self.polynomial(n, quantity);
        from_fn(|index| cells.get(index).map_or(0.0, &value))
    }

    /// The misfit at the end of day `n` of the polynomials whose coefficients are `value` of each cell.
    pub fn misfit_of(
        &self,
        n: usize,
        quantity: Quantity,
        value: impl Fn(&Cell) -> f64,
    ) -> Option<Misfit> {
        self.span.shown.is_joined(n).then(|| {
            let [end, next] = [n, n + 1].map(|n| self.polynomial_of(n, quantity, &value));
            joins::end_of(&end) + Misfit::new(-next[0], -next[1])
        })
    }

    /// The verifier's tolerance without its part for the dropped terms. The method drops the same terms,
    /// so they cancel in the residuals. Rounded times do not change the value at a join, since both days
    /// are interpolated through that instant.
    pub fn tolerance(&self, quantity: Quantity) -> Misfit {
        let scale = self.decimals().per_almanac_unit(quantity).max(1.0);
        let Misfit { value, slope } = joins::of_rounding(quantity);
        Misfit::new(scale * value, scale * (slope + joins::ROUNDED_TIMES.slope))
    }

    /// Whether day `n` shows what the method gives for a neighbouring day. The joins cannot reveal that,
    /// because consecutive days that are all displaced by one still meet each other.
    fn is_copy(&self, n: usize, quantity: Quantity) -> bool {
        let repeats = |other: &Vec<Cell>| {
            (quantity.terms()).all(|term| {
                let shown = self.span.shown.days[n][term];
                shown.is_some_and(|units| (units as f64 - other[term.slot()].exact).abs() < 1.0)
            })
        };
        let neighbours = n.checked_sub(1).into_iter().chain([n + 1]);
        neighbours
            .filter_map(|other| self.days.get(other))
            .any(repeats)
    }

    /// Whether the joins confirm the difference in `term` of day `n`. An a0 enters two joins, and both must be
    /// broken, because a change of ephemeris would break only one. `of_others` gives the residuals of the other
    /// cells.
    fn confirm(&self, n: usize, term: Term, of_others: fn(&Cell) -> f64) -> Agreement {
        let (cell, tolerance) = (&self.days[n][term.slot()], self.tolerance(term.quantity));
        let days = n
            .checked_sub(1)
            .filter(|_| term.index == 0)
            .into_iter()
            .chain([n]);
        let residual = |other: &Cell| {
            if std::ptr::eq(other, cell) {
                other.residual
            } else {
                of_others(other)
            }
        };
        let misfits =
            Vec::from_iter(days.filter_map(|n| self.misfit_of(n, term.quantity, residual)));
        if cell.difference().abs() <= tolerance.value {
            Agreement::Unconfirmed
        } else if self.is_copy(n, term.quantity) {
            Agreement::Confirmed
        } else if misfits.is_empty() {
            Agreement::Untested
        } else if misfits.iter().any(|misfit| misfit.within(tolerance)) {
            Agreement::Unconfirmed
        } else {
            Agreement::Confirmed
        }
    }
}
