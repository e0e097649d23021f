//! Days and tables.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::{Index, IndexMut, Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use crate::SourceOrigin;
use crate::sexagesimal::ARCSECONDS;
use crate::{
    Basis, Coefficient, Correction, DEGREES_AN_HOUR, Date, Example, Origin, Polynomial,
    Polynomials, Quantity, SourceRecord, TURN, Target, Term,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decimals {
    pub ra: u8,
    pub dec: u8,
    pub hp: u8,
    /// Whether right ascension is in hours. It is set only on the proofreader's own copy of a
    /// table, so that the digits can be checked without converting them.
    #[serde(skip)]
    pub in_hours: bool,
    /// Whether right ascension runs from −180° to 180°. It too is set only on that copy.
    #[serde(skip)]
    pub is_signed: bool,
}

impl Decimals {
    /// As the Almanac prints them.
    pub const ALMANAC: Self = Self {
        ra: 7,
        dec: 7,
        hp: 8,
        in_hours: false,
        is_signed: false,
    };
    /// Below 4 decimals the higher coefficients vanish; 360° to 12 takes all 15 digits.
    pub const RANGE: RangeInclusive<u8> = 4..=12;

    pub fn from_fn(decimals: impl FnMut(Quantity) -> u8) -> Self {
        let [ra, dec, hp] = Quantity::ALL.map(decimals);
        Self {
            ra,
            dec,
            hp,
            ..Self::ALMANAC
        }
    }

    pub fn of(self, quantity: Quantity) -> u8 {
        match quantity {
            Quantity::Ra => self.ra,
            Quantity::Dec => self.dec,
            Quantity::Hp => self.hp,
        }
    }

    /// Units in a degree.
    pub fn degree(self, quantity: Quantity) -> f64 {
        let whole = Coefficient::scale(self.of(quantity));
        if self.in_hours && quantity == Quantity::Ra {
            whole / DEGREES_AN_HOUR
        } else {
            whole
        }
    }

    pub fn arcseconds(self, quantity: Quantity, units: f64) -> f64 {
        ARCSECONDS * units / self.degree(quantity)
    }

    /// `a` − `b` in units of `term`, taken the short way round if it wraps at 360°.
    #[inline]
    pub fn difference(self, term: Term, a: f64, b: f64) -> f64 {
        if term.wraps() {
            term.quantity.shortest(a - b, self.degree(term.quantity))
        } else {
            a - b
        }
    }

    /// The lowest right ascension, in degrees.
    pub fn lowest_ra(self) -> f64 {
        if self.is_signed { -TURN / 2.0 } else { 0.0 }
    }

    /// The units that right ascension takes in one turn.
    pub fn ra_range(self) -> Range<i64> {
        let units = |degrees: f64| (degrees * self.degree(Quantity::Ra)).round() as i64;
        units(self.lowest_ra())..units(self.lowest_ra() + TURN)
    }

    /// `units` of `term`, brought within [`Self::ra_range`] if it wraps.
    pub fn wrapped(self, term: Term, units: i64) -> i64 {
        if !term.wraps() {
            return units;
        }
        let Range { start, end } = self.ra_range();
        start + units.saturating_sub(start).rem_euclid(end - start)
    }

    /// How many of these units make one of the Almanac's.
    pub fn per_almanac_unit(self, quantity: Quantity) -> f64 {
        self.degree(quantity) / Self::ALMANAC.degree(quantity)
    }

    /// `units` of `quantity` as a number of degrees.
    pub fn number(self, quantity: Quantity, units: i64) -> Coefficient {
        Coefficient::new(units, self.of(quantity))
    }
}

/// One day's coefficients, in units of the last place. `None` is a cell that could not be read.
#[derive(Clone, PartialEq, Eq)]
pub struct Day {
    /// The day that begins at 0h TT.
    pub date: Date,
    /// In the order of [`Term::all`].
    pub cells: [Option<i64>; Term::COUNT],
}

impl Day {
    /// A day with no cell read yet.
    pub fn blank(date: Date) -> Self {
        Self {
            date,
            cells: [None; Term::COUNT],
        }
    }

    /// `polynomials` in degrees, rounded as the Almanac rounds them.
    pub fn rounded(date: Date, polynomials: &Polynomials) -> Self {
        let mut day = Self::blank(date);
        for term in Term::all() {
            let decimals = Decimals::ALMANAC.of(term.quantity);
            let units =
                Coefficient::rounded(polynomials[term.quantity][term.index], decimals).units;
            let turn = Coefficient::rounded(TURN, decimals).units;
            day[term] = Some(if term.wraps() { units % turn } else { units });
        }
        day
    }

    /// The coefficients of `quantity` in units, padded with zero, if all could be read.
    pub fn polynomial(&self, quantity: Quantity) -> Option<Polynomial> {
        let mut polynomial = Polynomial::default();
        for (out, cell) in polynomial.iter_mut().zip(&self.cells[quantity.slots()]) {
            *out = (*cell)? as f64;
        }
        Some(polynomial)
    }
}

/// On one line, so that a failed comparison of two tables can be read.
impl fmt::Debug for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {}",
            self.date,
            self.cells
                .map(|cell| cell.map_or("nan".to_owned(), |units| units.to_string()))
                .join(" ")
        )
    }
}

