//! A named source, read and given its year.

use std::fmt;
use std::fs::File;
use std::path::Path;

use moonpoly_input::{Coordinates as Location, Source, limits};
use moonpoly_proof::{ReferenceCache, ReferenceError};
use moonpoly_table::words::visible;
use moonpoly_table::{Date, ErrorKind, Failure, Table};
use moonpoly_text::{Irregularity, Location as Span, ReadError, Reading, STAND_IN_YEAR, Year};

/// Why a job could not be done: the file, the place, the cause and the remedy, in one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<ReferenceError> for Error {
    fn from(error: ReferenceError) -> Self {
        Self(error.0)
    }
}

/// `name`, with the page or cell of `location` if it has one.
fn origin(name: &str, location: &Location) -> String {
    let part = location
        .page
        .map(|page| format!("page {page}"))
        .or(location.cell.clone());
    visible(&part.map_or(name.to_owned(), |part| format!("{name} ({part})"))).into_owned()
}

fn place(name: &str, source: Option<&Source>, span: Option<Span>) -> String {
    match source
        .zip(span)
        .map(|(source, span)| source.coordinates(span))
    {
        Some(location) => format!(
            "{}:{}:{}",
            origin(name, &location),
            location.line,
            location.column
        ),
        None => visible(name).into_owned(),
    }
}

pub(crate) fn flags() -> moonpoly_wording::SettingNames {
    moonpoly_wording::SettingNames {
        year: "--year".to_owned(),
        no_reference: "--ephemeris none".to_owned(),
    }
}

fn failure(name: &str, source: Option<&Source>, error: impl Into<ReadError>) -> Error {
    let ReadError {
        mut failure,
        location,
    } = error.into();
    if failure.kind == ErrorKind::EphemerisAsTable {
        failure = failure.remedy("give it with --ephemeris");
    }
    Error(format!("{}: {failure}", place(name, source, location)))
}

/// Where the source first states a date, for remarks about its year.
fn first_date(reading: &Reading) -> Span {
    reading
        .locations
        .iter()
        .find_map(|place| place.dates.first().copied())
        .unwrap_or_default()
}

/// A table with its source.
#[derive(Debug)]
pub struct Document {
    /// The path as given, or a stand-in for one.
    pub name: String,
    /// Its text.
    pub source: Source,
    /// What the text says.
    pub reading: Reading,
    /// The year that the text was read with, where it was not left to the text.
    pub(crate) year: Option<i32>,
}

impl Document {
    /// Reads the file at `path`; see [`Self::new`].
    pub fn open(
        path: &Path,
        year: Option<i32>,
        sky: &mut ReferenceCache<'_>,
    ) -> Result<Self, Error> {
        let name = path.to_string_lossy();
        let unopened = |error| {
            failure(
                &name,
                None,
                Failure::new(
                    ErrorKind::Io,
                    format!("cannot open it: {error}; check the path"),
                ),
            )
        };
        let file = File::open(path).map_err(unopened)?;
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        Self::from_reader(&name, file, length, year, sky)
    }

    /// Reads `input`, whose length is `expected` if that is known; see [`Self::new`].
    pub fn from_reader(
        name: &str,
        input: impl std::io::Read,
        expected: u64,
        year: Option<i32>,
        sky: &mut ReferenceCache<'_>,
    ) -> Result<Self, Error> {
        Self::new(
            name,
            limits::read(input, expected).map_err(|error| failure(name, None, error))?,
            year,
            sky,
        )
    }

    /// Reads `bytes`. Dates without a year take `year`, else the year that the text states, else the
    /// one in which the reference has these numbers.
    pub fn new(
        name: &str,
        bytes: Vec<u8>,
        mut year: Option<i32>,
        sky: &mut ReferenceCache<'_>,
    ) -> Result<Self, Error> {
        let source = Source::new(bytes).map_err(|error| failure(name, None, error))?;
        let read = |year| {
            source
                .read(year)
                .map_err(|error| failure(name, Some(&source), error))
        };
        let mut reading = read(year)?;
        if let (true, Some(remark)) = (reading.table.days.is_empty(), reading.remarks.first()) {
            let problem = moonpoly_wording::irregularity(&remark.irregularity, &flags());
            return Err(failure(
                name,
                Some(&source),
                ReadError::at(remark.location, Failure::new(ErrorKind::NoTable, problem)),
            ));
        }
        if reading.year == Year::Unknown {
            let unknown = "the year is not stated in a page header or a worked example, and no reference identifies it; give it with --year";
            let (date, day) = moonpoly_proof::identify(&reading.table, sky)?.ok_or_else(|| {
                failure(name, None, Failure::new(ErrorKind::UnknownYear, unknown))
            })?;
            let found = STAND_IN_YEAR
                + (f64::from(date - reading.table.days[day].date) / Date::MEAN_YEAR).round() as i32;
            year = Some(found);
            reading = read(year)?;
            let first = first_date(&reading);
            reading.remark(first, Irregularity::IdentifiedYear { year: found });
        } else if let Some(year) = year.filter(|&year| {
            reading.year == Year::InDates
                && reading.table.days.iter().all(|day| day.date.year() != year)
        }) {
            let first = first_date(&reading);
            let own = reading.table.days[reading.table.days.len() / 2].date.year();
            reading.remark(first, Irregularity::UnusedYear { given: year, own });
        }
        Ok(Self {
            name: name.to_owned(),
            source,
            reading,
            year,
        })
    }

    /// The table as the source has it, in canonical order.
    pub fn table(&self) -> Table {
        self.reading.table.clone().sorted()
    }

    /// The name with the page or cell of `location`, safe for a terminal.
    pub fn origin(&self, location: &Location) -> String {
        origin(&self.name, location)
    }

    /// `moon.txt:1051:7`, or the name alone; safe for a terminal.
    pub fn place(&self, span: Option<Span>) -> String {
        place(&self.name, Some(&self.source), span)
    }

    /// The source's text at `span`.
    pub fn text(&self, span: Span) -> &str {
        &self.source.text()[span.span.range()]
    }
}
