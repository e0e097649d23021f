//! A supervisor's job: the span that a table must cover, whose errors are whose, and the list of errata.

use std::collections::BTreeMap;

use moonpoly::{CsvReport, Misprint, Proofreader, Report};
use serde_json::{Value, json};

use crate::support::*;

const FEBRUARY: [&str; 4] = ["--from", "2012-02-01", "--until", "2012-02-29"];

fn in_february(command: &[&str], source: &str) -> Run {
    run(&[command, &["-"], &FEBRUARY].concat(), source.as_bytes())
}

fn without_day(month: &str, day: u32) -> String {
    let heading = format!("February {day}\n");
    Vec::from_iter(
        month
            .split("\n\n")
            .filter(|block| !block.starts_with(&heading)),
    )
    .join("\n\n")
}

#[test]
fn a_right_month_passes_with_its_span_and_fails_with_one_unit_wrong() {
    let month = text("typists/february.txt");
    let strict = |source: &str| in_february(&["check", "--strict"], source).status;
    assert_eq!(
        [strict(&month), strict(&month.replace("3 621+", "3 622+"))],
        [0, 1]
    );
    let unstated = run(&["check", "--strict", "-"], month.as_bytes());
    assert!(
        unstated.status == 1
            && unstated
                .out
                .contains("339 days missing from the year; --from and --until")
    );
}

#[test]
fn a_day_of_the_span_that_is_lost_is_an_error_for_every_command() {
    let month = text("typists/february.txt");
    for command in ["check", "verify", "fix", "convert"] {
        assert_eq!(in_february(&[command], &month).status, 0, "{command}");
        for day in [1, 15, 29] {
            let run = in_february(&[command], &without_day(&month, day));
            let named = format!("1 day missing: 2012 February {day}, which the table must cover");
            assert!(
                run.status == 1 && (run.out + &run.err).contains(&named),
                "{command} {day}"
            );
        }
    }
}

#[test]
fn only_the_gaps_within_the_span_are_reported() {
    let source = without_day(&text("typists/february.txt"), 20);
    let gaps = |first: &str, last: &str| {
        let proofreader = Proofreader::new().span(first.parse().unwrap()..=last.parse().unwrap());
        let report = proofreader
            .check_bytes("month", source.as_bytes())
            .map_err(|error| error.to_string())?;
        let gaps = report.summary().gaps.into_iter();
        Ok::<_, String>(Vec::from_iter(
            gaps.map(|gap| format!("{}/{}", gap.start(), gap.end())),
        ))
    };
    assert_eq!(gaps("2012-02-03", "2012-02-19").unwrap(), [""; 0]);
    assert_eq!(
        gaps("2012-02-20", "2012-03-02").unwrap(),
        ["2012-02-20/2012-02-20", "2012-03-01/2012-03-02"]
    );
    assert_eq!(
        gaps("2011-05-01", "2011-05-31").unwrap(),
        ["2011-05-01/2011-05-31"]
    );
    assert!(
        gaps("2012-02-02", "2012-02-01")
            .unwrap_err()
            .contains("before it begins")
    );
}

#[test]
fn each_typist_is_charged_with_their_own_errors_and_neither_with_the_book_s() {
    let [first, second] = ["first", "second"].map(|name| format!("fixtures/typists/{name}.txt"));
    let errors = BTreeMap::from([(&first, 5), (&second, 4)]);
    for names in [[&first, &second], [&second, &first]] {
        let run = run(
            &["check", "--merge", "--format", "json", names[0], names[1]],
            b"",
        );
        let file = &serde_json::from_str::<Value>(&run.out).unwrap()["files"][0];
        let sources = names.map(|name| json!({"name": name, "cells": 493, "errors": errors[name]}));
        assert_eq!(
            (&file["sources"], &file["shared_errors"]),
            (&json!(sources), &json!(1))
        );
        let findings = file["findings"].as_array().unwrap().iter();
        let misprints = Vec::from_iter(
            findings
                .filter(|finding| finding["misprint"] == "likely")
                .map(|finding| &finding["date"]),
        );
        assert_eq!(misprints, ["2012-02-28"]);
    }
    let diff = run(&["diff", &first, &second], b"").out;
    assert!(
        diff.contains("< `252 714=`") && !diff.contains("nan"),
        "{diff}"
    );
    assert_eq!(diff.matches("probably a misprint in the book").count(), 1);
}

fn merged(sources: &[&str]) -> Report {
    let proofreader = Proofreader::new();
    let mut merge = proofreader.merge();
    sources
        .iter()
        .for_each(|source| merge.add_reader("copy", source.as_bytes()).unwrap());
    merge.check().unwrap()
}

