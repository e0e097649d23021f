//! A page: its head, and its days down the left and then down the right.

use moonpoly_table::{DAYS_PER_PAGE, MONTHS};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{eof, peek, value, verify};
use nom::multi::{fold_many_m_n, many_m_n};

use super::day::day;
use super::stream::item;
use super::{Lines, Parsed};
use crate::block::{Block, Boundary, SIDES};
use crate::furniture::StatedYear;
use crate::line::{Heading, Line};

/// The most lines of furniture above the first day. With each word of the column heads on its own
/// line, and the foot of the page before, there are ten.
const LONGEST_HEAD: usize = 32;
/// Days in the shortest month.
const SHORTEST_MONTH: u32 = 28;

/// A line of furniture, with the year that it names.
fn furniture(input: Lines<'_>) -> Parsed<Lines<'_>, Option<StatedYear<'_>>> {
    item(|line| match line {
        &Line::Furniture(year) => Some(year),
        _ => None,
    })
    .parse(input)
}

/// The furniture above a page, with the last year that it names.
fn head(input: Lines<'_>) -> Parsed<Lines<'_>, Option<StatedYear<'_>>> {
    fold_many_m_n(
        1,
        LONGEST_HEAD,
        furniture,
        || None,
        |earlier, year| year.or(earlier),
    )
    .parse(input)
}

fn end(input: Lines<'_>) -> Parsed<Lines<'_>, ()> {
    peek(alt((value((), furniture), value((), eof)))).parse(input)
}

/// Whether `next` heads the day after `heading`, in some year.
fn follows(heading: &Heading<'_>, next: &Heading<'_>) -> bool {
    if next.month == heading.month {
        next.day == heading.day.map(|day| day + 1)
    } else {
        next.month == heading.month % MONTHS.len() as u32 + 1
            && next.day == Some(1)
            && heading.day >= Some(SHORTEST_MONTH)
    }
}

fn runs_down_the_columns(blocks: &[Block<'_>]) -> bool {
    let headings = (0..SIDES).flat_map(|side| {
        blocks
            .iter()
            .filter_map(move |block| block.headings.get(side))
    });
    headings
        .clone()
        .zip(headings.skip(1))
        .all(|(heading, next)| follows(heading, next))
}

/// The blocks of a page, with the year of its head. Its right-hand days may
/// stand below the left-hand ones, in blocks of their own.
pub fn page(input: Lines<'_>) -> Parsed<Lines<'_>, Vec<Block<'_>>> {
    let days = verify(many_m_n(1, DAYS_PER_PAGE, day), |blocks: &[Block<'_>]| {
        runs_down_the_columns(blocks)
    });
    let (input, (year, mut blocks, ())) = (head, days, end).parse(input)?;
    for (n, block) in blocks.iter_mut().enumerate() {
        block.year = year;
        block.boundary = if n == 0 {
            Boundary::NewPage
        } else {
            Boundary::SamePage
        };
    }
    Ok((input, blocks))
}

#[cfg(test)]
mod tests {
    use nom::combinator::all_consuming;
    use nom::multi::{many0, many1};
    use nom::sequence::terminated;

    use super::*;
    use crate::grammar::testing::{block, lines};

    fn blocks(headings: &[&str]) -> Option<usize> {
        let blocks: String = headings
            .iter()
            .map(|line| block(line, line.split("  ").count()))
            .collect();
        let lines = lines(&format!(
            "MOON, 2012\nDAILY POLYNOMIAL COEFFICIENTS\n{blocks}"
        ));
        let (_, blocks) = page(Lines::new(lines)).ok()?;
        assert!(blocks.iter().all(|block| block.year.unwrap().year == 2012));
        Some(blocks.len())
    }

    #[test]
    fn dates_run_down_the_left_and_then_down_the_right() {
        assert_eq!(blocks(&["May 30  June 1", "May 31  June 2"]), Some(2));
        assert_eq!(
            blocks(&["December 30  December 32", "December 31"]),
            Some(2)
        );
        assert_eq!(blocks(&["May 1  May 2", "May 3  May 4"]), None);
        assert_eq!(blocks(&["May 1", "May 3"]), None);
        assert_eq!(blocks(&["May 20", "June 1"]), None);
    }

    /// A row is well-formed only if the grammar read it, and a page only if all its rows are.
    #[test]
    fn a_valid_year_is_read_by_the_grammar_alone() {
        let lines = lines(include_str!(
            "../../../../fixtures/2019/pdftotext-layout.txt"
        ));
        let mut volume = all_consuming(terminated(many1(page), many0(furniture)));
        let (_, pages) = volume.parse(Lines::new(lines)).unwrap();
        let days: usize = pages.iter().flatten().map(|block| block.days).sum();
        assert_eq!((pages.len(), days), (23, 367));
    }
}
