//! Divides a table into spans, each of which one edition could have printed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use moonpoly_diagnostic::CellDefect;
use moonpoly_table::{ByQuantity, CellId, Date, Day, Decimals, Table, Term};

use crate::model::channel::Channel;
use crate::model::corrections;
use crate::model::observations::{Observations, Status};

/// The days of one year, with January 0 and December 32, that have the same decimals.
pub struct Span<'a> {
    pub observed: &'a Observations,
    pub year: i32,
    /// The indices of its days in the table.
    pub days: Vec<usize>,
    /// Those days as their source showed them, in the decimals that they really have.
    ///
    /// A value that an earlier run of `fix` computed is no evidence for a method, so its cell holds what
    /// was read then.
    pub shown: Table,
    /// The number of the table's units in one unit of `shown`.
    pub steps: ByQuantity<i64>,
}

/// The years of the editions that have `date`: its own, and another at New Year.
fn years_with(date: Date) -> [i32; 2] {
    [(date + -1).year(), (date + 1).year()]
}

/// For each cell that still holds a value which `fix` computed or guessed, what its source showed.
fn before_fixes(table: &Table) -> BTreeMap<CellId, Option<i64>> {
    corrections::values_read(table, |basis| basis.is_computed() || basis.is_guess())
}

impl<'a> Span<'a> {
    fn new(
        observed: &'a Observations,
        year: i32,
        days: Vec<usize>,
        before: &BTreeMap<CellId, Option<i64>>,
    ) -> Self {
        let table = &observed.table;
        let statuses = observed.statuses[days[0]];
        let steps = ByQuantity::from_fn(|quantity| statuses[quantity].step() as i64);
        let decimals = Decimals {
            is_signed: table.decimals.is_signed,
            ..Decimals::from_fn(|quantity| {
                table.decimals.of(quantity) - steps[quantity].ilog10() as u8
            })
        };
        let shown = days.iter().map(|&day| {
            let mut shown = Day::blank(table.days[day].date);
            for cell in CellId::of_day(day) {
                let units = before.get(&cell).copied().unwrap_or(table[cell]);
                let step = steps[cell.term.quantity];
                shown[cell.term] = units
                    .filter(|units| units % step == 0)
                    .map(|units| units / step);
            }
            shown
        });
        Self {
            observed,
            year,
            shown: Table::new(decimals, shown.collect()),
            days,
            steps,
        }
    }

    /// The `wanted` days of one `segment` of `observed`, by their year and statuses. A day at New Year may be in two years.
    fn by_year(
        observed: &Observations,
        segment: Range<usize>,
        wanted: impl Fn(usize) -> bool,
    ) -> BTreeMap<(i32, [Status; 3]), Vec<usize>> {
        let years_of = |day: usize| years_with(observed.table.days[day].date);
        let inner = segment.clone().map(years_of).filter(|[a, b]| a == b);
        let years = BTreeSet::from_iter(inner.map(|[year, _]| year));
        let mut days: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for day in segment.filter(|&day| wanted(day)) {
            let mut editions = BTreeSet::from(years_of(day));
            editions.retain(|year| years.contains(year));
            if editions.is_empty() {
                editions.insert(years_of(day)[1]);
            }
            let ByQuantity { ra, dec, hp } = observed.statuses[day];
            for year in editions {
                days.entry((year, [ra, dec, hp])).or_default().push(day);
            }
        }
        days
    }

    /// The spans of the `wanted` days of `observed`. None crosses a seam.
    pub fn all(observed: &'a Observations, wanted: impl Fn(usize) -> bool) -> Vec<Self> {
        let before = before_fixes(&observed.table);
        let segments = observed.table.segments().into_iter();
        (segments.flat_map(|segment| Self::by_year(observed, segment, &wanted)))
            .map(|((year, _), days)| Self::new(observed, year, days, &before))
            .collect()
    }

    /// The span of only these of its days, which are in order.
    pub fn part(&self, days: &[usize]) -> Self {
        Self {
            days: days.iter().map(|&n| self.days[n]).collect(),
            shown: Table::new(
                self.shown.decimals,
                days.iter().map(|&n| self.shown.days[n].clone()).collect(),
            ),
            ..*self
        }
    }

    /// The model of how `term` of its day `n` came to show what it does, in the units of the span.
    pub fn channel(&self, n: usize, term: Term) -> Channel<'a> {
        Channel {
            defect: self.defect(n, term),
            read: self.shown.days[n][term],
            decimals: self.shown.decimals,
            ..self.observed.channel(self.id(n, term))
        }
    }

    /// Whether its day `n` is also in another edition.
    pub fn is_at_new_year(&self, n: usize) -> bool {
        let [one, other] = years_with(self.shown.days[n].date);
        one != other
    }

    /// The cell of the table that is `term` of the span's day `n`.
    pub fn id(&self, n: usize, term: Term) -> CellId {
        CellId::new(self.days[n], term)
    }

    /// The defect of that cell, if its readings are in the units of the span.
    pub fn defect(&self, n: usize, term: Term) -> Option<&'a CellDefect> {
        let defect = self.observed.defects.get(&self.id(n, term));
        defect.filter(|_| self.steps[term.quantity] == 1)
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::{Correction, Quantity, Target, Value};

    use super::*;
    use crate::testing::{cell, table};

    fn spans_from(first: Date, days: usize) -> Vec<(i32, Vec<usize>)> {
        let mut table = table();
        table.days.truncate(days);
        (0..)
            .zip(&mut table.days)
            .for_each(|(n, day)| day.date = first + n);
        let observed = Observations::new(table);
        let spans = Span::all(&observed, |_| true).into_iter();
        spans.map(|span| (span.year, span.days)).collect()
    }

    #[test]
    fn the_days_at_new_year_belong_to_each_edition_that_the_table_has() {
        let december = |day| Date::new(2011, 12, day).unwrap();
        assert_eq!(spans_from(december(31), 3), [(2012, vec![0, 1, 2])]);
        assert_eq!(spans_from(december(31), 1), [(2012, vec![0])]);
        assert_eq!(
            spans_from(december(30), 4),
            [(2011, vec![0, 1, 2]), (2012, vec![1, 2, 3])]
        );
    }

    #[test]
    fn a_value_that_was_regenerated_is_no_evidence() {
        let (mut table, lost) = (table(), cell(3, Quantity::Dec, 2));
        table.corrections.push(Correction {
            date: table.days[3].date,
            target: Target::Cell(lost.term),
            read: Value::Nothing,
            written: Value::number(table.value(lost)),
            basis: moonpoly_table::Basis::Regenerated,
            uncertainty: None,
            is_kept: false,
            evidence: String::new(),
        });
        let observed = Observations::new(table);
        assert_eq!(Span::all(&observed, |_| true)[0].shown[lost], None);
    }
}
