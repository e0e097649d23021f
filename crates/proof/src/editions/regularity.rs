//! Tests whether the differences that the table does not confirm have something in common.
//!
//! Copying errors fall on cells regardless of their sign, their power or their rounding, and they make the
//! joins worse. Differences that do not behave so come from the way in which the table was made. The method
//! is then not proved for any cell of that kind, including those that have no value.

use std::collections::BTreeSet;

use moonpoly_table::{Quantity, Term};

use super::cells::{Agreement, Cell, Grid, seldom_agree};
use crate::certainty::gate::are_few;
use crate::findings::Regularity;
use crate::model::rounding::HALF_UNIT;
use crate::model::statistics::binomial_tail;
use crate::thresholds::{MAX_CHANCE_REGULARITY, MIN_CELLS_OF_TERM, MIN_JOIN_GAIN, NEAR_TIE};

/// The classes of cells that another way of rounding could affect more than the rest.
const OF_ROUNDING: [Regularity; 7] = [
    Regularity::NearTie,
    Regularity::Negative(true),
    Regularity::Negative(false),
    Regularity::RoundedUp(true),
    Regularity::RoundedUp(false),
    Regularity::RoundedOutwards(true),
    Regularity::RoundedOutwards(false),
];

impl Regularity {
    /// Whether `cell` belongs to this class.
    pub(super) fn covers(self, cell: &Cell) -> bool {
        match self {
            Self::Term(term) => cell.term == term,
            Self::NearTie => cell.rounding().abs() > HALF_UNIT - NEAR_TIE,
            Self::Negative(is) => (cell.exact < 0.0) == is,
            Self::RoundedUp(is) => (cell.rounding() > 0.0) == is,
            Self::RoundedOutwards(is) => (cell.rounding() * cell.exact > 0.0) == is,
            Self::JoinsHold | Self::Throughout | Self::RunOfDays | Self::WithWrongSign => true,
        }
    }
}

/// The numbers of legible cells of each kind in some set.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub cells: usize,
    pub confirmed: usize,
    pub unconfirmed: usize,
}

impl Counts {
    pub fn of<'a>(cells: impl IntoIterator<Item = &'a Cell>) -> Self {
        (cells.into_iter().filter(|cell| cell.is_legible())).fold(
            Self::default(),
            |counts, cell| Self {
                cells: counts.cells + 1,
                confirmed: counts.confirmed + usize::from(cell.agreement == Agreement::Confirmed),
                unconfirmed: counts.unconfirmed + usize::from(cell.is_unconfirmed()),
            },
        )
    }

    /// Whether the unconfirmed differences are no more than copying errors of all sizes would leave.
    pub fn are_few(self) -> bool {
        are_few(self.unconfirmed, self.confirmed)
    }
}

/// The cells of the polynomials for which a method is proved, each with the index of its day.
struct Proved<'a> {
    grid: &'a Grid<'a>,
    cells: Vec<(usize, &'a Cell)>,
}

