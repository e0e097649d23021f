//! How well a table fits: at every join, and against the reference.

use moonpoly_table::recipe::Clock;
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{ByQuantity, CellId, Date, Day, Quantity, Table, Term};

use crate::example::Reproduced;
use crate::finding::{JoinMiss, Stretch};
use crate::joins::{self, Misfit};
use crate::mended::Mended;
use crate::thresholds::VERY_SHORT_DAYS;
use crate::{Finding, Kind, ReferenceCache, Subject};

/// The agreement with a reference.
#[derive(Clone, Debug)]
pub struct Agreement {
    /// Such as `DE440`.
    pub name: String,
    /// Days compared.
    pub days: usize,
    /// The largest difference in value, in arcseconds.
    pub arcseconds: ByQuantity<f64>,
}

/// What a check covered. The misfits are measured with every suggestion applied.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// Joins checked, three between each two days.
    pub joins: usize,
    /// The largest misfits.
    pub worst: ByQuantity<Misfit>,
    /// Present if a reference covered any day.
    pub agreement: Option<Agreement>,
    /// Present if the table has a worked example.
    pub example: Option<Reproduced>,
}

fn days_compared(table: &Table, reference: &ReferenceCache<'_>) -> usize {
    table
        .days
        .iter()
        .filter(|day| reference.get(day.date).is_some())
        .count()
}

fn agreement(table: &Table, reference: &ReferenceCache<'_>) -> Option<Agreement> {
    let days = days_compared(table, reference);
    let name = reference.name(&table.dates()).filter(|_| days > 0)?;
    let arcseconds = ByQuantity::from_fn(|quantity| {
        let differences = table
            .days
            .iter()
            .filter_map(|day| reference.difference(day, table.decimals, quantity));
        ARCSECONDS * differences.map(f64::abs).fold(0.0, f64::max) / table.decimals.degree(quantity)
    });
    Some(Agreement {
        name,
        days,
        arcseconds,
    })
}

/// Measures the sorted `table`.
pub fn summary(table: &Table, reference: &ReferenceCache<'_>) -> Summary {
    let mut summary = Summary {
        agreement: agreement(table, reference),
        ..Summary::default()
    };
    for quantity in Quantity::ALL {
        for misfit in (0..table.days.len()).filter_map(|day| joins::after(table, day, quantity)) {
            let worst = &mut summary.worst[quantity];
            worst.value = worst.value.max(misfit.value.abs());
            worst.slope = worst.slope.max(misfit.slope.abs());
            summary.joins += 1;
        }
    }
    summary
}

/// The misfit at the end of `day`, if it is too large and neither side has an uncertain value.
fn miss(mended: &Mended, day: usize, quantity: Quantity, allowed: Misfit) -> Option<JoinMiss> {
    let misfit = joins::after(&mended.table, day, quantity)?;
    let allowed = mended.slack(day, quantity, allowed);
    if misfit.within(allowed)
        || !mended.is_sure(day, quantity)
        || !mended.is_sure(day + 1, quantity)
    {
        return None;
    }
    let [value, slope, allowed_value, allowed_slope] =
        [misfit.value, misfit.slope, allowed.value, allowed.slope]
            .map(|units| mended.table.decimals.number(quantity, units.abs() as i64));
    Some(JoinMiss {
        quantity,
        value,
        slope,
        allowed_value,
        allowed_slope,
    })
}

/// The joins that still fail, though no cell beside them is in doubt.
pub fn broken_joins(mended: &Mended, clock: Clock) -> Vec<Finding> {
    let table = &mended.table;
    let allowed = ByQuantity::from_fn(|quantity| Misfit::tolerance(quantity, table.decimals));
    // A leap second breaks the joins of a table in UTC.
    let leaps = |date: Date| {
        clock == Clock::Utc && clock.lateness(date, 0.0) != clock.lateness(date + 1, 0.0)
    };
    (0..table.days.len())
        .filter(|&day| !leaps(table.days[day].date))
        .filter_map(|day| {
            let misses: Vec<JoinMiss> = Quantity::ALL
                .into_iter()
                .filter_map(|quantity| miss(mended, day, quantity, allowed[quantity]))
                .collect();
            let start = CellId {
                day: day + 1,
                term: Term {
                    quantity: misses.first()?.quantity,
                    index: 0,
                },
            };
            let date = table.days[start.day].date;
            Some(Finding::new(
                Kind::BrokenJoin { date, misses },
                Subject::Cell(start),
                Some(date),
            ))
        })
        .collect()
}

