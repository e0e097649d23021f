//! What the damage seen in a table says of the damage not yet seen.
//!
//! In a table with a few isolated slips, a cell is seldom wrong and hardly ever
//! twice. A table that shows otherwise, anywhere or nearby, is not given that
//! benefit.

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::{Basis, CellId, Correction, Table, Target, Term};

use crate::decoder::{Evidence, Priors, Verdict};

/// Days on either side that count as nearby: a page in all.
const NEARBY: usize = 8;
/// A share of wrong cells above this is dense damage. Sixty slips strewn over a
/// year reach it on a page once in 20,000 times.
const DENSE_NEARBY: f64 = 0.04;
/// The same for a whole table, which scatters less.
const DENSE_OVERALL: f64 = 0.025;
/// Fewer wrong cells than this are not dense, however short the table.
const FEWEST_DENSE: usize = 6;
/// No rate is taken to be higher, since the decoder needs most cells right.
const HIGHEST_RATE: f64 = 0.3;

/// An error is unexplained only if it is so many units beyond five sigmas. Any
/// smaller one might be a slip that the noise disguises.
const CLEAR_UNITS: f64 = 10.0;
const CLEAR_SIGMAS: f64 = 5.0;
/// A slip that leaves a value so far from its prediction does not explain it.
/// One right value in 700 is that far.
const STRAINED_SIGMAS: f64 = 3.2;
/// So many errors that one slip explains are imagined beside those seen, so
/// that a very few do not decide the share.
const IMAGINED: usize = 4;
/// Priors are revised, at the cost of decoding again, if one grows by this
/// factor.
const WORTH_REVISING: f64 = 1.5;

/// The days near `day`, in a table of so many `days`.
pub fn nearby(day: usize, days: usize) -> Range<usize> {
    day.saturating_sub(NEARBY)..days.min(day + NEARBY + 1)
}

/// The wrong cells of some days.
#[derive(Clone, Copy, Default)]
struct Seen {
    days: usize,
    wrong: usize,
    /// Those that no one slip explains.
    unexplained: usize,
}

impl Seen {
    fn sum(days: &[Self]) -> Self {
        days.iter().fold(Self::default(), |sum, day| Self {
            days: sum.days + day.days,
            wrong: sum.wrong + day.wrong,
            unexplained: sum.unexplained + day.unexplained,
        })
    }

    /// One unexplained error may be an accident, and is not counted.
    fn priors(self, dense: f64) -> Priors {
        let rate = self.wrong as f64 / (self.days * Term::COUNT) as f64;
        let is_dense = rate > dense && self.wrong >= FEWEST_DENSE;
        Priors::USUAL.max(Priors {
            rate: if is_dense {
                rate.min(HIGHEST_RATE)
            } else {
                0.0
            },
            compound: self.unexplained.saturating_sub(1) as f64 / (self.wrong + IMAGINED) as f64,
        })
    }
}

fn is_unexplained(evidence: &Evidence, verdict: &Verdict) -> bool {
    let is_clear = evidence.table[verdict.cell].is_some_and(|read| {
        (read as f64 - verdict.mean).abs() > CLEAR_UNITS + CLEAR_SIGMAS * verdict.scatter
    });
    let miss = verdict.cell.term.quantity.shortest(
        verdict.value as f64 - verdict.mean,
        evidence.table.decimals.degree(verdict.cell.term.quantity),
    );
    is_clear
        && (verdict.basis == Basis::Reconstructed || miss.abs() > STRAINED_SIGMAS * verdict.scatter)
}

/// The cells that an earlier `fix` has mended. They still tell how damaged the
/// source was. One that was only confirmed as it stood does not.
pub fn recorded(evidence: &Evidence) -> BTreeSet<CellId> {
    let table = &evidence.table;
    let changes = (table.corrections.iter()).filter(|own| own.read != own.written);
    changes
        .filter_map(|own| corrected_cell(table, own))
        .collect()
}

/// The cell of `correction` in `table`, whose days are in order, if it has one.
pub fn corrected_cell(table: &Table, correction: &Correction) -> Option<CellId> {
    let Target::Cell(term) = correction.target else {
        return None;
    };
    let day = (table.days)
        .binary_search_by_key(&correction.date, |day| day.date)
        .ok()?;
    Some(CellId { day, term })
}

/// The priors of each day, if the damage seen makes them clearly higher than
/// those of `evidence`. That is the cells `mended` so far and those still
/// `wrong`, of which the `grouped` have a cause that is local.
pub fn revised(
    evidence: &Evidence,
    mended: &BTreeSet<CellId>,
    wrong: &[Verdict],
    grouped: &BTreeSet<CellId>,
) -> Option<Vec<Priors>> {
    let days = evidence.table.days.len();
    let mut by_day = vec![
        Seen {
            days: 1,
            ..Seen::default()
        };
        days
    ];
    let mut overall = Seen {
        days,
        wrong: mended.len(),
        unexplained: 0,
    };
    for cell in mended {
        by_day[cell.day].wrong += 1;
    }
    for verdict in wrong {
        let spreads = !grouped.contains(&verdict.cell);
        for seen in
            std::iter::once(&mut by_day[verdict.cell.day]).chain(spreads.then_some(&mut overall))
        {
            seen.wrong += 1;
            seen.unexplained += usize::from(is_unexplained(evidence, verdict));
        }
    }
    let overall = overall.priors(DENSE_OVERALL);
    let priors: Vec<Priors> = (0..days)
        .map(|day| {
            Seen::sum(&by_day[nearby(day, days)])
                .priors(DENSE_NEARBY)
                .max(overall)
                .max(evidence.priors[day])
        })
        .collect();
    let has_grown = priors.iter().zip(&evidence.priors).any(|(new, old)| {
        new.rate > WORTH_REVISING * old.rate || new.compound > WORTH_REVISING * old.compound
    });
    has_grown.then_some(priors)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_slips_leave_the_usual_priors_and_dense_damage_sets_its_own() {
        let seen = |days, wrong, unexplained| {
            Seen {
                days,
                wrong,
                unexplained,
            }
            .priors(DENSE_NEARBY)
        };
        assert_eq!([seen(17, 11, 1), seen(1, 5, 0)], [Priors::USUAL; 2]);
        assert_eq!(
            seen(10, 34, 20),
            Priors {
                rate: 0.2,
                compound: 0.5
            }
        );
    }
}
