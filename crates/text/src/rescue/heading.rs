//! Rescue for headings that a scan misread, or that someone typed in another form: ISO dates, short
//! months, the day first, the year last, a weekday before.

use std::ops::Range;

use moonpoly_table::Date;

use super::lookalike;
use crate::block::SIDES;
use crate::fold::Folded;
use crate::fragment::count;
use crate::line::{Heading, HeadingForm};
use crate::{Fragment, date_text, names, pattern};

/// The longest line that may hold headings. Two headings on the widest page take fewer characters.
pub const LONGEST_LINE: usize = 400;
/// Digits in two headings with their years.
const MAX_DIGITS: usize = 12;
const DAY_DIGITS: usize = 2;
/// Letters in a misread month: `September`, and an `rn` for each of two letters.
const LONGEST_MONTH: usize = 11;
/// One wrong letter is allowed for every this many letters after the first, so `May` must be exact.
const LETTERS_PER_ERROR: usize = 3;
/// Blanks, and the marks of CSV and Markdown.
const PADDING: [char; 6] = [' ', '\t', ',', '#', '*', '"'];

struct Month {
    number: u32,
    name: Range<usize>,
}

/// The month that a possibly misread `word` begins with.
fn month(word: Fragment<'_>) -> Option<Month> {
    let found = |number, name: Fragment<'_>| {
        let name = name.range();
        Some(Month { number, name })
    };
    if let Some(number) = names::month(&word) {
        return found(number, word);
    }
    // The day may have been read as letters and joined to it: `MayI`.
    let with_day = names::month_where(|name| {
        word.len() <= name.len() + DAY_DIGITS && names::begins_with(&word, name)
    });
    if let Some(number) = with_day {
        return found(number, word.first(names::of_month(number).len()));
    }
    let lower = Some(word)
        .filter(|word| word.len() <= LONGEST_MONTH)?
        .to_ascii_lowercase();
    let number = names::month_where(|name| {
        let allowed = (name.len() - 1) / LETTERS_PER_ERROR;
        // Each letter that the name lacks takes an edit, and counting those is quicker than the distance.
        let is_foreign = |&letter: &u8| !name.bytes().any(|own| own.to_ascii_lowercase() == letter);
        name.len().abs_diff(lower.len()) <= allowed
            && lower.bytes().filter(is_foreign).count() <= allowed
            && strsim::levenshtein(&lower, &name.to_ascii_lowercase()) <= allowed
    })?;
    found(number, word)
}

/// The day that `text` gives, taking letters for the digits they look most like.
fn day(text: &str) -> Option<u32> {
    let characters = text.bytes().filter(|byte| !b" \t.,:;'\"".contains(byte));
    let digits: Vec<u8> = characters
        .map(lookalike::likeliest_digit)
        .collect::<Option<_>>()?;
    (1..=DAY_DIGITS).contains(&digits.len()).then(|| {
        digits
            .iter()
            .fold(0, |day, &digit| day * 10 + u32::from(digit))
    })
}

/// The heading for `text`, which gives the complete `date`.
fn dated<'a>(
    folded: &Folded<'_>,
    text: Fragment<'a>,
    date: Date,
    form: HeadingForm,
) -> Heading<'a> {
    let (year, month, day) = date.parts();
    Heading {
        text,
        location: folded.locate(text),
        year: Some(year),
        month,
        day: Some(day),
        form,
    }
}

/// The headings of `line`, if it holds ISO dates and nothing else. The inner
/// `None` is for a date that the calendar lacks.
fn iso_headings<'a>(folded: &Folded<'_>, line: Fragment<'a>) -> Option<Option<Vec<Heading<'a>>>> {
    if !line
        .trim_start_matches(PADDING)
        .starts_with(|c: char| c.is_ascii_digit())
    {
        return None;
    }
    let iso = pattern!(r"(?-u)\d{4}-\d\d-\d\d");
    if !iso
        .split(&line)
        .all(|rest| rest.trim_matches(PADDING).is_empty())
    {
        return None;
    }
    let headings = iso.find_iter(&line).map(|found| {
        let text = line.slice(found.range());
        Some(dated(folded, text, Date::parse(&text)?, HeadingForm::Iso))
    });
    Some(headings.collect())
}

