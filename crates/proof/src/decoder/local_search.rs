//! A local search for the wrong cells of one day, which compares each error set with similar ones.

use super::error_set::ErrorSet;
use super::series::Cell;
use super::window::Window;
use crate::thresholds::{
    AMPLE_MARGIN, HYSTERESIS, MAX_CELLS_FOR_PAIRS, MAX_SET_CHANGES, NEGLIGIBLE_LOG_RATIO,
    WRONG_LOG_RATIO, WRONG_SET_GAIN,
};

/// A cell outside the best error set that may nevertheless be wrong.
pub struct RunnerUp {
    pub cell: Cell,
    /// See [`Window::log_ratio`].
    pub log_ratio: f64,
    /// The best error set with this cell added.
    pub error_set: ErrorSet,
}

/// The best error set of a day, and the sets that compete with it.
pub struct SetWithRivals {
    pub best: ErrorSet,
    pub rivals: Vec<ErrorSet>,
    /// For each cell of the best set, its log-likelihood ratio above the threshold for being wrong.
    pub margins: Vec<f64>,
    /// Among the other cells, the one nearest that threshold.
    pub runner_up: Option<RunnerUp>,
}

/// `cells` without `removed` and with `added`, in order.
fn changed(cells: &[Cell], removed: &[Cell], added: &[Cell]) -> Vec<Cell> {
    let kept = cells.iter().filter(|cell| !removed.contains(cell));
    let mut cells: Vec<Cell> = kept.chain(added).copied().collect();
    cells.sort_unstable();
    cells
}

fn without(window: &Window<'_>, set: &ErrorSet, cell: Cell) -> Option<ErrorSet> {
    ErrorSet::of(window, &changed(set.cells(), &[cell], &[]))
}

/// The margin of a cell with this `log_ratio` above the threshold for being wrong. `gain` returns
/// how much the cell adds to the log-likelihood of its error set.
fn margin(log_ratio: f64, gain: impl FnOnce() -> f64) -> f64 {
    let margin = log_ratio - WRONG_LOG_RATIO;
    if margin >= AMPLE_MARGIN {
        margin
    } else {
        margin.max(gain() - WRONG_SET_GAIN)
    }
}

fn margins(window: &Window<'_>, set: &ErrorSet) -> Vec<f64> {
    set.cells()
        .iter()
        .map(|&cell| {
            margin(window.log_ratio(&set.fit, cell), || {
                without(window, set, cell).map_or(f64::INFINITY, |other| {
                    set.log_likelihood - other.log_likelihood
                })
            })
        })
        .collect()
}

/// Each of `cells` alone and, if `pairs` is set, each pair. A single cell appears in both places.
fn subsets(cells: &[Cell], pairs: bool) -> impl Iterator<Item = [Cell; 2]> {
    cells.iter().enumerate().flat_map(move |(n, &second)| {
        let firsts = &cells[if pairs { 0 } else { n }..=n];
        firsts.iter().map(move |&first| [first, second])
    })
}

/// The cells of `window` that are not in `set`.
fn cells_outside(window: &Window<'_>, set: &ErrorSet) -> Vec<Cell> {
    changed(&window.cells, set.cells(), &[])
}

/// The sets that replace one, two or all of the cells of `best` with other cells.
fn replacements(window: &Window<'_>, best: &ErrorSet) -> Vec<ErrorSet> {
    let cells = best.cells();
    let few = cells.len() <= MAX_CELLS_FOR_PAIRS;
    let movable: Vec<Cell> = cells
        .iter()
        .copied()
        .filter(|&cell| window.series.is_usable(cell))
        .collect();
    if movable.is_empty() {
        return Vec::new();
    }
    let mut removals: Vec<Vec<Cell>> = subsets(&movable, few).map(Vec::from).collect();
    if few && movable.len() == MAX_CELLS_FOR_PAIRS {
        removals.push(movable);
    }
    let others = cells_outside(window, best);
    let least = best.log_likelihood - NEGLIGIBLE_LOG_RATIO;
    let (mut sets, mut tried) = (Vec::new(), Vec::new());
    for removed in &removals {
        let kept = changed(cells, removed, &[]);
        for added in subsets(&others, few) {
            tried.clone_from(&kept);
            tried.extend(added);
            tried.sort_unstable();
            tried.dedup();
            sets.extend(ErrorSet::new(window, &tried, least));
        }
    }
    sets.sort_unstable_by(|a, b| a.cells().cmp(b.cells()));
    sets
}

/// The sets that add one cell to `best`.
fn additions(window: &Window<'_>, best: &ErrorSet) -> Vec<RunnerUp> {
    let least = best.log_likelihood - NEGLIGIBLE_LOG_RATIO;
    cells_outside(window, best)
        .into_iter()
        .filter_map(|cell| {
            let error_set = ErrorSet::new(window, &changed(best.cells(), &[], &[cell]), least)?;
            Some(RunnerUp {
                cell,
                log_ratio: window.log_ratio(&error_set.fit, cell),
                error_set,
            })
        })
        .collect()
}

/// The cell that is furthest below the threshold, if any is.
fn weakest(set: &ErrorSet, margins: &[f64]) -> Option<Cell> {
    let below = set
        .cells()
        .iter()
        .zip(margins)
        .filter(|(_, margin)| **margin < 0.0);
    below
        .min_by(|(_, a), (_, b)| a.total_cmp(b))
        .map(|(&cell, _)| cell)
}

/// The likeliest of `rivals`, if it is clearly likelier than `best`.
fn better<'a>(best: &ErrorSet, rivals: &'a [ErrorSet]) -> Option<&'a ErrorSet> {
    rivals
        .iter()
        .filter(|rival| rival.log_likelihood > best.log_likelihood + HYSTERESIS)
        .max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood))
}

/// The likeliest of `additions` whose new cell is above the threshold.
fn wider<'a>(best: &ErrorSet, additions: &'a [RunnerUp]) -> Option<&'a ErrorSet> {
    additions
        .iter()
        .filter(|more| {
            margin(more.log_ratio, || {
                more.error_set.log_likelihood - best.log_likelihood
            }) > 0.0
        })
        .map(|more| &more.error_set)
        .min_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood))
}

/// Improves the error set `cells` by removing, replacing or adding cells, one change at a time. The
/// search stops if the set comes to include a cell of another day than `day`.
pub fn local_search(window: &Window<'_>, day: usize, cells: &[Cell]) -> Option<SetWithRivals> {
    let mut best = ErrorSet::of(window, cells)?;
    let mut changes = 0;
    loop {
        let may_change =
            changes < MAX_SET_CHANGES && best.cells().iter().all(|cell| cell.day == day);
        changes += 1;

        let margins = margins(window, &best);
        if may_change && let Some(cell) = weakest(&best, &margins) {
            best = without(window, &best, cell)?;
            continue;
        }
        let mut rivals = replacements(window, &best);
        if may_change && let Some(rival) = better(&best, &rivals) {
            best = rival.clone();
            continue;
        }
        let additions = additions(window, &best);
        if may_change && let Some(more) = wider(&best, &additions) {
            best = more.clone();
            continue;
        }

        rivals.extend(additions.iter().map(|more| more.error_set.clone()));
        let runner_up = additions
            .into_iter()
            .min_by(|a, b| b.log_ratio.total_cmp(&a.log_ratio));
        return Some(SetWithRivals {
            best,
            rivals,
            margins,
            runner_up,
        });
    }
}
