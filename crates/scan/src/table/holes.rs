//! Finds the places in the grid where no day was found, and what is left of the days there.
//!
//! A stack begins with a0 or a1, so a day whose first rows are hidden has none. The days around it show
//! where its cells must be.

use moonpoly_table::{ByQuantity, DAYS_PER_COLUMN, Quantity};

use super::grid::Panel;
use super::stack::Stack;
use crate::candidate::Candidate;
use crate::statistics::median;
use crate::thresholds::MIN_STACK_CELLS;

type Day = ByQuantity<Stack>;

fn top(day: &Day) -> f32 {
    day.dec.rows.at(0.0)
}

/// The usual distance from one day to the next, if the page has two days under each other.
fn pitch(panels: &[Panel]) -> Option<f32> {
    let pairs = panels.iter().flat_map(|panel| panel.days.windows(2));
    let distances = Vec::from_iter(pairs.map(|pair| top(&pair[1]) - top(&pair[0])));
    // A distance across a hole is at least twice the smallest.
    let smallest = distances.iter().copied().reduce(f32::min)?;
    median(
        distances
            .into_iter()
            .filter(|&distance| distance < 1.5 * smallest),
    )
}

/// The whole number of days that `distance` is, up to the height of a column.
fn steps(distance: f32, pitch: f32) -> usize {
    ((distance / pitch).round() as usize).min(DAYS_PER_COLUMN)
}

/// The day that would be `distance` below `near`, if enough of its cells are among `candidates`.
fn remains(near: &Day, distance: f32, candidates: &[Candidate]) -> Option<Day> {
    let day = ByQuantity::from_fn(|quantity| near[quantity].moved_down(distance, candidates));
    let cells = Quantity::ALL
        .iter()
        .flat_map(|&quantity| day[quantity].cells.iter().flatten());
    (cells.count() >= MIN_STACK_CELLS).then_some(day)
}

/// The empty places above the first day of `panel` and below its last, as the panels beside it show them.
/// A table may end before the foot of its last column, so only a single place is expected there.
fn places_at_ends(panel: &Panel, panels: &[Panel], pitch: f32) -> Option<[usize; 2]> {
    let (first, last) = (panel.days.first()?, panel.days.last()?);
    let level = |day: &Day| day.dec.top_at(first.dec.end(0).0);
    let levels = panels.iter().flat_map(|other| &other.days).map(level);
    let above = steps(top(first) - levels.clone().reduce(f32::min)?, pitch);
    let below = steps(levels.reduce(f32::max)? - top(last), pitch);
    let own = 1 + steps(top(last) - top(first), pitch);
    // On a curled page a level may be misjudged, but a full column has no room for more.
    let room = DAYS_PER_COLUMN.saturating_sub(own);
    let is_last_column = std::ptr::eq(panel, panels.last()?);
    Some([
        above.min(room),
        if is_last_column && below > 1 {
            0
        } else {
            below.min(room)
        },
    ])
}

/// The places of `panel` from the top, each with its day or none. One more place is searched at each
/// end, where the edge of the picture may cut through a day.
fn places(
    panel: &Panel,
    [above, below]: [usize; 2],
    pitch: f32,
    candidates: &[Candidate],
) -> Vec<Option<Day>> {
    let beyond = |near: &Day, direction: f32, expected: usize| {
        let at = |n: usize| remains(near, direction * pitch * n as f32, candidates);
        Vec::from_iter((1..=expected).map(at).chain(at(expected + 1).map(Some)))
    };
    let mut places = Vec::new();
    for (n, day) in panel.days.iter().enumerate() {
        if n == 0 {
            places.extend(beyond(day, -1.0, above).into_iter().rev());
        }
        places.push(Some(day.clone()));
        let Some(next) = panel.days.get(n + 1) else {
            places.extend(beyond(day, 1.0, below));
            break;
        };
        let distance = top(next) - top(day);
        let count = steps(distance, pitch);
        places.extend(
            (1..count).map(|k| remains(day, distance * k as f32 / count as f32, candidates)),
        );
    }
    places
}

/// `panels` with their partly hidden days added and their holes marked.
pub fn completed(panels: Vec<Panel>, candidates: &[Candidate]) -> Vec<Panel> {
    let Some(pitch) = pitch(&panels) else {
        return panels;
    };
    let complete = |panel: &Panel| {
        let ends = places_at_ends(panel, &panels, pitch).unwrap_or_default();
        let mut completed = Panel::default();
        for place in places(panel, ends, pitch, candidates) {
            match place {
                Some(day) => completed.days.push(day),
                None => completed.holes.push(completed.days.len()),
            }
        }
        completed
    };
    panels.iter().map(complete).collect()
}

#[cfg(test)]
mod tests {
    use super::super::testing::{DAY, candidates};
    use super::super::{grid, stack};
    use super::*;

    /// The number of days and the holes of a column of four, whose third day lacks its first rows.
    fn with_hidden_rows(hidden: usize) -> (usize, Vec<usize>) {
        let mut rows = [&DAY[..], &[""]].concat().repeat(4);
        rows[14..14 + hidden].fill("");
        let candidates = candidates(&rows);
        let panels = completed(grid::panels(stack::find(&candidates, 20.0)), &candidates);
        (panels[0].days.len(), panels[0].holes.clone())
    }

    #[test]
    fn a_partly_hidden_day_is_kept_and_a_wholly_hidden_one_is_a_hole() {
        assert_eq!(
            [0, 3, 6].map(with_hidden_rows),
            [(4, vec![]), (4, vec![]), (3, vec![2])]
        );
    }
}
