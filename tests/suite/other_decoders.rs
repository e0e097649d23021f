//! Has other programs write one small page in many ways, and compares our pixels with theirs or Poppler's.

use std::fs;
use std::path::Path;

use moonpoly_scan::Picture;
use tempfile::TempDir;

use crate::pictures::{OVERLAYS, PLACED, ScannedPage, TWO_DAYS, pixels};
use crate::support::*;

/// Shades by which two right JPEG decoders may differ. IEEE 1180 allows each an error of 1.
const JPEG_TOLERANCE: u8 = 2;
/// Shades by which two conversions from RGB to grey may differ: 1 for rounding, and 1 for weights of 8 bits.
const LUMA_TOLERANCE: u8 = 2;

/// The Netpbm file of `kind` with the size of the page and these `samples`.
fn netpbm(kind: &str, most: &str, samples: impl Iterator<Item = u8>) -> Vec<u8> {
    let header = format!("{kind}\n{} {}\n{most}", TWO_DAYS.width(), TWO_DAYS.height());
    header.bytes().chain(samples).collect()
}

fn bilevel(picture: &Picture) -> Picture {
    let shades = picture
        .pixels()
        .iter()
        .map(|&shade| if shade < 128 { 0 } else { u8::MAX });
    Picture::new(picture.width(), shades.collect()).unwrap()
}

/// A folder with the page as `grey.pgm`, `deep.pgm` of 16 bits, `bilevel.pbm` and `colour.ppm`, and as a TIFF of each.
fn originals() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let shades = || TWO_DAYS.pixels().iter().copied();
    let packed = |eight: &[u8]| {
        (0..)
            .zip(eight)
            .map(|(bit, &shade)| u8::from(shade < 128) << (7 - bit))
            .sum()
    };
    // This tint has the lightness of its shade, since 0.299 × 8 is nearly 0.114 × 21.
    let tinted = |shade: u8| {
        if (21..=247).contains(&shade) {
            [shade + 8, shade, shade - 21]
        } else {
            [shade; 3]
        }
    };
    for (name, bytes) in [
        ("grey.pgm", netpbm("P5", "255\n", shades())),
        (
            "deep.pgm",
            netpbm("P5", "65535\n", shades().flat_map(|shade| [shade; 2])),
        ),
        (
            "bilevel.pbm",
            netpbm(
                "P4",
                "",
                TWO_DAYS.rows().flat_map(|row| row.chunks(8).map(packed)),
            ),
        ),
        (
            "colour.ppm",
            netpbm("P6", "255\n", shades().flat_map(tinted)),
        ),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
        output(
            folder.path(),
            &format!(
                "ppm2tiff -c none {name} {}.tif; : > out",
                &name[..name.len() - 4]
            ),
        );
    }
    folder
}

/// The file `out` that `command` writes in `folder`.
fn output(folder: &Path, command: &str) -> Vec<u8> {
    let result = shell(folder, &format!("set -e; rm -f out; {command}"));
    assert_eq!(result.status, 0, "{command}: {}", result.out);
    fs::read(folder.join("out")).unwrap()
}

fn of_pgm(bytes: &[u8]) -> Picture {
    let header = String::from_utf8_lossy(&bytes[..20]);
    let sides = Vec::from_iter(
        header
            .split_whitespace()
            .skip(1)
            .take(2)
            .map(|side| side.parse::<usize>().unwrap()),
    );
    Picture::new(
        sides[0],
        bytes[bytes.len() - sides[0] * sides[1]..].to_vec(),
    )
    .unwrap()
}

fn assert_alike(ours: &Picture, theirs: &Picture, tolerance: u8, name: &str) {
    assert_eq!(
        (ours.width(), ours.height()),
        (theirs.width(), theirs.height()),
        "{name}"
    );
    let differences = ours
        .pixels()
        .iter()
        .zip(theirs.pixels())
        .map(|(a, b)| a.abs_diff(*b));
    let largest = differences.max().unwrap();
    assert!(largest <= tolerance, "{name}: a pixel differs by {largest}");
}

