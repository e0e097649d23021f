//! The real 2012 text, end to end.

use moonpoly_diagnostic::{Rule, Severity};
use moonpoly_review::Fixes;
use serde_json::{Value, json};

use crate::support::*;

pub fn two_wrong_signs(path: &str, lines: [usize; 2]) {
    for ephemeris in ["builtin", "none", "fixtures/de405-2012.bsp"] {
        let check = run(
            &["check", path, "--format", "json", "--ephemeris", ephemeris],
            b"",
        );
        let file = &serde_json::from_str::<Value>(&check.out).unwrap()["files"][0];
        assert_eq!(
            (check.status, &file["days"], &file["cells"], &file["joins"]),
            (1, &json!(368), &json!(6256), &json!(1101))
        );
        assert_eq!(file["example"], json!({"figures": 22, "reproduced": 22}));
        let findings = file["findings"].as_array().unwrap();
        let keys = [
            "line",
            "column",
            "date",
            "quantity",
            "index",
            "found",
            "suggested",
            "fix",
        ];
        let errors: Vec<Value> = findings
            .iter()
            .filter(|f| f["severity"] == "error")
            .map(|f| keys.map(|key| f[key].clone()).into())
            .collect();
        let expected = [
            json!([
                lines[0],
                35,
                "2012-02-28",
                "dec",
                4,
                -0.000_352_5,
                0.000_352_5,
                "certain"
            ]),
            json!([
                lines[1],
                7,
                "2012-09-03",
                "ra",
                3,
                -0.021_890_2,
                0.021_890_2,
                "certain"
            ]),
        ];
        assert_eq!(errors, expected);
        let warnings: Vec<&str> = findings[2..]
            .iter()
            .map(|f| f["rule"].as_str().unwrap())
            .collect();
        assert_eq!(
            warnings,
            [
                "precision-units",
                "missing-heading",
                "lost-point",
                "stray-point"
            ]
        );

        let fix = run(&["fix", path, "--ephemeris", ephemeris], b"");
        assert_eq!(
            (fix.status, table(fix.out.clone()).days),
            (0, truth(2012).days)
        );
        assert_eq!(fix.out, text("released/format-1.toml"));
        assert_eq!(
            run(
                &["check", "-", "--strict", "--ephemeris", ephemeris],
                fix.out.as_bytes()
            )
            .status,
            0
        );
        assert_eq!(run(&["convert", "-"], fix.out.as_bytes()).out, fix.out);
    }
}

#[test]
fn the_fixture_has_two_wrong_signs() {
    two_wrong_signs("fixtures/almanac-2012.txt", [225, 972]);
}

#[test]
fn any_one_digit_of_the_example_adds_one_error_whose_fix_restores_it() {
    let page: String = text("almanac-2012.txt")
        .split_inclusive('\n')
        .take(136)
        .collect();
    let clean = review(page.clone());
    assert_eq!(
        (errors(&clean), clean.document.reading.figures.len()),
        (vec![], 24)
    );
    let (mut restored, mut left) = (0, 0);
    for (figure, location) in &clean.document.reading.figures {
        let digits = (location.span.range()).filter(|&at| page.as_bytes()[at].is_ascii_digit());
        for at in digits {
            let mut damaged = page.clone().into_bytes();
            damaged[at] = if damaged[at] == b'0' {
                b'1'
            } else {
                damaged[at] - 1
            };
            let review = review(damaged);
            let rules: Vec<Rule> = (review.errors().iter())
                .map(|located| located.finding.rule())
                .collect();
            assert_eq!(
                rules,
                [Rule::WrongExample],
                "{figure} at {at}: {:?}",
                errors(&review)
            );
            let edited = review.edited(Fixes::Unsafe).unwrap();
            if edited.text == page {
                restored += 1;
                continue;
            }
            // Nothing shows which of UT1, ΔT and TT is wrong. A last digit is also ambiguous,
            // because rounded and unrounded steps can give different ones.
            let is_time = ["ut1", "delta_t"].contains(&figure.to_string().as_str());
            let is_last = at + 1 == location.span.range().end;
            assert!(is_time || is_last, "{figure} at {at} is not restored");
            assert!(edited.fixed.made.is_empty(), "{figure} at {at}");
            left += 1;
        }
    }
    assert_eq!((restored, left), (177, 19));
}

