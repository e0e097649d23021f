//! Continuity from p = 1 of one day to p = 0 of the next.

use moonpoly_table::{Day, Decimals, Quantity};

/// A misfit at a join, or the most that it may be, in units and in units a day.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Misfit {
    /// The end of the first day minus the start of the second.
    pub value: f64,
    /// The same for their slopes.
    pub slope: f64,
}

/// The largest Chebyshev coefficients that economisation drops from 1950 to 2060, in the Almanac's
/// units: the first dropped (T6; for the parallax T5) and the two after it.
const DROPPED: [[f64; 3]; 3] = [
    [2.92, 0.154, 0.007],
    [1.71, 0.058, 0.004],
    [0.68, 0.023, 0.001],
];
/// An edition's numerical noise. In 2012 it is up to 0.06 in T5 and 0.1 in T4, whose slopes at the
/// ends are 50 and 32, and about a unit in value from the lower terms; two days double it.
const EDITION: Misfit = Misfit {
    value: 2.0,
    slope: 2.0 * (50.0 * 0.06 + 32.0 * 0.1),
};

/// Where `day` ends, in units.
pub(crate) fn end(day: &Day, quantity: Quantity) -> Option<Misfit> {
    let a = day.polynomial(quantity)?;
    Some(Misfit {
        value: a.iter().sum(),
        slope: a.iter().zip(0_u8..).map(|(a, k)| a * f64::from(k)).sum(),
    })
}

impl Misfit {
    /// The misfit between `day` and the `next`, if the cells it needs could be read.
    pub fn between(day: &Day, next: &Day, quantity: Quantity, decimals: Decimals) -> Option<Self> {
        let (end, start) = (end(day, quantity)?, &next.cells[quantity.slots()]);
        Some(Self {
            value: quantity.shortest(end.value - start[0]? as f64, decimals.degree(quantity)),
            slope: end.slope - start[1]? as f64,
        })
    }

    /// The most that rounding and truncation can leave in a right table.
    ///
    /// Each rounded coefficient is up to half a unit off, and a_k counts k times in the slope. A
    /// dropped term c·Tn adds c to the value and 2n²·c to the slope at each end. Between the two days
    /// those add, or else they cancel up to c's change in a day, which is 4(n + 1) times the next term.
    pub fn of_arithmetic(quantity: Quantity, decimals: Decimals) -> Self {
        let (n, [first, second, third]) = (quantity.count() as f64, DROPPED[quantity as usize]);
        let (sums, changes) = (
            [2.0 * first, 2.0 * second],
            [4.0 * (n + 1.0) * second, 4.0 * (n + 2.0) * third],
        );
        let slopes = [2.0 * n * n, 2.0 * (n + 1.0) * (n + 1.0)];
        // An even term has the same value at both ends of the day and opposite slopes; an odd one, the reverse.
        let (value, slope) = match quantity {
            Quantity::Hp => (
                sums[0] + changes[1],
                slopes[0] * changes[0] + slopes[1] * sums[1],
            ),
            _ => (
                changes[0] + sums[1],
                slopes[0] * sums[0] + slopes[1] * changes[1],
            ),
        };
        let scale = decimals.per_almanac_unit(quantity);
        Self {
            value: (n + 1.0) / 2.0 + scale * value,
            slope: (n * (n - 1.0) / 2.0 + 1.0) / 2.0 + scale * slope,
        }
    }

    /// [`Self::of_arithmetic`] with room for an edition's noise.
    pub fn tolerance(quantity: Quantity, decimals: Decimals) -> Self {
        let (Self { value, slope }, scale) = (
            Self::of_arithmetic(quantity, decimals),
            decimals.per_almanac_unit(quantity),
        );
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
