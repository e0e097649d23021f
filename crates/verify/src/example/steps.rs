//! Computes the values that the worked example may print for Horner's steps and for the result.
//!
//! The publisher may or may not round each step before the next, so both ways are acceptable.

use std::collections::BTreeMap;

use moonpoly_table::time::SECOND_DECIMALS;
use moonpoly_table::{
    Coefficient, Decimals, Example, Figure, Polynomial, Quantity, Table, evaluate, sexagesimal,
};

use super::Compared;

/// One polynomial at one time.
#[derive(Clone, Copy, Debug)]
pub struct Calculation {
    pub quantity: Quantity,
    /// Its coefficients, in units.
    pub units: Polynomial,
    /// Units in a degree.
    degree: f64,
    p: f64,
}

impl Calculation {
    /// The calculation for `quantity` on `day` of `table`, if all its coefficients have values.
    pub(super) fn new(
        table: &Table,
        day: usize,
        quantity: Quantity,
        p: Coefficient,
    ) -> Option<Self> {
        Some(Self {
            quantity,
            units: table.days[day].polynomial(quantity)?,
            degree: table.decimals.degree(quantity),
            p: p.to_f64(),
        })
    }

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

    /// `degrees` in the unit of `figure`, to so many `decimals` or to the most that a number can hold.
    fn rounded(&self, figure: Figure, degrees: f64, decimals: u8) -> Coefficient {
        if figure.is_sexagesimal() {
            sexagesimal::seconds(self.quantity, degrees, decimals.min(SECOND_DECIMALS))
        } else {
            Coefficient::rounded(degrees, decimals.min(*Decimals::RANGE.end()))
        }
    }

    /// Each of its figures that `example` prints, in the order of the calculation.
    pub fn compare(&self, example: &Example) -> Vec<Compared> {
        let roundings = [std::convert::identity, f64::round];
        let mut compared = BTreeMap::new();
        for (figure, degrees) in roundings.into_iter().flat_map(|round| self.figures(round)) {
            if let Some(&printed) = example.figures.get(&figure) {
                let entry = compared.entry(figure).or_insert(Compared {
                    figure,
                    printed,
                    acceptable: Vec::new(),
                });
                (entry.acceptable).push(self.rounded(figure, degrees, printed.decimals));
            }
        }
        compared.into_values().collect()
    }
}
