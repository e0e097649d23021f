//! What the decoder is given.

use std::collections::{BTreeMap, BTreeSet};

use moonpoly_table::{ByQuantity, CellId, Doubts, Table};

/// What is expected of the damage around one day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Priors {
    /// The share of cells that are wrong.
    pub rate: f64,
    /// The share of those that have more than one slip.
    pub compound: f64,
}

impl Priors {
    /// Before any damage is seen: six wrong cells in a year, and a second slip
    /// twice as likely in such a cell as a first one elsewhere.
    pub const USUAL: Self = Self {
        rate: 1e-3,
        compound: 2e-3,
    };

    /// The worse of each.
    pub fn max(self, other: Self) -> Self {
        Self {
            rate: self.rate.max(other.rate),
            compound: self.compound.max(other.compound),
        }
    }
}

/// How one polynomial is judged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    #[default]
    Full,
    /// So many of its last digits are unknown. It is judged beside others of
    /// its kind, and no repair of it is certain.
    Coarse(u8),
    /// Not at all: it is wrong as a whole.
    Astray,
}

impl Standing {
    /// The units between two values that such a cell can show.
    pub fn step(self) -> f64 {
        match self {
            Self::Coarse(digits) => 10_f64.powi(digits.into()),
            Self::Full | Self::Astray => 1.0,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Evidence {
    /// Its days are sorted and have one date each.
    pub table: Table,
    pub doubts: Doubts,
    /// Days that repeat another day, so that none of their cells can be
    /// trusted.
    pub copies: BTreeSet<usize>,
    /// The values that a pattern leaves possible for a cell. The table has one.
    pub readings: BTreeMap<CellId, Vec<i64>>,
    /// For each day.
    pub standings: Vec<ByQuantity<Standing>>,
    /// For each day.
    pub priors: Vec<Priors>,
    /// Whether the table is far from its reference for no known reason. What is
    /// wrong with it is then not understood, so no repair is certain.
    pub is_unmoored: bool,
}

impl Evidence {
    /// A table with nothing known against it.
    pub fn new(table: Table) -> Self {
        Self {
            doubts: Doubts::new(),
            copies: BTreeSet::new(),
            readings: BTreeMap::new(),
            standings: vec![ByQuantity::default(); table.days.len()],
            priors: vec![Priors::USUAL; table.days.len()],
            is_unmoored: false,
            table,
        }
    }
}
