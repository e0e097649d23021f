//! Reads moonpoly's own TOML and JSON, taking every number from its text.

mod builder;
mod decisions;
mod json;
mod parsed;
mod retyped;
mod toml;

use moonpoly_diagnostic::SourceDefect;
use moonpoly_text::{Location, ReadError, Reading, Transcript};

pub use builder::version;
pub use decisions::{Decisions, SourceIdentity};
pub use json::{is_json, is_own_json, refuse_json_comment, without_fence};
use parsed::Parsed;
pub use toml::is_toml;

/// Parses `source`. If that fails, it undoes a word processor's changes and tries again, and then
/// also returns where the first attempt failed. If both fail, it returns the error that is further
/// on.
fn parse_with_retry<T>(
    source: Transcript<'_>,
    parse: fn(Parsed<'_>) -> Result<T, ReadError>,
) -> Result<(T, Option<Location>), ReadError> {
    // Replacing a bare CR with LF keeps the offsets of the text and the content of its strings.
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

fn with_defect((mut reading, retyped): (Reading, Option<Location>)) -> Reading {
    reading.report_all(retyped.as_slice(), SourceDefect::Retyped);
    reading
}

pub fn toml(source: Transcript<'_>) -> Result<Reading, ReadError> {
    parse_with_retry(source, toml::read).map(with_defect)
}

pub fn json(source: Transcript<'_>) -> Result<Reading, ReadError> {
    parse_with_retry(source, json::read).map(with_defect)
}
