//! The checks that a table can pass or fail by itself, without an ephemeris or any statistics.
//!
//! 1. [`ranges`]: every coefficient has a value that is physically possible.
//! 2. [`joins`]: each day's polynomial at p = 1 meets the next day's at p = 0, in value and in slope.
//! 3. [`example`]: the worked example follows from the coefficients of its day, digit for digit.
//!
//! A *unit* is 1 in the last printed decimal of a cell. A *join* is the midnight between two consecutive
//! days, in one quantity. Every tolerance is derived beside its definition.
//!
//! This crate is internal. The stable interface is the `moonpoly` crate.

pub mod example;
pub mod joins;
pub mod ranges;
#[cfg(test)]
mod testing;

use moonpoly_table::{CellId, Date, Quantity, Table};

use example::{Reproduction, Unchecked};
use joins::Join;

/// The result of the three checks.
#[derive(Clone, Debug)]
pub struct Verification {
    /// The cells that have no value.
    pub without_value: Vec<CellId>,
    /// The cells whose value is physically impossible.
    pub impossible: Vec<CellId>,
    /// The dates that several days have. At most one of those days can be right.
    pub repeated: Vec<Date>,
    /// Every join that could be checked, whether it holds or not.
    pub joins: Vec<Join>,
    /// Present if the table has a worked example.
    pub example: Option<Result<Reproduction, Unchecked>>,
}

impl Verification {
    pub fn broken(&self) -> impl Iterator<Item = &Join> {
        self.joins.iter().filter(|join| !join.holds())
    }

    /// The worked example, if there is one and it could be computed.
    pub fn reproduction(&self) -> Option<&Reproduction> {
        self.example.as_ref()?.as_ref().ok()
    }

    /// The number of cells, dates, joins and figures that fail. The table passes if there is none.
    pub fn failures(&self) -> usize {
        let figures = self
            .reproduction()
            .into_iter()
            .flat_map(Reproduction::figures);
        self.without_value.len()
            + self.impossible.len()
            + self.repeated.len()
            + self.broken().count()
            + example::misses(figures)
    }
}

fn repeated_dates(table: &Table) -> Vec<Date> {
    let by_date = table.days.chunk_by(|day, next| day.date == next.date);
    by_date
        .filter(|days| days.len() > 1)
        .map(|days| days[0].date)
        .collect()
}

/// Runs all the checks on `table`, whose days must be sorted by date.
pub fn verify(table: &Table) -> Verification {
    let is_impossible = |&cell: &CellId| {
        table[cell].is_some_and(|units| !ranges::allows(cell.term, table.decimals, units))
    };
    Verification {
        without_value: table
            .cells()
            .filter(|&cell| table[cell].is_none())
            .collect(),
        impossible: table.cells().filter(is_impossible).collect(),
        repeated: repeated_dates(table),
        joins: joins::all(table).collect(),
        example: (table.example.as_ref())
            .map(|printed| example::reproduce(table, printed, &Quantity::ALL)),
    }
}

#[cfg(test)]
mod tests {
    use moonpoly_table::Term;

    use super::*;
    use crate::testing::table;

    const LAST_DEC_A2: CellId = CellId::new(2, Term::new(Quantity::Dec, 2));

    #[test]
    fn printed_days_pass() {
        let verification = verify(&table());
        assert_eq!(verification.failures(), 0);
        assert_eq!(verification.joins.len(), 6);
    }

    #[test]
    fn a_cell_that_enters_no_join_must_still_have_a_possible_value() {
        let mut table = table();
        table[LAST_DEC_A2] = None;
        let blank = verify(&table);
        assert!(blank.failures() == 1 && blank.without_value == [LAST_DEC_A2]);
        table[LAST_DEC_A2] = Some(-51_635_908);
        let huge = verify(&table);
        assert!(huge.failures() == 1 && huge.impossible == [LAST_DEC_A2]);
    }

    #[test]
    fn a_date_that_is_given_twice_fails() {
        let mut table = table();
        table.days.push(table.days[2].clone());
        let verification = verify(&table);
        assert!(verification.failures() == 1 && verification.repeated == [table.days[2].date]);
    }
}
