//! Evaluates the polynomials. This is where exact coefficients become floating-point numbers.

use std::ops::RangeInclusive;

use crate::{ByQuantity, Date, Polynomial, Polynomials, Quantity, TURN, Table};

/// The frame that every table is in.
pub const FRAME: &str = "geocentric apparent place, true equator and equinox of date";
/// Steps of p at which two polynomials are compared. A quintic has at most four
/// turning points, so twenty leave each of them several.
const COMPARED_STEPS: u8 = 20;

/// The polynomial with coefficients `a` (a0 first) at `p`.
#[inline]
pub fn horner(a: &Polynomial, p: f64) -> f64 {
    ((((a[5] * p + a[4]) * p + a[3]) * p + a[2]) * p + a[1]) * p + a[0]
}

/// Horner's intermediate values b1, b2, …, each passed through `round`; the last is the result.
pub fn steps(quantity: Quantity, a: &Polynomial, p: f64, round: fn(f64) -> f64) -> Vec<f64> {
    let mut b = 0.0;
    (a[..quantity.count()].iter().rev())
        .map(|a| {
            b = round(b * p + a);
            b
        })
        .collect()
}

/// `degrees` brought into 0 ≤ α < 360.
#[inline]
pub fn wrap(degrees: f64) -> f64 {
    if (0.0..TURN).contains(&degrees) {
        degrees
    } else if (TURN..2.0 * TURN).contains(&degrees) {
        degrees - TURN
    } else {
        // The second remainder catches a tiny negative angle, which the first rounds up to 360.
        degrees.rem_euclid(TURN) % TURN
    }
}

/// Why a table gives no position. It is small, since batches return it in a tight loop.
#[derive(Clone, Debug, PartialEq)]
pub enum EvaluateError {
    /// The date is outside the table's span, which is also given.
    Outside(Date, RangeInclusive<Date>),
    /// The date is within the table's span, but the table lacks it.
    Missing(Date, RangeInclusive<Date>),
    /// A cell of this date has no value.
    Unreadable(Date),
    /// This p is not a fraction of a day.
    Fraction(f64),
}

/// Sentinel values in [`Evaluator::rows`] for days that cannot be evaluated.
const MISSING: u32 = u32::MAX;
const UNREADABLE: u32 = u32::MAX - 1;

/// A table laid out for evaluation: degrees as floats, found by day number.
#[derive(Clone, Debug)]
pub struct Evaluator {
    first: Date,
    /// For each date from the first, its index in the polynomials.
    rows: Vec<u32>,
    polynomials: Vec<Polynomials>,
}

impl Evaluator {
    /// Prepares `table` for evaluation. If several days have the same date, the first is used.
    pub fn new(table: &Table) -> Self {
        let (first, last) = table
            .span()
            .unwrap_or(Date::J2000..=Date::J2000)
            .into_inner();
        let mut rows = vec![MISSING; (last - first + 1) as usize];
        let mut polynomials = Vec::with_capacity(table.days.len());
        for day in &table.days {
            let row = &mut rows[(day.date - first) as usize];
            if *row != MISSING {
                continue;
            }
            *row = UNREADABLE;
            if let Some(whole) = ByQuantity::try_from_fn(|quantity| table.in_degrees(day, quantity))
            {
                *row = polynomials.len() as u32;
                polynomials.push(whole);
            }
        }
        Self {
            first,
            rows,
            polynomials,
        }
    }

    #[inline]
    pub fn polynomials(&self, date: Date) -> Result<&Polynomials, EvaluateError> {
        let row = self.rows.get((date - self.first) as usize).copied();
        row.and_then(|row| self.polynomials.get(row as usize))
            .ok_or_else(|| self.refusal(date, row))
    }

    #[cold]
    fn refusal(&self, date: Date, row: Option<u32>) -> EvaluateError {
        let span = self.first..=self.first + (self.rows.len() as i32 - 1);
        match row {
            None => EvaluateError::Outside(date, span),
            Some(UNREADABLE) => EvaluateError::Unreadable(date),
            Some(_) => EvaluateError::Missing(date, span),
        }
    }

    /// Right ascension (0 to 360), declination and parallax in degrees, at fraction `p` of `date`.
    #[inline]
    pub fn at(&self, date: Date, p: f64) -> Result<ByQuantity<f64>, EvaluateError> {
        if !(0.0..=1.0).contains(&p) {
            return Err(EvaluateError::Fraction(p));
        }
        Ok(position(self.polynomials(date)?, p))
    }

