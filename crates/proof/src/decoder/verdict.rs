//! From all the accounts of a day to the verdict on one cell.

use std::collections::BTreeMap;

use moonpoly_table::{Basis, CellId, Quantity};

use super::channel::Candidate;
use super::noise::log_chance;
use super::series::Series;
use super::window::{Account, Cell, Choice};
use crate::slips::Slip;

/// For a certain fix, the most that other readings and other cells may have of the evidence. Ten
/// thousand slips then hold well under one wrong fix even if every one were at the limit.
const RIVAL_READINGS: f64 = 2e-5;
/// And the most that "some other error" with another value may have. It is looser because it
/// is not a measured chance: it rests on the share that such errors are assumed to have.
const OTHER_ERRORS: f64 = 5e-3;
/// And by how many nats the cell must clear the bar for being wrong at all.
const CLEARLY_WRONG: f64 = 5.0;
/// Readings with less than this share are not worth listing.
const WORTH_LISTING: f64 = 1e-3;

/// What a wrong cell should be.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub cell: CellId,
    /// The first suggestion, in units.
    pub value: i64,
    /// The slip that explains it; none for a reading of doubtful characters or a reconstruction.
    pub slip: Option<Slip>,
    pub basis: Basis,
    /// Further suggestions, best first.
    pub alternatives: Vec<i64>,
    /// Another cell that may be the wrong one instead.
    pub instead: Option<CellId>,
    /// The prediction from the trusted cells alone, and its standard deviation, in units.
    pub mean: f64,
    pub scatter: f64,
}

impl Verdict {
    /// How far the right value may be from the prediction: three sigmas, in whole units.
    pub fn uncertainty(&self) -> i64 {
        (3.0 * self.scatter).ceil() as i64
    }
}

/// The evidence about one cell, as shares of the whole.
#[derive(Default)]
struct Shares {
    /// By value: its share, and how it comes about.
    explained: BTreeMap<i64, (f64, Candidate)>,
    /// Share, mean and variance of each story with some other error.
    other: Vec<(f64, f64, f64)>,
    /// The share of the accounts in which the cell is right.
    innocent: f64,
}

impl Shares {
    fn of(cell: Cell, accounts: &[&Account]) -> Self {
        let most = accounts
            .iter()
            .map(|account| account.evidence)
            .fold(f64::NEG_INFINITY, f64::max);
        let total = most
            + accounts
                .iter()
                .map(|account| (account.evidence - most).exp())
                .sum::<f64>()
                .ln();
        let mut shares = Self::default();
        for account in accounts {
            let n = account.fit.cells.iter().position(|&other| other == cell);
            for story in &account.stories {
                let share = (story.weight - total).exp();
                match n.and_then(|n| story.choices[n]) {
                    Some(Choice::Explained(candidate)) => {
                        shares
                            .explained
                            .entry(candidate.value)
                            .or_insert((0.0, candidate))
                            .0 += share
                    }
                    Some(Choice::Other(mean, variance)) => shares
                        .other
                        .extend((share > 1e-9).then_some((share, mean, variance))),
                    None => shares.innocent += share,
                }
            }
        }
        shares
    }
}

/// The verdict on the cell at `n` of `best`, which clears the bar for being wrong by `support`.
pub fn verdict(
    series: &Series<'_>,
    best: &Account,
    rivals: &[Account],
    n: usize,
    support: f64,
) -> Verdict {
    let (cell @ (day, k), fit) = (best.fit.cells[n], &best.fit);
    let shares = Shares::of(cell, &[best].into_iter().chain(rivals).collect::<Vec<_>>());
    let turn = 360 * series.table.decimals.degree(series.quantity) as i64;
    let whole = |mean: f64| {
        if (series.quantity, k) == (Quantity::Ra, 0) {
            (mean.round() as i64).rem_euclid(turn)
        } else {
            mean.round() as i64
        }
    };
    let computed = whole(
        shares
            .other
            .iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(fit.means[n], |other| other.1),
    );
    let explained = |value: i64| shares.explained.get(&value).map_or(0.0, |entry| entry.0);
    let by_chance = |value: i64| -> f64 {
        shares
            .other
            .iter()
            .map(|&(share, mean, variance)| {
                share * log_chance(series.apart(k, value as f64, mean), variance).exp()
            })
            .sum()
    };
    let values: std::collections::BTreeSet<i64> =
        shares.explained.keys().copied().chain([computed]).collect();
    let mut ranked: Vec<(f64, i64)> = values
        .into_iter()
        .map(|value| (explained(value) + by_chance(value), value))
        .collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let value = ranked[0].1;
    let candidate = shares.explained.get(&value).map(|entry| entry.1);

    // Against a plain reading of doubtful characters, a reading with a slip as well is another error.
    let is_equal = |other: &Candidate| other.plain || candidate.is_none_or(|own| !own.plain);
    let rival = |equal: bool| -> f64 {
        shares
            .explained
            .values()
            .filter(|(_, other)| other.value != value && is_equal(other) == equal)
            .map(|entry| entry.0)
            .sum()
    };
    let unexplained: f64 = shares.other.iter().map(|other| other.0).sum();
    // An unreadable last digit allows ten neighbouring values alike, so the characters settle nothing.
    let readings = series
        .doubt(day, k)
        .map_or(&[][..], |doubt| &doubt.readings);
    let weight = |value: i64| {
        readings
            .iter()
            .find(|reading| reading.0 == value)
            .map(|reading| reading.1)
    };
    let open =
        weight(value).is_some() && [value - 1, value + 1].map(weight).contains(&weight(value));
    let basis = match () {
        () if open || explained(value) <= by_chance(value) => Basis::Reconstructed,
        () if rival(true) + shares.innocent < RIVAL_READINGS
            && rival(false) + unexplained - by_chance(value) < OTHER_ERRORS
            && support > CLEARLY_WRONG =>
        {
            Basis::Certain
        }
        () => Basis::Likely,
    };

    let acquits =
        |rival: &&Account| !rival.fit.cells.contains(&cell) && shares.innocent > WORTH_LISTING;
    let instead = rivals
        .iter()
        .filter(acquits)
        .max_by(|a, b| a.evidence.total_cmp(&b.evidence));
    Verdict {
        cell: series.cell(day, k),
        value,
        slip: candidate
            .filter(|_| basis != Basis::Reconstructed)
            .and_then(|candidate| candidate.slip),
        basis,
        alternatives: ranked[1..]
            .iter()
            .take(3)
            .filter(|other| other.0 > WORTH_LISTING && basis != Basis::Certain)
            .map(|other| other.1)
            .collect(),
        instead: instead
            .and_then(|rival| {
                rival
                    .fit
                    .cells
                    .iter()
                    .find(|other| !fit.cells.contains(other))
            })
            .map(|&(day, k)| series.cell(day, k)),
        mean: fit.means[n],
        scatter: fit.covariance[n][n].sqrt(),
    }
}
