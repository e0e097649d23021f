//! `moonpoly convert`

use clap::Args;
use moonpoly::words::counted;

use crate::destination::Output;
use crate::options::{Input, Sources};
use crate::outcome::{Failure, Status};
use crate::report::{self, remarks};
use crate::terminal;

/// The rules of a row or a page that is left out of the table.
const LEFT_OUT: [&str; 2] = ["unplaced-row", "unread-page"];
/// The errors that make the output differ from the source, as opposed to being copied faithfully.
const ALTERING: [&str; 3] = ["unreadable-cell", "missing-cells", "wrong-year"];

#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly convert moon.pdf -o moon.csv
  moonpoly convert 2011.txt 2012.pdf -o both.toml
  moonpoly convert moon.toml --to text
  moonpoly convert moon.toml -o moon.f90")]
pub struct Arguments {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    arguments.input.protect(arguments.output.path())?;
    let report = arguments.sources.check(&arguments.input)?;
    let table = report.as_read();
    remarks::on_reading(&report, |_| false);
    arguments
        .output
        .write_from(&arguments.sources, &report, &table)?;

    let changed = report
        .errors()
        .filter(|finding| ALTERING.contains(&finding.rule) || LEFT_OUT.contains(&finding.rule));
    remarks::list(report.name(), &Vec::from_iter(changed));
    let unreadable = table.unreadable_cells();
    if unreadable > 0 {
        terminal::warning(format_args!(
            "{} could not be read, and written as nan",
            counted(unreadable, "cell")
        ));
    }
    if table.errors_left() > 0 {
        terminal::note(format_args!(
            "`moonpoly check` finds {} in {}; `convert` copies errors, and `fix` corrects them",
            counted(table.errors_left(), "error"),
            report::name(&report)
        ));
    }
    Ok(Status::errors_if(
        unreadable > 0
            || report.errors().any(|finding| {
                LEFT_OUT.contains(&finding.rule) || finding.rule == remarks::MISSING_DAYS
            }),
    ))
}
