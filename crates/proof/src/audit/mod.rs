//! What could still be wrong in a table: plants slips in it and counts what the proofreader misses.

mod invariants;
mod plant;

use std::collections::BTreeMap;

use moonpoly_table::{Basis, CellId, Doubts, Severity, Table};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rayon::prelude::*;

use crate::{Change, Finding, ReferenceCache, ReferenceError, Slip, proofread};
pub use invariants::{Invariant, RoundTrip};
pub use plant::Planted;

/// Cells for each slip planted: 60 slips in a year.
const CELLS_PER_SLIP: usize = 104;
/// Slips from this size up, in units, are beyond the noise of a printed table.
pub const LARGE: i64 = 5;

/// What became of one planted slip.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    /// The slip.
    pub planted: Planted,
    /// An error names its cell.
    pub found: bool,
    /// The first suggestion for its cell is the value that was there.
    pub right: bool,
    /// What `fix` would write in its cell.
    pub written: Option<i64>,
}

impl Case {
    /// The slip's size in units.
    pub fn size(&self) -> i64 {
        (self.planted.read - self.planted.truth).abs()
    }
}

/// Counts over some cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Slips planted.
    pub planted: usize,
    /// Those named by an error.
    pub found: usize,
    /// Slips of [`LARGE`] units or more.
    pub large: usize,
    /// Those of them named by an error.
    pub large_found: usize,
    /// First suggestions that were right.
    pub right: usize,
    /// Certain fixes that were right.
    pub fixed: usize,
    /// Certain fixes that were wrong.
    pub wrongly_fixed: usize,
}

impl<'a> FromIterator<&'a Case> for Tally {
    fn from_iter<I: IntoIterator<Item = &'a Case>>(cases: I) -> Self {
        let mut tally = Self::default();
        for case in cases {
            let (large, fixed) = (
                case.size() >= LARGE,
                case.written == Some(case.planted.truth),
            );
            tally.planted += 1;
            tally.found += usize::from(case.found);
            tally.large += usize::from(large);
            tally.large_found += usize::from(large && case.found);
            tally.right += usize::from(case.right);
            tally.fixed += usize::from(fixed);
            tally.wrongly_fixed += usize::from(case.written.is_some() && !fixed);
        }
        tally
    }
}

/// A failure with the fewest slips that still show it.
#[derive(Clone, Debug)]
pub struct Shrunk {
    /// The cell that was missed or wrongly fixed.
    pub cell: CellId,
    /// The slips to make; the cell's own first, if it has one.
    pub slips: Vec<Planted>,
}

/// The result of an audit.
#[derive(Clone, Debug)]
pub struct Audit {
    /// Every slip planted.
    pub cases: Vec<Case>,
    /// Copies of the table that they were spread over.
    pub files: usize,
    /// Errors that name no planted cell.
    pub false_alarms: usize,
    /// Certain fixes of cells that had no slip.
    pub harmed: usize,
    /// The largest slip, as an angle, that no error named.
    pub largest_missed: Option<Shrunk>,
    /// A wrong certain fix, if there was any.
    pub wrong_fix: Option<Shrunk>,
}

fn runner(seed: u64, cases: u32) -> TestRunner {
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Config::default()
    })
}

