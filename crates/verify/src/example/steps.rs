//! Computes the values that the worked example may print for Horner's steps and for the result.

use std::collections::BTreeMap;

use moonpoly_table::time::SECOND_DECIMALS;
use moonpoly_table::{
    Coefficient, Decimals, Example, Figure, Polynomial, Quantity, Term, evaluate, sexagesimal,
};

use crate::thresholds::NOISE_UNITS;

/// The acceptable values of each printed figure. The first is the usual one.
pub struct Expected(BTreeMap<Figure, Vec<Coefficient>>);

impl Expected {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn usual(&self, figure: Figure) -> Coefficient {
        self.0[&figure][0]
    }

    /// Whether `figure` is the same however the steps are rounded.
    pub fn has_one_value(&self, figure: Figure) -> bool {
        self.0[&figure]
            .iter()
            .all(|&value| value == self.usual(figure))
    }

    /// The figures for which `example` prints none of the acceptable values.
    pub fn misses(&self, example: &Example) -> Vec<Figure> {
        let missed = self
            .0
            .iter()
            .filter(|(figure, values)| !values.contains(&example.figures[figure]));
        missed.map(|(&figure, _)| figure).collect()
    }
}

/// One polynomial at one time.
#[derive(Clone, Copy)]
pub struct Calculation {
    pub quantity: Quantity,
    pub units: Polynomial,
    /// Units in a degree.
    pub degree: f64,
    pub p: f64,
}

impl Calculation {
    /// Each figure in degrees, with every step passed through `round`. The last step of a right
    /// ascension appears twice, once reduced modulo 360° and once as it is.
    fn figures(&self, round: fn(f64) -> f64) -> Vec<(Figure, f64)> {
        let quantity = self.quantity;
        let steps = evaluate::steps(quantity, &self.units, self.p, round);
        let mut figures: Vec<(Figure, f64)> = (1..)
            .zip(steps)
            .map(|(step, b)| (Figure::Step(quantity, step), b / self.degree))
            .collect();
        if let Some((last_step, last)) = figures.pop() {
            let result = if quantity == Quantity::Ra {
                evaluate::wrap(last)
            } else {
                last
            };
            figures.extend([
                (last_step, result),
                (last_step, last),
                (Figure::Result(quantity), result),
            ]);
        }
        figures
    }

    /// The figures with and without rounding at each step, to the decimals that `example` prints or
    /// to the most that a number can hold.
    pub fn expected(&self, example: &Example) -> Expected {
        let mut expected: BTreeMap<Figure, Vec<Coefficient>> = BTreeMap::new();
        for (figure, degrees) in [std::convert::identity, f64::round]
            .into_iter()
            .flat_map(|round| self.figures(round))
        {
            let Some(printed) = example.figures.get(&figure) else {
                continue;
            };
            expected
                .entry(figure)
                .or_default()
                .push(if figure.is_sexagesimal() {
                    sexagesimal::seconds(
                        self.quantity,
                        degrees,
                        printed.decimals.min(SECOND_DECIMALS),
                    )
                } else {
                    Coefficient::rounded(degrees, printed.decimals.min(*Decimals::RANGE.end()))
                });
        }
        Expected(expected)
    }

    /// The first coefficient, and the change to it within the noise, that makes every figure come
    /// out as printed.
    pub fn smallest_fix(&self, example: &Example) -> Option<(Term, i64)> {
        let mut changes = self
            .quantity
            .terms()
            .flat_map(|term| (-NOISE_UNITS..=NOISE_UNITS).map(move |step| (term, step)));
        changes.find(|&(term, step)| {
            let mut trial = *self;
            trial.units[term.index] += step as f64;
            trial.expected(example).misses(example).is_empty()
        })
    }
}
