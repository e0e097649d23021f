//! Runs the checks in order.

mod before_decisions;
mod by_method;
pub mod outcome;
mod rounds;

use std::collections::BTreeMap;
use std::collections::BTreeSet;

use moonpoly_diagnostic::LegibleDigits;
use moonpoly_diagnostic::{CellDefects, Failure, Omission};
use moonpoly_table::{ByQuantity, CellId, Day, Table};

use crate::dating::{self, Dating};
use crate::decoder::baseline;
use crate::detectors::patterns::PatternReporter;
use crate::detectors::recipe::{Fitted, representation};
use crate::detectors::{example, exchanges, joins, offsets, seams};
use crate::findings::Cause;
use crate::findings::cells::CellReporter;
use crate::findings::misprints::Confirmed;
use crate::findings::size::{self, Sizes};
use crate::findings::summary::{self, Summary, WeakestCheck};
use crate::model::dated_day::DatedDay;
use crate::model::observations::{Observations, Status};
use crate::{Finding, Kind, ReferenceCache, Subject};
use before_decisions::EarlierFixes;
use by_method::ByMethod;
use outcome::{FixedTable, Outcome};

/// How well the source of a table could be read.
#[derive(Clone, Debug, Default)]
pub struct Legibility {
    /// They include those that decided cells had in the source.
    pub defects: CellDefects,
    /// The days that were recognised in a picture below the supported resolution.
    pub coarse_days: BTreeSet<usize>,
    /// The clear digits of the cells that a blot has partly hidden.
    pub legible: BTreeMap<CellId, LegibleDigits>,
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// In the order in which their fixes must be applied.
    pub findings: Vec<Finding>,
    pub summary: Summary,
    /// The days that were checked, by their right dates.
    pub days: Vec<DatedDay>,
}

impl Proof {
    /// Adds the findings for the days that `table` lacks, given the `omissions` that its source shows.
    #[must_use]
    pub fn with_gaps(mut self, table: &Table, omissions: &[Omission]) -> Self {
        let gaps = dating::gaps::findings(table, &self.days, &self.findings, omissions);
        self.findings.extend(gaps);
        self
    }
}

/// The `days` of `table`, in the order and with the dates given there.
pub fn redated(table: &Table, days: &[DatedDay]) -> Table {
    let days = days.iter().map(|dated| Day {
        date: dated.date,
        ..table.days[dated.day].clone()
    });
    Table::new(table.decimals, days.collect())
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
    sorted.seams = seams::find(&sorted, reference);
    let status = if representation::is_single_precision(&sorted) {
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

fn is_about_noise(finding: &Finding) -> bool {
    let is_noise = |cause: &Cause| matches!(cause, Cause::Noisy { .. });
    matches!(&finding.kind, Kind::OtherRecipe(recipe) if recipe.causes.iter().any(is_noise))
}

/// The findings about the numbers of a table, whose days are in order.
struct Checked {
    /// About the table as a whole.
    whole: Vec<Finding>,
    /// About its cells, in the order in which their fixes must be made.
    of_cells: Vec<Finding>,
    fixed: FixedTable,
    summary: Summary,
}

/// The results of the statistical stages.
struct Decoded<'a> {
    fitted: Fitted<'a>,
    outliers: Vec<offsets::OutlierSegment>,
    outcome: Outcome,
}

/// First accounts for causes larger than a slip (another recipe and outlier segments), and then
/// decodes the remaining errors.
fn decode<'a>(
    mut observed: Observations,
    has_known_recipe: bool,
    earlier: EarlierFixes,
    almanac: &ReferenceCache<'a>,
) -> Result<Decoded<'a>, Failure> {
    let columns = exchanges::by_ranges(&observed.table);
    let in_columns = exchanges::made(&observed.table, &columns);
    let mut fitted = if has_known_recipe {
        Fitted::default()
    } else {
        Fitted::new(&in_columns, almanac)?
    };
    fitted.interpolated = baseline::interpolated(&observed, fitted.accepted(almanac))?;
    let reference = fitted.accepted(almanac);
    observed.is_reference_rejected = fitted.is_reference_rejected;

    let outliers = offsets::find(&in_columns, reference);
    drop(in_columns);
    offsets::mark(&outliers, &mut observed);
    let outcome = rounds::run(observed, columns, earlier, reference);
    Ok(Decoded {
        fitted,
        outliers,
        outcome,
    })
}

