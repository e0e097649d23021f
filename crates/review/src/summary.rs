//! The verdict on a document, and what was checked to reach it, in words.

use moonpoly_proof::Misfit;
use moonpoly_table::words::{counted, listed};
use moonpoly_table::{Basis, Quantity, Severity, Term};

use crate::Review;

impl Review {
    /// `2 errors (2 with a certain fix) and 4 warnings`, or `no errors`.
    pub fn verdict(&self) -> String {
        let (errors, warnings) = (
            self.of(Severity::Error).count(),
            self.of(Severity::Warning).count(),
        );
        let with = |basis: Basis| {
            self.of(Severity::Error)
                .filter(|placed| placed.finding.fix() == Some(basis))
                .count()
        };
        let fixes = [Basis::Certain, Basis::Likely]
            .into_iter()
            .filter(|&basis| with(basis) > 0);
        let fixes = fixes
            .map(|basis| format!("{} with a {} fix", with(basis), basis.key()))
            .collect::<Vec<_>>()
            .join(", ");
        let errors = match errors {
            0 => "no errors".to_owned(),
            _ if fixes.is_empty() => counted(errors, "error"),
            _ => format!("{} ({fixes})", counted(errors, "error")),
        };
        listed(
            [errors]
                .into_iter()
                .chain((warnings > 0).then(|| counted(warnings, "warning"))),
        )
    }

    /// What was checked, as a label and a sentence for each kind of check.
    pub fn checked(&self) -> Vec<(&'static str, String)> {
        let (table, summary) = (&self.document.reading.table, &self.summary);
        let span =
            self.traces
                .first()
                .zip(self.traces.last())
                .map_or(String::new(), |(first, last)| {
                    if first.date == last.date {
                        format!(" ({})", first.date)
                    } else {
                        format!(" ({} to {})", first.date, last.date)
                    }
                });
        let each = |value: &dyn Fn(Quantity) -> String| listed(Quantity::ALL.map(value));
        let worst = |part: fn(&Misfit) -> f64| {
            each(&|quantity| format!("{:.0}", part(&summary.worst[quantity as usize])))
        };
        let mended = if self.has_errors() {
            " once mended"
        } else {
            ""
        };
        let joins = match summary.joins {
            0 => "none, since no two days are consecutive".to_owned(),
            joins => format!(
                "{}; worst misfit{mended} {} units in value, {} in slope (RA, Dec, HP)",
                counted(joins, "join"),
                worst(|m| m.value),
                worst(|m| m.slope)
            ),
        };
        let reference = summary
            .agreement
            .as_ref()
            .map_or("none used".to_owned(), |agreement| {
                let within =
                    each(&|quantity| format!("{:.4}″", agreement.arcseconds[quantity as usize]));
                format!(
                    "within {within} of {} on {}{mended}",
                    agreement.name,
                    counted(agreement.days, "day")
                )
            });
        let example = summary.example.map(|example| {
            (
                "example",
                format!(
                    "{} of {} reproduced",
                    example.matched,
                    counted(example.figures, "figure")
                ),
            )
        });
        let read = format!(
            "{}{span}, {}",
            counted(table.days.len(), "day"),
            counted(table.days.len() * Term::COUNT, "cell")
        );
        [("read", read), ("joins", joins), ("reference", reference)]
            .into_iter()
            .chain(example)
            .collect()
    }
}
