//! `moonpoly check`

use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use moonpoly::{
    Check, CsvReport, Finding, GithubReport, JsonReport, ProofSheet, Report, Severity, Summary,
    Total,
};

use crate::options::{self, Input, Span};
use crate::outcome::{Failure, Status};
use crate::{folders, output};

use crate::report::{self, lines, snippets};
use crate::terminal::{self, GOOD, STRONG};

/// The default number of findings shown for a file in the text format, where each takes eight
/// lines.
const TEXT_LIMIT: usize = 100;
const LINES_LIMIT: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// With the line of the source and the evidence
    Text,
    /// A line for each finding
    Concise,
    /// For programs
    Json,
    /// For a spreadsheet, or as a list of errata
    Csv,
    /// Annotations for GitHub Actions
    Github,
    /// A proof sheet, on which a person can decide each cell
    Html,
}

#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly check moon.txt
  moonpoly check may.txt --from 2012-05-01 --until 2012-05-31 --strict
  moonpoly check --merge first.txt second.txt -o errata.csv
  moonpoly check page.txt --year 2012 --ephemeris none
  moonpoly check moon.pdf --format html -o proof.html")]
pub struct Arguments {
    /// Tables in any format, or folders of tables or of page images; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The form of the report [default: html, json or csv by the extension of OUT, else text]
    #[arg(long)]
    format: Option<Format>,
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Check the files as one table, as `fix` and `convert` read several
    #[arg(long)]
    merge: bool,
    /// Exit with 1 on warnings too
    #[arg(long)]
    strict: bool,
    /// The most findings shown for each file, or 0 for all; JSON and CSV always have
    /// all [default: 100 as text, else 1000]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    #[command(flatten)]
    span: Span,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    fn format(&self) -> Format {
        let extension = self
            .output
            .as_ref()
            .and_then(|path| path.extension())
            .map(|extension| extension.to_ascii_lowercase());
        self.format.unwrap_or(
            match extension.as_ref().and_then(|extension| extension.to_str()) {
                Some("html" | "htm") => Format::Html,
                Some("json") => Format::Json,
                Some("csv") => Format::Csv,
                _ => Format::Text,
            },
        )
    }
}

fn styled_verdict(name: impl Display, verdict: &str, errors: usize) -> String {
    let style = if errors > 0 {
        terminal::style(Severity::Error)
    } else {
        GOOD
    };
    format!("{STRONG}{name}{STRONG:#}: {style}{verdict}{style:#}")
}

fn verdict(report: &Report, summary: &Summary) -> String {
    styled_verdict(report::name(report), &summary.verdict, summary.errors)
}

/// `verdict` with a line for each of `checks` under it.
fn with_checks(verdict: String, checks: &[Check]) -> String {
    let lines = checks.iter().map(|check| {
        format!(
            "  {:<11}{:<8}{}\n",
            check.label,
            check.outcome(),
            check.sentence
        )
    });
    [verdict + "\n"].into_iter().chain(lines).collect()
}

/// The report on one file as text or in the concise `format`.
fn in_lines(report: &Report, format: Format, limit: Option<usize>) -> String {
    let limit = limit.unwrap_or(if format == Format::Text {
        TEXT_LIMIT
    } else {
        LINES_LIMIT
    });
    let (first, rest) = report::capped(report.findings(), limit, "finding");
    let mut out: String = (Finding::worst(report.findings(), first.len()).into_iter())
        .map(|finding| match format {
            Format::Text => snippets::render(report, finding) + "\n\n",
            _ => lines::concise(report.name(), finding) + "\n",
        })
        .chain(rest)
        .collect();
    // Other formats are read by programs, which expect findings alone.
    if format == Format::Text {
        let summary = report.summary();
        out += &with_checks(verdict(report, &summary), &summary.checks);
    }
    out
}

/// The report on all files so far.
enum Gathered {
    Lines(Format, Vec<String>),
    /// The text has a line for each file with more findings than the limit.
    Github(GithubReport, String),
    Json(JsonReport),
    Csv(CsvReport),
    Html(ProofSheet),
}

impl Gathered {
    fn new(format: Format, arguments: &Arguments) -> Self {
        match format {
            Format::Csv => Self::Csv(CsvReport::new()),
            Format::Json => Self::Json(JsonReport::new()),
            Format::Html => {
                let mut sheet = ProofSheet::new();
                sheet.set_flags([arguments.input.flags(), arguments.span.flags()].concat());
                Self::Html(sheet)
            }
            Format::Github => Self::Github(GithubReport::new(), String::new()),
            Format::Text | Format::Concise => Self::Lines(format, Vec::new()),
        }
    }

