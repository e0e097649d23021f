//! Continuity from p = 1 of one day to p = 0 of the next.
//!
//! At p = 1 a polynomial has the value Σ a_k and the slope Σ k·a_k. These must equal the next day's a0
//! and a1, to within a tolerance that is the sum of three parts: the rounding of the coefficients, the
//! terms that the polynomial leaves out, and the rounded times of the publisher's program.

use std::ops::Add;

use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::{ByQuantity, Day, Decimals, Polynomial, Quantity, Table, Term};

/// The largest Chebyshev coefficients that economisation drops from 1950 to 2060, in the Almanac's
/// units: the first dropped (T6; for the parallax T5) and the two after it.
const DROPPED: ByQuantity<[f64; 3]> = ByQuantity {
    ra: [2.92, 0.154, 0.007],
    dec: [1.71, 0.058, 0.004],
    hp: [0.68, 0.023, 0.001],
};

/// The effect of an edition's rounded times, in the Almanac's units. In 2012 they add up to 0.06 to T5
/// and 0.1 to T4, whose slopes at the ends of the day are 50 and 32, and about a unit to the value.
/// A join has two days, which doubles both.
pub const ROUNDED_TIMES: Misfit = Misfit::new(2.0, 2.0 * (50.0 * 0.06 + 32.0 * 0.1));

/// The most by which two editions can differ, in arcseconds. Those since 1984 are within 0.08″ of DE440,
/// and so within 0.16″ of each other. That is rounded up to a quarter.
pub const MAX_EDITION_STEP: f64 = 0.25;

/// A misfit at a join or its tolerance, in units and in units a day.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Misfit {
    /// The end of the first day minus the start of the second.
    pub value: f64,
    /// The same for their slopes.
    pub slope: f64,
}

impl Add for Misfit {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.slope + other.slope)
    }
}

impl Misfit {
    pub const fn new(value: f64, slope: f64) -> Self {
        Self { value, slope }
    }

    fn times(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.slope * factor)
    }

    /// The misfit between `day` and the `next`, if the cells it needs could be read.
    pub fn between(day: &Day, next: &Day, quantity: Quantity, decimals: Decimals) -> Option<Self> {
        let end = end_of(&day.polynomial(quantity)?);
        let [a0, a1] = [0, 1].map(|index| next[Term::new(quantity, index)]);
        Some(Self {
            value: quantity.shortest(end.value - a0? as f64, decimals.degree(quantity)),
            slope: end.slope - a1? as f64,
        })
    }

    /// Whether value and slope are both within `tolerance`.
    pub fn within(self, tolerance: Self) -> bool {
        self.value.abs() <= tolerance.value && self.slope.abs() <= tolerance.slope
    }
}

/// The value and slope of the polynomial `a` at p = 1.
pub fn end_of(a: &Polynomial) -> Misfit {
    let slopes = a.iter().zip(0_u8..).map(|(a, k)| a * f64::from(k));
    Misfit::new(a.iter().sum(), slopes.sum())
}

/// The largest misfit that rounding can cause. Each coefficient of the day is up to half a unit off, and
/// a_k counts k times in the slope. The next day's a0 and a1 count once.
pub fn of_rounding(quantity: Quantity) -> Misfit {
    let count = quantity.count();
    let (in_value, in_slope) = (count + 1, (0..count).sum::<usize>() + 1);
    Misfit::new(in_value as f64 / 2.0, in_slope as f64 / 2.0)
}

/// The largest misfit that a dropped Chebyshev term c·Tn can cause. `size` is its largest c, and `next`
/// is that of the following term.
///
/// At each end of a day the term adds c to the value and 2n²·c to the slope. An even term has the
/// same value at both ends and opposite slopes, and an odd term has the reverse. Between two days,
/// one of these misfits therefore doubles. The other cancels except for the daily change of c,
/// which is 4(n + 1) times the next term.
fn of_dropped_term(n: usize, size: f64, next: f64) -> Misfit {
    let degree = n as f64;
    let (sum, change) = (2.0 * size, 4.0 * (degree + 1.0) * next);
    let slope = 2.0 * degree * degree;
    if n.is_multiple_of(2) {
        Misfit::new(change, slope * sum)
    } else {
        Misfit::new(sum, slope * change)
    }
}

/// The largest misfit that rounding and the dropped terms can cause together.
pub fn of_arithmetic(quantity: Quantity, decimals: Decimals) -> Misfit {
    let (n, [first, second, third]) = (quantity.count(), DROPPED[quantity]);
    let dropped = of_dropped_term(n, first, second) + of_dropped_term(n + 1, second, third);
    of_rounding(quantity) + dropped.times(decimals.per_almanac_unit(quantity))
}

