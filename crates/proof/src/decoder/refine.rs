//! The second pass. It runs a local search on each day that the beam search marked, and searches
//! the neighbouring days again whenever a day's error set changes.

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::Basis;

use super::beam_search::Survey;
use super::local_search::{Weighed, weigh};
use super::mask::Mask;
use super::proposals::{self, Proposed};
use super::series::{Cell, Series};
use super::window::{REACH, Responses, Window};
use super::{Decoded, Verdict, readings, unsure, verdict};
use crate::thresholds::{MAX_VISITS, SUSPECT_LOG_RATIO};

/// Submits the `wrong` cells of `day` that are certain so far to the tests of the prediction, and
/// lowers those that fail to likely.
fn apply_prediction_tests(
    window: &Window<'_>,
    day: usize,
    weighed: &Weighed,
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

/// The verdicts on the cells of `day`.
fn verdicts(window: &Window<'_>, day: usize, weighed: &Weighed) -> Decoded {
    let series = window.series;
    let blamed = weighed.best.cells().iter().zip(&weighed.margins);
    let mut wrong: Vec<Verdict> = blamed
        .filter(|(cell, _)| cell.day == day)
        .map(|(&cell, &margin)| {
            verdict::verdict(series, cell, &weighed.best, &weighed.rivals, margin)
        })
        .collect();
    apply_prediction_tests(window, day, weighed, &mut wrong);
    let suspect = weighed
        .runner_up
        .iter()
        .filter(|next| next.surprise > SUSPECT_LOG_RATIO && next.cell.day == day)
        .map(|next| verdict::verdict(series, next.cell, &next.error_set, &[], 0.0));
    Decoded {
        wrong,
        suspect: suspect.collect(),
        ..Decoded::default()
    }
}

impl Survey {
    fn needs_weighing(&self, day: usize) -> bool {
        self.odd[day] || !self.distrusted[day].is_empty()
    }

    fn settle_run(
        &mut self,
        series: &Series<'_>,
        responses: &Responses<'_>,
        run: &Range<usize>,
    ) -> Decoded {
        let mut results = vec![Decoded::default(); run.len()];
        let mut visits = vec![0; run.len()];
        let mut waiting: BTreeSet<usize> = run
            .clone()
            .filter(|&day| self.needs_weighing(day))
            .collect();
        while let Some(day) = waiting.pop_first() {
            let window = Window::new(series, responses, &self.distrusted, run, day);
            let before: Vec<Cell> = self.distrusted[day]
                .members()
                .map(|index| Cell { day, index })
                .collect();
            // Most days were marked only because they are next to a wrong cell.
            if before.is_empty() && !window.has_odd_cell(day) {
                results[day - run.start] = Decoded::default();
                continue;
            }
            let Some(weighed) = weigh(&window, day, &before) else {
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
                    && self.needs_weighing(near)
            }));
        }
        let mut decoded: Decoded = results.into_iter().collect();
        if series.has_doubts() {
            decoded.unsure = unsure::find(series, responses, &self.distrusted, run);
        }
        if series.has_patterns() {
            decoded.confirmed = readings::confirmed(series, responses, &self.distrusted, run);
        }
        decoded
    }
}

/// Searches every day of `series` that needs it, until the error sets no longer change.
pub fn settle(series: &Series<'_>, responses: &Responses<'_>, mut survey: Survey) -> Decoded {
    let runs = std::mem::take(&mut survey.runs);
    runs.iter()
        .map(|run| survey.settle_run(series, responses, run))
        .collect()
}
