//! The `moonpoly` program.

mod arguments;
mod commands;
mod files;
mod report;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Cli, Command};

/// How a command ended, if it could do its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// Errors were found or left, or the tables differ.
    Errors = 1,
    /// Part of the job could not be done, and that has been said.
    Failed = 2,
}

impl Status {
    fn errors_if(found: bool) -> Self {
        if found { Self::Errors } else { Self::Done }
    }
}

/// Why a command could not do its job.
type Failure = Box<dyn std::error::Error>;

fn run(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Check(arguments) => commands::check::run(&arguments),
        Command::Fix(arguments) => commands::fix::run(&arguments),
        Command::Convert(arguments) => commands::convert::run(&arguments),
        Command::Eval(arguments) => commands::eval::run(&arguments),
        Command::Diff(arguments) => commands::diff::run(&arguments),
        Command::Generate(arguments) => commands::generate::run(&arguments),
        Command::Audit(arguments) => commands::audit::run(&arguments),
        Command::Completions { shell } => commands::manual::completions(shell),
        Command::Man => commands::manual::man(),
        Command::Licenses => commands::manual::licenses(),
    }
}

fn main() -> ExitCode {
    // A panic inside a PDF or workbook library is reported as an ordinary error, once.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !moonpoly_input::is_guarded() {
            usual(panic);
        }
    }));
    let status = run(Cli::parse().command).unwrap_or_else(|failure| {
        terminal::failure(&failure);
        Status::Failed
    });
    ExitCode::from(status as u8)
}
