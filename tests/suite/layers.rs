//! The program shares a package with the library, so the compiler would let it
//! use the internal crates. This keeps it to the public API, and holds the other layers apart too.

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

#[test]
fn no_stage_of_the_proofreader_depends_on_its_pipeline() {
    let mut sources = files_under(&root().join("crates/proof/src"));
    sources
        .retain(|path| !path.parent().unwrap().ends_with("pipeline") && !path.ends_with("lib.rs"));
    assert!(sources.len() > 10);
    for path in sources {
        let source = std::fs::read_to_string(&path).unwrap();
        assert!(!source.contains("pipeline::"), "{}", path.display());
    }
}

#[test]
fn the_verifier_depends_on_the_table_alone() {
    let manifest = std::fs::read_to_string(root().join("crates/verify/Cargo.toml")).unwrap();
    let (_, rest) = manifest.split_once("[dependencies]").unwrap();
    let dependencies = rest.lines().skip(1).take_while(|line| !line.is_empty());
    assert_eq!(
        Vec::from_iter(dependencies),
        ["moonpoly-table.workspace = true"]
    );
}
