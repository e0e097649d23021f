//! The printed tables as they reach people: extracted, marked up, scanned, in
//! any encoding.

use moonpoly_diagnostic::Severity;
use moonpoly_proof::Subject;
use moonpoly_review::Fixes;
use moonpoly_table::schema;
use regex::Regex;

use crate::support::*;

fn replace(text: &str, pattern: &str, with: &str) -> String {
    Regex::new(pattern)
        .unwrap()
        .replace_all(text, with)
        .into_owned()
}

fn tabbed(text: &str, row: impl Fn(Vec<&str>) -> String) -> String {
    text.lines()
        .map(
            |line| if line.contains('\t') { row(line.split('\t').collect()) } else { line.to_owned() } + "\n",
        )
        .collect()
}

/// The ways that any text may be saved.
pub fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        ("BOM", marked.clone().into()),
        (
            "UTF-16LE",
            utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        ),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 unmarked", utf16(text, u16::to_le_bytes)),
        (
            "Windows-1252",
            encoding_rs::WINDOWS_1252
                .encode(&replace(text, r"([[0-9] ,\[])-", "$1–").replace(' ', "\u{a0}"))
                .0
                .into(),
        ),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("blank rows", text.replace('\n', "\n\n").into()),
        ("capitals", text.to_uppercase().into()),
        ("Unicode minus", text.replace('-', "−").into()),
        ("thin spaces", text.replace(' ', "\u{2009}").into()),
    ]
}

/// The 2012 text in every form that keeps its lines.
fn layouts(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let forms = [
        ("single spaces", text.replace('\t', " ")),
        ("wide spaces", text.replace('\t', "    ")),
        ("doubled spaces", text.replace(' ', "  ")),
        ("semicolons", text.replace('\t', ";")),
        ("commas", text.replace('\t', ",")),
        (
            "quoted",
            tabbed(text, |cells| format!("\"{}\"", cells.join("\",\""))),
        ),
        (
            "Markdown",
            tabbed(text, |cells| format!("| {} |", cells.join(" | "))),
        ),
        (
            "HTML",
            tabbed(text, |cells| {
                format!(
                    "<tr>\n <td>{}</td>\n</tr>",
                    cells.join("</td>\n <td>").replace('-', "&minus;")
                )
            }),
        ),
        ("raised points", replace(text, r"([0-9])\.([0-9])", "$1·$2")),
        (
            "decimal commas",
            replace(text, r"([0-9])\.([0-9])", "$1,$2"),
        ),
        ("plain labels", replace(text, r"\$a_([0-9])\$", "a$1")),
        (
            "subscripts",
            text.replace("$a_0$", "a₀").replace("$a_5$", "a₅"),
        ),
        ("no labels", replace(text, r"\$a_[0-9]\$\t", "")),
        ("spaced signs", replace(text, r"([0-9])([+-])", "$1 $2")),
        (
            "cid signs",
            replace(
                &replace(text, r"([0-9])-", "$1(cid:2)"),
                r"([0-9])\+",
                "$1(cid:3)",
            ),
        ),
        ("NUL for minus", replace(text, r"([0-9])-", "$1\0")),
        ("form feed for minus", replace(text, r"([0-9])-", "$1\x0c")),
        ("a cell a line", text.replace('\t', "\n")),
        (
            "a token a line",
            text.split_whitespace().collect::<Vec<_>>().join("\n"),
        ),
        (
            "wrapped rows",
            tabbed(text, |cells| {
                cells
                    .chunks(5)
                    .map(|cells| cells.join(" "))
                    .collect::<Vec<_>>()
                    .join("\n")
            }),
        ),
        ("rows run together", text.replace("\n$a_3$", " $a_3$")),
        ("one line", text.replace('\n', " ")),
    ];
    forms
        .into_iter()
        .map(|(name, text)| (name, text.into()))
        .chain(encodings(text))
        .collect()
}

#[test]
fn every_form_of_the_2012_text_gives_the_same_bytes_and_is_fixed_in_its_own_notation() {
    let wrong = text("almanac-2012.txt");
    let right = wrong
        .replace("3 525-", "3 525+")
        .replace("218 902-", "218 902+");
    for ((name, wrong), (_, right)) in layouts(&wrong).into_iter().zip(layouts(&right)) {
        let review = review(wrong);
        assert_eq!(errors(&review).len(), 2, "{name}: {:?}", errors(&review));
        assert!(
            schema::to_toml(&fixed_table(&review)) == text("released/format-1.toml").into_bytes(),
            "{name}"
        );
        assert!(
            review.edited(Fixes::Certain).unwrap().bytes == right,
            "{name}"
        );
    }
}

