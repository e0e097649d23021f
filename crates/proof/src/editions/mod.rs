//! Identifies the method that computed each part of a table, and compares the table's digits with it.
//!
//! `span` divides the table into years, and `candidates` finds the methods that give most of a year's
//! digits. `cells` compares each cell with the best of them. The table's own method may be only nearly
//! that one, so `runs` finds the days on which each quantity fits, and `regularity` looks for anything that
//! the remaining differences have in common. `matching` then proposes a value for each cell that differs.
//!
//! This module only proposes. [`crate::certainty::gate`] decides, and the polynomials for which no method
//! is proved are left to the statistical decoder.

mod candidates;
mod cells;
mod matching;
mod regularity;
mod runs;
mod span;
mod ticks;

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::Failure;
use moonpoly_table::method::{Edition, Method};
use moonpoly_table::{ByQuantity, CellId, Quantity};
use rayon::prelude::*;

use crate::ReferenceCache;
use crate::certainty::gate::Evidence;
use crate::findings::{NamedMethod, Regularity, Stretch};
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;
use crate::thresholds::{MIN_IDENTICAL_IN_RUN, MIN_SPAN_DAYS};
pub use cells::HasDamage;
use cells::{Agreement, Cell, Grid};
use matching::Matching;
use span::Span;

/// Days that have been compared with the method that they prove.
#[derive(Clone, Debug)]
pub struct MatchedSpan {
    pub dates: Stretch,
    pub method: NamedMethod,
    /// The quantities for which the method is proved.
    pub quantities: Vec<Quantity>,
    /// The cells of those quantities, including any that have no value.
    pub compared: usize,
    /// Those of them in which the source showed the method's value. A regenerated value does not count.
    pub identical: usize,
    /// Those that hold the other digit of a rounding tie, and are not reported.
    pub ties: usize,
    /// The days on which one of those quantities was computed differently, and is left to the decoder.
    pub other_days: usize,
}

/// A value that a method gives for a cell which has another.
#[derive(Clone, Debug)]
pub struct Proposal {
    /// Its basis is the one to record if the gate accepts it.
    pub verdict: Verdict,
    /// What the cell has in common with other differences, if the method is not proved for it.
    pub regularity: Option<Regularity>,
    pub evidence: Evidence,
}

/// One day compared with the method of one span.
struct MatchedDay {
    /// The index of the day in the table.
    day: usize,
    /// For each quantity that the span proves, whether this day is in a run that does.
    is_in_run: ByQuantity<Option<bool>>,
    /// The quantities whose differences have something in common.
    is_regular: ByQuantity<bool>,
    /// The cells for which the method is not proved.
    unproved: Vec<CellId>,
    /// The cells with two readings that the method cannot choose between.
    undecided: Vec<CellId>,
    proposals: Vec<Proposal>,
    compared: usize,
    identical: usize,
    ties: usize,
}

impl MatchedDay {
    fn new(matching: &Matching<'_>, n: usize) -> Self {
        let (span, proves) = (matching.grid.span, matching.proved);
        let id = |cell: &Cell| span.id(n, cell.term);
        let (cells, others): (Vec<&Cell>, Vec<&Cell>) = matching.grid.days[n]
            .iter()
            .partition(|cell| proves[cell.term.quantity]);
        let count = |wanted| cells.iter().filter(|cell| cell.agreement == wanted).count();
        let unproved = cells
            .iter()
            .filter(|cell| matching.regularity(n, cell).is_some());
        let undecided = cells.iter().filter(|cell| matching.is_undecided(n, cell));
        Self {
            day: span.days[n],
            is_in_run: ByQuantity::from_fn(|quantity| {
                proves[quantity].then(|| matching.runs[quantity][n])
            }),
            is_regular: ByQuantity::from_fn(|quantity| matching.is_regular(quantity)),
            unproved: unproved.chain(&others).map(|cell| id(cell)).collect(),
            undecided: undecided.map(|cell| id(cell)).collect(),
            proposals: cells
                .iter()
                .filter_map(|cell| matching.proposal(n, cell))
                .collect(),
            compared: cells.len(),
            identical: count(Agreement::Identical),
            ties: count(Agreement::Tie),
        }
    }

    /// Whether any quantity that its span proves was computed differently on this day.
    fn is_other(&self) -> bool {
        Quantity::ALL
            .iter()
            .any(|&quantity| self.is_in_run[quantity] == Some(false))
    }
}

/// A method with the days that it was compared with, in order.
struct Match {
    method: NamedMethod,
    days: Vec<MatchedDay>,
}

