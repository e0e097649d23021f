//! A table as its source has it, before any proofreading.

use crate::{Finding, Report, Table, Verification};

/// A source that has been read but not proofread, from [`Proofreader::read_file`](crate::Proofreader::read_file).
///
/// ```
/// use moonpoly::{Format, Proofreader};
///
/// let reading = Proofreader::new().read_file("fixtures/almanac-2012.txt")?;
/// // The wrong sign of February 28 is kept.
/// assert!(reading.table().write(Format::Toml)?.contains("-0.0003525"));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Debug)]
pub struct Reading {
    /// It has only the reader's findings.
    pub(crate) report: Report,
    pub(crate) sha256: String,
}

impl Reading {
    /// The source's path or name, as it was given.
    pub fn name(&self) -> &str {
        self.report.name()
    }

    /// What the reader found, such as irregular notation, a page that it could not read or missing days.
    /// None of these concerns the value of a coefficient.
    pub fn findings(&self) -> &[Finding] {
        self.report.findings()
    }

    /// The table as read. Its [errors](Table::errors_left) are those of the reader and of the verifier, so
    /// it can be written as source code only if it passes both.
    pub fn table(&self) -> Table {
        Table::new(self.report.review.document.table(), self.verify().failures)
    }

    /// Verifies the values as read. The result names the source and its SHA-256, and it fails if a row or
    /// a page could not be read.
    pub fn verify(&self) -> Verification {
        Verification::new(self.report.review.document.table(), Some(self))
    }
}
