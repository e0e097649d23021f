//! Input past the limits is refused with exit 2, within a cap on memory.
#![cfg(target_os = "linux")]

use moonpoly_container::limits;

use crate::containers::{ods, pdf, saved, xlsx};
use crate::support::*;

/// Address space in KiB. It is below the limit on input, so a refusal cannot
/// have held what it refused.
const CAP: usize = 200 << 10;

fn refused(bytes: &[u8], expected: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("input"), bytes).unwrap();
    let run = shell(
        folder.path(),
        &format!("ulimit -v {CAP}; moonpoly check input"),
    );
    assert!(
        run.status == 2 && run.out.contains(expected),
        "{expected}: {} {}",
        run.status,
        run.out
    );
}

#[test]
fn a_large_file_is_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::File::create(folder.path().join("large"))
        .unwrap()
        .set_len(limits::INPUT as u64 + 1)
        .unwrap();
    let run = shell(
        folder.path(),
        &format!("ulimit -v {CAP}; moonpoly check large"),
    );
    assert!(
        run.status == 2 && run.out.contains("the input has more than 256 MiB"),
        "{}",
        run.out
    );
}

#[test]
fn an_endless_stream_is_refused_with_or_without_the_memory_to_hold_the_limit() {
    for (cap, expected) in [
        (CAP, "memory allocation failed"),
        (4 * CAP, "the input has more than 256 MiB"),
    ] {
        let run = shell(
            root(),
            &format!("ulimit -v {cap}; moonpoly check - < /dev/zero"),
        );
        assert!(run.status == 2 && run.out.contains(expected), "{}", run.out);
    }
}

#[test]
fn long_lines_and_deep_nesting() {
    refused(
        &vec![b'7'; limits::LINE + 1],
        "input:1:1: this line has more than 4 MiB",
    );
    refused(
        format!("format = 1\nday = {}", "[".repeat(100_000)).as_bytes(),
        "not a valid moonpoly TOML table",
    );
    refused(
        format!("{{\"format\": 1, \"day\": {}", "[".repeat(100_000)).as_bytes(),
        "not a valid moonpoly JSON table",
    );
    refused(
        "<table><tr><td>".repeat(100_000).as_bytes(),
        "no lunar coefficients found",
    );
}

#[test]
fn pdfs_that_unpack_without_end() {
    refused(
        &saved(pdf(vec![b' '; limits::PDF_STREAM + 1], "")),
        "of the PDF unpacks to more than",
    );
    refused(
        &saved(pdf(b"/X Do".into(), "/X Do")),
        "nested more than 50 deep",
    );
    refused(
        &saved(pdf(
            format!("BT /F 8 Tf ({}) Tj ET", "1".repeat(limits::PAGE_TEXT + 1)).into(),
            "",
        )),
        "more than 200,000 characters",
    );
    refused(
        &saved(pdf(
            "/X Do ".repeat(300).into(),
            &format!("%{}", "x".repeat(1 << 20)),
        )),
        "of the PDF unpacks to more than",
    );
}

#[test]
fn workbooks_that_unpack_without_end() {
    let mut large = xlsx("");
    // The size that the last member declares in the archive's directory.
    let entry = large
        .windows(4)
        .rposition(|window| window == b"PK\x01\x02")
        .unwrap();
    large[entry + 24..entry + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    refused(&large, "the workbook unpacks to more than 256 MiB");
    let cell = r#"<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="9000"/>"#;
    refused(
        &ods(&format!(
            r#"<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>"#
        )),
        "more than 10,000,000 cells",
    );
    refused(
        &xlsx(
            r#"<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#,
        ),
        "no lunar coefficients found",
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for command in [
        "generate --year 2020",
        "eval fixtures/truth-2012.csv 2012-01-01 --until 2012-12-31 --step 1s",
        "check fixtures/2019/tess* --limit 0 --format json",
    ] {
        let run = shell(root(), &format!("moonpoly {command} | head -c 1"));
        assert_eq!(run.out.len(), 1, "{}", run.out);
    }
}

#[test]
fn findings_as_text_are_capped_with_a_count_of_the_rest() {
    let mut table = truth(2019);
    for day in 0..130 {
        table[cell(2 * day, moonpoly_table::Quantity::Hp, 2)] = None;
    }
    let report = run(
        &["check", "-", "--edition", "none"],
        &moonpoly_table::schema::to_toml(&table),
    )
    .out;
    assert_eq!(report.matches("error[").count(), 100);
    assert!(report.contains("… and 30 more findings not shown"));
}
