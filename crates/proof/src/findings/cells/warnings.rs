//! Warnings about cells that a person should check, although they are not reported as wrong.

use moonpoly_diagnostic::DefectKind;
use moonpoly_table::Date;

use super::CellReporter;
use crate::decoder::Unsure;
use crate::model::verdict::Verdict;
use crate::thresholds::ERRORS_TO_SHOW_SUSPECTS;
use crate::{Finding, Kind};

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
        (suspects.map(|verdict| self.suspect_cell(verdict)))
            .chain(
                self.judgement
                    .comparison
                    .doubtful
                    .iter()
                    .map(|verdict| self.differing_cell(verdict)),
            )
            .chain(outcome.unsure.iter().map(|unsure| self.unsure_cell(unsure)))
    }
}
