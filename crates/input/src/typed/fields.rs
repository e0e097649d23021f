//! Splits delimited text into records of fields. Fields are slices, so each keeps its place.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_while};
use nom::character::complete::char;
use nom::combinator::{eof, peek, recognize};
use nom::multi::many0_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

/// What parts the fields, most telling first. A space stands for any run of white space.
pub const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// A quoted field is looked for within so many bytes, so that an open quote costs only its own line.
const LONGEST_QUOTE: usize = 4096;

fn quoted(input: &str, delimiter: char) -> IResult<&str, &str> {
    let spaces = || take_while(|c| c == ' ' && delimiter != ' ');
    let inside = recognize(many0_count(alt((is_not("\""), tag("\"\"")))));
    let end = peek(alt((recognize(char(delimiter)), tag("\n"), eof)));
    let near = &input[..input.len().min(LONGEST_QUOTE)];
    let (rest, field) =
        delimited((spaces(), char('"')), inside, (char('"'), spaces(), end)).parse(near)?;
    Ok((&input[near.len() - rest.len()..], field))
}

fn bare(input: &str, delimiter: char) -> IResult<&str, &str> {
    take_till(|c| c == delimiter || c == '\n' || (delimiter == ' ' && c == '\t')).parse(input)
}

/// One line of fields, trimmed and without their quotes.
pub struct Record<'a> {
    pub line: &'a str,
    pub fields: Vec<&'a str>,
}

/// The records of folded `text` that are not empty.
pub fn records(mut text: &str, delimiter: char) -> impl Iterator<Item = Record<'_>> {
    let next = move || {
        let (start, mut fields) = (
            Some(text).filter(|text| !text.is_empty())?,
            Vec::with_capacity(9),
        );
        loop {
            let (rest, field) = quoted(text, delimiter)
                .or_else(|_| bare(text, delimiter))
                .ok()?;
            if delimiter != ' ' || !field.is_empty() {
                fields.push(field.trim());
            }
            text = &rest[rest.len().min(1)..];
            if rest.is_empty() || rest.starts_with('\n') {
                return Some(Record {
                    line: start[..start.len() - rest.len()].trim(),
                    fields,
                });
            }
        }
    };
    std::iter::from_fn(next).filter(|record| record.fields.iter().any(|field| !field.is_empty()))
}
