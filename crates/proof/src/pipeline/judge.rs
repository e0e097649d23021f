//! The stage that judges the numbers of a table: first by their methods, and then by the decoder.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::Failure;
use moonpoly_table::Quantity;

use super::before_decisions::EarlierFixes;
use super::by_method::ByMethod;
use super::rounds;
use crate::ReferenceCache;
use crate::certainty::basis::Supplied;
use crate::decoder::baseline;
use crate::detectors::exchanges;
use crate::detectors::groups::{self, Group};
use crate::detectors::offsets::{self, OutlierSegment};
use crate::detectors::recipe::Fitted;
use crate::editions::Comparison;
use crate::judgement::{Judgement, Outcome};
use crate::model::fixed::FixedTable;
use crate::model::observations::{Observations, Status};

/// The results of the statistical steps.
struct Decoded<'a> {
    fitted: Fitted<'a>,
    outliers: Vec<OutlierSegment>,
    outcome: Outcome,
}

/// Judges the days that are left by `by_method`. It first accounts for causes larger than a slip (another
/// recipe and outlier segments), and then decodes the remaining errors.
fn decode<'a>(
    by_method: &ByMethod,
    earlier: EarlierFixes,
    almanac: &ReferenceCache<'a>,
) -> Result<Decoded<'a>, Failure> {
    let mut observed = by_method.settled();
    let columns = exchanges::by_ranges(&observed.table);
    let in_columns = exchanges::made(&observed.table, &columns);
    let mut fitted = if by_method
        .comparison
        .is_almanac_throughout(in_columns.days.len())
    {
        Fitted::default()
    } else {
        Fitted::new(&in_columns, almanac)?
    };
    fitted.interpolated = baseline::interpolated(&observed, fitted.accepted(almanac))?;
    let reference = fitted.accepted(almanac);
    observed.is_reference_rejected = fitted.is_reference_rejected;
    let outliers = offsets::find(&in_columns, reference);
    drop(in_columns);
    offsets::mark(&outliers, &mut observed);
    let outcome = rounds::run(observed, columns, earlier, reference);
    Ok(Decoded {
        fitted,
        outliers,
        outcome,
    })
}

/// The certain fixes that the decoder would make if no cell of the table `as_read` had been decided.
fn fixes_before_decisions(
    as_read: &Observations,
    almanac: &ReferenceCache<'_>,
) -> Result<EarlierFixes, Failure> {
    let Some(undecided) = as_read.without_decisions() else {
        return Ok(EarlierFixes::default());
    };
    let by_method = ByMethod::run(&undecided, almanac)?;
    let decoded = decode(&by_method, EarlierFixes::default(), almanac)?;
    Ok(EarlierFixes::of(
        decoded.outcome,
        &by_method.undone,
        as_read,
    ))
}

/// The polynomials, by day and quantity, that have a value which is not certain.
fn unsure_polynomials(
    undone: &Observations,
    outcome: &Outcome,
    outliers: &[OutlierSegment],
) -> BTreeSet<(usize, Quantity)> {
    let guessed = (outcome.wrong.values()).filter(|verdict| verdict.basis.is_guess());
    let open = (undone.readings.keys()).filter(|cell| !outcome.confirmed.contains(cell));
    let cells = guessed.map(|verdict| &verdict.cell).chain(open);
    (cells.map(|cell| (cell.day, cell.term.quantity)))
        .chain(outliers.iter().flat_map(OutlierSegment::polynomials))
        .collect()
}

/// Finds the wrong cells that have a common cause. A slip that fits one cell of such a group does so by
/// chance, so all their values count as computed. Certain and uncertain values are grouped separately.
fn group(exchanged: &Observations, outcome: &mut Outcome, comparison: &Comparison) -> Vec<Group> {
    let Observations { table, defects, .. } = exchanged;
    let (open, mut known): (Vec<_>, Vec<_>) =
        (outcome.wrong.values()).partition(|verdict| verdict.basis.is_guess());
    known.retain(|verdict| comparison.method(verdict.cell.day).is_some());
    let groups = [open, known]
        .map(|verdicts| groups::find(table, defects, verdicts))
        .concat();
    let large = groups.iter().filter(|group| group.cells.len() > 1);
    for cell in large.flat_map(|group| &group.cells) {
        if let Some(verdict) = outcome.wrong.get_mut(cell) {
            verdict.basis = Supplied::Not.basis(!verdict.basis.is_guess());
        }
    }
    groups
}

/// Combines the results of the methods and of the decoder, and applies them to the table.
fn conclude(by_method: ByMethod, decoded: Decoded<'_>) -> Judgement<'_> {
    let Decoded {
        fitted,
        outliers,
        mut outcome,
    } = decoded;
    for verdict in outcome.wrong.values_mut() {
        verdict.respect_legible_digits(&by_method.undone);
    }
    by_method.add_to(&mut outcome);
    let ByMethod {
        undone: mut working,
        comparison,
        mut repairs,
        patterns,
    } = by_method;
    let unsure = unsure_polynomials(&working, &outcome, &outliers);
    let values = Vec::from_iter(
        outcome
            .wrong
            .values()
            .map(|verdict| (verdict.cell, verdict.value)),
    );
    for pattern in patterns {
        repairs.push(pattern.take_by_readings(&working, &outcome.confirmed, &mut outcome.wrong));
    }
    let repaired = repairs.iter().filter(|repair| repair.pattern.absorbs());
    let repaired = BTreeSet::from_iter(
        repaired
            .flat_map(|repair| &repair.verdicts)
            .map(|verdict| verdict.cell),
    );
    outcome
        .suspect
        .retain(|verdict| !repaired.contains(&verdict.cell));

    working.table = exchanges::made(&working.table, &outcome.exchanges);
    let groups = group(&working, &mut outcome, &comparison);
    let mut replaced = BTreeMap::new();
    for (cell, value) in values {
        replaced.insert(cell, working.table[cell].replace(value));
    }
    let fixed = FixedTable {
        is_single_precision: (working.statuses.iter()).any(|day| day.ra == Status::SinglePrecision),
        table: working.table,
        unsure,
        tolerances: std::mem::take(&mut outcome.tolerances),
    };
    Judgement {
        repairs,
        outcome,
        groups,
        replaced,
        fixed,
        comparison,
        outliers,
        fitted,
    }
}

/// Judges the table `as_read`. `almanac` is the reference with the Almanac's conventions.
pub fn judge<'a>(
    as_read: &Observations,
    almanac: &ReferenceCache<'a>,
) -> Result<Judgement<'a>, Failure> {
    let earlier = fixes_before_decisions(as_read, almanac)?;
    let mut by_method = ByMethod::run(as_read, almanac)?;
    earlier.choose_readings(&mut by_method.undone);
    let decoded = decode(&by_method, earlier, almanac)?;
    Ok(conclude(by_method, decoded))
}
