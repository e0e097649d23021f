//! Files are replaced atomically, and keep their permissions and links.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use moonpoly_review::Fixes;
use moonpoly_table::{Basis, Quantity};

use crate::support::*;

fn folder_with(name: &str, content: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    folder
}

#[test]
fn write_follows_a_link_and_keeps_permissions_and_every_other_byte() {
    let before = text("almanac-2012.txt").replace('\n', "\r\n");
    let folder = folder_with("moon.txt", &before);
    let (file, link) = (folder.path().join("moon.txt"), folder.path().join("link"));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("moon.txt", &link).unwrap();
    assert_eq!(shell(folder.path(), "moonpoly fix link --write").status, 0);
    assert_eq!(
        fs::read_to_string(&file).unwrap(),
        before
            .replace("3 525-", "3 525+")
            .replace("218 902-", "218 902+")
    );
    assert!(
        link.is_symlink() && fs::metadata(&file).unwrap().permissions().mode() & 0o777 == 0o640
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = folder_with("moon.txt", &text("almanac-2012.txt"));
    let run = shell(
        folder.path(),
        "trap '' XFSZ; ulimit -f 8; moonpoly fix moon.txt --write",
    );
    assert!(
        run.status == 2 && run.out.contains("moon.txt: cannot write it"),
        "{}",
        run.out
    );
    assert_eq!(
        fs::read_to_string(folder.path().join("moon.txt")).unwrap(),
        text("almanac-2012.txt")
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn an_output_never_replaces_its_source() {
    let folder = folder_with("moon.txt", &text("almanac-2012.txt"));
    for command in ["check", "convert", "fix"] {
        assert_eq!(
            shell(
                folder.path(),
                &format!("moonpoly {command} moon.txt -o ./moon.txt")
            )
            .status,
            2
        );
    }
    assert_eq!(
        fs::read_to_string(folder.path().join("moon.txt")).unwrap(),
        text("almanac-2012.txt")
    );
}

#[test]
fn structure_is_fixed_in_the_source_too() {
    let right = text("2019/pdftotext-layout.txt");
    let rows: Vec<&str> = right
        .lines()
        .filter(|line| line.starts_with('a'))
        .take(12)
        .collect();
    let days_exchanged = (0..6).fold(right.clone(), |text, k| {
        text.replace(rows[k], "@")
            .replace(rows[6 + k], rows[k])
            .replace('@', rows[6 + k])
    });
    for wrong in [
        right
            .replace("January 17", "January 11")
            .replace("March 30", "May 30"),
        days_exchanged,
    ] {
        let review = review(wrong);
        let edited = review.edited(Fixes::Certain).unwrap();
        assert!(!edited.fixed.made.is_empty() && edited.fixed.left.is_empty());
        assert_eq!(table(edited.bytes), truth(2019));
    }
    let csv = text("truth-2012.csv");
    assert_eq!(
        review(csv.replace("2012-05-05", "2012-05-25"))
            .edited(Fixes::Certain)
            .unwrap()
            .text,
        csv
    );
}

#[test]
fn a_value_reconstructed_in_toml_is_recorded_there() {
    let review = decoded(
        text("released/format-1.toml").replace("0.0358988", "nan"),
        Some(&BUILTIN),
    );
    let table = table(review.edited(Fixes::Unsafe).unwrap().bytes);
    assert!(table[cell(0, Quantity::Ra, 3)].is_some());
    assert_eq!(
        table
            .corrections
            .iter()
            .map(|correction| correction.basis)
            .collect::<Vec<_>>(),
        [Basis::Reconstructed, Basis::Certain, Basis::Certain]
    );
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let coloured = |environment: &str| {
        shell(
            root(),
            &format!("unset NO_COLOR; {environment} moonpoly check fixtures/almanac-2012.txt"),
        )
        .out
        .contains('\x1b')
    };
    assert_eq!(
        ["", "CLICOLOR_FORCE=1", "CLICOLOR_FORCE=1 NO_COLOR=1"].map(coloured),
        [false, true, false]
    );
}
