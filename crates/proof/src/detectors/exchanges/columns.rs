//! Detects columns that are exchanged on two or more consecutive days. Such days join each other,
//! so the decoder cannot find them. They are recognised by their physical ranges instead, since the
//! daily motions of the three quantities do not overlap.

use std::collections::BTreeMap;

use moonpoly_table::{CellId, Quantity, Table};
use moonpoly_verify::ranges;

use super::Exchange;
use crate::certainty::structure::{ExchangeFix, OtherErrors, exchange_is_certain};
use crate::findings::Pattern;
use crate::thresholds::MIN_IMPOSSIBLE_CELLS;

const PAIRS: [(Quantity, Quantity); 3] = [
    (Quantity::Ra, Quantity::Dec),
    (Quantity::Dec, Quantity::Hp),
    (Quantity::Ra, Quantity::Hp),
];

/// The exchange of `one` and `other` on `day`, if it makes that day possible.
fn on_day(table: &Table, day: usize, one: Quantity, other: Quantity) -> Option<Exchange> {
    let partners = one
        .terms()
        .zip(other.terms())
        .flat_map(|(a, b)| [(a, b), (b, a)]);
    let own = &table.days[day];
    let mut impossible = 0;
    for (from, to) in partners.clone() {
        let units = own[from].filter(|&units| ranges::allows(to, table.decimals, units))?;
        impossible += usize::from(!ranges::allows(from, table.decimals, units));
    }
    let values: BTreeMap<CellId, i64> = partners
        .filter_map(|(from, term)| Some((CellId { day, term }, own[from]?)))
        .collect();
    (impossible >= MIN_IMPOSSIBLE_CELLS).then_some(Exchange {
        pattern: Pattern::Columns(one, other),
        certain: exchange_is_certain(ExchangeFix::ByRanges, values.len(), OtherErrors::default()),
        values,
    })
}

pub fn by_ranges(table: &Table) -> Vec<Exchange> {
    let mut exchanges = Vec::new();
    for (one, other) in PAIRS {
        let days: Vec<Option<Exchange>> = (0..table.days.len())
            .map(|day| on_day(table, day, one, other))
            .collect();
        let runs = days.split(Option::is_none).filter(|run| run.len() > 1);
        exchanges.extend(runs.flatten().flatten().cloned());
    }
    exchanges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detectors::exchanges::made;
    use crate::testing::table;

    #[test]
    fn a_run_of_days_is_identified_by_its_ranges_and_a_single_day_is_left_to_the_decoder() {
        let mut damaged = table();
        for day in [4, 5, 6, 20] {
            damaged.days[day].cells[..12].rotate_left(6);
        }
        let fixed = made(&damaged, &by_ranges(&damaged));
        assert_eq!(
            (&fixed.days[..20], &fixed.days[20]),
            (&table().days[..20], &damaged.days[20])
        );
    }
}
