//! What a proofreader finds.

use std::fmt;

use moonpoly_diagnostic::Rule;
use moonpoly_proof::Kind;
use moonpoly_proof::findings::Cause;
use moonpoly_review::{Document, Fixes, Located, Weight};
use moonpoly_table::Basis;

use crate::words::visible;
use crate::{Cell, Coefficient, Date, Location, Quantity};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The table is wrong.
    Error,
    /// The table may be right, but its source is irregular or incomplete.
    Warning,
    /// Something worth knowing about how the table was read or checked.
    Note,
}

impl Severity {
    /// Its name in reports: `error`, `warning` or `note`.
    pub fn key(self) -> &'static str {
        let inner = match self {
            Self::Error => moonpoly_diagnostic::Severity::Error,
            Self::Warning => moonpoly_diagnostic::Severity::Warning,
            Self::Note => moonpoly_diagnostic::Severity::Note,
        };
        inner.key()
    }

    fn of(inner: moonpoly_diagnostic::Severity) -> Self {
        match inner {
            moonpoly_diagnostic::Severity::Error => Self::Error,
            moonpoly_diagnostic::Severity::Warning => Self::Warning,
            moonpoly_diagnostic::Severity::Note => Self::Note,
        }
    }
}

/// How far a fix can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fix {
    /// One reading fits and other errors are ruled out, or the table's method gives the value.
    Certain,
    /// The best of several readings, or an estimate.
    Likely,
}

impl Fix {
    /// Its name in reports: `certain` or `likely`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Certain => Basis::Certain.key(),
            Self::Likely => Basis::Likely.key(),
        }
    }

    fn of(basis: Basis) -> Self {
        match basis {
            Basis::Certain | Basis::Regenerated | Basis::Confirmed => Self::Certain,
            Basis::Likely | Basis::Reconstructed => Self::Likely,
        }
    }

    /// The internal choice that applies all fixes at least this sure.
    pub(crate) fn and_surer(self) -> Fixes {
        match self {
            Self::Certain => Fixes::Certain,
            Self::Likely => Fixes::Unsafe,
        }
    }
}

/// The evidence that an error is the book's own, and was not made in copying it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Misprint {
    /// A person has read the value from the book.
    Confirmed,
    /// Independent sources agree on the value.
    Likely,
}

impl Misprint {
    /// Its name in reports: `confirmed` or `likely`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Confirmed => Basis::Confirmed.key(),
            Self::Likely => Basis::Likely.key(),
        }
    }
}

/// A value that a fix would write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The cell.
    pub cell: Cell,
    /// The value there now, if it could be read.
    pub found: Option<Coefficient>,
    /// The new value.
    pub suggested: Coefficient,
    /// Whether that is computed by the table's method, and is not a reading of the source.
    pub is_regenerated: bool,
}

/// One error, warning or note. A field that does not apply is `None` or empty. Values are in
/// degrees, except for the worked example's times and results, which are in seconds.
///
/// ```
/// use moonpoly::{Fix, Proofreader};
///
/// let report = Proofreader::new().check_file("fixtures/almanac-2012.txt")?;
/// let sign = &report.findings()[0];
/// assert_eq!((sign.rule, sign.fix), ("wrong-coefficient", Some(Fix::Certain)));
/// assert!(sign.evidence[0].starts_with("the day ends 0.0007051° short"));
/// assert!(sign.alternatives.is_empty());
///
/// let location = sign.location.as_ref().unwrap();
/// assert_eq!(report.excerpt(location).unwrap().text, "3 525-");
/// assert_eq!(sign.replacement.as_deref(), Some("3 525+"));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `wrong-coefficient`. The manual's page of rules lists them.
    pub rule: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong, in one line for people. Its wording may change.
    pub message: String,
    /// The page of a PDF or a scan, from 1.
    pub page: Option<usize>,
    /// The line from 1: within its page, or the row of a workbook.
    pub line: Option<usize>,
    /// The character from 1, or the column of a workbook.
    pub column: Option<usize>,
    /// The day concerned, by its right date.
    pub date: Option<Date>,
    /// The polynomial concerned.
    pub quantity: Option<Quantity>,
    /// The power of p concerned.
    pub index: Option<usize>,
    /// The value read.
    pub found: Option<Coefficient>,
    /// The best value for it.
    pub suggested: Option<Coefficient>,
    /// Whether there is a fix, and how sure it is.
    pub fix: Option<Fix>,
    /// Its full location, or `None` if it concerns the whole table.
    pub location: Option<Location>,
    /// The evidence, a sentence each, the strongest first. The wording may change.
    pub evidence: Vec<String>,
    /// Other values that may be the right one, best first.
    pub alternatives: Vec<Coefficient>,
    /// How far off the suggested value may be, if it is estimated and is not a reading of the
    /// source.
    pub uncertainty: Option<Coefficient>,
    /// The suggested value as the source would write it, such as `3 525+`.
    pub replacement: Option<String>,
    /// For a `misprint`, the book's value in the source's notation. The source's own text may
    /// differ.
    pub printed: Option<String>,
    /// The suggested fix, worded according to its confidence, to follow "it": ``should be `3 525+`
    /// ``.
    pub advice: Option<String>,
    /// Every cell that its fix would write.
    pub changes: Vec<Change>,
    /// Its size on the sky: the most that it moves right ascension, declination
    /// or parallax. `None` where it concerns no position, or that is not known.
    pub arcseconds: Option<f64>,
    /// For `other-recipe`, how the table was made, such as `time-offset`; empty
    /// if its offset has no known cause. `None` for other rules.
    pub causes: Option<Vec<&'static str>>,
    /// Whether the book itself is wrong here.
    pub misprint: Option<Misprint>,
    pub(crate) weight: Weight,
}

