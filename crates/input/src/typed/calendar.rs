//! Resolves the dates of all the rows together: the order of day and month, the year, and any row
//! that is dated differently from the rest of its day.

use moonpoly_diagnostic::words::quoted;
use moonpoly_diagnostic::{ErrorKind, Failure, SourceDefect};
use moonpoly_table::{Date, Quantity};
use moonpoly_text::date_text::{self, WrittenDate};
use moonpoly_text::fold::Folded;
use moonpoly_text::furniture::StatedYear;
use moonpoly_text::supplied::{self, SheetDate};
use moonpoly_text::{Location, ReadError, Reading, STAND_IN_YEAR, Year};

use super::rows::{Row, StatedDate};

/// Rows in a day, when each quantity has its own row.
const DAY_ROWS: usize = Quantity::ALL.len();

pub struct DatedRow<'a> {
    pub row: Row<'a>,
    /// The row's own date, or else the last date above it.
    pub date: StatedDate<'a>,
}

/// The failure for a date whose `text` does not show the order of day and month.
pub fn ambiguous_date(text: &str) -> Failure {
    let problem = format!(
        "{} may be day first or month first, and no other date shows which",
        quoted(text)
    );
    Failure::new(ErrorKind::Malformed, problem).remedy("write the dates as 2012-01-21")
}

/// Finds a row among the three from `first` whose date differs from the other two, and returns it
/// with their date. That date must not also occur in the days on either side.
fn outvoted(dates: &[Option<Date>], first: usize) -> Option<(usize, Option<Date>)> {
    let near = &dates[first.saturating_sub(DAY_ROWS)..dates.len().min(first + 2 * DAY_ROWS)];
    (0..DAY_ROWS).find_map(|odd| {
        let [one, other] = [1, 2].map(|step| dates[first + (odd + step) % DAY_ROWS]);
        let votes = near.iter().filter(|&&date| date == one).count();
        (one == other && votes == DAY_ROWS - 1).then_some((first + odd, one))
    })
}

/// Whether the date of row `odd` could be right as it stands, with the rows around it absent. It must be
/// in order with the rows on either side, and no row nearby may have the same date and quantity.
fn is_credible(rows: &[DatedRow<'_>], dates: &[Option<Date>], odd: usize) -> bool {
    let Some(date) = dates[odd] else {
        return false;
    };
    let before = odd.checked_sub(1).map_or(Some(date), |row| dates[row]);
    let after = dates.get(odd + 1).copied().unwrap_or(Some(date));
    let is_in_order = before.zip(after).is_some_and(|(before, after)| {
        let is_at_end = odd == 0 || odd + 1 == dates.len();
        (before..=after).contains(&date) && (!is_at_end || after - before == 1)
    });
    let mut near = odd.saturating_sub(DAY_ROWS)..rows.len().min(odd + DAY_ROWS + 1);
    is_in_order
        && !near.any(|row| {
            row != odd
                && dates[row] == dates[odd]
                && rows[row].row.quantity() == rows[odd].row.quantity()
        })
}

/// Gives each outvoted row the date of the other two rows of its day, and returns the locations of
/// the rows changed.
fn outvote(
    folded: &Folded<'_>,
    rows: &[DatedRow<'_>],
    dates: &mut [Option<Date>],
) -> Vec<Location> {
    let mut locations = Vec::new();
    for (first, day) in rows.windows(DAY_ROWS).enumerate() {
        let is_one_day = day
            .iter()
            .map(|dated| dated.row.quantity())
            .eq(Quantity::ALL.map(Some));
        if is_one_day
            && let Some((odd, date)) = outvoted(dates, first)
            && !is_credible(rows, dates, odd)
        {
            dates[odd] = date;
            locations.push(folded.locate(rows[odd].date.text));
        }
    }
    locations
}

/// The dates of a workbook's `rows` with their year removed, if the spreadsheet supplied a year
/// that contradicts the one `stated`.
fn without_supplied_year(rows: &[DatedRow<'_>], stated: i32) -> Option<Vec<WrittenDate>> {
    let dates = rows.iter().map(|dated| match dated.date.written {
        WrittenDate::Plain {
            year: date_text::Year::Full(year),
            month,
            day,
        } => Some(SheetDate { year, month, day }),
        _ => None,
    });
    let days = supplied::days(&Vec::from_iter(dates.flatten()), Some(stated))?;
    let mut days = days.into_iter();
    let written = rows.iter().map(|dated| match dated.date.written {
        WrittenDate::Plain {
            year: date_text::Year::Full(_),
            month,
            ..
        } => Some(WrittenDate::Plain {
            year: date_text::Year::Absent,
            month,
            day: days.next()?,
        }),
        other => Some(other),
    });
    written.collect()
}

/// The date of each row, or `None` where the calendar has no such day. A date without a year takes
/// the one `given`, or else that of the `title`. Each assumption is recorded in `reading`.
pub fn dates(
    folded: &Folded<'_>,
    rows: &[DatedRow<'_>],
    given: Option<i32>,
    title: Option<StatedYear<'_>>,
    reading: &mut Reading,
) -> Result<Vec<Option<Date>>, ReadError> {
    let stated = given.or(title.map(|title| title.year));
    let is_workbook = folded.source().has_sheets();
    let restored = stated
        .filter(|_| is_workbook)
        .and_then(|year| without_supplied_year(rows, year));
    if restored.is_some() {
        let days = rows
            .chunk_by(|one, next| one.date.written == next.date.written)
            .count();
        reading.report(
            folded.locate(rows[0].date.text),
            SourceDefect::SuppliedYear { days },
        );
    }
    let written = restored.unwrap_or_else(|| rows.iter().map(|dated| dated.date.written).collect());
    let order = date_text::order(&written).map_err(|row| {
        let text = rows[row].date.text;
        ReadError::at(folded.locate(text), ambiguous_date(&text))
    })?;
    if written
        .iter()
        .any(|date| date.year() == date_text::Year::Absent)
    {
        reading.year = match (given, title) {
            (Some(_), _) => Year::Given,
            (None, Some(title)) => Year::Stated(folded.locate(title.text)),
            (None, None) => Year::Unknown,
        };
    }
    if let Some(short) = rows
        .iter()
        .find(|dated| matches!(dated.date.written.year(), date_text::Year::Short(_)))
    {
        reading.report(
            folded.locate(short.date.text),
            SourceDefect::ShortYears {
                first: date_text::PIVOT,
            },
        );
    }

    let year = stated.unwrap_or(STAND_IN_YEAR);
    let mut dates: Vec<Option<Date>> = written.iter().map(|date| date.date(order, year)).collect();
    let odd = outvote(folded, rows, &mut dates);
    reading.report_all(&odd, SourceDefect::OutvotedDates { rows: odd.len() });
    Ok(dates)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_rows_outvote_the_third_unless_they_have_one_of_their_own() {
        let [a, b, slip] = [1, 2, 20].map(|day| Date::new(2012, 5, day));
        assert_eq!(outvoted(&[a, a, a, b, slip, b], 3), Some((4, b)));
        assert_eq!(outvoted(&[a, a, a, b, b, b], 1), None);
    }
}
