//! The stage that judges the numbers of a table: first by their methods, and then by the decoder.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::Failure;
use moonpoly_table::Quantity;

use super::before_decisions::EarlierFixes;
use super::by_method::ByMethod;
use super::gating::Gating;
use super::{rounds, second_look};
use crate::ReferenceCache;
use crate::certainty::basis::Supplied;
use crate::decoder::baseline;
use crate::detectors::exchanges;
use crate::detectors::groups::{self, Group};
use crate::detectors::offsets::{self, OutlierSegment};
use crate::detectors::patterns::{Pattern, Repair};
use crate::detectors::recipe::Fitted;
use crate::editions::Comparison;
use crate::judgement::{Judgement, Outcome, Proposed};
use crate::model::fixed::FixedTable;
use crate::model::observations::{Observations, Status};
use crate::thresholds::MAX_SECOND_LOOKS;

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
    let outcome = rounds::run(
        observed,
        by_method.fixed_cells(),
        columns,
        earlier,
        reference,
    );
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
    repairs: &[Repair],
    outcome: &Outcome,
    outliers: &[OutlierSegment],
) -> BTreeSet<(usize, Quantity)> {
    let verdicts = repairs
        .iter()
        .flat_map(|repair| &repair.verdicts)
        .chain(outcome.wrong.values());
    (verdicts.filter(|verdict| verdict.basis.is_guess()))
        .map(|verdict| (verdict.cell.day, verdict.cell.term.quantity))
        .chain(outliers.iter().flat_map(OutlierSegment::polynomials))
        .collect()
}

/// Finds the wrong cells that have a common cause. A slip that fits one cell of such a group does so by
/// chance, so all their values count as computed. Certain and uncertain values are grouped separately.
fn group(exchanged: &Observations, outcome: &mut Outcome, comparison: &Comparison) -> Vec<Group> {
    let Observations { table, defects, .. } = exchanged;
    let (open, mut known): (Vec<_>, Vec<_>) =
        (outcome.wrong.values()).partition(|verdict| verdict.basis.is_guess());
    known.retain(|verdict| comparison.method(verdict.cell).is_some());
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

/// Adds a repair for each of the `patterns` that the decoder has examined. Their cells are taken from its `outcome`.
fn repair_by_readings(
    patterns: Vec<Pattern>,
    undone: &Observations,
    outcome: &mut Outcome,
) -> Vec<Repair> {
    let repairs = (patterns.into_iter())
        .map(|pattern| pattern.take_by_readings(undone, &outcome.confirmed, &mut outcome.wrong));
    let repairs = Vec::from_iter(repairs);
    let absorbing = repairs.iter().filter(|repair| repair.pattern.absorbs());
    let repaired = BTreeSet::from_iter(
        absorbing
            .flat_map(|repair| &repair.verdicts)
            .map(|verdict| verdict.cell),
    );
    outcome
        .suspect
        .retain(|verdict| !repaired.contains(&verdict.cell));
    repairs
}

/// The changes that have been through the gate, with the table and the results on which they are based.
struct Gated<'a> {
    proposed: Proposed,
    /// The table with its repeated damage undone.
    undone: Observations,
    comparison: Comparison,
    outliers: Vec<OutlierSegment>,
    fitted: Fitted<'a>,
}

/// Collects the proposals of the methods and of the decoder for the table `as_read`, and takes them
/// through the gate.
fn propose<'a>(as_read: &Observations, almanac: &ReferenceCache<'a>) -> Result<Gated<'a>, Failure> {
    let earlier = fixes_before_decisions(as_read, almanac)?;
    let mut by_method = ByMethod::run(as_read, almanac)?;
    earlier.choose_readings(&mut by_method.undone);
    let Decoded {
        fitted,
        outliers,
        mut outcome,
    } = decode(&by_method, earlier, almanac)?;
    for verdict in outcome.wrong.values_mut() {
        verdict.respect_legible_digits(&by_method.undone);
    }
    let of_methods = by_method.add_to(&mut outcome);
    let ByMethod {
        undone,
        comparison,
        mut repairs,
        patterns,
    } = by_method;
    repairs.extend(repair_by_readings(patterns, &undone, &mut outcome));
    let mut proposed = Proposed { repairs, outcome };
    let gating = Gating {
        as_read,
        seams: &undone.table.seams,
        clock: fitted.reference(almanac).recipe().clock,
        proposed: &mut proposed,
        of_methods,
    };
    gating.run();
    Ok(Gated {
        proposed,
        undone,
        comparison,
        outliers,
        fitted,
    })
}

/// Applies all the changes to the table, and finds those that have a common cause.
fn conclude(gated: Gated<'_>) -> Judgement<'_> {
    let Gated {
        proposed,
        undone: mut working,
        comparison,
        outliers,
        fitted,
    } = gated;
    let Proposed {
        repairs,
        mut outcome,
    } = proposed;
    for verdict in repairs.iter().flat_map(|repair| &repair.verdicts) {
        working.table[verdict.cell] = Some(verdict.value);
    }
    working.table = exchanges::made(&working.table, &outcome.exchanges);
    let groups = group(&working, &mut outcome, &comparison);
    let mut replaced = BTreeMap::new();
    for (&cell, verdict) in &outcome.wrong {
        replaced.insert(cell, working.table[cell].replace(verdict.value));
    }
    let fixed = FixedTable {
        is_single_precision: (working.statuses.iter()).any(|day| day.ra == Status::SinglePrecision),
        table: working.table,
        unsure: unsure_polynomials(&repairs, &outcome, &outliers),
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

/// [`propose`], with the fixes that become certain once the others are written.
fn propose_until_stable<'a>(
    as_read: &Observations,
    almanac: &ReferenceCache<'a>,
) -> Result<Gated<'a>, Failure> {
    let mut gated = propose(as_read, almanac)?;
    for _ in 0..MAX_SECOND_LOOKS {
        let Some(written) = second_look::as_written(as_read, &gated.proposed) else {
            break;
        };
        if !second_look::adopt(&mut gated.proposed, &propose(&written, almanac)?.proposed) {
            break;
        }
    }
    Ok(gated)
}

/// Judges the table `as_read`. `almanac` is the reference with the Almanac's conventions.
pub fn judge<'a>(
    as_read: &Observations,
    almanac: &ReferenceCache<'a>,
) -> Result<Judgement<'a>, Failure> {
    let mut gated = propose_until_stable(as_read, almanac)?;
    // A decision must not cost the table a fix, so the fixes that are certain without any decision are adopted
    // too.
    if let Some(undecided) = as_read.without_decisions() {
        let mut earlier = propose_until_stable(&undecided, almanac)?.proposed;
        earlier
            .outcome
            .wrong
            .retain(|cell, _| !as_read.decided.contains_key(cell));
        second_look::adopt(&mut gated.proposed, &earlier);
    }
    Ok(conclude(gated))
}
