//! Makes the findings for repeated damage.

use moonpoly_table::CellId;
use moonpoly_table::sexagesimal::ARCSECONDS;

use super::{Remainder, Repeat, Stretch};
use crate::detectors::patterns::{Pattern, Repair};
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;
use crate::{CellChange, Change, Finding, Kind, Subject};

fn finding(pattern: &Pattern, dates: Stretch, remainder: Remainder, cells: &[CellId]) -> Finding {
    let kind = Kind::Repeated {
        repeat: pattern.repeat,
        dates,
        quantities: pattern.quantities.to_vec(),
        cells: cells.len(),
        remainder,
    };
    let first = cells.first().copied();
    let subject = first.map_or(Subject::Day(pattern.days.start), Subject::Cell);
    Finding::new(kind, subject, Some(dates.first))
}

/// The finding for lost digits, which has no fix.
fn of_lost_digits(pattern: &Pattern, as_read: &Observations) -> Finding {
    let table = &as_read.table;
    let cells: Vec<CellId> = pattern.undecided_cells(as_read).collect();
    // Each coefficient of a polynomial may be a whole step off.
    let step = 10_f64.powi(pattern.lost_digits().into());
    let sizes = (pattern.quantities.iter()).map(|&quantity| {
        ARCSECONDS * step * quantity.count() as f64 / table.decimals.degree(quantity)
    });
    let mut finding = finding(pattern, pattern.dates(table), Remainder::Lost, &cells);
    finding.arcseconds = Some(sizes.fold(0.0, f64::max));
    if pattern.covers_whole_volumes(table) {
        finding.kind = Kind::ChangedDecimals {
            dates: pattern.dates(table),
            quantities: pattern.quantities.to_vec(),
            fewer: pattern.lost_digits(),
        };
    } else {
        finding.also = cells;
    }
    finding
}

/// The finding for some `verdicts` of `repair`, if there are any.
fn of_verdicts(
    repair: &Repair,
    verdicts: &[&Verdict],
    remainder: Remainder,
    as_read: &Observations,
) -> Option<Finding> {
    let table = &as_read.table;
    let [first, last] =
        [verdicts.first()?, verdicts.last()?].map(|verdict| table.days[verdict.cell.day].date);
    let dates = match repair.method {
        Some(_) => Stretch::new(first, last),
        None => repair.pattern.dates(table),
    };
    let cells = Vec::from_iter(verdicts.iter().map(|verdict| verdict.cell));
    let changed = verdicts
        .iter()
        .filter(|verdict| table[verdict.cell] != Some(verdict.value));
    Some(Finding {
        changes: changed
            .map(|verdict| Change::Cell(CellChange::of(verdict)))
            .collect(),
        certain: !verdicts[0].basis.is_guess(),
        also: cells.clone(),
        ..finding(&repair.pattern, dates, remainder, &cells)
    })
}

/// One finding for `repair`, or two if only some of its cells have a certain fix.
pub fn findings(repair: &Repair, as_read: &Observations) -> Vec<Finding> {
    if repair.method.is_none() && matches!(repair.pattern.repeat, Repeat::Zeros(_)) {
        return vec![of_lost_digits(&repair.pattern, as_read)];
    }
    let (open, mut certain): (Vec<&Verdict>, Vec<&Verdict>) = repair
        .verdicts
        .iter()
        .partition(|verdict| verdict.basis.is_guess());
    certain.retain(|verdict| as_read.table[verdict.cell] != Some(verdict.value));
    let of_certain = (repair.method.clone()).map_or(Remainder::Settled, Remainder::ByMethod);
    let of_open = if certain.is_empty() {
        Remainder::Open
    } else {
        Remainder::AlsoOpen
    };
    [(certain, of_certain), (open, of_open)]
        .into_iter()
        .filter_map(|(verdicts, remainder)| of_verdicts(repair, &verdicts, remainder, as_read))
        .collect()
}
