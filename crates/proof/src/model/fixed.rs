//! The table with every suggestion applied, and which of its parts are reliable.

use std::collections::BTreeSet;
use std::ops::Range;

use moonpoly_table::{Quantity, Table};
use moonpoly_verify::joins::{self, Join, Misfit};

use super::observations::Status;

/// A wider tolerance for the joins of days that are noisier than the Almanac's, or have fewer digits.
#[derive(Clone, Debug)]
pub struct JoinTolerance {
    pub quantity: Quantity,
    pub days: Range<usize>,
    pub allowed: Misfit,
    /// Whether the tolerance is widened for noise, as opposed to lost digits.
    pub is_noise: bool,
}

impl JoinTolerance {
    /// The tolerance for `days` whose `status` says that they lack some digits.
    pub fn of_lost_digits(
        table: &Table,
        quantity: Quantity,
        days: Range<usize>,
        status: Status,
    ) -> Self {
        let lost = status.lost(quantity, table.decimals);
        // The next day's a0 counts in the value, and its a1 in the slope.
        let of_lost_digits = joins::end_of(&lost) + Misfit::new(lost[0], lost[1]);
        Self {
            quantity,
            days,
            allowed: joins::tolerance(quantity, table.decimals) + of_lost_digits,
            is_noise: false,
        }
    }

    /// The join at the end of `day` of `table`, with the widest of the `tolerances` that apply on either side.
    pub fn widened(
        tolerances: &[Self],
        table: &Table,
        day: usize,
        quantity: Quantity,
    ) -> Option<Join> {
        let mut join = Join::after(table, day, quantity)?;
        for Self { allowed, .. } in tolerances.iter().filter(|tolerance| {
            tolerance.quantity == quantity
                && (tolerance.days.contains(&day) || tolerance.days.contains(&(day + 1)))
        }) {
            join.tolerance.value = join.tolerance.value.max(allowed.value);
            join.tolerance.slope = join.tolerance.slope.max(allowed.slope);
        }
        Some(join)
    }
}

pub struct FixedTable {
    pub table: Table,
    pub is_single_precision: bool,
    /// The polynomials, by day and quantity, with a value that is not certain.
    pub unsure: BTreeSet<(usize, Quantity)>,
    pub tolerances: Vec<JoinTolerance>,
}

impl FixedTable {
    /// Whether a polynomial has only values that were read or are certain.
    pub fn is_sure(&self, day: usize, quantity: Quantity) -> bool {
        !self.unsure.contains(&(day, quantity))
    }

    /// Whether `quantity` scatters more than the Almanac's in any volume.
    pub fn is_noisy(&self, quantity: Quantity) -> bool {
        (self.tolerances.iter())
            .any(|tolerance| tolerance.quantity == quantity && tolerance.is_noise)
    }

    /// Whether a polynomial has no uncertain value and no lost digits.
    pub fn is_whole(&self, day: usize, quantity: Quantity) -> bool {
        let mut coarse = (self.tolerances.iter())
            .filter(|tolerance| tolerance.quantity == quantity && !tolerance.is_noise);
        self.is_sure(day, quantity) && !coarse.any(|tolerance| tolerance.days.contains(&day))
    }
}
