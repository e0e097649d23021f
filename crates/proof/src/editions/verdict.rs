//! Computes the posterior of one cell that differs from its method, over all that the span allows.

use moonpoly_diagnostic::DefectKind;
use moonpoly_table::{CellId, Polynomials, Term};

use super::cells::{apart, exact_deviation, rounds_to};
use super::days::DayState;
use super::errors::{Error, channel};
use super::matching::Matching;
use super::ticks::MAX_EFFECT;
use crate::certainty::basis::Supplied;
use crate::certainty::regeneration::{Conclusion, MethodEvidence, rules_out_ticks};
use crate::model::verdict::{Estimate, Verdict};
use crate::thresholds::{MIN_LISTED_PROBABILITY, NEGLIGIBLE_PROBABILITY, UNCERTAINTY_SIGMAS};

/// A distribution that the cell's unrounded value may have, in the span's units.
struct Hypothesis {
    probability: f64,
    centre: f64,
    deviation: f64,
}

/// One value that the cell may have, in the span's units.
struct Value {
    units: i64,
    /// The probability that a cell with this value shows what this cell does.
    chance: f64,
    probability: f64,
}

/// One cell of a matched span.
pub struct Judge<'a> {
    pub matching: &'a Matching<'a>,
    /// The day's index in the span.
    pub n: usize,
    pub state: &'a DayState,
    pub term: Term,
}

