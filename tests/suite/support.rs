//! What the tests share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use moonpoly_diagnostic::Severity;
use moonpoly_ephemeris::Ephemeris;
use moonpoly_input::Source;
use moonpoly_review::{Document, Fixes, Jpl, Options, Review};
use moonpoly_table::method::Edition;
use moonpoly_table::schema::to_toml;
use moonpoly_table::{CellId, Date, Quantity, Table};
use proptest::test_runner::{Config, RngSeed};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_moonpoly");
pub static BUILTIN: LazyLock<Jpl> = LazyLock::new(|| Jpl::new(Ephemeris::builtin()));

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn fixture(name: &str) -> PathBuf {
    root().join("fixtures").join(name)
}

pub fn text(name: &str) -> String {
    std::fs::read_to_string(fixture(name)).unwrap()
}

/// The table in `bytes`, sorted, with no proofreading.
pub fn table(bytes: impl Into<Vec<u8>>) -> Table {
    Source::new(bytes.into())
        .unwrap()
        .read(None)
        .unwrap()
        .table
        .sorted()
}

pub fn truth(year: i32) -> Table {
    table(text(if year == 2012 {
        "truth-2012.csv"
    } else {
        "2019/truth.csv"
    }))
}

pub fn generated(year: i32) -> Table {
    BUILTIN
        .ephemeris
        .generate(Date::almanac_year(year).unwrap(), |_| {})
        .unwrap()
}

/// The table of the edition for `year`, by its known or presumed method.
pub fn edition(year: i32) -> Table {
    moonpoly_ephemeris::generate_edition(Edition::of(year).unwrap()).unwrap()
}

pub fn cell(day: usize, quantity: Quantity, index: usize) -> CellId {
    CellId {
        day,
        term: quantity.term(index).unwrap(),
    }
}

pub fn try_review(
    bytes: impl Into<Vec<u8>>,
    year: Option<i32>,
    reference: Option<&Jpl>,
) -> Result<Review, String> {
    review_with(
        bytes,
        Options {
            year,
            ..Options::default()
        },
        reference,
    )
}

pub fn review_with(
    bytes: impl Into<Vec<u8>>,
    options: Options,
    reference: Option<&Jpl>,
) -> Result<Review, String> {
    let mut reference = Jpl::cache(reference);
    Source::new(bytes.into())
        .map_err(|failure| failure.about("input"))
        .and_then(|source| Document::new("input", source, &options, &mut reference))
        .and_then(|document| Review::new(document, &options, &mut reference))
        .map_err(|failure| failure.to_string())
}

pub fn review(bytes: impl Into<Vec<u8>>) -> Review {
    try_review(bytes, None, Some(&BUILTIN)).unwrap()
}

/// Reviews `bytes` by the statistical decoder alone.
pub fn decoded(bytes: impl Into<Vec<u8>>, reference: Option<&Jpl>) -> Review {
    let options = Options {
        ignores_editions: true,
        ..Options::default()
    };
    review_with(bytes, options, reference).unwrap()
}

/// Decodes `table` as TOML, with the built-in reference and then without one.
pub fn both_ways(table: &Table) -> [Review; 2] {
    [Some(&*BUILTIN), None].map(|reference| decoded(to_toml(table), reference))
}

/// Reviews `table` by its method, and then in [`both_ways`].
pub fn all_ways(table: &Table) -> [Review; 3] {
    let [with_reference, without] = both_ways(table);
    [review(to_toml(table)), with_reference, without]
}

/// `rule: message` for each finding of one severity.
pub fn findings(review: &Review, severity: Severity) -> Vec<String> {
    review
        .of(severity)
        .map(|located| {
            format!(
                "{}: {}",
                located.finding.rule().key(),
                located.words.message
            )
        })
        .collect()
}

pub fn errors(review: &Review) -> Vec<String> {
    findings(review, Severity::Error)
}

pub fn fixed_table(review: &Review) -> Table {
    review.fixed(Fixes::Certain).table
}

/// Cells in which two tables of the same days differ, with the size of each
/// difference.
pub fn differences(a: &Table, b: &Table) -> Vec<(CellId, Option<i64>)> {
    assert!(
        a.days
            .iter()
            .map(|day| day.date)
            .eq(b.days.iter().map(|day| day.date)),
        "the dates differ"
    );
    let cells = (0..a.days.len())
        .flat_map(|day| moonpoly_table::Term::all().map(move |term| CellId { day, term }));
    cells
        .filter(|&cell| a[cell] != b[cell])
        .map(|cell| (cell, a[cell].zip(b[cell]).map(|(a, b)| (a - b).abs())))
        .collect()
}

/// A seeded run of `cases` cases. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override the number and
/// the seed.
pub fn seeded(cases: u32) -> Config {
    let asked = |name: &str| {
        std::env::var(name)
            .ok()
            .and_then(|value| value.parse::<u32>().ok())
    };
    let seed = RngSeed::Fixed(asked("PROPTEST_RNG_SEED").unwrap_or(2012).into());
    Config {
        cases: asked("PROPTEST_CASES").unwrap_or(cases),
        rng_seed: seed,
        failure_persistence: None,
        ..Config::default()
    }
}

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// Runs `command` with `input` on its standard input.
pub fn run_command(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command
        .env("NO_COLOR", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A program that refuses its input stops reading it.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let [out, err] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Run {
        status: output.status.code().unwrap_or(-1),
        out,
        err,
    }
}

/// Runs a line of shell in `folder`, with the program on its PATH and its
/// errors among its output.
pub fn shell(folder: &Path, line: &str) -> Run {
    let path = format!(
        "{}:{}",
        Path::new(PROGRAM).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    run_command(
        Command::new("sh")
            .arg("-c")
            .arg(format!("exec 2>&1\n{line}"))
            .current_dir(folder)
            .env("PATH", path),
        b"",
    )
}

pub fn run(arguments: &[&str], input: &[u8]) -> Run {
    run_command(
        Command::new(PROGRAM).args(arguments).current_dir(root()),
        input,
    )
}
