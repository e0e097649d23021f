//! Wider join tolerances for days that are noisier than the Almanac's, or have fewer digits.

use std::ops::Range;

use moonpoly_table::{Polynomial, Quantity, Table, chebyshev, evaluate};

use super::noise::NoiseKind;
use super::series::Series;
use crate::ReferenceCache;
use crate::model::joins::{self, Misfit};
use crate::model::observations::Status;
use crate::model::statistics::median_size;
use crate::thresholds::{NOISE_MEDIANS, ROUGH_MEDIANS};

#[derive(Clone, Debug)]
pub struct JoinTolerance {
    pub quantity: Quantity,
    pub days: Range<usize>,
    pub allowed: Misfit,
    /// Whether the tolerance is widened for noise, as opposed to lost digits.
    pub is_noise: bool,
}

/// The largest deviation of `day` from `reference` about its mean offset, in units.
fn largest_deviation(
    series: &Series<'_>,
    day: usize,
    reference: &ReferenceCache<'_>,
) -> Option<f64> {
    let (table, quantity) = (series.table, series.quantity);
    let own = table.days[day].polynomial(quantity)?;
    let right = reference.in_units(table.days[day].date, quantity, table.decimals)?;
    let mut residual: Polynomial = std::array::from_fn(|index| own[index] - right[index]);
    residual[0] = 0.0;
    let values = chebyshev::nodes().map(|p| evaluate::horner(&residual, p));
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values
        .map(|value| (value - mean).abs())
        .into_iter()
        .reduce(f64::max)
}

impl JoinTolerance {
    /// The tolerance for `days` whose `status` says that they lack some digits.
    pub fn of_lost_digits(
        table: &Table,
        quantity: Quantity,
        days: Range<usize>,
        status: Status,
    ) -> Self {
        let usual = Misfit::tolerance(quantity, table.decimals);
        let lost = status.lost(quantity, table.decimals);
        // The next day's a0 counts in the value, and its a1 in the slope.
        let at_end = joins::end_of(&lost);
        Self {
            quantity,
            days,
            allowed: Misfit::new(
                usual.value + at_end.value + lost[0],
                usual.slope + at_end.slope + lost[1],
            ),
            is_noise: false,
        }
    }

    /// The tolerance for `series`, or `None` if the usual tolerance applies.
    pub fn of(
        series: &Series<'_>,
        character: NoiseKind,
        reference: &ReferenceCache<'_>,
    ) -> Option<Self> {
        let (table, quantity, days) = (series.table, series.quantity, series.days());
        if character == NoiseKind::Usual {
            let status = series.status();
            return (status != Status::Full)
                .then(|| Self::of_lost_digits(table, quantity, days, status));
        }
        let misfits: Vec<Misfit> = days
            .clone()
            .filter_map(|day| joins::after(table, day, quantity))
            .collect();
        let value = median_size(misfits.iter().map(|misfit| misfit.value));
        let slope = median_size(misfits.iter().map(|misfit| misfit.slope));
        let usual = Misfit::tolerance(quantity, table.decimals);
        let step = series.status().step();
        let allowed = if character == NoiseKind::Noisy {
            Misfit::new(
                usual.value + NOISE_MEDIANS * value,
                usual.slope + NOISE_MEDIANS * slope,
            )
        } else {
            let deviations = days
                .clone()
                .filter_map(|day| largest_deviation(series, day, reference));
            Misfit::new(
                ROUGH_MEDIANS * median_size(deviations).max(value).max(step),
                f64::INFINITY,
            )
        };
        Some(Self {
            quantity,
            days,
            allowed,
            is_noise: true,
        })
    }

    /// Whether the values of `day` are within this tolerance at both joins and throughout the day.
    /// Its coefficients may still be far off in a way that cancels, which a slip would not do.
    pub fn tolerates(
        &self,
        series: &Series<'_>,
        day: usize,
        reference: &ReferenceCache<'_>,
    ) -> bool {
        let (table, limit) = (series.table, self.allowed.value);
        let days = series.days();
        let [before, after] = [day.checked_sub(1), Some(day)].map(|day| {
            let day = day.filter(|day| days.contains(day) && days.contains(&(day + 1)))?;
            Some(joins::after(table, day, self.quantity)?.value.abs())
        });
        let largest_deviation = largest_deviation(series, day, reference);
        largest_deviation.or(after).is_some()
            && [before, after, largest_deviation]
                .into_iter()
                .flatten()
                .all(|size| size <= limit)
    }
}