#[test]
#[ignore = "needs libtiff's tools"]
fn every_lossless_tiff_of_libtiff_gives_back_its_pixels() {
    let folder = originals();
    let any = ["none", "lzw", "zip", "packbits"];
    for (source, expected, tolerance, own) in [
        (
            "bilevel",
            &bilevel(&TWO_DAYS),
            0,
            &["g3", "g3:2d", "g3:fill", "g3:2d:fill", "g4"][..],
        ),
        ("grey", &TWO_DAYS, 0, &["lzw:2", "zip:2"]),
        ("deep", &TWO_DAYS, 0, &["lzw:2"]),
        ("colour", &TWO_DAYS, LUMA_TOLERANCE, &["lzw:2"]),
    ] {
        for compression in any.iter().chain(own) {
            for layout in [
                "-r 7",
                "-r 9999 -f lsb2msb",
                "-t -w 256 -l 128 -B",
                "-t -w 64 -l 512 -8 -f lsb2msb",
            ] {
                let command = format!("tiffcp -c {compression} {layout} {source}.tif out");
                assert_alike(
                    &pixels(output(folder.path(), &command)),
                    expected,
                    tolerance,
                    &command,
                );
            }
        }
    }
}

#[test]
#[ignore = "needs libtiff's tools"]
fn a_jpeg_in_a_tiff_gives_the_pixels_that_libtiff_decodes() {
    let folder = originals();
    for options in [
        "-c jpeg -r 16 grey.tif",
        "-c jpeg -t grey.tif",
        "-c jpeg -r 32 colour.tif",
        "-c jpeg:r -r 16 colour.tif",
    ] {
        let ours = pixels(output(
            folder.path(),
            &format!("tiffcp {options} coded.tif; cp coded.tif out"),
        ));
        let theirs = pixels(output(folder.path(), "tiffcp -c none coded.tif out"));
        assert_alike(&ours, &theirs, JPEG_TOLERANCE + LUMA_TOLERANCE, options);
    }
}

#[test]
#[ignore = "needs libjpeg's tools"]
fn every_jpeg_of_libjpeg_gives_the_pixels_that_it_decodes() {
    let folder = originals();
    fs::write(folder.path().join("apart"), "0; 1; 2;").unwrap();
    let samplings = ["1x1", "2x1", "1x2", "2x2", "4x1"].map(|factors| format!("-sample {factors}"));
    for colours in
        samplings
            .iter()
            .map(String::as_str)
            .chain(["-grayscale", "-grayscale -sample 2x2", "-rgb"])
    {
        for coding in [
            "-optimize",
            "-progressive",
            "-restart 3B",
            "-progressive -restart 1",
            "-progressive -rotate 90",
            "-scans apart",
        ] {
            if colours.contains("gray") && coding.contains("apart") {
                continue;
            }
            let command = format!(
                "cjpeg {colours} colour.ppm | jpegtran {coding} > coded.jpg; cp coded.jpg out"
            );
            let ours = pixels(output(folder.path(), &command));
            let theirs = of_pgm(&output(folder.path(), "djpeg -grayscale coded.jpg > out"));
            let tolerance = JPEG_TOLERANCE + if colours == "-rgb" { LUMA_TOLERANCE } else { 0 };
            assert_alike(&ours, &theirs, tolerance, &command);
        }
    }
}

/// The pixels of `picture` that are outside the range of `other`'s shades around them.
///
/// Poppler may move a picture by a pixel in scaling it, so one pixel in each direction counts as around. Each
/// program smooths edges in its own way, so a pixel may be outside by up to half the range from black to white.
fn unmatched(picture: &Picture, other: &Picture) -> usize {
    let (width, height) = (other.width(), other.height());
    let around = |at: usize, side: usize| at.saturating_sub(1)..side.min(at + 2);
    let is_unmatched = |&(at, &shade): &(usize, &u8)| {
        let rows = around(at / width, height);
        let near = rows
            .flat_map(|y| around(at % width, width).map(move |x| other.pixels()[y * width + x]));
        let (least, most) = (near.clone().min().unwrap(), near.max().unwrap());
        shade.abs_diff(shade.clamp(least, most)) > u8::MAX / 2
    };
    let differing =
        (picture.pixels().iter().enumerate()).filter(|&(at, &shade)| shade != other.pixels()[at]);
    differing.filter(is_unmatched).count()
}

