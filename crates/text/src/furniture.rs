//! The heads and feet of pages.

use moonpoly_table::Date;
use regex::Regex;

use crate::{Fragment, pattern};

/// A year, with the text that states it.
#[derive(Clone, Copy, Debug)]
pub struct StatedYear<'a> {
    /// The year.
    pub year: i32,
    /// Its digits, or the heading that they are part of.
    pub text: Fragment<'a>,
}

fn page_header() -> &'static Regex {
    // Scans part the letters of the title, and read its O as zero.
    pattern!(
        r"(?ix-u) \b
          (?: m\ ?[o0]\ ?[o0]\ ?n | almanac | coefficients
            | lunar\ (?:coordinates|polynomials?) )
          (?: [,.:\ \t] | for | the | year )*
          (\d{4}) \b"
    )
}

/// The year in a page header or title such as `MOON, 2019`.
pub fn page_year(line: Fragment<'_>) -> Option<StatedYear<'_>> {
    let text = line.slice(page_header().captures(&line)?.get(1)?.range());
    let year = text
        .parse()
        .ok()
        .filter(|year| Date::YEARS.contains(year))?;
    Some(StatedYear { year, text })
}

/// Compiles the patterns, which every page needs, on a core that would be idle.
pub(crate) fn prepare() {
    page_header();
    page_words();
}

fn page_words() -> &'static Regex {
    pattern!(r"(?i-u)daily +polynomial|ascension|declination|parallax|formula:")
}

/// Whether `line` is a page's title, the heads of its columns, or its formula.
pub(crate) fn is_furniture(line: &str) -> bool {
    page_words().is_match(line)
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
}
