//! Stacks: the cells of one polynomial, from a0 down.
//!
//! Only adjacent cells are compared, so the page may be bent or tilted.

use moonpoly_table::MAX_TERMS;

use crate::candidate::Candidate;
use crate::statistics::{Trend, median};
use crate::thresholds::{
    LEADINGS, MAX_SLOPE, MIN_STACK_CELLS, ROW_STEP_TOLERANCE, STACK_TOLERANCE,
};

/// The rows that always have a whole part.
pub const POINTED_ROWS: usize = 2;
/// The usual distance from one row to the next.
pub fn leading(candidates: &[Candidate]) -> Option<f32> {
    median(candidates.iter().filter_map(|upper| {
        let under = (candidates.iter())
            .filter(|lower| (lower.x - upper.x).abs() < STACK_TOLERANCE * upper.height);
        (under.map(|lower| lower.y - upper.y))
            .filter(|distance| LEADINGS.contains(&(distance / upper.height)))
            .min_by(f32::total_cmp)
    }))
}

/// For each row, the index of its candidate.
type Rows = [Option<usize>; MAX_TERMS];

/// The candidates that follow the one at index `top`, assuming that it is in this `row`.
fn rows_from(candidates: &[Candidate], leading: f32, top: usize, row: usize) -> Rows {
    let mut rows = [None; MAX_TERMS];
    rows[row] = Some(top);
    let (mut above, mut above_row) = (&candidates[top], row);
    for (row, found) in rows.iter_mut().enumerate().skip(row + 1) {
        let y = above.y + (row - above_row) as f32 * leading;
        let near = (0..candidates.len()).filter(|&index| {
            let next = &candidates[index];
            (next.y - y).abs() < ROW_STEP_TOLERANCE * leading
                && (next.x - above.x).abs() < STACK_TOLERANCE * above.height
        });
        *found = near.max_by_key(|&index| candidates[index].digits.len());
        if let Some(index) = *found {
            (above, above_row) = (&candidates[index], row);
        }
    }
    rows
}

/// A score of how much `rows` look like a polynomial. Some editions print a point in every row, so
/// a point in a lower row scores little but is not penalised.
fn polynomial_score(candidates: &[Candidate], rows: &Rows) -> i32 {
    let cells = rows.iter().enumerate();
    cells
        .filter_map(|(row, index)| Some((row < POINTED_ROWS, candidates[(*index)?].is_pointed())))
        .map(|(is_upper, is_pointed)| match (is_upper, is_pointed) {
            (true, true) => 4,
            (false, false) => 3,
            (true, false) | (false, true) => 1,
        })
        .sum()
}

#[derive(Clone, Debug)]
pub struct Stack {
    /// For each row, what was seen there.
    pub cells: [Option<Candidate>; MAX_TERMS],
    /// The y of each row's last digit, as a function of the row's number.
    pub rows: Trend,
    /// The x of the last digits, as a function of their y.
    pub edge: Trend,
    pub slope: f32,
    pub height: f32,
}

impl Stack {
    fn new(cells: [Option<Candidate>; MAX_TERMS]) -> Option<Self> {
        let seen = || cells.iter().flatten();
        let heights: Vec<(f32, f32)> = (cells.iter().enumerate())
            .filter_map(|(row, cell)| Some((row as f32, cell.as_ref()?.y)))
            .collect();
        let ends = Vec::from_iter(seen().map(|cell| (cell.y, cell.x)));
        let lean = Trend::through(&ends)?.slope.clamp(-MAX_SLOPE, MAX_SLOPE);
        Some(Self {
            rows: Trend::through(&heights)?,
            edge: Trend::with_slope(&ends, lean)?,
            slope: median(seen().filter_map(|cell| cell.slope))?,
            height: median(seen().map(|cell| cell.height))?,
            cells,
        })
    }

    /// The centre of the last digit of `row`.
    pub fn end(&self, row: usize) -> (f32, f32) {
        let y = (self.cells[row].as_ref()).map_or(self.rows.at(row as f32), |cell| cell.y);
        (self.edge.at(y), y)
    }

    /// The y of its first row, extrapolated to `x`.
    pub fn top_at(&self, x: f32) -> f32 {
        let (own_x, y) = self.end(0);
        y + self.slope * (x - own_x)
    }

    /// The fractional row number at `y`, which may be outside the stack.
    pub fn row_at(&self, y: f32) -> f32 {
        (y - self.rows.at(0.0)) / self.rows.slope
    }

