//! Reports the joins that the verifier still finds broken once every wrong cell has been accounted for.

use moonpoly_table::recipe::Clock;
use moonpoly_table::{CellId, Date, Quantity, Term};

use crate::findings::JoinMiss;
use crate::model::fixed::{FixedTable, JoinTolerance};
use crate::{Finding, Kind, Subject};

/// Whether a leap second ends `date`, in a table whose days begin by `clock`. It breaks the joins there.
pub fn has_leap_second(clock: Clock, date: Date) -> bool {
    clock == Clock::Utc && clock.lateness(date, 0.0) != clock.lateness(date + 1, 0.0)
}

/// The misfit at the end of `day`, if it is too large and neither side has an uncertain value.
fn miss(fixed: &FixedTable, day: usize, quantity: Quantity) -> Option<JoinMiss> {
    let join = JoinTolerance::widened(&fixed.tolerances, &fixed.table, day, quantity)?;
    if join.holds() || !fixed.is_sure(day, quantity) || !fixed.is_sure(day + 1, quantity) {
        return None;
    }
    let in_degrees = |units: f64| fixed.table.decimals.number(quantity, units.abs() as i64);
    Some(JoinMiss {
        quantity,
        value: in_degrees(join.misfit.value),
        slope: in_degrees(join.misfit.slope),
        allowed_value: in_degrees(join.tolerance.value),
        allowed_slope: in_degrees(join.tolerance.slope),
    })
}

/// The joins that still fail, though no cell beside them is in doubt. The table's days begin by `clock`.
pub fn broken_joins(fixed: &FixedTable, clock: Clock) -> Vec<Finding> {
    let table = &fixed.table;
    (0..table.days.len())
        .filter(|&day| !has_leap_second(clock, table.days[day].date))
        .filter_map(|day| {
            let misses: Vec<JoinMiss> = (Quantity::ALL.into_iter())
                .filter_map(|quantity| miss(fixed, day, quantity))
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

#[cfg(test)]
mod tests {
    use moonpoly_verify::joins::Misfit;

    use super::*;
    use crate::testing::{add_error, cell, date, table};

    /// A table whose day 4 ends this many `units` beyond the next in declination.
    fn with_misfit(units: i64) -> FixedTable {
        let mut table = table();
        add_error(&mut table, cell(4, Quantity::Dec, 2), units);
        FixedTable {
            table,
            is_single_precision: false,
            unsure: Default::default(),
            tolerances: Vec::new(),
        }
    }

    fn dates(fixed: &FixedTable) -> Vec<Option<Date>> {
        let findings = broken_joins(fixed, Clock::Tt);
        findings.iter().map(|finding| finding.date).collect()
    }

    #[test]
    fn a_misfit_beyond_the_tolerance_is_reported_on_the_day_that_begins_there() {
        assert_eq!(dates(&with_misfit(3)), []);
        assert_eq!(dates(&with_misfit(15)), [Some(date(5))]);
    }

    #[test]
    fn an_uncertain_value_on_either_side_accounts_for_the_misfit() {
        for (day, count) in [(3, 1), (4, 0), (5, 0), (6, 1)] {
            let mut fixed = with_misfit(100);
            fixed.unsure.insert((day, Quantity::Dec));
            assert_eq!(dates(&fixed).len(), count, "{day}");
        }
    }

    #[test]
    fn a_seam_and_a_noisy_run_of_days_allow_more_but_not_everything() {
        for (units, count) in [(100, 0), (1000, 1)] {
            let (mut at_seam, mut noisy) = (with_misfit(units / 2), with_misfit(units));
            at_seam.table.seams.insert(date(5));
            noisy.tolerances.push(JoinTolerance {
                quantity: Quantity::Dec,
                days: 0..5,
                allowed: Misfit::new(200.0, f64::INFINITY),
                is_noise: true,
            });
            assert_eq!([dates(&at_seam).len(), dates(&noisy).len()], [count; 2]);
        }
    }
}
