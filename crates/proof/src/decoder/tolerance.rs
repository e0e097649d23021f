//! Wider join tolerances for days that are noisier than the Almanac's, or have fewer digits.

use moonpoly_table::{Polynomial, chebyshev, evaluate};
use moonpoly_verify::joins::{self, Misfit};

use super::noise::NoiseKind;
use super::series::Series;
use crate::ReferenceCache;
use crate::model::fixed::JoinTolerance;
use crate::model::observations::Status;
use crate::model::statistics::median_size;
use crate::thresholds::{NOISE_MEDIANS, ROUGH_MEDIANS};

/// The largest deviation of `day` from `reference` about its mean offset, in units.
fn largest_deviation(
    series: &Series<'_>,
    day: usize,
    reference: &ReferenceCache<'_>,
) -> Option<f64> {
    let (table, quantity) = (series.table, series.quantity);
    let shown = table.days[day].polynomial(quantity)?;
    let right = reference.in_units(table.days[day].date, quantity, table.decimals)?;
    let mut residual: Polynomial = std::array::from_fn(|index| shown[index] - right[index]);
    residual[0] = 0.0;
    let values = chebyshev::nodes().map(|p| evaluate::horner(&residual, p));
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values
        .map(|value| (value - mean).abs())
        .into_iter()
        .reduce(f64::max)
}

/// The tolerance for `series`, or `None` if the usual tolerance applies.
pub fn of(
    series: &Series<'_>,
    character: NoiseKind,
    reference: &ReferenceCache<'_>,
) -> Option<JoinTolerance> {
    let (table, quantity, days) = (series.table, series.quantity, series.days());
    if character == NoiseKind::Usual {
        let status = series.status();
        return (status != Status::Full)
            .then(|| JoinTolerance::of_lost_digits(table, quantity, days, status));
    }
    let misfits: Vec<Misfit> = days
        .clone()
        .filter_map(|day| joins::misfit_after(table, day, quantity))
        .collect();
    let value = median_size(misfits.iter().map(|misfit| misfit.value));
    let slope = median_size(misfits.iter().map(|misfit| misfit.slope));
    let usual = joins::tolerance(quantity, table.decimals);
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
    Some(JoinTolerance {
        quantity,
        days,
        allowed,
        is_noise: true,
    })
}

/// Whether the values of `day` are within `tolerance` at both joins and throughout the day.
/// Its coefficients may still be far off in a way that cancels, which a slip would not do.
pub fn tolerates(
    tolerance: &JoinTolerance,
    series: &Series<'_>,
    day: usize,
    reference: &ReferenceCache<'_>,
) -> bool {
    let (table, limit) = (series.table, tolerance.allowed.value);
    let days = series.days();
    let [before, after] = [day.checked_sub(1), Some(day)].map(|day| {
        let day = day.filter(|day| days.contains(day) && days.contains(&(day + 1)))?;
        Some(
            joins::misfit_after(table, day, tolerance.quantity)?
                .value
                .abs(),
        )
    });
    let largest_deviation = largest_deviation(series, day, reference);
    largest_deviation.or(after).is_some()
        && [before, after, largest_deviation]
            .into_iter()
            .flatten()
            .all(|size| size <= limit)
}
