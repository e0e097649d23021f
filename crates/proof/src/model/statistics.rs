//! Robust statistics, which a minority of wrong cells cannot change, and sums of probabilities.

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

/// Probabilities that sum to 1, from the `logs` of numbers that are proportional to them.
pub fn normalised(mut logs: Vec<f64>) -> Vec<f64> {
    let total = log_sum(logs.iter().copied());
    logs.iter_mut().for_each(|log| *log = (*log - total).exp());
    logs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_minority_does_not_move_the_median() {
        assert_eq!(median([2.0, 1e9, 1.0, -1e9, 3.0]), Some(2.0));
        assert_eq!(median_size([-5.0, 1.0, -4.0]), 4.0);
        assert_eq!((median([]), median_size([])), (None, 0.0));
    }
}
