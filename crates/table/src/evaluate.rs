//! From coefficients to positions. Floats begin here.

use crate::{Date, Quantity, Table};

/// The frame that every table is in.
pub const FRAME: &str = "geocentric apparent place, true equator and equinox of date";

/// Degrees in a whole turn of right ascension.
pub const TURN: f64 = 360.0;

/// The polynomial with coefficients `a` (a0 first) at `p`.
#[inline]
pub fn horner(a: &[f64; 6], p: f64) -> f64 {
    ((((a[5] * p + a[4]) * p + a[3]) * p + a[2]) * p + a[1]) * p + a[0]
}

/// Horner's intermediate values b1, b2, …, each passed through `round`; the last is the result.
pub fn steps(quantity: Quantity, a: &[f64; 6], p: f64, round: fn(f64) -> f64) -> Vec<f64> {
    let step = |b: &mut f64, a: &f64| {
        *b = round(*b * p + a);
        Some(*b)
    };
    a[..quantity.count()].iter().rev().scan(0.0, step).collect()
}

/// `degrees` brought into 0 ≤ α < 360.
#[inline]
pub fn wrap(degrees: f64) -> f64 {
    // The second remainder catches a tiny negative angle, which the first rounds up to 360.
    if (0.0..360.0).contains(&degrees) {
        degrees
    } else if (360.0..720.0).contains(&degrees) {
        degrees - 360.0
    } else {
        degrees.rem_euclid(360.0) % 360.0
    }
}

/// Why a table gives no position.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum EvaluateError {
    /// Before the first day or after the last.
    #[error("{date} is outside the table, which runs from {first} 0h TT to the end of {last}")]
    Outside {
        /// The day asked for.
        date: Date,
        /// The first day of the table.
        first: Date,
        /// Its last.
        last: Date,
    },
    /// Within the span, but not given.
    #[error("the table runs from {first} to {last} but lacks {date}; add that day to it")]
    Missing {
        /// The day asked for.
        date: Date,
        /// The first day of the table.
        first: Date,
        /// Its last.
        last: Date,
    },
    /// A cell has no value.
    #[error("{0} has a cell that cannot be read; mend the table first")]
    Unreadable(Date),
    /// p is not a fraction of a day.
    #[error("p is {0}, but the polynomials hold only for 0 ≤ p ≤ 1")]
    Fraction(f64),
}

/// Marks in [`Evaluator::rows`] for days that cannot be evaluated.
const MISSING: u32 = u32::MAX;
const UNREADABLE: u32 = u32::MAX - 1;

/// A table laid out for evaluation: degrees as floats, found by day number.
#[derive(Clone, Debug)]
pub struct Evaluator {
    first: Date,
    rows: Vec<u32>,
    polynomials: Vec<[[f64; 6]; 3]>,
}

impl Evaluator {
    /// Of days that share a date, the first counts.
    pub fn new(table: &Table) -> Self {
        let span = table.span().unwrap_or(Date::J2000..=Date::J2000);
        let first = *span.start();
        let mut rows = vec![MISSING; (*span.end() - first + 1) as usize];
        let mut polynomials = Vec::with_capacity(table.days.len());
        for day in &table.days {
            let row = &mut rows[(day.date - first) as usize];
            let degrees =
                |q: Quantity| Some(day.polynomial(q)?.map(|a| a / table.decimals.degree(q)));
            match Quantity::ALL.map(degrees) {
                _ if *row != MISSING => {}
                [Some(ra), Some(dec), Some(hp)] => {
                    *row = polynomials.len() as u32;
                    polynomials.push([ra, dec, hp]);
                }
                _ => *row = UNREADABLE,
            }
        }
        Self {
            first,
            rows,
            polynomials,
        }
    }

    /// The three polynomials of `date`, in degrees.
    #[inline]
    pub fn polynomials(&self, date: Date) -> Result<&[[f64; 6]; 3], EvaluateError> {
        let row = self.rows.get((date - self.first) as usize).copied();
        row.and_then(|row| self.polynomials.get(row as usize))
            .ok_or_else(|| self.refusal(date, row))
    }

    #[cold]
    fn refusal(&self, date: Date, row: Option<u32>) -> EvaluateError {
        let (first, last) = (self.first, self.first + (self.rows.len() as i32 - 1));
        match row {
            None => EvaluateError::Outside { date, first, last },
            Some(UNREADABLE) => EvaluateError::Unreadable(date),
            Some(_) => EvaluateError::Missing { date, first, last },
        }
    }

    /// Right ascension (0 to 360), declination and parallax in degrees, at fraction `p` of `date`.
    #[inline]
    pub fn at(&self, date: Date, p: f64) -> Result<[f64; 3], EvaluateError> {
        if !(0.0..=1.0).contains(&p) {
            return Err(EvaluateError::Fraction(p));
        }
        let [ra, dec, hp] = self.polynomials(date)?;
        Ok([wrap(horner(ra, p)), horner(dec, p), horner(hp, p)])
    }
}

/// The largest difference between two polynomials at p = 0, 0.05, …, 1, and where it is.
/// `degree` is one degree in their unit.
pub fn largest_difference(
    quantity: Quantity,
    a: &[f64; 6],
    b: &[f64; 6],
    degree: f64,
) -> (f64, f64) {
    let mut difference: [f64; 6] = std::array::from_fn(|k| a[k] - b[k]);
    difference[0] = quantity.shortest(difference[0], degree);
    let at = |step: u8| {
        (
            horner(&difference, f64::from(step) / 20.0),
            f64::from(step) / 20.0,
        )
    };
    (1..=20).map(at).fold(at(0), |most, next| {
        if next.0.abs() > most.0.abs() {
            next
        } else {
            most
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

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
        assert_eq!(largest_difference(Quantity::Ra, &a, &b, 1.0), (-2.0, 1.0));
    }
}
