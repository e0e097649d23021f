//! Warnings about cells that a person should check, although they are not reported as wrong.

use std::collections::BTreeSet;

use moonpoly_diagnostic::DefectKind;
use moonpoly_table::Date;

use super::CellReporter;
use crate::decoder::Unsure;
use crate::model::verdict::Verdict;
use crate::thresholds::{ERRORS_TO_SHOW_SUSPECTS, MAX_SEPARATE_DIFFERENCES};
use crate::{CellChange, Change, Finding, Kind};

impl CellReporter<'_> {
    fn suspect_cell(&self, verdict: &Verdict) -> Finding {
        let cell = self.dated(verdict.cell);
        let finding = self.of_cell(verdict, |evidence| Kind::SuspectCoefficient {
            cell,
            evidence,
        });
        Finding {
            changes: Vec::new(),
            uncertainty: None,
            ..finding
        }
    }

    fn differing_cell(&self, verdict: &Verdict) -> Finding {
        let cell = self.dated(verdict.cell);
        self.of_cell(verdict, |evidence| Kind::DiffersFromMethod {
            cell,
            evidence,
        })
    }

    /// The findings for the cells of one span that only its method doubts. If they are many or have
    /// something in common, they are one finding.
    fn differing_cells(&self, verdicts: &[Verdict]) -> Vec<Finding> {
        let (comparison, first) = (&self.judgement.comparison, verdicts[0].cell);
        let proposals = verdicts
            .iter()
            .filter_map(|verdict| comparison.proposals.get(&verdict.cell));
        let regularities =
            BTreeSet::from_iter(proposals.filter_map(|proposal| proposal.regularity));
        let is_one_cause = verdicts.len() > MAX_SEPARATE_DIFFERENCES
            || (verdicts.len() > 1 && !regularities.is_empty());
        let Some(span) = comparison.span_of(first.day).filter(|_| is_one_cause) else {
            return verdicts
                .iter()
                .map(|verdict| self.differing_cell(verdict))
                .collect();
        };
        let sizes = verdicts.iter().filter_map(|verdict| self.error(verdict));
        let kind = Kind::ManyDifferences {
            method: comparison.spans[span].method.clone(),
            cells: self.cell_group(&Vec::from_iter(verdicts.iter().map(|verdict| verdict.cell))),
            regularities: regularities.into_iter().collect(),
            largest: sizes.map(i64::unsigned_abs).fold(0, u64::max),
        };
        vec![Finding {
            changes: Vec::from_iter(
                verdicts
                    .iter()
                    .map(|verdict| Change::Cell(CellChange::of(verdict))),
            ),
            ..self.at(kind, first)
        }]
    }

    fn unsure_cell(&self, Unsure { cell, rivals }: &Unsure) -> Finding {
        let dated = self.dated(*cell);
        let kind = match self.as_read.defects.get(cell) {
            Some(defect) if defect.kind == DefectKind::Conflict => {
                Kind::ConflictingReadings { cell: dated }
            }
            _ => Kind::UnsureCell { cell: dated },
        };
        Finding {
            found: self.found(*cell),
            suggestions: rivals
                .iter()
                .map(|&units| self.fixed().number(*cell, units))
                .collect(),
            ..self.at(kind, *cell)
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Finding> {
        let outcome = &self.judgement.outcome;
        let years = (self.fixed().days.len() / Date::MEAN_YEAR as usize).max(1);
        let has_many_errors = outcome.wrong.len() >= ERRORS_TO_SHOW_SUSPECTS * years;
        let suspects = outcome.suspect.iter().filter(move |verdict| {
            has_many_errors
                && outcome
                    .unsure
                    .iter()
                    .all(|unsure| unsure.cell != verdict.cell)
        });
        let span_of = |verdict: &Verdict| self.judgement.comparison.span_of(verdict.cell.day);
        let by_span = outcome
            .doubted
            .chunk_by(move |one, next| span_of(one) == span_of(next));
        (suspects.map(|verdict| self.suspect_cell(verdict)))
            .chain(by_span.flat_map(|verdicts| self.differing_cells(verdicts)))
            .chain(outcome.unsure.iter().map(|unsure| self.unsure_cell(unsure)))
    }
}
