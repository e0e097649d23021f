//! Rescue for dates that do not stand alone on their line: a date among other words, in each of the columns
//! that it spans, at the start of a row, or as a bare day below the title of its month.

use super::heading;
use crate::block::SIDES;
use crate::date_text::{self, MonthTitle};
use crate::fold::Folded;
use crate::grammar::row::label_index;
use crate::line::{Heading, HeadingForm, Label, Line};
use crate::{Fragment, names, pattern};

/// The most words in a date before a row's label, as in `Sat 21 January 2012`.
const LONGEST_DATE: usize = 4;

fn is_same_day(one: &Heading<'_>, other: &Heading<'_>) -> bool {
    (one.year, one.month, one.day) == (other.year, other.month, other.day)
}

/// The headings of `line`, if some of its fields repeat the heading before them. Converters write a cell that
/// spans several columns in that way.
pub fn spanning<'a>(folded: &Folded<'_>, line: Fragment<'a>) -> Option<Vec<Heading<'a>>> {
    let mut fields = Vec::from_iter(
        line.parts(b'\t')
            .map(Fragment::trim)
            .filter(|field| !field.is_empty()),
    );
    let all = fields.len();
    fields.dedup_by_key(|field| field.as_str());
    if fields.len() == all || fields.len() > SIDES {
        return None;
    }
    let headings = fields
        .into_iter()
        .map(|field| heading::headings(folded, field));
    Some(headings.collect::<Option<Vec<_>>>()?.concat())
}

/// The date around `word` of `line`, if that word is a month with its day.
fn around<'a>(folded: &Folded<'_>, line: Fragment<'a>, word: Fragment<'a>) -> Option<Heading<'a>> {
    let month =
        names::month(&word).filter(|_| word.starts_with(|c: char| c.is_ascii_uppercase()))?;
    let (before, after) = (
        line.within(0..word.start()),
        line.within(word.end()..line.end()),
    );
    let prefix = pattern!(r"(?-u)(?:\b(?<year>\d{4}),? )?(?:\b(?<day>\d\d?)\.? )?$")
        .captures(before.as_str())?;
    let suffix = pattern!(r"(?-u)^\.?(?: ?(?<day>\d\d?)\b)?(?:,? (?<year>\d{4})\b)?")
        .captures(after.as_str())?;
    let text = line.within(word.start() - prefix[0].len()..word.end() + suffix[0].len());
    let part = |name| {
        suffix
            .name(name)
            .or(prefix.name(name))
            .map(|found| found.as_str())
    };
    Some(Heading {
        text,
        location: folded.locate(text),
        year: part("year").and_then(|year| year.parse().ok()),
        month,
        day: Some(part("day")?.parse().ok()?),
        form: HeadingForm::Words,
    })
}

/// The one or two dates among the other words of `line`, unless it is a sentence.
pub fn dates<'a>(folded: &Folded<'_>, line: Fragment<'a>) -> Vec<Heading<'a>> {
    if line.len() > heading::LONGEST_LINE || line.ends_with('.') {
        return Vec::new();
    }
    let in_words = line
        .runs(u8::is_ascii_alphabetic)
        .filter_map(|word| around(folded, line, word));
    let in_figures = (line.runs(|byte| byte.is_ascii_digit() || *byte == b'-'))
        .filter(|run| run.matches('-').count() == 2)
        .filter_map(|run| heading::headings(folded, run));
    let mut dates = Vec::from_iter(in_words.chain(in_figures.flatten()));
    dates.dedup_by(|one, other| is_same_day(one, other));
    if dates.len() > SIDES {
        Vec::new()
    } else {
        dates
    }
}

/// The days of the month on `line`, if it has only one or two of those.
pub fn bare_days<'a>(folded: &Folded<'_>, line: Fragment<'a>) -> Option<Vec<Heading<'a>>> {
    let days = line.runs(u8::is_ascii_graphic).take(SIDES + 1).map(|text| {
        let day = Some(date_text::bare_day(&text)?);
        Some(Heading {
            text,
            location: folded.locate(text),
            year: None,
            month: 0,
            day,
            form: HeadingForm::Words,
        })
    });
    days.collect::<Option<Vec<_>>>()
        .filter(|days| (1..=SIDES).contains(&days.len()))
}

/// Splits `line` before its label, if a date stands there.
pub fn split_off_date<'a>(
    folded: &Folded<'_>,
    line: Fragment<'a>,
) -> impl Iterator<Item = Fragment<'a>> {
    let mut words = line.runs(u8::is_ascii_graphic).take(LONGEST_DATE + 1);
    let label = words.find(|word| label_index(word).is_some());
    let date = (label.map(|label| line.within(0..label.start()).trim_end()))
        .filter(|date| !date.is_empty() && heading::headings(folded, *date).is_some());
    let row = date.map_or(line, |date| line.within(date.end()..line.end()));
    date.into_iter().chain([row])
}

/// Makes headings of each caption or bare day that stands directly above a day which has none, and removes the
/// others. It also removes a heading that is repeated within its day. The lines are given in `chunks`.
pub fn settle(chunks: Vec<Vec<Line<'_>>>) -> Vec<Line<'_>> {
    let mut settled = Vec::with_capacity(chunks.iter().map(Vec::len).sum());
    let (mut lines, mut latest, mut title) = (chunks.into_iter().flatten().peekable(), None, None);
    while let Some(line) = lines.next() {
        let (begins_day, continues_day) = match lines.peek() {
            Some(Line::Row(row)) if matches!(row.label, Label::Index(1..)) => (false, true),
            // Without a label, the numbers below a date may be anything, such as an array below its comment.
            Some(Line::Row(row)) => (row.label != Label::Absent, false),
            _ => (false, false),
        };
        let lacks_heading = begins_day
            && !matches!(settled.last(), Some(Line::Heading(heading)) if heading.day.is_some());
        match line {
            Line::Caption(dates) if lacks_heading => {
                settled.extend(dates.into_iter().map(Line::Heading))
            }
            Line::Month(month) => title = Some(month),
            Line::BareDays(days) if lacks_heading => {
                let Some(MonthTitle { year, month }) = title else {
                    continue;
                };
                // A month's name alone has also been taken for a heading that lost its day.
                settled.pop_if(|line| matches!(line, Line::Heading(_)));
                settled.extend(
                    days.into_iter()
                        .map(|day| Line::Heading(Heading { year, month, ..day })),
                );
            }
            Line::Caption(_) | Line::BareDays(_) => {}
            Line::Heading(date) => {
                let is_repeated = latest
                    .replace(date)
                    .is_some_and(|before| is_same_day(&before, &date));
                if !(is_repeated && continues_day) {
                    settled.push(line);
                }
            }
            _ => settled.push(line),
        }
    }
    settled
}
