//! Findings on standard error, for commands whose output is not the report.

use moonpoly::words::counted;
use moonpoly::{Finding, Report, Severity};

use super::lines;
use crate::terminal;

/// The most lines in one list, which is a few screens.
const MAX_LINES: usize = 100;
/// The rules that report what a reader had to assume or leave out.
const OF_READING: [&str; 5] = [
    "identified-year",
    "assumed-century",
    "foreign-sign",
    "ignored-input",
    "garbled-heading",
];

/// Writes the `line` of each of `findings`, up to a limit.
pub fn list_with(findings: &[&Finding], line: impl Fn(&Finding) -> String) {
    for finding in Finding::worst(findings.iter().copied(), MAX_LINES) {
        terminal::remark(line(finding));
    }
    if findings.len() > MAX_LINES {
        let rest = counted(findings.len() - MAX_LINES, "more finding");
        terminal::remark(format_args!(
            "… and {rest}; `moonpoly check --limit 0` shows all"
        ));
    }
}

/// Writes some `findings` of `report` in the concise form.
pub fn list(report: &Report, findings: &[&Finding]) {
    list_with(findings, |finding| lines::concise(report, finding));
}

/// Writes the findings of `report` that are under one of `rules`.
pub fn list_rules(report: &Report, rules: &[&str]) {
    let findings: Vec<&Finding> = report
        .findings()
        .iter()
        .filter(|finding| rules.contains(&finding.rule))
        .collect();
    list(report, &findings);
}

/// Writes the warnings of `report` that have a fix.
pub fn list_fixable_warnings(report: &Report) {
    let warnings = (report.findings().iter()).filter(|own| own.severity == Severity::Warning);
    list(
        report,
        &Vec::from_iter(warnings.filter(|own| own.fix.is_some())),
    );
}

/// Says how closely the table agrees with each method that it proves.
pub fn on_editions(report: &Report) {
    for check in report
        .summary()
        .checks
        .iter()
        .filter(|check| check.label == "edition")
    {
        terminal::remark(format_args!("{}: {}", super::name(report), check.sentence));
    }
}

/// Reports what the reader had to assume or leave out, and which misprints are kept.
pub fn on_reading(report: &Report) {
    list_rules(report, &OF_READING);
    let warnings = (report.findings().iter()).filter(|own| own.severity == Severity::Warning);
    list(
        report,
        &Vec::from_iter(warnings.filter(|own| own.rule == "misprint")),
    );
}
