//! The proof sheet.

use std::fmt;

use crate::{Error, Report};

/// One offline HTML page on which a person compares each finding with the book,
/// and saves their [`Decisions`](crate::Decisions). It has the paper of a scan or
/// a PDF, plots of the misfits, and the tables page for page.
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
    /// An empty proof sheet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the `flags`, such as `--pages` and `3-25`, of the command shown for each file added
    /// from now on. They make that command read the file as it was read here.
    pub fn set_flags(&mut self, flags: impl IntoIterator<Item = impl Into<String>>) {
        self.0.flags = flags.into_iter().map(Into::into).collect();
    }

    /// Adds a file. Its plots and clippings are made now, which reads the
    /// reference and the pages with findings again.
    pub fn add(&mut self, report: &Report) -> Result<(), Error> {
        let residuals = report
            .review
            .residuals(report.reference())
            .map_err(Error::new)?;
        self.0.add(&report.review, &residuals);
        Ok(())
    }

    /// Says at the top why some file could not be checked.
    pub fn add_failure(&mut self, reason: impl fmt::Display) {
        self.0.add_failure(&reason.to_string());
    }

    /// The whole page. It loads nothing else, and text from the sources stays text in it.
    pub fn html(&self) -> String {
        self.0.html()
    }
}
