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

    /// `Moon2012` for `moon_2012`.
    fn camel_case(self) -> String {
        let words = self.0.split('_').map(|word| word.split_at(1));
        words
            .map(|(initial, rest)| initial.to_ascii_uppercase() + &rest.to_ascii_lowercase())
            .collect()
    }
}

/// `template` with `name` in its slots.
///
/// C and Fortran have a single namespace, so a table without a name is called `moonpoly` there.
/// Rust and Python have modules, and need no prefix.
pub fn fill(template: &str, name: Option<Name<'_>>) -> String {
    let Name(whole) = name.unwrap_or(Name("moonpoly"));
    let prefix = name.map_or(String::new(), |Name(name)| format!("{name}_"));
    template
        .replace("@name@", whole)
        .replace("@NAME@", &whole.to_ascii_uppercase())
        .replace("@prefix@", &prefix.to_ascii_lowercase())
        .replace("@PREFIX@", &prefix.to_ascii_uppercase())
        .replace("@Prefix@", &name.map_or(String::new(), Name::camel_case))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_takes_the_case_of_each_slot() {
        let template = "@name@ @NAME@_H @prefix@eval @PREFIX@DAYS @Prefix@Day";
        assert_eq!(fill(template, None), "moonpoly MOONPOLY_H eval DAYS Day");
        assert_eq!(
            fill(template, Name::new("old_Moon_2").ok()),
            "old_Moon_2 OLD_MOON_2_H old_moon_2_eval OLD_MOON_2_DAYS OldMoon2Day"
        );
    }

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
