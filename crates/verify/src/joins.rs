//! Continuity from p = 1 of one day to p = 0 of the next.

use moonpoly_table::{ByQuantity, Day, Decimals, Polynomial, Quantity, Table, Term};

/// A misfit at a join or its tolerance, in units and in units a day.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Misfit {
    /// The end of the first day minus the start of the second.
    pub value: f64,
    /// The same for their slopes.
    pub slope: f64,
}

/// The largest Chebyshev coefficients that economisation drops from 1950 to 2060, in the Almanac's
/// units: the first dropped (T6; for the parallax T5) and the two after it.
const DROPPED: ByQuantity<[f64; 3]> = ByQuantity {
    ra: [2.92, 0.154, 0.007],
    dec: [1.71, 0.058, 0.004],
    hp: [0.68, 0.023, 0.001],
};

/// The effect of an edition's rounded times. In 2012 it is up to 0.06 in T5 and 0.1 in T4, whose slopes at the
/// ends are 50 and 32, and about a unit in value from the lower terms; two days double it.
const EDITION: Misfit = Misfit {
    value: 2.0,
    slope: 2.0 * (50.0 * 0.06 + 32.0 * 0.1),
};

/// The value and slope with which `day` ends, in units.
pub(crate) fn end(day: &Day, quantity: Quantity) -> Option<Misfit> {
    Some(end_of(&day.polynomial(quantity)?))
}

/// The value and slope of the polynomial `a` at p = 1.
pub(crate) fn end_of(a: &Polynomial) -> Misfit {
    let slopes = a.iter().zip(0_u8..).map(|(a, k)| a * f64::from(k));
    Misfit::new(a.iter().sum(), slopes.sum())
}

/// The misfit at the end of `day` of a sorted `table`, if the next date follows it.
pub(crate) fn after(table: &Table, day: usize, quantity: Quantity) -> Option<Misfit> {
    table.is_joined(day).then(|| {
        Misfit::between(
            &table.days[day],
            &table.days[day + 1],
            quantity,
            table.decimals,
        )
    })?
}

/// The largest misfit that a dropped Chebyshev term c·Tn causes at a join. `size` is its largest c,
/// and `next` is that of the following term.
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

impl Misfit {
    pub const fn new(value: f64, slope: f64) -> Self {
        Self { value, slope }
    }

    /// The misfit between `day` and the `next`, if the cells it needs could be read.
    pub fn between(day: &Day, next: &Day, quantity: Quantity, decimals: Decimals) -> Option<Self> {
        let end = end(day, quantity)?;
        let [a0, a1] = [0, 1].map(|index| next[Term { quantity, index }]);
        Some(Self {
            value: quantity.shortest(end.value - a0? as f64, decimals.degree(quantity)),
            slope: end.slope - a1? as f64,
        })
    }

    /// The most that rounding and truncation can leave in a right table.
    pub fn of_arithmetic(quantity: Quantity, decimals: Decimals) -> Self {
        let count = quantity.count();
        let [first, second, third] = DROPPED[quantity];
        let (first, second) = (
            of_dropped_term(count, first, second),
            of_dropped_term(count + 1, second, third),
        );
        // Each coefficient of the day is up to half a unit off, and a_k counts
        // k times in the slope. The next day's a0 and a1 count once.
        let (in_value, in_slope) = (count + 1, (0..count).sum::<usize>() + 1);
        let scale = decimals.per_almanac_unit(quantity);
        Self {
            value: in_value as f64 / 2.0 + scale * (first.value + second.value),
            slope: in_slope as f64 / 2.0 + scale * (first.slope + second.slope),
        }
    }

    /// [`Self::of_arithmetic`] with an allowance for an edition's rounded times.
    pub fn tolerance(quantity: Quantity, decimals: Decimals) -> Self {
        let Self { value, slope } = Self::of_arithmetic(quantity, decimals);
        let scale = decimals.per_almanac_unit(quantity);
        Self {
            value: value + scale * EDITION.value,
            slope: slope + scale * EDITION.slope,
        }
    }

    /// Whether value and slope are both within `tolerance`.
    pub fn within(self, tolerance: Self) -> bool {
        self.value.abs() <= tolerance.value && self.slope.abs() <= tolerance.slope
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{add_error, cell, table};

    #[test]
    fn an_error_in_a_k_moves_the_value_once_and_the_slope_k_times() {
        let mut damaged = table();
        add_error(&mut damaged, cell(3, Quantity::Dec, 4), 10);
        let [right, wrong] =
            [table(), damaged].map(|table| after(&table, 3, Quantity::Dec).unwrap());
        assert_eq!(
            (wrong.value - right.value, wrong.slope - right.slope),
            (10.0, 40.0)
        );
    }

    #[test]
    fn right_ascension_joins_across_360_degrees() {
        let table = table();
        let a0 = |day| table[cell(day, Quantity::Ra, 0)];
        let wraps = (0..29).find(|&day| a0(day + 1) < a0(day)).unwrap();
        assert!(
            after(&table, wraps, Quantity::Ra)
                .unwrap()
                .within(Misfit::tolerance(Quantity::Ra, table.decimals))
        );
    }

    /// The expected values are the sums of the three rows in `docs/rules.md`, rounded down.
    #[test]
    fn the_tolerances_are_those_that_the_manual_derives() {
        let tolerances =
            Quantity::ALL.map(|quantity| Misfit::tolerance(quantity, Decimals::ALMANAC));
        assert_eq!(
            tolerances.map(|most| (most.value as i64, most.slope as i64)),
            [(10, 462), (7, 279), (6, 48)]
        );
    }
}
