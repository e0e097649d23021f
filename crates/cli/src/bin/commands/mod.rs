//! One file for each command.

pub mod audit;
pub mod check;
pub mod convert;
pub mod diff;
pub mod eval;
pub mod fix;
pub mod generate;
pub mod manual;

use moonpoly_review::{Placed, Review};
use moonpoly_table::Rule;
use moonpoly_table::words::counted;

use crate::{report, terminal};

/// Lines of remarks on standard error, at most, in one list.
const MOST_REMARKS: usize = 100;

/// Writes a remark for each of `findings`, up to a limit.
fn list(findings: &[&Placed], line: impl Fn(&Placed) -> String) {
    findings
        .iter()
        .take(MOST_REMARKS)
        .for_each(|placed| terminal::remark(line(placed)));
    if findings.len() > MOST_REMARKS {
        terminal::remark(format_args!(
            "… and {}; `moonpoly check --limit 0` shows all",
            counted(findings.len() - MOST_REMARKS, "more finding")
        ));
    }
}

/// Says what reading had to decide or leave out, for commands whose output is not the report.
fn remark_on_reading(review: &Review) {
    let matters = |placed: &&Placed| {
        matches!(
            placed.finding.rule,
            Rule::IdentifiedYear
                | Rule::AssumedCentury
                | Rule::ForeignSign
                | Rule::IgnoredInput
                | Rule::GarbledHeading
        )
    };
    list(
        &review.findings.iter().filter(matters).collect::<Vec<_>>(),
        |placed| report::lines::concise(&review.document, placed),
    );
}
