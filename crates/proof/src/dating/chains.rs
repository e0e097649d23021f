//! Strings days together by their numbers, whatever their headings say.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::evaluate::TURN;
use moonpoly_table::{ByQuantity, Date, Quantity, Table, Term};

use crate::joins::{self, Misfit};

/// Days tried as the successor of one day. More than a few are copies of each
/// other.
const MOST_TRIED: usize = 4;
/// With fewer decimals than this, the parallax alone matches too many days.
const TELLING_PARALLAX: u8 = 7;

/// The value with which a day begins. These sort by quantity and then by value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Opening {
    quantity: Quantity,
    a0: i64,
    day: usize,
}

struct Links<'a> {
    table: &'a Table,
    tolerances: ByQuantity<Misfit>,
    /// The successor of each day.
    next: Vec<Option<usize>>,
    /// Whether each day is some day's successor.
    follows: Vec<bool>,
}

impl Links<'_> {
    /// Whether day `next` carries on from `day`: one quantity in value and
    /// slope, or two in value. Unrelated days do either about once in 10^10
    /// times, and a few slips leave one of them true.
    fn meets(&self, day: usize, next: usize) -> bool {
        let Table { days, decimals, .. } = self.table;
        let mut in_value = 0;
        for quantity in Quantity::ALL {
            let Some(misfit) = Misfit::between(&days[day], &days[next], quantity, *decimals) else {
                continue;
            };
            let is_telling = quantity != Quantity::Hp || decimals.hp >= TELLING_PARALLAX;
            if is_telling && misfit.within(self.tolerances[quantity]) {
                return true;
            }
            in_value += usize::from(misfit.value.abs() <= self.tolerances[quantity].value);
        }
        in_value > 1
    }

    /// Links `day` to the first of `candidates` that is free and carries on
    /// from it.
    fn link(&mut self, day: usize, candidates: impl IntoIterator<Item = usize>) {
        let mut free = candidates
            .into_iter()
            .filter(|&other| other != day && !self.follows[other]);
        if let Some(next) = free.find(|&other| self.meets(day, other)) {
            self.next[day] = Some(next);
            self.follows[next] = true;
        }
    }

    fn link_by_headings(&mut self) {
        let mut by_date: BTreeMap<Date, Vec<usize>> = BTreeMap::new();
        for (n, day) in self.table.days.iter().enumerate() {
            by_date.entry(day.date).or_default().push(n);
        }
        for (n, day) in self.table.days.iter().enumerate() {
            self.link(
                n,
                by_date
                    .get(&(day.date + 1))
                    .into_iter()
                    .flatten()
                    .copied()
                    .take(MOST_TRIED),
            );
        }
    }

    /// The days among `openings` that begin about where `quantity` of `day`
    /// ends.
    fn near(&self, openings: &BTreeSet<Opening>, day: usize, quantity: Quantity) -> Vec<usize> {
        let Some(Misfit { value: end, .. }) = joins::end(&self.table.days[day], quantity) else {
            return Vec::new();
        };
        let turn = TURN * self.table.decimals.degree(quantity);
        let end = if end >= turn { end - turn } else { end };
        let reach = self.tolerances[quantity].value;
        let lowest = Opening {
            quantity,
            a0: (end - reach) as i64,
            day: 0,
        };
        let highest = Opening {
            quantity,
            a0: (end + reach) as i64,
            day: usize::MAX,
        };
        openings
            .range(lowest..=highest)
            .take(MOST_TRIED)
            .map(|opening| opening.day)
            .collect()
    }

    /// Where the headings lead nowhere, looks for the day that starts where one
    /// ends.
    fn link_by_values(&mut self) {
        let mut openings = BTreeSet::new();
        for (day, own) in self
            .table
            .days
            .iter()
            .enumerate()
            .filter(|&(day, _)| !self.follows[day])
        {
            openings.extend(Quantity::ALL.into_iter().filter_map(|quantity| {
                Some(Opening {
                    quantity,
                    a0: own[Term { quantity, index: 0 }]?,
                    day,
                })
            }));
        }
        for day in 0..self.next.len() {
            if self.next[day].is_none() {
                let candidates = Quantity::ALL.map(|quantity| self.near(&openings, day, quantity));
                self.link(day, candidates.concat());
            }
        }
    }

    fn chains(&self) -> Vec<Vec<usize>> {
        let days = 0..self.next.len();
        let mut taken = vec![false; days.len()];
        // Heads first; what is then left goes round in circles, which no real
        // Moon does.
        let heads = days.clone().filter(|&day| !self.follows[day]).chain(days);
        heads
            .map(|head| {
                std::iter::successors(Some(head), |&day| self.next[day])
                    .take_while(|&day| !std::mem::replace(&mut taken[day], true))
                    .collect::<Vec<usize>>()
            })
            .filter(|chain| !chain.is_empty())
            .collect()
    }
}

/// The runs of days that carry on from each other. Each day is in exactly
/// one.
pub fn longest_first(table: &Table) -> Vec<Vec<usize>> {
    let mut links = Links {
        table,
        tolerances: ByQuantity::from_fn(|quantity| Misfit::tolerance(quantity, table.decimals)),
        next: vec![None; table.days.len()],
        follows: vec![false; table.days.len()],
    };
    links.link_by_headings();
    links.link_by_values();
    let mut chains = links.chains();
    chains.sort_by_key(|chain| Reverse(chain.len()));
    chains
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cell, spoil, table};

    #[test]
    fn days_are_strung_by_their_numbers_through_a_slip_and_not_across_a_gap() {
        let mut table = table();
        table.days.truncate(7);
        table.days.remove(4);
        (table.days[1].cells, table.days[2].cells) = (table.days[2].cells, table.days[1].cells);
        spoil(&mut table, cell(3, Quantity::Ra, 0), 90_000);
        assert_eq!(longest_first(&table), [vec![0, 2, 1, 3], vec![4, 5]]);
    }
}
