//! The `moonpoly` program. It parses arguments, calls the `moonpoly` library, and prints.

mod commands;
mod decisions;
mod destination;
mod extensions;
mod folders;
mod interrupts;
mod options;
mod outcome;
mod output;
mod program;
mod report;
mod scales;
mod terminal;
mod wildcards;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use commands::{audit, check, convert, diff, eval, fix, generate, manual, verify};
use outcome::{Failure, Status};

const EXAMPLES: &str = "\
Examples:
  moonpoly verify moon.txt                   test continuity and the example
  moonpoly check moon.txt                    name each wrong cell and its value
  moonpoly fix moon.txt -o moon.toml         write the fixed table
  moonpoly check scan.pdf -o proof.html      review cells next to the page
  moonpoly generate --edition 2012 -o m.csv  regenerate the printed digits
  moonpoly generate --year 2027 -o moon.h    make a year as a C header
  moonpoly eval moon.toml 2012-01-21T13:24   give the Moon's position
  moonpoly audit moon.toml -- ./evaluate     test a program against the table

FILE may be printed text, a PDF, a scan or a folder of pictures, CSV, a
workbook, a docx or odt document, TOML, JSON or source code; `-` is standard
input.

Exit status: 0 done with no error left, 1 errors found or left, 2 not done.
Colour is used only at a terminal, and never if NO_COLOR is set.";
/// Columns that help is wrapped to, however wide the terminal is.
const HELP_WIDTH: usize = 110;

/// Transcribes, proofreads and regenerates the Almanac's daily polynomials for the Moon
#[derive(Debug, Parser)]
#[command(name = "moonpoly", version, after_help = EXAMPLES, max_term_width = HELP_WIDTH)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

// Only the arguments of the command that is run are built, which saves a fiftieth of the time of a `check`. A doc
// comment on any of their structs would then replace the description here, so those have plain comments.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
enum Command {
    /// Check continuity and the worked example alone, on the values as read
    Verify(verify::Arguments),
    /// Report each wrong cell and its right value
    Check(check::Arguments),
    /// Apply the certain fixes, and list the remaining errors
    Fix(fix::Arguments),
    /// Write the table as read in another format, errors included
    Convert(convert::Arguments),
    /// Give the Moon's position at a time, or at a series of times
    Eval(eval::Arguments),
    /// Compare two tables cell by cell or by value, or a table with a program's positions
    Diff(diff::Arguments),
    /// Compute the coefficients from a JPL ephemeris
    Generate(generate::Arguments),
    /// Test a program against a table, or measure which errors the table could still have
    Audit(audit::Arguments),
    /// Print a shell's completion script
    #[command(after_help = "\
Example:
  source <(moonpoly completions bash)")]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(after_help = "Example:\n  moonpoly man | man -l -")]
    Man,
    /// Print the terms of moonpoly and of the work it builds on
    Licenses,
}

fn run(mut command: Command) -> Result<Status, Failure> {
    match &mut command {
        Command::Check(arguments) => wildcards::expand(&mut arguments.files),
        Command::Fix(arguments) => wildcards::expand(&mut arguments.sources.files),
        Command::Convert(arguments) => wildcards::expand(&mut arguments.sources.files),
        _ => {}
    }
    match command {
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Fix(arguments) => fix::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Audit(arguments) => audit::run(&arguments),
        Command::Completions { shell } => manual::completions(Cli::command(), shell),
        Command::Man => manual::man(Cli::command()),
        Command::Licenses => manual::licenses(),
    }
}

/// Makes this thread part of the worker pool. Otherwise it would sleep and wake at each parallel
/// step, which costs a tenth of the time of a `check`.
fn join_the_workers() {
    // If no thread can be started, the work itself will report that.
    let _ = rayon::ThreadPoolBuilder::new()
        .use_current_thread()
        .build_global();
}

/// Makes glibc keep freed memory for reuse. It otherwise returns each picture to the system, and the page faults
/// of the next take up to a seventh of a scan's time. As mallopt(3) describes, freeing a large block raises its
/// thresholds to that size. The block is never touched, so it costs nothing with any allocator.
fn keep_freed_memory() {
    /// Just under the 32 MiB beyond which the thresholds are not raised.
    const BLOCK: usize = 31 << 20;

    let mut block = Vec::<u8>::new();
    // If memory is so short, the work itself will report that.
    let _ = block.try_reserve_exact(BLOCK);
    std::hint::black_box(block);
}

fn main() -> ExitCode {
    keep_freed_memory();
    moonpoly::silence_caught_panics();
    join_the_workers();
    let status = run(Cli::parse().command).unwrap_or_else(|failure| {
        terminal::failure(&failure);
        Status::Failed
    });
    status.into()
}
