//! Compares two tables cell by cell, for double-entry proofreading.

use std::collections::BTreeMap;

use moonpoly_proof::Subject;
use moonpoly_proof::findings::DatedTerm;
use moonpoly_table::{
    ByQuantity, CellId, Coefficient, Date, Figure, Polynomial, Quantity, Term, evaluate,
};
use moonpoly_text::Location;

use crate::attribution::is_mistake;
use crate::{Blame, Review};

#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// `None` if it cannot be read.
    pub value: Option<Coefficient>,
    pub location: Location,
    /// The index of the finding that reports it as wrong, if any does.
    pub blame: Option<usize>,
}

/// What two tables may give differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Cell(DatedTerm),
    Figure(Figure),
}

/// Something that the tables give differently.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The cell or figure that differs.
    pub item: Item,
    /// Its value in the first table and in the second.
    pub sides: [Side; 2],
    /// Whether the checks would have found an error here that was larger than the noise.
    pub is_checked: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct LargestDifference {
    pub degrees: f64,
    pub date: Date,
    /// Its fraction of that day.
    pub p: f64,
}

/// How two tables differ.
#[derive(Debug, Default)]
pub struct Comparison {
    /// Days that both have.
    pub shared: usize,
    /// For each table, the dates that it has more often than the other table.
    pub only: [Vec<Date>; 2],
    /// Differences that a finding explains come first, and then they are ordered by date.
    pub differences: Vec<Difference>,
    /// The cells that both have alike, and that are reported as wrong in both. The book probably has them.
    pub shared_errors: Vec<Difference>,
    /// The largest differences over 21 values of p on each shared day.
    pub largest: ByQuantity<Option<LargestDifference>>,
}

/// Polynomials that differ by more than this, in degrees, do not differ merely by noise. 0.25″ is
/// three times the largest difference between two editions.
const MAX_NOISE: f64 = 0.25 / 3600.0;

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

struct ComparedTable<'a> {
    review: &'a Review,
    blame: Blame,
}

#[derive(Clone, Copy)]
struct ComparedDay<'a> {
    table: &'a ComparedTable<'a>,
    day: usize,
}

impl ComparedTable<'_> {
    fn figure(&self, figure: Figure) -> Option<Side> {
        let reading = &self.review.document.reading;
        Some(Side {
            value: Some(*reading.table.example.as_ref()?.figures.get(&figure)?),
            location: *reading.figures.get(&figure)?,
            blame: self
                .review
                .findings
                .iter()
                .position(|located| located.finding.subject == Subject::Figure(figure)),
        })
    }
}

impl ComparedDay<'_> {
    fn cell(self, term: Term) -> Side {
        let ComparedTable { review, blame } = self.table;
        let cell = CellId::new(self.day, term);
        Side {
            value: review.document.reading.table.value(cell),
            location: review.document.reading.location(cell),
            blame: blame
                .cells
                .get(&cell)
                .or(blame.days.get(&self.day))
                .copied(),
        }
    }

    /// Whether `term` can be checked, either against the reference or at a join.
    fn holds(self, term: Term) -> bool {
        let review = self.table.review;
        let agreement = review.summary.agreement.as_ref();
        let date = review.document.reading.table.days[self.day].date;
        let has = |date| {
            review
                .days
                .binary_search_by_key(&date, |dated| dated.date)
                .is_ok()
        };
        agreement.is_some_and(|agreement| agreement.days == review.days.len())
            || has(date + 1)
            || (term.index == 0 && has(date + -1))
    }

    fn polynomial(self, quantity: Quantity) -> Option<Polynomial> {
        let table = &self.table.review.document.reading.table;
        table.in_degrees(&table.days[self.day], quantity)
    }
}

impl Comparison {
    fn add_item(&mut self, item: Item, sides: [Side; 2], is_checked: bool) {
        let difference = Difference {
            item,
            sides,
            is_checked,
        };
        if !agree(sides[0].value, sides[1].value) {
            self.differences.push(difference);
        } else if sides.iter().all(|side| side.blame.is_some()) {
            self.shared_errors.push(difference);
        }
    }

