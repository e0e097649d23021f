//! Rescue for headings that a spreadsheet turned into dates, and then saved or
//! exported: `2026-01-08 00:00:00`, `01/08/26`, `8-Jan` or `Jan-00`.

use moonpoly_diagnostic::SourceDefect;
use moonpoly_table::Date;

use crate::block::SIDES;
use crate::date_text::{self, WrittenDate, Year};
use crate::fold::Folded;
use crate::line::{Heading, HeadingForm, Line};
use crate::supplied::{self, SheetDate};
use crate::{Fragment, LocatedDefect, pattern};

/// Blanks, and the marks of CSV.
const PADDING: [char; 5] = [' ', '\t', ',', ';', '"'];
/// Numeric dates are headings only if at least this many differ. A single one is the date of
/// printing.
const MIN_NUMERIC_DATES: usize = 2;
/// A year of two digits is taken to be in this century, since a spreadsheet supplied it.
const THIS_CENTURY: i32 = 2000;

/// The heading that `line` begins with: `2026-01-08 00:00:00`, `01/08/26` with the month taken to
/// be first, `8-Jan`, `Jan-00`, or a heading that the spreadsheet left alone.
fn heading<'a>(folded: &Folded<'_>, line: Fragment<'a>) -> Option<Heading<'a>> {
    let found = pattern!(
        r"(?x-u) ^ (?: (\d+ [/.-] \d+ [/.-] \d+) (?: [\ T] 0?0:00 [:0]* )?
          | (\d+ - [A-Za-z]+) | ([A-Za-z]+ [-\ ] \d+) )"
    );
    let (text, [date]) = found.captures(line.as_str())?.extract();
    // Unlike typed data, a heading may have a year of one digit, as in `1/8/6`.
    let padded = || pattern!(r"(?-u)\b\d$").replace(date, "0$0");
    let written = date_text::parse(date).or_else(|| date_text::parse(&padded()))?;
    let year = match written.year() {
        Year::Full(year) => Some(year),
        Year::Short(digits) => Some(THIS_CENTURY + digits),
        Year::Absent => None,
    };
    let (month, day, form) = match written {
        WrittenDate::Plain { month, day, .. } if year.is_none() => (month, day, HeadingForm::Words),
        WrittenDate::Plain { month, day, .. } => (month, day, HeadingForm::Iso),
        WrittenDate::Figures { first, second, .. } => (first, second, HeadingForm::Figures),
    };
    let exists = |month, day| year.is_none_or(|year| Date::new(year, month, day).is_some());
    let text = line.first(text.len());
    (exists(month, day) || (form == HeadingForm::Figures && exists(day, month))).then(|| Heading {
        text,
        location: folded.locate(text),
        year,
        month,
        day: Some(day),
        form,
    })
}

/// The headings of `line`, if it holds such dates and nothing else.
pub fn headings<'a>(folded: &Folded<'_>, line: Fragment<'a>) -> Option<Vec<Heading<'a>>> {
    let mut headings = Vec::new();
    let mut rest = line.trim_start_of(&PADDING);
    while !rest.is_empty() && headings.len() < SIDES {
        let heading = heading(folded, rest)?;
        rest = rest.skip(heading.text.len()).trim_start_of(&PADDING);
        headings.push(heading);
    }
    let is_converted = |heading: &Heading<'_>| heading.text.contains(['-', '/', '.']);
    (rest.is_empty() && headings.iter().any(is_converted)).then_some(headings)
}

fn of_form<'l, 'a>(lines: &'l mut [Line<'a>], wanted: &[HeadingForm]) -> Vec<&'l mut Heading<'a>> {
    let headings = lines.iter_mut().filter_map(|line| match line {
        Line::Heading(heading) if wanted.contains(&heading.form) => Some(heading),
        _ => None,
    });
    headings.collect()
}

