//! Proofreading.

use std::path::Path;

use moonpoly_proof::ReferenceCache;
use moonpoly_review::{Document, Fixes, Jpl, Placed, Review};

use crate::{Coefficient, Date, Ephemeris, Error, Quantity, Table};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The table is wrong.
    Error,
    /// The table may be right, but its source is irregular or incomplete.
    Warning,
    /// Something worth knowing about how the table was read or checked.
    Note,
}

/// How far a repair can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fix {
    /// One reading fits, and other errors are ruled out.
    Certain,
    /// The best of several readings, or a computed value.
    Likely,
}

/// One cause of trouble. A field that does not apply is `None`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `wrong-coefficient`.
    pub rule: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong, in one line for people. Its wording may change.
    pub message: String,
    /// The page of a PDF, from 1.
    pub page: Option<usize>,
    /// The line from 1: within the page of a PDF, or the row of a workbook.
    pub line: Option<usize>,
    /// The character from 1, or the column of a workbook.
    pub column: Option<usize>,
    /// The day concerned.
    pub date: Option<Date>,
    /// The polynomial concerned.
    pub quantity: Option<Quantity>,
    /// The power of p concerned.
    pub index: Option<usize>,
    /// The value read.
    pub found: Option<Coefficient>,
    /// The best value for it.
    pub suggested: Option<Coefficient>,
    /// Whether there is a repair, and how sure it is.
    pub fix: Option<Fix>,
}

impl Finding {
    fn new(document: &Document, placed: &Placed) -> Self {
        let (finding, location) = (
            &placed.finding,
            placed.span.map(|span| document.source.coordinates(span)),
        );
        let term = finding.subject.cell().map(|cell| cell.term);
        Self {
            rule: finding.rule.key(),
            severity: [Severity::Error, Severity::Warning, Severity::Note]
                [placed.severity() as usize],
            message: finding.message.clone(),
            page: location.as_ref().and_then(|location| location.page),
            line: location.as_ref().map(|location| location.line),
            column: location.as_ref().map(|location| location.column),
            date: finding.date.map(Date),
            quantity: term.map(|term| Quantity::of(term.quantity)),
            index: term.map(|term| term.index),
            found: finding.found.map(Coefficient),
            suggested: finding.suggestions.first().copied().map(Coefficient),
            fix: finding.fix().map(|_| {
                if finding.certain {
                    Fix::Certain
                } else {
                    Fix::Likely
                }
            }),
        }
    }
}

/// Reads and checks tables in any format that the `moonpoly` program reads.
#[derive(Clone, Debug)]
pub struct Proofreader {
    year: Option<i32>,
    reference: Option<Ephemeris>,
}

impl Default for Proofreader {
    fn default() -> Self {
        Self::new()
    }
}

impl Proofreader {
    /// One that compares with the built-in ephemeris and finds the year itself.
    pub fn new() -> Self {
        Self {
            year: None,
            reference: Some(Ephemeris::builtin()),
        }
    }

    /// Takes dates that have no year to be in `year`.
    #[must_use]
    pub fn year(self, year: i32) -> Self {
        Self {
            year: Some(year),
            ..self
        }
    }

    /// Compares with another ephemeris; with `None`, days are judged by their neighbours alone.
    #[must_use]
    pub fn reference(self, reference: Option<Ephemeris>) -> Self {
        Self { reference, ..self }
    }

    /// Checks the file at `path`. Errors in the table are findings, not an `Err`.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        self.check(|year, sky| Document::open(path.as_ref(), year, sky))
    }

    /// Checks `bytes`, which messages call `name`.
    pub fn check_bytes(&self, name: &str, bytes: &[u8]) -> Result<Report, Error> {
        self.check(|year, sky| Document::new(name, bytes.to_vec(), year, sky))
    }

    fn check(
        &self,
        read: impl FnOnce(
            Option<i32>,
            &mut ReferenceCache<'_>,
        ) -> Result<Document, moonpoly_review::Error>,
    ) -> Result<Report, Error> {
        if let Some(year) = self
            .year
            .filter(|year| !moonpoly_table::Date::YEARS.contains(year))
        {
            return Err(Error::new(format!("the year {year} is not from 1 to 9998")));
        }
        let mut sky = Jpl::sky(self.reference.as_ref().map(|reference| &*reference.0));
        let review = read(self.year, &mut sky)
            .and_then(|document| Review::new(document, &mut sky))
            .map_err(Error::new)?;
        Ok(Report {
            findings: review
                .findings
                .iter()
                .map(|placed| Finding::new(&review.document, placed))
                .collect(),
            review,
        })
    }
}

/// What proofreading found in one source.
#[derive(Debug)]
pub struct Report {
    review: Review,
    findings: Vec<Finding>,
}

impl Report {
    /// Errors first, and then in the order of the source.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The findings that are errors.
    pub fn errors(&self) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.severity == Severity::Error)
    }

    /// The table as the source has it, errors included.
    pub fn as_read(&self) -> Table {
        Table::new(self.review.document.table(), self.errors().count())
    }

    /// The table with every repair made and recorded that is at least as sure as `least`.
    pub fn fixed(&self, least: Fix) -> Table {
        let fixed = self.review.fixed(if least == Fix::Certain {
            Fixes::Certain
        } else {
            Fixes::Unsafe
        });
        Table::new(fixed.table, fixed.left.len())
    }
}
