//! Keeps the columns of a source in place when a decimal number changes its length.
//!
//! Padding is recognised by comparing the numbers of one column. In a padded source, a longer number has fewer
//! spaces before it, or else fewer after it.

use std::collections::BTreeMap;
use std::ops::Range;

use moonpoly_input::Edit;
use moonpoly_table::{CellId, Term};
use moonpoly_text::{Notation, Reading, Span};

/// The days examined, which is two pages.
const SAMPLE_DAYS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Before,
    After,
}

/// The bytes of a number, and of the spaces on each side of it. A suffix and a comma may precede those after it.
struct Field {
    number: Range<usize>,
    before: Range<usize>,
    after: Range<usize>,
}

impl Field {
    fn of(text: &str, span: Span) -> Self {
        let number = span.range();
        let rest =
            text[number.end..].trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let rest = rest.strip_prefix(',').unwrap_or(rest);
        Self {
            before: text[..number.start].trim_end_matches(' ').len()..number.start,
            after: text.len() - rest.len()..text.len() - rest.trim_start_matches(' ').len(),
            number,
        }
    }

    fn spaces(&self, side: Side) -> Range<usize> {
        match side {
            Side::Before => self.before.clone(),
            Side::After => self.after.clone(),
        }
    }

    fn width(&self, side: Side) -> usize {
        self.number.len() + self.spaces(side).len()
    }
}

pub struct Padding<'a> {
    text: &'a str,
    /// The side on which the source pads its numbers, if it does.
    side: Option<Side>,
    /// The fields of each term in the first days.
    columns: BTreeMap<Term, Vec<Field>>,
}

fn unsigned_length(number: &str) -> usize {
    number.trim_start_matches(['+', '-']).len()
}

impl<'a> Padding<'a> {
    pub fn of(text: &'a str, reading: &Reading) -> Self {
        let days = if reading.notation == Notation::Decimal {
            reading.table.days.len().min(SAMPLE_DAYS)
        } else {
            0
        };
        let mut columns = BTreeMap::<Term, Vec<Field>>::new();
        for cell in (0..days)
            .flat_map(CellId::of_day)
            .filter(|&cell| !reading.location(cell).span.is_empty())
        {
            columns
                .entry(cell.term)
                .or_default()
                .push(Field::of(text, reading.location(cell).span));
        }
        let in_columns = columns
            .values()
            .flat_map(|fields| fields.iter().zip(&fields[1..]));
        // A short table has few signs that change in a column, so neighbouring terms are compared too.
        let inner = columns
            .iter()
            .filter(|(term, _)| term.index > 0)
            .map(|(_, fields)| &fields[0]);
        let pairs = in_columns.chain(inner.clone().zip(inner.skip(1)));
        let unequal = pairs.filter(|(one, other)| one.number.len() != other.number.len());
        let votes = |side: Option<Side>| {
            let agrees = |(one, other): &(&Field, &Field)| match side {
                Some(side) => one.width(side) == other.width(side),
                None => {
                    one.before.len() == other.before.len() && one.after.len() == other.after.len()
                }
            };
            unequal.clone().filter(agrees).count()
        };
        let side = [Some(Side::After), Some(Side::Before), None]
            .into_iter()
            .max_by_key(|&side| votes(side))
            .flatten();
        Self {
            text,
            side,
            columns,
        }
    }

    /// The width of most other fields of `term` that have as many digits as `new`. The `field` that is being
    /// fixed may have lost its own width together with its sign.
    fn usual_width(&self, term: Term, field: &Field, new: &str, side: Side) -> Option<usize> {
        let is_alike = |other: &&Field| {
            other.number != field.number
                && unsigned_length(&self.text[other.number.clone()]) == unsigned_length(new)
        };
        let mut widths = Vec::from_iter(
            self.columns
                .get(&term)?
                .iter()
                .filter(is_alike)
                .map(|other| other.width(side)),
        );
        widths.sort_unstable();
        // Where rows wrap freely, the first number of a line has the indentation as well.
        let usual = widths
            .chunk_by(usize::eq)
            .find(|same| 2 * same.len() > widths.len())?[0];
        (usual.abs_diff(field.width(side)) <= 1).then_some(usual)
    }

    /// The edit that writes `new` over the number of `term` at `span`, and takes or gives back padding.
    pub fn edit(&self, term: Term, span: Span, new: &str) -> Edit {
        let Some(side) = self.side.filter(|_| !span.is_empty()) else {
            return Edit::new(span, new.to_owned());
        };
        let field = Field::of(self.text, span);
        let Field {
            number,
            before,
            after,
        } = &field;
        let width = self
            .usual_width(term, &field, new, side)
            .unwrap_or(field.width(side));
        // Two numbers with no mark between them need a space.
        let is_unmarked =
            self.text[..field.spaces(side).start].ends_with(|c: char| c.is_ascii_alphanumeric());
        let spaces = " ".repeat(
            width
                .saturating_sub(new.len())
                .max(usize::from(is_unmarked)),
        );
        match side {
            Side::Before => Edit::new((before.start..number.end).into(), spaces + new),
            Side::After
                if after.is_empty()
                    && !self.text[after.end..]
                        .starts_with(|c: char| c.is_ascii_digit() || c == '-') =>
            {
                Edit::new(span, new.to_owned())
            }
            Side::After => Edit::new(
                (number.start..after.end).into(),
                [new, &self.text[number.end..after.start], &spaces].concat(),
            ),
        }
    }
}
