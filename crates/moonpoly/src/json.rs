//! The report for programs. A key that does not apply is null.

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde_json::{Value, json};

use crate::{
    Change, Coefficient, Edition, EditionMatch, Finding, Fix, Location, Quantity, Report, Summary,
};
use crate::{Date, Misprint, Total};

/// `arcseconds` to the microarcsecond, which is far below a unit.
fn to_micro(arcseconds: f64) -> f64 {
    const MICRO: f64 = 1e6;
    (arcseconds * MICRO).round() / MICRO
}

/// The edges of a box, rounded to the five decimals that are significant.
fn fractions(bounds: [f32; 4]) -> Vec<f64> {
    const STEPS: f64 = 1e5;
    Vec::from(bounds.map(|edge| (f64::from(edge) * STEPS).round() / STEPS))
}

/// `{"ra": …, "dec": …, "hp": …}`
fn by_quantity<T: Into<Value>>(value: impl Fn(Quantity) -> T) -> Value {
    let members = Quantity::ALL.iter().map(|&own| (own.key(), value(own)));
    members.collect()
}

fn change(change: &Change) -> Value {
    json!({
        "date": change.cell.date.to_string(),
        "quantity": change.cell.quantity.key(),
        "index": change.cell.index,
        "found": change.found.map(Coefficient::to_f64),
        "suggested": change.suggested.to_f64(),
        "regenerated": change.is_regenerated,
    })
}

fn finding(finding: &Finding) -> Value {
    let alternatives = finding.alternatives.iter().map(|value| value.to_f64());
    json!({
        "rule": finding.rule,
        "severity": finding.severity.key(),
        "message": finding.message,
        "source": finding.location.as_ref().map(Location::source_name),
        "line": finding.line,
        "column": finding.column,
        "page": finding.page,
        "box": finding.location.as_ref().and_then(|at| at.bounds).map(fractions),
        "cell": finding.location.as_ref().and_then(|at| at.cell.as_ref()),
        "date": finding.date.map(|date| date.to_string()),
        "quantity": finding.quantity.map(Quantity::key),
        "index": finding.index,
        "found": finding.found.map(Coefficient::to_f64),
        "suggested": finding.suggested.map(Coefficient::to_f64),
        "fix": finding.fix.map(Fix::key),
        "misprint": finding.misprint.map(Misprint::key),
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

fn edition(matched: &EditionMatch) -> Value {
    json!({
        "first": matched.first.to_string(),
        "last": matched.last.to_string(),
        "method": format!("{}: {}", matched.name, matched.method),
        "edition": matched.edition.map(Edition::year),
        "quantities": matched.quantities.iter().map(|quantity| quantity.key()).collect::<Value>(),
        "compared": matched.compared,
        "identical": matched.identical,
    })
}

fn total(total: &Total) -> Value {
    let (counts, span) = (total.0.counts, total.0.span());
    json!({
        "files": counts.files,
        "failures": counts.failures,
        "errors": counts.errors,
        "warnings": counts.warnings,
        "days": total.0.days(),
        "first": span.map(|span| span.first.to_string()),
        "last": span.map(|span| span.last.to_string()),
        "gaps": gaps(&total.gaps()),
    })
}

fn gaps(gaps: &[RangeInclusive<Date>]) -> Value {
    gaps.iter()
        .map(|gap| json!({"first": gap.start().to_string(), "last": gap.end().to_string()}))
        .collect()
}

fn limit(summary: &Summary) -> Option<Value> {
    let limit = summary.limit?;
    Some(json!({
        "date": limit.cell.date.to_string(),
        "quantity": limit.cell.quantity.key(),
        "index": limit.cell.index,
        "arcseconds": limit.arcseconds.map(to_micro),
    }))
}

fn example(summary: &Summary) -> Option<Value> {
    Some(json!({"figures": summary.example_figures?, "reproduced": summary.example_reproduced}))
}

fn sources(summary: &Summary) -> Option<Value> {
    let sources = summary.sources.iter();
    let counts = sources
        .map(|source| json!({"name": source.name, "cells": source.cells, "errors": source.errors}));
    (!summary.sources.is_empty()).then(|| counts.collect())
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
        "gaps": summary.map(|summary| gaps(&summary.gaps)),
        "joins": summary.map(|summary| summary.joins),
        "worst_misfit": summary.and_then(worst_misfit),
        "reference": summary.and_then(reference),
        "editions": summary.map(|summary| summary.editions.iter().map(edition).collect::<Value>()),
        "limit": summary.and_then(limit),
        "example": summary.and_then(example),
        "errors": summary.map(|summary| summary.errors),
        "warnings": summary.map(|summary| summary.warnings),
        "sources": summary.and_then(sources),
        "shared_errors": summary.filter(|summary| !summary.sources.is_empty()).map(|summary| summary.shared_errors),
        "findings": findings.iter().map(finding).collect::<Value>(),
    })
}

/// The report on one or more files that `moonpoly check --format json` writes.
///
/// ```
/// use moonpoly::{JsonReport, Proofreader};
///
/// let mut json = JsonReport::new();
/// json.add(&Proofreader::new().check_file("fixtures/almanac-2012.txt")?);
/// assert!(json.text().contains(r#""suggested": 0.0218902"#));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct JsonReport {
    files: Vec<Value>,
    total: Total,
}

impl JsonReport {
    /// A report on no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file with all its findings.
    pub fn add(&mut self, report: &Report) {
        let summary = report.summary();
        self.total.add(report);
        self.files
            .push(file(report.name(), None, Some(&summary), report.findings()));
    }

    /// Records why the file at `path` could not be checked.
    pub fn add_failure(&mut self, path: &str, reason: impl Display) {
        self.total.add_failure();
        self.files
            .push(file(path, Some(&reason.to_string()), None, &[]));
    }

    /// The JSON document.
    pub fn text(&self) -> String {
        format!(
            "{:#}\n",
            json!({"files": self.files, "total": total(&self.total)})
        )
    }
}
