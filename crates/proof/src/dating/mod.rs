//! Which date each day's numbers really belong to.

mod chains;
mod coverage;
mod misdated;

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Date, Table};

use crate::Finding;
use crate::reference::{ReferenceCache, ReferenceError};

/// Days of a chain compared with the reference. Three slips would have to spoil each.
const SAMPLES: usize = 3;
/// Chains searched for in the whole reference; a table with more is not one of the Moon.
const MOST_SEARCHES: usize = 100;

/// Where a day belongs, and how that is known.
#[derive(Clone, Copy, Debug)]
struct Placed {
    date: Date,
    /// The reference has the same numbers on that date.
    confirmed: bool,
    /// Days of its chain whose headings agree, and days in the chain.
    votes: (usize, usize),
}

/// The table's days by their right dates.
pub struct Dating {
    /// For each right date, the day that holds it.
    pub days: BTreeMap<Date, usize>,
    /// Days whose numbers are all those of another day, which has the better claim to them.
    pub copies: BTreeSet<usize>,
    pub findings: Vec<Finding>,
}

fn samples(chain: &[usize]) -> impl Iterator<Item = (i32, usize)> {
    let picks: BTreeSet<usize> = (0..SAMPLES)
        .map(|n| (2 * n + 1) * chain.len() / (2 * SAMPLES))
        .collect();
    picks.into_iter().map(|at| (at as i32, chain[at]))
}

/// The date of the first day of `chain`, found anywhere in the reference.
fn search(
    table: &Table,
    chain: &[usize],
    sky: &mut ReferenceCache<'_>,
) -> Result<Option<Date>, ReferenceError> {
    for (at, day) in samples(chain) {
        if let Some(date) = sky.locate(&table.days[day], table.decimals)? {
            return Ok(Some(date + -at));
        }
    }
    Ok(None)
}

/// The real date of one day of `table` and that day's index, if the reference has its numbers.
pub fn identify(
    table: &Table,
    sky: &mut ReferenceCache<'_>,
) -> Result<Option<(Date, usize)>, ReferenceError> {
    let mut chains = chains::chains(table);
    chains.sort_by_key(|chain| std::cmp::Reverse(chain.len()));
    for chain in chains.iter().take(MOST_SEARCHES) {
        if let Some(first) = search(table, chain, sky)? {
            return Ok(Some((
                first + (chain.len() / 2) as i32,
                chain[chain.len() / 2],
            )));
        }
    }
    Ok(None)
}

fn place(table: &Table, sky: &mut ReferenceCache<'_>) -> Result<Vec<Placed>, ReferenceError> {
    let mut placed: Vec<Placed> = table
        .days
        .iter()
        .map(|day| Placed {
            date: day.date,
            confirmed: false,
            votes: (1, 1),
        })
        .collect();
    let headings: BTreeSet<Date> = table.days.iter().map(|day| day.date).collect();
    let mut chains = chains::chains(table);
    chains.sort_by_key(|chain| std::cmp::Reverse(chain.len()));
    let mut searches = 0;
    for chain in chains {
        // Each heading votes for the date of the chain's first day. So does the earliest, for itself.
        let mut votes: BTreeMap<Date, usize> = chain
            .iter()
            .map(|&day| table.days[day].date)
            .min()
            .map(|date| (date, 0))
            .into_iter()
            .collect();
        chain.iter().zip(0..).for_each(|(&day, at): (_, i32)| {
            *votes.entry(table.days[day].date + -at).or_default() += 1
        });
        let mut starts: Vec<(Date, usize)> =
            votes.iter().map(|(&date, &count)| (date, count)).collect();
        starts.sort_by_key(|&(_, count)| {
            std::cmp::Reverse(if count == 0 { usize::MAX } else { count })
        });
        starts.truncate(4);
        // Exchanged days use their own headings' dates, each once; that outweighs their votes. A tie
        // goes to the dates that no other day is headed with.
        let own: BTreeSet<Date> = chain.iter().map(|&day| table.days[day].date).collect();
        starts.sort_by_cached_key(|&(first, count)| {
            let [own, all] = [&own, &headings]
                .map(|dates| dates.range(first..first + chain.len() as i32).count());
            (own != chain.len(), std::cmp::Reverse(count), all - own)
        });

        let mut found = None;
        for (&(first, _), (at, day)) in starts
            .iter()
            .flat_map(|start| samples(&chain).map(move |sample| (start, sample)))
        {
            if sky.fits(&table.days[day], table.decimals, first + at)? {
                found = Some(first);
                break;
            }
        }
        if found.is_none() && searches < MOST_SEARCHES {
            searches += 1;
            found = search(table, &chain, sky)?;
        }
        let first = found.unwrap_or(starts[0].0);
        for (&day, at) in chain.iter().zip(0..) {
            placed[day] = Placed {
                date: first + at,
                confirmed: found.is_some(),
                votes: (votes.get(&first).copied().unwrap_or(0), chain.len()),
            };
        }
    }
    // A day too garbled to join anything still belongs between two neighbours that leave it room.
    for day in 1..placed.len().saturating_sub(1) {
        let (own, date) = (placed[day], placed[day - 1].date + 1);
        if !own.confirmed
            && own.votes.1 == 1
            && placed[day + 1].date - date == 1
            && !headings.contains(&date)
        {
            placed[day] = Placed {
                date,
                confirmed: false,
                votes: (0, 1),
            };
        }
    }
    Ok(placed)
}

/// Dates the days of `table` and loads the reference for them.
pub fn date(table: &Table, sky: &mut ReferenceCache<'_>) -> Result<Dating, ReferenceError> {
    sky.load(table.days.iter().map(|day| day.date))?;
    let mut placed = place(table, sky)?;

    // A day under its own heading keeps its date. One whose numbers are taken is a copy, and stays
    // under its heading for the decoder to find; if that is taken too, it is a duplicate.
    let mut order: Vec<usize> = (0..table.days.len()).collect();
    order.sort_by_key(|&day| {
        (
            placed[day].date != table.days[day].date,
            std::cmp::Reverse(placed[day].votes.1),
        )
    });
    let (mut days, mut duplicates) = (BTreeMap::new(), Vec::new());
    order.retain(|&day| *days.entry(placed[day].date).or_insert(day) != day);
    for day in order {
        match *days.entry(table.days[day].date).or_insert(day) {
            holder if holder == day => {
                placed[day] = Placed {
                    date: table.days[day].date,
                    confirmed: false,
                    ..placed[day]
                }
            }
            _ => duplicates.push((day, days[&placed[day].date])),
        }
    }
    sky.load(days.keys().copied())?;

    let mut findings = misdated::findings(table, &days, &placed, sky);
    findings.extend(coverage::duplicates(table, duplicates));
    findings.extend(coverage::order(&days, &findings));
    findings.extend(coverage::gaps(table, &days));
    let mut claims: Vec<usize> = days
        .values()
        .copied()
        .filter(|&day| table.days[day].cells.iter().all(Option::is_some))
        .collect();
    claims.sort_by_key(|&day| std::cmp::Reverse((placed[day].confirmed, placed[day].votes.1)));
    let mut seen = BTreeSet::new();
    let copies = claims
        .into_iter()
        .filter(|&day| !seen.insert(&table.days[day].cells))
        .collect();
    Ok(Dating {
        days,
        copies,
        findings,
    })
}

/// `2012 May 3`, or `2012 May 3 to 2012 May 9`.
pub(crate) fn stretch(first: Date, last: Date) -> String {
    if first == last {
        first.in_words()
    } else {
        format!("{} to {}", first.in_words(), last.in_words())
    }
}
