//! The second pass. It runs a local search on each day that the beam search marked, and searches
//! the neighbouring days again whenever a day's error set changes.

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::{Basis, CellId};

use super::beam_search::SearchResult;
use super::local_search::{SetWithRivals, local_search};
use super::mask::Mask;
use super::proposals::{self, Proposed};
use super::series::{Cell, Series};
use super::unsure::{self, Unsure};
use super::window::{REACH, Responses, Window};
use super::{DetectionLimit, readings, undecodable, verdict};
use crate::model::fixed::JoinTolerance;
use crate::model::verdict::Verdict;
use crate::thresholds::{MAX_VISITS, SUSPECT_LOG_RATIO};

/// Submits the `wrong` cells of `day` that are certain so far to the tests of the prediction, and
/// lowers those that fail to likely.
fn apply_prediction_tests(
    window: &Window<'_>,
    day: usize,
    weighed: &SetWithRivals,
    wrong: &mut [Verdict],
) {
    let cell = |verdict: &Verdict| Cell {
        day,
        index: verdict.cell.term.index,
    };
    let mut certain: Vec<&mut Verdict> = wrong
        .iter_mut()
        .filter(|verdict| verdict.basis == Basis::Certain)
        .collect();
    let proposals = certain.iter().map(|verdict| Proposed {
        cell: cell(verdict),
        value: verdict.value,
        readings: None,
    });
    let passed = proposals::passing(window.series, &weighed.best.fit, proposals.collect());
    for verdict in certain
        .iter_mut()
        .filter(|verdict| !passed.contains(&cell(verdict)))
    {
        verdict.basis = Basis::Likely;
    }
}

/// The verdicts on the wrong cells of `day`, by their posteriors alone.
fn posteriors(series: &Series<'_>, day: usize, weighed: &SetWithRivals) -> Vec<Verdict> {
    let blamed = weighed.best.cells().iter().zip(&weighed.margins);
    blamed
        .filter(|(cell, _)| cell.day == day)
        .map(|(&cell, &margin)| {
            verdict::verdict(series, cell, &weighed.best, &weighed.rivals, margin)
        })
        .collect()
}

/// The verdicts on the cells of `day`.
fn verdicts(window: &Window<'_>, day: usize, weighed: &SetWithRivals) -> Decoded {
    let series = window.series;
    let mut wrong = posteriors(series, day, weighed);
    apply_prediction_tests(window, day, weighed, &mut wrong);
    let suspect = weighed
        .runner_up
        .iter()
        .filter(|next| next.log_ratio > SUSPECT_LOG_RATIO && next.cell.day == day)
        .map(|next| verdict::verdict(series, next.cell, &next.error_set, &[], 0.0));
    Decoded {
        wrong,
        suspect: suspect.collect(),
        ..Decoded::default()
    }
}

impl SearchResult {
    pub(super) fn needs_search(&self, day: usize) -> bool {
        self.outlying[day] || !self.distrusted[day].is_empty()
    }

    fn distrusted_cells(&self, day: usize) -> Vec<Cell> {
        let indices = self.distrusted[day].members();
        indices.map(|index| Cell { day, index }).collect()
    }

    /// Distrusts every cell of the days that cannot be decoded, and returns which days those are.
    fn give_up(&mut self, series: &Series<'_>, responses: &Responses<'_>) -> Vec<bool> {
        let undecodable = undecodable::find(series, self, |day| {
            let run = &self.runs[self.runs.partition_point(|run| run.end <= day)];
            let window = Window::new(series, responses, &self.distrusted, run, day);
            local_search(&window, day, &self.distrusted_cells(day))
                .map_or(Vec::new(), |weighed| posteriors(series, day, &weighed))
        });
        for day in (0..series.len()).filter(|&day| undecodable[day]) {
            self.distrusted[day] = Mask::full(series.quantity.count());
        }
        undecodable
    }

