//! Splits delimited text into records of fields, each with its offset.

use moonpoly_table::Coefficient;
use moonpoly_text::Fragment;
use moonpoly_text::fold::DEGREE;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_while};
use nom::character::complete::char;
use nom::combinator::{eof, peek, recognize};
use nom::multi::many0_count;
use nom::{IResult, Parser};

/// The field delimiters, the least ambiguous first. A space stands for any run of whitespace.
pub const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// The closing quote must be within this many bytes, so that an unclosed quote affects only its own
/// line.
const LONGEST_QUOTE: usize = 4096;

/// How the records of a source are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Delimited,
    /// The delimiter is a space, which fields may also contain.
    Spaced,
    Json,
}

impl Syntax {
    pub fn of(delimiter: char) -> Self {
        if delimiter == ' ' {
            Self::Spaced
        } else {
            Self::Delimited
        }
    }
}

/// A field, and what follows it from its delimiter on.
struct Split<'a> {
    field: Fragment<'a>,
    rest: Fragment<'a>,
}

/// Spaces around a quoted field, unless they are the delimiter.
fn padding<'a>(
    delimiter: char,
) -> impl Parser<&'a str, Output = &'a str, Error = nom::error::Error<&'a str>> {
    take_while(move |c| c == ' ' && delimiter != ' ')
}

fn within_quotes(input: &str) -> IResult<&str, usize> {
    many0_count(alt((is_not("\""), tag("\"\"")))).parse(input)
}

fn quoted(text: Fragment<'_>, delimiter: char) -> Option<Split<'_>> {
    let near = text.first(LONGEST_QUOTE);
    let (opening, _) = near.read((padding(delimiter), char('"')))?;
    let (field, _) = near.skip(opening.len()).read(within_quotes)?;
    let end = peek(alt((recognize(char(delimiter)), tag("\n"), eof)));
    let (closing, _) =
        near.within(field.end()..near.end())
            .read((char('"'), padding(delimiter), end))?;
    Some(Split {
        field,
        rest: text.within(closing.end()..text.end()),
    })
}

fn bare(text: Fragment<'_>, delimiter: char) -> Option<Split<'_>> {
    let (field, _) = text.read(take_till(|c| {
        c == delimiter || c == '\n' || (delimiter == ' ' && c == '\t')
    }))?;
    Some(Split {
        field,
        rest: text.skip(field.len()),
    })
}

/// One line of fields, trimmed and without their quotes.
pub struct Record<'a> {
    pub line: Fragment<'a>,
    pub fields: Vec<Fragment<'a>>,
}

/// Splits a field that has one number on each of several lines into the empty fields after it.
/// Programs that extract tables from PDFs merge cells in that way.
fn spread(fields: &mut [Fragment<'_>]) {
    for at in 0..fields.len() {
        if !fields[at].contains('\n') {
            continue;
        }
        let lines = Vec::from_iter(fields[at].parts(b'\n').map(Fragment::trim));
        if lines.iter().all(|line| number(line).is_some())
            && let Some(room) = fields.get_mut(at..at + lines.len())
            && room[1..].iter().all(|field| field.is_empty())
        {
            room.copy_from_slice(&lines);
        }
    }
}

fn take_record<'a>(text: &mut Fragment<'a>, delimiter: char) -> Option<Record<'a>> {
    let whole = Some(*text).filter(|text| !text.is_empty())?;
    let mut fields = Vec::new();
    loop {
        let Split { field, rest } = quoted(*text, delimiter).or_else(|| bare(*text, delimiter))?;
        if delimiter != ' ' || !field.is_empty() {
            // A field that has only spaces becomes an empty field at its start.
            fields.push(field.trim_end().trim_start());
        }
        *text = rest.skip(1);
        if rest.is_empty() || rest.starts_with('\n') {
            spread(&mut fields);
            return Some(Record {
                line: whole.within(0..rest.start()).trim(),
                fields,
            });
        }
    }
}

/// The non-empty records of the normalised `text`.
pub fn records(mut text: Fragment<'_>, delimiter: char) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || take_record(&mut text, delimiter))
        .filter(|record| record.fields.iter().any(|field| !field.is_empty()))
}

/// A cell that takes two fields, of which one has only its sign or is empty.
#[derive(Clone, Copy)]
pub struct SignColumn<'a> {
    pub digits: &'a str,
    pub sign: &'a str,
}

impl<'a> SignColumn<'a> {
    /// Splits `text`, if it has the delimiter between two such fields.
    pub fn of(text: &'a str) -> Option<Self> {
        const BETWEEN: [char; 4] = ['\t', ';', '|', ','];

        let bare = |part: &'a str| part.trim_matches([' ', '"']);
        let halves = [
            text.rsplit_once(BETWEEN),
            text.split_once(BETWEEN)
                .map(|(sign, digits)| (digits, sign)),
        ];
        let mut splits = halves.into_iter().flatten().map(|(digits, sign)| Self {
            digits: bare(digits),
            sign: bare(sign),
        });
        splits.find(|split| {
            matches!(split.sign, "" | "+" | "-")
                && split.digits.starts_with(|c: char| c.is_ascii_digit())
                && split.digits.ends_with(|c: char| c.is_ascii_digit())
        })
    }
}

/// Reads a field as spreadsheets and accountants write numbers.
pub fn number(field: &str) -> Option<Coefficient> {
    Coefficient::parse(field).or_else(|| {
        if let Some(split) = SignColumn::of(field).filter(|split| !split.sign.is_empty()) {
            return number(&[split.digits, split.sign].concat());
        }
        let plain: String = (field.chars().take(LONGEST_NUMBER))
            .filter(|&c| !matches!(c, ' ' | '\'') && c != char::from(DEGREE))
            .map(|c| if c == ',' { '.' } else { c })
            .collect();
        // Grouped digits with no point are printed notation, not a whole number of degrees.
        if !plain.contains(['.', 'e', 'E']) {
            return None;
        }
        let bracketed = plain
            .strip_prefix('(')
            .and_then(|inner| inner.strip_suffix(')'));
        match bracketed.or(plain.strip_suffix('-')) {
            Some(size) => Coefficient::parse(&format!("-{size}")),
            None => Coefficient::parse(plain.strip_suffix('+').unwrap_or(&plain)),
        }
    })
}

/// The most characters of a field that are examined. A number with all its separators has fewer.
const LONGEST_NUMBER: usize = 64;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_hold_delimiters_and_each_field_knows_its_offset() {
        let text = "a, \"1,5\" ,,\"x\"\"y\"\n,,\n\"open,2";
        let found: Vec<Vec<&str>> = records(Fragment::new(text), ',')
            .map(|record| {
                record
                    .fields
                    .iter()
                    .map(|field| &text[field.range()])
                    .collect()
            })
            .collect();
        assert_eq!(found, [vec!["a", "1,5", "", "x\"\"y"], vec!["\"open", "2"]]);
    }
}
