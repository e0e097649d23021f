//! Chooses between the two ways of fitting the reference.
//!
//! Half-day interpolation is up to a hundred units off in the higher coefficients on the few days when
//! the Moon's path bends most. A noise model cannot learn so rare an error, so a table that was
//! interpolated is decoded against a reference that is interpolated too.

use moonpoly_diagnostic::Failure;
use moonpoly_table::Quantity;
use moonpoly_table::method::{Fit, Method};
use moonpoly_table::recipe::{Clock, Recipe};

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

/// The loss of the two angles under the default noise model. `reference` must hold every day.
fn total_loss(observed: &Observations, reference: &ReferenceCache<'_>) -> f64 {
    let table = &observed.table;
    let days = Vec::from_iter(0..table.days.len());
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

/// `reference` by half-day interpolation, if `observed` is nearer to that.
pub fn interpolated<'a>(
    observed: &Observations,
    reference: &ReferenceCache<'a>,
) -> Result<Option<ReferenceCache<'a>>, Failure> {
    let method = Method {
        fit: Fit::HalfDay,
        ..Method::DEFAULT
    };
    let mut dates = observed.table.days.iter().map(|day| day.date);
    let is_possible = reference.recipe().clock == Clock::Tt
        && reference
            .reference()
            .is_some_and(|own| dates.all(|date| own.can_compute(&method, date)));
    if !is_possible {
        return Ok(None);
    }
    let recipe = Recipe {
        is_interpolated: true,
        ..reference.recipe()
    };
    let other = reference.by_recipe(recipe, &observed.table)?;
    Ok((total_loss(observed, &other) < total_loss(observed, reference)).then_some(other))
}
