//! The result of an audit, as text and as JSON.

use std::fmt::{self, Write as _};
use std::ops::RangeInclusive;

use moonpoly::words::{counted, thousands, visible};
use moonpoly::{
    Audit, Cell, Counterexample, DamageTally, Date, Invariant, Report, Severity, Slip, Summary,
    Tally,
};
use serde_json::{Map, Value, json};

use super::remarks;
use crate::terminal::{self, GOOD, STRONG};

const LARGE: u64 = Tally::LARGE;
/// The width of each column of the table, which fits its heading and `100.00%`.
const WIDTHS: [usize; 7] = [8, 9, 9, 9, 9, 7, 8];
/// The width of the column of names. `two-slips` is the longest.
const NAME_WIDTH: usize = 9;

/// A percentage, rounded down so that 100% means all.
fn percent(part: usize, whole: usize) -> String {
    let hundredths = (part * 100 * 100).checked_div(whole);
    hundredths.map_or("-".to_owned(), |value| {
        format!("{}.{:02}%", value / 100, value % 100)
    })
}

fn cell_name(cell: Cell) -> String {
    format!(
        "{} a{} of {}",
        cell.quantity.label(),
        cell.index,
        cell.date.in_words()
    )
}

fn table_line(name: &str, columns: [impl AsRef<str>; WIDTHS.len()]) -> String {
    let columns = columns
        .iter()
        .zip(WIDTHS)
        .map(|(text, width)| format!(" {:>1$}", text.as_ref(), width - 1));
    format!("{name:NAME_WIDTH$}{}", columns.collect::<String>())
}

fn tally_line(tally: &Tally) -> String {
    let columns = [
        thousands(tally.planted),
        percent(tally.found, tally.planted),
        percent(tally.large_found, tally.large),
        percent(tally.first_suggestion_right, tally.planted),
        percent(tally.certainly_fixed, tally.planted),
        tally.wrongly_fixed.to_string(),
        tally
            .largest_missed
            .map_or("-".to_owned(), |slip| thousands(slip.units() as usize)),
    ];
    table_line(&tally.name, columns)
}

fn write_table(out: &mut String, audit: &Audit) -> fmt::Result {
    let heads = [
        "planted",
        "found",
        &format!("found ≥{LARGE}"),
        "right",
        "certain",
        "wrong",
        "missed",
    ];
    writeln!(out, "{STRONG}{}{STRONG:#}", table_line("", heads))?;
    for group in [
        &audit.by_kind,
        &audit.by_quantity,
        &audit.by_coefficient,
        std::slice::from_ref(&audit.total),
    ] {
        for tally in group {
            writeln!(out, "{}", tally_line(tally))?;
        }
        writeln!(out)?;
    }
    writeln!(
        out,
        "found ≥{LARGE}: of the slips of {LARGE} units or more   \
         right: first suggestion right   certain: certainly fixed\n\
         wrong: wrongly fixed   missed: the largest slip not found, in units\n"
    )
}

fn write_damage(out: &mut String, audit: &Audit) -> fmt::Result {
    let heads = [
        "copies", "bad", "fixed", "nearly", "wrong", "harmed", "passed",
    ];
    writeln!(out, "{STRONG}{}{STRONG:#}", table_line("damage", heads))?;
    for tally in &audit.by_damage {
        let columns = [
            thousands(tally.copies),
            thousands(tally.bad_cells),
            percent(tally.mended, tally.bad_cells),
            thousands(tally.nearly_fixed),
            thousands(tally.wrongly_fixed),
            thousands(tally.right_cells_changed),
            thousands(tally.wrongly_passed),
        ];
        writeln!(out, "{}", table_line(tally.name, columns))?;
    }
    writeln!(
        out,
        "\nbad: cells damaged   nearly: fixed to under {LARGE} units off   wrong: to further off\n\
         harmed: right cells changed   passed: copies left with 100 units wrong and no error\n"
    )
}

fn write_slips(out: &mut String, slips: &[Slip]) -> fmt::Result {
    slips.iter().try_for_each(
        |&Slip {
             kind,
             cell,
             from,
             to,
             ..
         }| {
            writeln!(
                out,
                "  change {} from {from} to {to} ({kind})",
                cell_name(cell)
            )
        },
    )
}

fn write_failures(out: &mut String, audit: &Audit) -> fmt::Result {
    writeln!(
        out,
        "correct cells reported: {}, of which wrongly fixed: {}",
        audit.false_alarms, audit.right_cells_changed
    )?;
    if let Some(Counterexample { slips, .. }) = &audit.largest_missed {
        let (size, angle) = (
            counted(slips[0].units() as usize, "unit"),
            slips[0].arcseconds(),
        );
        writeln!(
            out,
            "largest error not detected: {size} ({angle:.5}″); to see it,"
        )?;
        write_slips(out, slips)?;
    }
    if let Some(Counterexample { cell, slips, .. }) = &audit.wrong_fix {
        let bad = terminal::style(Severity::Error);
        writeln!(
            out,
            "{bad}a certain fix of {} is wrong{bad:#}; to see it,",
            cell_name(*cell)
        )?;
        write_slips(out, slips)?;
    }
    writeln!(out)
}

