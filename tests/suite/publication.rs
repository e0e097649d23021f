//! `--to html` writes a publication that reads back as its table, on screen and on paper.

use moonpoly::{Fix, Format, Proofreader};
use moonpoly_table::{Origin, Table};

use crate::support::*;

fn html(table: &Table, errors: usize) -> String {
    String::from_utf8(moonpoly_export::write(table, Format::Html, errors, None).unwrap()).unwrap()
}

/// Asserts that `file` has the days and origin of `right`, an example that is reproduced, and no warning.
fn assert_reads_back(file: &[u8], right: &Table) {
    let report = Proofreader::new().check_bytes("moon", file).unwrap();
    let read = table(report.as_read().write(Format::Toml).unwrap());
    assert_eq!(read.origin, right.origin);
    assert!(read.days == right.days);
    assert_eq!(read.corrections.len(), right.corrections.len());
    let summary = report.summary();
    assert_eq!(
        (summary.errors, summary.warnings),
        (0, 0),
        "{:?}",
        report.findings()
    );
    assert!(
        summary
            .checks
            .iter()
            .any(|check| check.sentence.starts_with("22 of the 22 figures"))
    );
}

/// The 2012 table with enough corrections to need more than the page of notes.
fn much_corrected() -> Table {
    let mut wrong = truth(2012);
    for day in (0..368).step_by(4) {
        let cell = cell(day, moonpoly_table::Quantity::Dec, 2);
        wrong[cell] = wrong[cell].map(|units| -units);
    }
    fixed_table(&review(moonpoly_table::schema::to_toml(&wrong)))
}

#[test]
fn a_publication_says_where_its_values_come_from_and_reads_back() {
    for (table, origin) in [
        (generated(1955), "were computed from"),
        (much_corrected(), "were transcribed from"),
    ] {
        let page = html(&table, 0);
        assert!(page.contains(origin) && !page.contains("Do not rely"));
        assert_reads_back(page.as_bytes(), &table);
    }
}

#[test]
fn a_transcribed_example_is_kept_and_errors_are_declared() {
    let report = Proofreader::new()
        .check_file(fixture("almanac-2012.txt"))
        .unwrap();
    assert!(
        report
            .as_read()
            .write(Format::Html)
            .unwrap()
            .contains("left 2 errors uncorrected")
    );
    let page = report.fixed(Fix::Certain).write(Format::Html).unwrap();
    assert_eq!(table(page).example, table(text("almanac-2012.txt")).example);
}

#[test]
fn text_from_a_file_stays_text() {
    let origin = Origin {
        ephemeris: "<script>".to_owned(),
        method: "a & b's </p>".to_owned(),
    };
    let table = Table {
        origin: Some(origin),
        ..generated(2030)
    };
    let page = html(&table, 0);
    assert!(!page.contains("<script"));
    assert_reads_back(page.as_bytes(), &table);
}

#[test]
#[ignore = "needs chromium and pdfinfo"]
fn chromium_prints_each_page_on_one_sheet_and_the_print_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    for (table, paper) in [
        (generated(2028), "A4"),
        (edition(2002), "letter"),
        (much_corrected(), "letter"),
    ] {
        let page = html(&table, 0).replace("@page {", &format!("@page {{ size: {paper};"));
        std::fs::write(folder.path().join("moon.html"), &page).unwrap();
        let print = "chromium --headless $([ $(id -u) = 0 ] && echo --no-sandbox) --disable-background-networking \
                     --user-data-dir=profile --no-pdf-header-footer --print-to-pdf=moon.pdf moon.html";
        let sheets = shell(
            folder.path(),
            &format!("{print} >/dev/null 2>&1; pdfinfo moon.pdf | awk '/^Pages/ {{ print $2 }}'"),
        )
        .out;
        assert_eq!(sheets.trim(), page.matches("<section>").count().to_string());
        assert_reads_back(
            &std::fs::read(folder.path().join("moon.pdf")).unwrap(),
            &table,
        );
    }
}
