//! Finds the one mistake, if there is one, that explains how a program's positions differ from a table's.
//!
//! Each mistake is a model of what the program does. It is named only if every position fits that model.

use std::collections::BTreeSet;

use moonpoly_diagnostic::{Mistake, OtherCoefficient};
use moonpoly_input::positions::Sample;
use moonpoly_table::evaluate::{self, Evaluator, horner};
use moonpoly_table::sexagesimal::ARCSECONDS;
use moonpoly_table::time::{self, Instant};
use moonpoly_table::{
    ByQuantity, Coefficient, DEGREES_AN_HOUR, Date, Decimals, Polynomial, Quantity, TURN, Term,
};
use moonpoly_verify::joins;

use crate::by_value;

/// The offsets in seconds that TT − UTC has had, or nearly so. Such an offset changes at a leap second.
const OFFSETS_OF_UTC: std::ops::Range<f64> = 32.0..80.0;
/// The Moon's greatest motion in a second, in degrees, from the 18.5° a day that a1 can reach.
const MOTION_IN_A_SECOND: f64 = 18.5 / 86_400.0;
/// The largest error of Horner's rule in single precision, in units of the last place of its largest term. Each
/// of a0, a1, p, their product and their sum is rounded by up to half a unit, and reducing by a turn adds one.
const MOST_ULPS: f64 = 4.0;
/// The least median error of right ascension that shows single precision, in the same unit. Rounding to it gives
/// 0.12 to 0.25, whereas printing a right value with six decimals gives under 0.03.
const FEWEST_ULPS: f64 = 0.05;
/// The positions of one day that are needed to tell a wrong coefficient from any other error. They must fit
/// a model with one parameter and six choices.
const MIN_FITTED: usize = 4;
/// The most polynomials that are blamed on wrong coefficients. More suggest another table, or a fault in the code.
pub const MAX_WRONG_POLYNOMIALS: usize = 30;

/// A table with the largest difference that is allowed from it.
#[derive(Clone, Copy)]
pub struct Standard<'a> {
    pub table: &'a Evaluator,
    pub decimals: Decimals,
    /// In degrees.
    pub tolerance: f64,
}

/// One quantity of one position, with the table's polynomial for it.
#[derive(Clone, Copy)]
struct Value<'a> {
    quantity: Quantity,
    tt: Instant,
    polynomial: &'a Polynomial,
    given: f64,
}

impl Value<'_> {
    /// The given value minus that of `polynomial`.
    fn difference_from(&self, polynomial: &Polynomial) -> f64 {
        self.quantity.shortest(
            self.given - horner(polynomial, self.tt.fraction_of_day()),
            1.0,
        )
    }

    fn difference(&self) -> f64 {
        self.difference_from(self.polynomial)
    }

    /// The spacing of numbers in single precision, at the size of its largest sum.
    fn ulp(&self) -> f64 {
        let size = (self.polynomial[0].abs() + self.polynomial[1].abs()) as f32;
        f64::from(size.next_up() - size)
    }
}

/// Whether a right ascension is 360° or more. One that is `expected` to be just under may be rounded to 360°.
pub fn is_unreduced(ra: f64, expected: f64) -> bool {
    ra > TURN || (ra == TURN && expected < TURN / 2.0)
}

/// Whether a right ascension is negative or [unreduced](is_unreduced).
fn is_outside_turn(ra: f64, expected: f64) -> bool {
    ra < 0.0 || is_unreduced(ra, expected)
}

impl<'a> Standard<'a> {
    pub fn new(table: &'a Evaluator, decimals: Decimals, arcseconds: f64) -> Self {
        Self {
            table,
            decimals,
            tolerance: arcseconds / ARCSECONDS,
        }
    }

    pub fn expected(&self, tt: Instant) -> Option<ByQuantity<f64>> {
        self.table.get(tt.date, tt.fraction_of_day())
    }

