//! `moonpoly diff`

use std::fmt::Write as _;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use moonpoly_review::compare::{Comparison, Difference, compare};
use moonpoly_review::{Jpl, Review};
use moonpoly_table::words::{counted, listed, thousands, visible};
use moonpoly_table::{Date, Decimals, Quantity, Severity, Term};
use similar::{ChangeTag, TextDiff};

use crate::arguments::Input;
use crate::terminal::{self, STRONG};
use crate::{Failure, Status, files};

/// Compare two tables cell by cell, and say which side the checks favour
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  moonpoly diff first-entry.txt second-entry.csv
  moonpoly generate --year 2012 | moonpoly diff moon.txt - --limit 5")]
pub struct Arguments {
    /// Two tables in any formats; one may be `-` for standard input
    #[arg(num_args = 2, required = true, action = clap::ArgAction::Set, value_names = ["FILE", "FILE"], value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Differences shown, or 0 for all; those that the checks decide come first
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
    #[command(flatten)]
    input: Input,
}

/// The two values with the characters coloured that the other lacks, and a line of carets under each.
fn highlighted(values: [&str; 2]) -> [(String, String); 2] {
    let diff = TextDiff::from_chars(values[0], values[1]);
    [ChangeTag::Insert, ChangeTag::Delete].map(|others| {
        let own = diff
            .iter_all_changes()
            .filter(|change| change.tag() != others);
        own.map(|change| match change.tag() {
            ChangeTag::Equal => (change.value().to_owned(), " "),
            _ => (
                format!(
                    "{0}{1}{0:#}",
                    terminal::style(Severity::Error),
                    change.value()
                ),
                "^",
            ),
        })
        .unzip()
    })
}

fn write_difference(out: &mut String, difference: &Difference<'_>, reviews: [&Review; 2]) {
    let values = difference.sides.map(|side| {
        side.value
            .map_or("nan".to_owned(), |value| format!("{value:+}"))
    });
    let decimals = [0, 1].map(|side| {
        reviews[side]
            .document
            .place(Some(difference.sides[side].span))
    });
    let width = values.iter().map(String::len).max().unwrap_or(0);
    let _ = writeln!(out, "{STRONG}{}{STRONG:#}", difference.name);
    for (side, (value, carets)) in highlighted([&values[0], &values[1]])
        .into_iter()
        .enumerate()
    {
        let padding = " ".repeat(width - values[side].len());
        let _ = writeln!(
            out,
            "  {} {padding}{value}  {}",
            ["<", ">"][side],
            decimals[side]
        );
        if !carets.trim().is_empty() {
            let _ = writeln!(out, "    {padding}{}", carets.trim_end());
        }
    }
    let _ = match difference.sides.map(|side| side.blame) {
        [None, None] => writeln!(
            out,
            "  = the checks cannot tell: both are within the noise\n"
        ),
        [Some(blame), Some(_)] => writeln!(
            out,
            "  = the checks favour neither{}\n",
            blame
                .advice()
                .map_or(String::new(), |advice| format!(": it {}", visible(&advice)))
        ),
        [Some(blame), None] | [None, Some(blame)] => {
            let right = reviews[usize::from(difference.sides[0].blame.is_some())]
                .document
                .place(None);
            writeln!(
                out,
                "  = the checks favour {right}: in the other, {}\n",
                visible(&blame.finding.message)
            )
        }
    };
}

fn write_summary(out: &mut String, comparison: &Comparison<'_>, reviews: [&Review; 2]) {
    /// Stretches of days named one by one.
    const NAMED: usize = 6;
    for (dates, review) in comparison
        .only
        .iter()
        .zip(reviews)
        .filter(|(dates, _)| !dates.is_empty())
    {
        let words = |run: &[Date]| {
            if let [first, .., last] = run {
                format!("{first} to {last}")
            } else {
                run[0].to_string()
            }
        };
        let runs: Vec<String> = dates.chunk_by(|a, b| *b - *a == 1).map(words).collect();
        let named = runs
            .iter()
            .take(NAMED)
            .cloned()
            .chain((runs.len() > NAMED).then(|| "others".to_owned()));
        let _ = writeln!(
            out,
            "only in {}: {} ({})",
            review.document.place(None),
            counted(dates.len(), "day"),
            listed(named)
        );
    }
    let compared = format!(
        "{} on {}",
        counted(comparison.shared * Term::COUNT, "cell"),
        counted(comparison.shared, "shared day")
    );
    let _ = match comparison.differences.len() {
        0 => writeln!(out, "no difference in {compared}"),
        count => writeln!(out, "{} in {compared}", counted(count, "difference")),
    };
    for (quantity, largest) in Quantity::ALL.into_iter().zip(comparison.largest) {
        let [a, b] = reviews.map(|review| review.document.reading.table.decimals.of(quantity));
        if a != b {
            let _ = writeln!(
                out,
                "{} has {a} and {b} decimals, and is compared to {}",
                quantity.label(),
                a.min(b)
            );
        }
        if let Some(largest) = largest.filter(|_| !comparison.differences.is_empty()) {
            let tenths =
                (10.0 * largest.degrees * Decimals::ALMANAC.degree(quantity)).round() as usize;
            let at = if tenths == 0 {
                String::new()
            } else {
                format!(" on {} at p = {:.2}", largest.date, largest.p)
            };
            let _ = writeln!(
                out,
                "largest difference in value, {:<3} {}.{} units ({:.4}″){at}",
                quantity.label(),
                thousands(tenths / 10),
                tenths % 10,
                3600.0 * largest.degrees
            );
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    if arguments.files.iter().all(|path| files::is_standard(path)) {
        return Err(
            "only one table can come from standard input; name a file for the other".into(),
        );
    }
    let reference = arguments.input.reference.open()?;
    let mut sky = Jpl::sky(reference.as_ref());
    let reviews = [
        &arguments.input.review_with(&arguments.files[0], &mut sky)?,
        &arguments.input.review_with(&arguments.files[1], &mut sky)?,
    ];
    reviews.into_iter().for_each(super::remark_on_reading);
    let mut comparison = compare(reviews);
    comparison
        .differences
        .sort_by_key(|difference| difference.sides.iter().all(|side| side.blame.is_none()));

    let mut out = String::new();
    let (shown, rest) =
        crate::report::capped(&comparison.differences, arguments.limit, "difference");
    shown
        .iter()
        .for_each(|difference| write_difference(&mut out, difference, reviews));
    out.extend(rest.map(|rest| rest + "\n"));
    write_summary(&mut out, &comparison, reviews);
    terminal::show(None, &out)?;
    Ok(Status::errors_if(
        !comparison.differences.is_empty() || comparison.only.iter().any(|dates| !dates.is_empty()),
    ))
}
