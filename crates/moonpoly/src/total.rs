//! The total of several reports.

use std::ops::RangeInclusive;

use crate::{Check, Date, Report};

/// The total of several files that were each checked alone, and the days that none of them has.
///
/// ```
/// use moonpoly::{Proofreader, Total};
///
/// let mut total = Total::new();
/// for path in ["fixtures/almanac-2012.txt", "fixtures/2019/truth.csv"] {
///     total.add(&Proofreader::new().check_file(path)?);
/// }
/// assert!(total.verdict().starts_with("2 errors in 1 of 2 files"));
/// assert_eq!(total.gaps()[0].start().to_string(), "2013-01-02");
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Total(pub(crate) moonpoly_review::Total);

impl Total {
    /// The total of no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file.
    pub fn add(&mut self, report: &Report) {
        self.0.add(&report.review);
    }

    /// Counts a file that could not be checked.
    pub fn add_failure(&mut self) {
        self.0.add_failure();
    }

    /// The errors in all the files.
    pub fn errors(&self) -> usize {
        self.0.counts.errors
    }

    /// The days between the first and the last that no file has.
    pub fn gaps(&self) -> Vec<RangeInclusive<Date>> {
        self.0
            .gaps()
            .iter()
            .map(|gap| Date(gap.first)..=Date(gap.last))
            .collect()
    }

    /// The counts in one line for people. The wording may change.
    pub fn verdict(&self) -> String {
        self.0.verdict()
    }

    /// The days that are covered and those that are missing, for people.
    pub fn checks(&self) -> Vec<Check> {
        self.0.checks().into_iter().map(Check::new).collect()
    }
}
