//! Takes the records of a typed table apart into dates and cells.

use std::ops::Range;

use moonpoly_diagnostic::RecordDefect;
use moonpoly_table::{MAX_TERMS, Quantity, Term};
use moonpoly_text::Fragment;
use moonpoly_text::date_text::{self, MonthTitle, WrittenDate, Year};

use super::columns::{self, Role};
use super::fields::{Record, Syntax, number};

/// Stands for the month of a bare day.
const NO_MONTH: u32 = 0;
/// Characters in the shortest decimal that counts as a coefficient, such as `0.1`.
const SHORTEST_DECIMAL: usize = 3;
/// Fields that may stand before a quantity's name: the words of a date.
const LONGEST_DATE: usize = 5;
/// Words in the longest name, `Apparent Right Ascension`.
const LONGEST_NAME: usize = 3;
/// Without a header, a row needs this many cells that are mostly digits. That keeps a sentence
/// which names a quantity and a few numbers from being taken for a row.
const MIN_FIGURES: usize = 4;
/// Such a row also needs this many decimal numbers.
const MIN_DECIMALS: usize = 3;

#[derive(Clone, Copy)]
pub struct StatedDate<'a> {
    pub written: WrittenDate,
    pub text: Fragment<'a>,
}

impl<'a> StatedDate<'a> {
    fn read(text: Fragment<'a>) -> Option<Self> {
        Some(Self {
            written: date_text::parse(&text)?,
            text,
        })
    }

    /// A day of the month with no month, which a title must supply.
    fn of_bare_day(text: Fragment<'a>) -> Option<Self> {
        let day = date_text::bare_day(&text)?;
        Some(Self {
            written: WrittenDate::Plain {
                year: Year::Absent,
                month: NO_MONTH,
                day,
            },
            text,
        })
    }

    /// This date, completed by the latest `title` if it is a bare day.
    pub fn under(self, title: Option<MonthTitle>) -> Option<Self> {
        let WrittenDate::Plain {
            month: NO_MONTH,
            day,
            ..
        } = self.written
        else {
            return Some(self);
        };
        let MonthTitle { year, month } = title?;
        let written = WrittenDate::Plain {
            year: year.map_or(Year::Absent, Year::Full),
            month,
            day,
        };
        Some(Self { written, ..self })
    }
}

pub struct Row<'a> {
    pub line: Fragment<'a>,
    /// `None` if the row takes the date of the row before.
    pub date: Option<StatedDate<'a>>,
    pub cells: Vec<(Term, Fragment<'a>)>,
    pub note: Option<Fragment<'a>>,
    /// A number that belongs to no coefficient.
    pub surplus: Option<Fragment<'a>>,
}

impl Row<'_> {
    /// The quantity of all its cells, if they share one.
    pub fn quantity(&self) -> Option<Quantity> {
        let (first, _) = self.cells.first()?;
        self.cells
            .iter()
            .all(|(term, _)| term.quantity == first.quantity)
            .then_some(first.quantity)
    }

    /// How many of its cells are numbers, or are mostly digits.
    fn figures(&self) -> usize {
        let is_figure = |field: &str| {
            2 * field.bytes().filter(u8::is_ascii_digit).count() > field.len()
                || number(field).is_some()
        };
        self.cells
            .iter()
            .filter(|(_, field)| is_figure(field))
            .count()
    }
}

pub enum Line<'a> {
    Row(Row<'a>),
    /// A date alone, for the rows below.
    Date(StatedDate<'a>),
    /// Numbers that cannot be placed.
    Unplaced(RecordDefect),
    /// Numbers that are too few for a row.
    Numbers,
    Other,
}

/// The text of `record` from the first of `fields` to the last.
fn stretch<'a>(record: &Record<'a>, fields: &[Fragment<'a>]) -> Option<Fragment<'a>> {
    Some(
        record
            .line
            .within(fields.first()?.start()..fields.last()?.end()),
    )
}

/// The date that `fields` give together, or else one of them alone; `Ok(None)` if they are empty.
fn date<'a>(
    record: &Record<'a>,
    fields: impl Iterator<Item = Fragment<'a>>,
) -> Result<Option<StatedDate<'a>>, RecordDefect> {
    let fields: Vec<Fragment<'a>> = fields.filter(|field| !field.is_empty()).collect();
    let Some(together) = stretch(record, &fields) else {
        return Ok(None);
    };
    let date = std::iter::once(together)
        .chain(fields)
        .find_map(StatedDate::read);
    let date = date.or_else(|| StatedDate::of_bare_day(together));
    date.map(Some).ok_or(RecordDefect::UnreadableDate)
}

/// Whether `field` is zero, or what some program writes for no value.
fn is_zero_or_blank(field: &str) -> bool {
    const NO_VALUE: [&str; 9] = ["", "-", "--", "nan", "null", "none", "na", "n/a", "#n/a"];

    NO_VALUE.iter().any(|word| field.eq_ignore_ascii_case(word))
        || number(field).is_some_and(|number| number.units == 0)
}

