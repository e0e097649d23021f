//! The text that a parser is given, with the mapping from its offsets to the source.

use std::ops::Range;

use moonpoly_diagnostic::words::quoted;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::Date;
use moonpoly_text::fold::Folded;
use moonpoly_text::{Fragment, Location, ReadError, Transcript};

const QUOTES: [char; 2] = ['"', '\''];

/// The error for a file that does not follow its format.
pub fn malformed(
    location: Location,
    problem: impl Into<String>,
    remedy: Option<String>,
) -> ReadError {
    ReadError::at(
        location,
        Failure {
            remedy,
            ..Failure::new(ErrorKind::Malformed, problem)
        },
    )
}

#[derive(Clone, Copy)]
pub struct Parsed<'a> {
    pub text: &'a str,
    source: Transcript<'a>,
    /// Present unless the text has the offsets of the source.
    folded: Option<&'a Folded<'a>>,
}

impl<'a> Parsed<'a> {
    /// `text`, which has the offsets of `source`.
    pub fn verbatim(text: &'a str, source: Transcript<'a>) -> Self {
        Self {
            text,
            source,
            folded: None,
        }
    }

    pub fn folded(folded: &'a Folded<'a>) -> Self {
        Self {
            text: folded.text().as_str(),
            source: folded.source(),
            folded: Some(folded),
        }
    }

    pub fn locate(self, range: Range<usize>) -> Location {
        match self.folded {
            Some(folded) => folded.locate_range(range),
            None => self.source.locate(range),
        }
    }

    /// The position of the first occurrence of `key`, or else the start of the text.
    pub fn locate_key(self, key: &str) -> Location {
        let at = self.text.find(key).unwrap_or(0);
        self.locate(at..at)
    }

    pub fn after(self, location: Location) -> Location {
        self.source.after(location)
    }

    pub fn literal(self, range: Range<usize>) -> Literal<'a> {
        let bare = Fragment::new(self.text)
            .slice(range)
            .trim_start_of(&QUOTES)
            .trim_end_of(&QUOTES);
        Literal {
            text: bare.as_str(),
            location: self.locate(bare.range()),
        }
    }
}

/// A scalar without its quotes.
#[derive(Clone, Copy)]
pub struct Literal<'a> {
    pub text: &'a str,
    pub location: Location,
}

impl Literal<'_> {
    /// Parses the literal with `parse`. `expected` describes a valid value for the error message.
    pub fn read<T>(
        self,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, ReadError> {
        parse(self.text).ok_or_else(|| {
            malformed(
                self.location,
                format!("cannot use {}", quoted(self.text)),
                Some(format!("write {expected}")),
            )
        })
    }

    pub fn date(self) -> Result<Date, ReadError> {
        self.read("a date such as 2012-01-21", Date::parse)
    }
}
