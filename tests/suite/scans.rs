//! Tables that are read from pictures.

use std::fs;

use lopdf::{Document, Object, Stream};
use moonpoly_table::Quantity;
use serde_json::Value;

use crate::containers::saved;
use crate::support::*;

fn scan(name: &str) -> Vec<u8> {
    fs::read(fixture(&format!("scans/{name}"))).unwrap()
}

fn json_findings(arguments: &[&str]) -> Vec<Value> {
    let report: Value =
        serde_json::from_str(&run(&[&["check", "--format", "json"], arguments].concat(), b"").out)
            .unwrap();
    report["files"][0]["findings"].as_array().unwrap().clone()
}

#[test]
fn a_scan_is_read_as_printed_and_its_misprints_are_found_with_or_without_the_reference() {
    let printed = table(text("scans/printed.csv"));
    for reference in [Some(&*BUILTIN), None] {
        let review = try_review(scan("library.pdf"), None, reference).unwrap();
        assert_eq!(review.document.table().days, printed.days);
        let blamed = review
            .errors()
            .iter()
            .flat_map(|error| error.finding.cells());
        assert_eq!(
            Vec::from_iter(blamed),
            [cell(4, Quantity::Dec, 3), cell(18, Quantity::Ra, 3)]
        );
    }
}

#[test]
fn every_format_and_turn_gives_the_same_two_days() {
    let files = Vec::from_iter(fs::read_dir(fixture("scans/formats")).unwrap());
    assert!(!files.is_empty());
    for file in files {
        let path = file.unwrap().path();
        let review = review(fs::read(&path).unwrap());
        assert_eq!(
            review.document.table().days,
            truth(2012).days[..2],
            "{path:?}"
        );
    }
}

#[test]
fn a_blot_is_an_unreadable_cell_in_its_box_as_the_picture_is_shown() {
    let findings = json_findings(&["fixtures/scans/blotted.jpg"]);
    let blot = &findings[0];
    assert_eq!(
        blot["message"],
        "a2 cannot be read (declination, 2011 December 31)"
    );
    assert_eq!(
        (&blot["rule"], &blot["page"]),
        (&"unreadable-cell".into(), &1.into())
    );
    assert_ne!(findings[1]["severity"], "error");
    // The blot was drawn around this point.
    let (x, y) = (351.0 / 649.0, 86.0 / 341.0);
    let [left, top, right, bottom] = [0, 1, 2, 3].map(|edge| blot["box"][edge].as_f64().unwrap());
    assert!(
        (left..right).contains(&x) && (top..bottom).contains(&y),
        "{blot}"
    );
    // A row is a sixteenth of the picture, and a column a quarter.
    assert!(bottom - top < 1.0 / 14.0 && right - left < 0.25);
}

#[test]
fn a_day_whose_first_rows_are_hidden_is_not_passed_over_in_silence() {
    let review = review(scan("darkened.png"));
    assert_eq!(review.document.table().days, truth(2012).days[1..2]);
    let errors = errors(&review);
    assert!(
        errors.len() == 1 && errors[0].starts_with("unread-page"),
        "{errors:?}"
    );
}

#[test]
fn the_reference_supplies_no_digit_and_the_transcription_can_be_edited() {
    let converted = run(
        &["convert", "fixtures/scans/blotted.jpg", "--to", "text"],
        b"",
    );
    assert_eq!(
        (converted.status, converted.out.matches("nan").count()),
        (1, 1)
    );
    let edited = converted.out.replace("nan", "966 800-");
    assert_eq!(table(edited).days, truth(2012).days[..2]);
    assert_eq!(
        run(&["fix", "fixtures/scans/blotted.jpg", "--write"], b"").status,
        2
    );
}

#[test]
fn the_worked_example_is_read_from_the_page_before_the_tables() {
    let review = review(scan("example.tif"));
    let read = review.document.table().example.unwrap();
    let printed = table(text("almanac-2012.txt")).example.unwrap();
    assert_eq!(read, printed);
    assert_eq!(errors(&review).len(), 0);
}

