//! Detects damage that repeats over a run of days, which is called a pattern and gets one finding.
//!
//! A pattern is detected by its signature and undone before the decoder sees the table. If it
//! leaves a cell with several possible readings, the decoder chooses the likeliest.

mod repairs;
mod signatures;

use std::ops::Range;

use moonpoly_diagnostic::DefectKind;
use moonpoly_table::{CellId, Date, Day, Quantity, Sign, Table};
use moonpoly_verify::ranges;

use crate::ReferenceCache;
use crate::decoder::{self, MEAN_MOTION};
use crate::findings::{Repeat, Stretch};
use crate::model::digits::{Digits, length};
use crate::model::observations::{Observations, Status};
use crate::model::statistics::median;
use crate::thresholds::{MAX_AMBIGUOUS_DIGITS, MAX_CHANGED_DECIMALS, MIN_VOLUME_DAYS};
pub use repairs::Repair;
use signatures::CELLS_WITH_POINT;
pub use signatures::find;

/// One kind of damage, with its extent.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub repeat: Repeat,
    pub days: Range<usize>,
    pub quantities: &'static [Quantity],
}

/// The days of each file that the sorted `table` was merged from, unless it spans the whole table.
fn days_of_sources(table: &Table) -> impl Iterator<Item = Range<usize>> {
    let before = |date: Date| table.days.partition_point(|day| day.date < date);
    let files = table.sources.iter().filter(|source| source.file.is_some());
    files
        .map(move |source| before(source.first)..before(source.last + 1))
        .filter(|days| (1..table.days.len()).contains(&days.len()))
}

fn is_near_new_year(date: Date) -> bool {
    /// The number of days by which consecutive volumes overlap, because of January 0 and December 32.
    const OVERLAP: i32 = 2;
    (date + -OVERLAP).year() != (date + OVERLAP).year()
}

fn lacks_sign(observed: &Observations, cell: CellId) -> bool {
    let defect = observed.defects.get(&cell);
    defect.is_some_and(|defect| defect.kind == DefectKind::NoSign { miscounted: false })
}

/// Every number made from `units` by replacing any of its digits `read` with `right`, within its
/// last `digits` digits.
fn with_either_digit(units: i64, digits: u32, read: u8, right: u8) -> Vec<i64> {
    let mut sizes = vec![units.abs()];
    let positions =
        (0..digits).filter(|&position| Digits::at(units.abs(), position).digit == i64::from(read));
    for position in positions.take(MAX_AMBIGUOUS_DIGITS) {
        let replaced = sizes
            .iter()
            .map(|&size| Digits::at(size, position).replaced(right.into()));
        sizes.extend(replaced.collect::<Vec<_>>());
    }
    sizes
        .into_iter()
        .map(|size| Sign::of(units).apply(size))
        .collect()
}

/// Removes `surplus` decimals from `units` by rounding, or pads it with zeros if that is negative.
fn rescaled(units: i64, surplus: i8) -> Option<i64> {
    let step = 10_i64.pow(surplus.unsigned_abs().into());
    if surplus < 0 {
        units.checked_mul(step)
    } else {
        Some((units + units.signum() * step / 2) / step)
    }
}

impl Pattern {
    fn covers(&self, day: usize, quantity: Quantity) -> bool {
        self.days.contains(&day) && self.quantities.contains(&quantity)
    }

    pub fn cells(&self) -> impl Iterator<Item = CellId> {
        let cells = self.days.clone().flat_map(CellId::of_day);
        cells.filter(|cell| self.quantities.contains(&cell.term.quantity))
    }

    /// Its cells that still have the damage, since no person has decided them.
    pub fn undecided_cells(&self, observed: &Observations) -> impl Iterator<Item = CellId> {
        self.cells()
            .filter(|cell| !observed.decided.contains_key(cell))
    }

    /// The last digits that it leaves unknown.
    pub fn lost_digits(&self) -> u8 {
        match self.repeat {
            Repeat::Zeros(zeros) => zeros,
            Repeat::Shifted(surplus) if surplus < 0 => surplus.unsigned_abs(),
            _ => 0,
        }
    }

    pub fn dates(&self, table: &Table) -> Stretch {
        Stretch::new(
            table.days[self.days.start].date,
            table.days[self.days.end - 1].date,
        )
    }

    /// Whether the pattern covers whole volumes that were published with fewer decimals. In a merged
    /// table, each source counts as a volume.
    pub fn covers_whole_volumes(&self, table: &Table) -> bool {
        let Stretch { first, last } = self.dates(table);
        let is_of_volumes = self.days.len() >= MIN_VOLUME_DAYS
            && (self.days.start == 0 || is_near_new_year(first))
            && (self.days.end == table.days.len() || is_near_new_year(last));
        (1..=MAX_CHANGED_DECIMALS).contains(&self.lost_digits())
            && (is_of_volumes || days_of_sources(table).any(|days| days == self.days))
    }

    /// Whether its cells have more decimals than the table.
    pub fn has_more_decimals(&self) -> bool {
        matches!(self.repeat, Repeat::Unrounded | Repeat::Shifted(1..))
    }