/// Whether the position on `day` of `table` is far from the reference.
fn misses_reference(table: &Table, day: &Day, reference: &ReferenceCache<'_>) -> bool {
    let [positions, rates] = [0, 1].map(|index| {
        [Quantity::Ra, Quantity::Dec].map(|quantity| {
            reference.matches(day, table.decimals, Term { quantity, index }, day.date)
        })
    });
    positions == [Some(false); 2]
        && (table.days.len() > VERY_SHORT_DAYS || !rates.contains(&Some(true)))
}

/// One error if most days are far from the reference.
pub fn mismatch(table: &Table, cache: &ReferenceCache<'_>) -> Option<Finding> {
    let compared = days_compared(table, cache);
    let missed = (table.days.iter())
        .filter(|day| misses_reference(table, day, cache))
        .count();
    if 2 * missed <= compared {
        return None;
    }
    let reference = cache.name(&table.dates())?;
    let offsets = table
        .days
        .iter()
        .filter_map(|day| cache.offset(day, table.decimals, Quantity::Ra));
    let kind = Kind::ReferenceMismatch {
        reference,
        missed,
        compared,
    };
    Some(Finding {
        arcseconds: offsets.map(f64::abs).reduce(f64::max),
        ..Finding::new(kind, Subject::Table, None)
    })
}

/// A note if some days of `table` are outside the span of the reference.
pub fn beyond_reference(table: &Table, cache: &ReferenceCache<'_>) -> Option<Finding> {
    let reference = cache.reference()?;
    let days = table
        .days
        .iter()
        .filter(|day| !reference.covers(day.date))
        .count();
    let spans = reference.spans().iter().map(|span| Stretch {
        first: *span.start(),
        last: *span.end(),
    });
    let kind = Kind::NoReference {
        reference: reference.name(&[]),
        spans: spans.collect(),
        days,
    };
    (days > 0).then(|| Finding::new(kind, Subject::Table, None))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Reference;
    use crate::testing::{MadeUpMoon, cell, findings, spoil, table};

    /// Six coefficients rounded by half a unit each move a value by 3 units at
    /// most, and 10,000 units are 3.6″.
    #[test]
    fn the_summary_counts_every_join_and_sizes_the_largest_difference() {
        let (moon, mut table) = (MadeUpMoon::new(), table());
        table.days.remove(10);
        spoil(&mut table, cell(3, Quantity::Dec, 0), 10_000);
        let mut reference = ReferenceCache::new(Some(&moon as &dyn Reference));
        reference
            .load(table.days.iter().map(|day| day.date))
            .unwrap();
        let summary = summary(&table, &reference);
        assert_eq!(summary.joins, 3 * 27);
        assert!((summary.agreement.unwrap().arcseconds.dec - 3.6).abs() <= 3.0 * 3.6e-4);
    }

    #[test]
    fn a_day_left_out_is_a_broken_join_and_blames_no_cell() {
        let mut table = table();
        table.days.remove(15);
        for day in &mut table.days[15..] {
            day.date = day.date + -1;
        }
        let findings = findings(&table, None);
        let [
            Finding {
                kind: Kind::BrokenJoin { date, misses },
                changes,
                ..
            },
        ] = &findings[..]
        else {
            panic!("{findings:?}")
        };
        assert_eq!(
            (*date, misses.len(), changes.len()),
            (table.days[15].date, 3, 0)
        );
    }
}
