//! The result of an audit, as text and as JSON.

use std::fmt::Write as _;

use moonpoly_proof::Slip;
use moonpoly_proof::audit::{Audit, Case, Invariant, LARGE, Planted, Shrunk, Tally};
use moonpoly_review::Review;
use moonpoly_table::words::{counted, thousands, visible};
use moonpoly_table::{CellId, Quantity, Severity, Table};
use serde_json::{Value, json};

use crate::terminal::{self, GOOD, STRONG};

pub struct Report<'a> {
    pub review: &'a Review,
    /// The table that the slips were planted in.
    pub table: &'a Table,
    pub seed: u64,
    pub invariants: &'a [Invariant],
    pub audit: &'a Audit,
}

/// The counts for some of the cases, and the largest of those that was missed.
struct Row<'a> {
    name: String,
    tally: Tally,
    missed: Option<&'a Case>,
}

/// Rounded down, so that 100% means all.
fn percent(part: usize, whole: usize) -> String {
    (part * 10_000)
        .checked_div(whole)
        .map_or("-".to_owned(), |share| {
            format!("{}.{:02}%", share / 100, share % 100)
        })
}

impl<'a> Report<'a> {
    fn arcseconds(&self, slip: &Planted) -> f64 {
        3600.0 * (slip.read - slip.truth).abs() as f64
            / self.table.decimals.degree(slip.cell.term.quantity)
    }

