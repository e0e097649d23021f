//! The noisy-channel model: the probability of what a cell shows, given each possible true value.

use moonpoly_diagnostic::CellDefect;
use moonpoly_table::{Decimals, Term};
use moonpoly_verify::ranges;

use crate::model::rounding::HALF_UNIT;
use crate::model::slips::{self, Slip};
use crate::thresholds::{
    EXTRA_SLIP_PROBABILITY, MAX_SLIPPED_READINGS, UNCLEAR_CELL_FACTOR, UNRELATED_TEXT_PROBABILITY,
};

/// A possible true value of a cell.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub value: i64,
    /// The probability that a cell with this value shows what this cell shows.
    pub chance: f64,
    /// The slip that it assumes. `None` if it is a reading of the cell's characters.
    pub slip: Option<Slip>,
    /// Whether it assumes no error beyond the cell's visible defect.
    pub plain: bool,
}

/// The interval in which the other cells place a cell's value.
#[derive(Clone, Copy, Debug)]
pub struct PredictedInterval {
    /// In units.
    pub centre: f64,
    /// The half-width of the interval, in units.
    pub reach: f64,
}

/// The model of how one wrong or defective cell came to show what it does.
pub struct Channel<'a> {
    pub defect: Option<&'a CellDefect>,
    /// The value read. It is not a candidate, because the cell is assumed to be wrong.
    pub read: Option<i64>,
    /// The prior probability that a cell in regular notation is wrong.
    pub rate: f64,
    pub term: Term,
    pub decimals: Decimals,
}

impl Channel<'_> {
    /// The smallest penalty in log-likelihood for assuming that the cell is wrong. A cell with a
    /// visible defect is already known to be wrong, so it has no penalty.
    pub fn min_cost(&self) -> f64 {
        match (self.read, self.defect) {
            (Some(_), None) => -self.rate.ln(),
            _ => 0.0,
        }
    }

    /// Calls `take` with every value in `near` that one slip turns into `shown`, and possibly
    /// others.
    fn sources(&self, shown: i64, near: PredictedInterval, take: impl FnMut(i64, Slip, f64)) {
        let interval = (near.centre - near.reach) as i64..=(near.centre + near.reach) as i64;
        let wraps = |&units: &i64| self.decimals.wrapped(self.term, units) != units;
        let wanted = if wraps(interval.start()) || wraps(interval.end()) {
            let turn = self.decimals.ra_range();
            turn.start..=turn.end
        } else {
            interval
        };
        slips::sources(shown, self.decimals.of(self.term.quantity), wanted, take);
    }

    fn ways_to_regular(&self, read: i64, near: PredictedInterval, mut take: impl FnMut(Candidate)) {
        self.sources(read, near, |value, slip, chance| {
            take(Candidate {
                value,
                chance: self.rate * chance,
                slip: Some(slip),
                plain: false,
            });
        });
    }

    fn ways_to_defective(
        &self,
        defect: &CellDefect,
        near: PredictedInterval,
        mut take: impl FnMut(Candidate),
    ) {
        for reading in defect.readings.iter().take(MAX_SLIPPED_READINGS) {
            self.sources(reading.value, near, |value, slip, chance| {
                // A cell with the wrong number of digits is known to have a slip that changes its
                // length.
                let plain = defect.kind.is_miscount() && slip.changes_length();
                let rarity = match defect.kind {
                    _ if plain => 1.0,
                    kind if kind.is_choice() => {
                        EXTRA_SLIP_PROBABILITY.min(UNCLEAR_CELL_FACTOR * self.rate)
                    }
                    _ => EXTRA_SLIP_PROBABILITY,
                };
                take(Candidate {
                    value,
                    chance: reading.likelihood * rarity * chance,
                    slip: Some(slip),
                    plain,
                });
            });
        }
        for reading in &defect.readings {
            take(Candidate {
                value: reading.value,
                chance: reading.likelihood,
                slip: None,
                plain: true,
            });
        }
    }

    /// The candidates in `near`, sorted by value. Each value appears once, with the total
    /// probability of all its explanations and the slip of the likeliest.
    pub fn candidates(&self, near: PredictedInterval) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        let keep = |way: Candidate| {
            let distance = self
                .decimals
                .difference(self.term, way.value as f64, near.centre);
            if distance.abs() < near.reach
                && Some(way.value) != self.read
                && ranges::allows(self.term, self.decimals, way.value)
            {
                candidates.push(way);
            }
        };
        match (self.defect, self.read) {
            (Some(defect), _) => self.ways_to_defective(defect, near, keep),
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

    /// The slip or the reading of its characters by which the cell would have this `value`, if there is one.
    pub fn explanation(&self, value: i64) -> Option<Candidate> {
        let only = PredictedInterval {
            centre: value as f64,
            reach: HALF_UNIT,
        };
        self.candidates(only).pop()
    }

    /// The probability of what the cell shows if no candidate explains it and its true value is
    /// within about `scatter` of `truth`.
    pub fn otherwise(&self, truth: f64, scatter: f64) -> f64 {
        let by_other_error =
            |read: i64| slips::other_chance((read as f64 - truth).abs().max(scatter), truth);
        match (self.defect, self.read) {
            (None, Some(read)) => self.rate * by_other_error(read),
            (Some(defect), Some(read)) if defect.kind.is_choice() => {
                EXTRA_SLIP_PROBABILITY.min(UNCLEAR_CELL_FACTOR * self.rate) * by_other_error(read)
            }
            (Some(defect), _) if !defect.readings.is_empty() => {
                UNRELATED_TEXT_PROBABILITY / slips::similar_numbers(truth.abs().max(scatter))
            }
            _ => 1.0,
        }
    }
}
