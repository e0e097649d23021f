//! One proofreading of a table with slips planted in it.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::{Failure, Rule, Severity};
use moonpoly_table::{Basis, CellId, Table};

use super::Planted;
use crate::Legibility;
use crate::{Finding, ReferenceCache, proofread};

/// The outcome for one planted slip.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub planted: Planted,
    /// An error names its cell.
    pub found: bool,
    /// An error or a warning names its cell.
    pub is_mentioned: bool,
    /// The first suggestion for its cell is the value that was there.
    pub right: bool,
    /// What `fix` would write in its cell.
    pub written: Option<i64>,
}

impl Case {
    /// Whether a certain fix restores its cell.
    pub fn is_fixed(&self) -> bool {
        self.written == Some(self.planted.truth)
    }

    /// Whether a certain fix writes something else there.
    pub fn is_wrongly_fixed(&self) -> bool {
        self.written.is_some() && !self.is_fixed()
    }
}

pub struct Trial {
    pub cases: Vec<Case>,
    /// The rule of each error and warning.
    pub reported: Vec<Rule>,
    pub false_alarms: usize,
    /// Cells without a slip that a certain fix would change.
    pub harmed: Vec<CellId>,
}

impl Trial {
    fn score(slips: &[Planted], findings: &[Finding]) -> Self {
        let suggested: BTreeMap<CellId, i64> =
            findings.iter().flat_map(Finding::suggested_cells).collect();
        let certain = findings
            .iter()
            .filter(|finding| finding.fix() == Some(Basis::Certain));
        let mut written: BTreeMap<CellId, i64> =
            certain.flat_map(Finding::suggested_cells).collect();
        let errors = findings.iter().filter(|finding| {
            finding.severity() == Severity::Error && finding.rule() != Rule::OtherRecipe
        });
        let named: Vec<BTreeSet<CellId>> = errors.map(Finding::cells).collect();
        let mentioned = BTreeSet::from_iter(findings.iter().flat_map(Finding::cells));
        let cases = slips.iter().map(|&planted| Case {
            planted,
            is_mentioned: mentioned.contains(&planted.cell),
            found: named.iter().any(|cells| cells.contains(&planted.cell)),
            right: suggested.get(&planted.cell) == Some(&planted.truth),
            written: written.remove(&planted.cell),
        });
        Self {
            cases: cases.collect(),
            reported: findings
                .iter()
                .filter(|finding| finding.severity() != Severity::Note)
                .map(Finding::rule)
                .collect(),
            false_alarms: named
                .iter()
                .filter(|cells| slips.iter().all(|slip| !cells.contains(&slip.cell)))
                .count(),
            harmed: written.into_keys().collect(),
        }
    }

    pub fn wrongly_fixed(&self) -> impl Iterator<Item = CellId> {
        let planted = self.cases.iter().filter(|case| case.is_wrongly_fixed());
        planted
            .map(|case| case.planted.cell)
            .chain(self.harmed.iter().copied())
    }
}

/// A right table to plant slips in.
pub struct TrialTable<'a> {
    pub table: &'a Table,
    pub reference: &'a ReferenceCache<'a>,
}

impl TrialTable<'_> {
    pub fn run(&self, slips: &[Planted]) -> Result<Trial, Failure> {
        let mut damaged = self.table.clone();
        for slip in slips {
            damaged[slip.cell] = Some(slip.read);
        }
        let proof = proofread(
            &damaged,
            &Legibility::default(),
            &mut self.reference.clone(),
        )?;
        Ok(Trial::score(slips, &proof.findings))
    }

    /// Removes slips from a `trial` that `fails` at `cell`, for as long as it still fails. The
    /// slips furthest from the cell go first, in batches that halve in size.
    pub fn shrink(
        &self,
        trial: &Trial,
        cell: CellId,
        fails: impl Fn(&Trial) -> bool,
    ) -> Result<Shrunk, Failure> {
        let mut slips: Vec<Planted> = trial.cases.iter().map(|case| case.planted).collect();
        slips.sort_by_key(|slip| {
            (
                slip.cell != cell,
                slip.cell.term.quantity != cell.term.quantity,
                slip.cell.day.abs_diff(cell.day),
            )
        });
        let own = usize::from(slips.first().is_some_and(|slip| slip.cell == cell));
        let mut batch = slips.len();
        while batch > 0 {
            let mut end = slips.len();
            while end > own {
                let start = end.saturating_sub(batch).max(own);
                let fewer = [&slips[..start], &slips[end..]].concat();
                if fails(&self.run(&fewer)?) {
                    slips = fewer;
                }
                end = start;
            }
            batch /= 2;
        }
        Ok(Shrunk { cell, slips })
    }
}

/// A failure, reduced to the fewest slips that still cause it.
#[derive(Clone, Debug)]
pub struct Shrunk {
    /// The cell that was missed or wrongly fixed.
    pub cell: CellId,
    /// The slips that cause the failure. The cell's own slip comes first, if it has one.
    pub slips: Vec<Planted>,
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Quantity;

    use super::*;
    use crate::testing::{cell, table};
    use crate::{Change, Kind, Slip, Subject};

    fn planted(day: usize) -> Planted {
        let cell = cell(day, Quantity::Ra, 2);
        let truth = table()[cell].unwrap();
        Planted {
            cell,
            slip: Slip::Sign,
            truth,
            read: -truth,
        }
    }

    fn certain_fix(cell: CellId, units: i64) -> Finding {
        let kind = Kind::ExampleOfAnotherDay {
            date: moonpoly_table::Date::J2000,
        };
        Finding {
            changes: vec![Change::cell(cell, units)],
            certain: true,
            ..Finding::new(kind, Subject::Cell(cell), None)
        }
    }

    /// The decoder makes no wrong fix here, so the findings are constructed by the test.
    #[test]
    fn a_miss_a_wrong_fix_and_a_harmed_cell_are_each_counted() {
        let slips = [1, 2, 3].map(planted);
        let trusted = cell(9, Quantity::Hp, 0);
        let findings = [
            certain_fix(slips[0].cell, slips[0].truth),
            certain_fix(slips[1].cell, 7),
            certain_fix(trusted, 7),
        ];
        let trial = Trial::score(&slips, &findings);
        let outcomes: Vec<_> = trial
            .cases
            .iter()
            .map(|case| (case.found, case.is_fixed()))
            .collect();
        assert_eq!(
            (&outcomes[..], trial.false_alarms),
            (&[(true, true), (true, false), (false, false)][..], 1)
        );
        assert_eq!(
            trial.wrongly_fixed().collect::<Vec<_>>(),
            [slips[1].cell, trusted]
        );
    }

    #[test]
    fn shrinking_keeps_only_the_slips_that_the_failure_needs() {
        let subject = TrialTable {
            table: &table(),
            reference: &ReferenceCache::new(None),
        };
        let slips = [3, 9, 15, 21, 27].map(planted);
        let needs_day_27 = |trial: &Trial| trial.cases.iter().any(|case| case.planted == slips[4]);
        let shrunk = subject
            .shrink(&subject.run(&slips).unwrap(), slips[1].cell, needs_day_27)
            .unwrap();
        assert_eq!(shrunk.slips, [slips[1], slips[4]]);
    }
}