/// The fields of `record` whose role in `roles` is `wanted`.
fn fields_of<'a>(
    record: &Record<'a>,
    roles: &[Role],
    wanted: Role,
) -> impl Iterator<Item = Fragment<'a>> {
    record
        .fields
        .iter()
        .zip(roles)
        .filter(move |(_, role)| **role == wanted)
        .map(|(&field, _)| field)
}

/// The field in `column`, extended over the field of its sign if that has a column. The first value shows on
/// which side the signs are.
fn with_sign<'a>(record: &Record<'a>, roles: &[Role], column: usize) -> Fragment<'a> {
    let field = record.fields[column];
    let first = roles
        .iter()
        .find(|role| **role == Role::Sign || columns::is_value(role));
    let beside = column.checked_add_signed(if first == Some(&Role::Sign) { -1 } else { 1 });
    let sign = beside.filter(|&beside| roles.get(beside) == Some(&Role::Sign) && !field.is_empty());
    match sign.and_then(|sign| record.fields.get(sign)) {
        Some(sign) => record
            .line
            .within(field.start().min(sign.start())..field.end().max(sign.end())),
        None => field,
    }
}

fn with_header<'a>(record: &Record<'a>, roles: &[Role]) -> Result<Row<'a>, RecordDefect> {
    let named_quantity = fields_of(record, roles, Role::Quantity)
        .chain(fields_of(record, roles, Role::Other))
        .find_map(|field| columns::quantity(&field));
    let named_index =
        fields_of(record, roles, Role::Index).find_map(|field| columns::index(&field));
    let mut row = Row {
        line: record.line,
        date: if roles.contains(&Role::Date) {
            date(record, fields_of(record, roles, Role::Date))?
        } else {
            fields_of(record, roles, Role::Other).find_map(StatedDate::read)
        },
        cells: Vec::with_capacity(MAX_TERMS),
        note: fields_of(record, roles, Role::Note).next(),
        surplus: record
            .fields
            .iter()
            .skip(roles.len())
            .copied()
            .find(|field| !field.is_empty()),
    };
    for (column, &role) in roles.iter().enumerate().take(record.fields.len()) {
        let Role::Value(quantity, index) = role else {
            continue;
        };
        let field = with_sign(record, roles, column);
        let index = index.or(named_index).ok_or(RecordDefect::NoIndex)?;
        match quantity
            .or(named_quantity)
            .ok_or(RecordDefect::NoQuantity)?
            .term(index)
        {
            Some(term) => row.cells.push((term, field)),
            None => {
                row.surplus = row
                    .surplus
                    .or(Some(field).filter(|field| !is_zero_or_blank(field)))
            }
        }
    }
    Ok(row)
}

/// The first quantity that `fields` name, and the range of fields that name it. With spaces as the
/// delimiter, `Right Ascension` is two fields.
fn find_quantity<'a>(
    record: &Record<'a>,
    fields: &[Fragment<'a>],
) -> Option<(Quantity, Range<usize>)> {
    let mut ranges = (0..=LONGEST_DATE).flat_map(|start| {
        (1..=LONGEST_NAME)
            .rev()
            .map(move |length| start..start + length)
    });
    ranges.find_map(|range| {
        let words = fields.get(range.clone())?;
        let is_filled = [words.first()?, words.last()?]
            .iter()
            .all(|word| !word.is_empty() && number(word).is_none());
        let name = stretch(record, words).filter(|_| is_filled)?;
        // What follows a bracket is ignored in a name, but a field after the bracket is a value.
        let runs_on = words.len() > 1 && name.contains(['(', '[']) && !name.ends_with([')', ']']);
        Some((columns::quantity(&name).filter(|_| !runs_on)?, range))
    })
}

/// Reads a row that needs no header: a quantity and its numbers, or a date and all 17 coefficients.
fn without_header<'a>(record: &Record<'a>) -> Result<Row<'a>, RecordDefect> {
    let filled = record.fields.iter().rposition(|field| !field.is_empty());
    let fields = &record.fields[..filled.map_or(0, |last| last + 1)];
    let (terms, name): (Vec<Term>, _) = match find_quantity(record, fields) {
        Some((quantity, name)) => (quantity.terms().collect(), name),
        None if fields.len() == 1 + Term::COUNT && date_text::parse(&fields[0]).is_some() => {
            (Term::all().collect(), 1..1)
        }
        None => return Err(RecordDefect::NoQuantity),
    };
    let values = fields[name.end..].iter().copied();
    Ok(Row {
        line: record.line,
        date: date(record, fields[..name.start].iter().copied())?,
        note: None,
        surplus: values
            .clone()
            .skip(terms.len())
            .find(|field| !is_zero_or_blank(field)),
        cells: terms.into_iter().zip(values).collect(),
    })
}

