//! The name that a table has in source code.

use moonpoly_diagnostic::words::quoted;
use moonpoly_diagnostic::{ErrorKind, Failure};

/// The most characters in a name. It appears twice in some lines of Fortran, which are limited to
/// 132.
const LONGEST: usize = 32;
/// Names that the Fortran module itself declares or calls, and so cannot have as its own name.
const TAKEN: [&str; 5] = ["dp", "horner", "kind", "modulo", "size"];

/// An identifier that every language accepts as a prefix.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a>(&'a str);

impl<'a> Name<'a> {
    /// `text`, if it is such an identifier.
    pub fn new(text: &'a str) -> Result<Self, Failure> {
        // C and C++ reserve names with a leading or a doubled underscore.
        let is_identifier = text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.len() <= LONGEST
            && (text.split('_'))
                .all(|word| !word.is_empty() && word.bytes().all(|c| c.is_ascii_alphanumeric()));
        let remedy = if !is_identifier {
            format!(
                "use up to {LONGEST} letters, digits and single underscores, \
                 beginning with a letter, such as moon_2012"
            )
        } else if TAKEN.contains(&text.to_ascii_lowercase().as_str()) {
            "choose another, since the code uses that word itself".to_owned()
        } else {
            return Ok(Self(text));
        };
        let problem = format!("{} cannot name source code", quoted(text));
        Err(Failure::new(ErrorKind::InvalidArgument, problem).remedy(remedy))
    }

    pub fn as_str(self) -> &'a str {
        self.0
    }
}

/// C and Fortran have a single namespace, so a table needs a name there even if none is given.
impl Default for Name<'_> {
    fn default() -> Self {
        Self("moonpoly")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_some_language_would_refuse_is_no_name() {
        let long = "m".repeat(LONGEST + 1);
        for text in [
            "", "2012", "_m", "m_", "a__b", "a-b", "a b;", "é", "Size", &long,
        ] {
            assert!(Name::new(text).is_err(), "{text}");
        }
    }
}
