//! Slips to plant, as proptest strategies.

use moonpoly_table::{CellId, Table, Term};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::model::digits::{Digits, length};
use crate::model::slips::Slip;
use crate::thresholds::{CELLS_PER_SLIP, MAX_SLIP_DRAWS};

/// A slip made on purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Planted {
    pub cell: CellId,
    pub slip: Slip,
    /// The value that was there, in units.
    pub truth: i64,
    /// The value put in its place.
    pub read: i64,
}

impl Planted {
    pub fn size(&self) -> i64 {
        (self.read - self.truth).abs()
    }

    /// Its size in degrees, given the decimals of `table`.
    pub(super) fn degrees(&self, table: &Table) -> f64 {
        table.number(self.cell, self.size()).to_f64()
    }
}

/// `truth` after `slip` at the digit in `position` from the right. A wrong
/// digit is `step` higher, modulo 10. Digits are right-aligned, as in print.
pub fn slipped(truth: i64, slip: Slip, position: u32, step: i64) -> i64 {
    let size = truth.abs();
    let digits = Digits::at(size, position);
    let size = match slip {
        Slip::Sign => -size,
        Slip::Digit => digits.replaced((digits.digit + step) % 10),
        Slip::Swap => digits.swapped(),
        Slip::Drop => digits.removed(),
        Slip::Double => digits.inserted(digits.digit),
        Slip::Extra | Slip::Shift => size * 10,
    };
    if truth < 0 { -size } else { size }
}

/// A strategy for a `slip` at any digit of any cell of `table`. It shrinks towards the first day,
/// and gives `None` if the slip changes nothing, as when two equal digits are swapped.
fn slip(table: &Table, slip: Slip) -> impl Strategy<Value = Option<Planted>> {
    (0..table.days.len(), 0..Term::COUNT, 0.0..1.0_f64, 1..10_i64).prop_map(
        move |(day, slot, along, step)| {
            let cell = CellId::new(day, Term::all().nth(slot)?);
            let truth = table[cell]?;
            // A swap needs a digit to the left of the one chosen.
            let positions = length(truth) - u32::from(slip == Slip::Swap);
            let read = slipped(truth, slip, (along * f64::from(positions)) as u32, step);
            (positions > 0 && read != truth).then_some(Planted {
                cell,
                slip,
                truth,
                read,
            })
        },
    )
}

/// Draws `count` slips, taking the five common kinds in turn, and divides them among copies of
/// `table`. No copy has two slips in one cell.
pub fn draw(table: &Table, runner: &mut TestRunner, count: usize) -> Vec<Vec<Planted>> {
    let per_copy = (table.days.len() * Term::COUNT / CELLS_PER_SLIP).max(1);
    let mut copies = vec![Vec::<Planted>::new(); count.div_ceil(per_copy)];
    for (n, kind) in Slip::COMMON.into_iter().cycle().take(count).enumerate() {
        let (copy, strategy) = (&mut copies[n / per_copy], slip(table, kind));
        let mut draws =
            (0..MAX_SLIP_DRAWS).filter_map(|_| strategy.new_tree(runner).ok()?.current());
        let fresh = draws.find(|slip| copy.iter().all(|other| other.cell != slip.cell));
        copy.extend(fresh);
    }
    copies
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_does_what_it_says() {
        assert_eq!(
            Slip::COMMON.map(|slip| slipped(-218_902, slip, 2, 3)),
            [218_902, -218_202, -219_802, -21_802, -2_189_902]
        );
    }
}