#[test]
fn the_pdf_and_its_extracted_texts_equal_their_truth() {
    for name in ["pages.pdf", "pdftotext-layout.txt", "pdftotext-raw.txt"] {
        let review = review(std::fs::read(fixture("2019").join(name)).unwrap());
        assert!(review.findings.is_empty(), "{name}: {:?}", review.findings);
        assert_eq!(review.document.table(), truth(2019), "{name}");
    }
}

#[test]
fn points_turned_into_line_breaks_and_minus_signs_into_commas() {
    let layout = text("2019/pdftotext-layout.txt").replace("MOON", "M OON");
    let copied = replace(&replace(&layout, r"a([0-9]) +", "a\n$1\n"), " +", " ")
        .replace('·', "\n")
        .replace('−', "\n,\n");
    let review = review(copied);
    assert_eq!(
        (errors(&review), review.document.table()),
        (vec![], truth(2019))
    );
    assert!(
        findings(&review, Severity::Warning)
            .iter()
            .any(|warning| warning.starts_with("foreign-sign: `,` ends"))
    );
}

#[test]
fn minus_signs_that_vanished_are_each_restored_and_recorded() {
    let layout = text("2019/pdftotext-layout.txt");
    let table = fixed_table(&review(layout.replace('−', " ")));
    assert_eq!(
        (table.corrections.len(), table.days),
        (layout.matches('−').count(), truth(2019).days)
    );
}

#[test]
fn ordinary_decimals_in_the_printed_layout() {
    let truth = truth(2019);
    let block = |day: &moonpoly_table::Day| {
        let cell = |term: moonpoly_table::Term| {
            format!(
                " {:+}",
                truth.decimals.number(term.quantity, day[term].unwrap())
            )
        };
        let row = |k: usize| {
            format!(
                "a{k}{}\n",
                moonpoly_table::Term::all()
                    .filter(|term| term.index == k)
                    .map(cell)
                    .collect::<String>()
            )
        };
        format!(
            "{}\n{}",
            day.date.in_words(),
            (0..6).map(row).collect::<String>()
        )
    };
    assert_eq!(
        table(truth.days.iter().map(block).collect::<String>()),
        truth
    );
}

#[test]
fn scans_are_fixed_and_nothing_large_goes_unreported() {
    for name in ["2019/tesseract-300dpi.txt", "2019/tesseract-150dpi.txt"] {
        let review = review(text(name));
        let (read, fixed) = (review.document.table(), review.fixed(Fixes::Certain));
        let left = differences(&fixed.table, &truth(2019));
        assert!(left.len() <= 6, "{name}: {left:?}");
        for (cell, size) in left {
            assert_eq!(
                fixed.table[cell], read[cell],
                "{name}: a wrong value was written"
            );
            assert!(
                size.is_some_and(|size| size < 5)
                    || fixed
                        .left
                        .iter()
                        .any(|&left| review.findings[left].finding.subject == Subject::Cell(cell))
            );
        }
        assert_eq!(
            fixed.table.corrections.len(),
            differences(&fixed.table, &read).len()
        );
        assert_eq!(
            table(review.edited(Fixes::Certain).unwrap().bytes).days,
            fixed.table.days
        );
    }
}

#[test]
fn a_scan_whose_few_points_are_specks_keeps_the_almanacs_decimals() {
    let scan = replace(
        &text("2019/pdftotext-layout.txt").replace('·', "-"),
        r"( [0-9]) ([0-9]{4}[+−])",
        "$1.$2",
    );
    assert_eq!(table(scan), truth(2019));
}

#[test]
fn text_that_runs_down_the_columns_is_refused_with_the_remedy() {
    let refusal = try_review(
        "January 0\na0\na1\na2\na3\na4\na5\n209.0430 860+\n12.4421 717+\n",
        Some(2019),
        None,
    )
    .unwrap_err();
    assert!(
        refusal.starts_with("input:2:1: the text runs down each column"),
        "{refusal}"
    );
}

#[test]
fn what_would_act_on_a_terminal_is_spelt_out() {
    let damaged = text("almanac-2012.txt")
        .replace("358 988+", "358 988\x1b")
        .replace("$a_3$\t358", "\u{202e}\t358");
    for format in ["text", "concise", "github"] {
        let report = run(&["check", "-", "--format", format], damaged.as_bytes()).out;
        assert!(
            !report.contains(['\x1b', '\u{202e}'])
                && report.contains("a3 `358 988<U+001B>` has no readable sign"),
            "{report}"
        );
    }
}
