//! Day headings and page furniture.

use moonpoly_table::{Date, MONTHS};

use crate::{lookalike, pattern};

/// A day's heading, as written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heading<'a> {
    pub text: &'a str,
    pub year: Option<i32>,
    pub month: u32,
    pub day: Option<u32>,
    /// Whether the day is a guess at misread characters.
    pub garbled: bool,
}

/// The month (from 1) that `word` names in full or cut short, with or without a full stop.
pub fn month(word: &str) -> Option<u32> {
    let word = word.trim_end_matches('.');
    let begins = |name: &&str| {
        word.len() >= 3
            && name
                .get(..word.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    MONTHS.iter().position(begins).map(|n| n as u32 + 1)
}

/// Whether `word` names a day of the week.
pub fn is_weekday(word: &str) -> bool {
    pattern!(r"(?i-u)^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?$").is_match(word)
}

/// The fewest insertions, deletions and replacements that turn `a` into `b`.
fn distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, x) in a.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, y) in b.bytes().enumerate() {
            let best = (diagonal + usize::from(!x.eq_ignore_ascii_case(&y)))
                .min(row[j] + 1)
                .min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}

/// The month that a possibly misread `word` begins with, and the length of its name there.
fn misread_month(word: &str) -> Option<(u32, usize)> {
    let with_day = |name: &&str| {
        word.len() <= name.len() + 2
            && word
                .get(..name.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(name))
    };
    let near = |name: &&str| word.len() <= 11 && distance(word, name) <= (name.len() - 1) / 3;
    let exact = month(word).map(|month| (month, word.len()));
    exact
        .or_else(|| {
            MONTHS
                .iter()
                .position(with_day)
                .map(|n| (n as u32 + 1, MONTHS[n].len()))
        })
        .or_else(|| {
            MONTHS
                .iter()
                .position(near)
                .map(|n| (n as u32 + 1, word.len()))
        })
}

/// The day that `text` gives, and whether it took a guess.
fn day(text: &str) -> (Option<u32>, bool) {
    let characters = text.bytes().filter(|b| !b" \t.,:;'\"".contains(b));
    let digit = |b: u8| {
        if b.is_ascii_digit() {
            Some(b - b'0')
        } else {
            lookalike::digits(b).first().map(|choice| choice.0)
        }
    };
    let digits: Option<Vec<u8>> = characters.map(digit).collect();
    let day = digits
        .filter(|digits| (1..=2).contains(&digits.len()))
        .map(|digits| digits.iter().fold(0, |n, &d| n * 10 + u32::from(d)));
    (
        day,
        day.is_none()
            || !text
                .trim_end_matches('.')
                .bytes()
                .all(|b| b.is_ascii_digit()),
    )
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| " \t,#*\"".contains(c))
}

