//! One table from several sources, and the total of several files.

use std::fs;

use moonpoly::{ErrorKind, Fix, Format, Proofreader, Report, Severity};
use moonpoly_table::{Quantity, Table};

use crate::seams::edition_as;
use crate::support::*;

pub fn written(table: &Table, format: Format) -> Vec<u8> {
    moonpoly_export::write(table, format, 0, None).unwrap()
}

pub fn part(table: &Table, days: std::ops::Range<usize>) -> Table {
    Table {
        days: table.days[days].to_vec(),
        ..table.clone()
    }
}

/// The report on `sources` as one table, by the statistical decoder.
pub fn merged(sources: &[Vec<u8>]) -> Report {
    merged_by(&Proofreader::new().match_editions(false), sources)
}

/// The report on `sources` as one table. They are named `0`, `1` and so on.
pub fn merged_by(proofreader: &Proofreader, sources: &[Vec<u8>]) -> Report {
    let mut merge = proofreader.merge();
    for (number, bytes) in sources.iter().enumerate() {
        merge.add_reader(&number.to_string(), &bytes[..]).unwrap();
    }
    merge.check().unwrap()
}

pub fn fixed(report: &Report) -> Table {
    table(report.fixed(Fix::Certain).write(Format::Toml).unwrap())
}

/// The rule and severity of each finding, other than those about missing days.
pub fn rules(report: &Report) -> Vec<(&str, Severity)> {
    let findings = report
        .findings()
        .iter()
        .filter(|own| own.rule != "missing-days");
    findings.map(|own| (own.rule, own.severity)).collect()
}

#[test]
fn editions_in_mixed_formats_and_any_order_make_one_table_that_can_be_exported() {
    let folder = tempfile::tempdir().unwrap();
    for (year, format) in [
        (2015, Format::Csv),
        (2013, Format::Text),
        (2014, Format::Json),
    ] {
        fs::write(
            folder.path().join(format!("{}.{year}", format.key())),
            edition_as(year, format),
        )
        .unwrap();
    }
    let result = shell(
        folder.path(),
        "moonpoly fix *.20?? -o all.h && moonpoly fix *.20?? -o all.toml",
    );
    assert!(
        result.status == 0 && !result.out.contains("duplicate-day"),
        "{}",
        result.out
    );
    let all = table(fs::read(folder.path().join("all.toml")).unwrap());
    assert_eq!(
        (all.days.len(), all.decimals.hp, all.sources.len()),
        (3 * 365 + 2, 8, 3)
    );
    // Each day at New Year is that of its own year's edition.
    let [old, new] = [2014, 2015].map(|year| table(edition_as(year, Format::Toml)));
    for (day, own, other) in [(2 * 365, &old, &new), (2 * 365 + 1, &new, &old)] {
        let day = &all.days[day];
        assert!(
            day.cells[..12] == own.day(day.date).unwrap().cells[..12]
                && day.cells[..12] != other.day(day.date).unwrap().cells[..12]
        );
    }
    let digest = shell(folder.path(), "sha256sum text.2013").out;
    assert!(digest.starts_with(&all.sources[0].file.as_ref().unwrap().sha256));
    for refused in [
        "fix *.20?? -o csv.2015",
        "fix *.20?? --write",
        "convert - - < csv.2015",
    ] {
        assert_eq!(
            shell(folder.path(), &format!("moonpoly {refused}")).status,
            2,
            "{refused}"
        );
    }
}

#[test]
fn a_finding_names_its_own_source_and_is_spelt_in_that_source_s_notation() {
    let mut damaged = truth(2012);
    for day in [3, 20] {
        damaged[cell(day, Quantity::Dec, 2)] =
            damaged[cell(day, Quantity::Dec, 2)].map(|units| -units);
    }
    let report = merged(&[
        written(&part(&damaged, 16..32), Format::Csv),
        written(&part(&damaged, 0..16), Format::Text),
    ]);
    let errors = report.errors().map(|own| {
        let location = own.location.as_ref().unwrap();
        (
            location.source_name(),
            report.excerpt(location).unwrap().text,
            own.replacement.as_deref().unwrap(),
        )
    });
    assert_eq!(
        Vec::from_iter(errors),
        [
            ("1", "2977 193+", "2977 193-"),
            ("0", "-0.7192181", "0.7192181")
        ]
    );
    assert_eq!(fixed(&report).days, truth(2012).days[..32]);
    assert_eq!(
        report.edit(Fix::Certain).unwrap_err().kind(),
        ErrorKind::NotEditable
    );
}

/// `table` with its parallax rounded to one decimal fewer, as the 2018 edition prints it.
fn with_shorter_parallax(mut table: Table) -> Table {
    table.decimals.hp -= 1;
    for own in Vec::from_iter(
        table
            .cells()
            .filter(|own| own.term.quantity == Quantity::Hp),
    ) {
        table[own] = table[own].map(|units| (units as f64 / 10.0).round() as i64);
    }
    table
}

#[test]
fn a_source_with_fewer_decimals_keeps_its_digits_however_short_it_is() {
    let whole = table(edition_as(2018, Format::Toml));
    for count in [1, 20] {
        let shorter = with_shorter_parallax(part(&whole, 30..30 + count));
        let sources = [part(&whole, 0..30), shorter].map(|mut own| {
            own.origin = None;
            written(&own, Format::Csv)
        });
        for report in [merged(&sources), merged_by(&Proofreader::new(), &sources)] {
            // Rounding twice puts a few cells one unit off, which draws further warnings.
            assert!(rules(&report).contains(&("changed-decimals", Severity::Warning)));
            assert_eq!(
                (report.errors().count(), fixed(&report).corrections.len()),
                (0, 0)
            );
            let saved = report.fixed(Fix::Certain).write(Format::Toml).unwrap();
            assert_eq!(errors(&review(saved)), [""; 0]);
        }
    }
}

#[test]
fn a_copy_with_fewer_decimals_gives_way_and_a_table_of_both_kinds_survives_csv() {
    let (finer, coarser) = (
        part(&truth(2012), 0..3),
        with_shorter_parallax(part(&truth(2012), 0..30)),
    );
    let report = merged(&[&coarser, &finer].map(|own| written(own, Format::Csv)));
    assert_eq!(report.errors().count(), 0);
    let both = fixed(&report);
    assert_eq!(both.days[..3], finer.days);
    assert_eq!(table(written(&both, Format::Csv)).days, both.days);
}

#[test]
fn several_files_end_with_a_total_and_their_sheet_opens_on_the_worst() {
    let files = [
        "fixtures/2019/truth.csv",
        "fixtures/almanac-2012.txt",
        "no-such-file",
    ];
    let check = |format| run(&[&["check", "--format", format], &files[..]].concat(), b"").out;
    let report = check("text");
    let total = report.rsplit("\n\n").next().unwrap();
    assert!(
        total.starts_with("total: 2 errors in 1 of 2 files")
            && total.contains("the years 2013 to 2018"),
        "{total}"
    );
    let json: serde_json::Value = serde_json::from_str(&check("json")).unwrap();
    assert_eq!(
        (
            &json["total"]["failures"],
            &json["total"]["gaps"][0]["first"]
        ),
        (&1.into(), &"2013-01-02".into())
    );
    let sheet = check("html");
    let places = [
        "✗ 2 errors in 1 of 2",
        "href=\"#f1\"",
        "href=\"#f0\"",
        "✓ no errors",
    ]
    .map(|part| sheet.find(part).unwrap());
    assert!(places.is_sorted(), "{places:?}");
}
