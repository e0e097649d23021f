//! The three ways in which the worked example states its time: UT1 + ΔT, TT, and p.

use moonpoly_table::time::{self, Instant, SECOND, SECOND_DECIMALS};
use moonpoly_table::{Coefficient, Date, Decimals, Example, Figure};

use super::Compared;

fn instant(date: Date, seconds: f64) -> Instant {
    Instant { date, nanos: 0 }.plus(time::to_nanos(seconds))
}

fn fraction(time: Instant) -> Coefficient {
    let (_, p) = time.day_and_p();
    p
}

pub struct Times<'a> {
    example: &'a Example,
    /// The day in TT, which ΔT may have carried past midnight.
    pub date: Date,
    /// UT1 + ΔT.
    sum: Option<Instant>,
    tt: Option<Instant>,
}

impl<'a> Times<'a> {
    pub fn of(example: &'a Example) -> Self {
        let [ut1, delta_t, tt] = [Figure::Ut1, Figure::DeltaT, Figure::Tt]
            .map(|figure| example.figures.get(&figure).map(|seconds| seconds.to_f64()));
        let sum = ut1
            .zip(delta_t)
            .map(|(ut1, delta_t)| instant(example.date, ut1 + delta_t));
        let date = sum.map_or(example.date, |time| time.date);
        Self {
            example,
            date,
            sum,
            tt: tt.map(|seconds| instant(date, seconds)),
        }
    }

    fn printed(&self, figure: Figure) -> Option<Coefficient> {
        self.example.figures.get(&figure).copied()
    }

    fn instants(&self) -> impl Iterator<Item = Instant> {
        self.sum.into_iter().chain(self.tt)
    }

    /// The value of p according to each statement of the time.
    pub fn fractions(&self) -> impl Iterator<Item = Coefficient> {
        let printed = self
            .printed(Figure::P)
            .filter(|p| (0.0..=1.0).contains(&p.to_f64()));
        self.instants().map(fraction).chain(printed)
    }

    /// Whether UT1 + ΔT gives this `p`.
    pub fn sum_gives(&self, p: Coefficient) -> bool {
        self.sum.is_some_and(|sum| fraction(sum) == p)
    }

    /// The printed `figure` beside `value`, which is rounded to the printed decimals or to `most_decimals`.
    fn compared(&self, figure: Figure, value: f64, most_decimals: u8) -> Option<Compared> {
        let printed = self.printed(figure)?;
        let decimals = printed.decimals.min(most_decimals);
        Some(Compared {
            figure,
            printed,
            acceptable: vec![Coefficient::rounded(value, decimals)],
        })
    }

    /// Compares the printed TT with UT1 + ΔT, and the printed p with the time. If those two times differ,
    /// the one is used that gives the `p` of the steps.
    pub fn compare(&self, p: Coefficient) -> Vec<Compared> {
        let tt = self.sum.and_then(|sum| {
            let seconds = sum.nanos as f64 / SECOND as f64;
            self.compared(Figure::Tt, seconds, SECOND_DECIMALS)
        });
        let time = self.instants().min_by_key(|&time| fraction(time) != p);
        let p = time.and_then(|time| {
            let days = time.fraction_of_day();
            self.compared(Figure::P, days, *Decimals::RANGE.end())
        });
        tt.into_iter().chain(p).collect()
    }
}
