//! Tests for fixes of dates, exchanges, repeated damage and the worked example.

use super::gate::Evidence;
use crate::findings::Repeat;
use crate::thresholds::{
    MAX_COINCIDENCE, MAX_OTHER_WRONG_CELLS, MIN_HEADING_FRACTION, MIN_HEADING_VOTES, NOISE_UNITS,
    WHOLE_EXCHANGE_CELLS,
};

#[derive(Clone, Copy)]
pub enum DateFix {
    /// Every date of the table changes.
    WholeTable,
    /// Two runs of days have each other's dates, as the reference or else a chain of `days` days shows.
    Exchange { by_reference: bool, days: usize },
    /// The reference has the day's numbers on that date.
    ByReference,
    /// The day is in a chain of `days` days, whose headings give that date this many `votes`.
    ByHeadings { votes: usize, days: usize },
}

/// A fix of the whole table is never certain, because it may overrule the year that the user gave.
/// The joins give only the order of days, so without a reference enough headings must agree.
pub fn date_is_certain(fix: DateFix) -> bool {
    match fix {
        DateFix::WholeTable => false,
        DateFix::ByReference => true,
        // Two days are not enough. With its odd coefficients negated, a day runs back through the day before.
        DateFix::Exchange { by_reference, days } => by_reference || days >= MIN_HEADING_VOTES,
        DateFix::ByHeadings { votes, days } => {
            votes >= MIN_HEADING_VOTES && votes as f64 >= MIN_HEADING_FRACTION * days as f64
        }
    }
}

/// Dropping a second copy of a day is certain if none of its cells differs from the first copy.
pub fn duplicate_is_certain(differing_cells: usize) -> bool {
    differing_cells == 0
}

/// The evidence that some cells hold each other's values.
#[derive(Clone, Copy)]
pub enum ExchangeFix {
    /// Two columns are physically impossible as they stand, and possible when exchanged.
    ByRanges,
    /// Two cells match, but each is also explained by a slip of its own.
    AlsoSlips,
    /// This many `cells` match, and would do so by `coincidence` with this probability.
    ByPredictions { cells: usize, coincidence: f64 },
}

/// The wrong cells around an exchange that no exchange accounts for.
#[derive(Clone, Copy, Default)]
pub struct OtherErrors {
    pub nearby: usize,
    /// Those of them that are in a polynomial of the exchange.
    pub in_polynomials: usize,
}

/// An exchange is certain if a coincidence is ruled out. `cells` counts all that it changes. A single
/// pair is not certain among many `others`, some of which would match by chance, or in a polynomial that has
/// another error.
pub fn exchange_is_certain(fix: ExchangeFix, cells: usize, others: OtherErrors) -> bool {
    let is_no_coincidence = match fix {
        ExchangeFix::ByRanges => true,
        ExchangeFix::AlsoSlips => false,
        ExchangeFix::ByPredictions { cells, coincidence } => {
            cells >= WHOLE_EXCHANGE_CELLS || coincidence < MAX_COINCIDENCE
        }
    };
    is_no_coincidence
        && (cells > 2 || (others.nearby <= MAX_OTHER_WRONG_CELLS && others.in_polynomials == 0))
}

/// An exchange needs no other evidence if its method's value for each of its cells would pass the gate.
pub fn exchange_is_certain_by_method(mut cells: impl Iterator<Item = Evidence>) -> bool {
    cells.all(|evidence| evidence.refusal().is_none())
}

/// A certain exchange is then tried, and kept only if few of its `cells` are `still_wrong`. One in
/// eight may have a slip as well, rounded so that two whole rows are allowed one.
pub fn exchange_is_verified(cells: usize, still_wrong: usize) -> bool {
    still_wrong <= (cells + 2) / 8
}