#[test]
fn a_folder_is_one_table_in_natural_order_whose_other_pages_are_counted() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("p10.tif", scan("example.tif")),
        ("p9.png", scan("formats/interlaced-palette.png")),
        ("notes.txt", Vec::new()),
    ];
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let whole = shell(folder.path(), "moonpoly check . --format concise").out;
    for expected in [
        ". (page 2, p10.tif): warning[ignored-input]: 1 picture skipped (no table found): page 2",
        "1 file of the folder skipped (not pictures): `notes.txt`",
    ] {
        assert!(
            whole.contains(expected) && !whole.contains("day-order"),
            "{whole}"
        );
    }
    let picked = shell(
        folder.path(),
        "moonpoly convert . --pages 3- --to csv 2>/dev/null",
    )
    .out;
    assert_eq!(table(picked).days, truth(2012).days[20..22]);
    let onto_a_page = shell(
        folder.path(),
        "moonpoly convert . --pages 1 --to csv -o p9.png",
    );
    assert!(onto_a_page.out.contains("-o would replace the source"));
    let beyond = shell(folder.path(), "moonpoly check . --pages 2-4");
    assert!(beyond.status == 2 && beyond.out.contains("there is no page 4, as it has 3 pages"));
}

#[test]
fn a_text_layer_that_names_no_characters_gives_way_to_what_it_draws() {
    let mut document = Document::load(fixture("2019/pages.pdf")).unwrap();
    document.delete_pages(&Vec::from_iter(2..=23));
    let blank = b"1 begincodespacerange <00> <FF> endcodespacerange \
                  1 beginbfrange <00> <FF> <E000> endbfrange";
    let map = document.add_object(Stream::new(lopdf::Dictionary::new(), blank.to_vec()));
    for object in document.objects.values_mut() {
        if let Object::Dictionary(font) = object
            && font.has_type(b"Font")
        {
            font.set("ToUnicode", map);
        }
    }
    assert_eq!(table(saved(document)).days, truth(2019).days[..16]);
}

#[test]
fn a_picture_that_is_cut_short_or_too_large_is_refused_before_it_is_decoded() {
    let mut wide = scan("blotted.jpg");
    // The height and width in the header of a progressive JPEG.
    let frame = wide
        .windows(2)
        .position(|marker| marker == [0xff, 0xc2])
        .unwrap();
    wide[frame + 5..frame + 9].fill(0x7f);
    let mut large = Document::load(fixture("scans/library.pdf")).unwrap();
    for stream in large
        .objects
        .values_mut()
        .filter_map(|object| object.as_stream_mut().ok())
    {
        stream.dict.set("Height", 50_000);
    }
    for (bytes, expected) in [
        (wide, "32639 by 32639 pixels, and the limit is 100,000,000"),
        (saved(large), "2100 by 50000 pixels"),
        (
            scan("blotted.jpg")[..9000].to_vec(),
            "this JPEG cannot be read (it is cut short)",
        ),
        (
            scan("formats/interlaced-palette.png")[..9000].to_vec(),
            "this PNG cannot be read",
        ),
        (
            scan("example.tif")[..9000].to_vec(),
            "this TIFF cannot be read",
        ),
    ] {
        let refusal = try_review(bytes, None, None).unwrap_err();
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn too_many_pictures_are_refused_until_some_are_picked() {
    let folder = tempfile::tempdir().unwrap();
    let first = folder.path().join("0.jp2");
    fs::write(&first, scan("formats/wavelets.jp2")).unwrap();
    for page in 1..=moonpoly_container::limits::PICTURES {
        fs::hard_link(&first, folder.path().join(format!("{page}.jp2"))).unwrap();
    }
    assert!(
        shell(folder.path(), "moonpoly check .")
            .out
            .contains("more than 3,000 pictures")
    );
    assert_eq!(shell(folder.path(), "moonpoly check . --pages 7").status, 0);
}
