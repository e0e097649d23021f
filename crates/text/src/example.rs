//! The figures of the notes: the worked example and the statement of precision.

use std::collections::BTreeMap;
use std::ops::Range;

use moonpoly_table::{Coefficient, Date, Decimals, Example, Figure, Quantity, Rule, sexagesimal};
use nom::branch::alt;
use nom::bytes::complete::{is_a, tag};
use nom::character::complete::{char, digit1, multispace0, one_of, space0, u32 as number};
use nom::combinator::{consumed, map_opt, not, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use crate::fold::Folded;
use crate::{Remark, Span, heading, pattern};

/// The example's figures lie within so many bytes of the word `Example`; in print they take 900.
const REACH: usize = 4000;

/// What the notes give.
#[derive(Debug, Default)]
pub struct Front<'a> {
    pub example: Option<Example>,
    pub figures: BTreeMap<Figure, Span>,
    /// The example's year, with its text.
    pub year: Option<(i32, &'a str)>,
    /// The parts of the text that hold figures, and so are no rows.
    pub taken: Vec<Range<usize>>,
}

fn is_negative(input: &str) -> IResult<&str, bool> {
    opt(terminated(one_of("+-"), space0))
        .map(|sign| sign == Some('-'))
        .parse(input)
}

/// `558 973 61`: groups that no unit follows.
fn decimals(input: &str) -> IResult<&str, String> {
    let group = terminated(digit1, not(one_of("@.'hmHM")));
    separated_list1(char(' '), group)
        .map(|groups| groups.concat())
        .parse(input)
}

/// `-0° 005 2771` or `0.558 973 61`.
fn decimal(input: &str) -> IResult<&str, Coefficient> {
    let parts = (
        is_negative,
        digit1,
        preceded(alt((terminated(is_a("@."), space0), tag(","))), decimals),
    );
    map_opt(parts, |(negative, whole, decimals)| {
        Coefficient::parse(&format!(
            "{}{whole}.{decimals}",
            if negative { "-" } else { "" }
        ))
    })
    .parse(input)
}

/// `36s 058`, `55″.97`, `48.32s` or `67s`.
fn seconds(input: &str) -> IResult<&str, Coefficient> {
    let unit = || alt((tag("''"), is_a("\"sS")));
    let unit_first = preceded(
        (opt(char('.')), unit(), opt(one_of(". "))),
        terminated(digit1, not(one_of("@.'"))),
    );
    let unit_last = terminated(opt(preceded(char('.'), digit1)), opt(unit()));
    let parts = (digit1, alt((unit_first.map(Some), unit_last)));
    map_opt(parts, |(whole, decimals)| {
        Coefficient::parse(&format!("{whole}.{}", decimals.unwrap_or("")))
    })
    .parse(input)
}

/// `18h 36m 36s 058`, `-20° 58′ 55″ 97` or `58′ 33″ 370`, with the quantity its units suggest.
fn sixtieths(input: &str) -> IResult<&str, (Quantity, Coefficient)> {
    let whole = opt(terminated(number, (one_of("@hH"), multispace0)));
    let parts = (
        is_negative,
        whole,
        number,
        terminated(one_of("mM'"), multispace0),
        seconds,
    );
    map_opt(parts, |(negative, whole, minutes, unit, seconds)| {
        let quantity = match (unit, whole) {
            ('\'', Some(_)) => Quantity::Dec,
            ('\'', None) => Quantity::Hp,
            _ => Quantity::Ra,
        };
        Some((
            quantity,
            sexagesimal::join(negative, whole.unwrap_or(0), minutes, seconds)?,
        ))
    })
    .parse(input)
}

fn signed_seconds(input: &str) -> IResult<&str, Coefficient> {
    (is_negative, seconds)
        .map(|(negative, n)| {
            Coefficient::new(if negative { -n.units } else { n.units }, n.decimals)
        })
        .parse(input)
}

fn time_of_day(input: &str) -> IResult<&str, Coefficient> {
    sixtieths.map(|(_, seconds)| seconds).parse(input)
}

/// The figures found so far, each with its text.
type Figures<'a> = BTreeMap<Figure, (&'a str, Coefficient)>;

/// Reads the row of b`n`, and says whether it has the right number of values.
fn steps<'a>(mut text: &'a str, n: usize, figures: &mut Figures<'a>) -> bool {
    let mut values = Vec::new();
    while !text.is_empty() {
        if let Ok((rest, (own, (quantity, value)))) = consumed(sixtieths).parse(text) {
            figures.insert(Figure::Result(quantity), (own, value));
            text = rest;
        } else if let Ok((rest, value)) = consumed(decimal).parse(text) {
            values.push(value);
            text = rest;
        } else {
            text = &text[1..];
        }
    }
    let quantities: Vec<Quantity> = Quantity::ALL
        .into_iter()
        .filter(|quantity| n <= quantity.count())
        .collect();
    let whole = values.len() == quantities.len();
    figures.extend(
        quantities
            .into_iter()
            .zip(values)
            .filter(|_| whole)
            .map(|(quantity, value)| (Figure::Step(quantity, n), value)),
    );
    whole
}

