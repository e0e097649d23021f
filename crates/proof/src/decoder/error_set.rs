//! A set of cells assumed to be wrong, with the hypotheses for their true values.

use super::series::Cell;
use super::window::{Estimate, Fit, Prediction, Window};
use crate::model::channel::{Candidate, PredictedInterval};
use crate::model::rounding::{self, HALF_UNIT, log_chance, wide_scatter};
use crate::model::statistics::log_sum;
use crate::thresholds::{
    CANDIDATE_SIGMAS, HYPOTHESIS_BEAM_SIZE, HYPOTHESIS_BEAM_WIDTH, HYPOTHESIS_PRUNING_MARGIN,
};

#[derive(Clone, Copy, Debug)]
pub enum Explanation {
    /// A slip or a misreading of this value.
    Candidate(Candidate),
    /// Some other error, so that only the prediction says anything about the value.
    Other(Prediction),
}

/// An explanation for each cell of a [`Fit`].
#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub log_likelihood: f64,
    /// In the order of the cells. `None` for a cell that has not been explained yet.
    pub explanations: Vec<Option<Explanation>>,
    /// The prediction given the values chosen so far. It is empty once all cells are explained.
    estimate: Estimate,
}

/// A hypothesis and an explanation of one more cell.
struct Extension<'a> {
    parent: &'a Hypothesis,
    explanation: Explanation,
    log_likelihood: f64,
}

#[derive(Clone, Debug)]
pub struct ErrorSet {
    pub fit: Fit,
    /// The likeliest first.
    pub hypotheses: Vec<Hypothesis>,
    /// The log of the summed likelihoods of its hypotheses.
    pub log_likelihood: f64,
}

/// One step of the search, which explains one cell of a set.
#[derive(Clone, Copy)]
struct SearchStep {
    cell: Cell,
    /// The cell's position in the set.
    n: usize,
    /// Explanations that give a log-likelihood below this are pruned.
    floor: f64,
    is_last: bool,
}

/// Adds to `all` each extension of `parent` by an explanation of the cell of `turn`.
fn extend<'a>(
    window: &Window<'_>,
    parent: &'a Hypothesis,
    turn: SearchStep,
    all: &mut Vec<Extension<'a>>,
) {
    let SearchStep { cell, n, floor, .. } = turn;
    let least_chance = floor - parent.log_likelihood;
    if -window.min_cost(cell) < least_chance {
        return;
    }
    let channel = window.channel(cell);
    let prediction @ Prediction { mean, variance } = parent.estimate.prediction(n);
    let scatter = wide_scatter(variance);
    let near = PredictedInterval {
        centre: mean,
        reach: CANDIDATE_SIGMAS * scatter + HALF_UNIT,
    };
    for candidate in channel.candidates(near) {
        let distance = window
            .series
            .apart(cell.index, candidate.value as f64, mean);
        let of_slip = candidate.chance.ln();
        if of_slip + rounding::log_chance_bound(distance, scatter) >= least_chance {
            all.push(Extension {
                parent,
                explanation: Explanation::Candidate(candidate),
                log_likelihood: parent.log_likelihood + (of_slip + log_chance(distance, variance)),
            });
        }
    }
    all.push(Extension {
        parent,
        explanation: Explanation::Other(prediction),
        log_likelihood: parent.log_likelihood + channel.otherwise(mean, variance.sqrt()).ln(),
    });
}

impl Extension<'_> {
    /// The parent hypothesis with this explanation added.
    fn hypothesis(&self, window: &Window<'_>, turn: SearchStep) -> Hypothesis {
        let SearchStep { cell, n, .. } = turn;
        let mut next = Hypothesis {
            log_likelihood: self.log_likelihood,
            explanations: self.parent.explanations.clone(),
            estimate: Estimate::default(),
        };
        next.explanations[n] = Some(self.explanation);
        if turn.is_last {
            return next;
        }
        let before = &self.parent.estimate;
        next.estimate = match self.explanation {
            Explanation::Candidate(Candidate { value, .. }) => before.given(
                n,
                window
                    .series
                    .apart(cell.index, value as f64, before.means[n]),
            ),
            Explanation::Other(_) => before.clone(),
        };
        next
    }
}

impl ErrorSet {
    /// Scores the sorted `cells`. Returns `None` if their log-likelihood is sure to be below
    /// `least`.
    pub fn new(window: &Window<'_>, cells: &[Cell], least: f64) -> Option<Self> {
        let fit = window.fit(cells, least)?;
        // The best-predicted cell goes first, since it has the fewest candidates.
        let covariance = &fit.estimate.covariance;
        let mut order: Vec<usize> = (0..cells.len()).collect();
        order.sort_by(|&a, &b| covariance[a][a].total_cmp(&covariance[b][b]));

        let mut hypotheses = vec![Hypothesis {
            log_likelihood: fit.log_likelihood,
            explanations: vec![None; cells.len()],
            estimate: fit.estimate.clone(),
        }];
        let mut cost_to_come: f64 = cells.iter().map(|&cell| window.min_cost(cell)).sum();
        for (done, &n) in order.iter().enumerate() {
            cost_to_come -= window.min_cost(cells[n]);
            let turn = SearchStep {
                cell: cells[n],
                n,
                floor: least + cost_to_come - HYPOTHESIS_PRUNING_MARGIN,
                is_last: done + 1 == order.len(),
            };
            let mut extensions = Vec::with_capacity(HYPOTHESIS_BEAM_SIZE);
            for parent in &hypotheses {
                extend(window, parent, turn, &mut extensions);
            }
            let best = extensions
                .iter()
                .map(|next| next.log_likelihood)
                .fold(f64::NEG_INFINITY, f64::max);
            if extensions.is_empty() || best + (extensions.len() as f64).ln() - cost_to_come < least
            {
                return None;
            }
            extensions
                .retain(|next| next.log_likelihood > turn.floor.max(best - HYPOTHESIS_BEAM_WIDTH));
            extensions.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
            hypotheses = extensions
                .iter()
                .take(HYPOTHESIS_BEAM_SIZE)
                .map(|next| next.hypothesis(window, turn))
                .collect();
        }
        let log_likelihood = log_sum(
            hypotheses
                .iter()
                .map(|hypothesis| hypothesis.log_likelihood),
        );
        (!hypotheses.is_empty()).then_some(Self {
            fit,
            hypotheses,
            log_likelihood,
        })
    }

    /// Scores the sorted `cells`, however unlikely they are.
    pub fn of(window: &Window<'_>, cells: &[Cell]) -> Option<Self> {
        Self::new(window, cells, f64::NEG_INFINITY)
    }

    pub fn cells(&self) -> &[Cell] {
        &self.fit.cells
    }
}