/// The certain fixes that the decoder would make if no cell of `observed` had been decided.
fn fixes_before_decisions(
    observed: &Observations,
    almanac: &ReferenceCache<'_>,
) -> Result<EarlierFixes, Failure> {
    let Some(mut before) = observed.without_decisions() else {
        return Ok(EarlierFixes::default());
    };
    let by_method = ByMethod::run(&mut before, almanac)?;
    let decoded = decode(
        by_method.settled(&before),
        by_method.has_known_recipe,
        EarlierFixes::default(),
        almanac,
    )?;
    Ok(EarlierFixes::of(decoded.outcome, &before, observed))
}

/// Compares the table with its methods, decodes the days that have none, and makes the findings.
fn check_numbers(
    mut observed: Observations,
    almanac: &ReferenceCache<'_>,
) -> Result<Checked, Failure> {
    let as_read = observed.table.clone();
    let earlier = fixes_before_decisions(&observed, almanac)?;
    let by_method = ByMethod::run(&mut observed, almanac)?;
    earlier.choose_readings(&mut observed);
    let has_known_recipe = by_method.has_known_recipe;
    let Decoded {
        fitted,
        outliers,
        mut outcome,
    } = decode(
        by_method.settled(&observed),
        has_known_recipe,
        earlier,
        almanac,
    )?;
    offsets::mark(&outliers, &mut observed);
    outcome
        .wrong
        .values_mut()
        .for_each(|verdict| verdict.respect(&observed));
    by_method.add_to(&mut outcome, &observed);
    let ByMethod {
        comparison,
        findings: mut of_cells,
        patterns,
        ..
    } = by_method;

    let reference = fitted.accepted(almanac);
    let exchanged = exchanges::made(&observed.table, &outcome.exchanges);
    let fixed = FixedTable::new(exchanged.clone(), &observed, &outcome);

    let by_pattern = PatternReporter {
        as_read: &as_read,
        observed: &observed,
        outcome: &outcome,
    };
    of_cells.extend(by_pattern.findings(&patterns));
    let absorbed = by_pattern.absorbed(&patterns);
    outcome.wrong.retain(|cell, _| !absorbed.contains(cell));
    outcome
        .suspect
        .retain(|verdict| !absorbed.contains(&verdict.cell));
    let by_cell = CellReporter {
        as_read: &as_read,
        given: &observed,
        table: &exchanged,
        fixed: &fixed.table,
        reference,
        outcome: &outcome,
        comparison: &comparison,
    };
    of_cells.extend(by_cell.findings());
    of_cells.extend(offsets::findings(&as_read, reference, &outliers));
    of_cells.extend(joins::broken_joins(
        &fixed,
        fitted.reference(almanac).recipe().clock,
        &comparison,
    ));
    let compared = if fitted.mismatch.is_none() {
        almanac
    } else {
        ReferenceCache::none()
    };
    let (summary, recipe) = rayon::join(
        || summary::summary(&fixed.table, compared),
        || {
            (!has_known_recipe || as_read.decimals.is_signed)
                .then(|| fitted.finding(&fixed, almanac))
                .flatten()
        },
    );
    Ok(Checked {
        whole: recipe.into_iter().chain(fitted.mismatch.clone()).collect(),
        summary: Summary {
            editions: comparison.spans,
            weakest: WeakestCheck::of(&fixed.table, &outcome.limits),
            ..summary
        },
        of_cells,
        fixed,
    })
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
    let few_decimals = representation::few_decimals(&observed.table);

    let Checked {
        whole,
        mut of_cells,
        fixed,
        mut summary,
    } = check_numbers(observed, reference)?;
    // The finding for a noisy table states its accuracy, which is worse than that of its decimals.
    findings.extend(few_decimals.filter(|_| !whole.iter().any(is_about_noise)));
    findings.extend(whole);
    if let Some(example) = &table.example {
        let checked = example::check(&fixed, example);
        summary.example = Some(checked.reproduced);
        // The example may prove a cell wrong that its method only casts doubt on.
        let is_proved = |own: &Finding| {
            checked
                .findings
                .iter()
                .any(|other| other.subject == own.subject)
        };
        of_cells
            .retain(|own| !(matches!(own.kind, Kind::DiffersFromMethod { .. }) && is_proved(own)));
        of_cells.extend(checked.findings);
    }
    let as_read = redated(table, &days);
    let confirmed = Confirmed::of(&as_read, table);
    let sizes = Sizes {
        as_read: &as_read,
        fixed: &fixed.table,
    };
    for mut finding in of_cells {
        finding.arcseconds = finding.arcseconds.or_else(|| sizes.of(&finding));
        findings.extend(
            confirmed
                .apply_confirmations(finding)
                .map(|finding| finding.renumbered(&days)),
        );
    }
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
