//! What Windows needs, as far as it can be tested on any system.

use crate::support::*;

#[test]
fn wildcards_are_expanded_if_the_shell_has_left_them() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = folder.path().join("shelf [1]");
    std::fs::create_dir(&shelf).unwrap();
    for name in ["b.txt", "a.txt", ".hidden.txt"] {
        std::fs::copy(fixture("typists/february.txt"), shelf.join(name)).unwrap();
    }
    let pattern = |name: &str| shelf.join(name).to_str().unwrap().to_owned();
    let names = |name: &str| {
        let report: serde_json::Value =
            serde_json::from_str(&run(&["check", &pattern(name), "--format", "json"], b"").out)
                .unwrap();
        Vec::from_iter(
            report["files"]
                .as_array()
                .unwrap()
                .iter()
                .map(|file| file["path"].as_str().unwrap().to_owned()),
        )
    };
    assert_eq!(names("*"), [pattern("a.txt"), pattern("b.txt")]);
    assert_eq!(names("b.tx?"), [pattern("b.txt")]);
    assert_eq!(
        run(&["fix", &pattern("*.txt")], b"")
            .out
            .matches("[[source]]")
            .count(),
        2
    );
    assert!(
        run(&["convert", &pattern("*.csv")], b"")
            .err
            .contains("*.csv")
    );
}
