//! The ways in which files hold a scan, and what is put on top of it.

use lopdf::{Document, Object};
use moonpoly_diagnostic::Severity;
use moonpoly_scan::Picture;

use crate::containers::{saved, zipped};
use crate::pictures::{OVERLAYS, PLACED, ScannedPage, TWO_DAYS, pixels, png};
use crate::support::*;

fn gives_two_days(name: &str, bytes: Vec<u8>) {
    let review =
        try_review(bytes, None, Some(&BUILTIN)).unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(
        review.document.table().days,
        truth(2012).days[..2],
        "{name}"
    );
    assert_eq!(errors(&review), [""; 0], "{name}");
}

fn refusal(bytes: Vec<u8>) -> String {
    try_review(bytes, None, None).unwrap_err()
}

fn warns(bytes: Vec<u8>, rule: &str) -> bool {
    findings(&review(bytes), Severity::Warning)
        .iter()
        .any(|warning| warning.starts_with(rule))
}

/// Instructions that set the days of 2012 from `first` on, with their left edge at `left`.
fn typeset(first: usize, left: i32) -> String {
    let mut table = truth(2012);
    table.days = table.days[first..first + 2].to_vec();
    let printed = moonpoly_text::print(&table);
    let lines = printed
        .lines()
        .filter(|line| line.is_ascii() && !line.contains('('));
    let shown = String::from_iter(lines.map(|line| format!("({line}) ' ")));
    format!("BT /F 6 Tf 7 TL {left} 330 Td {shown} ET")
}

#[test]
fn nothing_on_top_of_a_scan_hides_it() {
    let digits =
        "2024-03-05 14:22 hdl 2027/31822031483902 ILL 218844107 OCLC 7048152 ISBN 9780707741215";
    let stamp = format!("BT /F 6 Tf 10 3 Td ({digits}) Tj ET");
    for (name, overlay) in OVERLAYS.into_iter().chain([("a stamp", &*stamp)]) {
        gives_two_days(
            name,
            ScannedPage::new(&TWO_DAYS, format!("{PLACED} {overlay}")).saved(),
        );
    }
    let mut damaged = ScannedPage::new(&TWO_DAYS, format!("{PLACED} {stamp}"));
    damaged.picture().set_content(vec![0; 1000]);
    assert!(refusal(damaged.saved()).contains("the content is damaged"));
}

#[test]
fn a_picture_may_be_stretched_or_may_have_oblong_pixels() {
    let stretched = ScannedPage::new(&TWO_DAYS, "1298 0 0 341 0 0 cm /P Do");
    gives_two_days(
        "stretched",
        stretched.with_box("MediaBox", [0, 0, 1298, 341]).saved(),
    );
    let oblong = ScannedPage::new(&TWO_DAYS.resized(649, 682), PLACED);
    gives_two_days(
        "oblong",
        oblong.with_box("MediaBox", [0, 0, 649, 341]).saved(),
    );
}

#[test]
fn a_flate_picture_needs_its_rows_but_not_its_end() {
    let cut = |bytes: fn(usize) -> usize| {
        let mut page = ScannedPage::new(&TWO_DAYS, PLACED);
        let picture = page.picture();
        picture.compress().unwrap();
        picture.set_content(picture.content[..bytes(picture.content.len())].to_vec());
        page.saved()
    };
    gives_two_days("without a checksum", cut(|length| length - 4));
    gives_two_days(
        "without the end of its last block",
        cut(|length| length - 5),
    );
    assert!(refusal(cut(|length| length * 3 / 4)).contains("the content is damaged"));
}

#[test]
fn a_large_inline_picture_is_read() {
    let hex = String::from_iter(TWO_DAYS.pixels().iter().map(|shade| format!("{shade:02x}")));
    let content = format!("649 0 0 341 0 0 cm BI /W 649 /H 341 /CS /G /BPC 8 /F /AHx ID {hex}> EI");
    gives_two_days("inline", ScannedPage::new(&TWO_DAYS, content).saved());
}

#[test]
fn filters_and_their_parameters_are_followed_through_references() {
    let mut document = Document::load(fixture("scans/tiny/group4.pdf")).unwrap();
    let direct = pixels(saved(document.clone()));
    for (id, object) in document.objects.clone() {
        let Object::Stream(mut stream) = object else {
            continue;
        };
        stream.compress().unwrap();
        for key in ["Filter", "DecodeParms"] {
            if let Ok(value) = stream.dict.get(key.as_bytes()).cloned() {
                stream.dict.set(key, document.add_object(value));
            }
        }
        document.set_object(id, stream);
    }
    assert_eq!(pixels(saved(document)), direct);
}

