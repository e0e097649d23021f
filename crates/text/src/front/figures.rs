//! The forms that the figures of the worked example take. `@` is the folded degree sign.

use moonpoly_table::{Coefficient, Quantity, Sign, sexagesimal};
use nom::branch::alt;
use nom::bytes::complete::{is_a, tag};
use nom::character::complete::{char, digit1, multispace0, one_of, space0, u32 as number};
use nom::combinator::{map_opt, not, opt};
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

fn sign(input: &str) -> IResult<&str, Sign> {
    opt(terminated(one_of("+-"), space0))
        .map(|sign| {
            if sign == Some('-') {
                Sign::Minus
            } else {
                Sign::Plus
            }
        })
        .parse(input)
}

/// `558 973 61`: groups that no unit follows.
fn groups(input: &str) -> IResult<&str, String> {
    let group = terminated(digit1, not(one_of("@.'hmHM")));
    separated_list1(char(' '), group)
        .map(|groups| groups.concat())
        .parse(input)
}

/// `-0° 005 2771` or `0.558 973 61`.
pub fn decimal(input: &str) -> IResult<&str, Coefficient> {
    let point = alt((terminated(is_a("@."), space0), tag(",")));
    map_opt(
        (sign, digit1, preceded(point, groups)),
        |(sign, whole, fraction)| {
            Coefficient::parse(&format!("{}{whole}.{fraction}", sign.symbol()))
        },
    )
    .parse(input)
}

fn unit_of_seconds(input: &str) -> IResult<&str, &str> {
    alt((tag("''"), is_a("\"sS"))).parse(input)
}

/// `36s 058`, `55″.97`, `48.32s` or `67s`.
fn seconds(input: &str) -> IResult<&str, Coefficient> {
    let unit_first = preceded(
        (opt(char('.')), unit_of_seconds, opt(one_of(". "))),
        terminated(digit1, not(one_of("@.'"))),
    );
    let unit_last = terminated(opt(preceded(char('.'), digit1)), opt(unit_of_seconds));
    map_opt(
        (digit1, alt((unit_first.map(Some), unit_last))),
        |(whole, fraction)| Coefficient::parse(&format!("{whole}.{}", fraction.unwrap_or(""))),
    )
    .parse(input)
}

/// `18h 36m 36s 058`, `-20° 58′ 55″ 97` or `58′ 33″ 370` in seconds, with the
/// quantity that its units suggest.
pub fn angle(input: &str) -> IResult<&str, (Quantity, Coefficient)> {
    let whole = opt(terminated(number, (one_of("@hH"), multispace0)));
    let parts = (
        sign,
        whole,
        number,
        terminated(one_of("mM'"), multispace0),
        seconds,
    );
    map_opt(parts, |(sign, whole, minutes, unit, seconds)| {
        let quantity = match (unit, whole) {
            ('\'', Some(_)) => Quantity::Dec,
            ('\'', None) => Quantity::Hp,
            _ => Quantity::Ra,
        };
        Some((
            quantity,
            sexagesimal::join(sign == Sign::Minus, whole.unwrap_or(0), minutes, seconds)?,
        ))
    })
    .parse(input)
}

/// `-2s 7`
pub fn signed_seconds(input: &str) -> IResult<&str, Coefficient> {
    (sign, seconds)
        .map(|(sign, size)| Coefficient::new(sign.apply(size.units), size.decimals))
        .parse(input)
}

/// `13h 23m 48s 32` in seconds.
pub fn time_of_day(input: &str) -> IResult<&str, Coefficient> {
    angle.map(|(_, seconds)| seconds).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_may_stand_for_the_point() {
        assert_eq!(
            decimal("-0@ 005 2771 +1@"),
            Ok((" +1@", Coefficient::new(-52_771, 7)))
        );
        for text in ["13h 23m 48s32", "13h23m48.32s", "13h 23m 48.s32"] {
            assert_eq!(
                time_of_day(text),
                Ok(("", Coefficient::new(4_822_832, 2))),
                "{text}"
            );
        }
        assert_eq!(
            angle("58' 33'' 370"),
            Ok(("", (Quantity::Hp, Coefficient::new(3_513_370, 3))))
        );
    }
}