/// Exchanges the month and the day of all `headings` if that makes more of them valid, or else puts
/// them in fewer months.
fn settle_order(headings: &mut [&mut Heading<'_>]) {
    let merit = |month: fn(&Heading<'_>) -> Option<u32>| {
        let mut months = Vec::from_iter(headings.iter().map(|heading| month(heading)));
        let real = months
            .iter()
            .filter(|month| month.is_some_and(|month| month <= 12))
            .count();
        months.dedup();
        (real, std::cmp::Reverse(months.len()))
    };
    if merit(|heading| heading.day) > merit(|heading| Some(heading.month)) {
        for heading in headings {
            (heading.month, heading.day) = (heading.day.unwrap_or_default(), Some(heading.month));
        }
    }
}

/// Resolves the numeric dates among `lines`, and removes a year that a spreadsheet supplied. Other
/// dates keep their year unless the text `is_from_a_sheet`. `given` is the caller's year.
pub fn restore(
    lines: &mut Vec<Line<'_>>,
    given: Option<i32>,
    is_from_a_sheet: bool,
) -> Option<LocatedDefect> {
    let mut in_figures = of_form(lines, &[HeadingForm::Figures]);
    settle_order(&mut in_figures);
    let distinct = in_figures
        .chunk_by(|one, next| *one.text == *next.text)
        .count();
    if distinct < MIN_NUMERIC_DATES {
        lines.retain(
            |line| !matches!(line, Line::Heading(heading) if heading.form == HeadingForm::Figures),
        );
    }
    let stated = given.or(lines.iter().find_map(|line| match line {
        Line::Furniture(Some(header)) => Some(header.year),
        _ => None,
    }));
    let forms: &[HeadingForm] = if is_from_a_sheet {
        &[HeadingForm::Figures, HeadingForm::Iso, HeadingForm::Words]
    } else {
        &[HeadingForm::Figures]
    };
    let mut headings = of_form(lines, forms);
    headings.retain(|heading| heading.year.is_some());
    let dates = headings.iter().map(|heading| {
        Some(SheetDate {
            year: heading.year?,
            month: heading.month,
            day: heading.day?,
        })
    });
    let days = supplied::days(&dates.collect::<Option<Vec<_>>>()?, stated)?;
    for (heading, day) in headings.iter_mut().zip(days) {
        (heading.year, heading.day) = (None, Some(day));
    }
    Some(LocatedDefect::new(
        headings.first()?.location,
        SourceDefect::SuppliedYear {
            days: headings.len(),
        },
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Transcript;
    use crate::fold::Depth;

    fn restored(text: &str, is_from_a_sheet: bool) -> Vec<(Option<i32>, u32, u32)> {
        let folded = Folded::new(Transcript::plain(text), Depth::Markup);
        let found = folded
            .text()
            .parts(b'\n')
            .filter_map(|line| headings(&folded, line));
        let mut lines = Vec::from_iter(found.flatten().map(Line::Heading));
        restore(&mut lines, Some(2012), is_from_a_sheet);
        let all = of_form(
            &mut lines,
            &[HeadingForm::Words, HeadingForm::Iso, HeadingForm::Figures],
        );
        all.iter()
            .map(|heading| (heading.year, heading.month, heading.day.unwrap()))
            .collect()
    }

    #[test]
    fn each_way_of_showing_a_date_gives_the_heading_that_was_typed() {
        for text in [
            ",,01/01/00,,,01/08/26\n01/01/26",
            "01.01.2000;08.01.2026\n01.01.2026",
            "Jan-00\t8-Jan\n1-Jan",
            "2000-01-01 00:00:00\t2026-01-08 00:00:00\n2026-01-01",
        ] {
            assert_eq!(
                restored(text, true),
                [(None, 1, 0), (None, 1, 8), (None, 1, 1)],
                "{text}"
            );
        }
    }

    #[test]
    fn a_written_year_stands_and_the_day_of_printing_is_no_heading() {
        assert_eq!(restored("2026-01-08", false), [(Some(2026), 1, 8)]);
        assert_eq!(restored("12/20/26\n12/20/26\n12/20/26, 5:09 AM", true), []);
    }
}
