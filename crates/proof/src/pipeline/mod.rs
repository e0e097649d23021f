//! Runs the stages in order: it dates the days, judges their numbers, and reports the judgement.

mod before_decisions;
mod by_method;
mod gating;
mod judge;
mod report;
mod rounds;
mod second_look;

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_diagnostic::{CellDefects, Failure, LegibleDigits, Omission};
use moonpoly_table::{ByQuantity, CellId, Table};

use crate::dating::{self, Dating};
use crate::detectors::recipe::representation;
use crate::detectors::{offsets, seams};
use crate::findings::summary::Summary;
use crate::findings::{Stretch, size};
use crate::model::dated_day::{DatedDay, redated};
use crate::model::observations::{Observations, Status};
use crate::{Finding, Kind, ReferenceCache, Subject};
use report::Reporter;

/// How well the source of a table could be read.
#[derive(Clone, Debug, Default)]
pub struct Legibility {
    /// The defects of the cells as they were in the source, including cells that a person has since decided.
    pub defects: CellDefects,
    /// The days whose date is not stated, but inferred from their place in the source.
    pub without_heading: BTreeSet<usize>,
    /// The days that were recognised in a picture below the supported resolution.
    pub coarse_days: BTreeSet<usize>,
    /// The clear digits of the cells that a blot has partly hidden.
    pub legible: BTreeMap<CellId, LegibleDigits>,
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// The findings, in the order in which their fixes must be applied.
    pub findings: Vec<Finding>,
    pub summary: Summary,
    /// The days that were checked, by their right dates.
    pub days: Vec<DatedDay>,
}

impl Proof {
    /// A proof with no checks made. Each date goes to the first day of `table` that is headed with it.
    pub fn unchecked(table: &Table) -> Self {
        let headed = table.days.iter().enumerate();
        let mut days = Vec::from_iter(headed.map(|(day, heading)| DatedDay {
            day,
            date: heading.date,
        }));
        days.sort_by_key(|dated| dated.date);
        days.dedup_by_key(|dated| dated.date);
        Self {
            findings: Vec::new(),
            summary: Summary::default(),
            days,
        }
    }

    /// Adds the findings for the days that `table` lacks, given the `omissions` that its source shows and
    /// the span that it is `required` to cover.
    #[must_use]
    pub fn with_gaps(
        mut self,
        table: &Table,
        omissions: &[Omission],
        required: Option<Stretch>,
    ) -> Self {
        let gaps = dating::gaps::findings(table, &self.days, &self.findings, omissions, required);
        self.findings.extend(gaps);
        self
    }
}

/// The input to the detectors and the decoder, with the days in the order of their right dates.
fn observed(
    table: &Table,
    legibility: &Legibility,
    dating: &Dating,
    reference: &ReferenceCache<'_>,
) -> Observations {
    let mut positions = vec![None; table.days.len()];
    for (position, dated) in dating.days.iter().enumerate() {
        positions[dated.day] = Some(position);
    }
    let mut sorted = redated(table, &dating.days);
    sorted.corrections.clone_from(&table.corrections);
    sorted.sources.clone_from(&table.sources);
    sorted.decimals.in_hours = representation::is_in_hours(&sorted);
    sorted.decimals.is_signed = representation::is_signed(&sorted, reference);
    let is_single_precision;
    (sorted.seams, is_single_precision) = rayon::join(
        || seams::find(&sorted, reference),
        || representation::is_single_precision(&sorted),
    );
    let status = if is_single_precision {
        Status::SinglePrecision
    } else {
        Status::Full
    };
    let moved = |cell: &CellId| Some(CellId::new(positions[cell.day]?, cell.term));
    let defects = (legibility.defects.iter())
        .filter_map(|(cell, defect)| Some((moved(cell)?, defect.clone())));
    let legible = (legibility.legible.iter())
        .filter_map(|(cell, digits)| Some((moved(cell)?, digits.clone())));
    Observations {
        defects: defects.collect(),
        legible: legible.collect(),
        statuses: vec![ByQuantity::from_fn(|_| status); sorted.days.len()],
        copies: dating
            .copies
            .iter()
            .filter_map(|&day| positions[day])
            .collect(),
        undated: (legibility.without_heading.difference(&dating.confirmed))
            .filter_map(|&day| positions[day])
            .collect(),
        coarse_days: (legibility.coarse_days.iter())
            .filter_map(|&day| positions[day])
            .collect(),
        ..Observations::new(sorted)
    }
    .with_decisions_noted()
}

/// A note if `table` holds values that were never transcribed.
fn computed_values(table: &Table) -> Option<Finding> {
    let (guessed, regenerated) = (table.guesses(), table.regenerated());
    let kind = Kind::ComputedValues {
        guessed,
        regenerated,
    };
    (guessed + regenerated > 0).then(|| Finding::new(kind, Subject::Table, None))
}

/// Proofreads `table`, whose days may be in any order. `reference` may hold no ephemeris.
/// Missing days are reported by [`Proof::with_gaps`].
pub fn proofread(
    table: &Table,
    legibility: &Legibility,
    reference: &mut ReferenceCache<'_>,
) -> Result<Proof, Failure> {
    let dating = dating::date(table, reference)?;
    let observed = observed(table, legibility, &dating, reference);
    let Dating {
        days, mut findings, ..
    } = dating;
    for finding in &mut findings {
        finding.arcseconds = size::of_dates(table, finding);
    }
    findings.extend(offsets::beyond_reference(&observed.table, reference));
    findings.extend(computed_values(table));
    let reporter = Reporter {
        as_read: &observed,
        judgement: &judge::judge(&observed, reference)?,
        almanac: reference,
    };
    let (of_numbers, summary) = reporter.report(table.example.as_ref());
    findings.extend(
        of_numbers
            .into_iter()
            .map(|finding| finding.renumbered(&days)),
    );
    Ok(Proof {
        findings,
        summary,
        days,
    })
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Quantity;

    use super::*;
    use crate::testing::{SyntheticMoon, add_error, cell, findings, only_finding, table};

    #[test]
    fn a_right_table_has_no_finding_with_or_without_the_reference() {
        for reference in [Some(&SyntheticMoon::new()), None] {
            let findings = findings(&table(), reference);
            assert!(findings.is_empty(), "{findings:?}");
        }
    }

    #[test]
    fn a_finding_names_its_day_as_the_table_was_given() {
        let mut table = table();
        table.days.insert(0, table.days[0].clone());
        add_error(&mut table, cell(10, Quantity::Dec, 2), 3000);
        let findings = findings(&table, None);
        assert_eq!(findings[1].cells(), [cell(10, Quantity::Dec, 2)].into());
        assert_eq!(findings[1].date, Some(table.days[10].date));
    }

    #[test]
    fn a_table_far_from_the_reference_is_judged_by_its_joins() {
        let mut table = table();
        for day in 0..table.days.len() {
            let ra = cell(day, Quantity::Ra, 0);
            table[ra] = table[ra].map(|units| (units + 30_000_000) % 3_600_000_000);
            add_error(&mut table, cell(day, Quantity::Dec, 0), 30_000_000);
        }
        assert!(matches!(
            only_finding(&table).kind,
            Kind::ReferenceMismatch {
                missed: 30,
                compared: 30,
                ..
            }
        ));
    }
}
