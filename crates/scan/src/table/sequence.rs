//! Reads a page's headings together, since its days follow each other.

use moonpoly_table::{DAYS_PER_COLUMN, Date};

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

/// One day of a page, in reading order.
pub struct Step<'a> {
    pub heading: Option<&'a HeadingCandidate<'a>>,
    /// Whether hidden days may lie between it and the day before, so that some dates are skipped.
    pub is_after_hole: bool,
}

/// A date for each of some days.
pub struct Sequence {
    pub cost: f32,
    dates: Vec<Heading>,
}

impl Sequence {
    /// Viterbi's search, over the days of `calendar`.
    fn within(calendar: &[Heading], days: &[Step<'_>]) -> Self {
        let cheapest = |costs: &[f32]| {
            (0..costs.len())
                .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
                .unwrap_or(0)
        };
        let mut costs = vec![0.0; calendar.len()];
        let mut parents: Vec<Vec<usize>> = Vec::new();
        for day in days {
            let candidate = day.heading;
            let skippable = if day.is_after_hole {
                DAYS_PER_COLUMN
            } else {
                0
            };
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
                let earlier = (date.saturating_sub(1 + skippable)..date).rev();
                match earlier.min_by(|&a, &b| costs[a].total_cmp(&costs[b])) {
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
    pub fn of(days: &[Step<'_>]) -> Self {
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

    /// The day of the month that each of `lines` is read as. The one at `after_hole` follows a hole.
    fn numbers(lines: &[Vec<Glyph>], after_hole: Option<usize>) -> Vec<Option<u8>> {
        let candidate = HeadingCandidate::all(lines);
        let steps = candidate.iter().enumerate().map(|(n, own)| Step {
            heading: Some(own),
            is_after_hole: after_hole == Some(n),
        });
        let sequence = Sequence::of(&Vec::from_iter(steps));
        (candidate.iter().enumerate())
            .map(|(index, candidate)| Some(sequence.heading(index, candidate)?.day))
            .collect()
    }

    #[test]
    fn neighbours_settle_an_unsure_heading_but_not_a_plain_misprint() {
        let mut lines = ["may 2", "may 8", "may 4", "may 5"].map(|text| set(text, 0.0, 0.0));
        assert_eq!(numbers(&lines, None), [2, 8, 4, 5].map(Some));
        lines[1][3].blur('3', 0.1);
        assert_eq!(numbers(&lines, None), [2, 3, 4, 5].map(Some));
    }

    #[test]
    fn dates_may_be_skipped_at_a_hole() {
        let mut lines = ["may 2", "may 3", "may 4", "may 6"].map(|text| set(text, 0.0, 0.0));
        lines[3][3].blur('5', 0.1);
        let last = |after_hole| numbers(&lines, after_hole)[3];
        assert_eq!([last(None), last(Some(3))], [Some(5), Some(6)]);
    }
}