    fn row(&self, name: &str, wanted: impl Fn(&Planted) -> bool) -> Row<'a> {
        let cases = || self.audit.cases.iter().filter(|case| wanted(&case.planted));
        let missed = cases().filter(|case| !case.found).max_by(|a, b| {
            self.arcseconds(&a.planted)
                .total_cmp(&self.arcseconds(&b.planted))
        });
        Row {
            name: name.to_owned(),
            tally: cases().collect(),
            missed,
        }
    }

    fn groups(&self) -> [(&'static str, Vec<Row<'a>>); 3] {
        [
            (
                "kind",
                Slip::COMMON
                    .map(|kind| self.row(kind.key(), |slip| slip.slip == kind))
                    .into(),
            ),
            (
                "quantity",
                Quantity::ALL
                    .map(|quantity| {
                        self.row(quantity.key(), |slip| slip.cell.term.quantity == quantity)
                    })
                    .into(),
            ),
            (
                "coefficient",
                (0..6)
                    .map(|index| {
                        self.row(&format!("a{index}"), |slip| slip.cell.term.index == index)
                    })
                    .collect(),
            ),
        ]
    }

    fn cell(&self, cell: CellId) -> String {
        format!(
            "{} a{} of {}",
            cell.term.quantity.label(),
            cell.term.index,
            self.table.days[cell.day].date.in_words()
        )
    }

    fn write_case(&self, out: &mut String, case: &Shrunk) {
        for slip in &case.slips {
            let [truth, read] = [slip.truth, slip.read]
                .map(|units| self.table.decimals.number(slip.cell.term.quantity, units));
            let _ = writeln!(
                out,
                "  change {} from {truth} to {read} ({})",
                self.cell(slip.cell),
                slip.slip.key()
            );
        }
    }

    pub fn text(&self) -> String {
        let (audit, mut out) = (self.audit, String::new());
        let reference = self
            .review
            .summary
            .agreement
            .as_ref()
            .map_or("the joins alone", |agreement| &agreement.name);
        let (slips, files) = (
            counted(audit.cases.len(), "slip"),
            counted(audit.files, "file"),
        );
        let _ = writeln!(
            out,
            "{STRONG}{}{STRONG:#}: {slips} in {files}, seed {}, judged by {reference}\n",
            self.review.document.place(None),
            self.seed
        );
        let _ = writeln!(
            out,
            "{STRONG}{:8}{:>8}{:>9}{:>9}{:>9}{:>9}{:>7}{:>8}{STRONG:#}",
            "",
            "planted",
            "found",
            format!("found ≥{LARGE}"),
            "right",
            "certain",
            "wrong",
            "missed"
        );
        for rows in self
            .groups()
            .map(|group| group.1)
            .into_iter()
            .chain([vec![self.row("all", |_| true)]])
        {
            for Row {
                name,
                tally,
                missed,
            } in rows
            {
                let [found, right, fixed] = [tally.found, tally.right, tally.fixed]
                    .map(|part| percent(part, tally.planted));
                let (large, missed) = (
                    percent(tally.large_found, tally.large),
                    missed.map_or("-".to_owned(), |case| thousands(case.size() as usize)),
                );
                let _ = writeln!(
                    out,
                    "{name:8}{:>8}{found:>9}{large:>9}{right:>9}{fixed:>9}{:>7} {missed:>7}",
                    thousands(tally.planted),
                    tally.wrongly_fixed
                );
            }
            out.push('\n');
        }
        let _ = writeln!(
            out,
            "found ≥{LARGE}: of the slips of {LARGE} units or more   right: first suggestion right   certain: certainly fixed"
        );
        let _ = writeln!(
            out,
            "wrong: wrongly fixed   missed: the largest slip not found, in units\n"
        );
        let _ = writeln!(
            out,
            "right cells blamed: {}, of which wrongly fixed: {}",
            audit.false_alarms, audit.harmed
        );
        if let Some(case) = &audit.largest_missed {
            let size = counted(
                (case.slips[0].read - case.slips[0].truth).unsigned_abs() as usize,
                "unit",
            );
            let _ = writeln!(
                out,
                "largest error that slipped by: {size} ({:.5}″); to see it,",
                self.arcseconds(&case.slips[0])
            );
            self.write_case(&mut out, case);
        }
        let bad = terminal::style(Severity::Error);
        if let Some(case) = &audit.wrong_fix {
            let _ = writeln!(
                out,
                "{bad}a certain fix of {} is wrong{bad:#}; to see it,",
                self.cell(case.cell)
            );
            self.write_case(&mut out, case);
        }
        out.push('\n');
        for Invariant { name, outcome } in self.invariants {
            let _ = match outcome {
                Ok(tried) => writeln!(out, "{GOOD}holds{GOOD:#}   {name}: {tried}"),
                Err(case) => writeln!(out, "{bad}broken{bad:#}  {name}: {}", visible(case)),
            };
        }
        out
    }

    fn slip(&self, slip: &Planted) -> Value {
        let (term, degrees) = (slip.cell.term, |units| {
            self.table
                .decimals
                .number(slip.cell.term.quantity, units)
                .to_f64()
        });
        json!({
            "kind": slip.slip.key(),
            "date": self.table.days[slip.cell.day].date.to_string(),
            "quantity": term.quantity.key(),
            "index": term.index,
            "from": degrees(slip.truth),
            "to": degrees(slip.read),
            "units": (slip.read - slip.truth).abs(),
            "arcseconds": self.arcseconds(slip),
        })
    }

    pub fn json(&self) -> Value {
        let counts = |Row { tally, missed, .. }: &Row<'_>| {
            json!({
                "planted": tally.planted,
                "found": tally.found,
                "large": tally.large,
                "large_found": tally.large_found,
                "first_suggestion_right": tally.right,
                "certainly_fixed": tally.fixed,
                "wrongly_fixed": tally.wrongly_fixed,
                "largest_missed": missed.map(|case| self.slip(&case.planted)),
            })
        };
        let case = |case: &Shrunk| json!({"cell": self.cell(case.cell), "slips": case.slips.iter().map(|slip| self.slip(slip)).collect::<Vec<_>>()});
        let invariant = |Invariant { name, outcome }: &Invariant| json!({"name": name, "holds": outcome.is_ok(), "detail": outcome.as_ref().unwrap_or_else(|case| case)});
        let mut report = json!({
            "path": self.review.document.name,
            "seed": self.seed,
            "cases": self.audit.cases.len(),
            "files": self.audit.files,
            "reference": self.review.summary.agreement.as_ref().map(|agreement| &agreement.name),
            "total": counts(&self.row("all", |_| true)),
            "false_alarms": self.audit.false_alarms,
            "right_cells_changed": self.audit.harmed,
            "largest_missed": self.audit.largest_missed.as_ref().map(case),
            "wrong_fix": self.audit.wrong_fix.as_ref().map(case),
            "invariants": self.invariants.iter().map(invariant).collect::<Vec<_>>(),
        });
        for (group, rows) in self.groups() {
            report[format!("by_{group}")] = rows
                .iter()
                .map(|row| (row.name.clone(), counts(row)))
                .collect::<serde_json::Map<_, _>>()
                .into();
        }
        report
    }
}
