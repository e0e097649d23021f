//! Properties that every right table has, tested at random times.

use std::cell::{Cell, RefCell};

use moonpoly_diagnostic::Failure;
use moonpoly_table::evaluate::Evaluator;
use moonpoly_table::recipe::Recipe;
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::time::{DAY, Instant, MILLISECOND, SECOND};
use moonpoly_table::{ByQuantity, Date, MAX_TERMS, Quantity, Table};
use moonpoly_verify::joins;
use proptest::strategy::Strategy;
use proptest::test_runner::{TestCaseError, TestError};

use super::runner;
use crate::Reference;
use crate::thresholds::{MAX_EDITION_OFFSET, PART_DAYS, RANDOM_PARTS, RANDOM_TIMES};

/// The cases that were tested, for an invariant that holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tried {
    Midnights(usize),
    /// The whole table, and this number of random parts of it.
    Parts(usize),
    Times {
        count: usize,
        /// The largest difference at any of them, in arcseconds.
        largest: f64,
    },
}

/// The smallest case in which an invariant fails.
#[derive(Clone, Debug)]
pub enum Violation {
    /// `quantity` jumps by `units` at `midnight`.
    Jump {
        quantity: Quantity,
        units: f64,
        midnight: Instant,
    },
    /// `quantity` is `arcseconds` away from `reference` at `time`.
    Distance {
        quantity: Quantity,
        arcseconds: f64,
        reference: String,
        time: Instant,
    },
    /// This day changed when it was written and read back.
    DayChanged(Date),
    /// The number of days or of decimals changed when the table was written and read back.
    ShapeChanged,
    /// The case could not be run.
    Failed(Failure),
}

pub type Outcome = Result<Tried, Violation>;

/// Runs `test` on `cases` values of `strategy`, and returns the violation of the smallest failure.
fn search<S: Strategy>(
    seed: u64,
    cases: u32,
    strategy: &S,
    test: impl Fn(S::Value) -> Result<(), Violation>,
) -> Result<(), Violation> {
    // Shrinking moves only to cases that fail, so the last violation belongs to the smallest.
    let last = RefCell::new(None);
    let _: Result<(), TestError<S::Value>> = runner(seed, cases).run(strategy, |case| {
        test(case).map_err(|violation| {
            last.replace(Some(violation));
            TestCaseError::fail("the invariant is broken")
        })
    });
    last.into_inner().map_or(Ok(()), Err)
}

/// The position at `time`, and the time in days after p has been rounded.
fn evaluate(evaluator: &Evaluator, time: Instant) -> Option<(ByQuantity<f64>, f64)> {
    let (date, p) = time.day_and_p();
    Some((
        evaluator.at(date, p.to_f64()).ok()?,
        f64::from(date.number()) + p.to_f64(),
    ))
}

/// The change of each quantity across `midnight` that its rate does not explain, in degrees.
fn jumps(evaluator: &Evaluator, midnight: Instant) -> Option<ByQuantity<f64>> {
    let (before, from) = evaluate(evaluator, midnight.plus(-MILLISECOND))?;
    let (after, to) = evaluate(evaluator, midnight.plus(MILLISECOND))?;
    let polynomials = evaluator.polynomials(midnight.date).ok()?;
    Some(ByQuantity::from_fn(|quantity| {
        let [_, rate, ..] = polynomials[quantity];
        (quantity.shortest(after[quantity] - before[quantity], 1.0) - rate * (to - from)).abs()
    }))
}

/// Tests that the position changes by no more than the Moon's motion from a millisecond before each
/// midnight to a millisecond after it. A small step is allowed at the start of each of the `seams`.
pub fn continuity(table: &Table, seams: &[Date]) -> Outcome {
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
        let tolerance = if seams.contains(&day.date) {
            joins::tolerance_at_seam
        } else {
            joins::tolerance
        };
        for quantity in Quantity::ALL {
            let units = jumps[quantity] * table.decimals.degree(quantity);
            if units > tolerance(quantity, table.decimals).value {
                return Err(Violation::Jump {
                    quantity,
                    units,
                    midnight,
                });
            }
        }
    }
    Ok(Tried::Midnights(midnights))
}

/// Tests that the table gives the position that `reference` computes directly, at random times.
/// Returns `None` if the reference covers no day of the table.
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
            let p = time.fraction_of_day();
            let own = evaluator
                .at(time.date, p)
                .map_err(|error| Violation::Failed(error.into()))?;
            let other = reference
                .position(&Recipe::ALMANAC, time.date, p)
                .map_err(Violation::Failed)?;
            for quantity in Quantity::ALL {
                let arcseconds = ARCSECONDS
                    * quantity
                        .shortest(own[quantity] - other[quantity], 1.0)
                        .abs();
                // Half a unit in each coefficient matters only in a table with few decimals.
                let rounding =
                    ARCSECONDS * (MAX_TERMS as f64 / 2.0) / table.decimals.degree(quantity);
                if arcseconds > MAX_EDITION_OFFSET + rounding {
                    return Err(Violation::Distance {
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

fn survives_round_trip(
    table: &Table,
    trip: impl Fn(&Table) -> Result<Table, Failure>,
) -> Result<(), Violation> {
    let again = trip(table).map_err(Violation::Failed)?;
    if let Some((_, day)) = table
        .days
        .iter()
        .enumerate()
        .find(|&(n, day)| again.days.get(n) != Some(day))
    {
        return Err(Violation::DayChanged(day.date));
    }
    if again.days.len() != table.days.len() || again.decimals != table.decimals {
        return Err(Violation::ShapeChanged);
    }
    Ok(())
}

/// Tests that the whole table and random parts of it are unchanged by `trip`, which writes a table
/// and reads it back.
pub fn round_trip(
    table: &Table,
    trip: impl Fn(&Table) -> Result<Table, Failure>,
    seed: u64,
) -> Outcome {
    survives_round_trip(table, &trip)?;
    search(
        seed,
        RANDOM_PARTS,
        &(0..table.days.len(), PART_DAYS),
        |(first, count)| {
            let first = first.min(table.days.len().saturating_sub(count));
            let days = table.days.iter().skip(first).take(count).cloned().collect();
            survives_round_trip(&Table::new(table.decimals, days), &trip)
        },
    )?;
    Ok(Tried::Parts(RANDOM_PARTS as usize))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{SyntheticMoon, add_error, cell, date, table};

    #[test]
    fn a_right_table_holds_and_one_slip_breaks_continuity_and_agreement() {
        let (moon, mut table) = (SyntheticMoon::new(), table());
        assert_eq!(continuity(&table, &[]).unwrap(), Tried::Midnights(29));
        assert!(agreement(&table, &moon, 1).unwrap().is_ok());
        add_error(&mut table, cell(4, Quantity::Dec, 1), 50_000);
        assert!(
            matches!(continuity(&table, &[]), Err(Violation::Jump { midnight, .. }) if midnight.date == date(5))
        );
        assert!(
            matches!(agreement(&table, &moon, 1), Some(Err(Violation::Distance { time, .. })) if time.date == date(4))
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
            matches!(round_trip(&table(), lossy, 1), Err(Violation::DayChanged(day)) if day == date(2))
        );
        assert_eq!(
            round_trip(&table(), |part| Ok(part.clone()), 1).unwrap(),
            Tried::Parts(32)
        );
    }
}
