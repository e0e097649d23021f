//! The slips of an audit, and counts of their outcomes.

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
    /// The cell that was changed.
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

/// The outcomes of some of an audit's slips.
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
    /// Slips of at least this many units of the last place are larger than the noise of a printed
    /// table.
    pub const LARGE: u64 = audit::LARGE as u64;

    /// Counts the `wanted` ones among the `cases` planted in `table`.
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

/// What the certain fixes did to copies of a table with one kind of damage that
/// is heavier than isolated slips.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DamageTally {
    /// Such as `dense` or `signs`. The manual's guide to auditing lists them.
    pub name: &'static str,
    /// Copies, of up to 32 days each.
    pub copies: usize,
    /// Cells that the damage changed.
    pub bad_cells: usize,
    /// Those that were restored.
    pub mended: usize,
    /// Those given a value less than [`Tally::LARGE`] units from the right one.
    pub nearly_fixed: usize,
    /// Those given a value further off.
    pub wrongly_fixed: usize,
    /// Other cells that were changed.
    pub right_cells_changed: usize,
    /// Copies that kept an error of 100 units or more, with none left to report.
    pub wrongly_passed: usize,
}

impl DamageTally {
    pub(crate) fn new(damage: audit::Damage, counts: audit::FixCounts) -> Self {
        Self {
            name: damage.key(),
            copies: counts.tables,
            bad_cells: counts.bad,
            mended: counts.fixed,
            nearly_fixed: counts.nearly,
            wrongly_fixed: counts.wrongly,
            right_cells_changed: counts.harmed,
            wrongly_passed: counts.passed,
        }
    }

    /// Whether no fix was far off, no right cell was changed, and no badly damaged copy passed.
    pub fn passes(&self) -> bool {
        self.wrongly_fixed + self.right_cells_changed + self.wrongly_passed == 0
    }
}
