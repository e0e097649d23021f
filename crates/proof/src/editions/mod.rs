//! Identifies the method that computed each year of a table, and compares its digits with that method.
//!
//! `span` divides the table into years, and `candidates` finds the methods that give most of a year's
//! digits. The table's own method may be only nearly one of those. So `matching` estimates how far it
//! is from the best: on some `days`, by a `disturbance`, or throughout, by a `deviation`. The rates of
//! `errors` are estimated with them. Single `ticks` are tried on the small differences. `verdict` then
//! weighs all of these for each cell that differs.
//!
//! This module supplies evidence to [`crate::certainty`]. The days that it does not judge are left to
//! the statistical decoder.

mod candidates;
mod cells;
mod days;
mod deviation;
mod disturbance;
mod errors;
mod matching;
mod span;
mod ticks;
mod verdict;

use std::collections::BTreeMap;

use moonpoly_diagnostic::Failure;
use moonpoly_table::method::{Edition, Method};
use moonpoly_table::{CellId, Term};
use rayon::prelude::*;

use crate::ReferenceCache;
use crate::certainty::regeneration::Conclusion;
use crate::findings::{NamedMethod, Stretch};
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;
use matching::Matching;
use span::Span;
use verdict::Judge;

/// Days that have been compared with the method that they prove.
#[derive(Clone, Debug)]
pub struct MatchedSpan {
    pub dates: Stretch,
    pub method: NamedMethod,
    /// The cells of those days, including any that have no value.
    pub compared: usize,
    /// Those of them that hold the method's value.
    pub identical: usize,
    /// Those that differ in a way that rounding explains, and are not reported.
    pub accepted: usize,
    /// The days that were computed a little differently, and are left to the decoder.
    pub disturbed_days: usize,
}

/// The result for one day of one span.
struct JudgedDay {
    /// The index of its span.
    span: usize,
    /// Whether its date is in that span's year.
    is_of_own_year: bool,
    is_disturbed: bool,
    /// Each cell that differs from the method.
    differences: Vec<(Conclusion, Verdict)>,
}

impl JudgedDay {
    fn identical(&self) -> usize {
        Term::COUNT - self.differences.len()
    }
}

/// The result of comparing a table with its methods.
#[derive(Default)]
pub struct Comparison {
    pub spans: Vec<MatchedSpan>,
    /// For each day of a matched span, the index of that span.
    span_of: BTreeMap<usize, usize>,
    /// The same for the days whose cells have been judged here.
    judged: BTreeMap<usize, usize>,
    pub wrong: BTreeMap<CellId, Verdict>,
    /// The cells that differ, but may be right.
    pub doubtful: Vec<Verdict>,
}

impl Comparison {
    /// The method that has judged the cells of `day`, if any has.
    pub fn method(&self, day: usize) -> Option<&NamedMethod> {
        Some(&self.spans[*self.judged.get(&day)?].method)
    }

    /// Whether all of a table's `days` have a method whose conventions are an edition's own.
    pub fn is_almanac_throughout(&self, days: usize) -> bool {
        let is_almanac = |own: &NamedMethod| own.edition.is_some() || own.method == Method::DEFAULT;
        self.span_of.len() == days && self.spans.iter().all(|span| is_almanac(&span.method))
    }

    /// The first day after each change from one matched method to another.
    pub fn seams(&self) -> impl Iterator<Item = usize> {
        let method = |day| Some(self.spans[*self.span_of.get(&day)?].method.method);
        (self.span_of.keys().map(|day| day + 1))
            .filter(move |&day| method(day).is_some_and(|next| method(day - 1) != Some(next)))
    }

    /// Adds the `days` of one span, which are in order, with their `dates`.
    fn add(&mut self, method: NamedMethod, dates: Stretch, days: Vec<(usize, JudgedDay)>) {
        let mut span = MatchedSpan {
            dates,
            method,
            compared: days.len() * Term::COUNT,
            identical: days.iter().map(|(_, day)| day.identical()).sum(),
            accepted: 0,
            disturbed_days: 0,
        };
        for (index, day) in days {
            self.span_of.insert(index, self.spans.len());
            if day.is_disturbed {
                span.disturbed_days += 1;
                continue;
            }
            self.judged.insert(index, self.spans.len());
            for (conclusion, verdict) in day.differences {
                match conclusion {
                    Conclusion::Accepted => span.accepted += 1,
                    Conclusion::Warning => self.doubtful.push(verdict),
                    Conclusion::Error => _ = self.wrong.insert(verdict.cell, verdict),
                }
            }
        }
        self.spans.push(span);
    }
}

