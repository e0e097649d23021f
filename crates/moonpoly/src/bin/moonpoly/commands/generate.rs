//! `moonpoly generate`

use clap::{ArgGroup, Args};
use moonpoly::{Date, Edition, Ephemeris, Table};

use crate::destination::Output;
use crate::options::{EphemerisChoice, date, year_parser};
use crate::outcome::{Failure, Status};
use crate::terminal;

/// Progress is shown for at least this many days, which take about a quarter of a second.
const LONG: i32 = 7000;

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("span").required(true).args(["edition", "year", "from"]), after_help = "\
Examples:
  moonpoly generate --edition 2012 -o moon-2012.toml
  moonpoly generate --year 2027 -o moon-2027.toml
  moonpoly generate --from 2027-03-01 --until 2027-03-16 --to text
  moonpoly generate --year 2027 -o moon-2027.html
  moonpoly generate --year 2027 --template mine.jinja -o moon.dat
  moonpoly generate --year 2100 --ephemeris de440.bsp -o moon.py")]
pub struct Arguments {
    /// The year's table with the digits that its publisher computed (1984 to 2026)
    #[arg(long, value_name = "YEAR", conflicts_with_all = ["until", "ephemeris"])]
    edition: Option<i32>,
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

fn generate_range(
    ephemeris: &Ephemeris,
    first: Date,
    last: Date,
) -> Result<Table, moonpoly::Error> {
    let days = last.days_since(first) + 1;
    if days < LONG {
        return ephemeris.generate(first, last);
    }
    let bar = terminal::progress(days as usize, "days");
    ephemeris.generate_with_progress(first, last, |done| bar.inc(done as u64))
}

fn write_edition(year: i32, output: &Output) -> Result<Status, Failure> {
    let edition = Edition::new(year)
        .map_err(|error| Failure::with_remedy(&error, "use --year to generate it from DE440"))?;
    output.write(&edition.generate()?)?;
    if !edition.is_verified() {
        terminal::note(format!(
            "the method of the {year} edition is presumed and not verified, \
             so the book's last digits may differ"
        ));
    }
    Ok(Status::Done)
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    arguments.ephemeris.protect(arguments.output.path())?;
    if let Some(year) = arguments.edition {
        return write_edition(year, &arguments.output);
    }
    let Some(ephemeris) = arguments.ephemeris.open()? else {
        return Err(Failure::new(
            "`generate` needs an ephemeris; give `builtin` or an SPK kernel, not `none`",
        ));
    };
    let table = match (arguments.year, arguments.from.zip(arguments.until)) {
        (Some(year), _) => ephemeris.generate_year(year)?,
        (None, Some((first, last))) => generate_range(&ephemeris, first, last)?,
        (None, None) => {
            return Err(Failure::new(
                "give --edition, --year, or --from and --until",
            ));
        }
    };
    arguments.output.write(&table)?;
    Ok(Status::Done)
}
