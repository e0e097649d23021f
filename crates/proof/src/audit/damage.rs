//! Imitates damage heavier than one isolated slip, and counts how well it is fixed.

use moonpoly_diagnostic::{Failure, Severity};
use moonpoly_table::{Basis, CellId, DAYS_PER_PAGE, Quantity, Sign, Table};
use proptest::prelude::*;
use proptest::test_runner::TestRng;

use super::LARGE;
use super::plant::slipped;
use crate::Legibility;
use crate::model::digits::{Digits, length};
use crate::model::slips::Slip;
use crate::thresholds::{
    BURST_DAYS, BURST_RATE, DENSE_DAMAGE_RATES, GROSS_ERROR_UNITS, LARGEST_ERROR_EXPONENT,
    SPARSE_DAMAGE_RATE,
};
use crate::{Finding, ReferenceCache, proofread};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Damage {
    /// A slip in 5 to 30% of the cells.
    Dense,
    /// A slip in half the cells of a few days.
    Burst,
    /// Two slips in each of some cells.
    TwoSlips,
    /// Errors of any size that are not slips.
    AnyError,
    /// A page with one digit read as another.
    Digit,
    /// A page without its minus signs.
    Signs,
    /// A page with its points read as zero.
    Point,
    /// A page with zeros for its last digits.
    Cut,
}

fn with_slip(units: i64, rng: &mut TestRng) -> i64 {
    let slip = Slip::COMMON[rng.random_range(0..Slip::COMMON.len())];
    slipped(
        units,
        slip,
        rng.random_range(0..length(units)),
        rng.random_range(1..10),
    )
}

fn with_digit(units: i64, right: i64, read: i64) -> i64 {
    let size = (0..length(units)).fold(units.abs(), |size, position| {
        let digits = Digits::at(size, position);
        if digits.digit == right {
            digits.replaced(read)
        } else {
            size
        }
    });
    Sign::of(units).apply(size)
}

impl Damage {
    /// Every kind.
    pub const ALL: [Self; 8] = [
        Self::Dense,
        Self::Burst,
        Self::TwoSlips,
        Self::AnyError,
        Self::Digit,
        Self::Signs,
        Self::Point,
        Self::Cut,
    ];

    /// The name used in reports.
    pub fn key(self) -> &'static str {
        match self {
            Self::Dense => "dense",
            Self::Burst => "burst",
            Self::TwoSlips => "two-slips",
            Self::AnyError => "any-error",
            Self::Digit => "digit",
            Self::Signs => "signs",
            Self::Point => "point",
            Self::Cut => "cut",
        }
    }

    /// The days to damage in a table of `days` days, and the fraction of their cells to change.
    fn extent(self, days: usize, rng: &mut TestRng) -> (std::ops::Range<usize>, f64) {
        let (length, fraction) = match self {
            Self::Dense => (days, rng.random_range(DENSE_DAMAGE_RATES)),
            Self::Burst => (BURST_DAYS.min(days), BURST_RATE),
            Self::TwoSlips | Self::AnyError => (days, SPARSE_DAMAGE_RATE),
            Self::Digit | Self::Signs | Self::Point | Self::Cut => (DAYS_PER_PAGE.min(days), 1.0),
        };
        let first = rng.random_range(0..=days - length);
        (first..first + length, fraction)
    }

    pub fn apply_to(self, right: &Table, rng: &mut TestRng) -> Table {
        let (days, fraction) = self.extent(right.days.len(), rng);
        let (digit, other) = (rng.random_range(0..10), rng.random_range(1..10));
        let cut = 10_i64.pow(rng.random_range(1..=3));
        let mut table = right.clone();
        for cell in days.flat_map(CellId::of_day) {
            let Some(units) = right[cell].filter(|_| rng.random_bool(fraction)) else {
                continue;
            };
            table[cell] = Some(match self {
                Self::Dense | Self::Burst => with_slip(units, rng),
                Self::TwoSlips => with_slip(with_slip(units, rng), rng),
                Self::AnyError => {
                    let size = 10_f64.powf(rng.random_range(0.0..LARGEST_ERROR_EXPONENT)) as i64;
                    if rng.random() {
                        units + size
                    } else {
                        units - size
                    }
                }
                Self::Digit => with_digit(units, digit, (digit + other) % 10),
                Self::Signs => units.abs(),
                Self::Point => {
                    with_point_as_zero(right, cell.term.quantity, cell.term.index, units)
                }
                Self::Cut => units / cut * cut,
            });
        }
        table
    }
}

