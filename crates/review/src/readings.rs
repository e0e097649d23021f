//! Combines the days that a table has more than once.
//!
//! A page that was shot twice, or days that were typed twice, are two readings of the same cells, and each is
//! evidence. The days that two editions share at New Year are not: their digits rightly differ.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::{Alternative, CellDefect, DefectKind, Entry, SourceDefect};
use moonpoly_table::{CellId, Date, Decimals, Quantity, Term};
use moonpoly_text::{Anchor, Location, Reading};

/// Two values are of the same coefficient if they are within this many of the Almanac's units. Editions differ by
/// up to 200, and the same cell of the next day by far more, except in the last row or two.
const SAME_COEFFICIENT: f64 = 1000.0;
/// The cells of a day that are taken to be misread although they look regular. This is the rate of a good scan
/// or a careful typist, and each cell with a visible defect suggests one more.
const HIDDEN_ERRORS: f64 = 0.1;
/// Two readings of a cell are in conflict unless one is this many times as likely as the other.
const CLEAR_LEAD: f64 = 4.0;

/// What is known about the source of one day.
#[derive(Clone, Copy)]
pub struct DaySource {
    pub is_generated: bool,
    /// The decimals that the source has, before any were added by merging.
    pub decimals: Decimals,
    /// The standing of each of its cells, in the order of their terms.
    pub standings: [Standing; Term::COUNT],
}

/// Where the value of a cell comes from. A later kind outranks an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// An earlier fix computed or guessed it.
    Computed,
    #[default]
    Read,
    /// A person has confirmed it.
    Decided,
}

/// What one of several readings shows for a cell.
#[derive(Clone, Copy, Debug)]
pub struct CellReading {
    /// Its value, if it is legible and was not computed.
    pub value: Option<i64>,
    /// Whether it has characters that give no value.
    pub is_unreadable: bool,
    pub location: Location,
}

/// One of several readings of a day.
pub type DayReading = [CellReading; Term::COUNT];

/// The readings of each day that has several, by its heading.
pub type Readings = BTreeMap<Date, Vec<DayReading>>;

/// What became of the days of a reading when the repeated ones were combined.
#[derive(Default)]
pub struct Combined {
    /// For each day as it was read, whether it was left out and gave nothing to the table.
    pub is_left_out: Vec<bool>,
    /// The cells, by the index of their day as it was read, whose value gave way to another reading.
    pub overruled: BTreeSet<CellId>,
    pub readings: Readings,
}

impl DaySource {
    /// Whether `other` has more decimals in some quantity, and fewer in none.
    fn is_coarser_than(self, other: Self) -> bool {
        let orders = Quantity::ALL
            .map(|quantity| self.decimals.of(quantity).cmp(&other.decimals.of(quantity)));
        orders.contains(&Ordering::Less) && !orders.contains(&Ordering::Greater)
    }
}

struct Combiner<'a> {
    reading: &'a mut Reading,
    /// For each day as it was read, the day that now stands for it.
    kept_as: Vec<usize>,
    sources: &'a [DaySource],
    result: Combined,
    /// The second reading of each day that has one.
    again: Vec<usize>,
    /// The cells whose readings differ.
    differing: usize,
    /// The days that gave way to others, because they are generated or have fewer decimals.
    superseded: Vec<usize>,
    /// The transcribed days at New Year that gave way to generated ones.
    replaced: Vec<usize>,
}

