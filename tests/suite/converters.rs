//! What document converters write: tables in markup, and pages wrapped in JSON.

use moonpoly_review::Fixes;
use serde_json::json;

use crate::support::*;

/// The fixtures that hold the first page of 2012, and nothing else that could be taken for a day.
pub const FIRST_PAGES: [&str; 10] = [
    "br-rows.md",
    "date-rowspan.html",
    "json-wrapper.json",
    "markitdown.md",
    "oneline-tabular.mmd",
    "otsl.doctags",
    "paren-math.mmd",
    "pymupdf4llm.md",
    "spanned-heading.md",
    "tex-in-cell.md",
];

pub fn converted(name: &str) -> String {
    text(&format!("converters/{name}"))
}

/// Asserts that `source` is read as the first `days` of 2012, with no error and no day given twice.
fn reads_first(days: usize, source: &str) {
    let review = review(source);
    assert_eq!(
        review.document.table().days,
        truth(2012).days[..days],
        "{source}"
    );
    assert_eq!(
        (errors(&review), review.days.len()),
        (Vec::new(), days),
        "{source}"
    );
    assert!(
        review
            .findings
            .iter()
            .all(|located| located.finding.rule().key() != "duplicate-day"),
        "{source}"
    );
}

#[test]
fn every_converter_s_page_gives_all_its_cells_and_no_other_day() {
    FIRST_PAGES
        .iter()
        .for_each(|name| reads_first(16, &converted(name)));
    assert_eq!(
        table(converted("occult.txt")).days,
        truth(2012).days[21..22]
    );
}

#[test]
fn a_slip_is_found_at_its_line_and_column_and_is_edited_back() {
    for name in FIRST_PAGES {
        let right = converted(name);
        // These are the last digits of RA a2 of January 0, which is negative, and of RA a3, which is positive.
        for (digits, slip) in [("624", "642"), ("988", "898")] {
            let at = right.find(digits).unwrap();
            let review = review(right.replacen(digits, slip, 1));
            let [error] = review.errors() else {
                panic!("{name}: {:?}", errors(&review))
            };
            let cell = error.location.unwrap().span.range();
            assert!(
                cell.contains(&at) && cell.len() < 16,
                "{name}: {}",
                &right[cell]
            );
            assert_eq!(review.edited(Fixes::Certain).unwrap().text, right, "{name}");
        }
    }
}

#[test]
fn a_sign_is_replaced_within_its_markup() {
    let page = converted("pymupdf4llm.md");
    for (wrong, fixed) in [
        ("_−_", "_+_"),
        ("<i>&minus;</i>", "<i>+</i>"),
        ("$-$", "$+$"),
    ] {
        let [wrong, fixed] =
            [wrong, fixed].map(|sign| page.replacen("358 988+", &format!("358 988{sign}"), 1));
        assert_eq!(review(wrong).edited(Fixes::Certain).unwrap().text, fixed);
    }
    let page = converted("json-wrapper.json");
    let edited = review(page.replacen("358 988+", r"358 988\u2212", 1)).edited(Fixes::Certain);
    assert_eq!(edited.unwrap().text, page);
}

/// The cells of the first page, with each heading in its middle column.
fn grid() -> Vec<Vec<String>> {
    let page = converted("tex-in-cell.md");
    let rows = page
        .lines()
        .filter(|line| line.starts_with('|') && !line.contains("---"));
    rows.map(|row| {
        row[1..]
            .split_terminator('|')
            .map(|cell| cell.trim().to_owned())
            .collect()
    })
    .collect()
}

