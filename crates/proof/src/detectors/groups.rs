//! Groups wrong cells that have a common cause: copied, missing, or part of a wholly wrong
//! polynomial.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::CellDefects;
use moonpoly_table::{CellId, DAYS_PER_COLUMN, Quantity, Table};

use crate::model::verdict::Verdict;
use crate::thresholds::{
    COPY_SEARCH_MIN_CELLS, MAX_COPY_SEARCHES, MIN_COPIED_UNITS, MIN_COPY_ODDS, MIN_HOLE_CELLS,
    MIN_UNEXPLAINED_CELLS,
};

/// Where a copy's source is looked for first, in days: above, below and beside it on the page.
const NEAR: [isize; 4] = [-1, 1, -(DAYS_PER_COLUMN as isize), DAYS_PER_COLUMN as isize];
/// How many recent groups are searched for one of the day before. Two days have at most six.
const RECENT_GROUPS: usize = 6;

/// Why several cells are wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// They repeat the day that is `apart` days later in the table.
    Copied {
        apart: isize,
    },
    Missing,
    /// No slips explain them.
    Unexplained,
}

#[derive(Clone, Debug)]
pub struct Group {
    pub cause: Cause,
    /// In sorted order.
    pub cells: Vec<CellId>,
}

pub fn cells(groups: &[Group]) -> BTreeSet<CellId> {
    groups
        .iter()
        .flat_map(|group| group.cells.iter().copied())
        .collect()
}

struct GroupFinder<'a> {
    table: &'a Table,
    defects: &'a CellDefects,
    /// Cells that have a value, and no slip that explains it.
    unexplained: BTreeSet<CellId>,
    /// The number of searches of the whole table so far.
    searches: usize,
}

impl GroupFinder<'_> {
    fn is_blank(&self, cell: CellId) -> bool {
        self.table[cell].is_none()
            && self
                .defects
                .get(&cell)
                .is_none_or(|defect| defect.readings.is_empty())
    }

    /// Removes the missing cells from one day's wrong `cells`, and returns them as a group.
    fn take_missing(&self, cells: &mut Vec<CellId>) -> Option<Group> {
        let is_hole = cells.iter().filter(|&&cell| self.is_blank(cell)).count() >= MIN_HOLE_CELLS;
        let missing = cells.extract_if(.., |cell| {
            self.is_blank(*cell) && (is_hole || !self.defects.contains_key(cell))
        });
        Some(Group {
            cause: Cause::Missing,
            cells: missing.collect(),
        })
        .filter(|group| group.cells.len() > 1)
    }

    /// Those of `cells` that equal the corresponding cell of day `source`.
    fn repeats(&self, cells: &[CellId], source: usize) -> impl Iterator<Item = CellId> {
        cells.iter().copied().filter(move |&cell| {
            self.table[cell].is_some() && self.table[cell] == self.table.days[source][cell.term]
        })
    }

    /// Finds the day that most of one day's wrong `cells` repeat. Removes the repeated cells, and
    /// returns them as a group.
    fn take_copied(&mut self, cells: &mut Vec<CellId>) -> Option<Group> {
        let day = cells.first()?.day;
        let days = self.table.days.len();
        self.searches += usize::from(cells.len() >= COPY_SEARCH_MIN_CELLS);
        let anywhere = cells.len() >= COPY_SEARCH_MIN_CELLS && self.searches <= MAX_COPY_SEARCHES;
        let near = NEAR
            .into_iter()
            .filter_map(|apart| day.checked_add_signed(apart));
        let source = (near.chain(0..if anywhere { days } else { 0 }))
            .filter(|&other| other != day && other < days)
            .min_by_key(|&other| std::cmp::Reverse(self.repeats(cells, other).count()))?;

        let copied: Vec<CellId> = self.repeats(cells, source).collect();
        let apart = source as isize - day as isize;
        // A cell could have had about twice its own size in other values.
        let sizes = copied
            .iter()
            .filter_map(|&cell| self.table[cell])
            .map(|units| 2.0 * units.unsigned_abs() as f64 + 1.0);
        let is_chance =
            !NEAR.contains(&apart) && sizes.product::<f64>() < MIN_COPY_ODDS * days as f64;
        let is_evidence = match copied[..] {
            _ if is_chance => false,
            [] => false,
            [only] => {
                self.unexplained.contains(&only)
                    && self.table[only].is_some_and(|units| units.abs() >= MIN_COPIED_UNITS)
            }
            _ => true,
        };
        if !is_evidence {
            return None;
        }
        cells.retain(|cell| !copied.contains(cell));
        Some(Group {
            cause: Cause::Copied { apart },
            cells: copied,
        })
    }

    fn is_unexplained_for_days(&self, cell: CellId) -> bool {
        let mut firsts = cell.day.saturating_sub(MIN_UNEXPLAINED_CELLS - 1)..=cell.day;
        firsts.any(|first| {
            (first..first + MIN_UNEXPLAINED_CELLS)
                .all(|day| self.unexplained.contains(&CellId { day, ..cell }))
        })
    }

    fn is_damaged(&self, cells: &[CellId], quantity: Quantity) -> bool {
        let mut own = cells
            .iter()
            .filter(|cell| cell.term.quantity == quantity && self.unexplained.contains(cell));
        own.clone().count() >= MIN_UNEXPLAINED_CELLS
            || own.any(|&cell| self.is_unexplained_for_days(cell))
    }

    /// Those of one day's wrong `cells` whose polynomial is wrong as a whole.
    fn damaged(&self, cells: &[CellId]) -> Option<Group> {
        let damaged = cells
            .iter()
            .copied()
            .filter(|cell| self.is_damaged(cells, cell.term.quantity));
        Some(Group {
            cause: Cause::Unexplained,
            cells: damaged.collect(),
        })
        .filter(|group| !group.cells.is_empty())
    }
}

