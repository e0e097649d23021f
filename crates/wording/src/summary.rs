//! The verdict on a document, and what was checked to reach it.

use moonpoly_diagnostic::Severity;
use moonpoly_diagnostic::words::{counted, listed};
use moonpoly_proof::DatedDay;
use moonpoly_proof::findings::{DatedTerm, Stretch};
use moonpoly_proof::{Finding, Summary, WeakestCheck};
use moonpoly_table::{Basis, Quantity};

use crate::{methods, size};

/// `2 errors (2 with a certain fix) and 4 warnings`, or `no errors`.
pub fn verdict<'a>(findings: impl Iterator<Item = &'a Finding> + Clone) -> String {
    let errors = findings
        .clone()
        .filter(|finding| finding.severity() == Severity::Error);
    let warnings = findings
        .filter(|finding| finding.severity() == Severity::Warning)
        .count();
    let fix = |finding: &Finding| match finding.regenerated() {
        0 => finding.fix(),
        _ => Some(Basis::Regenerated),
    };
    let fixes: Vec<String> = [
        (Basis::Certain, "a certain fix"),
        (Basis::Regenerated, "regenerated values"),
        (Basis::Likely, "a likely fix"),
    ]
    .into_iter()
    .filter_map(|(basis, words)| {
        let count = errors.clone().filter(|own| fix(own) == Some(basis)).count();
        (count > 0).then(|| format!("{count} with {words}"))
    })
    .collect();
    let errors = match errors.count() {
        0 => "no errors".to_owned(),
        count if fixes.is_empty() => counted(count, "error"),
        count => format!("{} ({})", counted(count, "error"), fixes.join(", ")),
    };
    if warnings == 0 {
        errors
    } else {
        format!("{errors} and {}", counted(warnings, "warning"))
    }
}

#[derive(Clone, Debug)]
pub struct Check {
    /// One word for it.
    pub label: &'static str,
    /// What it covered, and how well that fits.
    pub sentence: String,
}

#[derive(Clone, Copy)]
pub struct Covered<'a> {
    /// The number of days in the source, including duplicates.
    pub days_read: usize,
    /// The number of their cells that the source gives a value.
    pub cells_read: usize,
    pub days: &'a [DatedDay],
    pub summary: &'a Summary,
    /// Whether the table had errors that were fixed before it was measured.
    pub has_errors: bool,
}

impl Covered<'_> {
    fn once_fixed(self) -> &'static str {
        if self.has_errors { " once fixed" } else { "" }
    }

    fn read(self) -> String {
        let span = match self.days {
            [] => String::new(),
            [only] => format!(" ({})", only.date),
            [first, .., last] => match (last.date - first.date) as usize + 1 - self.days.len() {
                0 => format!(" ({} to {})", first.date, last.date),
                missing => format!(
                    " ({} to {}, with {} missing)",
                    first.date,
                    last.date,
                    counted(missing, "day")
                ),
            },
        };
        format!(
            "{}{span}, {}",
            counted(self.days_read, "day"),
            counted(self.cells_read, "cell")
        )
    }

    fn joins(self) -> String {
        if self.summary.joins == 0 {
            return "none, since no two days are consecutive".to_owned();
        }
        let worst = Quantity::ALL.map(|quantity| self.summary.worst[quantity]);
        format!(
            "{}; worst misfit{} {} units in value, {} in slope (RA, Dec, HP)",
            counted(self.summary.joins, "join"),
            self.once_fixed(),
            listed(worst.map(|misfit| format!("{:.0}", misfit.value))),
            listed(worst.map(|misfit| format!("{:.0}", misfit.slope)))
        )
    }

    fn seams(self) -> Option<String> {
        /// Dates that a line has room for.
        const MAX_NAMED: usize = 6;

        let seams = Some(&self.summary.seams).filter(|seams| !seams.is_empty())?;
        let rest = seams.len().saturating_sub(MAX_NAMED);
        let named = seams.iter().take(MAX_NAMED).map(ToString::to_string);
        let dates = listed(named.chain((rest > 0).then(|| format!("{rest} more"))));
        Some(format!(
            "the method changes at the start of {dates}; each side is judged by itself, and a small step is allowed"
        ))
    }

    fn reference(self) -> String {
        let Some(agreement) = &self.summary.agreement else {
            return "none used".to_owned();
        };
        let within =
            Quantity::ALL.map(|quantity| format!("{:.4}″", agreement.arcseconds[quantity]));
        format!(
            "within {} of {} on {}{}",
            listed(within),
            agreement.name,
            counted(agreement.days, "day"),
            self.once_fixed()
        )
    }

    /// How large an error could pass where the checks are weakest.
    fn limit(weakest: WeakestCheck) -> String {
        let DatedTerm { date, term } = weakest.cell;
        let reason = match weakest.neighbours {
            0 => ", which has no neighbouring day",
            1 => ", which has only one neighbouring day",
            _ => "",
        };
        let error = if weakest.units.is_finite() {
            let units = counted(weakest.units.ceil() as usize, "unit");
            format!(
                "an error of up to {units} ({})",
                size::angle(weakest.arcseconds)
            )
        } else {
            "any physically possible value".to_owned()
        };
        format!(
            "{error} could pass in {} a{} of {}{reason}",
            term.quantity.label(),
            term.index,
            date.in_words()
        )
    }

    /// A line for each kind of check that was made.
    pub fn checks(self) -> Vec<Check> {
        let example = self.summary.example.map(|example| {
            let figures = counted(example.figures, "figure");
            (
                "example",
                format!("{} of {figures} reproduced", example.matched),
            )
        });
        let dates = (self.days.first().zip(self.days.last()))
            .map(|(first, last)| Stretch::new(first.date, last.date));
        let editions = methods::agreements(&self.summary.editions, dates)
            .map(|sentence| ("edition", sentence));
        let always = [
            ("read", self.read()),
            ("joins", self.joins()),
            ("reference", self.reference()),
        ];
        let limit = self.summary.weakest.map(|own| ("limit", Self::limit(own)));
        let seams = self.seams().map(|sentence| ("seams", sentence));
        let all = editions
            .chain(always)
            .chain(seams)
            .chain(limit)
            .chain(example);
        all.map(|(label, sentence)| Check { label, sentence })
            .collect()
    }
}
