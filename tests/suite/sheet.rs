//! What the proof sheet holds. `scripts/check_sheet.py` works it in a browser.

use moonpoly::{Decisions, ProofSheet, Proofreader};

use crate::support::*;

fn sheet(proofreader: &Proofreader, name: &str, bytes: &[u8]) -> String {
    let mut sheet = ProofSheet::new();
    sheet
        .add(&proofreader.check_bytes(name, bytes).unwrap())
        .unwrap();
    sheet.html()
}

fn sheet_of(name: &str) -> String {
    sheet(
        &Proofreader::new(),
        name,
        &std::fs::read(fixture(name)).unwrap(),
    )
}

/// The width and height of each picture of this `class`.
fn pictures(sheet: &str, class: &str) -> Vec<[usize; 2]> {
    let tag = regex::Regex::new(&format!(
        r#"<img class="{class}"[^>]*? width="([0-9]+)" height="([0-9]+)""#
    ));
    let tag = tag.unwrap();
    let sizes = tag
        .captures_iter(sheet)
        .map(|tag| [1, 2].map(|n| tag[n].parse().unwrap()));
    sizes.collect()
}

#[test]
fn a_cell_of_a_page_that_lies_on_its_side_is_shown_upright_and_larger_than_in_its_row() {
    let sheet = sheet_of("scans/stained.tif");
    let (cells, rows) = (pictures(&sheet, "enlarged"), pictures(&sheet, "strip"));
    assert_eq!((cells.len(), rows.len()), (4, 4));
    assert!(
        cells
            .iter()
            .chain(&rows)
            .all(|[width, height]| *width > 2 * height)
    );
    assert!(pictures(&sheet_of("almanac-2012.txt"), "strip").is_empty());
}

#[test]
fn a_typeset_pdf_shows_its_paper_too() {
    let decisions =
        b"format = 1\n[[decision]]\ndate = 2019-05-05\nquantity = 'ra'\nindex = 2\nprinted = 0.5";
    let proofreader = Proofreader::new().decisions(Decisions::from_bytes("d", decisions).unwrap());
    let sheet = sheet(
        &proofreader,
        "pages.pdf",
        &std::fs::read(fixture("2019/pages.pdf")).unwrap(),
    );
    assert_eq!(pictures(&sheet, "enlarged").len(), 1);
    assert!(sheet.contains("<h2>Errata</h2>"));
}

#[test]
fn only_a_long_list_opens_on_a_summary_whose_counts_add_up() {
    assert!(!sheet_of("almanac-2012.txt").contains("By cause"));
    let mut damaged = truth(2012);
    for day in (0..368).step_by(3) {
        let wrong = cell(day, moonpoly_table::Quantity::Ra, 1);
        damaged[wrong] = damaged[wrong].map(|units| -units);
    }
    let sheet = sheet(
        &Proofreader::new(),
        "moon",
        &moonpoly_table::schema::to_toml(&damaged),
    );
    let (overview, _) = sheet.split_once("<h2>Findings</h2>").unwrap();
    assert!(overview.contains(r#"wrong coefficient: sign</a></td><td class="number">123<"#));
    let count = regex::Regex::new(r"<span>([0-9]+)</span></li>").unwrap();
    let by_page = Vec::from_iter(
        count
            .captures_iter(overview)
            .map(|own| own[1].parse::<usize>().unwrap()),
    );
    assert_eq!((by_page.len(), by_page.iter().sum()), (23, 123));
}

#[test]
fn a_page_that_is_not_wholly_read_is_shown() {
    assert_eq!(pictures(&sheet_of("scans/darkened.png"), "area").len(), 1);
}

#[test]
fn tables_with_different_names_are_written_to_different_files() {
    let output = regex::Regex::new(r#""output":"([^"]+)""#).unwrap();
    let bytes = std::fs::read(fixture("incomplete/mid-day.txt")).unwrap();
    let output_of = |name| {
        output
            .captures(&sheet(&Proofreader::new(), name, &bytes))
            .unwrap()[1]
            .to_owned()
    };
    let names = [
        "луна.txt",
        "таблица.txt",
        "a/moon.txt",
        "b/moon.txt",
        "moon.txt",
        "moon.csv",
        "+.txt",
        "=.txt",
    ];
    let outputs = std::collections::BTreeSet::from(names.map(output_of));
    assert_eq!(outputs.len(), names.len());
    assert!(output_of("луна.txt").starts_with("луна-"));
    assert_eq!(output_of("./moon.txt"), output_of("moon.txt"));
}
