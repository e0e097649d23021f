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

#[test]
fn no_output_replaces_an_input() {
    let folder = folder_with("moon.csv", &text("unsafe/groups-crossed.csv"));
    fs::copy(fixture("de405-2012.bsp"), folder.path().join("k.bsp")).unwrap();
    symlink("k.bsp", folder.path().join("link")).unwrap();
    for command in [
        "generate --year 2012 --ephemeris k.bsp -o k.bsp",
        "generate --year 2012 --ephemeris link -o ./k.bsp",
        "check moon.csv --ephemeris k.bsp -o k.bsp",
        "fix moon.csv --ephemeris k.bsp -o link",
        "convert moon.csv --ephemeris k.bsp -o k.bsp",
        "fix - -o moon.csv < moon.csv",
    ] {
        let run = shell(folder.path(), &format!("moonpoly {command}"));
        assert!(
            run.status == 2 && run.out.contains("-o would replace the"),
            "{command}: {}",
            run.out
        );
    }
    assert!(
        fs::read(folder.path().join("k.bsp")).unwrap()
            == fs::read(fixture("de405-2012.bsp")).unwrap()
    );
}

#[test]
fn a_read_only_file_is_left_alone() {
    let before = text("almanac-2012.txt");
    let folder = folder_with("moon.txt", &before);
    let run = shell(
        folder.path(),
        "chmod a-w moon.txt; moonpoly fix moon.txt --write",
    );
    assert!(
        run.status == 2 && run.out.contains("it is read-only"),
        "{}",
        run.out
    );
    assert_eq!(
        fs::read_to_string(folder.path().join("moon.txt")).unwrap(),
        before
    );
}

/// The signal is sent as soon as the temporary file appears, or else once the program has ended.
#[test]
fn an_interrupt_leaves_no_temporary_file() {
    let folder = tempfile::tempdir().unwrap();
    let script = "moonpoly generate --from 2000-01-01 --until 2030-01-01 -o moon.toml & \
                  until [ -e .moonpoly* ] || [ -e moon.toml ] || ! kill -0 $!; do :; done; kill $!; wait; ls -A";
    let listing = shell(folder.path(), script).out;
    assert!(
        listing.contains("moon.toml") && !listing.contains(".moonpoly"),
        "{listing}"
    );
}

#[test]
fn an_unknown_extension_gets_toml_with_a_note() {
    let folder = folder_with("moon.txt", &text("almanac-2012.txt"));
    let note = "the extension .dat names no format";
    let run = shell(
        folder.path(),
        "moonpoly fix moon.txt -o moon.dat && grep '^format' moon.dat",
    );
    assert!(run.status == 0 && run.out.contains(note), "{}", run.out);
    assert!(
        !shell(folder.path(), "moonpoly fix moon.txt -o moon.dat --to csv")
            .out
            .contains(note)
    );
}

#[test]
fn a_list_of_changes_that_is_cut_short_says_how_to_see_it_all() {
    let fix = |limit| run(&["fix", "fixtures/almanac-2012.txt", "--limit", limit], b"").err;
    assert!(fix("1").contains("… and 1 more change not shown; --limit 0 shows all"));
    assert_eq!(fix("0").matches(": fixed: ").count(), 2);
}
