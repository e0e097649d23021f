//! The options that several commands share.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::builder::TypedValueParser;
use clap::{Args, ValueEnum, ValueHint};

use moonpoly::{Date, Ephemeris, ErrorKind, Proofreader, Report, Setting};

use crate::decisions::DecisionFiles;
use crate::outcome::Failure;
use crate::{output, terminal};

/// What messages call standard input.
pub const STANDARD_INPUT: &str = "<stdin>";

/// The form of a report that is either for people or for programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
}

pub fn arcseconds(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse::<f64>()
        .ok()
        .filter(|size| size.is_finite() && *size >= 0.0);
    number.ok_or("give a number of arcseconds, such as 0.01")
}

/// `--year`, within the years that a table may be for.
pub fn year_parser() -> impl TypedValueParser<Value = i32> {
    let (first, last) = Proofreader::YEARS.into_inner();
    clap::value_parser!(i32).range(i64::from(first)..=i64::from(last))
}

#[derive(Debug, Args)]
pub struct EphemerisChoice {
    /// The reference: `builtin` (DE440, 1950 to 2060), `none`, or an SPK kernel
    #[arg(long, default_value = "builtin", value_name = "builtin|none|FILE.bsp")]
    #[arg(value_hint = ValueHint::FilePath)]
    ephemeris: PathBuf,
}

impl EphemerisChoice {
    /// Refuses an `output` that would replace the kernel.
    pub fn protect(&self, output: Option<&Path>) -> Result<(), Failure> {
        match self.ephemeris.to_str() {
            Some("none" | "builtin") => Ok(()),
            _ => output::protect(&self.ephemeris, "ephemeris", output),
        }
    }
    pub fn open(&self) -> Result<Option<Ephemeris>, Failure> {
        match self.ephemeris.to_str() {
            Some("none") => Ok(None),
            Some("builtin") => Ok(Some(Ephemeris::builtin())),
            _ => Ephemeris::open(&self.ephemeris)
                .map(Some)
                .map_err(|error| match error.kind() {
                    ErrorKind::Io => Failure::with_remedy(
                        &error,
                        "give `builtin` or the path of an SPK kernel (.bsp)",
                    ),
                    _ => error.into(),
                }),
        }
    }
}

/// `3-25`, `7`, or `3-` for all from the third on.
fn page_range(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let last = if last.is_empty() {
        Ok(usize::MAX)
    } else {
        last.trim().parse()
    };
    match (first.trim().parse(), last) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("write pages from 1 and in rising order, as in 3-25 or 2,5-"),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Matching {
    Auto,
    None,
}

fn matching(text: &str) -> Result<Matching, String> {
    match text {
        "auto" => Ok(Matching::Auto),
        "none" => Ok(Matching::None),
        _ if text.parse::<i32>().is_ok() => Err(format!(
            "the edition's method is identified from the digits; to give the table's year, use --year {text}"
        )),
        _ => Err("give `auto` or `none`".to_owned()),
    }
}

pub fn date(text: &str) -> Result<Date, &'static str> {
    text.parse()
        .or(Err("write a date of the calendar, such as 2027-03-01"))
}

// The days that a table must cover.
#[derive(Debug, Args)]
pub struct Span {
    /// The first day that the table must cover; a missing day is then an error
    #[arg(long, value_name = "DATE", value_parser = date, requires = "until")]
    from: Option<Date>,
    /// The last day that the table must cover
    #[arg(long, value_name = "DATE", value_parser = date, requires = "from")]
    until: Option<Date>,
}

impl Span {
    /// `proofreader` with this span, or with the hint that one can be given.
    pub fn applied(&self, proofreader: Proofreader) -> Proofreader {
        match self.from.zip(self.until) {
            Some((first, last)) => proofreader.span(first..=last),
            None => proofreader.name_setting(Setting::Span, "--from and --until"),
        }
    }

    pub fn flags(&self) -> Vec<String> {
        let span = self.from.zip(self.until).into_iter();
        span.flat_map(|(first, last)| [format!("--from={first}"), format!("--until={last}")])
            .collect()
    }
}

// What to read of a source, and how to date it.
#[derive(Debug, Args)]
pub struct Selection {
    /// The year of dates that have none [default: as stated in the file, or else identified]
    #[arg(long, value_parser = year_parser())]
    year: Option<i32>,
    /// Read only these pages of a PDF or a scan, such as 3-25 or 2,5-
    #[arg(long, value_name = "RANGES", value_delimiter = ',', value_parser = page_range)]
    pages: Vec<RangeInclusive<usize>>,
}

impl Selection {
    /// A proofreader with these choices, and the defaults otherwise.
    pub fn proofreader(&self) -> Proofreader {
        let mut proofreader = Proofreader::new()
            .on_progress(terminal::page_progress)
            .name_setting(Setting::Year, "--year")
            .name_setting(Setting::NoReference, "--ephemeris none");
        if !self.pages.is_empty() {
            proofreader = proofreader.pages(self.pages.iter().cloned());
        }
        match self.year {
            Some(year) => proofreader.year(year),
            None => proofreader,
        }
    }
}