impl Proved<'_> {
    fn counts(&self, wanted: impl Fn(&Cell) -> bool) -> Counts {
        Counts::of(
            self.cells
                .iter()
                .map(|&(_, cell)| cell)
                .filter(|cell| wanted(cell)),
        )
    }

    /// Whether more of the unconfirmed differences are in `class` than chance would put there.
    fn is_concentrated_in(&self, class: Regularity) -> bool {
        let (all, within) = (
            self.counts(|_| true),
            self.counts(|cell| class.covers(cell)),
        );
        let share = within.cells as f64 / all.cells as f64;
        !within.are_few()
            && binomial_tail(all.unconfirmed, within.unconfirmed, share) < MAX_CHANCE_REGULARITY
    }

    /// Whether `term` agrees too seldom to have been computed by the method, whatever the joins show.
    fn seldom_agrees(&self, term: Term) -> bool {
        let cells = self
            .cells
            .iter()
            .map(|&(_, cell)| cell)
            .filter(|cell| cell.term == term);
        Counts::of(cells.clone()).cells >= MIN_CELLS_OF_TERM && seldom_agree(cells)
    }

    /// Whether the `suspected` differences make the joins worse, as errors would. An error of e units adds
    /// e² to the squared misfit on average, and another rounding or ephemeris adds nothing.
    fn spoil_joins(&self, suspected: impl Fn(&Cell) -> bool) -> bool {
        let error = |cell: &Cell| {
            if suspected(cell) {
                cell.difference()
            } else {
                0.0
            }
        };
        let (mut gain, mut expected) = (0.0, 0.0);
        for &(n, a0) in self.cells.iter().filter(|(_, cell)| cell.term.index == 0) {
            let quantity = a0.term.quantity;
            let with = self
                .grid
                .misfit_of(n, quantity, |cell| cell.rounding() + error(cell));
            if let Some((with, without)) =
                with.zip(self.grid.misfit_of(n, quantity, Cell::rounding))
            {
                let cells = self.grid.polynomial(n, quantity).iter();
                gain += with.value.powi(2) - without.value.powi(2);
                expected += cells
                    .chain(&self.grid.polynomial(n + 1, quantity)[..1])
                    .map(|cell| error(cell).powi(2))
                    .sum::<f64>();
            }
        }
        gain > MIN_JOIN_GAIN * expected
    }
}

/// What the differences of each quantity have in common, among the polynomials that are `proved`. `all` counts
/// the cells of those.
pub fn find(
    grid: &Grid<'_>,
    all: Counts,
    proved: impl Fn(usize, Quantity) -> bool,
) -> Vec<(Quantity, Regularity)> {
    if all.confirmed + all.unconfirmed < MIN_CELLS_OF_TERM {
        return Vec::new();
    }
    let cells = Vec::from_iter(
        grid.cells()
            .filter(|&(n, cell)| proved(n, cell.term.quantity)),
    );
    let proved = Proved { grid, cells };
    let terms = Term::all().filter(|&term| {
        proved.seldom_agrees(term) || proved.is_concentrated_in(Regularity::Term(term))
    });
    let mut found = Vec::from_iter(terms.map(|term| (term.quantity, Regularity::Term(term))));
    let classes = Vec::from_iter(
        OF_ROUNDING
            .into_iter()
            .filter(|&class| proved.is_concentrated_in(class)),
    );
    let is_left = |found: &[(Quantity, Regularity)], cell: &Cell| {
        !(found.iter())
            .any(|&(quantity, class)| quantity == cell.term.quantity && class.covers(cell))
    };
    // Each quantity is tried alone, and then all together, since a short span has few differences in each.
    for quantities in Quantity::ALL.chunks(1).chain([&Quantity::ALL[..]]) {
        let is_tried = |found: &[_], cell: &Cell| {
            quantities.contains(&cell.term.quantity) && is_left(found, cell)
        };
        let add = |class: Regularity, found: &mut Vec<_>| {
            let cells = proved.cells.iter().filter(|(_, cell)| {
                cell.is_unconfirmed() && class.covers(cell) && is_tried(found, cell)
            });
            let with_differences = BTreeSet::from_iter(cells.map(|(_, cell)| cell.term.quantity));
            found.extend(
                with_differences
                    .into_iter()
                    .map(|quantity| (quantity, class)),
            );
        };
        classes.iter().for_each(|&class| add(class, &mut found));
        if proved.counts(|cell| is_tried(&found, cell)).are_few() {
            continue;
        }
        // If one class of cells shows another way of rounding, that also explains the differences in the other
        // classes.
        if (found.iter())
            .any(|(quantity, class)| quantities.contains(quantity) && classes.contains(class))
        {
            add(Regularity::Throughout, &mut found);
        } else if !proved
            .spoil_joins(|cell| is_tried(&found, cell) && cell.agreement == Agreement::Unconfirmed)
        {
            add(Regularity::JoinsHold, &mut found);
        }
    }
    found
}
