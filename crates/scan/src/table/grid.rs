//! Puts stacks into columns, and three columns together into days.

use moonpoly_table::{ByQuantity, MAX_TERMS, Quantity};

use super::stack::Stack;
use crate::statistics::median;
use crate::thresholds::{COLUMN_TOLERANCE, DAY_LEVEL_TOLERANCE};

/// Stacks under each other, from the top.
pub struct Column {
    pub stacks: Vec<Stack>,
}

impl Column {
    /// The x of its last digits at `y`, extrapolated from its nearest stack. `lean` is the slope of
    /// the page's columns.
    fn x_at(&self, y: f32, lean: f32) -> f32 {
        let ends = self.stacks.iter().map(|stack| stack.end(0));
        let nearest = ends.min_by(|(_, a), (_, b)| (a - y).abs().total_cmp(&(b - y).abs()));
        nearest.map_or(0.0, |(x, own_y)| x + lean * (y - own_y))
    }

    /// The fraction of its stacks that have an a5.
    fn fraction_with_last_row(&self) -> f32 {
        let with = (self.stacks.iter()).filter(|stack| stack.cells[MAX_TERMS - 1].is_some());
        with.count() as f32 / self.stacks.len() as f32
    }
}

/// Groups `stacks` into columns, from the left.
fn columns(mut stacks: Vec<Stack>, lean: f32) -> Vec<Column> {
    stacks.sort_by(|a, b| a.rows.at(0.0).total_cmp(&b.rows.at(0.0)));
    let mut columns: Vec<Column> = Vec::new();
    for stack in stacks {
        let (x, y) = stack.end(0);
        let is_own = |column: &&mut Column| {
            (column.x_at(y, lean) - x).abs() < COLUMN_TOLERANCE * stack.height
        };
        match columns.iter_mut().find(is_own) {
            Some(column) => column.stacks.push(stack),
            None => columns.push(Column {
                stacks: vec![stack],
            }),
        }
    }
    columns.sort_by(|a, b| a.x_at(0.0, lean).total_cmp(&b.x_at(0.0, lean)));
    columns
}

/// Days under each other.
#[derive(Default)]
pub struct Panel {
    /// The days from the top. A stack that was not found is replaced by an empty one.
    pub days: Vec<ByQuantity<Stack>>,
    /// For each place without a day, the number of days above it.
    pub holes: Vec<usize>,
}

impl Panel {
    /// The number of empty places directly above its day with index `tier`.
    pub fn holes_above(&self, tier: usize) -> usize {
        self.holes.iter().filter(|&&own| own == tier).count()
    }
}

impl Panel {
    fn new(columns: &ByQuantity<&Column>, lean: f32) -> Self {
        let mut days: Vec<ByQuantity<Option<&Stack>>> = Vec::new();
        for quantity in Quantity::ALL {
            for stack in &columns[quantity].stacks {
                let (x, y) = stack.end(0);
                let is_level = |other: &Stack| {
                    (other.top_at(x) - y).abs() < DAY_LEVEL_TOLERANCE * stack.rows.slope
                };
                let own = days
                    .iter()
                    .position(|day| latest(day).is_some_and(is_level));
                let index = own.unwrap_or(days.len());
                days.resize(days.len().max(index + 1), ByQuantity::default());
                days[index][quantity].get_or_insert(stack);
            }
        }
        let mut days: Vec<ByQuantity<Stack>> = (days.iter())
            .filter_map(|day| {
                let mut seen = [day.dec, day.ra, day.hp].into_iter().flatten();
                let seen = seen
                    .clone()
                    .find(|stack| stack.is_anchored())
                    .or(seen.next())?;
                Some(ByQuantity::from_fn(|quantity| match day[quantity] {
                    Some(stack) => stack.level_with(seen),
                    None => seen.beside(columns[quantity].x_at(seen.rows.at(0.0), lean)),
                }))
            })
            .collect();
        days.sort_by(|a, b| a.dec.rows.at(0.0).total_cmp(&b.dec.rows.at(0.0)));
        Self {
            days,
            holes: Vec::new(),
        }
    }
}

/// The rightmost stack of `day`.
fn latest<'a>(day: &ByQuantity<Option<&'a Stack>>) -> Option<&'a Stack> {
    day.hp.or(day.dec).or(day.ra)
}

/// The panels that `stacks` form, from the left. The parallax column is recognised by having no a5.
pub fn panels(stacks: Vec<Stack>) -> Vec<Panel> {
    let lean = median(stacks.iter().map(|stack| stack.edge.slope)).unwrap_or(0.0);
    let columns = columns(stacks, lean);
    let mut panels = Vec::new();
    let mut rest = &columns[..];
    while let [ra, dec, hp, later @ ..] = rest {
        let is_long = |column: &Column| column.fraction_with_last_row() >= 0.5;
        if is_long(ra) && is_long(dec) && !is_long(hp) {
            panels.push(Panel::new(&ByQuantity { ra, dec, hp }, lean));
            rest = later;
        } else {
            rest = &rest[1..];
        }
    }
    panels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::stack;
    use crate::table::testing::{DAY, candidates};

    fn panels_of(rows: &[&str]) -> Vec<Panel> {
        panels(stack::find(&candidates(rows), 20.0))
    }

    #[test]
    fn a_lost_stack_gets_its_place_from_its_day_and_its_column() {
        let stained = DAY.map(|row| format!("{}{:14}{}", &row[..14], "", &row[28..]));
        let rows = [&DAY[..], &["", ""], &stained.each_ref().map(String::as_str)].concat();
        let days = &panels_of(&rows)[0].days;
        assert_eq!(days.len(), 2);
        assert_eq!(days[1].dec.end(5), (days[0].dec.end(5).0, 260.0));
    }

    #[test]
    fn columns_without_their_parallax_make_no_day() {
        assert!(panels_of(&DAY.map(|row| &row[..28])).is_empty());
    }

    #[test]
    fn a_stack_without_its_a1_is_level_with_its_day() {
        let mut rows = DAY.map(String::from);
        rows[1].truncate(28);
        let day = &panels_of(&rows.each_ref().map(String::as_str))[0].days[0];
        assert_eq!(
            day.hp.cells.each_ref().map(Option::is_some),
            [true, false, true, true, true, false]
        );
        assert_eq!(day.hp.end(1).1, day.ra.end(1).1);
    }
}
