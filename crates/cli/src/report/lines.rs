//! A line for each finding, for editors.

use moonpoly::words::visible;
use moonpoly::{Finding, Report};

use super::label;
use crate::terminal;

/// The message with the suggestion after it.
pub fn in_one_line(finding: &Finding) -> String {
    let advice = finding
        .advice
        .as_ref()
        .map_or(String::new(), |advice| format!(": it {advice}"));
    visible(&format!("{}{advice}", finding.message)).into_owned()
}

/// `moon.txt:1051:7: error[wrong-coefficient]: …`
pub fn concise(report: &Report, finding: &Finding) -> String {
    let (style, severity) = (terminal::style(finding.severity), finding.severity.key());
    format!(
        "{}: {style}{severity}[{}]{style:#}: {}",
        label(report, finding),
        finding.rule,
        in_one_line(finding)
    )
}