    /// Like [`Self::at`], but without the reason for a failure. In a tight loop, the larger result
    /// type would not fit in registers.
    #[inline]
    pub fn get(&self, date: Date, p: f64) -> Option<ByQuantity<f64>> {
        let polynomials = self.polynomials(date).ok()?;
        (0.0..=1.0).contains(&p).then(|| position(polynomials, p))
    }
}

#[inline]
fn position(ByQuantity { ra, dec, hp }: &Polynomials, p: f64) -> ByQuantity<f64> {
    ByQuantity::new(wrap(horner(ra, p)), horner(dec, p), horner(hp, p))
}

/// Where two polynomials differ most.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extreme {
    /// The first minus the second.
    pub value: f64,
    /// The fraction of the day.
    pub p: f64,
}

/// The largest difference between two polynomials at p = 0, 0.05, …, 1. `degree` is the size of one
/// degree in the unit of the polynomials.
pub fn largest_difference(
    quantity: Quantity,
    a: &Polynomial,
    b: &Polynomial,
    degree: f64,
) -> Extreme {
    let mut difference: Polynomial = std::array::from_fn(|k| a[k] - b[k]);
    difference[0] = quantity.shortest(difference[0], degree);
    let mut most = Extreme {
        value: horner(&difference, 0.0),
        p: 0.0,
    };
    for step in 1..=COMPARED_STEPS {
        let p = f64::from(step) / f64::from(COMPARED_STEPS);
        let value = horner(&difference, p);
        if value.abs() > most.value.abs() {
            most = Extreme { value, p };
        }
    }
    most
}

/// The points between 0 and 1 at which `a` changes sign, in order. There is at most one between two turning points.
fn roots(a: &Polynomial) -> Vec<f64> {
    /// Halvings that leave an interval of under a millisecond.
    const HALVINGS: usize = 28;

    if a[1..].iter().all(|&own| own == 0.0) {
        return Vec::new();
    }
    let ends = [vec![0.0], roots(&derivative(a)), vec![1.0]].concat();
    let is_positive = |p: f64| horner(a, p) > 0.0;
    let crossed = ends
        .windows(2)
        .filter(|pair| is_positive(pair[0]) != is_positive(pair[1]));
    let bisected = crossed.map(|pair| {
        let (mut low, mut high) = (pair[0], pair[1]);
        for _ in 0..HALVINGS {
            let middle = low.midpoint(high);
            *if is_positive(middle) == is_positive(pair[0]) {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        low
    });
    bisected.collect()
}

fn derivative(a: &Polynomial) -> Polynomial {
    std::array::from_fn(|k| a.get(k + 1).map_or(0.0, |next| next * (k + 1) as f64))
}

/// Like [`largest_difference`] for polynomials in degrees, but over every p. It is at an end of the day or at a
/// turning point.
pub fn exact_largest_difference(quantity: Quantity, a: &Polynomial, b: &Polynomial) -> Extreme {
    let mut difference: Polynomial = std::array::from_fn(|k| a[k] - b[k]);
    difference[0] = quantity.shortest(difference[0], 1.0);
    let at = |p: f64| Extreme {
        value: horner(&difference, p),
        p,
    };
    let others = roots(&derivative(&difference))
        .into_iter()
        .chain([1.0])
        .map(at);
    others.fold(at(0.0), |most, own| {
        if own.value.abs() > most.value.abs() {
            own
        } else {
            most
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exact_largest_difference_is_found_between_the_sampled_times() {
        // p(1 − p)² is largest at a third, where it is 4/27. Bisection leaves p within 2⁻²⁸.
        let extreme =
            exact_largest_difference(Quantity::Dec, &[0.0, 1.0, -2.0, 1.0, 0.0, 0.0], &[0.0; 6]);
        assert!((extreme.p - 1.0 / 3.0).abs() < 4e-9 && (extreme.value - 4.0 / 27.0).abs() < 1e-15);
    }

    #[test]
    fn wrapping_never_gives_360() {
        assert_eq!(
            [-1e-20, 360.0, 365.0, -5.0, 725.0].map(wrap),
            [0.0, 0.0, 5.0, 355.0, 5.0]
        );
    }

    #[test]
    fn a_difference_across_360_is_small() {
        let (a, b) = (
            [359.5, 0.0, 0.0, 0.0, 0.0, 0.0],
            [0.5, 1.0, 0.0, 0.0, 0.0, 0.0],
        );
        assert_eq!(
            largest_difference(Quantity::Ra, &a, &b, 1.0),
            Extreme {
                value: -2.0,
                p: 1.0
            }
        );
    }
}
