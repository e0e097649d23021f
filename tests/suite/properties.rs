//! Properties over random tables, and fuzzing of every reader.
//! `scripts/fuzz.sh` runs them for longer.

use std::sync::LazyLock;

use moonpoly_export::Format;
use moonpoly_review::Fixes;
use moonpoly_table::{Basis, CellId, Date, Day, Decimals, Quantity, Table, Term, schema};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::containers::{pdf, saved, workbooks};
use crate::converters::{FIRST_PAGES, converted};
use crate::pictures::ScannedPage;
use crate::support::*;
use moonpoly_scan::Picture;

/// Any digits at all, on days with gaps between them. The integer part of a0
/// and a1 has three digits at most, as in print.
fn tables() -> impl Strategy<Value = Table> {
    let cell = prop_oneof![1 => Just(None), 60 => (0..=10_u32, any::<i64>()).prop_map(|(digits, n)| Some(n % 10_i64.pow(digits)))];
    let day = (
        prop_oneof![8 => Just(1), 1 => 2..800],
        prop::array::uniform17(cell),
    );
    (-700_000..2_800_000_i64, vec(day, 1..40)).prop_map(|(first, days)| {
        let dated = |date: &mut Date, (gap, cells)| {
            *date = *date + gap;
            Some(Day { date: *date, cells })
        };
        Table::new(
            Decimals::ALMANAC,
            days.into_iter()
                .scan(Date::from_number(first).unwrap(), dated)
                .collect(),
        )
    })
}

/// Valid inputs of every kind, a few days long.
static SEEDS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let head = |name: &str, lines: usize| {
        text(name)
            .split_inclusive('\n')
            .take(lines)
            .collect::<String>()
    };
    let mut table = table(text("released/format-1.toml"));
    table.days = table.days[19..24].to_vec();
    let written = [
        Format::Toml,
        Format::Text,
        Format::Json,
        Format::Csv,
        Format::C,
        Format::Python,
        Format::Fortran,
    ]
    .map(|format| moonpoly_export::write(&table, format, 0, None).unwrap());
    let (layout, csv) = (
        head("2019/pdftotext-layout.txt", 21),
        head("truth-2012.csv", 10),
    );
    let html = format!(
        "MOON, 2012<table><tr><td>{}</table>",
        head("almanac-2012.txt", 33)
            .replace('\t', "</td><td>")
            .replace('\n', "</tr><tr><td>")
    );
    let wrapped_cells = r#"{"texts": [{"text": "MOON, 2012", "prov": [{"page_no": 1}]}], "cells": [
        {"row": 0, "col": 2, "text": "January 0"}, {"row": 1, "col": 0, "text": "a0\na1\na2"},
        {"row": 1, "col": 1, "text": "353.4028 765+\n11.2276 448+\n625 624\u2212"},
        {"row": 1, "col": 2, "text": "2.7547 066+\n4.6151 550+\n966 800-"},
        {"row": 1, "col": 3, "text": "0.9150 6885+\n0.0081 8699-\n13 2944+"}]}"#;
    let texts = [
        head("almanac-2012.txt", 40),
        head("2019/tesseract-150dpi.txt", 33),
        head("2019/pdftotext-raw.txt", 42),
        layout.replace(' ', "\n"),
        html,
        csv.replace(',', " "),
        layout,
        head("producers/minus-as-2.txt", 16),
        text("released/format-3-sources.toml"),
        text("released/format-3-sources.csv"),
        text("released/format-3-sources.txt"),
        head("truth-2012.csv", 7).repeat(2),
        head("producers/merged-cells-newline.csv", 28),
        head("producers/pdftotext-raw-degree.txt", 30),
        head("producers/pandas-nan.html", 80),
        (text("producers/pandas-records.json")
            .split_inclusive('}')
            .take(9))
        .chain(["]"])
        .collect(),
    ];
    written
        .into_iter()
        .chain(texts.map(String::into_bytes))
        .chain(FIRST_PAGES.map(|name| converted(name).into_bytes()))
        .chain([wrapped_cells.into()])
        .collect()
});

/// Each mutation is a position, a number of bytes to delete there, and the bytes to insert.
type Mutation = (Index, usize, Vec<u8>);

