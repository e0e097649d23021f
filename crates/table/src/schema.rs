//! The canonical file format, which TOML and JSON share. `docs/formats.md` describes it.
//!
//! The records are generic over their scalar type `V`. It is a value when writing, and a location
//! in the source when reading, so that digits are taken from the text and never pass through a
//! float.

use serde::{Deserialize, Serialize};

use crate::{
    Coefficient, Correction, Day, Decimals, Example, Figure, Origin, Quantity, SourceRecord, Table,
    Target, Value,
};

/// The newest version. The second added confirmed values, and the third regenerated ones and sources.
pub const NEWEST_FORMAT: u32 = 3;
const SOURCES_FORMAT: u32 = 3;
/// The only time scale.
pub const TIME_SCALE: &str = "TT";
/// The only unit.
pub const UNIT: &str = "degree";

/// The oldest version that can hold `table`.
pub fn format_for(table: &Table) -> u32 {
    let of_corrections = table
        .corrections
        .iter()
        .map(|correction| correction.basis.format());
    let of_sources = if table.sources.is_empty() {
        1
    } else {
        SOURCES_FORMAT
    };
    of_corrections.fold(of_sources, u32::max)
}

/// The keys before the days.
#[derive(Debug, Serialize)]
pub struct Head<'a> {
    format: u32,
    time_scale: &'static str,
    unit: &'static str,
    #[serde(rename = "places")]
    decimals: Decimals,
    #[serde(skip_serializing_if = "Option::is_none")]
    generated: Option<&'a Origin>,
}

impl<'a> Head<'a> {
    pub fn of(table: &'a Table) -> Self {
        Self {
            format: format_for(table),
            time_scale: TIME_SCALE,
            unit: UNIT,
            decimals: table.decimals,
            generated: table.origin.as_ref(),
        }
    }
}

/// The keys after the days.
#[derive(Debug, Serialize)]
pub struct Tail<V> {
    #[serde(skip_serializing_if = "Option::is_none")]
    example: Option<ExampleRecord<V>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    correction: Vec<CorrectionRecord<V>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    source: Vec<SourceEntry<V>>,
}

pub trait Scalar: From<String> + Serialize {
    fn of(value: Value) -> Self;
}

impl<V: Scalar> Tail<V> {
    pub fn of(table: &Table) -> Self {
        Self {
            example: table.example.as_ref().map(ExampleRecord::of),
            correction: table.corrections.iter().map(CorrectionRecord::of).collect(),
            source: table.sources.iter().map(SourceEntry::of).collect(),
        }
    }
}

/// A [`SourceRecord`] as a file has it.
#[derive(Debug, Serialize, Deserialize)]
pub struct SourceEntry<V> {
    pub name: Option<String>,
    pub sha256: Option<String>,
    pub first: V,
    pub last: V,
    pub origin: String,
}

impl<V: Scalar> SourceEntry<V> {
    fn of(record: &SourceRecord) -> Self {
        let (name, sha256) = record.name_and_digest();
        Self {
            name,
            sha256,
            first: V::of(Value::Date(record.first)),
            last: V::of(Value::Date(record.last)),
            origin: record.origin.to_string(),
        }
    }
}

/// The worked example. Figures are strings, since their printed decimals matter.
#[derive(Debug, Serialize, Deserialize)]
pub struct ExampleRecord<V> {
    /// The date of the time asked for.
    pub date: V,
    ut1: Option<V>,
    delta_t: Option<V>,
    tt: Option<V>,
    p: Option<V>,
    ra_b: Option<Vec<V>>,
    dec_b: Option<Vec<V>>,
    hp_b: Option<Vec<V>>,
    ra_result: Option<V>,
    dec_result: Option<V>,
    hp_result: Option<V>,
}

impl<V: Scalar> ExampleRecord<V> {
    fn of(example: &Example) -> Self {
        Self {
            date: V::of(Value::Date(example.date)),
            ut1: Self::scalar(example, Figure::Ut1),
            delta_t: Self::scalar(example, Figure::DeltaT),
            tt: Self::scalar(example, Figure::Tt),
            p: Self::scalar(example, Figure::P),
            ra_b: Some(Self::steps(example, Quantity::Ra)),
            dec_b: Some(Self::steps(example, Quantity::Dec)),
            hp_b: Some(Self::steps(example, Quantity::Hp)),
            ra_result: Self::scalar(example, Figure::Result(Quantity::Ra)),
            dec_result: Self::scalar(example, Figure::Result(Quantity::Dec)),
            hp_result: Self::scalar(example, Figure::Result(Quantity::Hp)),
        }
    }

    fn scalar(example: &Example, figure: Figure) -> Option<V> {
        example
            .figures
            .get(&figure)
            .map(|&value| V::from(figure.show(value)))
    }

