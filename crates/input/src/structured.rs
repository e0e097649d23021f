//! Reads moonpoly's own TOML and JSON, taking every number from its text.

use std::ops::Range;

use moonpoly_table::schema::{self, CorrectionRecord, ExampleRecord};
use moonpoly_table::words::{counted, quoted, visible};
use moonpoly_table::{
    Basis, CellId, Coefficient, Correction, Date, Decimals, Doubt, Example, Figure, Origin,
    Quantity, Rule, Target, Value,
};
use moonpoly_text::fold::{Depth, Folded};
use moonpoly_text::{Notation, ReadError, Reading, Span, infer_decimals, pattern};
use serde::Deserialize;
use serde_json::value::RawValue;

/// TOML is parsed in pieces of about this many bytes, since its parser takes some 30 times its input.
const PIECE: usize = 1 << 18;

#[derive(Deserialize)]
struct DayRecord<V> {
    date: V,
    ra: Vec<V>,
    dec: Vec<V>,
    hp: Vec<V>,
}

/// A file, or a piece of one.
#[derive(Deserialize)]
#[serde(bound = "V: Deserialize<'de>")]
struct Record<V> {
    format: Option<V>,
    time_scale: Option<V>,
    unit: Option<V>,
    #[serde(rename = "places")]
    decimals: Option<Decimals>,
    generated: Option<Origin>,
    #[serde(default, alias = "days")]
    day: Vec<DayRecord<V>>,
    example: Option<ExampleRecord<V>>,
    #[serde(default, alias = "corrections")]
    correction: Vec<CorrectionRecord<V>>,
}

/// A scalar without its quotes, and its place in the source.
#[derive(Clone, Copy)]
struct Literal<'a> {
    text: &'a str,
    span: Span,
}

impl Literal<'_> {
    fn read<T>(
        self,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, ReadError> {
        parse(self.text).ok_or_else(|| {
            ReadError::at(
                self.span,
                format!("cannot use {}; write {expected}", quoted(self.text)),
            )
        })
    }

    fn date(self) -> Result<Date, ReadError> {
        self.read("a date such as 2012-01-21", Date::parse)
    }
}

