//! Properties that a right table has, tried at random times.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use moonpoly_table::evaluate::Evaluator;
use moonpoly_table::recipe::Recipe;
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::time::{DAY, Instant, SECOND};
use moonpoly_table::{ByQuantity, Date, Failure, MAX_TERMS, Quantity, Table};
use proptest::strategy::Strategy;
use proptest::test_runner::{TestCaseError, TestError};

use super::runner;
use crate::{Misfit, Reference};

/// The most that an edition may differ from the reference, in arcseconds. The
/// 2002 edition is 0.07″ off; ephemerides and nutation series since 1984 differ
/// by less than half this.
const EDITIONS: f64 = 1.0;
/// Times at which a table is compared with the reference: about three for each
/// day.
const RANDOM_TIMES: u32 = 1000;
/// Parts of a table that are written and read again, in each format.
const RANDOM_PARTS: u32 = 32;
/// Their days. Below three, a format without stated decimals cannot show them;
/// forty run over two page breaks.
const PART_DAYS: Range<usize> = 3..40;
/// How far from midnight continuity is tried: just over the last decimal of p.
const MILLISECOND: i64 = SECOND / 1000;

/// What was tried, where an invariant holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tried {
    /// So many midnights.
    Midnights(usize),
    /// The whole table, and so many random parts of it.
    Parts(usize),
    /// Random times.
    Times {
        /// How many.
        count: usize,
        /// The largest difference at any of them, in arcseconds.
        largest: f64,
    },
}

/// The smallest case in which an invariant fails.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "each variant's line explains its fields")]
pub enum Breach {
    /// `quantity` jumps by so many `units` at `midnight`.
    Jump {
        quantity: Quantity,
        units: f64,
        midnight: Instant,
    },
    /// `quantity` is so many `arcseconds` from `reference` at `time`.
    Distance {
        quantity: Quantity,
        arcseconds: f64,
        reference: String,
        time: Instant,
    },
    /// This day comes back from a format changed.
    DayChanged(Date),
    /// More days come back, or other decimals.
    ShapeChanged,
    /// The case could not be tried.
    Failed(Failure),
}

/// How an invariant fared.
pub type Outcome = Result<Tried, Breach>;

/// Runs `test` on so many `cases` of `strategy`, and gives the breach of the
/// smallest that fails.
fn search<S: Strategy>(
    seed: u64,
    cases: u32,
    strategy: &S,
    test: impl Fn(S::Value) -> Result<(), Breach>,
) -> Result<(), Breach> {
    // Shrinking moves only to cases that fail, so the last breach is that of
    // the smallest.
    let last = RefCell::new(None);
    let _: Result<(), TestError<S::Value>> = runner(seed, cases).run(strategy, |case| {
        test(case).map_err(|breach| {
            last.replace(Some(breach));
            TestCaseError::fail("the invariant is broken")
        })
    });
    last.into_inner().map_or(Ok(()), Err)
}

/// The position at `time`, and that time in days as its rounded p gives it.
fn evaluate(evaluator: &Evaluator, time: Instant) -> Option<(ByQuantity<f64>, f64)> {
    let (date, p) = time.day_and_p();
    Some((
        evaluator.at(date, p.to_f64()).ok()?,
        f64::from(date.number()) + p.to_f64(),
    ))
}

/// How much more each quantity changes across `midnight` than its rate gives,
/// in degrees.
fn jumps(evaluator: &Evaluator, midnight: Instant) -> Option<ByQuantity<f64>> {
    let (before, from) = evaluate(evaluator, midnight.plus(-MILLISECOND))?;
    let (after, to) = evaluate(evaluator, midnight.plus(MILLISECOND))?;
    let polynomials = evaluator.polynomials(midnight.date).ok()?;
    Some(ByQuantity::from_fn(|quantity| {
        let [_, rate, ..] = polynomials[quantity];
        (quantity.shortest(after[quantity] - before[quantity], 1.0) - rate * (to - from)).abs()
    }))
}

/// Evaluating a millisecond either side of every midnight differs by no more
/// than the Moon moves.
pub fn continuity(table: &Table) -> Outcome {
    let evaluator = Evaluator::new(table);
    let mut midnights = 0;
    for day in &table.days {
        let midnight = Instant {
            date: day.date,
            nanos: 0,
        };
        let Some(jumps) = jumps(&evaluator, midnight) else {
            continue;
        };
        midnights += 1;
        for quantity in Quantity::ALL {
            let units = jumps[quantity] * table.decimals.degree(quantity);
            if units > Misfit::tolerance(quantity, table.decimals).value {
                return Err(Breach::Jump {
                    quantity,
                    units,
                    midnight,
                });
            }
        }
    }
    Ok(Tried::Midnights(midnights))
}

