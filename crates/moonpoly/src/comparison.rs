//! Two tables, cell by cell.

use moonpoly_review::compare::{self, Item};
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{ByQuantity, Decimals, Term};

use crate::{Cell, Coefficient, Date, Finding, Location, Quantity, Report};

/// How two tables differ, from [`Report::compare`]. Each pair has the first
/// table's part and then the second's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison<'a> {
    /// Days that both have.
    pub shared_days: usize,
    /// The cells of those days.
    pub shared_cells: usize,
    /// For each table, the dates that it has more often than the other table.
    pub only: [Vec<Date>; 2],
    /// Differences that a finding explains come first, and then they are ordered by date.
    pub differences: Vec<Difference<'a>>,
    /// The wrong values that both tables have, which are probably misprints in the book.
    pub shared_errors: Vec<Difference<'a>>,
    largest: ByQuantity<Option<compare::LargestDifference>>,
}

/// A cell, or a figure of the worked example, that two tables give differently or both give wrongly.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference<'a> {
    /// Such as `2012 February 28, Dec a4`. The wording may change.
    pub name: String,
    /// `None` for a figure of the example.
    pub cell: Option<Cell>,
    /// What each table has there.
    pub sides: [Side<'a>; 2],
    /// Whether the checks would have found an error here that was larger than the noise. They would
    /// not, for example, on a single day without a reference.
    pub is_checked: bool,
}

/// One table's side of a [`Difference`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Side<'a> {
    /// `None` if it cannot be read.
    pub value: Option<Coefficient>,
    /// Where it is in the source.
    pub location: Location,
    /// The finding that reports it as wrong. If only one side has a finding, the checks favour the
    /// other.
    pub blame: Option<&'a Finding>,
}

/// Where two tables' polynomials for one quantity are furthest apart.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LargestDifference {
    /// Its size.
    pub arcseconds: f64,
    /// The same in units of the last place that the Almanac prints.
    pub units: f64,
    /// Its day.
    pub date: Date,
    /// Its fraction of that day, a multiple of 0.05.
    pub p: f64,
}

impl Comparison<'_> {
    /// Whether the tables have the same days and no difference in them.
    pub fn is_same(&self) -> bool {
        self.differences.is_empty() && self.only.iter().all(Vec::is_empty)
    }

    /// The largest difference in the value of `quantity`, if any shared day has all its cells in
    /// both. Use this to compare editions: their single coefficients differ by far more, in a way
    /// that cancels.
    pub fn largest(&self, quantity: Quantity) -> Option<LargestDifference> {
        let largest = self.largest[quantity.inner()]?;
        Some(LargestDifference {
            arcseconds: ARCSECONDS * largest.degrees,
            units: largest.degrees * Decimals::ALMANAC.degree(quantity.inner()),
            date: Date(largest.date),
            p: largest.p,
        })
    }
}

fn side(report: &Report, side: compare::Side) -> Side<'_> {
    Side {
        value: side.value.map(Coefficient),
        location: Location::new(&report.review.document, side.location),
        blame: side.blame.map(|index| &report.findings()[index]),
    }
}

fn difference<'a>(reports: [&'a Report; 2], difference: &compare::Difference) -> Difference<'a> {
    let (name, cell) = match difference.item {
        Item::Cell(cell) => {
            let Term { quantity, index } = cell.term;
            (
                format!("{}, {} a{index}", cell.date.in_words(), quantity.label()),
                Some(Cell::new(cell.date, cell.term)),
            )
        }
        Item::Figure(figure) => (format!("worked example, {figure}"), None),
    };
    Difference {
        name,
        cell,
        is_checked: difference.is_checked,
        sides: [0, 1].map(|n| side(reports[n], difference.sides[n])),
    }
}

impl Report {
    /// Compares the days that have the same date here and in `other`, as they were read, and the
    /// worked examples. Where the decimals differ, the longer number must round to the shorter.
    ///
    /// Two people seldom make the same slip, so this also finds errors of a unit or two, which
    /// proofreading alone cannot.
    ///
    /// ```
    /// use moonpoly::Proofreader;
    ///
    /// let first = Proofreader::new().check_file("fixtures/almanac-2012.txt")?;
    /// let second = Proofreader::new().check_file("fixtures/truth-2012.csv")?;
    /// let comparison = first.compare(&second);
    /// assert_eq!(comparison.differences.len(), 2);
    /// let [wrong, right] = &comparison.differences[0].sides;
    /// assert!(wrong.blame.is_some() && right.blame.is_none());
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn compare<'a>(&'a self, other: &'a Self) -> Comparison<'a> {
        let comparison = compare::compare([&self.review, &other.review]);
        Comparison {
            shared_days: comparison.shared,
            shared_cells: comparison.shared * Term::COUNT,
            only: comparison
                .only
                .map(|dates| dates.into_iter().map(Date).collect()),
            differences: comparison
                .differences
                .iter()
                .map(|own| difference([self, other], own))
                .collect(),
            shared_errors: Vec::from_iter(
                comparison
                    .shared_errors
                    .iter()
                    .map(|shared| difference([self, other], shared)),
            ),
            largest: comparison.largest,
        }
    }
}
