//! `moonpoly audit`

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};
use moonpoly::{Auditor, Fix};

use crate::options::{Input, ReportFormat, arcseconds};
use crate::outcome::{Failure, Status};
use crate::program::Program;
use crate::report::conclusion::{Evidence, Tested};
use crate::report::{self, remarks};
use crate::{output, terminal};

/// The most slips in one audit. That many take some hours and under a gigabyte.
const MAX_CASES: i64 = 10_000_000;
/// The slips that are planted by default if no program is tested.
const USUAL_CASES: u32 = 10_000;

#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly audit moon.toml -- python3 evaluate.py
  moonpoly audit moon.toml --verbose
  moonpoly audit moon.toml --ephemeris none --seed 7 --cases 2000 --format json")]
pub struct Arguments {
    /// A table in any format, or a folder of page images; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// An evaluator, which is run without a shell. For each line of its input, an ISO time in TT, it writes
    /// a line of `ra,dec` or `ra,dec,hp` in degrees
    #[arg(last = true, value_name = "PROGRAM")]
    program: Vec<OsString>,
    /// The largest difference that the program may have from the table [default: 0.001]
    #[arg(long, value_name = "ARCSECONDS", value_parser = arcseconds, requires = "program")]
    tolerance: Option<f64>,
    /// Stop the program if it writes nothing for this long
    #[arg(
        long,
        value_name = "SECONDS",
        default_value_t = 30,
        requires = "program"
    )]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// The same seed gives the same times and the same slips
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Slips to plant, about 60 in each copy of a year [default: 10000, or none with a program]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_CASES))]
    cases: Option<u32>,
    /// Also show what became of the slips, by coefficient and by kind of damage
    #[arg(long)]
    verbose: bool,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let Arguments {
        input,
        program,
        seed,
        ..
    } = arguments;
    let report = input.check_with(
        &input.proofreader()?,
        std::slice::from_ref(&arguments.file),
        true,
    )?;
    remarks::on_reading(&report, |finding| finding.rule == remarks::MISSING_DAYS);
    let cases = arguments
        .cases
        .unwrap_or(if program.is_empty() { USUAL_CASES } else { 0 }) as usize;
    let tolerance = arguments.tolerance.unwrap_or(Auditor::TOLERANCE);
    let auditor = Auditor::new().seed(*seed).cases(cases).tolerance(tolerance);

    let mut tested = None;
    if !program.is_empty() {
        let mut program = Program::new(program, Duration::from_secs(arguments.timeout.into()));
        let test = auditor.test_evaluator_in_batches(&report.fixed(Fix::Certain), |times| {
            program.answers(times)
        })?;
        tested = Some(Tested {
            program,
            tolerance,
            test,
        });
    }
    let bar = terminal::progress(cases, "slips");
    let audit = auditor.audit_with_progress(&report, |done| bar.inc(done as u64))?;
    drop(bar);

    let evidence = Evidence {
        report,
        seed: *seed,
        audit,
        tested,
    };
    match arguments.format {
        ReportFormat::Text => {
            terminal::show(None, &report::audit::text(&evidence, arguments.verbose))?
        }
        ReportFormat::Json => {
            output::write(None, format!("{:#}\n", report::audit_json::json(&evidence)))?
        }
    }
    Ok(Status::errors_if(!evidence.passes()))
}
