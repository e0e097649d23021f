//! Compares a table by value with another table, or with positions.

use moonpoly_input::positions::Sample;
use moonpoly_table::evaluate::{self, Evaluator};
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::time::{self, DAY, Instant, SECOND};
use moonpoly_table::{ByQuantity, Date, Quantity, Table};

use crate::mistakes::is_unreduced;

/// The quantities that move fast enough to show an offset in time.
const ANGLES: [Quantity; 2] = [Quantity::Ra, Quantity::Dec];
/// The interval in seconds over which the Moon's speed is measured.
const SPEED_INTERVAL: f64 = 60.0;
/// Steps of the Gauss–Newton method. An offset of a day converges in five.
const OFFSET_STEPS: usize = 6;
/// The most positions that the offset is fitted to. They are spread evenly.
const MAX_FITTED: usize = 1000;
/// An offset is named if it leaves under this fraction of the difference. A leap second within the span leaves a
/// hundredth, and any other cause that we know of leaves over a half.
const MAX_LEFT: f64 = 0.1;
/// An offset under this many seconds is not named. The Moon moves 0.01″ in that time, and ephemerides differ by as much.
const MIN_OFFSET: f64 = 0.02;
/// Positions needed to tell an offset in time from any other error.
const MIN_FITTED: usize = 2;

/// Where one quantity differs most.
#[derive(Clone, Copy, Debug)]
pub struct Deviation {
    pub arcseconds: f64,
    pub tt: Instant,
}

/// A constant offset in time that explains the difference.
#[derive(Clone, Copy, Debug)]
pub struct TimeOffset {
    /// How much later the table has each value than the other source says.
    pub seconds: f64,
    /// A date in the middle of the comparison.
    pub date: Date,
    /// The largest difference in arcseconds once it is allowed for, among the positions that it was fitted to.
    pub left: f64,
}

#[derive(Clone, Debug, Default)]
pub struct ByValue {
    /// The days or positions that were compared.
    pub compared: usize,
    /// The shared days that have a cell without a value, or the positions for which the table has none.
    pub uncompared: usize,
    /// The positions whose right ascension is 360° or more.
    pub unreduced: usize,
    pub largest: ByQuantity<Option<Deviation>>,
    pub time_offset: Option<TimeOffset>,
}

fn position(table: &Evaluator, tt: Instant) -> Option<ByQuantity<f64>> {
    let (date, p) = tt.day_and_p();
    // The end of the table's last day is also the start of a day that it lacks.
    table
        .get(date, p.to_f64())
        .or_else(|| table.get(date + -1, 1.0).filter(|_| p.units == 0))
}

/// `sample` minus the table at a time `seconds` later, in degrees.
fn differences(
    table: &Evaluator,
    sample: &Sample,
    seconds: f64,
) -> Option<ByQuantity<Option<f64>>> {
    let own = position(table, sample.tt.plus(time::to_nanos(seconds)))?;
    Some(ByQuantity::from_fn(|quantity| {
        Some(quantity.shortest(sample.degrees[quantity]? - own[quantity], 1.0))
    }))
}

/// The least-squares correction to an offset of `seconds`.
fn offset_step(table: &Evaluator, samples: &[Sample], seconds: f64) -> Option<f64> {
    let (mut product, mut squares, mut count) = (0.0, 0.0, 0);
    for sample in samples {
        let [Some(now), Some(later)] =
            [0.0, SPEED_INTERVAL].map(|more| differences(table, sample, seconds + more))
        else {
            continue;
        };
        for (now, later) in ANGLES
            .into_iter()
            .filter_map(|quantity| now[quantity].zip(later[quantity]))
        {
            let speed = (now - later) / SPEED_INTERVAL;
            (product, squares) = (product + speed * now, squares + speed * speed);
        }
        count += 1;
    }
    (count >= MIN_FITTED).then(|| product / squares)
}

