//! Finds cells that are unclear in their picture and that the neighbouring days do not resolve.

use std::ops::Range;

use moonpoly_diagnostic::Alternative;
use moonpoly_table::CellId;

use super::mask::Mask;
use super::series::{Cell, Series};
use super::window::{Responses, Window};
use crate::model::rounding::log_chance;
use crate::thresholds::UNSURE_ODDS;

#[derive(Clone, Debug)]
pub struct Unsure {
    pub cell: CellId,
    /// The other values that it may have, likeliest first.
    pub rivals: Vec<i64>,
}

/// The other readings of `cell` that also fit `window`, given the `wrong` cells of its day.
fn rivals(window: &Window<'_>, cell: Cell, wrong: Mask) -> Option<Vec<i64>> {
    let series = window.series;
    let (defect, read) = (series.defect(cell)?, series.read(cell)?);
    let free =
        (0..series.quantity.count()).filter(|&index| index == cell.index || wrong.contains(index));
    let fit = window.fit(
        &Vec::from_iter(free.map(|index| Cell { index, ..cell })),
        f64::NEG_INFINITY,
    );
    let prediction = fit.map(|fit| fit.estimate.prediction(fit.position(cell)));
    let fitness = |value: i64| {
        prediction.map_or(0.0, |prediction| {
            log_chance(
                series.apart(cell.index, value as f64, prediction.mean),
                prediction.variance,
            )
        })
    };
    let others = defect.readings.iter().filter(|other| other.value != read);
    let mut rivals: Vec<Alternative<i64>> = others
        .map(|other| {
            Alternative::new(
                other.value,
                other.likelihood * (fitness(other.value) - fitness(read)).exp(),
            )
        })
        .filter(|other| other.likelihood > UNSURE_ODDS)
        .collect();
    Alternative::rank(&mut rivals);
    Some(Vec::from_iter(rivals.iter().map(|rival| rival.value))).filter(|rivals| !rivals.is_empty())
}

/// The unsure cells of `run`, leaving out the `wrong` cells of each day.
pub fn find(
    series: &Series<'_>,
    responses: &Responses<'_>,
    wrong: &[Mask],
    run: &Range<usize>,
) -> Vec<Unsure> {
    let cells = (run.clone())
        .flat_map(|day| (0..series.quantity.count()).map(move |index| Cell { day, index }));
    cells
        .filter(|&cell| {
            series
                .defect(cell)
                .is_some_and(|defect| defect.kind.is_choice())
        })
        .filter(|cell| !wrong[cell.day].contains(cell.index))
        .filter_map(|cell| {
            let window = Window::new(series, responses, wrong, run, cell.day);
            Some(Unsure {
                rivals: rivals(&window, cell, wrong[cell.day])?,
                cell: series.id(cell),
            })
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use moonpoly_diagnostic::{CellDefects, Entry, Rule};
    use moonpoly_table::Quantity;

    use super::*;
    use crate::testing::{cell, table};
    use crate::{ReferenceCache, proofread};

    /// The findings when a cell is read `error` units off and its picture has a second reading that
    /// is `rival` units off.
    fn rules(error: i64, rival: i64) -> Vec<(Rule, bool)> {
        let (mut table, unclear) = (table(), cell(12, Quantity::Dec, 4));
        let right = table[unclear].unwrap();
        let entry = Entry::regular(right + error)
            .with_other_readings(&[Alternative::new(right + rival, 0.8)]);
        table[unclear] = entry.value;
        let defects = CellDefects::from([(unclear, entry.defect.unwrap())]);
        let legibility = crate::Legibility {
            defects,
            ..Default::default()
        };
        let proof = proofread(&table, &legibility, &mut ReferenceCache::new(None)).unwrap();
        (proof
            .findings
            .iter()
            .filter(|finding| finding.rule() != Rule::MissingDays)
            .map(|finding| (finding.rule(), finding.certain)))
        .collect()
    }

    #[test]
    fn the_joins_settle_a_first_digit_either_way_and_leave_a_last_one_to_a_person() {
        assert_eq!(rules(0, 3000), []);
        assert_eq!(rules(3000, 0), [(Rule::WrongCoefficient, true)]);
        assert_eq!(rules(1, 0), [(Rule::UnsureCell, false)]);
    }
}
