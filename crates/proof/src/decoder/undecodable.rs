//! Finds the days that are too damaged to decode, so that the local search need not be run on each.
//!
//! That search is costly on a day with many wrong cells. Where whole pages consist of such days, a few
//! are searched as a sample. If slips explain next to nothing there, the same will hold for the rest.

use std::ops::Range;

use moonpoly_table::{Basis, DAYS_PER_PAGE, MAX_TERMS};

use super::beam_search::SearchResult;
use super::series::{Cell, Series};
use super::window::Window;
use super::{Verdict, verdict};
use crate::thresholds::{
    MAX_SAMPLED_DAYS, MIN_EXPLAINED_ONE_IN, MIN_SCATTERED_RATE, SAMPLE_ONE_IN,
};

/// The days of `series` in parts of about a page.
fn pages(series: &Series<'_>) -> impl Iterator<Item = Range<usize>> {
    let (days, count) = (series.len(), series.len() / DAYS_PER_PAGE);
    (0..count).map(move |page| days * page / count..days * (page + 1) / count)
}

/// Whether many values on `page` are distrusted, besides those of the two rows that are distrusted
/// most. Damage that is confined to two rows, such as their exchange, can be decoded. Rounding cannot, so a
/// value that ends in zero is counted in any row.
fn has_scattered_errors(series: &Series<'_>, found: &SearchResult, page: &Range<usize>) -> bool {
    let (mut by_row, mut rounded) = ([0_u32; MAX_TERMS], 0);
    for day in page.clone() {
        for index in found.distrusted[day]
            .without(series.unusable[day])
            .members()
        {
            let value = series.table[series.id(Cell { day, index })];
            if value.is_some_and(|units| units % 10 == 0) {
                rounded += 1;
            } else {
                by_row[index] += 1;
            }
        }
    }
    by_row.sort_unstable();
    let scattered: u32 = by_row[..MAX_TERMS - 2].iter().sum();
    f64::from(scattered + rounded) >= MIN_SCATTERED_RATE * page.len() as f64
}

/// Whether a sample of `days` has hardly any wrong cell that a slip clearly explains.
fn is_hopeless(days: &Range<usize>, search: impl Fn(usize) -> Vec<Verdict>) -> bool {
    let step = SAMPLE_ONE_IN.max(days.len() / MAX_SAMPLED_DAYS);
    let wrong = Vec::from_iter(days.clone().skip(step / 2).step_by(step).flat_map(search));
    let explained = wrong.iter().filter(|own| own.basis == Basis::Certain);
    MIN_EXPLAINED_ONE_IN * (explained.count() + 1) <= wrong.len()
}

/// For each day of `series`, whether it cannot be decoded. `search` gives the wrong cells of a day.
pub fn find(
    series: &Series<'_>,
    found: &SearchResult,
    search: impl Fn(usize) -> Vec<Verdict>,
) -> Vec<bool> {
    let damaged =
        Vec::from_iter(pages(series).filter(|page| has_scattered_errors(series, found, page)));
    let mut undecodable = vec![false; series.len()];
    for pages in damaged.chunk_by(|page, next| page.end == next.start) {
        let days = pages[0].start..pages[pages.len() - 1].end;
        undecodable[days.clone()].fill(is_hopeless(&days, &search));
    }
    undecodable
}

/// The verdicts that all of one day's `cells` are wrong, with the values that `window` predicts.
pub fn verdicts(window: &Window<'_>, cells: &[Cell]) -> Vec<Verdict> {
    let fit = window.fit(cells, f64::NEG_INFINITY);
    let of_cell = |&cell| Some(verdict::reconstruction(window.series, cell, fit.as_ref()?));
    cells.iter().filter_map(of_cell).collect()
}
