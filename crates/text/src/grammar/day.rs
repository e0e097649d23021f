//! A day, or two side by side: a heading for each, and the rows a0 to a5.

use nom::Parser;
use nom::combinator::{not, peek};
use nom::multi::many_m_n;
use nom::sequence::terminated;

use super::stream::item;
use super::{Lines, Parsed};
use crate::block::{Block, SIDES};
use crate::line::{Heading, Line, Row};

fn heading(input: Lines<'_>) -> Parsed<Lines<'_>, Heading<'_>> {
    item(|line| match line {
        &Line::Heading(heading) if !heading.is_garbled() && heading.day.is_some() => Some(heading),
        _ => None,
    })
    .parse(input)
}

/// A well-formed row a`index` for `days` days.
fn row<'a>(index: usize, days: usize) -> impl Parser<Lines<'a>, Output = &'a Row<'a>, Error = ()> {
    item(move |line: &'a Line<'a>| match line {
        Line::Row(row) => row.regular_as(index, days).map(|_| row),
        _ => None,
    })
}

/// A further line of numbers. It would make the six rows before it ambiguous.
fn more_numbers(input: Lines<'_>) -> Parsed<Lines<'_>, ()> {
    item(|line| matches!(line, &Line::Row(_) | &Line::Numbers(_)).then_some(())).parse(input)
}

/// Parses one block. Its boundary and year are left unset, because they depend on what came before.
pub fn day(input: Lines<'_>) -> Parsed<Lines<'_>, Block<'_>> {
    let (input, headings) = many_m_n(1, SIDES, heading).parse(input)?;
    let days = headings.len();
    let rows = (
        row(0, days),
        row(1, days),
        row(2, days),
        row(3, days),
        row(4, days),
        row(5, days),
    );
    let (input, rows) = terminated(rows, peek(not(more_numbers))).parse(input)?;
    Ok((
        input,
        Block {
            rows: <[_; 6]>::from(rows).map(Some),
            days,
            headings,
            ..Block::default()
        },
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::testing::{ROWS, block, lines};

    fn days(text: &str) -> Option<usize> {
        day(Lines::new(lines(text)))
            .ok()
            .map(|(_, block)| block.days)
    }

    #[test]
    fn a_day_has_a_heading_and_six_rows_in_order() {
        let one = block("May 1", 1);
        assert_eq!(
            [days(&one), days(&block("May 1  May 9", 2))],
            [Some(1), Some(2)]
        );
        for damaged in [
            block("May 1", 2),
            block("May 1  May 9", 1),
            block("May I", 1),
            one.replace(ROWS[3], ""),
            one.replace(ROWS[3], ROWS[2]),
            one.clone() + ROWS[5],
        ] {
            assert_eq!(days(&damaged), None, "{damaged}");
        }
    }
}
