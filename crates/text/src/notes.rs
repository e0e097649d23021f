//! Sentences that record a table's origin, sources and corrections, in formats with no field for them.

use moonpoly_diagnostic::words::visible;
use moonpoly_table::{
    Basis, Coefficient, Correction, Date, Origin, SourceFile, SourceOrigin, SourceRecord, Table,
    Target, Value,
};

use crate::{Reading, Transcript, pattern};

/// What stands between sentences that share a field.
pub const SEPARATOR: &str = " // ";
const GENERATED: &str = "Generated from ";
/// The start of moonpoly's own method. Anyone may write "Generated from scan.pdf: …", so a sentence
/// with another method is recognised only if it also says "the ephemeris".
const OWN_METHOD: &str = "TDB, light time, ";
const OTHER_METHOD: &str = "the ephemeris ";
const CORRECTED: &str = "Corrected ";
const SOURCE: &str = "Source of the days ";
const ORIGIN: &str = "Origin: ";
/// The words by which source code and the publication say that they have a [`record`].
pub const AUTHORSHIP: &str = "written by moonpoly";
/// The evidence of a correction that was read from a [`record`], which does not keep the original.
const WITHOUT_EVIDENCE: &str = "the file that recorded this correction did not keep its evidence";

pub fn of_origin(origin: &Origin) -> String {
    let is_own = origin.method.starts_with(OWN_METHOD);
    format!(
        "{GENERATED}{}{}: {}",
        if is_own { "" } else { OTHER_METHOD },
        visible(&origin.ephemeris),
        visible(&origin.method)
    )
}

pub fn of_correction(correction: &Correction) -> String {
    format!("{CORRECTED}{correction}: {}", visible(&correction.evidence))
}

pub fn of_source(source: &SourceRecord) -> String {
    let SourceRecord {
        file,
        first,
        last,
        origin,
    } = source;
    let file = file.as_ref().map_or(String::new(), |file| {
        format!("; SHA-256 {} of {}", file.sha256, file.name)
    });
    visible(&format!("{SOURCE}{first} to {last}: {origin}{file}")).into_owned()
}

/// The origin, sources and corrections of `table` as sentences that end in a full stop, and so may be wrapped.
pub fn record(table: &Table) -> Vec<String> {
    let origin = match &table.origin {
        Some(origin) => of_origin(origin),
        None if table.sources.is_empty() => {
            "Transcribed from a table and proofread by moonpoly".to_owned()
        }
        None => "The sources below, proofread by moonpoly".to_owned(),
    };
    let sources = table.sources.iter().map(of_source);
    let corrections = table
        .corrections
        .iter()
        .map(|correction| format!("{CORRECTED}{correction}"));
    [format!("{ORIGIN}{origin}")]
        .into_iter()
        .chain(sources)
        .chain(corrections)
        .map(|sentence| sentence + ".")
        .collect()
}

/// Adds to `reading` the [`record`] that is wrapped over some of `lines`. Returns whether there is one.
pub fn read_record<'a>(lines: impl Iterator<Item = &'a str>, reading: &mut Reading) -> bool {
    let (mut sentence, mut is_found) = (String::new(), false);
    for line in lines
        .skip_while(|line| !line.contains(AUTHORSHIP))
        .map(str::trim)
    {
        if line.starts_with(ORIGIN) || (is_found && begins_note(line)) {
            (sentence, is_found) = (line.trim_start_matches(ORIGIN).to_owned(), true);
        } else if !sentence.is_empty() && !line.is_empty() {
            sentence.extend([" ", line]);
        }
        if let Some(whole) = sentence.strip_suffix('.') {
            if let Some(origin) = read(whole, &mut reading.table) {
                reading.set_origins(vec![Some(origin); reading.table.days.len()]);
            }
            sentence.clear();
        }
    }
    is_found
}

fn source(line: &str) -> Option<SourceRecord> {
    let sentence = pattern!(
        r"^(?<first>[0-9-]+) to (?<last>[0-9-]+): (?<origin>.*?)(?:; SHA-256 (?<sha256>[0-9a-f]+) of (?<name>.*))?$"
    );
    let parts = sentence.captures(line.strip_prefix(SOURCE)?)?;
    Some(SourceRecord {
        file: parts.name("name").map(|name| SourceFile {
            name: name.as_str().to_owned(),
            sha256: parts["sha256"].to_owned(),
        }),
        first: Date::parse(&parts["first"])?,
        last: Date::parse(&parts["last"])?,
        origin: SourceOrigin::parse(&parts["origin"])?,
    })
}

/// Whether `line` begins like one of these sentences.
fn begins_note(line: &str) -> bool {
    [GENERATED, CORRECTED, SOURCE]
        .iter()
        .any(|start| line.starts_with(start))
}

