//! One named source, read and given its year.

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure, PageDefect, SourceDefect};
use moonpoly_input::{Coordinates, Source};
use moonpoly_proof::ReferenceCache;
use moonpoly_table::{Date, Table};
use moonpoly_text::{Location, Notation, ReadError, Reading, STAND_IN_YEAR, Year};
use moonpoly_wording::SettingNames;

use crate::Options;
use crate::unread::PageDates;

/// `name` with the page or cell of `coordinates`, and the `heading` of a day; safe for a terminal.
fn origin(name: &str, coordinates: &Coordinates, heading: Option<String>) -> String {
    let page = coordinates.page.map(|page| format!("page {page}"));
    let parts = [
        page,
        coordinates.file.clone(),
        coordinates.cell.clone(),
        heading,
    ];
    let parts = Vec::from_iter(parts.into_iter().flatten()).join(", ");
    let whole = if parts.is_empty() {
        name
    } else {
        &format!("{name} ({parts})")
    };
    visible(whole).into_owned()
}

/// A picture has no lines that a person could count, so a `location` in one is named by the `heading` of its day.
fn label(
    name: &str,
    source: &Source,
    location: Option<Location>,
    heading: impl Fn(Location) -> Option<String>,
) -> String {
    match location.map(|location| (location, source.coordinates(location))) {
        Some((location, at)) if at.is_in_picture => origin(name, &at, heading(location)),
        Some((_, at)) => format!("{}:{}:{}", origin(name, &at, None), at.line, at.column),
        None => visible(name).into_owned(),
    }
}

/// Where the source first states a date. Notes about its year point there.
fn first_date(source: &Source, reading: &Reading) -> Location {
    let stated = reading
        .locations
        .iter()
        .find_map(|day| day.dates.first().copied());
    stated.unwrap_or_else(|| source.transcript().locate(0..0))
}

/// The failure to report if `reading` has no days. It is made from the reading's first error.
fn without_days(reading: &Reading, names: &SettingNames) -> Option<ReadError> {
    let located = (reading.source_defects.iter())
        .min_by_key(|located| located.defect.rule().severity())
        .filter(|_| reading.table.days.is_empty())?;

    let kind = match located.defect {
        SourceDefect::UnreadPages {
            defect: PageDefect::Damaged,
            ..
        } => ErrorKind::Malformed,
        SourceDefect::UnreadPages { .. } => ErrorKind::Unsupported,
        _ => ErrorKind::NoTable,
    };
    let failure = moonpoly_wording::defects::failure(kind, &located.defect, names);
    Some(ReadError::at(located.location, failure))
}

fn read(
    name: &str,
    source: &Source,
    year: Option<i32>,
    names: &SettingNames,
) -> Result<Reading, Failure> {
    source
        .read(year)
        .and_then(|reading| without_days(&reading, names).map_or(Ok(reading), Err))
        .map_err(|error| {
            error
                .failure
                .about(&label(name, source, error.location, |_| None))
        })
}

/// The year in which `reference` has the numbers of `table`, whose own year is a placeholder.
fn identify_year(
    name: &str,
    table: &Table,
    reference: &mut ReferenceCache<'_>,
) -> Result<i32, Failure> {
    let Some(dated) = moonpoly_proof::identify(table, reference)? else {
        let problem = "the year is not stated in a page header or a worked example, \
                       and no reference identifies it";
        return Err(Failure::new(ErrorKind::UnknownYear, problem)
            .remedy("give the year")
            .about(&visible(name)));
    };
    let days = dated.date - table.days[dated.day].date;
    Ok(STAND_IN_YEAR + (f64::from(days) / Date::MEAN_YEAR).round() as i32)
}

/// The first date of `table`, whose days are consecutive and have no dates. Without a reference it is known only
/// for a whole year that is `given`, with or without January 0 and December 32.
fn identify_start(
    name: &str,
    table: &Table,
    given: Option<i32>,
    reference: &mut ReferenceCache<'_>,
) -> Result<Date, Failure> {
    let identified =
        moonpoly_proof::identify(table, reference)?.map(|dated| dated.date + -(dated.day as i32));
    let of_year = given.and_then(Date::almanac_year).and_then(|volume| {
        let absent = *volume.end() - *volume.start() + 1 - table.days.len() as i32;
        matches!(absent, 0 | 2).then(|| *volume.start() + absent / 2)
    });
    identified.or(of_year).ok_or_else(|| {
        Failure::new(ErrorKind::Malformed, "its rows have no dates, and no reference identifies them")
            .remedy("put the date in a comment on the first row, or give the year if the rows are a whole one")
            .about(&visible(name))
    })
}

/// A defect if the year `given` does not occur in the dates of `reading`.
fn unused_year(reading: &Reading, given: i32) -> Option<SourceDefect> {
    let days = &reading.table.days;
    let is_unused = matches!(reading.year, Year::InDates | Year::Undated)
        && days.iter().all(|day| day.date.year() != given);
    is_unused.then(|| SourceDefect::UnusedYear {
        given,
        own: days[days.len() / 2].date.year(),
    })
}

#[derive(Debug)]
pub struct NamedSource {
    /// The path as given, or a name that stands for one.
    pub name: String,
    pub source: Source,
    pub notation: Notation,
    /// The year that the text was read with, unless it came from the text itself.
    year: Option<i32>,
    /// The date of its first day, if none of its days has a date.
    start: Option<Date>,
    pub(crate) page_dates: PageDates,
}

impl NamedSource {
    /// Reads `source`. Dates without a year take that of `options`, else the year that the text states, else the
    /// one in which `reference` has these numbers.
    pub fn read(
        name: &str,
        source: Source,
        options: &Options,
        reference: &mut ReferenceCache<'_>,
    ) -> Result<(Self, Reading), Failure> {
        let mut year = options.year;
        let mut reading = read(name, &source, year, &options.names)?;
        let mut start = None;
        if reading.year == Year::Undated {
            let first = *start.insert(identify_start(name, &reading.table, year, reference)?);
            reading.start_on(first);
            let days = reading.table.days.len();
            reading.report(
                reading.locations[0].cells[0],
                SourceDefect::UndatedRows { days, first },
            );
        }
        let defect = if reading.year == Year::Unknown {
            let found = identify_year(name, &reading.table, reference)?;
            year = Some(found);
            reading = read(name, &source, year, &options.names)?;
            Some(SourceDefect::IdentifiedYear { year: found })
        } else {
            year.and_then(|given| unused_year(&reading, given))
        };
        if let Some(defect) = defect {
            reading.report(first_date(&source, &reading), defect);
        }
        Ok((
            Self {
                name: name.to_owned(),
                source,
                notation: reading.notation,
                page_dates: PageDates::of(&reading),
                year,
                start,
            },
            reading,
        ))
    }

    /// Reads `edited`, which is this source after some edits, with the same dates.
    pub(crate) fn read_again(&self, edited: &Source) -> Option<Reading> {
        let mut reading = edited.read(self.year).ok()?;
        if let Some(first) = self.start {
            reading.start_on(first);
        }
        Some(reading)
    }

    /// The name with the page or cell of `coordinates`, safe for a terminal.
    pub fn origin(&self, coordinates: &Coordinates) -> String {
        origin(&self.name, coordinates, None)
    }

    /// See [`crate::Document::label`]. `heading` gives the heading of the day that has a location.
    pub(crate) fn label(
        &self,
        location: Location,
        heading: impl Fn(Location) -> Option<String>,
    ) -> String {
        label(&self.name, &self.source, Some(location), heading)
    }
}
