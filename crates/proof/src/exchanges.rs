//! Wrong cells that hold each other's values: exchanged rows, columns and parts of days.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{Basis, CellId, Coefficient, Doubts, Quantity, Table, Term};

use crate::decoder::{Evidence, Verdict};
use crate::ranges;

/// Days apart at which the same cell is looked for: a page.
const FURTHEST: usize = 16;
/// A value fits a prediction within this many sigmas.
const FITS: f64 = 5.0;
/// The most that the chance of a coincidence may be for an exchange to be certain.
const COINCIDENCE: f64 = 1e-4;

/// The cause that a pair of cells would share with others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pattern {
    /// Two powers of p within a day.
    Rows(usize, usize),
    /// Two quantities within a day.
    Columns(Quantity, Quantity),
    /// The same cells of days so far apart.
    Days(usize),
    /// Any other two cells of a day.
    Cells,
}

/// Cells that were exchanged by one mistake.
#[derive(Clone, Debug)]
pub struct Exchange {
    pub pattern: Pattern,
    /// Each cell with its right value.
    pub values: BTreeMap<CellId, i64>,
    pub certain: bool,
}

struct Matcher<'a> {
    table: &'a Table,
    doubts: &'a Doubts,
    wrong: BTreeMap<CellId, &'a Verdict>,
}

impl Matcher<'_> {
    /// What `from` may be worth in the column of `to`: its digits, or in another precision its value.
    fn offers(&self, from: CellId, to: CellId) -> impl Iterator<Item = i64> {
        let readings = self
            .doubts
            .get(&from)
            .into_iter()
            .flat_map(|doubt| doubt.readings.iter().take(2))
            .map(|reading| reading.value);
        let decimals = |cell: CellId| self.table.decimals.of(cell.term.quantity);
        let rescaled = self.table[from]
            .and_then(|units| Coefficient::new(units, decimals(from)).units_at(decimals(to)));
        self.table[from].into_iter().chain(readings).chain(rescaled)
    }

    /// The value of `from` that fits `to`, and the chance that an unrelated one would.
    fn fit(&self, from: CellId, to: CellId) -> Option<(i64, f64)> {
        let verdict = self.wrong.get(&to)?;
        let degree = self.table.decimals.degree(to.term.quantity);
        let off = |value: i64| {
            if to.term.index == 0 {
                to.term
                    .quantity
                    .shortest(value as f64 - verdict.mean, degree)
            } else {
                value as f64 - verdict.mean
            }
            .abs()
        };
        let value = self
            .offers(from, to)
            .find(|&value| off(value) < FITS * verdict.scatter)?;
        let error = self.offers(to, to).next().map_or(0.0, off);
        Some((
            value,
            (2.0 * off(value).max(verdict.scatter) / error).min(1.0),
        ))
    }

    fn partners(&self, cell: CellId) -> impl Iterator<Item = (Pattern, CellId)> {
        let in_day = Term::all()
            .filter(move |&term| term > cell.term)
            .map(move |term| {
                let pattern = match () {
                    () if term.quantity == cell.term.quantity => {
                        Pattern::Rows(cell.term.index, term.index)
                    }
                    () if term.index == cell.term.index => {
                        Pattern::Columns(cell.term.quantity, term.quantity)
                    }
                    () => Pattern::Cells,
                };
                (pattern, CellId { term, ..cell })
            });
        in_day.chain((1..=FURTHEST).map(move |apart| {
            (
                Pattern::Days(apart),
                CellId {
                    day: cell.day + apart,
                    ..cell
                },
            )
        }))
    }

    /// Adds the pairs of a whole row or column whose values were too near each other to be noticed,
    /// or that hold a slip as well.
    fn complete(&self, day: usize, exchange: &mut Exchange) {
        let moved = |test: &dyn Fn(Term) -> bool| {
            exchange
                .values
                .keys()
                .filter(|cell| cell.day == day && test(cell.term))
                .count()
        };
        let partner = |term: Term| match exchange.pattern {
            Pattern::Rows(one, other) if term.index == one && moved(&|_| true) >= 4 => {
                Some((day, term.quantity.term(other)?))
            }
            Pattern::Columns(one, other) if term.quantity == one && moved(&|_| true) >= 8 => {
                Some((day, other.term(term.index)?))
            }
            Pattern::Days(apart) if moved(&|other| other.quantity == term.quantity) >= 4 => {
                Some((day + apart, term))
            }
            _ => None,
        };
        let mut more = Vec::new();
        for (one, (other_day, other)) in
            Term::all().filter_map(|term| Some((CellId { day, term }, partner(term)?)))
        {
            let other = CellId {
                day: other_day,
                term: other,
            };
            // Two thirds of a row prove nothing about the rest, if its cells differ and pass as they are.
            let (Some(a), Some(b)) = (self.table[one], self.table[other]) else {
                continue;
            };
            let flagged = self.wrong.contains_key(&one) && self.wrong.contains_key(&other);
            if a != b
                && !exchange.values.contains_key(&one)
                && (flagged || !matches!(exchange.pattern, Pattern::Rows(..)) || (a - b).abs() <= 4)
            {
                more.extend([(one, b), (other, a)]);
            }
        }
        exchange.values.extend(more);
    }
}

