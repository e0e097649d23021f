//! The program shares a package with the library, so the compiler would let it
//! use the internal crates. This keeps it to the public API.

use std::path::{Path, PathBuf};

use crate::support::root;

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap();
    entries
        .map(|entry| entry.unwrap().path())
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

#[test]
fn the_program_uses_the_library_and_no_internal_crate() {
    let sources = files_under(&root().join("crates/moonpoly/src/bin"));
    assert!(sources.len() > 10);
    for path in sources {
        let source = std::fs::read_to_string(&path).unwrap();
        assert!(!source.contains("moonpoly_"), "{}", path.display());
    }
}