impl Judge<'_> {
    fn cell(&self) -> CellId {
        self.matching.span.id(self.n, self.term)
    }

    fn step(&self) -> i64 {
        self.matching.span.steps[self.term.quantity]
    }

    fn in_units(&self, polynomials: &Polynomials) -> f64 {
        let Term { quantity, index } = self.term;
        polynomials[quantity][index] * self.matching.span.shown.decimals.degree(quantity)
    }

    fn rounded(&self, units: f64) -> i64 {
        let decimals = self.matching.span.shown.decimals;
        decimals.wrapped(self.term, units.round() as i64)
    }

    fn are_ticks_ruled_out(&self) -> bool {
        let matching = self.matching;
        let others = matching.disturbed_days - (1.0 - self.state.undisturbed());
        rules_out_ticks(matching.days.len(), others, matching.may_have_ticks)
    }

    /// The method with each deviation, each disturbance of the day, and each rival method.
    fn hypotheses(&self, centre: f64, state: &DayState) -> Vec<Hypothesis> {
        let (matching, Term { quantity, index }) = (self.matching, self.term);
        let undisturbed = state.undisturbed();
        let deviating = matching.deviations[quantity]
            .hypotheses
            .iter()
            .map(|own| Hypothesis {
                probability: undisturbed * matching.probabilities[0] * own.probability,
                centre,
                deviation: own.sizes[index],
            });
        let disturbed =
            (matching.disturbances.iter().zip(state.disturbances)).map(|(kind, probability)| {
                Hypothesis {
                    probability,
                    centre,
                    deviation: kind.deviation(quantity, index),
                }
            });
        let rivals = matching
            .candidates
            .iter()
            .zip(&matching.probabilities)
            .skip(1);
        let by_rivals = rivals.filter_map(|(rival, probability)| {
            Some(Hypothesis {
                probability: undisturbed * probability,
                centre: self.in_units(rival.days[self.n].as_ref()?),
                deviation: exact_deviation(matching.span.shown.decimals, quantity),
            })
        });
        let all = deviating.chain(disturbed).chain(by_rivals);
        all.filter(|own| own.probability > NEGLIGIBLE_PROBABILITY)
            .collect()
    }

    fn value(&self, units: i64) -> Value {
        let (span, rates) = (self.matching.span, &self.state.rates[self.term.quantity]);
        let chance = if span.shown.days[self.n][self.term] == Some(units) {
            rates.right()
        } else {
            rates.chance(self.term, Error::new(span, self.n, self.term, units))
        };
        Value {
            units,
            chance,
            probability: 0.0,
        }
    }

    /// The posterior of the method's value, its neighbours and the `others`, likeliest first.
    fn posterior(
        &self,
        centre: f64,
        hypotheses: &[Hypothesis],
        others: [Option<i64>; 2],
    ) -> Vec<Value> {
        let near = [centre - 1.0, centre + 1.0]
            .into_iter()
            .chain(hypotheses.iter().map(|own| own.centre));
        let mut units: Vec<i64> = near
            .map(|own| self.rounded(own))
            .chain(others.into_iter().flatten())
            .collect();
        units.sort_unstable();
        units.dedup();
        let mut values: Vec<Value> = units.into_iter().map(|units| self.value(units)).collect();
        // No slip is assumed to explain the values that are not listed.
        let unlisted = values.iter().map(|value| value.chance).fold(1.0, f64::min);

        let decimals = self.matching.span.shown.decimals;
        for hypothesis in hypotheses {
            let prior = |value: &Value| {
                let distance = apart(self.term, decimals, value.units, hypothesis.centre);
                rounds_to(distance, hypothesis.deviation)
            };
            let total = unlisted
                + values
                    .iter()
                    .map(|own| prior(own) * (own.chance - unlisted))
                    .sum::<f64>();
            for value in &mut values {
                value.probability += hypothesis.probability * prior(value) * value.chance / total;
            }
        }
        values.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        values
    }

    /// The verdict that the cell is `values[0]`, with the basis that `evidence` gives.
    fn verdict(
        &self,
        values: &[Value],
        hypotheses: &[Hypothesis],
        centre: f64,
        evidence: MethodEvidence,
    ) -> Verdict {
        let (span, step, basis) = (self.matching.span, self.step(), evidence.basis());
        let spread =
            |own: &Hypothesis| own.probability * ((own.centre - centre).abs() + own.deviation);
        let is_open = basis.is_guess();
        let within = if is_open {
            (UNCERTAINTY_SIGMAS * hypotheses.iter().map(spread).sum::<f64>())
                .ceil()
                .max(1.0)
        } else {
            0.0
        };
        let alternatives = values[1..]
            .iter()
            .filter(|own| is_open && own.probability > MIN_LISTED_PROBABILITY);
        let explained = channel(span, self.n, self.term).explanation(values[0].units);
        Verdict {
            cell: self.cell(),
            value: values[0].units * step,
            slip: explained
                .and_then(|own| own.slip)
                .filter(|_| evidence.supplied != Supplied::Not),
            basis,
            alternatives: alternatives.map(|own| own.units * step).collect(),
            instead: None,
            estimate: Estimate::Bounded {
                within: within as i64 * step,
            },
        }
    }

    /// The conclusion about the cell with its verdict, unless it has the value of `polynomials`.
    pub fn judge(&self, polynomials: &Polynomials) -> Option<(Conclusion, Verdict)> {
        let (span, step, centre) = (self.matching.span, self.step(), self.in_units(polynomials));
        let (now, nearest) = (span.observed.table[self.cell()], self.rounded(centre));
        if now == Some(nearest * step) {
            return None;
        }
        let shown = span.shown.days[self.n][self.term];
        let current = now
            .filter(|units| units % step == 0)
            .map(|units| units / step);
        let decimals = span.shown.decimals;
        let units = current.map(|units| apart(self.term, decimals, units, nearest as f64).abs());
        let are_ticks_ruled_out =
            units.is_some_and(|units| units <= MAX_EFFECT) && self.are_ticks_ruled_out();
        let state = if are_ticks_ruled_out {
            self.state.without_ticks()
        } else {
            *self.state
        };
        let hypotheses = self.hypotheses(centre, &state);
        let mut values = self.posterior(centre, &hypotheses, [shown, current]);
        let right_as_it_is = values
            .iter()
            .find(|own| Some(own.units) == current)
            .map_or(0.0, |own| own.probability);
        values.retain(|own| Some(own.units) != current);

        let best = values.first()?;
        let is_other_reading = span.defect(self.n, self.term).is_some_and(|defect| {
            defect.kind == DefectKind::Conflict && defect.likelihood(best.units).is_some()
        });
        let supplied = if shown == current {
            Supplied::of(&channel(span, self.n, self.term), best.units)
        } else {
            Supplied::Not
        };
        let evidence = MethodEvidence {
            right_as_it_is,
            other_values: 1.0 - best.probability,
            days: span.days.len(),
            disturbed_days: self.matching.disturbed_days,
            has_lost_digits: current.is_some_and(|units| units % 10 == 0)
                && state.rates[self.term.quantity].loses_digits(self.term),
            is_off_by_one: units == Some(1.0),
            arcseconds: units.map(|units| decimals.arcseconds(self.term.quantity, units)),
            supplied,
            is_other_reading,
            are_ticks_ruled_out,
        };
        Some((
            evidence.conclusion(),
            self.verdict(&values, &hypotheses, centre, evidence),
        ))
    }
}
