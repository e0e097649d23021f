//! `moonpoly verify`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::options::{ReportFormat, STANDARD_INPUT, Selection, Span};
use crate::outcome::{Failure, Status};
use crate::output;
use crate::report::remarks;

#[derive(Debug, Args)]
#[command(after_help = "\
No ephemeris is consulted about a value, and nothing is fixed.
`moonpoly check` sees more, and names the wrong cell.

Examples:
  moonpoly verify moon.txt
  moonpoly verify moon.toml --format json > evidence.json")]
pub struct Arguments {
    /// A table in any format, or a folder of page images; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    span: Span,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let reader = arguments.span.applied(arguments.selection.proofreader());
    let reading = if output::is_standard(&arguments.file) {
        reader.read(STANDARD_INPUT, std::io::stdin().lock())?
    } else {
        reader.read_file(&arguments.file)?
    };
    remarks::on_findings(reading.name(), reading.findings().iter());
    let verification = reading.verify();
    let report = match arguments.format {
        ReportFormat::Text => verification.to_string(),
        ReportFormat::Json => verification.json(),
    };
    output::write(None, report)?;
    Ok(Status::errors_if(!verification.passed()))
}