    fn add_day(&mut self, date: Date, days: [ComparedDay<'_>; 2]) {
        self.shared += 1;
        for quantity in Quantity::ALL {
            let [first, second] = days.map(|day| day.polynomial(quantity));
            let extreme = (first.zip(second))
                .map(|(a, b)| evaluate::largest_difference(quantity, &a, &b, 1.0));
            let is_near = extreme.is_some_and(|extreme| extreme.value.abs() < MAX_NOISE);
            for term in quantity.terms() {
                let is_checked = is_near && days.iter().all(|day| day.holds(term));
                self.add_item(
                    Item::Cell(DatedTerm { date, term }),
                    days.map(|day| day.cell(term)),
                    is_checked,
                );
            }
            let Some(extreme) = extreme else {
                continue;
            };
            let degrees = extreme.value.abs();
            if self.largest[quantity].is_none_or(|largest| degrees > largest.degrees) {
                self.largest[quantity] = Some(LargestDifference {
                    degrees,
                    date,
                    p: extreme.p,
                });
            }
        }
    }
}

/// Compares the days that have the same date, and the worked examples.
pub fn compare(reviews: [&Review; 2]) -> Comparison {
    let tables = reviews.map(|review| ComparedTable {
        review,
        blame: review.blame(),
    });
    let mut by_date: BTreeMap<Date, [Vec<ComparedDay<'_>>; 2]> = BTreeMap::new();
    for (side, table) in tables.iter().enumerate() {
        for (day, own) in table.review.document.reading.table.days.iter().enumerate() {
            by_date.entry(own.date).or_default()[side].push(ComparedDay { table, day });
        }
    }

    let mut comparison = Comparison::default();
    for (date, [first, second]) in by_date {
        let shared = first.len().min(second.len());
        for (only, own) in comparison.only.iter_mut().zip([first.len(), second.len()]) {
            only.extend(std::iter::repeat_n(date, own - shared));
        }
        for days in first.into_iter().zip(second) {
            comparison.add_day(date, days.into());
        }
    }
    for figure in Figure::all() {
        if let [Some(first), Some(second)] = tables.each_ref().map(|table| table.figure(figure)) {
            let is_checked = reviews.iter().all(|review| {
                review
                    .summary
                    .example
                    .is_some_and(|example| example.figures > 0)
            });
            comparison.add_item(Item::Figure(figure), [first, second], is_checked);
        }
    }
    // Two copies of one text are not independent sources, and a wrong date or method is not a misprint.
    let are_independent = reviews[0].document.digest() != reviews[1].document.digest();
    comparison.shared_errors.retain(|shared| {
        let finding = shared.sides[0]
            .blame
            .map(|index| &reviews[0].findings[index].finding);
        are_independent
            && finding.is_some_and(|finding| is_mistake(finding) && finding.days().next().is_none())
    });
    comparison
        .differences
        .sort_by_key(|difference| difference.sides.iter().all(|side| side.blame.is_none()));
    comparison
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{printed, review, with_wrong_sign};

    #[test]
    fn a_longer_number_agrees_if_it_rounds_to_the_shorter() {
        let agrees = |long| {
            agree(
                Some(Coefficient::new(-124, 7)),
                Some(Coefficient::new(long, 8)),
            )
        };
        assert_eq!(
            [-1234, -1235, -1245, -1246].map(agrees),
            [false, true, true, false]
        );
        assert!(!agree(None, None));
    }

    #[test]
    fn each_difference_is_blamed_on_its_own_side_and_a_lone_day_is_listed() {
        let right = printed();
        let shorter = &right[..right.find("May 8").unwrap()];
        let (first, second) = (
            review(&with_wrong_sign(&right, "a3")),
            review(&with_wrong_sign(shorter, "a4")),
        );
        let comparison = compare([&first, &second]);
        let blames: Vec<_> = comparison
            .differences
            .iter()
            .map(|difference| difference.sides.map(|side| side.blame))
            .collect();
        assert_eq!(blames, [[Some(0), None], [None, Some(0)]]);
        assert_eq!(
            (comparison.shared, comparison.only),
            (9, [vec![Date::new(2012, 5, 8).unwrap()], vec![]])
        );
    }
}
