//! What other programs write: the files in `fixtures/producers`, and more of
//! their kinds.

use moonpoly::{ErrorKind, Fix, Proofreader};
use moonpoly_diagnostic::Severity;
use moonpoly_table::Date;

use crate::containers::{workbooks, xlsx, zipped};
use crate::support::*;

/// The files that are refused, each with the description in its error.
const REFUSED: [(&str, &str); 2] = [
    ("pandas-to-string.txt", "a pandas frame"),
    ("pdftotext-plain.txt", "plain `pdftotext`"),
];

/// Asserts that `bytes` give so many `days` of 2012 exactly, with no fix.
fn reads_exactly(name: &str, bytes: impl Into<Vec<u8>>, days: usize) {
    let review = try_review(bytes, None, None).unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(errors(&review), [""; 0], "{name}");
    let (read, truth) = (review.document.table(), truth(2012));
    assert_eq!(
        (read.days.len(), read.decimals),
        (days, truth.decimals),
        "{name}"
    );
    assert!(
        read.days.iter().all(|day| truth.day(day.date) == Some(day)),
        "{name}"
    );
}

fn refusal(bytes: impl Into<Vec<u8>>) -> String {
    try_review(bytes, None, None).unwrap_err()
}

fn warnings(bytes: impl Into<Vec<u8>>) -> Vec<String> {
    let mut all = findings(&review(bytes), Severity::Warning);
    all.retain(|warning| !warning.starts_with("missing-days"));
    all
}

/// The first page in the printed layout, separated by tabs.
fn page() -> String {
    let mut table = truth(2012);
    table.days.truncate(16);
    let columns = regex::Regex::new("  +").unwrap();
    let printed = moonpoly_text::print(&table);
    let lines = printed
        .lines()
        .filter(|line| line.contains(|c: char| c.is_ascii_digit()) && !line.contains('='));
    lines
        .map(|line| columns.replace_all(line.trim(), "\t") + "\n")
        .collect()
}

/// The rows of the first two days in moonpoly's CSV, as fields.
fn rows() -> Vec<Vec<String>> {
    let csv = text("truth-2012.csv");
    let fields = |line: &str| line.split(',').map(String::from).collect();
    csv.lines().skip(1).take(6).map(fields).collect()
}

#[test]
fn each_producer_s_file_gives_the_truth_or_is_refused_by_name() {
    let entries = std::fs::read_dir(fixture("producers")).unwrap();
    let paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    assert_eq!(paths.len(), 26);
    for path in paths {
        let (name, bytes) = (
            path.file_name().unwrap().to_str().unwrap(),
            std::fs::read(&path).unwrap(),
        );
        match REFUSED.iter().find(|(refused, _)| *refused == name) {
            Some((_, what)) => assert!(refusal(bytes).contains(what), "{name}"),
            None => reads_exactly(name, bytes, if name == "two-up.pdf" { 32 } else { 16 }),
        }
    }
}

#[test]
fn a_sheet_of_nothing_but_numbers_is_fixed_in_its_own_notation() {
    let right = "MOON, 2012\nJanuary 0\na0,353.4028765,2.7547066,0.91506885\na1,11.2276448,4.615155,-0.00818699\n\
             a2,-625624,-966800,132944\na3,358988,-234181,5773\na4,-6209,7819,-891\na5,-755,-1346\n";
    reads_exactly("numbers", right, 1);
    assert!(warnings(right)[0].contains("converted to whole numbers by a spreadsheet"));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("day.csv"),
        right.replace("-966800", "966800"),
    )
    .unwrap();
    assert_eq!(
        shell(folder.path(), "moonpoly fix --write day.csv").status,
        0
    );
    assert_eq!(
        std::fs::read_to_string(folder.path().join("day.csv")).unwrap(),
        right
    );
}

#[test]
fn the_given_year_outranks_the_one_that_a_spreadsheet_supplied() {
    let sheet = std::fs::read(fixture("producers/headings-as-dates.xlsx")).unwrap();
    let first = |bytes: &[u8], year| {
        try_review(bytes, Some(year), None)
            .unwrap()
            .document
            .table()
            .days[0]
            .date
    };
    assert_eq!(Some(first(&sheet, 2013)), Date::new(2013, 1, 16));
    let typed = rows()[3..]
        .iter()
        .map(|row| row.join(",").replace("2012-", "2026-") + "\n")
        .collect::<String>();
    assert_eq!(
        Some(first(&workbooks(&typed)[0], 2012)),
        Date::new(2012, 1, 1)
    );
    assert_eq!(Some(first(typed.as_bytes(), 2012)), Date::new(2026, 1, 1));
}

