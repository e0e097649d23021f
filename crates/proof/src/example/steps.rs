//! Horner's steps and the result, as the worked example may rightly print them.

use std::collections::BTreeMap;

use moonpoly_table::time::SECOND_DECIMALS;
use moonpoly_table::{
    Coefficient, Decimals, Example, Figure, Polynomial, Quantity, Term, evaluate, sexagesimal,
};

use crate::joins::NOISE_UNITS;

/// For each figure that is printed, the values that may rightly be; the first
/// is the usual one.
pub struct Expected(BTreeMap<Figure, Vec<Coefficient>>);

impl Expected {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn usual(&self, figure: Figure) -> Coefficient {
        self.0[&figure][0]
    }

    /// Whether rounding leaves no choice in `figure`.
    pub fn has_one_value(&self, figure: Figure) -> bool {
        self.0[&figure]
            .iter()
            .all(|&value| value == self.usual(figure))
    }

    /// The figures that `example` prints otherwise.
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
    /// Each figure in degrees, with every step passed through `round`. The last
    /// step of a right ascension comes twice: brought within 360°, and as it
    /// is.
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

    /// With and without rounding at each step, to the decimals that `example`
    /// prints, as far as a number can hold them.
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

    /// The first coefficient, and a change to it within the noise, with which
    /// every figure comes out as printed.
    pub fn smallest_mend(&self, example: &Example) -> Option<(Term, i64)> {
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
