//! The publishers' own texts, which cannot be part of the repository.

use moonpoly::{Edition, Fix, Proofreader, Report, Severity};
use moonpoly_table::Quantity;

use crate::almanac::two_wrong_signs;
use crate::recipes::{RECIPES, found, has_only};
use crate::support::*;

#[test]
#[ignore = "needs ../shared"]
fn the_whole_document_has_two_wrong_signs() {
    two_wrong_signs("../shared/samples/2012/document.txt", [266, 1051]);
}

#[test]
#[ignore = "needs ../shared"]
fn other_editions_are_read_exactly_and_pass() {
    let read = |name: &str| {
        review(std::fs::read(root().join("../shared/samples/other-editions").join(name)).unwrap())
    };
    let (old, new) = (read("2002-copied-from-pdf.txt"), read("2018-one-day.txt"));
    assert_eq!([errors(&old), errors(&new)], [[""; 0]; 2]);
    let (old, new) = (old.document.table(), new.document.table());
    assert_eq!(
        old.days
            .iter()
            .map(|day| day.date.to_string())
            .collect::<Vec<_>>(),
        ["2002-08-28", "2002-08-29", "2002-09-05", "2002-09-06"]
    );
    assert_eq!(
        [
            old[cell(0, Quantity::Ra, 0)],
            old[cell(3, Quantity::Dec, 5)]
        ],
        [Some(293_584_634), Some(-4789)]
    );
    assert_eq!(
        (
            new.decimals.hp,
            new[cell(0, Quantity::Hp, 3)],
            new[cell(0, Quantity::Dec, 0)]
        ),
        (7, Some(-520), Some(-163_099_733))
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_methods_give_every_digit_of_the_other_editions() {
    for (name, year, cells) in [
        ("other-editions/2002-copied-from-pdf.txt", 2002, 68),
        ("other-editions/2018-one-day.txt", 2018, 17),
        ("editions/made-1997.csv", 1997, 6239),
    ] {
        let report = Proofreader::new()
            .check_file(root().join("../shared/samples").join(name))
            .unwrap();
        let matched = &report.summary().editions[0];
        assert_eq!(
            (
                matched.edition.map(Edition::year),
                matched.compared,
                matched.identical
            ),
            (Some(year), cells, cells)
        );
    }
}

fn recipe(name: &str) -> Report {
    let path = format!("../shared/samples/recipes/{name}.csv");
    Proofreader::new().check_file(root().join(path)).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_whole_of_each_recipe_gets_its_causes() {
    for (name, causes, severity) in RECIPES {
        let report = recipe(name);
        if name != "iau1980" {
            has_only(&report, causes, severity);
            continue;
        }
        // Its method is nearly a known one, so two cells that differ from that in the last digit get warnings too.
        let rules = Vec::from_iter(
            found(&report)
                .iter()
                .map(|finding| (finding.rule, finding.causes.as_deref())),
        );
        let suspect = ("suspect-coefficient", None);
        assert_eq!(rules, [suspect, suspect, ("other-recipe", Some(causes))]);
        assert_eq!(report.repair(Fix::Certain).made.len(), 0);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_table_of_one_recipe_has_a_seam() {
    for file in std::fs::read_dir(root().join("../shared/samples/recipes")).unwrap() {
        let path = file.unwrap().path();
        let seams = review(std::fs::read(&path).unwrap()).summary.seams;
        assert_eq!(seams, [], "{}", path.display());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_coast_guard_s_tables_are_noisy_and_one_has_a_month_astray() {
    has_only(&recipe("coast-guard-2015"), &["noisy"], Severity::Warning);
    let report = recipe("coast-guard-2010");
    let [astray, noisy] = found(&report)[..] else {
        panic!("{:?}", found(&report))
    };
    assert!(
        astray
            .message
            .starts_with("2010 October 1 to 2010 October 31 is up to 4.0° from DE440")
    );
    assert_eq!(noisy.causes.as_deref(), Some(&["noisy"][..]));
    assert_eq!(report.repair(Fix::Likely).made.len(), 0);
}

#[test]
#[ignore = "needs ../shared"]
fn the_largest_producers_files_are_refused_or_lose_no_page_unseen() {
    let read =
        |name: &str| std::fs::read(root().join("../shared/samples/producers").join(name)).unwrap();
    assert!(
        try_review(read("tesseract.hocr"), None, None)
            .unwrap_err()
            .contains("this is hOCR")
    );
    let mixed = review(read("text-page-and-image-page.pdf"));
    assert_eq!(errors(&mixed), [""; 0]);
    assert_eq!(mixed.document.table().days, truth(2012).days[..32]);
}

/// The days that `convert` gives for the scan at `path` below the samples.
fn recognised(path: &str) -> moonpoly_table::Table {
    table(std::fs::read(root().join("../shared/samples").join(path)).unwrap())
}

#[test]
#[ignore = "needs ../shared"]
fn at_most_one_cell_in_200_is_misread_in_the_files_of_scanning_software() {
    for (folder, scan, days) in [
        ("page-1", "clean", 16),
        ("clean", "clean", 48),
        ("library", "library", 48),
    ] {
        let mut printed = recognised(&format!("scans/{scan}/printed.csv"));
        printed.days.truncate(days);
        let files = std::fs::read_dir(root().join("../shared/samples/scanner-files").join(folder));
        for file in files.unwrap() {
            let name = file.unwrap().file_name().into_string().unwrap();
            let read = recognised(&format!("scanner-files/{folder}/{name}"));
            assert_eq!(read.days.len(), days, "{name}");
            assert!(
                200 * differences(&printed, &read).len() <= printed.cells().count(),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_files_of_feeders_and_film_have_at_most_one_cell_misread() {
    let folder = root().join("../shared/samples/scanner-files/more");
    for file in std::fs::read_dir(folder).unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_some_and(|extension| extension != "csv") {
            let own = std::fs::read(path.with_extension("truth.csv"));
            let mut printed = own.map_or_else(|_| recognised("scans/clean/printed.csv"), table);
            printed.days.truncate(16);
            assert!(
                differences(&printed, &table(std::fs::read(&path).unwrap())).len() <= 1,
                "{path:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn docling_s_own_json_gives_the_truth() {
    let [read, right] = ["json", "truth.csv"]
        .map(|ending| recognised(&format!("converters/json-wrapper-2.{ending}")));
    assert_eq!(read.days, right.days);
}

#[test]
#[ignore = "needs ../shared"]
fn a_stamped_scan_and_a_cropped_spread_give_the_truth() {
    for (name, days) in [
        ("scan-with-stamp.pdf", 16),
        ("two-up-split-by-cropbox.pdf", 32),
    ] {
        let fixed = run(
            &["fix", &format!("../shared/samples/producers/{name}")],
            b"",
        );
        assert_eq!(
            (fixed.status, &table(fixed.out).days[..]),
            (0, &truth(2012).days[..days]),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs ../shared and Poppler"]
fn jbig2_with_shared_symbols_is_rendered_as_poppler_renders_it() {
    let path = root().join("../shared/samples/scanner-files/page-1/jbig2-globals.pdf");
    crate::other_decoders::assert_as_poppler(std::fs::read(path).unwrap(), "jbig2enc");
}

#[test]
#[ignore = "needs ../shared"]
fn a_layered_scan_is_read_at_least_as_well_as_poppler_s_rendering_of_it() {
    /// The cells that are misread in `pdftoppm -r 150` of the file.
    const BY_POPPLER: usize = 38;

    let read = recognised("scanner-files/other/poor-mrc.pdf");
    assert!(differences(&recognised("scans/poor/printed.csv"), &read).len() <= BY_POPPLER);
}

#[test]
#[ignore = "needs ../shared"]
fn a_retake_leaves_no_unreadable_cell_and_only_the_page_s_misprint() {
    let proofreader = Proofreader::new().match_editions(false);
    let report = proofreader
        .check_file(root().join("../shared/samples/several/retake"))
        .unwrap();
    assert_eq!(
        (report.as_read().unreadable_cells(), report.errors().count()),
        (0, 1)
    );
}
