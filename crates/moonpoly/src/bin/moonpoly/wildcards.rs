//! Expands `*` and `?` in the names of files. The shells of Windows leave that to the program.

use std::path::{Path, PathBuf};

use glob::MatchOptions;

/// The files that `path` matches, in order, if it has a wildcard and is not itself a file.
fn matches(path: &Path) -> Option<Vec<PathBuf>> {
    let pattern = path
        .to_str()
        .filter(|name| name.contains(['*', '?']) && !path.exists())?;
    let options = MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // A bracket is an ordinary character of a name, and not the start of a class.
    let paths = glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?;
    // An entry that cannot be read is kept, so that reading it reports the cause.
    Some(
        paths
            .map(|entry| entry.unwrap_or_else(|error| error.path().to_owned()))
            .collect(),
    )
}

/// Replaces each pattern among `paths` with its matches. One that has none stays, and is reported as missing.
pub fn expand(paths: &mut Vec<PathBuf>) {
    let expanded = paths.drain(..).flat_map(|path| {
        matches(&path)
            .filter(|found| !found.is_empty())
            .unwrap_or(vec![path])
    });
    *paths = expanded.collect();
}
