//! The report for programs. A key that does not apply is null.

use moonpoly::{Change, Coefficient, Finding, Fix, Quantity, Report, Summary};
use serde_json::{Map, Value, json};

/// `arcseconds` to the microarcsecond, which is far below a unit.
fn to_micro(arcseconds: f64) -> f64 {
    const MICRO: f64 = 1e6;
    (arcseconds * MICRO).round() / MICRO
}

/// The edges of a box, rounded to the five decimals that are significant.
fn shares(bounds: [f32; 4]) -> Vec<f64> {
    const STEPS: f64 = 1e5;
    Vec::from(bounds.map(|edge| (f64::from(edge) * STEPS).round() / STEPS))
}

/// `{"ra": …, "dec": …, "hp": …}`
pub fn by_quantity<T: Into<Value>>(value: impl Fn(Quantity) -> T) -> Value {
    let members = Quantity::ALL
        .iter()
        .map(|&quantity| (quantity.key().to_owned(), value(quantity).into()));
    members.collect::<Map<_, _>>().into()
}

fn change(change: &Change) -> Value {
    json!({
        "date": change.cell.date.to_string(),
        "quantity": change.cell.quantity.key(),
        "index": change.cell.index,
        "found": change.found.map(Coefficient::to_f64),
        "suggested": change.suggested.to_f64(),
    })
}

fn finding(finding: &Finding) -> Value {
    let alternatives = finding.alternatives.iter().map(|value| value.to_f64());
    json!({
        "rule": finding.rule,
        "severity": finding.severity.key(),
        "message": finding.message,
        "line": finding.line,
        "column": finding.column,
        "page": finding.page,
        "box": finding.location.as_ref().and_then(|at| at.bounds).map(shares),
        "cell": finding.location.as_ref().and_then(|at| at.cell.as_ref()),
        "date": finding.date.map(|date| date.to_string()),
        "quantity": finding.quantity.map(Quantity::key),
        "index": finding.index,
        "found": finding.found.map(Coefficient::to_f64),
        "suggested": finding.suggested.map(Coefficient::to_f64),
        "fix": finding.fix.map(Fix::key),
        "alternatives": alternatives.collect::<Value>(),
        "uncertainty": finding.uncertainty.map(Coefficient::to_f64),
        "arcseconds": finding.arcseconds.map(to_micro),
        "causes": finding.causes,
        "notes": finding.evidence,
        "changes": finding.changes.iter().map(change).collect::<Value>(),
    })
}

fn worst_misfit(summary: &Summary) -> Option<Value> {
    (summary.joins > 0).then(|| {
        by_quantity(|quantity| {
            let fit = summary.fit(quantity);
            json!({"value": fit.join_value, "slope": fit.join_slope})
        })
    })
}

fn reference(summary: &Summary) -> Option<Value> {
    let name = summary.reference.as_ref()?;
    let arcseconds = by_quantity(|quantity| summary.fit(quantity).arcseconds.map(to_micro));
    Some(json!({"name": name, "days": summary.days_compared, "arcseconds": arcseconds}))
}

fn example(summary: &Summary) -> Option<Value> {
    Some(json!({"figures": summary.example_figures?, "reproduced": summary.example_reproduced}))
}

/// One file, which has either a `failure` or a `summary` and `findings`.
fn file(
    path: &str,
    failure: Option<&str>,
    summary: Option<&Summary>,
    findings: &[Finding],
) -> Value {
    json!({
        "path": path,
        "failure": failure,
        "days": summary.map(|summary| summary.days),
        "cells": summary.map(|summary| summary.cells),
        "first": summary.and_then(|summary| Some(summary.first?.to_string())),
        "last": summary.and_then(|summary| Some(summary.last?.to_string())),
        "joins": summary.map(|summary| summary.joins),
        "worst_misfit": summary.and_then(worst_misfit),
        "reference": summary.and_then(reference),
        "example": summary.and_then(example),
        "errors": summary.map(|summary| summary.errors),
        "warnings": summary.map(|summary| summary.warnings),
        "findings": findings.iter().map(finding).collect::<Value>(),
    })
}

pub fn checked(report: &Report) -> Value {
    file(
        report.name(),
        None,
        Some(&report.summary()),
        report.findings(),
    )
}

pub fn failed(path: &str, message: &str) -> Value {
    file(path, Some(message), None, &[])
}
