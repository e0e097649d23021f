//! A named source, read and given its year.

use std::collections::BTreeMap;

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{CellDefects, ErrorKind, Failure, PageDefect, SourceDefect};
use moonpoly_input::{Coordinates, Decisions, Source};
use moonpoly_proof::{Legibility, ReferenceCache};
use moonpoly_table::{CellId, Correction, Date, Table};
use moonpoly_text::{Location, ReadError, Reading, STAND_IN_YEAR, Year};
use moonpoly_wording::SettingNames;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The year of dates that have none.
    pub year: Option<i32>,
    /// A person's readings of some cells.
    pub decisions: Decisions,
    /// Whether to leave every day to the statistical decoder, without identifying its method.
    pub ignores_editions: bool,
    /// The names that findings use for these choices.
    pub names: SettingNames,
}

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

/// A defect if the year `given` does not occur in the dates of `reading`.
fn unused_year(reading: &Reading, given: i32) -> Option<SourceDefect> {
    let days = &reading.table.days;
    let is_unused =
        reading.year == Year::InDates && days.iter().all(|day| day.date.year() != given);
    is_unused.then(|| SourceDefect::UnusedYear {
        given,
        own: days[days.len() / 2].date.year(),
    })
}

#[derive(Debug)]
pub struct Document {
    /// The path as given, or a name that stands for one.
    pub name: String,
    pub source: Source,
    /// The table as read, with the `decided` cells replaced. It has at least one day.
    pub reading: Reading,
    /// The cells whose values come from a person's decisions.
    pub decided: BTreeMap<CellId, Decided>,
    /// The defects that the source has in those cells.
    pub(crate) decided_defects: CellDefects,
    /// The corrections that record those decisions and are not in the source. They are also the
    /// last of the table's corrections.
    pub(crate) added: Vec<Correction>,
    /// The year that the text was read with, unless it came from the text itself.
    pub(crate) year: Option<i32>,
}

impl Document {
    /// Reads `source`. Dates without a year take that of `options`, else the
    /// year that the text states, else the one in which `reference` has these
    /// numbers. The decisions of `options` are applied.
    pub fn new(
        name: &str,
        source: Source,
        options: &Options,
        reference: &mut ReferenceCache<'_>,
    ) -> Result<Self, Failure> {
        let mut year = options.year;
        let mut reading = read(name, &source, year, &options.names)?;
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
        let mut document = Self {
            name: name.to_owned(),
            source,
            reading,
            decided: BTreeMap::new(),
            decided_defects: CellDefects::new(),
            added: Vec::new(),
            year,
        };
        document.decide(&options.decisions, reference)?;
        Ok(document)
    }

    /// The table as the source has it, in canonical order.
    pub fn table(&self) -> Table {
        self.reading.table.clone().sorted()
    }

    pub(crate) fn legibility(&self) -> Legibility {
        let mut defects = self.reading.defects.clone();
        defects.extend(self.decided_defects.clone());
        let is_coarse = |day: &usize| self.source.is_coarse(self.reading.locations[*day].cells[0]);
        Legibility {
            defects,
            coarse_days: (0..self.reading.locations.len())
                .filter(is_coarse)
                .collect(),
        }
    }

    /// The heading of the day that has `location`, as the source gives it, or else that day's date.
    fn heading(&self, location: Location) -> Option<String> {
        let offset = location.span.range().start;
        let mut days = self.reading.locations.iter().zip(&self.reading.table.days);
        let (at, day) = days.find(|(at, _)| {
            (at.dates.iter().chain(&at.cells)).any(|own| own.span.range().start == offset)
        })?;
        Some(
            (at.dates.first())
                .map_or_else(|| day.date.in_words(), |&own| self.text(own).to_owned()),
        )
    }

    /// The name with the page or cell of `coordinates`, safe for a terminal.
    pub fn origin(&self, coordinates: &Coordinates) -> String {
        origin(&self.name, coordinates, None)
    }

    /// `moon.txt:1051:7`, `scan.pdf (page 2, May 1)`, or the name alone; safe for a terminal.
    pub fn label(&self, location: Option<Location>) -> String {
        label(&self.name, &self.source, location, |at| self.heading(at))
    }

    pub fn text(&self, location: Location) -> &str {
        self.source.transcript().text_at(location)
    }
}

/// A cell whose value a decision has replaced with the book's.
#[derive(Clone, Copy, Debug)]
pub struct Decided {
    /// What the source has there, in units.
    pub read: Option<i64>,
    /// Whether the book's value is to stay even if it is a misprint.
    pub keep: bool,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Jpl;
    use crate::testing::{printed, review};

    fn refusal(text: &str) -> Failure {
        Document::new(
            "moon\x1b.txt",
            Source::new(text.into()).unwrap(),
            &Options::default(),
            &mut Jpl::cache(None),
        )
        .unwrap_err()
    }

    #[test]
    fn a_year_that_is_not_stated_comes_from_the_reference_or_not_at_all() {
        let bare = printed().replace("MOON, 2012", "");
        let reading = review(&bare).document.reading;
        assert_eq!(reading.table.days[0].date.to_string(), "2012-05-01");
        assert_eq!(
            reading.source_defects[0].defect,
            SourceDefect::IdentifiedYear { year: 2012 }
        );
        assert_eq!(refusal(&bare).kind, ErrorKind::UnknownYear);
    }

    #[test]
    fn a_table_with_no_usable_row_is_refused_at_its_first_with_the_remedy() {
        let failure =
            refusal("date,quantity,a0,a1,a2,a3,a4,a5\n2012-05-01,lat,1.5,1.5,1.5,1.5,1.5,1.5");
        assert_eq!(
            failure.problem,
            "moon<U+001B>.txt:2:1: this row names no quantity"
        );
        assert_eq!(failure.remedy.as_deref(), Some("write ra, dec or hp"));
    }
}
