//! One coefficient, exactly as it should be written.

use moonpoly_table::{Coefficient, Sign};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while_m_n;
use nom::character::complete::char;
use nom::combinator::{all_consuming, map_opt, opt, value, verify};
use nom::sequence::separated_pair;

use super::stream::item;
use super::{Parsed, Tokens};
use crate::Location;
use crate::fold::DEGREE;
use crate::line::RegularCell;
use crate::token::{Gap, Token};

/// The number of decimals in the first group. The rest form the last group.
pub const FIRST_GROUP: usize = 4;
/// The most digits before the point, as in 359°.
pub const WHOLE_DIGITS: usize = 3;
/// The last coefficient that is always printed with its point and leading zeros.
pub const LAST_POINTED: usize = 1;

#[derive(Clone, Copy)]
struct Group {
    value: i64,
    length: usize,
}

impl Group {
    fn followed_by(self, next: Self) -> Self {
        Self {
            value: self.value * 10_i64.pow(next.length as u32) + next.value,
            length: self.length + next.length,
        }
    }
}

pub fn number(digits: &[u8]) -> i64 {
    digits
        .iter()
        .fold(0, |number, digit| number * 10 + i64::from(digit - b'0'))
}

fn digits<'a>(least: usize, most: usize) -> impl Parser<&'a str, Output = Group, Error = ()> {
    take_while_m_n(least, most, |c: char| c.is_ascii_digit()).map(|text: &str| Group {
        value: number(text.as_bytes()),
        length: text.len(),
    })
}

/// The point, with the degree sign that a0 has over it, in either order.
fn point(input: &str) -> Parsed<&str, ()> {
    let degree = || opt(char(DEGREE.into()));
    value((), (degree(), char('.'), degree())).parse(input)
}

/// `353.4028`
fn pointed_group(input: &str) -> Parsed<&str, Group> {
    separated_pair(
        digits(1, WHOLE_DIGITS),
        point,
        digits(FIRST_GROUP, FIRST_GROUP),
    )
    .map(|(whole, decimals)| whole.followed_by(decimals))
    .parse(input)
}

/// `625`, whose point and leading zeros are left out.
fn bare_group(input: &str) -> Parsed<&str, Group> {
    digits(1, FIRST_GROUP).parse(input)
}

/// `765+`
fn signed_group(input: &str) -> Parsed<&str, (Group, Sign)> {
    let sign = alt((value(Sign::Plus, char('+')), value(Sign::Minus, char('-'))));
    (digits(1, Coefficient::MAX_DIGITS), sign).parse(input)
}

/// A token that `parser` reads whole.
struct Part<T> {
    content: T,
    gap: Gap,
    location: Location,
}

/// Whether `token` is separated from the token before it.
fn is_plain(token: &Token<'_>) -> bool {
    token.gap != Gap::None
}

fn part<'t, 'a: 't, T>(
    parser: fn(&str) -> Parsed<&str, T>,
) -> impl Parser<Tokens<'t, 'a>, Output = Part<T>, Error = ()> {
    item(move |token: &Token<'a>| {
        let (_, content) = all_consuming(parser).parse(&token.text).ok()?;
        is_plain(token).then_some(Part {
            content,
            gap: token.gap,
            location: token.location,
        })
    })
}

/// Coefficient a`index` in print: `353.4028 765+`, `625 624-` or `8+`.
pub fn printed<'t, 'a: 't>(
    index: usize,
    decimals: u8,
) -> impl Parser<Tokens<'t, 'a>, Output = RegularCell, Error = ()> {
    let last_length = usize::from(decimals).saturating_sub(FIRST_GROUP);
    let may_be_bare = index > LAST_POINTED;
    let first = alt((
        part(pointed_group),
        verify(part(bare_group), move |_| may_be_bare),
    ));
    let two_groups = map_opt((first, part(signed_group)), move |(first, last)| {
        let (group, sign) = last.content;
        (last.gap == Gap::Space && group.length == last_length).then(|| RegularCell {
            units: sign.apply(first.content.followed_by(group).value),
            location: first.location.through(last.location),
        })
    });
    let one_group = map_opt(part(signed_group), move |only| {
        let (group, sign) = only.content;
        (may_be_bare && group.length <= last_length).then_some(RegularCell {
            units: sign.apply(group.value),
            location: only.location,
        })
    });
    alt((two_groups, one_group))
}

/// An ordinary decimal with its point: `-0.0218902`.
pub fn decimal<'t, 'a: 't>(
    decimals: u8,
) -> impl Parser<Tokens<'t, 'a>, Output = RegularCell, Error = ()> {
    item(move |token: &Token<'a>| {
        let units = Coefficient::parse(&token.text)?.units_at(decimals)?;
        (is_plain(token) && token.text.contains('.')).then_some(RegularCell {
            units,
            location: token.location,
        })
    })
}
