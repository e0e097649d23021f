//! `moonpoly check`

use std::fmt::Write as _;
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use moonpoly_review::{Jpl, Review};
use moonpoly_table::Severity;

use crate::arguments::Input;
use crate::report::{self, json, lines, snippets};
use crate::terminal::{self, GOOD, STRONG};
use crate::{Failure, Status, files};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// With the line of the source and the evidence
    Text,
    /// A line for each finding
    Concise,
    /// For programs
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// A proof sheet
    Html,
}

/// Report each wrong cell and its right value
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly check moon.txt
  moonpoly check page.txt --year 2012 --ephemeris none
  moonpoly check moon.pdf --format html -o proof.html")]
pub struct Arguments {
    /// Tables in any format; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The form of the report [default: html or json by the extension of OUT, else text]
    #[arg(long)]
    format: Option<Format>,
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    strict: bool,
    /// Findings shown for each file, or 0 for all; JSON always has all [default: 100 as text, else 1000]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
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
                _ => Format::Text,
            },
        )
    }
}

fn verdict(review: &Review) -> String {
    let style = if review.has_errors() {
        terminal::style(Severity::Error)
    } else {
        GOOD
    };
    format!(
        "{STRONG}{}{STRONG:#}: {style}{}{style:#}",
        review.document.place(None),
        review.verdict()
    )
}

/// The report on one file in a format of lines.
fn in_lines(review: &Review, format: Format, limit: Option<usize>) -> String {
    let (shown, rest) = report::capped(
        &review.findings,
        limit.unwrap_or(if format == Format::Text { 100 } else { 1000 }),
        "finding",
    );
    let line = |placed| match format {
        Format::Text => snippets::render(&review.document, placed) + "\n\n",
        Format::Github => lines::github(&review.document, placed) + "\n",
        _ => lines::concise(&review.document, placed) + "\n",
    };
    let mut out: String = shown
        .iter()
        .map(line)
        .chain(rest.map(|rest| rest + "\n"))
        .collect();
    // Other formats are read by programs, which expect findings alone.
    if format == Format::Text {
        let _ = writeln!(out, "{}", verdict(review));
        review
            .checked()
            .iter()
            .for_each(|(label, sentence)| _ = writeln!(out, "  {label:<11}{sentence}"));
    }
    out
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let (format, output) = (arguments.format(), arguments.output.as_deref());
    arguments
        .files
        .iter()
        .try_for_each(|path| files::refuse_overwriting(path, output))?;
    let reference = arguments.input.reference.open()?;
    let (mut status, mut text, mut objects, mut reviews, mut failures) =
        (Status::Done, Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for path in &arguments.files {
        let review = match arguments
            .input
            .review_with(path, &mut Jpl::sky(reference.as_ref()))
        {
            Ok(review) => review,
            Err(failure) => {
                let (name, message) = (path.to_string_lossy(), failure.to_string());
                terminal::failure(&message);
                text.extend(
                    (format == Format::Github)
                        .then(|| lines::github_failure(&name, &message) + "\n"),
                );
                objects.push(json::failure(&name, &message));
                failures.push(message);
                status = Status::Failed;
                continue;
            }
        };
        let worst = if arguments.strict {
            Severity::Warning
        } else {
            Severity::Error
        };
        status = status.max(Status::errors_if(
            review
                .findings
                .iter()
                .any(|placed| placed.severity() <= worst),
        ));
        if (format != Format::Text && format != Format::Json) || output.is_some() {
            terminal::remark(verdict(&review));
        }
        match format {
            Format::Json => objects.push(json::file(&review)),
            Format::Html => reviews.push(review),
            _ => text.push(in_lines(&review, format, arguments.limit)),
        }
    }
    match format {
        // With nothing checked, an earlier report is worth more than an empty one.
        _ if output.is_some() && failures.len() == arguments.files.len() => {}
        Format::Json => files::write(
            output,
            format!("{:#}\n", serde_json::json!({"files": objects})).as_bytes(),
        )?,
        Format::Html => files::write(output, moonpoly_sheet::html(&reviews, &failures).as_bytes())?,
        _ => terminal::show(
            output,
            &text.join(if format == Format::Text { "\n" } else { "" }),
        )?,
    }
    Ok(status)
}
