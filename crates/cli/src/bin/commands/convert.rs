//! `moonpoly convert`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use moonpoly_table::words::counted;
use moonpoly_table::{Rule, Severity};

use crate::arguments::{Input, Output};
use crate::report::lines;
use crate::{Failure, Status, terminal};

/// Write what the source says in another format, errors included
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly convert moon.pdf -o moon.csv
  moonpoly convert moon.toml --to text
  moonpoly convert moon.toml -o moon.f90")]
pub struct Arguments {
    /// A table in any format; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let review = arguments.input.review(&arguments.file)?;
    let (document, table, errors) = (
        &review.document,
        review.document.table(),
        review.of(Severity::Error).count(),
    );
    super::remark_on_reading(&review);
    arguments
        .output
        .write_from(&arguments.file, document, &table, errors)?;

    // These are the errors that change what is written, as opposed to being copied faithfully.
    let alters = |rule: Rule| {
        matches!(
            rule,
            Rule::UnreadableCell | Rule::MissingCells | Rule::UnplacedRow | Rule::WrongYear
        )
    };
    let altering: Vec<_> = review
        .findings
        .iter()
        .filter(|placed| alters(placed.finding.rule))
        .collect();
    super::list(&altering, |placed| lines::concise(document, placed));
    if table.unreadable() > 0 {
        terminal::warning(format_args!(
            "{} could not be read, and written as nan",
            counted(table.unreadable(), "cell")
        ));
    }
    if errors > 0 {
        terminal::note(format_args!(
            "`moonpoly check` finds {} in {}; `convert` mends none, `fix` does",
            counted(errors, "error"),
            document.place(None)
        ));
    }
    Ok(Status::errors_if(
        table.unreadable() > 0
            || altering
                .iter()
                .any(|placed| placed.finding.rule == Rule::UnplacedRow),
    ))
}
