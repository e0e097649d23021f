//! The report for a spreadsheet, which is also a list of errata.

use std::fmt::Display;

use crate::words::visible;
use crate::{Change, Finding, Fix, Location, Misprint, Quantity, Report, Severity};

const COLUMNS: [&str; 14] = [
    "source",
    "line",
    "page",
    "date",
    "quantity",
    "index",
    "severity",
    "rule",
    "found",
    "suggested",
    "fix",
    "misprint",
    "message",
    "column",
];
/// Excel takes a file for UTF-8 only if it begins with a byte-order mark.
const BYTE_ORDER_MARK: &str = "\u{feff}";
/// A spreadsheet takes a field for a formula if it begins with one of these.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

type Row = [String; COLUMNS.len()];

/// `text` with an apostrophe wherever a spreadsheet could begin a formula. Where the list separator is a
/// semicolon, Excel begins a new field at each one, even within quotes.
fn as_text(text: &str) -> String {
    let text = visible(text);
    let parts = text.split(';').map(|part| {
        let is_formula = part
            .trim_start_matches([' ', '"'])
            .starts_with(FORMULA_STARTS);
        format!("{}{part}", if is_formula { "'" } else { "" })
    });
    Vec::from_iter(parts).join(";")
}

fn field(value: Option<impl Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The row for `finding`, or for one `change` of its fix, which is at `location`.
fn row(
    report: &Report,
    finding: &Finding,
    change: Option<&Change>,
    location: Option<&Location>,
) -> Row {
    [
        as_text(location.map_or(report.name(), Location::source_name)),
        field(location.map(|at| at.line)),
        field(location.and_then(|at| at.page)),
        field(change.map(|change| change.cell.date).or(finding.date)),
        field(
            change
                .map(|change| change.cell.quantity)
                .or(finding.quantity)
                .map(Quantity::key),
        ),
        field(change.map(|change| change.cell.index).or(finding.index)),
        finding.severity.key().to_owned(),
        finding.rule.to_owned(),
        field(change.map_or(finding.found, |change| change.found)),
        field(change.map(|change| change.suggested).or(finding.suggested)),
        field(finding.fix.map(Fix::key)),
        field(finding.misprint.map(Misprint::key)),
        as_text(&finding.to_string()),
        field(location.map(|at| at.column)),
    ]
}

/// The report that `moonpoly check --format csv` writes. It has a row for each finding, or for each cell if a
/// finding changes several. No text in it can become a formula.
///
/// ```
/// use moonpoly::{CsvReport, Proofreader};
///
/// let mut errata = CsvReport::new();
/// errata.add(&Proofreader::new().check_file("fixtures/almanac-2012.txt")?);
/// assert!(errata.text().contains(",2012-02-28,dec,4,error,wrong-coefficient,-0.0003525,0.0003525,certain,"));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CsvReport(Vec<Row>);

impl CsvReport {
    /// A report on no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file with all its findings.
    pub fn add(&mut self, report: &Report) {
        let document = &report.review.document;
        for (finding, located) in report.findings().iter().zip(&report.review.findings) {
            if finding.changes.is_empty()
                || (finding.changes.len() == 1 && finding.suggested.is_some())
            {
                self.0
                    .push(row(report, finding, None, finding.location.as_ref()));
                continue;
            }
            for (change, inner) in finding.changes.iter().zip(located.finding.cell_changes()) {
                let location = Location::new(document, document.reading.location(inner.cell));
                self.0
                    .push(row(report, finding, Some(change), Some(&location)));
            }
        }
    }

    /// Records why the file at `path` could not be checked, as an error that has no rule.
    pub fn add_failure(&mut self, path: &str, reason: impl Display) {
        self.0.push(COLUMNS.map(|column| match column {
            "source" => as_text(path),
            "severity" => Severity::Error.key().to_owned(),
            "message" => as_text(&reason.to_string()),
            _ => String::new(),
        }));
    }

    /// The content of the file, with a byte-order mark and with CRLF line ends.
    pub fn text(&self) -> String {
        const IN_MEMORY: &str = "rows of one length can be written to memory";

        let mut writer = csv::WriterBuilder::new()
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::from(BYTE_ORDER_MARK));
        writer.write_record(COLUMNS).expect(IN_MEMORY);
        self.0
            .iter()
            .for_each(|row| writer.write_record(row).expect(IN_MEMORY));
        String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into_owned()
    }
}
