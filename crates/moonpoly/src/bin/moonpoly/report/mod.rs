//! What the commands print: findings in several forms, differences, positions and audits.

pub mod agreement;
pub mod audit;
pub mod audit_json;
pub mod conclusion;
pub mod differences;
pub mod lines;
pub mod positions;
pub mod remarks;
pub mod snippets;

use moonpoly::words::{counted, visible};
use moonpoly::{Finding, Report};

/// The first `limit` of `items` (all, for 0), and a line about the rest if there are more.
pub fn capped<'a, T>(items: &'a [T], limit: usize, noun: &str) -> (&'a [T], Option<String>) {
    if limit == 0 || items.len() <= limit {
        return (items, None);
    }
    let rest = counted(items.len() - limit, &format!("more {noun}"));
    (
        &items[..limit],
        Some(format!("… and {rest} not shown; --limit 0 shows all\n")),
    )
}

/// The name of the source, safe for a terminal.
pub fn name(report: &Report) -> String {
    visible(report.name()).into_owned()
}

/// `moon.txt:1051:7`, or the `name` of its source alone for a finding about the whole table.
pub fn label(name: &str, finding: &Finding) -> String {
    finding
        .location
        .as_ref()
        .map_or_else(|| visible(name).into_owned(), ToString::to_string)
}
