//! The result of proofreading one source.

use moonpoly_review::{Jpl, Review};

use crate::{Date, Ephemeris, Excerpt, Finding, Fix, Location, Severity, Summary, Table};

/// What proofreading found in one source.
#[derive(Debug)]
pub struct Report {
    pub(crate) review: Review,
    /// The reference that it was checked with.
    reference: Option<Ephemeris>,
    findings: Vec<Finding>,
}

impl Report {
    pub(crate) fn new(review: Review, reference: Option<Ephemeris>) -> Self {
        let findings = review
            .findings
            .iter()
            .map(|located| Finding::new(&review.document, located))
            .collect();
        Self {
            review,
            reference,
            findings,
        }
    }

    pub(crate) fn reference(&self) -> Option<&Jpl> {
        self.reference.as_ref().map(Ephemeris::jpl)
    }

    /// The findings with these `indices`.
    pub(crate) fn select(&self, indices: &[usize]) -> Vec<&Finding> {
        indices.iter().map(|&index| &self.findings[index]).collect()
    }

    /// The source's path or name, as it was given. For a merged table it names the first source, and mentions the others.
    pub fn name(&self) -> &str {
        &self.review.document.name
    }

    /// The SHA-256 of the source, in hexadecimal. It is known if the source is the only one of a [`Merge`](crate::Merge).
    pub fn sha256(&self) -> Option<&str> {
        self.review.document.sha256()
    }

    /// Whether the source is moonpoly's TOML. Any other source holds more than its table, so
    /// overwriting it with the table would lose something.
    pub fn source_is_toml(&self) -> bool {
        (self.review.document.only_source()).is_some_and(|only| only.source.is_toml())
    }

    /// How many cells have a person's [decision](crate::Decisions).
    pub fn decided_cells(&self) -> usize {
        self.review.document.decided.len()
    }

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

    /// The errors that put the values under any `wanted` heading in doubt.
    ///
    /// ```
    /// use moonpoly::{Date, Proofreader};
    ///
    /// let report = Proofreader::new().check_file("fixtures/almanac-2012.txt")?;
    /// let spring = Date::new(2012, 3, 1)?..Date::new(2012, 6, 1)?;
    /// assert!(report.errors_on(|date| spring.contains(&date)).is_empty());
    /// assert_eq!(report.errors_on(|date| date < spring.start).len(), 1);
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn errors_on(&self, wanted: impl Fn(Date) -> bool) -> Vec<&Finding> {
        self.select(&self.review.errors_on(|date| wanted(Date(date))))
    }

    /// The source's text at `location`. That must be one of this report's;
    /// another's gives `None` or some unrelated text.
    pub fn excerpt(&self, location: &Location) -> Option<Excerpt<'_>> {
        location.excerpt(&self.review.document)
    }

    /// What was checked, and how well it fits.
    pub fn summary(&self) -> Summary {
        Summary::new(&self.review)
    }

    /// The table as read, with any decisions applied and its errors included.
    pub fn as_read(&self) -> Table {
        Table::new(self.review.document.table(), self.review.errors().len())
    }

    /// The table with every fix applied and recorded that is at least as sure as `least`.
    /// [`Self::repair`] also lists those fixes.
    pub fn fixed(&self, least: Fix) -> Table {
        self.repair(least).table
    }
}
