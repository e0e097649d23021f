//! The file of a person's decisions. `docs/formats.md` describes it.

use std::collections::BTreeMap;
use std::path::Path;

use moonpoly_container::{limits, other_files, store};
use moonpoly_diagnostic::words::{quoted, visible};
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::{Decision, Quantity, Term, Value};
use moonpoly_text::{Location, ReadError};
use serde::Deserialize;
use toml::Spanned;

use super::builder::{check_version, number, require_version};
use super::parsed::{Literal, Parsed, malformed};
use crate::Source;

/// The most bytes in a file. Decisions on every cell of ten years take 7 MB, and the parser needs
/// about 30 times the size of its input.
const LARGEST: usize = 16 * limits::MIB;

type Scalar = Spanned<toml::Value>;

/// A key that is not known is refused, since a misspelt `keep` or `read` would
/// change what is written.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: Scalar,
    #[serde(default)]
    decision: Vec<Spanned<Record>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    date: Scalar,
    quantity: Scalar,
    index: Scalar,
    printed: Scalar,
    read: Option<Scalar>,
    #[serde(default)]
    keep: bool,
}

struct Entry {
    decision: Decision,
    location: Location,
}

fn term(quantity: Literal<'_>, index: Literal<'_>) -> Result<Term, ReadError> {
    let quantity = quantity.read("\"ra\", \"dec\" or \"hp\"", Quantity::from_key)?;
    let last = quantity.count() - 1;
    let expected = format!("an index from 0 to {last} for the {}", quantity.name());
    index.read(&expected, |text| quantity.term(text.parse().ok()?))
}

fn decision(parsed: Parsed<'_>, record: &Record) -> Result<Decision, ReadError> {
    const DEGREES: &str = "a number of degrees, such as -0.0003525 for `3 525-`";

    let literal = |scalar: &Scalar| parsed.literal(scalar.span());
    let printed = literal(&record.printed);
    let read = record.read.as_ref().map(literal).map(|read| {
        read.read(&format!("{DEGREES}, or nan"), |text| {
            let nothing = Value::parse(text).filter(|&value| value == Value::Nothing);
            nothing.or(number(&read).map(|number| Value::number(Some(number))))
        })
    });
    Ok(Decision {
        date: literal(&record.date).date()?,
        term: term(literal(&record.quantity), literal(&record.index))?,
        printed: printed.read(DEGREES, |_| number(&printed))?,
        read: read.transpose()?,
        keep: record.keep,
    })
}

fn entries(parsed: Parsed<'_>) -> Result<Vec<Entry>, ReadError> {
    // Detect a table first. Its format number can be higher than that of decisions, which would
    // give a misleading error.
    if let Some(at) = parsed.text.find("[[day]]") {
        let problem = format!(
            "{} belongs in a table, not among decisions",
            quoted("[[day]]")
        );
        let remedy = "give the file that the proof sheet saved".to_owned();
        return Err(malformed(parsed.locate(at..at), problem, Some(remedy)));
    }
    check_version(parsed, Decision::FORMAT)?;
    let file: File = toml::from_str(parsed.text)
        .map_err(|error| super::toml::invalid("file of decisions", parsed, 0, error))?;
    require_version(parsed.literal(file.format.span()), Decision::FORMAT)?;
    let entries = file.decision.iter().map(|record| {
        Ok(Entry {
            decision: decision(parsed, record.get_ref())?,
            location: parsed.locate(record.span()),
        })
    });
    entries.collect()
}

/// The decisions of one file. No two are about the same cell.
#[derive(Clone, Debug, Default)]
pub struct Decisions {
    /// The file's name, escaped for a terminal.
    name: String,
    /// The decisions, by the line and column at which each begins.
    by_position: BTreeMap<(usize, usize), Decision>,
}