/// The heading that `line` is, if it holds a Julian date at 0h and nothing else.
fn julian_heading<'a>(folded: &Folded<'_>, line: Fragment<'a>) -> Option<Heading<'a>> {
    let text = line.trim_start_of(&PADDING).trim_end_of(&PADDING);
    let date = date_text::julian(names::without_time_scale(&text))?;
    Some(dated(folded, text, date, HeadingForm::Julian))
}

/// A year or a day that stands just before a month.
struct Prefix<'a> {
    start: usize,
    year: Option<Fragment<'a>>,
    day: Option<Fragment<'a>>,
}

impl<'a> Prefix<'a> {
    /// The prefix that ends at `offset` of the text.
    fn before(line: Fragment<'a>, offset: usize) -> Option<Self> {
        let text = line.within(0..offset);
        let found = pattern!(r"(?-u)\b(?:(?<year>\d{4}),?|(?<day>\d\d?)\.?) {1,2}$")
            .captures(text.as_str())?;
        let [year, day] =
            ["year", "day"].map(|name| found.name(name).map(|part| text.slice(part.range())));
        Some(Self {
            start: text.start() + found.get_match().start(),
            year,
            day,
        })
    }
}

/// The words of a line that may hold headings.
struct Words<'a> {
    line: Fragment<'a>,
    /// Where each word of three letters or more begins.
    starts: Vec<usize>,
    months: Vec<Month>,
    /// The number of words that are neither months nor weekdays.
    other_words: usize,
}

impl<'a> Words<'a> {
    /// Splits `line` into words. Returns `None` if it cannot consist only of headings.
    fn of(line: Fragment<'a>) -> Option<Self> {
        let mut words = Self {
            line,
            starts: Vec::new(),
            months: Vec::new(),
            other_words: 0,
        };
        for word in line
            .runs(u8::is_ascii_alphabetic)
            .filter(|word| word.len() >= names::SHORTEST)
        {
            words.starts.push(word.start());
            match month(word) {
                Some(month) => words.months.push(month),
                None => words.other_words += usize::from(!names::is_weekday(&word)),
            }
            // One unknown word next to one heading is taken for the other heading, misread.
            if words.months.len() + words.other_words > SIDES {
                return None;
            }
        }
        (!words.months.is_empty() && count(&line, u8::is_ascii_digit) <= MAX_DIGITS)
            .then_some(words)
    }

    /// Whether the months are preceded by a year or a day, judged by the first month. A number
    /// after a misread word is the day of that heading, and not a prefix.
    fn has_prefixes(&self) -> bool {
        Prefix::before(self.line, self.months[0].name.start)
            .is_some_and(|prefix| prefix.year.is_some() || self.other_words == 0)
    }

