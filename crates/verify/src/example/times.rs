//! The three ways in which the worked example states its time: UT1 + ΔT, TT, and p.

use moonpoly_table::time::{self, DAY, Instant, SECOND, SECOND_DECIMALS};
use moonpoly_table::{Coefficient, Date, Decimals, Example, Figure};

use super::{Checked, Reproduced, wrong_figure};
use crate::findings::{FigureCaveat, FigureSource};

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

    /// Checks TT and the printed p, given the `p` that the steps were computed with.
    pub fn check(&self, p: Coefficient) -> Checked {
        let mut findings = Vec::new();
        let mut figures = 0;
        if let Some((printed, sum)) = self.printed(Figure::Tt).zip(self.sum) {
            figures += 1;
            let right = Coefficient::rounded(
                sum.nanos as f64 / SECOND as f64,
                printed.decimals.min(SECOND_DECIMALS),
            );
            if right != printed {
                let caveat = (fraction(sum) != p).then_some(FigureCaveat::EarlierFigure);
                findings.push(wrong_figure(
                    self.example,
                    Figure::Tt,
                    right,
                    FigureSource::Sum,
                    caveat,
                ));
            }
        }
        let meant = self.instants().min_by_key(|&time| fraction(time) != p);
        if let Some((printed, time)) = self.printed(Figure::P).zip(meant) {
            figures += 1;
            let right = Coefficient::rounded(
                time.nanos as f64 / DAY as f64,
                printed.decimals.min(*Decimals::RANGE.end()),
            );
            if right != printed {
                findings.push(wrong_figure(
                    self.example,
                    Figure::P,
                    right,
                    FigureSource::Time,
                    None,
                ));
            }
        }
        Checked {
            reproduced: Reproduced {
                figures,
                matched: figures - findings.len(),
            },
            findings,
        }
    }
}