impl Decisions {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let name = path.to_string_lossy();
        let bytes = store::read(path).map_err(|failure| failure.about(&visible(&name)))?;
        Self::new(&name, bytes)
    }

    /// Reads `bytes`, which messages call `name`.
    pub fn new(name: &str, bytes: Vec<u8>) -> Result<Self, Failure> {
        let mut decisions = Self {
            name: visible(name).into_owned(),
            ..Self::default()
        };
        let source = decoded(bytes).map_err(|failure| failure.about(&decisions.name))?;
        let position = |location| {
            let at = source.coordinates(location);
            (at.line, at.column)
        };
        let (entries, _) =
            super::parse_with_retry(source.transcript(), entries).map_err(|error| {
                decisions.at(error.location.map_or((1, 1), position), error.failure)
            })?;
        let mut lines = BTreeMap::new();
        for Entry { decision, location } in entries {
            let (line, column) = position(location);
            if let Some(first) = lines.insert((decision.date, decision.term), line) {
                let Decision { date, term, .. } = decision;
                let problem = format!("{date} {term} is already decided on line {first}");
                let failure = Failure::new(ErrorKind::BadDecision, problem);
                return Err(decisions.at((line, column), failure.remedy("remove one of the two")));
            }
            decisions.by_position.insert((line, column), decision);
        }
        Ok(decisions)
    }

    fn at(&self, (line, column): (usize, usize), failure: Failure) -> Failure {
        failure.about(&format!("{}:{line}:{column}", self.name))
    }

    pub fn is_empty(&self) -> bool {
        self.by_position.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Decision> {
        self.by_position.values()
    }

    /// Calls `apply` with each decision in turn. The first failure is returned with its line
    /// number.
    pub fn try_each(
        &self,
        mut apply: impl FnMut(&Decision) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        (self.by_position.iter()).try_for_each(|(&position, decision)| {
            apply(decision).map_err(|failure| self.at(position, failure))
        })
    }
}

fn decoded(bytes: Vec<u8>) -> Result<Source, Failure> {
    if bytes.len() > LARGEST {
        return Err(limits::exceeded("the decisions have", LARGEST));
    }
    other_files::refuse(&bytes)?;
    Source::decoded(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    const ONE: &str = "format = 1\n\n[[decision]]\ndate = 2012-02-28\nquantity = \"dec\"\n\
                       index = 4\nprinted = 0.0003525\nread = nan\n";

    fn all(text: &str) -> Result<Vec<Decision>, String> {
        let decisions = Decisions::new("d.toml", text.into()).map_err(|error| error.to_string())?;
        Ok(decisions.by_position.into_values().collect())
    }

    #[test]
    fn an_editors_marks_and_another_spelling_of_the_number_change_nothing() {
        let plain = all(ONE).unwrap();
        assert_eq!(
            (plain[0].printed.units, plain[0].read),
            (3525, Some(Value::Nothing))
        );
        for text in [
            format!("\u{feff}{}", ONE.replace('\n', "\r\n")),
            ONE.replace("\"dec\"", "“dec”"),
            ONE.replace("0.0003525", "3.525e-4"),
        ] {
            assert_eq!(all(&text).as_ref(), Ok(&plain), "{text}");
        }
    }

    #[test]
    fn what_cannot_be_a_decision_is_refused_with_its_line() {
        for (right, wrong, start) in [
            (
                "format = 1",
                "format = 2",
                "d.toml:1:10: this file is in format 2",
            ),
            ("02-28", "02-30", "d.toml:4:8: "),
            ("\"dec\"", "\"lat\"", "d.toml:5:13: cannot use `lat`"),
            (
                "index = 4",
                "index = 6",
                "d.toml:6:9: cannot use `6`; write an index from 0 to 5",
            ),
            ("0.0003525", "nan", "d.toml:7:11: cannot use `nan`"),
            (
                "read = nan",
                "kept = true",
                "d.toml:8:1: not a valid file of decisions: unknown",
            ),
            (
                "index = 4",
                "",
                "d.toml:3:1: not a valid file of decisions: missing field `index`",
            ),
        ] {
            let refusal = all(&ONE.replace(right, wrong)).unwrap_err();
            assert!(refusal.starts_with(start), "{refusal}");
        }
        assert_eq!(
            all(&format!("{ONE}{}", &ONE[10..])).unwrap_err(),
            "d.toml:11:1: 2012-02-28 dec a4 is already decided on line 3; remove one of the two"
        );
    }
}