fn write_invariant(out: &mut String, invariant: &Invariant) -> fmt::Result {
    let (style, word, gap) = if invariant.holds {
        (GOOD, "holds", "   ")
    } else {
        (terminal::style(Severity::Error), "broken", "  ")
    };
    writeln!(
        out,
        "{style}{word}{style:#}{gap}{}: {}",
        invariant.name,
        visible(&invariant.detail)
    )
}

/// What the cells are judged by.
fn judge(summary: &Summary) -> String {
    match (&summary.editions[..], &summary.reference) {
        ([], None) => "the joins alone".to_owned(),
        ([], Some(reference)) => format!("the statistical decoder and {reference}"),
        ([only], _) => format!("{}, digit for digit", only.name),
        (several, _) => format!(
            "the methods of {}, digit for digit",
            counted(several.len(), "span")
        ),
    }
}

pub fn text(report: &Report, seed: u64, audit: &Audit) -> String {
    let mut out = format!(
        "{STRONG}{}{STRONG:#}: {} in {}, seed {seed}, judged by {}\n\n",
        super::name(report),
        counted(audit.total.planted, "slip"),
        counted(audit.copies, "file"),
        judge(&report.summary())
    );
    let _ = write_table(&mut out, audit);
    let _ = write_damage(&mut out, audit);
    let _ = write_failures(&mut out, audit);
    for invariant in &audit.invariants {
        let _ = write_invariant(&mut out, invariant);
    }
    for gap in report
        .findings()
        .iter()
        .filter(|own| own.rule == remarks::MISSING_DAYS)
    {
        let style = terminal::style(gap.severity);
        let _ = writeln!(out, "{style}gaps{style:#}    {}", gap.message);
    }
    out
}

fn slip(slip: &Slip) -> Value {
    json!({
        "kind": slip.kind,
        "date": slip.cell.date.to_string(),
        "quantity": slip.cell.quantity.key(),
        "index": slip.cell.index,
        "from": slip.from.to_f64(),
        "to": slip.to.to_f64(),
        "units": slip.units(),
        "arcseconds": slip.arcseconds(),
    })
}

fn counts(tally: &Tally) -> Value {
    json!({
        "planted": tally.planted,
        "found": tally.found,
        "large": tally.large,
        "large_found": tally.large_found,
        "first_suggestion_right": tally.first_suggestion_right,
        "certainly_fixed": tally.certainly_fixed,
        "wrongly_fixed": tally.wrongly_fixed,
        "largest_missed": tally.largest_missed.as_ref().map(slip),
    })
}

fn damage(tally: &DamageTally) -> (String, Value) {
    let counts = json!({
        "files": tally.copies,
        "bad_cells": tally.bad_cells,
        "mended": tally.mended,
        "nearly_fixed": tally.nearly_fixed,
        "wrongly_fixed": tally.wrongly_fixed,
        "right_cells_changed": tally.right_cells_changed,
        "wrongly_passed": tally.wrongly_passed,
    });
    (tally.name.to_owned(), counts)
}

fn by_name(tallies: &[Tally]) -> Map<String, Value> {
    tallies
        .iter()
        .map(|tally| (tally.name.clone(), counts(tally)))
        .collect()
}

fn counterexample(case: &Counterexample) -> Value {
    json!({"cell": cell_name(case.cell), "slips": case.slips.iter().map(slip).collect::<Value>()})
}

fn gap(days: &RangeInclusive<Date>) -> Value {
    json!({"first": days.start().to_string(), "last": days.end().to_string()})
}

fn invariant(invariant: &Invariant) -> Value {
    json!({"name": invariant.name, "holds": invariant.holds, "detail": invariant.detail})
}

pub fn json(report: &Report, seed: u64, audit: &Audit) -> Value {
    let summary = report.summary();
    json!({
        "path": report.name(),
        "seed": seed,
        "cases": audit.total.planted,
        "files": audit.copies,
        "reference": summary.reference,
        "judged_by": if summary.editions.is_empty() { "decoder" } else { "method" },
        "methods": summary.editions.iter().map(|own| &*own.name).collect::<Value>(),
        "gaps": summary.gaps.iter().map(gap).collect::<Value>(),
        "total": counts(&audit.total),
        "false_alarms": audit.false_alarms,
        "right_cells_changed": audit.right_cells_changed,
        "largest_missed": audit.largest_missed.as_ref().map(counterexample),
        "wrong_fix": audit.wrong_fix.as_ref().map(counterexample),
        "invariants": audit.invariants.iter().map(invariant).collect::<Value>(),
        "by_kind": by_name(&audit.by_kind),
        "by_quantity": by_name(&audit.by_quantity),
        "by_coefficient": by_name(&audit.by_coefficient),
        "by_damage": audit.by_damage.iter().map(damage).collect::<Map<_, _>>(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fraction_is_100_percent_only_if_it_is_all() {
        assert_eq!(
            [percent(99_999, 100_000), percent(7, 7), percent(0, 0)],
            ["99.99%", "100.00%", "-"]
        );
    }
}