#[test]
fn a_sheet_that_calc_converted_is_read_from_its_csv_too() {
    let mut csv = page().replace("January 0", "01/01/00");
    for day in (1..=15).rev() {
        csv = csv.replace(&format!("January {day}"), &format!("01/{day:02}/26"));
    }
    let short = regex::Regex::new(r"\t([0-9]+)([+-])").unwrap();
    let csv = short
        .replace_all(&csv, "\t$2$1")
        .replace("\t+", "\t")
        .replace('\t', ",");
    assert!(csv.contains("a5,-755,1 346-") && csv.contains(",5773,"));
    reads_exactly("Calc's CSV", csv, 16);
}

#[test]
fn a_table_in_docx_is_read_and_a_slip_has_its_cell() {
    let docx = |page: &str| {
        let cell = |text: &str| format!("<w:tc><w:p><w:r><w:t>{text}</w:t></w:r></w:p></w:tc>");
        let row = |line: &str| {
            format!(
                "<w:tr>{}</w:tr>",
                line.split('\t').map(cell).collect::<String>()
            )
        };
        let table: String = page.lines().skip(1).map(row).collect();
        zipped(&[
            (
                "word/header1.xml",
                "<w:hdr><w:p><w:t>MOON, 2012</w:t></w:p></w:hdr>",
            ),
            (
                "word/document.xml",
                &format!("<w:body><w:tbl>{table}</w:tbl></w:body>"),
            ),
        ])
    };
    reads_exactly("docx", docx(&page()), 16);
    let report = Proofreader::new()
        .check_bytes("moon.docx", &docx(&page().replace("966 800", "696 800")))
        .unwrap();
    assert_eq!(
        report.findings()[0]
            .location
            .as_ref()
            .unwrap()
            .cell
            .as_deref(),
        Some("Table 1!C4")
    );
    assert!(
        report
            .edit(Fix::Certain)
            .unwrap_err()
            .to_string()
            .contains("a document cannot be edited")
    );
}

#[test]
fn a_pivot_is_read_whether_its_upper_cells_are_repeated_or_merged() {
    let by_day = rows()
        .chunks(3)
        .map(|day| {
            let values = day.iter().map(|row| row[2..].join(","));
            format!("{},{}\n", day[0][0], Vec::from_iter(values).join(","))
        })
        .collect::<String>();
    let powers = ",a0,a1,a2,a3,a4,a5".repeat(3);
    for upper in [
        ["ra", "dec", "hp"]
            .map(|name| format!(",{name}").repeat(6))
            .concat(),
        ",ra,,,,,,dec,,,,,,hp,,,,,".into(),
    ] {
        reads_exactly(
            &upper,
            format!("quantity{upper}\n{powers}\ndate\n{by_day}"),
            2,
        );
    }
}

#[test]
fn json_records_are_fixed_in_place() {
    let json = text("producers/pandas-records.json");
    let slipped = review(json.replacen("0.0358988", "0.0385988", 1));
    assert_eq!(
        slipped
            .edited(moonpoly_review::Fixes::Certain)
            .unwrap()
            .bytes,
        json.as_bytes()
    );
    assert!(refusal(&json[..json.len() / 2]).contains("this JSON breaks off"));
}

#[test]
fn a_date_line_may_be_julian_or_name_its_time_scale() {
    let typed = rows()[3..]
        .iter()
        .map(|row| row[1..].join(" ") + "\n")
        .collect::<String>();
    let page = page();
    let left = |line: &str| {
        let fields = Vec::from_iter(line.split('\t'));
        fields[..=fields.len() / 2].join("\t") + "\n"
    };
    let printed: String = page.lines().skip(9).take(6).map(left).collect();
    for date in [
        "2455927.5",
        "JD 2455927.50 TT",
        "2012 January 1.0 TT",
        "2012 Jan. 1",
        "2012 Jan 1 0h TT",
    ] {
        reads_exactly(date, format!("{date}\n{typed}"), 1);
        reads_exactly(date, format!("{date}\n{printed}"), 1);
    }
}

