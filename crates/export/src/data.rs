//! JSON and CSV.

use std::collections::BTreeMap;

use moonpoly_table::schema::{self, Head, Scalar, Tail};
use moonpoly_table::{Basis, Date, Quantity, Table, Value};
use moonpoly_text::notes;
use serde::Serialize;

#[derive(Serialize)]
#[serde(transparent)]
struct Json(serde_json::Value);

impl From<String> for Json {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl Scalar for Json {
    fn of(value: Value) -> Self {
        match value {
            Value::Nothing => Self(serde_json::Value::Null),
            Value::Number(number) => Self(number.to_f64().into()),
            Value::Date(date) => date.to_string().into(),
        }
    }
}

/// The members of `record`, indented, without the braces around them.
fn members(record: &impl Serialize) -> String {
    let object = serde_json::to_string_pretty(record).expect("the records have only string keys");
    object[1..object.len() - 1].trim_end().to_owned()
}

pub fn json(table: &Table) -> Vec<u8> {
    let mut out = format!("{{{},\n  \"day\": [", members(&Head::of(table))).into_bytes();
    // The days are written directly, to keep their decimals and to give each a line.
    for (n, day) in table.days.iter().enumerate() {
        out.extend(
            format!(
                "{}\n    {{\"date\": \"{}\"",
                if n == 0 { "" } else { "," },
                day.date
            )
            .bytes(),
        );
        for quantity in Quantity::ALL {
            out.extend([", \"", quantity.key(), "\": ["].concat().bytes());
            schema::write_cells(&mut out, day, table.decimals, quantity, "null");
            out.push(b']');
        }
        out.push(b'}');
    }
    let tail = members(&Tail::<Json>::of(
        table.example.as_ref(),
        &table.corrections,
    ));
    out.extend(
        format!(
            "\n  ]{}{tail}\n}}\n",
            if tail.is_empty() { "" } else { "," }
        )
        .bytes(),
    );
    out
}

/// Whether any value is not one that the source, or a certain reading of it, gave.
pub fn has_computed_values(table: &Table) -> bool {
    table.origin.is_some()
        || table
            .corrections
            .iter()
            .any(|correction| correction.basis != Basis::Certain)
}

/// A plain grid of numbers, with a `note` column only where computed values must be owned up to.
pub fn csv(table: &Table) -> Vec<u8> {
    let first = table.days.first().map_or(Date::J2000, |day| day.date);
    let mut sentences: BTreeMap<Date, Vec<String>> = BTreeMap::new();
    sentences
        .entry(first)
        .or_default()
        .extend(table.origin.iter().map(notes::of_origin));
    for correction in &table.corrections {
        sentences
            .entry(table.day(correction.date).map_or(first, |day| day.date))
            .or_default()
            .push(notes::of_correction(correction));
    }
    let width = 8 + usize::from(has_computed_values(table));
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |fields: &[String]| {
        writer
            .write_record(&fields[..width])
            .expect("rows of one length go into memory")
    };
    write(
        &[
            "date", "quantity", "a0", "a1", "a2", "a3", "a4", "a5", "note",
        ]
        .map(str::to_owned),
    );
    for (day, quantity) in table
        .days
        .iter()
        .flat_map(|day| Quantity::ALL.map(|quantity| (day, quantity)))
    {
        let mut fields: [String; 9] = Default::default();
        (fields[0], fields[1]) = (day.date.to_string(), quantity.key().to_owned());
        for term in quantity.terms() {
            fields[2 + term.index] = day[term].map_or("nan".to_owned(), |units| {
                table.decimals.number(quantity, units).to_string()
            });
        }
        // Every sentence begins with a fixed word, so a spreadsheet cannot take a note for a formula.
        fields[8] = sentences
            .remove(&day.date)
            .unwrap_or_default()
            .join(notes::SEPARATOR);
        write(&fields);
    }
    writer.into_inner().expect("memory needs no flushing")
}
