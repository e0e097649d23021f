//! Findings and their fixes.

pub(crate) mod cells;
mod evidence;
mod kind;
pub(crate) mod misprints;
pub(crate) mod patterns;
mod recipe;
pub(crate) mod residuals;
pub(crate) mod size;
pub(crate) mod summary;

use std::collections::BTreeSet;

use moonpoly_diagnostic::{Rule, Severity, SourceDefect};
use moonpoly_table::{Basis, CellId, Coefficient, Date, Figure, Table};

use crate::model::dated_day::DatedDay;
use crate::model::verdict::Verdict;
pub use evidence::{
    CellEvidence, CellGroup, DateEvidence, DatedTerm, Evidence, FigureCaveat, FigureSource,
    JoinFix, JoinGap, JoinMiss, NamedMethod, PredictionSource, Refusal, Regularity, Stretch,
};
pub use kind::{EntryFault, ExchangedPart, Kind, Pattern, Remainder, Repeat};
pub use recipe::{Cause, OtherRecipe};

/// What a finding points at. Days are indices into the table as it was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Table,
    /// A day, or the first of several.
    Day(usize),
    /// A cell, or the first of several.
    Cell(CellId),
    Figure(Figure),
}

impl Subject {
    pub fn cell(self) -> Option<CellId> {
        if let Self::Cell(cell) = self {
            Some(cell)
        } else {
            None
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellChange {
    pub cell: CellId,
    pub units: i64,
    /// For a reconstructed value, how far off it may be, in units.
    pub uncertainty: Option<i64>,
    /// Whether the value is certain, but comes from the table's method and not from its source.
    pub is_regenerated: bool,
}

impl CellChange {
    /// A change of `cell` to `units`, which is a reading and not a computed value.
    pub(crate) fn read(cell: CellId, units: i64) -> Self {
        Self {
            cell,
            units,
            uncertainty: None,
            is_regenerated: false,
        }
    }

    /// The change that writes the value of `verdict`, marked according to its basis.
    pub(crate) fn of(verdict: &Verdict) -> Self {
        Self {
            uncertainty: (verdict.basis == Basis::Reconstructed).then(|| verdict.uncertainty()),
            is_regenerated: verdict.basis == Basis::Regenerated,
            ..Self::read(verdict.cell, verdict.value)
        }
    }
}

/// One part of a fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Cell(CellChange),
    /// Replaces a day's wrong heading with this date.
    Heading(DatedDay),
    /// Moves a day's numbers, which stand under another day's heading, to this date.
    Move(DatedDay),
    /// Removes the day with this index.
    Drop(usize),
    /// Gives a figure of the example a value.
    Figure(Figure, Coefficient),
}

impl Change {
    /// See [`CellChange::read`].
    pub(crate) fn cell(cell: CellId, units: i64) -> Self {
        Self::Cell(CellChange::read(cell, units))
    }

    /// The day and its new date, if it gives one.
    pub fn new_date(self) -> Option<DatedDay> {
        if let Self::Heading(dated) | Self::Move(dated) = self {
            Some(dated)
        } else {
            None
        }
    }
}

/// One cause of error, with all the cells or days that it affects.
#[derive(Clone, Debug)]
pub struct Finding {
    pub kind: Kind,
    pub subject: Subject,
    /// The right date of the day concerned.
    pub date: Option<Date>,
    /// For one cell or figure, the value read.
    pub found: Option<Coefficient>,
    /// For one cell or figure, the suggestions, best first.
    pub suggestions: Vec<Coefficient>,
    /// For a reconstructed value, how far off it may be.
    pub uncertainty: Option<Coefficient>,
    /// Further cells that it concerns, which are not already named by its fix.
    pub also: Vec<CellId>,
    /// The changes that fix it. Empty if no fix is known.
    pub changes: Vec<Change>,
    /// Whether the fix is certain, as decided by the `certainty` module.
    pub certain: bool,
    /// The largest change in the Moon's position that it causes, if that is known.
    pub arcseconds: Option<f64>,
}

impl Finding {
    pub fn new(kind: Kind, subject: Subject, date: Option<Date>) -> Self {
        Self {
            kind,
            subject,
            date,
            found: None,
            suggestions: Vec::new(),
            uncertainty: None,
            also: Vec::new(),
            changes: Vec::new(),
            certain: false,
            arcseconds: None,
        }
    }

    /// The finding that one reading of `cell` on `date` has the `wrong` value, and that `table` has the right one.
    pub fn wrong_reading(table: &Table, cell: CellId, date: Date, wrong: i64) -> Self {
        let error = table[cell].map(|right| {
            table
                .decimals
                .difference(cell.term, wrong as f64, right as f64)
        });
        let kind = Kind::WrongReading {
            cell: DatedTerm {
                date,
                term: cell.term,
            },
        };
        Self {
            found: Some(table.number(cell, wrong)),
            suggestions: Vec::from_iter(table.value(cell)),
            changes: Vec::from_iter(table[cell].map(|right| Change::cell(cell, right))),
            certain: true,
            arcseconds: error
                .map(|units| table.decimals.arcseconds(cell.term.quantity, units.abs())),
            ..Self::new(kind, Subject::Cell(cell), Some(date))
        }
    }

    /// The value that its fix replaces in `cell` of `table`.
    pub fn replaces(&self, table: &Table, cell: CellId) -> Option<Coefficient> {
        match self.kind {
            Kind::WrongReading { .. } => self.found,
            _ => table.value(cell),
        }
    }

    pub fn rule(&self) -> Rule {
        self.kind.rule()
    }

    /// The days that it reports as missing.
    pub fn gaps(&self) -> &[Stretch] {
        match &self.kind {
            Kind::MissingDays { gaps, .. } => gaps,
            Kind::LostDays { dates, .. } => std::slice::from_ref(dates),
            _ => &[],
        }
    }

    /// Whether it is a misprint in the book that a person has chosen to keep.
    pub fn is_kept_misprint(&self) -> bool {
        matches!(self.kind, Kind::Misprint { is_kept: true, .. })
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        match &self.kind {
            Kind::OtherRecipe(recipe) => recipe.severity(),
            Kind::MissingDays { .. } | Kind::ManyDifferences { .. } => Severity::Warning,
            Kind::Irregular(defect) if defect.rule() == Rule::DuplicateDay => Severity::Note,
            Kind::Irregular(SourceDefect::SuppliedPages { .. }) => Severity::Note,
            _ if self.is_kept_misprint() => Severity::Warning,
            _ => self.rule().severity(),
        }
    }

    /// `certain` or `likely`, if it has a fix.
    pub fn fix(&self) -> Option<Basis> {
        let basis = if self.certain {
            Basis::Certain
        } else {
            Basis::Likely
        };
        (!self.changes.is_empty()).then_some(basis)
    }

    /// The number of cells that its fix regenerates.
    pub fn regenerated(&self) -> usize {
        self.cell_changes()
            .filter(|change| change.is_regenerated)
            .count()
    }

    /// The part of its fix that concerns cells.
    pub fn cell_changes(&self) -> impl Iterator<Item = CellChange> {
        self.changes.iter().filter_map(|change| match *change {
            Change::Cell(change) => Some(change),
            _ => None,
        })
    }

    /// The value in units that it suggests for each cell, even without a fix.
    pub fn suggested_cells(&self) -> impl Iterator<Item = (CellId, i64)> {
        let hinted = self
            .subject
            .cell()
            .zip(self.suggestions.first())
            .filter(|_| self.changes.is_empty());
        (self
            .cell_changes()
            .map(|change| (change.cell, change.units)))
        .chain(hinted.map(|(cell, value)| (cell, value.units)))
    }

    /// The days whose date it changes, or which it removes.
    pub fn days(&self) -> impl Iterator<Item = usize> {
        self.changes.iter().filter_map(|change| match *change {
            Change::Drop(day) => Some(day),
            _ => change.new_date().map(|dated| dated.day),
        })
    }

    pub fn cells(&self) -> BTreeSet<CellId> {
        let changed = self.cell_changes().map(|change| change.cell);
        changed
            .chain(self.also.iter().copied())
            .chain(self.subject.cell())
            .collect()
    }

    /// This finding with its day indices, which refer to `days`, translated to indices in the table
    /// as it was given.
    pub(crate) fn renumbered(mut self, days: &[DatedDay]) -> Self {
        let subject = match &mut self.subject {
            Subject::Cell(cell) => Some(cell),
            _ => None,
        };
        let changed = self.changes.iter_mut().filter_map(|change| match change {
            Change::Cell(change) => Some(&mut change.cell),
            _ => None,
        });
        for cell in changed.chain(&mut self.also).chain(subject) {
            cell.day = days[cell.day].day;
        }
        self
    }
}
