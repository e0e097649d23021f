//! Decides whether the best candidate is the method of a span, and how exactly.

use moonpoly_table::{ByQuantity, Quantity};
use rayon::prelude::*;

use super::candidates::Candidate;
use super::cells::ComparedDay;
use super::days::{self, DayState};
use super::deviation::Deviations;
use super::disturbance::Disturbance;

use super::span::Span;
use super::ticks;
use crate::model::statistics::normalised;
use crate::thresholds::{MIN_IDENTICAL, MIN_PROOF};

/// A span with the method that its last digits prove.
pub struct Matching<'a> {
    pub span: &'a Span<'a>,
    /// The method, followed by the others that the span does not rule out.
    pub candidates: Vec<Candidate>,
    /// The posterior probability of each.
    pub probabilities: Vec<f64>,
    /// The days that the method's ephemeris covers.
    pub days: Vec<ComparedDay>,
    /// The posterior for each of those days.
    pub states: Vec<DayState>,
    /// Whether some small difference could be the effect of one time rounded to the other tick.
    pub may_have_ticks: bool,
    /// The expected number of disturbed days.
    pub disturbed_days: f64,
    pub disturbances: Vec<Disturbance>,
    pub deviations: ByQuantity<Deviations>,
}

fn compared_days(span: &Span<'_>, candidate: &Candidate) -> Vec<ComparedDay> {
    let days = candidate.days.par_iter().enumerate();
    days.filter_map(|(n, polynomials)| Some(ComparedDay::new(span, n, polynomials.as_ref()?)))
        .collect()
}

fn has_enough_identical(days: &[ComparedDay]) -> bool {
    let identical: usize = days.iter().map(ComparedDay::identical).sum();
    let legible: usize = days.iter().map(|day| day.cells.len()).sum();
    identical as f64 >= MIN_IDENTICAL * legible as f64
}

/// The log of the posterior odds of `rival` against the method that `days` are compared with.
fn log_odds(span: &Span<'_>, rival: &Candidate, days: &[(&ComparedDay, &DayState)]) -> f64 {
    let decimals = span.shown.decimals;
    let log_likelihood = |day: &ComparedDay, state: &DayState| -> f64 {
        let of = |quantity| day.exact_log_likelihood(quantity, decimals, &state.rates[quantity]);
        Quantity::ALL.map(of).iter().sum()
    };
    let ratios = days.iter().map(|&(day, state)| match &rival.days[day.n] {
        Some(polynomials) => {
            log_likelihood(&ComparedDay::new(span, day.n, polynomials), state)
                - log_likelihood(day, state)
        }
        None => f64::NEG_INFINITY,
    });
    ratios.sum::<f64>() + rival.prior.ln()
}

impl<'a> Matching<'a> {
    /// The match with the first of `candidates`, if `span` proves it.
    ///
    /// Most days must be undisturbed, no quantity may deviate throughout, and the digits must be far
    /// likelier by this method than by an unknown one.
    pub fn new(span: &'a Span<'a>, candidates: Vec<Candidate>) -> Option<Self> {
        let (best, rivals) = candidates.split_first()?;
        let (days, decimals) = (compared_days(span, best), span.shown.decimals);
        if !has_enough_identical(&days) {
            return None;
        }
        let disturbances = Disturbance::all(decimals);
        let states = days::estimate(&days, &disturbances, decimals);
        let undisturbed: Vec<(&ComparedDay, &DayState)> = (days.iter().zip(&states))
            .filter(|(_, state)| !state.is_disturbed())
            .collect();
        if 2 * undisturbed.len() <= days.len() {
            return None;
        }
        let estimate = |quantity| Deviations::estimate(&undisturbed, quantity, decimals);
        let ((ra, dec), hp) = rayon::join(
            || rayon::join(|| estimate(Quantity::Ra), || estimate(Quantity::Dec)),
            || estimate(Quantity::Hp),
        );
        let deviations = ByQuantity { ra, dec, hp };
        let all = Quantity::ALL.map(|quantity| &deviations[quantity]);
        if all.iter().any(|own| own.is_too_large())
            || all.iter().map(|own| own.proof).sum::<f64>() < MIN_PROOF
        {
            return None;
        }
        let odds = rivals
            .iter()
            .map(|rival| log_odds(span, rival, &undisturbed));
        Some(Self {
            span,
            probabilities: normalised([best.prior.ln()].into_iter().chain(odds).collect()),
            may_have_ticks: ticks::explain_any(span, best, &days),
            disturbed_days: states.iter().map(|state| 1.0 - state.undisturbed()).sum(),
            candidates,
            days,
            states,
            disturbances,
            deviations,
        })
    }
}