#[test]
fn the_book_is_blamed_only_if_different_files_agree_and_none_disagrees() {
    let right = text("typists/february.txt");
    let wrong = right.replace("3 525+", "3 525-");
    let retyped = wrong.replace("   ", "\t");
    let blame = |sources: &[&str]| {
        let report = merged(sources);
        let errors = Vec::from_iter(report.summary().sources.iter().map(|source| source.errors));
        (report.findings()[0].misprint, errors)
    };
    assert_eq!(
        blame(&[&wrong, &retyped]),
        (Some(Misprint::Likely), vec![0, 0])
    );
    assert_eq!(blame(&[&wrong, &wrong]), (None, vec![1, 1]));
    assert_eq!(blame(&[&wrong, &right, &retyped]), (None, vec![1, 0, 1]));
    assert_eq!(
        blame(&[&without_day(&right, 28), &wrong]),
        (None, vec![0, 1])
    );
}

#[test]
fn no_text_of_the_errata_can_become_a_formula() {
    let source = text("typists/first.txt");
    let mut errata = CsvReport::new();
    errata.add(
        &Proofreader::new()
            .check_bytes("=1+1;@SUM(A1),\"x\"\n", source.as_bytes())
            .unwrap(),
    );
    errata.add_failure(" -2+3", "+cmd");
    let text = errata.text();
    let mut reader = csv::Reader::from_reader(text.strip_prefix('\u{feff}').unwrap().as_bytes());
    let rows = Vec::from_iter(reader.records().map(Result::unwrap));
    assert!(rows.len() > 6 && rows[0][0].starts_with("'=1+1;'@SUM"));
    for field in rows
        .iter()
        .flatten()
        .filter(|field| field.parse::<f64>().is_err())
    {
        assert!(
            field
                .split(';')
                .all(|part| !part.trim_start().starts_with(['=', '+', '-', '@'])),
            "{field}"
        );
    }
}

#[test]
fn the_errata_have_a_row_for_each_cell_of_a_larger_mistake() {
    let source = text("typists/february.txt").replacen("a5  392-   1 498+\n", "", 1);
    let errata = in_february(&["check", "--format", "csv"], &source).out;
    assert_eq!(errata.lines().count(), 3, "{errata}");
    assert!(errata.contains(",2012-02-01,ra,5,error,missing-cells,,-0.0000392,certain,,"));
}

#[test]
fn a_folder_without_pictures_has_its_tables_checked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().to_str().unwrap();
    let check = |flags: &[&str]| run(&[&["check", path], flags, &FEBRUARY].concat(), b"");
    std::fs::write(folder.path().join("notes.txt"), "Ann typed the first.").unwrap();
    assert_eq!(check(&[]).status, 2);
    for name in ["february.txt", "day-numbers.txt"] {
        std::fs::copy(
            fixture(&format!("typists/{name}")),
            folder.path().join(name),
        )
        .unwrap();
    }
    let run = check(&[]);
    assert!(
        run.status == 0
            && run.out.contains("total: no errors in 2 files")
            && run.err.contains("notes.txt"),
        "{}",
        run.err
    );
    assert!(!run.out.contains("missing"));
    assert_eq!(
        [check(&["--merge"]).status, check(&["--strict"]).status],
        [0, 1]
    );
}

#[test]
fn a_year_given_as_the_edition_is_redirected() {
    let run = run(&["check", "-", "--edition", "2012"], b"");
    assert!(run.status == 2 && run.err.contains("use --year 2012"));
}

#[test]
fn the_examples_of_the_help_fit_80_columns() {
    for command in [
        "help", "verify", "check", "fix", "convert", "eval", "diff", "generate", "audit",
    ] {
        let help = run(&[command, "--help"][usize::from(command == "help")..], b"").out;
        let (_, examples) = help.split_once("Examples:").unwrap();
        assert!(
            examples.lines().all(|line| line.chars().count() <= 80),
            "{examples}"
        );
    }
}

#[test]
#[ignore = "needs `script`, which gives the program a terminal"]
fn fix_says_at_a_terminal_that_the_file_is_unchanged() {
    let at_terminal = |flags: &str| {
        shell(
            root(),
            &format!("script -qec '{PROGRAM} fix fixtures/typists/first.txt {flags}' /dev/null"),
        )
        .out
    };
    assert!(
        at_terminal("")
            .trim_end()
            .ends_with("add --write or -o to keep it")
    );
    assert!(!at_terminal("-o /dev/null").contains("unchanged"));
}
