//! A line for each finding, for editors.

use moonpoly::Finding;

use super::label;
use crate::terminal;

/// `moon.txt:1051:7: error[wrong-coefficient]: …`
pub fn concise(name: &str, finding: &Finding) -> String {
    let (style, severity) = (terminal::style(finding.severity), finding.severity.key());
    format!(
        "{}: {style}{severity}[{}]{style:#}: {finding}",
        label(name, finding),
        finding.rule
    )
}
