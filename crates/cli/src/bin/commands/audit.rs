//! `moonpoly audit`

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use moonpoly_export::Format as TableFormat;
use moonpoly_input::Source;
use moonpoly_proof::audit::{self, Invariant, RoundTrip};
use moonpoly_review::{Fixes, Jpl};
use moonpoly_table::Table;

use crate::arguments::Input;
use crate::report::audit::Report;
use crate::{Failure, Status, files, terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// Plant slips in a table to show what could still be wrong in it
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly audit moon.toml
  moonpoly audit moon.toml --ephemeris none --seed 7 --cases 2000 --format json")]
pub struct Arguments {
    /// A table in any format; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The same seed plants the same slips
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Slips to plant, about 60 in each copy of a year
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    cases: u32,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

fn round_trip(format: TableFormat, table: &Table) -> Result<Table, String> {
    let bytes = format.write(table, 0).map_err(|error| error.to_string())?;
    Source::new(bytes)
        .map_err(Into::into)
        .and_then(|source| source.read(None))
        .map(|reading| reading.table.sorted())
        .map_err(|error| error.failure.to_string())
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let reference = arguments.input.reference.open()?;
    let mut sky = Jpl::sky(reference.as_ref());
    let review = arguments.input.review_with(&arguments.file, &mut sky)?;
    super::remark_on_reading(&review);

    let trips =
        TableFormat::ALL.map(|format| (format, move |table: &Table| round_trip(format, table)));
    let trips: Vec<(&str, RoundTrip<'_>)> = trips
        .iter()
        .filter(|trip| !trip.0.is_code())
        .map(|(format, trip)| (format.key(), trip as RoundTrip<'_>))
        .collect();
    let clean = !review.has_errors();
    let outcome = if clean {
        Ok(review.verdict())
    } else {
        Err(format!(
            "{}; the slips are planted in the mended table",
            review.verdict()
        ))
    };
    let mut invariants = vec![Invariant {
        name: "passes `check`".to_owned(),
        outcome,
    }];
    invariants.extend(audit::invariants(
        &review.document.table(),
        &sky,
        &trips,
        arguments.seed,
    ));

    let (table, bar) = (
        review.fixed(Fixes::Unsafe).table,
        terminal::progress(arguments.cases as usize, "slips"),
    );
    let audit = audit::plant(
        &table,
        &mut sky,
        arguments.seed,
        arguments.cases as usize,
        &|done| bar.inc(done as u64),
    )
    .map_err(|error| error.0)?;
    drop(bar);
    let report = Report {
        review: &review,
        table: &table,
        seed: arguments.seed,
        invariants: &invariants,
        audit: &audit,
    };
    match arguments.format {
        Format::Text => terminal::show(None, &report.text())?,
        Format::Json => files::write(None, format!("{:#}\n", report.json()).as_bytes())?,
    }
    Ok(Status::errors_if(
        audit.wrong_fix.is_some()
            || invariants
                .iter()
                .any(|invariant| invariant.outcome.is_err()),
    ))
}
