//! Turns the verdicts on cells into findings.

mod warnings;

use std::collections::BTreeSet;

use moonpoly_table::recipe::Recipe;
use moonpoly_table::{Basis, CellId, Coefficient, Date, Quantity, Sign, Table};

use super::{
    CellEvidence, CellGroup, DatedTerm, Evidence, JoinFix, JoinGap, PredictionSource, Stretch,
};
use crate::decoder::Verdict;
use crate::detectors::exchanges::Exchange;
use crate::detectors::groups::{self, Cause, Group};
use crate::editions::Comparison;
use crate::model::observations::Observations;
use crate::model::{joins, ranges};
use crate::pipeline::outcome::Outcome;
use crate::thresholds::{MAX_RECONSTRUCTION_ERROR, NOISE_UNITS, USUAL_JOIN_MISFIT};
use crate::{CellChange, Change, Finding, Kind, ReferenceCache, Slip, Subject};

/// A table at each stage of correction, with the verdicts on it.
pub struct CellReporter<'a> {
    /// As the source has it.
    pub as_read: &'a Table,
    /// With repeated damage undone, but before any exchange.
    pub given: &'a Observations,
    /// With the exchanges made.
    pub table: &'a Table,
    /// With every suggestion taken as well.
    pub fixed: &'a Table,
    pub reference: &'a ReferenceCache<'a>,
    pub outcome: &'a Outcome,
    pub comparison: &'a Comparison,
}

