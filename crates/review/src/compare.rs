//! Two tables, cell by cell, for double-entry proofreading.

use std::collections::BTreeMap;

use moonpoly_proof::Subject;
use moonpoly_table::{CellId, Coefficient, Date, Figure, Quantity, Severity, Term, evaluate};
use moonpoly_text::Location as Span;

use crate::{Placed, Review};

/// One table's side of a difference.
#[derive(Clone, Copy, Debug)]
pub struct Side<'a> {
    /// `None` if it cannot be read.
    pub value: Option<Coefficient>,
    /// Where it stands.
    pub span: Span,
    /// The finding that blames it, if any does.
    pub blame: Option<&'a Placed>,
}

/// A cell, or a figure of the example, that the tables give differently.
#[derive(Clone, Debug)]
pub struct Difference<'a> {
    /// Such as `2012 February 28, Dec a4`.
    pub name: String,
    /// The first table's and the second's.
    pub sides: [Side<'a>; 2],
}

/// The largest difference in value of one quantity.
#[derive(Clone, Copy, Debug)]
pub struct Largest {
    /// Its size in degrees.
    pub degrees: f64,
    /// Its day.
    pub date: Date,
    /// Its fraction of that day.
    pub p: f64,
}

/// How two tables differ.
#[derive(Debug)]
pub struct Comparison<'a> {
    /// Days that both have.
    pub shared: usize,
    /// Dates that only the first has, or has once more; and the same for the second.
    pub only: [Vec<Date>; 2],
    /// By date.
    pub differences: Vec<Difference<'a>>,
    /// For each quantity, over 21 values of p on each shared day.
    pub largest: [Option<Largest>; 3],
}

/// Whether the two are equal, or the longer rounds to the shorter.
fn agree(a: Option<Coefficient>, b: Option<Coefficient>) -> bool {
    let (Some(a), Some(b)) = (a, b) else {
        return false;
    };
    let (short, long) = if a.decimals <= b.decimals {
        (a, b)
    } else {
        (b, a)
    };
    let step = 10_i128.pow(u32::from(long.decimals - short.decimals));
    2 * (i128::from(short.units) * step - i128::from(long.units)).abs() <= step
}

/// The finding that blames each cell of `review`, directly or through its day.
struct Blame<'a> {
    cells: BTreeMap<CellId, &'a Placed>,
    days: BTreeMap<usize, &'a Placed>,
}

impl<'a> Blame<'a> {
    fn of(review: &'a Review) -> Self {
        let cells = review.findings.iter().flat_map(|placed| {
            placed
                .finding
                .cells()
                .into_iter()
                .map(move |cell| (cell, placed))
        });
        let days = review
            .of(Severity::Error)
            .flat_map(|placed| placed.finding.days().map(move |day| (day, placed)));
        Self {
            cells: cells.collect(),
            days: days.collect(),
        }
    }
}

/// Compares the days that have the same date.
pub fn compare<'a>(reviews: [&'a Review; 2]) -> Comparison<'a> {
    let (readings, blames) = (
        reviews.map(|review| &review.document.reading),
        reviews.map(Blame::of),
    );
    let mut dates: BTreeMap<Date, [Vec<usize>; 2]> = BTreeMap::new();
    for (side, reading) in readings.iter().enumerate() {
        reading
            .table
            .days
            .iter()
            .enumerate()
            .for_each(|(n, day)| dates.entry(day.date).or_default()[side].push(n));
    }
    let mut comparison = Comparison {
        shared: 0,
        only: Default::default(),
        differences: Vec::new(),
        largest: [None; 3],
    };
    for (date, days) in dates {
        (0..2).for_each(|side| {
            comparison.only[side].extend(days[side].iter().skip(days[1 - side].len()).map(|_| date))
        });
        for days in days[0].iter().zip(&days[1]).map(|(&a, &b)| [a, b]) {
            comparison.shared += 1;
            for term in Term::all() {
                let sides = [0, 1].map(|side| {
                    let (cell, table) = (
                        CellId {
                            day: days[side],
                            term,
                        },
                        &readings[side].table,
                    );
                    let blame = blames[side]
                        .cells
                        .get(&cell)
                        .or(blames[side].days.get(&cell.day))
                        .copied();
                    Side {
                        value: table[cell].map(|units| table.decimals.number(term.quantity, units)),
                        span: readings[side].location(cell),
                        blame,
                    }
                });
                if !agree(sides[0].value, sides[1].value) {
                    comparison.differences.push(Difference {
                        name: format!(
                            "{}, {} a{}",
                            date.in_words(),
                            term.quantity.label(),
                            term.index
                        ),
                        sides,
                    });
                }
            }
            for (quantity, largest) in Quantity::ALL.into_iter().zip(&mut comparison.largest) {
                let degrees = |side: usize| {
                    Some(
                        readings[side].table.days[days[side]]
                            .polynomial(quantity)?
                            .map(|a| a / readings[side].table.decimals.degree(quantity)),
                    )
                };
                let Some((size, p)) = degrees(0)
                    .zip(degrees(1))
                    .map(|(a, b)| evaluate::largest_difference(quantity, &a, &b, 1.0))
                else {
                    continue;
                };
                if largest.is_none_or(|largest| size.abs() > largest.degrees) {
                    *largest = Some(Largest {
                        degrees: size.abs(),
                        date,
                        p,
                    });
                }
            }
        }
    }
    for figure in Figure::all() {
        let side = |side: usize| {
            let blame = reviews[side]
                .findings
                .iter()
                .find(|placed| placed.finding.subject == Subject::Figure(figure));
            Some(Side {
                value: Some(
                    *readings[side]
                        .table
                        .example
                        .as_ref()?
                        .figures
                        .get(&figure)?,
                ),
                span: *readings[side].figures.get(&figure)?,
                blame,
            })
        };
        if let Some((a, b)) = side(0)
            .zip(side(1))
            .filter(|(a, b)| !agree(a.value, b.value))
        {
            comparison.differences.push(Difference {
                name: format!("worked example, {figure}"),
                sides: [a, b],
            });
        }
    }
    comparison
}
