//! What a check covered.

use std::ops::RangeInclusive;

use moonpoly_diagnostic::Severity;
use moonpoly_proof::WeakestCheck;
use moonpoly_review::Review;

use crate::{Cell, Date, EditionMatch, Quantity};

/// What was checked, and how well it fits once every suggestion is taken.
///
/// ```
/// use moonpoly::{Proofreader, Quantity};
///
/// let summary = Proofreader::new().check_file("fixtures/almanac-2012.txt")?.summary();
/// assert_eq!((summary.days, summary.joins, summary.errors), (368, 1101, 2));
/// assert_eq!(summary.reference.as_deref(), Some("DE440"));
/// assert_eq!(summary.fit(Quantity::Dec).join_value, Some(2.0));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Such as `2 errors (2 with a certain fix) and 4 warnings`. The wording may change.
    pub verdict: String,
    /// Findings that are errors.
    pub errors: usize,
    /// Findings that are warnings.
    pub warnings: usize,
    /// Days read.
    pub days: usize,
    /// The cells of those days that have a value.
    pub cells: usize,
    /// The first day, by its right date.
    pub first: Option<Date>,
    /// The last day, by its right date.
    pub last: Option<Date>,
    /// The missing days, in order. A transcribed table is expected to run from January 0 to December 32,
    /// unless a [span](crate::Proofreader::span) is given.
    pub gaps: Vec<RangeInclusive<Date>>,
    /// Joins checked, three between each two days.
    pub joins: usize,
    /// The name of the reference, if one was used for any day.
    pub reference: Option<String>,
    /// Days compared with it.
    pub days_compared: usize,
    /// Figures of the worked example that could be computed, if the source has one.
    pub example_figures: Option<usize>,
    /// Those of them that came out as printed.
    pub example_reproduced: usize,
    /// The parts of the table that were compared digit for digit with their methods, in order.
    pub editions: Vec<EditionMatch>,
    /// Where an error could pass that is larger than those missed within a printed table, if anywhere.
    pub limit: Option<DetectionLimit>,
    /// The sources of a merged table, in the order in which they were added. It is empty for any other table.
    pub sources: Vec<SourceSummary>,
    /// The findings that are [misprints](crate::Finding::misprint), and are charged to no source.
    pub shared_errors: usize,
    /// The same facts as sentences, a line for each kind of check.
    pub checks: Vec<Check>,
    fits: moonpoly_proof::Summary,
}

/// The cell in which the largest error could pass unreported, such as one of a day with no neighbour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetectionLimit {
    /// The cell that is checked most weakly.
    pub cell: Cell,
    /// The size of that error, or `None` if every physically possible value could pass.
    pub arcseconds: Option<f64>,
}

impl DetectionLimit {
    fn new(weakest: WeakestCheck) -> Self {
        Self {
            cell: Cell::new(weakest.cell.date, weakest.cell.term),
            arcseconds: Some(weakest.arcseconds).filter(|size| size.is_finite()),
        }
    }
}

/// One kind of check, in words that may change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// One word for it, such as `joins`.
    pub label: &'static str,
    /// Whether it passed. It is `None` for a line that only gives information, or a check that was not made.
    pub passed: Option<bool>,
    /// What it covered, and how well that fits.
    pub sentence: String,
}

impl Check {
    pub(crate) fn new(check: moonpoly_wording::summary::Check) -> Self {
        Self {
            label: check.label,
            passed: check.passed,
            sentence: check.sentence,
        }
    }

    /// [`Self::passed`] as a word: `passed`, `failed` or `note`.
    pub fn outcome(&self) -> &'static str {
        moonpoly_wording::summary::Check::outcome(self.passed)
    }
}

/// One source of a [merged](crate::Merge) table, with the errors that were made in copying it.
///
/// ```
/// let proofreader = moonpoly::Proofreader::new();
/// let mut merge = proofreader.merge();
/// merge.add_file("fixtures/almanac-2012.txt")?;
/// merge.add_file("fixtures/truth-2012.csv")?;
/// let sources = merge.check()?.summary().sources;
/// assert_eq!((sources[0].cells, sources[0].errors, sources[1].errors), (6256, 2, 0));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceSummary {
    /// Its path or name, as it was given.
    pub name: String,
    /// The cells that it gives, including any that cannot be read.
    pub cells: usize,
    /// Its cells that are wrong or cannot be read, and its other mistakes. Misprints in the book are not counted.
    pub errors: usize,
}

/// How well one quantity fits. A figure is `None` if nothing was there to measure.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The largest misfit in value at a join, in units of the last place.
    pub join_value: Option<f64>,
    /// The largest misfit in slope, in those units a day.
    pub join_slope: Option<f64>,
    /// The largest difference from the reference, in arcseconds.
    pub arcseconds: Option<f64>,
}

impl Summary {
    pub(crate) fn new(review: &Review) -> Self {
        let (days, fits) = (review.document.reading.table.days.len(), &review.summary);
        let checks = review.checks().into_iter().map(Check::new);
        Self {
            verdict: review.verdict(),
            errors: review.errors().len(),
            warnings: review.of(Severity::Warning).count(),
            days,
            cells: review.cells_read(),
            first: review.days.first().map(|dated| Date(dated.date)),
            last: review.days.last().map(|dated| Date(dated.date)),
            gaps: Vec::from_iter(
                review
                    .gaps()
                    .iter()
                    .map(|gap| Date(gap.first)..=Date(gap.last)),
            ),
            joins: fits.joins,
            reference: fits
                .agreement
                .as_ref()
                .map(|agreement| agreement.name.clone()),
            days_compared: fits
                .agreement
                .as_ref()
                .map_or(0, |agreement| agreement.days),
            example_figures: fits.example.map(|example| example.figures),
            example_reproduced: fits.example.map_or(0, |example| example.matched),
            editions: fits.editions.iter().map(EditionMatch::new).collect(),
            limit: fits.weakest.map(DetectionLimit::new),
            sources: Vec::from_iter(review.sources().into_iter().map(|counts| SourceSummary {
                name: counts.name,
                cells: counts.cells,
                errors: counts.errors,
            })),
            shared_errors: review.shared_errors(),
            checks: checks.collect(),
            fits: fits.clone(),
        }
    }

    /// How well `quantity` fits.
    pub fn fit(&self, quantity: Quantity) -> Fit {
        let worst = (self.fits.joins > 0).then_some(self.fits.worst[quantity.inner()]);
        Fit {
            join_value: worst.map(|misfit| misfit.value),
            join_slope: worst.map(|misfit| misfit.slope),
            arcseconds: self
                .fits
                .agreement
                .as_ref()
                .map(|agreement| agreement.arcseconds[quantity.inner()]),
        }
    }
}
