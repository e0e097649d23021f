//! Tests an evaluator against a table, and shrinks a failure to the simplest time that shows it.
//!
//! An evaluator may be slow to start, so it is asked about many times at once. proptest shrinks by one case at
//! a time, which is why the shrinking is done here.

use std::collections::BTreeSet;

use moonpoly_diagnostic::Mistake;
use moonpoly_input::positions::Sample;
use moonpoly_proof::audit::times;
use moonpoly_table::time::{DAY, Instant, MILLISECOND, MINUTE, SECOND};
use moonpoly_table::{ByQuantity, Date, Quantity};

use crate::mistakes::{MAX_WRONG_POLYNOMIALS, Standard};

const HOUR: i64 = 60 * MINUTE;
/// The units that a time can be a whole number of, from the simplest.
const UNITS: [i64; 10] = [
    DAY,
    DAY / 2,
    HOUR,
    10 * MINUTE,
    MINUTE,
    10 * SECOND,
    SECOND,
    100 * MILLISECOND,
    10 * MILLISECOND,
    MILLISECOND,
];
/// The multiples of each unit that are tried on each side of a failure. They reach a multiple of the unit above.
const STEPS: i64 = 12;
/// The most rounds of shrinking. A failure at a whole second needs three.
const MAX_ROUNDS: usize = 8;
/// The most times in one batch. A year needs one, and a century 12.
const BATCH: usize = 20_000;
/// The interval at which a day with a failure is sampled, to fit a coefficient to it.
const PROBE_INTERVAL: i64 = 2 * HOUR;

/// The simplest time at which an evaluator is wrong.
#[derive(Clone, Debug)]
pub struct Failing {
    pub sample: Sample,
    pub expected: ByQuantity<f64>,
    /// Whether it is wrong again when that is the only time that it is asked about.
    pub is_repeatable: bool,
    pub mistake: Option<Mistake>,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    /// The times that were drawn, and how many of them failed.
    pub cases: usize,
    pub failures: usize,
    pub has_parallax: bool,
    /// The difference in degrees at the simplest failure, or else the largest of all.
    pub error: (f64, Quantity),
    pub failing: Option<Failing>,
}

/// The key by which simpler times come first: rounder, and then earlier.
fn complexity(time: Instant) -> (usize, Instant) {
    (
        UNITS
            .iter()
            .take_while(|&&unit| time.nanos % unit != 0)
            .count(),
        time,
    )
}

/// The times around `time` on its day that are simpler than it.
fn simpler(time: Instant) -> Vec<Instant> {
    let around = UNITS
        .iter()
        .flat_map(|unit| (-STEPS..=STEPS).map(move |steps| (time.nanos / unit + steps) * unit));
    let times = BTreeSet::from_iter(
        around
            .filter(|nanos| (0..DAY).contains(nanos))
            .map(|nanos| Instant { nanos, ..time }),
    );
    times
        .into_iter()
        .filter(|&other| complexity(other) < complexity(time))
        .collect()
}

struct Tester<'a, F> {
    standard: Standard<'a>,
    evaluate: F,
}

impl<E, F: FnMut(&[Instant]) -> Result<Vec<Sample>, E>> Tester<'_, F> {
    fn ask(&mut self, times: &[Instant]) -> Result<Vec<Sample>, E> {
        let batches: Result<Vec<_>, E> = times.chunks(BATCH).map(&mut self.evaluate).collect();
        Ok(batches?.concat())
    }

    fn failures(&self, samples: &[Sample]) -> Vec<Sample> {
        let is_wrong = |sample: &&Sample| {
            self.standard
                .error(sample)
                .is_some_and(|(size, _)| size > self.standard.tolerance)
        };
        samples.iter().filter(is_wrong).copied().collect()
    }

    /// The simplest failure that can be reached from `failures`, of which there is at least one. The earliest is
    /// shrunk too, since chance may have given a later day a rounder time.
    fn shrink(&mut self, mut failures: Vec<Sample>) -> Result<Sample, E> {
        let mut tried = BTreeSet::new();
        for _ in 0..MAX_ROUNDS {
            failures.sort_by_key(|sample| complexity(sample.tt));
            let starts = failures
                .iter()
                .map(|sample| sample.tt)
                .min()
                .into_iter()
                .chain([failures[0].tt]);
            let fresh = Vec::from_iter(starts.flat_map(simpler).filter(|&time| tried.insert(time)));
            if fresh.is_empty() {
                break;
            }
            let answers = self.ask(&fresh)?;
            failures.extend(self.failures(&answers));
        }
        failures.sort_by_key(|sample| complexity(sample.tt));
        Ok(failures[0])
    }

    /// The mistake behind the `failures` among `samples`. If few days fail, those are sampled throughout first.
    fn mistake(
        &mut self,
        mut samples: Vec<Sample>,
        failures: &[Sample],
    ) -> Result<Option<Mistake>, E> {
        let dates = BTreeSet::from_iter(failures.iter().map(|sample| sample.tt.date));
        if dates.len() <= MAX_WRONG_POLYNOMIALS {
            let of_day = |date| {
                (1..DAY / PROBE_INTERVAL).map(move |step| Instant {
                    date,
                    nanos: step * PROBE_INTERVAL,
                })
            };
            samples.extend(self.ask(&Vec::from_iter(dates.into_iter().flat_map(of_day)))?);
        }
        Ok(self.standard.mistake(&samples))
    }
}

/// Tests `evaluate`, which gives a sample for each time, on the `dates` that the table of `standard` can
/// evaluate. There must be at least one.
pub fn test<E>(
    standard: Standard<'_>,
    dates: &[Date],
    seed: u64,
    evaluate: impl FnMut(&[Instant]) -> Result<Vec<Sample>, E>,
) -> Result<Outcome, E> {
    let mut tester = Tester { standard, evaluate };
    let samples = tester.ask(&times::draw(standard.table, dates, seed))?;
    let failures = tester.failures(&samples);
    let largest = |samples: &[Sample]| {
        let errors = samples.iter().filter_map(|sample| standard.error(sample));
        errors.fold((0.0, Quantity::Ra), |most, error| {
            if error.0 > most.0 { error } else { most }
        })
    };
    let mut outcome = Outcome {
        cases: samples.len(),
        failures: failures.len(),
        has_parallax: samples.iter().all(|sample| sample.degrees.hp.is_some()),
        error: largest(&samples),
        failing: None,
    };
    if !failures.is_empty() {
        let mistake = tester.mistake(samples, &failures)?;
        let sample = tester.shrink(failures)?;
        let alone = tester.ask(&[sample.tt])?;
        outcome.error = largest(&[sample]);
        outcome.failing = standard.expected(sample.tt).map(|expected| Failing {
            sample,
            expected,
            is_repeatable: !tester.failures(&alone).is_empty(),
            mistake,
        });
    }
    Ok(outcome)
}
