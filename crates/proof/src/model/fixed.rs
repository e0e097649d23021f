//! The table with every suggestion applied, and which of its parts are reliable.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{CellId, Quantity, Table};

use crate::decoder::{DetectionLimit, JoinTolerance, Unsure, Verdict};
use crate::detectors::exchanges::Exchange;
use crate::model::joins::Misfit;
use crate::model::observations::{Observations, Status};

pub struct FixedTable {
    pub table: Table,
    pub is_single_precision: bool,
    /// The polynomials, by day and quantity, with a value that is not certain.
    unsure: BTreeSet<(usize, Quantity)>,
    tolerance: Vec<JoinTolerance>,
}

impl FixedTable {
    /// `table` is the table of `observed` with the exchanges of `outcome` applied.
    pub fn new(mut table: Table, observed: &Observations, outcome: &Outcome) -> Self {
        let mut unsure = BTreeSet::new();
        for verdict in outcome.wrong.values() {
            table[verdict.cell] = Some(verdict.value);
            if verdict.basis.is_guess() {
                unsure.insert((verdict.cell.day, verdict.cell.term.quantity));
            }
        }
        let open = observed
            .readings
            .keys()
            .filter(|cell| !outcome.confirmed.contains(cell));
        unsure.extend(open.map(|cell| (cell.day, cell.term.quantity)));
        for (day, statuses) in observed.statuses.iter().enumerate() {
            let outliers = Quantity::ALL
                .into_iter()
                .filter(|&quantity| statuses[quantity] == Status::Outlier);
            unsure.extend(outliers.map(|quantity| (day, quantity)));
        }
        Self {
            table,
            is_single_precision: (observed.statuses.iter())
                .any(|own| own.ra == Status::SinglePrecision),
            unsure,
            tolerance: outcome.tolerance.clone(),
        }
    }

    /// Whether a polynomial has only values that were read or are certain.
    pub fn is_sure(&self, day: usize, quantity: Quantity) -> bool {
        !self.unsure.contains(&(day, quantity))
    }

    /// Whether `quantity` scatters more than the Almanac's in any volume.
    pub fn is_noisy(&self, quantity: Quantity) -> bool {
        self.tolerance
            .iter()
            .any(|tolerance| tolerance.quantity == quantity && tolerance.is_noise)
    }

    /// Whether a polynomial has no uncertain value and no lost digits.
    pub fn is_whole(&self, day: usize, quantity: Quantity) -> bool {
        let mut coarse = self
            .tolerance
            .iter()
            .filter(|tolerance| tolerance.quantity == quantity && !tolerance.is_noise);
        self.is_sure(day, quantity) && !coarse.any(|tolerance| tolerance.days.contains(&day))
    }

    /// The `usual` tolerance of the join after `day`, widened to the precision
    /// of the days on either side.
    pub fn tolerance(&self, day: usize, quantity: Quantity, usual: Misfit) -> Misfit {
        let own = self.tolerance.iter().filter(|tolerance| {
            tolerance.quantity == quantity
                && (tolerance.days.contains(&day) || tolerance.days.contains(&(day + 1)))
        });
        own.fold(usual, |allowed, tolerance| Misfit {
            value: allowed.value.max(tolerance.allowed.value),
            slope: allowed.slope.max(tolerance.allowed.slope),
        })
    }
}

/// The results of the methods, and of the decoder over all its rounds.
#[derive(Debug, Default)]
pub struct Outcome {
    pub exchanges: Vec<Exchange>,
    /// Wrong cells outside the exchanges, or wrong even after them.
    pub wrong: BTreeMap<CellId, Verdict>,
    pub suspect: Vec<Verdict>,
    pub unsure: Vec<Unsure>,
    /// The cells with repeated damage whose chosen reading is certain.
    pub confirmed: BTreeSet<CellId>,
    pub tolerance: Vec<JoinTolerance>,
    pub limits: Vec<DetectionLimit>,
}
