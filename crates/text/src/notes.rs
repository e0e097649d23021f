//! Sentences that record a table's origin and corrections, in formats with no field for them.

use moonpoly_diagnostic::words::visible;
use moonpoly_table::{Basis, Coefficient, Correction, Date, Origin, Table, Target, Value};

use crate::pattern;

/// What stands between sentences that share a field.
pub const SEPARATOR: &str = " // ";
const GENERATED: &str = "Generated from ";
/// The start of moonpoly's own method. Anyone may write "Generated from scan.pdf: …", so a sentence
/// with another method is recognised only if it also says "the ephemeris".
const OWN_METHOD: &str = "TDB, light time, ";
const OTHER_METHOD: &str = "the ephemeris ";
const CORRECTED: &str = "Corrected ";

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

/// Whether `line` begins like one of these sentences.
pub fn is_note(line: &str) -> bool {
    line.starts_with(GENERATED) || line.starts_with(CORRECTED)
}

fn correction(line: &str) -> Option<Correction> {
    let sentence = pattern!(
        r"(?x) ^Corrected\ (?<date>[0-9-]+)\ (?<target>[a-z0-9_\ ]+)
          \ from\ (?<read>[^\ ]+)\ to\ (?<written>[^\ ]+)
          \ \((?<basis>[a-z]+) (?:,\ within\ (?<uncertainty>[0-9.]+))? (?<kept>,\ kept)?\):
          \ (?<evidence>.*)$"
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
        evidence: parts["evidence"].to_owned(),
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

/// Adds to `table` what `line` records, if it is such a sentence.
pub fn read(line: &str, table: &mut Table) {
    if let Some(origin) = origin(line) {
        table.origin = Some(origin);
    } else if line.starts_with(CORRECTED) {
        table.corrections.extend(correction(line.trim_end()));
    }
}

/// Adds to `table` what the lines of `text` record.
pub(crate) fn read_all(text: &str, table: &mut Table) {
    if text.contains(GENERATED) || text.contains(CORRECTED) {
        for line in text.split(['\n', '\r']) {
            read(line, table);
        }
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
        let mut table = Table::new(Decimals::ALMANAC, Vec::new());
        read_all(
            &format!("Corrected by hand\r\n{}", of_correction(&correction)),
            &mut table,
        );
        assert_eq!(table.corrections, [correction]);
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