    /// The values that this damage would turn into what `cell` shows. The list is empty if the cell
    /// is damaged in some other way.
    fn readings(&self, observed: &Observations, cell: CellId) -> Vec<i64> {
        let decimals = u32::from(observed.table.decimals.of(cell.term.quantity));
        let defect = observed.defects.get(&cell);
        let shown = defect
            .iter()
            .flat_map(|defect| &defect.readings)
            .map(|reading| reading.value);
        match (
            self.repeat,
            observed.table[cell],
            defect.map(|defect| defect.kind),
        ) {
            (Repeat::Digit { right, read }, Some(units), None) => {
                // A digit read as zero may have become a leading one.
                let digits = length(units).max(if read == 0 {
                    decimals + CELLS_WITH_POINT as u32
                } else {
                    0
                });
                with_either_digit(units, digits, read, right)
            }
            (Repeat::Sign(_), Some(units), None) if units != 0 => vec![units, -units],
            (Repeat::Sign(_), None, _) if lacks_sign(observed, cell) => shown.collect(),
            (Repeat::Point(digit), Some(units), _) if cell.term.index < CELLS_WITH_POINT => {
                let digits = Digits::at(units.abs(), decimals);
                let is_point = digits.digit == i64::from(digit);
                Vec::from_iter(is_point.then(|| Sign::of(units).apply(digits.removed())))
            }
            (Repeat::Shifted(surplus), Some(units), _) => Vec::from_iter(rescaled(units, surplus)),
            // The first reading of a defective cell is its digits as they stand.
            (Repeat::Shifted(surplus), None, Some(DefectKind::WrongDecimals { .. })) => shown
                .take(1)
                .filter_map(|units| rescaled(units, surplus))
                .collect(),
            (Repeat::Unrounded, None, Some(DefectKind::TooManyDecimals)) => shown.skip(1).collect(),
            _ => Vec::new(),
        }
    }

    /// Records the possible readings of each cell, and sets the cell to the likeliest. Only the
    /// `wanted` cells are touched.
    fn undo(
        &self,
        observed: &mut Observations,
        reference: &ReferenceCache<'_>,
        wanted: impl Fn(CellId) -> bool,
    ) {
        for cell in Vec::from_iter(self.undecided_cells(observed).filter(|&cell| wanted(cell))) {
            let mut readings = self.readings(observed, cell);
            readings.retain(|&units| ranges::allows(cell.term, observed.table.decimals, units));
            if readings.len() > 1
                || readings
                    .first()
                    .is_some_and(|&only| observed.table[cell] != Some(only))
            {
                observed.set(cell, readings[0]);
                observed.readings.insert(cell, readings);
            }
        }
        for &quantity in self.quantities {
            for (cell, units) in
                decoder::likeliest_readings(observed, quantity, self.days.clone(), reference)
            {
                observed.table[cell] = Some(units);
            }
            let is_wanted =
                |&day: &usize| quantity.terms().any(|term| wanted(CellId::new(day, term)));
            for day in self
                .days
                .clone()
                .filter(|day| self.lost_digits() > 0 && is_wanted(day))
            {
                observed.statuses[day][quantity] = Status::Truncated(self.lost_digits());
            }
        }
    }
}

/// A measure that is positive if the declination of `day` follows the ecliptic, and negative if it
/// follows its mirror image. The Moon stays within 5.3° of the ecliptic, so a right day is
/// positive.
fn follows_ecliptic(table: &Table, day: &Day) -> Option<f64> {
    let (ra, dec) = (
        table.in_degrees(day, Quantity::Ra)?,
        table.in_degrees(day, Quantity::Dec)?,
    );
    let (sine, cosine) = ra[0].to_radians().sin_cos();
    Some(dec[0] * sine + dec[1] / MEAN_MOTION.to_radians() * cosine)
}

/// A declination whose signs are all lost joins equally well when it is negated. This chooses, for
/// each run of `days`, the sign that follows the ecliptic.
fn choose_signs(observed: &mut Observations, days: Range<usize>) {
    let table = &observed.table;
    let days = Vec::from_iter(days);
    let inverted: Vec<usize> = (days.chunk_by(|&day, _| table.is_joined(day)))
        .filter(|run| {
            median(
                run.iter()
                    .filter_map(|&day| follows_ecliptic(table, &table.days[day])),
            )
            .is_some_and(|way| way < 0.0)
        })
        .flatten()
        .copied()
        .collect();
    for cell in inverted.into_iter().flat_map(CellId::of_day) {
        if cell.term.quantity == Quantity::Dec && observed.readings.contains_key(&cell) {
            observed.table[cell] = observed.table[cell].map(|units| -units);
        }
    }
}

/// Undoes `patterns` in the `wanted` cells of `observed`, as far as that can be done.
pub fn undo(
    patterns: &[Pattern],
    observed: &mut Observations,
    reference: &ReferenceCache<'_>,
    wanted: impl Fn(CellId) -> bool,
) {
    for pattern in patterns {
        pattern.undo(observed, reference, &wanted);
        if matches!(pattern.repeat, Repeat::Sign(_)) && pattern.quantities.contains(&Quantity::Dec)
        {
            choose_signs(observed, pattern.days.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_doubtful_digit_doubles_the_readings() {
        assert_eq!(
            with_either_digit(-7172, 4, 7, 9),
            [-7172, -7192, -9172, -9192]
        );
        assert_eq!(with_either_digit(15, 3, 0, 9), [15, 915]);
    }

    #[test]
    fn decimals_are_padded_or_rounded_away() {
        assert_eq!(
            [rescaled(-133, -2), rescaled(-135, 1), rescaled(134, 1)],
            [Some(-13_300), Some(-14), Some(13)]
        );
    }
}