/// Whether `line` begins like one of these sentences, or goes on from one with a source's digest.
pub fn is_note(line: &str) -> bool {
    const DIGEST_DIGITS: usize = 64;

    let is_digest = |word: &str| {
        word.len() == DIGEST_DIGITS && word.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    begins_note(line) || line.split(' ').take(2).any(is_digest)
}

fn correction(line: &str) -> Option<Correction> {
    let sentence = pattern!(
        r"(?x) ^Corrected\ (?<date>[0-9-]+)\ (?<target>[a-z0-9_\ ]+)
          \ from\ (?<read>[^\ ]+)\ to\ (?<written>[^\ ]+)
          \ \((?<basis>[a-z]+) (?:,\ within\ (?<uncertainty>[0-9.]+))? (?<kept>,\ kept)?\)
          (?: :\ (?<evidence>.*) )?$"
    );
    let parts = sentence.captures(line)?;
    Some(Correction {
        date: Date::parse(&parts["date"])?,
        target: Target::parse(&parts["target"])?,
        read: Value::parse(&parts["read"])?,
        written: Value::parse(&parts["written"])?,
        basis: Basis::from_key(&parts["basis"])?,
        uncertainty: parts
            .name("uncertainty")
            .and_then(|size| Coefficient::parse(size.as_str())),
        is_kept: parts.name("kept").is_some(),
        evidence: parts
            .name("evidence")
            .map_or(WITHOUT_EVIDENCE, |evidence| evidence.as_str())
            .to_owned(),
    })
}

fn origin(line: &str) -> Option<Origin> {
    let (name, method) = line.strip_prefix(GENERATED)?.trim_end().split_once(": ")?;
    let ephemeris = if method.starts_with(OWN_METHOD) {
        name
    } else {
        name.strip_prefix(OTHER_METHOD)?
    };
    Some(Origin {
        ephemeris: ephemeris.to_owned(),
        method: method.to_owned(),
    })
}

/// Adds to `table` the correction or source that `line` records. If it states an origin instead, that is
/// returned, since its place in the file says which days it is about.
pub fn read(line: &str, table: &mut Table) -> Option<Origin> {
    if line.starts_with(CORRECTED) {
        table.corrections.extend(correction(line.trim_end()));
    }
    table.sources.extend(source(line.trim_end()));
    origin(line)
}

/// Whether two files must have been joined before `day` of `reading`. That is so if the dates start again
/// there, or if a new year's pages begin a day before or after January 1. Within one file they begin on it.
fn begins_another_file(text: &str, reading: &Reading, day: usize) -> bool {
    let [eve, date] = [day - 1, day].map(|own| reading.table.days[own].date);
    let begins_a_year = || {
        let [start, end] = [day - 1, day].map(|own| reading.locations[own].cells[0].span);
        let between = text.get(start.range().start..end.range().start);
        between.is_some_and(|own| own.contains(&format!("MOON, {}", (date + 1).year())))
    };
    let is_beside_new_year = matches!(date.parts(), (_, 12, 31) | (_, 1, 2));
    date <= eve || (date - eve == 1 && is_beside_new_year && begins_a_year())
}

/// Adds to `reading` what the lines of its `text` record.
///
/// An origin is stated after the days that it is about. Those go back to the previous one, or to where two
/// files were joined.
pub(crate) fn read_all(source: Transcript<'_>, reading: &mut Reading) {
    let text = source.text;
    let first_word = |start: &'static str| start.split(' ').next().unwrap_or(start);
    if ![GENERATED, CORRECTED, SOURCE]
        .iter()
        .any(|start| text.contains(first_word(start)))
    {
        return;
    }
    let content = source.content.map_or(text.into(), |content| {
        html_escape::decode_html_entities(content.text())
    });
    if read_record(content.split(['\n', '\r']), reading) {
        return;
    }
    let (mut stated, mut offset) = (Vec::new(), 0);
    for line in text.split(['\n', '\r']) {
        // Text that is copied from a web page may have no-break spaces.
        let plain = line.replace('\u{a0}', " ");
        stated.extend(read(&plain, &mut reading.table).map(|origin| (offset, origin)));
        offset += line.len() + 1;
    }
    let (days, mut done) = (&reading.table.days, 0);
    let mut origins = vec![None; days.len()];
    for (offset, origin) in &stated {
        let above = reading
            .locations
            .iter()
            .take_while(|day| day.cells[0].span.range().start < *offset)
            .count();
        // A sentence that has been moved to the top is about the whole table.
        let end = if above == 0 { days.len() } else { above };
        let start = (done + 1..end)
            .rfind(|&day| begins_another_file(text, reading, day))
            .unwrap_or(done);
        origins[start.min(end)..end].fill(Some(origin.clone()));
        done = above;
    }
    if !stated.is_empty() {
        reading.set_origins(origins);
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::{Decimals, Quantity};

    use super::*;

    #[test]
    fn a_sentence_reads_back_as_what_it_records() {
        let correction = Correction {
            date: Date::J2000,
            target: Target::Cell(Quantity::Dec.term(4).unwrap()),
            read: Value::Nothing,
            written: Value::Number(Coefficient::new(-3525, 7)),
            basis: Basis::Reconstructed,
            uncertainty: Some(Coefficient::new(2, 7)),
            is_kept: false,
            evidence: "DE440 predicts it (nearly): so".to_owned(),
        };
        let text = format!("Corrected by hand\r\n{}", of_correction(&correction));
        for space in [" ", "\u{a0}"] {
            let mut reading = Reading::new(Decimals::ALMANAC, crate::Notation::Printed);
            read_all(Transcript::plain(&text.replace(' ', space)), &mut reading);
            assert_eq!(reading.table.corrections, std::slice::from_ref(&correction));
        }
    }

    #[test]
    fn only_an_ephemeris_is_an_origin() {
        for method in ["TDB, light time, and so on", "by hand"] {
            let written = Origin {
                ephemeris: "DE440".to_owned(),
                method: method.to_owned(),
            };
            assert_eq!(origin(&of_origin(&written)), Some(written));
        }
        assert_eq!(origin("Generated from scan.pdf: pages 3 to 25"), None);
    }
}
