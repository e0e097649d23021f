//! `moonpoly eval`

use std::io::{self, StdoutLock};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint};
use moonpoly::{Date, Evaluation, Position, PositionWriter, Report, Series, Time, TimeScale};

use super::eval_lines;
use crate::options::Input;
use crate::outcome::{Failure, Status};
use crate::report::positions::Stream;
use crate::report::{self, positions, remarks};
use crate::scales::ScaleChoice;
use crate::{output, terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly eval moon.toml 2012-01-21T13:23:48.32 --scale ut1 --delta-t 67
  moonpoly eval moon.toml 2455948.059 --steps --format json
  moonpoly eval moon.toml 2012-06-01 --until 2012-06-02 --step 1h --scale utc
  moonpoly eval moon.toml - --format csv < times.txt")]
pub struct Arguments {
    /// A table in any format, or a folder of page images; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// An ISO date or time in the proleptic Gregorian calendar, or a Julian date; `-` reads one from each line of standard input
    time: String,
    #[command(flatten)]
    scale: ScaleChoice,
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
        let stated = (std::iter::once(&self.time).chain(&self.until))
            .find_map(|text| TimeScale::stated_in(text));
        Ok(self.scale.given()?.or(stated).unwrap_or(TimeScale::TT))
    }

    /// A writer of many positions, whose times are in `clock`.
    fn stream(&self, clock: &str) -> io::Result<Stream<StdoutLock<'static>>> {
        let out = io::stdout().lock();
        match self.format {
            Format::Csv => {
                terminal::note(format_args!(
                    "times in {clock}; degrees, {}",
                    Position::FRAME
                ));
                Ok(Stream::Csv(PositionWriter::new(out)))
            }
            Format::Json => Ok(Stream::json(out)),
            Format::Text => Stream::text(out, clock),
        }
    }

    /// Prints `series`, whose first position is `first`.
    fn print(&self, series: &Series<'_>, first: &Evaluation<'_>, clock: &str) -> io::Result<()> {
        match (self.format, &self.until) {
            (Format::Json, None) => positions::write_json(&mut io::stdout(), first, self.steps),
            (Format::Text, None) => positions::write_text(&mut io::stdout(), first, self.steps),
            _ => {
                let mut stream = self.stream(clock)?;
                for moon in series.iter() {
                    stream.write(&moon.map_err(io::Error::other)?)?;
                }
                stream.finish()
            }
        }
    }

    fn check(&self) -> Result<Report, Failure> {
        let report = self.input.check(&self.file)?;
        // Warnings about single cells would mostly concern other days than those asked for.
        remarks::on_reading(&report, |own| own.index.is_some() && own.rule != "misprint");
        Ok(report)
    }
}

/// Lists the errors of `report` that affect the `used` days.
fn warn_of_errors(report: &Report, used: impl Fn(Date) -> bool) -> Status {
    let errors = report.errors_on(used);
    if !errors.is_empty() {
        remarks::list(report.name(), &errors);
        terminal::warning(
            "these positions come from coefficients with errors; fix the table with `moonpoly fix`",
        );
    }
    Status::errors_if(!errors.is_empty())
}

fn run_on_lines(arguments: &Arguments) -> Result<Status, Failure> {
    if output::is_standard(&arguments.file) {
        return Err(Failure::new(
            "the table and the times cannot both come from standard input; name a file for the table",
        ));
    }
    if arguments.steps || arguments.until.is_some() {
        return Err(Failure::new(
            "--steps and --until need a TIME, not standard input; leave them out",
        ));
    }
    let (scale, report) = (arguments.scale.given()?, arguments.check()?);
    let clock = scale.map_or("TT, or in UTC if they have a zone".to_owned(), |scale| {
        scale.to_string()
    });
    let stream = arguments
        .stream(&clock)
        .map_err(|error| Failure::new(error.to_string()))?;
    let used = eval_lines::print(&report.as_read(), scale, stream)?;
    used.last_in_utc
        .into_iter()
        .for_each(note_unknown_leap_seconds);
    Ok(warn_of_errors(&report, |date| used.dates.contains(&date)))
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
    if arguments.time == "-" {
        return run_on_lines(arguments);
    }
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

    let report = arguments.check()?;
    let table = report.as_read();
    let series = table
        .series(first, last, arguments.step, scale)
        .map_err(|error| Failure::new(format!("{}: {error}", report::name(&report))))?;
    let status = warn_of_errors(&report, |date| series.dates().binary_search(&date).is_ok());
    if scale == TimeScale::UTC {
        note_unknown_leap_seconds(last);
    }
    let moon = table.evaluate_at(first, scale)?;
    let clock = positions::clock_between(&moon, &table.evaluate_at(series.end(), scale)?);
    output::printed(arguments.print(&series, &moon, &clock))?;
    Ok(status)
}
