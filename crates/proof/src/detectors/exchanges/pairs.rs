//! Detects pairs of wrong cells in which each holds the value predicted for the other.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::CellDefects;
use moonpoly_table::{CellId, DAYS_PER_PAGE, Table, Term};

use super::Exchange;
use crate::certainty::structure::{ExchangeFix, OtherErrors, exchange_is_certain};
use crate::findings::Pattern;
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;
use crate::thresholds::{
    EXCHANGE_READINGS, EXCHANGE_SIGMAS, MAX_COINCIDENCE, MAX_OFFERED_COINCIDENCE,
    MIN_CELLS_OF_COLUMNS, MIN_CELLS_OF_POLYNOMIAL, MIN_CELLS_OF_ROWS, NOISE_UNITS,
    WHOLE_EXCHANGE_CELLS,
};

/// A value that fits the prediction for a cell.
struct Fit {
    value: i64,
    /// The probability that an unrelated value would fit equally well.
    chance: f64,
}

/// The pairs of one day that share a pattern.
struct Pairs {
    day: usize,
    pattern: Pattern,
    values: BTreeMap<CellId, i64>,
    /// The probability that all of them fit by coincidence.
    chance: f64,
}

/// The cells after `cell` that it may have been exchanged with.
fn partners(cell: CellId) -> impl Iterator<Item = (Pattern, CellId)> {
    let own = cell.term;
    let in_day = Term::all()
        .filter(move |&term| term > own)
        .map(move |term| {
            let pattern = if term.quantity == own.quantity {
                Pattern::Rows(own.index, term.index)
            } else if term.index == own.index {
                Pattern::Columns(own.quantity, term.quantity)
            } else {
                Pattern::Cells
            };
            (pattern, CellId { term, ..cell })
        });
    in_day.chain((1..=DAYS_PER_PAGE).map(move |apart| {
        (
            Pattern::Days(apart),
            CellId {
                day: cell.day + apart,
                ..cell
            },
        )
    }))
}

impl Pairs {
    /// The partner of `cell`, if most of its row, column or polynomial has moved.
    fn partner_in_whole(&self, cell: CellId) -> Option<CellId> {
        let moved = self.values.keys().filter(|moved| moved.day == self.day);
        let own = cell.term;
        match self.pattern {
            Pattern::Rows(one, other)
                if own.index == one && moved.clone().count() >= MIN_CELLS_OF_ROWS =>
            {
                Some(CellId {
                    term: own.quantity.term(other)?,
                    ..cell
                })
            }
            Pattern::Columns(one, other)
                if own.quantity == one && moved.clone().count() >= MIN_CELLS_OF_COLUMNS =>
            {
                Some(CellId {
                    term: other.term(own.index)?,
                    ..cell
                })
            }
            Pattern::Days(apart)
                if moved
                    .filter(|moved| moved.term.quantity == own.quantity)
                    .count()
                    >= MIN_CELLS_OF_POLYNOMIAL =>
            {
                Some(CellId {
                    day: cell.day + apart,
                    ..cell
                })
            }
            _ => None,
        }
    }
}

struct Matcher<'a> {
    table: &'a Table,
    defects: &'a CellDefects,
    wrong: BTreeMap<CellId, &'a Verdict>,
}