    /// The b values, with an empty string for one that was not given.
    fn steps(example: &Example, quantity: Quantity) -> Vec<V> {
        (1..=quantity.count())
            .map(|step| Self::scalar(example, Figure::Step(quantity, step)))
            .map(|scalar| scalar.unwrap_or_else(|| String::new().into()))
            .collect()
    }
}

impl<V> ExampleRecord<V> {
    pub fn figure(&self, figure: Figure) -> Option<&V> {
        match figure {
            Figure::Ut1 => self.ut1.as_ref(),
            Figure::DeltaT => self.delta_t.as_ref(),
            Figure::Tt => self.tt.as_ref(),
            Figure::P => self.p.as_ref(),
            Figure::Step(Quantity::Ra, step) => self.ra_b.as_ref()?.get(step - 1),
            Figure::Step(Quantity::Dec, step) => self.dec_b.as_ref()?.get(step - 1),
            Figure::Step(Quantity::Hp, step) => self.hp_b.as_ref()?.get(step - 1),
            Figure::Result(Quantity::Ra) => self.ra_result.as_ref(),
            Figure::Result(Quantity::Dec) => self.dec_result.as_ref(),
            Figure::Result(Quantity::Hp) => self.hp_result.as_ref(),
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CorrectionRecord<V> {
    pub date: V,
    pub quantity: Option<String>,
    /// For a coefficient, the power of p.
    pub index: Option<usize>,
    /// For anything else, what it is.
    pub item: Option<String>,
    pub read: V,
    pub written: V,
    /// The key of a [`crate::Basis`].
    pub basis: String,
    /// Whether a confirmed value is to stay even if it is a misprint.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep: bool,
    /// In degrees.
    pub uncertainty: Option<V>,
    pub evidence: String,
}

impl<V: Scalar> CorrectionRecord<V> {
    fn of(correction: &Correction) -> Self {
        let term = match correction.target {
            Target::Cell(term) => Some(term),
            _ => None,
        };
        Self {
            date: V::of(Value::Date(correction.date)),
            quantity: term.map(|term| term.quantity.key().to_owned()),
            index: term.map(|term| term.index),
            item: term.is_none().then(|| correction.target.to_string()),
            read: V::of(correction.read),
            written: V::of(correction.written),
            basis: correction.basis.key().to_owned(),
            keep: correction.is_kept,
            uncertainty: correction
                .uncertainty
                .map(|size| V::of(Value::Number(size))),
            evidence: correction.evidence.clone(),
        }
    }
}

impl Scalar for toml::Value {
    fn of(value: Value) -> Self {
        match value {
            Value::Nothing => f64::NAN.into(),
            Value::Number(number) => number.to_f64().into(),
            Value::Date(date) => {
                let (year, month, day) = date.parts();
                let (year, month, day) = (year as u16, month as u8, day as u8);
                Self::Datetime(toml::value::Date { year, month, day }.into())
            }
        }
    }
}

/// Appends a day's coefficients of `quantity`, separated by `, `, with `blank` for an unreadable
/// one.
pub fn write_cells(
    out: &mut Vec<u8>,
    day: &Day,
    decimals: Decimals,
    quantity: Quantity,
    blank: &str,
) {
    for term in quantity.terms() {
        if term.index > 0 {
            out.extend_from_slice(b", ");
        }
        match day[term] {
            Some(units) => Coefficient::new(units, decimals.of(quantity)).write(out),
            None => out.extend_from_slice(blank.as_bytes()),
        }
    }
}

fn serialised(record: &impl Serialize) -> String {
    toml::to_string(record)
        .expect("the records hold only strings, dates, floats and small integers")
}

/// The `[[correction]]` entries alone, to follow an existing file.
pub fn corrections_to_toml(corrections: &[Correction]) -> String {
    serialised(&Tail::<toml::Value> {
        example: None,
        correction: corrections.iter().map(CorrectionRecord::of).collect(),
        source: Vec::new(),
    })
}

/// The canonical TOML of a sorted table.
pub fn to_toml(table: &Table) -> Vec<u8> {
    let mut out = serialised(&Head::of(table)).into_bytes();
    // The days are written directly: a serialiser would drop the trailing zeros of a float.
    for day in &table.days {
        out.extend_from_slice(format!("\n[[day]]\ndate = {}\n", day.date).as_bytes());
        for quantity in Quantity::ALL {
            out.extend_from_slice(quantity.key().as_bytes());
            out.extend_from_slice(b" = [");
            write_cells(&mut out, day, table.decimals, quantity, "nan");
            out.extend_from_slice(b"]\n");
        }
    }
    let tail = serialised(&Tail::<toml::Value>::of(table));
    if !tail.is_empty() {
        out.push(b'\n');
        out.extend_from_slice(tail.as_bytes());
    }
    out
}
