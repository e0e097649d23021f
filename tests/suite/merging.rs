//! One table from several sources, second readings of a day, and the record of where days come from.

use std::fs;

use moonpoly::{ErrorKind, Fix, Format, Proofreader, Report, Severity};
use moonpoly_table::{Basis, Quantity, Table};

use crate::pictures::{TWO_DAYS, png};
use crate::seams::edition;
use crate::support::*;

fn written(table: &Table, format: Format) -> Vec<u8> {
    moonpoly_export::write(table, format, 0, None).unwrap()
}

fn part(table: &Table, days: std::ops::Range<usize>) -> Table {
    Table {
        days: table.days[days].to_vec(),
        ..table.clone()
    }
}

/// The report on `sources` as one table, by the statistical decoder.
fn merged(sources: &[Vec<u8>]) -> Report {
    merged_by(&Proofreader::new().match_editions(false), sources)
}

/// The report on `sources` as one table. They are named `0`, `1` and so on.
fn merged_by(proofreader: &Proofreader, sources: &[Vec<u8>]) -> Report {
    let mut merge = proofreader.merge();
    for (number, bytes) in sources.iter().enumerate() {
        merge.add_reader(&number.to_string(), &bytes[..]).unwrap();
    }
    merge.check().unwrap()
}

fn fixed(report: &Report) -> Table {
    table(report.fixed(Fix::Certain).write(Format::Toml).unwrap())
}

/// The rule and severity of each finding, other than those about missing days.
fn rules(report: &Report) -> Vec<(&str, Severity)> {
    let findings = report
        .findings()
        .iter()
        .filter(|own| own.rule != "missing-days");
    findings.map(|own| (own.rule, own.severity)).collect()
}

