//! Findings about days that are duplicated or out of order.

use std::collections::BTreeSet;

use moonpoly_table::{Date, Table, Term};

use crate::certainty::structure::duplicate_is_certain;
use crate::findings::Stretch;
use crate::model::dated_day::{DatedDay, DayIndexByDate};
use crate::{Change, Finding, Kind, Subject};

/// A second copy of a day, and the copy that is kept.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Duplicate {
    pub copy: usize,
    pub kept: usize,
}

impl Duplicate {
    fn date(self, table: &Table) -> Date {
        table.days[self.kept].date
    }

    /// The coefficients in which the two copies differ.
    fn differing(self, table: &Table) -> Vec<Term> {
        let (copy, kept) = (&table.days[self.copy], &table.days[self.kept]);
        Term::all()
            .filter(|&term| copy[term].is_some() && copy[term] != kept[term])
            .collect()
    }
}

/// One finding for each duplicate that differs, and one for each run of identical duplicates.
pub fn duplicates(table: &Table, mut duplicates: Vec<Duplicate>) -> Vec<Finding> {
    duplicates.sort_unstable();
    duplicates
        .chunk_by(|a, b| {
            b.date(table) - a.date(table) == 1
                && a.differing(table).is_empty()
                && b.differing(table).is_empty()
        })
        .map(|run| {
            let dates = Stretch::new(run[0].date(table), run[run.len() - 1].date(table));
            let differing = run[0].differing(table);
            Finding {
                changes: run
                    .iter()
                    .map(|duplicate| Change::Drop(duplicate.copy))
                    .collect(),
                certain: duplicate_is_certain(differing.len()),
                ..Finding::new(
                    Kind::DuplicateDay { dates, differing },
                    Subject::Day(run[0].copy),
                    Some(dates.first),
                )
            }
        })
        .collect()
}

/// One warning if the days are out of order, ignoring those that `findings` give new dates.
pub fn order(holders: &DayIndexByDate, findings: &[Finding]) -> Option<Finding> {
    let changes = findings.iter().flat_map(|finding| &finding.changes);
    let moved: BTreeSet<usize> = changes
        .filter_map(|change| change.new_date())
        .map(|dated| dated.day)
        .collect();
    let mut given: Vec<DatedDay> = holders
        .iter()
        .map(|(&date, &day)| DatedDay { day, date })
        .filter(|dated| !moved.contains(&dated.day))
        .collect();
    given.sort_unstable_by_key(|dated| dated.day);
    let mut backwards = given
        .iter()
        .zip(given.iter().skip(1))
        .filter(|(before, own)| own.date < before.date);
    let times = backwards.clone().count();
    let (before, own) = backwards.next()?;
    Some(Finding::new(
        Kind::DayOrder {
            times,
            date: own.date,
            after: before.date,
        },
        Subject::Day(own.day),
        Some(own.date),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{add_error, cell, only_finding, table};

    #[test]
    fn a_second_copy_is_dropped_as_certain_only_if_it_is_the_same() {
        let mut table = table();
        table.days.push(table.days[4].clone());
        assert!(only_finding(&table).certain);
        add_error(&mut table, cell(30, moonpoly_table::Quantity::Hp, 4), 1);
        let finding = only_finding(&table);
        assert_eq!(
            (finding.changes, finding.certain),
            (vec![Change::Drop(30)], false)
        );
    }
}
