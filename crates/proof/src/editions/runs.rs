//! Finds, for each quantity, the runs of days on which a method is proved.
//!
//! Copying errors strike cells at random, singly or in bursts, and break the joins. Another way of
//! computing changes the same coefficients on consecutive days, and its days meet each other. A hidden
//! Markov model divides the days among these explanations.

use moonpoly_table::evaluate::horner;
use moonpoly_table::{ByQuantity, DAYS_PER_COLUMN, MAX_TERMS, Quantity};

use super::cells::{Agreement, Cell, Grid, seldom_agree};
use crate::model::statistics::likeliest_path;
use crate::thresholds::{
    DIFFERENCE_RATES, EXPLANATIONS, Explanation, IDENTICAL_BY_CHANCE, MAX_CURVATURE,
    MIN_CELLS_OF_TERM, MIN_PROOF, MIN_SPAN_DAYS, RUN_PENALTY,
};

/// The shape of the residual of a polynomial that differs from the method.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// It meets the residual of the next day.
    Joined,
    /// It does not meet the next day's, but is small and nearly linear, like the difference of two ephemerides.
    Smooth,
    Rough,
}

/// What the model observes of one polynomial.
#[derive(PartialEq)]
struct Observation {
    /// Whether each cell differs. It is `None` if the cell is visibly damaged, and so is no evidence.
    differs: [Option<bool>; MAX_TERMS],
    /// It is `None` if no cell differs.
    shape: Option<Shape>,
}

fn is_smooth(grid: &Grid<'_>, n: usize, quantity: Quantity) -> bool {
    let mut residual = grid.polynomial_of(n, quantity, Cell::remainder);
    let offset = residual[0].abs().max(residual[1].abs());
    residual[..2].fill(0.0);
    let limit = grid.tolerance(quantity).value + MAX_CURVATURE * offset;
    let end = horner(&residual, 1.0);
    end.abs() <= limit && (horner(&residual, 0.5) - end / 2.0).abs() <= limit
}

fn shape(grid: &Grid<'_>, n: usize, quantity: Quantity) -> Shape {
    let mut cells = grid
        .polynomial(n, quantity)
        .iter()
        .filter(|cell| cell.after_slip.is_none());
    let misfit = grid.misfit_of(n, quantity, Cell::remainder);
    let is_confirmed = cells
        .clone()
        .any(|cell| cell.agreement == Agreement::Confirmed);
    if !is_confirmed && misfit.is_some_and(|misfit| misfit.within(grid.tolerance(quantity))) {
        Shape::Joined
    } else if is_smooth(grid, n, quantity) && !cells.any(|cell| cell.is_far_off(grid.decimals())) {
        Shape::Smooth
    } else {
        Shape::Rough
    }
}

impl Observation {
    fn new(grid: &Grid<'_>, n: usize, quantity: Quantity) -> Self {
        let mut differs = [None; MAX_TERMS];
        for cell in grid.polynomial(n, quantity) {
            let is_evidence = cell.is_legible() && (cell.agrees() || !cell.supports_method());
            differs[cell.term.index] = is_evidence.then(|| !cell.agrees());
        }
        let shape = (differs.contains(&Some(true))).then(|| shape(grid, n, quantity));
        Self { differs, shape }
    }

    /// Its negative log-likelihood under `explanation`. `rate` is the fraction of cells that differ even
    /// where the method fits.
    fn cost(&self, explanation: &Explanation, rate: f64) -> f64 {
        // A rough polynomial is damaged under every explanation, so it does not matter which of its cells differ.
        if let Some(Shape::Rough) = self.shape {
            return -explanation.shapes[Shape::Rough as usize].ln();
        }
        let cells =
            self.differs
                .iter()
                .zip(explanation.differs)
                .filter_map(|(&differs, chance)| {
                    Some(if differs? {
                        chance.max(rate)
                    } else {
                        1.0 - chance.max(rate)
                    })
                });
        let of_shape = self.shape.map(|shape| explanation.shapes[shape as usize]);
        -cells.chain(of_shape).product::<f64>().ln()
    }
}

