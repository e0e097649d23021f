//! Turns the verdicts on cells into findings.

mod warnings;

use std::collections::BTreeSet;

use moonpoly_table::recipe::Recipe;
use moonpoly_table::{CellId, Coefficient, Date, Quantity, Sign, Table};
use moonpoly_verify::{joins, ranges};

use super::{
    CellEvidence, CellGroup, DatedTerm, Evidence, JoinFix, JoinGap, PredictionSource, Refusal,
    Stretch,
};
use crate::detectors::exchanges::Exchange;
use crate::detectors::groups::{self, Cause, Group};
use crate::judgement::Judgement;
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;
use crate::thresholds::{MAX_RECONSTRUCTION_ERROR, NOISE_UNITS, USUAL_JOIN_MISFIT};
use crate::{CellChange, Change, Finding, Kind, ReferenceCache, Slip, Subject};

/// The verdicts on a table.
pub struct CellReporter<'a> {
    pub as_read: &'a Observations,
    pub judgement: &'a Judgement<'a>,
    /// The reference that the decoder used.
    pub reference: &'a ReferenceCache<'a>,
}

impl CellReporter<'_> {
    /// The table with every suggestion taken.
    fn fixed(&self) -> &Table {
        &self.judgement.fixed.table
    }

    /// The value that a verdict on `cell` would replace, in degrees.
    fn found(&self, cell: CellId) -> Option<Coefficient> {
        let units = self.judgement.before_verdict(cell)?;
        Some(self.fixed().number(cell, units))
    }

    fn date(&self, cell: CellId) -> Date {
        self.fixed().days[cell.day].date
    }

    fn dated(&self, cell: CellId) -> DatedTerm {
        DatedTerm {
            date: self.date(cell),
            term: cell.term,
        }
    }

    fn stretches(&self, days: impl Iterator<Item = usize>) -> Vec<Stretch> {
        let days = Vec::from_iter(days.collect::<BTreeSet<usize>>());
        let date = |day: usize| self.fixed().days[day].date;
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
        let Judgement {
            comparison,
            outcome,
            ..
        } = self.judgement;
        let is_method = comparison.method(cell).is_some()
            || outcome.refusals.get(&cell) == Some(&Refusal::MethodUnproved);
        if let Some(span) = comparison.span_of(cell.day).filter(|_| is_method) {
            return PredictionSource::Method(comparison.spans[span].method.clone());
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

    /// The change that writes the value of `verdict`, unless that is an estimate too rough to be of use.
    fn change(&self, verdict: &Verdict) -> Option<CellChange> {
        let is_useful =
            |within| self.fixed().number(verdict.cell, within).to_f64() <= MAX_RECONSTRUCTION_ERROR;
        Some(CellChange::of(verdict)).filter(|change| change.uncertainty.is_none_or(is_useful))
    }

    /// The value read minus the one suggested, in units.
    fn error(&self, verdict: &Verdict) -> Option<i64> {
        Some(self.judgement.before_verdict(verdict.cell)? - verdict.value)
    }

    /// The gap that the error leaves at the end of its day. For the a0 of a last day, the join at
    /// the start of the day is used.
    fn join_gap(&self, verdict: &Verdict) -> Option<JoinGap> {
        let cell = verdict.cell;
        let is_own_day = cell.term.index > 0 || self.fixed().is_joined(cell.day);
        let day = if is_own_day {
            cell.day
        } else {
            cell.day.checked_sub(1)?
        };
        let left = joins::misfit_after(self.fixed(), day, cell.term.quantity)?.value;
        let error = self.error(verdict)? as f64;
        let gap = if is_own_day {
            left + error
        } else {
            left - error
        };
        // A gap is reported in degrees, so none is given for a right ascension in hours.
        let is_in_hours = self.fixed().decimals.in_hours && cell.term.quantity == Quantity::Ra;
        (!is_in_hours && gap.abs() > left.abs() + USUAL_JOIN_MISFIT as f64).then(|| JoinGap {
            assumes_others: self.has_other_fixes(day, cell),
            day: self.fixed().days[day].date,
            is_own_day,
            gap: self.fixed().number(cell, gap as i64),
            fix: match verdict.slip {
                Some(Slip::Sign) => JoinFix::Sign(Sign::of(verdict.value)),
                _ => JoinFix::Value(self.fixed().number(cell, verdict.value)),
            },
            left: self.fixed().number(cell, left.abs() as i64),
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
        cells.any(|other| other != cell && self.as_read.table[other] != self.fixed()[other])
    }

    /// Another wrong cell of the same polynomial whose error cancels this one's.
    fn cancelled_by(&self, verdict: &Verdict) -> Option<usize> {
        let error = self.error(verdict)?;
        let CellId { day, term } = verdict.cell;
        let terms = term.quantity.terms().filter(|&other| other != term);
        let mut others =
            terms.filter_map(|term| self.judgement.outcome.wrong.get(&CellId { day, term }));
        let twin = others.find(|other| {
            self.error(other).is_some_and(|size| {
                size.abs() > NOISE_UNITS && (size + error).abs() <= USUAL_JOIN_MISFIT
            })
        })?;
        Some(twin.cell.term.index)
    }

    fn predicted(&self, verdict: &Verdict) -> Coefficient {
        let units =
            (self.fixed().decimals).wrapped(verdict.cell.term, verdict.centre().round() as i64);
        self.fixed().number(verdict.cell, units)
    }

    fn evidence(&self, verdict: &Verdict) -> Evidence {
        Evidence::Cell(Box::new(CellEvidence {
            basis: verdict.basis,
            refusal: self.judgement.outcome.refusals.get(&verdict.cell).copied(),
            join: self.join_gap(verdict),
            predicted_from: self.predicted_from(verdict.cell),
            predicted: self.predicted(verdict),
            within: self.fixed().number(verdict.cell, verdict.uncertainty()),
            cancelled_by: self.cancelled_by(verdict),
            instead: verdict.instead.map(|other| self.dated(other)),
        }))
    }

    /// The finding for the single cell of `verdict`. `kind` builds its kind from the evidence.
    fn of_cell(&self, verdict: &Verdict, kind: impl FnOnce(Evidence) -> Kind) -> Finding {
        let cell = verdict.cell;
        let found = self.found(cell);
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
                .map(|&units| self.fixed().number(cell, units))
                .collect(),
            uncertainty: change
                .uncertainty
                .map(|units| self.fixed().number(cell, units)),
            changes: vec![Change::Cell(change)],
            certain: !verdict.basis.is_guess(),
            ..self.at(kind(self.evidence(verdict)), cell)
        }
    }

    fn wrong_cell(&self, verdict: &Verdict) -> Finding {
        let (cell, slip) = (self.dated(verdict.cell), verdict.slip);
        let read = self.judgement.before_verdict(verdict.cell);
        let defect = self.as_read.defects.get(&verdict.cell);
        self.of_cell(verdict, |evidence| match (read, defect) {
            (None, None) => Kind::MissingCell { cell, evidence },
            (None, Some(defect)) => Kind::UnreadableCell {
                cell,
                defect: defect.kind,
                evidence,
            },
            (Some(units), _)
                if slip.is_none() && !ranges::allows(cell.term, self.fixed().decimals, units) =>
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
            return self.of_cell(&self.judgement.outcome.wrong[&first], |evidence| {
                self.group_kind(group, evidence)
            });
        }
        let wrong = &self.judgement.outcome.wrong;
        let are_regenerated = !wrong[&first].basis.is_guess();
        let changes: Option<Vec<Change>> = (group.cells.iter())
            .map(|cell| self.change(&wrong[cell]).map(Change::Cell))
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
            found: self.as_read.table.value(first),
            suggestions: vec![self.fixed().number(first, value)],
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
        let Judgement {
            outcome, groups, ..
        } = self.judgement;
        let (exchanges, wrong) = (&outcome.exchanges, &outcome.wrong);
        let grouped = groups::cells(groups);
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
