//! From all the error sets of a day to the verdict on one cell.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::evaluate::TURN;
use moonpoly_table::{Basis, CellId, Doubt};

use super::channel::Candidate;
use super::error_set::{ErrorSet, Explanation, Prediction, log_sum};
use super::noise::rounding::log_chance;
use super::series::{Cell, Series};
use crate::slips::Slip;

/// For a certain fix, the most probability that other readings and other cells
/// may have. Ten thousand slips then hold well under one wrong fix even if
/// every one were at the limit.
const RIVAL_READINGS: f64 = 2e-5;
/// And the most that "some other error" with another value may have. It is
/// looser because it is not a measured chance: it rests on the share that such
/// errors are assumed to have.
const OTHER_ERRORS: f64 = 5e-3;
/// And the least log-likelihood ratio above the threshold for being wrong at
/// all.
const CLEARLY_WRONG: f64 = 5.0;
/// Readings with less probability than this are not worth listing.
const WORTH_LISTING: f64 = 1e-3;
/// Readings listed after the first; a person would not try more.
const MOST_ALTERNATIVES: usize = 3;
/// A hypothesis this improbable is far below every limit above.
const NEGLIGIBLE: f64 = 1e-9;
/// Standard deviations in a stated uncertainty.
const UNCERTAINTY_SIGMAS: f64 = 3.0;

/// What a wrong cell should be.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub cell: CellId,
    /// The first suggestion, in units.
    pub value: i64,
    /// The slip that explains it; none for a reading of doubtful characters or
    /// a reconstruction.
    pub slip: Option<Slip>,
    pub basis: Basis,
    /// Further suggestions, best first.
    pub alternatives: Vec<i64>,
    /// Another cell that may be the wrong one instead.
    pub instead: Option<CellId>,
    /// The prediction from the trusted cells alone, in units.
    pub mean: f64,
    /// Its standard deviation.
    pub scatter: f64,
}

impl Verdict {
    /// How far the right value may be from the prediction, in whole units.
    pub fn uncertainty(&self) -> i64 {
        (UNCERTAINTY_SIGMAS * self.scatter).ceil() as i64
    }
}

/// Something with its probability.
#[derive(Clone, Copy)]
struct Weighted<T> {
    item: T,
    probability: f64,
}

/// The probabilities of all that may be true of one cell. They sum to 1.
struct Posterior<'a> {
    series: &'a Series<'a>,
    cell: Cell,
    /// By value: that a slip or a misreading of it made the cell.
    candidates: BTreeMap<i64, Weighted<Candidate>>,
    /// That some other error did, for each hypothesis that says so.
    others: Vec<Weighted<Prediction>>,
    /// That the cell is right.
    innocent: f64,
}