fn mutations() -> impl Strategy<Value = Vec<Mutation>> {
    let words = "\n|\r|\t| |  |,|;|\"|+|-|.|−|·|0|9|99999999999999999|0.0000000000000001|e-99|nan|a0|a5|a |b3|January |December 32|May|0000|9999|<tr>|<|&#|\\|(cid:|\0|\x0c|é|[[day]]|[|{|=|°|:|Example|```|<br>|<td rowspan=9>|<td colspan=9>|<nl>|_|*|~|&|}|%|\\\\|\\u22|\\begin{tabular}";
    let insert = prop_oneof![6 => select(words.split('|').collect::<Vec<_>>()).prop_map(Vec::from), 1 => Just(b"|".to_vec()), 1 => vec(any::<u8>(), 0..3)];
    vec(
        (
            any::<Index>(),
            prop_oneof![5 => 0..3_usize, 1 => 0..120_usize],
            insert,
        ),
        1..8,
    )
}

fn mutated(mut bytes: Vec<u8>, mutations: Vec<Mutation>) -> Vec<u8> {
    for (at, cut, insert) in mutations {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + cut), insert);
    }
    bytes
}

/// Whatever is read can be proofread, reported, fixed, written and read again.
fn survives(bytes: Vec<u8>, with_reference: bool) -> Result<(), TestCaseError> {
    let reference = with_reference.then_some(&*BUILTIN);
    let year = (!with_reference).then_some(2012);
    let review = match try_review(bytes, year, reference) {
        Ok(review) => review,
        Err(refusal) => {
            prop_assert!(
                refusal.starts_with("input") && !refusal.contains(char::is_control),
                "{refusal:?}"
            );
            return Ok(());
        }
    };
    let fixed = review.fixed(Fixes::Unsafe).table;
    prop_assert_eq!(&table(schema::to_toml(&fixed)), &fixed);
    let printed = moonpoly_text::print(&fixed);
    let last_rows = printed.lines().filter(|line| line.starts_with("a4 "));
    let words = last_rows.flat_map(str::split_whitespace);
    let cells = words.filter(|word| word.ends_with(['+', '-']) || *word == "nan");
    prop_assert_eq!(cells.count(), 3 * fixed.days.len(), "{}", printed);
    match review.edited(Fixes::Certain) {
        Ok(edited) => prop_assert_eq!(
            edited.fixed.made.is_empty(),
            edited.text == review.document.sources[0].source.text()
        ),
        // Only a container, or a text with something to fix, may be refused.
        Err(refusal) => prop_assert!(
            review.document.sources[0].source.extracted_from().is_some()
                || !review.fixed(Fixes::Certain).made.is_empty(),
            "{refusal}"
        ),
    }
    let residuals = review.residuals(reference).unwrap();
    let mut sheet = moonpoly_sheet::Sheet::default();
    sheet.add(&review, &residuals);
    let html = sheet.html();
    // No text in the source can open or close a row of the sheet.
    let opened = html.matches("<tr>").count() + html.matches("<tr ").count();
    prop_assert_eq!(opened, html.matches("</tr>").count());
    for number in 0..review.findings.len() {
        prop_assert!(html.contains(&format!("id=\"f0-n{number}\"")), "{}", number);
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn print_then_parse_is_the_identity(printed in tables()) {
        prop_assert_eq!(table(moonpoly_text::print(&printed)), printed);
    }

    #[test]
    fn toml_and_json_come_back_whole(mut written in tables(), decimals in prop::array::uniform3(Decimals::RANGE)) {
        written.decimals = Decimals::from_fn(|quantity| decimals[quantity as usize]);
        for format in [Format::Toml, Format::Json] {
            prop_assert_eq!(&table(moonpoly_export::write(&written, format, 0, None).unwrap()), &written);
        }
    }

    #[test]
    fn no_text_causes_a_panic(text in "(\\PC|[\n\t 0-9a+.,-]){0,400}") {
        survives(text.into(), true)?;
    }

    #[test]
    fn no_damage_to_a_valid_input_causes_a_panic(seed in any::<Index>(), mutations in mutations(), with_reference: bool) {
        survives(mutated(seed.get(&SEEDS).clone(), mutations), with_reference)?;
    }

    #[test]
    fn no_damage_to_a_container_causes_a_panic(kind in 0..4_usize, mutations in mutations()) {
        let content = "q 2 0 0 2 0 0 cm BT /F 8 Tf 9 TL 1 Tc 20 80 Td (January 0) Tj T* [(a0 1.5) -900 (2+)] TJ 1 2 (3-) \" ET /X Do Q";
        let [excel, open] = workbooks(&text("truth-2012.csv")[..330]);
        let bytes = match kind {
            0 => saved(pdf(mutated(content.into(), mutations), "")),
            _ => mutated([saved(pdf(content.into(), "")), excel, open][kind - 1].clone(), mutations),
        };
        // The guard is for other people's parsers; it must not hide a panic in
        // the one written here.
        prop_assert!(kind > 0 || !try_review(bytes.clone(), None, None).is_err_and(|refusal| refusal.contains("a fault in moonpoly")));
        survives(bytes, false)?;
    }
}

/// Small pictures in each format. They are too small to hold a table, so a case costs little more than decoding.
static PICTURES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let entries = std::fs::read_dir(fixture("scans/tiny")).unwrap();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    paths.sort();
    paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect()
});

