//! The residuals of each day as it was read, for plots.

use moonpoly_diagnostic::Failure;
use moonpoly_table::{ByQuantity, Date, Table};
use moonpoly_verify::joins;

use crate::ReferenceCache;
use crate::model::dated_day::{DatedDay, redated};

/// One day's residuals, in units.
#[derive(Clone, Debug)]
pub struct Residuals {
    /// The day's index in the table as it was given.
    pub day: usize,
    pub date: Date,
    /// The misfit in value with the next day.
    pub join: ByQuantity<Option<f64>>,
    /// The largest difference from the reference.
    pub difference: ByQuantity<Option<f64>>,
}

/// The residuals of the `days` of `table` that proofreading has dated.
pub fn residuals(
    table: &Table,
    days: &[DatedDay],
    reference: &mut ReferenceCache<'_>,
) -> Result<Vec<Residuals>, Failure> {
    let table = redated(table, days);
    reference.load(days.iter().map(|dated| dated.date))?;
    let residuals = days
        .iter()
        .enumerate()
        .map(|(n, &DatedDay { day, date })| Residuals {
            day,
            date,
            join: ByQuantity::from_fn(|quantity| {
                joins::misfit_after(&table, n, quantity).map(|misfit| misfit.value)
            }),
            difference: ByQuantity::from_fn(|quantity| {
                reference.difference(&table.days[n], table.decimals, quantity)
            }),
        });
    Ok(residuals.collect())
}
