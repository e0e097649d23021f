//! Reads moonpoly's own TOML and JSON, taking every number from its text.

mod builder;
mod decisions;
mod json;
mod parsed;
mod retyped;
mod toml;

use moonpoly_table::Irregularity;
use moonpoly_text::{Location, ReadError, Reading, Transcript};

pub use builder::version;
pub use decisions::Decisions;
pub use json::{is_json, without_fence};
use parsed::Parsed;
pub use toml::is_toml;

/// Parses `source`, or failing that what it was before an editor retyped it; it
/// then gives the first place that was retyped too. If both fail, the error that
/// is further on is the one kept.
fn tolerantly<T>(
    source: Transcript<'_>,
    parse: fn(Parsed<'_>) -> Result<T, ReadError>,
) -> Result<(T, Option<Location>), ReadError> {
    // A bare CR is a line end of the same length, so the text keeps its offsets
    // and its strings.
    let with_line_feeds = (!source.text.contains('\n')).then(|| source.text.replace('\r', "\n"));
    let strict = match parse(Parsed::verbatim(
        with_line_feeds.as_deref().unwrap_or(source.text),
        source,
    )) {
        Ok(content) => return Ok((content, None)),
        Err(error) => error,
    };
    match parse(Parsed::folded(&retyped::undo(source))) {
        Ok(content) => Ok((content, strict.location.or(Some(source.locate(0..0))))),
        Err(error) if error.location > strict.location => Err(error),
        Err(_) => Err(strict),
    }
}

fn with_remark((mut reading, retyped): (Reading, Option<Location>)) -> Reading {
    reading.remark_on_all(retyped.as_slice(), Irregularity::Retyped);
    reading
}

pub fn toml(source: Transcript<'_>) -> Result<Reading, ReadError> {
    tolerantly(source, toml::read).map(with_remark)
}

pub fn json(source: Transcript<'_>) -> Result<Reading, ReadError> {
    tolerantly(source, json::read).map(with_remark)
}
