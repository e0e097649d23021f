//! Findings as annotations for GitHub Actions.

use std::fmt::Display;

use moonpoly_review::Weight;

use crate::words::visible;
use crate::{Finding, Location, Report, Severity};

/// Escapes `text` for the data of a workflow command.
fn data(text: &str) -> String {
    visible(
        &text
            .replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A"),
    )
    .into_owned()
}

/// Escapes `text` for a property of a workflow command, which may not contain separators either.
fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

/// An annotation on the finding's line.
fn command(report: &Report, finding: &Finding) -> String {
    let level = if finding.severity == Severity::Note {
        "notice"
    } else {
        finding.severity.key()
    };
    let message = finding.to_string();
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
        property(
            finding
                .location
                .as_ref()
                .map_or(report.name(), Location::source_name)
        ),
        finding.rule,
        data(&message)
    )
}

/// The annotations that `moonpoly check --format github` writes. GitHub Actions shows only the
/// first ten errors of a step, so the largest come first, whichever file they are in.
///
/// ```
/// use moonpoly::{GithubReport, Proofreader};
///
/// let mut annotations = GithubReport::new();
/// annotations.add(&Proofreader::new().check_file("fixtures/almanac-2012.txt")?, 10);
/// assert!(annotations.text().starts_with("::error file=fixtures/almanac-2012.txt,line=972,"));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct GithubReport(Vec<(Weight, String)>);

impl GithubReport {
    /// A report on no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the `limit` worst findings of `report`.
    pub fn add(&mut self, report: &Report, limit: usize) {
        for finding in Finding::worst(report.findings(), limit) {
            self.0.push((finding.weight, command(report, finding)));
        }
    }

    /// Records why the file at `path` could not be checked.
    pub fn add_failure(&mut self, path: &str, reason: impl Display) {
        let command = format!(
            "::error file={}::{}",
            property(path),
            data(&reason.to_string())
        );
        self.0.push((Weight::FAILURE, command));
    }

    /// The workflow commands, one on each line.
    pub fn text(&self) -> String {
        let mut all = self.0.clone();
        all.sort_by(|(a, _), (b, _)| a.worst_first(b));
        all.into_iter().map(|(_, line)| line + "\n").collect()
    }
}
