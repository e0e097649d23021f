//! Reads a page's headings together, since its days follow each other.

use moonpoly_table::Date;

use super::headings::HeadingCandidate;
use crate::Heading;
use crate::thresholds::{
    CLEAR_HEADING_COST, HEADING_AGREEMENT_COST, MAX_HEADING_PENALTY, SEQUENCE_BREAK_COST,
};

/// A leap year and a common one.
const YEARS: [i32; 2] = [2000, 2001];

/// The headings of a volume for `year`, in order.
fn calendar(year: i32) -> Vec<Heading> {
    let inner = (1..=12).flat_map(|month| (1..=31).map(move |day| Heading { month, day }));
    let inner =
        inner.filter(|heading| Date::new(year, heading.month.into(), heading.day.into()).is_some());
    let [first, last] = [(1, 0), (12, 32)].map(|(month, day)| Heading { month, day });
    [first].into_iter().chain(inner).chain([last]).collect()
}

fn disagreement(candidate: &HeadingCandidate<'_>, best: f32, heading: Heading) -> f32 {
    (candidate.cost(heading) - best).min(MAX_HEADING_PENALTY)
}

/// A date for each of some days.
pub struct Sequence {
    pub cost: f32,
    dates: Vec<Heading>,
}

impl Sequence {
    /// Viterbi's search, over the days of `calendar`.
    fn within(calendar: &[Heading], days: &[Option<&HeadingCandidate<'_>>]) -> Self {
        let cheapest = |costs: &[f32]| {
            (0..costs.len())
                .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
                .unwrap_or(0)
        };
        let mut costs = vec![0.0; calendar.len()];
        let mut parents: Vec<Vec<usize>> = Vec::new();
        for candidate in days {
            let (leader, penalty) = (
                cheapest(&costs),
                if parents.is_empty() {
                    0.0
                } else {
                    SEQUENCE_BREAK_COST
                },
            );
            let best = candidate.map_or(0.0, |candidate| candidate.cost(candidate.likeliest()));
            let steps = calendar.iter().enumerate().map(|(date, &heading)| {
                let own = candidate.map_or(0.0, |candidate| disagreement(candidate, best, heading));
                match date.checked_sub(1) {
                    Some(eve) if costs[eve] <= costs[leader] + penalty => (costs[eve] + own, eve),
                    _ => (costs[leader] + penalty + own, leader),
                }
            });
            let (next, from): (Vec<f32>, Vec<usize>) = steps.unzip();
            costs = next;
            parents.push(from);
        }
        let mut date = cheapest(&costs);
        let cost = costs[date];
        let mut dates = Vec::new();
        for from in parents.iter().rev() {
            dates.insert(0, calendar[date]);
            date = from[date];
        }
        Self { cost, dates }
    }

    /// The likeliest for `days`, which are in reading order.
    pub fn of(days: &[Option<&HeadingCandidate<'_>>]) -> Self {
        let [leap, common] = YEARS.map(|year| Self::within(&calendar(year), days));
        if leap.cost < common.cost {
            leap
        } else {
            common
        }
    }

    /// The heading of the day at `index`. It is the sequence's date if `candidate` agrees with
    /// that, or the candidate's own reading if that is clearly legible and clearly different.
    pub fn heading(&self, index: usize, candidate: &HeadingCandidate<'_>) -> Option<Heading> {
        let own = candidate.likeliest();
        let best = candidate.cost(own);
        match disagreement(candidate, best, self.dates[index]) {
            ..HEADING_AGREEMENT_COST => Some(self.dates[index]),
            ..MAX_HEADING_PENALTY => None,
            _ => (best < CLEAR_HEADING_COST).then_some(own),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::glyph::{Glyph, set};

    fn numbers(lines: &[Vec<Glyph>]) -> Vec<Option<u8>> {
        let candidate = HeadingCandidate::all(lines);
        let sequence = Sequence::of(&Vec::from_iter(candidate.iter().map(Some)));
        (candidate.iter().enumerate())
            .map(|(index, candidate)| Some(sequence.heading(index, candidate)?.day))
            .collect()
    }

    #[test]
    fn neighbours_settle_an_unsure_heading_but_not_a_plain_misprint() {
        let mut lines = ["may 2", "may 8", "may 4", "may 5"].map(|text| set(text, 0.0, 0.0));
        assert_eq!(numbers(&lines), [2, 8, 4, 5].map(Some));
        lines[1][3].blur('3', 0.1);
        assert_eq!(numbers(&lines), [2, 3, 4, 5].map(Some));
    }
}
