//! Dates each chain of days by the reference, or else by a majority vote of its headings.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::Failure;
use moonpoly_table::{Date, Table};

use super::chains;
use crate::ReferenceCache;
use crate::model::dated_day::DatedDay;
use crate::thresholds::{CHAIN_SAMPLES, MAX_CHAIN_SEARCHES, MAX_CHAIN_STARTS};

/// The right date of a day, and the evidence for it.
#[derive(Clone, Copy, Debug)]
pub struct Dated {
    pub date: Date,
    /// The reference has the same numbers on that date.
    pub confirmed: bool,
    /// Days of its chain whose headings agree.
    pub votes: usize,
    /// Days in its chain.
    pub chain: usize,
}

/// A date for the first day of a chain.
#[derive(Clone, Copy)]
struct Start {
    date: Date,
    votes: usize,
}

/// Evenly spaced positions in a chain of `length` days.
fn samples(length: usize) -> BTreeSet<usize> {
    (0..CHAIN_SAMPLES)
        .map(|part| (2 * part + 1) * length / (2 * CHAIN_SAMPLES))
        .collect()
}

/// The date of the first day of `chain`, found anywhere in the reference.
fn search(
    table: &Table,
    chain: &[usize],
    reference: &mut ReferenceCache<'_>,
) -> Result<Option<Date>, Failure> {
    for position in samples(chain.len()) {
        if let Some(date) = reference.search(&table.days[chain[position]], table.decimals)? {
            return Ok(Some(date + -(position as i32)));
        }
    }
    Ok(None)
}

/// The real date of one day of `table`, if the reference has its numbers.
pub fn identify(
    table: &Table,
    reference: &mut ReferenceCache<'_>,
) -> Result<Option<DatedDay>, Failure> {
    for chain in chains::longest_first(table).iter().take(MAX_CHAIN_SEARCHES) {
        if let Some(first) = search(table, chain, reference)? {
            let middle = chain.len() / 2;
            return Ok(Some(DatedDay {
                day: chain[middle],
                date: first + middle as i32,
            }));
        }
    }
    Ok(None)
}

/// Each heading of `chain` votes for the date that it implies for the first day. The earliest
/// heading is a candidate too, even if it has no votes.
fn count_votes(table: &Table, chain: &[usize]) -> BTreeMap<Date, usize> {
    let headings = chain.iter().map(|&day| table.days[day].date);
    let mut votes: BTreeMap<Date, usize> = headings
        .clone()
        .min()
        .map(|earliest| (earliest, 0))
        .into_iter()
        .collect();
    for (position, heading) in (0..).zip(headings) {
        *votes.entry(heading + -position).or_default() += 1;
    }
    votes
}

/// The likeliest starts of `chain`, best first. `headings` are those of the whole table.
///
/// Days that were only exchanged use each of their own headings once, so a start that does so ranks
/// first. Ties in the vote go to the dates that no other day is headed with.
fn starts(
    table: &Table,
    chain: &[usize],
    votes: &BTreeMap<Date, usize>,
    headings: &BTreeSet<Date>,
) -> Vec<Start> {
    let mut starts: Vec<Start> = votes
        .iter()
        .map(|(&date, &votes)| Start { date, votes })
        .collect();
    starts.sort_by_key(|start| (start.votes > 0, Reverse(start.votes)));
    starts.truncate(MAX_CHAIN_STARTS);

    let own: BTreeSet<Date> = chain.iter().map(|&day| table.days[day].date).collect();
    starts.sort_by_cached_key(|start| {
        let dates = start.date..start.date + chain.len() as i32;
        let (own, all) = (
            own.range(dates.clone()).count(),
            headings.range(dates).count(),
        );
        (own != chain.len(), Reverse(start.votes), all - own)
    });
    starts
}

/// The first of `starts` that the reference confirms.
fn confirm(
    table: &Table,
    chain: &[usize],
    starts: &[Start],
    reference: &mut ReferenceCache<'_>,
) -> Result<Option<Date>, Failure> {
    for start in starts {
        for position in samples(chain.len()) {
            if reference.fits(
                &table.days[chain[position]],
                table.decimals,
                start.date + position as i32,
            )? {
                return Ok(Some(start.date));
            }
        }
    }
    Ok(None)
}

