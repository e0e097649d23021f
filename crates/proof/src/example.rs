//! Reproduces the worked example from the table, figure by figure.
//!
//! Each figure is compared with what the table and the time give, never with the printed figure
//! before it, so one wrong figure makes one finding.

use std::collections::BTreeMap;

use moonpoly_table::time::{Instant, SECOND};
use moonpoly_table::{
    CellId, Coefficient, Date, Example, Figure, Quantity, Rule, Table, Term, evaluate, sexagesimal,
};

use crate::{Change, Finding, Subject};

/// A misfit of up to so many units may come from a coefficient that is wrong within the noise.
const NOISE: i64 = 4;
/// The most decimals that a figure is computed to, which keeps it within the 15 digits of a number.
const DEGREE_PLACES: u8 = 12;
const SECOND_PLACES: u8 = 9;

/// How the worked example fared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reproduced {
    /// Figures that could be computed: TT, p, the b values and the results.
    pub figures: usize,
    /// Those that came out as printed.
    pub matched: usize,
}

/// For each figure, the values that may rightly be printed; the first is the usual one.
type Expected = BTreeMap<Figure, Vec<Coefficient>>;

fn instant(date: Date, seconds: f64) -> Instant {
    Instant { date, nanos: 0 }.plus((seconds * SECOND as f64).round() as i64)
}

/// The steps and result for one polynomial, with and without rounding at each step.
fn calculate(
    example: &Example,
    quantity: Quantity,
    units: &[f64; 6],
    degree: f64,
    p: f64,
) -> Expected {
    let mut expected = Expected::new();
    for round in [std::convert::identity, f64::round] {
        let mut steps: Vec<f64> = evaluate::steps(quantity, units, p, round)
            .iter()
            .map(|b| b / degree)
            .collect();
        let last = steps.pop().unwrap_or(0.0);
        let result = if quantity == Quantity::Ra {
            evaluate::wrap(last)
        } else {
            last
        };
        let values = steps
            .into_iter()
            .chain([result])
            .zip(1..)
            .chain([(last, quantity.count())]);
        for (value, figure) in values
            .map(|(value, n)| (value, Figure::Step(quantity, n)))
            .chain([(result, Figure::Result(quantity))])
        {
            let Some(printed) = example.figures.get(&figure) else {
                continue;
            };
            let value = if figure.is_sexagesimal() {
                sexagesimal::seconds(quantity, value, printed.decimals.min(SECOND_PLACES))
            } else {
                Coefficient::rounded(value, printed.decimals.min(DEGREE_PLACES))
            };
            expected.entry(figure).or_default().push(value);
        }
    }
    expected
}

fn misses(example: &Example, expected: &Expected) -> Vec<Figure> {
    expected
        .iter()
        .filter(|(figure, values)| !values.contains(&example.figures[figure]))
        .map(|(figure, _)| *figure)
        .collect()
}

fn name(figure: Figure) -> String {
    match figure {
        Figure::Ut1 => "UT1".to_owned(),
        Figure::DeltaT => "ΔT".to_owned(),
        Figure::Tt => "TT".to_owned(),
        Figure::P => "p".to_owned(),
        Figure::Step(quantity, n) => format!("b{n} of the {}", quantity.name()),
        Figure::Result(quantity) => format!("the {} in sixtieths", quantity.name()),
    }
}

fn wrong_figure(
    example: &Example,
    figure: Figure,
    right: Coefficient,
    source: &str,
    certain: bool,
) -> Finding {
    let printed = example.figures[&figure];
    let message = format!(
        "the worked example has {} as {}, but {source} {}",
        name(figure),
        figure.show(printed),
        figure.show(right)
    );
    let finding = Finding::new(
        Rule::WrongExample,
        Subject::Figure(figure),
        Some(example.date),
        message,
    );
    Finding {
        found: Some(printed),
        suggestions: vec![right],
        changes: vec![Change::Figure(figure, right)],
        certain,
        ..finding
    }
}

/// A coefficient that is off by a unit or two shows in its own step and the later ones.
fn wrong_coefficient(
    table: &Table,
    example: &Example,
    day: usize,
    quantity: Quantity,
    p: f64,
) -> Option<Finding> {
    let (units, degree) = (
        table.days[day].polynomial(quantity)?,
        table.decimals.degree(quantity),
    );
    let mends = |&(term, step): &(Term, i64)| {
        let mut trial = units;
        trial[term.index] += step as f64;
        misses(example, &calculate(example, quantity, &trial, degree, p)).is_empty()
    };
    let (term, step) = quantity
        .terms()
        .flat_map(|term| (-NOISE..=NOISE).map(move |step| (term, step)))
        .find(mends)?;
    let (cell, date, read) = (
        CellId { day, term },
        table.days[day].date,
        units[term.index] as i64,
    );
    let message = format!(
        "a{} does not give the worked example ({}, {})",
        term.index,
        quantity.name(),
        date.in_words()
    );
    let [found, suggested] =
        [read, read + step].map(|units| table.decimals.number(quantity, units));
    let finding = Finding::new(
        Rule::WrongCoefficient,
        Subject::Cell(cell),
        Some(date),
        message,
    );
    let notes = vec![format!(
        "with {suggested} every figure of the example comes out as printed"
    )];
    Some(Finding {
        found: Some(found),
        suggestions: vec![suggested],
        notes,
        changes: vec![Change::Cell(cell, read + step, None)],
        ..finding
    })
}

