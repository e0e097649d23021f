//! The times at which an evaluator is tested, as proptest strategies.
//!
//! Every time is a whole millisecond, which is the finest that the clocks of all common languages can hold.

use moonpoly_table::evaluate::{Evaluator, horner};
use moonpoly_table::time::{DAY, Instant, MILLISECOND, MINUTE, SECOND};
use moonpoly_table::{Date, Polynomial, TURN};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;

use super::runner;
use crate::thresholds::{LATE_IN_DAY, RANDOM_TIMES, TIMES_AT_A_CROSSING};

/// A strategy for the nanoseconds since 0h, within `range`.
fn time_of_day(range: std::ops::Range<i64>) -> impl Strategy<Value = i64> {
    (range.start / MILLISECOND..range.end / MILLISECOND)
        .prop_map(|milliseconds| milliseconds * MILLISECOND)
}

/// The times of day that are tried on every day. Midnight, noon and the last instants are where a date or a
/// Julian date changes. Late in the day every coefficient has nearly its full effect, and at a time before that
/// two errors cannot cancel in the same way.
fn of_every_day() -> impl Strategy<Value = [i64; 6]> {
    let last_instants = time_of_day(DAY - SECOND / 2..DAY);
    (
        time_of_day(0..DAY),
        time_of_day(DAY - LATE_IN_DAY..DAY - SECOND),
        last_instants,
    )
        .prop_map(|(any, late, last)| [0, DAY / 2, any, late, last, DAY - MILLISECOND])
}

/// A strategy for a time near `nanos` on the same day. Each power of ten up to an hour is equally likely.
fn near(nanos: i64) -> impl Strategy<Value = i64> {
    let longest = ((60 * MINUTE / MILLISECOND) as f64).log10();
    (0.0..longest, select(&[-1, 1][..])).prop_map(move |(power, sign)| {
        (nanos + sign * 10_f64.powf(power) as i64 * MILLISECOND).clamp(0, DAY - MILLISECOND)
    })
}

/// The time of day at which `polynomial` passes `level`, if it ends the day on the other side of that.
fn crossing(polynomial: &Polynomial, level: f64) -> Option<i64> {
    let is_above = |milliseconds: i64| {
        horner(polynomial, (milliseconds * MILLISECOND) as f64 / DAY as f64) >= level
    };
    let (mut before, mut after) = (0, DAY / MILLISECOND);
    if is_above(before) == is_above(after) {
        return None;
    }
    while after - before > 1 {
        let middle = before.midpoint(after);
        *if is_above(middle) == is_above(before) {
            &mut before
        } else {
            &mut after
        } = middle;
    }
    Some(before * MILLISECOND)
}

/// The times for `seed` on the `dates` of `table`, of which there is at least one. They go through the days in
/// order, and then jump about, so that an evaluator which remembers its last day is tested too.
pub fn draw(table: &Evaluator, dates: &[Date], seed: u64) -> Vec<Instant> {
    fn value<S: Strategy>(
        strategy: &S,
        runner: &mut proptest::test_runner::TestRunner,
    ) -> S::Value {
        strategy
            .new_tree(runner)
            .expect("no value is rejected")
            .current()
    }

    let (runner, mut times) = (&mut runner(seed, 1), Vec::new());
    for &date in dates {
        let mut of_day = value(&of_every_day(), runner).to_vec();
        // Right ascension must be reduced at 360°. Between −1° and 0°, the degrees alone do not show the sign.
        let levels = table
            .polynomials(date)
            .into_iter()
            .flat_map(|day| [(&day.ra, TURN), (&day.dec, 0.0), (&day.dec, -1.0)]);
        for nanos in levels.filter_map(|(polynomial, level)| crossing(polynomial, level)) {
            of_day.extend((0..TIMES_AT_A_CROSSING).map(|_| value(&near(nanos), runner)));
        }
        times.extend(of_day.into_iter().map(|nanos| Instant { date, nanos }));
    }
    let is_special = |date: &Date| matches!(date.parts(), (_, 2, 29) | (_, 3, 1));
    let ends = [dates[0], dates[dates.len() - 1]];
    let special = Vec::from_iter(dates.iter().copied().filter(is_special).chain(ends));
    let anywhere = (
        prop_oneof![4 => select(dates.to_vec()), 1 => select(special)],
        time_of_day(0..DAY),
    );
    times.extend(
        (0..RANDOM_TIMES)
            .map(|_| value(&anywhere, runner))
            .map(|(date, nanos)| Instant { date, nanos }),
    );
    times
}