impl CellReporter<'_> {
    fn date(&self, cell: CellId) -> Date {
        self.table.days[cell.day].date
    }

    fn dated(&self, cell: CellId) -> DatedTerm {
        DatedTerm {
            date: self.date(cell),
            term: cell.term,
        }
    }

    fn stretches(&self, days: impl Iterator<Item = usize>) -> Vec<Stretch> {
        let days = Vec::from_iter(days.collect::<BTreeSet<usize>>());
        let date = |day: usize| self.table.days[day].date;
        days.chunk_by(|&day, &next| date(next) - date(day) == 1)
            .map(|run| Stretch::new(date(run[0]), date(run[run.len() - 1])))
            .collect()
    }

    fn cell_group(&self, cells: &[CellId]) -> CellGroup {
        CellGroup {
            dates: self.stretches(cells.iter().map(|cell| cell.day)),
            terms: cells.iter().map(|cell| cell.term).collect(),
            count: cells.len(),
        }
    }

    fn predicted_from(&self, cell: CellId) -> PredictionSource {
        if let Some(method) = self.comparison.method(cell.day) {
            return PredictionSource::Method(method.clone());
        }
        let covers = self.reference.get(self.date(cell)).is_some();
        PredictionSource::Decoder {
            reference: self.reference.name(&[self.date(cell)]).filter(|_| covers),
            by_own_recipe: Recipe {
                is_interpolated: false,
                ..self.reference.recipe()
            } != Recipe::ALMANAC,
        }
    }

    fn at(&self, kind: Kind, cell: CellId) -> Finding {
        Finding::new(kind, Subject::Cell(cell), Some(self.date(cell)))
    }

    /// The change that writes the value of `verdict` as a computed one, if it is accurate enough.
    fn reconstruction(&self, verdict: &Verdict) -> Option<CellChange> {
        let within = verdict.uncertainty();
        let is_useful =
            self.table.number(verdict.cell, within).to_f64() <= MAX_RECONSTRUCTION_ERROR;
        is_useful.then_some(CellChange {
            uncertainty: Some(within),
            ..CellChange::read(verdict.cell, verdict.value)
        })
    }

    fn change(&self, verdict: &Verdict) -> Option<CellChange> {
        if verdict.basis == Basis::Reconstructed {
            return self.reconstruction(verdict);
        }
        Some(CellChange {
            is_regenerated: verdict.basis == Basis::Regenerated,
            ..CellChange::read(verdict.cell, verdict.value)
        })
    }

    /// The value read minus the one suggested, in units.
    fn error(&self, verdict: &Verdict) -> Option<i64> {
        Some(self.table[verdict.cell]? - verdict.value)
    }

    /// The gap that the error leaves at the end of its day. For the a0 of a last day, the join at
    /// the start of the day is used.
    fn join_gap(&self, verdict: &Verdict) -> Option<JoinGap> {
        let cell = verdict.cell;
        let is_own_day = cell.term.index > 0 || self.fixed.is_joined(cell.day);
        let day = if is_own_day {
            cell.day
        } else {
            cell.day.checked_sub(1)?
        };
        let left = joins::after(self.fixed, day, cell.term.quantity)?.value;
        let error = self.error(verdict)? as f64;
        let gap = if is_own_day {
            left + error
        } else {
            left - error
        };
        // A gap is reported in degrees, so none is given for a right ascension in hours.
        let is_in_hours = self.table.decimals.in_hours && cell.term.quantity == Quantity::Ra;
        (!is_in_hours && gap.abs() > left.abs() + USUAL_JOIN_MISFIT as f64).then(|| JoinGap {
            assumes_others: self.has_other_fixes(day, cell),
            day: self.fixed.days[day].date,
            is_own_day,
            gap: self.table.number(cell, gap as i64),
            fix: match verdict.slip {
                Some(Slip::Sign) => JoinFix::Sign(Sign::of(verdict.value)),
                _ => JoinFix::Value(self.table.number(cell, verdict.value)),
            },
            left: self.table.number(cell, left.abs() as i64),
        })
    }

    /// Whether any other cell that enters the join after `day` has been changed.
    fn has_other_fixes(&self, day: usize, cell: CellId) -> bool {
        let terms = cell.term.quantity.terms();
        let next = terms
            .clone()
            .take(1)
            .map(|term| CellId { day: day + 1, term });
        let mut cells = terms.map(|term| CellId { day, term }).chain(next);
        cells.any(|other| other != cell && self.as_read[other] != self.fixed[other])
    }

    /// Another wrong cell of the same polynomial whose error cancels this one's.
    fn cancelled_by(&self, verdict: &Verdict) -> Option<usize> {
        let error = self.error(verdict)?;
        let CellId { day, term } = verdict.cell;
        let terms = term.quantity.terms().filter(|&other| other != term);
        let mut others = terms.filter_map(|term| self.outcome.wrong.get(&CellId { day, term }));
        let twin = others.find(|other| {
            self.error(other).is_some_and(|own| {
                own.abs() > NOISE_UNITS && (own + error).abs() <= USUAL_JOIN_MISFIT
            })
        })?;
        Some(twin.cell.term.index)
    }

    fn predicted(&self, verdict: &Verdict) -> Coefficient {
        let units = (self.table.decimals).wrapped(verdict.cell.term, verdict.mean.round() as i64);
        self.table.number(verdict.cell, units)
    }

    fn evidence(&self, verdict: &Verdict) -> Evidence {
        Evidence::Cell(Box::new(CellEvidence {
            basis: verdict.basis,
            join: self.join_gap(verdict),
            predicted_from: self.predicted_from(verdict.cell),
            predicted: self.predicted(verdict),
            within: self.table.number(verdict.cell, verdict.uncertainty()),
            cancelled_by: self.cancelled_by(verdict),
            instead: verdict.instead.map(|other| self.dated(other)),
        }))
    }

    /// The finding for the single cell of `verdict`. `kind` builds its kind from the evidence.
    fn of_cell(&self, verdict: &Verdict, kind: impl FnOnce(Evidence) -> Kind) -> Finding {
        let cell = verdict.cell;
        let found = self.table.value(cell);
        let Some(change) = self.change(verdict) else {
            return Finding {
                found,
                ..self.at(kind(Evidence::NoValue), cell)
            };
        };
        let suggestions = std::iter::once(&verdict.value).chain(&verdict.alternatives);
        Finding {
            found,
            suggestions: suggestions
                .map(|&units| self.table.number(cell, units))
                .collect(),
            uncertainty: change
                .uncertainty
                .map(|units| self.table.number(cell, units)),
            changes: vec![Change::Cell(change)],
            certain: !verdict.basis.is_guess(),
            ..self.at(kind(self.evidence(verdict)), cell)
        }
    }

    fn wrong_cell(&self, verdict: &Verdict) -> Finding {
        let (cell, slip) = (self.dated(verdict.cell), verdict.slip);
        let read = self.table[verdict.cell];
        let defect = self.given.defects.get(&verdict.cell);
        self.of_cell(verdict, |evidence| match (read, defect) {
            (None, None) => Kind::MissingCell { cell, evidence },
            (None, Some(defect)) => Kind::UnreadableCell {
                cell,
                defect: defect.kind,
                evidence,
            },
            (Some(units), _)
                if slip.is_none() && !ranges::allows(cell.term, self.table.decimals, units) =>
            {
                Kind::OutOfRange {
                    cell,
                    possible: ranges::of(cell.term),
                    evidence,
                }
            }
            (Some(_), _) => Kind::WrongCoefficient {
                cell,
                slip,
                evidence,
            },
        })
    }

    fn group_kind(&self, group: &Group, evidence: Evidence) -> Kind {
        let cells = self.cell_group(&group.cells);
        match group.cause {
            Cause::Copied { apart } => {
                let days = group.cells.iter().map(|cell| cell.day);
                let source = self.stretches(days.map(|day| day.saturating_add_signed(apart)));
                Kind::CopiedCells {
                    cells,
                    source,
                    evidence,
                }
            }
            Cause::Missing => Kind::MissingCells { cells, evidence },
            Cause::Unexplained => Kind::WrongDay { cells, evidence },
        }
    }

    fn group(&self, group: &Group) -> Finding {
        let first = group.cells[0];
        if group.cells.len() == 1 {
            return self.of_cell(&self.outcome.wrong[&first], |evidence| {
                self.group_kind(group, evidence)
            });
        }
        // A slip that fits one cell of a group does so by chance, so all its values are computed ones.
        let are_regenerated = !self.outcome.wrong[&first].basis.is_guess();
        let computed = |verdict: &Verdict| {
            if are_regenerated {
                self.change(&Verdict {
                    basis: Basis::Regenerated,
                    ..verdict.clone()
                })
            } else {
                self.reconstruction(verdict)
            }
        };
        let changes: Option<Vec<Change>> = (group.cells.iter())
            .map(|cell| computed(&self.outcome.wrong[cell]).map(Change::Cell))
            .collect();
        match changes {
            Some(changes) => {
                let evidence = Evidence::Computed {
                    predicted_from: self.predicted_from(first),
                    cells: changes.len(),
                    are_regenerated,
                };
                Finding {
                    changes,
                    certain: are_regenerated,
                    ..self.at(self.group_kind(group, evidence), first)
                }
            }
            None => Finding {
                also: group.cells.clone(),
                ..self.at(self.group_kind(group, Evidence::NoValues), first)
            },
        }
    }

    fn exchange(&self, exchange: &Exchange) -> Option<Finding> {
        let cells: Vec<CellId> = exchange.values.keys().copied().collect();
        let (&first, &value) = exchange.values.first_key_value()?;
        let kind = Kind::ExchangedCells {
            cells: self.cell_group(&cells),
            pattern: exchange.pattern,
            predicted_from: self.predicted_from(first),
        };
        Some(Finding {
            found: self.given.table.value(first),
            suggestions: vec![self.table.number(first, value)],
            changes: exchange
                .values
                .iter()
                .map(|(&cell, &units)| Change::cell(cell, units))
                .collect(),
            certain: exchange.certain,
            ..self.at(kind, first)
        })
    }

    /// All findings about cells. Exchanges come first, because their fixes must be applied first.
    pub fn findings(&self) -> Vec<Finding> {
        let Outcome {
            exchanges, wrong, ..
        } = self.outcome;
        let open = wrong.values().filter(|verdict| verdict.basis.is_guess());
        let known = wrong.values().filter(|verdict| {
            !verdict.basis.is_guess() && self.comparison.method(verdict.cell.day).is_some()
        });
        let mut groups = groups::find(self.table, &self.given.defects, open);
        groups.extend(groups::find(self.table, &self.given.defects, known));
        let grouped = groups::cells(&groups);

        let mut findings: Vec<Finding> = exchanges
            .iter()
            .filter_map(|exchange| self.exchange(exchange))
            .collect();
        findings.extend(groups.iter().map(|group| self.group(group)));
        let alone = wrong
            .values()
            .filter(|verdict| !grouped.contains(&verdict.cell));
        findings.extend(alone.map(|verdict| self.wrong_cell(verdict)));
        findings.extend(self.warnings());
        findings
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Quantity::{Dec, Hp, Ra};

    use super::*;
    use crate::testing::{SyntheticMoon, add_error, cell, findings, only_finding, table};

    fn cell_evidence(finding: &Finding) -> &CellEvidence {
        match &finding.kind {
            Kind::WrongCoefficient {
                evidence: Evidence::Cell(evidence),
                ..
            } => evidence,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_wrong_sign_opens_the_join_by_twice_its_value() {
        let (mut table, wrong) = (table(), cell(12, Dec, 3));
        let right = table[wrong].unwrap();
        table[wrong] = Some(-right);
        let finding = only_finding(&table);
        assert_eq!(
            (&finding.changes[..], finding.certain),
            (&[Change::cell(wrong, right)][..], true)
        );
        let join = cell_evidence(&finding).join.unwrap();
        assert_eq!(join.fix, JoinFix::Sign(Sign::of(right)));
        assert_eq!((join.gap.units + 2 * right).abs(), join.left.units);
    }

    #[test]
    fn the_last_days_a0_shows_at_the_join_before_it() {
        let mut table = table();
        add_error(&mut table, cell(29, Hp, 0), 4000);
        let join = cell_evidence(&only_finding(&table)).join.unwrap();
        assert_eq!(
            (join.day, join.is_own_day, join.gap.units < 0),
            (table.days[28].date, false, true)
        );
    }

    #[test]
    fn two_errors_that_cancel_name_each_other() {
        let mut table = table();
        add_error(&mut table, cell(12, Ra, 2), 700);
        add_error(&mut table, cell(12, Ra, 4), -700);
        let findings = findings(&table, Some(&SyntheticMoon::new()));
        let twins: Vec<_> = findings
            .iter()
            .map(|finding| cell_evidence(finding).cancelled_by)
            .collect();
        assert_eq!(twins, [Some(4), Some(2)]);
    }

    #[test]
    fn a_value_that_cannot_be_predicted_is_not_offered() {
        let mut table = table();
        table.days.truncate(1);
        table[cell(0, Ra, 1)] = None;
        let finding = &findings(&table, None)[0];
        assert!(matches!(
            finding.kind,
            Kind::MissingCell {
                evidence: Evidence::NoValue,
                ..
            }
        ));
        assert_eq!((finding.fix(), finding.suggestions.len()), (None, 0));
    }
}
