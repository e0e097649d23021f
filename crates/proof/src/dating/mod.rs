//! Determines the date that each day's numbers belong to.

mod chains;
mod coverage;
pub mod gaps;
mod misdated;
mod votes;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use moonpoly_diagnostic::Failure;
use moonpoly_table::Table;

use crate::model::dated_day::{DatedDay, DayIndexByDate};
use crate::{Finding, ReferenceCache};
use coverage::Duplicate;
use votes::Dated;
pub use votes::identify;

/// The table's days, ordered by their right dates.
pub struct Dating {
    /// One for each date, in order.
    pub days: Vec<DatedDay>,
    /// Days that repeat all the numbers of another day, where that other day is better attested.
    pub copies: BTreeSet<usize>,
    /// Days whose own numbers give their date.
    pub confirmed: BTreeSet<usize>,
    pub findings: Vec<Finding>,
}

/// Assigns each date to one day, and lists the days that get no date.
///
/// A day under its own heading keeps its date. A day whose right date is taken is a copy, and stays
/// under its heading for the decoder to find. If that date is taken too, it is a duplicate.
fn assign_dates(table: &Table, dated: &mut [Dated]) -> (DayIndexByDate, Vec<Duplicate>) {
    let mut claimants: Vec<usize> = (0..table.days.len()).collect();
    claimants.sort_by_key(|&day| {
        (
            dated[day].date != table.days[day].date,
            Reverse(dated[day].chain),
        )
    });
    let mut holders = DayIndexByDate::new();
    claimants.retain(|&day| *holders.entry(dated[day].date).or_insert(day) != day);

    let mut duplicates = Vec::new();
    for day in claimants {
        let heading = table.days[day].date;
        if *holders.entry(heading).or_insert(day) == day {
            dated[day] = Dated {
                date: heading,
                confirmed: false,
                ..dated[day]
            };
        } else {
            duplicates.push(Duplicate {
                copy: day,
                kept: holders[&dated[day].date],
            });
        }
    }
    (holders, duplicates)
}

/// The complete days among `holders` that repeat the numbers of a better attested day.
fn copies(table: &Table, holders: &DayIndexByDate, dated: &[Dated]) -> BTreeSet<usize> {
    let whole = holders
        .values()
        .copied()
        .filter(|&day| table.days[day].cells.iter().all(Option::is_some));
    let mut claimants: Vec<usize> = whole.collect();
    claimants.sort_by_key(|&day| Reverse((dated[day].confirmed, dated[day].chain)));
    let mut seen = BTreeSet::new();
    claimants
        .into_iter()
        .filter(|&day| !seen.insert(&table.days[day].cells))
        .collect()
}

/// Dates the days of `table` and loads the reference for them.
pub fn date(table: &Table, reference: &mut ReferenceCache<'_>) -> Result<Dating, Failure> {
    reference.load(table.days.iter().map(|day| day.date))?;
    let mut dated = votes::date_days(table, reference)?;
    let (holders, duplicates) = assign_dates(table, &mut dated);
    reference.load(holders.keys().copied())?;

    let name = reference.name(&Vec::from_iter(holders.keys().copied()));
    let mut findings = misdated::findings(table, &holders, &dated, name.as_deref());
    findings.extend(coverage::duplicates(table, duplicates));
    findings.extend(coverage::order(&holders, &findings));

    Ok(Dating {
        days: holders
            .iter()
            .map(|(&date, &day)| DatedDay { day, date })
            .collect(),
        copies: copies(table, &holders, &dated),
        confirmed: (0..dated.len())
            .filter(|&day| dated[day].confirmed)
            .collect(),
        findings,
    })
}

/// The days of `table` that proofreading checks, with their right dates.
pub fn right_dates(
    table: &Table,
    reference: &mut ReferenceCache<'_>,
) -> Result<Vec<DatedDay>, Failure> {
    Ok(date(table, reference)?.days)
}
