//! Takes the records of a typed table apart into dates and cells.

use moonpoly_table::{Coefficient, Quantity, Term};

use super::columns::{self, Role};
use super::dates::{self, Written};
use super::fields::Record;

/// Reads a field as spreadsheets and accountants write numbers.
pub fn number(field: &str) -> Option<Coefficient> {
    Coefficient::parse(field).or_else(|| {
        let plain: String = field
            .chars()
            .take(64)
            .filter(|c| !" '@".contains(*c))
            .map(|c| if c == ',' { '.' } else { c })
            .collect();
        let negative = plain
            .strip_prefix('(')
            .and_then(|inner| inner.strip_suffix(')'))
            .or(plain.strip_suffix('-'));
        let signed = negative.map_or(
            plain.strip_suffix('+').unwrap_or(&plain).to_owned(),
            |size| format!("-{size}"),
        );
        // Grouped digits with no point are printed notation, not a whole number of degrees.
        Coefficient::parse(&signed).filter(|_| plain.contains(['.', 'e', 'E']))
    })
}

/// A record of coefficients.
pub struct Row<'a> {
    pub line: &'a str,
    /// Its date with the text of it, unless it takes the date of the row before.
    pub date: Option<(Written, &'a str)>,
    pub cells: Vec<(Term, &'a str)>,
    pub note: Option<&'a str>,
    /// A number that belongs to no coefficient.
    pub surplus: Option<&'a str>,
}

pub enum Line<'a> {
    Row(Row<'a>),
    /// A date alone, for the rows below.
    Date(Written, &'a str),
    /// Numbers that cannot be placed, and why.
    Unplaced(&'static str),
    Other,
}

const NO_QUANTITY: &str = "names no quantity; write ra, dec or hp";
const NO_DATE: &str = "has a date that cannot be read; write it as 2012-01-21";

/// The text from the start of `first` to the end of `last`, both fields of `record`.
fn stretch<'a>(record: &Record<'a>, first: &'a str, last: &'a str) -> &'a str {
    let offset = |field: &str| {
        (field.as_ptr() as usize)
            .saturating_sub(record.line.as_ptr() as usize)
            .min(record.line.len())
    };
    &record.line[offset(first)..(offset(last) + last.len()).min(record.line.len())]
}

/// The date that `fields` give together; `Ok(None)` if they are empty.
fn date<'a>(
    record: &Record<'a>,
    fields: &[&'a str],
) -> Result<Option<(Written, &'a str)>, &'static str> {
    let fields: Vec<&str> = fields
        .iter()
        .copied()
        .filter(|field| !field.is_empty())
        .collect();
    let (Some(first), Some(last)) = (fields.first(), fields.last()) else {
        return Ok(None);
    };
    let together =
        Some(stretch(record, first, last)).and_then(|text| Some((dates::parse(text)?, text)));
    together
        .or_else(|| {
            fields
                .iter()
                .find_map(|&field| Some((dates::parse(field)?, field)))
        })
        .map(Some)
        .ok_or(NO_DATE)
}

fn is_zero(field: &str) -> bool {
    matches!(field, "" | "-") || number(field).is_some_and(|number| number.units == 0)
}

fn with_header<'a>(record: &Record<'a>, roles: &[Role]) -> Result<Row<'a>, &'static str> {
    let of = |wanted: Role| {
        record
            .fields
            .iter()
            .zip(roles)
            .filter(move |(_, role)| **role == wanted)
            .map(|(field, _)| *field)
    };
    let quantity = of(Role::Quantity)
        .chain(of(Role::Other))
        .find_map(columns::quantity);
    let index = of(Role::Index).find_map(columns::index);
    let date = match roles.contains(&Role::Date) {
        true => date(record, &of(Role::Date).collect::<Vec<_>>())?,
        false => of(Role::Other).find_map(|field| Some((dates::parse(field)?, field))),
    };
    let surplus = record
        .fields
        .iter()
        .skip(roles.len())
        .copied()
        .find(|field| !field.is_empty());
    let mut row = Row {
        line: record.line,
        date,
        cells: Vec::with_capacity(6),
        note: of(Role::Note).next(),
        surplus,
    };
    for (&field, role) in record.fields.iter().zip(roles) {
        let Role::Value(own_quantity, own_index) = *role else {
            continue;
        };
        let index = own_index
            .or(index)
            .ok_or("names no coefficient; write a0 to a5")?;
        match own_quantity.or(quantity).ok_or(NO_QUANTITY)?.term(index) {
            Some(term) => row.cells.push((term, field)),
            None => row.surplus = row.surplus.or(Some(field).filter(|field| !is_zero(field))),
        }
    }
    Ok(row)
}

/// A row that explains itself: a quantity and its numbers, or a date and all 17.
fn without_header<'a>(record: &Record<'a>) -> Result<Row<'a>, &'static str> {
    let fields = &record.fields[..record
        .fields
        .iter()
        .rposition(|field| !field.is_empty())
        .map_or(0, |last| last + 1)];
    // Between spaces, `Right Ascension` is two fields.
    let named = |(start, length): (usize, usize)| {
        let name = stretch(record, fields.get(start)?, fields.get(start + length - 1)?);
        Some((start, start + length, columns::quantity(name)?))
            .filter(|_| !fields[start].is_empty() && !fields[start + length - 1].is_empty())
    };
    let named = (0..fields.len().min(6))
        .flat_map(|start| [3, 2, 1].map(|length| (start, length)))
        .find_map(named);
    let (before, terms, values): (_, Vec<Term>, _) = match named {
        Some((start, end, quantity)) => {
            (&fields[..start], quantity.terms().collect(), &fields[end..])
        }
        None if fields.len() == 1 + Term::COUNT && dates::parse(fields[0]).is_some() => {
            (&fields[..1], Term::all().collect(), &fields[1..])
        }
        None => return Err(NO_QUANTITY),
    };
    let surplus = values
        .iter()
        .skip(terms.len())
        .copied()
        .find(|field| !is_zero(field));
    Ok(Row {
        line: record.line,
        date: date(record, before)?,
        cells: terms.into_iter().zip(values.iter().copied()).collect(),
        note: None,
        surplus,
    })
}

