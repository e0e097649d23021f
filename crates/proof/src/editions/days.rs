//! Estimates which days of a span are disturbed, and how often its cells are wrong.
//!
//! Each estimate needs the other, so they are made in turn, as in expectation–maximisation. A day is
//! always judged by the rates of the other days. Its own differences would otherwise make their own
//! explanation seem common.

use std::array::from_fn;

use moonpoly_table::{ByQuantity, Decimals, Quantity, Term};
use rayon::prelude::*;

use super::cells::{ComparedDay, exact_deviation, rounds_to};
use super::disturbance::{Disturbance, KINDS};
use super::errors::{ByKind, ErrorRates};
use crate::model::statistics::{log_sum, normalised};
use crate::thresholds::{
    DISTURBANCE_PSEUDO_COUNT, DISTURBANCE_SHARING, ESTIMATION_PASSES, MIN_CLASS_RATE,
    MIN_TO_ACCEPT_DIFFERENCE, NO_DISTURBED_DAY, TICK_NOISE, UNDISTURBED_PSEUDO_COUNT,
};

/// The posterior for one day.
#[derive(Clone, Copy)]
pub struct DayState {
    /// The probability of each kind of disturbance.
    pub disturbances: [f64; KINDS],
    /// The probability that it is undisturbed and has a burst of damage.
    burst: f64,
    /// The rates of errors in each of its polynomials.
    pub rates: ByQuantity<ErrorRates>,
}

impl DayState {
    /// A day with neither a disturbance nor a burst.
    fn plain(rates: ErrorRates) -> Self {
        Self {
            disturbances: [0.0; KINDS],
            burst: 0.0,
            rates: ByQuantity::from_fn(|_| rates),
        }
    }

    /// This posterior, given that no time near the day rounds to the other tick.
    pub fn without_ticks(mut self) -> Self {
        let (of_ticks, others) = self.disturbances.split_at_mut(TICK_NOISE.len());
        let rest = 1.0 - of_ticks.iter().sum::<f64>();
        of_ticks.fill(0.0);
        others
            .iter_mut()
            .for_each(|probability| *probability /= rest);
        self
    }

    pub fn undisturbed(&self) -> f64 {
        (1.0 - self.disturbances.iter().sum::<f64>()).max(0.0)
    }

    /// Whether it is more likely disturbed than not.
    pub fn is_disturbed(&self) -> bool {
        self.undisturbed() < 0.5
    }

    /// Whether it is so surely disturbed that its differences from the method are not worth reporting.
    pub fn is_surely_disturbed(&self) -> bool {
        1.0 - self.undisturbed() > MIN_TO_ACCEPT_DIFFERENCE
    }
}

/// The expected numbers of days in each state, and of errors on the days with neither a
/// disturbance nor a burst.
#[derive(Clone, Copy, Default)]
struct Counts {
    disturbances: [f64; KINDS],
    bursts: f64,
    errors: ByKind,
}

impl Counts {
    fn of(day: &ComparedDay, state: &DayState, decimals: Decimals) -> Self {
        let mut errors = ByKind::default();
        for cell in day.cells.iter().filter(|cell| !cell.is_identical) {
            let deviation = exact_deviation(decimals, cell.term.quantity);
            let is_tie = rounds_to(cell.residual, deviation) > MIN_CLASS_RATE;
            if !is_tie {
                errors.add(
                    cell.term,
                    cell.error,
                    (state.undisturbed() - state.burst).max(0.0),
                );
            }
        }
        Self {
            disturbances: state.disturbances,
            bursts: state.burst,
            errors,
        }
    }

    fn combined(&self, other: &Self, combine: impl Fn(f64, f64) -> f64 + Copy) -> Self {
        Self {
            disturbances: from_fn(|kind| {
                combine(self.disturbances[kind], other.disturbances[kind])
            }),
            bursts: combine(self.bursts, other.bursts),
            errors: self.errors.combined(&other.errors, combine),
        }
    }
}

struct Estimator<'a> {
    disturbances: &'a [Disturbance],
    bursts: Vec<ErrorRates>,
    decimals: Decimals,
    /// The number of days that each day is judged by.
    other_days: usize,
}

