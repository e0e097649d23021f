//! The kinds of line on a page.

use moonpoly_table::{Quantity, Term};

use crate::date_text::MonthTitle;
use crate::furniture::StatedYear;
use crate::omission::Marker;
use crate::{Fragment, Location};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Absent,
    Garbled,
    /// `a0` to `a5`.
    Index(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct RegularCell {
    pub units: i64,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// The whole line, from its first column.
    pub line: Fragment<'a>,
    pub label: Label,
    /// What follows the label.
    pub body: Fragment<'a>,
    /// Its cells from left to right, if the grammar read it.
    pub sound: Option<Vec<RegularCell>>,
}

impl Row<'_> {
    /// Its cells, if it is a well-formed row a`index` for `days` days.
    pub fn regular_as(&self, index: usize, days: usize) -> Option<&[RegularCell]> {
        let cells = self.sound.as_deref()?;
        (self.label == Label::Index(index) && cells.len() == days * cells_a_day(index))
            .then_some(cells)
    }
}

/// The number of cells that one day has in row a`index`.
pub fn cells_a_day(index: usize) -> usize {
    Quantity::ALL
        .iter()
        .filter_map(|quantity| quantity.term(index))
        .count()
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// Its day: 0 for the left one, 1 for the right.
    pub side: usize,
    pub term: Term,
}

/// The columns of row a`index` for `days` days, from left to right.
pub fn columns(index: usize, days: usize) -> impl Iterator<Item = Column> {
    (0..days).flat_map(move |side| {
        let terms = Quantity::ALL
            .into_iter()
            .filter_map(move |quantity| quantity.term(index));
        terms.map(move |term| Column { side, term })
    })
}

/// How a heading gives its date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadingForm {
    /// With the name of its month.
    Words,
    /// With the name of its month, and a day that is a guess at misread characters.
    Garbled,
    /// `2012-01-08`
    Iso,
    /// `01/08/12`, whose order of day and month must be deduced from the other headings.
    Figures,
    /// `2455934.5`
    Julian,
}

#[derive(Clone, Copy, Debug)]
pub struct Heading<'a> {
    pub text: Fragment<'a>,
    pub location: Location,
    pub year: Option<i32>,
    pub month: u32,
    pub day: Option<u32>,
    pub form: HeadingForm,
}

impl Heading<'_> {
    pub fn is_garbled(&self) -> bool {
        self.form == HeadingForm::Garbled
    }
}

/// A line that is not prose. A line with two headings gives two of these.
#[derive(Clone, Debug)]
pub enum Line<'a> {
    Row(Row<'a>),
    Heading(Heading<'a>),
    /// The dates among the other words of a line, which are headings only in the right place.
    Caption(Vec<Heading<'a>>),
    /// The title of a month.
    Month(MonthTitle),
    /// One or two days of the month, which are headings only below such a title. They have no month yet.
    BareDays(Vec<Heading<'a>>),
    /// The head or foot of a page, with the year if it names one.
    Furniture(Option<StatedYear<'a>>),
    /// A line that shows an omission.
    Marker(Marker),
    /// A line with many digits that is none of the above.
    Numbers(Fragment<'a>),
}

/// Rows examined to determine a convention, which is six pages.
pub const SAMPLE_ROWS: usize = 300;
