//! `moonpoly generate`

use clap::{ArgGroup, Args};
use moonpoly_table::Date;

use crate::arguments::{EphemerisChoice, Output, year_parser};
use crate::{Failure, Status, terminal};

/// From so many days on, about a quarter of a second, progress is shown.
const LONG: i32 = 7000;

/// Compute the coefficients from a JPL ephemeris
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("span").required(true).args(["year", "from"]), after_help = "\
Examples:
  moonpoly generate --year 2027 -o moon-2027.toml
  moonpoly generate --from 2027-03-01 --until 2027-03-16 --to text
  moonpoly generate --year 2100 --ephemeris de440.bsp -o moon.py")]
pub struct Arguments {
    /// The year, from January 0 to December 32
    #[arg(long, value_parser = year_parser(), conflicts_with = "until")]
    year: Option<i32>,
    /// The first day
    #[arg(long, value_name = "DATE", value_parser = date, requires = "until")]
    from: Option<Date>,
    /// The last day
    #[arg(long, value_name = "DATE", value_parser = date, requires = "from")]
    until: Option<Date>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    ephemeris: EphemerisChoice,
}

fn date(text: &str) -> Result<Date, &'static str> {
    Date::parse(text).ok_or("write a date of the calendar, such as 2027-03-01")
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let range = arguments
        .from
        .zip(arguments.until)
        .map(|(first, last)| first..=last);
    let days = arguments
        .year
        .and_then(Date::almanac_year)
        .or(range)
        .ok_or("give --year, or --from and --until")?;
    let ephemeris = arguments
        .ephemeris
        .open()?
        .ok_or("`generate` needs an ephemeris; give `builtin` or an SPK kernel, not `none`")?;
    let count = *days.end() - *days.start() + 1;
    let bar = (count >= LONG).then(|| terminal::progress(count as usize, "days"));
    let table = ephemeris
        .0
        .generate(days, |done| bar.iter().for_each(|bar| bar.inc(done as u64)))?;
    drop(bar);
    arguments.output.write(&table, 0)?;
    Ok(Status::Done)
}
