//! Detects days that are far from the reference: a few of them, one whole quantity, or the table.
//!
//! A slip breaks a join by its own size, so slips cannot explain days that are far off and still
//! join each other. A run of such days is an outlier segment. It was computed from wrong positions,
//! and the decoder leaves it out.

use std::ops::Range;

use moonpoly_table::{CellId, Day, Quantity, Table, Term};
use moonpoly_verify::joins;

use crate::findings::Stretch;
use crate::model::observations::{Observations, Status};
use crate::model::reference::days_compared;
use crate::model::statistics::{median, median_size};
use crate::thresholds::{
    GROSS_OFFSET, MIN_OUTLIER_DAYS, NOTICEABLE_OFFSET, OUTLIER_OFFSET_FACTOR, SMALL_JOIN_FRACTION,
    VERY_SHORT_DAYS,
};
use crate::{Finding, Kind, ReferenceCache, Subject};

/// A run of days on which one quantity is far from the reference.
#[derive(Clone, Debug)]
pub struct OutlierSegment {
    pub quantity: Quantity,
    pub days: Range<usize>,
    /// Its largest distance from the reference.
    pub arcseconds: f64,
}

/// Whether a join's `misfit` is too small for a slip to explain an `offset` from the reference.
/// Both are in arcseconds.
fn joins_despite(misfit: f64, offset: f64) -> bool {
    misfit.abs() < SMALL_JOIN_FRACTION * offset
}

/// One quantity of a table, compared with the reference.
struct Path<'a> {
    table: &'a Table,
    reference: &'a ReferenceCache<'a>,
    quantity: Quantity,
}

impl Path<'_> {
    /// The largest distance from the reference within `day`.
    fn distance(&self, day: usize) -> Option<f64> {
        let units = (self.reference).difference(
            &self.table.days[day],
            self.table.decimals,
            self.quantity,
        )?;
        Some(self.table.decimals.arcseconds(self.quantity, units).abs())
    }

    /// The distance at the start of `day`.
    fn start(&self, day: usize) -> f64 {
        let offset =
            (self.reference).offset(&self.table.days[day], self.table.decimals, self.quantity);
        offset.map_or(0.0, f64::abs)
    }

    /// Whether the misfit at the join after `day` is a small fraction of `distance`.
    fn holds(&self, day: usize, distance: f64) -> bool {
        joins::misfit_after(self.table, day, self.quantity)
            .map(|misfit| self.table.decimals.arcseconds(self.quantity, misfit.value))
            .is_some_and(|misfit| joins_despite(misfit, distance))
    }

    /// Whether `day` starts far from the reference and yet joins the day before.
    fn continues_outlier_segment(&self, day: usize) -> bool {
        self.start(day) > GROSS_OFFSET && self.holds(day - 1, self.start(day))
    }

    /// The outlier segment over `days`, if most of them join each other. It must also join the days
    /// on one side, because a run that jumps at both ends holds the numbers of other dates.
    fn segment(&self, days: Range<usize>) -> Option<OutlierSegment> {
        let arcseconds = days
            .clone()
            .filter_map(|day| self.distance(day))
            .fold(0.0, f64::max);
        let inner = days.start + 1..days.end;
        let holding = inner
            .clone()
            .filter(|&day| self.holds(day - 1, self.start(day).max(GROSS_OFFSET)));
        let ends = [days.start.checked_sub(1), Some(days.end - 1)];
        let is_outlier = days.len() >= MIN_OUTLIER_DAYS
            && 2 * holding.count() > inner.len()
            && inner.clone().any(|day| self.continues_outlier_segment(day))
            && ends
                .into_iter()
                .flatten()
                .any(|day| self.holds(day, arcseconds));
        is_outlier.then_some(OutlierSegment {
            quantity: self.quantity,
            days,
            arcseconds,
        })
    }

    fn segments(&self) -> Vec<OutlierSegment> {
        let days = self.table.days.len();
        if !(1..days).any(|day| self.continues_outlier_segment(day)) {
            return Vec::new();
        }
        let distances: Vec<Option<f64>> = (0..days).map(|day| self.distance(day)).collect();
        let usual = median(distances.iter().flatten().copied()).unwrap_or(0.0);
        let limit = NOTICEABLE_OFFSET.max(OUTLIER_OFFSET_FACTOR * usual);
        let far: Vec<usize> = (0..days)
            .filter(|&day| distances[day] > Some(limit))
            .collect();
        far.chunk_by(|&day, &next| day + 1 == next && self.table.is_joined(day))
            .filter_map(|run| self.segment(run[0]..run[run.len() - 1] + 1))
            .collect()
    }
}

