//! Finds what is wrong when the verifier cannot reproduce the worked example: a figure, a coefficient
//! or the example's date.

use moonpoly_table::{CellId, Example, Figure, MAX_TERMS, Quantity, Term};
use moonpoly_verify::example::{self, Calculation, Compared, Reproduction, Unchecked, misses};

use crate::certainty::structure::figure_is_certain;
use crate::findings::{DatedTerm, FigureCaveat, FigureSource};
use crate::model::fixed::FixedTable;
use crate::thresholds::NOISE_UNITS;
use crate::{Change, Finding, Kind, Subject};

/// How much of the worked example was reproduced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reproduced {
    /// Figures that could be computed: TT, p, the b values and the results.
    pub figures: usize,
    /// The number of those that equal the printed figure.
    pub matched: usize,
}

/// The example, and what the fixed table gives for it.
struct Checker<'a> {
    fixed: &'a FixedTable,
    example: &'a Example,
    reproduction: Reproduction,
}

impl Checker<'_> {
    /// A finding that a figure is wrong, with its computed value as the fix unless there is a `caveat`.
    fn wrong_figure(&self, compared: &Compared, caveat: Option<FigureCaveat>) -> Finding {
        let (figure, printed, right) = (compared.figure, compared.printed, compared.computed());
        let kind = Kind::WrongFigure {
            figure,
            printed,
            right,
            source: match figure {
                Figure::Tt => FigureSource::Sum,
                Figure::P => FigureSource::Time,
                _ => FigureSource::Table,
            },
            caveat,
        };
        let date = Some(self.example.date);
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

    fn wrong_times(&self) -> impl Iterator<Item = Finding> {
        let Reproduction {
            times,
            follows_from_ut1,
            ..
        } = &self.reproduction;
        let wrong = times.iter().filter(|compared| !compared.is_reproduced());
        wrong.map(move |compared| {
            let is_sum_wrong = compared.figure == Figure::Tt && !follows_from_ut1;
            self.wrong_figure(
                compared,
                is_sum_wrong.then_some(FigureCaveat::EarlierFigure),
            )
        })
    }

    /// The first coefficient, and the change to it within the noise, that makes every figure of
    /// `calculation` come out as printed.
    fn smallest_fix(&self, calculation: &Calculation) -> Option<(Term, i64)> {
        let mut changes = (calculation.quantity.terms())
            .flat_map(|term| (-NOISE_UNITS..=NOISE_UNITS).map(move |step| (term, step)));
        changes.find(|&(term, step)| {
            let mut trial = *calculation;
            trial.units[term.index] += step as f64;
            misses(&trial.compare(self.example)) == 0
        })
    }

    /// A finding if a small error in one coefficient explains the wrong figures. Such an error
    /// shows in its own step and in all later steps.
    fn wrong_coefficient(&self, calculation: &Calculation) -> Option<(DatedTerm, Finding)> {
        let (term, step) = self.smallest_fix(calculation)?;
        let (table, day) = (&self.fixed.table, self.reproduction.day);
        let (id, date) = (CellId::new(day, term), table.days[day].date);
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

    /// The findings for those `figures` of one `calculation` that are not reproduced.
    fn wrong_steps(&self, calculation: &Calculation, figures: &[Compared]) -> Vec<Finding> {
        let missed = Vec::from_iter(figures.iter().filter(|figure| !figure.is_reproduced()));
        if missed.is_empty() {
            return Vec::new();
        }
        match (self.wrong_coefficient(calculation), &missed[..]) {
            // Either the one figure or the one coefficient is wrong, and there is no way to tell which.
            (Some((cell, _)), [only]) => {
                vec![self.wrong_figure(only, Some(FigureCaveat::Coefficient(cell)))]
            }
            (Some((_, finding)), _) => vec![finding],
            // Only one figure is wrong, so the others confirm the table.
            (None, [only]) => {
                let has_one_value = only
                    .acceptable
                    .iter()
                    .all(|&value| value == only.computed());
                let error = only.computed().units - only.printed.units;
                vec![Finding {
                    certain: figure_is_certain(has_one_value, error),
                    ..self.wrong_figure(only, None)
                }]
            }
            (None, _) => {
                Vec::from_iter(missed.iter().map(|figure| self.wrong_figure(figure, None)))
            }
        }
    }

    /// Whether more steps fail than one wrong coefficient could account for, and most of them do.
    fn is_of_another_day(&self) -> bool {
        let missed = misses(self.reproduction.steps());
        2 * missed > self.reproduction.steps().count() && missed > MAX_TERMS
    }
}

/// Checks `example` against the `fixed` table, leaving out polynomials with uncertain values.
pub fn check(fixed: &FixedTable, example: &Example) -> (Reproduced, Vec<Finding>) {
    let date = example::date(example);
    let about_whole = |kind: Kind| {
        let first = example.figures.keys().next().copied();
        Finding::new(
            kind,
            first.map_or(Subject::Table, Subject::Figure),
            Some(date),
        )
    };
    let day = fixed.table.days.partition_point(|day| day.date < date);
    let sure = Vec::from_iter(
        (Quantity::ALL.into_iter()).filter(|&quantity| fixed.is_sure(day, quantity)),
    );
    let reproduction = match example::reproduce(&fixed.table, example, &sure) {
        Ok(reproduction) => reproduction,
        Err(reason) => {
            let kind = match reason {
                Unchecked::DayMissing => Kind::ExampleDayMissing { date },
                Unchecked::WithoutTime => Kind::ExampleWithoutTime,
            };
            return (Reproduced::default(), vec![about_whole(kind)]);
        }
    };
    let figures = reproduction.figures().count();
    let matched = figures - misses(reproduction.figures());
    let checker = Checker {
        fixed,
        example,
        reproduction,
    };
    let mut findings = Vec::from_iter(checker.wrong_times());
    if checker.is_of_another_day() {
        findings.push(about_whole(Kind::ExampleOfAnotherDay { date }));
    } else {
        for (calculation, figures) in &checker.reproduction.calculations {
            findings.extend(checker.wrong_steps(calculation, figures));
        }
    }
    (Reproduced { figures, matched }, findings)
}

#[cfg(test)]
mod tests {
    use moonpoly_table::{Coefficient, Table};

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
