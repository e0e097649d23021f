//! Reproduces the worked example from the table, figure by figure.
//!
//! Each figure is compared with the value that the table and the time give, and never with the
//! printed figure before it. One wrong figure therefore makes only one finding.

mod steps;
mod times;

use moonpoly_table::{CellId, Coefficient, Example, Figure, MAX_TERMS, Quantity};

use crate::certainty::structure::figure_is_certain;
use crate::findings::{DatedTerm, FigureCaveat, FigureSource};
use crate::pipeline::outcome::FixedTable;
use crate::{Change, Finding, Kind, Subject};
use steps::{Calculation, Expected};
use times::Times;

/// How much of the worked example was reproduced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reproduced {
    /// Figures that could be computed: TT, p, the b values and the results.
    pub figures: usize,
    /// The number of those that equal the printed figure.
    pub matched: usize,
}

#[derive(Default)]
pub struct Checked {
    pub reproduced: Reproduced,
    pub findings: Vec<Finding>,
}

/// A finding that `figure` is not the `right` value that `source` gives, with that value as its
/// fix.
fn wrong_figure(
    example: &Example,
    figure: Figure,
    right: Coefficient,
    source: FigureSource,
    caveat: Option<FigureCaveat>,
) -> Finding {
    let printed = example.figures[&figure];
    let kind = Kind::WrongFigure {
        figure,
        printed,
        right,
        source,
        caveat,
    };
    let date = Some(example.date);
    if caveat == Some(FigureCaveat::EarlierFigure) {
        return Finding::new(kind, Subject::Figure(Figure::Ut1), date);
    }
    Finding {
        found: Some(printed),
        suggestions: vec![right],
        changes: Vec::from_iter(caveat.is_none().then_some(Change::Figure(figure, right))),
        ..Finding::new(kind, Subject::Figure(figure), date)
    }
}

/// The example, and the day of the table that it is for.
struct Checker<'a> {
    fixed: &'a FixedTable,
    example: &'a Example,
    day: usize,
}

impl Checker<'_> {
    /// The calculation at `p` for each polynomial that has no uncertain value.
    fn calculations(&self, p: Coefficient) -> impl Iterator<Item = Calculation> {
        let table = &self.fixed.table;
        let sure = Quantity::ALL
            .into_iter()
            .filter(|&quantity| self.fixed.is_sure(self.day, quantity));
        sure.filter_map(move |quantity| {
            Some(Calculation {
                quantity,
                units: table.days[self.day].polynomial(quantity)?,
                degree: table.decimals.degree(quantity),
                p: p.to_f64(),
            })
        })
    }

    fn steps_reproduced(&self, p: Coefficient) -> Reproduced {
        let mut reproduced = Reproduced::default();
        for calculation in self.calculations(p) {
            let expected = calculation.expected(self.example);
            reproduced.figures += expected.len();
            reproduced.matched += expected.len() - expected.misses(self.example).len();
        }
        reproduced
    }

    /// A finding if a small error in one coefficient explains the wrong figures. Such an error
    /// shows in its own step and in all later steps.
    fn wrong_coefficient(&self, calculation: &Calculation) -> Option<(DatedTerm, Finding)> {
        let (term, step) = calculation.smallest_fix(self.example)?;
        let table = &self.fixed.table;
        let (id, date) = (CellId::new(self.day, term), table.days[self.day].date);
        let (cell, units) = (DatedTerm { date, term }, table[id]? + step);
        let suggested = table.number(id, units);
        let finding = Finding {
            found: table.value(id),
            suggestions: vec![suggested],
            changes: vec![Change::cell(id, units)],
            ..Finding::new(
                Kind::CoefficientAgainstExample { cell, suggested },
                Subject::Cell(id),
                Some(date),
            )
        };
        Some((cell, finding))
    }

    fn wrong_step(
        &self,
        expected: &Expected,
        figure: Figure,
        caveat: Option<FigureCaveat>,
    ) -> Finding {
        wrong_figure(
            self.example,
            figure,
            expected.usual(figure),
            FigureSource::Table,
            caveat,
        )
    }

    fn findings(&self, calculation: &Calculation) -> Vec<Finding> {
        let expected = calculation.expected(self.example);
        let misses = expected.misses(self.example);
        if misses.is_empty() {
            return Vec::new();
        }
        match (self.wrong_coefficient(calculation), &misses[..]) {
            // Either the one figure or the one coefficient is wrong, and there is no way to tell
            // which.
            (Some((cell, _)), &[figure]) => {
                vec![self.wrong_step(&expected, figure, Some(FigureCaveat::Coefficient(cell)))]
            }
            (Some((_, finding)), _) => vec![finding],
            // Only one figure is wrong, so the others confirm the table.
            (None, &[figure]) => {
                let off = expected.usual(figure).units - self.example.figures[&figure].units;
                let certain = figure_is_certain(expected.has_one_value(figure), off);
                vec![Finding {
                    certain,
                    ..self.wrong_step(&expected, figure, None)
                }]
            }
            (None, _) => misses
                .iter()
                .map(|&figure| self.wrong_step(&expected, figure, None))
                .collect(),
        }
    }
}

