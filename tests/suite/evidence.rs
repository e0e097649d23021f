//! Nothing is written that the evidence does not support, whatever meets in one table: a method that is
//! known, nearly known or unknown, damage to cells and to rows, a span of any length, and a second source.
//!
//! `.ci/run` runs these properties with thousands of cases.

use std::cell::Cell;
use std::collections::BTreeSet;

use moonpoly::{Fix, Format, Proofreader, Report};
use moonpoly_proof::Reference;
use moonpoly_table::method::Edition;
use moonpoly_table::{Date, Day, Decimals, Quantity, Table, Term};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;

use crate::support::*;

/// How a right table is made from the unrounded values of an edition.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Making {
    AsPublished,
    CutOff,
    RemaindersCarried,
    JoinsClosed,
    OtherRadius,
    /// The days in the middle third have another equinox.
    OtherRun,
    /// Both angles are off by a monthly wave of 0.1″.
    OtherEphemeris,
}

impl Making {
    const NEAR: [Self; 6] = [
        Self::CutOff,
        Self::RemaindersCarried,
        Self::JoinsClosed,
        Self::OtherRadius,
        Self::OtherRun,
        Self::OtherEphemeris,
    ];

    /// The rounded units of `term` on day `n` of `days`, given the `exact` units of its polynomial.
    fn units(self, exact: &[f64], term: Term, n: usize, days: usize) -> f64 {
        const WAVE: [f64; 6] = [280.0, 64.4, 7.41, 0.568, 0.033, 0.0];
        let (value, is_angle) = (exact[term.index], term.quantity != Quantity::Hp);
        let sum = |count: usize| exact[..count].iter().sum::<f64>().round();
        let phase = 0.23 * n as f64 + term.index as f64 * std::f64::consts::FRAC_PI_2;
        match self {
            Self::CutOff => value.trunc(),
            Self::RemaindersCarried => sum(term.index + 1) - sum(term.index),
            Self::OtherRadius if !is_angle => (value * 1.000_004).round(),
            Self::OtherRun if term.wraps() && days >= 9 && 3 * n / days == 1 => {
                (value + 12.3).round()
            }
            Self::OtherEphemeris if is_angle => (value + WAVE[term.index] * phase.sin()).round(),
            _ => value.round(),
        }
    }

    fn table(self, year: i32, first: i32, days: usize) -> Table {
        let first = Date::new(year, 1, 2).unwrap() + first;
        let method = Edition::of(year).unwrap().method();
        let exact = BUILTIN
            .by_method(&method, first..=first + (days as i32 - 1))
            .unwrap();
        let mut table = Table::new(
            Decimals::ALMANAC,
            Vec::from_iter((0..days).map(|n| Day::blank(first + n as i32))),
        );
        for cell in table.cells() {
            let quantity = cell.term.quantity;
            let units = exact[cell.day][quantity].map(|a| a * table.decimals.degree(quantity));
            let units = self.units(&units, cell.term, cell.day, days) as i64;
            table[cell] = Some(table.decimals.wrapped(cell.term, units));
        }
        for join in Vec::from_iter(moonpoly_verify::joins::all(&table)) {
            let last = cell(join.day, join.quantity, join.quantity.count() - 1);
            let closed = table[last].map(|units| units - join.misfit.value as i64);
            table[last] = if self == Self::JoinsClosed {
                closed
            } else {
                table[last]
            };
        }
        table
    }
}

#[derive(Clone, Copy, Debug)]
enum CellDamage {
    Sign,
    Error(i64),
    Blot,
}

#[derive(Clone, Copy, Debug)]
enum RowDamage {
    Lost,
    Repeated,
    /// The rows of the day are repeated after it, without a heading.
    DayRepeated,
    /// Rows of other numbers follow the day.
    Foreign,
}

/// One copy of a table, with its damage.
#[derive(Clone, Debug)]
struct Copy {
    is_printed: bool,
    cells: Vec<(Index, CellDamage)>,
    rows: Vec<(Index, RowDamage)>,
}