fn spread_evenly(samples: &[Sample]) -> Vec<Sample> {
    samples
        .iter()
        .copied()
        .step_by(samples.len().div_ceil(MAX_FITTED).max(1))
        .collect()
}

/// The offset in seconds that best fits `samples` to `table`, if it can be determined.
pub(crate) fn fitted_offset(table: &Evaluator, samples: &[Sample]) -> Option<f64> {
    let samples = spread_evenly(samples);
    (0..OFFSET_STEPS).try_fold(0.0, |seconds, _| {
        // The Moon is back in the same place after a month, so an offset of over a week cannot be told.
        Some(seconds + offset_step(table, &samples, seconds)?)
            .filter(|next| next.abs() < (7 * DAY / SECOND) as f64)
    })
}

fn time_offset(table: &Evaluator, samples: &[Sample]) -> Option<TimeOffset> {
    let (seconds, samples) = (fitted_offset(table, samples)?, spread_evenly(samples));
    let largest = |seconds: f64| {
        let all = samples
            .iter()
            .filter_map(|sample| differences(table, sample, seconds));
        ARCSECONDS
            * all
                .flat_map(|own| ANGLES.map(|quantity| own[quantity]))
                .flatten()
                .map(f64::abs)
                .fold(0.0, f64::max)
    };
    let (left, date) = (largest(seconds), samples[samples.len() / 2].tt.date);
    (seconds.abs() >= MIN_OFFSET && left < MAX_LEFT * largest(0.0)).then_some(TimeOffset {
        seconds,
        date,
        left,
    })
}

impl ByValue {
    fn add(&mut self, quantity: Quantity, degrees: f64, tt: Instant) {
        let arcseconds = ARCSECONDS * degrees.abs();
        if self.largest[quantity].is_none_or(|largest| arcseconds > largest.arcseconds) {
            self.largest[quantity] = Some(Deviation { arcseconds, tt });
        }
    }

    /// Compares `table` with `samples`.
    pub fn of_positions(table: &Evaluator, samples: &[Sample]) -> Self {
        let mut result = Self {
            time_offset: time_offset(table, samples),
            ..Self::default()
        };
        for sample in samples {
            let Some(differences) = differences(table, sample, 0.0) else {
                result.uncompared += 1;
                continue;
            };
            result.compared += 1;
            let ra = sample.degrees.ra.zip(position(table, sample.tt));
            result.unreduced +=
                usize::from(ra.is_some_and(|(ra, expected)| is_unreduced(ra, expected.ra)));
            for quantity in Quantity::ALL {
                differences[quantity].inspect(|&degrees| result.add(quantity, degrees, sample.tt));
            }
        }
        result
    }

    /// Compares the sorted tables `one` and `other` at every time of the days that both have.
    pub fn of_tables(one: &Table, other: &Table) -> Self {
        let (mut result, mut noons) = (Self::default(), Vec::new());
        for (day, own) in one
            .days
            .iter()
            .filter_map(|day| Some((day, other.day(day.date)?)))
        {
            let pairs = ByQuantity::try_from_fn(|quantity| {
                one.in_degrees(day, quantity)
                    .zip(other.in_degrees(own, quantity))
            });
            let Some(pairs) = pairs else {
                result.uncompared += 1;
                continue;
            };
            result.compared += 1;
            let at = |p: f64| {
                Instant {
                    date: day.date,
                    nanos: 0,
                }
                .plus((p * (DAY / SECOND) as f64).round() as i64 * SECOND)
            };
            for quantity in Quantity::ALL {
                let extreme = evaluate::exact_largest_difference(
                    quantity,
                    &pairs[quantity].0,
                    &pairs[quantity].1,
                );
                result.add(quantity, extreme.value, at(extreme.p));
            }
            let degrees =
                ByQuantity::from_fn(|quantity| Some(evaluate::horner(&pairs[quantity].1, 0.5)));
            noons.push(Sample {
                tt: at(0.5),
                degrees,
            });
        }
        Self {
            time_offset: time_offset(&Evaluator::new(one), &noons),
            ..result
        }
    }
}
