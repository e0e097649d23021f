//! Links days into chains by their joins, regardless of their headings.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{ByQuantity, Date, Quantity, TURN, Table, Term};
use moonpoly_verify::joins::{self, Misfit};

use crate::thresholds::{MAX_SUCCESSORS, MIN_PARALLAX_DECIMALS, SAME_DAY_TOLERANCE};

/// The value with which a day begins. These sort by quantity and then by value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct StartValue {
    quantity: Quantity,
    a0: i64,
    day: usize,
}

struct Links<'a> {
    table: &'a Table,
    tolerances: ByQuantity<Misfit>,
    next: Vec<Option<usize>>,
    /// Whether each day is some day's successor.
    follows: Vec<bool>,
}

impl Links<'_> {
    /// Whether day `next` continues `day`: one quantity joins in value and slope, or two join in
    /// value. Unrelated days do so about once in 10^10 times, and a few slips do not break both
    /// tests.
    fn meets(&self, day: usize, next: usize) -> bool {
        let Table { days, decimals, .. } = self.table;
        let mut in_value = 0;
        for quantity in Quantity::ALL {
            let Some(misfit) = Misfit::between(&days[day], &days[next], quantity, *decimals) else {
                continue;
            };
            let is_evidence = quantity != Quantity::Hp || decimals.hp >= MIN_PARALLAX_DECIMALS;
            if is_evidence && misfit.within(self.tolerances[quantity]) {
                return true;
            }
            in_value += usize::from(misfit.value.abs() <= self.tolerances[quantity].value);
        }
        in_value > 1
    }

    /// Whether most of the quantities that `day` and `next` both have are far apart in value.
    fn mostly_part(&self, day: usize, next: usize) -> bool {
        let Table { days, decimals, .. } = self.table;
        let misfits = Quantity::ALL.into_iter().filter_map(|quantity| {
            let misfit = Misfit::between(&days[day], &days[next], quantity, *decimals)?;
            Some(misfit.value.abs() > SAME_DAY_TOLERANCE[quantity] * decimals.degree(quantity))
        });
        2 * misfits.clone().filter(|&is_far| is_far).count() > misfits.count()
    }

    /// Links `day` to the first of `candidates` that continues it and has no predecessor yet.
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
                    .take(MAX_SUCCESSORS),
            );
        }
    }

    /// The days among `openings` that begin about where `quantity` of `day` ends.
    fn near(&self, openings: &BTreeSet<StartValue>, day: usize, quantity: Quantity) -> Vec<usize> {
        let Some(polynomial) = self.table.days[day].polynomial(quantity) else {
            return Vec::new();
        };
        let end = joins::end_of(&polynomial).value;
        let turn = TURN * self.table.decimals.degree(quantity);
        let end = if end >= turn { end - turn } else { end };
        let reach = self.tolerances[quantity].value;
        let lowest = StartValue {
            quantity,
            a0: (end - reach) as i64,
            day: 0,
        };
        let highest = StartValue {
            quantity,
            a0: (end + reach) as i64,
            day: usize::MAX,
        };
        openings
            .range(lowest..=highest)
            .take(MAX_SUCCESSORS)
            .map(|opening| opening.day)
            .collect()
    }

    /// For each day that the headings gave no successor, looks for a day that starts where it ends.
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
                Some(StartValue {
                    quantity,
                    a0: own[Term { quantity, index: 0 }]?,
                    day,
                })
            }));
        }
        for day in 0..self.next.len() {
            if self.next[day].is_none() {
                let candidates = Quantity::ALL.map(|quantity| self.near(&openings, day, quantity));
                // One row under the wrong date must not overrule the headings of whole days.
                let mut candidates = candidates.concat();
                candidates.retain(|&next| !self.mostly_part(day, next));
                self.link(day, candidates);
            }
        }
    }

    fn chains(&self) -> Vec<Vec<usize>> {
        let days = 0..self.next.len();
        let mut taken = vec![false; days.len()];
        // Start with the days that have no predecessor. Any days left over form cycles, which
        // cannot occur in a right table.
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

/// The chains of days that continue each other. Each day is in exactly one chain.
pub fn longest_first(table: &Table) -> Vec<Vec<usize>> {
    let mut links = Links {
        table,
        tolerances: ByQuantity::from_fn(|quantity| joins::tolerance(quantity, table.decimals)),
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
    use crate::testing::{add_error, cell, table};

    #[test]
    fn days_are_strung_by_their_numbers_through_a_slip_and_not_across_a_gap() {
        let mut table = table();
        table.days.truncate(7);
        table.days.remove(4);
        (table.days[1].cells, table.days[2].cells) = (table.days[2].cells, table.days[1].cells);
        add_error(&mut table, cell(3, Quantity::Ra, 0), 90_000);
        assert_eq!(longest_first(&table), [vec![0, 2, 1, 3], vec![4, 5]]);
    }
}