impl Match {
    /// Whether the method gives nearly all the cells. Many methods are tried on a short run of days, so one
    /// that gives fewer cells may be the best of them by chance.
    fn is_close(&self) -> bool {
        let sum =
            |count: fn(&MatchedDay) -> usize| self.days.iter().map(count).sum::<usize>() as f64;
        sum(|day| day.identical) >= MIN_IDENTICAL_IN_RUN * sum(|day| day.compared)
    }
}

/// The match of `span` with its best method, followed by the matches of any runs of days that another
/// method fits instead.
fn matches(
    span: &Span<'_>,
    reference: &ReferenceCache<'_>,
    has_damage: HasDamage<'_>,
) -> Result<Vec<Match>, Failure> {
    let candidates = candidates::find(span, reference)?;
    let Some(((best, rivals), ephemeris)) = candidates.split_first().zip(reference.reference())
    else {
        return Ok(Vec::new());
    };
    if best.days.contains(&None) {
        // The method's ephemeris ends within the span, so each side is matched by itself.
        let days = Vec::from_iter(0..span.days.len());
        let parts = days.chunk_by(|&n, &next| best.days[n].is_some() == best.days[next].is_some());
        let parts = parts
            .filter(|part| part.len() < days.len())
            .map(|part| matches(&span.part(part), reference, has_damage));
        return Ok(parts
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .flatten()
            .collect());
    }
    let grid = Grid::new(
        span,
        &Vec::from_iter(best.days.iter().flatten().copied()),
        has_damage,
    );
    let rivals = rivals
        .iter()
        .map(|rival| ((rival.score - best.score).exp(), rival));
    let Some(matching) = Matching::new(grid, rivals.collect()) else {
        return Ok(Vec::new());
    };
    let mut days: Vec<MatchedDay> = (0..span.days.len())
        .into_par_iter()
        .map(|n| MatchedDay::new(&matching, n))
        .collect();
    let mut others = Vec::new();
    for run in Vec::from_iter(0..days.len()).split(|&n| !days[n].is_other()) {
        if (MIN_SPAN_DAYS..days.len()).contains(&run.len()) {
            others.extend(matches(&span.part(run), reference, has_damage)?);
        }
    }
    others.retain(|other| other.method.method != best.method && other.is_close());
    let taken = BTreeSet::from_iter(
        others
            .iter()
            .flat_map(|other| &other.days)
            .map(|day| day.day),
    );
    days.retain(|day| !taken.contains(&day.day));
    let method = NamedMethod {
        method: best.method,
        ephemeris: ephemeris.source_name(best.method.source, &span.shown.dates()),
        edition: Edition::of(span.year).filter(|edition| edition.method() == best.method),
    };
    // With fewer decimals, any accurate computation gives many of the method's digits, so nearly all must agree.
    let is_rounded = span.shown.decimals.per_almanac_unit(Quantity::Ra) < 1.0;
    let found = Some(Match { method, days }).filter(|found| !is_rounded || found.is_close());
    Ok(found.into_iter().chain(others).collect())
}

/// Assigns each day to one of the `matches`: the one that gives most of its cells, or else the one of its own
/// year. A day that is also in an `unmatched` span may belong to that span, so it is assigned only if the
/// method fits all its quantities.
fn assign_days(matches: &mut [(i32, Match)], unmatched: &BTreeSet<usize>, observed: &Observations) {
    let mut best = BTreeMap::new();
    for (index, (year, found)) in matches.iter().enumerate() {
        for day in found
            .days
            .iter()
            .filter(|day| !(day.is_other() && unmatched.contains(&day.day)))
        {
            let is_of_year = observed.table.days[day.day].date.year() == *year;
            let claim = (day.identical, is_of_year, index);
            let best = best.entry(day.day).or_insert(claim);
            *best = claim.max(*best);
        }
    }
    for (index, (_, found)) in matches.iter_mut().enumerate() {
        (found.days).retain(|day| {
            best.get(&day.day)
                .is_some_and(|&(.., owner)| owner == index)
        });
    }
}

/// The result of comparing a table with its methods.
#[derive(Default)]
pub struct Comparison {
    pub spans: Vec<MatchedSpan>,
    /// For each day of a matched span, the index of that span.
    span_of: BTreeMap<usize, usize>,
    /// The cells of those days for which the method is not proved.
    unproved: BTreeSet<CellId>,
    /// The cells with two readings that the method cannot choose between.
    pub undecided: BTreeSet<CellId>,
    /// The polynomials of those days that the decoder must still examine, by day and quantity.
    unsettled: BTreeSet<(usize, Quantity)>,
    pub proposals: BTreeMap<CellId, Proposal>,
}

impl Comparison {
    /// The index of the span that has `day`.
    pub fn span_of(&self, day: usize) -> Option<usize> {
        self.span_of.get(&day).copied()
    }

