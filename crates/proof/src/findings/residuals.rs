//! The residuals of each day as it was read, for plots.

use moonpoly_table::{ByQuantity, Date, Failure, Table};

use crate::model::joins;
use crate::pipeline::redated;
use crate::{DatedDay, ReferenceCache};

/// One day's residuals, in units.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The day's index in the table as it was given.
    pub day: usize,
    /// Its right date.
    pub date: Date,
    /// The misfit in value with the next day.
    pub join: ByQuantity<Option<f64>>,
    /// The largest difference from the reference.
    pub difference: ByQuantity<Option<f64>>,
}

/// The residuals of the `days` of `table` that proofreading has dated.
pub fn traces(
    table: &Table,
    days: &[DatedDay],
    reference: &mut ReferenceCache<'_>,
) -> Result<Vec<Trace>, Failure> {
    let table = redated(table, days);
    reference.load(days.iter().map(|dated| dated.date))?;
    let traces = days
        .iter()
        .enumerate()
        .map(|(n, &DatedDay { day, date })| Trace {
            day,
            date,
            join: ByQuantity::from_fn(|quantity| {
                joins::after(&table, n, quantity).map(|misfit| misfit.value)
            }),
            difference: ByQuantity::from_fn(|quantity| {
                reference.difference(&table.days[n], table.decimals, quantity)
            }),
        });
    Ok(traces.collect())
}
