//! PDFs and workbooks, built here.

use std::io::{Cursor, Write};

use lopdf::{Document, Object, Stream, dictionary};
use moonpoly_review::Fixes;
use moonpoly_table::Date;

use crate::support::*;

/// A one-page PDF in Courier. Its content may call the form `/X`, whose content
/// is `form`.
pub fn pdf(content: Vec<u8>, form: &str) -> Document {
    let mut document = Document::with_version("1.5");
    let (pages, resources) = (document.new_object_id(), document.new_object_id());
    let font = document
        .add_object(dictionary! {"Type" => "Font", "Subtype" => "Type1", "BaseFont" => "Courier"});
    let form = document.add_object(Stream::new(
        dictionary! {"Subtype" => "Form", "Resources" => resources},
        form.into(),
    ));
    document.objects.insert(
        resources,
        dictionary! {"Font" => dictionary! {"F" => font}, "XObject" => dictionary! {"X" => form}}
            .into(),
    );
    let content = document.add_object(Stream::new(dictionary! {}, content));
    let page = document
        .add_object(dictionary! {"Type" => "Page", "Parent" => pages, "Contents" => content});
    document.objects.insert(
        pages,
        dictionary! {"Type" => "Pages", "Kids" => vec![page.into()], "Count" => 1, "Resources" => resources}
            .into(),
    );
    let catalog = document.add_object(dictionary! {"Type" => "Catalog", "Pages" => pages});
    document.trailer.set("Root", catalog);
    document
}

pub fn saved(mut document: Document) -> Vec<u8> {
    let mut bytes = Vec::new();
    document.compress();
    document.save_to(&mut bytes).unwrap();
    bytes
}

pub fn zipped(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive
            .start_file(
                *name,
                zip::write::SimpleFileOptions::default().compression_level(Some(1)),
            )
            .unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn xlsx(rows: &str) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(
            r#"<Relationships><Relationship Id="r1" Type="{kind}" Target="{target}"/></Relationships>"#
        )
    };
    zipped(&[
        (
            "_rels/.rels",
            &relation("officeDocument", "xl/workbook.xml"),
        ),
        (
            "xl/workbook.xml",
            r#"<workbook xmlns:r="r"><sheets><sheet name="Moon" sheetId="1" r:id="r1"/></sheets></workbook>"#,
        ),
        (
            "xl/_rels/workbook.xml.rels",
            &relation("worksheet", "worksheets/sheet1.xml"),
        ),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#,
        ),
        (
            "xl/worksheets/sheet1.xml",
            &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ),
    ])
}

pub fn ods(rows: &str) -> Vec<u8> {
    let table = format!(
        r#"<office:body><office:spreadsheet><table:table table:name="Moon">{rows}</table:table></office:spreadsheet></office:body>"#
    );
    zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        (
            "META-INF/manifest.xml",
            "<manifest:manifest></manifest:manifest>",
        ),
        (
            "content.xml",
            &format!("<office:document-content>{table}</office:document-content>"),
        ),
    ])
}