/// Instructions that place a picture, clip it and paint over it, with these `numbers` as their coordinates.
fn drawing(numbers: &[f32]) -> String {
    let [matrix, clip, path] =
        [0, 1, 2].map(|part| Vec::from_iter(numbers[6 * part..][..6].iter().map(f32::to_string)));
    let triangle = |n: &[String]| {
        format!(
            "{} m {} l {} l",
            n[..2].join(" "),
            n[2..4].join(" "),
            n[4..].join(" ")
        )
    };
    let placed = "q 40 0 0 30 0 0 cm /P Do Q";
    format!(
        "{placed} q {} cm /P Do Q {} W* n {} f* {} re f 0 0 m {} c f {placed}",
        matrix.join(" "),
        triangle(&clip),
        triangle(&path),
        clip[..4].join(" "),
        path.join(" ")
    )
}

proptest! {
#![proptest_config(seeded(200))]

#[test]
fn no_damage_to_a_picture_causes_a_panic(seed in any::<Index>(), changes in vec(any::<(Index, u8)>(), 1..4)) {
    // Bytes are replaced and not moved, since a moved offset is refused before anything is decoded.
    let mut bytes = seed.get(&PICTURES).clone();
    changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
    let refusal = try_review(bytes, None, None).unwrap_err();
    prop_assert!(!refusal.contains("a fault in moonpoly"), "{}", refusal);
}

#[test]
fn no_drawing_causes_a_panic(numbers in vec(prop_oneof![4 => -30.0..90_f32, 1 => Just(0.0), 1 => -1e9..1e9_f32], 18)) {
    let page = ScannedPage::new(&Picture::filled(40, 30, 128), drawing(&numbers));
    let refusal = try_review(page.saved(), None, None).unwrap_err();
    prop_assert!(!refusal.contains("a fault in moonpoly"), "{}", refusal);
}
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_numbers_cause_a_panic(table in tables(), with_reference: bool) {
        survives(schema::to_toml(&Table { days: table.days.into_iter().take(6).collect(), ..table }), with_reference)?;
    }

    #[test]
    fn a_wrong_sign_is_edited_back_in_every_text_format(day in 0..8_usize, slot in 0..Term::COUNT, format in select(&[Format::Toml, Format::Text, Format::Json, Format::Csv][..])) {
        let (mut table, cell) = (truth(2012), CellId::new(day, Term::all().nth(slot).unwrap()));
        table.days.truncate(8);
        let units = table[cell].unwrap();
        prop_assume!(units.abs() >= 100);
        let right = moonpoly_export::write(&table, format, 0, None).unwrap();
        table[cell] = Some(-units);
        let edited = review(moonpoly_export::write(&table, format, 0, None).unwrap()).edited(Fixes::Certain).unwrap();
        prop_assert_eq!(edited.fixed.made.len(), 1);
        prop_assert_eq!(edited.text.into_bytes(), right);
    }

    /// A wrong sign is an error of twice the value, so from 3 units up it exceeds the noise of 5
    /// units. Without a reference, the first and last day have a neighbour on one side only.
    #[test]
    fn any_sign_flip_above_the_noise_is_found(day in 0..368_usize, slot in 0..Term::COUNT) {
        let (mut table, cell) = (truth(2012), CellId { day, term: Term::all().nth(slot).unwrap() });
        let units = table[cell].unwrap();
        prop_assume!(units.abs() >= 3);
        table[cell] = Some(-units);
        for review in both_ways(&table).iter().take(if (1..367).contains(&day) { 2 } else { 1 }) {
            prop_assert_eq!(review.findings.len(), 1);
            let finding = &review.findings[0].finding;
            prop_assert_eq!((finding.cells(), finding.suggestions[0].units), ([cell].into(), units));
            prop_assert!(units.abs() < 100 || finding.fix() == Some(Basis::Certain));
        }
    }
}

#[test]
fn nothing_but_the_table_decides_its_bytes() {
    let mut shuffled = truth(2012);
    shuffled.days.reverse();
    shuffled.days[3][Quantity::Hp.term(2).unwrap()] = None;
    let written = [Format::Toml, Format::Json, Format::Csv].map(|format| {
        schema::to_toml(&table(
            moonpoly_export::write(&shuffled, format, 0, None).unwrap(),
        ))
    });
    assert!(
        written
            .iter()
            .all(|bytes| *bytes == schema::to_toml(&shuffled.clone().sorted()))
    );
}
