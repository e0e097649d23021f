//! The command that applies a sheet's decisions.

use std::path::Path;

use serde::Serialize;

/// What a report calls standard input.
const STANDARD_INPUT: &str = "<stdin>";
/// The most characters taken from a source's name for the names of the files made from it.
const LONGEST_STEM: usize = 60;

/// The command line, quoted for a POSIX shell. The name of the saved file goes between its two parts.
#[derive(Serialize)]
pub struct Command {
    /// The start of that name. No shell or system treats any of its characters specially.
    stem: String,
    before: String,
    after: String,
}

fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.,/:+=".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// The letters and digits of the file's own name in `source`.
fn stem(source: &str) -> String {
    let whole = Path::new(source)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let words = whole.split(|c: char| !c.is_ascii_alphanumeric());
    let mut stem = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
    stem.truncate(LONGEST_STEM);
    if stem.is_empty() {
        "moon".to_owned()
    } else {
        stem
    }
}

impl Command {
    /// The command for the `sources` of one table, which is file `number` of its sheet counted from 0, and is read
    /// with these `flags`.
    pub fn new(sources: &[&str], number: usize, flags: &[String]) -> Self {
        let stem = match number {
            0 => stem(sources[0]),
            _ => format!("{}-{}", stem(sources[0]), number + 1),
        };
        let arguments = sources.iter().map(|&source| match source {
            STANDARD_INPUT => "-".to_owned(),
            _ if source.starts_with('-') => quoted(&format!("./{source}")),
            _ => quoted(source),
        });
        let words = ["moonpoly", "fix"]
            .map(String::from)
            .into_iter()
            .chain(arguments);
        let flags = flags.iter().map(|flag| quoted(flag));
        Self {
            before: format!(
                "{} --decisions",
                Vec::from_iter(words.chain(flags)).join(" ")
            ),
            after: format!("-o {stem}-fixed.toml"),
            stem: format!("decisions-{stem}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_word_to_the_shell_and_never_a_flag() {
        let command = Command::new(&["-it's $(x).pdf"], 1, &["--pages".into(), "2,5-".into()]);
        assert_eq!(
            command.before,
            r"moonpoly fix './-it'\''s $(x).pdf' --pages 2,5- --decisions"
        );
        assert_eq!(command.stem, "decisions-it-s-x-2");
        assert_eq!(command.after, "-o it-s-x-2-fixed.toml");
        assert_eq!(Command::new(&["月/"], 0, &[]).stem, "decisions-moon");
    }
}