fn with_point_as_zero(table: &Table, quantity: Quantity, index: usize, units: i64) -> i64 {
    if index > 1 {
        return units;
    }
    let digits = Digits::at(units.abs(), table.decimals.of(quantity).into());
    Sign::of(units).apply(digits.inserted(0))
}

/// The effect of the certain fixes on some damaged tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FixCounts {
    pub tables: usize,
    /// Cells that the damage changed.
    pub bad: usize,
    /// Damaged cells that were restored.
    pub fixed: usize,
    /// Damaged cells that were given a wrong value within the noise of the right one.
    pub nearly: usize,
    /// Damaged cells that were given a value further off.
    pub wrongly: usize,
    /// Undamaged cells that were changed.
    pub harmed: usize,
    /// Tables that still had a gross error, although no error was left to report.
    pub passed: usize,
}

impl std::iter::Sum for FixCounts {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            tables: sum.tables + part.tables,
            bad: sum.bad + part.bad,
            fixed: sum.fixed + part.fixed,
            nearly: sum.nearly + part.nearly,
            wrongly: sum.wrongly + part.wrongly,
            harmed: sum.harmed + part.harmed,
            passed: sum.passed + part.passed,
        })
    }
}

impl FixCounts {
    fn score(right: &Table, damaged: &Table, findings: &[Finding]) -> Self {
        let errors = findings
            .iter()
            .filter(|finding| finding.severity() == Severity::Error);
        let (certain, left): (Vec<_>, Vec<_>) =
            errors.partition(|finding| finding.fix() == Some(Basis::Certain));
        let mut fixed = damaged.clone();
        for change in certain.into_iter().flat_map(Finding::cell_changes) {
            fixed[change.cell] = Some(change.units);
        }
        let mut counts = Self {
            tables: 1,
            ..Self::default()
        };
        let mut worst = 0;
        for cell in right.cells() {
            let is_bad = damaged[cell] != right[cell];
            let off = fixed[cell]
                .zip(right[cell])
                .map_or(0, |(fixed, right)| (fixed - right).abs());
            worst = worst.max(off);
            counts.bad += usize::from(is_bad);
            match off {
                _ if fixed[cell] == damaged[cell] => {}
                _ if !is_bad => counts.harmed += 1,
                0 => counts.fixed += 1,
                LARGE.. => counts.wrongly += 1,
                _ => counts.nearly += 1,
            }
        }
        counts.passed = usize::from(worst >= GROSS_ERROR_UNITS && left.is_empty());
        counts
    }

    /// Proofreads `damaged`, which is a damaged copy of `right`, and counts the outcomes.
    pub fn of(
        right: &Table,
        damaged: &Table,
        reference: &ReferenceCache<'_>,
    ) -> Result<Self, Failure> {
        let proof = proofread(damaged, &Legibility::default(), &mut reference.clone())?;
        Ok(Self::score(right, damaged, &proof.findings))
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Date;

    use super::*;
    use crate::testing::{add_error, cell, table};
    use crate::{Change, Kind, Subject};

    #[test]
    fn each_outcome_of_a_fix_is_counted_as_what_it_is() {
        let right = table();
        let cells = [0, 1, 2, 3, 4].map(|day| cell(day, Quantity::Ra, 2));
        let mut damaged = right.clone();
        cells[1..]
            .iter()
            .for_each(|&cell| add_error(&mut damaged, cell, 1000));
        let changes = cells
            .iter()
            .zip([1, 0, 4, 5])
            .map(|(&cell, off)| Change::cell(cell, right[cell].unwrap() + off));
        let kind = Kind::ExampleOfAnotherDay { date: Date::J2000 };
        let fix = Finding {
            changes: changes.collect(),
            certain: true,
            ..Finding::new(kind, Subject::Table, None)
        };
        assert_eq!(
            FixCounts::score(&right, &damaged, &[fix]),
            FixCounts {
                tables: 1,
                bad: 4,
                fixed: 1,
                nearly: 1,
                wrongly: 1,
                harmed: 1,
                passed: 1
            }
        );
    }
}
