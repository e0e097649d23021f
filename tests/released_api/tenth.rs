//! Several files of decisions, and templates.

use moonpoly::{Decisions, Error, Fix, Format, Proofreader, Template};

const ALMANAC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/almanac-2012.txt");

#[test]
fn decisions_know_their_source() -> Result<(), Error> {
    let decisions = Decisions::from_bytes("d.toml", b"format = 1\n[[source]]\nname = 'moon.txt'")?;
    let proofreader: Proofreader = Proofreader::new().add_decisions(decisions.clone());
    let answers: [bool; 2] = [
        decisions.names_source("./moon.txt"),
        decisions.applies_to(&proofreader.check_file(ALMANAC)?),
    ];
    assert_eq!(answers, [true, false]);
    Ok(())
}

#[test]
fn a_table_is_written_in_any_layout() -> Result<(), Error> {
    implement!(Template => Clone + std::fmt::Debug + Send + Sync);
    assert!(Template::open("absent.jinja").is_err());
    let template: Template = Template::new("name", "{{ name }}")?;
    let table = Proofreader::new().check_file(ALMANAC)?.fixed(Fix::Certain);
    let text: String = table.write_template(&template, Some("luna"))?;
    assert_eq!(
        [&*text, Format::JavaScript.key(), Format::Html.key()],
        ["luna", "javascript", "html"]
    );
    Ok(())
}
