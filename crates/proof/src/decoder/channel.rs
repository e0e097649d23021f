//! The chance of what a cell shows, given each value it may really have.

use moonpoly_table::evaluate::TURN;
use moonpoly_table::{Decimals, Doubt, Flaw, Term};

use super::series::{Cell, Series};
use crate::ranges;
use crate::slips::{self, Slip};

/// The chance that a doubtful cell has a slip besides its visible fault.
const ALSO_SLIPPED: f64 = 0.1;
/// The chance that its characters have nothing to do with its value.
const UNRELATED: f64 = 0.05;
/// A cell that its picture leaves unclear has no visible fault. It is this much
/// likelier than a clear one to be misread in a way that was not foreseen.
const UNCLEAR: f64 = 10.0;
/// Readings of a doubtful cell that are also tried with a slip: an unreadable
/// digit's ten, and a little more.
const BEST_READINGS: usize = 12;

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

/// The values that a cell may have, as far as the others tell.
#[derive(Clone, Copy, Debug)]
pub struct Near {
    /// In units.
    pub centre: f64,
    /// How far from that they may be.
    pub reach: f64,
}

/// How a wrong or doubtful cell came to show what it does.
pub struct Channel<'a> {
    series: &'a Series<'a>,
    cell: Cell,
    doubt: Option<&'a Doubt>,
    /// The cell's value, which is no candidate since the cell is taken to be
    /// wrong.
    read: Option<i64>,
    /// The chance that a cell in regular notation is wrong.
    rate: f64,
    term: Term,
    decimals: Decimals,
}

impl<'a> Channel<'a> {
    pub fn new(series: &'a Series<'a>, cell: Cell) -> Self {
        Self {
            series,
            cell,
            doubt: series.doubt(cell),
            read: series.read(cell),
            rate: series.priors(cell.day).rate,
            term: series.id(cell).term,
            decimals: series.table.decimals,
        }
    }

    /// The least that blaming the cell takes from a log-likelihood. One that is
    /// visibly damaged is known to be wrong, at no cost.
    pub fn least_cost(&self) -> f64 {
        match (self.read, self.doubt) {
            (Some(_), None) => -self.rate.ln(),
            _ => 0.0,
        }
    }

    /// Calls `take` with at least those values `near` that one slip turns into
    /// `shown`.
    fn sources(&self, shown: i64, near: Near, take: impl FnMut(i64, Slip, f64)) {
        let turn = TURN * self.decimals.degree(self.term.quantity);
        let crosses_zero =
            self.term.wraps() && !(near.reach..turn - near.reach).contains(&near.centre);
        let wanted = if crosses_zero {
            0..=turn as i64
        } else {
            (near.centre - near.reach) as i64..=(near.centre + near.reach) as i64
        };
        slips::sources(shown, self.decimals.of(self.term.quantity), wanted, take);
    }

    fn ways_to_regular(&self, read: i64, near: Near, mut take: impl FnMut(Candidate)) {
        self.sources(read, near, |value, slip, chance| {
            take(Candidate {
                value,
                chance: self.rate * chance,
                slip: Some(slip),
                plain: false,
            });
        });
    }

    fn ways_to_doubtful(&self, doubt: &Doubt, near: Near, mut take: impl FnMut(Candidate)) {
        for reading in doubt.readings.iter().take(BEST_READINGS) {
            self.sources(reading.value, near, |value, slip, chance| {
                // A cell that shows a wrong count of digits is known to have
                // such a slip.
                let plain = doubt.flaw.is_miscount() && slip.changes_length();
                let rarity = match doubt.flaw {
                    _ if plain => 1.0,
                    Flaw::OtherReadings => ALSO_SLIPPED.min(UNCLEAR * self.rate),
                    _ => ALSO_SLIPPED,
                };
                take(Candidate {
                    value,
                    chance: reading.likelihood * rarity * chance,
                    slip: Some(slip),
                    plain,
                });
            });
        }
        for reading in &doubt.readings {
            take(Candidate {
                value: reading.value,
                chance: reading.likelihood,
                slip: None,
                plain: true,
            });
        }
    }

    /// The possible values that are `near`, in order. Each comes once, with the
    /// chance of all its ways and the slip of the likeliest.
    pub fn candidates(&self, near: Near) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        let keep = |way: Candidate| {
            let distance = self
                .series
                .apart(self.cell.index, way.value as f64, near.centre);
            if distance.abs() < near.reach
                && Some(way.value) != self.read
                && ranges::allows(self.term, self.decimals, way.value)
            {
                candidates.push(way);
            }
        };
        match (self.doubt, self.read) {
            (Some(doubt), _) => self.ways_to_doubtful(doubt, near, keep),
            (None, Some(read)) => self.ways_to_regular(read, near, keep),
            (None, None) => {}
        }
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

    /// The chance of what the cell shows if its value is within about `scatter`
    /// of `truth` and no candidate explains it.
    pub fn otherwise(&self, truth: f64, scatter: f64) -> f64 {
        let by_other_error =
            |read: i64| slips::other_chance((read as f64 - truth).abs().max(scatter), truth);
        match (self.doubt, self.read) {
            (None, Some(read)) => self.rate * by_other_error(read),
            (Some(doubt), Some(read)) if doubt.flaw == Flaw::OtherReadings => {
                ALSO_SLIPPED.min(UNCLEAR * self.rate) * by_other_error(read)
            }
            (Some(doubt), _) if !doubt.readings.is_empty() => {
                UNRELATED / slips::similar_numbers(truth.abs().max(scatter))
            }
            _ => 1.0,
        }
    }
}
