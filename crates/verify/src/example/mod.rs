//! Reproduces the worked example from the table, figure by figure.
//!
//! There is no tolerance: a figure must come out in every digit that is printed. Each is computed from
//! the table and the time, and never from the printed figure before it, so that one wrong figure does
//! not make the later ones fail.

mod steps;
mod times;

use moonpoly_table::{ByQuantity, Coefficient, Date, Example, Figure, Quantity, Table};

pub use steps::Calculation;
use times::Times;

/// The precision of the polynomials as the 2012 edition states it: in seconds of time for right
/// ascension, and otherwise in seconds of arc. It is shown beside the results. It is not used as a
/// tolerance, because the checks are tighter.
pub const STATED_PRECISION: ByQuantity<Coefficient> = ByQuantity {
    ra: Coefficient::new(3, 4),
    dec: Coefficient::new(3, 3),
    hp: Coefficient::new(3, 4),
};

/// A printed figure beside its computed value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compared {
    pub figure: Figure,
    pub printed: Coefficient,
    /// The values that a right calculation can give, to the printed decimals. There is at least one,
    /// and the first is the usual one.
    pub acceptable: Vec<Coefficient>,
}

impl Compared {
    pub fn is_reproduced(&self) -> bool {
        self.acceptable.contains(&self.printed)
    }

    /// The printed value if that is acceptable, and otherwise the usual one.
    pub fn computed(&self) -> Coefficient {
        if self.is_reproduced() {
            self.printed
        } else {
            self.acceptable[0]
        }
    }
}

/// The number of `figures` that do not come out as printed.
pub fn misses<'a>(figures: impl IntoIterator<Item = &'a Compared>) -> usize {
    let figures = figures.into_iter();
    figures.filter(|figure| !figure.is_reproduced()).count()
}

/// The worked example as the table gives it.
#[derive(Clone, Debug)]
pub struct Reproduction {
    /// The index of its day in the table.
    pub day: usize,
    /// TT and p.
    pub times: Vec<Compared>,
    /// Whether the steps follow from UT1 + ΔT, and not only from the printed TT or p.
    pub follows_from_ut1: bool,
    /// Each polynomial that has all its coefficients, with its steps and its result.
    pub calculations: Vec<(Calculation, Vec<Compared>)>,
}

impl Reproduction {
    /// The steps and results of all its polynomials.
    pub fn steps(&self) -> impl Iterator<Item = &Compared> {
        self.calculations.iter().flat_map(|(_, figures)| figures)
    }

    /// Every figure that was computed.
    pub fn figures(&self) -> impl Iterator<Item = &Compared> {
        self.times.iter().chain(self.steps())
    }

    pub fn is_exact(&self) -> bool {
        misses(self.figures()) == 0
    }
}

/// Why an example cannot be computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unchecked {
    DayMissing,
    WithoutTime,
}

/// The day in TT that `example` is for. ΔT may carry its time past midnight.
pub fn date(example: &Example) -> Date {
    Times::of(example).date
}

/// Computes the times of `example`, and its steps for the given `quantities` of the sorted `table`.
///
/// The example states its time in three ways, one of which may be misprinted. The steps are computed
/// for the one that reproduces most of them.
pub fn reproduce(
    table: &Table,
    example: &Example,
    quantities: &[Quantity],
) -> Result<Reproduction, Unchecked> {
    let times = Times::of(example);
    let day = (table.days.binary_search_by_key(&times.date, |day| day.date))
        .map_err(|_| Unchecked::DayMissing)?;
    let at = |p: Coefficient| Reproduction {
        day,
        times: times.compare(p),
        follows_from_ut1: times.sum_gives(p),
        calculations: (quantities.iter())
            .filter_map(|&quantity| Calculation::new(table, day, quantity, p))
            .map(|calculation| (calculation, calculation.compare(example)))
            .collect(),
    };
    (times.fractions().map(at))
        .min_by_key(|reproduction| misses(reproduction.steps()))
        .ok_or(Unchecked::WithoutTime)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::table;

    /// An example for noon of 2012 January 1, with some of the declination's figures.
    fn example(b2: &str, tt: &str) -> Example {
        let figures = [
            (Figure::Ut1, "11:58:53"),
            (Figure::DeltaT, "67"),
            (Figure::Tt, tt),
            (Figure::P, "0.5"),
            (Figure::Step(Quantity::Dec, 2), b2),
            (Figure::Step(Quantity::Dec, 6), "9.3838128"),
            (Figure::Result(Quantity::Dec), "9:23:01.73"),
        ];
        Example {
            date: Date::new(2012, 1, 1).unwrap(),
            figures: (figures.into_iter())
                .map(|(figure, text)| (figure, figure.read(text).unwrap()))
                .collect(),
        }
    }

    fn missed(example: &Example) -> Vec<Figure> {
        let reproduction = reproduce(&table(), example, &Quantity::ALL).unwrap();
        assert_eq!(reproduction.figures().count(), 5);
        let missed = reproduction
            .figures()
            .filter(|figure| !figure.is_reproduced());
        missed.map(|compared| compared.figure).collect()
    }

    #[test]
    fn one_wrong_figure_fails_alone() {
        assert_eq!(missed(&example("0.0000516", "12:00:00")), []);
        assert_eq!(
            missed(&example("0.0000518", "12:00:00")),
            [Figure::Step(Quantity::Dec, 2)]
        );
        assert_eq!(missed(&example("0.0000516", "12:00:01")), [Figure::Tt]);
    }

    #[test]
    fn an_example_needs_its_day_and_a_time() {
        let (mut elsewhere, mut timeless) = (example("0", "12:00:00"), example("0", "12:00:00"));
        elsewhere.date = elsewhere.date + 5;
        timeless.figures.retain(|figure, _| *figure > Figure::P);
        let reasons = [elsewhere, timeless]
            .map(|example| reproduce(&table(), &example, &Quantity::ALL).unwrap_err());
        assert_eq!(reasons, [Unchecked::DayMissing, Unchecked::WithoutTime]);
    }
}