/// The largest misfit that a right table can have between two days of one method.
pub fn tolerance(quantity: Quantity, decimals: Decimals) -> Misfit {
    of_arithmetic(quantity, decimals) + ROUNDED_TIMES.times(decimals.per_almanac_unit(quantity))
}

/// The largest misfit at a seam, which is a join where the method changes. The offset between two
/// methods varies with the month, at 0.23 radian a day, so its slope is under a quarter of its size.
pub fn tolerance_at_seam(quantity: Quantity, decimals: Decimals) -> Misfit {
    let step = MAX_EDITION_STEP / ARCSECONDS * decimals.degree(quantity);
    tolerance(quantity, decimals) + Misfit::new(step, step / 4.0)
}

/// The tolerance at the end of `day` of a sorted `table`, which depends on whether a seam is there.
pub fn tolerance_after(table: &Table, day: usize, quantity: Quantity) -> Misfit {
    if table.is_joined(day) {
        tolerance(quantity, table.decimals)
    } else {
        tolerance_at_seam(quantity, table.decimals)
    }
}

/// The size in units beyond which any single error breaks the join at the end of its day. An error moves
/// the value at p = 1 by its own size, and the misfit of the right values can cancel one tolerance of that.
pub fn detection_limit(quantity: Quantity, decimals: Decimals) -> f64 {
    2.0 * tolerance(quantity, decimals).value.floor()
}

/// One quantity at the midnight between two consecutive days.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Join {
    /// The index of the day that ends there.
    pub day: usize,
    pub quantity: Quantity,
    pub misfit: Misfit,
    pub tolerance: Misfit,
}

impl Join {
    /// The join at the end of `day` of a sorted `table`, if the next date follows and the cells that
    /// enter the join have values.
    pub fn after(table: &Table, day: usize, quantity: Quantity) -> Option<Self> {
        let (ending, next) = (table.days.get(day)?, table.days.get(day + 1)?);
        if next.date - ending.date != 1 {
            return None;
        }
        Some(Self {
            day,
            quantity,
            misfit: Misfit::between(ending, next, quantity, table.decimals)?,
            tolerance: tolerance_after(table, day, quantity),
        })
    }

    pub fn holds(&self) -> bool {
        self.misfit.within(self.tolerance)
    }
}

/// Every join of a sorted `table` that can be checked, in order of date.
pub fn all(table: &Table) -> impl Iterator<Item = Join> {
    (0..table.days.len()).flat_map(move |day| {
        (Quantity::ALL.into_iter()).filter_map(move |quantity| Join::after(table, day, quantity))
    })
}

/// The misfit at the end of `day` of a sorted `table`, if the next date follows it with no seam between.
pub fn misfit_after(table: &Table, day: usize, quantity: Quantity) -> Option<Misfit> {
    let next = table.days.get(day + 1).filter(|_| table.is_joined(day))?;
    Misfit::between(&table.days[day], next, quantity, table.decimals)
}

#[cfg(test)]
mod tests {
    use moonpoly_table::CellId;

    use super::*;
    use crate::testing::table;

    fn with_error(day: usize, term: Term, error: i64) -> Table {
        let (mut table, cell) = (table(), CellId::new(day, term));
        table[cell] = table[cell].map(|units| units + error);
        table
    }

    #[test]
    fn an_error_in_a_k_moves_the_value_once_and_the_slope_k_times() {
        let damaged = with_error(1, Term::new(Quantity::Dec, 4), 10);
        let [right, wrong] =
            [table(), damaged].map(|table| misfit_after(&table, 1, Quantity::Dec).unwrap());
        assert_eq!(wrong, right + Misfit::new(10.0, 40.0));
    }

    #[test]
    fn right_ascension_joins_across_360_degrees() {
        let join = Join::after(&table(), 0, Quantity::Ra).unwrap();
        assert_eq!(join.misfit.value, 1.0);
    }

    #[test]
    fn days_that_are_not_consecutive_have_no_join() {
        let mut table = table();
        table.days.remove(1);
        assert_eq!(all(&table).count(), 0);
    }

    #[test]
    fn a_step_of_a_tenth_of_an_arcsecond_holds_only_at_a_seam() {
        let mut table = with_error(2, Term::new(Quantity::Dec, 0), 278);
        let holds = |table: &Table| Join::after(table, 1, Quantity::Dec).unwrap().holds();
        assert!(!holds(&table));
        table.seams.insert(table.days[2].date);
        assert!(holds(&table));
    }

    /// The expected values are the sums of the three rows in `docs/verifying.md`, rounded down.
    #[test]
    fn the_tolerances_are_those_that_the_manual_derives() {
        let tolerances = Quantity::ALL.map(|quantity| tolerance(quantity, Decimals::ALMANAC));
        assert_eq!(
            tolerances.map(|most| (most.value as i64, most.slope as i64)),
            [(10, 462), (7, 279), (6, 48)]
        );
    }
}
