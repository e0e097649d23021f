//! Two tables' differences, as text.

use std::fmt::{self, Write as _};

use moonpoly::words::{counted, listed, quoted, thousands, visible};
use moonpoly::{Comparison, Date, Difference, LargestDifference, Quantity, Report, Severity, Side};
use similar::{ChangeTag, TextDiff};

use super::name;
use crate::terminal::{self, STRONG};

/// The most runs of days that are listed. More would not fit on a line.
const NAMED: usize = 6;

/// A value with the characters that the other value lacks coloured, and a line of carets under
/// them.
#[derive(Default)]
struct Highlighted {
    value: String,
    carets: String,
}

fn highlighted([first, second]: &[String; 2]) -> [Highlighted; 2] {
    let diff = TextDiff::from_chars(first.as_str(), second.as_str());
    let style = terminal::style(Severity::Error);
    [ChangeTag::Delete, ChangeTag::Insert].map(|own| {
        let mut shown = Highlighted::default();
        for change in diff.iter_all_changes() {
            if change.tag() == ChangeTag::Equal {
                shown.value.push_str(change.value());
                shown.carets.push(' ');
            } else if change.tag() == own {
                shown
                    .value
                    .push_str(&format!("{style}{}{style:#}", change.value()));
                shown.carets.push('^');
            }
        }
        shown
    })
}

/// Which side the checks favour.
fn judgement(difference: &Difference<'_>, [first, second]: [&Report; 2]) -> String {
    let (right, blame) = match difference.sides.each_ref().map(|side| side.blame) {
        [None, None] if difference.is_checked => {
            return "the checks cannot decide, because the difference is too small".to_owned();
        }
        [None, None] => {
            return "this cannot be checked: nothing in the tables decides it".to_owned();
        }
        [Some(blame), Some(_)] => {
            let advice = blame
                .advice
                .as_ref()
                .map_or(String::new(), |advice| format!(": it {}", visible(advice)));
            return format!("the checks favour neither{advice}");
        }
        [Some(blame), None] => (second, blame),
        [None, Some(blame)] => (first, blame),
    };
    format!(
        "the checks favour {}: in the other, {}",
        name(right),
        visible(&blame.message)
    )
}

/// The value of `side`, or else what its source has in that place.
fn shown_value(side: &Side<'_>, report: &Report) -> String {
    let typed = report
        .excerpt(&side.location)
        .map(|excerpt| excerpt.text.trim());
    match (side.value, typed) {
        (Some(value), _) => format!("{value:+}"),
        (None, None | Some("")) => "nothing".to_owned(),
        (None, Some(typed)) => quoted(typed),
    }
}

fn write_shared_error(out: &mut String, shared: &Difference<'_>, report: &Report) -> fmt::Result {
    let [first, second] = &shared.sides;
    writeln!(out, "{STRONG}{}{STRONG:#}", shared.name)?;
    writeln!(
        out,
        "  both have {}  {} and {}",
        shown_value(first, report),
        first.location,
        second.location
    )?;
    let fault = first.blame.map(ToString::to_string).unwrap_or_default();
    writeln!(
        out,
        "  = this is probably a misprint in the book, since {fault}\n"
    )
}

fn write_difference(
    out: &mut String,
    difference: &Difference<'_>,
    reports: [&Report; 2],
) -> fmt::Result {
    let values = [0, 1].map(|n| shown_value(&difference.sides[n], reports[n]));
    let are_numbers = difference.sides.iter().all(|side| side.value.is_some());
    let width = values
        .iter()
        .map(|value| value.chars().count())
        .fold(0, usize::max);
    writeln!(out, "{STRONG}{}{STRONG:#}", difference.name)?;
    for ((shown, side), mark) in highlighted(&values)
        .iter()
        .zip(&difference.sides)
        .zip(['<', '>'])
    {
        let padding = " ".repeat(width - shown.carets.len());
        writeln!(out, "  {mark} {padding}{}  {}", shown.value, side.location)?;
        if are_numbers && shown.carets.contains('^') {
            writeln!(out, "    {padding}{}", shown.carets.trim_end())?;
        }
    }
    writeln!(out, "  = {}\n", judgement(difference, reports))
}

fn stretches(dates: &[Date]) -> String {
    let mut runs = dates
        .chunk_by(|a, b| b.days_since(*a) == 1)
        .map(|run| match run {
            [first, .., last] => format!("{first} to {last}"),
            _ => run[0].to_string(),
        });
    let mut named: Vec<String> = runs.by_ref().take(NAMED).collect();
    named.extend(runs.next().map(|_| "others".to_owned()));
    listed(named)
}

fn write_largest(out: &mut String, quantity: Quantity, largest: LargestDifference) -> fmt::Result {
    let tenths = (10.0 * largest.units).round() as usize;
    write!(
        out,
        "largest difference in value, {:<3} {}.{} units ({:.4}″)",
        quantity.label(),
        thousands(tenths / 10),
        tenths % 10,
        largest.arcseconds
    )?;
    if tenths > 0 {
        write!(out, " on {} at p = {:.2}", largest.date, largest.p)?;
    }
    writeln!(out)
}

/// A line for each of `reports` that has days which the other lacks.
pub fn unshared(comparison: &Comparison<'_>, reports: [&Report; 2]) -> String {
    let sides = comparison
        .only
        .iter()
        .zip(reports)
        .filter(|(dates, _)| !dates.is_empty());
    sides
        .map(|(dates, report)| {
            format!(
                "only in {}: {} ({})\n",
                name(report),
                counted(dates.len(), "day"),
                stretches(dates)
            )
        })
        .collect()
}

fn write_summary(
    out: &mut String,
    comparison: &Comparison<'_>,
    reports: [&Report; 2],
) -> fmt::Result {
    out.push_str(&unshared(comparison, reports));
    let differences = match comparison.differences.len() {
        0 => "no difference".to_owned(),
        count => counted(count, "difference"),
    };
    writeln!(
        out,
        "{differences} in {} on {}",
        counted(comparison.shared_cells, "cell"),
        counted(comparison.shared_days, "shared day")
    )?;

    let tables = reports.map(Report::as_read);
    for &quantity in Quantity::ALL {
        let [a, b] = tables.each_ref().map(|table| table.decimals(quantity));
        if a != b {
            writeln!(
                out,
                "{} has {a} and {b} decimals, and is compared to {}",
                quantity.label(),
                a.min(b)
            )?;
        }
        if let Some(largest) = comparison
            .largest(quantity)
            .filter(|_| !comparison.differences.is_empty())
        {
            write_largest(out, quantity, largest)?;
        }
    }
    Ok(())
}

/// The first `limit` differences (all, for 0) between `reports`, and a summary.
pub fn text(comparison: &Comparison<'_>, reports: [&Report; 2], limit: usize) -> String {
    let mut out = String::new();
    let (shown, rest) = super::capped(&comparison.differences, limit, "difference");
    for difference in shown {
        let _ = write_difference(&mut out, difference, reports);
    }
    out.extend(rest);
    let (shown, rest) = super::capped(&comparison.shared_errors, limit, "shared error");
    for shared in shown {
        let _ = write_shared_error(&mut out, shared, reports[0]);
    }
    out.extend(rest);
    let _ = write_summary(&mut out, comparison, reports);
    out
}