/// The exchanges that would explain some of the `wrong` cells. No cell is in two.
pub fn propose(evidence: &Evidence, wrong: &[Verdict]) -> Vec<Exchange> {
    let Evidence {
        table,
        doubts,
        copies,
    } = evidence;
    // A copied day is explained already.
    let wrong = wrong
        .iter()
        .filter(|verdict| !copies.contains(&verdict.cell.day));
    let matcher = Matcher {
        table,
        doubts,
        wrong: wrong.map(|verdict| (verdict.cell, verdict)).collect(),
    };
    let mut groups: BTreeMap<(usize, Pattern), (BTreeMap<CellId, i64>, f64)> = BTreeMap::new();
    for (&one, (pattern, other)) in matcher
        .wrong
        .keys()
        .flat_map(|cell| matcher.partners(*cell).map(move |partner| (cell, partner)))
    {
        if let Some((first, second)) = matcher
            .fit(one, other)
            .and_then(|second| Some((matcher.fit(other, one)?, second)))
        {
            let (values, chance) = groups
                .entry((one.day, pattern))
                .or_insert((BTreeMap::new(), 1.0));
            values.extend([(one, first.0), (other, second.0)]);
            *chance *= first.1 * second.1;
        }
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by(|a, b| b.1.0.len().cmp(&a.1.0.len()).then(a.1.1.total_cmp(&b.1.1)));
    let (mut taken, mut exchanges) = (BTreeSet::new(), Vec::new());
    for ((day, pattern), (values, chance)) in groups {
        // Two cells that slips of their own explain may match by chance: 1239 and -1240 with both
        // signs wrong do. Where the two accounts differ in value, neither is certain.
        let own = |cell: &CellId| {
            Some(matcher.wrong[cell]).filter(|verdict| verdict.basis != Basis::Reconstructed)
        };
        let slipped = values.len() == 2 && values.keys().all(|cell| own(cell).is_some());
        let agreed = values
            .iter()
            .all(|(cell, &value)| own(cell).is_some_and(|verdict| verdict.value == value));
        let telling = if slipped {
            chance < COINCIDENCE && !agreed
        } else {
            chance < 0.1 || values.len() >= 10
        };
        let certain = !slipped && (chance < COINCIDENCE || values.len() >= 10);
        let mut exchange = Exchange {
            pattern,
            certain,
            values,
        };
        matcher.complete(day, &mut exchange);
        if telling && exchange.values.keys().all(|cell| !taken.contains(cell)) {
            taken.extend(exchange.values.keys().copied());
            exchanges.push(exchange);
        }
    }
    exchanges
}

/// Columns exchanged on two or more days in a row, told by the ranges alone: the daily motions of the
/// three quantities do not overlap. Such days join each other, so the decoder cannot pair their cells.
pub fn by_ranges(table: &Table) -> Vec<Exchange> {
    let mut exchanges = Vec::new();
    for (one, other) in [
        (Quantity::Ra, Quantity::Dec),
        (Quantity::Dec, Quantity::Hp),
        (Quantity::Ra, Quantity::Hp),
    ] {
        let exchange = |day: usize| {
            let moved =
                |(from, to): (Term, Term)| Some((CellId { day, term: to }, table.days[day][from]?));
            let values: BTreeMap<CellId, i64> = one
                .terms()
                .zip(other.terms())
                .flat_map(|(a, b)| [(a, b), (b, a)])
                .map(moved)
                .collect::<Option<_>>()?;
            let possible =
                |cell: &CellId, units: i64| ranges::allows(cell.term, table.decimals, units);
            let impossible = values
                .keys()
                .filter(|&cell| table[*cell].is_some_and(|units| !possible(cell, units)))
                .count();
            (impossible >= 2 && values.iter().all(|(cell, &units)| possible(cell, units)))
                .then_some(Exchange {
                    pattern: Pattern::Columns(one, other),
                    values,
                    certain: true,
                })
        };
        let days: Vec<Option<Exchange>> = (0..table.days.len()).map(exchange).collect();
        exchanges.extend(
            days.split(Option::is_none)
                .filter(|run| run.len() > 1)
                .flatten()
                .flatten()
                .cloned(),
        );
    }
    exchanges
}

/// `table` with `exchanges` made.
pub fn made(table: &Table, exchanges: &[Exchange]) -> Table {
    let mut table = table.clone();
    exchanges
        .iter()
        .flat_map(|exchange| &exchange.values)
        .for_each(|(&cell, &value)| table[cell] = Some(value));
    table
}

/// Joins exchanges of one pattern on neighbouring days, or on the two days of a printed row.
pub fn merge(mut exchanges: Vec<Exchange>) -> Vec<Exchange> {
    let first_day = |exchange: &Exchange| exchange.values.keys().next().map_or(0, |cell| cell.day);
    exchanges.sort_by_key(|exchange| (exchange.pattern, first_day(exchange)));
    let together = |a: &Exchange, b: &Exchange| {
        let apart = first_day(b).abs_diff(first_day(a));
        (a.pattern, a.certain) == (b.pattern, b.certain)
            && a.pattern != Pattern::Cells
            && (apart == 1 || (apart == 8 && matches!(a.pattern, Pattern::Rows(..))))
    };
    let joined = |run: &[Exchange]| Exchange {
        values: run
            .iter()
            .flat_map(|exchange| exchange.values.clone())
            .collect(),
        ..run[0].clone()
    };
    exchanges.chunk_by(together).map(joined).collect()
}