/// What `record` is, under the header with these `roles`. `spaced` fields may hold spaces themselves.
pub fn classify<'a>(record: &Record<'a>, roles: Option<&[Role]>, spaced: bool) -> Line<'a> {
    let numbers = record
        .fields
        .iter()
        .filter(|field| field.len() > 2 && number(field).is_some_and(|number| number.decimals > 0))
        .count();
    if numbers == 0
        && let Ok(Some((written, text))) = date(record, &record.fields)
        && text.len() + 2 * record.fields.len() >= record.line.len()
    {
        return Line::Date(written, text);
    }
    let row = match roles {
        Some(roles) if !spaced || record.fields.len() == roles.len() => with_header(record, roles),
        Some(roles) => without_header(record).or_else(|_| with_header(record, roles)),
        None => without_header(record),
    };
    let figures = |row: &Row<'_>| {
        row.cells
            .iter()
            .filter(|(_, field)| 2 * field.bytes().filter(u8::is_ascii_digit).count() > field.len())
            .count()
    };
    match row {
        // Without a header, a sentence that names a quantity and a few numbers must not pass for a row.
        Ok(row)
            if figures(&row) >= if roles.is_some() { 1 } else { 4 }
                && (roles.is_some() || numbers >= 3) =>
        {
            Line::Row(row)
        }
        Ok(row) if row.date.is_some() && roles.is_some() => Line::Row(row),
        Err(cause) if numbers >= if roles.is_some() { 1 } else { 3 } => Line::Unplaced(cause),
        _ => Line::Other,
    }
}

impl Row<'_> {
    /// The quantity of all its cells, if they share one.
    pub fn quantity(&self) -> Option<Quantity> {
        let first = self.cells.first()?.0.quantity;
        self.cells
            .iter()
            .all(|(term, _)| term.quantity == first)
            .then_some(first)
    }
}