#[test]
fn a_page_that_a_service_gives_in_several_forms_is_read_once() {
    let (grid, markdown) = (grid(), converted("tex-in-cell.md"));
    let cells = |row_key: &str, column_key: &str, text_key: &str| {
        let rows = grid.iter().enumerate();
        Vec::from_iter(rows.flat_map(|(row, cells)| {
            let cells = cells
                .iter()
                .enumerate()
                .filter(|(_, text)| !text.is_empty());
            cells.map(
                move |(column, text)| json!({row_key: row, column_key: column, text_key: text}),
            )
        }))
    };
    let plain = format!("MOON, 2012\n{}", grid.concat().join("\n"));
    let words = Vec::from_iter(
        plain
            .split_whitespace()
            .map(|word| json!({"content": word})),
    );
    let docling = cells("start_row_offset_idx", "start_col_offset_idx", "text");
    for wrapper in [
        json!({"content": plain, "pages": [{"words": words}], "tables": [{"cells": cells("rowIndex", "columnIndex", "content")}]}),
        json!({"texts": [{"text": "MOON, 2012"}], "tables": [{"data": {"table_cells": docling, "grid": [docling]}}]}),
        json!([{"type": "text", "text": "MOON, 2012"}, {"type": "table", "table_body": converted("paren-math.mmd")}]),
        json!({"pages": [{"text": plain, "md": markdown, "image": "iVBORw0KGgo1234567890".repeat(50)}]}),
        json!({"choices": [{"message": {"content": markdown}}]}),
        json!([markdown]),
        json!({"text": "MOON, 2012", "tables": [grid]}),
    ] {
        reads_first(16, &wrapper.to_string());
    }
    reads_first(
        16,
        &format!("```json\n{}\n```", converted("json-wrapper.json")),
    );
}

#[test]
fn every_page_of_a_wrapper_is_kept_whatever_its_key() {
    let printed = moonpoly_text::print(&truth(2012));
    let pages = Vec::from_iter(printed.split_inclusive("TT.").take(4));
    let by_number = serde_json::Map::from_iter(
        (1..)
            .zip(&pages)
            .map(|(number, page)| (number.to_string(), json!(page))),
    );
    let lines = Vec::from_iter(pages.iter().map(|page| json!({"text": page}).to_string()));
    let days = table(pages.concat()).days.len();
    assert!(days >= 48);
    reads_first(days, &json!(by_number).to_string());
    reads_first(days, &lines.join("\n"));
}

#[test]
fn a_date_may_stand_among_words_or_at_the_start_of_its_rows() {
    let day = converted("occult.txt");
    let rows = Vec::from_iter(day.lines().filter(|line| line.starts_with('a')));
    let expected = &truth(2012).days[21..22];
    for heading in [
        "Coefficients valid on 21 January 2012 (TT)",
        "## Table 3: the day 2012-01-21, DE405",
        "Date: Jan. 21, 2012 at 0h",
    ] {
        assert_eq!(
            table(format!("{heading}\n{}", rows.join("\n"))).days,
            expected,
            "{heading}"
        );
    }
    for separator in ["\n", "\n2012 January 21\t"] {
        assert_eq!(
            table(format!("2012 January 21\t{}", rows.join(separator))).days,
            expected
        );
    }
    let prose = format!(
        "January 21, 2012\nAs it was printed on 5 March 2011\n{}",
        rows.join("\n")
    );
    assert_eq!(table(prose).days, expected);
}

#[test]
fn a_refusal_says_what_was_found_and_what_is_expected() {
    let refusal = |source: String| try_review(source, None, None).unwrap_err();
    let other_json = refusal(json!({"pages": [{"markdown": "A title"}]}).to_string());
    assert!(
        other_json.contains(r#""ra": [270.8210013"#) && !other_json.contains("format"),
        "{other_json}"
    );
    let array =
        "{ 48.0531020, 15.2673298, 0.6202545, -0.0162547, -0.0168135, -0.0004226 },\n".repeat(12);
    assert!(
        try_review(
            format!("/* The Moon from 2026 Jan 0 on */\n{array}"),
            None,
            None
        )
        .is_err()
    );
    let one_line = refusal("<x>unknown cell 3534028 and another 27547</x>".repeat(40));
    assert!(
        !one_line.contains("prose") && one_line.contains("a0  353.4028 765+"),
        "{one_line}"
    );
}

/// Each of these would take minutes, or overflow the stack, if a reader were quadratic or recursive.
#[test]
fn deep_nesting_and_huge_spans_do_no_harm() {
    const COUNT: usize = 20_000;
    for noise in [
        "<table><tr><td>",
        "<td rowspan=0 colspan=99999999999999999999><td colspan=4000000000 rowspan=4000000000>x",
        "<a ",
        "<!--",
        "<br>x",
        "|*_",
        r"\begin{tabular}{{{{",
        r"\begin{tabular}{c}\multicolumn{4000000000}{c}{x}&",
    ] {
        let source = format!("{}\n{}\n", converted("br-rows.md"), noise.repeat(COUNT));
        assert_eq!(table(source).days.len(), 16, "{noise}");
    }
    let nested = format!("{}{}", r#"{"a":["#.repeat(COUNT), "]}".repeat(COUNT));
    assert!(try_review(nested, None, None).is_err());
}
