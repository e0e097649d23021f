//! The table being checked, with everything that is known about it besides its values.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use moonpoly_diagnostic::LegibleDigits;
use moonpoly_diagnostic::{CellDefects, Entry};
use moonpoly_table::{
    Basis, ByQuantity, CellId, DAYS_PER_COLUMN, Decimals, Polynomial, Quantity, Table,
};
use moonpoly_verify::ranges;

use super::channel::Channel;
use super::corrections;
use super::rounding::single_precision_spacing;
use crate::thresholds::{INITIAL_COMPOUND_FRACTION, INITIAL_ERROR_RATE};

/// The prior probabilities of errors around one day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Priors {
    /// The fraction of cells that are wrong.
    pub rate: f64,
    /// The fraction of wrong cells that have more than one slip.
    pub compound: f64,
}

impl Priors {
    /// The priors before any damage is seen.
    pub const INITIAL: Self = Self {
        rate: INITIAL_ERROR_RATE,
        compound: INITIAL_COMPOUND_FRACTION,
    };

    pub fn max(self, other: Self) -> Self {
        Self {
            rate: self.rate.max(other.rate),
            compound: self.compound.max(other.compound),
        }
    }
}

/// How the decoder treats one polynomial.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Full,
    /// This many last digits are unknown. It is decoded with other polynomials that lack as many.
    Truncated(u8),
    /// It was stored in single precision, so the last digits of its larger coefficients are lost.
    SinglePrecision,
    /// It is part of an outlier segment, and is not decoded.
    Outlier,
}

impl Status {
    /// The spacing of the values that every cell can show, in units.
    pub fn step(self) -> f64 {
        match self {
            Self::Truncated(digits) => 10_f64.powi(digits.into()),
            Self::Full | Self::SinglePrecision | Self::Outlier => 1.0,
        }
    }

    /// For each coefficient of `quantity`, the most that its lost digits can amount to, in units.
    pub fn lost(self, quantity: Quantity, decimals: Decimals) -> Polynomial {
        let mut lost = Polynomial::default();
        for term in quantity.terms() {
            lost[term.index] = match self {
                Self::Truncated(_) => self.step(),
                Self::SinglePrecision => {
                    single_precision_spacing(*ranges::of(term).end()) * decimals.degree(quantity)
                }
                Self::Full | Self::Outlier => 0.0,
            };
        }
        lost
    }
}

#[derive(Clone, Debug)]
pub struct Observations {
    /// Its days are sorted, and no date occurs twice.
    pub table: Table,
    pub defects: CellDefects,
    /// Days that repeat another day, so that none of their cells can be trusted.
    pub copies: BTreeSet<usize>,
    /// Days that have neither a heading nor numbers that give their date.
    pub undated: BTreeSet<usize>,
    /// Days that were recognised in a picture below the supported resolution.
    pub coarse_days: BTreeSet<usize>,
    /// The clear digits of the cells that a blot has partly hidden.
    pub legible: BTreeMap<CellId, LegibleDigits>,
    /// For each cell with repeated damage, its possible values. The table holds the likeliest.
    pub readings: BTreeMap<CellId, Vec<i64>>,
    /// For each cell that a person has decided, what the source showed.
    pub decided: BTreeMap<CellId, Entry>,
    pub statuses: Vec<ByQuantity<Status>>,
    pub priors: Vec<Priors>,
    /// For each polynomial, whether its method has settled it, so that it needs no decoding.
    pub is_settled: Vec<ByQuantity<bool>>,
    /// Whether the reference was rejected because the table is far from it for no known reason.
    pub is_reference_rejected: bool,
}

impl Observations {
    /// A table with no known defects.
    pub fn new(table: Table) -> Self {
        Self {
            defects: CellDefects::new(),
            copies: BTreeSet::new(),
            undated: BTreeSet::new(),
            coarse_days: BTreeSet::new(),
            legible: BTreeMap::new(),
            readings: BTreeMap::new(),
            decided: BTreeMap::new(),
            statuses: vec![ByQuantity::default(); table.days.len()],
            priors: vec![Priors::INITIAL; table.days.len()],
            is_settled: vec![ByQuantity::default(); table.days.len()],
            is_reference_rejected: false,
            table,
        }
    }

    /// Notes the decisions that the table records, and sets aside the defects that those cells had.
    #[must_use]
    pub fn with_decisions_noted(mut self) -> Self {
        for (cell, value) in
            corrections::values_read(&self.table, |basis| basis == Basis::Confirmed)
        {
            let defect = self.defects.remove(&cell);
            self.decided.insert(cell, Entry { value, defect });
        }
        self
    }

    /// The table as its source showed it, if a person has decided any cell.
    pub fn without_decisions(&self) -> Option<Self> {
        let mut before = (!self.decided.is_empty()).then(|| self.clone())?;
        before
            .table
            .corrections
            .retain(|correction| correction.basis != Basis::Confirmed);
        for (cell, Entry { value, defect }) in std::mem::take(&mut before.decided) {
            before.table[cell] = value;
            before.defects.extend(defect.map(|defect| (cell, defect)));
        }
        Some(before)
    }

    /// The model of how `cell` came to show what it does.
    pub fn channel(&self, cell: CellId) -> Channel<'_> {
        Channel {
            defect: self.defects.get(&cell),
            read: self.table[cell],
            rate: self.priors[cell.day].rate,
            term: cell.term,
            decimals: self.table.decimals,
        }
    }

    /// Gives `cell` a value, which replaces any defect that it had.
    pub fn set(&mut self, cell: CellId, units: i64) {
        self.table[cell] = Some(units);
        self.defects.remove(&cell);
    }
}

/// The days near `day`, which make about a page, in a table of `days` days.
pub fn nearby(day: usize, days: usize) -> Range<usize> {
    day.saturating_sub(DAYS_PER_COLUMN)..days.min(day + DAYS_PER_COLUMN + 1)
}
