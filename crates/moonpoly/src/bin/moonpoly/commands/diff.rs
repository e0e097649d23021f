//! `moonpoly diff`

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use moonpoly::words::{counted, listed, quoted, visible};
use moonpoly::{Auditor, ErrorKind, Positions, Proofreader, Report, TimeScale};

use crate::options::{self, Input, ReportFormat, STANDARD_INPUT, arcseconds};
use crate::outcome::{Failure, Status};
use crate::report::agreement::Outcome;
use crate::report::{differences, remarks};
use crate::scales::ScaleChoice;
use crate::{output, terminal};

#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly diff first-entry.txt second-entry.csv
  moonpoly generate --year 2012 | moonpoly diff moon.txt - --tolerance 0.01
  moonpoly diff moon.toml my-positions.csv --tolerance 0.001 --format json")]
pub struct Arguments {
    /// Two tables in any formats, or a table and a CSV with the columns time, ra, dec and optionally hp; one may be `-`
    /// for standard input. Decisions are about the first
    #[arg(num_args = 2, required = true, action = clap::ArgAction::Set)]
    #[arg(value_names = ["FILE", "FILE"], value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Compare the values at every time of day, and accept differences up to this size [default for positions: 0.001]
    #[arg(long, value_name = "ARCSECONDS", value_parser = arcseconds)]
    tolerance: Option<f64>,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    /// Differences shown as text, or 0 for all; those that the checks decide come first
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
    #[command(flatten)]
    scale: ScaleChoice,
    #[command(flatten)]
    input: Input,
}

enum Second {
    Table(Box<Report>),
    Positions(String, Positions),
}

/// Reads `path` as positions if it begins like them, and otherwise as a table.
fn read_second(
    proofreader: &Proofreader,
    path: &Path,
    scale: Option<TimeScale>,
) -> Result<Second, Failure> {
    let table = |report| Second::Table(Box::new(report));
    let (name, mut input): (_, Box<dyn Read>) = match File::open(path) {
        _ if output::is_standard(path) => (STANDARD_INPUT.into(), Box::new(io::stdin().lock())),
        Ok(file) if !path.is_dir() => (path.to_string_lossy(), Box::new(file)),
        _ => return options::check(proofreader, path).map(table),
    };
    let mut opening = Vec::new();
    (input
        .by_ref()
        .take(Positions::OPENING as u64)
        .read_to_end(&mut opening))
    .map_err(|error| Failure::new(format!("{}: cannot read it: {error}", visible(&name))))?;
    let whole = opening.chain(input);
    if Positions::begins(&opening) {
        Ok(Second::Positions(
            name.to_string(),
            Positions::read(&name, whole, scale)?,
        ))
    } else {
        let is_file = path.is_file() && !output::is_standard(path);
        let checked = if is_file {
            proofreader.check_file(path)
        } else {
            proofreader.check_reader(&name, whole)
        };
        checked.map(table).map_err(neither_table_nor_positions)
    }
}

/// The failure for a second file that may have been meant as positions.
fn neither_table_nor_positions(error: moonpoly::Error) -> Failure {
    const POSITIONS: &str = "positions under a header such as time,ra,dec";

    match error.kind() {
        ErrorKind::NoTable => Failure::with_remedy(
            &error,
            &format!("give a table of coefficients, or {POSITIONS}"),
        ),
        ErrorKind::Malformed | ErrorKind::Unsupported => {
            Failure::new(format!("{error}; or give {POSITIONS}"))
        }
        _ => error.into(),
    }
}

impl Arguments {
    fn print(
        &self,
        outcome: &Outcome<'_>,
        text: impl FnOnce() -> String,
    ) -> Result<Status, Failure> {
        match self.format {
            ReportFormat::Text => terminal::show(None, &text())?,
            ReportFormat::Json => output::write(None, outcome.json())?,
        }
        Ok(Status::errors_if(!outcome.agrees()))
    }

    fn with_positions(
        &self,
        first: &Report,
        name: &str,
        positions: &Positions,
    ) -> Result<Status, Failure> {
        let (table, unused) = (first.as_read(), positions.unused_columns());
        if !unused.is_empty() {
            let names = listed(unused.iter().map(|column| quoted(column)));
            terminal::warning(format_args!(
                "{}: {} not compared: {names}",
                visible(name),
                counted(unused.len(), "column")
            ));
        }
        let agreement = &table.compare_positions(positions);
        let tolerance = self.tolerance.unwrap_or(Auditor::TOLERANCE);
        let cause = (!agreement.is_within(tolerance))
            .then(|| table.explain_positions(positions, tolerance))
            .flatten();
        let outcome = Outcome {
            names: [first.name(), name],
            agreement,
            comparison: None,
            tolerance: Some(tolerance),
            cause: cause.as_ref(),
            unused_columns: unused,
        };
        self.print(&outcome, || outcome.text(tolerance, "position"))
    }

    fn with_table(&self, first: &Report, second: &Report) -> Result<Status, Failure> {
        if self.scale.given()?.is_some() {
            return Err(Failure::new(
                "--scale applies only to positions, and a table is always in TT; leave it out",
            ));
        }
        remarks::on_reading(second, |_| false);
        let (comparison, agreement) = (
            &first.compare(second),
            &first.as_read().compare_values(&second.as_read()),
        );
        let outcome = Outcome {
            names: [first.name(), second.name()],
            agreement,
            comparison: Some(comparison),
            tolerance: self.tolerance,
            cause: None,
            unused_columns: &[],
        };
        self.print(&outcome, || match self.tolerance {
            Some(tolerance) => {
                differences::unshared(comparison, [first, second])
                    + &outcome.text(tolerance, "shared day")
            }
            None => differences::text(comparison, [first, second], self.limit),
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    if arguments.files.iter().all(|path| output::is_standard(path)) {
        return Err(Failure::new(
            "only one table can come from standard input; name a file for the other",
        ));
    }
    let scale = arguments.scale.given()?;
    let plain = arguments.input.proofreader()?;
    let first = arguments
        .input
        .check_with(&plain, &arguments.files[..1], false)?;
    let second = read_second(&plain, &arguments.files[1], scale)?;
    remarks::on_reading(&first, |_| false);
    let status = match &second {
        Second::Table(second) => arguments.with_table(&first, second)?,
        Second::Positions(name, positions) => arguments.with_positions(&first, name, positions)?,
    };
    let is_by_value = arguments.tolerance.is_some() || matches!(second, Second::Positions(..));
    if is_by_value && first.errors().next().is_some() {
        terminal::warning(format_args!(
            "{} has errors, and is compared as it was read; fix it with `moonpoly fix`",
            crate::report::name(&first)
        ));
    }
    Ok(status)
}
