//! JSON, with the range of each scalar.
//!
//! serde_json does not report the position of a value. It is therefore given a reader that counts
//! the bytes consumed, and each scalar records the count when it has been parsed.

use std::cell::Cell;
use std::io::{self, Read};
use std::ops::Range;

use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_text::Transcript;
use moonpoly_text::{Fragment, ReadError, Reading, pattern};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::builder::{Builder, Record};
use super::parsed::Parsed;
use super::retyped::FENCE;

/// `text` without surrounding whitespace or a Markdown code fence.
pub fn without_fence(text: Fragment<'_>) -> Fragment<'_> {
    let text = text.trim();
    match text.find(['\n', '\r']).filter(|_| text.starts_with(FENCE)) {
        Some(line_end) => text.skip(line_end).trim_end_of(&['`']).trim(),
        None => text,
    }
}

/// Whether `text` begins with an object, perhaps in a block of code.
pub fn is_json(text: &str) -> bool {
    without_fence(Fragment::new(text))
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with(['"', '}', '“']))
}

/// Whether the JSON `text` is moonpoly's own, which has a numbered format or else one of its other keys.
pub fn is_own_json(text: &str) -> bool {
    pattern!(r#"(?-u)"format"\s*:\s*"?\d|"(?:places|correction)"\s*:"#).is_match(text)
}

/// The offset of the first `//` or `/*` of `text` that is outside a string.
fn first_comment(text: &str) -> Option<usize> {
    let (mut in_string, mut is_escaped) = (false, false);
    text.as_bytes().windows(2).position(|pair| {
        in_string ^= pair[0] == b'"' && !is_escaped;
        is_escaped = pair[0] == b'\\' && !is_escaped;
        !in_string && matches!(pair, b"//" | b"/*")
    })
}

/// Refuses `source` if it is JSON with a comment, which would otherwise be taken for some other format.
pub fn refuse_json_comment(source: Transcript<'_>) -> Result<(), ReadError> {
    let text = without_fence(Fragment::new(source.text));
    let mut lines = text.parts(b'\n').map(Fragment::trim);
    let first =
        lines.find(|line| !line.is_empty() && !line.starts_with("//") && !line.starts_with("/*"));
    let is_bracketed =
        first.is_some_and(|line| line.starts_with(['{', '['])) && text.contains("\":");
    match is_bracketed.then(|| first_comment(&text)).flatten() {
        Some(at) => {
            let mark = text.skip(at).first("//".len());
            let problem = format!(
                "this JSON has a `{}` comment, which JSON does not allow",
                mark.as_str()
            );
            let failure = Failure::new(ErrorKind::Malformed, problem).remedy("remove the comments");
            Err(ReadError::at(source.locate(mark.range()), failure))
        }
        None => Ok(()),
    }
}

thread_local! {
    /// Bytes that the parser has consumed. This is thread-local because `Deserialize` takes no
    /// context.
    static TAKEN: Cell<usize> = const { Cell::new(0) };
}

/// Gives out its bytes one at a time, so that the parser cannot read ahead.
struct Counting<'a>(&'a [u8]);

impl Read for Counting<'_> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let taken = TAKEN.get();
        let (Some(slot), Some(&byte)) = (buffer.first_mut(), self.0.get(taken)) else {
            return Ok(0);
        };
        *slot = byte;
        TAKEN.set(taken + 1);
        Ok(1)
    }
}

/// Where a value stands in the text.
struct Scalar {
    range: Range<usize>,
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        // To find the end of a number, the parser has read one byte beyond it.
        let looked_ahead = raw.get().ends_with(|c: char| c.is_ascii_digit());
        let end = TAKEN.get() - usize::from(looked_ahead);
        Ok(Self {
            range: end.saturating_sub(raw.get().len())..end,
        })
    }
}

fn invalid(parsed: Parsed<'_>, counted: serde_json::Error) -> ReadError {
    // Parse again from a string, because the error then points at the wrong byte and not at the
    // next.
    let error = serde_json::from_str::<Record<IgnoredAny>>(parsed.text)
        .err()
        .unwrap_or(counted);
    let text = parsed.text;
    let line: usize = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1))
        .map(str::len)
        .sum();
    let offset = text.len().min(line + error.column().saturating_sub(1));
    let at = (0..=offset)
        .rfind(|&at| text.is_char_boundary(at))
        .unwrap_or(0);
    let message = error.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or(&message[..], |(cause, _)| cause);
    let failure = Failure::new(
        ErrorKind::Malformed,
        format!("not a valid moonpoly JSON table: {}", visible(cause)),
    );
    ReadError::at(
        parsed.locate(at..at),
        failure.remedy("fix it here").caused_by(error),
    )
}

pub fn read(parsed: Parsed<'_>) -> Result<Reading, ReadError> {
    let mut builder = Builder::new(parsed)?;
    TAKEN.set(0);
    let mut parser = serde_json::Deserializer::from_reader(Counting(parsed.text.as_bytes()));
    let record: Record<Scalar> =
        serde_ignored::deserialize(&mut parser, |key| builder.ignore(&key))
            .and_then(|record| parser.end().map(|()| record))
            .map_err(|error| invalid(parsed, error))?;
    builder.add(record, &|scalar| parsed.literal(scalar.range.clone()))?;
    builder.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_value_knows_its_range() {
        let scalars = ["-0.50", "\"é 1\"", "null", "8e-7", "[1, 2]", "true", "0"];
        for separator in [",", " ,\n "] {
            let text = format!("[{}]", scalars.join(separator));
            TAKEN.set(0);
            let found: Vec<Scalar> = serde_json::from_reader(Counting(text.as_bytes())).unwrap();
            let texts: Vec<&str> = found
                .into_iter()
                .map(|scalar| &text[scalar.range])
                .collect();
            assert_eq!(texts, scalars);
        }
    }
}