/// Gathers the pieces of a file.
struct Builder<'a> {
    /// The text that was parsed, and its way back to the source if it is not the source itself.
    text: &'a str,
    folded: Option<&'a Folded>,
    reading: Reading,
    decimals: Option<Decimals>,
    versioned: bool,
    numbers: Vec<(CellId, Option<Coefficient>)>,
    unknown: Vec<String>,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, folded: Option<&'a Folded>) -> Self {
        let reading = Reading::new(Decimals::ALMANAC, Notation::Decimal);
        Self {
            text,
            folded,
            reading,
            decimals: None,
            versioned: false,
            numbers: Vec::new(),
            unknown: Vec::new(),
        }
    }

    fn span(&self, range: Range<usize>) -> Span {
        self.folded
            .map_or(range.clone().into(), |folded| folded.span_of(range))
    }

    fn literal(&self, range: Range<usize>) -> Literal<'a> {
        let whole = &self.text[range.clone()];
        let start = range.end - whole.trim_start_matches(['"', '\'']).len();
        let text = whole.trim_matches(['"', '\'']);
        Literal {
            text,
            span: self.span(start..start + text.len()),
        }
    }

    /// Refuses a newer version before its keys are looked at, since they may have changed.
    fn check_version(&self) -> Result<(), ReadError> {
        let found = pattern!(r#"(?-u)(?:^|[\n{,])\s*"?format"?\s*[=:]\s*(\d+)"#)
            .captures(self.text)
            .and_then(|found| found.get(1));
        match found.filter(|found| {
            found
                .as_str()
                .parse()
                .map_or(true, |version: u32| version > schema::FORMAT)
        }) {
            Some(found) => Err(ReadError::at(
                self.span(found.range()),
                format!(
                    "this file is in format {}, and this moonpoly reads up to format {}; install a newer moonpoly",
                    found.as_str(),
                    schema::FORMAT
                ),
            )),
            None => Ok(()),
        }
    }

    fn add<V>(
        &mut self,
        record: Record<V>,
        range: impl Fn(&V) -> Range<usize>,
    ) -> Result<(), ReadError> {
        self.versioned |= record.format.is_some();
        let version = schema::FORMAT.to_string();
        for (value, only) in [
            (&record.format, version.as_str()),
            (&record.time_scale, schema::TIME_SCALE),
            (&record.unit, schema::UNIT),
        ] {
            if let Some(value) = value {
                self.literal(range(value))
                    .read(&format!("{only}, the only value there is"), |text| {
                        text.eq_ignore_ascii_case(only).then_some(())
                    })?;
            }
        }
        self.decimals = self.decimals.or(record.decimals);
        self.reading.table.origin = self.reading.table.origin.take().or(record.generated);
        for day in &record.day {
            let date = self.literal(range(&day.date));
            let index = self
                .reading
                .add_day(date.date()?, vec![date.span], date.span);
            for (quantity, values) in Quantity::ALL.into_iter().zip([&day.ra, &day.dec, &day.hp]) {
                let literals: Vec<Literal<'_>> = values
                    .iter()
                    .map(|value| self.literal(range(value)))
                    .collect();
                self.add_polynomial(index, quantity, &literals, date.span)?;
            }
        }
        if let Some(example) = &record.example {
            let mut worked = Example {
                date: self.literal(range(&example.date)).date()?,
                figures: Default::default(),
            };
            for figure in Figure::all() {
                if let Some(literal) = example
                    .figure(figure)
                    .map(|value| self.literal(range(value)))
                    .filter(|literal| !literal.text.is_empty())
                {
                    let expected = if figure.is_sexagesimal() {
                        "sixtieths such as \"18:36:36.058\""
                    } else {
                        "a decimal number"
                    };
                    worked
                        .figures
                        .insert(figure, literal.read(expected, |text| figure.read(text))?);
                    self.reading.figures.insert(figure, literal.span);
                }
            }
            self.reading.table.example = Some(worked);
        }
        for entry in record.correction {
            let correction = correction(entry, |value| self.literal(range(value)))?;
            self.reading.table.corrections.push(correction);
        }
        Ok(())
    }

    fn add_polynomial(
        &mut self,
        day: usize,
        quantity: Quantity,
        literals: &[Literal<'_>],
        near: Span,
    ) -> Result<(), ReadError> {
        let number = |literal: &Literal<'_>| Coefficient::parse(&literal.text.replace('_', ""));
        // The parallax may be given its a5, which is zero.
        let padded = literals.len() == 6 && number(&literals[5]).is_some_and(|a5| a5.units == 0);
        if literals.len() != quantity.count() && !padded {
            let (key, count) = (quantity.key(), counted(literals.len(), "coefficient"));
            let message = format!(
                "`{key}` has {count} and needs {}; write nan in the place of one that is not known",
                quantity.count()
            );
            return Err(ReadError::at(
                literals.first().map_or(near, |first| first.span),
                message,
            ));
        }
        for (term, literal) in quantity.terms().zip(literals) {
            self.reading
                .set(CellId { day, term }, literal.span, None, None);
            self.numbers.push((CellId { day, term }, number(literal)));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Reading, ReadError> {
        if !self.versioned {
            return Err(ReadError::at(
                0..0,
                "the key `format` is missing; a moonpoly table begins with format = 1",
            ));
        } else if self.reading.table.days.is_empty() {
            return Err(ReadError::new(
                "the file has no `day` entry; give a file that holds the coefficients",
            ));
        }
        let column = |quantity| {
            self.numbers
                .iter()
                .filter(|(cell, _)| cell.term.quantity == quantity)
                .filter_map(|(_, number)| *number)
                .collect::<Vec<_>>()
        };
        let decimals = self.decimals.unwrap_or_else(|| {
            Decimals::from_fn(|quantity| infer_decimals(quantity, &column(quantity)))
        });
        if !Quantity::ALL
            .iter()
            .all(|&quantity| Decimals::RANGE.contains(&decimals.of(quantity)))
        {
            let at = self.text.find("places").unwrap_or(0);
            return Err(ReadError::at(
                self.span(at..at),
                format!(
                    "`places` must be from {} to {}",
                    Decimals::RANGE.start(),
                    Decimals::RANGE.end()
                ),
            ));
        }
        self.reading.table.decimals = decimals;
        for &(cell, number) in &self.numbers {
            let unreadable = (None, Some(Doubt::blank("has no value")));
            let (value, doubt) = number.map_or(unreadable, |number| {
                Doubt::of_decimal(number, decimals.of(cell.term.quantity))
            });
            self.reading
                .set(cell, self.reading.span(cell), value, doubt);
        }
        if let Some(first) = self.unknown.first() {
            let key = first.rsplit('.').next().unwrap_or(first);
            let at = self.text.find(key).unwrap_or(0);
            let message = format!(
                "{} not part of the format and not kept, the first being {}",
                counted(self.unknown.len(), "key"),
                quoted(key)
            );
            self.reading
                .remark(Rule::IgnoredInput, self.span(at..at), message);
        }
        Ok(self.reading)
    }
}

fn correction<'a, V>(
    entry: CorrectionRecord<V>,
    literal: impl Fn(&V) -> Literal<'a>,
) -> Result<Correction, ReadError> {
    let date = literal(&entry.date);
    let value = |value: &V| literal(value).read("a number, a date or nan", Value::parse);
    let cell = || {
        Quantity::from_key(entry.quantity.as_deref()?)?
            .term(entry.index?)
            .map(Target::Cell)
    };
    let lacks = |what: &str| ReadError::at(date.span, format!("this correction needs {what}"));
    Ok(Correction {
        date: date.date()?,
        target: cell()
            .or_else(|| Target::parse(entry.item.as_deref()?))
            .ok_or_else(|| lacks("a `quantity` (ra, dec or hp) and its `index`, or an `item`"))?,
        read: value(&entry.read)?,
        written: value(&entry.written)?,
        basis: Basis::from_key(&entry.basis)
            .ok_or_else(|| lacks("a `basis` of certain, likely or reconstructed"))?,
        uncertainty: entry
            .uncertainty
            .as_ref()
            .map(|size| literal(size).read("a number", Coefficient::parse))
            .transpose()?,
        evidence: entry.evidence,
    })
}

/// What an editor or a chat did to a file, undone: typography, capitals, bare CRs and code fences.
fn tidied(source: &str) -> Folded {
    let mut folded = Folded::new(source, Depth::Characters);
    let mut edits = Vec::new();
    for line in folded.text().lines() {
        let (start, fence, mut in_string) = (folded.offset(line), line.starts_with("```"), false);
        let in_key = |at: usize| {
            line[at..line.len().min(at + 24)]
                .split_once('"')
                .is_some_and(|(_, rest)| rest.starts_with(':'))
        };
        for (at, byte) in line.bytes().enumerate() {
            in_string ^= byte == b'"';
            match byte {
                _ if fence => edits.push((start + at, b' ')),
                moonpoly_text::fold::FOREIGN => edits.push((start + at, b'?')),
                b'A'..=b'Z' if !in_string || in_key(at) => {
                    edits.push((start + at, byte.to_ascii_lowercase()))
                }
                _ => {}
            }
        }
    }
    edits
        .into_iter()
        .for_each(|(at, byte)| folded.replace(at, byte));
    folded
}

/// Parses `source`, or failing that its tidied form, keeping the error that is further on.
fn tolerantly(
    source: &str,
    parse: fn(Builder<'_>) -> Result<Reading, ReadError>,
) -> Result<Reading, ReadError> {
    // A bare CR is a line end of the same length, so the text keeps its offsets and its strings.
    let mac = (!source.contains('\n')).then(|| source.replace('\r', "\n"));
    parse(Builder::new(mac.as_deref().unwrap_or(source), None)).or_else(|strict| {
        let folded = tidied(source);
        let mut reading = parse(Builder::new(folded.text(), Some(&folded))).map_err(|tidy| if tidy.span > strict.span { tidy } else { strict.clone() })?;
        let message = "the file is valid only with plain spaces and dashes, keys in lower case and no code fence: read so".to_owned();
        reading.remark(Rule::IrregularNotation, strict.span.unwrap_or_default(), message);
        Ok(reading)
    })
}

pub fn toml(source: &str) -> Result<Reading, ReadError> {
    tolerantly(source, |mut builder| {
        builder.check_version()?;
        let (text, mut start) = (builder.text, 0);
        while start < text.len() {
            let far = (start + PIECE..text.len())
                .find(|&at| text.as_bytes()[at..].starts_with(b"\n[[day]]"));
            let end = far.map_or(text.len(), |at| at + 1);
            let shifted = |range: Range<usize>| start + range.start..start + range.end;
            let record: Result<Record<toml::Spanned<toml::Value>>, _> =
                toml::Deserializer::parse(&text[start..end]).and_then(|piece| {
                    serde_ignored::deserialize(piece, |key| builder.unknown.push(key.to_string()))
                });
            let record = record.map_err(|error| ReadError {
                message: format!(
                    "not a valid moonpoly TOML table: {}; mend this line",
                    visible(error.message().trim())
                ),
                span: error.span().map(|range| builder.span(shifted(range))),
            })?;
            builder.add(record, |value| shifted(value.span()))?;
            start = end;
        }
        builder.finish()
    })
}

pub fn is_json(source: &str) -> bool {
    let start = source.trim_start();
    let start = if start.starts_with("```") {
        start
            .trim_start_matches(|c| c != '\n' && c != '\r')
            .trim_start()
    } else {
        start
    };
    start
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with(['"', '}', '“']))
}

pub fn json(source: &str) -> Result<Reading, ReadError> {
    tolerantly(source, |mut builder| {
        builder.check_version()?;
        let text = builder.text;
        let mut parser = serde_json::Deserializer::from_str(text);
        let record: Result<Record<&RawValue>, _> =
            serde_ignored::deserialize(&mut parser, |key| builder.unknown.push(key.to_string()));
        let record = record
            .and_then(|record| parser.end().map(|()| record))
            .map_err(|error| {
                let line: usize = text
                    .split_inclusive('\n')
                    .take(error.line().saturating_sub(1))
                    .map(str::len)
                    .sum();
                let at = (0..=text.len().min(line + error.column().saturating_sub(1)))
                    .rfind(|&at| text.is_char_boundary(at))
                    .unwrap_or(0);
                let cause = error.to_string();
                let cause = cause
                    .rsplit_once(" at line ")
                    .map_or(&cause[..], |(cause, _)| cause);
                ReadError::at(
                    builder.span(at..at),
                    format!(
                        "not a valid moonpoly JSON table: {}; mend it here",
                        visible(cause)
                    ),
                )
            })?;
        builder.add(record, |value| {
            let start = value.get().as_ptr() as usize - text.as_ptr() as usize;
            start..start + value.get().len()
        })?;
        builder.finish()
    })
}
