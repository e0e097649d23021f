//! The second pass: settles which of a day's cells are wrong, against every near rival.

use std::collections::BTreeSet;

use super::window::{Account, Cell, Window};

/// A cell is wrong when its best value is this many nats likelier than the one read. A clean cell
/// gets so far about once in ten million times, so a clean year in one of a thousand.
pub const SURPRISE: f64 = 13.0;
/// Or when blaming it makes the whole account this much likelier, its rarity already paid for.
const GAIN: f64 = 8.0;
/// Accounts this far behind the best, in nats, cannot affect even the strictest test of certainty.
const NEGLIGIBLE: f64 = 16.0;
/// With more wrong cells than this in a day, rivals differ from the account in one cell only.
const FEW: usize = 3;

/// The best account of a day, and its rivals.
pub struct Weighed {
    pub best: Account,
    pub rivals: Vec<Account>,
    /// For each cell of the best account, by how many nats it clears the bar for being wrong.
    pub support: Vec<f64>,
    /// Among the other cells, the one nearest that bar: its surprise, and the account that blames it.
    pub runner_up: Option<(f64, Cell, Account)>,
}

fn changed(cells: &[Cell], out: &[Cell], into: &[Cell]) -> Vec<Cell> {
    let mut cells: Vec<Cell> = cells
        .iter()
        .filter(|cell| !out.contains(cell))
        .chain(into)
        .copied()
        .collect();
    cells.sort_unstable();
    cells
}

/// By how much the cell at `n` of `account` clears the bar, given the evidence `without` it.
fn support(window: &Window<'_>, account: &Account, n: usize, without: impl FnOnce() -> f64) -> f64 {
    match window.surprise(&account.fit, n) - SURPRISE {
        ample @ 40.0.. => ample,
        some => some.max(account.evidence - without() - GAIN),
    }
}

/// The sets that put other cells in the place of one, two or all of `cells`.
fn replacements(window: &Window<'_>, cells: &[Cell]) -> BTreeSet<Vec<Cell>> {
    let movable: Vec<Cell> = cells
        .iter()
        .copied()
        .filter(|&(day, k)| window.series.unusable[day] >> k & 1 == 0)
        .collect();
    let free: Vec<Cell> = window
        .cells
        .iter()
        .copied()
        .filter(|cell| !cells.contains(cell))
        .collect();
    let ones = |cells: &[Cell]| cells.iter().map(|&cell| vec![cell]).collect::<Vec<_>>();
    let twos = |cells: &[Cell]| {
        (0..cells.len())
            .flat_map(|a| (0..a).map(move |b| vec![cells[b], cells[a]]))
            .collect::<Vec<_>>()
    };
    let (mut outs, mut intos) = (ones(&movable), ones(&free));
    if cells.len() <= FEW {
        outs.extend(twos(&movable));
        outs.extend((movable.len() == FEW).then_some(movable));
        intos.extend(twos(&free));
    }
    outs.iter()
        .flat_map(|out| intos.iter().map(|into| changed(cells, out, into)))
        .collect()
}

/// Improves on the account that blames `cells`, one change at a time, while it concerns only `day`.
pub fn weigh(window: &Window<'_>, day: usize, cells: &[Cell]) -> Option<Weighed> {
    /// Changes tried before the account is taken as it is; a day has six cells.
    const MOST_CHANGES: usize = 12;
    let mut best = window.account(cells, f64::NEG_INFINITY)?;
    for changes in 0.. {
        let cells = best.fit.cells.clone();
        let without =
            |n: usize| window.account(&changed(&cells, &[cells[n]], &[]), f64::NEG_INFINITY);
        let support: Vec<f64> = (0..cells.len())
            .map(|n| {
                support(window, &best, n, || {
                    without(n).map_or(f64::NEG_INFINITY, |account| account.evidence)
                })
            })
            .collect();
        let may_change = changes < MOST_CHANGES && cells.iter().all(|cell| cell.0 == day);
        if let Some(weakest) = (0..cells.len())
            .filter(|&n| may_change && support[n] < 0.0)
            .min_by(|&a, &b| support[a].total_cmp(&support[b]))
        {
            best = without(weakest)?;
            continue;
        }

        let least = best.evidence - NEGLIGIBLE;
        let mut rivals: Vec<Account> = replacements(window, &cells)
            .iter()
            .filter_map(|cells| window.account(cells, least))
            .collect();
        // A change must gain a nat, so that two days cannot hand an error back and forth.
        let better = rivals
            .iter()
            .filter(|rival| may_change && rival.evidence > best.evidence + 1.0)
            .max_by(|a, b| a.evidence.total_cmp(&b.evidence));
        if let Some(better) = better {
            best = better.clone();
            continue;
        }

        let (mut runner_up, mut addition) = (None::<(f64, Cell, Account)>, None::<Account>);
        for &cell in window.cells.iter().filter(|cell| !cells.contains(cell)) {
            let Some(more) = window.account(&changed(&cells, &[], &[cell]), least) else {
                continue;
            };
            let n = more.fit.cells.partition_point(|&other| other < cell);
            if self::support(window, &more, n, || best.evidence) > 0.0
                && addition
                    .as_ref()
                    .is_none_or(|other| more.evidence > other.evidence)
            {
                addition = Some(more.clone());
            }
            let surprise = window.surprise(&more.fit, n);
            if runner_up.as_ref().is_none_or(|other| surprise > other.0) {
                runner_up = Some((surprise, cell, more.clone()));
            }
            rivals.push(more);
        }
        match addition.filter(|_| may_change) {
            Some(more) => best = more,
            None => {
                return Some(Weighed {
                    best,
                    rivals,
                    support,
                    runner_up,
                });
            }
        }
    }
    None
}
