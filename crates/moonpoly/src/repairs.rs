//! Repairs: to the table, or to its source.

use moonpoly_input::Source;
use moonpoly_review::Fixed;
use similar::TextDiff;

use crate::{Error, Finding, Fix, Report, Table};

/// A fixed table, with the errors that were fixed and those that were not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repairs<'a> {
    /// The table, which records each fix.
    pub table: Table,
    /// The errors that were fixed, in the order of the source, followed by any warnings whose likely
    /// fix was made.
    pub made: Vec<&'a Finding>,
    /// The errors that remain, in the order of the source.
    pub left: Vec<&'a Finding>,
}

/// A source with fixes made in its own notation, from [`Report::edit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edit<'a> {
    /// What was fixed. A fix that needs more than replacing text, such as dropping a day, is left.
    pub repairs: Repairs<'a>,
    /// The whole file, in its own encoding.
    pub bytes: Vec<u8>,
    text: String,
    report: &'a Report,
}

impl Repairs<'_> {
    /// How many cells were given values that are computed by the table's method.
    pub fn regenerated_cells(&self) -> usize {
        let changes = self.made.iter().flat_map(|finding| &finding.changes);
        changes.filter(|change| change.is_regenerated).count()
    }
}

impl Report {
    fn repairs(&self, fixed: Fixed) -> Repairs<'_> {
        Repairs {
            table: Table::new(fixed.table, fixed.left.len()),
            made: self.select(&fixed.made),
            left: self.select(&fixed.left),
        }
    }

    /// Makes every fix that is at least as sure as `least`.
    ///
    /// ```
    /// use moonpoly::{Fix, Proofreader};
    ///
    /// let report = Proofreader::new().check_file("fixtures/2019/tesseract-150dpi.txt")?;
    /// let repairs = report.repair(Fix::Certain);
    /// assert_eq!(repairs.made.len() + repairs.left.len(), report.errors().count());
    /// for finding in repairs.left {
    ///     println!("look up line {:?}: {}", finding.line, finding.message);
    /// }
    /// # Ok::<(), moonpoly::Error>(())
    /// ```
    pub fn repair(&self, least: Fix) -> Repairs<'_> {
        self.repairs(self.review.fixed(least.and_surer()))
    }

    /// The source with those fixes and any decisions made in it, and every
    /// other byte as it was. No file is changed until the result is written.
    ///
    /// The edited text is read back first, and must give exactly the fixed
    /// table. If it does not, or the source is a PDF or workbook, the error is
    /// of the kind [`NotEditable`](crate::ErrorKind::NotEditable).
    ///
    /// ```
    /// use moonpoly::{Fix, Proofreader};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("moon.txt");
    /// # std::fs::copy("fixtures/almanac-2012.txt", &path)?;
    /// let report = Proofreader::new().check_file(&path)?;
    /// let edit = report.edit(Fix::Certain)?;
    /// assert!(edit.diff().contains("3 525+"));
    /// moonpoly::write_file(&path, &edit.bytes)?;
    /// assert_eq!(Proofreader::new().check_file(&path)?.errors().count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn edit(&self, least: Fix) -> Result<Edit<'_>, Error> {
        let edited = self.review.edited(least.and_surer()).map_err(Error::new)?;
        Ok(Edit {
            repairs: self.repairs(edited.fixed),
            bytes: edited.bytes,
            text: edited.text,
            report: self,
        })
    }
}

impl Edit<'_> {
    fn source(&self) -> &Source {
        // Only a table with one source can be edited.
        &self.report.review.document.sources[0].source
    }

    fn unified(&self, before: &[u8], after: &[u8]) -> Vec<u8> {
        let name = self.report.review.document.label(None);
        let mut diff = Vec::new();
        (TextDiff::from_lines(before, after)
            .unified_diff()
            .header(&name, &name))
        .to_writer(&mut diff)
        .expect("writing to memory cannot fail");
        diff
    }

    /// Whether it differs from the source. It can differ without any fix, because of a decision.
    pub fn changes_source(&self) -> bool {
        self.text != self.source().text()
    }

    /// The edits as a unified diff of the text, for people.
    pub fn diff(&self) -> String {
        let diff = self.unified(self.source().text().as_bytes(), self.text.as_bytes());
        String::from_utf8_lossy(&diff).into_owned()
    }

    /// The diff in the file's own encoding, so that `patch` can apply it. `patch` cannot handle
    /// UTF-16, so for such a file this is the same as [`Self::diff`].
    pub fn patch(&self) -> Vec<u8> {
        match self.source().edited_bytes(&[]) {
            Some(before) if !self.source().is_utf16() => self.unified(&before, &self.bytes),
            _ => self.diff().into_bytes(),
        }
    }

    /// Whether it writes values that are not certain into a source that has no
    /// way to say so. Only TOML has one.
    pub fn has_unmarked_guesses(&self) -> bool {
        self.repairs
            .made
            .iter()
            .any(|finding| finding.fix != Some(Fix::Certain))
            && !self.source().is_toml()
    }

    /// Whether it writes regenerated values into such a source.
    pub fn has_unmarked_regenerated_values(&self) -> bool {
        self.repairs.regenerated_cells() > 0 && !self.source().is_toml()
    }
}
