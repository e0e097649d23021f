//! TOML, parsed in pieces.

use std::ops::Range;

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_text::{ReadError, Reading, pattern};
use toml::{Spanned, Value};

use super::builder::{Builder, Record};
use super::parsed::Parsed;

/// The approximate number of bytes parsed at a time. The parser needs about 30 times the size of
/// its input.
const PIECE: usize = 1 << 18;
/// A table's first key must be within this many lines, which leaves room for comments.
const OPENING_LINES: usize = 200;

/// Whether `text` has the key `format` or a `[[day]]` near its start.
pub fn is_toml(text: &str) -> bool {
    let end = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).nth(OPENING_LINES - 1);
    let opening = &text[..end.unwrap_or(text.len())];
    // Most texts have neither word, and then the pattern need not be compiled.
    (opening.contains("[[") || opening.to_ascii_lowercase().contains("format"))
        && opening.split(['\n', '\r']).any(|line| {
            pattern!(r#"^[^#=]{0,3}(?:\[\[ *(?i-u:day) *\]\]|(?i-u:format)[^=]{0,3}=)"#)
                .is_match(line.trim_start())
        })
}

/// The end of the piece of `text` that begins at `start`: just before a day.
fn piece_end(text: &str, start: usize) -> usize {
    let line_end =
        (start + PIECE..text.len()).find(|&at| text.as_bytes()[at..].starts_with(b"\n[[day]]"));
    line_end.map_or(text.len(), |at| at + 1)
}

fn shifted(range: Range<usize>, start: usize) -> Range<usize> {
    start + range.start..start + range.end
}

/// Converts a parser's `error` in the piece that begins at `start`. `kind` names the sort of file.
pub fn invalid(kind: &str, parsed: Parsed<'_>, start: usize, error: toml::de::Error) -> ReadError {
    let problem = format!("not a valid {kind}: {}", visible(error.message().trim()));
    ReadError {
        location: error
            .span()
            .map(|range| parsed.locate(shifted(range, start))),
        failure: Failure::new(ErrorKind::Malformed, problem)
            .remedy("fix this line")
            .caused_by(error),
    }
}

pub fn read(parsed: Parsed<'_>) -> Result<Reading, ReadError> {
    let mut builder = Builder::new(parsed)?;
    let mut start = 0;
    while start < parsed.text.len() {
        let end = piece_end(parsed.text, start);
        let record: Record<Spanned<Value>> = toml::Deserializer::parse(&parsed.text[start..end])
            .and_then(|piece| serde_ignored::deserialize(piece, |key| builder.ignore(&key)))
            .map_err(|error| invalid("moonpoly TOML table", parsed, start, error))?;
        builder.add(record, &|value| {
            parsed.literal(shifted(value.span(), start))
        })?;
        start = end;
    }
    builder.finish()
}