impl Index<Term> for Day {
    type Output = Option<i64>;
    fn index(&self, term: Term) -> &Option<i64> {
        &self.cells[term.slot()]
    }
}

impl IndexMut<Term> for Day {
    fn index_mut(&mut self, term: Term) -> &mut Option<i64> {
        &mut self.cells[term.slot()]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId {
    /// Index into [`Table::days`].
    pub day: usize,
    pub term: Term,
}

impl CellId {
    pub const fn new(day: usize, term: Term) -> Self {
        Self { day, term }
    }

    /// The cells of the day with index `day`, in the order of [`Term::all`].
    pub fn of_day(day: usize) -> impl Iterator<Item = Self> {
        Term::all().map(move |term| Self { day, term })
    }
}

/// Daily polynomials, with the record of where their values come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub decimals: Decimals,
    /// In the order of their source until [`Self::sorted`].
    pub days: Vec<Day>,
    pub example: Option<Example>,
    /// Every value that is not the one first read.
    pub corrections: Vec<Correction>,
    /// Present if the whole table was computed, not transcribed.
    pub origin: Option<Origin>,
    /// Where each part comes from, if the table was merged or only some of it was computed.
    pub sources: Vec<SourceRecord>,
    /// The first date after each change of method. It is set only on the copy of a table that is checked.
    pub seams: BTreeSet<Date>,
}

impl Table {
    pub fn dates(&self) -> Vec<Date> {
        self.days.iter().map(|day| day.date).collect()
    }

    pub fn new(decimals: Decimals, days: Vec<Day>) -> Self {
        Self {
            decimals,
            days,
            example: None,
            corrections: Vec::new(),
            origin: None,
            sources: Vec::new(),
            seams: BTreeSet::new(),
        }
    }

    /// In canonical order: days, sources and corrections by date. Days that share a date all stay.
    pub fn sorted(mut self) -> Self {
        self.days.sort_by_key(|day| day.date);
        self.sources.sort_by_key(|source| source.first);
        self.corrections
            .sort_by_key(|correction| (correction.date, correction.target));
        self
    }

    /// The first day with this date in a sorted table.
    pub fn day(&self, date: Date) -> Option<&Day> {
        self.days
            .get(self.days.partition_point(|day| day.date < date))
            .filter(|day| day.date == date)
    }

    /// Earliest to latest date.
    pub fn span(&self) -> Option<RangeInclusive<Date>> {
        let dates = || self.days.iter().map(|day| day.date);
        Some(dates().min()?..=dates().max()?)
    }

    /// Every cell, day by day.
    pub fn cells(&self) -> impl Iterator<Item = CellId> + use<> {
        (0..self.days.len()).flat_map(CellId::of_day)
    }

    /// `units` in the column of `cell`, as a number of degrees.
    pub fn number(&self, cell: CellId, units: i64) -> Coefficient {
        self.decimals.number(cell.term.quantity, units)
    }

