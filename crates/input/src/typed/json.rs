//! Reads JSON as records: a data frame in any of pandas' orientations, JSON Lines, or a list of days.
//! serde_json is not used because it loses the position of each number, which findings and edits need.

use moonpoly_text::{Fragment, date_text};
use nom::branch::alt;
use nom::bytes::complete::{is_not, take};
use nom::character::complete::char;
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::columns::{self, Role};
use super::fields::Record;

/// The deepest nesting of objects and arrays. pandas' `table` orientation has four levels.
const DEEPEST: usize = 8;

/// A member of an object, or an element of an array with an empty key.
struct Member<'a> {
    key: Fragment<'a>,
    /// The value as written, without its quotes.
    text: Fragment<'a>,
    /// The text from its key to the end of its value.
    key_and_text: Fragment<'a>,
    /// Its members, if the value is an object or an array.
    members: Vec<Member<'a>>,
}

fn within_quotes(input: &str) -> IResult<&str, usize> {
    many0_count(alt((is_not("\"\\"), preceded(char('\\'), take(1_u8))))).parse(input)
}

struct Rest<'a>(Fragment<'a>);

impl<'a> Rest<'a> {
    fn takes(&mut self, mark: char) -> bool {
        self.0 = self.0.trim_start();
        let is_next = self.0.starts_with(mark);
        self.0 = self.0.skip(is_next.into());
        is_next
    }

    fn scalar(&mut self) -> Option<Fragment<'a>> {
        let is_quoted = self.takes('"');
        let text = if is_quoted {
            self.0.read(within_quotes).map(|(text, _)| text)
        } else {
            self.0.read(is_not(",:[]{}\" \t\n")).map(|(text, _)| text)
        }?;
        self.0 = self.0.skip(text.len());
        (!is_quoted || self.takes('"')).then_some(text)
    }

    /// The members up to the `closing` bracket.
    fn members(&mut self, closing: char, depth: usize) -> Option<Vec<Member<'a>>> {
        let mut members: Vec<Member<'a>> = Vec::new();
        while !self.takes(closing) {
            // An ellipsis that stands for more members is often written without a comma.
            let is_after_ellipsis = members
                .last()
                .is_some_and(|last| last.text.as_str() == "...");
            (members.is_empty() || self.takes(',') || is_after_ellipsis).then_some(())?;
            let start = self.0.trim_start();
            let key = match closing {
                '}' => self.scalar().filter(|_| self.takes(':'))?,
                _ => self.0.first(0),
            };
            let member = self.value(key, depth)?;
            members.push(Member {
                key_and_text: start.within(0..self.0.start()),
                ..member
            });
        }
        Some(members)
    }

    fn value(&mut self, key: Fragment<'a>, depth: usize) -> Option<Member<'a>> {
        let start = self.0.trim_start();
        let brackets = [('{', '}'), ('[', ']')]
            .into_iter()
            .find(|&(opening, _)| self.takes(opening));
        let (members, text) = match brackets {
            Some((_, closing)) => (
                self.members(closing, depth.checked_sub(1)?)?,
                start.within(0..self.0.start()),
            ),
            None => (Vec::new(), self.scalar()?),
        };
        Some(Member {
            key,
            text,
            key_and_text: text,
            members,
        })
    }
}

