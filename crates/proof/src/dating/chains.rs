//! Strings days together by their numbers, whatever their headings say.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Date, Quantity, Table};

use crate::joins::{self, Misfit};

/// Days tried as the successor of one day. More than a few are copies of each other.
const MOST_TRIED: usize = 4;

/// Whether day `next` carries on from `day`: one quantity in value and slope, or two in value.
/// Unrelated days do either about once in 10^10 times, and a few slips leave one of them true.
fn meets(table: &Table, day: usize, next: usize) -> bool {
    let met = Quantity::ALL.map(|quantity| {
        let (misfit, tolerance) = (
            Misfit::between(
                &table.days[day],
                &table.days[next],
                quantity,
                table.decimals,
            ),
            Misfit::tolerance(quantity, table.decimals),
        );
        misfit.map_or((false, false), |misfit| {
            (
                misfit.within(tolerance),
                misfit.value.abs() <= tolerance.value,
            )
        })
    });
    // With few decimals the parallax alone matches too many days.
    let telling = |n: usize| n != Quantity::Hp as usize || table.decimals.hp >= 7;
    (0..3).any(|n| met[n].0 && telling(n)) || met.iter().filter(|met| met.1).count() >= 2
}

/// The runs of days that follow each other in the sky. Each day is in exactly one.
pub fn chains(table: &Table) -> Vec<Vec<usize>> {
    let count = table.days.len();
    let (mut next, mut follows) = (vec![None; count], vec![false; count]);
    let mut by_date: BTreeMap<Date, Vec<usize>> = BTreeMap::new();
    table
        .days
        .iter()
        .enumerate()
        .for_each(|(n, day)| by_date.entry(day.date).or_default().push(n));
    for (day, next) in next.iter_mut().enumerate() {
        let mut tried = by_date
            .get(&(table.days[day].date + 1))
            .into_iter()
            .flatten()
            .take(MOST_TRIED);
        *next = tried
            .find(|&&other| !follows[other] && meets(table, day, other))
            .copied();
        next.iter().for_each(|&other| follows[other] = true);
    }

    // Where the headings lead nowhere, look for the day that starts where this one ends.
    let start = |day: usize, quantity: Quantity| {
        Some((
            quantity,
            table.days[day].cells[quantity.slots().start]?,
            day,
        ))
    };
    let starts: BTreeSet<_> = (0..count)
        .filter(|&day| !follows[day])
        .flat_map(|day| Quantity::ALL.map(|q| start(day, q)))
        .flatten()
        .collect();
    for day in (0..count)
        .filter(|&day| next[day].is_none())
        .collect::<Vec<_>>()
    {
        let near = |quantity: Quantity| {
            let (end, turn) = (
                joins::end(&table.days[day], quantity)?.value,
                360.0 * table.decimals.degree(quantity),
            );
            let (end, reach) = (
                if end >= turn { end - turn } else { end },
                Misfit::tolerance(quantity, table.decimals).value,
            );
            Some(
                starts
                    .range(
                        (quantity, (end - reach) as i64, 0)
                            ..=(quantity, (end + reach) as i64, usize::MAX),
                    )
                    .take(MOST_TRIED),
            )
        };
        let mut tried = Quantity::ALL
            .into_iter()
            .filter_map(near)
            .flatten()
            .map(|start| start.2);
        next[day] =
            tried.find(|&other| other != day && !follows[other] && meets(table, day, other));
        next[day]
            .into_iter()
            .for_each(|other| follows[other] = true);
    }

    // Heads first; what is then left goes round in circles, which no real Moon does.
    let mut taken = vec![false; count];
    let heads = (0..count).filter(|&day| !follows[day]).chain(0..count);
    let chain = |head: usize| {
        std::iter::successors(Some(head), |&day| next[day])
            .take_while(|&day| !std::mem::replace(&mut taken[day], true))
            .collect::<Vec<_>>()
    };
    heads.map(chain).filter(|chain| !chain.is_empty()).collect()
}