#[test]
fn any_one_character_may_stand_for_the_minus() {
    for minus in [")", "2", "?"] {
        reads_exactly(minus, page().replace('-', minus).replace('\t', " "), 16);
    }
}

#[test]
fn prose_sets_neither_the_year_nor_the_origin() {
    let prose = "The method is that of the Almanac for 2008\nGenerated from scan.pdf: page 1\n";
    let review = review(page().replace("MOON, 2012\n", prose));
    assert_eq!(review.document.table().origin, None);
    assert_eq!(review.document.table().days, truth(2012).days[..16]);
    assert!(findings(&review, Severity::Warning)[0].starts_with("missing-days"));
}

#[test]
fn numbers_that_are_not_used_are_reported_wherever_they_stand() {
    let csv = text("truth-2012.csv");
    for stray in [
        format!("2455926 123456789\n{}", page()),
        format!("2455926.5 123456789\n{csv}"),
    ] {
        assert!(
            matches!(&warnings(stray)[..], [only] if only.starts_with("ignored-input: 1 line not used"))
        );
    }
    let trailing = text("producers/pdftotext-raw-degree.txt").replace('\n', "  \r\n");
    assert_eq!(warnings(trailing), [""; 0]);
    assert_eq!(warnings(format!("12/20/26, 5:09 AM\n{}", page())), [""; 0]);
    assert_eq!(
        warnings(std::fs::read(fixture("producers/notes-sheet.xlsx")).unwrap()),
        ["ignored-input: 1 sheet not used (no rows of coefficients): `Notes`"]
    );
}

#[test]
fn a_file_of_another_kind_is_identified_what_it_is() {
    let sun = |month: &str| -> String {
        (1..9)
            .map(|day| {
                format!("{month} {day}  2455927.5  279.9012{day}  -23.0712{day}  0.983291{day}\n")
            })
            .collect()
    };
    let positions = run(
        &["eval", "-", "2012-01-02", "--format", "csv"],
        page().as_bytes(),
    )
    .out;
    let cases: [(Vec<u8>, &str); 9] = [
        (
            sun("Nov.").into(),
            "has 8 lines of numbers, but none reads as a row",
        ),
        (
            sun("Dec").into(),
            "has 8 lines of numbers, but none reads as a row",
        ),
        (
            "The Moon is found from these tables. ".repeat(9).into(),
            "holds prose",
        ),
        (b"{\\rtf1\\ansi a0 353.4028 765+}".into(), "an RTF document"),
        (b"<?xml version='1.0'?><alto>".into(), "this is ALTO"),
        (b"<div class='ocr_page'>".into(), "this is hOCR"),
        (positions.into(), "positions of the Moon"),
        (zipped(&[("ppt/presentation.xml", "")]), "a presentation"),
        (xlsx(""), "this workbook has no text"),
    ];
    for (bytes, expected) in cases {
        let error = Proofreader::new().check_bytes("input", &bytes).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
        assert!(matches!(
            error.kind(),
            ErrorKind::NoTable | ErrorKind::Unsupported
        ));
    }
}

#[test]
fn the_pre_commit_hook_takes_tables_and_leaves_positions_alone() {
    let hooks = std::fs::read_to_string(root().join(".pre-commit-hooks.yaml")).unwrap();
    let pattern = hooks
        .split_once("files: '(?i)")
        .unwrap()
        .1
        .trim_end()
        .trim_end_matches('\'');
    let files = regex::Regex::new(pattern).unwrap();
    for table in [
        "moon.toml",
        "data/moon-2012.csv",
        "moon2012.json",
        "moon.txt",
        "moon_old.toml",
    ] {
        assert!(files.is_match(table), "{table}");
    }
    for other in [
        "moon.csv",
        "moon-hourly.csv",
        "moon-2012-06.csv",
        "moonpoly.toml",
        "honeymoon.txt",
    ] {
        assert!(!files.is_match(other), "{other}");
    }
}

#[test]
fn headings_in_figures_are_read_with_a_short_year_or_a_time_of_zero() {
    let mut right = truth(2012);
    right.days = right.days[1..9].to_vec();
    let printed = moonpoly_text::print(&right);
    let heading = regex::Regex::new("January ([0-9]+)").unwrap();
    for form in ["1/$1/6", "1/$1/26", "2012/1/$1 0:00", "$1-Jan"] {
        let converted = heading.replace_all(&printed, form).into_owned();
        assert_eq!(table(converted).days, right.days, "{form}");
    }
}
