//! `moonpoly fix`

use std::io::IsTerminal;

use clap::Args;
use moonpoly::words::{counted, quoted, visible};
use moonpoly::{Edit, Finding, Fix, Repairs, Report, Severity};

use crate::destination::Output;
use crate::options::{Input, Sources};
use crate::outcome::{Failure, Status};
use crate::output;
use crate::report::{self, lines, remarks};
use crate::terminal::{self, GOOD};

#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly fix moon.txt -o moon.toml    write the fixed table and its record
  moonpoly fix shelf/* -o moon.toml     make one table of several sources
  moonpoly fix moon.txt --diff          show what --write would change
  moonpoly fix moon.txt --write         fix the source itself
  moonpoly fix scan.pdf --decisions decisions-scan.toml -o moon.toml")]
pub struct Arguments {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    output: Output,
    /// Edit FILE in its own notation and encoding, leaving every other byte alone
    #[arg(long, conflicts_with_all = ["to", "template", "output", "name", "diff", "provenance"])]
    write: bool,
    /// Print those edits as a unified diff, and change nothing
    #[arg(long, conflicts_with_all = ["to", "template", "output", "name", "provenance"])]
    diff: bool,
    /// Also apply the likely fixes, and write estimates for cells that cannot be regenerated
    #[arg(long)]
    unsafe_fixes: bool,
    /// The most changes, and the most remaining errors, that are listed; 0 for all
    #[arg(long, value_name = "N", default_value_t = remarks::MAX_LINES)]
    limit: usize,
    #[command(flatten)]
    input: Input,
}

fn coloured_line(line: &str) -> String {
    let style = match line.as_bytes().first() {
        Some(b'-') => terminal::style(Severity::Error),
        Some(b'+') => GOOD,
        _ => anstyle::Style::new(),
    };
    format!("{style}{}{style:#}\n", terminal::source_line(line))
}

/// Prints a diff that `patch` can apply. At a terminal it is coloured and escaped instead.
fn print_diff(edit: &Edit<'_>) -> Result<(), Failure> {
    if !std::io::stdout().is_terminal() {
        return output::write(None, edit.patch());
    }
    let diff = edit.diff();
    let lines = diff.split(['\n', '\r']).filter(|line| !line.is_empty());
    terminal::show(None, &lines.map(coloured_line).collect::<String>())
}

/// ``moon.txt:225:35: fixed: the sign of a4 is wrong (…): `3 525-` → `3 525+` ``
fn fix_line(report: &Report, finding: &Finding, verb: &str) -> String {
    let how = match (finding.uncertainty, finding.fix) {
        (Some(within), _) => format!(" (reconstructed, ±{within}°)"),
        (None, _) if finding.changes.iter().any(|change| change.is_regenerated) => {
            " (regenerated)".to_owned()
        }
        (None, Some(Fix::Certain)) => String::new(),
        (None, _) => " (likely)".to_owned(),
    };
    let excerpt = (finding.location.as_ref()).and_then(|location| report.excerpt(location));
    let old = finding
        .printed
        .as_deref()
        .or(excerpt.map(|excerpt| excerpt.text));
    let values = old
        .zip(finding.replacement.as_ref())
        .map_or(String::new(), |(old, new)| {
            format!(": {} → {}", quoted(old), quoted(new))
        });
    format!(
        "{}: {GOOD}{verb}{GOOD:#}{how}: {}{values}",
        report::label(report.name(), finding),
        visible(&finding.message)
    )
}

impl Arguments {
    fn least(&self) -> Fix {
        if self.unsafe_fixes {
            Fix::Likely
        } else {
            Fix::Certain
        }
    }

    /// Hints on how to fix more of the errors that are `left`.
    fn hints(&self, left: &[&Finding]) -> String {
        let fixable = left.iter().filter_map(|finding| finding.fix);
        let likely = fixable
            .clone()
            .filter(|&fix| fix == Fix::Likely && !self.unsafe_fixes)
            .count();
        let hints = [
            (likely, "with a likely fix, which --unsafe-fixes applies"),
            (fixable.count() - likely, "that only -o can fix"),
        ];
        hints
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, hint)| format!("; {count} {hint}"))
            .collect()
    }

    /// Lists the errors that are `left`. Missing days have been listed already.
    fn list_left(&self, report: &Report, left: &[&Finding]) {
        let left = Vec::from_iter(
            left.iter()
                .copied()
                .filter(|finding| finding.rule != remarks::MISSING_DAYS),
        );
        remarks::list_with(&left, self.limit, "error", |finding| {
            lines::concise(report.name(), finding)
        });
    }

    /// Says how to settle the errors that are `left`.
    fn advise(left: &[&Finding]) {
        let (misprints, others): (Vec<&Finding>, Vec<&Finding>) =
            left.iter().partition(|finding| finding.rule == "misprint");
        if !misprints.is_empty() {
            terminal::note(format_args!(
                "{} left: the book's value is wrong, and the right one is not certain. Add --unsafe-fixes to write the \
                 likely value, or keep the book's with `keep = true` in its decision",
                counted(misprints.len(), "confirmed misprint")
            ));
        }
        // A page cannot be edited as text, so point to the proof sheet.
        let can_be_decided =
            |finding: &&Finding| finding.index.is_some() || finding.rule == remarks::MISSING_DAYS;
        if others
            .iter()
            .any(|finding| finding.page.is_some() && can_be_decided(finding))
        {
            terminal::note(
                "to compare the undecided cells with the page, run `moonpoly check FILE -o proof.html`; \
                 --unsafe-fixes estimates those that cannot be read",
            );
        }
    }

    /// Lists what was fixed and what is left.
    fn list(&self, report: &Report, repairs: &Repairs<'_>) -> Status {
        let Repairs { made, left, .. } = repairs;
        let verb = if self.diff { "would fix" } else { "fixed" };
        remarks::list_with(made, self.limit, "change", |finding| {
            fix_line(report, finding, verb)
        });
        self.list_left(report, left);
        Self::advise(left);
        let decided = match report.decided_cells() {
            0 => String::new(),
            cells => format!("took {}, ", counted(cells, "decision")),
        };
        let regenerated = match repairs.regenerated_cells() {
            0 => String::new(),
            cells => format!(" ({} regenerated)", counted(cells, "cell")),
        };
        remarks::on_checks(report);
        terminal::remark(format_args!(
            "{}: {decided}{verb} {}{regenerated}, {} left{}",
            report::name(report),
            counted(made.len(), "error"),
            left.len(),
            self.hints(left)
        ));
        Status::errors_if(!left.is_empty())
    }

    fn write_table(&self, report: &Report) -> Result<Status, Failure> {
        let repairs = report.repair(self.least());
        // If source code is refused, list the remaining errors, since they are the reason.
        self.output
            .write_from(&self.sources, report, &repairs.table)
            .inspect_err(|_| self.list_left(report, &repairs.left))?;
        let status = self.list(report, &repairs);
        if self.output.path().is_none_or(output::is_standard) && std::io::stdout().is_terminal() {
            terminal::note(format_args!(
                "{} is unchanged, and the result was only shown; add --write or -o to keep it",
                report::name(report)
            ));
        }
        Ok(status)
    }

    fn edit_source(&self, report: &Report) -> Result<Status, Failure> {
        let edit = report.edit(self.least())?;
        if self.diff {
            print_diff(&edit)?;
        } else if edit.changes_source() {
            output::write_file(&self.sources.files[0], &edit.bytes)?;
        }
        if edit.has_unmarked_guesses() || edit.has_unmarked_regenerated_values() {
            terminal::warning(
                "the edited source does not say which values are regenerated, likely or reconstructed; \
                 a table written with -o does",
            );
        }
        Ok(self.list(report, &edit.repairs))
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    if arguments.write && output::is_standard(&arguments.sources.files[0]) {
        return Err(Failure::new(
            "--write needs a file, not standard input; name the file, or use --diff or -o",
        ));
    }
    arguments.input.protect(arguments.output.path())?;
    let report = arguments.sources.check(&arguments.input)?;
    // A warning whose likely fix is applied is listed among the changes.
    remarks::on_reading(&report, |finding| {
        arguments.unsafe_fixes && finding.fix.is_some()
    });
    if arguments.write || arguments.diff {
        arguments.edit_source(&report)
    } else {
        arguments.write_table(&report)
    }
}
