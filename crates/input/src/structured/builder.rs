//! Builds a reading from the records that TOML and JSON share.

use moonpoly_diagnostic::words::counted;
use moonpoly_diagnostic::{DefectKind, Entry, ErrorKind, Failure, SourceDefect};
use moonpoly_table::schema::{self, CorrectionRecord, ExampleRecord, SourceEntry};
use moonpoly_table::{
    Basis, CellId, Coefficient, Correction, Decimals, Example, Figure, MAX_TERMS, Origin, Quantity,
    SourceFile, SourceOrigin, SourceRecord, Target, Value,
};
use moonpoly_text::{Location, Notation, ReadError, Reading, infer_decimals, pattern};
use serde::Deserialize;

use super::parsed::{Literal, Parsed, malformed};

#[derive(Deserialize)]
struct DayRecord<V> {
    date: V,
    ra: Vec<V>,
    dec: Vec<V>,
    hp: Vec<V>,
}

impl<V> DayRecord<V> {
    fn of(&self, quantity: Quantity) -> &[V] {
        match quantity {
            Quantity::Ra => &self.ra,
            Quantity::Dec => &self.dec,
            Quantity::Hp => &self.hp,
        }
    }
}

/// A file, or a piece of one.
#[derive(Deserialize)]
#[serde(bound = "V: Deserialize<'de>")]
pub struct Record<V> {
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
    #[serde(default)]
    source: Vec<SourceEntry<V>>,
}

/// Gives the text of a format's scalar.
type Literals<'r, 'a, V> = &'r dyn Fn(&V) -> Literal<'a>;

/// The digits after the key `format` in `text`.
pub fn version(text: &str) -> Option<regex::Match<'_>> {
    let key = pattern!(r#"(?-u)(?:^|[\n\r{,])\s*"?format"?\s*[=:]\s*(\d+)"#);
    key.captures(text)?.get(1)
}

/// Refuses a version later than `newest`. This comes before parsing, since a later version may have
/// other keys.
pub fn check_version(parsed: Parsed<'_>, newest: u32) -> Result<(), ReadError> {
    let Some(version) = version(parsed.text) else {
        return Ok(());
    };
    if (version.as_str().parse()).is_ok_and(|version: u32| version <= newest) {
        return Ok(());
    }
    let problem = format!(
        "this file is in format {}, and this moonpoly reads up to format {newest}",
        version.as_str()
    );
    let failure = Failure::new(ErrorKind::NewerFormat, problem).remedy("install a newer moonpoly");
    Err(ReadError::at(parsed.locate(version.range()), failure))
}

/// Refuses a `format` that is not a version from 1 to `newest`.
pub fn require_version(format: Literal<'_>, newest: u32) -> Result<(), ReadError> {
    format.read("a version, such as 1", |text| {
        let mut versions = 1..=newest;
        versions
            .any(|known| known.to_string() == text)
            .then_some(())
    })
}

/// Refuses a key that is present and has another value than `only`.
fn require(literal: Option<Literal<'_>>, only: &str) -> Result<(), ReadError> {
    literal.map_or(Ok(()), |literal| {
        literal.read(&format!("{only}, the only value allowed"), |text| {
            text.eq_ignore_ascii_case(only).then_some(())
        })
    })
}

pub fn number(literal: &Literal<'_>) -> Option<Coefficient> {
    // TOML may group digits with underscores.
    Coefficient::parse(literal.text).or_else(|| Coefficient::parse(&literal.text.replace('_', "")))
}

fn target<V>(record: &CorrectionRecord<V>) -> Option<Target> {
    let quantity = record.quantity.as_deref().and_then(Quantity::from_key);
    let term = quantity
        .zip(record.index)
        .and_then(|(quantity, index)| quantity.term(index));
    term.map(Target::Cell)
        .or_else(|| Target::parse(record.item.as_deref()?))
}

