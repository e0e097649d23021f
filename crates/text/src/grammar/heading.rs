//! A line of headings: `January 0   January 8`, or `2018 October 19`.

use std::ops::RangeInclusive;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{all_consuming, peek};
use nom::multi::many_m_n;
use nom::sequence::terminated;

use super::stream::item;
use super::{Parsed, Tokens};
use crate::block::SIDES;
use crate::line::{Heading, HeadingForm};
use crate::token::{Gap, Phrase, Token};
use crate::{Fragment, names};

/// The value of a token, and the token.
type Valued<'t, 'a> = (u32, &'t Token<'a>);

fn number<'t, 'a: 't>(
    lengths: RangeInclusive<usize>,
) -> impl Parser<Tokens<'t, 'a>, Output = Valued<'t, 'a>, Error = ()> {
    item(move |token: &'t Token<'a>| {
        let digits = lengths.contains(&token.text.len())
            && token.text.bytes().all(|byte| byte.is_ascii_digit());
        Some((token.text.parse().ok().filter(|_| digits)?, token))
    })
}

fn month<'t, 'a>(input: Tokens<'t, 'a>) -> Parsed<Tokens<'t, 'a>, Valued<'t, 'a>> {
    item(|token: &'t Token<'a>| {
        Some((
            names::month_where(|name| name.eq_ignore_ascii_case(&token.text))?,
            token,
        ))
    })
    .parse(input)
}

/// `January 0`
fn heading<'t, 'a: 't>(
    line: Fragment<'a>,
) -> impl Parser<Tokens<'t, 'a>, Output = Heading<'a>, Error = ()> {
    (month, number(1..=2)).map(move |((month, first), (day, last))| {
        let Phrase { text, location } = Phrase::new(line, first, last);
        Heading {
            text,
            location,
            year: None,
            month,
            day: Some(day),
            form: HeadingForm::Words,
        }
    })
}

/// `2018 October 19`
fn heading_with_year<'t, 'a: 't>(
    line: Fragment<'a>,
) -> impl Parser<Tokens<'t, 'a>, Output = Heading<'a>, Error = ()> {
    // A number that is further away than one space is not part of the heading.
    let near = peek(item(|token: &Token<'a>| {
        (token.gap == Gap::Space).then_some(())
    }));
    (terminated(number(4..=4), near), heading(line)).map(move |((year, first), heading)| Heading {
        text: line.within(first.text.start()..heading.text.end()),
        location: first.location.through(heading.location),
        year: Some(year as i32),
        ..heading
    })
}

/// Parses all of `input`, which holds the tokens of `line`.
pub fn headings<'t, 'a>(
    line: Fragment<'a>,
    input: Tokens<'t, 'a>,
) -> Parsed<Tokens<'t, 'a>, Vec<Heading<'a>>> {
    all_consuming(alt((
        many_m_n(1, SIDES, heading(line)),
        many_m_n(1, SIDES, heading_with_year(line)),
    )))
    .parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Notation;
    use crate::grammar::testing::lexer;

    fn read(line: &str) -> Vec<(&'static str, Option<i32>, u32, Option<u32>)> {
        let lexer = lexer(line, Notation::Printed);
        let tokens: Vec<Token<'_>> = lexer.tokens(lexer.folded.text()).collect();
        let found = headings(lexer.folded.text(), Tokens::new(&tokens))
            .map_or(Vec::new(), |(_, found)| found);
        found
            .iter()
            .map(|heading| {
                (
                    heading.text.as_str(),
                    heading.year,
                    heading.month,
                    heading.day,
                )
            })
            .collect()
    }

    #[test]
    fn reads_one_heading_or_two() {
        assert_eq!(
            read("\t\tJanuary 0\t\t\tDECEMBER 32"),
            [
                ("January 0", None, 1, Some(0)),
                ("DECEMBER 32", None, 12, Some(32))
            ]
        );
        assert_eq!(
            read("2018 October 19"),
            [("2018 October 19", Some(2018), 10, Some(19))]
        );
    }

    #[test]
    fn refuses_titles_misreadings_and_other_spellings() {
        for line in [
            "January 2012",
            "Novernber 3",
            "May I1",
            "Oct. 19",
            "May 1 May 2 May 3",
            "May 1 TT",
            "2012      May 1",
        ] {
            assert_eq!(read(line), [], "{line}");
        }
    }
}