/// For each day, whether the method and copying errors explain `quantity` better than another computation.
fn fitting_days(grid: &Grid<'_>, quantity: Quantity) -> Vec<bool> {
    let days = Vec::from_iter((0..grid.days.len()).map(|n| Observation::new(grid, n, quantity)));
    let (mut path, mut last_rate) = (vec![0; days.len()], None);
    // The rate is first estimated from all the days, and then from those that have only isolated errors.
    for _ in 0..2 {
        let usual = days
            .iter()
            .zip(&path)
            .filter(|&(day, &state)| state == 0 && !matches!(day.shape, Some(Shape::Rough)));
        let cells = usual.flat_map(|(day, _)| day.differs).flatten();
        let rate =
            cells.clone().filter(|&differs| differs).count() as f64 / cells.count().max(1) as f64;
        let rate = rate.clamp(*DIFFERENCE_RATES.start(), *DIFFERENCE_RATES.end());
        if last_rate.replace(rate) == Some(rate) {
            break;
        }
        // Most days are like the one before, and their costs are computed once.
        let costs = days.chunk_by(Observation::eq).flat_map(|alike| {
            std::iter::repeat_n(
                EXPLANATIONS
                    .each_ref()
                    .map(|explanation| alike[0].cost(explanation, rate)),
                alike.len(),
            )
        });
        path = likeliest_path(costs, RUN_PENALTY);
    }
    Vec::from_iter(path.iter().map(|&state| EXPLANATIONS[state].is_method))
}

/// Whether enough cells of `quantity` agree with the method on these `days`. One coefficient that seldom agrees
/// may have been adjusted, but two show that the whole polynomial was computed in another way.
fn has_enough_identical(grid: &Grid<'_>, quantity: Quantity, days: &[usize]) -> bool {
    let cells = days.iter().flat_map(|&n| grid.polynomial(n, quantity));
    let seldom_agreeing = quantity.terms().filter(|&term| {
        days.len() >= MIN_CELLS_OF_TERM
            && seldom_agree(cells.clone().filter(|cell| cell.term == term))
    });
    // The higher coefficients are the same in every ephemeris, so a0 or a1 must support the method too.
    let lower = cells.clone().filter(|cell| cell.term.index < 2);
    seldom_agreeing.count() < 2
        && !seldom_agree(cells)
        && lower
            .clone()
            .any(|cell| cell.supports_method() || !cell.is_legible())
}

/// Clears `fits` for the days on which too few cells are identical to prove the method. A run must have enough
/// identical cells. It must not be a short run in a span that mostly does not fit, because two computations
/// agree for a few days where their curves cross. A run extends beyond its first and last identical cell by at
/// most the distance between them, or a column of days if that is more.
fn keep_attested(grid: &Grid<'_>, quantity: Quantity, fits: &mut [bool]) {
    let days = Vec::from_iter(0..fits.len());
    let runs = Vec::from_iter(
        days.chunk_by(|&n, &next| fits[n] == fits[next])
            .filter(|run| fits[run[0]]),
    );
    let is_mostly_other = 2 * fits.iter().filter(|&&fits| fits).count() < fits.len();
    for run in runs {
        let is_enough = has_enough_identical(grid, quantity, run);
        let attested = run
            .iter()
            .copied()
            .filter(|&n| grid.polynomial(n, quantity).iter().any(Cell::agrees));
        let ends = attested
            .clone()
            .min()
            .zip(attested.max())
            .filter(|_| is_enough && !(is_mostly_other && run.len() < MIN_SPAN_DAYS));
        for &n in run {
            fits[n] = ends.is_some_and(|(first, last)| {
                let reach = DAYS_PER_COLUMN.max(last - first);
                n + reach >= first && n <= last + reach
            });
        }
    }
}

/// For each quantity and day, whether the method is proved there. It is `None` if the identical cells
/// are so few that an unknown method could have them by chance.
pub fn proved(grid: &Grid<'_>) -> Option<ByQuantity<Vec<bool>>> {
    let of = |quantity| {
        let mut fits = fitting_days(grid, quantity);
        keep_attested(grid, quantity, &mut fits);
        fits
    };
    let (ra, (dec, hp)) = rayon::join(
        || of(Quantity::Ra),
        || rayon::join(|| of(Quantity::Dec), || of(Quantity::Hp)),
    );
    let proved = ByQuantity { ra, dec, hp };
    let mut evidence = 0.0;
    let mut identical = grid
        .cells()
        .filter(|(n, cell)| cell.agrees() && proved[cell.term.quantity][*n]);
    let is_proved = identical.any(|(_, cell)| {
        evidence -= IDENTICAL_BY_CHANCE[cell.term.quantity][cell.term.index].ln();
        evidence >= MIN_PROOF
    });
    is_proved.then_some(proved)
}
