//! Findings as annotations for GitHub Actions.

use moonpoly::words::visible;
use moonpoly::{Finding, Report, Severity};

use super::lines::in_one_line;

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
fn failure_command(path: &str, message: &str) -> String {
    format!("::error file={}::{}", property(path), data(message))
}

struct Annotation {
    severity: Severity,
    /// Infinite if the size is not known, so that it ranks as the largest.
    arcseconds: f64,
    command: String,
}

/// The annotations of all files. GitHub shows only the first ten errors of a
/// step, so the largest go first, whichever file they are in.
#[derive(Default)]
pub struct Annotations {
    all: Vec<Annotation>,
    /// A line for each file with more findings than the limit.
    cut_short: String,
}

impl Annotations {
    /// Adds the `limit` worst findings of `report`.
    pub fn add(&mut self, report: &Report, limit: usize) {
        let (first, rest) = super::capped(report.findings(), limit, "finding");
        let worst = Finding::worst(report.findings(), first.len());
        self.all.extend(worst.into_iter().map(|finding| Annotation {
            severity: finding.severity,
            arcseconds: finding.arcseconds.unwrap_or(f64::INFINITY),
            command: command(report, finding),
        }));
        self.cut_short.extend(rest);
    }

    pub fn add_failure(&mut self, path: &str, message: &str) {
        self.all.push(Annotation {
            severity: Severity::Error,
            arcseconds: f64::INFINITY,
            command: failure_command(path, message),
        });
    }

    pub fn into_text(mut self) -> String {
        self.all.sort_by(|a, b| {
            (a.severity.cmp(&b.severity)).then(b.arcseconds.total_cmp(&a.arcseconds))
        });
        let lines = self
            .all
            .into_iter()
            .map(|annotation| annotation.command + "\n");
        lines.chain([self.cut_short]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_end_its_property_or_begin_another_command() {
        assert_eq!(
            failure_command("a,b::c\n", "5%: x\n::y"),
            "::error file=a%2Cb%3A%3Ac%0A::5%25: x%0A::y"
        );
    }
}