#[test]
fn the_example_finds_a_coefficient_that_is_two_units_off() {
    let review = decoded(
        text("almanac-2012.txt").replace("545 371-", "545 373-"),
        Some(&BUILTIN),
    );
    assert_eq!(
        errors(&review)[0],
        "wrong-coefficient: a3 does not reproduce the worked example (right ascension, 2012 January 21)"
    );
    assert_eq!(review.fixed(Fixes::Unsafe).table.days, truth(2012).days);
}

#[test]
fn a_slip_on_the_example_day_is_not_blamed_on_the_example() {
    assert_eq!(
        errors(&review(
            text("almanac-2012.txt").replace("545 371-", "545 371+")
        ))
        .len(),
        3
    );
}

#[test]
fn every_bad_cell_and_row_is_reported_in_one_run() {
    let damaged = text("almanac-2012.txt")
        .replace("358 988+", "358 988")
        .replace("\t2214+", "\t####")
        .replace("\t5 430-\t", "\t\t")
        .replace(
            "$a_3$\t86 083+\t254 080-\t5936-\t201 853+\t423 534+\t1167-\n",
            "",
        )
        .replace(
            "$a_4$\t40 819-",
            "$a_4$\t40 819-\t5 942+\t388-\t16 463+\t4 708+\t127+\n$a_4$\t40 819-",
        );
    let expected = [
        "unreadable-cell: a3 `358 988` has no readable sign (right ascension, 2011 December 31)",
        "unreadable-cell: a3 `####` has characters that are not digits (horizontal parallax, 2012 January 1)",
        "missing-cells: a4 is missing (declination, 2012 January 3)",
        "missing-cells: 2012 January 4 and 2012 January 12 lack RA a3, Dec a3 and HP a3",
        "unplaced-row: this day has an extra row; remove it, or restore the day it belongs to",
    ];
    let review = review(damaged.clone());
    assert_eq!(errors(&review)[..5], expected);
    let convert = run(&["convert", "-"], damaged.as_bytes());
    assert_eq!((convert.status, convert.out.matches("nan").count()), (1, 9));
}

#[test]
fn the_year_comes_from_the_caller_a_header_the_example_or_the_reference() {
    let whole = text("almanac-2012.txt");
    let bare = &whole[whole.find("## DAILY").unwrap()..];
    let first = |review: Result<moonpoly_review::Review, String>| {
        review.map(|review| review.document.table().days[1].date.to_string())
    };
    for (source, year, reference) in [
        (bare, Some(2012), None),
        (&format!("MOON, 2012\n{bare}"), None, None),
        (&whole, None, None),
        (bare, None, Some(&*BUILTIN)),
    ] {
        assert_eq!(
            first(try_review(source, year, reference)).as_deref(),
            Ok("2012-01-01")
        );
    }
    assert!(
        first(try_review(bare, None, None))
            .unwrap_err()
            .ends_with("give the year")
    );
    assert_eq!(
        findings(&review(bare), Severity::Note),
        ["identified-year: the year is not stated; the coefficients are those of 2012"]
    );
}

#[test]
fn a_wrong_year_is_one_finding_and_the_cells_are_still_checked() {
    for year in [2011, 2013, 2016, 1912, 2500] {
        let review = try_review(text("almanac-2012.txt"), Some(year), Some(&BUILTIN)).unwrap();
        let errors = errors(&review);
        assert_eq!(
            (errors.len(), &errors[0]),
            (
                3,
                &format!("wrong-year: these are the coefficients for 2012, not {year}")
            )
        );
        assert_eq!(review.fixed(Fixes::Unsafe).table.days, truth(2012).days);
    }
    let common = try_review(
        text("2019/pdftotext-layout.txt"),
        Some(2020),
        Some(&BUILTIN),
    )
    .unwrap();
    assert_eq!(
        errors(&common),
        ["wrong-year: these are the coefficients for 2019, not 2020"]
    );
}