impl<'a> Front<'a> {
    /// Reads the example in `text`, if its date is there, and gives what could not be read.
    fn example(&mut self, folded: &Folded, text: &'a str) -> Option<Vec<String>> {
        let labels: Vec<_> = pattern!(r"(?-u)\b[bB] ?([1-6])\b")
            .captures_iter(text)
            .take(6)
            .collect();
        let opening = &text[..labels
            .first()
            .map_or(text.len(), |label| label.get_match().start())];
        let date = pattern!(r"(?-u)\b(\d{4})\s+([A-Za-z]+\.?)\s+(\d\d?) ?[dD]?[,\s]+")
            .captures(opening)?;
        let (_, [year, month, day]) = date.extract();
        let after_date = &opening[date.get_match().end()..];
        let date = Date::in_almanac(
            year.parse().ok()?,
            heading::month(month)?,
            day.parse().ok()?,
        )?;
        let mut figures =
            Figures::from([(Figure::Ut1, consumed(time_of_day).parse(after_date).ok()?.1)]);
        self.year = Some((year.parse().ok()?, year));

        let mut unread = Vec::new();
        type Reader = for<'b> fn(&'b str) -> IResult<&'b str, Coefficient>;
        let equations: [(Figure, &regex::Regex, Reader); 3] = [
            (
                Figure::DeltaT,
                pattern!(r"(?i-u)(?:\bD|\?|delta) ?T\s*="),
                signed_seconds,
            ),
            (Figure::Tt, pattern!(r"(?i-u)\bT[TD]T?\s*="), time_of_day),
            (Figure::P, pattern!(r"(?i-u)\bp\s*="), decimal),
        ];
        for (figure, name, reader) in equations {
            let value = name.find(after_date).and_then(|name| {
                delimited(multispace0, consumed(reader), space0)
                    .parse(&after_date[name.end()..])
                    .ok()
            });
            match value {
                Some((_, value)) => drop(figures.insert(figure, value)),
                None => unread.push(figure.to_string()),
            }
        }
        let mut rows = [false; 6];
        for (n, label) in labels.iter().enumerate() {
            let row = &text[label.get_match().end()
                ..labels
                    .get(n + 1)
                    .map_or(text.len(), |next| next.get_match().start())];
            // The last row ends where the next words begin, or the tables.
            let row = &row[..pattern!(r"(?-u)[A-Za-z]{3}|\b[aA] ?0")
                .find(row)
                .map_or(row.len(), |word| word.start())];
            let step = usize::from(label[1].as_bytes()[0] - b'0');
            rows[step - 1] = steps(row, step, &mut figures);
        }
        unread.extend(
            (1..=6)
                .filter(|n| !rows[n - 1])
                .map(|n| format!("the b{n} row")),
        );
        let results = Quantity::ALL.map(Figure::Result);
        unread.extend(
            results
                .iter()
                .filter(|figure| !figures.contains_key(figure))
                .map(Figure::to_string),
        );

        let end = figures
            .values()
            .map(|(own, _)| folded.offset(own) + own.len())
            .max()?;
        self.taken.push(folded.offset(text)..end);
        self.figures = figures
            .iter()
            .map(|(&figure, (own, _))| (figure, folded.span(own)))
            .collect();
        self.example = Some(Example {
            date,
            figures: figures
                .into_iter()
                .map(|(figure, (_, value))| (figure, value))
                .collect(),
        });
        Some(unread)
    }

    /// Finds a statement of precision whose three figures all carry a degree sign.
    fn precision(&mut self, folded: &Folded) -> Option<Remark> {
        let found = pattern!(
            r#"(?-u)\x1a ?0@[. ]*(\d{1,9})[\s,;|"]+\x1a ?0@[. ]*(\d{1,9})[\s,;|"]+\x1a ?0@[. ]*(\d{1,9})"#
        )
        .captures(folded.text())?;
        let figures = found.extract::<3>().1.map(|digits| format!("0.{digits}"));
        let units = |quantity: Quantity| {
            let degrees = figures[quantity as usize].parse().unwrap_or(0.0)
                / sexagesimal::seconds_per_degree(quantity);
            degrees * Decimals::ALMANAC.degree(quantity)
        };
        let ([ra, dec, hp], [ra_units, dec_units, hp_units]) = (&figures, Quantity::ALL.map(units));
        let message = format!(
            "the stated precision has degree signs for its units: read as ±{ra} s of time, ±{dec}″ and ±{hp}″ \
             ({ra_units:.1}, {dec_units:.1} and {hp_units:.1} in the last place)"
        );
        self.taken.push(found.get_match().range());
        Some(Remark {
            rule: Rule::PrecisionUnits,
            message,
            span: folded.span_of(found.get_match().range()),
        })
    }
}

/// Reads the first worked example and the statement of precision.
pub fn read<'a>(folded: &'a Folded, remarks: &mut Vec<Remark>) -> Front<'a> {
    let (mut front, text) = (Front::default(), folded.text());
    remarks.extend(front.precision(folded));
    let mut unchecked = None;
    for word in pattern!(r"(?i-u)example").find_iter(text).take(20) {
        let near = &text[word.start()..text.len().min(word.start() + REACH)];
        let span = folded.span(word.as_str());
        if let Some(unread) = front.example(folded, near) {
            let unread = Some(unread)
                .filter(|unread| !unread.is_empty())
                .map(moonpoly_table::words::listed);
            unchecked = unread.map(|unread| {
                (
                    span,
                    format!(
                        "cannot read {unread} of the worked example; the rest of it is checked"
                    ),
                )
            });
            break;
        } else if pattern!(r"(?-u)\b[bB] ?1\s+[+-]").is_match(near) {
            unchecked = Some((
                span,
                "cannot read the date and time of the worked example, so it is not checked"
                    .to_owned(),
            ));
        }
    }
    remarks.extend(unchecked.map(|(span, message)| Remark {
        rule: Rule::UncheckedExample,
        message,
        span,
    }));
    front
}
