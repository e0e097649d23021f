//! The table as an error-correcting code: finds the wrong cells of one quantity, and their values.
//!
//! `noise` learns how right coefficients scatter, `survey` picks the cells to distrust, `weigh`
//! settles each day against its rivals, and `verdict` says how sure the result is.

mod channel;
mod linear;
mod noise;
mod series;
mod survey;
mod verdict;
mod weigh;
mod window;

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::{Doubts, Quantity, Table};
use rayon::prelude::*;

use crate::reference::ReferenceCache;
use linear::Matrix;
use noise::{Baseline, Noise};
use series::{Mask, Series, members};
pub use verdict::Verdict;
use window::{Cell, REACH, Window};

/// The share of cells taken to be wrong before any is looked at: six in a year.
const ERROR_RATE: f64 = 1e-3;
/// A cell this surprising, in nats, is too near the noise to be called wrong but worth a look.
const SUSPECT: f64 = 8.0;
/// Times that a day is weighed again because a neighbour changed.
const MOST_VISITS: u8 = 5;

/// What the decoder is given.
#[derive(Clone, Debug)]
pub struct Evidence {
    /// Its days are sorted and have one date each.
    pub table: Table,
    pub doubts: Doubts,
    /// Days that repeat another day, so that none of their cells can be trusted.
    pub copies: BTreeSet<usize>,
}

/// What the decoder makes of one quantity.
#[derive(Clone, Debug, Default)]
pub struct Decoded {
    pub wrong: Vec<Verdict>,
    pub suspect: Vec<Verdict>,
}

impl FromIterator<Self> for Decoded {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let (wrong, suspect): (Vec<_>, Vec<_>) = parts
            .into_iter()
            .map(|part| (part.wrong, part.suspect))
            .unzip();
        Self {
            wrong: wrong.concat(),
            suspect: suspect.concat(),
        }
    }
}

/// Weighs every day of `run` that needs it, until no change is left to follow up.
fn settle(
    series: &Series<'_>,
    columns: &[Matrix],
    distrusted: &mut [Mask],
    odd: &[bool],
    run: Range<usize>,
) -> Decoded {
    let mut results = vec![Decoded::default(); run.len()];
    let mut visits = vec![0; run.len()];
    let mut waiting: BTreeSet<usize> = run
        .clone()
        .filter(|&day| odd[day] || distrusted[day] != 0)
        .collect();
    while let Some(day) = waiting.pop_first() {
        let window = Window::new(series, columns, distrusted, &run, day);
        let before: Vec<Cell> = members(distrusted[day]).map(|k| (day, k)).collect();
        let Some(weighed) = weigh::weigh(&window, day, &before) else {
            continue;
        };
        let cells = &weighed.best.fit.cells;
        visits[day - run.start] += 1;
        if *cells != before {
            distrusted[day] = 0;
            cells.iter().for_each(|&(day, k)| distrusted[day] |= 1 << k);
            // The day itself is weighed again only if its blame has moved to a neighbour.
            let moved = cells.iter().any(|cell| cell.0 != day);
            let near = (day.saturating_sub(REACH)..=day + REACH)
                .filter(|other| run.contains(other) && (moved || *other != day));
            waiting.extend(near.filter(|&other| {
                visits[other - run.start] < MOST_VISITS && (odd[other] || distrusted[other] != 0)
            }));
        }
        let own = (0..cells.len()).filter(|&n| cells[n].0 == day);
        let wrong = own
            .map(|n| {
                verdict::verdict(
                    series,
                    &weighed.best,
                    &weighed.rivals,
                    n,
                    weighed.support[n],
                )
            })
            .collect();
        let suspect = weighed
            .runner_up
            .filter(|(surprise, cell, _)| *surprise > SUSPECT && cell.0 == day)
            .map(|(_, cell, account)| {
                verdict::verdict(
                    series,
                    &account,
                    &[],
                    account.fit.cells.partition_point(|&other| other < cell),
                    0.0,
                )
            });
        results[day - run.start] = Decoded {
            wrong,
            suspect: Vec::from_iter(suspect),
        };
    }
    results.into_iter().collect()
}

/// The stretches of consecutive dates among `days` of `table`.
fn runs(table: &Table, days: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for day in days {
        match runs.last_mut() {
            Some(run) if run.end == day && table.days[day].date - table.days[day - 1].date == 1 => {
                run.end += 1
            }
            _ => runs.push(day..day + 1),
        }
    }
    runs
}

/// Decodes the days of `volume` that are judged against `baseline`, with one model of their noise.
fn decode_volume(
    evidence: &Evidence,
    quantity: Quantity,
    baseline: Baseline,
    volume: Range<usize>,
    sky: &ReferenceCache<'_>,
) -> Decoded {
    let table = &evidence.table;
    let covered = |day: usize| sky.get(table.days[day].date).is_some();
    let own =
        |day: usize| volume.contains(&day) && covered(day) == (baseline == Baseline::Reference);
    // Days of the next volume, or within the reference's span, still serve as neighbours.
    let around = |days: Range<usize>| {
        days.start.saturating_sub(2 * REACH)..table.days.len().min(days.end + 2 * REACH)
    };
    let serves = |&day: &usize| {
        (baseline == Baseline::Mean || covered(day)) && (own(day) || around(day..day + 1).any(own))
    };
    let mut decoded = Decoded::default();
    if !volume.clone().any(own) {
        return decoded;
    }
    let all: Vec<Series<'_>> = runs(table, around(volume.clone()).filter(serves))
        .into_iter()
        .map(|days| Series::new(evidence, quantity, days, baseline, sky))
        .collect();
    let windows: Vec<_> = all.iter().flat_map(Series::windows).collect();
    let noise = Noise::learn(
        quantity,
        baseline,
        table.decimals.per_almanac_unit(quantity),
        &windows,
    );
    let columns: Vec<Matrix> = (0..=2 * REACH + 1)
        .map(|days| noise.columns(days))
        .collect();
    for mut series in all {
        series.centre(&noise.mean);
        let mut survey = survey::survey(&series, &noise);
        let edges: Vec<usize> = [0]
            .into_iter()
            .chain(survey.breaks)
            .chain([series.days.len()])
            .collect();
        for edges in edges.windows(2) {
            let part = settle(
                &series,
                &columns,
                &mut survey.distrusted,
                &survey.odd,
                edges[0]..edges[1],
            );
            decoded.wrong.extend(
                part.wrong
                    .into_iter()
                    .filter(|verdict| own(verdict.cell.day)),
            );
            decoded.suspect.extend(
                part.suspect
                    .into_iter()
                    .filter(|verdict| own(verdict.cell.day)),
            );
        }
    }
    decoded
}

/// Decodes `quantity`. Days that `sky` holds are compared with it; the others are judged by their
/// neighbours alone.
///
/// A long table goes in parts of about a year: each volume has its own noise, and the Moon's path is
/// far rougher in some years than in others.
pub fn decode(evidence: &Evidence, quantity: Quantity, sky: &ReferenceCache<'_>) -> Decoded {
    let days = evidence.table.days.len();
    let count = (days as f64 / 365.25).round().max(1.0) as usize;
    let part = |n: usize| {
        [Baseline::Reference, Baseline::Mean].map(|baseline| {
            decode_volume(
                evidence,
                quantity,
                baseline,
                days * n / count..days * (n + 1) / count,
                sky,
            )
        })
    };
    (0..count)
        .into_par_iter()
        .flat_map_iter(part)
        .collect::<Vec<_>>()
        .into_iter()
        .collect()
}