impl Combiner<'_> {
    fn entry(&self, cell: CellId) -> Entry {
        Entry {
            value: self.reading.table[cell],
            defect: self.reading.defects.get(&cell).cloned(),
        }
    }

    /// Whether two days with one heading have the same numbers, apart from slips. Otherwise a heading is wrong.
    fn are_alike(&self, one: usize, other: usize) -> bool {
        let table = &self.reading.table;
        let near = Vec::from_iter(Term::all().filter_map(|term| {
            let (a, b) = table.days[one][term].zip(table.days[other][term])?;
            let reach = SAME_COEFFICIENT * table.decimals.per_almanac_unit(term.quantity);
            Some(a.abs_diff(b) as f64 <= reach)
        }));
        2 * near.iter().filter(|&&is_near| is_near).count() >= near.len()
    }

    /// Whether the source has the day that is `steps` days from `day` that far from it.
    fn runs_on(&self, day: usize, steps: i32) -> bool {
        let (days, locations) = (&self.reading.table.days, &self.reading.locations);
        let other = day
            .checked_add_signed(steps as isize)
            .filter(|&other| other < days.len());
        other.is_some_and(|other| {
            days[other].date - days[day].date == steps
                && locations[other].cells[0].source == locations[day].cells[0].source
        })
    }

    /// Whether `day` is the January 0 or December 32 of another year's edition.
    fn is_of_other_edition(&self, day: usize) -> bool {
        let inwards = match self.reading.table.days[day].date.parts() {
            (_, 12, 31) => -1,
            (_, 1, 1) => 1,
            _ => return false,
        };
        !self.runs_on(day, inwards) && self.runs_on(day, -2 * inwards)
    }

    /// The estimated rate at which the regular cells of `day` are misread. In text that may come from a
    /// picture, each visible defect makes a hidden error likelier. A typist's defects say nothing about the
    /// other cells.
    fn error_rate(&self, day: usize) -> f64 {
        let is_on_page = matches!(
            self.reading.locations[day].cells[0].anchor,
            Anchor::Page { .. }
        );
        let defective = CellId::of_day(day)
            .filter(|cell| is_on_page && self.reading.defects.contains_key(cell));
        (HIDDEN_ERRORS + defective.count() as f64) / Term::COUNT as f64
    }

    fn standing(&self, cell: CellId) -> Option<Standing> {
        self.reading.table[cell].map(|_| self.sources[cell.day].standings[cell.term.slot()])
    }

    fn day_reading(&self, day: usize) -> DayReading {
        let cells = Vec::from_iter(CellId::of_day(day).map(|cell| {
            let is_read =
                self.standing(cell) > Some(Standing::Computed) && is_legible(&self.entry(cell));
            CellReading {
                value: self.reading.table[cell].filter(|_| is_read),
                is_unreadable: self.reading.table[cell].is_none()
                    && self.reading.defects.contains_key(&cell),
                location: self.reading.location(cell),
            }
        }));
        std::array::from_fn(|slot| cells[slot])
    }

    /// Leaves out those of `days` that are `unwanted`, unless all are. Returns those that were left out.
    fn leave_out(
        &mut self,
        days: &mut Vec<usize>,
        unwanted: impl Fn(&Self, usize) -> bool,
    ) -> Vec<usize> {
        let (out, kept): (Vec<usize>, Vec<usize>) =
            days.iter().partition(|&&day| unwanted(self, day));
        let Some(&first) = kept.first() else {
            return Vec::new();
        };
        for &day in &out {
            (self.kept_as[day], self.result.is_left_out[day]) = (first, true);
        }
        *days = kept;
        out
    }

    /// Gives `term` of the first of the `rated` days the evidence of them all. Only the values with the
    /// highest standing count.
    fn combine_cell(&mut self, rated: &[(usize, f64)], term: Term) {
        let cells = Vec::from_iter(
            rated
                .iter()
                .map(|&(day, rate)| (CellId::new(day, term), rate)),
        );
        let highest = cells
            .iter()
            .filter_map(|&(cell, _)| self.standing(cell))
            .max();
        let (counted, outranked): (Vec<_>, Vec<_>) =
            (cells.iter().copied()).partition(|&(cell, _)| {
                self.standing(cell)
                    .is_none_or(|standing| Some(standing) == highest)
            });
        let entries = Vec::from_iter(counted.iter().map(|&(cell, rate)| (self.entry(cell), rate)));
        let values = BTreeSet::from_iter(entries.iter().filter_map(|(entry, _)| entry.value));
        self.differing += usize::from(values.len() > 1);
        let (shown, entry) = combined(&entries);
        let outvoted = counted
            .iter()
            .filter(|(cell, _)| self.reading.table[*cell] != entry.value);
        (self.result.overruled).extend(outranked.iter().chain(outvoted).map(|&(cell, _)| cell));
        let (kept, location) = (cells[0].0, self.reading.location(counted[shown].0));
        self.reading.defects.remove(&kept);
        self.reading.set(kept, location, entry);
    }

    /// Makes the clearest of `days` stand for them all, with the evidence of each in its cells.
    fn combine_cells(&mut self, days: &[usize]) {
        let readings = Vec::from_iter(days.iter().map(|&day| self.day_reading(day)));
        self.result
            .readings
            .insert(self.reading.table.days[days[0]].date, readings);
        let mut rated = Vec::from_iter(days.iter().map(|&day| (day, self.error_rate(day))));
        rated.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        Term::all().for_each(|term| self.combine_cell(&rated, term));
        days.iter().for_each(|&day| self.kept_as[day] = rated[0].0);
        self.again.push(days[1]);
    }

    /// Reduces `days`, which have the same date and numbers, to one.
    fn combine(&mut self, mut days: Vec<usize>) {
        let sources = self.sources;
        let is_generated = |day: usize| sources[day].is_generated;
        let of_other_edition = self.leave_out(&mut days, Self::is_of_other_edition);
        if days.iter().all(|&day| is_generated(day)) {
            (self.replaced).extend(
                of_other_edition
                    .into_iter()
                    .filter(|&day| !is_generated(day)),
            );
        }
        // A computed day is no reading of the book, nor of another computed day.
        let first = days
            .iter()
            .copied()
            .find(|&day| !is_generated(day))
            .unwrap_or(days[0]);
        let superseded = self.leave_out(&mut days, |_, day| is_generated(day) && day != first);
        self.superseded.extend(superseded);
        // A rounded copy differs in nearly every cell, and not because it was misread.
        let all = days.clone();
        let coarser = self.leave_out(&mut days, |_, day| {
            (all.iter()).any(|&other| sources[day].is_coarser_than(sources[other]))
        });
        self.superseded.extend(coarser);
        if days.len() > 1 {
            self.combine_cells(&days);
        }
    }

    fn report(&mut self) {
        let of_days = [
            (
                &self.again,
                SourceDefect::ReadTwice {
                    days: self.again.len(),
                    differing: self.differing,
                },
            ),
            (
                &self.superseded,
                SourceDefect::Superseded {
                    days: self.superseded.len(),
                },
            ),
            (
                &self.replaced,
                SourceDefect::ReplacedByGenerated {
                    days: self.replaced.len(),
                },
            ),
        ];
        for (days, defect) in of_days {
            let places = days.iter().map(|&day| &self.reading.locations[day]);
            let locations =
                Vec::from_iter(places.map(|at| at.dates.first().copied().unwrap_or(at.cells[0])));
            self.reading.report_all(&locations, defect);
        }
    }
}

