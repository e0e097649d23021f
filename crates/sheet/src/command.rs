//! The command that applies a sheet's decisions.

use std::path::Path;

use moonpoly_container::digest;
use moonpoly_review::Document;
use serde::Serialize;

/// What a report calls standard input.
const STANDARD_INPUT: &str = "<stdin>";
/// The most characters taken from a source's name for the names of the files made from it. At 4 bytes each,
/// the whole name is within the 255 bytes that file systems allow.
const LONGEST_STEM: usize = 40;
/// The hexadecimal digits that tell one table's output from another's. Among 100 tables whose names have the
/// same stem, two would share them about once in 3,400 times.
const TAG_DIGITS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
enum Quoting {
    /// The words are quoted in a way that all the other shells read alike.
    #[serde(rename = "any shell")]
    Any,
    #[serde(rename = "sh")]
    Posix,
    PowerShell,
    #[serde(rename = "cmd")]
    Cmd,
}

/// Whether every shell reads `word` as itself between double quotes. PowerShell takes typographic quotation marks
/// for plain ones.
fn is_portable(word: &str) -> bool {
    let is_special = |c: char| c.is_control() || "$`\"%!“”„".contains(c);
    !word.contains(is_special) && !word.contains(r"\\") && !word.ends_with('\\')
}

impl Quoting {
    fn quoted(self, word: &str) -> String {
        let is_plain = |c: char| c.is_alphanumeric() || "-_./:+=".contains(c);
        match self {
            _ if !word.is_empty() && word.chars().all(is_plain) => word.to_owned(),
            Self::Any => format!("\"{word}\""),
            Self::Posix => format!("'{}'", word.replace('\'', r"'\''")),
            Self::PowerShell => {
                let doubled =
                    |c: char| std::iter::repeat_n(c, 1 + usize::from("'‘’‚‛".contains(c)));
                format!("'{}'", String::from_iter(word.chars().flat_map(doubled)))
            }
            // A percent sign can be escaped only outside the quotes, and a backslash just before a quote escapes it.
            Self::Cmd => {
                let parts = word.split('%').map(|part| {
                    let backslashes = &part[part.trim_end_matches('\\').len()..];
                    format!("\"{}{backslashes}\"", part.replace('"', "\"\""))
                });
                Vec::from_iter(parts).join("^%")
            }
        }
    }
}

/// The start of the command as one shell takes it.
#[derive(Serialize)]
struct Opening {
    shell: Quoting,
    text: String,
    /// The same, up to the name of a file of decisions.
    decided: String,
}

/// A `fix` command. The script completes it with the saved file, if there is one, and with the output.
#[derive(Serialize)]
pub struct Command {
    /// There is one, unless the shells need different quotes.
    openings: Vec<Opening>,
    /// The start of the name of the saved file. It is in ASCII, which every browser saves unchanged.
    stem: String,
    /// The name of the table that it writes. No shell treats any of its characters specially.
    output: String,
}

/// The words of the file's own name in `source`, which are the runs of characters that are `wanted`.
fn stem(source: &str, wanted: impl Fn(char) -> bool) -> String {
    let whole = Path::new(source)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let words = Vec::from_iter(whole.split(|c| !wanted(c)).filter(|word| !word.is_empty()));
    if words.is_empty() {
        "moon".to_owned()
    } else {
        words.join("-").chars().take(LONGEST_STEM).collect()
    }
}

fn openings(sources: &[&str], flags: &[String]) -> Vec<Opening> {
    let arguments = sources.iter().map(|&source| match source {
        STANDARD_INPUT => "-".to_owned(),
        _ if source.starts_with('-') => format!("./{source}"),
        _ => source.to_owned(),
    });
    let words = Vec::from_iter(arguments.chain(flags.iter().cloned()));
    let shells: &[Quoting] = if words.iter().all(|word| is_portable(word)) {
        &[Quoting::Any]
    } else {
        &[Quoting::Posix, Quoting::PowerShell, Quoting::Cmd]
    };
    let opening = |&shell: &Quoting| {
        let quoted = Vec::from_iter(words.iter().map(|word| shell.quoted(word)));
        let text = format!("moonpoly fix {}", quoted.join(" "));
        Opening {
            shell,
            decided: format!("{text} --decisions"),
            text,
        }
    };
    shells.iter().map(opening).collect()
}

impl Command {
    /// The command for `document`, which is read with these `flags`. Two tables can have names that differ only
    /// in their folder or extension, or be different pages of one file, so the output's name has a digest of those.
    pub fn new(document: &Document, flags: &[String]) -> Self {
        let sources = Vec::from_iter(document.sources.iter().map(|source| &*source.name));
        let paths = Vec::from_iter(document.identities().into_iter().map(|source| source.name));
        let tag = digest::of_bytes([&paths, flags].concat().join("\n").as_bytes());
        Self {
            openings: openings(&sources, flags),
            stem: format!(
                "decisions-{}",
                stem(sources[0], |c| c.is_ascii_alphanumeric())
            ),
            output: format!(
                "{}-{}-fixed.toml",
                stem(sources[0], char::is_alphanumeric),
                &tag[..TAG_DIGITS]
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(source: &str) -> Vec<String> {
        let openings = openings(&[source], &["--pages".into(), "2,5-".into()]);
        openings.into_iter().map(|opening| opening.text).collect()
    }

    #[test]
    fn an_ordinary_name_is_quoted_once_for_all_shells_and_is_never_a_flag() {
        assert_eq!(
            texts(r"-Ann's (1)\a & b.pdf"),
            [r#"moonpoly fix "./-Ann's (1)\a & b.pdf" --pages "2,5-""#]
        );
    }

    #[test]
    fn a_name_that_some_shell_would_expand_is_quoted_for_each() {
        assert_eq!(
            texts(r"it's $(x) %y%\"),
            [
                r"moonpoly fix 'it'\''s $(x) %y%\' --pages '2,5-'",
                r"moonpoly fix 'it''s $(x) %y%\' --pages '2,5-'",
                r#"moonpoly fix "it's $(x) "^%"y"^%"\\" --pages "2,5-""#,
            ]
        );
    }
}
