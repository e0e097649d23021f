//! The figures that summarise how well a table fits at its joins and against the reference.

use moonpoly_table::{ByQuantity, CellId, Date, Quantity, Table};
use moonpoly_verify::joins::Misfit;
use rayon::prelude::*;

use super::DatedTerm;
use crate::decoder::DetectionLimit;
use crate::detectors::example::Reproduced;
use crate::model::fixed::JoinTolerance;
use crate::model::reference::days_compared;
use crate::thresholds::WEAK_CHECK_UNITS;
use crate::{MatchedSpan, ReferenceCache};

#[derive(Clone, Debug)]
pub struct Agreement {
    /// Such as `DE440`.
    pub name: String,
    pub days: usize,
    /// The largest difference in value, in arcseconds.
    pub arcseconds: ByQuantity<f64>,
}

/// The cell in which the largest error could pass unreported.
#[derive(Clone, Copy, Debug)]
pub struct WeakestCheck {
    pub cell: DatedTerm,
    /// How many of the two days beside it the table has.
    pub neighbours: usize,
    /// The size of that error. It is infinite if every physically possible value could pass.
    pub units: f64,
    pub arcseconds: f64,
}

impl WeakestCheck {
    /// The largest of `limits`, unless all are as small as those within a printed table.
    pub(crate) fn of(table: &Table, limits: &[DetectionLimit]) -> Option<Self> {
        let decimals = table.decimals;
        let is_weak = |limit: &&DetectionLimit| {
            limit.units > WEAK_CHECK_UNITS * decimals.per_almanac_unit(limit.cell.term.quantity)
        };
        let weak = limits.iter().filter(is_weak);
        let limit =
            weak.max_by(|a, b| a.arcseconds(decimals).total_cmp(&b.arcseconds(decimals)))?;
        let CellId { day, term } = limit.cell;
        let joins = day.checked_sub(1).into_iter().chain([day]);
        Some(Self {
            cell: DatedTerm {
                date: table.days[day].date,
                term,
            },
            neighbours: joins.filter(|&day| table.is_joined(day)).count(),
            units: limit.units,
            arcseconds: limit.arcseconds(decimals),
        })
    }
}

/// What a check covered. The misfits are measured with every suggestion applied.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// Joins checked, three between each two days.
    pub joins: usize,
    /// Those of them that are beyond their tolerance.
    pub broken_joins: usize,
    pub worst: ByQuantity<Misfit>,
    /// The largest misfit in value of any quantity, in arcseconds.
    pub worst_arcseconds: f64,
    /// Present if a reference covered any day.
    pub agreement: Option<Agreement>,
    /// The parts of the table that were compared with their methods.
    pub editions: Vec<MatchedSpan>,
    /// The first date after each change of method.
    pub seams: Vec<Date>,
    /// Present if the decoder checks some cell only weakly.
    pub weakest: Option<WeakestCheck>,
    /// Present if the table has a worked example.
    pub example: Option<Reproduced>,
}

fn agreement(table: &Table, reference: &ReferenceCache<'_>) -> Option<Agreement> {
    let days = days_compared(table, reference);
    let name = reference.name(&table.dates()).filter(|_| days > 0)?;
    let arcseconds = ByQuantity::from_fn(|quantity| {
        let differences = table
            .days
            .par_iter()
            .filter_map(|day| reference.difference(day, table.decimals, quantity));
        table
            .decimals
            .arcseconds(quantity, differences.map(f64::abs).reduce(|| 0.0, f64::max))
    });
    Some(Agreement {
        name,
        days,
        arcseconds,
    })
}

/// Measures the sorted `table`, some of whose joins may have wider `tolerances`.
pub fn summary(
    table: &Table,
    tolerances: &[JoinTolerance],
    reference: &ReferenceCache<'_>,
) -> Summary {
    let mut summary = Summary {
        agreement: agreement(table, reference),
        seams: table.seams.iter().copied().collect(),
        ..Summary::default()
    };
    for quantity in Quantity::ALL {
        for join in (0..table.days.len())
            .filter_map(|day| JoinTolerance::widened(tolerances, table, day, quantity))
        {
            let misfit = join.misfit;
            summary.broken_joins += usize::from(!join.holds());
            summary.worst_arcseconds = table
                .decimals
                .arcseconds(quantity, misfit.value.abs())
                .max(summary.worst_arcseconds);
            let worst = &mut summary.worst[quantity];
            worst.value = worst.value.max(misfit.value.abs());
            worst.slope = worst.slope.max(misfit.slope.abs());
            summary.joins += 1;
        }
    }
    summary
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{SyntheticMoon, add_error, cell, findings, table};
    use crate::{Finding, Kind, Reference};

    /// Six coefficients rounded by half a unit each move a value by 3 units at
    /// most, and 10,000 units are 3.6″.
    #[test]
    fn the_summary_counts_every_join_and_sizes_the_largest_difference() {
        let (moon, mut table) = (SyntheticMoon::new(), table());
        table.days.remove(10);
        add_error(&mut table, cell(3, Quantity::Dec, 0), 10_000);
        let mut reference = ReferenceCache::new(Some(&moon as &dyn Reference));
        reference
            .load(table.days.iter().map(|day| day.date))
            .unwrap();
        let summary = summary(&table, &[], &reference);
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