    fn add(&mut self, report: &Report, limit: Option<usize>) -> Result<(), Failure> {
        match self {
            Self::Lines(format, files) => files.push(in_lines(report, *format, limit)),
            Self::Github(annotations, omitted) => {
                let limit = limit.unwrap_or(LINES_LIMIT);
                let (first, rest) = report::capped(report.findings(), limit, "finding");
                annotations.add(report, first.len());
                omitted.extend(rest);
            }
            Self::Json(files) => files.add(report),
            Self::Csv(rows) => rows.add(report),
            Self::Html(sheet) => sheet.add(report)?,
        }
        Ok(())
    }

    fn add_failure(&mut self, path: &str, message: &str) {
        match self {
            Self::Github(annotations, _) => annotations.add_failure(path, message),
            Self::Lines(..) => {}
            Self::Json(files) => files.add_failure(path, message),
            Self::Csv(rows) => rows.add_failure(path, message),
            Self::Html(sheet) => sheet.add_failure(message),
        }
    }

    fn write(self, path: Option<&Path>) -> Result<(), Failure> {
        match self {
            Self::Lines(Format::Text, files) => terminal::show(path, &files.join("\n")),
            Self::Lines(_, files) => terminal::show(path, &files.concat()),
            Self::Github(annotations, omitted) => {
                terminal::show(path, &(annotations.text() + &omitted))
            }
            Self::Json(files) => output::write(path, files.text()),
            Self::Csv(rows) => output::write(path, rows.text()),
            Self::Html(sheet) => output::write(path, sheet.html()),
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let (format, out) = (arguments.format(), arguments.output.as_deref());
    arguments.input.protect(out)?;
    let proofreader = arguments.span.applied(arguments.input.proofreader()?);
    let folders::Listing { files, skipped } = folders::expand(&arguments.files, &proofreader)?;
    files
        .iter()
        .try_for_each(|path| output::refuse_overwriting(path, out))?;
    // If the report is not shown at the terminal, the verdict is still printed there.
    let prints_verdict = out.is_some() || !matches!(format, Format::Text | Format::Json);

    let mut decisions = arguments.input.decisions(&files)?;
    let mut gathered = Gathered::new(format, arguments);
    let mut status = Status::errors_if(arguments.strict && skipped > 0);
    let (mut total, mut has_checked_any) = (Total::new(), false);
    let tables = files.chunks(if arguments.merge { files.len() } else { 1 });
    for paths in tables.clone() {
        let checked = decisions.check(&proofreader, paths, |decided| {
            options::check_table(decided, paths, arguments.merge)
        });
        match checked {
            Ok(report) => {
                total.add(&report);
                let summary = report.summary();
                status = status.max(Status::errors_if(
                    summary.errors > 0 || (arguments.strict && summary.warnings > 0),
                ));
                if prints_verdict {
                    let of_sources = summary
                        .checks
                        .iter()
                        .filter(|check| matches!(check.label, "source" | "book"));
                    let lines = with_checks(
                        verdict(&report, &summary),
                        &Vec::from_iter(of_sources.cloned()),
                    );
                    terminal::remark(lines.trim_end());
                }
                gathered.add(&report, arguments.limit)?;
                has_checked_any = true;
            }
            Err(failure) => {
                terminal::failure(&failure);
                total.add_failure();
                gathered.add_failure(&paths[0].to_string_lossy(), &failure.to_string());
                status = Status::Failed;
            }
        }
    }
    // A file may belong to a table that could not be checked.
    if status != Status::Failed {
        decisions.warn_of_unused();
    }
    let total = (tables.len() > 1).then(|| {
        let verdict = styled_verdict("total", &total.verdict(), total.errors());
        with_checks(verdict, &total.checks())
    });
    if let Gathered::Lines(Format::Text, files) = &mut gathered {
        files.extend(total.clone());
    }
    // If nothing was checked, keep an earlier report instead of replacing it with an empty one.
    if has_checked_any || out.is_none() {
        gathered.write(out)?;
    }
    if let Some(total) = total.filter(|_| prints_verdict) {
        terminal::remark(total.trim_end());
    }
    Ok(status)
}
