//! The proof sheet.

use std::fmt;

use crate::{Error, Report};

/// One offline HTML page for someone with the book open beside them: the
/// findings, plots of the misfits, and the tables page for page with each
/// flagged cell marked.
///
/// ```
/// use moonpoly::{ProofSheet, Proofreader};
///
/// let mut sheet = ProofSheet::new();
/// for path in ["fixtures/almanac-2012.txt", "lost.txt"] {
///     match Proofreader::new().check_file(path) {
///         Ok(report) => sheet.add(&report)?,
///         Err(error) => sheet.add_failure(error),
///     }
/// }
/// let page = sheet.html();
/// assert!(page.contains("2 errors") && page.contains("not checked"));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ProofSheet(moonpoly_sheet::Sheet);

impl ProofSheet {
    /// One with no file on it yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file. Its plots are computed now, which reads the reference
    /// again.
    pub fn add(&mut self, report: &Report) -> Result<(), Error> {
        let traces = report
            .review
            .traces(report.reference())
            .map_err(Error::new)?;
        self.0.add(&report.review, &traces);
        Ok(())
    }

    /// Says at the top why some file could not be checked.
    pub fn add_failure(&mut self, reason: impl fmt::Display) {
        self.0.add_failure(&reason.to_string());
    }

    /// The whole page. It loads nothing else, and text from the sources stays
    /// text in it.
    pub fn html(&self) -> String {
        self.0.html()
    }
}
