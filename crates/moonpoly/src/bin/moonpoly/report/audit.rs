//! The result of an audit as text.

use std::fmt::{self, Write as _};

use moonpoly::words::{counted, thousands, visible};
use moonpoly::{Audit, Cell, Counterexample, Invariant, Severity, Slip, Summary, Tally};

use super::conclusion::{Evidence, angle};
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

pub fn cell_name(cell: Cell) -> String {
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
         wrong: wrongly fixed   missed: the largest slip that was not an error, in units\n"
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

/// Writes what became of the planted slips.
fn write_planting(out: &mut String, audit: &Audit) -> fmt::Result {
    let Tally {
        planted,
        found,
        wrongly_fixed,
        ..
    } = audit.total;
    writeln!(
        out,
        "Of {} planted in {}, {} were reported as errors and {wrongly_fixed} wrongly fixed.\n\
         Correct cells reported: {}, of which wrongly fixed: {}.",
        counted(planted, "slip"),
        counted(audit.copies, "file"),
        percent(found, planted),
        audit.false_alarms,
        audit.right_cells_changed
    )?;
    if let Some(Counterexample { slips, .. }) = &audit.largest_missed {
        let (size, angle) = (
            counted(slips[0].units() as usize, "unit"),
            angle(slips[0].arcseconds()),
        );
        writeln!(
            out,
            "The largest slip that was not detected is {size} ({angle}); to see it,"
        )?;
        write_slips(out, slips)?;
    }
    for tally in audit.by_damage.iter().filter(|tally| !tally.passes()) {
        writeln!(
            out,
            "A copy with the damage `{}` was wrongly fixed or passed; --verbose gives the counts.",
            tally.name
        )?;
    }
    if let Some(Counterexample { cell, slips, .. }) = &audit.wrong_fix {
        let bad = terminal::style(Severity::Error);
        writeln!(
            out,
            "{bad}A certain fix of {} is wrong{bad:#}; to see it,",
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
pub fn judge(summary: &Summary) -> String {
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

pub fn text(evidence: &Evidence<'_>, is_verbose: bool) -> String {
    let (Evidence { report, audit, .. }, mut out) = (evidence, evidence.conclusion() + "\n");
    if audit.total.planted > 0 {
        if is_verbose {
            let _ = write_table(&mut out, audit);
            let _ = write_damage(&mut out, audit);
        }
        let _ = write_planting(&mut out, audit);
    }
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