/// The evidence for the value of one cell with repeated damage.
#[derive(Clone, Copy)]
pub struct PatternFix {
    pub repeat: Repeat,
    /// Whether the damage covers whole volumes that were published with fewer decimals.
    pub covers_whole_volumes: bool,
    /// Whether the chosen reading has passed the tests of [`super::prediction`].
    pub reading_passes: bool,
    /// Whether the decoder finds the cell wrong even with that reading.
    pub is_still_wrong: bool,
}

/// Padding a whole volume with zeros keeps its printed numbers. Rounding loses digits and lost digits
/// cannot be restored, so neither is certain.
pub fn pattern_is_certain(fix: PatternFix) -> bool {
    let is_right = match fix.repeat {
        Repeat::Shifted(_) => fix.covers_whole_volumes,
        Repeat::Unrounded | Repeat::Zeros(_) => false,
        Repeat::Digit { .. } | Repeat::Sign(_) | Repeat::Point(_) => fix.reading_passes,
    };
    is_right && !fix.is_still_wrong
}

/// The only wrong figure of a calculation is certain if rounding allows it just one value, and its
/// `error` in the last place is too large for the noise of a coefficient to explain.
pub fn figure_is_certain(has_one_value: bool, error: i64) -> bool {
    has_one_value && error.abs() > NOISE_UNITS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_needs_the_reference_or_three_quarters_of_the_headings() {
        let by_headings = |votes, days| date_is_certain(DateFix::ByHeadings { votes, days });
        assert!(by_headings(3, 4) && !by_headings(3, 5) && !by_headings(2, 2));
        assert!(date_is_certain(DateFix::ByReference) && !date_is_certain(DateFix::WholeTable));
        let exchange =
            |by_reference, days| date_is_certain(DateFix::Exchange { by_reference, days });
        assert!(exchange(true, 2) && exchange(false, 3) && !exchange(false, 2));
        assert!(duplicate_is_certain(0) && !duplicate_is_certain(1));
    }

    #[test]
    fn an_exchange_must_rule_out_a_coincidence_and_leave_its_cells_right() {
        let is_certain = |cells, coincidence, nearby| {
            let fix = ExchangeFix::ByPredictions { cells, coincidence };
            exchange_is_certain(
                fix,
                cells,
                OtherErrors {
                    nearby,
                    in_polynomials: 0,
                },
            )
        };
        assert!(is_certain(2, 1e-5, 12) && !is_certain(2, 1e-5, 13) && is_certain(4, 1e-5, 13));
        assert!(!is_certain(8, 1e-3, 0) && is_certain(10, 1e-3, 0));
        assert!(!exchange_is_certain(
            ExchangeFix::AlsoSlips,
            2,
            OtherErrors::default()
        ));
        let partner = OtherErrors {
            nearby: 1,
            in_polynomials: 1,
        };
        assert!(!exchange_is_certain(ExchangeFix::ByRanges, 2, partner));
        assert!(exchange_is_verified(6, 1) && !exchange_is_verified(4, 1));
    }

    #[test]
    fn a_pattern_needs_a_tested_reading_or_a_whole_volume() {
        let is_certain =
            |repeat, [covers_whole_volumes, reading_passes, is_still_wrong]: [bool; 3]| {
                pattern_is_certain(PatternFix {
                    repeat,
                    covers_whole_volumes,
                    reading_passes,
                    is_still_wrong,
                })
            };
        assert!(is_certain(Repeat::Point(0), [false, true, false]));
        assert!(!is_certain(Repeat::Point(0), [false, true, true]));
        assert!(!is_certain(Repeat::Point(0), [true, false, false]));
        assert!(is_certain(Repeat::Shifted(-1), [true, false, false]));
        assert!(!is_certain(Repeat::Zeros(1), [true, true, false]));
    }

    #[test]
    fn a_figure_must_have_one_value_and_be_off_by_more_than_the_noise() {
        assert!(figure_is_certain(true, -5) && !figure_is_certain(true, 4));
        assert!(!figure_is_certain(false, 5));
    }
}
