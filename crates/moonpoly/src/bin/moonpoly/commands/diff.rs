//! `moonpoly diff`

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use moonpoly::words::visible;
use moonpoly::{Positions, Proofreader, Report, TimeScale};

use crate::options::{self, Input, STANDARD_INPUT};
use crate::outcome::{Failure, Status};
use crate::report::agreement::{self, Outcome};
use crate::report::{differences, remarks};
use crate::scales::ScaleChoice;
use crate::{output, terminal};

/// The tolerance for positions if none is given, in arcseconds. Rounding them to the table's decimals changes them by
/// up to 0.0002″, and rounding p to eight decimals by up to 0.0003″.
const POSITION_TOLERANCE: f64 = 0.001;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn arcseconds(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse::<f64>()
        .ok()
        .filter(|own| own.is_finite() && *own >= 0.0);
    number.ok_or("give a number of arcseconds, such as 0.01")
}

/// Compare two tables cell by cell or by value, or a table with a program's positions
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
    format: Format,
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
    } else if path.is_file() && !output::is_standard(path) {
        options::check(proofreader, path).map(table)
    } else {
        Ok(table(proofreader.check_reader(&name, whole)?))
    }
}

impl Arguments {
    fn print(
        &self,
        outcome: &Outcome<'_>,
        text: impl FnOnce() -> String,
    ) -> Result<Status, Failure> {
        match self.format {
            Format::Text => terminal::show(None, &text())?,
            Format::Json => output::write(None, outcome.json())?,
        }
        Ok(Status::errors_if(!outcome.agrees()))
    }

    fn with_positions(
        &self,
        first: &Report,
        name: &str,
        positions: &Positions,
    ) -> Result<Status, Failure> {
        let agreement = &first.as_read().compare_positions(positions);
        let tolerance = self.tolerance.unwrap_or(POSITION_TOLERANCE);
        let outcome = Outcome {
            names: [first.name(), name],
            agreement,
            comparison: None,
            tolerance: Some(tolerance),
        };
        self.print(&outcome, || {
            agreement::text(agreement, tolerance, "position")
        })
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
        };
        self.print(&outcome, || match self.tolerance {
            Some(tolerance) => {
                differences::unshared(comparison, [first, second])
                    + &agreement::text(agreement, tolerance, "shared day")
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
