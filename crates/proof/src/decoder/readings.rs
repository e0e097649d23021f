//! For cells with repeated damage, chooses the likeliest reading and asks whether it is certain.

use std::ops::Range;

use moonpoly_table::{CellId, MAX_TERMS, Quantity};

use super::mask::Mask;
use super::noise::{Baseline, Noise, SPAN};
use super::proposals::{self, Proposed};
use super::series::{Cell, Series};
use super::window::{Responses, Window};
use crate::ReferenceCache;
use crate::model::linear::dot;
use crate::model::observations::Observations;
use crate::thresholds::{
    NOISE_UNITS, READING_BEAM_SIZE, READING_BEAM_WIDTH, READING_DEGREES_OF_FREEDOM,
};

const CACHE_SIZE: usize = SPAN * MAX_TERMS;

/// A choice of readings up to some cell.
#[derive(Clone, Copy)]
struct Path {
    cost: f64,
    /// The residuals of the most recent cells on this path, the latest last.
    recent: [f64; CACHE_SIZE],
    step: Step,
}

/// The last choice of a path.
#[derive(Clone, Copy, Default)]
struct Step {
    /// Its index among the paths of the cell before.
    parent: usize,
    value: Option<i64>,
}

/// Adds to `paths` each extension of `from` by a reading of `cell`. `weights` whiten its residual.
fn extend(series: &Series<'_>, cell: Cell, weights: &[f64], from: Path, paths: &mut Vec<Path>) {
    let mut recent = from.recent;
    recent.rotate_left(1);
    recent[CACHE_SIZE - 1] = 0.0;
    let known = dot(weights, &recent[CACHE_SIZE - weights.len()..]);
    let own = weights[weights.len() - 1];

    let read = series.read(cell).filter(|_| series.is_usable(cell));
    let values = series.readings(cell).unwrap_or(read.as_slice());
    if values.is_empty() {
        recent[CACHE_SIZE - 1] = -known / own;
        paths.push(Path { recent, ..from });
    }
    for &value in values {
        recent[CACHE_SIZE - 1] = series.residual(cell, value);
        let white = known + own * recent[CACHE_SIZE - 1];
        paths.push(Path {
            cost: from.cost
                + (READING_DEGREES_OF_FREEDOM + 1.0) / 2.0
                    * (white * white / READING_DEGREES_OF_FREEDOM).ln_1p(),
            recent,
            step: Step {
                value: Some(value),
                ..from.step
            },
        });
    }
}

/// The cheapest of `paths`, in order. Of paths with the same recent residuals only one is kept.
fn pruned(mut paths: Vec<Path>) -> Vec<Path> {
    paths.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let limit = paths[0].cost + READING_BEAM_WIDTH;
    let mut endings = std::collections::BTreeSet::new();
    // Absurd values can make every cost NaN, and the first path must be kept even then.
    let hopeful = paths
        .into_iter()
        .take_while(|path| path.cost.total_cmp(&limit).is_le());
    hopeful
        .filter(|path| endings.insert(path.recent.map(f64::to_bits)))
        .take(READING_BEAM_SIZE)
        .collect()
}

/// A beam search along the cells of `series`.
fn likeliest(series: &Series<'_>, noise: &Noise) -> Vec<(CellId, i64)> {
    let cells: Vec<Cell> = (0..series.len())
        .flat_map(|day| (0..noise.count).map(move |index| Cell { day, index }))
        .collect();
    let mut paths = vec![Path {
        cost: 0.0,
        recent: [0.0; CACHE_SIZE],
        step: Step::default(),
    }];
    let mut layers: Vec<Vec<Step>> = Vec::with_capacity(cells.len());
    for (n, &cell) in cells.iter().enumerate() {
        let (_, weights) = noise.whitening(n);
        let mut next = Vec::new();
        for (parent, &path) in paths.iter().enumerate() {
            let step = Step {
                parent,
                value: None,
            };
            extend(series, cell, weights, Path { step, ..path }, &mut next);
        }
        paths = pruned(next);
        layers.push(paths.iter().map(|path| path.step).collect());
    }

    let mut chosen = Vec::new();
    let mut position = 0;
    for (&cell, layer) in cells.iter().zip(&layers).rev() {
        let Step { parent, value } = layer[position];
        chosen.extend(value.map(|value| (series.id(cell), value)));
        position = parent;
    }
    chosen
}

