//! The report for programs. A key that does not apply is null.

use moonpoly_proof::Change;
use moonpoly_review::{Placed, Review};
use moonpoly_table::{Coefficient, Quantity, Severity, Term};
use serde_json::{Value, json};

/// `{"ra": …, "dec": …, "hp": …}`
pub fn by_quantity(value: impl Fn(Quantity) -> Value) -> Value {
    Quantity::ALL
        .into_iter()
        .map(|quantity| (quantity.key().to_owned(), value(quantity)))
        .collect::<serde_json::Map<_, _>>()
        .into()
}

/// Every cell that the repair of `placed` would write.
fn cells(review: &Review, placed: &Placed) -> Vec<Value> {
    let table = &review.document.reading.table;
    let describe = |change: &Change| {
        let Change::Cell(cell, units, _) = *change else {
            return None;
        };
        let degrees = |units: i64| table.decimals.number(cell.term.quantity, units).to_f64();
        let (date, quantity) = (
            table.days[cell.day].date.to_string(),
            cell.term.quantity.key(),
        );
        Some(
            json!({"date": date, "quantity": quantity, "index": cell.term.index, "found": table[cell].map(degrees), "suggested": degrees(units)}),
        )
    };
    placed.finding.changes.iter().filter_map(describe).collect()
}

fn finding(review: &Review, placed: &Placed) -> Value {
    let (finding, location) = (
        &placed.finding,
        placed
            .span
            .map(|span| review.document.source.coordinates(span)),
    );
    let term = finding.subject.cell().map(|cell| cell.term);
    json!({
        "rule": finding.rule.key(),
        "severity": placed.severity().key(),
        "message": finding.message,
        "line": location.as_ref().map(|at| at.line),
        "column": location.as_ref().map(|at| at.column),
        "page": location.as_ref().and_then(|at| at.page),
        "cell": location.as_ref().and_then(|at| at.cell.as_ref()),
        "date": finding.date.map(|date| date.to_string()),
        "quantity": term.map(|term| term.quantity.key()),
        "index": term.map(|term| term.index),
        "found": finding.found.map(Coefficient::to_f64),
        "suggested": finding.suggestions.first().map(|value| value.to_f64()),
        "fix": finding.fix().map(|basis| basis.key()),
        "alternatives": finding.suggestions.iter().skip(1).map(|value| value.to_f64()).collect::<Vec<_>>(),
        "uncertainty": finding.uncertainty.map(Coefficient::to_f64),
        "notes": finding.notes,
        "changes": cells(review, placed),
    })
}

pub fn file(review: &Review) -> Value {
    let (summary, days) = (&review.summary, review.document.reading.table.days.len());
    let worst = |quantity: Quantity| json!({"value": summary.worst[quantity as usize].value, "slope": summary.worst[quantity as usize].slope});
    let reference = summary.agreement.as_ref().map(|agreement| {
        json!({"name": agreement.name, "days": agreement.days, "arcseconds": by_quantity(|quantity| Coefficient::rounded(agreement.arcseconds[quantity as usize], 6).to_f64().into())})
    });
    json!({
        "path": review.document.name,
        "failure": null,
        "days": days,
        "cells": days * Term::COUNT,
        "first": review.traces.first().map(|trace| trace.date.to_string()),
        "last": review.traces.last().map(|trace| trace.date.to_string()),
        "joins": summary.joins,
        "worst_misfit": (summary.joins > 0).then(|| by_quantity(worst)),
        "reference": reference,
        "example": summary.example.map(|example| json!({"figures": example.figures, "reproduced": example.matched})),
        "errors": review.of(Severity::Error).count(),
        "warnings": review.of(Severity::Warning).count(),
        "findings": review.findings.iter().map(|placed| finding(review, placed)).collect::<Vec<_>>(),
    })
}

/// A file that could not be checked.
pub fn failure(path: &str, message: &str) -> Value {
    let mut file = json!({"path": path, "failure": message});
    for key in [
        "days",
        "cells",
        "first",
        "last",
        "joins",
        "worst_misfit",
        "reference",
        "example",
        "errors",
        "warnings",
    ] {
        file[key] = Value::Null;
    }
    file["findings"] = json!([]);
    file
}