/// The outlier segments of the sorted `table`, ordered by their first day.
pub fn find(table: &Table, reference: &ReferenceCache<'_>) -> Vec<OutlierSegment> {
    let mut all: Vec<OutlierSegment> = (Quantity::ALL.into_iter())
        .flat_map(|quantity| {
            Path {
                table,
                reference,
                quantity,
            }
            .segments()
        })
        .collect();
    all.sort_by_key(|segment| segment.days.start);
    all
}

/// Records in `observed` that the polynomials of `segments` are not to be decoded.
pub fn mark(segments: &[OutlierSegment], observed: &mut Observations) {
    for (day, quantity) in segments.iter().flat_map(OutlierSegment::polynomials) {
        observed.statuses[day][quantity] = Status::Outlier;
    }
}

impl OutlierSegment {
    /// Its polynomials, by day and quantity.
    pub fn polynomials(&self) -> impl Iterator<Item = (usize, Quantity)> {
        self.days.clone().map(|day| (day, self.quantity))
    }
}

fn finding(table: &Table, reference: &str, parts: &[OutlierSegment]) -> Finding {
    let cells: Vec<CellId> = (parts.iter())
        .flat_map(|part| {
            let days = part.days.clone();
            days.flat_map(|day| part.quantity.terms().map(move |term| CellId { day, term }))
        })
        .collect();
    let last = cells.iter().map(|cell| cell.day).fold(0, usize::max);
    let dates = Stretch::new(table.days[cells[0].day].date, table.days[last].date);
    let arcseconds = parts.iter().map(|part| part.arcseconds).fold(0.0, f64::max);
    let kind = Kind::OutlierSegment {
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
pub fn findings(
    table: &Table,
    reference: &ReferenceCache<'_>,
    all: &[OutlierSegment],
) -> Vec<Finding> {
    if all.is_empty() {
        return Vec::new();
    }
    let name = reference.name(&table.dates()).unwrap_or_default();
    all.chunk_by(|one, next| next.days.start <= one.days.end)
        .map(|parts| finding(table, &name, parts))
        .collect()
}

/// Whether the position on `day` of `table` is far from the reference.
pub fn misses_reference(table: &Table, day: &Day, reference: &ReferenceCache<'_>) -> bool {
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
    let spans = reference
        .spans()
        .iter()
        .map(|span| Stretch::new(*span.start(), *span.end()));
    let kind = Kind::NoReference {
        reference: reference.name(&[]),
        spans: spans.collect(),
        days,
    };
    (days > 0).then(|| Finding::new(kind, Subject::Table, None))
}

/// Whether `quantity` is grossly off on most days, though they join.
pub fn is_offset(table: &Table, quantity: Quantity, offset: f64) -> bool {
    if offset <= GROSS_OFFSET {
        return false;
    }
    let misfits: Vec<f64> = (0..table.days.len())
        .filter_map(|day| Some(joins::misfit_after(table, day, quantity)?.value))
        .collect();
    let misfit = table
        .decimals
        .arcseconds(quantity, median_size(misfits.iter().copied()));
    misfits.len() > 1 && joins_despite(misfit, offset)
}

#[cfg(test)]
mod tests {
    use moonpoly_table::chebyshev;

    use super::*;
    use crate::testing::{add_error, cell, date, only_finding, table};

    #[test]
    fn a_smooth_excursion_is_one_error_with_its_dates_and_size_and_no_fix() {
        // A bump of one degree, from the start of day 10 to the end of day 15.
        let bump = |days: f64| 1e7 * (std::f64::consts::PI * (days - 10.0) / 6.0).sin().powi(2);
        let mut table = table();
        for day in 10..16 {
            let errors = chebyshev::economise(&chebyshev::nodes().map(|p| bump(day as f64 + p)), 6);
            for (index, error) in errors.into_iter().enumerate() {
                add_error(
                    &mut table,
                    cell(day, Quantity::Dec, index),
                    error.round() as i64,
                );
            }
        }
        let finding = only_finding(&table);
        let Kind::OutlierSegment {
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