impl Matcher<'_> {
    /// The values that `from` could have in the column of `to`: the same digits, or the same number
    /// with that column's decimals.
    fn offers(&self, from: CellId, to: CellId) -> impl Iterator<Item = i64> {
        let readings = self
            .defects
            .get(&from)
            .into_iter()
            .flat_map(|defect| defect.readings.iter().take(EXCHANGE_READINGS));
        let rescaled = self
            .table
            .value(from)
            .and_then(|value| value.units_at(self.table.decimals.of(to.term.quantity)));
        self.table[from]
            .into_iter()
            .chain(readings.map(|reading| reading.value))
            .chain(rescaled)
    }

    /// How far `value` is from the prediction of `verdict`, in units.
    fn distance(&self, value: i64, verdict: &Verdict) -> f64 {
        (self
            .table
            .decimals
            .difference(verdict.cell.term, value as f64, verdict.centre()))
        .abs()
    }

    /// The value of `from` that fits `to`.
    fn fit(&self, from: CellId, to: CellId) -> Option<Fit> {
        let verdict = self.wrong.get(&to)?;
        let value = self
            .offers(from, to)
            .find(|&value| self.distance(value, verdict) <= verdict.reach(EXCHANGE_SIGMAS))?;
        // An unrelated value is assumed to be uniformly distributed within the cell's own error.
        let error = self
            .offers(to, to)
            .next()
            .map_or(0.0, |shown| self.distance(shown, verdict));
        let window = 2.0 * self.distance(value, verdict).max(verdict.reach(1.0));
        Some(Fit {
            value,
            chance: (window / error).min(1.0),
        })
    }

    /// Every pair that fits both ways, sorted by most cells and then by least chance of
    /// coincidence.
    fn pairs(&self) -> Vec<Pairs> {
        let mut by_cause: BTreeMap<(usize, Pattern), Pairs> = BTreeMap::new();
        for &one in self.wrong.keys() {
            for (pattern, other) in partners(one) {
                let Some(second) = self.fit(one, other) else {
                    continue;
                };
                let Some(first) = self.fit(other, one) else {
                    continue;
                };
                let pairs = by_cause.entry((one.day, pattern)).or_insert(Pairs {
                    day: one.day,
                    pattern,
                    values: BTreeMap::new(),
                    chance: 1.0,
                });
                pairs
                    .values
                    .extend([(one, first.value), (other, second.value)]);
                pairs.chance *= first.chance * second.chance;
            }
        }
        let mut all: Vec<Pairs> = by_cause.into_values().collect();
        all.sort_by(|a, b| {
            b.values
                .len()
                .cmp(&a.values.len())
                .then(a.chance.total_cmp(&b.chance))
        });
        all
    }

    /// The values of `pairs` together with the rest of their row or column. The rest are cells that
    /// were too similar for their exchange to be noticed, or that have a slip as well.
    fn completed(&self, pairs: &Pairs) -> BTreeMap<CellId, i64> {
        let mut values = pairs.values.clone();
        for one in CellId::of_day(pairs.day).filter(|cell| !pairs.values.contains_key(cell)) {
            let Some(other) = pairs.partner_in_whole(one) else {
                continue;
            };
            let (Some(a), Some(b)) = (self.table[one], self.table[other]) else {
                continue;
            };
            // Leave the rest of a row alone if its cells differ and are not found to be wrong as
            // they are.
            let both_wrong = self.wrong.contains_key(&one) && self.wrong.contains_key(&other);
            let pass_as_they_are = matches!(pairs.pattern, Pattern::Rows(..))
                && !both_wrong
                && (a - b).abs() > NOISE_UNITS;
            if a != b && !pass_as_they_are {
                values.extend([(one, b), (other, a)]);
            }
        }
        values
    }

    /// The evidence for exchanging `pairs`, if a coincidence is unlikely enough to report it.
    fn evidence(&self, pairs: &Pairs) -> Option<ExchangeFix> {
        let (cells, coincidence) = (pairs.values.len(), pairs.chance);
        let mut verdicts = (pairs.values.iter()).map(|(cell, &value)| (self.wrong[cell], value));
        if cells == 2 && (verdicts.clone()).all(|(verdict, _)| !verdict.basis.is_computed()) {
            // Two cells with slips of their own may match by chance, as 1239 and -1240 do if both signs
            // are wrong. The exchange is reported only if it gives other values than the slips do.
            let agree = verdicts.all(|(verdict, value)| verdict.value == value);
            return (coincidence < MAX_COINCIDENCE && !agree).then_some(ExchangeFix::AlsoSlips);
        }
        (cells >= WHOLE_EXCHANGE_CELLS || coincidence < MAX_OFFERED_COINCIDENCE)
            .then_some(ExchangeFix::ByPredictions { cells, coincidence })
    }
}

/// The exchanges that would explain some of the `wrong` cells. No cell is in two.
pub fn propose(observed: &Observations, wrong: &[Verdict]) -> Vec<Exchange> {
    let Observations {
        table,
        defects,
        copies,
        ..
    } = observed;
    // A copied day is explained already.
    let wrong = wrong
        .iter()
        .filter(|verdict| !copies.contains(&verdict.cell.day));
    let matcher = Matcher {
        table,
        defects,
        wrong: wrong.map(|verdict| (verdict.cell, verdict)).collect(),
    };
    let mut taken = BTreeSet::new();
    let mut found = Vec::new();
    for pairs in matcher.pairs() {
        let Some(fix) = matcher.evidence(&pairs) else {
            continue;
        };
        let values = matcher.completed(&pairs);
        if values.keys().all(|cell| !taken.contains(cell)) {
            taken.extend(values.keys().copied());
            found.push((pairs.pattern, values, fix));
        }
    }
    let exchanges = found.into_iter().map(|(pattern, values, fix)| {
        let first = values.keys().next().map_or(0, |cell| cell.day);
        let is_near = |cell: &&CellId| cell.day.abs_diff(first) <= DAYS_PER_PAGE;
        let near = matcher.wrong.keys().filter(is_near);
        let near = near.filter(|cell| !taken.contains(cell));
        let polynomial = |cell: &CellId| (cell.day, cell.term.quantity);
        let is_partner =
            |cell: &&CellId| values.keys().any(|own| polynomial(own) == polynomial(cell));
        let others = OtherErrors {
            nearby: near.clone().count(),
            in_polynomials: near.filter(is_partner).count(),
        };
        Exchange {
            certain: exchange_is_certain(fix, values.len(), others),
            pattern,
            values,
        }
    });
    exchanges.collect()
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Quantity;

    use super::*;
    use crate::Kind;
    use crate::testing::{cell, only_finding, table};

    #[test]
    fn each_pattern_is_named_and_undone() {
        let rows = Quantity::ALL.map(|quantity| (cell(9, quantity, 2), cell(9, quantity, 3)));
        for (pairs, expected) in [
            (&rows[..], Pattern::Rows(2, 3)),
            (
                &[(cell(9, Quantity::Ra, 2), cell(9, Quantity::Dec, 2))],
                Pattern::Columns(Quantity::Ra, Quantity::Dec),
            ),
            (
                &[(cell(9, Quantity::Ra, 2), cell(17, Quantity::Ra, 2))],
                Pattern::Days(8),
            ),
            (
                &[(cell(9, Quantity::Ra, 2), cell(9, Quantity::Dec, 3))],
                Pattern::Cells,
            ),
        ] {
            let mut damaged = table();
            for &(a, b) in pairs {
                (damaged[a], damaged[b]) = (damaged[b], damaged[a]);
            }
            let finding = only_finding(&damaged);
            assert!(
                matches!(finding.kind, Kind::ExchangedCells { pattern, .. } if pattern == expected),
                "{finding:?}"
            );
            finding
                .cell_changes()
                .for_each(|change| damaged[change.cell] = Some(change.units));
            assert_eq!((damaged, finding.certain), (table(), true));
        }
    }
}