/// `csv` as the two kinds of workbook, with real dates and numbers, from row 3
/// and column B on.
pub fn workbooks(csv: &str) -> [Vec<u8>; 2] {
    let (mut excel, mut open) = (
        String::new(),
        r#"<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>"#
            .to_owned(),
    );
    for (line, row) in csv.lines().zip(3..) {
        excel += &format!(r#"<row r="{row}">"#);
        open += "<table:table-row><table:table-cell/>";
        for (field, column) in line
            .split(',')
            .zip('B'..)
            .filter(|(field, _)| !field.is_empty())
        {
            let (own, other) = match (Date::parse(field), field.parse::<f64>()) {
                (Some(date), _) => (
                    format!(r#"s="1"><v>{}</v>"#, date.number() + 36_526),
                    format!(r#""date" office:date-value="{date}">"#),
                ),
                (_, Ok(number)) => (
                    format!("><v>{number:E}</v>"),
                    format!(r#""float" office:value="{number}">"#),
                ),
                _ => (
                    format!(r#"t="inlineStr"><is><t>{field}</t></is>"#),
                    format!(r#""string"><text:p>{field}</text:p>"#),
                ),
            };
            excel += &format!(r#"<c r="{column}{row}" {own}</c>"#);
            open += &format!("<table:table-cell office:value-type={other}</table:table-cell>");
        }
        excel += "</row>";
        open += r#"<table:table-cell table:number-columns-repeated="16000"/></table:table-row>"#;
    }
    [xlsx(&excel), ods(&open)]
}

#[test]
fn workbooks_are_read_and_findings_name_the_cell() {
    for workbook in workbooks(&text("truth-2012.csv").replace("0.0358988", "-0.0358988")) {
        let review = review(workbook);
        assert_eq!(fixed_table(&review).days, truth(2012).days);
        assert_eq!(
            review.document.label(review.findings[0].location),
            "input (Moon!G4):4:7"
        );
        let refusal = review.edited(Fixes::Certain).unwrap_err();
        assert!(
            refusal
                .problem
                .ends_with("a workbook cannot be edited in place")
        );
    }
}

/// The first page of 2019 as lines of PDF text, with `minus` for its minus
/// signs.
fn first_page(minus: &str) -> Vec<String> {
    text("2019/pdftotext-layout.txt")
        .split('\x0c')
        .next()
        .unwrap()
        .lines()
        .map(|line| line.replace('·', ".").replace('−', minus))
        .collect()
}

#[test]
fn a_pdf_is_read_however_its_text_is_placed() {
    let lines = |minus| {
        format!(
            "BT /F 8 Tf 9 TL 20 800 Td {} ET",
            first_page(minus)
                .iter()
                .map(|line| format!("({line}) ' "))
                .collect::<String>()
        )
    };
    // Bottom line first, with each space as kerning.
    let kerned = first_page("-")
        .iter()
        .enumerate()
        .rev()
        .map(|(n, line)| {
            format!(
                "BT /F 1 Tf 8 0 0 8 20 {} Tm [({})] TJ ET ",
                800 - 9 * n,
                line.replace(' ', ") -600 (")
            )
        })
        .collect::<String>();
    for (content, form) in [
        (lines("-"), String::new()),
        (lines("\\000"), String::new()),
        (kerned, String::new()),
        ("q 0 0.6 -0.6 0 550 20 cm /X Do Q".to_owned(), lines("-")),
    ] {
        assert_eq!(
            table(saved(pdf(content.into(), &form))).days,
            truth(2019).days[..16]
        );
    }
}

#[test]
fn a_finding_in_a_pdf_has_its_page() {
    let mut document = Document::load(fixture("2019/pages.pdf")).unwrap();
    let page = document.get_pages()[&2];
    let content = String::from_utf8_lossy(&document.get_page_content(page))
        .replace("(4114 233)", "(4141 233)");
    document.change_page_content(page, content.into()).unwrap();
    let bytes = saved(document);
    let review = review(bytes.clone());
    assert_eq!(
        errors(&review),
        ["wrong-coefficient: two digits of a2 are swapped (right ascension, 2019 January 16)"]
    );
    assert!(
        review
            .document
            .label(review.findings[0].location)
            .starts_with("input (page 2):8:")
    );
    let diff = run(&["fix", "-", "--diff"], &bytes);
    assert!(diff.status == 2 && diff.err.contains("a PDF cannot be edited in place"));
}

#[test]
fn a_file_that_cannot_be_read_says_what_it_is() {
    let mut locked = pdf(b"BT /F 8 Tf (1) Tj ET".into(), "");
    locked
        .trailer
        .set("ID", vec![Object::string_literal("0123456789abcdef"); 2]);
    let version = lopdf::EncryptionVersion::V2 {
        document: &locked,
        owner_password: "a",
        user_password: "b",
        key_length: 128,
        permissions: lopdf::Permissions::all(),
    };
    let state = lopdf::EncryptionState::try_from(version).unwrap();
    locked.encrypt(&state).unwrap();
    let mut encrypted = Vec::new();
    locked.save_to(&mut encrypted).unwrap();
    for (bytes, expected) in [
        (encrypted, "this PDF is encrypted"),
        (
            saved(pdf(
                b"500 0 0 700 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI".into(),
                "",
            )),
            "no table of daily polynomials is found in its pictures",
        ),
        (
            b"%PDF-1.4 and nothing more".into(),
            "this PDF cannot be read",
        ),
        (zipped(&[("moon.txt", "")]), "not an xlsx or ods workbook"),
        (
            xlsx("")[..200].to_vec(),
            "this workbook or document cannot be read",
        ),
        (b"\x89PNG\r\n".into(), "this PNG cannot be read"),
        (b"GIF89a".into(), "this picture is in GIF"),
        (
            std::fs::read(fixture("de405-2012.bsp")).unwrap(),
            "this is an ephemeris, not a table",
        ),
    ] {
        let refusal = try_review(bytes, None, None).unwrap_err();
        assert!(refusal.contains(expected), "{refusal}");
    }
}
