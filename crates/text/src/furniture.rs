//! Page furniture: the running heads and feet of pages.

use moonpoly_table::Date;
use regex::Regex;

use crate::{Fragment, names, pattern};

#[derive(Clone, Copy, Debug)]
pub struct StatedYear<'a> {
    pub year: i32,
    /// Its digits, or the heading that they are part of.
    pub text: Fragment<'a>,
}

/// This pattern and the next are for a line in lower case. Patterns that ignore case themselves take
/// several times as long to compile.
fn page_header() -> &'static Regex {
    // OCR splits the letters of the title, and reads its O as a zero.
    pattern!(
        r"(?x-u) \b
          (?: m\ ?[o0]\ ?[o0]\ ?n | almanac | coefficients
            | lunar\ (?:coordinates|polynomials?) )
          (?: [,.:\ \t] | for | the | year )*
          (\d{4}) \b"
    )
}

/// Whether `word` can be part of a title, rather than of a sentence about it.
fn is_of_a_title(word: &str) -> bool {
    const WORDS: &str = "the astronomical nautical almanac moon lunar daily polynomial \
        polynomials coefficients coordinates apparent geocentric section table tables for year";

    word.len() < names::SHORTEST
        || WORDS
            .split(' ')
            .any(|known| word.eq_ignore_ascii_case(known))
}

/// Whether the year between `before` and `after` is in a title. A page's own
/// header is in capitals, and may share its line with anything.
fn is_title(before: &str, matched: &str, after: &str) -> bool {
    if matched.starts_with('M') && !matched.contains(|c: char| c.is_ascii_lowercase()) {
        return true;
    }
    let mut words = before
        .split(|c: char| !c.is_ascii_alphabetic())
        .filter(|word| !word.is_empty());
    let opens_a_sentence = words
        .clone()
        .next()
        .is_none_or(|first| first != "the" && first != "of");
    let next = after.strip_prefix(", ").or(after.strip_prefix(' '));
    let next_word = next.and_then(|rest| rest.split(|c: char| !c.is_ascii_alphabetic()).next());
    let runs_on = next_word.is_some_and(|word| {
        word.starts_with(|c: char| c.is_ascii_lowercase())
            && (word.len() < names::SHORTEST || !is_of_a_title(word))
    });
    opens_a_sentence && words.all(is_of_a_title) && !runs_on && !after.starts_with('.')
}

/// The year in a page header or title such as `MOON, 2019`.
pub fn page_year(line: Fragment<'_>) -> Option<StatedYear<'_>> {
    let lower_case = line.to_ascii_lowercase();
    let found = page_header().captures(&lower_case)?;
    let (whole, text) = (found.get_match(), line.slice(found.get(1)?.range()));
    let year = text
        .parse()
        .ok()
        .filter(|year| Date::YEARS.contains(year))?;
    is_title(
        &line[..whole.start()],
        &line[whole.range()],
        &line[whole.end()..],
    )
    .then_some(StatedYear { year, text })
}

/// Whether `line` is a page's title, the heads of its columns, or its formula.
pub(crate) fn is_furniture(line: &str) -> bool {
    pattern!(r"(?-u)daily +polynomial|ascension|declination|parallax|formula:")
        .is_match(&line.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_names_the_year_and_a_page_number_does_not() {
        let year =
            |line| page_year(Fragment::new(line)).map(|stated| (stated.year, stated.text.range()));
        assert_eq!(year("D22  M 0ON, 2019"), Some((2019, 12..16)));
        assert_eq!(
            year("Lunar polynomials for the year 1987"),
            Some((1987, 31..35))
        );
        assert_eq!(
            [year("MOON 22"), year("MOON, 0000"), year("honeymoon 2019")],
            [None, None, None]
        );
    }

    #[test]
    fn a_sentence_states_no_year() {
        let year = |line| page_year(Fragment::new(line)).map(|stated| stated.year);
        for title in [
            "The Astronomical Almanac for 2008",
            "# Moon 2008 coefficients (typed by AB)",
            "Lunar polynomials, 2008\t\tchecked",
        ] {
            assert_eq!(year(title), Some(2008), "{title}");
        }
        for sentence in [
            "The method is that of the Almanac for 2008",
            "the Almanac for 2008, and",
            "The Almanac for 2008 is the first to have it",
            "Astronomical Almanac for 2008.",
        ] {
            assert_eq!(year(sentence), None, "{sentence}");
        }
    }
}