// How to read and proofread a table.
#[derive(Debug, Args)]
pub struct Input {
    #[command(flatten)]
    selection: Selection,
    /// Use the cell values in this file, which a proof sheet saves, as what the book prints; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    decisions: Vec<PathBuf>,
    /// Whether to identify the method of each year, and compare its digits with that method
    #[arg(long, default_value = "auto", value_name = "auto|none", value_parser = matching)]
    edition: Matching,
    #[command(flatten)]
    reference: EphemerisChoice,
}

impl Input {
    /// The flags that would read a table in the same way, not including `--decisions`.
    pub fn flags(&self) -> Vec<String> {
        let pages = self
            .selection
            .pages
            .iter()
            .map(|range| match range.clone().into_inner() {
                (first, usize::MAX) => format!("{first}-"),
                (first, last) if first == last => first.to_string(),
                (first, last) => format!("{first}-{last}"),
            });
        let pages = Some(Vec::from_iter(pages).join(",")).filter(|pages| !pages.is_empty());
        let ephemeris = Some(self.reference.ephemeris.to_string_lossy().into_owned());
        let flags = [
            ("--year", self.selection.year.map(|year| year.to_string())),
            ("--pages", pages),
            (
                "--edition",
                (self.edition == Matching::None).then(|| "none".to_owned()),
            ),
            (
                "--ephemeris",
                ephemeris.filter(|choice| choice != "builtin"),
            ),
        ];
        (flags.into_iter())
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
            .flatten()
            .collect()
    }

    /// Refuses an `output` that would replace the decisions or the ephemeris.
    pub fn protect(&self, output: Option<&Path>) -> Result<(), Failure> {
        self.reference.protect(output)?;
        (self.decisions.iter()).try_for_each(|path| output::protect(path, "decisions", output))
    }

    /// The decisions for a command that checks these `sources`.
    pub fn decisions(&self, sources: &[PathBuf]) -> Result<DecisionFiles, Failure> {
        DecisionFiles::open(&self.decisions, sources)
    }

    /// A proofreader with every choice but the decisions.
    pub fn proofreader(&self) -> Result<Proofreader, Failure> {
        let proofreader = self
            .selection
            .proofreader()
            .reference(self.reference.open()?);
        Ok(proofreader.match_editions(self.edition == Matching::Auto))
    }

    /// [`check_table`] with the decisions, for a command that has only that table.
    pub fn check_with(
        &self,
        proofreader: &Proofreader,
        paths: &[PathBuf],
        recorded: bool,
    ) -> Result<Report, Failure> {
        let mut decisions = self.decisions(paths)?;
        let report = decisions.check(proofreader, paths, |decided| {
            check_table(decided, paths, recorded)
        })?;
        decisions.warn_of_unused();
        Ok(report)
    }

    /// [`check`], for a command that takes one file.
    pub fn check(&self, path: &Path) -> Result<Report, Failure> {
        self.check_with(&self.proofreader()?, &[path.to_owned()], false)
    }
}

/// Reads and proofreads `paths` as one table. They are merged if there are several, or if they must be `recorded` in it.
pub fn check_table(
    proofreader: &Proofreader,
    paths: &[PathBuf],
    recorded: bool,
) -> Result<Report, Failure> {
    match paths {
        [only] if !recorded => check(proofreader, only),
        all => merge(proofreader, all),
    }
}

/// Reads and proofreads `paths` as one table, which records them as its sources.
fn merge(proofreader: &Proofreader, paths: &[PathBuf]) -> Result<Report, Failure> {
    if paths
        .iter()
        .filter(|path| output::is_standard(path))
        .count()
        > 1
    {
        return Err(Failure::new(
            "only one source can come from standard input; name files for the others",
        ));
    }
    let mut merge = proofreader.merge();
    for path in paths {
        if output::is_standard(path) {
            merge.add_reader(STANDARD_INPUT, std::io::stdin().lock())?;
        } else {
            merge.add_file(path)?;
        }
    }
    Ok(merge.check()?)
}

// The sources of a command that writes one table.
#[derive(Debug, Args)]
pub struct Sources {
    /// Tables in any formats, or folders of page images, which are merged into one; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Record the name, SHA-256 and span of the source in the table, as is always done for several
    #[arg(long)]
    provenance: bool,
    #[command(flatten)]
    span: Span,
}

impl Sources {
    pub fn check(&self, input: &Input) -> Result<Report, Failure> {
        let proofreader = self.span.applied(input.proofreader()?);
        input.check_with(&proofreader, &self.files, self.provenance)
    }
}

/// Reads and proofreads `path`, or standard input for `-`.
pub fn check(proofreader: &Proofreader, path: &Path) -> Result<Report, Failure> {
    if output::is_standard(path) {
        Ok(proofreader.check_reader(STANDARD_INPUT, std::io::stdin().lock())?)
    } else {
        Ok(proofreader.check_file(path)?)
    }
}