    fn values(&self, samples: &[Sample]) -> Vec<Value<'a>> {
        let table = self.table;
        let of_sample = |&Sample { tt, degrees }: &Sample| {
            Quantity::ALL.into_iter().filter_map(move |quantity| {
                Some(Value {
                    quantity,
                    tt,
                    polynomial: &table.polynomials(tt.date).ok()?[quantity],
                    given: degrees[quantity]?,
                })
            })
        };
        samples.iter().flat_map(of_sample).collect()
    }

    /// The size in degrees of the difference of `value`. At midnight, the end of the day before is right too.
    fn distance(&self, value: &Value<'_>) -> f64 {
        let eve = self
            .table
            .get(value.tt.date + -1, 1.0)
            .filter(|_| value.tt.nanos == 0);
        let from_eve = eve.map(|eve| {
            value
                .quantity
                .shortest(value.given - eve[value.quantity], 1.0)
                .abs()
        });
        value
            .difference()
            .abs()
            .min(from_eve.unwrap_or(f64::INFINITY))
    }

    fn fits(&self, value: &Value<'_>) -> bool {
        self.distance(value) <= self.tolerance
    }

    /// The largest difference of `sample` in degrees, and its quantity. A right ascension that is not from 0°
    /// up to 360° is a whole turn from the table's.
    pub fn error(&self, sample: &Sample) -> Option<(f64, Quantity)> {
        let sizes = self
            .values(std::slice::from_ref(sample))
            .into_iter()
            .map(|value| {
                let expected = evaluate::wrap(horner(value.polynomial, value.tt.fraction_of_day()));
                let is_outside =
                    value.quantity == Quantity::Ra && is_outside_turn(value.given, expected);
                let outside = if is_outside {
                    (value.given - expected).abs()
                } else {
                    0.0
                };
                (self.distance(&value).max(outside), value.quantity)
            });
        sizes.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The quantities for which some of `values` do not fit, each with all its values.
    fn failing(&self, values: &[Value<'a>]) -> Vec<(Quantity, Vec<Value<'a>>)> {
        let of = |quantity| {
            (
                quantity,
                Vec::from_iter(
                    values
                        .iter()
                        .copied()
                        .filter(|value| value.quantity == quantity),
                ),
            )
        };
        Quantity::ALL
            .map(of)
            .into_iter()
            .filter(|(_, values)| !values.iter().all(|value| self.fits(value)))
            .collect()
    }

    /// Whether `values` fit if they are in a `unit` of so many degrees. They were printed with as many decimals as
    /// degrees would be, so the tolerance grows with the unit.
    fn fit_in_unit(&self, values: &[Value<'_>], unit: f64) -> bool {
        values.iter().all(|value| {
            self.distance(&Value {
                given: value.given * unit,
                ..*value
            }) <= self.tolerance * unit
        })
    }

    /// The terms without which `values` fit: one term, or all from one upwards.
    fn missing_terms(&self, quantity: Quantity, values: &[Value<'_>]) -> Option<Vec<Term>> {
        let count = quantity.count();
        let mut ranges = (1..count)
            .rev()
            .flat_map(|first| [first..first + 1, first..count]);
        let missing = ranges.find(|missing| {
            values.iter().all(|value| {
                let mut shorter = *value.polynomial;
                shorter[missing.clone()].fill(0.0);
                value.difference_from(&shorter).abs() <= self.tolerance
            })
        })?;
        Some(missing.map(|index| Term::new(quantity, index)).collect())
    }

    fn is_single_precision(&self, values: &[Value<'_>]) -> bool {
        let of_ra = values.iter().filter(|value| value.quantity == Quantity::Ra);
        let (all, large) = (
            of_ra.clone().count(),
            of_ra
                .filter(|value| value.difference().abs() >= FEWEST_ULPS * value.ulp())
                .count(),
        );
        2 * large > all
            && values
                .iter()
                .all(|value| self.distance(value) <= MOST_ULPS * value.ulp() + self.tolerance)
    }

    /// The offset in time at which `samples` fit. A program may run a day's polynomial a little past midnight,
    /// so the misfit of a join is allowed as well.
    fn time_offset(&self, samples: &[Sample]) -> Option<Mistake> {
        let seconds = by_value::fitted_offset(self.table, samples)?;
        let leap = if OFFSETS_OF_UTC.contains(&seconds.abs()) {
            MOTION_IN_A_SECOND
        } else {
            0.0
        };
        let shifted = Vec::from_iter(samples.iter().map(|sample| Sample {
            tt: sample.tt.plus(time::to_nanos(seconds)),
            ..*sample
        }));
        let join = |quantity| {
            joins::tolerance(quantity, self.decimals).value / self.decimals.degree(quantity)
        };
        let largest = |samples: &[Sample]| {
            self.values(samples)
                .iter()
                .map(|value| self.distance(value))
                .fold(0.0, f64::max)
        };
        let fits = self
            .values(&shifted)
            .iter()
            .all(|value| self.distance(value) <= self.tolerance + join(value.quantity) + leap);
        // Any small error fits within that allowance, so the offset must also remove most of the difference.
        (fits && 2.0 * largest(&shifted) < largest(samples)).then(|| Mistake::TimeOffset {
            seconds,
            date: samples[samples.len() / 2].tt.date,
        })
    }

    /// The one coefficient whose change best fits the `values` of one polynomial, if they then all fit.
    fn other_coefficient(&self, values: &[Value<'_>]) -> Option<OtherCoefficient> {
        let first = values.first().filter(|_| values.len() >= MIN_FITTED)?;
        let fits = first.quantity.terms().map(|term| {
            let power = |value: &Value<'_>| value.tt.fraction_of_day().powi(term.index as i32);
            let product: f64 = values
                .iter()
                .map(|value| value.difference() * power(value))
                .sum();
            let change = product / values.iter().map(|value| power(value).powi(2)).sum::<f64>();
            let left = values
                .iter()
                .map(|value| (value.difference() - change * power(value)).abs());
            (left.fold(0.0, f64::max), term, change)
        });
        let (_, term, change) = fits
            .filter(|&(left, _, change)| left <= self.tolerance && change.is_finite())
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (right, decimals) = (
            first.polynomial[term.index],
            self.decimals.of(term.quantity),
        );
        Some(OtherCoefficient {
            date: first.tt.date,
            term,
            right: Coefficient::rounded(right, decimals),
            used: Coefficient::rounded(right + change, decimals),
        })
    }

    fn wrong_coefficients(&self, values: &[Value<'_>]) -> Option<Mistake> {
        let polynomial_of = |value: &Value<'_>| (value.tt.date, value.quantity);
        let wrong: BTreeSet<(Date, Quantity)> = values
            .iter()
            .filter(|value| !self.fits(value))
            .map(polynomial_of)
            .collect();
        let coefficients = wrong.iter().map(|&polynomial| {
            self.other_coefficient(&Vec::from_iter(
                values
                    .iter()
                    .copied()
                    .filter(|value| polynomial_of(value) == polynomial),
            ))
        });
        let days = BTreeSet::from_iter(values.iter().map(|value| value.tt.date)).len();
        // A fault that shows on every one of several days is in the code.
        let is_local = wrong.len() <= MAX_WRONG_POLYNOMIALS && (days == 1 || wrong.len() < days);
        is_local
            .then(|| coefficients.collect::<Option<_>>())?
            .map(Mistake::WrongCoefficients)
    }

    /// The mistake that explains all the `samples` that differ from the table, if some do.
    pub fn mistake(&self, samples: &[Sample]) -> Option<Mistake> {
        let values = self.values(samples);
        let failing = self.failing(&values);
        let is_outside = |sample: &Sample| {
            let ra = sample.degrees.ra.zip(self.expected(sample.tt));
            ra.is_some_and(|(ra, expected)| is_outside_turn(ra, expected.ra))
        };
        // An unreduced right ascension is the only mistake if everything else fits. Otherwise there are
        // several.
        if samples.iter().any(is_outside) {
            return failing.is_empty().then_some(Mistake::RaNotReduced);
        }
        match &failing[..] {
            [] => None,
            [(Quantity::Ra, values)] if self.fit_in_unit(values, DEGREES_AN_HOUR) => {
                Some(Mistake::RaInHours)
            }
            all if all
                .iter()
                .all(|(_, values)| self.fit_in_unit(values, 1_f64.to_degrees())) =>
            {
                Some(Mistake::Radians)
            }
            all => {
                let terms: Option<Vec<Vec<Term>>> = all
                    .iter()
                    .map(|(quantity, values)| self.missing_terms(*quantity, values))
                    .collect();
                (terms.map(|terms| Mistake::MissingTerms(terms.concat())))
                    .or_else(|| {
                        self.is_single_precision(&values)
                            .then_some(Mistake::SinglePrecision)
                    })
                    .or_else(|| self.wrong_coefficients(&values))
                    .or_else(|| self.time_offset(samples))
            }
        }
    }
}
