//! Sentences that record a table's origin and corrections, in formats with no field for them.

use moonpoly_table::words::visible;
use moonpoly_table::{Basis, Coefficient, Correction, Date, Origin, Table, Target, Value};

use crate::pattern;

/// What stands between sentences that share a field.
pub const SEPARATOR: &str = " // ";
const GENERATED: &str = "Generated from ";
const CORRECTED: &str = "Corrected ";

/// The sentence for `origin`.
pub fn of_origin(origin: &Origin) -> String {
    format!(
        "{GENERATED}{}: {}",
        visible(&origin.ephemeris),
        visible(&origin.method)
    )
}

/// The sentence for `correction`.
pub fn of_correction(correction: &Correction) -> String {
    format!("{CORRECTED}{correction}: {}", visible(&correction.evidence))
}

/// Whether `line` begins like one of these sentences.
pub fn is_note(line: &str) -> bool {
    line.starts_with(GENERATED) || line.starts_with(CORRECTED)
}

fn correction(line: &str) -> Option<Correction> {
    let sentence = pattern!(
        r"^Corrected ([0-9-]+) ([a-z0-9_ ]+) from ([^ ]+) to ([^ ]+) \(([a-z]+)(?:, within ([0-9.]+))?\): (.*)$"
    );
    let parts = sentence.captures(line)?;
    Some(Correction {
        date: Date::parse(&parts[1])?,
        target: Target::parse(&parts[2])?,
        read: Value::parse(&parts[3])?,
        written: Value::parse(&parts[4])?,
        basis: Basis::from_key(&parts[5])?,
        uncertainty: parts
            .get(6)
            .and_then(|size| Coefficient::parse(size.as_str())),
        evidence: parts[7].to_owned(),
    })
}

/// Adds to `table` what `line` records, if it is such a sentence.
pub fn read(line: &str, table: &mut Table) {
    if let Some((ephemeris, method)) = line
        .strip_prefix(GENERATED)
        .and_then(|rest| rest.trim_end().split_once(": "))
    {
        table.origin = Some(Origin {
            ephemeris: ephemeris.to_owned(),
            method: method.to_owned(),
        });
    } else if line.starts_with(CORRECTED) {
        table.corrections.extend(correction(line.trim_end()));
    }
}