fn spans(table: &moonpoly::Table) -> Vec<String> {
    let span =
        |own: moonpoly::TableSource| format!("{} {} {}", own.first, own.last, &own.origin[..6]);
    table.sources().into_iter().map(span).collect()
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
            edition(year, format),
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
    let [old, new] = [2014, 2015].map(|year| table(edition(year, Format::Toml)));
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

#[test]
fn identical_days_are_one_note_and_no_correction() {
    let page = written(&part(&truth(2012), 0..16), Format::Csv);
    let twice = Proofreader::new()
        .check_bytes("twice", &page.repeat(2))
        .unwrap();
    for report in [twice, merged(&[page.clone(), page])] {
        assert_eq!(rules(&report), [("duplicate-day", Severity::Note)]);
        assert_eq!(
            (fixed(&report).days.len(), fixed(&report).corrections.len()),
            (16, 0)
        );
    }
}

#[test]
fn two_typings_fill_each_other_s_holes_and_the_checks_choose_between_them() {
    let right = part(&truth(2012), 0..16);
    let mut typings = [right.clone(), right.clone()];
    for (typing, day) in typings.iter_mut().zip([4, 9]) {
        typing[cell(day, Quantity::Ra, 1)] = None;
        // No single slip makes this error, so only the other typing can supply the value.
        let wrong = cell(day + 2, Quantity::Dec, 3);
        typing[wrong] = right[wrong].map(|units| units + 1357);
    }
    let report = merged(
        &typings
            .each_ref()
            .map(|typing| written(typing, Format::Csv)),
    );
    assert_eq!(
        (
            fixed(&report).days,
            report.fixed(Fix::Certain).errors_left()
        ),
        (right.days, 0)
    );
}

#[test]
fn where_the_checks_cannot_choose_the_error_shows_both_readings() {
    let right = part(&truth(2012), 0..16);
    let (mut other, unclear) = (right.clone(), cell(15, Quantity::Ra, 2));
    other[unclear] = right[unclear].map(|units| units + 1);
    let report = merged(&[&right, &other].map(|typing| written(typing, Format::Csv)));
    let [error] = Vec::from_iter(report.errors())[..] else {
        panic!("{:?}", rules(&report))
    };
    let shown = error.to_string();
    assert!(
        error.rule == "duplicate-day" && error.fix.is_none(),
        "{shown}"
    );
    assert!(
        shown.contains("0.1805517") && shown.contains("0.1805518"),
        "{shown}"
    );
}

#[test]
fn a_known_method_chooses_between_readings_that_are_one_unit_apart() {
    let right = part(&truth(2012), 0..16);
    let (mut other, unclear) = (right.clone(), cell(7, Quantity::Ra, 2));
    other[unclear] = right[unclear].map(|units| units + 1);
    let typings = [&other, &right].map(|typing| written(typing, Format::Csv));
    let table = fixed(&merged_by(&Proofreader::new(), &typings));
    assert_eq!(table.days, right.days);
    assert_eq!(table.corrections[0].basis, Basis::Certain);
}

#[test]
fn a_clear_picture_fills_the_blot_of_another_in_either_order() {
    let pictures = [
        fs::read(fixture("scans/blotted.jpg")).unwrap(),
        png(&TWO_DAYS),
    ];
    for order in [[0, 1], [1, 0]] {
        let report = merged(&order.map(|index| pictures[index].clone()));
        assert_eq!(report.errors().count(), 0);
        assert_eq!(
            table(report.as_read().write(Format::Toml).unwrap()).days,
            truth(2012).days[..2]
        );
    }
}

#[test]
fn a_printed_volume_and_the_generated_text_after_it_keep_their_own_years_and_origins() {
    let later = generated(2013);
    let printed = text("almanac-2012.txt").into_bytes();
    for first in [printed, written(&truth(2012), Format::Text)] {
        for (start, transcribed_until) in [(0, "2012-12-31"), (2, "2013-01-01")] {
            let second = written(&part(&later, start..20), Format::Text);
            let report = Proofreader::new().check_bytes("both", &[&first[..], &second].concat());
            let table = report.unwrap().fixed(Fix::Certain);
            let spans = spans(&table);
            assert_eq!((table.errors_left(), spans.len()), (0, 2), "{spans:?}");
            assert_eq!(spans[0], format!("2011-12-31 {transcribed_until} transc"));
        }
    }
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
    let whole = table(edition(2018, Format::Toml));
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
fn generated_days_give_way_to_transcribed_ones_and_each_span_keeps_its_origin() {
    let (printed, own) = (truth(2012), generated(2012));
    let report = merged(&[
        written(&part(&own, 0..48), Format::Toml),
        written(&part(&printed, 16..32), Format::Text),
    ]);
    assert_eq!(rules(&report), [("duplicate-day", Severity::Note)]);
    assert_eq!(fixed(&report).days[16..32], printed.days[16..32]);
    let merged_table = report.fixed(Fix::Certain);
    let expected = [
        "2011-12-31 2012-01-15 genera",
        "2012-01-16 2012-01-31 transc",
        "2012-02-01 2012-02-16 genera",
    ];
    assert_eq!(spans(&merged_table), expected);
    for format in [Format::Toml, Format::Json, Format::Text, Format::Csv] {
        assert_eq!(
            table(merged_table.write(format).unwrap()),
            fixed(&report),
            "{format:?}"
        );
    }
    let again = merged(&[merged_table.write(Format::Toml).unwrap().into()]).as_read();
    assert_eq!(
        spans(&again),
        [
            expected[0],
            "2011-12-31 2012-02-16 merged",
            expected[1],
            expected[2]
        ]
    );
}

#[test]
fn a_file_that_is_half_generated_is_not_stamped_as_wholly_so() {
    let (printed, own) = (part(&truth(2012), 352..368), part(&generated(2013), 0..16));
    for format in [Format::Csv, Format::Text] {
        let joined = [written(&printed, format), written(&own, format)].concat();
        let read = Proofreader::new()
            .check_bytes("joined", &joined)
            .unwrap()
            .as_read();
        let toml = read.write(Format::Toml).unwrap();
        assert!(
            toml.starts_with("format = 3") && !toml.contains("[generated]"),
            "{format:?}"
        );
        assert_eq!(
            spans(&read),
            [
                "2012-12-17 2012-12-31 transc",
                "2013-01-01 2013-01-15 genera"
            ],
            "{format:?}"
        );
    }
}

#[test]
fn one_source_is_recorded_only_on_request() {
    let [plain, recorded] = [&[][..], &["--provenance"]].map(|flags| {
        run(
            &[&["convert", "fixtures/truth-2012.csv"], flags].concat(),
            b"",
        )
        .out
    });
    assert!(plain.starts_with("format = 1") && !plain.contains("[[source]]"));
    assert!(
        recorded.starts_with("format = 3")
            && recorded.contains("name = \"fixtures/truth-2012.csv\"")
    );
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