fn correction<V>(
    record: CorrectionRecord<V>,
    literal: Literals<'_, '_, V>,
) -> Result<Correction, ReadError> {
    const VALUE: &str = "a number, a date or nan";
    const NO_TARGET: &str =
        "this correction needs a `quantity` (ra, dec or hp) and its `index`, or an `item`";
    const NO_BASIS: &str = "this correction needs a `basis` of certain, likely, reconstructed, regenerated or confirmed";

    let date = literal(&record.date);
    Ok(Correction {
        date: date.date()?,
        target: target(&record).ok_or_else(|| malformed(date.location, NO_TARGET, None))?,
        read: literal(&record.read).read(VALUE, Value::parse)?,
        written: literal(&record.written).read(VALUE, Value::parse)?,
        basis: Basis::from_key(&record.basis)
            .ok_or_else(|| malformed(date.location, NO_BASIS, None))?,
        uncertainty: record
            .uncertainty
            .map(|size| literal(&size).read("a number", Coefficient::parse))
            .transpose()?,
        is_kept: record.keep,
        evidence: record.evidence,
    })
}

fn source<V>(
    entry: SourceEntry<V>,
    literal: Literals<'_, '_, V>,
) -> Result<SourceRecord, ReadError> {
    const NO_ORIGIN: &str =
        "this source needs an `origin` of transcribed, merged, or generated from EPHEMERIS: METHOD";
    const NO_FILE: &str = "this source needs both a `name` and a `sha256`, or neither";

    let first = literal(&entry.first);
    if entry.name.is_some() != entry.sha256.is_some() {
        return Err(malformed(first.location, NO_FILE, None));
    }
    Ok(SourceRecord {
        file: (entry.name.zip(entry.sha256)).map(|(name, sha256)| SourceFile { name, sha256 }),
        first: first.date()?,
        last: literal(&entry.last).date()?,
        origin: SourceOrigin::parse(&entry.origin)
            .ok_or_else(|| malformed(first.location, NO_ORIGIN, None))?,
    })
}

/// Gathers the pieces of a file.
pub struct Builder<'a> {
    parsed: Parsed<'a>,
    reading: Reading,
    decimals: Option<Decimals>,
    has_version: bool,
    /// The number in each cell, kept as written until the table's decimals are known.
    numbers: Vec<(CellId, Option<Coefficient>)>,
    /// The paths of keys that are not part of the format.
    unknown: Vec<String>,
}

impl<'a> Builder<'a> {
    pub fn new(parsed: Parsed<'a>) -> Result<Self, ReadError> {
        check_version(parsed, schema::NEWEST_FORMAT)?;
        Ok(Self {
            parsed,
            reading: Reading::new(Decimals::ALMANAC, Notation::Decimal),
            decimals: None,
            has_version: false,
            numbers: Vec::new(),
            unknown: Vec::new(),
        })
    }

    /// Records a key that is not part of the format.
    pub fn ignore(&mut self, key: &serde_ignored::Path<'_>) {
        self.unknown.push(key.to_string());
    }

    pub fn add<V>(
        &mut self,
        record: Record<V>,
        literal: Literals<'_, 'a, V>,
    ) -> Result<(), ReadError> {
        if let Some(format) = &record.format {
            require_version(literal(format), schema::NEWEST_FORMAT)?;
        }
        require(record.time_scale.as_ref().map(literal), schema::TIME_SCALE)?;
        require(record.unit.as_ref().map(literal), schema::UNIT)?;
        self.has_version |= record.format.is_some();
        self.decimals = self.decimals.or(record.decimals);
        self.reading.table.origin = self.reading.table.origin.take().or(record.generated);
        for day in &record.day {
            self.add_day(day, literal)?;
        }
        if let Some(example) = &record.example {
            self.add_example(example, literal)?;
        }
        for entry in record.source {
            self.reading.table.sources.push(source(entry, literal)?);
        }
        for entry in record.correction {
            let correction = correction(entry, literal)?;
            self.reading.table.corrections.push(correction);
        }
        Ok(())
    }

    fn add_day<V>(
        &mut self,
        record: &DayRecord<V>,
        literal: Literals<'_, 'a, V>,
    ) -> Result<(), ReadError> {
        let date = literal(&record.date);
        let day = self.reading.add_day(
            date.date()?,
            vec![date.location],
            self.parsed.after(date.location),
        );
        for quantity in Quantity::ALL {
            let literals: Vec<Literal<'_>> = record.of(quantity).iter().map(literal).collect();
            check_count(quantity, &literals, date.location)?;
            for (term, literal) in quantity.terms().zip(&literals) {
                self.reading
                    .set(CellId { day, term }, literal.location, Entry::default());
                self.numbers.push((CellId { day, term }, number(literal)));
            }
        }
        Ok(())
    }

