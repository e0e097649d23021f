//! The command that applies a sheet's decisions.

use std::path::Path;

/// What a report calls standard input.
const STANDARD_INPUT: &str = "<stdin>";
/// The most characters taken from a source's name for the names of the files made from it.
const LONGEST_STEM: usize = 60;

pub struct Command {
    /// The name that the decisions are saved under. No shell or system treats
    /// any of its characters specially.
    pub decisions: String,
    /// The command line, quoted for a POSIX shell.
    pub line: String,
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
        let source = Vec::from_iter(arguments).join(" ");
        let flags = String::from_iter(flags.iter().map(|flag| format!(" {}", quoted(flag))));
        let decisions = format!("decisions-{stem}.toml");
        Self {
            line: format!(
                "moonpoly fix {source}{flags} --decisions {decisions} -o {stem}-fixed.toml"
            ),
            decisions,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_word_to_the_shell_and_never_a_flag() {
        assert_eq!(
            Command::new(&["-it's $(x).pdf"], 1, &["--pages".into(), "2,5-".into()]).line,
            r"moonpoly fix './-it'\''s $(x).pdf' --pages 2,5- --decisions decisions-it-s-x-2.toml -o it-s-x-2-fixed.toml"
        );
        assert_eq!(
            Command::new(&["月/"], 0, &[]).decisions,
            "decisions-moon.toml"
        );
    }
}
