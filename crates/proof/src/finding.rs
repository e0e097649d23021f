//! Findings, and the repairs they carry.

use std::collections::BTreeSet;

use moonpoly_table::{
    Basis, CellId, Coefficient, Correction, Date, Figure, Rule, Table, Target, Value,
};

/// What a finding points at. Days are indices into the table as it was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The whole table.
    Table,
    /// A day, or the first of several.
    Day(usize),
    /// A cell, or the first of several.
    Cell(CellId),
    /// A figure of the worked example.
    Figure(Figure),
}

impl Subject {
    /// The cell, if it is one.
    pub fn cell(self) -> Option<CellId> {
        if let Self::Cell(cell) = self {
            Some(cell)
        } else {
            None
        }
    }
}

/// One part of a repair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// A cell gets a value, in units; a reconstructed one comes with its uncertainty.
    Cell(CellId, i64, Option<i64>),
    /// A day's heading is wrong, and it gets this date.
    Heading(usize, Date),
    /// A day's numbers stand under another day's heading, and belong to this date.
    Move(usize, Date),
    /// A day is dropped.
    Drop(usize),
    /// A figure of the example gets a value.
    Figure(Figure, Coefficient),
}

/// One cause, with everything that follows from it.
#[derive(Clone, Debug)]
pub struct Finding {
    /// Its kind.
    pub rule: Rule,
    /// What is wrong, in one line.
    pub message: String,
    /// Where.
    pub subject: Subject,
    /// The right date of the day concerned.
    pub date: Option<Date>,
    /// For one cell or figure, the value read.
    pub found: Option<Coefficient>,
    /// For one cell or figure, the suggestions, best first.
    pub suggestions: Vec<Coefficient>,
    /// For a reconstructed value, how far off it may be.
    pub uncertainty: Option<Coefficient>,
    /// The evidence, a sentence each.
    pub notes: Vec<String>,
    /// Further cells that it blames, where it has no repair to name them.
    pub also: Vec<CellId>,
    /// The repair; empty if none is known.
    pub changes: Vec<Change>,
    /// Whether the repair is certain, not just likely.
    pub certain: bool,
}

impl Finding {
    /// A finding with no repair.
    pub fn new(rule: Rule, subject: Subject, date: Option<Date>, message: String) -> Self {
        Self {
            rule,
            message,
            subject,
            date,
            found: None,
            suggestions: Vec::new(),
            uncertainty: None,
            notes: Vec::new(),
            also: Vec::new(),
            changes: Vec::new(),
            certain: false,
        }
    }

    /// `certain` or `likely`, if it has a repair.
    pub fn fix(&self) -> Option<Basis> {
        (!self.changes.is_empty()).then_some(if self.certain {
            Basis::Certain
        } else {
            Basis::Likely
        })
    }

    /// The days that it blames as a whole, for their date.
    pub fn days(&self) -> impl Iterator<Item = usize> {
        self.changes.iter().filter_map(|change| match *change {
            Change::Heading(day, _) | Change::Move(day, _) | Change::Drop(day) => Some(day),
            Change::Cell(..) | Change::Figure(..) => None,
        })
    }

    /// Every cell that it blames.
    pub fn cells(&self) -> BTreeSet<CellId> {
        let changed = self.changes.iter().filter_map(|change| {
            if let Change::Cell(cell, ..) = change {
                Some(*cell)
            } else {
                None
            }
        });
        changed
            .chain(self.also.iter().copied())
            .chain(self.subject.cell())
            .collect()
    }
}

/// `table` with the repairs of `findings` made and recorded, in canonical order.
pub fn apply(table: &Table, findings: &[&Finding]) -> Table {
    let mut mended = table.clone();
    let changes = || {
        findings
            .iter()
            .flat_map(|&finding| finding.changes.iter().map(move |change| (finding, *change)))
    };
    for (_, change) in changes() {
        if let Change::Heading(day, date) | Change::Move(day, date) = change {
            mended.days[day].date = date;
        }
    }
    let mut dropped = BTreeSet::new();
    for (finding, change) in changes() {
        let (date, target, read, written, uncertainty) = match change {
            Change::Cell(cell, units, uncertainty) => {
                let number = |units: i64| table.decimals.number(cell.term.quantity, units);
                let read = Value::number(mended[cell].replace(units).map(number));
                (
                    mended.days[cell.day].date,
                    Target::Cell(cell.term),
                    read,
                    Value::number(Some(number(units))),
                    uncertainty.map(number),
                )
            }
            Change::Heading(day, date) | Change::Move(day, date) => (
                date,
                Target::Date,
                Value::Date(table.days[day].date),
                Value::Date(date),
                None,
            ),
            Change::Drop(day) => {
                dropped.insert(day);
                (
                    mended.days[day].date,
                    Target::Duplicate,
                    Value::Date(table.days[day].date),
                    Value::Nothing,
                    None,
                )
            }
            Change::Figure(figure, value) => {
                let Some(example) = &mut mended.example else {
                    continue;
                };
                (
                    example.date,
                    Target::Figure(figure),
                    Value::number(example.figures.insert(figure, value)),
                    Value::number(Some(value)),
                    None,
                )
            }
        };
        let basis = if uncertainty.is_some() {
            Basis::Reconstructed
        } else {
            finding.fix().unwrap_or(Basis::Likely)
        };
        let evidence = finding.notes.first().unwrap_or(&finding.message).clone();
        mended.corrections.push(Correction {
            date,
            target,
            read,
            written,
            basis,
            uncertainty: uncertainty.map(Coefficient::trimmed),
            evidence,
        });
    }
    mended.days = mended
        .days
        .into_iter()
        .enumerate()
        .filter(|(day, _)| !dropped.contains(day))
        .map(|(_, day)| day)
        .collect();
    mended.sorted()
}
