//! Typed data: CSV and its kin, TOML and JSON.

use moonpoly_diagnostic::Severity;
use moonpoly_export::Format;
use moonpoly_review::Fixes;
use moonpoly_table::{Decimals, Quantity, Table};
use regex::{Captures, Regex};

use crate::forms::encodings;
use crate::support::*;

fn with(text: &str, pattern: &str, replacement: impl Fn(&Captures<'_>) -> String) -> String {
    Regex::new(pattern)
        .unwrap()
        .replace_all(text, replacement)
        .into_owned()
}

fn spellings(csv: &str) -> Vec<(&'static str, String)> {
    let dated = |spell: fn(&str, &str, &str) -> String| {
        with(csv, r"([0-9]{4})-([0-9][0-9])-([0-9][0-9])", |d| {
            spell(&d[1], &d[2], &d[3])
        })
    };
    let numbered = |spell: fn(f64) -> String| {
        with(csv, r"-?[0-9]+\.[0-9]+", |number| {
            spell(number[0].parse().unwrap())
        })
    };
    let rows = |row: fn(Vec<&str>) -> String| {
        csv.lines()
            .map(|line| row(line.split(',').collect()) + "\n")
            .collect::<String>()
    };
    vec![
        ("tabs", csv.replace(',', "\t")),
        ("spaces", csv.replace(',', "  ")),
        ("decimal commas", csv.replace(',', ";").replace('.', ",")),
        (
            "quoted decimal commas",
            rows(|fields| format!("\"{}\"", fields.join("\",\"").replace('.', ","))),
        ),
        (
            "Markdown",
            rows(|fields| format!("| {} |", fields.join(" | "))),
        ),
        (
            "HTML",
            rows(|fields| format!("<tr><td>{}</td></tr>", fields.join("</td><td>"))),
        ),
        (
            "title and empty rows",
            format!(
                "The Moon,,\nexported 2024-03-01\n,,,\n{},,,,,,,\n",
                csv.replace(",hp,", ",H.P.,")
            ),
        ),
        ("no header", csv.split_once('\n').unwrap().1.to_owned()),
        (
            "columns reversed",
            rows(|fields| fields.into_iter().rev().collect::<Vec<_>>().join(",")),
        ),
        (
            "the date once a day",
            with(csv, r"[0-9-]{10},(dec|hp)", |row| format!(",{}", &row[1])),
        ),
        ("day first", dated(|y, m, d| format!("{d}/{m}/{y}"))),
        (
            "month first",
            dated(|y, m, d| format!("{m}/{d}/{}", &y[2..])),
        ),
        ("zeros dropped", numbered(|number| number.to_string())),
        ("zeros added", numbered(|number| format!("{number:.10}"))),
        ("exponents", numbered(|number| format!("{number:E}"))),
        ("binary noise", numbered(|number| format!("{number:.16e}"))),
        (
            "brackets",
            numbered(|number| {
                if number < 0.0 {
                    format!("({})", -number)
                } else {
                    number.to_string()
                }
            }),
        ),
    ]
}

#[test]
fn every_spelling_of_the_csv_is_the_same_table_and_is_fixed_in_place() {
    let (right, wrong) = (
        text("truth-2012.csv"),
        text("truth-2012.csv")
            .replace(",0.0218902", ",-0.0218902")
            .replace("11.2276448", "11.2277448"),
    );
    let forms = |csv: &str| {
        spellings(csv)
            .into_iter()
            .map(|(name, text)| (name, text.into_bytes()))
            .chain(encodings(csv))
            .collect::<Vec<_>>()
    };
    for ((name, right), (_, wrong)) in forms(&right).into_iter().zip(forms(&wrong)) {
        assert!(table(right) == truth(2012), "{name}");
        let review = review(wrong);
        assert_eq!(errors(&review).len(), 2, "{name}: {:?}", errors(&review));
        assert!(
            table(review.edited(Fixes::Certain).unwrap().bytes) == truth(2012),
            "{name}"
        );
    }
}

#[test]
fn toml_and_json_survive_editors() {
    for format in [Format::Toml, Format::Json] {
        let file =
            String::from_utf8(moonpoly_export::write(&truth(2012), format, 0, None).unwrap())
                .unwrap();
        for (name, bytes) in encodings(&file)
            .into_iter()
            .chain([("fenced", format!("```\n{file}```\n").into())])
        {
            assert!(table(bytes) == truth(2012), "{format:?}, {name}");
        }
    }
}

#[test]
fn other_shapes_of_table() {
    let truth = Table::new(Decimals::ALMANAC, truth(2019).days[..20].to_vec());
    let number = |day: &moonpoly_table::Day, q: Quantity, k: usize| {
        q.term(k).map_or(String::new(), |term| {
            truth.decimals.number(q, day[term].unwrap()).to_string()
        })
    };
    let terms = || moonpoly_table::Term::all();
    let wide = |day| {
        terms()
            .map(|term| format!(",{}", number(day, term.quantity, term.index)))
            .collect::<String>()
    };
    let header: String = terms()
        .map(|term| format!(",{}_a{}", term.quantity.key(), term.index))
        .collect();
    let by_day: String = truth
        .days
        .iter()
        .map(|day| format!("{}{}\n", day.date, wide(day)))
        .collect();
    let by_power = |day: &moonpoly_table::Day| {
        (0..6)
            .map(|k| {
                format!(
                    "{},a{k},{}\n",
                    day.date,
                    Quantity::ALL.map(|q| number(day, q, k)).join(",")
                )
            })
            .collect::<String>()
    };
    let by_cell = |day: &moonpoly_table::Day| {
        terms()
            .map(|t| {
                format!(
                    "{},{},{},{}\n",
                    day.date,
                    t.quantity.key(),
                    t.index,
                    number(day, t.quantity, t.index)
                )
            })
            .collect::<String>()
    };
    for csv in [
        format!("Date{header}\n{by_day}"),
        by_day,
        format!(
            "date,coefficient,RA,Dec,HP\n{}",
            truth.days.iter().map(by_power).collect::<String>()
        ),
        format!(
            "date,quantity,index,value\n{}",
            truth.days.iter().map(by_cell).collect::<String>()
        ),
    ] {
        assert_eq!(table(csv), truth);
    }
}

#[test]
fn a_row_for_each_quantity_under_a_date_keeps_its_seven_places() {
    let day = "2019 January 1\n\
               R.A.   221.4915048   12.4796947   0.0539121   0.0201087  -0.0027318  -0.0001271\n\
               Dec.   -10.7014634   -4.1764038   0.2870886   0.0286589  -0.0007883  -0.0000424\n\
               H.P.     0.9441426   -0.0097947   0.0005124   0.0000125  -0.0000041\n";
    let review = review(day);
    let table = review.document.table();
    assert_eq!(
        (
            errors(&review),
            table.decimals.hp,
            table[cell(0, Quantity::Hp, 4)]
        ),
        (vec![], 7, Some(-41))
    );
    assert_eq!(table.days[0].cells[..12], truth(2019).days[1].cells[..12]);
}

#[test]
fn slips_of_typing_in_decimals_are_fixed() {
    for typed in [
        "0.021892",
        "0.02189902",
        "0.218902",
        "0.0Z189O2",
        "0.0281902",
    ] {
        let review = review(text("truth-2012.csv").replace("0.0218902", typed));
        assert_eq!(
            (
                errors(&review).len(),
                review.fixed(Fixes::Unsafe).table.days
            ),
            (1, truth(2012).days),
            "{typed}"
        );
    }
}

#[test]
fn one_misdated_row_of_three_is_outvoted_and_said() {
    let review = review(text("truth-2012.csv").replace("2012-05-05,dec", "2012-05-06,dec"));
    assert_eq!(
        (errors(&review), review.document.table()),
        (vec![], truth(2012))
    );
    assert!(
        findings(&review, Severity::Warning)[0]
            .starts_with("garbled-heading: 1 row with a different date")
    );
}

#[test]
fn what_cannot_be_read_is_refused_with_its_place_cause_and_remedy() {
    let day = "[[day]]\ndate = 2012-01-01\nra = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]\ndec = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]\nhp = [1.0, 2.0, 3.0, 4.0, 5.0]\n";
    for (source, expected) in [
        (
            "format = 4\n[[epoch]]\nx = 1\n".to_owned(),
            "input:1:10: this file is in format 4, and this moonpoly reads up to format 3; install a newer",
        ),
        (
            "{\"day\": 3, \"format\": 7}".to_owned(),
            "input:1:22: this file is in format 7",
        ),
        (day.to_owned(), "input:1:1: the key `format` is missing"),
        (
            format!("format = 1\ntime_scale = \"UT1\"\n{day}"),
            "input:2:15: cannot use `UT1`; write TT",
        ),
        (
            format!(
                "format = 1\n{}",
                day.replace("1.0, 2.0, 3.0, 4.0, 5.0]", "1.0]")
            ),
            "input:6:7: `hp` has 1 coefficient and needs 5",
        ),
        (
            format!("format = 1\n{}", day.replace("6.0]\ndec", "6.O]\ndec")),
            "input:4:",
        ),
        (
            "date,quantity,a0,a1,a2,a3,a4,a5\n3/4/2012,ra,1.5,2.5,3,4,5,6\n".to_owned(),
            "input:2:1: `3/4/2012` may be day first or month first",
        ),
        (
            "date,quantity,a0,a1,a2,a3,a4,a5\n".to_owned(),
            "input: the table has a header but no rows",
        ),
        (
            "Dear reader,\nthere is no table here.\n".to_owned(),
            "input: no lunar coefficients found",
        ),
        (" \n".to_owned(), "input: the file is empty"),
    ] {
        let refusal = try_review(source, None, None).unwrap_err();
        assert!(refusal.starts_with(expected), "{refusal}");
    }
}

#[test]
fn a_key_that_would_be_lost_is_warned_of() {
    let review =
        review(text("released/format-1.toml").replace("format = 1", "format = 1\ntypist = \"A\""));
    assert_eq!(
        findings(&review, Severity::Warning),
        ["ignored-input: 1 key not part of the format and not kept, the first being `typist`"]
    );
}