/// Asserts that we render the first page of `pdf` as Poppler does.
pub fn assert_as_poppler(pdf: Vec<u8>, name: &str) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("page.pdf"), &pdf).unwrap();
    let ours = pixels(pdf);
    let (width, height) = (ours.width(), ours.height());
    let command = format!(
        "pdftocairo -png -gray -singlefile -scale-to-x {width} -scale-to-y {height} -W {width} -H {height} page.pdf - > out"
    );
    let theirs = pixels(output(folder.path(), &command));
    assert_eq!((width, height), (theirs.width(), theirs.height()), "{name}");
    assert!(
        unmatched(&Picture::filled(width, height, u8::MAX), &theirs) > 0,
        "{name} is blank"
    );
    assert_eq!(
        [unmatched(&ours, &theirs), unmatched(&theirs, &ours)],
        [0, 0],
        "{name}"
    );
}

#[test]
#[ignore = "needs img2pdf, qpdf, Ghostscript and Poppler"]
fn every_pdf_of_a_picture_is_rendered_as_poppler_renders_it() {
    let folder = originals();
    let ghostscript = "gs -q -sDEVICE=pdfwrite -o out";
    let rewritings = [
        "cp page.pdf out".to_owned(),
        "qpdf --object-streams=generate --linearize page.pdf out".to_owned(),
        "qpdf --qdf --decode-level=all page.pdf out".to_owned(),
        "qpdf --rotate=180 page.pdf out".to_owned(),
        format!("{ghostscript} page.pdf"),
        format!("{ghostscript} -dASCII85EncodePages -dMaxInlineImageSize=9999999 page.pdf"),
    ];
    for picture in [
        "cp grey.tif picture",
        "cp colour.tif picture",
        "tiffcp -c g4 -r 9999 bilevel.tif picture",
        "cjpeg -grayscale colour.ppm > picture",
        "cjpeg -progressive -sample 1x2 colour.ppm > picture",
    ] {
        output(
            folder.path(),
            &format!("{picture}; img2pdf picture -o page.pdf; : > out"),
        );
        for rewriting in &rewritings {
            assert_as_poppler(
                output(folder.path(), rewriting),
                &format!("{picture}; {rewriting}"),
            );
        }
    }
    for name in ["strips.pdf", "tesseract-layer.pdf"] {
        assert_as_poppler(fs::read(fixture("scans/formats").join(name)).unwrap(), name);
    }
}

/// Poppler only extracts the mask. Its own decoder, in version 22.12, adds a stroke of 32 pixels to
/// this one, which neither jbig2dec nor libtiff's fax decoder finds in the same data.
#[test]
#[ignore = "needs Poppler and jbig2dec"]
fn a_layered_scan_has_ink_exactly_where_jbig2dec_decodes_its_mask() {
    let folder = tempfile::tempdir().unwrap();
    let pdf = fs::read(fixture("scans/formats/layered-jbig2.pdf")).unwrap();
    fs::write(folder.path().join("page.pdf"), &pdf).unwrap();
    let mask = pixels(output(
        folder.path(),
        "pdfimages -jbig2 page.pdf layer; jbig2dec -e -t png -o out layer-002.jb2e",
    ));
    assert_alike(&bilevel(&pixels(pdf)), &mask, 0, "the mask");
}

#[test]
#[ignore = "needs Ghostscript and Poppler"]
fn everything_on_top_of_a_scan_is_rendered_as_poppler_renders_it() {
    let folder = tempfile::tempdir().unwrap();
    for (name, overlay) in OVERLAYS {
        let pdf = ScannedPage::new(&TWO_DAYS, format!("{PLACED} {overlay}")).saved();
        fs::write(folder.path().join("page.pdf"), &pdf).unwrap();
        assert_as_poppler(pdf, name);
        assert_as_poppler(
            output(folder.path(), "gs -q -sDEVICE=pdfwrite -o out page.pdf"),
            name,
        );
    }
}
