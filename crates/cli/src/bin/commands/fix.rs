//! `moonpoly fix`

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use moonpoly_review::{Edited, Fixed, Fixes, Placed, Review};
use moonpoly_table::words::{counted, quoted, visible};
use moonpoly_table::{Basis, Severity};
use similar::TextDiff;

use crate::arguments::{Input, Output};
use crate::report::lines;
use crate::terminal::{self, GOOD};
use crate::{Failure, Status, files};

/// Make the certain repairs, and list the rest
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly fix moon.txt -o moon.toml    write the mended table, with its corrections recorded
  moonpoly fix moon.txt --diff          show what --write would change
  moonpoly fix moon.txt --write         mend the source itself")]
pub struct Arguments {
    /// A table in any format; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    output: Output,
    /// Edit FILE in its own notation and encoding, leaving every other byte alone
    #[arg(long, conflicts_with_all = ["to", "output", "diff"])]
    write: bool,
    /// Print those edits as a unified diff, and change nothing
    #[arg(long, conflicts_with_all = ["to", "output"])]
    diff: bool,
    /// Also make the likely repairs, and write reconstructed values for unreadable cells
    #[arg(long)]
    unsafe_fixes: bool,
    #[command(flatten)]
    input: Input,
}

/// Prints a diff that `patch` can apply; at a terminal, one that is safe to look at.
fn print_diff(review: &Review, edited: &Edited<'_>) -> Result<(), Failure> {
    let (source, name, at_terminal) = (
        &review.document.source,
        review.document.place(None),
        std::io::stdout().is_terminal(),
    );
    // UTF-16 has no lines as bytes, so its diff is of the text.
    let before = source
        .edited_bytes(&[])
        .filter(|_| !at_terminal && !source.is_utf16());
    let (before, after) = before.as_ref().map_or(
        (source.text().as_bytes(), edited.text.as_bytes()),
        |before| (before, &edited.bytes),
    );
    let mut diff = Vec::new();
    TextDiff::from_lines(before, after)
        .unified_diff()
        .header(&name, &name)
        .to_writer(&mut diff)?;
    if !at_terminal {
        return files::write(None, &diff);
    }
    let line = |line: &str| {
        let style = match line.as_bytes().first() {
            Some(b'-') => terminal::style(Severity::Error),
            Some(b'+') => GOOD,
            _ => anstyle::Style::new(),
        };
        format!("{style}{}{style:#}\n", terminal::source_line(line))
    };
    terminal::show(
        None,
        &String::from_utf8_lossy(&diff)
            .split(['\n', '\r'])
            .filter(|line| !line.is_empty())
            .map(line)
            .collect::<String>(),
    )
}

fn tell(review: &Review, fixed: &Fixed<'_>, arguments: &Arguments) -> Status {
    let (document, verb) = (
        &review.document,
        if arguments.diff { "would fix" } else { "fixed" },
    );
    super::list(&fixed.made, |placed| {
        let finding = &placed.finding;
        let how = match (finding.uncertainty, finding.certain) {
            (Some(within), _) => format!(" (reconstructed, ±{within}°)"),
            (None, certain) => if certain { "" } else { " (likely)" }.to_owned(),
        };
        let values = placed
            .span
            .zip(placed.spelt.first())
            .map_or(String::new(), |(span, new)| {
                format!(": {} → {}", quoted(document.text(span)), quoted(new))
            });
        format!(
            "{}: {GOOD}{verb}{GOOD:#}{how}: {}{values}",
            document.place(placed.span),
            visible(&finding.message)
        )
    });
    super::list(&fixed.left, |placed| lines::concise(document, placed));
    let with = |basis: Basis| {
        fixed
            .left
            .iter()
            .filter(|placed: &&&Placed| placed.finding.fix() == Some(basis))
            .count()
    };
    let likely = if arguments.unsafe_fixes {
        0
    } else {
        with(Basis::Likely)
    };
    let unwritable = with(Basis::Certain) + with(Basis::Likely) - likely;
    let hints = [
        (likely, "with a likely fix, which --unsafe-fixes makes"),
        (unwritable, "that only -o can mend"),
    ];
    let hints: String = hints
        .iter()
        .filter(|hint| hint.0 > 0)
        .map(|(count, hint)| format!("; {count} {hint}"))
        .collect();
    terminal::remark(format_args!(
        "{}: {verb} {}, {} left{hints}",
        document.place(None),
        counted(fixed.made.len(), "error"),
        fixed.left.len()
    ));
    Status::errors_if(!fixed.left.is_empty())
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    if arguments.write && files::is_standard(&arguments.file) {
        return Err(
            "--write needs a file, not standard input; name the file, or use --diff or -o".into(),
        );
    }
    let review = arguments.input.review(&arguments.file)?;
    let fixes = if arguments.unsafe_fixes {
        Fixes::Unsafe
    } else {
        Fixes::Certain
    };
    super::remark_on_reading(&review);
    if !arguments.write && !arguments.diff {
        let fixed = review.fixed(fixes);
        let written = arguments.output.write_from(
            &arguments.file,
            &review.document,
            &fixed.table,
            fixed.left.len(),
        );
        // Where source code is refused, the errors that are left are the reason.
        if written.is_err() {
            super::list(&fixed.left, |placed| {
                lines::concise(&review.document, placed)
            });
        }
        return written.map(|()| tell(&review, &fixed, arguments));
    }
    let edited = review.edited(fixes)?;
    if arguments.diff {
        print_diff(&review, &edited)?;
    } else if !edited.fixed.made.is_empty() {
        files::write(Some(&arguments.file), &edited.bytes)?;
    }
    if !review.document.source.is_toml()
        && edited
            .fixed
            .made
            .iter()
            .any(|placed| !placed.finding.certain)
    {
        terminal::warning(
            "the edited source does not say which values are likely or reconstructed; a table written with -o does",
        );
    }
    Ok(tell(&review, &edited.fixed, arguments))
}