impl<'a> Posterior<'a> {
    fn new<'b>(
        series: &'a Series<'a>,
        cell: Cell,
        sets: impl Iterator<Item = &'b ErrorSet> + Clone,
    ) -> Self {
        let total = log_sum(sets.clone().map(|set| set.log_likelihood));
        let mut posterior = Self {
            series,
            cell,
            candidates: BTreeMap::new(),
            others: Vec::new(),
            innocent: 0.0,
        };
        for set in sets {
            let position = set.cells().iter().position(|&other| other == cell);
            for hypothesis in &set.hypotheses {
                let explanation = position.and_then(|n| hypothesis.explanations[n]);
                posterior.add(explanation, (hypothesis.log_likelihood - total).exp());
            }
        }
        posterior
    }

    fn add(&mut self, explanation: Option<Explanation>, probability: f64) {
        match explanation {
            Some(Explanation::Candidate(item)) => {
                let entry = self.candidates.entry(item.value);
                entry
                    .or_insert(Weighted {
                        item,
                        probability: 0.0,
                    })
                    .probability += probability;
            }
            Some(Explanation::Other(item)) if probability > NEGLIGIBLE => {
                self.others.push(Weighted { item, probability });
            }
            Some(Explanation::Other(_)) => {}
            None => self.innocent += probability,
        }
    }

    /// That the cell is a slip or a misreading of `value`.
    fn explained(&self, value: i64) -> f64 {
        self.candidates
            .get(&value)
            .map_or(0.0, |candidate| candidate.probability)
    }

    /// That the cell is some other error, and `value` happens to be right.
    fn by_chance(&self, value: i64) -> f64 {
        self.others
            .iter()
            .map(|Weighted { item, probability }| {
                let distance = self.series.apart(self.cell.index, value as f64, item.mean);
                probability * log_chance(distance, item.variance).exp()
            })
            .sum()
    }

    /// The value that is likeliest if no slip explains the cell; `mean` if no
    /// hypothesis says so.
    fn computed(&self, mean: f64) -> i64 {
        let likeliest = self
            .others
            .iter()
            .max_by(|a, b| a.probability.total_cmp(&b.probability));
        let units = likeliest.map_or(mean, |other| other.item.mean).round() as i64;
        let term = self.series.id(self.cell).term;
        let turn = TURN * self.series.table.decimals.degree(term.quantity);
        if term.wraps() {
            units.rem_euclid(turn as i64)
        } else {
            units
        }
    }

    /// The candidates' values and the computed one, likeliest first.
    fn ranked(&self, mean: f64) -> Vec<Weighted<i64>> {
        let values: BTreeSet<i64> = self
            .candidates
            .keys()
            .copied()
            .chain([self.computed(mean)])
            .collect();
        let mut ranked: Vec<Weighted<i64>> = values
            .into_iter()
            .map(|item| Weighted {
                item,
                probability: self.explained(item) + self.by_chance(item),
            })
            .collect();
        ranked.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        ranked
    }

    /// Whether everything but `value` is within the limits for a certain fix.
    fn rules_out_rivals(&self, value: i64) -> bool {
        let is_plain = self
            .candidates
            .get(&value)
            .is_some_and(|own| own.item.plain);
        let (mut readings, mut errors) = (0.0, 0.0);
        for rival in self
            .candidates
            .values()
            .filter(|rival| rival.item.value != value)
        {
            // Against a plain reading of doubtful characters, a reading with a
            // slip as well is another error.
            if is_plain && !rival.item.plain {
                errors += rival.probability;
            } else {
                readings += rival.probability;
            }
        }
        let unexplained: f64 = self.others.iter().map(|other| other.probability).sum();
        readings + self.innocent < RIVAL_READINGS
            && errors + unexplained - self.by_chance(value) < OTHER_ERRORS
    }

    fn basis(&self, value: i64, margin: f64) -> Basis {
        let open = self
            .series
            .doubt(self.cell)
            .is_some_and(|doubt| leaves_last_digit_open(doubt, value));
        if open || self.explained(value) <= self.by_chance(value) {
            Basis::Reconstructed
        } else if margin > CLEARLY_WRONG && self.rules_out_rivals(value) {
            Basis::Certain
        } else {
            Basis::Likely
        }
    }
}

/// Whether the characters stand for a neighbour of `value` just as well. An
/// unreadable last digit allows ten values alike, and so settles nothing.
fn leaves_last_digit_open(doubt: &Doubt, value: i64) -> bool {
    let own = doubt.likelihood(value);
    own.is_some() && (doubt.likelihood(value - 1) == own || doubt.likelihood(value + 1) == own)
}

/// The cell that the best of the `rivals` that acquit `cell` blames in its
/// stead.
fn blamed_instead(cell: Cell, best: &ErrorSet, rivals: &[ErrorSet]) -> Option<Cell> {
    let acquitting = rivals.iter().filter(|rival| !rival.cells().contains(&cell));
    let rival = acquitting.max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood))?;
    rival
        .cells()
        .iter()
        .copied()
        .find(|other| !best.cells().contains(other))
}

/// The verdict on `cell` of `best`, whose log-likelihood ratio is `margin`
/// above the threshold for being wrong.
pub fn verdict(
    series: &Series<'_>,
    cell: Cell,
    best: &ErrorSet,
    rivals: &[ErrorSet],
    margin: f64,
) -> Verdict {
    let n = best.fit.position(cell);
    let estimate = &best.fit.estimate;
    let posterior = Posterior::new(series, cell, std::iter::once(best).chain(rivals));
    let ranked = posterior.ranked(estimate.means[n]);
    let value = ranked[0].item;
    let basis = posterior.basis(value, margin);
    let candidate = posterior
        .candidates
        .get(&value)
        .filter(|_| basis != Basis::Reconstructed);
    let alternatives = ranked[1..]
        .iter()
        .take(MOST_ALTERNATIVES)
        .filter(|other| other.probability > WORTH_LISTING && basis != Basis::Certain);
    Verdict {
        cell: series.id(cell),
        value,
        slip: candidate.and_then(|candidate| candidate.item.slip),
        basis,
        alternatives: alternatives.map(|other| other.item).collect(),
        instead: blamed_instead(cell, best, rivals)
            .filter(|_| posterior.innocent > WORTH_LISTING)
            .map(|other| series.id(other)),
        mean: estimate.means[n],
        scatter: estimate.covariance[n][n].sqrt(),
    }
}
