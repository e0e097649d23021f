//! The order in which the checks are made.

use std::collections::BTreeSet;

use moonpoly_table::{Basis, CellId, Day, Doubts, Failure, Quantity, Table};

use crate::cells::Judged;
use crate::dating::{self, DatedDay, Dating};
use crate::decoder::Evidence;
use crate::measure::{self, Summary};
use crate::rounds::{self, Outcome};
use crate::{Finding, Kind, ReferenceCache, Subject, example, exchanges};

/// The result of proofreading.
#[derive(Clone, Debug)]
pub struct Proof {
    /// In the order in which their repairs must be made.
    pub findings: Vec<Finding>,
    /// What was checked.
    pub summary: Summary,
    /// The days that were checked, by their right dates.
    pub days: Vec<DatedDay>,
}

/// The table with every suggestion taken.
pub struct Mended {
    pub table: Table,
    /// The polynomials, by day and quantity, with a value that is not certain.
    unsure: BTreeSet<(usize, Quantity)>,
}

impl Mended {
    fn new(mut table: Table, outcome: &Outcome) -> Self {
        let mut unsure = BTreeSet::new();
        for verdict in outcome.wrong.values() {
            table[verdict.cell] = Some(verdict.value);
            if verdict.basis != Basis::Certain {
                unsure.insert((verdict.cell.day, verdict.cell.term.quantity));
            }
        }
        Self { table, unsure }
    }

    /// Whether a polynomial has only values that were read or are certain.
    pub fn is_sure(&self, day: usize, quantity: Quantity) -> bool {
        !self.unsure.contains(&(day, quantity))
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

/// What the decoder is given: the days in the order of their right dates.
fn evidence(table: &Table, doubts: &Doubts, dating: &Dating) -> Evidence {
    let mut positions = vec![None; table.days.len()];
    for (position, dated) in dating.days.iter().enumerate() {
        positions[dated.day] = Some(position);
    }
    Evidence {
        table: redated(table, &dating.days),
        doubts: (doubts.iter())
            .filter_map(|(&cell, doubt)| {
                Some((
                    CellId {
                        day: positions[cell.day]?,
                        ..cell
                    },
                    doubt.clone(),
                ))
            })
            .collect(),
        copies: dating
            .copies
            .iter()
            .filter_map(|&day| positions[day])
            .collect(),
    }
}

/// A note if `table` holds values that were never transcribed.
fn computed_values(table: &Table) -> Option<Finding> {
    let values = table
        .corrections
        .iter()
        .filter(|correction| correction.basis != Basis::Certain)
        .count();
    (values > 0).then(|| Finding::new(Kind::ComputedValues { values }, Subject::Table, None))
}

/// Proofreads `table`, whose days may be in any order, against `reference` if
/// that has one.
pub fn proofread(
    table: &Table,
    doubts: &Doubts,
    reference: &mut ReferenceCache<'_>,
) -> Result<Proof, Failure> {
    let dating = dating::date(table, reference)?;
    let given = evidence(table, doubts, &dating);
    let Dating {
        days, mut findings, ..
    } = dating;
    findings.extend(measure::beyond_reference(&given.table, reference));
    findings.extend(computed_values(table));

    // A reference that most days disagree with is of no use for their cells.
    let columns = exchanges::by_ranges(&given.table);
    let mismatch = measure::mismatch(&exchanges::made(&given.table, &columns), reference);
    let reference = if mismatch.is_some() {
        &ReferenceCache::new(None)
    } else {
        &*reference
    };
    findings.extend(mismatch);

    let outcome = rounds::run(given.clone(), columns, reference);
    let exchanged = exchanges::made(&given.table, &outcome.exchanges);
    let mended = Mended::new(exchanged.clone(), &outcome);
    let judged = Judged {
        given: &given,
        table: &exchanged,
        mended: &mended.table,
        reference,
        outcome: &outcome,
    };
    let mut of_cells = judged.findings();

    let mut summary = measure::summary(&mended.table, reference);
    of_cells.extend(measure::broken_joins(&mended));
    if let Some(example) = &table.example {
        let checked = example::check(&mended, example);
        summary.example = Some(checked.reproduced);
        of_cells.extend(checked.findings);
    }
    findings.extend(
        of_cells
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
    use super::*;
    use crate::testing::{MadeUpMoon, cell, findings, only_finding, spoil, table};

    #[test]
    fn a_right_table_has_no_finding_with_or_without_the_reference() {
        for reference in [Some(&MadeUpMoon::new()), None] {
            let findings = findings(&table(), reference);
            assert!(findings.is_empty(), "{findings:?}");
        }
    }

    #[test]
    fn a_finding_names_its_day_as_the_table_was_given() {
        let mut table = table();
        table.days.insert(0, table.days[0].clone());
        spoil(&mut table, cell(10, Quantity::Dec, 2), 3000);
        let findings = findings(&table, None);
        assert_eq!(findings[1].cells(), [cell(10, Quantity::Dec, 2)].into());
        assert_eq!(findings[1].date, Some(table.days[10].date));
    }

    #[test]
    fn a_table_far_from_the_reference_is_judged_by_its_joins() {
        let mut table = table();
        for day in 0..table.days.len() {
            spoil(&mut table, cell(day, Quantity::Ra, 0), 20_000);
            spoil(&mut table, cell(day, Quantity::Dec, 0), 20_000);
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
