//! The verdict on a document, and what was checked to reach it.

use moonpoly_diagnostic::words::{counted, listed, thousands, visible};
use moonpoly_diagnostic::{Rule, Severity};
use moonpoly_proof::DatedDay;
use moonpoly_proof::findings::{DatedTerm, Stretch};
use moonpoly_proof::{Finding, Kind, Summary, WeakestCheck};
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
    /// Whether it passed, unless it only gives information.
    pub passed: Option<bool>,
    /// What it covered, and how well that fits.
    pub sentence: String,
}

impl Check {
    pub(crate) fn new(label: &'static str, passed: Option<bool>, sentence: String) -> Self {
        Self {
            label,
            passed,
            sentence,
        }
    }

    /// `passed`, `failed` or `note`.
    pub fn outcome(passed: Option<bool>) -> &'static str {
        passed.map_or("note", |passed| if passed { "passed" } else { "failed" })
    }
}

/// How many cells one source of a merged table gave, and how many errors are its own.
#[derive(Clone, Debug)]
pub struct SourceCounts {
    pub name: String,
    pub cells: usize,
    pub errors: usize,
}

impl SourceCounts {
    fn check(&self) -> Check {
        let errors = match self.errors {
            0 => "no error of its own".to_owned(),
            count => format!(
                "{} of its own ({:.2}%)",
                counted(count, "error"),
                100.0 * count as f64 / self.cells.max(1) as f64
            ),
        };
        let sentence = format!(
            "{}: {}, {errors}",
            visible(&self.name),
            counted(self.cells, "cell")
        );
        Check::new("source", Some(self.errors == 0), sentence)
    }
}

#[derive(Clone, Copy)]
pub struct Covered<'a> {
    /// The number of days in the source, including duplicates.
    pub days_read: usize,
    /// The number of their cells that the source gives a value.
    pub cells_read: usize,
    pub days: &'a [DatedDay],
    pub summary: &'a Summary,
    pub findings: &'a [&'a Finding],
    /// The sources of a merged table, in the order in which they were given.
    pub sources: &'a [SourceCounts],
    /// The number of findings that are the book's.
    pub shared_errors: usize,
}

impl Covered<'_> {
    /// Whether no error has one of these `rules`.
    fn is_free_of(self, rules: &[Rule]) -> bool {
        !self
            .findings
            .iter()
            .any(|finding| finding.severity() == Severity::Error && rules.contains(&finding.rule()))
    }

    /// The opening of a sentence about the table after its errors were fixed.
    fn once_fixed(self) -> &'static str {
        let is_fixed = |finding: &&Finding| {
            (finding.severity() == Severity::Error && finding.fix().is_some())
                || finding.is_kept_misprint()
        };
        if self.findings.iter().any(is_fixed) {
            "once fixed, "
        } else {
            ""
        }
    }

    fn read(self) -> Check {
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
        let lost = [
            Rule::MissingDays,
            Rule::MissingCells,
            Rule::UnreadableCell,
            Rule::UnplacedRow,
            Rule::UnreadPage,
        ];
        let is_whole = self.is_free_of(&lost);
        let sentence = format!(
            "{}{span} and {}{}",
            counted(self.days_read, "day"),
            counted(self.cells_read, "cell"),
            if is_whole {
                ""
            } else {
                "; some of the table is missing or cannot be read"
            }
        );
        Check::new("read", Some(is_whole), sentence)
    }

    fn joins(self) -> Check {
        let Summary {
            joins,
            broken_joins,
            worst_arcseconds,
            ..
        } = *self.summary;
        if joins == 0 {
            return Check::new(
                "joins",
                None,
                "not checked, since no two days are consecutive".to_owned(),
            );
        }
        let (checks, worst) = (counted(joins, "check"), size::angle(worst_arcseconds));
        let sentence = match broken_joins {
            0 => format!(
                "every day meets the next within the tolerance ({checks}; at worst {worst})"
            ),
            _ => format!(
                "a day does not meet the next in {} of {checks} (at worst {worst})",
                thousands(broken_joins)
            ),
        };
        Check::new(
            "joins",
            Some(broken_joins == 0),
            format!("{}{sentence}", self.once_fixed()),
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

    fn reference(self) -> Check {
        let fits = self.is_free_of(&[Rule::OtherRecipe, Rule::ReferenceMismatch]);
        let Some(agreement) = &self.summary.agreement else {
            return Check::new(
                "reference",
                (!fits).then_some(false),
                "the values are not compared with an ephemeris".to_owned(),
            );
        };
        let is_astray = |finding: &&Finding| matches!(finding.kind, Kind::OutlierSegment { .. });
        let largest = Quantity::ALL
            .map(|quantity| agreement.arcseconds[quantity])
            .into_iter()
            .fold(0.0, f64::max);
        let sentence = format!(
            "{}the Moon is within {} of where {} puts it, on {}",
            self.once_fixed(),
            size::angle(largest),
            agreement.name,
            counted(agreement.days, "day")
        );
        Check::new(
            "reference",
            Some(fits && !self.findings.iter().any(is_astray)),
            sentence,
        )
    }

    /// A line for each source of a merged table, and one for the errors that are the book's.
    fn sources(self) -> impl Iterator<Item = Check> {
        let book = (self.shared_errors > 0 && !self.sources.is_empty()).then(|| {
            let misprints = counted(self.shared_errors, "probable or confirmed misprint");
            Check::new("book", None, format!("{misprints}, charged to no source"))
        });
        self.sources.iter().map(SourceCounts::check).chain(book)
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
            let sentence = format!(
                "{} of the {figures} of the worked example come out as printed",
                example.matched
            );
            Check::new(
                "example",
                (example.figures > 0).then_some(example.matched == example.figures),
                sentence,
            )
        });
        let dates = (self.days.first().zip(self.days.last()))
            .map(|(first, last)| Stretch::new(first.date, last.date));
        let are_digits_right = self
            .findings
            .iter()
            .all(|finding| finding.cells().is_empty());
        let editions = methods::agreements(&self.summary.editions, dates)
            .map(|sentence| Check::new("edition", Some(are_digits_right), sentence));
        let seams = self
            .seams()
            .map(|sentence| Check::new("seams", None, sentence));
        let limit = self
            .summary
            .weakest
            .map(|weakest| Check::new("limit", None, Self::limit(weakest)));
        let always = [self.read(), self.joins(), self.reference()];
        editions
            .chain(always)
            .chain(seams)
            .chain(limit)
            .chain(example)
            .chain(self.sources())
            .collect()
    }
}