#[test]
fn hidden_text_is_used_only_with_a_warning() {
    let layer = format!("{PLACED} 3 Tr {}", typeset(0, 10));
    let blank = Picture::filled(649, 341, u8::MAX);
    assert!(warns(ScannedPage::new(&blank, &layer).saved(), "ocr-layer"));
    assert!(!warns(
        ScannedPage::new(&TWO_DAYS, &layer).saved(),
        "ocr-layer"
    ));
}

#[test]
fn text_outside_the_crop_box_is_not_on_the_page() {
    let spread = format!("{} {}", typeset(0, 10), typeset(40, 340));
    for (corners, first) in [([0, 0, 324, 341], 0), ([324, 0, 649, 341], 40)] {
        let half = ScannedPage::new(&TWO_DAYS, &spread).with_box("CropBox", corners);
        assert_eq!(table(half.saved()).days, truth(2012).days[first..first + 2]);
    }
}

#[test]
fn below_the_supported_resolution_there_is_a_warning_and_no_certain_fix_by_the_decoder() {
    let page = pixels(std::fs::read(fixture("scans/library.pdf")).unwrap());
    // The page is at 300 dpi, and has one wrong sign.
    for (scale, is_coarse) in [(0.5, false), (0.38, true)] {
        let review = decoded(png(&page.scaled(scale)), Some(&BUILTIN));
        let warnings = findings(&review, Severity::Warning);
        assert_eq!(
            warnings.iter().any(|own| own.starts_with("low-resolution")),
            is_coarse
        );
        assert!(
            errors(&review)
                .iter()
                .any(|own| own.contains("the sign of a3")),
            "{scale}"
        );
        assert_eq!(
            fixed_table(&review).days == review.document.table().days,
            is_coarse
        );
    }
}

#[test]
fn show_through_is_not_an_unread_page_but_faint_print_is_read() {
    let faint = |picture: Picture| {
        let shades = picture.pixels().iter().map(|shade| 204 + shade / 5);
        png(&Picture::new(picture.width(), shades.collect()).unwrap())
    };
    let page = pixels(std::fs::read(fixture("scans/library.pdf")).unwrap());
    let mirrored = page.turned(moonpoly_scan::Orientation::of_tag(2));
    assert!(refusal(faint(mirrored)).contains("no table of daily polynomials is found"));
    gives_two_days("faint", faint(TWO_DAYS.clone()));
}

#[test]
fn a_picture_with_too_long_a_side_or_too_great_a_need_for_memory_is_refused() {
    assert!(refusal(png(&Picture::filled(30_001, 2, 0))).contains("the limit is 30,000 on a side"));
    let mut progressive = std::fs::read(fixture("scans/tiny/progressive.jpg")).unwrap();
    let frame = progressive
        .windows(2)
        .position(|marker| marker == [0xff, 0xc2])
        .unwrap();
    progressive[frame + 5..frame + 9].fill(0x26);
    assert!(
        refusal(progressive).contains("9766 by 9766 pixels in this format needs more than 384 MiB")
    );
}

#[test]
fn a_video_after_a_photo_is_ignored() {
    let photo = std::fs::read(fixture("scans/formats/shadow.jpg")).unwrap();
    gives_two_days(
        "motion photo",
        [&photo[..], b"\0\0\0\x18ftypmp42\xff\xda\0\x02"].concat(),
    );
}

#[test]
fn a_zip_of_pages_is_to_be_unzipped() {
    assert!(refusal(zipped(&[("book/0001.JP2", ""), ("book/0002.jp2", "")])).contains("unzip it"));
}

#[test]
fn a_finding_in_a_scan_is_placed_by_its_page_and_day() {
    let place = regex::Regex::new(r"blotted.jpg \(page 1, January 0\)(\n|: )").unwrap();
    for format in ["text", "concise", "github"] {
        let report = run(
            &["check", "fixtures/scans/blotted.jpg", "--format", format],
            b"",
        )
        .out;
        assert!(place.is_match(&report), "{report}");
    }
}
