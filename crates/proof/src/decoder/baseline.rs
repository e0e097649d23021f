//! Chooses between the two ways of fitting the reference.
//!
//! Half-day interpolation is up to a hundred units off in the higher coefficients on the few days when
//! the Moon's path bends most. A noise model cannot learn so rare an error, so a table that was
//! interpolated is decoded against a reference that is interpolated too.

use std::ops::Range;

use moonpoly_diagnostic::Failure;
use moonpoly_table::Quantity;
use moonpoly_table::method::{Fit, Method};
use moonpoly_table::recipe::Clock;

use super::noise::{Baseline, Noise};
use super::series::Series;
use crate::ReferenceCache;
use crate::model::linear::dot;
use crate::model::observations::Observations;
use crate::thresholds::MAX_SAMPLE_LOSS;

/// Half the χ² of each day of `series`, capped so that a day with a slip costs every baseline the same.
fn loss(series: &Series<'_>, noise: &Noise) -> f64 {
    let residuals = series.residuals(0..series.len());
    let squared = |n: usize| {
        let (first, weights) = noise.whitening(n);
        dot(weights, &residuals[first..=n]).powi(2)
    };
    let days = (0..series.len()).map(|day| day * noise.count..(day + 1) * noise.count);
    days.map(|cells| (cells.map(squared).sum::<f64>() / 2.0).min(MAX_SAMPLE_LOSS))
        .sum()
}

/// The loss of the two angles on `days` under the default noise model. `reference` must hold them all.
fn total_loss(observed: &Observations, days: Range<usize>, reference: &ReferenceCache<'_>) -> f64 {
    let table = &observed.table;
    let days = Vec::from_iter(days);
    let mut total = 0.0;
    for quantity in [Quantity::Ra, Quantity::Dec] {
        let noise = Noise::default_of(
            quantity,
            Baseline::Reference,
            table.decimals.per_almanac_unit(quantity),
        );
        for run in days.chunk_by(|&day, _| table.is_joined(day)) {
            let days = run[0]..run[run.len() - 1] + 1;
            total += loss(
                &Series::new(observed, quantity, days, Baseline::Reference, reference),
                &noise,
            );
        }
    }
    total
}

/// `reference` with half-day interpolation for each segment of `observed` that is nearer to that, if any is.
pub fn interpolated<'a>(
    observed: &Observations,
    reference: &ReferenceCache<'a>,
) -> Result<Option<ReferenceCache<'a>>, Failure> {
    let method = Method {
        fit: Fit::HalfDay,
        ..Method::DEFAULT
    };
    let Some(ephemeris) = reference
        .reference()
        .filter(|_| reference.recipe().clock == Clock::Tt)
    else {
        return Ok(None);
    };
    let mut mixed = None;
    for days in observed.table.segments() {
        let dates = observed.table.days[days.clone()].iter().map(|day| day.date);
        let is_needed = (observed.is_settled[days.clone()].iter()).any(|day| !(day.ra && day.dec));
        if !is_needed
            || !dates
                .clone()
                .all(|date| ephemeris.can_compute(&method, date))
        {
            continue;
        }
        let other = reference.interpolated_on(dates)?;
        if total_loss(observed, days.clone(), &other) < total_loss(observed, days, reference) {
            mixed.get_or_insert_with(|| reference.clone()).adopt(other);
        }
    }
    Ok(mixed)
}
