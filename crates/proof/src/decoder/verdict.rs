//! Computes the posterior of one wrong cell from all the error sets of its day.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::CellDefect;
use moonpoly_table::Basis;

use super::error_set::{ErrorSet, Explanation};
use super::series::{Cell, Series};
use super::window::{Fit, Prediction};
use crate::certainty::posterior::PosteriorEvidence;
use crate::model::channel::Candidate;
use crate::model::rounding::log_chance;
use crate::model::statistics::log_sum;
use crate::model::verdict::{Estimate, Verdict};
use crate::thresholds::{
    MAX_ALTERNATIVES, MIN_LISTED_PROBABILITY, NEGLIGIBLE_PROBABILITY, NOISE_UNITS,
};

/// Something with its probability.
#[derive(Clone, Copy)]
struct Weighted<T> {
    item: T,
    probability: f64,
}

/// The posterior distribution over the explanations of one cell. The probabilities sum to 1.
struct Posterior<'a> {
    series: &'a Series<'a>,
    cell: Cell,
    /// For each value, the probability that the cell is a slip or a misreading of it.
    candidates: BTreeMap<i64, Weighted<Candidate>>,
    /// The probability of some other error, for each hypothesis that assumes one.
    others: Vec<Weighted<Prediction>>,
    /// The probability that the cell is right.
    trusted: f64,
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
            trusted: 0.0,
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
            Some(Explanation::Other(item)) if probability > NEGLIGIBLE_PROBABILITY => {
                self.others.push(Weighted { item, probability });
            }
            Some(Explanation::Other(_)) => {}
            None => self.trusted += probability,
        }
    }

    /// The probability that the cell is a slip or a misreading of `value`.
    fn explained(&self, value: i64) -> f64 {
        self.candidates
            .get(&value)
            .map_or(0.0, |candidate| candidate.probability)
    }

    /// The probability that the cell has some other error and `value` happens to be right.
    fn by_chance(&self, value: i64) -> f64 {
        self.others
            .iter()
            .map(|Weighted { item, probability }| {
                let distance = self.series.apart(self.cell.index, value as f64, item.mean);
                probability * log_chance(distance, item.variance).exp()
            })
            .sum()
    }

    /// The likeliest value if no slip explains the cell, or `mean` if no hypothesis assumes that.
    fn computed(&self, mean: f64) -> i64 {
        let likeliest = self
            .others
            .iter()
            .max_by(|a, b| a.probability.total_cmp(&b.probability));
        let units = likeliest.map_or(mean, |other| other.item.mean).round() as i64;
        let term = self.series.id(self.cell).term;
        self.series.table.decimals.wrapped(term, units)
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

    /// The evidence for `value`. `margin` is how far the cell is above the threshold for being wrong.
    fn evidence(&self, value: i64, margin: f64) -> PosteriorEvidence {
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
            // If the value is a plain reading of a defective cell, a slip counts as another error.
            if is_plain && !rival.item.plain {
                errors += rival.probability;
            } else {
                readings += rival.probability;
            }
        }
        let unexplained: f64 = self.others.iter().map(|other| other.probability).sum();
        let is_open = (self.series.defect(self.cell))
            .is_some_and(|defect| leaves_last_digit_open(defect, value));
        let is_no_better_than_chance = self.explained(value) <= self.by_chance(value);
        PosteriorEvidence {
            is_explained: !is_open && !is_no_better_than_chance,
            margin,
            other_readings: readings + self.trusted,
            other_errors: errors + unexplained - self.by_chance(value),
            far_errors: unexplained
                - (-NOISE_UNITS..=NOISE_UNITS)
                    .map(|units| self.by_chance(value + units))
                    .sum::<f64>(),
        }
    }
}

/// Whether the characters fit a neighbour of `value` equally well. An unreadable last digit allows
/// ten values with the same likelihood, and so does not determine the value.
fn leaves_last_digit_open(defect: &CellDefect, value: i64) -> bool {
    let own = defect.likelihood(value);
    own.is_some() && (defect.likelihood(value - 1) == own || defect.likelihood(value + 1) == own)
}

/// The cell that is wrong instead, according to the best of the `rivals` in which `cell` is right.
fn blamed_instead(cell: Cell, best: &ErrorSet, rivals: &[ErrorSet]) -> Option<Cell> {
    let acquitting = rivals.iter().filter(|rival| !rival.cells().contains(&cell));
    let rival = acquitting.max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood))?;
    rival
        .cells()
        .iter()
        .copied()
        .find(|other| !best.cells().contains(other))
}

/// The verdict that `cell` has the value which `fit` predicts, with no slip to explain it.
pub fn reconstruction(series: &Series<'_>, cell: Cell, fit: &Fit) -> Verdict {
    let (id, n) = (series.id(cell), fit.position(cell));
    let mean = fit.estimate.means[n];
    Verdict {
        cell: id,
        value: series.table.decimals.wrapped(id.term, mean.round() as i64),
        slip: None,
        basis: Basis::Reconstructed,
        alternatives: Vec::new(),
        instead: None,
        estimate: Estimate::Predicted {
            mean,
            deviation: fit.estimate.covariance[n][n].sqrt(),
        },
    }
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
    let predicted = reconstruction(series, cell, &best.fit);
    let posterior = Posterior::new(series, cell, std::iter::once(best).chain(rivals));
    let ranked = posterior.ranked(predicted.centre());
    let value = ranked[0].item;
    let basis = posterior.evidence(value, margin).basis();
    let candidate = posterior
        .candidates
        .get(&value)
        .filter(|_| basis != Basis::Reconstructed);
    let alternatives = ranked[1..]
        .iter()
        .take(MAX_ALTERNATIVES)
        .filter(|other| other.probability > MIN_LISTED_PROBABILITY && basis != Basis::Certain);
    Verdict {
        value,
        slip: candidate.and_then(|candidate| candidate.item.slip),
        basis,
        alternatives: alternatives.map(|other| other.item).collect(),
        instead: blamed_instead(cell, best, rivals)
            .filter(|_| posterior.trusted > MIN_LISTED_PROBABILITY)
            .map(|other| series.id(other)),
        ..predicted
    }
}