fn is_legible(entry: &Entry) -> bool {
    entry.value.is_some()
        && entry
            .defect
            .as_ref()
            .is_none_or(|defect| defect.kind.is_choice())
}

/// The likelihood of `entry` if the cell really has `value`. `rate` is that of misreadings that do not show.
fn likelihood(entry: &Entry, rate: f64, value: i64) -> f64 {
    let as_read = (entry.value == Some(value)).then_some(1.0);
    let likelihood = as_read.or(entry
        .defect
        .as_ref()
        .and_then(|defect| defect.likelihood(value)));
    likelihood.unwrap_or(0.0).max(rate)
}

/// The cell that several `entries` give, each with its rate of errors, and the index of the one that shows it best.
fn combined(entries: &[(Entry, f64)]) -> (usize, Entry) {
    let legible = Vec::from_iter(
        entries
            .iter()
            .enumerate()
            .filter(|(_, (entry, _))| is_legible(entry)),
    );
    let values = BTreeSet::from_iter(legible.iter().filter_map(|(_, (entry, _))| entry.value));
    if values.len() < 2 {
        // The one with the fewest doubts is taken as it is.
        let doubts = |entry: &Entry| match &entry.defect {
            None => (entry.value.is_none(), entry.value.is_none(), false),
            Some(defect) => (
                !is_legible(entry),
                defect.readings.is_empty(),
                entry.value.is_some(),
            ),
        };
        let best = (0..entries.len())
            .min_by_key(|&index| doubts(&entries[index].0))
            .unwrap_or(0);
        return (best, entries[best].0.clone());
    }
    let mut readings: Vec<Alternative<i64>> = Vec::new();
    for (_, (entry, _)) in &legible {
        let others = entry
            .defect
            .iter()
            .flat_map(|defect| &defect.readings)
            .map(|reading| reading.value);
        for value in entry.value.into_iter().chain(others) {
            if readings.iter().all(|reading| reading.value != value) {
                let each = legible
                    .iter()
                    .map(|(_, (entry, rate))| likelihood(entry, *rate, value));
                readings.push(Alternative::new(value, each.product()));
            }
        }
    }
    // The value in the table must be one that some source shows.
    Alternative::rank(&mut readings);
    let shown = |value: i64| {
        legible
            .iter()
            .find(|(_, (entry, _))| entry.value == Some(value))
            .map(|(index, _)| *index)
    };
    let (index, best) = (readings.iter())
        .find_map(|reading| Some((shown(reading.value)?, *reading)))
        .unwrap_or((0, readings[0]));
    readings
        .iter_mut()
        .for_each(|reading| reading.likelihood = (reading.likelihood / best.likelihood).min(1.0));
    let is_close = |reading: &Alternative<i64>| {
        reading.value != best.value
            && values.contains(&reading.value)
            && CLEAR_LEAD * reading.likelihood > 1.0
    };
    let kind = if readings.iter().any(is_close) {
        DefectKind::Conflict
    } else {
        DefectKind::OtherReadings
    };
    (
        index,
        Entry {
            value: Some(best.value),
            defect: Some(CellDefect { readings, kind }),
        },
    )
}

/// Combines the days of `reading` that repeat each other. `sources` has an entry for each day.
pub fn combine(reading: &mut Reading, sources: &[DaySource]) -> Combined {
    let count = reading.table.days.len();
    let mut combiner = Combiner {
        reading,
        kept_as: Vec::from_iter(0..count),
        sources,
        result: Combined {
            is_left_out: vec![false; count],
            ..Combined::default()
        },
        replaced: Vec::new(),
        again: Vec::new(),
        differing: 0,
        superseded: Vec::new(),
    };
    // Each day is compared with the first of its date only. One with other numbers is left to be dated.
    let (mut firsts, mut repeated) = (
        BTreeMap::<Date, usize>::new(),
        BTreeMap::<usize, Vec<usize>>::new(),
    );
    for day in 0..count {
        let first = *firsts
            .entry(combiner.reading.table.days[day].date)
            .or_insert(day);
        if first != day && combiner.are_alike(first, day) {
            repeated
                .entry(first)
                .or_insert_with(|| vec![first])
                .push(day);
        }
    }
    let has_repeats = !repeated.is_empty();
    repeated
        .into_values()
        .for_each(|days| combiner.combine(days));
    combiner.report();
    let Combiner {
        reading,
        kept_as,
        result,
        ..
    } = combiner;
    if has_repeats {
        reading.keep_days(&kept_as);
    }
    result
}
