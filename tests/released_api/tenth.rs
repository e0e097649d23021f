//! Several files of decisions.

use moonpoly::{Decisions, Error, Proofreader};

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
