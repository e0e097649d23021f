//! The stage that turns a judgement into findings and a summary. It changes no verdict.

use moonpoly_table::Example;

use crate::detectors::example::{self, Reproduced};
use crate::detectors::recipe::representation;
use crate::detectors::{joins, offsets};
use crate::findings::cells::CellReporter;
use crate::findings::misprints::Confirmed;
use crate::findings::size::Sizes;
use crate::findings::summary::{self, Summary, WeakestCheck};
use crate::findings::{Cause, patterns};
use crate::judgement::Judgement;
use crate::model::observations::Observations;
use crate::{Finding, Kind, ReferenceCache};

/// A table as it was read, with the judgement on it.
pub struct Reporter<'a> {
    pub as_read: &'a Observations,
    pub judgement: &'a Judgement<'a>,
    /// The reference with the Almanac's conventions.
    pub almanac: &'a ReferenceCache<'a>,
}

fn is_about_noise(finding: &Finding) -> bool {
    let is_noise = |cause: &Cause| matches!(cause, Cause::Noisy { .. });
    matches!(&finding.kind, Kind::OtherRecipe(recipe) if recipe.causes.iter().any(is_noise))
}

impl Reporter<'_> {
    /// The findings about how the whole table was made.
    fn about_table(&self) -> Vec<Finding> {
        let Judgement {
            fixed,
            fitted,
            comparison,
            ..
        } = self.judgement;
        let is_usual = comparison.is_almanac_throughout(fixed.table.days.len())
            && !fixed.table.decimals.is_signed;
        let recipe = (!is_usual)
            .then(|| fitted.finding(fixed, self.almanac))
            .flatten();
        // The finding for a noisy table states its accuracy, which is worse than that of its decimals.
        let few_decimals = representation::few_decimals(&fixed.table)
            .filter(|_| !recipe.iter().any(is_about_noise));
        [few_decimals, recipe, fitted.mismatch.clone()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The findings about cells and joins, in the order in which their fixes must be applied.
    fn about_cells(&self) -> Vec<Finding> {
        let Self {
            as_read,
            judgement,
            almanac,
        } = *self;
        let reference = judgement.fitted.accepted(almanac);
        let repairs = judgement.repairs.iter();
        let mut findings =
            Vec::from_iter(repairs.flat_map(|repair| patterns::findings(repair, as_read)));
        findings.extend(
            CellReporter {
                as_read,
                judgement,
                reference,
            }
            .findings(),
        );
        findings.extend(offsets::findings(
            &as_read.table,
            reference,
            &judgement.outliers,
        ));
        let clock = judgement.fitted.reference(almanac).recipe().clock;
        findings.extend(joins::broken_joins(&judgement.fixed, clock));
        findings
    }

    /// Adds the findings about the worked example to those `about_cells`.
    fn add_example(&self, example: &Example, about_cells: &mut Vec<Finding>) -> Reproduced {
        let (reproduced, findings) = example::check(&self.judgement.fixed, example);
        // The example may prove a cell wrong that its method only casts doubt on.
        about_cells.retain(|doubt| {
            !matches!(doubt.kind, Kind::DiffersFromMethod { .. })
                || findings
                    .iter()
                    .all(|finding| finding.subject != doubt.subject)
        });
        about_cells.extend(findings);
        reproduced
    }

    fn summary(&self) -> Summary {
        let Judgement {
            fixed,
            fitted,
            comparison,
            outcome,
            ..
        } = self.judgement;
        let compared = match fitted.mismatch {
            None => self.almanac,
            Some(_) => ReferenceCache::none(),
        };
        Summary {
            editions: comparison.spans.clone(),
            weakest: WeakestCheck::of(&fixed.table, &outcome.limits),
            ..summary::summary(&fixed.table, &fixed.tolerances, compared)
        }
    }

    /// All the findings about the numbers of the table and its `example`, and what was checked.
    pub fn report(&self, example: Option<&Example>) -> (Vec<Finding>, Summary) {
        let (mut summary, (mut findings, mut about_cells)) = rayon::join(
            || self.summary(),
            || (self.about_table(), self.about_cells()),
        );
        summary.example = example.map(|example| self.add_example(example, &mut about_cells));
        let confirmed = Confirmed::of(&self.as_read.table);
        let sizes = Sizes {
            as_read: &self.as_read.table,
            fixed: &self.judgement.fixed.table,
        };
        for mut finding in about_cells {
            finding.arcseconds = finding.arcseconds.or_else(|| sizes.of(&finding));
            findings.extend(confirmed.apply_confirmations(finding));
        }
        (findings, summary)
    }
}
