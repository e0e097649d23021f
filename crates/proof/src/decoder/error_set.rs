//! A set of wrong cells, with every hypothesis of what they should be.

use super::channel::Candidate;
use super::noise::rounding::{self, HALF_UNIT, log_chance, wide_scatter};
use super::series::Cell;
use super::window::{Estimate, Fit, Window};

/// Hypotheses kept while the wrong cells are taken in turn.
const BEAM: usize = 24;
/// How far one's log-likelihood may fall behind the best: to 3e-10 of it.
const BEAM_WIDTH: f64 = 22.0;
/// Beyond so many wide scatters a candidate has less than 1e-12 of the chance at
/// the centre.
const FURTHEST: f64 = 7.0;

/// The Gaussian of one cell's right value, in units.
#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    pub mean: f64,
    pub variance: f64,
}

/// How one wrong cell came about.
#[derive(Clone, Copy, Debug)]
pub enum Explanation {
    /// By a slip or a misreading of this value.
    Candidate(Candidate),
    /// By some other error, which leaves only the prediction.
    Other(Prediction),
}

/// An explanation for each cell of a [`Fit`].
#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub log_likelihood: f64,
    /// In the order of the cells; `None` for one that has not had its turn.
    pub explanations: Vec<Option<Explanation>>,
    /// Given the values chosen so far.
    estimate: Estimate,
}

impl Hypothesis {
    fn prediction(&self, n: usize) -> Prediction {
        Prediction {
            mean: self.estimate.means[n],
            variance: self.estimate.covariance[n][n].max(rounding::VARIANCE),
        }
    }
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
    /// Of all its hypotheses together.
    pub log_likelihood: f64,
}

/// ln Σ exp(x), without underflow.
pub fn log_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let most = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    most + terms.map(|term| (term - most).exp()).sum::<f64>().ln()
}

/// Adds to `all` each way to explain `cell`, which stands at `n`, after `parent`.
fn extend<'a>(
    window: &Window<'_>,
    parent: &'a Hypothesis,
    n: usize,
    cell: Cell,
    all: &mut Vec<Extension<'a>>,
) {
    let (series, channel) = (window.series, window.channel(cell));
    let prediction @ Prediction { mean, variance } = parent.prediction(n);
    let reach = FURTHEST * wide_scatter(variance) + HALF_UNIT;
    for candidate in
        channel.candidates(|value| series.apart(cell.index, value as f64, mean).abs() < reach)
    {
        let distance = series.apart(cell.index, candidate.value as f64, mean);
        all.push(Extension {
            parent,
            explanation: Explanation::Candidate(candidate),
            log_likelihood: parent.log_likelihood
                + (candidate.chance.ln() + log_chance(distance, variance)),
        });
    }
    all.push(Extension {
        parent,
        explanation: Explanation::Other(prediction),
        log_likelihood: parent.log_likelihood + channel.otherwise(mean, variance.sqrt()).ln(),
    });
}

impl Extension<'_> {
    /// The hypothesis with `cell`, which stands at `n`, explained so.
    fn hypothesis(&self, window: &Window<'_>, n: usize, cell: Cell) -> Hypothesis {
        let mut next = Hypothesis {
            log_likelihood: self.log_likelihood,
            ..self.parent.clone()
        };
        next.explanations[n] = Some(self.explanation);
        let Explanation::Candidate(candidate) = self.explanation else {
            return next;
        };
        // Knowing this cell's value sharpens the others: the Gaussian is conditioned on it.
        let Prediction { mean, variance } = self.parent.prediction(n);
        let links = &self.parent.estimate.covariance[n];
        let distance = window
            .series
            .apart(cell.index, candidate.value as f64, mean);
        for (i, link) in links.iter().enumerate() {
            next.estimate.means[i] += link / variance * distance;
            for (entry, other) in next.estimate.covariance[i].iter_mut().zip(links) {
                *entry -= link * other / variance;
            }
        }
        next
    }
}

impl ErrorSet {
    /// The set of the sorted `cells`, unless its log-likelihood is sure to be below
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
        let mut cost_to_come: f64 = cells.iter().map(|&cell| window.least_cost(cell)).sum();
        for n in order {
            cost_to_come -= window.least_cost(cells[n]);
            let mut extensions = Vec::new();
            for parent in &hypotheses {
                extend(window, parent, n, cells[n], &mut extensions);
            }
            let best = extensions
                .iter()
                .map(|next| next.log_likelihood)
                .fold(f64::NEG_INFINITY, f64::max);
            if best + (extensions.len() as f64).ln() - cost_to_come < least {
                return None;
            }
            extensions.retain(|next| next.log_likelihood > best - BEAM_WIDTH);
            extensions.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
            hypotheses = extensions
                .iter()
                .take(BEAM)
                .map(|next| next.hypothesis(window, n, cells[n]))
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

    /// The set of the sorted `cells`, however unlikely.
    pub fn of(window: &Window<'_>, cells: &[Cell]) -> Option<Self> {
        Self::new(window, cells, f64::NEG_INFINITY)
    }

    /// In order.
    pub fn cells(&self) -> &[Cell] {
        &self.fit.cells
    }
}
