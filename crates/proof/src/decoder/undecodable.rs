//! Finds the days that are too damaged to decode, so that the local search need not be run on each.
//!
//! That search is costly on a day with many wrong cells. Where whole pages consist of such days, a few
//! are searched as a sample. If slips explain next to nothing there, the same will hold for the rest.

use std::ops::Range;

use moonpoly_table::{Basis, DAYS_PER_PAGE, MAX_TERMS};

use super::beam_search::SearchResult;
use super::series::{Cell, Series};
use super::verdict;
use super::window::Window;
use crate::model::verdict::Verdict;
use crate::thresholds::{
    EXPLAINED_IN_DENSE_SLIPS, HOPELESS_SIGMAS, LONG_STRETCH_REACH, MIN_BUSY_DAYS,
    MIN_SCATTERED_RATE, MIN_SCATTERED_RATE_IF_LONG, SAMPLE_ONE_IN, SAMPLED_CELLS,
    SAMPLED_DAYS_A_PASS,
};

/// The days of `series` in parts of about a page.
fn pages(series: &Series<'_>) -> impl Iterator<Item = Range<usize>> {
    let (days, count) = (series.len(), series.len() / DAYS_PER_PAGE);
    (0..count).map(move |page| days * page / count..days * (page + 1) / count)
}

/// How many values a day are distrusted among `days`, besides those of the two rows that are
/// distrusted most. Damage that is confined to two rows, such as their exchange, can be decoded.
/// Rounding cannot, so a value that ends in zero is counted in any row.
fn scattered_rate(series: &Series<'_>, found: &SearchResult, days: &Range<usize>) -> f64 {
    let (mut by_row, mut rounded) = ([0_u32; MAX_TERMS], 0);
    for day in days.clone() {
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
    f64::from(scattered + rounded) / days.len() as f64
}

/// Whether `page` is so damaged that it may be undecodable. Errors of a few units leave fewer values
/// distrusted than large ones, and are recognised only if they go on for several pages.
fn is_damaged(series: &Series<'_>, found: &SearchResult, page: &Range<usize>) -> bool {
    let busy = page.clone().filter(|&day| found.needs_search(day)).count();
    let around = page.start.saturating_sub(LONG_STRETCH_REACH)
        ..series.len().min(page.end + LONG_STRETCH_REACH);
    scattered_rate(series, found, page) >= MIN_SCATTERED_RATE
        || (busy as f64 >= MIN_BUSY_DAYS * page.len() as f64
            && around.len() >= page.len() + LONG_STRETCH_REACH
            && scattered_rate(series, found, &around) >= MIN_SCATTERED_RATE_IF_LONG)
}

/// The wrong cells of a sample of `days`. Each pass is spread evenly over them, and there are more
/// passes until the sample is large enough.
fn sample(days: &Range<usize>, search: impl Fn(usize) -> Vec<Verdict>) -> Vec<Verdict> {
    let step = SAMPLE_ONE_IN.max(days.len() / SAMPLED_DAYS_A_PASS);
    let mut wrong = Vec::new();
    for first in (SAMPLE_ONE_IN / 2..step).step_by(SAMPLE_ONE_IN) {
        wrong.extend(days.clone().skip(first).step_by(step).flat_map(&search));
        if wrong.len() >= SAMPLED_CELLS {
            break;
        }
    }
    wrong
}

/// Whether slips clearly explain far fewer of the `wrong` cells than they do in dense slips. This is a
/// one-sided binomial test, in its normal approximation.
fn is_hopeless(wrong: &[Verdict]) -> bool {
    let explained = wrong.iter().filter(|own| own.basis == Basis::Certain);
    let expected = EXPLAINED_IN_DENSE_SLIPS * wrong.len() as f64;
    let deviation = (expected * (1.0 - EXPLAINED_IN_DENSE_SLIPS)).sqrt();
    (explained.count() as f64) < expected - HOPELESS_SIGMAS * deviation
}

/// For each day of `series`, whether it cannot be decoded. `search` gives the wrong cells of a day.
pub fn find(
    series: &Series<'_>,
    found: &SearchResult,
    search: impl Fn(usize) -> Vec<Verdict>,
) -> Vec<bool> {
    let damaged = Vec::from_iter(pages(series).filter(|page| is_damaged(series, found, page)));
    let mut undecodable = vec![false; series.len()];
    for pages in damaged.chunk_by(|page, next| page.end == next.start) {
        let days = pages[0].start..pages[pages.len() - 1].end;
        undecodable[days.clone()].fill(is_hopeless(&sample(&days, &search)));
    }
    undecodable
}

/// The verdicts that all of one day's `cells` are wrong, with the values that `window` predicts.
pub fn verdicts(window: &Window<'_>, cells: &[Cell]) -> Vec<Verdict> {
    let fit = window.fit(cells, f64::NEG_INFINITY);
    let of_cell = |&cell| Some(verdict::reconstruction(window.series, cell, fit.as_ref()?));
    cells.iter().filter_map(of_cell).collect()
}