impl Copy {
    /// `right` with its cells damaged. At most one cell in 25 is.
    fn table(&self, right: &Table) -> Table {
        let (mut table, cells) = (right.clone(), Vec::from_iter(right.cells()));
        for (at, damage) in self.cells.iter().take(cells.len().div_ceil(25)) {
            let cell = *at.get(&cells);
            table[cell] = right[cell].and_then(|units| match damage {
                CellDamage::Sign => Some(-units),
                CellDamage::Error(error) => Some(units + error),
                CellDamage::Blot => None,
            });
        }
        table
    }

    /// The text of `table` with its rows damaged.
    fn text(&self, table: &Table) -> String {
        let mut days = Vec::from_iter(table.days.iter().map(|day| {
            let table = Table::new(table.decimals, vec![day.clone()]);
            let format = if self.is_printed {
                Format::Text
            } else {
                Format::Csv
            };
            let text = String::from_utf8(moonpoly_export::write(&table, format, 0, None).unwrap())
                .unwrap();
            let is_row = |line: &&str| {
                if self.is_printed {
                    line.starts_with('a')
                } else {
                    line.contains('.')
                }
            };
            let heading = self.is_printed.then(|| day.date.in_words());
            (
                heading,
                Vec::from_iter(text.lines().filter(is_row).map(str::to_owned)),
                Vec::new(),
            )
        }));
        let mut damaged = BTreeSet::new();
        for (at, damage) in &self.rows {
            let day = at.index(days.len());
            let (_, rows, after) = &mut days[day];
            let row = at.index(7 * rows.len()) % rows.len();
            match damage {
                _ if !damaged.insert(day) => {}
                RowDamage::Lost => _ = rows.remove(row),
                RowDamage::Repeated => rows.insert(row, rows[row].clone()),
                RowDamage::DayRepeated => after.clone_from(rows),
                RowDamage::Foreign => after
                    .extend((0..6).map(|n| format!("9{n}.1234567  8{n}.7654321  7{day}.2468013"))),
            }
        }
        let header = (!self.is_printed).then(|| "date,quantity,a0,a1,a2,a3,a4,a5".to_owned());
        let lines = days
            .into_iter()
            .flat_map(|(heading, rows, after)| heading.into_iter().chain(rows).chain(after));
        header
            .into_iter()
            .chain(lines)
            .map(|line| line + "\n")
            .collect()
    }
}

fn copy() -> impl Strategy<Value = Copy> {
    let size = (0.0..6.0_f64, select(vec![-1, 1]))
        .prop_map(|(power, sign)| sign * 10_f64.powf(power) as i64);
    let of_cell = prop_oneof![
        Just(CellDamage::Sign),
        size.prop_map(CellDamage::Error),
        Just(CellDamage::Blot)
    ];
    let of_row = select(vec![
        RowDamage::Lost,
        RowDamage::Repeated,
        RowDamage::DayRepeated,
        RowDamage::Foreign,
    ]);
    let cells = prop::collection::vec((any::<Index>(), of_cell), 0..30);
    let rows = prop::collection::vec((any::<Index>(), of_row), 0..3);
    (any::<bool>(), cells, rows).prop_map(|(is_printed, cells, rows)| Copy {
        is_printed,
        cells,
        rows,
    })
}

fn checked<'a>(texts: impl Iterator<Item = &'a String>) -> Report {
    let proofreader = Proofreader::new();
    let mut merge = proofreader.merge();
    texts.for_each(|text| merge.add_reader("copy", text.as_bytes()).unwrap());
    merge.check().unwrap()
}

/// The cells that were damaged, those that were right and were changed, and those given a wrong value.
#[derive(Default)]
struct Totals {
    damaged: Cell<usize>,
    harmed: Cell<usize>,
    miswritten: Cell<usize>,
}