    fn add_example<V>(
        &mut self,
        record: &ExampleRecord<V>,
        literal: Literals<'_, 'a, V>,
    ) -> Result<(), ReadError> {
        let mut example = Example {
            date: literal(&record.date).date()?,
            figures: Default::default(),
        };
        for figure in Figure::all() {
            let Some(given) = record
                .figure(figure)
                .map(literal)
                .filter(|given| !given.text.is_empty())
            else {
                continue;
            };
            let expected = if figure.is_sexagesimal() {
                "a sexagesimal value such as \"18:36:36.058\""
            } else {
                "a decimal number"
            };
            example
                .figures
                .insert(figure, given.read(expected, |text| figure.read(text))?);
            self.reading.figures.insert(figure, given.location);
        }
        self.reading.table.example = Some(example);
        Ok(())
    }

    fn inferred_decimals(&self, quantity: Quantity) -> u8 {
        let own = |(cell, _): &&(CellId, _)| cell.term.quantity == quantity;
        let column = self.numbers.iter().filter(own).filter_map(|entry| entry.1);
        infer_decimals(quantity, &Vec::from_iter(column))
    }

    fn decimals(&self) -> Result<Decimals, ReadError> {
        let decimals = self
            .decimals
            .unwrap_or_else(|| Decimals::from_fn(|quantity| self.inferred_decimals(quantity)));
        if Quantity::ALL
            .iter()
            .all(|&quantity| Decimals::RANGE.contains(&decimals.of(quantity)))
        {
            return Ok(decimals);
        }
        let problem = format!(
            "`places` must be from {} to {}",
            Decimals::RANGE.start(),
            Decimals::RANGE.end()
        );
        Err(malformed(self.parsed.locate_key("places"), problem, None))
    }

    fn no_days(&self) -> Failure {
        let failure = |problem| Failure::new(ErrorKind::NoTable, problem);
        if self.unknown.iter().any(|key| key == "decision") {
            failure("this file holds decisions, and no table")
                .remedy("give it together with the table that it refers to")
        } else {
            failure("the file has no `day` entry").remedy("give a file that holds the coefficients")
        }
    }

    pub fn finish(mut self) -> Result<Reading, ReadError> {
        if !self.has_version && self.reading.table.days.is_empty() {
            let failure = Failure::new(
                ErrorKind::NoTable,
                "no lunar coefficients found among its keys and values",
            );
            let expected = r#"expected days such as {"date": "2012-01-21", "ra": [270.8210013, …], "dec": […], "hp": […]}, or the text of a page"#;
            return Err(failure.remedy(expected).into());
        }
        if !self.has_version {
            let remedy = "a moonpoly table begins with format = 1".to_owned();
            return Err(malformed(
                self.parsed.locate(0..0),
                "the key `format` is missing",
                Some(remedy),
            ));
        }
        if self.reading.table.days.is_empty() {
            return Err(self.no_days().into());
        }
        let decimals = self.decimals()?;
        self.reading.table.decimals = decimals;
        for (cell, number) in self.numbers {
            let entry = number.map_or(Entry::blank(DefectKind::NoValue), |number| {
                Entry::of_decimal(number, decimals.of(cell.term.quantity))
            });
            self.reading.set(cell, self.reading.location(cell), entry);
        }
        if let Some(path) = self.unknown.first() {
            let first = path.rsplit('.').next().unwrap_or(path).to_owned();
            self.reading.report(
                self.parsed.locate_key(&first),
                SourceDefect::UnknownKeys {
                    keys: self.unknown.len(),
                    first,
                },
            );
        }
        Ok(self.reading)
    }
}

/// Refuses a polynomial with the wrong number of coefficients. `near` locates an empty one.
fn check_count(
    quantity: Quantity,
    literals: &[Literal<'_>],
    near: Location,
) -> Result<(), ReadError> {
    // The parallax may be given its a5, which is zero.
    let is_padded = literals.len() == MAX_TERMS
        && literals
            .last()
            .and_then(number)
            .is_some_and(|a5| a5.units == 0);
    if literals.len() == quantity.count() || is_padded {
        return Ok(());
    }
    let problem = format!(
        "`{}` has {} and needs {}",
        quantity.key(),
        counted(literals.len(), "coefficient"),
        quantity.count()
    );
    let remedy = "write nan in the place of one that is not known".to_owned();
    let location = literals.first().map_or(near, |first| first.location);
    Err(malformed(location, problem, Some(remedy)))
}