/// Tests the invariants of the sorted `table`; `trips` names each format and its round trip.
pub fn invariants(
    table: &Table,
    sky: &ReferenceCache<'_>,
    trips: &[(&str, RoundTrip<'_>)],
    seed: u64,
) -> Vec<Invariant> {
    let mut all: Vec<_> = trips
        .iter()
        .map(|&(format, trip)| invariants::round_trip(table, format, trip, &mut runner(seed, 32)))
        .collect();
    all.push(invariants::continuity(table));
    all.extend(
        sky.reference()
            .and_then(|reference| invariants::agreement(table, reference, &mut runner(seed, 1000))),
    );
    all
}

/// One proofreading of `table` with `slips` in it.
struct Trial {
    cases: Vec<Case>,
    false_alarms: usize,
    /// Cells without a slip that a certain fix would change.
    harmed: Vec<CellId>,
}

impl Trial {
    fn run(
        table: &Table,
        slips: &[Planted],
        sky: &ReferenceCache<'_>,
    ) -> Result<Self, ReferenceError> {
        let mut spoilt = table.clone();
        slips
            .iter()
            .for_each(|slip| spoilt[slip.cell] = Some(slip.read));
        let findings = proofread(&spoilt, &Doubts::new(), &mut sky.clone())?.findings;
        let is_error = |finding: &&Finding| finding.rule.severity() == Severity::Error;
        let values = |finding: &Finding| -> Vec<(CellId, i64)> {
            let changed = finding.changes.iter().filter_map(|change| {
                if let Change::Cell(cell, value, _) = *change {
                    Some((cell, value))
                } else {
                    None
                }
            });
            let hinted = finding
                .cells()
                .pop_first()
                .zip(finding.suggestions.first().map(|value| value.units));
            hinted
                .filter(|_| finding.changes.is_empty())
                .into_iter()
                .chain(changed)
                .collect()
        };
        let suggested: BTreeMap<CellId, i64> = findings.iter().flat_map(values).collect();
        let mut written: BTreeMap<CellId, i64> = findings
            .iter()
            .filter(|finding| finding.fix() == Some(Basis::Certain))
            .flat_map(values)
            .collect();
        let named: Vec<_> = findings
            .iter()
            .filter(is_error)
            .map(Finding::cells)
            .collect();
        let case = |&planted: &Planted| Case {
            planted,
            found: named.iter().any(|cells| cells.contains(&planted.cell)),
            right: suggested.get(&planted.cell) == Some(&planted.truth),
            written: written.remove(&planted.cell),
        };
        let cases = slips.iter().map(case).collect();
        let false_alarms = named
            .iter()
            .filter(|cells| slips.iter().all(|slip| !cells.contains(&slip.cell)))
            .count();
        Ok(Self {
            cases,
            false_alarms,
            harmed: written.into_keys().collect(),
        })
    }

    fn wrongly_fixed(&self) -> impl Iterator<Item = CellId> {
        let planted = self.cases.iter().filter(|case| {
            case.written
                .is_some_and(|value| value != case.planted.truth)
        });
        planted
            .map(|case| case.planted.cell)
            .chain(self.harmed.iter().copied())
    }
}

/// Drops slips, in ever smaller batches and the furthest first, for as long as `fails` stays true.
fn shrink(
    table: &Table,
    cell: CellId,
    slips: &[Planted],
    sky: &ReferenceCache<'_>,
    fails: impl Fn(&Trial) -> bool,
) -> Result<Shrunk, ReferenceError> {
    let mut slips = slips.to_vec();
    slips.sort_by_key(|slip| {
        (
            slip.cell != cell,
            slip.cell.term.quantity != cell.term.quantity,
            slip.cell.day.abs_diff(cell.day),
        )
    });
    let own = usize::from(slips.first().is_some_and(|slip| slip.cell == cell));
    let mut batch = slips.len();
    while batch > 0 {
        let mut end = slips.len();
        while end > own {
            let start = end.saturating_sub(batch).max(own);
            let fewer = [&slips[..start], &slips[end..]].concat();
            if fails(&Trial::run(table, &fewer, sky)?) {
                slips = fewer;
            }
            end = start;
        }
        batch /= 2;
    }
    Ok(Shrunk { cell, slips })
}

/// Draws `count` slips, the five common kinds in turn, as files that have no two in one cell.
fn draw(table: &Table, seed: u64, count: usize) -> Vec<Vec<Planted>> {
    /// Draws before a kind is given up; only a table of one-digit numbers or blanks needs more.
    const TRIES: usize = 1000;
    let (mut runner, per_file) = (
        runner(seed, 1),
        (table.days.len() * moonpoly_table::Term::COUNT / CELLS_PER_SLIP).max(1),
    );
    let mut files = vec![Vec::<Planted>::new(); count.div_ceil(per_file)];
    for (n, kind) in Slip::COMMON.into_iter().cycle().take(count).enumerate() {
        let (file, strategy) = (&mut files[n / per_file], plant::slip(table, kind));
        let mut draws = (0..TRIES).filter_map(|_| strategy.new_tree(&mut runner).ok()?.current());
        let fresh = draws.find(|slip| file.iter().all(|other| other.cell != slip.cell));
        file.extend(fresh);
    }
    files
}

/// Plants `count` slips in copies of the sorted and mended `table`. `progress` is told of each file's.
pub fn plant(
    table: &Table,
    sky: &mut ReferenceCache<'_>,
    seed: u64,
    count: usize,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Audit, ReferenceError> {
    sky.load(table.days.iter().map(|day| day.date))?;
    let (sky, files) = (&*sky, draw(table, seed, count));
    let run =
        |slips: &Vec<Planted>| Trial::run(table, slips, sky).inspect(|_| progress(slips.len()));
    let trials: Vec<Trial> = files.par_iter().map(run).collect::<Result<_, _>>()?;

    let with_slips = || trials.iter().zip(&files);
    let angle =
        |case: &Case| case.size() as f64 / table.decimals.degree(case.planted.cell.term.quantity);
    let missed = with_slips().flat_map(|(trial, slips)| {
        trial
            .cases
            .iter()
            .filter(|case| !case.found)
            .map(move |case| (case, slips))
    });
    let largest_missed =
        missed
            .max_by(|a, b| angle(a.0).total_cmp(&angle(b.0)))
            .map(|(case, slips)| {
                shrink(table, case.planted.cell, slips, sky, |trial| {
                    !trial.cases[0].found
                })
            });
    let wrong_fix =
        with_slips().find_map(|(trial, slips)| Some((trial.wrongly_fixed().next()?, slips)));
    let wrong_fix = wrong_fix.map(|(cell, slips)| {
        shrink(table, cell, slips, sky, |trial| {
            trial.wrongly_fixed().any(|other| other == cell)
        })
    });
    Ok(Audit {
        files: files.len(),
        false_alarms: trials.iter().map(|trial| trial.false_alarms).sum(),
        harmed: trials.iter().map(|trial| trial.harmed.len()).sum(),
        largest_missed: largest_missed.transpose()?,
        wrong_fix: wrong_fix.transpose()?,
        cases: trials.into_iter().flat_map(|trial| trial.cases).collect(),
    })
}
