//! Pages of a PDF that are damaged, or hold something other than text.

use lopdf::{Document, Object, Stream};
use moonpoly_diagnostic::Severity;

use crate::containers::{pdf, saved};
use crate::support::*;

/// 2019 with `change` made to the stream of its second page.
fn with_second_page(change: impl Fn(&mut Stream)) -> Vec<u8> {
    let mut document = Document::load(fixture("2019/pages.pdf")).unwrap();
    let content = document.get_page_contents(document.get_pages()[&2])[0];
    let stream = document
        .get_object_mut(content)
        .and_then(Object::as_stream_mut)
        .unwrap();
    stream.decompress().unwrap();
    change(stream);
    saved(document)
}

fn showing(content: impl AsRef<[u8]>) -> Vec<u8> {
    with_second_page(|stream| stream.set_content(content.as_ref().to_vec()))
}

fn only_error(bytes: &[u8]) -> String {
    let review = review(bytes);
    assert_eq!(review.document.table().days.len(), 367 - 16);
    let [error] = &errors(&review)[..] else {
        panic!("{:?}", errors(&review))
    };
    error.clone()
}

#[test]
fn a_page_that_breaks_off_is_an_error_that_names_it() {
    let changes: [fn(&mut Stream); 4] = [
        |stream| stream.set_content([&stream.content[..], b" BT (never closed"].concat()),
        |stream| stream.set_content([&stream.content[..], b" /Missing Do"].concat()),
        |stream| stream.dict.set("Filter", "UnknownDecode"),
        |stream| {
            stream.compress().unwrap();
            stream.set_content(stream.content[..stream.content.len() / 2].to_vec());
        },
    ];
    for change in changes {
        let error = only_error(&with_second_page(change));
        assert!(
            error.starts_with("unread-page: cannot read page 2: the content is damaged"),
            "{error}"
        );
    }
}

#[test]
fn a_picture_where_days_are_missing_is_an_error_and_keeps_source_code_from_being_written() {
    let picture = showing("q 500 0 0 700 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q");
    assert!(only_error(&picture).contains("page 2: no table can be recognised"));
    assert!(
        only_error(&showing("0 0 m 1 2 3 4 5 6 c f ".repeat(3000)))
            .contains("page 2: no table can be recognised")
    );
    assert_eq!(run(&["convert", "-"], &picture).status, 1);
    assert_eq!(run(&["fix", "-", "--to", "c"], &picture).status, 2);
}

#[test]
fn a_page_of_prose_is_counted_and_a_blank_one_is_not() {
    let unused = |bytes: Vec<u8>| {
        let mut warnings = findings(&review(bytes), Severity::Warning);
        warnings.retain(|warning| warning.starts_with("ignored-input"));
        warnings
    };
    assert_eq!(
        unused(showing("BT /None 9 Tf 50 700 Td (Notes on the Moon) Tj ET")),
        ["ignored-input: page 2 not used: text, but no coefficients"]
    );
    assert_eq!(unused(showing("")), [""; 0]);
}

#[test]
fn a_pdf_that_lacks_pages_or_names_no_characters_is_refused() {
    let mut short = pdf(b"BT /F 8 Tf (1) Tj ET".into(), "");
    let pages = short
        .catalog()
        .unwrap()
        .get(b"Pages")
        .unwrap()
        .as_reference()
        .unwrap();
    short.get_dictionary_mut(pages).unwrap().set("Count", 3);
    let mut unlisted = short.clone();
    unlisted.objects.remove(&pages);
    let unnamed = pdf(
        format!("BT /F 8 Tf 20 700 Td <{}> Tj ET", "01".repeat(99)).into(),
        "",
    );
    for (document, expected) in [
        (short, "it lists 3 pages but holds 1"),
        (unlisted, "its list of pages is damaged"),
        (unnamed, "page 1: the fonts have no character map"),
    ] {
        let refusal = try_review(saved(document), None, None).unwrap_err();
        assert!(refusal.contains(expected), "{refusal}");
    }
}