/// How many fields of `record` are numbers with decimals.
pub fn decimals(record: &Record<'_>) -> usize {
    let fields = record
        .fields
        .iter()
        .filter(|field| field.len() >= SHORTEST_DECIMAL);
    fields
        .filter(|field| number(field).is_some_and(|number| number.decimals > 0))
        .count()
}

/// How many fields of `record` look like coefficients. Those in the printed notation count only in
/// JSON, since any other text that has them is more likely to be the printed layout.
fn coefficients(record: &Record<'_>, syntax: Syntax) -> usize {
    let is_printed = |field: &&Fragment<'_>| {
        syntax == Syntax::Json && field.ends_with(['+', '-']) && number(field).is_none()
    };
    decimals(record) + record.fields.iter().filter(is_printed).count()
}

/// The date in `record`, if it has nothing else but delimiters and quotes.
fn date_alone<'a>(record: &Record<'a>) -> Option<StatedDate<'a>> {
    let date = date(record, record.fields.iter().copied()).ok()??;
    (date.text.len() + 2 * record.fields.len() >= record.line.len()).then_some(date)
}

fn no_row<'a>(record: &Record<'a>) -> Line<'a> {
    if moonpoly_text::is_numbers(&record.line) {
        Line::Numbers
    } else {
        Line::Other
    }
}

/// Adjusts `roles` for a record that has fewer or more fields before its values than the header
/// has. A date that spans several rows is missing from the later ones, and a row's index may have
/// no column name.
fn realigned(record: &Record<'_>, roles: &[Role]) -> Option<Vec<Role>> {
    let first = record.fields.first()?;
    if record.fields.len() == roles.len() + 1 {
        let is_index = if roles.contains(&Role::Date) {
            roles[0] == Role::Date
                && first.bytes().all(|byte| byte.is_ascii_digit())
                && date_text::parse(&record.fields[1]).is_some()
        } else {
            columns::is_value(&roles[0]) && date_text::parse(first).is_some()
        };
        return is_index.then(|| [&[Role::Other], roles].concat());
    }
    let keys = roles.iter().position(columns::is_value)?;
    let is_name = columns::quantity(first).is_some()
        || (first.starts_with('a') && columns::index(first).is_some());
    let lacks_date = record.fields.len() < roles.len()
        && keys > 1
        && is_name
        && number(record.fields.get(1)?).is_some();
    lacks_date.then(|| roles[keys - 1..].to_vec())
}

/// Classifies `record` when no header precedes it. `coefficients` is how many of its fields look like one.
fn classify_alone<'a>(record: &Record<'a>, coefficients: usize) -> Line<'a> {
    if coefficients < MIN_DECIMALS {
        return no_row(record);
    }
    match without_header(record) {
        Ok(row) if row.figures() >= MIN_FIGURES => Line::Row(row),
        Ok(_) => Line::Numbers,
        Err(defect) => Line::Unplaced(defect),
    }
}

/// Whether `record` is a row even without a header.
pub fn explains_itself(record: &Record<'_>) -> bool {
    matches!(classify_alone(record, decimals(record)), Line::Row(_))
}

/// Classifies `record` under a header with these `roles`.
pub fn classify<'a>(record: &Record<'a>, roles: Option<&[Role]>, syntax: Syntax) -> Line<'a> {
    let decimals = decimals(record);
    // A Julian date is itself a decimal.
    if decimals <= 1
        && let Some(date) = date_alone(record)
    {
        return Line::Date(date);
    }
    let Some(roles) = roles else {
        // A key of JSON has named the quantity, so it does not matter what its numbers look like.
        if syntax == Syntax::Json
            && record.fields.len() > 1
            && columns::quantity(&record.fields[0]).is_some()
        {
            return without_header(record).map_or_else(Line::Unplaced, Line::Row);
        }
        return classify_alone(record, coefficients(record, syntax));
    };
    let row = if let Some(roles) = realigned(record, roles) {
        with_header(record, &roles)
    } else if syntax == Syntax::Spaced && record.fields.len() != roles.len() {
        without_header(record).or_else(|_| with_header(record, roles))
    } else {
        with_header(record, roles)
    };
    match row {
        Ok(row) if row.date.is_some() || row.figures() > 0 => Line::Row(row),
        Err(defect) if decimals > 0 => Line::Unplaced(defect),
        _ => no_row(record),
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Coefficient;

    use super::*;

    #[test]
    fn a_number_may_be_written_as_in_accounts_but_not_as_in_print() {
        for field in ["-0.0625", "(0,0625)", "0.062 5-", "-6.25E-2"] {
            assert_eq!(number(field), Some(Coefficient::new(-625, 4)), "{field}");
        }
        assert_eq!(number("625 624-"), None);
    }
}
