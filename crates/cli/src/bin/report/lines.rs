//! A line for each finding: for editors and for GitHub Actions.

use moonpoly_review::{Document, Placed};
use moonpoly_table::Severity;
use moonpoly_table::words::visible;

use super::in_one_line;
use crate::terminal;

/// `moon.txt:1051:7: error[wrong-coefficient]: …`
pub fn concise(document: &Document, placed: &Placed) -> String {
    let (style, severity) = (terminal::style(placed.severity()), placed.severity().key());
    format!(
        "{}: {style}{severity}[{}]{style:#}: {}",
        document.place(placed.span),
        placed.finding.rule.key(),
        in_one_line(placed)
    )
}

/// A workflow command's data. Properties also may not hold the marks that part them.
fn escaped(text: &str, property: bool) -> String {
    let text = text
        .replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A");
    visible(&if property {
        text.replace(':', "%3A").replace(',', "%2C")
    } else {
        text
    })
    .into_owned()
}

/// An annotation on the finding's line.
pub fn github(document: &Document, placed: &Placed) -> String {
    let level = if placed.severity() == Severity::Note {
        "notice"
    } else {
        placed.severity().key()
    };
    // The lines of extracted text are not lines of the file.
    let span = placed
        .span
        .filter(|_| document.source.extracted_from().is_none());
    let at = span
        .map(|span| document.source.coordinates(span))
        .map_or(String::new(), |at| {
            format!(",line={},col={}", at.line, at.column)
        });
    let place = if span == placed.span {
        String::new()
    } else {
        format!("{}: ", document.place(placed.span))
    };
    let message = escaped(&(place + &in_one_line(placed)), false);
    format!(
        "::{level} file={}{at},title={}::{message}",
        escaped(&document.name, true),
        placed.finding.rule.key()
    )
}

/// An annotation for a file that could not be checked.
pub fn github_failure(path: &str, message: &str) -> String {
    format!(
        "::error file={}::{}",
        escaped(path, true),
        escaped(message, false)
    )
}
