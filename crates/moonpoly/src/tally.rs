//! The slips of an audit, and counts of what became of them.

use moonpoly_proof::audit::{self, Case, Planted};
use moonpoly_table::Table;
use moonpoly_table::sexagesimal::ARCSECONDS;

use crate::{Cell, Coefficient};

/// A slip that an audit made on purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slip {
    /// `sign`, `digit`, `swap`, `drop` or `double`.
    pub kind: &'static str,
    /// Where.
    pub cell: Cell,
    /// The value that was there.
    pub from: Coefficient,
    /// The value put there.
    pub to: Coefficient,
}

impl Slip {
    pub(crate) fn new(table: &Table, planted: &Planted) -> Self {
        Self {
            kind: planted.slip.key(),
            cell: Cell::of(table, planted.cell),
            from: Coefficient(table.number(planted.cell, planted.truth)),
            to: Coefficient(table.number(planted.cell, planted.read)),
        }
    }

    /// Its size in units of the last place.
    pub fn units(&self) -> u64 {
        self.to.units().abs_diff(self.from.units())
    }

    /// Its size as an angle.
    pub fn arcseconds(&self) -> f64 {
        ARCSECONDS * self.units() as f64 / moonpoly_table::Coefficient::scale(self.from.0.decimals)
    }
}

/// What became of some of an audit's slips.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Which slips they are, such as `swap` or `a3`.
    pub name: String,
    /// How many they are.
    pub planted: usize,
    /// Those that an error names.
    pub found: usize,
    /// Those of [`Self::LARGE`] units or more.
    pub large: usize,
    /// The large ones that an error names.
    pub large_found: usize,
    /// Those whose first suggestion is the value that was there.
    pub first_suggestion_right: usize,
    /// Those that a certain fix undoes.
    pub certainly_fixed: usize,
    /// Those for which a certain fix writes another value.
    pub wrongly_fixed: usize,
    /// The largest, as an angle, that no error names.
    pub largest_missed: Option<Slip>,
}

impl Tally {
    /// Slips from this size up, in units of the last place, are beyond the
    /// noise of a printed table.
    pub const LARGE: u64 = audit::LARGE as u64;

    /// Of the `wanted` ones among the `cases` planted in `table`.
    pub(crate) fn new(
        name: &str,
        table: &Table,
        cases: &[Case],
        wanted: impl Fn(&Planted) -> bool,
    ) -> Self {
        let mut tally = Self {
            name: name.to_owned(),
            ..Self::default()
        };
        for case in cases.iter().filter(|case| wanted(&case.planted)) {
            let slip = Slip::new(table, &case.planted);
            let is_large = slip.units() >= Self::LARGE;
            tally.planted += 1;
            tally.found += usize::from(case.found);
            tally.large += usize::from(is_large);
            tally.large_found += usize::from(is_large && case.found);
            tally.first_suggestion_right += usize::from(case.right);
            tally.certainly_fixed += usize::from(case.is_fixed());
            tally.wrongly_fixed += usize::from(case.is_wrongly_fixed());
            if !case.found
                && tally
                    .largest_missed
                    .is_none_or(|most| slip.arcseconds() >= most.arcseconds())
            {
                tally.largest_missed = Some(slip);
            }
        }
        tally
    }
}
