//! Properties that a right table has, tried at random times.

use moonpoly_table::evaluate::Evaluator;
use moonpoly_table::time::{DAY, Instant, SECOND};
use moonpoly_table::words::counted;
use moonpoly_table::{Quantity, Table};
use proptest::test_runner::{TestCaseError, TestError, TestRunner};

use crate::joins::Misfit;
use crate::reference::Reference;

/// The most that an edition may differ from the reference, in arcseconds. The 2002 edition is 0.07″
/// off; ephemerides and nutation series since 1984 differ by less than half this.
const EDITIONS: f64 = 1.0;

/// A property of the table, and how it fared.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// What should hold.
    pub name: String,
    /// What was tried, or the smallest case in which it fails.
    pub outcome: Result<String, String>,
}

fn outcome<T>(result: Result<(), TestError<T>>, tried: String) -> Result<String, String> {
    result.map(|()| tried).map_err(|error| match error {
        TestError::Fail(reason, _) | TestError::Abort(reason) => reason.to_string(),
    })
}

/// Evaluating a millisecond either side of every midnight differs by no more than the Moon moves.
pub fn continuity(table: &Table) -> Invariant {
    let evaluator = Evaluator::new(table);
    let at = |time: Instant| {
        let (date, p) = time.day_and_p();
        evaluator
            .at(date, p.to_f64())
            .ok()
            .map(|place| (place, f64::from(date.number()) + p.to_f64()))
    };
    let mut midnights = 0;
    let mut jumps = table.days.iter().filter_map(|day| {
        let midnight = Instant {
            date: day.date,
            nanos: 0,
        };
        let ((before, from), (after, to)) = (
            at(midnight.plus(-SECOND / 1000))?,
            at(midnight.plus(SECOND / 1000))?,
        );
        let rates = evaluator.polynomials(day.date).ok()?;
        midnights += 1;
        Quantity::ALL.into_iter().find_map(|quantity| {
            let (q, degree) = (quantity as usize, table.decimals.degree(quantity));
            let jump = (quantity.shortest(after[q] - before[q], 1.0) - rates[q][1] * (to - from))
                .abs()
                * degree;
            (jump > Misfit::tolerance(quantity, table.decimals).value).then(|| {
                format!(
                    "{} jumps by {jump:.0} units at {midnight} TT",
                    quantity.label()
                )
            })
        })
    });
    let outcome = match jumps.next() {
        Some(jump) => Err(jump),
        None => Ok(counted(midnights, "midnight")),
    };
    Invariant {
        name: "continuity across midnight".to_owned(),
        outcome,
    }
}

/// At random times the table gives the place that `reference` computes directly.
pub fn agreement(
    table: &Table,
    reference: &dyn Reference,
    runner: &mut TestRunner,
) -> Option<Invariant> {
    let evaluator = Evaluator::new(table);
    let covered = |date| reference.covers(date) && evaluator.polynomials(date).is_ok();
    let dates: Vec<_> = table
        .days
        .iter()
        .map(|day| day.date)
        .filter(|&date| covered(date))
        .collect();
    dates.first()?;
    let largest = std::cell::Cell::new(0.0_f64);
    let result = runner.run(&(0..dates.len(), 0..86_400_i64), |(day, second)| {
        let time = Instant {
            date: dates[day],
            nanos: second * SECOND,
        };
        let p = time.nanos as f64 / DAY as f64;
        let own = evaluator
            .at(time.date, p)
            .map_err(|error| TestCaseError::fail(error.to_string()))?;
        let other = reference
            .place(time.date, p)
            .map_err(|error| TestCaseError::fail(error.0))?;
        for quantity in Quantity::ALL {
            let apart = 3600.0
                * quantity
                    .shortest(own[quantity as usize] - other[quantity as usize], 1.0)
                    .abs();
            // Six roundings of half a unit matter only in a table with few decimals.
            if apart > EDITIONS + 3600.0 * 3.0 / table.decimals.degree(quantity) {
                return Err(TestCaseError::fail(format!(
                    "{} is {apart:.3}″ from {} at {time} TT",
                    quantity.label(),
                    reference.name()
                )));
            }
            largest.set(largest.get().max(apart));
        }
        Ok(())
    });
    let tried = format!(
        "{}, within {:.4}″",
        counted(runner.config().cases as usize, "random time"),
        largest.get()
    );
    Some(Invariant {
        name: format!("agreement with {}", reference.name()),
        outcome: outcome(result, tried),
    })
}

/// Writes a table and reads it again.
pub type RoundTrip<'a> = &'a dyn Fn(&Table) -> Result<Table, String>;

/// The whole table, and random stretches of it, come back from `format` as they went in.
pub fn round_trip(
    table: &Table,
    format: &str,
    trip: RoundTrip<'_>,
    runner: &mut TestRunner,
) -> Invariant {
    let check = |table: &Table| {
        let again = trip(table)?;
        let lost = table
            .days
            .iter()
            .zip(again.days.iter().map(Some).chain([None]))
            .find(|(day, back)| Some(*day) != *back);
        match lost {
            Some((day, _)) => Err(format!("{} comes back changed", day.date)),
            None if again.days.len() != table.days.len() || again.decimals != table.decimals => {
                Err("the days or decimals come back changed".to_owned())
            }
            None => Ok(()),
        }
    };
    // Below three days a format without stated decimals cannot show them.
    let parts = runner.run(&(0..table.days.len(), 3..40_usize), |(first, count)| {
        let first = first.min(table.days.len().saturating_sub(count));
        check(&Table::new(
            table.decimals,
            table.days.iter().skip(first).take(count).cloned().collect(),
        ))
        .map_err(TestCaseError::fail)
    });
    let tried = format!(
        "the whole table and {} of it",
        counted(runner.config().cases as usize, "random part")
    );
    Invariant {
        name: format!("round trip through {format}"),
        outcome: check(table).and(outcome(parts, tried)),
    }
}
