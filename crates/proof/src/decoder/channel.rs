//! The chance of what a cell shows, given each value it may really have.

use moonpoly_table::Doubt;

use super::ERROR_RATE;
use super::series::Series;
use crate::ranges;
use crate::slips::{self, Slip};

/// The chance that a doubtful cell has a slip besides its visible fault, and that its characters
/// have nothing to do with its value.
const ALSO_SLIPPED: f64 = 0.1;
const UNRELATED: f64 = 0.05;
/// Readings of a doubtful cell that are also tried with a slip.
const BEST_READINGS: usize = 12;

/// A value that would explain a cell.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub value: i64,
    pub chance: f64,
    /// The slip it takes; none if it is a reading of the characters.
    pub slip: Option<Slip>,
    /// Whether it takes nothing beyond the fault that the cell visibly has.
    pub plain: bool,
}

/// How a wrong or doubtful cell came to show what it does.
pub struct Channel {
    /// Sorted by value, each value once.
    pub candidates: Vec<Candidate>,
    /// The value read, if the cell is in regular notation.
    regular: Option<i64>,
    /// Whether any character of the cell can be used.
    legible: bool,
}

impl Channel {
    pub fn new(series: &Series<'_>, day: usize, index: usize) -> Self {
        let (read, doubt) = (series.read(day, index), series.doubt(day, index));
        let (decimals, term) = (series.table.decimals, series.cell(day, index).term);
        let mut candidates = Vec::with_capacity(256);
        let (readings, miscounted) = doubt.map_or((&[][..], false), |doubt: &Doubt| {
            (&doubt.readings[..], doubt.miscounted)
        });
        let regular = read.filter(|_| doubt.is_none());
        for (read, weight) in regular
            .map(|read| (read, 1.0))
            .into_iter()
            .chain(readings.iter().copied().take(BEST_READINGS))
        {
            slips::sources(read, decimals.of(term.quantity), |value, slip, chance| {
                let plain = miscounted && !matches!(slip, Slip::Sign | Slip::Digit | Slip::Swap);
                let rarity = match regular {
                    Some(_) => ERROR_RATE,
                    None => {
                        if plain {
                            1.0
                        } else {
                            ALSO_SLIPPED
                        }
                    }
                };
                candidates.push(Candidate {
                    value,
                    chance: weight * rarity * chance,
                    slip: Some(slip),
                    plain,
                });
            });
        }
        candidates.extend(readings.iter().map(|&(value, chance)| Candidate {
            value,
            chance,
            slip: None,
            plain: true,
        }));
        candidates.retain(|candidate| {
            Some(candidate.value) != read && ranges::allows(term, decimals, candidate.value)
        });
        candidates.sort_unstable_by(|a, b| {
            a.value
                .cmp(&b.value)
                .then(b.chance.total_cmp(&a.chance))
                .then(a.slip.cmp(&b.slip))
        });
        candidates.dedup_by(|next, kept| {
            if next.value == kept.value {
                (kept.chance, kept.plain) = (kept.chance + next.chance, kept.plain || next.plain);
            }
            next.value == kept.value
        });
        Self {
            candidates,
            regular,
            legible: regular.is_some() || !readings.is_empty(),
        }
    }

    /// The chance of what the cell shows if its value is near `truth` and no candidate explains it.
    pub fn otherwise(&self, truth: f64, scatter: f64) -> f64 {
        match self.regular {
            Some(read) => {
                ERROR_RATE * slips::other_chance((read as f64 - truth).abs().max(scatter), truth)
            }
            None if self.legible => UNRELATED / (4.0 * truth.abs().max(scatter).max(10.0)),
            None => 1.0,
        }
    }
}
