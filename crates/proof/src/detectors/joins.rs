//! Detects joins that still fail once every wrong cell has been accounted for.

use moonpoly_table::recipe::Clock;
use moonpoly_table::{ByQuantity, CellId, Date, Quantity, Term};

use super::seams;
use crate::editions::Comparison;
use crate::findings::JoinMiss;
use crate::model::joins::Misfit;
use crate::pipeline::outcome::FixedTable;
use crate::{Finding, Kind, Subject};

/// The misfit at the end of `day`, if it is too large and neither side has an uncertain value.
pub fn miss(
    fixed: &FixedTable,
    day: usize,
    quantity: Quantity,
    allowed: Misfit,
) -> Option<JoinMiss> {
    let table = &fixed.table;
    let next = table
        .days
        .get(day + 1)
        .filter(|next| next.date - table.days[day].date == 1)?;
    let misfit = Misfit::between(&table.days[day], next, quantity, table.decimals)?;
    let allowed = fixed.tolerance(day, quantity, allowed);
    if misfit.within(allowed) || !fixed.is_sure(day, quantity) || !fixed.is_sure(day + 1, quantity)
    {
        return None;
    }
    let [value, slope, allowed_value, allowed_slope] =
        [misfit.value, misfit.slope, allowed.value, allowed.slope]
            .map(|units| fixed.table.decimals.number(quantity, units.abs() as i64));
    Some(JoinMiss {
        quantity,
        value,
        slope,
        allowed_value,
        allowed_slope,
    })
}

/// The joins that still fail, though no cell beside them is in doubt. Two methods have different
/// ephemerides, so the values may step where they meet.
pub fn broken_joins(fixed: &FixedTable, clock: Clock, comparison: &Comparison) -> Vec<Finding> {
    let table = &fixed.table;
    let [usual, at_seam] = [Misfit::tolerance, seams::tolerance]
        .map(|of| ByQuantity::from_fn(|quantity| of(quantity, table.decimals)));
    // A leap second breaks the joins of a table in UTC.
    let leaps = |date: Date| {
        clock == Clock::Utc && clock.lateness(date, 0.0) != clock.lateness(date + 1, 0.0)
    };
    (0..table.days.len())
        .filter(|&day| !leaps(table.days[day].date))
        .filter_map(|day| {
            let allowed = if table.is_joined(day) && !comparison.changes_after(day) {
                usual
            } else {
                at_seam
            };
            let misses: Vec<JoinMiss> = Quantity::ALL
                .into_iter()
                .filter_map(|quantity| miss(fixed, day, quantity, allowed[quantity]))
                .collect();
            let start = CellId::new(day + 1, Term::new(misses.first()?.quantity, 0));
            let date = table.days[start.day].date;
            Some(Finding::new(
                Kind::BrokenJoin { date, misses },
                Subject::Cell(start),
                Some(date),
            ))
        })
        .collect()
}