/// Dates a day that is too garbled to join anything, if its neighbours leave exactly one date free.
fn fill_gaps(dated: &mut [Dated], headings: &BTreeSet<Date>) {
    for day in 1..dated.len().saturating_sub(1) {
        let date = dated[day - 1].date + 1;
        let is_alone = !dated[day].confirmed && dated[day].chain == 1;
        if is_alone && dated[day + 1].date - date == 1 && !headings.contains(&date) {
            dated[day] = Dated {
                date,
                confirmed: false,
                votes: 0,
                chain: 1,
            };
        }
    }
}

/// If the reference has most days in one other year, moves the days that it has nowhere to that year
/// too. They are incomplete or damaged, and their headings are no better than the rest.
fn follow_other_year(table: &Table, dated: &mut [Dated]) {
    let shift = |day: usize, own: &Dated| own.date.year() - table.days[day].date.year();
    let confirmed = dated.iter().enumerate().filter(|(_, own)| own.confirmed);
    let mut shifts = Vec::from_iter(confirmed.map(|(day, own)| shift(day, own)));
    shifts.sort_unstable();
    let commonest = shifts
        .chunk_by(i32::eq)
        .find(|same| 2 * same.len() > dated.len());
    let Some(&[years, ..]) = commonest.filter(|same| same[0] != 0) else {
        return;
    };
    for own in dated.iter_mut().filter(|own| !own.confirmed) {
        let (year, month, day) = own.date.parts();
        own.date = Date::new(year + years, month, day).unwrap_or(own.date);
    }
}

/// Dates single days by their own numbers, where their chain has not done so or contradicts them.
///
/// A day keeps its heading if the reference has its numbers on that date, even if it seems to join another day.
/// A day with too few cells for a join or a search is tried at the dates next to its neighbours in the source.
fn believe_own_numbers(
    table: &Table,
    dated: &mut [Dated],
    reference: &mut ReferenceCache<'_>,
) -> Result<(), Failure> {
    for (index, day) in table.days.iter().enumerate() {
        let beside = |other: Option<usize>, days: i32| {
            let neighbour = dated.get(other?).filter(|neighbour| neighbour.confirmed)?;
            Some(neighbour.date + days)
        };
        let dates = match dated[index] {
            Dated { date, .. } if date != day.date => [Some(day.date), None],
            Dated {
                confirmed: false,
                chain: 1,
                ..
            } => [beside(Some(index + 1), -1), beside(index.checked_sub(1), 1)],
            _ => continue,
        };
        for date in dates.into_iter().flatten() {
            if reference.fits(day, table.decimals, date)? {
                dated[index] = Dated {
                    date,
                    confirmed: true,
                    votes: 1,
                    chain: 1,
                };
                break;
            }
        }
    }
    Ok(())
}

/// The right date of each day of `table`. Several days may get the same date.
pub fn date_days(table: &Table, reference: &mut ReferenceCache<'_>) -> Result<Vec<Dated>, Failure> {
    let mut dated: Vec<Dated> = table
        .days
        .iter()
        .map(|day| Dated {
            date: day.date,
            confirmed: false,
            votes: 1,
            chain: 1,
        })
        .collect();
    let headings: BTreeSet<Date> = table.days.iter().map(|day| day.date).collect();
    let mut searches = 0;
    for chain in chains::longest_first(table) {
        let votes = count_votes(table, &chain);
        let starts = starts(table, &chain, &votes, &headings);
        let mut found = confirm(table, &chain, &starts, reference)?;
        if found.is_none() && searches < MAX_CHAIN_SEARCHES {
            searches += 1;
            found = search(table, &chain, reference)?;
        }
        let first = found.unwrap_or(starts[0].date);
        let votes = votes.get(&first).copied().unwrap_or(0);
        for (position, &day) in (0..).zip(&chain) {
            dated[day] = Dated {
                date: first + position,
                confirmed: found.is_some(),
                votes,
                chain: chain.len(),
            };
        }
    }
    believe_own_numbers(table, &mut dated, reference)?;
    follow_other_year(table, &mut dated);
    fill_gaps(&mut dated, &headings);
    Ok(dated)
}
