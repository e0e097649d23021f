//! Reads moonpoly's own TOML and JSON, taking every number from its text.

mod builder;
mod json;
mod parsed;
mod retyped;
mod toml;

use moonpoly_table::Irregularity;
use moonpoly_text::{ReadError, Reading, Transcript};

pub use json::{is_json, without_fence};
use parsed::Parsed;
pub use toml::is_toml;

/// Parses `source`, or failing that what it was before an editor retyped it. If
/// both fail, the error that is further on is the one kept.
fn tolerantly(
    source: Transcript<'_>,
    parse: fn(Parsed<'_>) -> Result<Reading, ReadError>,
) -> Result<Reading, ReadError> {
    // A bare CR is a line end of the same length, so the text keeps its offsets
    // and its strings.
    let with_line_feeds = (!source.text.contains('\n')).then(|| source.text.replace('\r', "\n"));
    let strict = match parse(Parsed::verbatim(
        with_line_feeds.as_deref().unwrap_or(source.text),
        source,
    )) {
        Ok(reading) => return Ok(reading),
        Err(error) => error,
    };
    match parse(Parsed::folded(&retyped::undo(source))) {
        Ok(mut reading) => {
            reading.remark(
                strict.location.unwrap_or(source.locate(0..0)),
                Irregularity::Retyped,
            );
            Ok(reading)
        }
        Err(error) if error.location > strict.location => Err(error),
        Err(_) => Err(strict),
    }
}

pub fn toml(source: Transcript<'_>) -> Result<Reading, ReadError> {
    tolerantly(source, toml::read)
}

pub fn json(source: Transcript<'_>) -> Result<Reading, ReadError> {
    tolerantly(source, json::read)
}