impl Estimator<'_> {
    /// The log-likelihood of `quantity` on a day with a burst of damage, and the rates that fit it best.
    /// The burst may have spared it, so the `usual` rates are among those tried.
    fn in_burst(
        &self,
        day: &ComparedDay,
        quantity: Quantity,
        usual: &ErrorRates,
    ) -> (f64, ErrorRates) {
        let all = [usual].into_iter().chain(&self.bursts);
        let logs = Vec::from_iter(all.map(|rates| {
            (
                day.exact_log_likelihood(quantity, self.decimals, rates),
                rates,
            )
        }));
        let best = logs
            .iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(usual, |&(_, rates)| rates);
        (
            log_sum(logs.iter().map(|&(log, _)| log)) - (logs.len() as f64).ln(),
            *best,
        )
    }

    /// The posterior for `day`, given the counts of the `others`.
    fn state(&self, day: &ComparedDay, others: &Counts) -> DayState {
        let disturbed: f64 = others.disturbances.iter().sum();
        let plain = (self.other_days as f64 - disturbed - others.bursts).max(0.0);
        let usual = ErrorRates::estimated(&others.errors, plain);
        // Most days are identical throughout, and are not in doubt unless some other day is disturbed.
        if day.identical() == Term::COUNT && disturbed < NO_DISTURBED_DAY {
            return DayState::plain(usual);
        }
        let as_usual =
            Quantity::ALL.map(|quantity| day.exact_log_likelihood(quantity, self.decimals, &usual));
        let in_burst = (day.identical() < day.cells.len())
            .then(|| Quantity::ALL.map(|quantity| self.in_burst(day, quantity, &usual)));
        let of_burst = in_burst.map_or(f64::NEG_INFINITY, |own| {
            own.iter().map(|(log, _)| log).sum()
        });
        let exact = [
            (plain + UNDISTURBED_PSEUDO_COUNT).ln() + as_usual.iter().sum::<f64>(),
            (others.bursts + DISTURBANCE_PSEUDO_COUNT).ln() + of_burst,
        ];
        let kinds = self
            .disturbances
            .iter()
            .zip(others.disturbances)
            .map(|(kind, count)| {
                // A distant cause would show on a neighbouring day, unless the span lacks that day.
                let could_be_first = !(kind.is_distant && day.has_neighbours);
                let count = count
                    + DISTURBANCE_SHARING * disturbed
                    + f64::from(could_be_first) * DISTURBANCE_PSEUDO_COUNT;
                count.ln() + kind.log_likelihood(day, &usual)
            });
        let posterior = normalised(exact.into_iter().chain(kinds).collect());
        DayState {
            disturbances: from_fn(|kind| posterior[exact.len() + kind]),
            burst: posterior[1],
            rates: match in_burst.filter(|_| exact[1] > exact[0]) {
                Some([(_, ra), (_, dec), (_, hp)]) => ByQuantity { ra, dec, hp },
                None => ByQuantity::from_fn(|_| usual),
            },
        }
    }
}

/// The state of each of `days`. At first every difference is taken for an error.
pub fn estimate(
    days: &[ComparedDay],
    disturbances: &[Disturbance],
    decimals: Decimals,
) -> Vec<DayState> {
    /// The estimates have converged when no day's probability changes by more than this.
    const CONVERGED: f64 = 1e-3;

    let estimator = Estimator {
        disturbances,
        bursts: ErrorRates::of_bursts(),
        decimals,
        other_days: days.len().saturating_sub(1),
    };
    let initial = DayState::plain(ErrorRates::estimated(&ByKind::default(), 0.0));
    let mut states = vec![initial; days.len()];
    for _ in 0..ESTIMATION_PASSES {
        let counts: Vec<Counts> = days
            .iter()
            .zip(&states)
            .map(|(day, state)| Counts::of(day, state, decimals))
            .collect();
        let total = counts.iter().fold(Counts::default(), |sum, own| {
            sum.combined(own, |a, b| a + b)
        });
        let others = |own: &Counts| total.combined(own, |all, own| (all - own).max(0.0));
        let next: Vec<DayState> = (days.par_iter().zip(&counts))
            .map(|(day, own)| estimator.state(day, &others(own)))
            .collect();
        let has_converged = (next.iter().zip(&states))
            .all(|(next, last)| (next.undisturbed() - last.undisturbed()).abs() < CONVERGED);
        states = next;
        if has_converged {
            break;
        }
    }
    states
}