/// At random times the table gives the position that `reference` computes
/// directly. `None` if it covers no day of the table.
pub fn agreement(table: &Table, reference: &dyn Reference, seed: u64) -> Option<Outcome> {
    let evaluator = Evaluator::new(table);
    let dates: Vec<Date> = (table.days.iter().map(|day| day.date))
        .filter(|&date| reference.covers(date) && evaluator.polynomials(date).is_ok())
        .collect();
    dates.first()?;
    let largest = Cell::new(0.0_f64);
    let result = search(
        seed,
        RANDOM_TIMES,
        &(0..dates.len(), 0..DAY / SECOND),
        |(day, second)| {
            let time = Instant {
                date: dates[day],
                nanos: second * SECOND,
            };
            let p = time.nanos as f64 / DAY as f64;
            let own = evaluator
                .at(time.date, p)
                .map_err(|error| Breach::Failed(error.into()))?;
            let other = reference
                .position(&Recipe::ALMANAC, time.date, p)
                .map_err(Breach::Failed)?;
            for quantity in Quantity::ALL {
                let arcseconds = ARCSECONDS
                    * quantity
                        .shortest(own[quantity] - other[quantity], 1.0)
                        .abs();
                // Half a unit in each coefficient matters only in a table with
                // few decimals.
                let rounding =
                    ARCSECONDS * (MAX_TERMS as f64 / 2.0) / table.decimals.degree(quantity);
                if arcseconds > EDITIONS + rounding {
                    return Err(Breach::Distance {
                        quantity,
                        arcseconds,
                        reference: reference.name(&table.dates()),
                        time,
                    });
                }
                largest.set(largest.get().max(arcseconds));
            }
            Ok(())
        },
    );
    Some(result.map(|()| Tried::Times {
        count: RANDOM_TIMES as usize,
        largest: largest.get(),
    }))
}

fn comes_back(
    table: &Table,
    trip: impl Fn(&Table) -> Result<Table, Failure>,
) -> Result<(), Breach> {
    let again = trip(table).map_err(Breach::Failed)?;
    if let Some((_, day)) = table
        .days
        .iter()
        .enumerate()
        .find(|&(n, day)| again.days.get(n) != Some(day))
    {
        return Err(Breach::DayChanged(day.date));
    }
    if again.days.len() != table.days.len() || again.decimals != table.decimals {
        return Err(Breach::ShapeChanged);
    }
    Ok(())
}

/// The whole table, and random stretches of it, come back as they went in from
/// `trip`, which writes a table and reads it again.
pub fn round_trip(
    table: &Table,
    trip: impl Fn(&Table) -> Result<Table, Failure>,
    seed: u64,
) -> Outcome {
    comes_back(table, &trip)?;
    search(
        seed,
        RANDOM_PARTS,
        &(0..table.days.len(), PART_DAYS),
        |(first, count)| {
            let first = first.min(table.days.len().saturating_sub(count));
            let days = table.days.iter().skip(first).take(count).cloned().collect();
            comes_back(&Table::new(table.decimals, days), &trip)
        },
    )?;
    Ok(Tried::Parts(RANDOM_PARTS as usize))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{MadeUpMoon, cell, date, spoil, table};

    #[test]
    fn a_right_table_holds_and_one_slip_breaks_continuity_and_agreement() {
        let (moon, mut table) = (MadeUpMoon::new(), table());
        assert_eq!(continuity(&table).unwrap(), Tried::Midnights(29));
        assert!(agreement(&table, &moon, 1).unwrap().is_ok());
        spoil(&mut table, cell(4, Quantity::Dec, 1), 50_000);
        assert!(
            matches!(continuity(&table), Err(Breach::Jump { midnight, .. }) if midnight.date == date(5))
        );
        assert!(
            matches!(agreement(&table, &moon, 1), Some(Err(Breach::Distance { time, .. })) if time.date == date(4))
        );
    }

    #[test]
    fn a_format_that_loses_a_day_of_short_tables_only_is_caught() {
        let lossy = |part: &Table| {
            let mut again = part.clone();
            again
                .days
                .truncate(if part.days.len() < 30 { 2 } else { 30 });
            Ok(again)
        };
        assert!(
            matches!(round_trip(&table(), lossy, 1), Err(Breach::DayChanged(day)) if day == date(2))
        );
        assert_eq!(
            round_trip(&table(), |part| Ok(part.clone()), 1).unwrap(),
            Tried::Parts(32)
        );
    }
}
