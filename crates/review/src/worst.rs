//! Chooses which findings to keep when a list is cut short.

use moonpoly_table::Severity;

/// The rank of a finding.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    /// Findings are ranked first by severity.
    pub severity: Severity,
    /// They are then ranked by their size on the sky. An unknown size ranks as the largest.
    pub arcseconds: Option<f64>,
}

/// The indices of the `limit` worst of `weights`, in order.
pub fn worst(weights: &[Weight], limit: usize) -> Vec<usize> {
    let size = |index: usize| weights[index].arcseconds.unwrap_or(f64::INFINITY);
    let mut indices = Vec::from_iter(0..weights.len());
    indices.sort_by(|&a, &b| {
        (weights[a].severity.cmp(&weights[b].severity)).then(size(b).total_cmp(&size(a)))
    });
    indices.truncate(limit);
    indices.sort_unstable();
    indices
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_errors_are_kept_in_their_own_order() {
        let errors = [Some(1.0), Some(500.0), None, Some(2.0)].map(|size| (Severity::Error, size));
        let weights: Vec<Weight> = (errors.into_iter().chain([(Severity::Warning, Some(1e6))]))
            .map(|(severity, arcseconds)| Weight {
                severity,
                arcseconds,
            })
            .collect();
        assert_eq!(worst(&weights, 3), [1, 2, 3]);
        assert_eq!(worst(&weights, 9), [0, 1, 2, 3, 4]);
    }
}
