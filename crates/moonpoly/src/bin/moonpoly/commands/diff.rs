//! `moonpoly diff`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::options::{self, Input};
use crate::outcome::{Failure, Status};
use crate::report::{differences, remarks};
use crate::{output, terminal};

/// Compare two tables cell by cell, and say which side the checks favour
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly diff first-entry.txt second-entry.csv
  moonpoly generate --year 2012 | moonpoly diff moon.txt - --limit 5")]
pub struct Arguments {
    /// Two tables in any formats; one may be `-` for standard input. Decisions are about the first
    #[arg(num_args = 2, required = true, action = clap::ArgAction::Set)]
    #[arg(value_names = ["FILE", "FILE"], value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Differences shown, or 0 for all; those that the checks decide come first
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    if arguments.files.iter().all(|path| output::is_standard(path)) {
        return Err(Failure::new(
            "only one table can come from standard input; name a file for the other",
        ));
    }
    let plain = arguments.input.without_decisions()?;
    let decided = arguments.input.with_decisions(plain.clone())?;
    let first = options::check(&decided, &arguments.files[0])?;
    let second = options::check(&plain, &arguments.files[1])?;
    for report in [&first, &second] {
        remarks::on_reading(report, |_| false);
    }
    let comparison = first.compare(&second);
    terminal::show(
        None,
        &differences::text(&comparison, [&first, &second], arguments.limit),
    )?;
    Ok(Status::errors_if(!comparison.is_same()))
}