/// Checks `example` against the `fixed` table, leaving out polynomials with uncertain values.
pub fn check(fixed: &FixedTable, example: &Example) -> Checked {
    let times = Times::of(example);
    let date = times.date;
    let start = example
        .figures
        .keys()
        .next()
        .map_or(Subject::Table, |&figure| Subject::Figure(figure));
    let Ok(day) = fixed.table.days.binary_search_by_key(&date, |day| day.date) else {
        let findings = vec![Finding::new(
            Kind::ExampleDayMissing { date },
            start,
            Some(date),
        )];
        return Checked {
            findings,
            ..Checked::default()
        };
    };
    let checker = Checker {
        fixed,
        example,
        day,
    };

    // The time is stated in three ways. Use the one that reproduces most of the steps.
    let tried = times.fractions().map(|p| (p, checker.steps_reproduced(p)));
    let Some((p, steps)) = tried.min_by_key(|(_, steps)| steps.figures - steps.matched) else {
        let findings = vec![Finding::new(Kind::ExampleWithoutTime, start, Some(date))];
        return Checked {
            findings,
            ..Checked::default()
        };
    };
    let mut checked = times.check(p);
    checked.reproduced.figures += steps.figures;
    checked.reproduced.matched += steps.matched;

    // One wrong coefficient affects only the steps of its own polynomial.
    let missed = steps.figures - steps.matched;
    if missed > steps.matched && missed > MAX_TERMS {
        checked.findings.push(Finding::new(
            Kind::ExampleOfAnotherDay { date },
            start,
            Some(date),
        ));
    } else {
        checked.findings.extend(
            checker
                .calculations(p)
                .flat_map(|calculation| checker.findings(&calculation)),
        );
    }
    checked
}

#[cfg(test)]
mod tests {
    use moonpoly_table::{Table, Term};

    use super::*;
    use crate::testing::{add_error, cell, date, only_finding, table};

    /// The table with an example at noon of its day 5. Halving is exact, so
    /// each step is computed here in whole numbers of 1e-13°.
    fn with_example() -> Table {
        let mut table = table();
        let mut example = Example {
            date: date(5),
            figures: Default::default(),
        };
        let given = [
            (Figure::Ut1, 43_136),
            (Figure::DeltaT, 64),
            (Figure::Tt, 43_200),
        ];
        example
            .figures
            .extend(given.map(|(figure, seconds)| (figure, Coefficient::new(seconds, 0))));
        example.figures.insert(Figure::P, Coefficient::new(5, 1));
        for quantity in Quantity::ALL {
            let mut b = 0;
            for (step, index) in (1..).zip((0..quantity.count()).rev()) {
                b = b / 2 + table.days[5][Term { quantity, index }].unwrap() * 1_000_000;
                let value = table
                    .decimals
                    .number(quantity, (b as f64 / 1e6).round() as i64);
                example.figures.insert(Figure::Step(quantity, step), value);
            }
        }
        table.example = Some(example);
        table
    }

    fn with_figure_off(figure: Figure, error: i64) -> Finding {
        let mut table = with_example();
        table
            .example
            .as_mut()
            .unwrap()
            .figures
            .get_mut(&figure)
            .unwrap()
            .units += error;
        only_finding(&table)
    }

    #[test]
    fn a_wrong_first_step_is_one_certain_finding() {
        let figure = Figure::Step(Quantity::Dec, 1);
        let right = with_example().example.unwrap().figures[&figure];
        let finding = with_figure_off(figure, 300);
        assert_eq!(
            (finding.changes, finding.certain),
            (vec![Change::Figure(figure, right)], true)
        );
    }

    #[test]
    fn the_steps_say_which_statement_of_the_time_is_wrong() {
        assert_eq!(
            with_figure_off(Figure::Tt, 100).subject,
            Subject::Figure(Figure::Tt)
        );
        assert_eq!(
            with_figure_off(Figure::P, 1).subject,
            Subject::Figure(Figure::P)
        );
        let finding = with_figure_off(Figure::DeltaT, 100);
        assert_eq!(
            (finding.subject, finding.fix()),
            (Subject::Figure(Figure::Ut1), None)
        );
    }

    #[test]
    fn the_example_of_another_day_is_one_finding() {
        let mut table = with_example();
        table.example.as_mut().unwrap().date = date(6);
        assert!(matches!(
            only_finding(&table).kind,
            Kind::ExampleOfAnotherDay { .. }
        ));
    }

    #[test]
    fn a_slip_in_the_table_is_not_blamed_on_the_example() {
        let mut table = with_example();
        add_error(&mut table, cell(5, Quantity::Dec, 3), 20_000);
        assert_eq!(
            only_finding(&table).subject,
            Subject::Cell(cell(5, Quantity::Dec, 3))
        );
    }
}