/// Merges `group`, which is on `day`, into a group of the day before that has the same cause, or
/// else appends it.
fn add(groups: &mut Vec<Group>, group: Group, day: usize) {
    let mut recent = groups.iter_mut().rev().take(RECENT_GROUPS);
    match recent.find(|earlier| {
        earlier.cause == group.cause && earlier.cells.last().is_some_and(|cell| cell.day + 1 == day)
    }) {
        Some(earlier) => earlier.cells.extend(group.cells),
        None => groups.push(group),
    }
}

/// Merges each hole into the one beside it on the page, if there is one. The same lines are then missing
/// from both columns, which is one cause.
fn merge_across_page(table: &Table, groups: Vec<Group>) -> Vec<Group> {
    let span_of_hole = |group: &Group| {
        let is_hole = group.cause == Cause::Missing;
        let ends = [group.cells.first()?, group.cells.last()?];
        is_hole.then(|| ends.map(|cell| table.days[cell.day].date))
    };
    let mut merged: Vec<Group> = Vec::with_capacity(groups.len());
    for group in groups {
        let beside =
            span_of_hole(&group).map(|span| span.map(|date| date + -(DAYS_PER_COLUMN as i32)));
        let mut recent = merged.iter_mut().rev().take(RECENT_GROUPS);
        match recent.find(|left| beside.is_some() && span_of_hole(left) == beside) {
            Some(left) => left.cells.extend(group.cells),
            None => merged.push(group),
        }
    }
    merged
}

/// The groups among `wrong`, each over as many consecutive days as share its cause.
pub fn find<'a>(
    table: &Table,
    defects: &CellDefects,
    wrong: impl IntoIterator<Item = &'a Verdict>,
) -> Vec<Group> {
    let mut finder = GroupFinder {
        table,
        defects,
        unexplained: BTreeSet::new(),
        searches: 0,
    };
    let mut by_day: BTreeMap<usize, Vec<CellId>> = BTreeMap::new();
    for verdict in wrong {
        by_day
            .entry(verdict.cell.day)
            .or_default()
            .push(verdict.cell);
        if verdict.basis.is_computed() && verdict.slip.is_none() && table[verdict.cell].is_some() {
            finder.unexplained.insert(verdict.cell);
        }
    }
    let mut groups = Vec::new();
    for (day, mut cells) in by_day {
        cells.sort();
        let own = [
            finder.take_missing(&mut cells),
            finder.take_copied(&mut cells),
            finder.damaged(&cells),
        ];
        for group in own.into_iter().flatten() {
            add(&mut groups, group, day);
        }
    }
    merge_across_page(table, groups)
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Quantity::{Dec, Ra};

    use crate::Kind;
    use crate::findings::Stretch;
    use crate::testing::{add_error, cell, date, only_finding, table};

    #[test]
    fn a_copied_polynomial_names_its_source_and_is_never_certain() {
        let mut table = table();
        for term in Dec.terms() {
            table.days[20][term] = table.days[3][term];
        }
        let finding = only_finding(&table);
        let Kind::CopiedCells { source, .. } = &finding.kind else {
            panic!("{finding:?}")
        };
        assert_eq!(
            (&source[..], finding.certain),
            (
                &[Stretch {
                    first: date(3),
                    last: date(3)
                }][..],
                false
            )
        );
    }

    #[test]
    fn a_hole_over_two_days_is_one_finding() {
        let mut table = table();
        for day in [7, 8] {
            (2..6).for_each(|index| table[cell(day, Ra, index)] = None);
        }
        let Kind::MissingCells { cells, .. } = only_finding(&table).kind else {
            panic!()
        };
        assert_eq!(
            (cells.dates, cells.count),
            (
                vec![Stretch {
                    first: date(7),
                    last: date(8)
                }],
                8
            )
        );
    }

    #[test]
    fn one_cell_wrong_on_three_days_running_is_no_slip() {
        let mut table = table();
        (7..10).for_each(|day| add_error(&mut table, cell(day, Ra, 3), 13_579));
        assert!(
            matches!(only_finding(&table).kind, Kind::WrongDay { cells, .. } if cells.count == 3)
        );
    }
}
