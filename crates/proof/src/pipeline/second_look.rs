//! Judges the table again as `fix` would write it, so that running `fix` twice changes nothing more.
//!
//! The certain fixes change the estimates of damage and of noise, which can move another fix across a
//! threshold. Such a fix is taken at once, provided that the first judgement suggested the same value,
//! or gave it as the other digit of a rounding tie.

use std::collections::BTreeMap;

use moonpoly_diagnostic::{CellDefect, DefectKind};
use moonpoly_table::{CellId, Correction, Target, Value};

use crate::judgement::Proposed;
use crate::model::observations::Observations;
use crate::model::verdict::Verdict;

/// The table `as_read` with the certain changes of `proposed` made and recorded. It is `None` if writing
/// changes nothing, or if no other change is left that could become certain.
pub fn as_written(as_read: &Observations, proposed: &Proposed) -> Option<Observations> {
    let (open, certain): (Vec<Verdict>, Vec<Verdict>) = proposed
        .changes()
        .partition(|verdict| verdict.basis.is_guess());
    let is_unchanged =
        certain.is_empty() && as_read.defects.is_empty() && as_read.table.unreadable() == 0;
    if is_unchanged || (open.is_empty() && proposed.outcome.doubted.is_empty()) {
        return None;
    }
    let mut written = as_read.clone();
    let table = &mut written.table;
    for Verdict {
        cell, value, basis, ..
    } in certain
    {
        let read = Value::number(table.value(cell));
        table[cell] = Some(value);
        table.corrections.push(Correction {
            date: table.days[cell.day].date,
            target: Target::Cell(cell.term),
            read,
            written: Value::number(table.value(cell)),
            basis,
            uncertainty: None,
            is_kept: false,
            evidence: String::new(),
        });
    }
    written
        .copies
        .retain(|&day| table.days[day] == as_read.table.days[day]);
    // A written table keeps neither the characters of a cell nor its other readings.
    let blank = CellDefect {
        kind: DefectKind::NoValue,
        readings: Vec::new(),
    };
    let blanks = table.cells().filter(|&cell| table[cell].is_none());
    written.defects = blanks.map(|cell| (cell, blank.clone())).collect();
    Some(written)
}

/// Makes a change of `first` certain if the `second` judgement is certain of a value that the change suggests.
/// Returns whether there was any such change.
pub fn adopt(first: &mut Proposed, second: &Proposed) -> bool {
    let certain = second.changes().filter(|verdict| !verdict.basis.is_guess());
    let certain: BTreeMap<CellId, Verdict> =
        certain.map(|verdict| (verdict.cell, verdict)).collect();
    let confirmed = |verdict: &Verdict| {
        let is_suggested = |value: i64| {
            value == verdict.value
                || (value.abs_diff(verdict.value) == 1 && verdict.alternatives.contains(&value))
        };
        certain
            .get(&verdict.cell)
            .filter(|again| verdict.basis.is_guess() && is_suggested(again.value))
    };
    let Proposed { repairs, outcome } = first;
    let doubted = outcome
        .doubted
        .extract_if(.., |verdict| confirmed(verdict).is_some());
    outcome
        .wrong
        .extend(doubted.map(|verdict| (verdict.cell, verdict)));
    let mut has_adopted = false;
    let repaired = repairs.iter_mut().flat_map(|repair| &mut repair.verdicts);
    for verdict in repaired.chain(outcome.wrong.values_mut()) {
        if let Some(again) = confirmed(verdict) {
            *verdict = again.clone();
            outcome.refusals.remove(&verdict.cell);
            has_adopted = true;
        }
    }
    has_adopted
}
