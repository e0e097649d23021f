//! The result of an audit as JSON.

use std::ops::RangeInclusive;

use moonpoly::{Counterexample, DamageTally, Date, Invariant, Slip, Tally};
use serde_json::{Map, Value, json};

use super::audit::cell_name;
use super::conclusion::{Evidence, Tested, VERSION};

fn slip(slip: &Slip) -> Value {
    json!({
        "kind": slip.kind,
        "date": slip.cell.date.to_string(),
        "quantity": slip.cell.quantity.key(),
        "index": slip.cell.index,
        "from": slip.from.to_f64(),
        "to": slip.to.to_f64(),
        "units": slip.units(),
        "arcseconds": slip.arcseconds(),
    })
}

fn counts(tally: &Tally) -> Value {
    json!({
        "planted": tally.planted,
        "found": tally.found,
        "large": tally.large,
        "large_found": tally.large_found,
        "first_suggestion_right": tally.first_suggestion_right,
        "certainly_fixed": tally.certainly_fixed,
        "wrongly_fixed": tally.wrongly_fixed,
        "largest_missed": tally.largest_missed.as_ref().map(slip),
    })
}

fn damage(tally: &DamageTally) -> (String, Value) {
    let counts = json!({
        "files": tally.copies,
        "bad_cells": tally.bad_cells,
        "mended": tally.mended,
        "nearly_fixed": tally.nearly_fixed,
        "wrongly_fixed": tally.wrongly_fixed,
        "right_cells_changed": tally.right_cells_changed,
        "wrongly_passed": tally.wrongly_passed,
    });
    (tally.name.to_owned(), counts)
}

fn by_name(tallies: &[Tally]) -> Map<String, Value> {
    tallies
        .iter()
        .map(|tally| (tally.name.clone(), counts(tally)))
        .collect()
}

fn counterexample(case: &Counterexample) -> Value {
    json!({"cell": cell_name(case.cell), "slips": case.slips.iter().map(slip).collect::<Value>()})
}

fn gap(days: &RangeInclusive<Date>) -> Value {
    json!({"first": days.start().to_string(), "last": days.end().to_string()})
}

fn invariant(invariant: &Invariant) -> Value {
    json!({"name": invariant.name, "holds": invariant.holds, "detail": invariant.detail})
}

fn evaluator(
    Tested {
        tolerance, test, ..
    }: &Tested<'_>,
) -> Value {
    let failure = test.failure.as_ref();
    let cause = failure.and_then(|failure| failure.cause.as_ref());
    json!({
        "passed": test.passes(),
        "cases": test.cases,
        "failures": test.failures,
        "tolerance": tolerance,
        "time": failure.map(|failure| failure.tt.to_string()),
        "arcseconds": test.arcseconds,
        "quantity": test.quantity.key(),
        "cause": cause.map(|cause| cause.key),
        "message": cause.map(|cause| &cause.message),
        "expected": failure.map(|failure| json!({"ra": failure.expected.ra, "dec": failure.expected.dec, "hp": failure.expected.hp})),
        "answer": failure.map(|failure| json!({"ra": failure.answer.ra, "dec": failure.answer.dec, "hp": failure.answer.hp})),
    })
}

pub fn json(evidence: &Evidence<'_>) -> Value {
    let Evidence {
        report,
        seed,
        audit,
        tested,
    } = evidence;
    let summary = report.summary();
    json!({
        "path": report.name(),
        "sha256": report.sha256(),
        "version": VERSION,
        "seed": seed,
        "passed": evidence.passes(),
        "evaluator": tested.as_ref().map(evaluator),
        "largest_remaining": audit.largest_remaining,
        "cases": audit.total.planted,
        "files": audit.copies,
        "reference": summary.reference,
        "judged_by": if summary.editions.is_empty() { "decoder" } else { "method" },
        "methods": summary.editions.iter().map(|own| &*own.name).collect::<Value>(),
        "gaps": summary.gaps.iter().map(gap).collect::<Value>(),
        "total": counts(&audit.total),
        "false_alarms": audit.false_alarms,
        "right_cells_changed": audit.right_cells_changed,
        "largest_missed": audit.largest_missed.as_ref().map(counterexample),
        "wrong_fix": audit.wrong_fix.as_ref().map(counterexample),
        "invariants": audit.invariants.iter().map(invariant).collect::<Value>(),
        "by_kind": by_name(&audit.by_kind),
        "by_quantity": by_name(&audit.by_quantity),
        "by_coefficient": by_name(&audit.by_coefficient),
        "by_damage": audit.by_damage.iter().map(damage).collect::<Map<_, _>>(),
    })
}