/// The headings of `line`, if it holds nothing else.
pub(crate) fn headings(line: &str) -> Option<Vec<Heading<'_>>> {
    let iso = pattern!(r"(?-u)\d{4}-\d\d-\d\d");
    if line.len() > 400 {
        return None;
    } else if iso.is_match(line) && iso.split(line).all(|rest| trimmed(rest).is_empty()) {
        let heading = |text| {
            let (year, month, day) = Date::parse(text)?.parts();
            Some(Heading {
                text,
                year: Some(year),
                month,
                day: Some(day),
                garbled: false,
            })
        };
        return iso
            .find_iter(line)
            .map(|found| heading(found.as_str()))
            .collect();
    }
    let (mut months, mut limits, mut strangers) = (Vec::new(), Vec::new(), 0);
    for word in pattern!("[A-Za-z]{3,}").find_iter(line) {
        limits.push(word.start());
        match misread_month(word.as_str()) {
            Some((month, length)) => months.push((month, word.start()..word.start() + length)),
            None => strangers += usize::from(!is_weekday(word.as_str())),
        }
    }
    // One unknown word beside one heading is the other heading, misread.
    if months.is_empty()
        || months.len() + strangers > 2
        || line.bytes().filter(u8::is_ascii_digit).count() > 12
    {
        return None;
    }
    let before = pattern!(r"(?-u)\b(?:(\d{4}),?|(\d\d?)\.?) {1,2}$");
    let year_after = pattern!(r"(?-u)^([ -~]*?)[, ]+(\d{4})$");
    let first = before.captures(&line[..months[0].1.start]);
    let (year_first, day_first) = first.map_or((false, false), |found| {
        (
            found.get(1).is_some(),
            found.get(2).is_some() && strangers == 0,
        )
    });
    let heading = |(month, name): &(u32, std::ops::Range<usize>)| {
        let prefix = |end: usize| {
            before
                .captures(&line[..end])
                .filter(|_| year_first || day_first)
        };
        let limit = limits.iter().find(|&&start| start > name.start);
        let limit = limit.map_or(line.len(), |&next| {
            prefix(next).map_or(next, |found| found.get_match().start().max(name.end))
        });
        let rest = line[name.end..limit].trim_end_matches(|c: char| " \t,#*\"".contains(c));
        let own = prefix(name.start);
        let part = |n: usize| {
            own.as_ref()
                .and_then(|found| found.get(n))
                .map(|part| part.as_str())
        };
        let tail = year_after
            .captures(rest)
            .map(|found| found.extract::<2>().1);
        let (day, garbled) = day(trimmed(
            part(2)
                .unwrap_or(tail.map_or(rest, |tail| tail[0]))
                .trim_start_matches('.'),
        ));
        let year = part(1)
            .or(tail.map(|tail| tail[1]))
            .and_then(|year| year.parse().ok());
        let start = own
            .as_ref()
            .map_or(name.start, |found| found.get_match().start());
        Heading {
            text: &line[start..name.end + rest.len()],
            year,
            month: *month,
            day,
            garbled,
        }
    };
    let found: Vec<Heading<'_>> = months.iter().map(heading).collect();
    // `January 2012` is a title, `Moon January` is prose, and `Dec HP` heads columns.
    let is_day = |heading: &Heading<'_>| {
        let in_full = heading
            .text
            .split(|c: char| !c.is_ascii_alphabetic())
            .next()
            .is_some_and(|name| name.len() >= MONTHS[heading.month as usize - 1].len());
        let is_verb = heading.garbled && heading.text.starts_with("may");
        !is_verb && (heading.day.is_some() || (heading.year.is_none() && strangers == 0 && in_full))
    };
    found.iter().all(is_day).then_some(found)
}

/// The year in a page header or title such as `MOON, 2019`, with its text.
pub fn page_year(line: &str) -> Option<(i32, &str)> {
    let header = pattern!(
        r"(?i-u)\b(?:m ?[o0] ?[o0] ?n|almanac|lunar (?:coordinates|polynomials?)|coefficients)(?:[,.: \t]|for|the|year)*(\d{4})\b"
    );
    let text = header.captures(line)?.get(1)?.as_str();
    Some((
        text.parse()
            .ok()
            .filter(|year| Date::YEARS.contains(year))?,
        text,
    ))
}

/// Whether `line` is part of the head or foot of a page.
pub(crate) fn is_furniture(line: &str) -> bool {
    pattern!(r"(?i-u)daily +polynomial|ascension|declination|parallax|formula:").is_match(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Vec<(Option<i32>, u32, Option<u32>, bool)> {
        headings(line)
            .unwrap_or_default()
            .iter()
            .map(|h| (h.year, h.month, h.day, h.garbled))
            .collect()
    }

    #[test]
    fn reads_the_usual_spellings() {
        assert_eq!(
            read("\t\tJanuary 0\t\t\tJANUARY 8\t"),
            [(None, 1, Some(0), false), (None, 1, Some(8), false)]
        );
        for line in [
            "2018 October 19",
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
        ] {
            assert_eq!(read(line), [], "{line}");
        }
    }
}
