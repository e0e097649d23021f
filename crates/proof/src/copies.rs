//! Wrong cells with one cause other than an exchange: copied, missing, or wrong through and through.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Basis, CellId, Doubts, Quantity, Table};

use crate::decoder::Verdict;

/// Days with many wrong cells whose source is looked for in the whole table, not just nearby.
const MOST_SEARCHES: usize = 64;

/// Why several cells are wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// They repeat the day so many places on in the table.
    Copied(isize),
    Missing,
    /// No slips explain them.
    Unexplained,
}

#[derive(Clone, Debug)]
pub struct Group {
    pub cause: Cause,
    /// In order.
    pub cells: Vec<CellId>,
}

/// The day that most of `cells` repeat, and those cells.
fn copied(table: &Table, cells: &[&Verdict], anywhere: bool) -> Option<Group> {
    let day = cells[0].cell.day;
    let near = [-1, 1, -8, 8]
        .into_iter()
        .filter_map(|apart| day.checked_add_signed(apart))
        .filter(|&other| other < table.days.len());
    let sources = near
        .chain(0..if anywhere { table.days.len() } else { 0 })
        .filter(|&other| other != day);
    let repeats = |other: usize| {
        cells.iter().filter(move |verdict| {
            table[verdict.cell].is_some()
                && table[verdict.cell] == table.days[other][verdict.cell.term]
        })
    };
    let source = sources.rev().max_by_key(|&other| repeats(other).count())?;
    // One cell counts only if it is long enough not to repeat by chance, and no slip explains it.
    let telling = |verdict: &&&Verdict| {
        table[verdict.cell].is_some_and(|units| units.abs() >= 100)
            && verdict.basis == Basis::Reconstructed
    };
    let group = Group {
        cause: Cause::Copied(source as isize - day as isize),
        cells: repeats(source).map(|verdict| verdict.cell).collect(),
    };
    (group.cells.len() >= 2 || repeats(source).any(|verdict| telling(&verdict))).then_some(group)
}

/// The groups among `wrong`, each over as many consecutive days as share its cause.
pub fn groups<'a>(
    table: &Table,
    doubts: &Doubts,
    wrong: impl IntoIterator<Item = &'a Verdict>,
) -> Vec<Group> {
    let mut by_day: BTreeMap<usize, Vec<&Verdict>> = BTreeMap::new();
    wrong
        .into_iter()
        .for_each(|verdict| by_day.entry(verdict.cell.day).or_default().push(verdict));
    let unexplained = by_day
        .values()
        .flatten()
        .filter(|verdict| verdict.basis == Basis::Reconstructed && table[verdict.cell].is_some());
    let unexplained: BTreeSet<CellId> = unexplained.map(|verdict| verdict.cell).collect();
    let (mut groups, mut searches) = (Vec::<Group>::new(), 0);
    for (day, mut cells) in by_day {
        cells.sort_by_key(|verdict| verdict.cell);
        // A few cells of which nothing can be read are each worth a finding; a polynomial's worth is a hole.
        let blank = |verdict: &&Verdict| {
            table[verdict.cell].is_none()
                && doubts
                    .get(&verdict.cell)
                    .is_none_or(|doubt| doubt.readings.is_empty())
        };
        let hole = cells.iter().copied().filter(blank).count() >= 5;
        let (missing, mut cells): (Vec<&Verdict>, Vec<_>) = cells
            .into_iter()
            .partition(|verdict| blank(verdict) && (hole || !doubts.contains_key(&verdict.cell)));
        let mut own = Vec::from_iter((missing.len() > 1).then(|| Group {
            cause: Cause::Missing,
            cells: missing.iter().map(|verdict| verdict.cell).collect(),
        }));
        searches += usize::from(cells.len() >= 4);
        if let Some(group) = cells
            .first()
            .and_then(|_| copied(table, &cells, cells.len() >= 4 && searches <= MOST_SEARCHES))
        {
            cells.retain(|verdict| !group.cells.contains(&verdict.cell));
            own.push(group);
        }
        // A polynomial is simply not this day's if no slip explains three of its cells, or one cell
        // on three days running.
        let running = |cell: CellId| {
            (day.saturating_sub(2)..=day).any(|first| {
                (first..first + 3).all(|day| unexplained.contains(&CellId { day, ..cell }))
            })
        };
        let is_spoilt = |quantity: Quantity| {
            let own: Vec<CellId> = cells
                .iter()
                .map(|verdict| verdict.cell)
                .filter(|cell| cell.term.quantity == quantity && unexplained.contains(cell))
                .collect();
            own.len() >= 3 || own.into_iter().any(running)
        };
        let spoilt: Vec<CellId> = cells
            .iter()
            .map(|verdict| verdict.cell)
            .filter(|cell| is_spoilt(cell.term.quantity))
            .collect();
        own.extend((!spoilt.is_empty()).then_some(Group {
            cause: Cause::Unexplained,
            cells: spoilt,
        }));
        for group in own {
            let continues = |earlier: &&mut Group| {
                earlier.cause == group.cause
                    && earlier.cells.last().is_some_and(|cell| cell.day + 1 == day)
            };
            match groups.iter_mut().rev().take(6).find(continues) {
                Some(earlier) => earlier.cells.extend(group.cells),
                None => groups.push(group),
            }
        }
    }
    groups
}
