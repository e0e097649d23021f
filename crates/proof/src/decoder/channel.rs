//! The chance of what a cell shows, given each value it may really have.

use moonpoly_table::{Decimals, Doubt, Term};

use super::ERROR_RATE;
use super::series::{Cell, Series};
use crate::ranges;
use crate::slips::{self, Slip};

/// The chance that a doubtful cell has a slip besides its visible fault.
const ALSO_SLIPPED: f64 = 0.1;
/// The chance that its characters have nothing to do with its value.
const UNRELATED: f64 = 0.05;
/// Readings of a doubtful cell that are also tried with a slip: an unreadable
/// digit's ten, and a little more.
const BEST_READINGS: usize = 12;
/// The slips that lead to one number: about 25 for each digit.
const USUAL_CANDIDATES: usize = 256;

/// A value that would explain a cell.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub value: i64,
    /// That a cell with this value shows what this one does.
    pub chance: f64,
    /// The slip it takes; none if it is a reading of the characters.
    pub slip: Option<Slip>,
    /// Whether it takes nothing beyond the fault that the cell visibly has.
    pub plain: bool,
}

/// What a cell shows.
#[derive(Clone, Copy)]
enum Shown {
    /// This value, in regular notation.
    Regular(i64),
    /// Characters that have some readings.
    Doubtful,
    Nothing,
}

/// How a wrong or doubtful cell came to show what it does.
pub struct Channel {
    /// A value comes once for each way that it explains the cell.
    ways: Vec<Candidate>,
    shown: Shown,
    /// The cell's value, which is no candidate since the cell is taken to be wrong.
    read: Option<i64>,
    term: Term,
    decimals: Decimals,
}

impl Channel {
    pub fn new(series: &Series<'_>, cell: Cell) -> Self {
        let mut channel = Self {
            ways: Vec::with_capacity(USUAL_CANDIDATES),
            shown: Shown::Nothing,
            read: series.read(cell),
            term: series.id(cell).term,
            decimals: series.table.decimals,
        };
        match (series.doubt(cell), channel.read) {
            (Some(doubt), _) => channel.add_doubtful(doubt),
            (None, Some(read)) => channel.add_regular(read),
            (None, None) => {}
        }
        channel
    }

    fn add_regular(&mut self, read: i64) {
        self.shown = Shown::Regular(read);
        slips::sources(
            read,
            self.decimals.of(self.term.quantity),
            |value, slip, chance| {
                self.ways.push(Candidate {
                    value,
                    chance: ERROR_RATE * chance,
                    slip: Some(slip),
                    plain: false,
                });
            },
        );
    }

    fn add_doubtful(&mut self, doubt: &Doubt) {
        for reading in doubt.readings.iter().take(BEST_READINGS) {
            slips::sources(
                reading.value,
                self.decimals.of(self.term.quantity),
                |value, slip, chance| {
                    // A cell that shows a wrong count of digits is known to have such a slip.
                    let plain = doubt.flaw.is_miscount() && slip.changes_length();
                    let rarity = if plain { 1.0 } else { ALSO_SLIPPED };
                    self.ways.push(Candidate {
                        value,
                        chance: reading.likelihood * rarity * chance,
                        slip: Some(slip),
                        plain,
                    });
                },
            );
        }
        for reading in &doubt.readings {
            self.shown = Shown::Doubtful;
            self.ways.push(Candidate {
                value: reading.value,
                chance: reading.likelihood,
                slip: None,
                plain: true,
            });
        }
    }

    /// The possible values that `is_near` accepts, in order. Each comes once, with
    /// the chance of all its ways and the slip of the likeliest.
    pub fn candidates(&self, is_near: impl Fn(i64) -> bool) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> = self
            .ways
            .iter()
            .filter(|way| is_near(way.value) && Some(way.value) != self.read)
            .filter(|way| ranges::allows(self.term, self.decimals, way.value))
            .copied()
            .collect();
        candidates.sort_unstable_by(|a, b| {
            a.value
                .cmp(&b.value)
                .then(b.chance.total_cmp(&a.chance))
                .then(a.slip.cmp(&b.slip))
        });
        candidates.dedup_by(|next, kept| {
            if next.value == kept.value {
                kept.chance += next.chance;
                kept.plain |= next.plain;
            }
            next.value == kept.value
        });
        candidates
    }

    /// The chance of what the cell shows if its value is within about `scatter` of
    /// `truth` and no candidate explains it.
    pub fn otherwise(&self, truth: f64, scatter: f64) -> f64 {
        match self.shown {
            Shown::Regular(read) => {
                ERROR_RATE * slips::other_chance((read as f64 - truth).abs().max(scatter), truth)
            }
            Shown::Doubtful => UNRELATED / slips::similar_numbers(truth.abs().max(scatter)),
            Shown::Nothing => 1.0,
        }
    }
}
