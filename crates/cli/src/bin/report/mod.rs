//! What the commands print: findings in several forms, positions and audits.

pub mod audit;
pub mod json;
pub mod lines;
pub mod positions;
pub mod snippets;

use moonpoly_review::Placed;
use moonpoly_table::words::counted;

/// The first `limit` of `findings` (all, for 0), and a line about the rest if there are more.
pub fn capped<'a, T>(findings: &'a [T], limit: usize, noun: &str) -> (&'a [T], Option<String>) {
    let (shown, rest) = findings.split_at(if limit == 0 {
        findings.len()
    } else {
        limit.min(findings.len())
    });
    (
        shown,
        (!rest.is_empty()).then(|| {
            format!(
                "… and {} not shown; --limit 0 shows all",
                counted(rest.len(), &format!("more {noun}"))
            )
        }),
    )
}

/// The message with the suggestion after it.
fn in_one_line(placed: &Placed) -> String {
    let advice = placed
        .advice()
        .map_or(String::new(), |advice| format!(": it {advice}"));
    moonpoly_table::words::visible(&format!("{}{advice}", placed.finding.message)).into_owned()
}