impl<'a> Member<'a> {
    /// A record whose fields are `name` and then the `part` of each member.
    fn record(&self, name: Fragment<'a>, part: fn(&Self) -> Fragment<'a>) -> Record<'a> {
        Record {
            line: self.text,
            fields: std::iter::once(name)
                .chain(self.members.iter().map(part))
                .collect(),
        }
    }

    fn keys(&self) -> Record<'a> {
        self.record(self.text.first(0), |member| member.key)
    }

    /// A record of its values. Its key comes first, because that is the date if the frame is
    /// indexed by date.
    fn values(&self) -> Record<'a> {
        self.record(self.key, |member| member.text)
    }

    fn member(&self, key: &str) -> Option<&Self> {
        self.members
            .iter()
            .find(|member| member.key.as_str() == key)
    }

    /// Its rows, if each of its members is a column.
    fn transposed(&self, records: &mut Vec<Record<'a>>) {
        let longest = self
            .members
            .iter()
            .map(|column| &column.members)
            .max_by_key(|rows| rows.len());
        for (row, index) in longest.into_iter().flatten().enumerate() {
            let cells = self.members.iter().map(|column| {
                let cell = column
                    .members
                    .get(row)
                    .filter(|cell| *cell.key == *index.key);
                cell.map_or(column.text.first(0), |cell| cell.text)
            });
            records.push(Record {
                line: index.text,
                fields: std::iter::once(index.key).chain(cells).collect(),
            });
        }
    }

    /// The members that hold its values: its own, or those of its list of coefficients if it also
    /// has such things as a unit.
    fn listed(&self) -> &[Self] {
        let is_list = |own: &&Self| {
            !own.members.is_empty() && own.key.to_ascii_lowercase().starts_with("coef")
        };
        &self.members.iter().find(is_list).unwrap_or(self).members
    }

    /// Its coefficients in order, if it is a quantity with an array of them or with the keys a0 to a5.
    fn coefficients(&self) -> Option<Vec<Fragment<'a>>> {
        let count = columns::quantity(&self.key)?.count();
        let members = self.listed();
        if members.is_empty() || members.iter().any(|own| !own.members.is_empty()) {
            return None;
        }
        if members[0].key.is_empty() {
            return Some(members.iter().map(|own| own.text).collect());
        }
        let mut fields = vec![self.text.first(0); count];
        for member in members {
            // A key that repeats or is unknown goes beyond the last coefficient, where it is reported.
            match columns::index(&member.key).and_then(|index| fields.get_mut(index)) {
                Some(field) if field.is_empty() => *field = member.text,
                _ => fields.push(member.text),
            }
        }
        Some(fields)
    }

    /// A record of the date that applies to the rows within it, which is one of its members or else its key.
    /// The record has no fields if that date cannot be read, so that those rows do not take an earlier one.
    fn date(&self) -> Option<Record<'a>> {
        let is_date = |own: &&Self| own.members.is_empty() && columns::role(&own.key) == Role::Date;
        let stated = Vec::from_iter(self.members.iter().filter(is_date).map(|own| own.text));
        let mut texts = stated.iter().copied().chain([self.key]);
        let date = texts.find(|text| date_text::parse(text).is_some());
        Some(Record {
            line: date.or(stated.first().copied())?,
            fields: Vec::from_iter(date),
        })
    }

    /// Adds the tables within it, each row below its header.
    fn tabulate(&self, records: &mut Vec<Record<'a>>) {
        let is_flat = self.members.iter().all(|member| member.members.is_empty());
        let is_named = columns::header(&self.keys().fields).is_some();
        if !is_flat {
            records.extend(self.date());
        }
        if let Some((names, data)) = self.member("columns").zip(self.member("data")) {
            records.push(names.record(names.text.first(0), |name| name.text));
            let index = self.member("index").map_or(&[][..], |index| &index.members);
            records.extend(data.members.iter().enumerate().map(|(n, row)| {
                row.record(index.get(n).map_or(row.key, |name| name.text), |cell| {
                    cell.text
                })
            }));
        } else if let Some(coefficients) = self.coefficients() {
            records.push(Record {
                line: self.key_and_text,
                fields: [vec![self.key], coefficients].concat(),
            });
        } else if is_flat {
            records.extend(is_named.then(|| self.keys()));
            records.push(self.values());
        } else if is_named {
            records.push(self.keys());
            self.transposed(records);
        } else {
            for member in &self.members {
                if !member.members.is_empty() {
                    member.tabulate(records);
                } else if member.key.is_empty() {
                    // A lone value in a list of days may be an ellipsis.
                    records.push(Record {
                        line: member.text,
                        fields: vec![member.text],
                    });
                }
            }
        }
    }
}

/// The records of `text`, which holds one or more JSON values. If it is not valid, the error is the
/// text from the first invalid position.
pub fn records(text: Fragment<'_>) -> Result<Vec<Record<'_>>, Fragment<'_>> {
    let (mut rest, mut records) = (Rest(text), Vec::new());
    while !rest.0.trim_start().is_empty() {
        let value = rest.value(text.first(0), DEEPEST);
        value.ok_or(rest.0)?.tabulate(&mut records);
    }
    Ok(records)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::structured::without_fence;

    fn lines(text: &str) -> Option<Vec<String>> {
        let fields = |record: &Record<'_>| {
            Vec::from_iter(record.fields.iter().map(|f| f.as_str())).join(",")
        };
        Some(
            records(without_fence(Fragment::new(text)))
                .ok()?
                .iter()
                .map(fields)
                .collect(),
        )
    }

    #[test]
    fn every_orientation_gives_the_same_header_and_row() {
        for text in [
            r#"{"x": {"a0": 1.5, "a1": 2, "a2": "3", "a3": null}}"#,
            "```json\n{\"x\": {\"a0\": 1.5, \"a1\": 2, \"a2\": 3, \"a3\": null}}\n```\n",
            r#"{"a0": {"x": 1.5}, "a1": {"x": 2}, "a2": {"x": 3}, "a3": {"x": null}}"#,
            r#"{"columns": ["a0", "a1", "a2", "a3"], "index": ["x"], "data": [[1.5, 2, 3, null]]}"#,
        ] {
            assert_eq!(
                lines(text).unwrap(),
                [",a0,a1,a2,a3", "x,1.5,2,3,null"],
                "{text}"
            );
        }
    }

    #[test]
    fn json_that_breaks_off_or_nests_too_deep_gives_nothing() {
        for text in [r#"[{"a0": 1.5}, {"a0""#, "[1 2]", &"[".repeat(100_000)] {
            assert_eq!(lines(text), None);
        }
    }
}
