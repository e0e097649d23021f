//! Estimates the prior probabilities of errors from the damage found so far.
//!
//! By default a cell is seldom wrong and hardly ever has two slips. The priors are raised where the
//! table shows more damage than that, either as a whole or around one day.

use std::collections::BTreeSet;

use moonpoly_table::{Basis, CellId, Term};

use crate::model::corrections::corrected_cell;
use crate::model::observations::{Observations, Priors, nearby};
use crate::model::verdict::Verdict;
use crate::thresholds::{
    DENSE_RATE_NEARBY, DENSE_RATE_OVERALL, DOUBLE_ERROR_PSEUDO_COUNT, MAX_ERROR_RATE,
    MIN_DENSE_CELLS, POOR_SLIP_SIGMAS, PRIOR_REVISION_FACTOR, UNEXPLAINED_SIGMAS,
    UNEXPLAINED_UNITS,
};

/// Counts of the wrong cells in some days.
#[derive(Clone, Copy, Default)]
struct ErrorCounts {
    days: usize,
    wrong: usize,
    /// The wrong cells that no single slip explains.
    unexplained: usize,
}

impl ErrorCounts {
    fn sum(days: &[Self]) -> Self {
        days.iter().fold(Self::default(), |sum, day| Self {
            days: sum.days + day.days,
            wrong: sum.wrong + day.wrong,
            unexplained: sum.unexplained + day.unexplained,
        })
    }

    /// The priors that these counts imply. The first unexplained error may be chance, and is
    /// ignored.
    fn priors(self, dense: f64) -> Priors {
        let rate = self.wrong as f64 / (self.days * Term::COUNT) as f64;
        let is_dense = rate > dense && self.wrong >= MIN_DENSE_CELLS;
        Priors::INITIAL.max(Priors {
            rate: if is_dense {
                rate.min(MAX_ERROR_RATE)
            } else {
                0.0
            },
            compound: self.unexplained.saturating_sub(1) as f64
                / (self.wrong + DOUBLE_ERROR_PSEUDO_COUNT) as f64,
        })
    }
}

fn is_unexplained(observed: &Observations, verdict: &Verdict) -> bool {
    let is_clear = observed.table[verdict.cell].is_some_and(|read| {
        (read as f64 - verdict.centre()).abs()
            > UNEXPLAINED_UNITS + verdict.reach(UNEXPLAINED_SIGMAS)
    });
    let miss = verdict.cell.term.quantity.shortest(
        verdict.value as f64 - verdict.centre(),
        observed.table.decimals.degree(verdict.cell.term.quantity),
    );
    is_clear
        && (verdict.basis == Basis::Reconstructed || miss.abs() > verdict.reach(POOR_SLIP_SIGMAS))
}

/// The cells that an earlier run of `fix` changed. They still show how damaged the source was. A
/// cell that a person only confirmed is not counted.
pub fn recorded(observed: &Observations) -> BTreeSet<CellId> {
    let table = &observed.table;
    let changes = (table.corrections.iter()).filter(|record| record.read != record.written);
    changes
        .filter_map(|record| corrected_cell(table, record))
        .collect()
}

/// New priors for each day, if the damage found makes them clearly higher than those of `observed`.
/// The damage is the cells `fixed` so far and those still `wrong`. The `grouped` cells have a local
/// cause, so they affect only the days near them.
pub fn revised(
    observed: &Observations,
    fixed: &BTreeSet<CellId>,
    wrong: &[Verdict],
    grouped: &BTreeSet<CellId>,
) -> Option<Vec<Priors>> {
    let days = observed.table.days.len();
    let mut by_day = vec![
        ErrorCounts {
            days: 1,
            ..ErrorCounts::default()
        };
        days
    ];
    let mut overall = ErrorCounts {
        days,
        wrong: fixed.len(),
        unexplained: 0,
    };
    for cell in fixed {
        by_day[cell.day].wrong += 1;
    }
    for verdict in wrong {
        let spreads = !grouped.contains(&verdict.cell);
        for seen in
            std::iter::once(&mut by_day[verdict.cell.day]).chain(spreads.then_some(&mut overall))
        {
            seen.wrong += 1;
            seen.unexplained += usize::from(is_unexplained(observed, verdict));
        }
    }
    let overall = overall.priors(DENSE_RATE_OVERALL);
    let priors: Vec<Priors> = (0..days)
        .map(|day| {
            ErrorCounts::sum(&by_day[nearby(day, days)])
                .priors(DENSE_RATE_NEARBY)
                .max(overall)
                .max(observed.priors[day])
        })
        .collect();
    let has_grown = priors.iter().zip(&observed.priors).any(|(new, old)| {
        new.rate > PRIOR_REVISION_FACTOR * old.rate
            || new.compound > PRIOR_REVISION_FACTOR * old.compound
    });
    has_grown.then_some(priors)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_slips_leave_the_usual_priors_and_dense_damage_sets_its_own() {
        let seen = |days, wrong, unexplained| {
            ErrorCounts {
                days,
                wrong,
                unexplained,
            }
            .priors(DENSE_RATE_NEARBY)
        };
        assert_eq!([seen(17, 11, 1), seen(1, 5, 0)], [Priors::INITIAL; 2]);
        assert_eq!(
            seen(10, 34, 20),
            Priors {
                rate: 0.2,
                compound: 0.5
            }
        );
    }
}