    /// The results for each day of `run`. Those that are `undecodable` are not searched.
    fn search_run(
        &mut self,
        series: &Series<'_>,
        responses: &Responses<'_>,
        run: &Range<usize>,
        undecodable: &[bool],
    ) -> Vec<Decoded> {
        let mut results = vec![Decoded::default(); run.len()];
        let mut visits = vec![0; run.len()];
        let mut waiting: BTreeSet<usize> = run
            .clone()
            .filter(|&day| self.needs_search(day) && !undecodable[day])
            .collect();
        while let Some(day) = waiting.pop_first() {
            let window = Window::new(series, responses, &self.distrusted, run, day);
            let before = self.distrusted_cells(day);
            // Most days were marked only because they are next to a wrong cell.
            if before.is_empty() && !window.has_outlying_cell(day) {
                results[day - run.start] = Decoded::default();
                continue;
            }
            let Some(weighed) = local_search(&window, day, &before) else {
                continue;
            };
            visits[day - run.start] += 1;
            results[day - run.start] = verdicts(&window, day, &weighed);

            let after = weighed.best.cells();
            if after == before {
                continue;
            }
            self.distrusted[day] = Mask::EMPTY;
            for cell in after {
                self.distrusted[cell.day].insert(cell.index);
            }
            // The day itself is searched again only if its error has moved to a neighbour.
            let moved = after.iter().any(|cell| cell.day != day);
            waiting.extend((day.saturating_sub(REACH)..=day + REACH).filter(|&near| {
                run.contains(&near)
                    && (moved || near != day)
                    && visits[near - run.start] < MAX_VISITS
                    && self.needs_search(near)
                    && !undecodable[near]
            }));
        }
        results
    }

    fn refine_run(
        &mut self,
        series: &Series<'_>,
        responses: &Responses<'_>,
        run: &Range<usize>,
        undecodable: &[bool],
    ) -> Decoded {
        let mut results = self.search_run(series, responses, run, undecodable);
        let window = |day| Window::new(series, responses, &self.distrusted, run, day);
        for day in run.clone().filter(|&day| undecodable[day]) {
            results[day - run.start].wrong =
                undecodable::verdicts(&window(day), &self.distrusted_cells(day));
        }
        let mut decoded: Decoded = results.into_iter().collect();
        // The checks are weakest at the ends of a run, and are alike on all the days between them.
        let sampled = BTreeSet::from([run.start, run.start.midpoint(run.end), run.end - 1]);
        decoded.limits = (sampled.into_iter())
            .filter(|&day| !undecodable[day])
            .filter_map(|day| DetectionLimit::of_day(&window(day), day))
            .collect();
        if series.has_defects() {
            decoded.unsure = unsure::find(series, responses, &self.distrusted, run);
        }
        if series.has_patterns() {
            decoded.confirmed = readings::confirmed(series, responses, &self.distrusted, run);
        }
        decoded
    }
}

/// Searches every day of `series` that needs it, until the error sets no longer change.
pub fn refine(
    series: &Series<'_>,
    responses: &Responses<'_>,
    mut beam_search: SearchResult,
) -> Decoded {
    let undecodable = beam_search.give_up(series, responses);
    let runs = std::mem::take(&mut beam_search.runs);
    runs.iter()
        .map(|run| beam_search.refine_run(series, responses, run, &undecodable))
        .collect()
}

/// The decoder's results for one quantity.
#[derive(Clone, Debug, Default)]
pub struct Decoded {
    pub wrong: Vec<Verdict>,
    /// Cells that a person should check, although they are too near the noise to be called wrong.
    pub suspect: Vec<Verdict>,
    pub unsure: Vec<Unsure>,
    /// The cells with repeated damage whose chosen reading is certain.
    pub confirmed: Vec<CellId>,
    pub tolerance: Vec<JoinTolerance>,
    pub limits: Vec<DetectionLimit>,
}

impl FromIterator<Self> for Decoded {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.wrong.extend(part.wrong);
            all.suspect.extend(part.suspect);
            all.unsure.extend(part.unsure);
            all.confirmed.extend(part.confirmed);
            all.tolerance.extend(part.tolerance);
            all.limits.extend(part.limits);
        }
        all
    }
}

impl Decoded {
    pub fn retain_days(&mut self, wanted: impl Fn(usize) -> bool) {
        self.wrong.retain(|verdict| wanted(verdict.cell.day));
        self.suspect.retain(|verdict| wanted(verdict.cell.day));
        self.unsure.retain(|unsure| wanted(unsure.cell.day));
    }
}
