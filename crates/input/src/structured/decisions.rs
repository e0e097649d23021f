//! The file of a person's decisions. `docs/formats.md` describes it.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use moonpoly_container::{digest, limits, other_files, store};
use moonpoly_diagnostic::words::{quoted, visible};
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::{Decision, Quantity, Term, Value};
use moonpoly_text::{Location, ReadError};
use serde::{Deserialize, Serialize};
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
    source: Vec<SourceIdentity>,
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

/// Identifies a source on which decisions were made. The name still finds it after it is edited, and the
/// digest after it is moved.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SourceIdentity {
    pub name: String,
    /// The SHA-256 of the text that was read from it.
    pub digest: Option<String>,
}

/// `path` without any `.` among its components, and with the same separator on every system.
fn normalised(path: &str) -> String {
    let components = Path::new(path)
        .components()
        .filter(|part| *part != Component::CurDir);
    let names = components.map(|part| match part {
        Component::RootDir => "".into(),
        _ => part.as_os_str().to_string_lossy(),
    });
    Vec::from_iter(names).join("/")
}

impl SourceIdentity {
    pub fn new(name: &str, source: &Source) -> Self {
        Self {
            name: normalised(name),
            digest: Some(digest::of_bytes(source.text().as_bytes())),
        }
    }

    fn is_named(&self, name: &str) -> bool {
        normalised(&self.name) == normalised(name)
    }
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

fn entries(parsed: Parsed<'_>) -> Result<(Vec<SourceIdentity>, Vec<Entry>), ReadError> {
    // Detect a table first. Its format number can be higher than that of decisions, which would
    // give a misleading error.
    if let Some(at) = parsed.text.find("\n[[day]]").map(|at| at + 1) {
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
    Ok((file.source, entries.collect::<Result<_, ReadError>>()?))
}

/// The decisions of one file. No two are about the same cell.
#[derive(Clone, Debug, Default)]
pub struct Decisions {
    /// The file's name, escaped for a terminal.
    name: String,
    /// The sources of the table that they were made on. If there is none, they apply to any table.
    sources: Vec<SourceIdentity>,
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
        let ((sources, entries), _) = super::parse_with_retry(source.transcript(), entries)
            .map_err(|error| {
                decisions.at(error.location.map_or((1, 1), position), error.failure)
            })?;
        decisions.sources = sources;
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

    /// The text that a file of decisions on the table of these `sources` begins with.
    pub fn opening(sources: &[SourceIdentity]) -> String {
        #[derive(Serialize)]
        struct Opening<'a> {
            format: u32,
            source: &'a [SourceIdentity],
        }

        let opening = Opening {
            format: Decision::FORMAT,
            source: sources,
        };
        toml::to_string(&opening).expect("numbers and strings can be written as TOML")
    }

    fn label(&self, (line, column): (usize, usize)) -> String {
        format!("{}:{line}:{column}", self.name)
    }

    fn at(&self, position: (usize, usize), failure: Failure) -> Failure {
        failure.about(&self.label(position))
    }

    /// Whether they were made on a source with this `name`.
    pub fn names_source(&self, name: &str) -> bool {
        self.sources.iter().any(|source| source.is_named(name))
    }

    /// Whether they apply to the table of these `sources`.
    pub fn applies_to(&self, sources: &[SourceIdentity]) -> bool {
        let is_own = |given: &SourceIdentity| {
            self.names_source(&given.name)
                || self
                    .sources
                    .iter()
                    .any(|source| source.digest == given.digest)
        };
        self.sources.is_empty() || sources.iter().any(is_own)
    }

    /// Each decision, after the name of the file and its line and column there.
    pub fn labelled(&self) -> impl Iterator<Item = (String, &Decision)> {
        (self.by_position.iter()).map(|(&position, decision)| (self.label(position), decision))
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
