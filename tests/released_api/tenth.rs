//! Several files of decisions, templates, and tests of evaluators.

use moonpoly::{
    Answer, Auditor, Cause, Decisions, Error, EvaluatorFailure, EvaluatorTest, Fix, Format,
    Position, Positions, Proofreader, Quantity, Template, Time,
};

const ALMANAC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/almanac-2012.txt");

#[test]
fn decisions_know_their_source() -> Result<(), Error> {
    let decisions = Decisions::from_bytes("d.toml", b"format = 1\n[[source]]\nname = 'moon.txt'")?;
    let proofreader: Proofreader = Proofreader::new().add_decisions(decisions.clone());
    let answers: [bool; 2] = [
        decisions.names_source("./moon.txt"),
        decisions.applies_to(&proofreader.check_file(ALMANAC)?),
    ];
    assert_eq!(answers, [true, false]);
    Ok(())
}

#[test]
fn a_table_is_written_in_any_layout() -> Result<(), Error> {
    implement!(Template => Clone + std::fmt::Debug + Send + Sync);
    assert!(Template::open("absent.jinja").is_err());
    let template: Template = Template::new("name", "{{ name }}")?;
    let table = Proofreader::new().check_file(ALMANAC)?.fixed(Fix::Certain);
    let text: String = table.write_template(&template, Some("luna"))?;
    assert_eq!(
        [&*text, Format::JavaScript.key(), Format::Html.key()],
        ["luna", "javascript", "html"]
    );
    Ok(())
}

#[test]
fn an_evaluator_is_tested() -> Result<(), Error> {
    implement!(Answer, Cause, EvaluatorFailure, EvaluatorTest => Clone + std::fmt::Debug + PartialEq + Send + Sync);
    let report = Proofreader::new().check_file(ALMANAC)?;
    let (table, auditor) = (
        report.fixed(Fix::Certain),
        Auditor::new().tolerance(Auditor::TOLERANCE),
    );
    let right = |tt: &Time| {
        table
            .evaluate(tt.date(), tt.fraction_of_day())
            .map(Answer::from)
    };
    assert!(
        auditor
            .test_evaluator_in_batches(&table, |times: &[Time]| times.iter().map(right).collect())?
            .passes()
    );

    let test: EvaluatorTest =
        auditor.test_evaluator(&table, |_: Time| Answer::new(0.0, 0.0, None))?;
    let _: (usize, usize, bool, f64, Quantity) = (
        test.cases,
        test.failures,
        test.has_parallax,
        test.arcseconds,
        test.quantity,
    );
    let EvaluatorFailure {
        tt,
        expected,
        answer,
        is_repeatable,
        cause,
        ..
    } = test.failure.unwrap();
    let _: (Time, Position, bool, Option<Cause>) = (tt, expected, is_repeatable, cause);
    let _: (f64, f64, Option<f64>) = (answer.ra, answer.dec, answer.hp);
    let _: (f64, Option<&str>) = (
        auditor.cases(0).audit(&report)?.largest_remaining,
        report.sha256(),
    );

    let _: fn(&moonpoly::DamageTally) -> bool = moonpoly::DamageTally::passes;

    let csv = "time,ra,dec,km\n2012-01-21T13:24:55.32,639.1502434,-20.9822134,0";
    let positions = Positions::read("mine.csv", csv.as_bytes(), None)?;
    let Cause { key, message, .. } = table.explain_positions(&positions, 0.001).unwrap();
    let _: (String, &[String]) = (message, positions.unused_columns());
    assert_eq!(
        (key, table.compare_positions(&positions).unreduced),
        ("ra-not-reduced", 1)
    );
    Ok(())
}
