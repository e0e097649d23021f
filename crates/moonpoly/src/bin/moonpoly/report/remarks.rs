//! Findings on standard error, for commands whose output is not the report.

use moonpoly::words::counted;
use moonpoly::{Finding, Report, Severity};

use super::lines;
use crate::terminal;

/// The most lines in one list unless the user asks for more, which is a few screens.
pub const MAX_LINES: usize = 100;

/// The warnings about notation or layout, which put no value in doubt. Only `check` reports them.
const HARMLESS: [&str; 7] = [
    "lost-point",
    "stray-point",
    "irregular-notation",
    "precision-units",
    "garbled-label",
    "missing-heading",
    "day-order",
];

pub const MISSING_DAYS: &str = "missing-days";

/// Writes the `line` of each of the worst `limit` of `findings`, and says how many `noun`s are left out.
pub fn list_with(
    findings: &[&Finding],
    limit: usize,
    noun: &str,
    line: impl Fn(&Finding) -> String,
) {
    let (shown, rest) = super::capped(findings, limit, noun);
    let lines = Finding::worst(findings.iter().copied(), shown.len())
        .into_iter()
        .map(line);
    for line in lines.chain(rest) {
        terminal::remark(line.trim_end());
    }
}

/// Writes some `findings` about the source `name` in the concise form, for a command that has no `--limit` for them.
pub fn list(name: &str, findings: &[&Finding]) {
    for finding in Finding::worst(findings.iter().copied(), MAX_LINES) {
        terminal::remark(lines::concise(name, finding));
    }
    if findings.len() > MAX_LINES {
        let rest = counted(findings.len() - MAX_LINES, "more finding");
        terminal::remark(format_args!(
            "… and {rest}; `moonpoly check --limit 0` shows all"
        ));
    }
}

/// Writes the lines of the summary that say how far the values can be relied on.
pub fn on_checks(report: &Report) {
    let checks = report.summary().checks;
    for check in checks
        .iter()
        .filter(|check| matches!(check.label, "edition" | "seams" | "limit"))
    {
        terminal::remark(format_args!("{}: {}", super::name(report), check.sentence));
    }
}

/// Reports the missing days among `findings`, and the other warnings and notes that limit trust in a result.
pub fn on_findings<'a>(name: &str, findings: impl Iterator<Item = &'a Finding>) {
    // Missing days have their own list, so that a long list of other warnings cannot displace them.
    let (gaps, mut others): (Vec<_>, Vec<_>) =
        findings.partition(|finding| finding.rule == MISSING_DAYS);
    others
        .retain(|finding| finding.severity != Severity::Error && !HARMLESS.contains(&finding.rule));
    list(name, &others);
    list(name, &gaps);
}

/// [`on_findings`] for a `report`. The findings that the command has no use for, or shows itself, are `left_out`.
pub fn on_reading(report: &Report, left_out: impl Fn(&Finding) -> bool) {
    on_findings(
        report.name(),
        report
            .findings()
            .iter()
            .filter(|finding| !left_out(finding)),
    );
}