/// The method of a span, and the result for each of its days by the day's index in the table.
type JudgedSpan = (NamedMethod, BTreeMap<usize, JudgedDay>);

fn judge(
    index: usize,
    span: &Span<'_>,
    reference: &ReferenceCache<'_>,
) -> Result<Option<JudgedSpan>, Failure> {
    let matching = Matching::new(span, candidates::find(span, reference)?);
    let Some((matching, ephemeris)) = matching.zip(reference.reference()) else {
        return Ok(None);
    };
    let best = &matching.candidates[0];
    let days = matching
        .days
        .par_iter()
        .zip(&matching.states)
        .filter_map(|(day, state)| {
            let (n, polynomials) = (day.n, best.days[day.n].as_ref()?);
            let cells = Term::all().map(|term| Judge {
                matching: &matching,
                n,
                state,
                term,
            });
            let judged = JudgedDay {
                span: index,
                is_of_own_year: span.shown.days[n].date.year() == span.year,
                is_disturbed: state.is_surely_disturbed(),
                differences: cells.filter_map(|cell| cell.judge(polynomials)).collect(),
            };
            Some((span.days[n], judged))
        });
    let method = NamedMethod {
        method: best.method,
        ephemeris: ephemeris.source_name(best.method.source, &span.shown.dates()),
        edition: Edition::of(span.year).filter(|edition| edition.method() == best.method),
    };
    Ok(Some((method, days.collect())))
}

/// For each day, the index of the span that it belongs to, among those with a method.
///
/// A day at New Year belongs to the span that gives more of its cells. If the other span has no method,
/// the day may be that one's, so most of its cells must be identical.
fn owners(spans: &[Span<'_>], judged: &[Option<JudgedSpan>]) -> BTreeMap<usize, usize> {
    let mut best: BTreeMap<usize, &JudgedDay> = BTreeMap::new();
    let rank = |day: &JudgedDay| (day.identical(), day.is_of_own_year);
    for (&index, day) in judged.iter().flatten().flat_map(|(_, days)| days) {
        let owner = best.entry(index).or_insert(day);
        if rank(day) > rank(owner) {
            *owner = day;
        }
    }
    let unmatched = spans.iter().zip(judged).filter(|(_, own)| own.is_none());
    for index in unmatched.flat_map(|(span, _)| &span.days) {
        if best
            .get(index)
            .is_some_and(|day| day.is_disturbed || 2 * day.identical() < Term::COUNT)
        {
            best.remove(index);
        }
    }
    best.into_iter()
        .map(|(index, day)| (index, day.span))
        .collect()
}

/// Compares the `wanted` days of `observed` with the methods that they prove.
pub fn compare(
    observed: &Observations,
    reference: &ReferenceCache<'_>,
    wanted: impl Fn(usize) -> bool,
) -> Result<Comparison, Failure> {
    let mut comparison = Comparison::default();
    if !reference.matches_methods || observed.table.decimals.in_hours {
        return Ok(comparison);
    }
    let spans = Span::all(observed, wanted);
    let judged: Vec<Option<JudgedSpan>> = (spans.par_iter().enumerate())
        .map(|(index, span)| judge(index, span, reference))
        .collect::<Result<_, _>>()?;
    let owners = owners(&spans, &judged);
    let mut owned = Vec::from_iter(judged.into_iter().flatten().map(|(method, days)| {
        let is_owned = |(index, day): &(usize, JudgedDay)| owners.get(index) == Some(&day.span);
        (method, Vec::from_iter(days.into_iter().filter(is_owned)))
    }));
    owned.sort_by_key(|(_, days)| days.first().map(|(index, _)| *index));
    for (method, days) in owned {
        if let Some(((first, _), (last, _))) = days.first().zip(days.last()) {
            let [first, last] = [first, last].map(|&day| observed.table.days[day].date);
            comparison.add(method, Stretch::new(first, last), days);
        }
    }
    Ok(comparison)
}