/// Checks `example` against the sorted `table`, leaving out the polynomials that are `unsure`.
pub fn check(
    table: &Table,
    example: &Example,
    unsure: impl Fn(usize, Quantity) -> bool,
) -> (Reproduced, Vec<Finding>) {
    let printed = |figure: Figure| example.figures.get(&figure).copied();
    let anchor = example
        .figures
        .keys()
        .next()
        .map_or(Subject::Table, |&figure| Subject::Figure(figure));
    let seconds = |figure: Figure| printed(figure).map(Coefficient::to_f64);
    let from_ut1 = seconds(Figure::Ut1)
        .zip(seconds(Figure::DeltaT))
        .map(|(ut1, delta_t)| instant(example.date, ut1 + delta_t));
    let date = from_ut1.map_or(example.date, |time| time.date);
    let times = [from_ut1, seconds(Figure::Tt).map(|tt| instant(date, tt))];
    let Ok(day) = table.days.binary_search_by_key(&date, |day| day.date) else {
        let message = format!(
            "the worked example is for {}, which the table lacks, so it is not checked",
            date.in_words()
        );
        return (
            Reproduced::default(),
            vec![Finding::new(
                Rule::UncheckedExample,
                anchor,
                Some(date),
                message,
            )],
        );
    };

    // The time is stated three ways. The one that reproduces most of the steps is taken as meant.
    let quantities = || {
        Quantity::ALL
            .into_iter()
            .filter(|&quantity| !unsure(day, quantity))
    };
    let expect = |quantity: Quantity, p: f64| {
        Some(calculate(
            example,
            quantity,
            &table.days[day].polynomial(quantity)?,
            table.decimals.degree(quantity),
            p,
        ))
    };
    let all = |p: f64| -> Expected {
        quantities()
            .filter_map(|quantity| expect(quantity, p))
            .flatten()
            .collect()
    };
    let fractions = times
        .iter()
        .flatten()
        .map(|time| time.day_and_p().1)
        .chain(printed(Figure::P).filter(|p| (0.0..=1.0).contains(&p.to_f64())));
    let Some(p) = fractions.min_by_key(|p| misses(example, &all(p.to_f64())).len()) else {
        return (
            Reproduced::default(),
            vec![Finding::new(
                Rule::UncheckedExample,
                anchor,
                Some(date),
                "the worked example gives no time, so it is not checked".to_owned(),
            )],
        );
    };
    let (expected, mut findings, mut figures) = (all(p.to_f64()), Vec::new(), 0);
    let gives_p = |time: &Instant| time.day_and_p().1 == p;
    if let (Some(tt), Some(sum)) = (printed(Figure::Tt), from_ut1) {
        figures += 1;
        let right = Coefficient::rounded(
            sum.nanos as f64 / SECOND as f64,
            tt.decimals.min(SECOND_PLACES),
        );
        if right != tt {
            let mut finding = wrong_figure(example, Figure::Tt, right, "UT1 + ΔT is", false);
            if !gives_p(&sum) {
                (
                    finding.subject,
                    finding.found,
                    finding.suggestions,
                    finding.changes,
                ) = (Subject::Figure(Figure::Ut1), None, Vec::new(), Vec::new());
                finding.notes.push(
                    "the later figures follow from TT, so it is UT1 or ΔT that is wrong".to_owned(),
                );
            }
            findings.push(finding);
        }
    }
    if let (Some(own), Some(time)) = (
        printed(Figure::P),
        times.iter().flatten().min_by_key(|time| !gives_p(time)),
    ) {
        figures += 1;
        let right = Coefficient::rounded(
            time.nanos as f64 / (86_400 * SECOND) as f64,
            own.decimals.min(DEGREE_PLACES),
        );
        findings.extend(
            (right != own)
                .then(|| wrong_figure(example, Figure::P, right, "the time gives", false)),
        );
    }
    let missed = misses(example, &expected);
    let reproduced = Reproduced {
        figures: figures + expected.len(),
        matched: figures + expected.len() - findings.len() - missed.len(),
    };

    if 2 * missed.len() > expected.len() && missed.len() > 6 {
        let message = format!(
            "the worked example does not follow from {}: its date may be wrong",
            date.in_words()
        );
        findings.push(Finding::new(
            Rule::WrongExample,
            anchor,
            Some(date),
            message,
        ));
        return (reproduced, findings);
    }
    for quantity in quantities() {
        let own =
            expect(quantity, p.to_f64()).map_or(Vec::new(), |expected| misses(example, &expected));
        let coefficient = own
            .first()
            .and_then(|_| wrong_coefficient(table, example, day, quantity, p.to_f64()));
        match (coefficient, &own[..]) {
            // One figure against one coefficient, and nothing to choose between them.
            (Some(other), &[figure]) => {
                let notes = vec![format!(
                    "or else {}; compare both with the book",
                    other.message
                )];
                findings.push(Finding {
                    notes,
                    changes: Vec::new(),
                    ..wrong_figure(
                        example,
                        figure,
                        expected[&figure][0],
                        "the table gives",
                        false,
                    )
                });
            }
            (Some(finding), _) => findings.push(finding),
            (None, _) => findings.extend(own.iter().map(|&figure| {
                let (right, values) = (expected[&figure][0], &expected[&figure]);
                // Certain if the figures around it bear the table out, and rounding leaves no choice.
                let certain = own.len() == 1
                    && values.iter().all(|value| *value == right)
                    && (right.units - example.figures[&figure].units).abs() > NOISE;
                wrong_figure(example, figure, right, "the table gives", certain)
            })),
        }
    }
    (reproduced, findings)
}
