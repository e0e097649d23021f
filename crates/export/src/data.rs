//! JSON and CSV.

use std::collections::BTreeMap;

use moonpoly_table::schema::{self, Head, Scalar, Tail};
use moonpoly_table::{Date, Day, MAX_TERMS, Quantity, Table, Value};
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
    let tail = members(&Tail::<Json>::of(table));
    out.extend(
        format!(
            "\n  ]{}{tail}\n}}\n",
            if tail.is_empty() { "" } else { "," }
        )
        .bytes(),
    );
    out
}

/// Whether the table has sources to list, or any value that is neither transcribed nor a certain fix.
pub fn needs_notes(table: &Table) -> bool {
    table.origin.is_some() || !table.sources.is_empty() || table.guesses() + table.regenerated() > 0
}

/// The sentences that record the origin and corrections of `table`, by the day
/// whose first row takes them. Those without a day go to the table's first.
fn sentences(table: &Table) -> BTreeMap<Date, Vec<String>> {
    let first = table.days.first().map_or(Date::J2000, |day| day.date);
    let mut sentences = BTreeMap::from([(
        first,
        Vec::from_iter(table.origin.iter().map(notes::of_origin)),
    )]);
    for source in &table.sources {
        let date = table.day(source.first).map_or(first, |day| day.date);
        sentences
            .entry(date)
            .or_default()
            .push(notes::of_source(source));
    }
    for correction in &table.corrections {
        let date = table.day(correction.date).map_or(first, |day| day.date);
        sentences
            .entry(date)
            .or_default()
            .push(notes::of_correction(correction));
    }
    sentences
}

fn fields(table: &Table, day: &Day, quantity: Quantity) -> Vec<String> {
    let cells = (0..MAX_TERMS).map(|index| match quantity.term(index).map(|term| day[term]) {
        Some(Some(units)) => table.decimals.number(quantity, units).to_string(),
        Some(None) => "nan".to_owned(),
        None => String::new(),
    });
    [day.date.to_string(), quantity.key().to_owned()]
        .into_iter()
        .chain(cells)
        .collect()
}

/// A plain grid of numbers. It has a `note` column only if there are sources or computed values to record.
pub fn csv(table: &Table) -> Vec<u8> {
    const IN_MEMORY: &str = "rows of one length can be written to memory";

    let mut sentences = needs_notes(table).then(|| sentences(table));
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = ["date", "quantity", "a0", "a1", "a2", "a3", "a4", "a5"];
    writer
        .write_record(
            header
                .into_iter()
                .chain(sentences.is_some().then_some("note")),
        )
        .expect(IN_MEMORY);
    for day in &table.days {
        for quantity in Quantity::ALL {
            let mut fields = fields(table, day, quantity);
            // Every sentence begins with a fixed word, so a spreadsheet cannot
            // take a note for a formula.
            if let Some(sentences) = &mut sentences {
                fields.push(
                    sentences
                        .remove(&day.date)
                        .unwrap_or_default()
                        .join(notes::SEPARATOR),
                );
            }
            writer.write_record(fields).expect(IN_MEMORY);
        }
    }
    writer.into_inner().expect(IN_MEMORY)
}