/// The message and its advice in one line that is safe for a terminal.
impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&visible(&self.message))?;
        (self.advice.iter()).try_for_each(|advice| write!(f, ": it {}", visible(advice)))
    }
}

impl Finding {
    /// The `limit` worst of `findings`, in their own order: errors before
    /// warnings, and the largest on the sky before the smaller.
    ///
    /// ```
    /// use moonpoly::{Finding, Proofreader};
    ///
    /// let report = Proofreader::new().check_file("fixtures/almanac-2012.txt")?;
    /// let worst = Finding::worst(report.findings(), 1);
    /// assert_eq!(worst[0].arcseconds.map(f64::round), Some(158.0));
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn worst<'a>(findings: impl IntoIterator<Item = &'a Self>, limit: usize) -> Vec<&'a Self> {
        let findings = Vec::from_iter(findings);
        let weights: Vec<Weight> = findings.iter().map(|finding| finding.weight).collect();
        let kept = moonpoly_review::worst(&weights, limit);
        kept.into_iter().map(|index| findings[index]).collect()
    }

    pub(crate) fn new(document: &Document, located: &Located) -> Self {
        let (finding, table) = (&located.finding, &document.reading.table);
        let location = located
            .location
            .map(|location| Location::new(document, location));
        let term = finding.subject.cell().map(|cell| cell.term);
        let mut suggestions = finding.suggestions.iter().copied().map(Coefficient);
        let changes = finding.cell_changes().map(|change| Change {
            cell: Cell::of(table, change.cell),
            found: finding.replaces(table, change.cell).map(Coefficient),
            suggested: Coefficient(table.number(change.cell, change.units)),
            is_regenerated: change.is_regenerated,
        });
        Self {
            rule: finding.rule().key(),
            severity: Severity::of(finding.severity()),
            message: located.words.message.clone(),
            page: location.as_ref().and_then(|location| location.page),
            line: location.as_ref().map(|location| location.line),
            column: location.as_ref().map(|location| location.column),
            date: finding.date.map(Date),
            quantity: term.map(|term| Quantity::of(term.quantity)),
            index: term.map(|term| term.index),
            found: finding.found.map(Coefficient),
            suggested: suggestions.next(),
            fix: finding.fix().map(Fix::of),
            location,
            evidence: located.words.evidence.clone(),
            alternatives: suggestions.collect(),
            uncertainty: finding.uncertainty.map(Coefficient),
            replacement: located.spelt.first().cloned(),
            printed: located.printed.clone(),
            advice: located.advice(),
            changes: changes.collect(),
            arcseconds: finding.arcseconds,
            misprint: located.is_of_book().then_some(if located.is_shared {
                Misprint::Likely
            } else {
                Misprint::Confirmed
            }),
            weight: located.weight(),
            causes: match &finding.kind {
                Kind::OtherRecipe(recipe) => Some(recipe.causes.iter().map(Cause::key).collect()),
                _ => (finding.rule() == Rule::OtherRecipe).then(Vec::new),
            },
        }
    }
}
