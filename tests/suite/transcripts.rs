//! Runs every `console` block of the README, the docs and `tests/transcripts`.
//!
//! A page's commands share one empty folder that has the fixtures in it. `...`
//! stands for any lines, and `[exit N]` ends the output of a command that does
//! not exit with 0. With `BLESS=1`, output that no longer matches is written
//! back to its page.
#![cfg(unix)]

use std::path::Path;

use crate::support::*;

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [line, rest @ ..] => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

/// `page` with the output that its commands really give.
fn replayed(page: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(fixture(""), folder.path().join("fixtures")).unwrap();
    let (mut lines, mut out, mut in_block) = (page.lines().peekable(), String::new(), false);
    while let Some(line) = lines.next() {
        out.extend([line, "\n"]);
        in_block = if line.starts_with("```") {
            line == "```console"
        } else {
            in_block
        };
        let Some(command) = line.strip_prefix("$ ").filter(|_| in_block) else {
            continue;
        };
        let expected: Vec<&str> = std::iter::from_fn(|| {
            lines.next_if(|line| !line.starts_with("$ ") && !line.starts_with("```"))
        })
        .collect();
        let run = shell(
            folder.path(),
            &command.replace("cargo run --quiet --", "moonpoly"),
        );
        let status = (run.status != 0).then(|| format!("[exit {}]", run.status));
        let actual: Vec<&str> = run
            .out
            .lines()
            .map(str::trim_end)
            .chain(status.as_deref())
            .collect();
        // The status must be stated, not passed over.
        let right =
            matches(&expected, &actual) && (status.is_none() || expected.last() == actual.last());
        out.extend(
            if right { expected } else { actual }
                .into_iter()
                .flat_map(|line| [line, "\n"]),
        );
    }
    out
}

fn check(pages: impl Iterator<Item = std::path::PathBuf>) {
    let mut commands = 0;
    for path in pages {
        let page = std::fs::read_to_string(&path).unwrap();
        let replayed = replayed(&page);
        commands += page.matches("\n$ ").count();
        if std::env::var_os("BLESS").is_some() {
            std::fs::write(&path, replayed).unwrap();
        } else {
            assert!(
                replayed == page,
                "{}\n{}",
                path.display(),
                similar::TextDiff::from_lines(&page, &replayed).unified_diff()
            );
        }
    }
    assert!(commands > 0);
}

fn pages(folder: &Path) -> impl Iterator<Item = std::path::PathBuf> {
    std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
}

#[test]
fn the_readme_and_the_docs_show_real_output() {
    check(pages(&root().join("docs")).chain([root().join("README.md")]));
}

#[test]
fn the_commands_keep_their_wording() {
    check(pages(&root().join("tests/transcripts")));
}