    fn prefix(&self, offset: usize) -> Option<Prefix<'a>> {
        Prefix::before(self.line, offset).filter(|_| self.has_prefixes())
    }

    /// What follows `month`, up to the next word or its prefix.
    fn after(&self, month: &Month) -> Fragment<'a> {
        let end = match self.starts.iter().find(|&&start| start > month.name.start) {
            Some(&next) => self
                .prefix(next)
                .map_or(next, |prefix| prefix.start.max(month.name.end)),
            None => self.line.end(),
        };
        self.line.within(month.name.end..end).trim_end_of(&PADDING)
    }

    fn heading(&self, folded: &Folded<'_>, month: &Month) -> Heading<'a> {
        let after = self.after(month);
        let (mut day_text, mut year_text) = (after.as_str(), None);
        if let Some(found) = pattern!(r"(?-u)^([ -~]*?)[, ]+(\d{4})$").captures(after.as_str()) {
            let (_, [day, year]) = found.extract();
            (day_text, year_text) = (day, Some(year));
        }
        let mut start = month.name.start;
        if let Some(prefix) = self.prefix(month.name.start) {
            start = prefix.start;
            day_text = prefix.day.map_or(day_text, Fragment::as_str);
            year_text = prefix.year.map(Fragment::as_str).or(year_text);
        }
        let day_text = day_text.trim_start_matches('.').trim_matches(PADDING);
        // `19.0 TT` and `19 0h TT` are the start of that day.
        let day_text = names::without_time_scale(day_text);
        let midnight = [".0", ", 0h", " 0h"]
            .iter()
            .find_map(|time| day_text.strip_suffix(time));
        let day_text = midnight.unwrap_or(day_text);
        let day = day(day_text);
        let is_digits = (day_text.trim_end_matches('.').bytes()).all(|byte| byte.is_ascii_digit());
        let text = self.line.within(start..after.end());
        Heading {
            text,
            location: folded.locate(text),
            year: year_text.and_then(|year| year.parse().ok()),
            month: month.number,
            day,
            form: if day.is_some() && is_digits {
                HeadingForm::Words
            } else {
                HeadingForm::Garbled
            },
        }
    }

    /// Whether `heading` is really a day's heading. `January 2012` is a title, `Moon January` and
    /// `may be` are prose, and `Dec HP` heads columns. A full month name alone is a heading that
    /// lost its day.
    fn is_of_a_day(&self, heading: &Heading<'_>) -> bool {
        let name = heading
            .text
            .bytes()
            .take_while(u8::is_ascii_alphabetic)
            .count();
        let is_verb = heading.is_garbled() && heading.text.starts_with("may");
        let lost_its_day = heading.year.is_none()
            && self.other_words == 0
            && name >= names::of_month(heading.month).len();
        !is_verb && (heading.day.is_some() || lost_its_day)
    }
}

/// The headings of `line`, if it holds nothing else.
pub fn headings<'a>(folded: &Folded<'_>, line: Fragment<'a>) -> Option<Vec<Heading<'a>>> {
    if line.len() > LONGEST_LINE {
        return None;
    }
    if let Some(headings) = iso_headings(folded, line) {
        return headings;
    }
    if let Some(heading) = julian_heading(folded, line) {
        return Some(vec![heading]);
    }
    let words = Words::of(line)?;
    let headings: Vec<Heading<'a>> = words
        .months
        .iter()
        .map(|month| words.heading(folded, month))
        .collect();
    headings
        .iter()
        .all(|heading| words.is_of_a_day(heading))
        .then_some(headings)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Notation;
    use crate::grammar::testing::lexer;

    fn read(line: &str) -> Vec<(Option<i32>, u32, Option<u32>, bool)> {
        let folded = lexer(line, Notation::Printed).folded;
        let found = headings(folded, folded.text()).unwrap_or_default();
        found
            .iter()
            .map(|h| (h.year, h.month, h.day, h.is_garbled()))
            .collect()
    }

    #[test]
    fn reads_the_usual_spellings() {
        assert_eq!(
            read("\t\tJan 0\t\t\tJANUARY 8\t"),
            [(None, 1, Some(0), false), (None, 1, Some(8), false)]
        );
        for line in [
            "2018 Oct 19",
            "Oct. 19, 2018",
            "## 19 October 2018",
            "2018-10-19",
            "Friday, October 19 2018",
        ] {
            assert_eq!(read(line), [(Some(2018), 10, Some(19), false)], "{line}");
        }
        assert_eq!(
            read("2018 May 1 2018 May 9"),
            [
                (Some(2018), 5, Some(1), false),
                (Some(2018), 5, Some(9), false)
            ]
        );
    }

    #[test]
    fn marks_a_misread_day_as_a_guess() {
        assert_eq!(
            read("Novernber 3   November | 1"),
            [(None, 11, Some(3), false), (None, 11, Some(11), true)]
        );
        assert_eq!(read("MayI1"), [(None, 5, Some(11), true)]);
    }

    #[test]
    fn prose_and_titles_are_no_headings() {
        for line in [
            "January 2012",
            "values may differ by 2",
            "MOON, 2019",
            "RA Dec HP",
            "may be",
            "a3 293 166+",
            "2019-02-29",
        ] {
            assert_eq!(read(line), [], "{line}");
        }
    }
}