    /// Whether `candidate` ends straight above or below its cells.
    pub fn is_in_line_with(&self, candidate: &Candidate) -> bool {
        (self.edge.at(candidate.y) - candidate.x).abs() < self.height / 2.0
    }

    /// Whether both rows with a point were found, which fixes the numbering of the rows.
    pub fn is_anchored(&self) -> bool {
        self.cells[..POINTED_ROWS].iter().all(Option::is_some)
    }

    /// Whether it can only be a column of these tables: every cell has a sign, and only the first
    /// rows have a point.
    pub fn is_typical(&self) -> bool {
        let mut lower = self.cells[POINTED_ROWS..].iter().flatten();
        self.is_anchored()
            && self.cells.iter().flatten().all(|cell| cell.sign.is_some())
            && lower.clone().count() >= POINTED_ROWS
            && lower.all(|cell| !cell.is_pointed())
    }

    /// Renumbers its rows to match the neighbouring stack `anchored`. A single cell with a point
    /// could be either a0 or a1.
    pub fn level_with(&self, anchored: &Self) -> Self {
        let (x, y) = self.end(0);
        let rows_too_high = ((anchored.top_at(x) - y) / self.rows.slope).round();
        let mut levelled = self.clone();
        if !self.is_anchored() && rows_too_high.abs() == 1.0 {
            levelled.rows.origin -= rows_too_high;
            levelled.cells = std::array::from_fn(|row| {
                let own = row.checked_add_signed(rows_too_high as isize)?;
                self.cells.get(own)?.clone()
            });
        }
        levelled
    }

    /// The stack that is `distance` further down its column, with those of `candidates` that are signed
    /// numbers in its rows.
    pub fn moved_down(&self, distance: f32, candidates: &[Candidate]) -> Self {
        let mut moved = self.clone();
        moved.rows.value += distance;
        moved.cells = std::array::from_fn(|row| {
            let is_own = |own: &&Candidate| {
                own.sign.is_some()
                    && (self.edge.at(own.y) - own.x).abs() < STACK_TOLERANCE * self.height
                    && (moved.row_at(own.y) - row as f32).abs() < ROW_STEP_TOLERANCE
            };
            candidates.iter().find(is_own).cloned()
        });
        let ends = Vec::from_iter(moved.cells.iter().flatten().map(|cell| (cell.y, cell.x)));
        moved.edge = Trend::with_slope(&ends, self.edge.slope).unwrap_or(self.edge);
        moved
    }

    /// An empty stack like this one, level with it at `x`.
    pub fn beside(&self, x: f32) -> Self {
        let y = self.top_at(x);
        Self {
            cells: Default::default(),
            rows: Trend {
                origin: 0.0,
                value: y,
                ..self.rows
            },
            edge: Trend {
                origin: y,
                value: x,
                ..self.edge
            },
            ..*self
        }
    }
}

/// The stacks among `candidates`, whose rows are `leading` apart.
pub fn find(candidates: &[Candidate], leading: f32) -> Vec<Stack> {
    let tops = (0..candidates.len()).filter(|&index| candidates[index].is_pointed());
    let mut proposals: Vec<Rows> = tops
        .flat_map(|top| (0..POINTED_ROWS).map(move |row| rows_from(candidates, leading, top, row)))
        .filter(|rows| rows.iter().flatten().count() >= MIN_STACK_CELLS)
        .collect();
    proposals.sort_by_key(|rows| -polynomial_score(candidates, rows));
    let mut is_taken = vec![false; candidates.len()];
    let mut stacks = Vec::new();
    for rows in proposals {
        if rows.iter().flatten().all(|&index| !is_taken[index]) {
            rows.iter()
                .flatten()
                .for_each(|&index| is_taken[index] = true);
            stacks.extend(Stack::new(
                rows.map(|index| Some(candidates[index?].clone())),
            ));
        }
    }
    stacks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::testing::candidates;

    #[test]
    fn a_stack_keeps_its_rows_when_its_first_or_a_middle_cell_is_lost() {
        let seen = candidates(&[
            "            ",
            "11.2276 448+",
            "    625 624-",
            "            ",
            "      6 209-",
            "        755-",
        ]);
        let stacks = find(&seen, leading(&seen).unwrap());
        assert_eq!(stacks.len(), 1);
        assert_eq!(
            stacks[0].cells.each_ref().map(Option::is_some),
            [false, true, true, false, true, true]
        );
        assert_eq!(
            [stacks[0].end(0), stacks[0].end(3)],
            [(100.0, 0.0), (100.0, 60.0)]
        );
    }
}
