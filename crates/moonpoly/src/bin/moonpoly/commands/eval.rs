//! `moonpoly eval`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint};
use moonpoly::{Evaluation, Position, Series, Time, TimeScale};

use crate::options::Input;
use crate::outcome::{Failure, Status};
use crate::report::{self, positions, remarks};
use crate::{output, terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum ScaleName {
    Tt,
    Ut1,
    Utc,
}

/// Give the Moon's position at a time, or at a series of times
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly eval moon.toml 2012-01-21T13:23:48.32 --scale ut1 --delta-t 67 --steps
  moonpoly eval moon.toml 2455948.059 --format json
  moonpoly eval moon.toml 2012-06-01 --until 2012-06-02 --step 1h --scale utc --format csv")]
pub struct Arguments {
    /// A table in any format, or a folder of page images; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// An ISO date or time in the proleptic Gregorian calendar, or a Julian date
    time: String,
    /// The time scale of TIME [default: utc if it ends in Z or an offset, else tt]
    #[arg(long, ignore_case = true)]
    scale: Option<ScaleName>,
    /// TT − UT1, which --scale ut1 needs
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    delta_t: Option<f64>,
    /// Show Horner's steps, as the worked example does
    #[arg(long, conflicts_with = "until")]
    steps: bool,
    /// Give a series that ends at or before this time
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// The interval of the series, in d, h, m, s or ms
    #[arg(long, default_value = "1h", requires = "until", value_parser = moonpoly::parse_step)]
    step: Duration,
    /// The form of the output
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    fn scale(&self) -> Result<TimeScale, Failure> {
        let mut times = std::iter::once(&self.time).chain(&self.until);
        match (self.scale, self.delta_t) {
            (Some(ScaleName::Ut1), delta_t) => {
                let scale = delta_t.and_then(|seconds| TimeScale::ut1(seconds).ok());
                scale.ok_or(Failure::new(
                    "UT1 needs ΔT = TT − UT1 in seconds; \
                     give it with --delta-t (it was 67 in 2012)",
                ))
            }
            (_, Some(_)) => Err(Failure::new(
                "--delta-t applies only to UT1; add --scale ut1, or leave it out",
            )),
            (Some(ScaleName::Tt), None) => Ok(TimeScale::TT),
            (Some(ScaleName::Utc), None) => Ok(TimeScale::UTC),
            (None, None) => Ok(times
                .find_map(|text| TimeScale::stated_in(text))
                .unwrap_or(TimeScale::TT)),
        }
    }

    /// Prints `series`, whose first position is `first`.
    fn print(&self, series: &Series<'_>, first: &Evaluation<'_>, clock: &str) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        match (self.format, &self.until) {
            (Format::Csv, _) => series.write_csv(&mut out)?,
            (Format::Json, None) => positions::write_json(&mut out, first, self.steps)?,
            (Format::Text, None) => positions::write_text(&mut out, first, self.steps)?,
            (Format::Json, Some(_)) => positions::write_json_series(&mut out, series)?,
            (Format::Text, Some(_)) => positions::write_text_series(&mut out, series, clock)?,
        }
        out.flush()
    }
}

fn read_time(text: &str, scale: TimeScale) -> Result<Time, Failure> {
    scale.parse_time(text).map_err(|error| {
        if TimeScale::stated_in(text).is_some() {
            Failure::with_remedy(&error, "leave out --scale, or the zone")
        } else {
            error.into()
        }
    })
}

fn note_unknown_leap_seconds(last: Time) {
    let known = TimeScale::leap_seconds_known_until();
    if last.date() > known {
        terminal::note(format_args!(
            "leap seconds are known until {known}, and none is assumed after that"
        ));
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let scale = arguments.scale()?;
    let first = read_time(&arguments.time, scale)?;
    let last = arguments
        .until
        .as_ref()
        .map_or(Ok(first), |text| read_time(text, scale))?;
    if last < first {
        return Err(Failure::new(format!(
            "--until {last} is before {first}; give the earlier time first"
        )));
    }
    if arguments.steps && arguments.format == Format::Csv {
        return Err(Failure::new(
            "--steps cannot be written as CSV; use --format text or json",
        ));
    }

    let report = arguments.input.check(&arguments.file)?;
    // Warnings about single cells would mostly concern other days than those asked for.
    remarks::on_reading(&report, |own| own.index.is_some() && own.rule != "misprint");
    let table = report.as_read();
    let series = table
        .series(first, last, arguments.step, scale)
        .map_err(|error| Failure::new(format!("{}: {error}", report::name(&report))))?;
    let errors = report.errors_on(|date| series.dates().binary_search(&date).is_ok());
    if !errors.is_empty() {
        remarks::list(&report, &errors);
        terminal::warning(
            "these positions come from coefficients with errors; fix the table with `moonpoly fix`",
        );
    }
    if scale == TimeScale::UTC {
        note_unknown_leap_seconds(last);
    }
    let moon = table.evaluate_at(first, scale)?;
    let clock = positions::clock_between(&moon, &table.evaluate_at(series.end(), scale)?);
    if arguments.format == Format::Csv {
        terminal::note(format_args!(
            "times in {clock}; degrees, {}",
            Position::FRAME
        ));
    }
    output::printed(arguments.print(&series, &moon, &clock))?;
    Ok(Status::errors_if(!errors.is_empty()))
}
