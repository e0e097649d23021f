//! Finds outlier segments: runs of days that join each other but are far from the reference.
//!
//! A slip breaks a join by its own size, so slips cannot explain such days. They were computed from
//! wrong positions, and the decoder leaves them out.

use std::ops::Range;

use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{CellId, Quantity, Table};

use crate::finding::Stretch;
use crate::statistics::median;
use crate::thresholds::{
    GROSS_OFFSET, MIN_OUTLIER_DAYS, NOTICEABLE_OFFSET, OUTLIER_OFFSET_FACTOR, SMALL_JOIN_FRACTION,
};
use crate::{Finding, Kind, ReferenceCache, Subject, joins};

/// A run of days on which one quantity is far from the reference.
#[derive(Clone, Debug)]
pub struct Astray {
    pub quantity: Quantity,
    pub days: Range<usize>,
    /// Its largest distance from the reference.
    pub arcseconds: f64,
}

struct Path<'a> {
    table: &'a Table,
    reference: &'a ReferenceCache<'a>,
    quantity: Quantity,
}

impl Path<'_> {
    fn arcseconds(&self, units: f64) -> f64 {
        ARCSECONDS * units.abs() / self.table.decimals.degree(self.quantity)
    }

    /// The largest distance from the reference within `day`.
    fn distance(&self, day: usize) -> Option<f64> {
        let units = (self.reference).difference(
            &self.table.days[day],
            self.table.decimals,
            self.quantity,
        )?;
        Some(self.arcseconds(units))
    }

    /// The distance at the start of `day`.
    fn start(&self, day: usize) -> f64 {
        let offset =
            (self.reference).offset(&self.table.days[day], self.table.decimals, self.quantity);
        offset.map_or(0.0, f64::abs)
    }

    /// Whether the misfit at the join after `day` is a small fraction of `distance`.
    fn holds(&self, day: usize, distance: f64) -> bool {
        joins::after(self.table, day, self.quantity)
            .is_some_and(|misfit| self.arcseconds(misfit.value) < SMALL_JOIN_FRACTION * distance)
    }

    /// Whether `day` starts far from the reference and yet joins the day before.
    fn carries_on_astray(&self, day: usize) -> bool {
        self.start(day) > GROSS_OFFSET && self.holds(day - 1, self.start(day))
    }

    /// The outlier segment over `days`, if most of them join each other. It must also join the days
    /// on one side, because a run that jumps at both ends holds the numbers of other dates.
    fn astray(&self, days: Range<usize>) -> Option<Astray> {
        let arcseconds = days
            .clone()
            .filter_map(|day| self.distance(day))
            .fold(0.0, f64::max);
        let inner = days.start + 1..days.end;
        let holding = inner
            .clone()
            .filter(|&day| self.holds(day - 1, self.start(day).max(GROSS_OFFSET)));
        let ends = [days.start.checked_sub(1), Some(days.end - 1)];
        let is_astray = days.len() >= MIN_OUTLIER_DAYS
            && 2 * holding.count() > inner.len()
            && inner.clone().any(|day| self.carries_on_astray(day))
            && ends
                .into_iter()
                .flatten()
                .any(|day| self.holds(day, arcseconds));
        is_astray.then_some(Astray {
            quantity: self.quantity,
            days,
            arcseconds,
        })
    }

    fn stretches(&self) -> Vec<Astray> {
        let days = self.table.days.len();
        if !(1..days).any(|day| self.carries_on_astray(day)) {
            return Vec::new();
        }
        let distances: Vec<Option<f64>> = (0..days).map(|day| self.distance(day)).collect();
        let usual = median(distances.iter().flatten().copied()).unwrap_or(0.0);
        let limit = NOTICEABLE_OFFSET.max(OUTLIER_OFFSET_FACTOR * usual);
        let far: Vec<usize> = (0..days)
            .filter(|&day| distances[day] > Some(limit))
            .collect();
        far.chunk_by(|&day, &next| day + 1 == next && self.table.is_joined(day))
            .filter_map(|run| self.astray(run[0]..run[run.len() - 1] + 1))
            .collect()
    }
}

/// The outlier segments of the sorted `table`, ordered by their first day.
pub fn find(table: &Table, reference: &ReferenceCache<'_>) -> Vec<Astray> {
    let mut all: Vec<Astray> = (Quantity::ALL.into_iter())
        .flat_map(|quantity| {
            Path {
                table,
                reference,
                quantity,
            }
            .stretches()
        })
        .collect();
    all.sort_by_key(|astray| astray.days.start);
    all
}

fn finding(table: &Table, reference: &str, parts: &[Astray]) -> Finding {
    let cells: Vec<CellId> = (parts.iter())
        .flat_map(|part| {
            let days = part.days.clone();
            days.flat_map(|day| part.quantity.terms().map(move |term| CellId { day, term }))
        })
        .collect();
    let last = cells.iter().map(|cell| cell.day).fold(0, usize::max);
    let dates = Stretch {
        first: table.days[cells[0].day].date,
        last: table.days[last].date,
    };
    let arcseconds = parts.iter().map(|part| part.arcseconds).fold(0.0, f64::max);
    let kind = Kind::Astray {
        dates,
        quantities: (Quantity::ALL.into_iter())
            .filter(|&quantity| parts.iter().any(|part| part.quantity == quantity))
            .collect(),
        reference: reference.to_owned(),
        arcseconds,
    };
    let finding = Finding::new(kind, Subject::Cell(cells[0]), Some(dates.first));
    Finding {
        also: cells,
        arcseconds: Some(arcseconds),
        ..finding
    }
}

/// One finding for each set of overlapping segments.
pub fn findings(table: &Table, reference: &ReferenceCache<'_>, all: &[Astray]) -> Vec<Finding> {
    if all.is_empty() {
        return Vec::new();
    }
    let name = reference.name(&table.dates()).unwrap_or_default();
    all.chunk_by(|one, next| next.days.start <= one.days.end)
        .map(|parts| finding(table, &name, parts))
        .collect()
}

#[cfg(test)]
mod tests {
    use moonpoly_table::chebyshev;

    use super::*;
    use crate::testing::{cell, date, only_finding, spoil, table};

    #[test]
    fn a_smooth_excursion_is_one_error_with_its_dates_and_size_and_no_repair() {
        // A bump of one degree, from the start of day 10 to the end of day 15.
        let bump = |days: f64| 1e7 * (std::f64::consts::PI * (days - 10.0) / 6.0).sin().powi(2);
        let mut table = table();
        for day in 10..16 {
            let errors = chebyshev::economise(&chebyshev::nodes().map(|p| bump(day as f64 + p)), 6);
            for (index, error) in errors.into_iter().enumerate() {
                spoil(
                    &mut table,
                    cell(day, Quantity::Dec, index),
                    error.round() as i64,
                );
            }
        }
        let finding = only_finding(&table);
        let Kind::Astray {
            dates, arcseconds, ..
        } = finding.kind
        else {
            panic!("{finding:?}")
        };
        assert_eq!(
            (dates.first, dates.last, finding.fix()),
            (date(10), date(15), None)
        );
        // Truncating at the fifth power changes the bump by less than 1e-5 of its size.
        assert!((arcseconds - 3600.0).abs() < 0.036, "{arcseconds}");
    }
}
