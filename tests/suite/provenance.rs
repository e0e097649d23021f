//! The record of where the days of a table come from.

use moonpoly::{Fix, Format, Proofreader, Severity};

use crate::merging::{fixed, merged, part, rules, written};
use crate::support::*;

fn spans(table: &moonpoly::Table) -> Vec<String> {
    let span =
        |own: moonpoly::TableSource| format!("{} {} {}", own.first, own.last, &own.origin[..6]);
    table.sources().into_iter().map(span).collect()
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
