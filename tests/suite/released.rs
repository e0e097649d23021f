//! Files written by a release open whole in every later one. These fixtures are
//! never rewritten.

use moonpoly_diagnostic::Rule;

use crate::support::*;

#[test]
fn format_1_opens_whole() {
    let whole = table(text("released/format-1.toml"));
    assert_eq!(
        (
            &whole.days,
            whole.corrections.len(),
            whole.example.as_ref().unwrap().figures.len()
        ),
        (&truth(2012).days, 2, 24)
    );
    let varied = table(text("released/format-1-varied.toml"));
    assert_eq!(
        (
            varied.days.len(),
            varied.unreadable(),
            varied.corrections.len(),
            varied.origin.is_some()
        ),
        (4, 1, 4, true)
    );
    for extension in ["json", "txt", "csv"] {
        assert_eq!(
            table(text(&format!("released/format-1-varied.{extension}"))),
            varied,
            "{extension}"
        );
    }
}

#[test]
fn format_2_opens_whole_and_is_written_back_byte_for_byte() {
    let whole = table(text("released/format-2.toml"));
    let record = whole
        .corrections
        .iter()
        .map(|own| (own.basis.key(), own.is_kept));
    assert_eq!(
        Vec::from_iter(record),
        [
            ("confirmed", false),
            ("confirmed", false),
            ("certain", false),
            ("confirmed", false),
            ("confirmed", true)
        ]
    );
    assert_eq!(
        moonpoly_table::schema::to_toml(&whole),
        text("released/format-2.toml").as_bytes()
    );
    for extension in ["json", "txt"] {
        assert_eq!(
            table(text(&format!("released/format-2.{extension}"))),
            whole,
            "{extension}"
        );
    }
}

#[test]
fn the_sources_of_format_3_open_whole_and_are_written_back_byte_for_byte() {
    let whole = table(text("released/format-3-sources.toml"));
    let origins = whole
        .sources
        .iter()
        .map(|source| source.origin.to_string()[..9].to_owned());
    assert_eq!(
        (whole.days.len(), Vec::from_iter(origins)),
        (4, vec!["transcrib".to_owned(), "generated".to_owned()])
    );
    assert_eq!(
        moonpoly_table::schema::to_toml(&whole),
        text("released/format-3-sources.toml").as_bytes()
    );
    for extension in ["json", "txt", "csv"] {
        assert_eq!(
            table(text(&format!("released/format-3-sources.{extension}"))),
            whole,
            "{extension}"
        );
    }
}

#[test]
fn format_3_opens_whole_and_is_written_back_byte_for_byte() {
    let whole = table(text("released/format-3.toml"));
    assert_eq!(
        (&whole.days[..], whole.regenerated()),
        (&truth(2012).days[..2], 2)
    );
    assert_eq!(
        moonpoly_table::schema::to_toml(&whole),
        text("released/format-3.toml").as_bytes()
    );
    for extension in ["json", "txt", "csv"] {
        assert_eq!(
            table(text(&format!("released/format-3.{extension}"))),
            whole,
            "{extension}"
        );
    }
}

#[test]
fn every_rule_is_explained() {
    let page = std::fs::read_to_string(root().join("docs/rules.md")).unwrap();
    for rule in Rule::ALL {
        assert!(
            page.contains(&format!("| `{}` |", rule.key())),
            "{}",
            rule.key()
        );
    }
}