/// The likeliest value of each cell of `quantity` on `days` and beside them.
pub fn likeliest_readings(
    observed: &Observations,
    quantity: Quantity,
    days: Range<usize>,
    reference: &ReferenceCache<'_>,
) -> Vec<(CellId, i64)> {
    let table = &observed.table;
    let cells = days
        .clone()
        .flat_map(|day| quantity.terms().map(move |term| CellId { day, term }));
    if cells
        .filter_map(|cell| observed.readings.get(&cell))
        .all(|readings| readings.len() == 1)
    {
        return Vec::new();
    }
    let days =
        Vec::from_iter(days.start.saturating_sub(SPAN)..table.days.len().min(days.end + SPAN));
    let is_covered = days
        .iter()
        .all(|&day| reference.get(table.days[day].date).is_some());
    let baseline = if is_covered {
        Baseline::Reference
    } else {
        Baseline::MeanMoon
    };
    let noise = Noise::default_of(
        quantity,
        baseline,
        table.decimals.per_almanac_unit(quantity),
    );
    days.chunk_by(|&day, _| table.is_joined(day))
        .flat_map(|run| {
            let days = run[0]..run[run.len() - 1] + 1;
            likeliest(
                &Series::new(observed, quantity, days, baseline, reference),
                &noise,
            )
        })
        .collect()
}

/// The cells of `day` whose reading is certain, treating its `wrong` cells as unknown.
fn confirm_day(window: &Window<'_>, day: usize, wrong: Mask) -> Mask {
    let series = window.series;
    let cells = (0..series.quantity.count()).map(|index| Cell { day, index });
    let free: Vec<Cell> = cells
        .filter(|&cell| wrong.contains(cell.index) || series.readings(cell).is_some())
        .collect();
    let proposals = (free.iter().filter(|cell| !wrong.contains(cell.index))).filter_map(|&cell| {
        Some(Proposed {
            cell,
            value: series.read(cell)?,
            readings: Some(series.readings(cell)?),
        })
    });
    let fit = window.fit(&free, f64::NEG_INFINITY);
    let passed = fit.map_or(Vec::new(), |fit| {
        proposals::passing(series, &fit, proposals.collect())
    });
    passed.into_iter().map(|cell| cell.index).collect()
}

/// The cells of `run` whose chosen reading is certain, given the `wrong` cells of each day. The
/// test is run twice, and cells that fail the first time are not used as evidence the second time.
pub fn confirmed(
    series: &Series<'_>,
    responses: &Responses<'_>,
    wrong: &[Mask],
    run: &Range<usize>,
) -> Vec<CellId> {
    let open = |day: usize| -> Mask {
        let indices = 0..series.quantity.count();
        indices
            .filter(|&index| series.readings(Cell { day, index }).is_some())
            .collect()
    };
    let days: Vec<usize> = run.clone().filter(|&day| !open(day).is_empty()).collect();
    let passed = |day: usize, unsure: &[Mask]| {
        confirm_day(
            &Window::new(series, responses, unsure, run, day),
            day,
            wrong[day],
        )
    };
    let mut unsure = wrong.to_vec();
    for &day in &days {
        unsure[day] = wrong[day] | open(day).without(passed(day, wrong));
    }
    (days.into_iter())
        .flat_map(|day| {
            let indices = passed(day, &unsure).without(unsure[day]).members();
            indices.map(move |index| Cell { day, index })
        })
        .filter(|&cell| !is_held_too_loosely(series, run, cell))
        .map(|cell| series.id(cell))
        .collect()
}

/// Whether `cell` is on a first or last day of `run` without a reference, and has readings that are too close
/// together for one neighbour to choose between them.
fn is_held_too_loosely(series: &Series<'_>, run: &Range<usize>, cell: Cell) -> bool {
    let is_at_end = cell.day == run.start || cell.day + 1 == run.end;
    let reach = NOISE_UNITS as f64
        * series
            .table
            .decimals
            .per_almanac_unit(series.quantity)
            .max(1.0);
    let is_close = |&other: &i64| {
        series
            .read(cell)
            .is_some_and(|read| other != read && other.abs_diff(read) as f64 <= reach)
    };
    is_at_end
        && !series.has_reference
        && series
            .readings(cell)
            .is_some_and(|readings| readings.iter().any(is_close))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_kept_when_no_cost_is_a_number() {
        // Processors differ in the sign that they give to a NaN, and the sign decides its place in the order.
        for cost in [f64::NAN, -f64::NAN] {
            let path = Path {
                cost,
                recent: [0.0; CACHE_SIZE],
                step: Step::default(),
            };
            assert_eq!(pruned(vec![path; 2]).len(), 1);
        }
    }
}
