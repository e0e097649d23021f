//! A line for each finding: for editors and for GitHub Actions.

use moonpoly::words::visible;
use moonpoly::{Finding, Report, Severity};

use super::label;
use crate::terminal;

/// The message with the suggestion after it.
fn in_one_line(finding: &Finding) -> String {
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

/// `text` as the data of a workflow command.
fn data(text: &str) -> String {
    visible(
        &text
            .replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A"),
    )
    .into_owned()
}

/// `text` as a property of one, which also may not hold the marks that part
/// those.
fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

/// An annotation on the finding's line.
pub fn github(report: &Report, finding: &Finding) -> String {
    let level = if finding.severity == Severity::Note {
        "notice"
    } else {
        finding.severity.key()
    };
    let message = in_one_line(finding);
    let (position, message) = match &finding.location {
        // The lines of a page or a sheet are not lines of the file.
        Some(at) if at.page.is_some() || at.cell.is_some() => {
            (String::new(), format!("{at}: {message}"))
        }
        Some(at) => (format!(",line={},col={}", at.line, at.column), message),
        None => (String::new(), message),
    };
    format!(
        "::{level} file={}{position},title={}::{}",
        property(report.name()),
        finding.rule,
        data(&message)
    )
}

/// An annotation for a file that could not be checked.
pub fn github_failure(path: &str, message: &str) -> String {
    format!("::error file={}::{}", property(path), data(message))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_end_its_property_or_begin_another_command() {
        assert_eq!(
            github_failure("a,b::c\n", "5%: x\n::y"),
            "::error file=a%2Cb%3A%3Ac%0A::5%25: x%0A::y"
        );
    }
}
