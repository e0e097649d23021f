//! Chooses which findings to keep when a list is cut short.

use std::cmp::Ordering;

use moonpoly_diagnostic::Severity;

#[derive(Clone, Copy, Debug)]
pub struct Weight {
    /// Findings are ranked first by severity.
    pub severity: Severity,
    /// They are then ranked by their size on the sky. An unknown size ranks as the largest.
    pub arcseconds: Option<f64>,
}

impl Weight {
    /// The rank of a file that could not be checked, which is the highest.
    pub const FAILURE: Self = Self {
        severity: Severity::Error,
        arcseconds: None,
    };

    /// The order in which the worse of two findings comes first.
    pub fn worst_first(&self, other: &Self) -> Ordering {
        let size = |weight: &Self| weight.arcseconds.unwrap_or(f64::INFINITY);
        (self.severity.cmp(&other.severity)).then(size(other).total_cmp(&size(self)))
    }
}

/// The indices of the `limit` worst of `weights`, in order.
pub fn worst(weights: &[Weight], limit: usize) -> Vec<usize> {
    let mut indices = Vec::from_iter(0..weights.len());
    indices.sort_by(|&a, &b| weights[a].worst_first(&weights[b]));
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