    /// The value of `cell` in degrees, if it could be read.
    pub fn value(&self, cell: CellId) -> Option<Coefficient> {
        self[cell].map(|units| self.number(cell, units))
    }

    /// The polynomial of `day` in degrees, if all of it could be read.
    pub fn in_degrees(&self, day: &Day, quantity: Quantity) -> Option<Polynomial> {
        let degree = self.decimals.degree(quantity);
        Some(day.polynomial(quantity)?.map(|units| units / degree))
    }

    /// Whether the day after the one with index `day` is the next date, with no seam before it.
    pub fn is_joined(&self, day: usize) -> bool {
        (self.days.get(day + 1)).is_some_and(|next| {
            next.date - self.days[day].date == 1 && !self.seams.contains(&next.date)
        })
    }

    /// The first date after each change of method that the table itself records. That is where a
    /// generated span begins or ends, and where one file follows another at New Year.
    pub fn recorded_seams(&self) -> BTreeSet<Date> {
        let is_at_new_year = |date: Date| matches!(date.parts(), (_, 12, 31) | (_, 1, 1 | 2));
        let follows_another =
            |date: Date| self.sources.iter().any(|source| source.last + 1 == date);
        (self.sources.iter().map(|source| source.first))
            .filter(|&date| follows_another(date))
            .filter(|&date| {
                is_at_new_year(date) || self.generated(date + -1) != self.generated(date)
            })
            .collect()
    }

    /// The indices of the days between one seam and the next.
    pub fn segments(&self) -> Vec<Range<usize>> {
        let firsts = self
            .seams
            .iter()
            .map(|&seam| self.days.partition_point(|day| day.date < seam));
        let starts = std::iter::once(0).chain(firsts.clone());
        starts
            .zip(firsts.chain([self.days.len()]))
            .map(|(start, end)| start..end)
            .collect()
    }

    /// How the day of this `date` was generated, if it was.
    pub fn generated(&self, date: Date) -> Option<&Origin> {
        (self.origin.as_ref()).or_else(|| SourceRecord::generated(&self.sources, date))
    }

    /// Records how each of its `days` was generated. The files that it lists stay, beside any other generated days.
    pub fn set_origins(&mut self, days: Vec<(Date, Option<&Origin>)>) {
        if self.sources.iter().any(|source| source.file.is_some()) {
            let spans = SourceRecord::of_days(days).into_iter();
            return self
                .sources
                .extend(spans.filter(|own| own.origin != SourceOrigin::Transcribed));
        }
        (self.origin, self.sources) = match &days[..] {
            [(_, first), rest @ ..] if rest.iter().all(|(_, own)| own == first) => {
                (first.cloned(), Vec::new())
            }
            _ => (None, SourceRecord::of_days(days)),
        };
    }

    /// The last correction of each cell, date or figure, which is the one in effect.
    pub fn last_corrections(&self) -> BTreeMap<(Date, Target), &Correction> {
        (self.corrections.iter())
            .map(|correction| ((correction.date, correction.target), correction))
            .collect()
    }

    /// The number of values whose last correction has a `wanted` basis.
    fn count_values(&self, wanted: impl Fn(Basis) -> bool) -> usize {
        self.last_corrections()
            .into_values()
            .filter(|own| wanted(own.basis))
            .count()
    }

    /// The number of likely or reconstructed values that have not since been confirmed or replaced.
    pub fn guesses(&self) -> usize {
        self.count_values(Basis::is_guess)
    }

    /// The number of values that were regenerated by the table's method.
    pub fn regenerated(&self) -> usize {
        self.count_values(|basis| basis == Basis::Regenerated)
    }

    /// How many cells could not be read.
    pub fn unreadable(&self) -> usize {
        self.days
            .iter()
            .flat_map(|day| day.cells)
            .filter(Option::is_none)
            .count()
    }
}

impl Index<CellId> for Table {
    type Output = Option<i64>;
    fn index(&self, cell: CellId) -> &Option<i64> {
        &self.days[cell.day][cell.term]
    }
}

impl IndexMut<CellId> for Table {
    fn index_mut(&mut self, cell: CellId) -> &mut Option<i64> {
        &mut self.days[cell.day][cell.term]
    }
}