    /// The method that is proved for `cell`, if any is.
    pub fn method(&self, cell: CellId) -> Option<&NamedMethod> {
        let span = self
            .span_of(cell.day)
            .filter(|_| !self.unproved.contains(&cell))?;
        Some(&self.spans[span].method)
    }

    /// Whether a method leaves nothing in a polynomial for the decoder to examine.
    pub fn settles(&self, day: usize, quantity: Quantity) -> bool {
        self.span_of.contains_key(&day) && !self.unsettled.contains(&(day, quantity))
    }

    /// Whether all of a table's `days` have a method whose conventions are an edition's own.
    pub fn is_almanac_throughout(&self, days: usize) -> bool {
        let is_almanac = |span: &MatchedSpan| {
            (span.method.edition.is_some() || span.method.method == Method::DEFAULT)
                && span.quantities == Quantity::ALL
                && span.other_days == 0
        };
        self.span_of.len() == days && self.spans.iter().all(is_almanac)
    }

    /// The first day after each change from one matched method to another.
    pub fn seams(&self) -> impl Iterator<Item = usize> {
        let method = |day| Some(self.spans[self.span_of(day)?].method.method);
        (self.span_of.keys().map(|day| day + 1))
            .filter(move |&day| method(day).is_some_and(|next| method(day - 1) != Some(next)))
    }

    /// Adds some `days` of one `method`, which are in order, as a span.
    fn add(&mut self, method: &NamedMethod, days: &[(usize, MatchedDay)], observed: &Observations) {
        let days = days.iter().map(|(_, day)| day);
        let (Some(first), Some(last)) = (days.clone().next(), days.clone().next_back()) else {
            return;
        };
        let sum = |count: fn(&MatchedDay) -> usize| days.clone().map(count).sum();
        self.spans.push(MatchedSpan {
            dates: Stretch::new(
                observed.table.days[first.day].date,
                observed.table.days[last.day].date,
            ),
            method: method.clone(),
            quantities: Vec::from_iter(
                Quantity::ALL
                    .into_iter()
                    .filter(|&quantity| first.is_in_run[quantity].is_some()),
            ),
            compared: sum(|day| day.compared),
            identical: sum(|day| day.identical),
            ties: sum(|day| day.ties),
            other_days: sum(|day| day.is_other().into()),
        });
        for day in days {
            self.span_of.insert(day.day, self.spans.len() - 1);
            self.unproved.extend(&day.unproved);
            self.undecided.extend(&day.undecided);
            self.proposals.extend(
                day.proposals
                    .iter()
                    .map(|proposal| (proposal.verdict.cell, proposal.clone())),
            );
            let unconfirmed = day.proposals.iter().filter(|proposal| {
                proposal
                    .evidence
                    .difference
                    .is_some_and(|difference| !difference.is_confirmed())
            });
            let cells = unconfirmed
                .map(|proposal| &proposal.verdict.cell)
                .chain(&day.unproved)
                .chain(&day.undecided);
            // If a quantity's differences are regular, the decoder needs all its days in order to estimate its
            // noise.
            let regular = Quantity::ALL
                .into_iter()
                .filter(|&quantity| day.is_regular[quantity]);
            self.unsettled.extend(
                cells
                    .map(|cell| cell.term.quantity)
                    .chain(regular)
                    .map(|quantity| (day.day, quantity)),
            );
        }
    }
}

/// Compares the `wanted` days of `observed` with the methods that they prove.
pub fn compare(
    observed: &Observations,
    reference: &ReferenceCache<'_>,
    wanted: impl Fn(usize) -> bool,
    has_damage: HasDamage<'_>,
) -> Result<Comparison, Failure> {
    let mut comparison = Comparison::default();
    if !reference.matches_methods || observed.table.decimals.in_hours {
        return Ok(comparison);
    }
    let spans = Span::all(observed, wanted);
    let by_span: Vec<Vec<Match>> = (spans.par_iter())
        .map(|span| matches(span, reference, has_damage))
        .collect::<Result<_, _>>()?;
    let (mut all, mut unmatched) = (Vec::new(), BTreeSet::new());
    for (span, found) in spans.iter().zip(by_span) {
        if found.is_empty() {
            unmatched.extend(&span.days);
        }
        all.extend(found.into_iter().map(|found| (span.year, found)));
    }
    assign_days(&mut all, &unmatched, observed);
    let (mut methods, mut days) = (Vec::new(), Vec::new());
    for (index, (_, found)) in all.into_iter().enumerate() {
        methods.push(found.method);
        days.extend(found.days.into_iter().map(|day| (index, day)));
    }
    days.sort_by_key(|(_, day)| day.day);
    for run in days.chunk_by(|(one, _), (next, _)| one == next) {
        comparison.add(&methods[run[0].0], run, observed);
    }
    Ok(comparison)
}