impl Totals {
    fn add(&self, right: &Table, as_read: &Table, fixed: &Table) {
        for cell in right.cells() {
            let (was_right, is_changed) =
                (as_read[cell] == right[cell], fixed[cell] != as_read[cell]);
            let count = |total: &Cell<usize>, is: bool| total.set(total.get() + usize::from(is));
            count(&self.damaged, !was_right);
            count(&self.harmed, was_right && is_changed);
            count(
                &self.miswritten,
                !was_right && is_changed && fixed[cell] != right[cell],
            );
        }
    }
}

/// Fixes the `copies` of the `right` table, checks what must hold of any result, and adds to the `totals`.
fn fix(right: &Table, copies: &[Copy], totals: &Totals) -> Result<(), TestCaseError> {
    let texts = Vec::from_iter(copies.iter().map(|copy| copy.text(&copy.table(right))));
    let report = checked(texts.iter());
    let once = report.fixed(Fix::Certain);
    let toml = once.write(Format::Toml).unwrap();
    let (as_read, fixed) = (
        table(report.as_read().write(Format::Toml).unwrap()),
        table(&*toml),
    );
    prop_assert_eq!(
        [&as_read, &fixed].map(|table| BTreeSet::from_iter(table.dates())),
        [(); 2].map(|()| BTreeSet::from_iter(right.dates())),
        "a day is added or lost"
    );
    // Two copies of a day that have few legible cells in common are not combined, and are compared as dates.
    prop_assume!(as_read.days.len() == right.days.len());
    totals.add(right, &as_read, &fixed);

    // A join that fails beside a change must belong to an error that is left.
    for join in once.verify().broken {
        let is_changed = |record: &moonpoly_table::Correction| {
            record.date.to_string() == join.date.to_string()
                && record.target.to_string().starts_with(join.quantity.key())
        };
        prop_assert!(
            once.errors_left() > 0 || !fixed.corrections.iter().any(is_changed),
            "{join:?}"
        );
    }
    let twice = fixed_table(&review(&*toml));
    prop_assert_eq!(
        differences(&twice, &fixed),
        [],
        "a second fix changes the table"
    );
    if copies.len() > 1 {
        let reversed = checked(texts.iter().rev());
        prop_assert_eq!(reversed.errors().count(), report.errors().count());
        prop_assert_eq!(
            reversed.fixed(Fix::Certain).write(Format::Toml).unwrap(),
            toml
        );
    }
    Ok(())
}

fn totals_of(makings: &'static [Making], cases: u32) -> Totals {
    let days = prop_oneof![1..9_usize, 9..68_usize];
    let strategy = (
        select(makings),
        Edition::YEARS,
        0..290,
        days,
        prop::collection::vec(copy(), 1..=2),
    );
    let totals = Totals::default();
    let result =
        TestRunner::new(seeded(cases)).run(&strategy, |(making, year, first, days, copies)| {
            fix(&making.table(year, first, days), &copies, &totals)
        });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(totals.damaged.get() > cases as usize);
    totals
}

/// One value in a thousand may be a unit off, because the decoder fixes the shortest tables.
#[test]
fn with_a_known_method_no_right_cell_is_changed() {
    let totals = totals_of(&[Making::AsPublished], 24);
    assert_eq!(totals.harmed.get(), 0);
    assert!(
        1000 * totals.miswritten.get() <= totals.damaged.get(),
        "{}",
        totals.miswritten.get()
    );
}

/// These are the goals in `docs/editions.md`.
#[test]
fn with_a_near_method_hardly_any_cell_is_made_wrong() {
    let Totals {
        damaged,
        harmed,
        miswritten,
    } = totals_of(&Making::NEAR, 32);
    let [damaged, harmed, miswritten] = [damaged, harmed, miswritten].map(Cell::into_inner);
    println!(
        "{harmed} right cells changed and {miswritten} wrong values written, for {damaged} damaged"
    );
    // The few cases of a quick run cannot show so low a rate, so they are held to the counts for a larger sample.
    let damaged = damaged.max(1000);
    assert!(200 * harmed <= damaged && 100 * miswritten <= damaged);
}
