//! A synthetic Moon, so that this crate can be tested without an ephemeris.

use std::ops::RangeInclusive;

use moonpoly_diagnostic::Failure;
use moonpoly_table::evaluate::wrap;
use moonpoly_table::method::{Method, Source};
use moonpoly_table::recipe::Recipe;
use moonpoly_table::{
    ByQuantity, CellId, Date, Day, Decimals, Polynomials, Quantity, Table, chebyshev,
};

use crate::Legibility;
use crate::{Finding, Reference, ReferenceCache, proofread};

/// The mean motion with one periodic term in each quantity, for ten years from J2000.
pub struct SyntheticMoon {
    spans: [RangeInclusive<Date>; 1],
}

impl SyntheticMoon {
    pub fn new() -> Self {
        Self {
            spans: [Date::J2000..=Date::J2000 + 3652],
        }
    }

    fn at(date: Date, p: f64) -> ByQuantity<f64> {
        let days = f64::from(date.number()) + p;
        ByQuantity::new(
            13.176 * days + 6.3 * (0.228 * days).sin() + 2.5 * (0.46 * days).sin(),
            23.0 * (0.23 * days + 0.4).sin(),
            0.95 + 0.05 * (0.228 * days).cos() + 0.008 * (0.425 * days).cos(),
        )
    }

    /// The position by `recipe`. Only its clock is taken into account.
    fn by(recipe: &Recipe, date: Date, p: f64) -> ByQuantity<f64> {
        Self::at(date, p + recipe.clock.lateness(date, p) / 86_400.0)
    }

    fn day(recipe: &Recipe, date: Date) -> Polynomials {
        let mut polynomials = ByQuantity::from_fn(|quantity| {
            chebyshev::economise(
                &chebyshev::nodes().map(|p| Self::by(recipe, date, p)[quantity]),
                quantity.count(),
            )
        });
        polynomials.ra[0] = wrap(polynomials.ra[0]);
        polynomials
    }
}

impl Reference for SyntheticMoon {
    fn name(&self, _: &[Date]) -> String {
        "the model".to_owned()
    }

    fn spans(&self) -> &[RangeInclusive<Date>] {
        &self.spans
    }

    fn polynomials(
        &self,
        recipe: &Recipe,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure> {
        Ok(Date::each(days)
            .map(|date| Self::day(recipe, date))
            .collect())
    }

    fn parallaxes(&self, days: RangeInclusive<Date>) -> Result<Vec<f64>, Failure> {
        Ok(Date::each(days)
            .map(|date| Self::at(date, 0.0).hp)
            .collect())
    }

    fn position(&self, recipe: &Recipe, date: Date, p: f64) -> Result<ByQuantity<f64>, Failure> {
        Ok(Self::by(recipe, date, p))
    }

    /// Its only method is the default one.
    fn can_compute(&self, method: &Method, date: Date) -> bool {
        *method == Method::DEFAULT && self.covers(date)
    }

    fn by_method(
        &self,
        _: &Method,
        days: RangeInclusive<Date>,
    ) -> Result<Vec<Polynomials>, Failure> {
        self.polynomials(&Recipe::ALMANAC, days)
    }

    fn source_name(&self, _: Source, dates: &[Date]) -> String {
        self.name(dates)
    }
}

/// The date of day `n` of [`table`].
pub fn date(n: i32) -> Date {
    Date::J2000 + 100 + n
}

/// Thirty right days of the synthetic Moon.
pub fn table() -> Table {
    table_by(&Recipe::ALMANAC)
}

pub fn table_by(recipe: &Recipe) -> Table {
    let days = (0..30).map(|n| Day::rounded(date(n), &SyntheticMoon::day(recipe, date(n))));
    Table::new(Decimals::ALMANAC, days.collect())
}

pub fn cell(day: usize, quantity: Quantity, index: usize) -> CellId {
    CellId::new(day, quantity.term(index).unwrap())
}

pub fn add_error(table: &mut Table, cell: CellId, error: i64) {
    table[cell] = table[cell].map(|units| units + error);
}

/// The findings about `table`.
pub fn findings(table: &Table, reference: Option<&SyntheticMoon>) -> Vec<Finding> {
    let mut cache = ReferenceCache::new(reference.map(|moon| moon as &dyn Reference));
    let proof = proofread(table, &Legibility::default(), &mut cache);
    proof.unwrap().findings
}

pub fn only_finding(table: &Table) -> Finding {
    let mut findings = findings(table, Some(&SyntheticMoon::new()));
    assert_eq!(findings.len(), 1, "{findings:?}");
    findings.remove(0)
}
