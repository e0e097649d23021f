//! The total of several files that were each checked alone.

use std::collections::BTreeSet;

use moonpoly_diagnostic::Severity;
use moonpoly_proof::findings::Stretch;
use moonpoly_table::Date;
use moonpoly_wording::summary::Check;
use moonpoly_wording::total::{self, Counts};

use crate::Review;

#[derive(Clone, Debug, Default)]
pub struct Total {
    pub counts: Counts,
    /// The right date of each day that some file has.
    dates: BTreeSet<Date>,
}

impl Total {
    pub fn add(&mut self, review: &Review) {
        self.counts.files += 1;
        self.counts.files_with_errors += usize::from(review.has_errors());
        self.counts.errors += review.errors().len();
        self.counts.warnings += review.of(Severity::Warning).count();
        self.dates.extend(review.days.iter().map(|day| day.date));
    }

    pub fn add_failure(&mut self) {
        self.counts.files += 1;
        self.counts.failures += 1;
    }

    pub fn days(&self) -> usize {
        self.dates.len()
    }

    pub fn span(&self) -> Option<Stretch> {
        Some(Stretch::new(*self.dates.first()?, *self.dates.last()?))
    }

    /// The days within the span that no file has.
    pub fn gaps(&self) -> Vec<Stretch> {
        let pairs = self.dates.iter().zip(self.dates.iter().skip(1));
        let apart = pairs.filter(|&(&date, &next)| next - date > 1);
        apart
            .map(|(&date, &next)| Stretch::new(date + 1, next + -1))
            .collect()
    }

    pub fn verdict(&self) -> String {
        total::verdict(self.counts)
    }

    pub fn checks(&self) -> Vec<Check> {
        self.span().map_or(Vec::new(), |span| {
            total::coverage(span, self.days(), &self.gaps())
        })
    }
}
