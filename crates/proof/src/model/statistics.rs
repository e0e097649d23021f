//! Robust statistics, which a minority of wrong cells cannot change, and sums of probabilities.

use std::array::from_fn;

/// The middle one of `values`, or the upper of the middle two.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The median absolute value, or zero if there are no `values`.
pub fn median_size(values: impl IntoIterator<Item = f64>) -> f64 {
    median(values.into_iter().map(f64::abs)).unwrap_or(0.0)
}

/// ln Σ exp(x), without underflow.
pub fn log_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let most = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    most + terms.map(|term| (term - most).exp()).sum::<f64>().ln()
}

/// The probability of at least so many `successes` in so many `trials`, each of which has this `chance`.
pub fn binomial_tail(trials: usize, successes: usize, chance: f64) -> f64 {
    if chance >= 1.0 || successes == 0 {
        return 1.0;
    }
    let log_factorial = |count: usize| libm::lgamma(count as f64 + 1.0);
    let log_probability = |count: usize| {
        let ways = log_factorial(trials) - log_factorial(count) - log_factorial(trials - count);
        ways + count as f64 * chance.ln() + (trials - count) as f64 * (-chance).ln_1p()
    };
    (successes..=trials)
        .map(log_probability)
        .map(f64::exp)
        .sum()
}

/// The likeliest state at each step, by the Viterbi algorithm. Each step has the negative log-likelihood
/// of each state as its `costs`, and every change of state adds the `penalty`. Ties go to the earlier state.
pub fn likeliest_path<const STATES: usize>(
    costs: impl Iterator<Item = [f64; STATES]>,
    penalty: f64,
) -> Vec<usize> {
    let least = |totals: &[f64; STATES]| {
        (0..STATES)
            .min_by(|&a, &b| totals[a].total_cmp(&totals[b]))
            .unwrap_or(0)
    };
    let (mut totals, mut predecessors) = ([0.0; STATES], Vec::new());
    for costs in costs {
        let best = least(&totals);
        let switched = totals[best] + penalty;
        let before: [usize; STATES] = from_fn(|state| {
            if totals[state] <= switched {
                state
            } else {
                best
            }
        });
        predecessors.push(before);
        totals = from_fn(|state| totals[state].min(switched) + costs[state]);
    }
    let (mut state, mut path) = (least(&totals), Vec::new());
    for before in predecessors.iter().rev() {
        path.push(state);
        state = before[state];
    }
    path.reverse();
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nine_or_ten_heads_in_ten_have_eleven_chances_in_1024() {
        // The logarithm of the gamma function is good to a few units in its last place.
        assert!((binomial_tail(10, 9, 0.5) * 1024.0 - 11.0).abs() < 1e-9);
    }

    #[test]
    fn a_path_changes_state_only_where_that_saves_more_than_the_penalties() {
        let costs = [[0.0, 3.0], [0.0, 3.0], [5.0, 0.0], [0.0, 3.0], [0.0, 3.0]];
        assert_eq!(likeliest_path(costs.into_iter(), 2.0), [0, 0, 1, 0, 0]);
        assert_eq!(likeliest_path(costs.into_iter(), 3.0), [0; 5]);
    }

    #[test]
    fn a_minority_does_not_move_the_median() {
        assert_eq!(median([2.0, 1e9, 1.0, -1e9, 3.0]), Some(2.0));
        assert_eq!(median_size([-5.0, 1.0, -4.0]), 4.0);
        assert_eq!((median([]), median_size([])), (None, 0.0));
    }
}
