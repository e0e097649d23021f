//! Measures what could still be wrong in a table, by planting slips and counting those missed.

mod damage;
pub mod invariants;
mod plant;
pub mod times;
mod trial;

use moonpoly_diagnostic::Failure;
use moonpoly_table::Table;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rayon::prelude::*;

use crate::ReferenceCache;
use crate::thresholds::{DAMAGED_COPY_DAYS, MAX_RECHECKED, NOISE_UNITS, SLIPS_PER_DAMAGED_COPY};
pub use damage::{Damage, FixCounts};
pub use plant::Planted;
pub use trial::{Case, Shrunk};
use trial::{Trial, TrialTable};

/// Slips of at least this many units are large enough for the statistical decoder to find.
pub const LARGE: i64 = NOISE_UNITS + 1;

#[derive(Clone, Debug)]
pub struct Audit {
    /// Every slip planted.
    pub cases: Vec<Case>,
    /// The number of copies of the table that the slips were spread over.
    pub files: usize,
    /// Errors that name no planted cell.
    pub false_alarms: usize,
    /// Certain fixes of cells that had no slip.
    pub harmed: usize,
    /// The largest slip, as an angle, that draws neither an error nor a warning when it is the only one.
    pub largest_missed: Option<Shrunk>,
    pub wrong_fix: Option<Shrunk>,
    /// The results for copies with heavier damage, by the kind of damage.
    pub damaged: Vec<(Damage, FixCounts)>,
}

fn runner(seed: u64, cases: u32) -> TestRunner {
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Config::default()
    })
}

/// The largest slip of `trials` that leaves no trace in the findings. Other slips may have hidden it, so it is
/// checked again alone.
fn largest_missed(subject: &TrialTable<'_>, trials: &[Trial]) -> Result<Option<Shrunk>, Failure> {
    let cases = trials.iter().flat_map(|trial| &trial.cases);
    let mut missed = Vec::from_iter(
        cases
            .filter(|case| !case.is_mentioned)
            .map(|case| case.planted),
    );
    if missed.is_empty() {
        return Ok(None);
    }
    missed.sort_by(|a, b| {
        b.degrees(subject.table)
            .total_cmp(&a.degrees(subject.table))
    });
    let without_slips = subject.run(&[])?.reported;
    for slip in missed.into_iter().take(MAX_RECHECKED) {
        let alone = subject.run(&[slip])?;
        if alone.reported == without_slips && !alone.cases[0].is_mentioned {
            return Ok(Some(Shrunk {
                cell: slip.cell,
                slips: vec![slip],
            }));
        }
    }
    Ok(None)
}

fn wrong_fix(subject: &TrialTable<'_>, trials: &[Trial]) -> Result<Option<Shrunk>, Failure> {
    let first = trials
        .iter()
        .find_map(|trial| Some((trial, trial.wrongly_fixed().next()?)));
    first
        .map(|(trial, cell)| {
            subject.shrink(trial, cell, |again| {
                again.wrongly_fixed().any(|other| other == cell)
            })
        })
        .transpose()
}

/// Applies each kind of damage to `copies` random parts of the table, and proofreads them.
fn damage(
    subject: &TrialTable<'_>,
    seed: u64,
    copies: usize,
) -> Result<Vec<(Damage, FixCounts)>, Failure> {
    let mut runner = runner(seed, 1);
    let rngs = Damage::ALL.map(|kind| (kind, runner.new_rng()));
    let days = &subject.table.days;
    let length = days.len().min(DAMAGED_COPY_DAYS);
    let counts = rngs.into_par_iter().map(|(kind, mut rng)| {
        let counts = (0..copies).map(|_| {
            let first = rng.random_range(0..=days.len() - length);
            let right = Table::new(subject.table.decimals, days[first..][..length].to_vec());
            FixCounts::of(&right, &kind.apply_to(&right, &mut rng), subject.reference)
        });
        Ok((kind, counts.sum::<Result<_, Failure>>()?))
    });
    counts.collect()
}

/// Plants `count` slips in copies of the sorted and fixed `table`. `progress` is called after each
/// copy with the number of slips in it.
pub fn plant(
    table: &Table,
    reference: &mut ReferenceCache<'_>,
    seed: u64,
    count: usize,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Audit, Failure> {
    reference.load(table.days.iter().map(|day| day.date))?;
    let subject = TrialTable { table, reference };
    let trials: Vec<Trial> = plant::draw(table, &mut runner(seed, 1), count)
        .par_iter()
        .map(|slips| subject.run(slips).inspect(|_| progress(slips.len())))
        .collect::<Result<_, _>>()?;
    let (largest_missed, damaged) = rayon::join(
        || largest_missed(&subject, &trials),
        || damage(&subject, seed, count.div_ceil(SLIPS_PER_DAMAGED_COPY)),
    );
    Ok(Audit {
        damaged: damaged?,
        files: trials.len(),
        false_alarms: trials.iter().map(|trial| trial.false_alarms).sum(),
        harmed: trials.iter().map(|trial| trial.harmed.len()).sum(),
        largest_missed: largest_missed?,
        wrong_fix: wrong_fix(&subject, &trials)?,
        cases: trials.into_iter().flat_map(|trial| trial.cases).collect(),
    })
}
