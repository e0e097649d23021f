//! Wrong cells with one cause other than an exchange: copied, missing, or wrong
//! through and through.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Basis, CellId, Doubts, Quantity, Table};

use crate::decoder::Verdict;

/// Where a copy's source is looked for first, in days: above, below and beside
/// it on the page.
const NEAR: [isize; 4] = [-1, 1, -8, 8];
/// A day with so many wrong cells has its source looked for in the whole table.
const MANY_WRONG: usize = 4;
/// Such days at most, which keeps the time linear.
const MOST_SEARCHES: usize = 64;
/// A cell of this size, in units, does not repeat a neighbour's by chance.
const TELLING_SIZE: i64 = 100;
/// So many cells with no character to read are a hole: a polynomial's worth.
/// Fewer are each worth a finding.
const HOLE: usize = 5;
/// A polynomial is simply not its day's if no slip explains so many of its
/// cells, or one cell on so many days running.
const SPOILT: usize = 3;
/// Groups looked back on for the same cause on the day before: those of two
/// days.
const LOOK_BACK: usize = 6;

/// Why several cells are wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// They repeat the day so far on in the table.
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
    /// In order.
    pub cells: Vec<CellId>,
}

/// Every cell of `groups`.
pub fn cells(groups: &[Group]) -> BTreeSet<CellId> {
    groups
        .iter()
        .flat_map(|group| group.cells.iter().copied())
        .collect()
}

struct Finder<'a> {
    table: &'a Table,
    doubts: &'a Doubts,
    /// Cells that have a value, and no slip that explains it.
    unexplained: BTreeSet<CellId>,
    /// Days that were looked for in the whole table.
    searches: usize,
}

impl Finder<'_> {
    fn is_blank(&self, cell: CellId) -> bool {
        self.table[cell].is_none()
            && self
                .doubts
                .get(&cell)
                .is_none_or(|doubt| doubt.readings.is_empty())
    }

    /// Takes from one day's wrong `cells` those that are absent.
    fn take_missing(&self, cells: &mut Vec<CellId>) -> Option<Group> {
        let is_hole = cells.iter().filter(|&&cell| self.is_blank(cell)).count() >= HOLE;
        let missing = cells.extract_if(.., |cell| {
            self.is_blank(*cell) && (is_hole || !self.doubts.contains_key(cell))
        });
        Some(Group {
            cause: Cause::Missing,
            cells: missing.collect(),
        })
        .filter(|group| group.cells.len() > 1)
    }

    /// Those of `cells` that have the value of the same cell of day `source`.
    fn repeats(&self, cells: &[CellId], source: usize) -> impl Iterator<Item = CellId> {
        cells.iter().copied().filter(move |&cell| {
            self.table[cell].is_some() && self.table[cell] == self.table.days[source][cell.term]
        })
    }

    /// Takes from one day's wrong `cells` those that repeat the day that most
    /// of them repeat.
    fn take_copied(&mut self, cells: &mut Vec<CellId>) -> Option<Group> {
        let day = cells.first()?.day;
        let days = self.table.days.len();
        self.searches += usize::from(cells.len() >= MANY_WRONG);
        let anywhere = cells.len() >= MANY_WRONG && self.searches <= MOST_SEARCHES;
        let near = NEAR
            .into_iter()
            .filter_map(|apart| day.checked_add_signed(apart));
        let source = (near.chain(0..if anywhere { days } else { 0 }))
            .filter(|&other| other != day && other < days)
            .min_by_key(|&other| std::cmp::Reverse(self.repeats(cells, other).count()))?;

        let copied: Vec<CellId> = self.repeats(cells, source).collect();
        let is_telling = match copied[..] {
            [] => false,
            [only] => {
                self.unexplained.contains(&only)
                    && self.table[only].is_some_and(|units| units.abs() >= TELLING_SIZE)
            }
            _ => true,
        };
        if !is_telling {
            return None;
        }
        cells.retain(|cell| !copied.contains(cell));
        Some(Group {
            cause: Cause::Copied {
                apart: source as isize - day as isize,
            },
            cells: copied,
        })
    }

    fn is_unexplained_for_days(&self, cell: CellId) -> bool {
        let mut firsts = cell.day.saturating_sub(SPOILT - 1)..=cell.day;
        firsts.any(|first| {
            (first..first + SPOILT).all(|day| self.unexplained.contains(&CellId { day, ..cell }))
        })
    }

    fn is_spoilt(&self, cells: &[CellId], quantity: Quantity) -> bool {
        let mut own = cells
            .iter()
            .filter(|cell| cell.term.quantity == quantity && self.unexplained.contains(cell));
        own.clone().count() >= SPOILT || own.any(|&cell| self.is_unexplained_for_days(cell))
    }

    /// Those of one day's wrong `cells` whose polynomial is spoilt.
    fn spoilt(&self, cells: &[CellId]) -> Option<Group> {
        let spoilt = cells
            .iter()
            .copied()
            .filter(|cell| self.is_spoilt(cells, cell.term.quantity));
        Some(Group {
            cause: Cause::Unexplained,
            cells: spoilt.collect(),
        })
        .filter(|group| !group.cells.is_empty())
    }
}

/// Adds `group`, which is of `day`, to one of the day before with its cause, or
/// else to the end.
fn add(groups: &mut Vec<Group>, group: Group, day: usize) {
    let mut recent = groups.iter_mut().rev().take(LOOK_BACK);
    match recent.find(|earlier| {
        earlier.cause == group.cause && earlier.cells.last().is_some_and(|cell| cell.day + 1 == day)
    }) {
        Some(earlier) => earlier.cells.extend(group.cells),
        None => groups.push(group),
    }
}

/// The groups among `wrong`, each over as many consecutive days as share its
/// cause.
pub fn find<'a>(
    table: &Table,
    doubts: &Doubts,
    wrong: impl IntoIterator<Item = &'a Verdict>,
) -> Vec<Group> {
    let mut finder = Finder {
        table,
        doubts,
        unexplained: BTreeSet::new(),
        searches: 0,
    };
    let mut by_day: BTreeMap<usize, Vec<CellId>> = BTreeMap::new();
    for verdict in wrong {
        by_day
            .entry(verdict.cell.day)
            .or_default()
            .push(verdict.cell);
        if verdict.basis == Basis::Reconstructed && table[verdict.cell].is_some() {
            finder.unexplained.insert(verdict.cell);
        }
    }
    let mut groups = Vec::new();
    for (day, mut cells) in by_day {
        cells.sort();
        let own = [
            finder.take_missing(&mut cells),
            finder.take_copied(&mut cells),
            finder.spoilt(&cells),
        ];
        for group in own.into_iter().flatten() {
            add(&mut groups, group, day);
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Quantity::{Dec, Ra};

    use crate::Kind;
    use crate::finding::Stretch;
    use crate::testing::{cell, date, only_finding, spoil, table};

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
        (7..10).for_each(|day| spoil(&mut table, cell(day, Ra, 3), 13_579));
        assert!(
            matches!(only_finding(&table).kind, Kind::WrongDay { cells, .. } if cells.count == 3)
        );
    }
}
