//! `moonpoly audit`

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use moonpoly::Auditor;

use crate::options::Input;
use crate::outcome::{Failure, Status};
use crate::report::{self, remarks};
use crate::{output, terminal};

/// The most slips in one audit. That many take some hours and under a gigabyte.
const MAX_CASES: i64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// Plant copying mistakes in a table to measure which errors could go undetected
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly audit moon.toml
  moonpoly audit moon.toml --ephemeris none --seed 7 --cases 2000 --format json")]
pub struct Arguments {
    /// A table in any format, or a folder of page images; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The same seed plants the same slips
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Slips to plant, about 60 in each copy of a year
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MAX_CASES))]
    cases: u32,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let report = arguments.input.check(&arguments.file)?;
    remarks::on_reading(&report, |own| own.rule == remarks::MISSING_DAYS);
    let (seed, cases) = (arguments.seed, arguments.cases as usize);
    let bar = terminal::progress(cases, "slips");
    let audit = Auditor::new()
        .seed(seed)
        .cases(cases)
        .audit_with_progress(&report, |done| bar.inc(done as u64))?;
    drop(bar);
    match arguments.format {
        Format::Text => terminal::show(None, &report::audit::text(&report, seed, &audit))?,
        Format::Json => output::write(
            None,
            format!("{:#}\n", report::audit::json(&report, seed, &audit)),
        )?,
    }
    Ok(Status::errors_if(!audit.passes()))
}
